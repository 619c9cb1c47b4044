//! The one entry to every reader.

use std::path::Path;

use crate::benchmarks::job_shop::{self, Layout};
use crate::contents::{Contents, Origin};
use crate::error::{FileError, Parsed};
use crate::format::Format;
use crate::mending::{mended_grids, mended_text};
use crate::text::decode;
use crate::{benchmarks, files, native, primavera, project, sheets, tms};

/// Reads a file in the format that its extension names.
pub fn read(path: &Path, options: &sheets::Options) -> Parsed<Contents> {
    let file = path.display().to_string();
    let named = |message| FileError { file: file.clone(), ..FileError::new(message) };
    let bytes = files::read_bytes(path).map_err(named)?;
    // A pipe has no extension, and JSON is the one format that shows itself at once.
    let is_json = path.extension().is_none() && bytes.trim_ascii_start().starts_with(b"{");
    parse_with(bytes, if is_json { Format::Json } else { Format::of(path).map_err(named)? }, &file, options)
}

/// Whether a `.txt` file holds a job shop, and not a task list or a note.
pub fn is_job_shop(path: &Path) -> bool {
    files::read_bytes(path).is_ok_and(|bytes| Format::Text.as_read(&bytes) == Format::Text)
}

/// Reads the bytes of a file called `file`.
pub fn parse(bytes: Vec<u8>, format: Format, file: &str) -> Parsed<Contents> {
    parse_with(bytes, format, file, &sheets::Options::default())
}

/// The same, with what the user says of a spreadsheet.
pub fn parse_with(
    mut bytes: Vec<u8>,
    format: Format,
    file: &str,
    options: &sheets::Options,
) -> Parsed<Contents> {
    let format = format.as_read(&bytes);
    let mut bare = Origin { file: file.to_owned(), ..Origin::default() };
    let mut assumed = None;
    if format == Format::Primavera {
        primavera::remove_zeros(&mut bytes);
    }
    let parsed = if format.is_workbook() {
        let mut warnings = Vec::new();
        sheets::workbook::grids(&bytes, &mut warnings)
            .and_then(|grids| sheets::read(&mended_grids(grids, &options.mends), options, warnings))
    } else {
        decode(&bytes).and_then(|(text, warning)| {
            drop(bytes);
            bare.text = if format.is_spreadsheet() { text } else { mended_text(text, &options.mends) };
            assumed = warning;
            parse_text(&bare.text, format, options)
        })
    };
    let mut contents = parsed.map_err(|error| bare.complete(error))?;
    contents.warnings.extend(assumed.map(FileError::new));
    if !format.is_spreadsheet() && (options.start.is_some() || options.mapping.entries().next().is_some()) {
        contents
            .warnings
            .push("this is no spreadsheet, so a mapping of columns or a start is not used".into());
    }
    contents.origin.is_interpreted =
        format.is_spreadsheet() || matches!(format, Format::Project | Format::Primavera);
    for warning in &mut contents.warnings {
        warning.file.clone_from(&bare.file);
    }
    (contents.origin.file, contents.origin.text) = (bare.file, bare.text);
    Ok(contents)
}

fn parse_text(text: &str, format: Format, options: &sheets::Options) -> Parsed<Contents> {
    match format {
        _ if text.trim().is_empty() => Err(FileError::new("the file is empty")),
        Format::Yaml => native::read(text, native::Syntax::Yaml),
        Format::Json => native::read(text, native::Syntax::Json),
        Format::Tms => tms::read(text),
        Format::Csv | Format::Tsv => {
            sheets::read(&mended_grids(sheets::csv::grids(text)?, &options.mends), options, Vec::new())
        }
        Format::Project => project::read(text),
        Format::Primavera => primavera::read(text),
        Format::ProGen => benchmarks::progen(text),
        Format::Patterson => benchmarks::patterson(text),
        Format::ProGenMax => benchmarks::progen_max(text),
        Format::MiniZinc => benchmarks::minizinc(text),
        Format::JobShop => job_shop::read(text, Layout::Classic),
        Format::FlexibleJobShop => job_shop::read(text, Layout::Flexible),
        Format::Text => job_shop::read_either(text),
        _ => Err(format!("`.{}` files are written, but not read", format.extension()).into()),
    }
}
