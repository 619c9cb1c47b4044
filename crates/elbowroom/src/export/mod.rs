//! Writes a problem, a plan or a schedule in the format that a name asks for.

use std::path::Path;

use elbowroom_formats::native::{self, Syntax};
use elbowroom_formats::{Format, tms, write_atomically};

use crate::document::Answer;
use crate::{Document, Error, MilpModel, Result, Table};

/// The options of [`Document::save`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// Write only the problem of a plan or a schedule.
    pub problem: bool,
    /// For `.lp` and `.mps`.
    pub model: MilpModel,
    /// For a plan or a schedule as `.csv`.
    pub table: Table,
    /// For `.ics`: only this person's roster.
    pub person: Option<String>,
}

/// The bytes of a file, and warnings of what they leave out.
type Exported = (Vec<u8>, Vec<String>);

impl Document {
    /// Writes the format that the extension names, and returns warnings of what that format leaves out.
    ///
    /// # Errors
    /// [`Error::Usage`] if the format cannot hold the document, [`Error::Unsafe`] for a plan with faults, or
    /// [`Error::Output`].
    pub fn save(&self, path: impl AsRef<Path>, options: &SaveOptions) -> Result<Vec<String>> {
        let path = path.as_ref();
        let (bytes, warnings) = self.export(format_of(path)?, options)?;
        write_file(path, &bytes).map(|()| warnings)
    }

    /// What [`Self::save`] would write to a file with this extension, and its warnings.
    ///
    /// # Errors
    /// As [`Self::save`].
    pub fn to_bytes(&self, format: &str, options: &SaveOptions) -> Result<(Vec<u8>, Vec<String>)> {
        self.export(Format::named(format).map_err(Error::Usage)?, options)
    }

    fn export(&self, format: Format, options: &SaveOptions) -> Result<Exported> {
        match &self.answer {
            Answer::None => self.write(format, options),
            _ if options.problem => Self::from(&self.stated_problem()?).write(format, options),
            Answer::Arcs(arcs) if arcs.is_attachment && format != Format::Tms => {
                let (bytes, mut warnings) = Self::from(self.problem()).write(format, options)?;
                warnings.push("the `S` records are no part of the problem, and are left out".to_owned());
                Ok((bytes, warnings))
            }
            Answer::Arcs(arcs) if !arcs.is_attachment => Self::from(&self.plan()?).write(format, options),
            Answer::Starts(_) => Self::from(&self.schedule()?).write(format, options),
            _ => self.write(format, options),
        }
    }

    fn write(&self, format: Format, _options: &SaveOptions) -> Result<Exported> {
        let problem = self.problem().model();
        let text = |(text, warnings): (String, Vec<String>)| (text.into_bytes(), warnings);
        let posted = self.arcs().map_or(&[][..], |plan| &plan.posted);
        let written = match format {
            Format::Json => Ok(self.native(Syntax::Json)),
            Format::Yaml => Ok(self.native(Syntax::Yaml)),
            Format::Tms => tms::write(problem, posted).map(text),
            _ => Err(only_read(format)),
        };
        written.map_err(Error::Usage)
    }

    fn native(&self, syntax: Syntax) -> Exported {
        let text = match &self.answer {
            Answer::Plan(plan) => native::write(plan, syntax),
            Answer::Schedule(schedule) => native::write(schedule, syntax),
            _ => native::write(self.problem(), syntax),
        };
        (text.into_bytes(), Vec::new())
    }
}

fn only_read(format: Format) -> String {
    let extension = format.extension();
    format!(
        "`.{extension}` is read, but not written; use .yaml, .json, .xlsx, .csv, .xml, .tms, .lp, .mps or .ics"
    )
}

fn format_of(path: &Path) -> Result<Format> {
    match Format::of(path).map_err(|cause| Error::Usage(format!("{}: {cause}", path.display())))? {
        format
        @ (Format::Ods | Format::ProGen | Format::ProGenMax | Format::Patterson | Format::MiniZinc) => {
            Err(Error::Usage(only_read(format)))
        }
        format => Ok(format),
    }
}

/// Finds, before a long search, the faults of a name that would make saving its result fail.
///
/// # Errors
/// For a format that is not written, or a folder that does not exist.
pub fn check_output(path: &Path) -> Result<()> {
    format_of(path)?;
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(Error::Output(format!(
            "cannot write {}: there is no folder {}",
            path.display(),
            folder.display()
        ))),
        None => Ok(()),
    }
}

/// Replaces a file in one step.
///
/// # Errors
/// [`Error::Output`].
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, bytes)
        .map_err(|error| Error::Output(format!("cannot write {}: {error}", path.display())))
}
