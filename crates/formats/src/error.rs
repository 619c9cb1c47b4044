//! Errors that point into a file.

use std::fmt;

use crate::sheets::ColumnReadings;

/// Where in a file something stands. All numbers count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    Line(usize),
    /// `sheet` is empty in a file of one table.
    Cell {
        sheet: String,
        row: usize,
        column: usize,
    },
}

/// What is wrong with a file, and where. Warnings have the same shape.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileError {
    /// Empty for text that came from no file.
    pub file: String,
    pub place: Option<Place>,
    /// The cause, and the likely fix.
    pub message: String,
    /// The line in question.
    pub excerpt: Option<String>,
    /// How the columns of a spreadsheet were read, which is often the cause.
    pub columns: Option<Box<ColumnReadings>>,
}

pub(crate) type Parsed<T = ()> = Result<T, FileError>;

impl FileError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub(crate) fn on_line(line: usize, message: impl Into<String>) -> Self {
        Self { place: Some(Place::Line(line)), ..Self::new(message) }
    }
}

impl<T: Into<String>> From<T> for FileError {
    fn from(message: T) -> Self {
        Self::new(message)
    }
}

/// `A` for 1, and `AA` for 27.
pub(crate) fn column_letters(column: usize) -> String {
    let ranks = std::iter::successors(Some(column - 1), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<_> = ranks.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    letters.iter().rev().collect()
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line(line) => write!(out, "line {line}"),
            Self::Cell { sheet, row, column } => {
                if sheet.is_empty() {
                    write!(out, "line {row}, ")?;
                } else {
                    write!(out, "sheet {sheet}, ")?;
                }
                write!(out, "cell {}{row}", column_letters(*column))
            }
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.file.as_str(), &self.place) {
            ("", None) => Ok(()),
            ("", Some(place)) => write!(out, "{place}: "),
            (file, None) => write!(out, "{file}: "),
            (file, Some(Place::Line(line))) => write!(out, "{file}:{line}: "),
            (file, Some(place)) => write!(out, "{file}, {place}: "),
        }?;
        out.write_str(&self.message)?;
        match (&self.place, &self.excerpt) {
            (Some(Place::Line(line)), Some(excerpt)) => write!(out, "\n  line {line} | {excerpt}"),
            _ => Ok(()),
        }?;
        self.columns.as_ref().map_or(Ok(()), |columns| columns.fmt(out))
    }
}

impl std::error::Error for FileError {}
