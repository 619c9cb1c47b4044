//! XLSX and ODS in, and XLSX out.

use std::collections::BTreeSet;
use std::io::{BufReader, Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};
use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::{Cell, Grid, MOST_CELLS, Sheet, damaged, extent, too_many_cells};
use crate::error::Parsed;
use crate::files::too_large;
use crate::{FileError, MOST_BYTES};

const WIDEST_COLUMN: usize = 60;
/// The rows by which the width of a column is chosen.
const ROWS_MEASURED: usize = 500;
const LONGEST_SHEET_NAME: usize = 31;

/// A serial number below this is a length of time, not a date: it lies before 1910.
const FIRST_DATE: f64 = 3653.0;
const LAST_DATE: f64 = 2e6;

/// Unpacks everything once, to nowhere, since an archive can lie about its size. Says whether it is ODS.
fn inspect(bytes: &[u8]) -> Parsed<bool> {
    let (mut archive, mut left) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, MOST_BYTES);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(left + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(|| format!("unpacked, {}", too_large(MOST_BYTES)))?;
    }
    let Ok(content) = archive.by_name("content.xml") else { return Ok(false) };
    extent::check(BufReader::new(content)).map(|()| true)
}

/// A grid that is being filled, row by row.
struct GridBuilder<'a> {
    grid: Grid,
    budget: &'a mut usize,
    /// The columns in which some date has a time of day.
    timed: BTreeSet<usize>,
    midnights: Vec<(usize, usize)>,
}

impl<'a> GridBuilder<'a> {
    fn new(name: &str, budget: &'a mut usize) -> Self {
        let grid = Grid { name: name.to_owned(), ..Grid::default() };
        Self { grid, budget, timed: BTreeSet::new(), midnights: Vec::new() }
    }

    fn add(&mut self, row: usize, column: usize, data: &Data) -> Parsed {
        let (text, is_date) = text_of(data);
        if text.is_empty() {
            return Ok(());
        }
        if self.grid.rows.last().is_none_or(|&(number, _)| number != row + 1) {
            self.grid.rows.push((row + 1, Vec::new()));
        }
        let index = self.grid.rows.len() - 1;
        let cells = &mut self.grid.rows[index].1;
        // A shared string can be used many times over, so long text counts for more.
        let cost = (column + 1).saturating_sub(cells.len()) + text.len() / extent::CELL_BYTES as usize;
        *self.budget = self.budget.checked_sub(cost).ok_or_else(too_many_cells)?;
        cells.resize(cells.len().max(column + 1), String::new());
        if is_date && text.ends_with(" 00:00") {
            self.midnights.push((index, column));
        } else if is_date {
            self.timed.insert(column);
        }
        cells[column] = text;
        Ok(())
    }

    /// A column of dates without times means whole days.
    fn finish(mut self) -> Grid {
        for (row, column) in self.midnights.into_iter().filter(|(_, column)| !self.timed.contains(column)) {
            let cell = &mut self.grid.rows[row].1[column];
            cell.truncate(cell.trim_end_matches(" 00:00").len());
        }
        self.grid
    }
}

fn clock(seconds: f64) -> String {
    let (sign, seconds) = (if seconds < 0.0 { "-" } else { "" }, seconds.abs().round() as u64);
    let text = format!("{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds % 60 == 0 { text } else { format!("{text}:{:02}", seconds % 60) }
}

/// A cell as it would be typed, and whether it is a date.
fn text_of(data: &Data) -> (String, bool) {
    let date = |moment: jiff::civil::DateTime| {
        (Cell::Moment(moment.round(jiff::Unit::Second).unwrap_or(moment)).text(), true)
    };
    let text = match data {
        Data::DateTime(time) if time.is_duration() || time.as_f64() < FIRST_DATE => {
            clock(time.as_f64() * 86_400.0)
        }
        Data::DateTime(time) if time.as_f64() < LAST_DATE => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let iso = format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}");
            return iso.parse().map_or((iso, false), date);
        }
        Data::DateTimeIso(iso) => return iso.parse().map_or((iso.clone(), false), date),
        Data::DurationIso(iso) => {
            iso.parse::<jiff::SignedDuration>().map_or(iso.clone(), |span| clock(span.as_secs_f64()))
        }
        // A spreadsheet shows 15 digits, which hides the noise of its arithmetic.
        Data::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        Data::String(text) => text.trim().replace("\r\n", "\n"),
        other => other.to_string(),
    };
    (text, false)
}

