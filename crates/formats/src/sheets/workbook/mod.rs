//! XLSX and ODS in, and XLSX out.

mod extent;
mod number_format;
mod ods;
mod shown;
mod write;
mod xlsx;

use std::io::{BufReader, Cursor, Read};
use std::ops::RangeInclusive;

use calamine::{SheetType, SheetVisible};
use quick_xml::events::BytesStart;
pub use write::write;

use super::cells::UNSAVED_FORMULA;
use super::grid::{Grid, too_many_cells};
use crate::error::Parsed;
use crate::files::too_large;
use crate::{FileError, MOST_BYTES};

pub(crate) fn grids(bytes: &[u8], warnings: &mut Vec<FileError>) -> Parsed<Vec<Grid>> {
    if inspect(bytes)? { ods::grids(bytes, warnings) } else { xlsx::grids(bytes, warnings) }
}

fn damaged(error: impl std::fmt::Display) -> FileError {
    format!("it cannot be opened as a workbook ({error}); save it again as .xlsx, with no password").into()
}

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

/// The names of the sheets that are read.
fn visible(sheets: &[calamine::Sheet], warnings: &mut Vec<FileError>) -> Vec<String> {
    let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (shown, hidden): (Vec<_>, Vec<_>) = sheets.partition(|sheet| sheet.visible == SheetVisible::Visible);
    warnings
        .extend(hidden.iter().map(|sheet| format!("the hidden sheet `{}` is left out", sheet.name).into()));
    shown.iter().map(|sheet| sheet.name.clone()).collect()
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.to_string())
}

/// What a sheet says of its cells beyond their values, and the library does not tell. Positions count from 0.
#[derive(Default)]
struct Marks {
    hidden_rows: Vec<RangeInclusive<usize>>,
    /// The rows that lie in groups of rows, and how deep.
    grouped_rows: Vec<(RangeInclusive<usize>, usize)>,
    /// The rows and the first column of each merged cell.
    merged: Vec<(RangeInclusive<usize>, usize)>,
    /// The formulas with no saved value.
    unsaved: Vec<(usize, usize)>,
}

/// A grid that is being filled, row by row.
struct GridBuilder<'a> {
    grid: Grid,
    budget: &'a mut usize,
}

impl<'a> GridBuilder<'a> {
    fn new(name: &str, budget: &'a mut usize) -> Self {
        Self { grid: Grid { name: name.to_owned(), ..Grid::default() }, budget }
    }

    /// `indent` is that of the cell's style, in spaces.
    fn add(&mut self, (row, column): (usize, usize), text: &str, indent: usize) -> Parsed {
        if text.trim().is_empty() {
            return Ok(());
        }
        if self.grid.rows.last().is_none_or(|&(number, _)| number != row + 1) {
            self.grid.rows.push((row + 1, Vec::new()));
        }
        self.grid.note_indent(row + 1, column, text, indent);
        self.put(self.grid.rows.len() - 1, column, text.trim())
    }

    fn put(&mut self, index: usize, column: usize, text: &str) -> Parsed {
        let cells = &mut self.grid.rows[index].1;
        // A shared string can be used many times over, so long text counts for more.
        let cost = (column + 1).saturating_sub(cells.len()).max(1) + text.len() / extent::CELL_BYTES as usize;
        *self.budget = self.budget.checked_sub(cost).ok_or_else(too_many_cells)?;
        cells.resize(cells.len().max(column + 1), String::new());
        text.clone_into(&mut cells[column]);
        Ok(())
    }

    /// The indices of the rows that are not empty, among these.
    fn indices(&self, rows: &RangeInclusive<usize>) -> std::ops::Range<usize> {
        let before = |row: usize| self.grid.rows.partition_point(|&(number, _)| number <= row);
        before(*rows.start())..before(rows.end().saturating_add(1))
    }

    fn finish(mut self, marks: &Marks) -> Parsed<Grid> {
        // A damaged file may list its rows in any order.
        self.grid.rows.sort_by_key(|&(number, _)| number);
        self.mark_unsaved(&marks.unsaved)?;
        for (rows, column) in &marks.merged {
            self.fill_down(rows, *column)?;
        }
        for (rows, level) in &marks.grouped_rows {
            for index in self.indices(rows) {
                self.grid.row_levels.insert(self.grid.rows[index].0, *level);
            }
        }
        for rows in &marks.hidden_rows {
            self.grid
                .hidden_rows
                .extend(self.indices(rows).map(|index| self.grid.rows[index].0).collect::<Vec<_>>());
        }
        Ok(self.grid)
    }

    /// A row may have nothing but such formulas.
    fn mark_unsaved(&mut self, cells: &[(usize, usize)]) -> Parsed {
        let mut missing: Vec<_> =
            cells.iter().map(|&(row, _)| row).filter(|&row| self.indices(&(row..=row)).is_empty()).collect();
        missing.sort_unstable();
        missing.dedup();
        self.grid.rows.extend(missing.into_iter().map(|row| (row + 1, Vec::new())));
        self.grid.rows.sort_by_key(|&(number, _)| number);
        cells.iter().try_for_each(|&(row, column)| {
            self.put(self.indices(&(row..=row)).start, column, UNSAVED_FORMULA)
        })
    }

    /// A merged cell counts for each of its rows. It does not for further columns, since a title or the name of a
    /// phase is often merged across the table.
    fn fill_down(&mut self, rows: &RangeInclusive<usize>, column: usize) -> Parsed {
        let indices = self.indices(rows);
        let top = self.grid.rows.get(indices.start).filter(|(number, _)| *number == rows.start() + 1);
        let Some(text) =
            top.and_then(|(_, cells)| cells.get(column)).filter(|text| !text.is_empty()).cloned()
        else {
            return Ok(());
        };
        for index in indices.skip(1) {
            self.put(index, column, &text)?;
            self.grid.merged_with_above.insert((self.grid.rows[index].0, column));
        }
        Ok(())
    }
}
