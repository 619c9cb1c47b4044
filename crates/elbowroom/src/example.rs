//! The example that `init` writes.

use std::path::Path;

use elbowroom_formats::Format;
use elbowroom_formats::sheets::{Cell, Sheet, problem_sheets, workbook};

use crate::export::{format_of, write_file};
use crate::{Error, Problem, Result};

const EXAMPLE: &str = include_str!("example.yaml");

/// What the comments of the YAML say, for a workbook.
const HELP: &str = include_str!("example_help.tsv");

/// Saves the example problem in the format that the extension names.
///
/// # Errors
/// As [`Problem::save`].
pub fn save_example(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let problem = Problem::from_text(EXAMPLE, "yaml")?;
    match format_of(path)? {
        Format::Yaml => write_file(path, EXAMPLE.as_bytes()),
        Format::Xlsx => {
            let row = |line: &str| line.split('\t').map(|text| Cell::from(Some(text))).collect();
            let rows = HELP.lines().map(row).collect();
            let mut sheets = problem_sheets(problem.stated());
            sheets.push(Sheet::new("Help", &["Sheet", "Column", "What goes there"], 3, rows));
            write_file(path, &workbook::write(&sheets).map_err(Error::Output)?)
        }
        _ => problem.save(path).map(drop),
    }
}
