//! Reads the hours of a calendar's days: its weekdays, its work weeks, and its exceptions, which may recur.

use jiff::civil::{Date, Time};

use super::notices::Notices;
use crate::error::Parsed;
use crate::project::tree::Element;
use crate::working_time::{DAY, Day, HOUR, Hours, MINUTE, Seconds, date_of, day_of, weekday};

/// The most days that the exceptions and work weeks of a file may span together, with those that are inherited.
const MOST_EXCEPTIONAL_DAYS: Day = 2_000_000;

/// An exception's `Type`.
const DAILY: i64 = 1;
const YEARLY_BY_DATE: i64 = 2;
const YEARLY_BY_POSITION: i64 = 3;
const MONTHLY_BY_DATE: i64 = 4;
const MONTHLY_BY_POSITION: i64 = 5;
const WEEKLY: i64 = 6;
const EVERY_FEW_DAYS: i64 = 7;

/// The `MonthItem` of Sunday, which the other days follow.
const SUNDAY_ITEM: i64 = 3;
/// The `MonthPosition` of the last such day in a month. The first is 0.
const LAST_POSITION: i64 = 4;

/// Counts the days that have been laid out.
#[derive(Default)]
pub(super) struct DayBudget(Day);

impl DayBudget {
    /// The days of an element's period.
    fn days_of(&mut self, owner: &Element) -> Parsed<std::ops::Range<Day>> {
        let period = owner.all("TimePeriod").next().unwrap_or(owner);
        let Some((from, to)) = period.moment("FromDate")?.zip(period.moment("ToDate")?) else {
            return Ok(0..0);
        };
        let days = day_of(from)..day_of(to) + 1;
        self.0 += (days.end - days.start).max(0);
        if self.0 > MOST_EXCEPTIONAL_DAYS {
            let limit = MOST_EXCEPTIONAL_DAYS;
            return Err(owner.error(format!(
                "the calendars' exceptions span more than {limit} days, which is the limit; end this one sooner"
            )));
        }
        Ok(days)
    }
}

pub(super) fn usual_hours() -> Hours {
    vec![(8 * HOUR, 12 * HOUR), (13 * HOUR, 17 * HOUR)]
}

/// To the nearest minute, so that 23:59:59 is midnight.
fn time_of_day(text: &str) -> Option<Seconds> {
    if matches!(text, "24:00" | "24:00:00") {
        return Some(DAY);
    }
    let time: Time = text.parse().or_else(|_| format!("0{text}").parse()).ok()?;
    Some((time.duration_since(Time::midnight()).as_secs() + MINUTE / 2) / MINUTE * MINUTE)
}

/// A day's hours, which may run past midnight; none for a day off.
fn hours(day: &Element) -> Parsed<Hours> {
    let mut stated = Hours::new();
    for period in day.list("WorkingTimes", "WorkingTime") {
        let time = |name| period.read(name, "a time such as 08:00:00", time_of_day);
        if let Some((from, to)) = time("FromTime")?.zip(time("ToTime")?) {
            stated.push((from, if to <= from { to + DAY } else { to }));
        }
    }
    Ok(match day.flag("DayWorking")? {
        Some(false) => Hours::new(),
        Some(true) if stated.is_empty() => usual_hours(),
        _ => stated,
    })
}

/// The days of the week that a calendar or a work week states, from 0 for Sunday.
pub(super) fn weekdays(owner: &Element) -> Parsed<Vec<(usize, Hours)>> {
    let mut stated = Vec::new();
    for day in owner.list("WeekDays", "WeekDay").chain(owner.all("WeekDay")) {
        if let number @ 1..=7 = day.code("DayType")? {
            stated.push((number as usize - 1, hours(day)?));
        }
    }
    Ok(stated)
}

/// The days on which another week takes the place of the usual one.
pub(super) fn work_weeks(calendar: &Element, budget: &mut DayBudget) -> Parsed<Vec<(Day, Hours)>> {
    let mut days = Vec::new();
    for week in calendar.list("WorkWeeks", "WorkWeek") {
        let stated = weekdays(week)?;
        for day in budget.days_of(week)? {
            let own = stated.iter().find(|(number, _)| *number == weekday(day));
            days.extend(own.map(|(_, hours)| (day, hours.clone())));
        }
    }
    Ok(days)
}

