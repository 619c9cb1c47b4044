//! The grids of an ODS workbook.

use std::io::{BufReader, Cursor};

use calamine::{Data, Ods, Reader};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::extent::count;
use super::{GridBuilder, Marks, attribute, damaged, shown, visible};
use crate::FileError;
use crate::error::Parsed;
use crate::sheets::grid::{Grid, MOST_CELLS};

pub(super) fn grids(bytes: &[u8], warnings: &mut Vec<FileError>) -> Parsed<Vec<Grid>> {
    let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut surfaces = surfaces(bytes)?;
    let (mut grids, mut budget) = (Vec::new(), MOST_CELLS);
    for name in visible(book.sheets_metadata(), warnings) {
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let (surface, mut builder) =
            (surfaces.remove(&name).unwrap_or_default(), GridBuilder::new(&name, &mut budget));
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let position = (top as usize + row, left as usize + column);
            let text = match (data, surface.shown_at(position)) {
                // An error is stored as the empty text.
                (Data::String(text), Some(shown)) if text.is_empty() => shown,
                (_, shown) => shown::text(data, || shown),
            };
            builder.add(position, &text, surface.indent_at(position))?;
        }
        grids.push(builder.finish(&surface.marks)?);
    }
    Ok(grids)
}

/// The indent of each style, in spaces.
#[derive(Default)]
struct Indents {
    by_style: FxHashMap<String, usize>,
    /// The style that is being passed.
    open: String,
}

impl Indents {
    fn note_margin(&mut self, tag: &BytesStart) {
        const SPACES_PER_UNIT: [(&str, f64); 4] = [("in", 25.4), ("cm", 10.0), ("mm", 1.0), ("pt", 0.35)];
        let margin = attribute(tag, "fo:margin-left").unwrap_or_default();
        let spaces = SPACES_PER_UNIT
            .iter()
            .find_map(|(unit, spaces)| Some(margin.strip_suffix(unit)?.parse::<f64>().ok()? * spaces));
        self.by_style.insert(self.open.clone(), usize::from(spaces.unwrap_or(0.0).round() as u16));
    }

    /// That of the style which an attribute names, if the tag has that attribute.
    fn named_by(&self, tag: &BytesStart, name: &str) -> Option<usize> {
        attribute(tag, name).map(|style| self.by_style.get(&style).copied().unwrap_or(0))
    }
}

/// How a sheet looks.
#[derive(Default)]
struct Surface {
    marks: Marks,
    /// By the first row of each run of equal rows, the text of its numbers, dates and formulas by their first column.
    shown: Vec<(usize, Vec<(usize, String)>)>,
    /// The indent of each run of columns, by the column after its last.
    column_indents: Vec<(usize, usize)>,
    /// The indents of the cells of text that have a style of their own.
    indents: FxHashMap<(usize, usize), usize>,
    /// How many groups of rows are open.
    level: usize,
    /// The next row, and the next column in the present one.
    row: usize,
    column: usize,
    /// Whether text belongs to the last of `shown`.
    is_collecting: bool,
}

