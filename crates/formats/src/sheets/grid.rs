//! A sheet as text, before anything is known of what it means.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{self, Kind};
use super::columns::Subject;
use super::filled;
use super::headings::is_any_heading;
use crate::{FileError, Place};

/// The most cells that are read, counting the empty ones within a row.
pub(super) const MOST_CELLS: usize = 20_000_000;

/// A tab before a name indents it by about this many spaces.
const SPACES_PER_TAB: usize = 4;

/// Only the rows that are not empty, with all cells as trimmed text. Rows count from 1, and columns from 0.
#[derive(Debug, Default)]
pub(crate) struct Grid {
    pub name: String,
    /// Each with its number.
    pub rows: Vec<(usize, Vec<String>)>,
    /// What stood between the cells of a text file.
    pub separator: Option<u8>,
    pub hidden_rows: Vec<usize>,
    /// The rows of a text file that have only separators.
    pub empty_rows: Vec<usize>,
    /// How deep each row lies in a workbook's groups of rows, if at all.
    pub row_levels: FxHashMap<usize, usize>,
    /// The cells that have their text from a merged cell above.
    pub merged_with_above: FxHashSet<(usize, usize)>,
    /// The spaces before a cell's text, where there are several.
    pub indents: FxHashMap<(usize, usize), usize>,
}

impl Grid {
    pub(super) fn place(&self, row: usize, column: usize) -> Place {
        let sheet = if self.separator.is_some() { String::new() } else { self.name.clone() };
        Place::Cell { sheet, row, column: column + 1 }
    }

    /// In a text file, a gap in the numbers of the rows may also be a cell of several lines.
    pub(super) fn empty_rows_above(&self, row: usize) -> usize {
        match self.separator {
            Some(_) => self.empty_rows.partition_point(|&empty| empty < row),
            None => row.saturating_sub(1 + self.rows.partition_point(|&(filled, _)| filled < row)),
        }
    }

    pub(super) fn is_settings(&self) -> bool {
        Subject::of_sheet(&self.name) == Some(Subject::Settings)
    }

    pub(super) fn decode(&self, text: &str, kind: Kind) -> Result<serde_json::Value, String> {
        let is_figure = kind.is_time() || matches!(kind, Kind::Number | Kind::Units | Kind::Optional);
        // A semicolon is the mark of a country where a dot may group thousands.
        let is_unclear = is_figure && self.separator == Some(b';') && cells::has_thousands_mark(text, '.');
        if is_unclear { Err(cells::either_way(text)) } else { cells::decode(text, kind) }
    }

    /// `of_style` adds to the spaces that the text itself begins with.
    pub(super) fn note_indent(&mut self, row: usize, column: usize, untrimmed: &str, of_style: usize) {
        let leading = untrimmed.chars().take_while(|letter| letter.is_whitespace());
        let spaces =
            of_style + leading.map(|letter| if letter == '\t' { SPACES_PER_TAB } else { 1 }).sum::<usize>();
        if spaces > 1 {
            self.indents.insert((row, column), spaces);
        }
    }

    /// Cuts off each further table that follows an empty row, as exports list their resources below their tasks.
    pub(super) fn into_tables(mut self) -> Vec<Self> {
        let mut cuts = Vec::new();
        // Headings in another language are known by the full rows below them.
        let is_full = |(_, cells): &(usize, Vec<String>)| filled(cells).count() > 2;
        let begins_with_table =
            self.rows.get(..2).is_some_and(|top| top.iter().all(is_full) && top[0].0 + 1 == top[1].0);
        let mut headings = self.rows.first().filter(|_| begins_with_table).map(|(_, cells)| (0, &cells[..]));
        for (index, (number, cells)) in self.rows.iter().enumerate() {
            let follows_gap = index > 0 && self.rows[index - 1].0 + 1 < *number;
            if (headings.is_none() || follows_gap) && are_headings(cells) {
                // The rows above a table may be its settings, and its headings may be repeated on each page.
                let is_another =
                    |&(at, first): &(usize, &[String])| at + 1 < index && !filled(first).eq(filled(cells));
                cuts.extend(headings.filter(is_another).map(|_| index));
                headings = Some((index, cells));
            }
        }
        let mut tables = Vec::new();
        for cut in cuts.into_iter().rev().filter(|_| self.name.is_empty()) {
            tables.push(Self {
                rows: self.rows.split_off(cut),
                separator: self.separator,
                ..Self::default()
            });
        }
        tables.push(self);
        tables.reverse();
        tables
    }
}

fn are_headings(cells: &[String]) -> bool {
    let mut texts = filled(cells).map(|(_, text)| text);
    texts.clone().all(|text| !text.starts_with(|letter: char| letter.is_ascii_digit()))
        && texts.next().is_some_and(|first| is_any_heading(first))
        && texts.any(|text| is_any_heading(text))
}

pub(super) fn too_many_cells() -> FileError {
    FileError::new(format!("it has more than {MOST_CELLS} cells, which is the limit"))
}
