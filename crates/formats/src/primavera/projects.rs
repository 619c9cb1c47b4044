//! The file's projects, with the options by which P6 schedules them.

use elbowroom_model::Time;
use rustc_hash::{FxHashMap, FxHashSet};

use super::remarks::{Remark, Remarks};
use super::tables::{self, Row, Tables};
use crate::error::Parsed;

/// The calendar in which lags count.
#[derive(Clone, Copy)]
pub(super) enum LagCalendar {
    Predecessor,
    Successor,
    Project,
    Elapsed,
}

const LAG_CALENDARS: [(&str, LagCalendar); 5] = [
    ("rcal_Predecessor", LagCalendar::Predecessor),
    ("rcal_Successor", LagCalendar::Successor),
    ("rcal_ProjDefault", LagCalendar::Project),
    ("rcal_Project", LagCalendar::Project),
    ("rcal_24Hour", LagCalendar::Elapsed),
];

/// What a link means once its successor has started out of sequence.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OutOfSequence {
    /// It holds for the remaining work, and passes through finished work.
    RetainedLogic,
    /// It no longer holds.
    ProgressOverride,
    /// It holds for the remaining work, but ends at finished work.
    ActualDates,
}

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub lag_calendar: LagCalendar,
    pub out_of_sequence: OutOfSequence,
    /// Whether the rest of a start-to-start lag counts from the start of the remaining work, or from the data date.
    pub lags_from_early_start: bool,
    pub uses_expected_finish: bool,
    pub uses_external_dates: bool,
}

pub(super) struct Project<'a> {
    pub row: Row<'a>,
    pub key: String,
    /// P6's Project ID.
    pub code: String,
    pub planned_start: Time,
    pub data_date: Time,
    pub must_finish_by: Option<Time>,
    pub options: Options,
}

pub(super) struct Projects<'a> {
    pub all: Vec<Project<'a>>,
    /// By key. `None` for a project that is left out.
    pub positions: FxHashMap<String, Option<usize>>,
    /// The one data date by which all are planned.
    pub now: Time,
}

impl Options {
    /// With no row, these are P6's defaults.
    fn read(row: Option<Row>) -> Parsed<Self> {
        let flag =
            |field, default| row.map_or(Ok(None), |row| row.flag(field)).map(|flag| flag.unwrap_or(default));
        let out_of_sequence =
            match (flag("sched_progress_override", false)?, flag("sched_retained_logic", true)?) {
                (true, _) => OutOfSequence::ProgressOverride,
                (false, true) => OutOfSequence::RetainedLogic,
                (false, false) => OutOfSequence::ActualDates,
            };
        let lag_calendar =
            row.map_or(Ok(None), |row| row.choice("sched_calendar_on_relationship_lag", &LAG_CALENDARS))?;
        let external = row.and_then(|row| row.key("sched_outer_depend_type"));
        Ok(Self {
            lag_calendar: lag_calendar.unwrap_or(LagCalendar::Predecessor),
            out_of_sequence,
            lags_from_early_start: flag("sched_lag_early_start_flag", true)?,
            uses_expected_finish: flag("sched_use_expect_end_flag", true)?,
            uses_external_dates: !external.is_some_and(|word| word.eq_ignore_ascii_case("SD_None")),
        })
    }
}

impl<'a> Projects<'a> {
    pub fn read(tables: &'a Tables, remarks: &mut Remarks) -> Parsed<Self> {
        let rows = tables.rows("PROJECT", &["proj_id"])?;
        tables::index(&rows, "proj_id")?;
        let options = tables.rows("SCHEDOPTIONS", &[])?;
        let options: FxHashMap<_, _> = options.into_iter().map(|row| (row.key("proj_id"), row)).collect();
        let is_secondary = |row: &Row| {
            row.flag("export_flag") == Ok(Some(false))
                || row.key("orig_proj_id").is_some_and(|key| key != "0")
        };
        let has_primary = !rows.iter().all(is_secondary);
        let (mut all, mut positions, mut codes) = (Vec::new(), FxHashMap::default(), super::Names::default());
        for row in rows {
            let key = row.required_key("proj_id")?;
            let code = row.text("proj_short_name").unwrap_or(&key);
            if has_primary && is_secondary(&row) {
                remarks.add(Remark::ProjectLeftOut, row.line, code);
                positions.insert(key, None);
                continue;
            }
            let (planned_start, data_date) =
                (row.moment("plan_start_date")?, row.moment("last_recalc_date")?);
            let undated = || {
                row.error(format!("the project `{code}` has no `plan_start_date`; give it a planned start"))
            };
            let planned_start = planned_start.or(data_date).ok_or_else(undated)?;
            positions.insert(key.clone(), Some(all.len()));
            all.push(Project {
                row,
                code: codes.claim(code),
                planned_start,
                data_date: data_date.unwrap_or(planned_start),
                must_finish_by: row.moment("plan_end_date")?,
                options: Options::read(options.get(&Some(key.clone())).or(options.get(&None)).copied())?,
                key,
            });
        }
        let now = shared_data_date(tables, &all)?;
        for project in all.iter().filter(|project| project.first_start() < now) {
            remarks.add(Remark::EarlierDataDate, project.row.line, &project.code);
        }
        Ok(Self { all, positions, now })
    }
}

impl Project<'_> {
    /// Work that has not started begins no earlier.
    pub fn first_start(&self) -> Time {
        self.planned_start.max(self.data_date)
    }
}

/// It is at least as late as any project's record of progress. Without progress, the earliest data date will do.
fn shared_data_date(tables: &Tables, projects: &[Project]) -> Parsed<Time> {
    let begun = tables.rows("TASK", &[])?.into_iter().filter(|row| row.text("act_start_date").is_some());
    let begun: FxHashSet<_> = begun.filter_map(|row| row.key("proj_id")).collect();
    let updated = projects.iter().filter(|project| begun.contains(&project.key));
    let data_date = |project: &Project| project.data_date;
    let now = updated.map(data_date).max().or(projects.iter().map(data_date).min());
    now.ok_or_else(|| {
        "the file has no table PROJECT; in P6, export a project, and not only resources or roles".into()
    })
}
