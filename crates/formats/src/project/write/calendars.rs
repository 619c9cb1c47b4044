//! Turns a problem's calendars into Project's: a usual week, and the days that differ.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::Arc;

use elbowroom_model::{Calendar, Time};

use super::Export;
use super::local_time::LocalTime;
use crate::project::tree::Element;
use crate::working_time::{DAY, Day, HOUR, Hours, MINUTE, Seconds, WorkingTime, day_of, joined, weekday};

/// Calendars are exact for at most so many weeks of a plan, and for some more after its end.
const MOST_WEEKS: Time = 5200;
const SPARE_WEEKS: Time = 26;

/// The UID of the calendar that is always open.
pub(super) const ALWAYS: usize = 1;

/// The calendars of the file, by their UIDs.
pub(super) struct CalendarList<'a> {
    local: &'a LocalTime<'a>,
    /// Where the calendars are exact.
    span: (Time, Time),
    times: Vec<WorkingTime>,
    known: Vec<(Arc<Calendar>, usize)>,
}

impl Index<usize> for CalendarList<'_> {
    type Output = WorkingTime;

    fn index(&self, uid: usize) -> &WorkingTime {
        &self.times[uid - ALWAYS]
    }
}

impl<'a> CalendarList<'a> {
    pub fn new(export: &'a Export) -> Self {
        let (week, (first, last)) = (export.local.ticks(7 * DAY), export.local.extent);
        let span = (first - week, last.min(first + MOST_WEEKS * week) + SPARE_WEEKS * week);
        Self { local: &export.local, span, times: vec![WorkingTime::always()], known: Vec::new() }
    }

    /// The UID of a calendar, which is added if it is new. `None` is always open.
    pub fn uid(&mut self, calendar: Option<&Arc<Calendar>>) -> usize {
        let Some(calendar) = calendar else { return ALWAYS };
        if let Some(&(_, uid)) = self.known.iter().find(|(known, _)| Arc::ptr_eq(known, calendar)) {
            return uid;
        }
        let time = self.working_time(calendar);
        let position = self.times.iter().position(|known| *known == time).unwrap_or_else(|| {
            self.times.push(time);
            self.times.len() - 1
        });
        self.known.push((calendar.clone(), position + ALWAYS));
        position + ALWAYS
    }

    fn working_time(&self, calendar: &Calendar) -> WorkingTime {
        let whole_days = day_of(self.local.moment(self.span.0)) + 1..day_of(self.local.moment(self.span.1));
        let mut days: BTreeMap<Day, Hours> = whole_days.map(|day| (day, Hours::new())).collect();
        for (from, to) in calendar.periods_within(self.span.0, self.span.1) {
            let (from, to) = (self.local.moment(from), self.local.moment(to));
            for (&day, hours) in days.range_mut(day_of(from)..=day_of(to.max(from))) {
                hours.push(((from - day * DAY).max(0), (to - day * DAY).min(DAY)));
            }
        }
        let days: BTreeMap<Day, Hours> = days.into_iter().map(|(day, hours)| (day, joined(hours))).collect();
        let mut counts: [BTreeMap<&Hours, usize>; 7] = Default::default();
        for (&day, hours) in &days {
            *counts[weekday(day)].entry(hours).or_default() += 1;
        }
        let commonest = |counts: BTreeMap<&Hours, usize>| {
            counts
                .into_iter()
                .max_by_key(|&(_, count)| count)
                .map(|(hours, _)| hours.clone())
                .unwrap_or_default()
        };
        let mut week = counts.map(commonest);
        // Project refuses a week without any working time.
        if week.iter().all(Vec::is_empty) {
            week = WorkingTime::always().week;
        }
        WorkingTime::new(week, days)
    }

    pub fn elements(&self) -> impl Iterator<Item = Element> {
        (ALWAYS..).zip(&self.times).map(|(uid, time)| element(uid, time))
    }
}

fn with_hours(element: Element, hours: &Hours) -> Element {
    let clock = |second: Seconds| {
        format!("{:02}:{:02}:{:02}", second % DAY / HOUR, second % HOUR / MINUTE, second % MINUTE)
    };
    let times = hours.iter().map(|&(from, to)| {
        Element::new("WorkingTime").with("FromTime", clock(from)).with("ToTime", clock(to))
    });
    element.with("DayWorking", u8::from(!hours.is_empty())).with_list("WorkingTimes", times)
}

fn element(uid: usize, time: &WorkingTime) -> Element {
    let day = |(number, hours)| with_hours(Element::new("WeekDay").with("DayType", number), hours);
    let exception = |(first, last, hours): (Day, Day, &Hours)| {
        let mut element = Element::new("Exception").with("EnteredByOccurrences", 0);
        let period = Element::new("TimePeriod").with_moment("FromDate", first * DAY);
        element.children.push(period.with_moment("ToDate", (last + 1) * DAY - MINUTE));
        with_hours(element.with("Occurrences", last - first + 1).with("Type", 1), hours)
    };
    Element::new("Calendar")
        .with("UID", uid)
        .with("Name", if uid == ALWAYS { "24 Hours".to_owned() } else { format!("Calendar {uid}") })
        .with("IsBaseCalendar", 1)
        .with("BaseCalendarUID", -1)
        .with_list("WeekDays", (1..).zip(&time.week).map(day))
        .with_list("Exceptions", time.runs_of_exceptions().into_iter().map(exception))
}
