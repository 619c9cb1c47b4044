//! Reads Project's calendars.

use elbowroom_model::limits;
use elbowroom_model::spec::{self, Map};
use rustc_hash::FxHashMap;

use super::WEEKDAYS;
use super::tree::Element;
use crate::FileError;
use crate::error::Parsed;

/// The name of the calendar of elapsed durations.
const ALWAYS: &str = "always";

const MOST_EXCEPTIONS: usize = 20_000;

const USUAL_HOURS: [&str; 2] = ["08:00-12:00", "13:00-17:00"];

#[derive(Default)]
pub(super) struct CalendarTable {
    pub named: Map<spec::Calendar>,
    by_uid: FxHashMap<String, String>,
}

/// A day's hours; none for a day off.
fn hours(day: &Element) -> Vec<String> {
    let clock = |time: &Element, name| time.get(name).map(|text| text.get(..5).unwrap_or(text).to_owned());
    let period = |time| Some(format!("{}-{}", clock(time, "FromTime")?, clock(time, "ToTime")?));
    let stated: Vec<_> = day.list("WorkingTimes", "WorkingTime").filter_map(period).collect();
    match (day.is("DayWorking"), stated.is_empty()) {
        (false, _) => Vec::new(),
        (true, true) => USUAL_HOURS.map(str::to_owned).to_vec(),
        (true, false) => stated,
    }
}

fn usual_week() -> [Vec<String>; 7] {
    std::array::from_fn(|day| {
        if (1..6).contains(&day) { USUAL_HOURS.map(str::to_owned).to_vec() } else { Vec::new() }
    })
}

/// `Mon Tue 08:00-12:00 13:00-17:00`, once for each set of days that are alike.
fn weekly(week: &[Vec<String>; 7]) -> spec::List {
    let mut days: Map<Vec<&str>> = Map::default();
    for day in [1, 2, 3, 4, 5, 6, 0].into_iter().filter(|&day| !week[day].is_empty()) {
        days.entry(week[day].join(" ")).or_default().push(WEEKDAYS[day]);
    }
    let span = |days: &[&str]| days.join(" ").replace("Mon Tue Wed Thu Fri", "Mon-Fri");
    days.iter().map(|(hours, days)| format!("{} {hours}", span(days))).collect()
}

impl CalendarTable {
    pub fn read(project: &Element, warnings: &mut Vec<FileError>) -> Parsed<Self> {
        let listed = project.list("Calendars", "Calendar");
        let all: FxHashMap<_, _> =
            listed.clone().filter_map(|calendar| Some((calendar.get("UID")?, calendar))).collect();
        let (mut calendars, mut aliases) = (Self::default(), Vec::new());
        for (uid, calendar) in listed.filter_map(|calendar| Some((calendar.get("UID")?, calendar))) {
            let base = |calendar: &&Element| {
                all.get(calendar.get("BaseCalendarUID")?).copied().filter(|_| !calendar.is("IsBaseCalendar"))
            };
            let line: Vec<_> = std::iter::successors(Some(calendar), base).take(limits::DEPTH).collect();
            let says_anything = |calendar: &&&Element| {
                let is_filled = |list| calendar.all(list).any(|list| !list.children.is_empty());
                ["WeekDays", "Exceptions", "WorkWeeks"].into_iter().any(is_filled)
            };
            let source = line.iter().find(says_anything).and_then(|source| source.get("UID"));
            if let Some(source) = source.filter(|&source| source != uid) {
                aliases.push((uid, source));
                continue;
            }
            let name =
                calendar.get("Name").filter(|&name| !calendars.named.contains_key(name) && name != ALWAYS);
            let name = name.map_or_else(|| format!("calendar {uid}"), str::to_owned);
            calendars.named.insert(name.clone(), flattened(&line, warnings)?);
            calendars.by_uid.insert(uid.to_owned(), name);
        }
        for (uid, source) in aliases {
            let name = calendars.by_uid.get(source).cloned();
            calendars.by_uid.extend(name.map(|name| (uid.to_owned(), name)));
        }
        Ok(calendars)
    }

    /// The calendar that a task, a resource or the project names.
    pub fn of(&self, owner: &Element) -> Option<String> {
        self.by_uid.get(owner.get("CalendarUID")?).cloned()
    }

    /// The project's calendar. Where it names none, that is Project's Standard.
    pub fn of_project(&mut self, project: &Element) -> String {
        self.of(project).unwrap_or_else(|| {
            let usual = || spec::Calendar { hours: weekly(&usual_week()), ..Default::default() };
            self.named.entry("Standard".to_owned()).or_insert_with(usual);
            "Standard".to_owned()
        })
    }

    pub fn always(&mut self) -> String {
        self.named.insert(ALWAYS.to_owned(), spec::Calendar::default());
        ALWAYS.to_owned()
    }
}

/// A calendar with all that it inherits, given itself and its bases.
fn flattened(line: &[&Element], warnings: &mut Vec<FileError>) -> Parsed<spec::Calendar> {
    let (mut week, mut read) = (usual_week(), spec::Calendar::default());
    for (depth, calendar) in line.iter().enumerate().rev() {
        let mut exceptions = Vec::new();
        for day in calendar.list("WeekDays", "WeekDay") {
            match day.code("DayType")? {
                number @ 1..=7 => week[number as usize - 1] = hours(day),
                _ => exceptions.push(day),
            }
        }
        // Project lists every occurrence among the weekdays too, for its older versions.
        let is_listed = !exceptions.is_empty();
        for exception in calendar.list("Exceptions", "Exception") {
            if matches!(exception.code("Type")?, 0 | 1 | 7) && exception.code("Period")? <= 1 {
                exceptions.push(exception);
            } else if !is_listed && depth == 0 {
                warnings
                    .push(exception.error("a recurring exception to a calendar is left out; list its days"));
            }
        }
        exceptions.into_iter().try_for_each(|exception| add_exception(exception, &mut read))?;
        let weeks = calendar.list("WorkWeeks", "WorkWeek").take(usize::from(depth == 0));
        warnings.extend(weeks.map(|week| week.error("a calendar's alternative work weeks are left out")));
    }
    read.hours = weekly(&week);
    if read.hours.is_empty() && read.open.is_empty() {
        // Without any hours a calendar would mean always.
        read.open.push("1970-01-01".to_owned());
    }
    Ok(read)
}

fn add_exception(exception: &Element, calendar: &mut spec::Calendar) -> Parsed {
    let period = exception.all("TimePeriod").next().unwrap_or(exception);
    let (Some(first), Some(last)) = (period.date("FromDate")?, period.date("ToDate")?) else { return Ok(()) };
    let (first, last) = (first.date(), last.date());
    let closed = if first == last { first.to_string() } else { format!("{first}..{last}") };
    if calendar.closed.last() != Some(&closed) {
        calendar.closed.push(closed);
    }
    let (first_text, after_last) = (first.to_string(), format!("{last}~"));
    calendar.open.retain(|open| *open < first_text || *open > after_last);
    let hours = hours(exception);
    let days = std::iter::successors(Some(first), |day| day.tomorrow().ok())
        .take_while(|&day| day <= last && !hours.is_empty());
    for day in days {
        calendar.open.extend(hours.iter().map(|hours| format!("{day} {hours}")));
        if calendar.open.len() > MOST_EXCEPTIONS {
            return Err(exception.error(format!(
                "a calendar has more than {MOST_EXCEPTIONS} exceptional periods, which is the limit"
            )));
        }
    }
    Ok(())
}
