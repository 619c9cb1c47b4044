//! Reading and saving a problem, a plan or a schedule. Each goes through a [`Document`].

use std::path::Path;

use crate::{Document, Plan, Problem, Result, SaveOptions, Schedule};

impl Problem {
    /// Reads a file in the format that its extension names. Of a plan or a schedule, only the problem is kept.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), with the place and the likely fix.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Document::read(path)?.stated_problem()
    }

    /// Reads text in the format of the given extension, such as `yaml`, `json` or `csv`.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), or [`Error::Usage`](crate::Error::Usage) for an unknown format.
    pub fn from_text(text: &str, format: &str) -> Result<Self> {
        Document::from_bytes(text, format)?.stated_problem()
    }

    /// Writes the format that the extension names, and returns warnings of what that format leaves out.
    ///
    /// # Errors
    /// As [`Document::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        Document::from(self).save(path, &SaveOptions::default())
    }
}

impl Plan {
    /// Reads a plan file, or a TMS file with `S` records. Its figures are worked out again, never trusted.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for a bad file, [`Error::Usage`](crate::Error::Usage) if it holds no plan, or [`Error::Unsafe`](crate::Error::Unsafe).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Document::read(path)?.plan()
    }

    /// Reads what [`Self::to_json`] wrote, or the same in the format of another extension.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn from_text(text: &str, format: &str) -> Result<Self> {
        Document::from_bytes(text, format)?.plan()
    }

    /// Writes the format that the extension names, and returns warnings of what that format leaves out.
    ///
    /// # Errors
    /// As [`Document::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        Document::from(self).save(path, &SaveOptions::default())
    }
}

impl Schedule {
    /// Reads a schedule file. It is checked and measured again; that it was optimal is not taken on trust.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for a bad file, [`Error::Usage`](crate::Error::Usage) if it holds no
    /// schedule, or [`Error::Unsafe`](crate::Error::Unsafe).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Document::read(path)?.schedule()
    }

    /// Reads what [`Self::to_json`] wrote, or the same in the format of another extension.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn from_text(text: &str, format: &str) -> Result<Self> {
        Document::from_bytes(text, format)?.schedule()
    }

    /// Writes the format that the extension names, and returns warnings of what that format leaves out.
    ///
    /// # Errors
    /// As [`Document::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        Document::from(self).save(path, &SaveOptions::default())
    }
}
