//! A file's cells as they are shown to its author, and what the author writes over them. The file itself stays as it is.

use serde::{Deserialize, Serialize};

use crate::error::Parsed;
use crate::format::Format;
use crate::sheets::{self, Grid};
use crate::text::decode;

/// Other text for one cell. A file that is no spreadsheet has one sheet with no name, and each line is a cell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CellMend {
    pub sheet: String,
    /// From 1, as is the column.
    pub row: usize,
    pub column: usize,
    pub text: String,
}

pub struct ShownSheet {
    pub name: String,
    /// Each with its number. A spreadsheet's empty rows are left out.
    pub rows: Vec<(usize, Vec<String>)>,
}

/// The cells of a file, with these mends.
///
/// # Errors
/// If it is no text, or no workbook.
pub fn shown_sheets(bytes: &[u8], format: Format, mends: &[CellMend]) -> Parsed<Vec<ShownSheet>> {
    if format.is_workbook() {
        let grids = mended_grids(sheets::workbook::grids(bytes, &mut Vec::new())?, mends);
        return Ok(grids.into_iter().map(|Grid { name, rows, .. }| ShownSheet { name, rows }).collect());
    }
    let (text, _) = decode(bytes)?;
    let rows = if format.is_spreadsheet() {
        mended_grids(sheets::csv::grids(&text)?, mends).into_iter().flat_map(|grid| grid.rows).collect()
    } else {
        (1..).zip(mended_text(text, mends).lines().map(|line| vec![line.to_owned()])).collect()
    };
    Ok(vec![ShownSheet { name: String::new(), rows }])
}

/// A mend may lie one column past the widest row, so that a column can be added.
pub(crate) fn mended_grids(mut grids: Vec<Grid>, mends: &[CellMend]) -> Vec<Grid> {
    for grid in grids.iter_mut().filter(|_| !mends.is_empty()) {
        let mut width = grid.rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        for mend in mends.iter().filter(|mend| grid.separator.is_some() || mend.sheet == grid.name) {
            let row = grid.rows.binary_search_by_key(&mend.row, |&(number, _)| number).ok();
            let Some(row) = row.filter(|_| (1..=width + 1).contains(&mend.column)) else { continue };
            let cells = &mut grid.rows[row].1;
            cells.resize(cells.len().max(mend.column), String::new());
            mend.text.trim().clone_into(&mut cells[mend.column - 1]);
            width = width.max(mend.column);
        }
        grid.rows.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
    }
    grids
}

pub(crate) fn mended_text(text: String, mends: &[CellMend]) -> String {
    if mends.is_empty() {
        return text;
    }
    let mut lines: Vec<_> = text.lines().collect();
    for mend in mends {
        if let Some(line) = lines.get_mut(mend.row.wrapping_sub(1)) {
            *line = &mend.text;
        }
    }
    lines.join("\n") + "\n"
}
