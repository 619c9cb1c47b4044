//! A table whose cells are still text, and the use of each of its columns.

use rustc_hash::FxHashMap;

use super::cells::{Kind, is_blank, is_error, is_remark};
use super::columns::{Column, Subject};
use super::grid::Grid;
use super::headings::Meaning;
use super::{filled, sum_rows};
use crate::{FileError, Place};

/// How many cells of a row are tried as headings, and how many columns are examined for their values.
pub(super) const MOST_HEADINGS: usize = 200;

/// The rows by whose values a column is recognised.
const SAMPLE_ROWS: usize = 2000;

/// Why a column is read as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Mapping,
    Heading,
    /// With the words of its heading, or alone.
    Values,
}

#[derive(Clone, Debug)]
pub(super) enum Use {
    /// The user's own data.
    Unknown,
    /// Likewise, since the mapping says so.
    Ignored,
    /// A day or week of a Gantt chart.
    Chart,
    Key(Meaning, Basis),
    /// How much of this resource each task needs.
    Amount(String, Basis),
}

pub(super) struct LocatedColumn {
    /// `column C` if it has none.
    pub heading: String,
    pub has_heading: bool,
    /// From a row of units below the headings.
    pub unit: Option<&'static str>,
    pub used: Use,
}

pub(super) struct Located<'a> {
    pub grid: &'a Grid,
    pub subject: Subject,
    /// The index of the row of headings, or of the first row if there are no headings.
    pub index: usize,
    /// The rows below the headings, with their numbers, less remarks, ruled lines, repeated headings and sums.
    pub rows: Vec<(usize, &'a [String])>,
    pub sum_rows: Vec<(usize, &'a [String])>,
    /// How many cells a row may have, if the headings of a text file tell.
    pub stated_width: Option<usize>,
    pub columns: Vec<LocatedColumn>,
    /// The position and meaning of the first column with each key.
    keys: FxHashMap<&'static str, (usize, Meaning)>,
    /// The key of the column that links name, if that is neither the id nor the task's name.
    pub linked_by: Option<&'static str>,
    /// Why a column is not read as the key that its heading names.
    pub misfits: Vec<FileError>,
    /// What is wrong with its headings.
    pub refusal: Option<FileError>,
}

impl<'a> Located<'a> {
    /// The rows begin at `first_row`, and `headings` are those that are written.
    pub fn new(
        grid: &'a Grid,
        subject: Subject,
        [index, first_row]: [usize; 2],
        headings: &[String],
        columns: Vec<LocatedColumn>,
    ) -> Self {
        let is_own = |&(position, _): &(usize, &String)| !matches!(columns[position].used, Use::Chart);
        let is_heading = |(position, text): (usize, &String)| {
            headings.get(position).is_some_and(|heading| heading.eq_ignore_ascii_case(text))
        };
        let named = filled(headings).filter(is_own).count();
        let is_data = |(_, cells): &(usize, &[String])| {
            let mut own = filled(cells).filter(is_own);
            let repeats_headings = own.clone().count() == named && own.clone().all(is_heading);
            let is_ruled = own.clone().all(|(_, text)| is_ruled_line(text));
            !repeats_headings && !is_ruled && own.next().is_some_and(|(_, text)| !is_remark(text))
        };
        let mut rows: Vec<_> =
            grid.rows[first_row..].iter().map(|(row, cells)| (*row, &cells[..])).filter(is_data).collect();
        let sum_rows = sum_rows::take(&mut rows);
        let stated_width = Some(headings.len()).filter(|&width| width > 0 && grid.separator.is_some());
        let (keys, misfits) = Default::default();
        Self {
            grid,
            subject,
            index,
            rows,
            sum_rows,
            stated_width,
            columns,
            keys,
            linked_by: None,
            misfits,
            refusal: None,
        }
    }

    pub fn heading(&self, position: usize) -> &str {
        &self.columns[position].heading
    }

    pub fn place_of_heading(&self, position: usize) -> Place {
        self.grid.place(self.grid.rows[self.index].0, position)
    }

    /// The columns that have a use or are examined for one, with their positions.
    pub fn examined(&self) -> impl Iterator<Item = (usize, &LocatedColumn)> {
        let is_examined = |(position, column): &(usize, &LocatedColumn)| {
            *position < MOST_HEADINGS || matches!(column.used, Use::Key(..) | Use::Amount(..))
        };
        self.columns.iter().enumerate().filter(is_examined)
    }

    /// The positions of the columns that have no use yet.
    pub fn unknown(&self) -> Vec<usize> {
        self.examined()
            .filter(|(_, column)| matches!(column.used, Use::Unknown))
            .map(|(position, _)| position)
            .collect()
    }

    pub fn set_use(&mut self, position: usize, mut used: Use) {
        if let Use::Key((column, unit), _) = &mut used
            && column.kind.is_time()
        {
            *unit = unit.or(self.columns[position].unit);
        }
        self.columns[position].used = used;
        self.keys.clear();
        for (position, column) in self.columns.iter().enumerate() {
            if let Use::Key(meaning, _) = column.used {
                self.keys.entry(meaning.0.key).or_insert((position, meaning));
            }
        }
    }

    /// Reads a column of tasks as this key, because of its values.
    pub fn recognise(&mut self, position: usize, key: &str) {
        self.set_use(position, Use::Key((Column::of_tasks(key), None), Basis::Values));
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.contains_key(key)
    }

    pub fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.has(key))
    }

    pub fn position(&self, key: &str) -> Option<usize> {
        self.keys.get(key).map(|&(position, _)| position)
    }

    pub fn basis(&self, key: &str) -> Option<Basis> {
        if let Use::Key(_, basis) = self.columns[self.position(key)?].used { Some(basis) } else { None }
    }

    /// Whether it tells how long its tasks take.
    pub fn has_work(&self) -> bool {
        self.has_any(&["duration", "effort"])
            || self.has("planned_start") && self.has_any(&["planned_finish", "finish_time"])
    }

    /// What a row has in the column with this key.
    pub fn cell(&self, cells: &'a [String], key: &str) -> Option<&'a str> {
        let &(position, (column, _)) = self.keys.get(key)?;
        cells.get(position).map(String::as_str).filter(|text| !is_blank(text, column.kind))
    }

    pub fn sample(&self) -> &[(usize, &'a [String])] {
        &self.rows[..self.rows.len().min(SAMPLE_ROWS)]
    }

    /// The cells of a column that say something, in the first rows.
    pub fn texts(&self, position: usize) -> impl Iterator<Item = &'a str> + Clone {
        let cells = self.sample().iter().filter_map(move |(_, cells)| cells.get(position));
        cells.map(String::as_str).filter(|text| !is_blank(text, Kind::Names) && !is_error(text))
    }

    /// The share of those that pass a test, or 0 if there are none.
    pub fn share(&self, position: usize, test: impl Fn(&str) -> bool) -> f64 {
        let texts = self.texts(position);
        texts.clone().filter(|text| test(text)).count() as f64 / texts.count().max(1) as f64
    }

    /// Whether there are any, and all pass a test.
    pub fn all(&self, position: usize, test: impl Fn(&str) -> bool) -> bool {
        self.texts(position).next().is_some() && self.texts(position).all(test)
    }
}

/// Reports in plain text draw lines between their rows.
fn is_ruled_line(text: &str) -> bool {
    text.contains("---") && text.chars().all(|sign| "-+:| ".contains(sign))
}
