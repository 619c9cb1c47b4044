//! Reading people's own files: what the user can say of a spreadsheet, and what was understood of it.

mod columns;
pub(crate) mod mended;
mod understood;

use std::path::Path;

pub use columns::{ColumnBasis, ColumnMapping, ColumnReading};
use elbowroom_formats::sheets;
pub use understood::Understood;

use crate::{Document, Problem, Result};

/// The options of [`Document::read_with`]. They hold for spreadsheets.
///
/// ```
/// use elbowroom::{Document, ReadOptions};
///
/// let sheet = "Nr,Arbeitsgang,Dauer,Nach\n1,Heben,2,\n2,Prüfen,3,1\n";
/// let mut options = ReadOptions::default();
/// options.columns.set("Nach", "after")?;
/// let document = Document::from_bytes_with(sheet, "csv", &options)?;
/// assert_eq!(document.problem().understood().links, 1);
/// # Ok::<(), elbowroom::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What headings mean.
    pub columns: ColumnMapping,
    /// The date from which work may begin, in place of the sheet's setting `Start`.
    pub start: Option<String>,
}

impl ReadOptions {
    pub(crate) fn of_sheets(&self) -> sheets::Options {
        sheets::Options {
            mapping: self.columns.inner().clone(),
            start: self.start.clone(),
            ..Default::default()
        }
    }
}

impl Problem {
    /// [`Self::read`], with what the user says of a spreadsheet.
    ///
    /// # Errors
    /// As [`Document::read_with`].
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Document::read_with(path, options)?.stated_problem()
    }
}
