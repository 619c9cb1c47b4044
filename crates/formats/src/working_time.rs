//! A calendar as Microsoft Project and Primavera have it, a usual week and the days that differ, and arithmetic in its working time.

use std::collections::BTreeMap;

use elbowroom_model::limits;
use elbowroom_model::spec::{self, Map};
use jiff::SignedDuration;
use jiff::civil::DateTime;

/// What the local clocks show, in seconds since 1970. Their files have no time zones.
pub(crate) type Moment = i64;
pub(crate) type Seconds = i64;
/// Days since 1970.
pub(crate) type Day = i64;
/// A day's periods, in seconds since its midnight. They are sorted, and do not touch.
pub(crate) type Hours = Vec<(Seconds, Seconds)>;

pub(crate) const MINUTE: Seconds = 60;
pub(crate) const HOUR: Seconds = 60 * MINUTE;
pub(crate) const DAY: Seconds = 24 * HOUR;

/// No search for working time goes further.
pub(crate) const MOST_DAYS: Day = limits::YEARS as Day * 366;

const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

pub(crate) fn moment_of(date: DateTime) -> Moment {
    date.duration_since(EPOCH).as_secs()
}

pub(crate) fn date_of(moment: Moment) -> DateTime {
    EPOCH.saturating_add(SignedDuration::from_secs(moment))
}

pub(crate) fn day_of(moment: Moment) -> Day {
    moment.div_euclid(DAY)
}

/// From 0 for Sunday.
pub(crate) fn weekday(day: Day) -> usize {
    const THURSDAY: Day = 4;
    (day + THURSDAY).rem_euclid(7) as usize
}

/// Sorts periods, and joins those that touch or overlap.
pub(crate) fn joined(mut periods: Hours) -> Hours {
    periods.sort_unstable();
    let mut hours = Hours::new();
    for (from, to) in periods.into_iter().filter(|(from, to)| from < to) {
        match hours.last_mut() {
            Some(last) if from <= last.1 => last.1 = last.1.max(to),
            _ => hours.push((from, to)),
        }
    }
    hours
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WorkingTime {
    /// By [`weekday`].
    pub week: [Hours; 7],
    /// Only days that differ from the usual week.
    pub exceptions: BTreeMap<Day, Hours>,
}

impl WorkingTime {
    pub fn new(week: [Hours; 7], mut exceptions: BTreeMap<Day, Hours>) -> Self {
        exceptions.retain(|&day, hours| *hours != week[weekday(day)]);
        Self { week, exceptions }
    }

    /// From shifts that may run past midnight, each on the day on which it begins.
    pub fn of_shifts(week: [Hours; 7], exceptions: BTreeMap<Day, Hours>) -> Self {
        let stated = Self { week, exceptions };
        let cut = |before: &Hours, own: &Hours| {
            let carried = before.iter().map(|(_, to)| (0, to - DAY));
            joined(own.iter().map(|&(from, to)| (from, to.min(DAY))).chain(carried).collect())
        };
        let week = std::array::from_fn(|day| cut(&stated.week[(day + 6) % 7], &stated.week[day]));
        let affected = stated.exceptions.keys().flat_map(|&day| [day, day + 1]);
        Self::new(
            week,
            affected.map(|day| (day, cut(stated.hours_on(day - 1), stated.hours_on(day)))).collect(),
        )
    }

    pub fn always() -> Self {
        Self::new(std::array::from_fn(|_| vec![(0, DAY)]), BTreeMap::new())
    }

    pub fn hours_on(&self, day: Day) -> &Hours {
        self.exceptions.get(&day).unwrap_or(&self.week[weekday(day)])
    }

    /// The exceptions, as runs of days that are alike: the first day, the last, and their hours.
    pub fn runs_of_exceptions(&self) -> Vec<(Day, Day, &Hours)> {
        let mut runs: Vec<(Day, Day, &Hours)> = Vec::new();
        for (&day, hours) in &self.exceptions {
            match runs.last_mut() {
                Some(run) if run.1 + 1 == day && run.2 == hours => run.1 = day,
                _ => runs.push((day, day, hours)),
            }
        }
        runs
    }

    fn periods_on(&self, day: Day) -> impl DoubleEndedIterator<Item = (Moment, Moment)> + '_ {
        self.hours_on(day).iter().map(move |(from, to)| (day * DAY + from, day * DAY + to))
    }

    /// The working time from `moment` to the end of the day `last`.
    fn periods_from(&self, moment: Moment, last: Day) -> impl Iterator<Item = (Moment, Moment)> + '_ {
        let first = day_of(moment);
        let periods = (first..=last.min(first + MOST_DAYS)).flat_map(|day| self.periods_on(day));
        periods.filter(move |period| period.1 > moment).map(move |(from, to)| (from.max(moment), to))
    }

    /// The working time before `moment`, latest first.
    fn periods_until(&self, moment: Moment) -> impl Iterator<Item = (Moment, Moment)> + '_ {
        let last = day_of(moment);
        let periods = (last - MOST_DAYS..=last).flat_map(|day| self.periods_on(day)).rev();
        periods.filter(move |period| period.0 < moment).map(move |(from, to)| (from, to.min(moment)))
    }

    /// The first moment from this one on at which work can start.
    pub fn next_start(&self, moment: Moment) -> Option<Moment> {
        self.periods_from(moment, Day::MAX).next().map(|period| period.0)
    }

    /// The last moment up to this one at which work can end.
    pub fn last_end(&self, moment: Moment) -> Option<Moment> {
        self.periods_until(moment).next().map(|period| period.1)
    }

    /// The first moment from this one on at which a milestone can stand, which includes the end of a period.
    pub fn next_milestone(&self, moment: Moment) -> Option<Moment> {
        if self.between(moment - 1, moment) > 0 { Some(moment) } else { self.next_start(moment) }
    }

    /// When so much work from `moment` on ends. For a negative amount, when the work that ends then starts.
    pub fn after(&self, moment: Moment, work: Seconds) -> Option<Moment> {
        let mut left = work.abs();
        if work > 0 {
            for (from, to) in self.periods_from(moment, Day::MAX) {
                if left <= to - from {
                    return Some(from + left);
                }
                left -= to - from;
            }
        } else if work < 0 {
            for (from, to) in self.periods_until(moment) {
                if left <= to - from {
                    return Some(to - left);
                }
                left -= to - from;
            }
        }
        (work == 0).then_some(moment)
    }

    /// The working time between two moments, which is negative if the second is the earlier.
    pub fn between(&self, first: Moment, second: Moment) -> Seconds {
        if second < first {
            return -self.between(second, first);
        }
        self.periods_from(first, day_of(second)).map(|(from, to)| (to.min(second) - from).max(0)).sum()
    }

    /// Whether it works whenever the other does, from one moment to another.
    pub fn includes(&self, other: &Self, first: Moment, last: Moment) -> bool {
        let mut periods = other.periods_from(first, day_of(last)).map(|(from, to)| (from, to.min(last)));
        periods.all(|(from, to)| to <= from || self.between(from, to) == to - from)
    }

    /// When both are working.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combined(other, |own, others| {
            let pairs = own.iter().flat_map(|one| others.iter().map(move |other| (one, other)));
            pairs.map(|(one, other)| (one.0.max(other.0), one.1.min(other.1))).collect()
        })
    }

    /// When either is working.
    pub fn union(&self, other: &Self) -> Self {
        self.combined(other, |own, others| [&own[..], others].concat())
    }

    fn combined(&self, other: &Self, combine: impl Fn(&Hours, &Hours) -> Hours) -> Self {
        let week = std::array::from_fn(|day| joined(combine(&self.week[day], &other.week[day])));
        let days = self.exceptions.keys().chain(other.exceptions.keys());
        let on_day = |&day: &Day| (day, joined(combine(self.hours_on(day), other.hours_on(day))));
        Self::new(week, days.map(on_day).collect())
    }

    /// As the native format states it, less the exceptions that are over before the day `since`.
    pub fn native(&self, since: Day) -> spec::Calendar {
        let mut calendar = spec::Calendar::default();
        if *self == Self::always() {
            return calendar;
        }
        let mut days_by_hours: Map<Vec<&str>> = Map::default();
        for day in [1, 2, 3, 4, 5, 6, 0].into_iter().filter(|&day| !self.week[day].is_empty()) {
            let hours: Vec<_> = self.week[day].iter().map(hours_text).collect();
            days_by_hours.entry(hours.join(" ")).or_default().push(WEEKDAYS[day]);
        }
        for (hours, days) in days_by_hours.iter() {
            let days = if days.len() == WEEKDAYS.len() { "daily".to_owned() } else { days.join(" ") };
            calendar.hours.push(format!("{} {hours}", days.replace("Mon Tue Wed Thu Fri", "Mon-Fri")));
        }
        for (first, last, hours) in
            self.runs_of_exceptions().into_iter().filter(|&(_, last, _)| last >= since)
        {
            calendar.closed.push(if first == last {
                day_text(first)
            } else {
                format!("{}..{}", day_text(first), day_text(last))
            });
            for day in first..=last {
                calendar
                    .open
                    .extend(hours.iter().map(|hours| format!("{} {}", day_text(day), hours_text(hours))));
            }
        }
        if calendar.hours.is_empty() && calendar.open.is_empty() {
            // Without any hours a calendar would mean always.
            calendar.open.push(day_text(since.max(0)));
        }
        calendar
    }
}