impl Surface {
    fn shown_at(&self, (row, column): (usize, usize)) -> Option<String> {
        let (_, cells) = self.shown[..self.shown.partition_point(|&(first, _)| first <= row)].last()?;
        let (_, text) = cells[..cells.partition_point(|&(first, _)| first <= column)].last()?;
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    fn indent_at(&self, (row, column): (usize, usize)) -> usize {
        let run = self.column_indents.partition_point(|&(end, _)| end <= column);
        let of_column = self.column_indents.get(run).map(|(_, indent)| indent);
        self.indents.get(&(row, column)).or(of_column).copied().unwrap_or(0)
    }

    fn enter_column(&mut self, tag: &BytesStart, styles: &Indents) {
        let first = self.column_indents.last().map_or(0, |&(end, _)| end);
        let indent = styles.named_by(tag, "table:default-cell-style-name").unwrap_or(0);
        self.column_indents.push((first + count(tag, "table:number-columns-repeated") as usize, indent));
    }

    fn enter_row(&mut self, tag: &BytesStart) {
        let rows = self.row..=self.row + count(tag, "table:number-rows-repeated") as usize - 1;
        self.shown.push((self.row, Vec::new()));
        (self.row, self.column) = (rows.end() + 1, 0);
        if self.level > 0 {
            self.marks.grouped_rows.push((rows.clone(), self.level));
        }
        if attribute(tag, "table:visibility").is_some_and(|visibility| visibility != "visible") {
            self.marks.hidden_rows.push(rows);
        }
    }

    fn enter_cell(&mut self, tag: &BytesStart, styles: &Indents) {
        let Some((row, cells)) = self.shown.last_mut() else { return };
        let (kind, has_formula) =
            (attribute(tag, "office:value-type"), attribute(tag, "table:formula").is_some());
        let rows = count(tag, "table:number-rows-spanned") as usize;
        if rows > 1 {
            self.marks.merged.push((*row..=*row + rows - 1, self.column));
        }
        if kind.is_some() || has_formula {
            cells.push((self.column, String::new()));
        }
        if let Some(indent) =
            styles.named_by(tag, "table:style-name").filter(|_| kind.as_deref() == Some("string"))
        {
            self.indents.insert((*row, self.column), indent);
        }
        self.is_collecting = has_formula || kind.as_ref().is_some_and(|kind| kind != "string");
        // Taken back if a paragraph follows: that is how the empty text is saved.
        if has_formula && kind.is_none() {
            self.marks.unsaved.push((*row, self.column));
        }
        self.column += count(tag, "table:number-columns-repeated") as usize;
    }

    fn collect(&mut self, text: &str) {
        let Some((row, cells)) = self.shown.last_mut().filter(|_| self.is_collecting) else { return };
        let Some((column, shown)) = cells.last_mut() else { return };
        shown.push_str(text);
        self.marks.unsaved.pop_if(|unsaved| *unsaved == (*row, *column));
    }
}

fn surfaces(bytes: &[u8]) -> Parsed<FxHashMap<String, Surface>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut buffer) = (Vec::<(String, Surface)>::new(), Vec::new());
    let (mut is_in_comment, mut styles) = (false, Indents::default());
    loop {
        buffer.clear();
        match (reader.read_event_into(&mut buffer).map_err(damaged)?, sheets.last_mut()) {
            (Event::Eof, _) => return Ok(sheets.into_iter().collect()),
            (Event::Start(tag), _) if tag.name().as_ref() == "table:table" => {
                let name = tag.try_get_attribute("table:name").ok().flatten();
                let name = name
                    .and_then(|name| Some(name.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned()));
                sheets.push((name.unwrap_or_default(), Surface::default()));
            }
            (Event::Start(tag), None) => match tag.name().as_ref() {
                "style:style" => styles.open = attribute(&tag, "style:name").unwrap_or_default(),
                "style:paragraph-properties" => styles.note_margin(&tag),
                _ => {}
            },
            (Event::End(tag), Some((_, sheet))) if tag.name().as_ref() == "table:table-row-group" => {
                sheet.level = sheet.level.saturating_sub(1)
            }
            (Event::Start(tag), Some((_, sheet))) => match tag.name().as_ref() {
                "table:table-column" => sheet.enter_column(&tag, &styles),
                "table:table-row-group" => sheet.level += 1,
                "table:table-row" => sheet.enter_row(&tag),
                "table:table-cell" | "table:covered-table-cell" => sheet.enter_cell(&tag, &styles),
                "office:annotation" => is_in_comment = true,
                "text:p" | "text:s" if !is_in_comment => sheet.collect(" "),
                _ => {}
            },
            (Event::End(tag), _) if tag.name().as_ref() == "office:annotation" => is_in_comment = false,
            (Event::End(tag), Some((_, sheet))) if tag.name().as_ref().ends_with("table-cell") => {
                sheet.is_collecting = false
            }
            (Event::Text(text), Some((_, sheet))) if !is_in_comment => sheet.collect(&text),
            _ => {}
        }
    }
}
