//! A calendar's working hours, day by day, and how the native format states them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use elbowroom_model::spec::{self, Map};
use elbowroom_model::{Calendar, Time};

use super::calendar_data::Shifts;
use super::minutes::{self, DAY, HOUR};

const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/// The working hours of every day. No period passes midnight.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct WorkingHours {
    week: [Shifts; 7],
    /// The days that differ from the week, by their numbers.
    exceptions: BTreeMap<Time, Shifts>,
}

/// The periods of one day: what is left of the shifts of the day before, and its own until midnight.
fn periods_of_day(day_before: &Shifts, own: &Shifts) -> Shifts {
    let carried = day_before.iter().map(|&(_, to)| (0, to - DAY));
    let own = own.iter().map(|&(from, to)| (from, to.min(DAY)));
    Calendar::new(carried.chain(own)).periods().collect()
}

fn period_text(&(from, to): &(Time, Time)) -> String {
    format!("{:02}:{:02}-{:02}:{:02}", from / HOUR, from % HOUR, to / HOUR, to % HOUR)
}

impl WorkingHours {
    pub fn new(week: &[Shifts; 7], exceptions: &BTreeMap<Time, Shifts>, days: &RangeInclusive<Time>) -> Self {
        let usual: [Shifts; 7] = std::array::from_fn(|day| periods_of_day(&week[(day + 6) % 7], &week[day]));
        let shifts = |day: Time| exceptions.get(&day).unwrap_or(&week[minutes::weekday(day)]);
        let affected = exceptions.range(days.clone()).flat_map(|(&day, _)| [day, day + 1]);
        let exceptions = affected
            .map(|day| (day, periods_of_day(shifts(day - 1), shifts(day))))
            .filter(|(day, periods)| *periods != usual[minutes::weekday(*day)])
            .collect();
        Self { week: usual, exceptions }
    }

    pub fn on(&self, day: Time) -> &Shifts {
        self.exceptions.get(&day).unwrap_or(&self.week[minutes::weekday(day)])
    }

    /// Whether these hours include all of the other's, from one moment to another.
    pub fn include(&self, other: &Self, from: Time, to: Time) -> bool {
        (from / DAY..=to / DAY).all(|day| {
            other.on(day).iter().all(|&(opens, closes)| {
                let (opens, closes) = (opens.max(from - day * DAY), closes.min(to - day * DAY));
                opens >= closes || self.on(day).iter().any(|own| own.0 <= opens && closes <= own.1)
            })
        })
    }

    pub fn native(&self, first_day: Time) -> spec::Calendar {
        let mut alike: Map<Vec<&str>> = Map::default();
        for day in [1, 2, 3, 4, 5, 6, 0].into_iter().filter(|&day| !self.week[day].is_empty()) {
            let periods: Vec<_> = self.week[day].iter().map(period_text).collect();
            alike.entry(periods.join(" ")).or_default().push(WEEKDAYS[day]);
        }
        let mut calendar = spec::Calendar::default();
        for (periods, days) in alike.iter() {
            let days = match days.len() {
                7 => "daily".to_owned(),
                _ => days.join(" ").replace("Mon Tue Wed Thu Fri", "Mon-Fri"),
            };
            calendar.hours.push(format!("{days} {periods}"));
        }
        for (&day, periods) in self.exceptions.range(first_day..) {
            let date = minutes::to_civil(day * DAY).date();
            calendar.closed.push(date.to_string());
            calendar.open.extend(periods.iter().map(|period| format!("{date} {}", period_text(period))));
        }
        if calendar.hours.is_empty() && calendar.open.is_empty() {
            // With no hours at all, a native calendar is always open.
            calendar.open.push(minutes::to_civil(first_day * DAY).date().to_string());
        }
        calendar
    }
}
