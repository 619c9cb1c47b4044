//! Separated text. One file may hold several tables, each under a line such as `[Resources]`.

use super::grid::{Grid, MOST_CELLS, too_many_cells};
use super::headings::is_any_heading;
use super::{Cell, Sheet, filled};
use crate::FileError;
use crate::error::Parsed;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// How much of a file is read to find its separator.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 60;

/// A spreadsheet would take a cell that begins with one of these for a formula.
const FORMULA_SIGNS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    // Text in memory, in rows of any length, cannot fail to be read.
    reader.into_records().map_while(Result::ok)
}

/// The separator that reveals the most known headings, then cuts the most rows alike, and then gives the most cells.
fn separator_of(text: &str) -> u8 {
    let head = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |&separator: &u8| {
        let rows: Vec<_> = records(head, separator).take(SAMPLE_ROWS).filter(|row| row.len() > 1).collect();
        let as_wide = |row: &csv::StringRecord| rows.iter().filter(|other| other.len() == row.len()).count();
        let cells = rows.iter().flatten();
        (
            cells.clone().filter(|cell| is_any_heading(cell)).count(),
            rows.iter().map(as_wide).max(),
            cells.count(),
        )
    };
    SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

/// A text that is one plain table.
pub(crate) fn grid(text: &str) -> Parsed<Grid> {
    let mut grids = untabled_grids(text)?;
    match grids.pop() {
        Some(only) if grids.is_empty() => Ok(only),
        _ => Err("expected one table, with no line such as `[Tasks]`".into()),
    }
}

pub(crate) fn grids(text: &str) -> Parsed<Vec<Grid>> {
    Ok(untabled_grids(text)?.into_iter().flat_map(Grid::into_tables).collect())
}

/// One for the text before the first line such as `[Resources]`, and one after each.
fn untabled_grids(text: &str) -> Parsed<Vec<Grid>> {
    let stated = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    let separator = stated.filter(u8::is_ascii).unwrap_or_else(|| separator_of(text));
    let grid = |name: &str| Grid { name: name.to_owned(), separator: Some(separator), ..Grid::default() };
    let (mut done, mut current, mut count) = (Vec::new(), grid(""), 0);
    let mut rows = records(text, separator).skip(usize::from(stated.is_some())).peekable();
    while let Some(record) = rows.next() {
        let offset =
            |record: &csv::StringRecord| record.position().map_or(0, |position| position.byte() as usize);
        let written = &text[offset(&record)..rows.peek().map_or(text.len(), offset)];
        let blank_lines = written.bytes().take_while(|&byte| byte == b'\n').count();
        let line = record.position().map_or(1, |position| position.line() as usize) + blank_lines;
        if record.iter().any(|cell| cell.contains('\n')) && written.matches('"').count() % 2 == 1 {
            return Err(FileError::on_line(line, "a quote is opened and never closed"));
        }
        count += record.len();
        if count > MOST_CELLS {
            return Err(too_many_cells());
        }
        let cells: Vec<_> = record.iter().map(|cell| unguarded(cell.trim()).to_owned()).collect();
        match (filled(&cells).count(), cells.first()) {
            (0, _) => current.empty_rows.push(line),
            (1, Some(only)) if only.starts_with('[') && only.ends_with(']') => {
                done.push(std::mem::replace(&mut current, grid(&only[1..only.len() - 1])));
            }
            _ => {
                filled(&cells).for_each(|(column, _)| current.note_indent(line, column, &record[column], 0));
                current.rows.push((line, cells));
            }
        }
    }
    done.push(current);
    Ok(done)
}

fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(FORMULA_SIGNS)
}

/// Takes off what keeps a cell text: an apostrophe, or `="..."`.
fn unguarded(cell: &str) -> &str {
    let quoted = || cell.strip_prefix("=\"")?.strip_suffix('"');
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).or_else(quoted).unwrap_or(cell)
}

/// One table alone, or several, each under its name.
pub fn write(sheets: &[Sheet], separator: u8) -> Vec<u8> {
    let guarded = |cell: &Cell| match cell {
        Cell::Text(text) if needs_guard(text) => format!("'{text}"),
        _ => cell.text(),
    };
    let table = |sheet: &Sheet| -> csv::Result<Vec<u8>> {
        let title = if sheets.len() > 1 { format!("[{}]\n", sheet.name) } else { String::new() };
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(title.into_bytes());
        writer.write_record(sheet.headings.iter().map(|heading| guarded(&Cell::Text(heading.clone()))))?;
        sheet.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(guarded)))?;
        Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    };
    let tables: Vec<_> =
        sheets.iter().map(|sheet| table(sheet).expect("even rows, written to memory")).collect();
    let bytes = tables.join(&b'\n');
    // Without the mark, Excel reads UTF-8 as the local code page.
    if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() }
}
