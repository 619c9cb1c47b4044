//! What a planner's own sheet leaves unsaid. Each assumption is told in a warning.

use elbowroom_model::Spec;
use elbowroom_model::check::abridged;
use elbowroom_model::spec;
use elbowroom_model::time::{parse_date, parse_hours, parse_length, settled_order};
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use serde_json::Value;

use super::cells::{Kind, is_date, leaves};
use super::mapping::flag;
use super::record::Record;
use super::tables::Table;
use super::week::MINUTES_A_DAY;
use crate::FileError;
use crate::error::Parsed;
use crate::text::written;

/// A Monday, for a sheet that has units of time but no dates.
const NO_DATE: &str = "2001-01-01 00:00";

const GIVE_A_START: &str = "add --start DATE, or a row above the headings with `Start` and a date";

/// What a date from 2010 to 2060 shows when it has lost its format.
const SERIAL_DATES: std::ops::Range<f64> = 40_179.0..58_441.0;

/// The day from which spreadsheets count.
const SERIAL_ORIGIN: DateTime = date(1899, 12, 30).at(0, 0, 0, 0);

pub(super) fn serial_date(value: &Value) -> Option<DateTime> {
    let days = value.as_f64().filter(|days| SERIAL_DATES.contains(days))?;
    Some(SERIAL_ORIGIN + SignedDuration::from_mins((days * MINUTES_A_DAY).round() as i64))
}

/// A whole number is a whole day.
fn restore_dates(tables: &mut [Table]) {
    for record in tables.iter_mut().flat_map(|table| &mut table.records) {
        for (column, ..) in record.sources.iter().filter(|(column, ..)| column.kind == Kind::Moment) {
            let Some(value) = record.fields.get_mut(column.key) else { continue };
            if let Some(moment) = serial_date(value) {
                *value = if value.is_f64() { written(moment) } else { moment.date().to_string() }.into();
            }
        }
    }
}

/// Every cell that holds a time: its record, key, value and the unit of its column.
pub(super) fn times(
    tables: &[Table],
) -> impl Iterator<Item = (&Record, &'static str, Kind, &Value, Option<&'static str>)> + Clone {
    tables.iter().flat_map(|table| &table.records).flat_map(|record| {
        let timed = record.sources.iter().filter(|(column, ..)| column.kind.is_time());
        timed.filter_map(move |(column, _, unit)| {
            Some((record, column.key, column.kind, record.fields.get(column.key)?, *unit))
        })
    })
}

pub(super) fn parts(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// The times that are written as text.
fn texts(tables: &[Table]) -> impl Iterator<Item = &str> {
    times(tables).flat_map(|(_, _, _, value, _)| parts(value)).filter_map(Value::as_str)
}

/// The values of a key, in every row that has one.
pub(super) fn values<'a>(tables: &'a [Table], key: &'a str) -> impl Iterator<Item = (&'a Record, &'a Value)> {
    let records = tables.iter().flat_map(|table| &table.records);
    records.filter_map(move |record| Some((record, record.fields.get(key)?)))
}

/// Every date that a cell has: its record, key and text. Of a period it is the first.
fn dates(tables: &[Table]) -> Vec<(&Record, &'static str, &str)> {
    let moments = times(tables).filter(|&(_, _, kind, ..)| kind == Kind::Moment);
    let mut dates: Vec<_> =
        moments.filter_map(|(record, key, _, value, _)| Some((record, key, value.as_str()?))).collect();
    for key in ["during", "starts_during", "ends_during"] {
        for (record, periods) in values(tables, key) {
            let periods = parts(periods).iter().filter_map(Value::as_str);
            dates.extend(periods.map(|period| (record, key, beginning_of(period))));
        }
    }
    for (record, skills) in values(tables, "skills") {
        let limits = parts(skills).iter().flat_map(|skill| [&skill["from"], &skill["until"]]);
        dates.extend(limits.filter_map(Value::as_str).map(|date| (record, "skills", date)));
    }
    dates.retain(|&(_, _, text)| is_date(text));
    dates
}

/// The first part of `from..to`, or the day and first time of `2027-03-01 06:00-14:00`.
fn beginning_of(period: &str) -> &str {
    let ends = ["..", " to ", " until ", " - "].iter().find_map(|between| period.split_once(between));
    let hours = || period.rsplit_once(['-', '–']).filter(|(first, _)| first.contains(':'));
    ends.or_else(hours).map_or(period, |(first, _)| first.trim())
}

