//! What the columns of a spreadsheet mean: as the user says, and as they were read.

use std::path::Path;

use elbowroom_formats::sheets::{self, Basis, ColumnReadings, Mapping};
use elbowroom_formats::{FileError, read_text};
use serde::Serialize;

use crate::export::write_file;
use crate::{Error, Result};

/// The meanings that cells alone can show.
const KEPT: [&str; 7] = ["id", "task", "name", "duration", "after", "before", "wbs"];

/// What the headings of a spreadsheet mean, in any language.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ColumnMapping(Mapping);

impl ColumnMapping {
    /// Says that a heading means what another would, such as `duration (h)` or `predecessors`, or is to be left alone:
    /// `ignore`. A spreadsheet that lacks the heading is then refused.
    ///
    /// # Errors
    /// [`Error::Usage`] for a meaning that no column has.
    pub fn set(&mut self, heading: &str, meaning: &str) -> Result<()> {
        self.0.set(heading, meaning).map_err(Error::Usage)
    }

    /// Each heading with its meaning.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.entries()
    }

    /// Adds the ids, names, durations, links and outline that were recognised by their values. The next export may have
    /// too few values to show them.
    pub fn keep(&mut self, columns: &[ColumnReading]) {
        for column in columns.iter().filter(|column| column.basis == Some(ColumnBasis::Values)) {
            let is_kept =
                |meaning: &&String| meaning.split(' ').next().is_some_and(|key| KEPT.contains(&key));
            if let Some(meaning) = column.meaning.as_ref().filter(is_kept) {
                // It can fail only for a reading that was altered.
                self.0.set(&column.heading, meaning).ok();
            }
        }
    }

    /// Reads a mapping that was saved. A heading of it that a spreadsheet lacks gives a warning.
    ///
    /// # Errors
    /// [`Error::Input`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let located = |message| {
            Error::input(FileError { file: path.as_ref().display().to_string(), ..FileError::new(message) })
        };
        read_text(path.as_ref()).and_then(|text| Mapping::parse(&text)).map(Self).map_err(located)
    }

    /// Reads the text of [`Self::to_json`].
    ///
    /// # Errors
    /// [`Error::Input`].
    pub fn from_json(text: &str) -> Result<Self> {
        Mapping::parse(text).map(Self).map_err(|message| Error::input(message.into()))
    }

    /// The text of its file, in the format `elbowroom-columns/1`.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// Writes it as JSON.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), self.to_json().as_bytes())
    }

    pub(super) fn inner(&self) -> &Mapping {
        &self.0
    }
}

named! {
    /// Why a column was read as it was.
    ColumnBasis "basis" {
        /// Its heading is one that Elbowroom knows.
        #[default]
        Heading = "heading",
        /// Its values show what it is, alone or with the words of its heading.
        Values = "values",
        /// The mapping says so.
        Mapping = "mapping",
    }
}

/// How one column of a spreadsheet was read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ColumnReading {
    /// The name of its sheet. It is empty in a file of one table.
    pub sheet: String,
    /// What its table lists, such as `tasks` or `people`.
    pub table: String,
    /// Its letters, such as `C`.
    pub column: String,
    /// Its heading, or `column C` if it has none.
    pub heading: String,
    /// The beginning of its first cell that is not empty.
    pub example: Option<String>,
    /// What it was read as, in the words of a [`ColumnMapping`]. `None` if it is not used.
    pub meaning: Option<String>,
    /// Why.
    pub basis: Option<ColumnBasis>,
    /// What a column that is not used looks like.
    pub guess: Option<String>,
    /// The command line's flag that makes the guess hold.
    pub flag: Option<String>,
}

impl ColumnReading {
    pub(crate) fn all(columns: Option<&ColumnReadings>) -> Vec<Self> {
        columns.iter().flat_map(|columns| &columns.0).map(Self::of).collect()
    }

    fn of(inner: &sheets::ColumnReading) -> Self {
        let sheets::ColumnReading { sheet, table, letters, heading, example, meaning, guess, .. } =
            inner.clone();
        let (meaning, basis) = meaning.unzip();
        let basis = basis.map(|basis| match basis {
            Basis::Heading => ColumnBasis::Heading,
            Basis::Values => ColumnBasis::Values,
            Basis::Mapping => ColumnBasis::Mapping,
        });
        Self { sheet, table, column: letters, heading, example, meaning, basis, guess, flag: inner.flag() }
    }
}
