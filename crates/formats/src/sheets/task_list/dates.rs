//! A list's planned starts and finishes. They give a duration to a task without one, and a release to a task that no
//! link places.

use elbowroom_model::spec::DateOrder;
use elbowroom_model::time::{parse_date, settled_order};
use jiff::civil::{DateTime, Time};
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::calendar::{Reading, Span, best_reading, counts_days, is_plain};
use super::{Row, TaskList, counted};
use crate::FileError;
use crate::error::Parsed;
use crate::sheets::assume::serial_date;
use crate::sheets::cells::{Kind, bare, value_of};
use crate::sheets::columns::plain;
use crate::sheets::located::Basis;
use crate::sheets::recognise::words;
use crate::sheets::week::Week;
use crate::text::written;

const PLANNED: [(&str, &str); 2] = [("planned_start", "start_time"), ("planned_finish", "finish_time")];

/// The keys that count in the unit of the duration.
const LENGTHS: [&str; 4] = ["duration", "least", "most", "remaining"];

/// The constraints of Microsoft Project and Primavera, by their plain names, and our keys for them.
const CONSTRAINTS: [(&str, &[&str]); 3] = [
    ("release", &["startnoearlierthan", "snet", "startonorafter"]),
    (
        "deadline",
        &[
            "finishnolaterthan",
            "fnlt",
            "finishonorbefore",
            "mustfinishon",
            "mfo",
            "finishon",
            "mandatoryfinish",
        ],
    ),
    ("fixed_start", &["muststarton", "mso", "starton", "mandatorystart"]),
];

/// A date less the marks that Primavera puts after one that is actual or constrained.
pub(in crate::sheets) fn day_in(text: &str) -> &str {
    text.trim_end_matches('*').trim_end_matches(" A")
}

pub(in crate::sheets) fn time_of_day(text: &str) -> Option<Time> {
    parse_date(&format!("2001-01-01 {text}"), None).ok()?.time
}

/// A cell as a date and a time, which is midnight if it has none.
pub(super) fn moment(value: &Value, order: Option<DateOrder>) -> Result<DateTime, String> {
    if let Some(moment) = serial_date(value) {
        return Ok(moment);
    }
    parse_date(day_in(&bare(value)), order)
        .map(|read| read.date.to_datetime(read.time.unwrap_or(Time::midnight())))
}

pub(super) fn read(list: &mut TaskList) -> Parsed {
    list.date_order = stated_order(list);
    constraints(list);
    inherit_starts(list);
    let starts = || list.tasks().filter_map(|row| row.record.fields.get("planned_start"));
    let is_day_number = |start: &Value| start.is_number() && serial_date(start).is_none();
    let mut releases = Vec::new();
    if starts().next().is_some() {
        releases = if starts().all(is_day_number) { from_numbers(list)? } else { from_dates(list)? };
    }
    for row in &mut list.rows {
        for key in PLANNED.into_iter().flat_map(|(day, time)| [day, time]).chain(["task_mode"]) {
            row.record.take(key);
        }
        if row.record.take("milestone") == Some(true.into()) && row.work_key().is_none() && row.is_task() {
            row.record.derive("duration", 0, "milestone");
        }
        let unit = row.record.unit_of("duration").filter(|_| !list.is_exact);
        LENGTHS.into_iter().for_each(|key| row.record.assume_unit(key, unit));
    }
    for (at, release) in releases {
        list.rows[at].record.derive("planned_start", release, "planned_start");
    }
    Ok(())
}

/// Maximo dates a work order, and not its tasks.
fn inherit_starts(list: &mut TaskList) {
    for at in 0..list.rows.len() {
        let (above, [row, ..]) = list.rows.split_at_mut(at) else { continue };
        let of_parent = row.parent.and_then(|parent| above[parent].record.fields.get("planned_start"));
        if let Some(start) =
            of_parent.filter(|_| !row.record.has("planned_start") && !row.record.has("planned_finish"))
        {
            row.record.derive("planned_start", start.clone(), "planned_start");
        }
    }
}

/// The order of day and month that the settings give, or that any date shows.
fn stated_order(list: &TaskList) -> Option<DateOrder> {
    let stated =
        list.settings.fields.get("date_order").and_then(|order| serde_json::from_value(order.clone()).ok());
    let mut dates = list.rows.iter().flat_map(|row| {
        let dated = row.record.sources.iter().filter(|(column, ..)| column.kind == Kind::Moment);
        dated.filter_map(|(column, ..)| row.record.text(column.key))
    });
    let is_wanted =
        !list.is_exact && ["planned_start", "started", "finished"].iter().any(|key| list.table.has(key));
    stated.or_else(|| is_wanted.then(|| dates.find_map(|text| settled_order(day_in(text)))).flatten())
}

