//! Spreadsheets. Files become grids of text, grids become tables of records, and records become a problem.

mod assemble;
mod assume;
mod cells;
mod columns;
pub mod csv;
mod fit;
mod grid;
mod headings;
mod known;
mod layout;
mod locate;
mod located;
mod mapping;
mod nested;
mod phrases;
mod read;
mod readings;
mod recognise;
mod record;
mod references;
mod rotas;
mod spelling;
mod sum_rows;
mod tables;
mod task_list;
mod tasks;
mod tentative;
#[cfg(test)]
mod tests;
mod week;
pub mod workbook;
mod working_days;

pub(crate) use grid::Grid;
use jiff::civil::DateTime;
pub use layout::problem_sheets;
pub use located::Basis;
pub use mapping::{Mapping, meanings};
pub use read::Options;
pub(crate) use read::read;
pub use readings::{ColumnReading, ColumnReadings};

use crate::text::written;
use crate::{FileError, Place};

/// The cells that are not empty, with their positions.
fn filled(cells: &[String]) -> impl Iterator<Item = (usize, &String)> + Clone {
    cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
}

fn error_at(place: Place, message: impl Into<String>) -> FileError {
    FileError { place: Some(place), ..FileError::new(message) }
}

/// A table to be written.
#[derive(Debug)]
pub struct Sheet {
    pub name: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    #[default]
    Empty,
    /// Stays text, whatever it looks like.
    Text(String),
    Number(f64),
    /// From 0 to 1.
    Share(f64),
    Moment(DateTime),
}

impl<T: Into<String>> From<Option<T>> for Cell {
    fn from(text: Option<T>) -> Self {
        text.map(Into::into).filter(|text| !text.is_empty()).map_or(Self::Empty, Self::Text)
    }
}

impl Cell {
    fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => text.clone(),
            Self::Number(number) | Self::Share(number) => number.to_string(),
            Self::Moment(moment) => written(*moment),
        }
    }
}

impl Sheet {
    /// Leaves out the columns that are empty throughout, except the first `kept`.
    pub fn new(name: &str, headings: &[impl AsRef<str>], kept: usize, mut rows: Vec<Vec<Cell>>) -> Self {
        let is_used = |column: usize| column < kept || rows.iter().any(|row| row[column] != Cell::Empty);
        let used: Vec<_> = (0..headings.len()).filter(|&column| is_used(column)).collect();
        for row in &mut rows {
            *row = used.iter().map(|&column| std::mem::take(&mut row[column])).collect();
        }
        let headings = used.iter().map(|&at| headings[at].as_ref().to_owned()).collect();
        Self { name: name.to_owned(), headings, rows }
    }
}
