//! Scenarios as files. JSON holds all of a scenario, and CSV its durations: a column for each task.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Parsed;
use crate::sheets::{Cell, Sheet, csv};
use crate::{FileError, Place, read_text};

/// The `format` of a file of scenarios.
pub const FORMAT: &str = "elbowroom-scenarios/1";

/// The most durations in one file.
pub const MOST_DURATIONS: usize = 10_000_000;

/// The heading of the column that only names the rows. Pandas puts that first, with no heading.
const ROW_HEADING: &str = "scenario";

/// Times are numbers in the problem's own unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScenarioFile {
    pub format: Option<String>,
    pub tasks: Vec<String>,
    pub scenarios: Vec<WrittenScenario>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenScenario {
    /// The working time of each of the file's `tasks`.
    pub durations: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<WrittenArrival>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outages: Vec<WrittenOutage>,
}

/// A job that comes late.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenArrival {
    pub job: String,
    pub at: f64,
}

/// A unit that starts no task, or a person who is away.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenOutage {
    /// A resource, or a person.
    pub resource: String,
    /// Counted from 1. A person has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<u32>,
    pub from: f64,
    pub until: f64,
}

/// Whether a name or an extension stands for CSV, and not for JSON.
///
/// # Errors
/// If it is neither.
pub fn is_csv(path: &Path) -> Result<bool, String> {
    let extension = path.extension().map(|end| end.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        Some("csv" | "tsv") => Ok(true),
        Some("json") => Ok(false),
        _ => Err("scenarios are kept in a .csv or a .json file".to_owned()),
    }
}

impl ScenarioFile {
    /// # Errors
    /// With the line or the cell.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let read = || {
            let (is_csv, text) = (is_csv(path)?, read_text(path)?);
            if is_csv { Self::from_csv(&text) } else { Self::from_json(&text) }
        };
        read().map_err(|error| FileError { file: path.display().to_string(), ..error })
    }

    /// # Errors
    /// With the line.
    pub fn from_json(text: &str) -> Result<Self, FileError> {
        let file: Self = serde_json::from_str(text).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            FileError::on_line(
                error.line().max(1),
                format!("{cause}; scenarios have `tasks` and `scenarios`"),
            )
        })?;
        match file.format.as_deref() {
            None | Some(FORMAT) => Ok(file),
            Some(other) => Err(format!("this version reads `{FORMAT}`, not `{other}`").into()),
        }
    }

    fn from_csv(text: &str) -> Parsed<Self> {
        let grid = csv::grid(text)?;
        let Some(((_, headings), rows)) = grid.rows.split_first() else {
            return Err(
                "it is empty; give a row of task ids, and a row of durations for each scenario".into()
            );
        };
        let names_rows = headings.iter().position(|heading| heading.eq_ignore_ascii_case(ROW_HEADING));
        let has_heading = |column: usize| headings.get(column).is_some_and(|heading| !heading.is_empty());
        let columns = (0..headings.len()).filter(|&column| has_heading(column) && Some(column) != names_rows);
        let scenario = |(line, cells): &(usize, Vec<String>)| {
            let fault = |column: usize, message: String| FileError {
                place: Some(Place::Cell { sheet: String::new(), row: *line, column: column + 1 }),
                ..FileError::new(message)
            };
            if let Some(column) =
                (1..cells.len()).find(|&column| !has_heading(column) && !cells[column].is_empty())
            {
                return Err(fault(column, "this column has no task's id above it".to_owned()));
            }
            let duration = |column: usize| {
                let cell = cells.get(column).map_or("", String::as_str);
                let number =
                    if grid.separator == Some(b',') { cell.parse() } else { cell.replace(',', ".").parse() };
                number.ok().filter(|number: &f64| number.is_finite() && *number >= 0.0).ok_or_else(|| {
                    fault(
                        column,
                        format!(
                            "expected the duration of `{}`, a number that is 0 or more",
                            headings[column]
                        ),
                    )
                })
            };
            Ok(WrittenScenario {
                durations: columns.clone().map(duration).collect::<Parsed<_>>()?,
                ..Default::default()
            })
        };
        let scenarios = rows.iter().map(scenario).collect::<Parsed<_>>()?;
        Ok(Self { format: None, tasks: columns.map(|column| headings[column].clone()).collect(), scenarios })
    }

    /// # Errors
    /// If some scenario has more than durations.
    pub fn to_csv(&self) -> Result<Vec<u8>, String> {
        if self.scenarios.iter().any(|own| !own.arrivals.is_empty() || !own.outages.is_empty()) {
            return Err(
                "these scenarios have late arrivals or breakdowns, which only a .json file holds".to_owned()
            );
        }
        let headings: Vec<_> =
            [ROW_HEADING].into_iter().chain(self.tasks.iter().map(String::as_str)).collect();
        let row = |(number, scenario): (u32, &WrittenScenario)| {
            [f64::from(number)]
                .into_iter()
                .chain(scenario.durations.iter().copied())
                .map(Cell::Number)
                .collect()
        };
        let rows = (1..).zip(&self.scenarios).map(row).collect();
        Ok(csv::write(&[Sheet::new("", &headings, headings.len(), rows)], b','))
    }
}
