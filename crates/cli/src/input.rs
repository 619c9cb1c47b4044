//! Reading a command's input, and telling what was understood of it.

use std::path::{Path, PathBuf};

use elbowroom::{ColumnMapping, Document, Error, Problem, ReadOptions, Result, internal};

use crate::context::{tell, warn};
use crate::outputs;

/// What the user says of a spreadsheet.
#[derive(clap::Args)]
pub struct SheetFlags {
    /// What a heading means, as in 'Dauer=duration (h)' or 'Notes=ignore'. It can be repeated
    #[arg(long, value_name = "HEADING=MEANING", help_heading = "Spreadsheets")]
    column: Vec<String>,
    /// Use a mapping of columns that was saved. A --column overrides it
    #[arg(long, value_name = "FILE", help_heading = "Spreadsheets")]
    columns: Option<PathBuf>,
}

/// The same for a command that reads one file.
#[derive(clap::Args)]
pub struct InputFlags {
    #[command(flatten)]
    sheets: SheetFlags,
    /// Save the mapping, with the columns that were recognised by their values, as .json
    #[arg(long, value_name = "FILE", help_heading = "Spreadsheets")]
    save_columns: Option<PathBuf>,
    /// When work may begin, in place of the sheet's setting Start
    #[arg(long, value_name = "DATE", help_heading = "Spreadsheets")]
    start: Option<String>,
}

impl SheetFlags {
    pub fn options(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        options.columns = self.columns.as_ref().map(ColumnMapping::read).transpose()?.unwrap_or_default();
        for pair in &self.column {
            let wrong = || {
                Error::Usage(format!(
                    "--column takes a heading and its meaning, as in 'Dauer=duration', not `{pair}`"
                ))
            };
            let (heading, meaning) = pair.rsplit_once('=').ok_or_else(wrong)?;
            options.columns.set(heading, meaning)?;
        }
        Ok(options)
    }
}

impl InputFlags {
    pub fn problem(&self, path: &Path) -> Result<Problem> {
        self.read(path, |options| Problem::read_with(path, options), |problem| problem)
    }

    pub fn document(&self, path: &Path) -> Result<Document> {
        self.read(path, |options| Document::read_with(path, options), Document::problem)
    }

    pub fn document_even_if_empty(&self, path: &Path) -> Result<Document> {
        self.read(path, |options| internal::read_even_if_empty(path, options), Document::problem)
    }

    fn read<T>(
        &self,
        path: &Path,
        read: impl FnOnce(&ReadOptions) -> Result<T>,
        problem_of: fn(&T) -> &Problem,
    ) -> Result<T> {
        let mut options = self.sheets.options()?;
        options.start.clone_from(&self.start);
        if let Some(output) = &self.save_columns {
            outputs::check_kind(output, &["json"], &[path.to_owned()])?;
        }
        let content = read(&options)?;
        tell_of(problem_of(&content));
        if let Some(output) = &self.save_columns {
            options.columns.keep(&problem_of(&content).understood().columns);
            options.columns.save(output)?;
            tell(&format!("Saved the mapping of columns as {}.", output.display()));
        }
        Ok(content)
    }
}

/// Shows what was assumed in reading a problem, and what was understood of a file that is not our own.
pub fn tell_of(problem: &Problem) {
    warn(problem.warnings());
    if internal::is_interpreted(problem) {
        tell(&problem.understood().text);
    }
}

pub fn read_document(path: &Path) -> Result<Document> {
    Document::read(path).inspect(|document| tell_of(document.problem()))
}
