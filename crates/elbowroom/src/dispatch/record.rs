//! Asking the record of finished jobs, and writing it as a workbook.

use std::path::Path;

use elbowroom_dispatch::{Assignment, Moment, Visit, job_of_visit};
use elbowroom_formats::sheets::{Cell, Sheet, workbook};
use elbowroom_model::time::parse_date;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::log_file::{LogReader, open_to_read};
use super::options::DispatchOptions;
use crate::export::write_file;
use crate::{Error, Result};

const SECONDS_IN_A_DAY: f64 = 86_400.0;

/// Which visits are wanted. By default, all.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RecordQuery {
    /// One visit such as `8601/2`, or all that came under an id such as `8601`.
    pub job: Option<String>,
    /// Those that finished at this time or later: a number, or a date by the depot's clocks.
    pub from: Option<String>,
    /// Those that finished by this time. A date alone includes that day.
    pub until: Option<String>,
    /// Only those that were late.
    pub late: bool,
}

impl RecordQuery {
    /// The least and the greatest [`finish_key`] that it allows.
    #[doc(hidden)]
    pub fn period(&self) -> Result<[f64; 2]> {
        let read = |field: &str, written: &Option<String>, is_end: bool| {
            let Some(written) = written else { return Ok(if is_end { f64::MAX } else { f64::MIN }) };
            if let Some(number) = written.trim().parse().ok().filter(|number: &f64| number.is_finite()) {
                return Ok(number);
            }
            let date =
                parse_date(written, None).map_err(|cause| Error::Usage(format!("`{field}`: {cause}")))?;
            let whole_day = if is_end && date.time.is_none() { SECONDS_IN_A_DAY - 1.0 } else { 0.0 };
            Ok(seconds(date.date.to_datetime(date.time.unwrap_or_default())) + whole_day)
        };
        Ok([read("from", &self.from, false)?, read("until", &self.until, true)?])
    }

    /// Collects the visits that `each` gives and this allows.
    #[doc(hidden)]
    pub fn select(&self, each: impl FnOnce(&mut dyn FnMut(&Visit)) -> Result<()>) -> Result<Vec<Visit>> {
        let ([from, until], mut found) = (self.period()?, Vec::new());
        each(&mut |visit| {
            let is_named = self
                .job
                .as_deref()
                .is_none_or(|job| visit.job == job || job_of_visit(&visit.job) == Some(job));
            if is_named
                && (from..=until).contains(&finish_key(visit))
                && (!self.late || visit.status == "late")
            {
                found.push(visit.clone());
            }
        })?;
        Ok(found)
    }
}

/// When a visit finished or, if it was cancelled, was to come: as seconds by the depot's clocks, or else as its number.
pub fn finish_key(visit: &Visit) -> f64 {
    let moment = visit.finish.as_ref().or(visit.release.as_ref());
    moment.map_or(0.0, |moment| local(moment).map_or(moment.at, seconds))
}

fn local(moment: &Moment) -> Option<DateTime> {
    moment.date.as_ref()?.parse().ok()
}

fn seconds(local: DateTime) -> f64 {
    Offset::UTC.to_timestamp(local).map_or(0.0, |instant| instant.as_second() as f64)
}

/// The finished jobs in an event log, in the order in which they were recorded.
///
/// # Errors
/// [`Error::Input`] if the file is no log, or [`Error::Usage`] for a time that cannot be read.
pub fn read_record(log: impl AsRef<Path>, query: &RecordQuery) -> Result<Vec<Visit>> {
    let file = open_to_read(log.as_ref())?;
    let mut reader = LogReader::new(&file, log.as_ref())?;
    let replay = reader.resume(None, &DispatchOptions::default(), &mut |_, _| {})?;
    let replay = replay.ok_or_else(|| reader.empty_error())?;
    query.select(|visit| reader.record(&replay.day, visit))
}

/// Writes visits as an `.xlsx` workbook, with a sheet each for jobs, tasks, who did what, and waits.
///
/// # Errors
/// [`Error::Output`] if the file cannot be written.
pub fn save_record(visits: &[Visit], path: impl AsRef<Path>) -> Result<()> {
    write_file(path.as_ref(), &record_workbook(visits)?)
}

/// The bytes of that workbook.
pub fn record_workbook(visits: &[Visit]) -> Result<Vec<u8>> {
    workbook::write(&[jobs(visits), tasks(visits), stints(visits), waits(visits)]).map_err(Error::Output)
}

/// Where there are dates, a heading says that lengths are minutes.
fn in_unit(heading: &str, visits: &[Visit]) -> String {
    let has_dates = visits.iter().flat_map(|visit| &visit.release).any(|moment| moment.date.is_some());
    if has_dates { format!("{heading} (min)") } else { heading.to_owned() }
}