/// The days of a calendar's exceptions. Where a day comes twice, the later counts.
pub(super) fn days(
    calendar: &Element,
    budget: &mut DayBudget,
    notices: &mut Notices,
) -> Parsed<Vec<(Day, Hours)>> {
    let (mut recurring, mut listed) = (Vec::new(), Vec::new());
    for exception in calendar.list("WeekDays", "WeekDay") {
        if exception.code("DayType")? == 0 {
            let hours = hours(exception)?;
            listed.extend(budget.days_of(exception)?.map(|day| (day, hours.clone())));
        }
    }
    // Project itself lists every occurrence among the weekdays, for its older versions.
    let has_occurrences = !listed.is_empty();
    for exception in calendar.list("Exceptions", "Exception") {
        let (hours, rule) = (hours(exception)?, Recurrence::read(exception)?);
        if rule.is_every_day() {
            listed.extend(budget.days_of(exception)?.map(|day| (day, hours.clone())));
        } else if !has_occurrences && rule.is_known() {
            let span = budget.days_of(exception)?;
            let days = span.clone().filter(|&day| rule.falls_on(day, span.start));
            recurring.extend(days.map(|day| (day, hours.clone())));
        } else if !has_occurrences {
            notices.add(exception.error("this recurring exception to a calendar is left out; list its days"));
        }
    }
    recurring.extend(listed);
    Ok(recurring)
}

/// The days of its period on which an exception falls.
struct Recurrence {
    kind: i64,
    /// It recurs after so many days, weeks or months.
    period: i64,
    /// One bit for each day, from Sunday on.
    days_of_week: i64,
    /// From 0 for January.
    month: i64,
    day_of_month: i64,
    item: i64,
    position: i64,
}

fn date_on(day: Day) -> Date {
    date_of(day * DAY).date()
}

impl Recurrence {
    fn read(exception: &Element) -> Parsed<Self> {
        Ok(Self {
            kind: exception.code("Type")?,
            period: exception.code("Period")?.max(1),
            days_of_week: exception.code("DaysOfWeek")?,
            month: exception.code("Month")?,
            day_of_month: exception.code("MonthDay")?,
            item: exception.code("MonthItem")?,
            position: exception.code("MonthPosition")?,
        })
    }

    fn is_every_day(&self) -> bool {
        matches!(self.kind, 0 | DAILY | EVERY_FEW_DAYS) && self.period == 1
    }

    fn is_known(&self) -> bool {
        match self.kind {
            DAILY | EVERY_FEW_DAYS => true,
            WEEKLY => self.days_of_week > 0,
            YEARLY_BY_DATE | MONTHLY_BY_DATE => self.day_of_month > 0,
            YEARLY_BY_POSITION | MONTHLY_BY_POSITION => (SUNDAY_ITEM..SUNDAY_ITEM + 7).contains(&self.item),
            _ => false,
        }
    }

    fn falls_on(&self, day: Day, first: Day) -> bool {
        let (date, first_date) = (date_on(day), date_on(first));
        let months = |date: Date| 12 * i64::from(date.year()) + i64::from(date.month());
        let is_in_month = match self.kind {
            YEARLY_BY_DATE | YEARLY_BY_POSITION => i64::from(date.month()) - 1 == self.month,
            _ => (months(date) - months(first_date)) % self.period == 0,
        };
        let (day_of_month, days_in_month) = (i64::from(date.day()), i64::from(date.days_in_month()));
        match self.kind {
            WEEKLY => {
                let weeks = (day - first + weekday(first) as Day) / 7;
                weeks % self.period == 0 && (self.days_of_week >> weekday(day)) & 1 == 1
            }
            YEARLY_BY_DATE | MONTHLY_BY_DATE => {
                is_in_month && day_of_month == self.day_of_month.min(days_in_month)
            }
            YEARLY_BY_POSITION | MONTHLY_BY_POSITION => {
                let is_at_position = match self.position {
                    LAST_POSITION => day_of_month + 7 > days_in_month,
                    position => (day_of_month - 1) / 7 == position,
                };
                is_in_month && is_at_position && weekday(day) as i64 == self.item - SUNDAY_ITEM
            }
            _ => (day - first) % self.period == 0,
        }
    }
}