fn constraints(list: &mut TaskList) {
    for row in &mut list.rows {
        let (Some(kind), Some(date)) =
            (row.record.take_text("constraint_type"), row.record.take("constraint_date"))
        else {
            continue;
        };
        match CONSTRAINTS.iter().find(|(_, names)| names.contains(&plain(&kind).as_str())) {
            Some((key, _)) if !row.record.has(key) => row.record.derive(key, date, "constraint_date"),
            _ => list.warnings.push(row.record.error(
                "constraint_type",
                format!("the constraint `{kind}` is not used; give the task a `Release` or a `Deadline`"),
            )),
        }
    }
}

/// Whether nothing but its planned start says when a task may begin.
fn is_unplaced(list: &TaskList, row: &Row) -> bool {
    let is_manual = row.record.text("task_mode").is_some_and(|mode| plain(mode).starts_with("manual"));
    let mut outwards = std::iter::successors(Some(row), |row| row.parent.map(|parent| &list.rows[parent]));
    let has_own = ["release", "fixed_start", "started", "finished"].iter().any(|key| row.record.has(key));
    let is_arriving = row.record.has("arrival") && row.owner.is_empty();
    row.is_task() && !has_own && !is_arriving && (is_manual || outwards.all(|row| row.links.is_empty()))
}

fn tell_of_releases(list: &mut TaskList) {
    let (heading, for_all) = (list.heading("planned_start"), list.flag("planned_start", "release"));
    let warning = if list.tasks().all(|row| row.links.is_empty()) {
        format!("no task starts before its `{heading}`")
    } else {
        format!(
            "a task with no predecessor waits for its `{heading}`, and the others follow their links; to hold them all, add {for_all}"
        )
    };
    list.warn("planned_start", warning);
}

/// Starts and finishes that number the days or periods.
fn from_numbers(list: &mut TaskList) -> Parsed<Vec<(usize, Value)>> {
    let is_dated = |row: &Row| {
        row.record
            .sources
            .iter()
            .any(|(column, ..)| column.kind.is_time() && row.record.text(column.key).is_some())
    };
    if list.settings.has("start") || list.rows.iter().any(is_dated) {
        return give_up(
            list,
            format!(
                "its numbers have no unit; to use them, add {}",
                list.flag("planned_start", "release (days)")
            ),
        );
    }
    let mut has_derived = false;
    let last_period = f64::from(includes_last_period(list));
    for row in list.rows.iter_mut().filter(|row| row.is_task() && row.work_key().is_none()) {
        let [Some(start), Some(finish)] = PLANNED.map(|(key, _)| row.record.fields.get(key)?.as_f64()) else {
            continue;
        };
        row.record.derive("duration", value_of(finish - start + last_period), "planned_finish");
        has_derived = true;
    }
    if has_derived {
        list.warn(
            "planned_finish",
            format!(
                "a duration is `{}` less `{}`{}",
                list.heading("planned_finish"),
                list.heading("planned_start"),
                if last_period > 0.0 { ", with both included" } else { "" }
            ),
        );
    }
    tell_of_releases(list);
    let unplaced = list.rows.iter().enumerate().filter(|(_, row)| is_unplaced(list, row));
    let release = |row: &Row| Some(value_of(row.record.fields.get("planned_start")?.as_f64()? - last_period));
    Ok(unplaced.filter_map(|(at, row)| Some((at, release(row)?))).collect())
}

/// Whether the numbers count periods from 1, as in "weeks 1 to 2, then 3 to 4", and are no points in time.
fn includes_last_period(list: &TaskList) -> bool {
    let span = |row: &Row| {
        let [start, finish] = PLANNED.map(|(key, _)| row.record.fields.get(key)?.as_i64());
        start.zip(finish).filter(|_| row.work_key().is_none())
    };
    let Some(spans) = list.tasks().map(span).collect::<Option<Vec<_>>>() else { return false };
    let finishes: FxHashSet<_> = spans.iter().map(|&(_, finish)| finish).collect();
    let following = |gap: i64| {
        spans
            .iter()
            .filter(|&&(start, finish)| {
                finishes.contains(&start.saturating_sub(gap)) && (gap > 0 || start < finish)
            })
            .count()
    };
    spans.iter().all(|&(start, _)| start > 0) && following(1) > following(0)
}

