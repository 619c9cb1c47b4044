//! States a file's calendars and resources as a problem's.

use elbowroom_model::Spec;
use elbowroom_model::spec::{self, Count, Map, ResourceDetails, Scalar, Unit, UnitDetails, Units};

use super::calendars::CalendarTable;
use super::resources::{Availability, Resource};
use crate::project::working_time::{DAY, Day, HOUR, MINUTE, Moment, Seconds, WorkingTime, date_of};
use crate::text::written;

const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

pub(super) fn at(moment: Moment) -> Scalar {
    Scalar::Text(written(date_of(moment)))
}

pub(super) fn period(from: Moment, to: Moment) -> String {
    format!("{}..{}", at(from), at(to))
}

fn hours_text(&(from, to): &(Seconds, Seconds)) -> String {
    let clock = |second: Seconds| format!("{:02}:{:02}", second / HOUR, second % HOUR / MINUTE);
    format!("{}-{}", clock(from), clock(to))
}

fn day_text(day: Day) -> String {
    date_of(day * DAY).date().to_string()
}

pub(super) fn calendar(time: &WorkingTime) -> spec::Calendar {
    let mut calendar = spec::Calendar::default();
    if *time == WorkingTime::always() {
        return calendar;
    }
    let mut days_by_hours: Map<Vec<&str>> = Map::default();
    for day in [1, 2, 3, 4, 5, 6, 0].into_iter().filter(|&day| !time.week[day].is_empty()) {
        let hours: Vec<_> = time.week[day].iter().map(hours_text).collect();
        days_by_hours.entry(hours.join(" ")).or_default().push(WEEKDAYS[day]);
    }
    for (hours, days) in days_by_hours.iter() {
        calendar.hours.push(format!("{} {hours}", days.join(" ").replace("Mon Tue Wed Thu Fri", "Mon-Fri")));
    }
    for (first, last, hours) in time.runs_of_exceptions() {
        let days =
            if first == last { day_text(first) } else { format!("{}..{}", day_text(first), day_text(last)) };
        calendar.closed.push(days);
        for day in first..=last {
            calendar
                .open
                .extend(hours.iter().map(|hours| format!("{} {}", day_text(day), hours_text(hours))));
        }
    }
    if calendar.hours.is_empty() && calendar.open.is_empty() {
        // Without any hours a calendar would mean always.
        calendar.open.push(day_text(0));
    }
    calendar
}

/// The calendar of a period; `None` if it covers all time from `origin` on.
fn calendar_of(availability: &Availability, origin: Moment) -> Option<spec::Calendar> {
    let mut calendar = spec::Calendar::default();
    match (availability.from, availability.to) {
        (from, Some(to)) => calendar.open.push(period(from.unwrap_or(origin.min(to - DAY)), to)),
        (Some(from), None) if from > origin => calendar.closed.push(period(origin, from)),
        (_, None) => return None,
    }
    Some(calendar)
}

pub(super) fn add_resource(resource: &Resource, calendars: &CalendarTable, origin: Moment, spec: &mut Spec) {
    let mut entries = Vec::new();
    for (number, availability) in (1..).zip(&resource.availability) {
        let mut entry = UnitDetails { units: Some(Count(availability.units)), ..Default::default() };
        if let Some(calendar) = calendar_of(availability, origin) {
            let name = format!("{}, period {number}", resource.name);
            spec.calendars.insert(name.clone(), calendar);
            entry.calendar = Some(name);
        }
        entries.push(entry);
    }
    let units = match &entries[..] {
        [UnitDetails { units: Some(count), calendar: None, .. }] => Units::Count(*count),
        _ => Units::Each(entries.into_iter().map(Unit::Detailed).collect()),
    };
    let calendar = resource.calendar.map(|index| calendars.name(index).to_owned());
    let details = ResourceDetails { units: Some(units), calendar, ..Default::default() };
    spec.resources.insert(resource.name.clone(), spec::Resource::Detailed(Box::new(details)));
}
