//! A file that is brought to the board, read with all that its author has said of it there.

use std::collections::BTreeMap;
use std::path::Path;

use elbowroom_dispatch::{add_supply, postpone_deadline};
use elbowroom_formats::mending::{CellMend, ShownSheet, shown_sheets};
use elbowroom_formats::{self as formats, Contents, FileError, Format, Place, sheets};
use elbowroom_model::{self as model, Spec};
use serde::{Deserialize, Serialize};

use super::ColumnReading;
use crate::Problem;
use crate::records::Remedy;

/// Stored in the board's database: fields may be added, with defaults, but never changed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Mends {
    /// What headings mean.
    pub columns: BTreeMap<String, String>,
    /// What is written over the file's own cells.
    pub cells: Vec<CellMend>,
    /// In place of a spreadsheet's own.
    pub start: Option<String>,
    /// For a file that has dates and names none.
    pub timezone: Option<String>,
    /// Those that were chosen when it had no plan.
    pub remedies: Vec<StatedRemedy>,
}

/// A [`Remedy`] as it is stored, and written into a problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StatedRemedy {
    text: String,
    /// Each job, with the deadline that it misses and its new one.
    later: Vec<(String, f64, f64)>,
    /// Of what, how much, and when.
    more: Option<(String, u32, Option<[f64; 2]>)>,
}

/// An error or a warning.
#[derive(Clone, Debug, Serialize)]
pub struct Remark {
    /// The cause, and the likely fix.
    pub text: String,
    place: Option<RemarkPlace>,
}

/// As in a [`CellMend`].
#[derive(Clone, Debug, Serialize)]
struct RemarkPlace {
    sheet: String,
    row: usize,
    column: usize,
}

/// What was made of a file. It has an `error` or a `problem`.
#[derive(Default)]
pub struct MendedFile {
    /// Whether it has columns.
    pub is_spreadsheet: bool,
    /// Empty if it cannot be opened at all.
    pub sheets: Vec<ShownSheet>,
    /// How each was read.
    pub columns: Vec<ColumnReading>,
    /// Why it is no problem.
    pub error: Option<Remark>,
    /// What was assumed or left out.
    pub warnings: Vec<Remark>,
    /// With every mend.
    pub problem: Option<Problem>,
    /// Its problem without the time zone and the remedies, for a running day.
    pub as_written: Option<serde_json::Value>,
}

impl StatedRemedy {
    /// For the problem that it was found for.
    pub fn of(Remedy { text, later, more }: &Remedy) -> Self {
        Self {
            text: text.clone(),
            later: later
                .iter()
                .map(|late| (late.job.clone(), late.deadline - late.by, late.deadline))
                .collect(),
            more: more
                .as_ref()
                .map(|more| (more.resource.clone(), more.units.try_into().unwrap_or(u32::MAX), more.period)),
        }
    }

    fn write_into(&self, spec: &mut Spec) -> Result<(), String> {
        self.later
            .iter()
            .try_for_each(|(job, missed, later)| postpone_deadline(spec, job, *missed, *later))?;
        self.more.iter().try_for_each(|(name, amount, period)| add_supply(spec, name, *amount, *period))
    }
}

impl From<String> for Remark {
    fn from(text: String) -> Self {
        Self { text, place: None }
    }
}

impl From<FileError> for Remark {
    fn from(FileError { place, message, .. }: FileError) -> Self {
        let place = place.map(|place| match place {
            Place::Line(row) => RemarkPlace { sheet: String::new(), row, column: 1 },
            Place::Cell { sheet, row, column } => RemarkPlace { sheet, row, column },
        });
        Self { text: message, place }
    }
}

impl MendedFile {
    /// The format is that of the name's extension.
    pub fn read(name: &str, bytes: &[u8], mends: &Mends) -> Self {
        let mut file = Self::default();
        if let Err(error) = file.fill(name, bytes, mends) {
            file.columns = ColumnReading::all(error.columns.as_deref());
            file.error = Some(error.into());
        }
        file
    }

    /// Its problem for a `merge`. Unlike `as_written`, it assumes nothing of what a running day may define.
    ///
    /// # Errors
    /// If it cannot be read even so.
    pub fn to_merge(name: &str, bytes: &[u8], mends: &Mends) -> Result<serde_json::Value, Remark> {
        Ok(serde_json::json!(parse(name, bytes, mends, true)?.spec))
    }

    fn fill(&mut self, name: &str, bytes: &[u8], mends: &Mends) -> Result<(), FileError> {
        let format = Format::of(Path::new(name))?.as_read(bytes);
        self.is_spreadsheet = format.is_spreadsheet();
        // Reading says the same, and better.
        self.sheets = shown_sheets(bytes, format, &mends.cells).unwrap_or_default();
        let Contents { mut spec, stored, warnings, origin, .. } = parse(name, bytes, mends, false)?;
        self.warnings.extend(warnings.into_iter().map(Remark::from));
        if stored.is_some_and(|stored| !stored.is_attachment) {
            self.warn(
                "it holds a plan or a schedule; only its problem is taken, and is planned anew".to_owned(),
            );
        }
        self.as_written = serde_json::to_value(&spec).ok();
        if let Some(zone) =
            mends.timezone.as_ref().filter(|_| spec.start.is_some() && spec.timezone.is_none())
        {
            self.warn(format!("it names no time zone, so its times are taken as those of `{zone}`"));
            spec.timezone = Some(zone.clone());
        }
        mends.remedies.iter().try_for_each(|remedy| remedy.write_into(&mut spec))?;
        let model = model::Problem::build(spec).map_err(|error| origin.locate(&error))?;
        self.warnings.extend(model.warnings.iter().map(|warning| origin.remark(warning).into()));
        self.columns = ColumnReading::all(origin.columns.as_deref());
        self.problem = Some(Problem::new(model, Vec::new()));
        Ok(())
    }

    fn warn(&mut self, text: String) {
        self.warnings.push(text.into());
    }
}

/// A deadline that was picked for a plan is left out.
fn parse(name: &str, bytes: &[u8], mends: &Mends, joins_a_day: bool) -> Result<Contents, FileError> {
    let mut options = sheets::Options {
        start: mends.start.clone(),
        mends: mends.cells.clone(),
        joins_a_day,
        ..Default::default()
    };
    mends.columns.iter().try_for_each(|(heading, meaning)| options.mapping.set(heading, meaning))?;
    let mut contents = formats::parse_with(bytes.to_vec(), Format::of(Path::new(name))?, name, &options)?;
    contents.spec.deadline.take_if(|_| contents.stored.as_ref().is_some_and(|stored| stored.deadline_picked));
    Ok(contents)
}

/// The problem as of this instant, if its work has begun by then and some is still to come. One that states its own
/// present keeps that.
pub fn as_of(problem: &Problem, instant: jiff::Timestamp) -> Option<Problem> {
    let (model, scale) = (problem.model(), &problem.model().timescale);
    let now = scale.ticks_to(instant)?.floor();
    let dates = model
        .tasks
        .iter()
        .flat_map(|task| [task.release, task.promise()])
        .filter(|&date| date < model::NEVER);
    let is_under_way =
        now > 0.0 && dates.max().is_some_and(|last| last as f64 > now) && model.spec.now.is_none();
    if !is_under_way {
        return None;
    }
    problem.edited(|spec| spec.now = Some(scale.write_moment(now))).ok()
}