/// Goes without the planned dates if the list can, and refuses it otherwise.
fn give_up(list: &mut TaskList, reason: String) -> Parsed<Vec<(usize, Value)>> {
    let heading = list.heading("planned_start");
    let has_beginning = list.settings.has("start") || list.table.has("release") || list.table.has("arrival");
    let has_other_dates = list
        .rows
        .iter()
        .any(|row| ["due", "deadline", "departure"].iter().any(|key| row.record.text(key).is_some()));
    let is_mapped =
        list.table.heading("planned_start").is_some_and(|heading| heading.basis == Basis::Mapping);
    if is_mapped
        || !list.table.has("duration") && !list.table.has("effort")
        || has_other_dates && !has_beginning
    {
        return Err(
            list.remark("planned_start", format!("the dates under `{heading}` cannot be used: {reason}"))
        );
    }
    list.warn("planned_start", format!("the column `{heading}` looks like dates, and is not used: {reason}"));
    list.rows.iter_mut().for_each(|row| row.planned = [None; 2]);
    let headings =
        PLANNED.into_iter().flat_map(|(day, time)| [day, time]).filter_map(|key| list.table.heading(key));
    list.findings.unused.extend(headings.map(|heading| heading.place.clone()));
    Ok(Vec::new())
}

/// Reads each row's start and finish in one order of day and month.
fn read_planned(list: &mut TaskList, order: Option<DateOrder>) -> Parsed {
    for Row { record, planned, .. } in &mut list.rows {
        *planned = [None; 2];
        for (side, (day_key, time_key)) in PLANNED.into_iter().enumerate() {
            let day = record
                .fields
                .get(day_key)
                .map(|day| moment(day, order).map_err(|cause| record.error(day_key, cause)))
                .transpose()?;
            planned[side] = match (day, record.text(time_key).and_then(time_of_day)) {
                (Some(day), Some(time)) => Some(day.date().to_datetime(time)),
                // With no day of its own, a finish is the first such time after the start.
                (None, Some(time)) => {
                    planned[0].map(|start| (start, start.date().to_datetime(time))).and_then(
                        |(start, finish)| if finish < start { finish.tomorrow().ok() } else { Some(finish) },
                    )
                }
                (day, None) => day,
            };
        }
        if let [Some(start), Some(finish)] = *planned
            && finish.date() < start.date()
            && !record.has("duration")
        {
            return Err(record.error("planned_finish", "this is before the task's start; mend one of them"));
        }
    }
    Ok(())
}

fn has_times(list: &TaskList) -> bool {
    list.rows.iter().flat_map(|row| row.planned).flatten().any(|moment| moment.time() != Time::midnight())
}

/// The best reading of the dates that were read last.
fn reading_of(list: &TaskList) -> Reading {
    let tasks: Vec<_> = list.tasks().collect();
    let finish_of =
        |row: &Row| row.planned[1].or_else(|| moment(row.record.fields.get("due")?, list.date_order).ok());
    let has_finishes = tasks.iter().any(|row| finish_of(row).is_some());
    let span = |at: usize| {
        let row = tasks[at];
        let (start, next) = (row.planned[0]?, || tasks.get(at + 1)?.planned[0]);
        let finish = if has_finishes { finish_of(row)? } else { next().filter(|&next| next > start)? };
        Some(Span { row, start, finish })
    };
    let spans: Vec<_> = (0..tasks.len()).filter_map(span).collect();
    best_reading(list, &spans, has_times(list), has_finishes)
}

/// Where no date shows the order of day and month, the one wins by which alone the dates make sense.
fn settle_order(list: &mut TaskList) -> Result<(), Option<FileError>> {
    let Err(error) = read_planned(list, list.date_order) else { return Ok(()) };
    if list.date_order.is_some() || !error.message.contains("`date_order`") {
        return Err(Some(error));
    }
    let mut merit = |order| {
        read_planned(list, Some(order)).ok()?;
        let is_backwards = |row: &Row| {
            row.planned[1]
                .is_some_and(|finish| Some(finish.date()) < row.planned[0].map(|start| start.date()))
        };
        let reading = reading_of(list);
        (!list.tasks().any(is_backwards)).then_some(if reading.is_borne_out() { reading.agreeing } else { 0 })
    };
    let order = match merit(DateOrder::DayFirst).cmp(&merit(DateOrder::MonthFirst)) {
        std::cmp::Ordering::Greater => DateOrder::DayFirst,
        std::cmp::Ordering::Less => DateOrder::MonthFirst,
        std::cmp::Ordering::Equal => return Err(None),
    };
    list.date_order = Some(order);
    let first = if order == DateOrder::DayFirst { "day" } else { "month" };
    list.warn(
        "planned_start",
        format!("dates are read {first} first, since only then do starts, finishes and durations agree"),
    );
    read_planned(list, list.date_order).map_err(Some)
}