pub(crate) fn grids(bytes: &[u8], warnings: &mut Vec<FileError>) -> Parsed<Vec<Grid>> {
    let mut visible = |sheets: &[calamine::Sheet]| -> Vec<String> {
        let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let (shown, hidden): (Vec<_>, Vec<_>) =
            sheets.partition(|sheet| sheet.visible == SheetVisible::Visible);
        warnings.extend(
            hidden.iter().map(|sheet| format!("the hidden sheet `{}` is left out", sheet.name).into()),
        );
        shown.iter().map(|sheet| sheet.name.clone()).collect()
    };
    let (mut grids, mut budget) = (Vec::new(), MOST_CELLS);
    if inspect(bytes)? {
        let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        for name in visible(book.sheets_metadata()) {
            let (range, mut builder) =
                (book.worksheet_range(&name).map_err(damaged)?, GridBuilder::new(&name, &mut budget));
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                builder.add(top as usize + row, left as usize + column, data)?;
            }
            grids.push(builder.finish());
        }
    } else {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        for name in visible(book.sheets_metadata()) {
            let (mut cells, mut builder) =
                (book.worksheet_cells_reader(&name).map_err(damaged)?, GridBuilder::new(&name, &mut budget));
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                builder.add(row as usize, column as usize, &cell.get_value().clone().into())?;
            }
            grids.push(builder.finish());
        }
    }
    Ok(grids)
}

/// An XLSX workbook. The same sheets give the same bytes.
///
/// # Errors
/// If a table or a cell is larger than a workbook can hold.
pub fn write(sheets: &[Sheet]) -> Result<Vec<u8>, String> {
    let build = || {
        let (mut book, mut names) = (Workbook::new(), BTreeSet::from(["history".to_owned()]));
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        book.set_properties(&DocProperties::new().set_creation_datetime(&created));
        for sheet in sheets {
            fill(book.add_worksheet().set_name(free_name(&sheet.name, &mut names))?, sheet)?;
        }
        book.save_to_buffer()
    };
    build()
        .map_err(|error| format!("a workbook cannot hold this ({error}); write .csv, .yaml or .json instead"))
}

/// A name that Excel allows, and that no other sheet has in any letter case.
fn free_name(wanted: &str, taken: &mut BTreeSet<String>) -> String {
    let is_barred = |letter: char| "[]:*?/\\'".contains(letter) || letter.is_control();
    let mut name: String = wanted.replace(is_barred, "_").chars().take(LONGEST_SHEET_NAME).collect();
    let stem: String = name.chars().take(LONGEST_SHEET_NAME - 7).collect();
    while name.is_empty() || !taken.insert(name.to_lowercase()) {
        name = format!("{stem} ({})", taken.len());
        taken.insert(format!("/{}", taken.len()));
    }
    name
}

/// As in the terminal, a share is not rounded up to a certainty.
const SHARE_FORMAT: &str = r#"[>=1]0%;[>=0.995]">99%";0%"#;

fn fill(page: &mut Worksheet, sheet: &Sheet) -> Result<(), XlsxError> {
    let heading = Format::new().set_bold().set_background_color(Color::RGB(0xDD_E6_F0));
    let [moment, share, text] =
        ["ddd yyyy-mm-dd hh:mm", SHARE_FORMAT, "@"].map(|form| Format::new().set_num_format(form));
    page.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
    for (column, title) in (0..).zip(&sheet.headings) {
        let cells = sheet.rows.iter().map(|row| &row[usize::from(column)]);
        let shown =
            |cell: &Cell| cell.text().chars().count() + if let Cell::Moment(_) = cell { 4 } else { 0 };
        let width =
            cells.clone().take(ROWS_MEASURED).map(shown).fold(title.len(), usize::max).min(WIDEST_COLUMN);
        page.write_string_with_format(0, column, title, &heading)?
            .set_column_width(column, width as f64 + 2.0)?;
        for (row, cell) in (1..).zip(cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Text(content) => page.write_string_with_format(row, column, content, &text),
                Cell::Number(number) => page.write_number(row, column, *number),
                Cell::Share(number) => page.write_number_with_format(row, column, *number, &share),
                Cell::Moment(_) => {
                    let time = ExcelDateTime::parse_from_str(&cell.text())?;
                    page.write_datetime_with_format(row, column, time, &moment)
                }
            }?;
        }
    }
    Ok(())
}
