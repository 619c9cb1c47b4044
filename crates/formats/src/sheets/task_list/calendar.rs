//! Which working week a list's dates follow, and in which unit its plain durations count.
//!
//! Each likely week and unit is tried, and the one wins by which the most rows' durations equal the working time from
//! their start to their finish.

use elbowroom_model::time::parse_length;
use jiff::SignedDuration;
use jiff::civil::{DateTime, Time, Weekday};
use serde_json::Value;

use super::{Row, TaskList};
use crate::sheets::cells::bare;
use crate::sheets::week::{MINUTES_A_DAY, Week, beginning};
use crate::sheets::working_days::day_length;

/// The calendar days from a task's first day to its last, for each day of its duration, that suggest days as the unit.
const DAYS_PER_WORKING_DAY: std::ops::RangeInclusive<f64> = 0.7..=1.7;

/// In minutes.
const TOLERANCE: f64 = 1.0;

/// A row with a start, and the finish by which its duration is judged.
pub(super) struct Span<'a> {
    pub row: &'a Row,
    pub start: DateTime,
    pub finish: DateTime,
}

/// One way to read the dates.
#[derive(Clone)]
pub(super) struct Reading {
    pub week: Week,
    /// Whether a finish without a time is the last day of work, and not the day after.
    pub includes_last_day: bool,
    /// That of plain durations.
    pub unit: Option<&'static str>,
    /// The rows whose duration agrees with their dates, and those that have both.
    pub agreeing: usize,
    pub judged: usize,
}

impl Reading {
    /// When a task ends.
    fn end(&self, finish: DateTime) -> DateTime {
        if self.includes_last_day { finish.tomorrow().unwrap_or(finish) } else { finish }
    }

    /// The same, but at the close of the last working day, and not at the midnight after it.
    pub fn end_of_work(&self, finish: DateTime) -> DateTime {
        let end = self.end(finish);
        self.last_minute_before(end).filter(|_| end.time() == Time::midnight()).unwrap_or(end)
    }

    /// The end of the last minute of work until then.
    fn last_minute_before(&self, moment: DateTime) -> Option<DateTime> {
        Some(self.week.moment(self.week.worked(moment) - 1.0)?.saturating_add(SignedDuration::from_mins(1)))
    }

    /// The minutes of work from a start to a finish.
    pub fn between(&self, start: DateTime, finish: DateTime) -> f64 {
        self.week.worked(self.end(finish)) - self.week.worked(start)
    }

    pub fn is_borne_out(&self) -> bool {
        self.agreeing > 0 && 2 * self.agreeing >= self.judged
    }
}

/// A row's duration or effort in minutes, if it has a single one.
pub(super) fn minutes(row: &Row, week: &Week, unit: Option<&str>) -> Option<f64> {
    let key = row.work_key()?;
    let text = match row.record.fields.get(key)? {
        Value::Number(number) => format!("{number}{}", row.record.unit_of(key).or(unit)?),
        other => bare(other),
    };
    parse_length(&text).map(|length| length.minutes + length.days * week.day_length())
}

pub(super) fn is_plain(row: &Row) -> bool {
    row.work_key()
        .is_some_and(|key| row.record.fields[key].as_f64() > Some(0.0) && row.record.unit_of(key).is_none())
}

/// `has_finishes` is false where the next row's start stands in for each finish.
pub(super) fn best_reading(list: &TaskList, spans: &[Span], has_times: bool, has_finishes: bool) -> Reading {
    let has_plain = list.tasks().any(is_plain);
    let units: &[_] = match (has_plain, has_times) {
        (false, _) => &[None],
        (true, false) => &[Some("d"), Some("w"), Some("h")],
        (true, true) => &[Some("min"), Some("h"), Some("d")],
    };
    let endings: &[_] = if has_times || !has_finishes { &[false] } else { &[true, false] };
    let mut readings = Vec::new();
    for &unit in units {
        for week in weeks(list, spans, has_times) {
            // Between whole days, any duration in hours would agree with some week.
            let is_idle = !has_times && week == Week::round_the_clock() && has_plain;
            readings.extend(
                endings
                    .iter()
                    .filter(|_| !is_idle)
                    .map(|&includes_last_day| judged(spans, week.clone(), includes_last_day, unit)),
            );
        }
    }
    let best =
        readings.iter().rev().max_by_key(|reading| reading.agreeing).filter(|reading| reading.is_borne_out());
    best.cloned().unwrap_or_else(|| {
        let first = readings
            .iter()
            .find(|reading| reading.week != Week::round_the_clock() || has_times && !counts_days(list));
        let first = first.unwrap_or(&readings[0]).clone();
        let unit = (has_plain && has_finishes && look_like_days(spans)).then_some("d");
        let week =
            if unit.is_some() && has_times { weeks(list, spans, false).swap_remove(0) } else { first.week };
        judged(spans, week, first.includes_last_day && !ends_as_next_begins(list), unit)
    })
}

