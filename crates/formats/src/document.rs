//! The one entry to every reader.

use std::path::Path;

use elbowroom_model::{Problem, Spec, SpecError};
use rustc_hash::FxHashMap;

use crate::error::Parsed;
use crate::stored::Stored;
use crate::text::{decode, shortened};
use crate::{FileError, Format, Place, benchmarks, files, native, project, sheets, tms};

/// What a file holds, not yet checked.
#[derive(Debug, Default)]
pub struct Document {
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
    file: String,
    text: String,
    /// A native document is searched for the path; the other readers leave marks.
    pub(crate) syntax: Option<native::Syntax>,
    /// Whether the problem stands under the key `problem`.
    pub(crate) is_embedded: bool,
    marks: FxHashMap<String, Place>,
}

/// Reads a file in the format that its extension names.
pub fn read(path: &Path) -> Parsed<Document> {
    let file = path.display().to_string();
    let named = |message| FileError { file: file.clone(), ..FileError::new(message) };
    let bytes = files::read_bytes(path).map_err(named)?;
    // A pipe has no extension, and JSON is the one format that shows itself at once.
    let is_json = path.extension().is_none() && bytes.trim_ascii_start().starts_with(b"{");
    parse(bytes, if is_json { Format::Json } else { Format::of(path).map_err(named)? }, &file)
}

/// Reads and checks a problem, and drops the warnings.
pub fn read_problem(path: &Path) -> Parsed<Problem> {
    let Document { spec, origin, .. } = read(path)?;
    Problem::build(spec).map_err(|error| origin.locate(&error))
}

/// Reads the bytes of a file called `file`.
pub fn parse(bytes: Vec<u8>, format: Format, file: &str) -> Parsed<Document> {
    let mut bare = Origin { file: file.to_owned(), ..Origin::default() };
    let mut assumed = None;
    let parsed = if matches!(format, Format::Xlsx | Format::Ods) {
        let mut warnings = Vec::new();
        sheets::workbook::grids(&bytes, &mut warnings).and_then(|grids| sheets::read(&grids, warnings))
    } else {
        decode(bytes).and_then(|(text, warning)| {
            (bare.text, assumed) = (text, warning);
            parse_text(&bare.text, format)
        })
    };
    let mut document = parsed.map_err(|error| bare.complete(error))?;
    document.warnings.extend(assumed.map(FileError::new));
    document.warnings.iter_mut().for_each(|warning| warning.file.clone_from(&bare.file));
    (document.origin.file, document.origin.text) = (bare.file, bare.text);
    Ok(document)
}

fn parse_text(text: &str, format: Format) -> Parsed<Document> {
    match format {
        Format::Yaml => native::read(text, native::Syntax::Yaml),
        Format::Json => native::read(text, native::Syntax::Json),
        Format::Tms => tms::read(text),
        Format::Csv => sheets::read(&sheets::csv::grids(text)?, Vec::new()),
        Format::Project => project::read(text),
        Format::ProGen => benchmarks::progen(text),
        Format::Patterson => benchmarks::patterson(text),
        Format::ProGenMax => benchmarks::progen_max(text),
        Format::MiniZinc => benchmarks::minizinc(text),
        _ => Err(format!("`.{}` files are written, but not read", format.extension()).into()),
    }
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
            located.place = native::line_of(&self.text, syntax, &error.path).map(Place::Line);
        }
        self.complete(located)
    }

    /// Places a warning, where that takes no second reading of the file.
    pub fn remark(&self, warning: &SpecError) -> FileError {
        let place = self.marked(&warning.path);
        let message = if place.is_some() { warning.message.clone() } else { warning.to_string() };
        FileError { file: self.file.clone(), place, message, excerpt: None }
    }

    fn complete(&self, error: FileError) -> FileError {
        let line = match error.place {
            Some(Place::Line(line)) => self.text.lines().nth(line.saturating_sub(1)),
            _ => None,
        };
        let excerpt = line.map(|line| shortened(line.trim(), 100)).filter(|line| !line.is_empty());
        FileError { file: self.file.clone(), excerpt, message: shortened(&error.message, 1000), ..error }
    }
}