/// Gives the problem a `start` if it needs one, and gives numbers the unit of their column.
pub(super) fn timescale(
    tables: &mut [Table],
    settings: &mut Record,
    joins_a_day: bool,
    warnings: &mut Vec<FileError>,
) -> Parsed {
    let serial = times(tables).find(|&(_, _, kind, value, unit)| {
        kind == Kind::Moment && unit.is_none() && serial_date(value).is_some()
    });
    if let Some((record, key, _, value, _)) = serial {
        let are_all_serial = times(tables)
            .filter(|&(_, _, kind, value, _)| kind == Kind::Moment && value.is_number())
            .all(|(.., value, _)| serial_date(value).is_some());
        let has_units = times(tables)
            .any(|(_, _, kind, value, unit)| kind == Kind::Duration && (unit.is_some() || value.is_string()));
        if has_units && !settings.has("format") && are_all_serial {
            warnings.push(record.error(
                key,
                format!("numbers such as {value} are taken for dates that have lost their format"),
            ));
            restore_dates(tables);
        } else {
            let warning =
                format!("{value} is read as a plain number; if it is a date, format the column as dates");
            warnings.push(record.error(key, warning));
        }
    }
    if !settings.fields.contains_key("start") {
        let Some(start) = start(tables, settings, joins_a_day, warnings)? else { return Ok(()) };
        settings.fields.insert("start".to_owned(), start.into());
    }
    let bare = times(tables).find(|&(_, key, kind, value, unit)| {
        (kind == Kind::Duration || key == "every") && unit.is_none() && value.as_f64() > Some(0.0)
    });
    if let Some((record, key, ..)) = bare.filter(|_| !settings.fields.contains_key("format")) {
        let fix = match key {
            "effort" => "for hours, head the column `Effort (h)`",
            "every" => "for days, head the column `Every (days)`",
            _ => "for hours, head the column `Duration (h)`",
        };
        warnings.push(record.error(key, format!("plain numbers are minutes; {fix}")));
    }
    for record in tables.iter_mut().flat_map(|table| &mut table.records).chain([settings]) {
        for (column, _, unit) in &record.sources {
            let (Some(unit), Some(value)) = (unit, record.fields.get_mut(column.key)) else { continue };
            let parts = match value {
                Value::Array(parts) => &mut parts[..],
                value => std::slice::from_mut(value),
            };
            for part in parts.iter_mut().filter(|part| part.is_number()) {
                *part = format!("{part}{unit}").into();
            }
        }
    }
    Ok(())
}

/// The earliest arrival, release, start or period; `None` if plain numbers will do.
fn start(
    tables: &[Table],
    settings: &Record,
    joins_a_day: bool,
    warnings: &mut Vec<FileError>,
) -> Parsed<Option<String>> {
    let dates = dates(tables);
    let stated =
        settings.fields.get("date_order").and_then(|order| serde_json::from_value(order.clone()).ok());
    let order = stated.or_else(|| dates.iter().find_map(|&(_, _, text)| settled_order(text)));
    let mut beginnings = Vec::new();
    let beginning_keys =
        ["release", "arrival", "planned_start", "started", "fixed_start", "during", "starts_during"];
    for &(record, key, text) in dates.iter().filter(|(_, key, _)| beginning_keys.contains(key)) {
        let fix = |cause: String| {
            let heading = tables.iter().find_map(|table| table.heading(key)).filter(|_| order.is_none());
            match heading
                .map(|heading| flag(&heading.text, &format!("{} (day-first)", key.replace('_', " "))))
            {
                Some(flag) => format!("{cause}, in a row above the headings or with a flag such as {flag}"),
                None => cause,
            }
        };
        let written = parse_date(text, order).map_err(|cause| record.error(key, fix(cause)))?;
        beginnings.push(((written.date, written.time), text));
    }
    // A present that was assumed may be earlier than all that is left to do.
    if let Some(now) =
        settings.text("now").filter(|_| settings.sources.iter().all(|(column, ..)| column.key != "now"))
    {
        beginnings.extend(parse_date(now, order).ok().map(|written| ((written.date, written.time), now)));
    }
    if let Some(&(_, first)) = beginnings.iter().min() {
        warnings
            .push(format!("no `Start` is given, so the plan begins at the earliest date, {first}").into());
        return Ok(Some(first.to_owned()));
    }
    if let Some((record, key, _)) = dates.first().filter(|_| !joins_a_day) {
        return Err(record
            .error(key, format!("this is a date, but nothing says when work may begin; {GIVE_A_START}")));
    }
    let mut units = times(tables).filter_map(|(.., unit)| unit);
    let is_mixed = units.next().is_some_and(|first| units.any(|unit| unit != first));
    let limits = values(tables, "split").chain(values(tables, "travel")).map(|(_, value)| value);
    let limits = limits.chain(settings.fields.get("travel")).flat_map(leaves).filter_map(Value::as_str);
    let mut lengths = texts(tables).chain(limits).filter_map(parse_length);
    if !is_mixed && !lengths.any(|length| length.has_unit) {
        return Ok(None);
    }
    warnings.push(format!("no `Start` is given, so the plan begins at {NO_DATE}; {GIVE_A_START}").into());
    Ok(Some(NO_DATE.to_owned()))
}