fn from_dates(list: &mut TaskList) -> Parsed<Vec<(usize, Value)>> {
    match settle_order(list) {
        Ok(()) => {}
        Err(Some(error)) => return Err(error),
        Err(None) => {
            let [day, month] = ["start (day-first)", "start (month-first)"]
                .map(|meaning| list.flag("planned_start", meaning));
            return give_up(list, format!("nothing tells the day from the month; add {day} or {month}"));
        }
    }
    let reading = reading_of(list);
    let start = list.table.heading("planned_start").filter(|heading| heading.basis == Basis::Values);
    if start.is_some_and(|heading| words::meaning(&heading.text).is_none())
        && list.table.has("planned_finish")
        && list.table.has("duration")
        && !reading.is_borne_out()
    {
        let flags =
            format!("{} and {}", list.flag("planned_start", "release"), list.flag("planned_finish", "due"));
        return give_up(list, format!("the durations do not fit them; to use them as limits, add {flags}"));
    }
    let plain_key = list.tasks().find(|row| is_plain(row)).and_then(Row::work_key);
    if let Some(key) = plain_key {
        let [days, hours] = ["days", "h"].map(|unit| list.flag(key, &format!("{key} ({unit})")));
        let Some(unit) = reading.unit else {
            return give_up(list, format!("`{}` has no unit; add {days} or {hours}", list.heading(key)));
        };
        list.rows.iter_mut().for_each(|row| row.record.assume_unit(key, Some(unit)));
        list.warn(
            key,
            format!(
                "`{}` is taken to count in {unit}, going by the dates; a flag such as {hours} changes that",
                list.heading(key)
            ),
        );
    }
    derive_durations(list, &reading)?;
    if reading.agreeing < reading.judged && list.table.has("planned_finish") {
        let differing = counted(reading.judged - reading.agreeing, "task");
        list.warn(
            "planned_finish",
            format!(
                "the duration counts, and `{}` does not; the two differ for {differing}",
                list.heading("planned_finish")
            ),
        );
    }
    for row in &mut list.rows {
        row.planned[1] = row.planned[1].map(|finish| reading.end_of_work(finish));
    }
    // Hours between whole days say nothing of when people work.
    if counts_days(list) || has_times(list) && (reading.is_borne_out() || reading.judged == 0) {
        list.findings.week = Some(reading.week);
    }
    if let Some(order) = list.date_order.and_then(|order| serde_json::to_value(order).ok()) {
        list.settings.fields.insert("date_order".to_owned(), order);
    }
    tell_of_releases(list);
    let unplaced = list.rows.iter().enumerate().filter(|(_, row)| is_unplaced(list, row));
    let mut releases: Vec<_> =
        unplaced.filter_map(|(at, row)| Some((at, first_work(list, row.planned[0]?)))).collect();
    // Work that was planned before the plan's start may begin at once.
    if let Some(start) =
        list.settings.fields.get("start").and_then(|start| moment(start, list.date_order).ok())
    {
        releases.retain(|&(_, release)| release > start);
    }
    Ok(releases.into_iter().map(|(at, release)| (at, written(release).into())).collect())
}

/// The first moment of work from then on.
pub(super) fn first_work(list: &TaskList, from: DateTime) -> DateTime {
    let week = list.findings.week.as_ref().filter(|_| from.time() == Time::midnight());
    week.and_then(|week| week.moment(week.worked(from)))
        .filter(|first| first.date() == from.date())
        .unwrap_or(from)
}

fn derive_durations(list: &mut TaskList, reading: &Reading) -> Parsed {
    let (has_times, mut count) = (has_times(list), 0);
    for row in list.rows.iter_mut().filter(|row| row.is_task() && row.work_key().is_none()) {
        let is_milestone = row.record.fields.get("milestone") == Some(&true.into());
        let ([Some(start), Some(finish)], false) = (row.planned, is_milestone) else { continue };
        // Among dates with times, one without is a whole day.
        let is_whole_day = has_times
            && finish.time() == Time::midnight()
            && row.record.text("planned_finish").is_some_and(|text| !text.contains(':'));
        let minutes =
            reading.between(start, if is_whole_day { finish.tomorrow().unwrap_or(finish) } else { finish });
        if minutes < 0.0 {
            return Err(row
                .record
                .error("planned_finish", "this is before the task's start; mend one of them"));
        }
        let duration = if has_times {
            format!("{minutes}min")
        } else {
            format!("{}d", minutes / reading.week.day_length())
        };
        row.record.derive("duration", duration, "planned_finish");
        count += 1;
    }
    if count > 0 {
        let time = match (has_times, reading.includes_last_day) {
            (true, _) if reading.week == Week::round_the_clock() => "the time",
            (true, _) => "the working time",
            (false, true) => "the working days, the first and the last included,",
            (false, false) => "the working days, less the last,",
        };
        let end = if list.table.has("planned_finish") { "planned_finish" } else { "finish_time" };
        let (from, to) = (list.heading("planned_start"), list.heading(end));
        list.warn(
            end,
            format!("for {} the duration is {time} from `{from}` to `{to}`", counted(count, "task")),
        );
    }
    Ok(())
}