fn judged(spans: &[Span], week: Week, includes_last_day: bool, unit: Option<&'static str>) -> Reading {
    let mut reading = Reading { week, includes_last_day, unit, agreeing: 0, judged: 0 };
    for span in spans.iter().filter(|span| span.row.record.has("duration")) {
        let Some(minutes) = minutes(span.row, &reading.week, unit).filter(|&minutes| minutes > 0.0) else {
            continue;
        };
        reading.judged += 1;
        let is_after_hours = span.finish.time() != Time::midnight()
            && reading
                .last_minute_before(span.finish)
                .is_some_and(|last| span.finish.duration_since(last).as_secs_f64() / 60.0 >= TOLERANCE);
        reading.agreeing += usize::from(
            !is_after_hours && (reading.between(span.start, span.finish) - minutes).abs() < TOLERANCE,
        );
    }
    reading
}

pub(super) fn counts_days(list: &TaskList) -> bool {
    let (short, long) = (Week::unbroken(5, 0.0, 1.0), Week::round_the_clock());
    list.tasks().any(|row| minutes(row, &short, None) != minutes(row, &long, None))
}

/// The weeks that are worth trying, the likeliest first.
fn weeks(list: &TaskList, spans: &[Span], has_times: bool) -> Vec<Week> {
    let is_weekend = |moment: DateTime| matches!(moment.weekday(), Weekday::Saturday | Weekday::Sunday);
    let days = if spans
        .iter()
        .any(|span| is_weekend(span.start) || is_weekend(span.finish) && !span.row.record.has("duration"))
    {
        [7, 6, 5]
    } else {
        [5, 6, 7]
    };
    let earliest = spans
        .iter()
        .map(|span| span.start)
        .filter(|start| start.time() != Time::midnight())
        .min_by_key(|start| start.time());
    let (from, length) = (beginning(earliest), day_length(list.settings.fields.get("working_day").map(bare)));
    let mut weeks: Vec<_> = days.into_iter().map(|days| Week::unbroken(days, from, length)).collect();
    if has_times {
        let with_lunch = days.into_iter().map(|days| Week::with_lunch(days, from, length));
        let is_from_project = list.table.has("task_mode") || list.table.has("outline_level");
        weeks.splice(if is_from_project { 0..0 } else { weeks.len()..weeks.len() }, with_lunch);
        let is_in_shifts = !is_from_project && !counts_days(list);
        weeks.insert(if is_in_shifts { 0 } else { weeks.len() }, Week::round_the_clock());
    } else {
        weeks.push(Week::round_the_clock());
    }
    weeks
}

fn look_like_days(spans: &[Span]) -> bool {
    let ratio = |span: &Span| {
        let duration = span.row.record.fields.get("duration")?.as_f64().filter(|&duration| duration > 0.0)?;
        Some((span.finish.duration_since(span.start).as_secs_f64() / 60.0 / MINUTES_A_DAY + 1.0) / duration)
    };
    let ratios: Vec<_> = spans.iter().filter_map(ratio).collect();
    2 * ratios.iter().filter(|ratio| DAYS_PER_WORKING_DAY.contains(ratio)).count() > ratios.len()
}

/// Whether most tasks start on the day on which their predecessor finishes, and most take more than their one day.
fn ends_as_next_begins(list: &TaskList) -> bool {
    let pairs = list.tasks().flat_map(|row| {
        row.links.iter().filter_map(|link| row.planned[0].zip(list.rows[link.from?].planned[1]))
    });
    let is_one_day = |row: &Row| row.planned[0].is_some() && row.planned[0] == row.planned[1];
    2 * pairs.clone().filter(|(start, finish)| start == finish).count() > pairs.count()
        && 2 * list.tasks().filter(|row| is_one_day(row)).count() < list.tasks().count()
}