/// Where nothing says what there is, there is just enough for the most demanding task, which overloads nothing real.
pub(super) fn resources(spec: &mut Spec, warnings: &mut Vec<FileError>) {
    if !spec.resources.is_empty() || !spec.people.is_empty() {
        return;
    }
    let mut largest = spec::Map::<u32>::default();
    for job in spec.jobs.values() {
        note_needs(&mut largest, &job.holds);
    }
    let mut in_use = spec::Map::<u32>::default();
    spec.visit_tasks_mut(|task| {
        // Work that is under way shows how much there must be at the least.
        if task.started.is_some() && task.finished.is_none() || task.remaining.is_some() {
            for (name, need) in task.needs.iter().flat_map(|needs| needs.iter()) {
                let units = in_use.entry(name.clone()).or_default();
                *units = units.saturating_add(need.units());
                note(&mut largest, name, *units);
            }
        }
        let of_modes = task.modes.iter().flatten().map(|mode| &mode.needs);
        for needs in [&task.needs, &task.holds].into_iter().chain(of_modes) {
            note_needs(&mut largest, needs);
        }
        if let Some((name, size)) = largest_crew(task) {
            note(&mut largest, &name, size);
        }
    });
    if !largest.is_empty() {
        let listed: Vec<_> = largest.iter().map(|(name, units)| format!("{units} of `{name}`")).collect();
        let warning = "there is no table `Resources`, so the most that one task needs is all there is";
        warnings.push(format!("{warning}: {}", abridged(&listed, ", ")).into());
    }
    spec.resources = largest.iter().map(|(name, &units)| (name, units.into())).collect();
}

fn note(largest: &mut spec::Map<u32>, name: &str, units: u32) {
    let known = largest.entry(name.to_owned()).or_default();
    *known = units.max(*known);
}

fn note_needs(largest: &mut spec::Map<u32>, needs: &Option<spec::Map<spec::Need>>) {
    for (name, need) in needs.iter().flat_map(|needs| needs.iter()) {
        note(largest, name, need.units());
    }
}

/// The need that a task's crew fills where there are no skills, and the most people that it may have.
fn largest_crew(task: &spec::Task) -> Option<(String, u32)> {
    let crew = task.crew.as_ref()?.details();
    let name = crew.of.or_else(|| task.needs.as_ref()?.keys().next().cloned())?;
    Some((name, crew.most.or(crew.least)?.0))
}

/// A person's shift may be written out where the name of a calendar is expected.
pub(super) fn shifts(spec: &mut Spec) {
    let of_resources = spec.resources.values().map(spec::Resource::details).flat_map(|details| {
        details.entries().into_iter().map(|entry| entry.calendar).chain([details.calendar])
    });
    for name in spec.people.values().map(|person| person.calendar.clone()).chain(of_resources).flatten() {
        let hours: spec::List = name.split(';').map(str::trim).collect();
        if !spec.calendars.contains_key(&name) && hours.iter().all(|text| parse_hours(text).is_ok()) {
            spec.calendars.insert(name, spec::Calendar { hours, ..Default::default() });
        }
    }
}