fn hours_text(&(from, to): &(Seconds, Seconds)) -> String {
    let clock = |second: Seconds| format!("{:02}:{:02}", second / HOUR, second % HOUR / MINUTE);
    format!("{}-{}", clock(from), clock(to))
}

fn day_text(day: Day) -> String {
    date_of(day * DAY).date().to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_counting_hour_by_hour() {
        let usual = vec![(0, 2 * HOUR), (8 * HOUR, 12 * HOUR), (22 * HOUR, DAY)];
        let week = std::array::from_fn(|day| if day % 6 == 0 { Vec::new() } else { usual.clone() });
        let time = WorkingTime::new(week, [(5, Vec::new()), (9, vec![(HOUR, 3 * HOUR)])].into());
        let is_working = |&moment: &Moment| {
            let second = moment.rem_euclid(DAY);
            time.hours_on(day_of(moment)).iter().any(|&(from, to)| (from..to).contains(&second))
        };
        let working: Vec<_> = (-500..1000).map(|hour| hour * HOUR).filter(is_working).collect();
        for moment in (0..300).map(|hour| hour * HOUR) {
            let passed = working.partition_point(|&hour| hour < moment);
            assert_eq!(time.next_start(moment), Some(working[passed]));
            assert_eq!(time.last_end(moment), Some(working[passed - 1] + HOUR));
            for hours in 1..20 {
                let (work, end) = (hours as Seconds * HOUR, working[passed + hours - 1] + HOUR);
                assert_eq!(time.after(moment, work), Some(end));
                assert_eq!(time.after(moment, -work), Some(working[passed - hours]));
                assert_eq!(time.between(end, moment), -work);
            }
        }
    }
}
