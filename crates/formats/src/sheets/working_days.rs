//! The calendar of a sheet that has none. Without one, three days of work would pass in each day.

use elbowroom_model::Spec;
use elbowroom_model::spec::{self, Scalar, Task};
use elbowroom_model::time::{Length, parse_date, parse_length};
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::assume::{parts, times, values};
use super::cells::leaves;
use super::tables::Table;
use super::week::{MINUTES_A_DAY, USUAL_DAY, Week, beginning};
use crate::FileError;

const WORKING_WEEK: &str = "working week";
const AT_ALL_TIMES: &str = "at all times";

/// Whether any duration or lag counts in working days.
pub(super) fn counts_days(tables: &[Table]) -> bool {
    let has_days = |text: &str| parse_length(text).is_some_and(|length| length.days != 0.0);
    let lags =
        |link: spec::Link| [link.min, link.max].into_iter().flatten().any(|lag| has_days(&lag.to_string()));
    let records = tables.iter().flat_map(|table| &table.records);
    let mut links =
        records.filter_map(|record| record.fields.get("after")).flat_map(parts).filter_map(Value::as_str);
    // The interval of a job and the gaps of a split are elapsed time.
    let lengths =
        times(tables).filter(|&(_, key, ..)| key != "every").flat_map(|(.., value, _)| parts(value));
    let of_splits = values(tables, "split").flat_map(|(_, split)| [&split["min_part"], &split["max_part"]]);
    lengths.chain(of_splits).filter_map(Value::as_str).any(has_days)
        || links.any(|text| spec::Link::readings(text).any(lags))
}

/// The minutes of a working day, as a setting gives them.
pub(super) fn day_length(setting: Option<String>) -> f64 {
    let stated = setting.and_then(|text| parse_length(&text)).map(|length| length.minutes);
    stated.filter(|minutes| (1.0..=MINUTES_A_DAY).contains(minutes)).unwrap_or(USUAL_DAY)
}

/// `of_dates` is the week that the sheet's own dates follow, if they show one.
pub(super) fn assume(
    spec: &mut Spec,
    counts_days: bool,
    of_dates: Option<Week>,
    warnings: &mut Vec<FileError>,
) {
    let Some(start) = spec.start.clone().filter(|_| counts_days || of_dates.is_some()) else { return };
    let is_of_dates = of_dates.is_some();
    let week = of_dates.unwrap_or_else(|| {
        let start = parse_date(&start, spec.date_order)
            .ok()
            .and_then(|start| Some(start.date.to_datetime(start.time?)));
        match day_length(spec.working_day.as_ref().map(ToString::to_string)) {
            MINUTES_A_DAY => Week::round_the_clock(),
            length => Week::unbroken(5, beginning(start), length),
        }
    });
    if counts_days && spec.working_day.is_none() {
        let day = format!("{}h", week.day_length() / 60.0);
        warnings.push(
            format!("a day of work is taken to be {day}; the setting `Working day` changes that").into(),
        );
        spec.working_day = Some(Scalar::from(day.as_str()));
    }
    // A file that Elbowroom wrote states all that there is.
    if week == Week::round_the_clock()
        || spec.format.is_some()
        || spec.calendar.is_some()
        || spec.calendars.contains_key(WORKING_WEEK)
    {
        return;
    }
    let hours = week.hours();
    let warning = if spec.calendars.is_empty() {
        for_all_work(spec);
        let cause = if is_of_dates {
            "going by the sheet's dates"
        } else {
            "since durations or lags count working days"
        };
        format!(
            "there is no calendar, so work is taken to run {hours}, {cause}; a table `Calendars` and the setting `Calendar` change that"
        )
    } else if for_days_off_calendars(spec) {
        format!(
            "tasks that count working days, and need nothing with a calendar, are taken to run {hours}; a column `Calendar` changes that"
        )
    } else {
        return;
    };
    spec.calendars.insert(
        WORKING_WEEK.to_owned(),
        spec::Calendar { hours: [hours].into_iter().collect(), ..Default::default() },
    );
    warnings.push(warning.into());
}

fn has_length(task: &Task, test: fn(Length) -> bool) -> bool {
    let Ok(lengths) = serde_json::to_value([&task.duration, &task.effort]) else { return false };
    leaves(&lengths).into_iter().filter_map(Value::as_str).filter_map(parse_length).any(test)
}

fn for_all_work(spec: &mut Spec) {
    spec.calendar = Some(WORKING_WEEK.to_owned());
    let mut has_elapsed = false;
    spec.visit_tasks_mut(|task| {
        if has_length(task, |length| length.is_elapsed) {
            (task.calendar, has_elapsed) = (Some(AT_ALL_TIMES.to_owned()), true);
        }
    });
    if has_elapsed {
        spec.calendars.insert(AT_ALL_TIMES.to_owned(), spec::Calendar::default());
    }
}

/// Says whether there are any such tasks.
fn for_days_off_calendars(spec: &mut Spec) -> bool {
    let mut on_calendars = FxHashSet::default();
    for (name, person) in spec.people.iter().filter(|(_, person)| person.calendar.is_some()) {
        on_calendars.extend(person.skills.iter().map(|skill| skill.name()).chain([name]).cloned());
    }
    for (name, resource) in spec.resources.iter() {
        let details = resource.details();
        if details.calendar.is_some() || details.entries().iter().any(|entry| entry.calendar.is_some()) {
            on_calendars.insert(name.clone());
        }
    }
    // A job's calendar also holds for the routine that it follows.
    let routines_have_calendars =
        spec.jobs.values().any(|job| job.routine.is_some() && job.calendar.is_some());
    let routines = spec.routines.values_mut().filter(|_| !routines_have_calendars);
    let of_jobs = spec
        .jobs
        .values_mut()
        .filter(|job| job.calendar.is_none() && job.routine.is_none())
        .map(|job| &mut job.tasks);
    let mut open: Vec<_> =
        routines.chain(of_jobs).chain([&mut spec.tasks]).flat_map(|tasks| tasks.values_mut()).collect();
    let mut has_any = false;
    while let Some(task) = open.pop() {
        if task.calendar.is_some()
            || task.needs.iter().flat_map(|needs| needs.keys()).any(|name| on_calendars.contains(name))
        {
            continue;
        }
        if has_length(task, |length| length.days != 0.0) {
            (task.calendar, has_any) = (Some(WORKING_WEEK.to_owned()), true);
        }
        open.extend(task.tasks.iter_mut().flat_map(|tasks| tasks.values_mut()));
    }
    has_any
}
