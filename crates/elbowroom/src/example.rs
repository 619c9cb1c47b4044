//! The example that `init` writes, and the one that the board begins with.

use std::path::Path;

use elbowroom_formats::Format;
use elbowroom_formats::sheets::{Cell, Sheet, problem_sheets, workbook};
use elbowroom_model::Timescale;

use crate::export::{format_of, write_file};
use crate::{Error, Problem, Result};

const EXAMPLE: &str = include_str!("example.yaml");

const RUNNING_EXAMPLE: &str = include_str!("running_example.yaml");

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

/// A busy depot as a workbook. Its first trains come `minutes` after the midnight of a `date` in a `timezone`.
///
/// # Errors
/// [`Error::Usage`] for a date or a time zone that cannot be read.
pub fn example_from(date: &str, timezone: &str, minutes: f64) -> Result<Vec<u8>> {
    let mut spec = Problem::from_text(RUNNING_EXAMPLE, "yaml")?.stated().clone();
    (spec.start, spec.timezone) = (Some(format!("{date} 00:00")), Some(timezone.to_owned()));
    let scale = Timescale::of(&spec).map_err(|error| Error::Usage(error.to_string()))?;
    for date in spec.jobs.values_mut().flat_map(|job| [&mut job.release, &mut job.deadline]).flatten() {
        *date = scale.write_moment(scale.moment(date).map_err(Error::Usage)? + scale.ticks(minutes));
    }
    workbook::write(&problem_sheets(&spec)).map_err(Error::Output)
}
