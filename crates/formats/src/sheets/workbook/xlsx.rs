//! The grids of an XLSX workbook.

use std::io::{BufReader, Cursor};

use calamine::{Data, Reader, Style, Xlsx};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::number_format::NumberFormat;
use super::{GridBuilder, Marks, attribute, damaged, shown, visible};
use crate::FileError;
use crate::error::Parsed;
use crate::sheets::grid::{Grid, MOST_CELLS, too_many_cells};

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// One level of a style's indent is about this wide.
const SPACES_PER_INDENT: usize = 3;

/// What a style does to a cell's text.
#[derive(Default)]
struct Look {
    format: NumberFormat,
    indent: usize,
}

impl Look {
    fn of(style: &Style) -> Self {
        let format = style.number_format.as_ref().map(|format| NumberFormat::of(&format.format_code));
        let levels = style.alignment.as_ref().and_then(|alignment| alignment.indent).unwrap_or(0);
        Self { format: format.unwrap_or_default(), indent: usize::from(levels) * SPACES_PER_INDENT }
    }

    /// Of a date, only whether it has a time matters, and only at midnight.
    fn show(&self, data: &Data) -> Option<String> {
        match data {
            Data::Float(value) => self.format.show(*value),
            _ => self.format.shows_time.then(|| "00:00".to_owned()),
        }
    }
}

pub(super) fn grids(bytes: &[u8], warnings: &mut Vec<FileError>) -> Parsed<Vec<Grid>> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let parts = sheet_parts(&mut archive)?;
    let (mut grids, mut budget) = (Vec::new(), MOST_CELLS);
    let mut looks = FxHashMap::default();
    for name in visible(book.sheets_metadata(), warnings) {
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut builder = GridBuilder::new(&name, &mut budget);
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let look: &Look = looks
                .entry(style)
                .or_insert_with(|| cells.styles().get(style).map(Look::of).unwrap_or_default());
            let ((row, column), data) = (cell.get_position(), cell.get_value().clone().into());
            let text = shown::text(&data, || look.show(&data));
            builder.add((row as usize, column as usize), &text, look.indent)?;
        }
        let part = parts.get(&name).ok_or_else(|| damaged(format!("sheet `{name}` is missing")))?;
        grids.push(builder.finish(&marks(&mut archive, part)?)?);
    }
    Ok(grids)
}

/// Passes each event of the XML part whose name ends so, in any letter case.
fn visit(archive: &mut Archive, name: &str, mut visitor: impl FnMut(Event) -> Parsed) -> Parsed {
    let name = name.to_lowercase();
    let is_meant = |index: &usize| {
        archive
            .name_for_index(*index)
            .and_then(Result::ok)
            .is_some_and(|part| part.to_lowercase().replace('\\', "/").ends_with(&name))
    };
    let index = (0..archive.len()).find(is_meant).ok_or_else(|| damaged(format!("`{name}` is missing")))?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(archive.by_index(index).map_err(damaged)?));
    (reader.config_mut().expand_empty_elements, reader.config_mut().check_end_names) = (true, false);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            event => visitor(event)?,
        }
    }
}

/// The value of the attribute with this name, whatever its namespace.
fn named(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

/// The part of the archive that holds each sheet, by the sheet's name.
fn sheet_parts(archive: &mut Archive) -> Parsed<FxHashMap<String, String>> {
    let mut targets = FxHashMap::default();
    visit(archive, "_rels/workbook.xml.rels", |event| {
        if let Event::Start(tag) = event {
            targets.extend(named(&tag, "Id").zip(named(&tag, "Target")));
        }
        Ok(())
    })?;
    let mut parts = FxHashMap::default();
    visit(archive, "workbook.xml", |event| {
        if let Event::Start(tag) = event
            && tag.local_name().as_ref() == "sheet"
        {
            let target = named(&tag, "id").and_then(|id| targets.get(&id));
            parts.extend(
                named(&tag, "name")
                    .zip(target.map(|target| target.trim_start_matches(['/', '.']).to_owned())),
            );
        }
        Ok(())
    })?;
    Ok(parts)
}

/// The row and column of `B7`, from 0.
fn position(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) = reference.split_at(reference.find(|letter: char| !letter.is_ascii_uppercase())?);
    let column = letters
        .bytes()
        .try_fold(0u16, |column, letter| column.checked_mul(26)?.checked_add(u16::from(letter - b'A') + 1))?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)? as usize, usize::from(column.checked_sub(1)?)))
}

/// The cell that is being passed.
#[derive(Default)]
struct OpenCell {
    /// A formula's saved value may be the empty text.
    is_text: bool,
    has_formula: bool,
    is_in_value: bool,
    has_value: bool,
}

fn marks(archive: &mut Archive, part: &str) -> Parsed<Marks> {
    let (mut marks, mut cell, mut row, mut column) = (Marks::default(), OpenCell::default(), 0, 0);
    visit(archive, part, |event| {
        match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "row" => {
                    row = attribute(&tag, "r")
                        .and_then(|number| number.parse::<u32>().ok())
                        .map_or(row, |number| number.saturating_sub(1) as usize);
                    if attribute(&tag, "hidden").is_some_and(|flag| flag == "1" || flag == "true") {
                        marks.hidden_rows.push(row..=row);
                    }
                    let level = attribute(&tag, "outlineLevel").and_then(|level| level.parse::<u8>().ok());
                    marks
                        .grouped_rows
                        .extend(level.filter(|&level| level > 0).map(|level| (row..=row, level.into())));
                }
                "c" => {
                    (row, column) = attribute(&tag, "r")
                        .and_then(|reference| position(&reference))
                        .unwrap_or((row, column));
                    cell = OpenCell {
                        is_text: attribute(&tag, "t").is_some_and(|kind| kind == "str"),
                        ..OpenCell::default()
                    };
                }
                "f" => cell.has_formula = true,
                "v" | "is" => (cell.is_in_value, cell.has_value) = (true, cell.is_text),
                "mergeCell" => {
                    let corners = attribute(&tag, "ref").and_then(|range| {
                        let (first, last) = range.split_once(':')?;
                        position(first).zip(position(last))
                    });
                    marks.merged.extend(corners.map(|((top, left), (bottom, _))| (top..=bottom, left)));
                }
                _ => {}
            },
            Event::Text(_) | Event::GeneralRef(_) | Event::CData(_) => cell.has_value |= cell.is_in_value,
            Event::End(tag) => match tag.local_name().as_ref() {
                "row" => (row, column) = (row + 1, 0),
                "v" | "is" => cell.is_in_value = false,
                "c" => {
                    if cell.has_formula && !cell.has_value {
                        marks.unsaved.push((row, column));
                    }
                    column += 1;
                }
                _ => {}
            },
            _ => {}
        }
        if marks.unsaved.len() > MOST_CELLS { Err(too_many_cells()) } else { Ok(()) }
    })?;
    Ok(marks)
}
