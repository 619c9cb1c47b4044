//! Writes a calendar as Project has it: a usual week, and the days that differ.

use std::collections::BTreeMap;

use elbowroom_model::{Calendar, Time};
use jiff::civil::{Date, DateTime};

use super::tree::Element;

/// A day's periods, in seconds since its midnight.
type Hours = Vec<(i64, i64)>;

const DAY: i64 = 86_400;

fn working_times(element: Element, hours: &Hours) -> Element {
    let clock =
        |second: i64| format!("{:02}:{:02}:{:02}", second % DAY / 3600, second / 60 % 60, second % 60);
    let times = hours.iter().map(|&(from, to)| {
        Element::new("WorkingTime").with("FromTime", clock(from)).with("ToTime", clock(to))
    });
    element.with("DayWorking", u8::from(!hours.is_empty())).with_list("WorkingTimes", times)
}

/// Exact within `span`, which is some weeks long. `None` is always.
pub(super) fn calendar(
    uid: usize,
    calendar: Option<&Calendar>,
    span: (Time, Time),
    local: &dyn Fn(Time) -> DateTime,
) -> Element {
    let (first, last) = (local(span.0).date(), local(span.1).date());
    let dates =
        std::iter::successors(first.tomorrow().ok(), |day| day.tomorrow().ok()).take_while(|&day| day < last);
    let mut days: BTreeMap<Date, Hours> = dates.map(|day| (day, Hours::new())).collect();
    let periods =
        calendar.map_or_else(|| vec![span], |calendar| calendar.periods_within(span.0, span.1).collect());
    for (from, to) in periods.into_iter().map(|(from, to)| (local(from), local(to))) {
        for (&day, hours) in days.range_mut(from.date()..=to.date().max(from.date())) {
            let second = |moment: DateTime| moment.duration_since(day.into()).as_secs().clamp(0, DAY);
            hours.extend(Some((second(from), second(to))).filter(|(from, to)| from < to));
        }
    }
    let weekday = |day: &Date| day.weekday().to_sunday_zero_offset() as usize;
    let mut counts: [BTreeMap<&Hours, usize>; 7] = Default::default();
    for (day, hours) in &days {
        *counts[weekday(day)].entry(hours).or_default() += 1;
    }
    let usual = counts.map(|counts| {
        counts.into_iter().max_by_key(|&(_, count)| count).map(|(hours, _)| hours.clone()).unwrap_or_default()
    });
    let day = |(number, hours)| working_times(Element::new("WeekDay").with("DayType", number), hours);
    let week = (1..).zip(&usual).map(day);
    let exception = |(day, hours): (&Date, &Hours)| {
        let mut element = Element::new("Exception").with("EnteredByOccurrences", 0);
        let (from, to) = (format!("{day}T00:00:00"), format!("{day}T23:59:00"));
        element.children.push(Element::new("TimePeriod").with("FromDate", from).with("ToDate", to));
        working_times(element.with("Occurrences", 1).with("Type", 1), hours)
    };
    let exceptions = days.iter().filter(|&(day, hours)| *hours != usual[weekday(day)]).map(exception);
    let name = if calendar.is_some() { format!("Calendar {uid}") } else { "24 Hours".to_owned() };
    let named = Element::new("Calendar").with("UID", uid).with("Name", name);
    let head = named.with("IsBaseCalendar", 1).with("BaseCalendarUID", -1);
    head.with_list("WeekDays", week).with_list("Exceptions", exceptions)
}