fn time<'m>(moment: impl Into<Option<&'m Moment>>) -> Cell {
    moment.into().map_or(Cell::Empty, |moment| local(moment).map_or(Cell::Number(moment.at), Cell::Moment))
}

fn length(number: f64) -> Cell {
    Cell::Number((number * 10.0).round() / 10.0)
}

fn text(text: &str) -> Cell {
    Some(text).into()
}

fn units(assigned: &[Assignment]) -> Cell {
    let name = |one: &Assignment| match (one.person.as_ref().or(one.name.as_ref()), one.unit) {
        (Some(name), _) => name.clone(),
        (None, number) => format!("{} {}", one.resource, number.unwrap_or(1)),
    };
    text(&assigned.iter().map(name).collect::<Vec<_>>().join(", "))
}

fn meta(meta: &Option<serde_json::Value>) -> Cell {
    meta.as_ref().map(ToString::to_string).into()
}

fn jobs(visits: &[Visit]) -> Sheet {
    let late_by = in_unit("Late by", visits);
    let headings = [
        "Job",
        "Status",
        "Name",
        "Release",
        "Deadline",
        "Planned start",
        "Start",
        "Planned finish",
        "Finish",
        &late_by,
        "Longest wait",
        "Held",
        "Meta",
        "Missed",
        "Deadline was",
    ];
    let row = |visit: &Visit| {
        let times = [
            &visit.release,
            &visit.deadline,
            &visit.planned_start,
            &visit.start,
            &visit.planned_finish,
            &visit.finish,
        ];
        let longest = visit.waits.iter().max_by(|one, other| one.length.total_cmp(&other.length));
        let longest =
            longest.filter(|_| visit.status == "late").map(|wait| format!("{}: {}", wait.task, wait.cause));
        let mut row =
            vec![text(&visit.job), text(&visit.status.replace('_', " ")), visit.name.clone().into()];
        row.extend(times.map(|moment| time(moment.as_ref())));
        row.extend([length(visit.late_by), longest.into(), units(&visit.holds), meta(&visit.meta)]);
        row.extend([visit.missed.clone().into(), visit.deadline_picked.then_some("picked").into()]);
        row
    };
    Sheet::new("Jobs", &headings, 2, visits.iter().map(row).collect())
}

fn tasks(visits: &[Visit]) -> Sheet {
    let [duration, worked] = ["Stated", "Worked"].map(|heading| in_unit(heading, visits));
    let headings = [
        "Job",
        "Task",
        "Status",
        "Name",
        "Planned start",
        "Start",
        "Planned end",
        "End",
        &duration,
        &worked,
        "People",
        "Equipment",
        "Notes",
        "Meta",
    ];
    let mut rows = Vec::new();
    for (visit, task) in visits.iter().flat_map(|visit| visit.tasks.iter().map(move |task| (visit, task))) {
        let mut people = Vec::new();
        for person in task.stints.iter().flat_map(|stint| &stint.people) {
            people.extend((!people.contains(person)).then(|| person.clone()));
        }
        let mut row = vec![text(&visit.job), text(&task.id), text(&task.status), task.name.clone().into()];
        row.extend(
            [&task.planned_start, &task.start, &task.planned_end, &task.end]
                .map(|moment| time(moment.as_ref())),
        );
        row.extend([
            length(task.duration),
            length(task.worked),
            text(&people.join(", ")),
            units(&task.units),
        ]);
        row.extend([text(&task.notes.join("; ")), meta(&task.meta)]);
        rows.push(row);
    }
    Sheet::new("Tasks", &headings, 3, rows)
}

fn stints(visits: &[Visit]) -> Sheet {
    let mut rows = Vec::new();
    for (visit, task) in visits.iter().flat_map(|visit| visit.tasks.iter().map(move |task| (visit, task))) {
        for stint in &task.stints {
            let row = |person: &String| {
                vec![text(person), text(&visit.job), text(&task.id), time(&stint.start), time(&stint.end)]
            };
            rows.extend(stint.people.iter().map(row));
        }
    }
    Sheet::new("Who did what", &["Person", "Job", "Task", "Start", "End"], 5, rows)
}

fn waits(visits: &[Visit]) -> Sheet {
    let headings =
        ["Job", "Status", "Task", "Cause", "Start", "End", &in_unit("Length", visits), "For", "Behind"];
    let mut rows = Vec::new();
    for (visit, wait) in visits.iter().flat_map(|visit| visit.waits.iter().map(move |wait| (visit, wait))) {
        let mut row = vec![
            text(&visit.job),
            text(&visit.status.replace('_', " ")),
            text(&wait.task),
            text(&wait.cause),
        ];
        row.extend([
            time(&wait.start),
            time(&wait.end),
            length(wait.length),
            wait.resource.clone().into(),
            wait.behind.clone().into(),
        ]);
        rows.push(row);
    }
    Sheet::new("Waits", &headings, 7, rows)
}
