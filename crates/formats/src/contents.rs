//! What a reader makes of a file, and the way back from there to a line or a cell.

use elbowroom_model::{Spec, SpecError};
use rustc_hash::FxHashMap;

use crate::error::{FileError, Place};
use crate::native::Syntax;
use crate::sheets::ColumnReadings;
use crate::stored::Stored;
use crate::text::shortened;

/// The most characters of a line that an error quotes, and of its message.
const LONGEST_EXCERPT: usize = 100;
const LONGEST_MESSAGE: usize = 1000;

/// What a file holds, not yet checked.
#[derive(Debug, Default)]
pub struct Contents {
    pub spec: Spec,
    /// The plan or schedule that came with the problem, such as the `S` arcs of a TMS file.
    pub stored: Option<Stored>,
    /// What the reader assumed or left out.
    pub warnings: Vec<FileError>,
    pub origin: Origin,
    /// Whether a file without tasks is still worth converting, for its calendars or resources.
    pub may_be_empty: bool,
}

/// Finds the place in the file of an error that is noticed after reading.
#[derive(Debug, Default)]
pub struct Origin {
    pub(crate) file: String,
    pub(crate) text: String,
    /// A native document is searched for the path; the other readers leave marks.
    pub(crate) syntax: Option<Syntax>,
    /// Whether the problem stands under the key `problem`.
    pub(crate) is_embedded: bool,
    pub(crate) marks: FxHashMap<String, Place>,
    /// Whether the file was made for people or for another program, so that its user is told what was understood.
    pub is_interpreted: bool,
    /// How the columns of a spreadsheet were read.
    pub columns: Option<Box<ColumnReadings>>,
}

fn key(path: &[impl AsRef<str>]) -> String {
    path.iter().flat_map(|part| [part.as_ref(), "\0"]).collect()
}

impl Origin {
    /// Notes where the value at `path`, and all within it that has no mark of its own, was written.
    pub(crate) fn mark(&mut self, path: &[impl AsRef<str>], place: Place) {
        self.marks.insert(key(path), place);
    }

    fn marked(&self, path: &[String]) -> Option<Place> {
        (1..=path.len()).rev().find_map(|length| self.marks.get(&key(&path[..length]))).cloned()
    }

    /// Places an error in the problem.
    pub fn locate(&self, error: &SpecError) -> FileError {
        self.locate_stored(&if self.is_embedded { error.clone().at("problem") } else { error.clone() })
    }

    /// Places an error in the plan or schedule.
    pub fn locate_stored(&self, error: &SpecError) -> FileError {
        let mut located = self.remark(error);
        if let Some(syntax) = self.syntax {
            located.place = syntax.line_of(&self.text, &error.path).map(Place::Line);
        }
        self.complete(located)
    }

    /// Places a warning, where that takes no second reading of the file.
    pub fn remark(&self, warning: &SpecError) -> FileError {
        let place = self.marked(&warning.path);
        let message = if place.is_some() { warning.message.clone() } else { warning.to_string() };
        FileError { file: self.file.clone(), place, ..FileError::new(message) }
    }

    /// Adds the file's name, and quotes the line.
    pub(crate) fn complete(&self, error: FileError) -> FileError {
        let line = match error.place {
            Some(Place::Line(line)) => self.text.lines().nth(line.saturating_sub(1)),
            _ => None,
        };
        let excerpt =
            line.map(|line| shortened(line.trim(), LONGEST_EXCERPT)).filter(|line| !line.is_empty());
        let message = shortened(&error.message, LONGEST_MESSAGE);
        let columns = error.columns.or_else(|| self.columns.clone());
        FileError { file: self.file.clone(), excerpt, message, columns, ..error }
    }
}
