//! The field `clndr_data`, which holds a calendar's week and exceptions as nested records.
//!
//! A record is `(0||name(key|value|key|value)(records))`. A day of the week is named by its number, from 1 for
//! Sunday. An exception has its day's number under `d`. The records within either are its shifts, from `s` to `f`.

use std::collections::BTreeMap;

use elbowroom_model::Time;

use super::minutes::{DAY, HOUR};
use super::tables::narrow;
use crate::text::shortened;

/// P6 nests four deep.
const MOST_DEPTH: usize = 8;

/// The number of 31 December 9999.
const LAST_DAY: Time = 2_958_465;

/// The shifts that begin on one day, in minutes since its midnight. One may end on the next day.
pub(super) type Shifts = Vec<(Time, Time)>;

#[derive(Clone, Default)]
pub(super) struct CalendarData {
    /// From Sunday on. `None` where the calendar states no week of its own.
    pub week: Option<[Shifts; 7]>,
    /// By the day's number.
    pub exceptions: BTreeMap<Time, Shifts>,
}

struct Record<'a> {
    name: &'a str,
    attributes: &'a str,
    members: Vec<Record<'a>>,
}

pub(super) fn parse(text: &str) -> Result<CalendarData, String> {
    // P6 writes a line break as two DEL characters.
    let text = narrow(text).to_lowercase().replace(|letter: char| letter.is_control() || letter == ' ', "");
    let mut rest = text.as_str();
    let Some(root) = record(&mut rest, 0) else {
        return Err(match rest {
            "" => "it ends before its brackets are closed".to_owned(),
            _ => format!("its brackets do not match at `{}`", shortened(rest, 30)),
        });
    };
    let mut data = CalendarData::default();
    for section in &root.members {
        match section.name {
            "daysofweek" if section.members.is_empty() => {}
            "daysofweek" => data.week = Some(week(section)?),
            "exceptions" => {
                for exception in &section.members {
                    data.exceptions.insert(day_number(exception)?, shifts(exception)?);
                }
            }
            // How P6 shows the calendar.
            "view" => {}
            _ if section.members.is_empty() => {}
            other => return Err(format!("it has the unknown part `{}`", shortened(other, 30))),
        }
    }
    Ok(data)
}

/// Takes one record off the front of `rest`.
fn record<'a>(rest: &mut &'a str, depth: usize) -> Option<Record<'a>> {
    let (head, tail) = rest.strip_prefix('(').filter(|_| depth < MOST_DEPTH)?.split_once('(')?;
    let (attributes, tail) = tail.split_once(')')?;
    let (_, name) = head.split_once("||")?;
    *rest = tail.strip_prefix('(')?;
    let mut members = Vec::new();
    while rest.starts_with('(') {
        members.push(record(rest, depth + 1)?);
    }
    *rest = rest.strip_prefix("))")?;
    Some(Record { name, attributes, members })
}

impl Record<'_> {
    fn attribute(&self, key: &str) -> Option<&str> {
        let words: Vec<_> = self.attributes.split('|').collect();
        words.chunks_exact(2).find(|pair| pair[0] == key).map(|pair| pair[1])
    }
}

fn week(section: &Record) -> Result<[Shifts; 7], String> {
    let mut week: [Shifts; 7] = Default::default();
    for day in &section.members {
        match day.name.parse::<usize>() {
            Ok(number @ 1..=7) => week[number - 1] = shifts(day)?,
            _ => return Err(format!("`{}` is not a day of the week, from 1 to 7", shortened(day.name, 30))),
        }
    }
    Ok(week)
}

fn day_number(exception: &Record) -> Result<Time, String> {
    let number = exception.attribute("d").and_then(|number| number.parse::<f64>().ok());
    match number.filter(|number| (0.0..=LAST_DAY as f64).contains(number)) {
        Some(number) => Ok(number as Time),
        None => {
            Err(format!("`{}` is not a day's number, such as `d|46447`", shortened(exception.attributes, 30)))
        }
    }
}

fn shifts(day: &Record) -> Result<Shifts, String> {
    let mut shifts = Shifts::new();
    for shift in day.members.iter().filter(|shift| !shift.attributes.is_empty()) {
        let [from, to] = ["s", "f"].map(|key| shift.attribute(key).and_then(time_of_day));
        let Some((from, to)) = from.zip(to) else {
            return Err(format!(
                "`{}` is not a shift, such as `s|08:00|f|16:00`",
                shortened(shift.attributes, 30)
            ));
        };
        // A whole day runs from 00:00 to 00:00, or in other programs' files to 23:59.
        let to = if to == DAY - 1 { DAY } else { to };
        shifts.push((from, if to <= from { to + DAY } else { to }));
    }
    Ok(shifts)
}

/// Reads `8:00`, `16:30` or `4:30pm`.
fn time_of_day(text: &str) -> Option<Time> {
    let mut parts = text.trim_end_matches(['a', 'p', 'm']).split([':', '.']).map(str::parse::<u8>);
    let (hour, minute) = (Time::from(parts.next()?.ok()?), Time::from(parts.next()?.ok()?));
    let hour = match (text.ends_with("am"), text.ends_with("pm")) {
        (true, _) => hour % 12,
        (_, true) => hour % 12 + 12,
        _ => hour,
    };
    Some(hour * HOUR + minute).filter(|&time| minute < HOUR && time <= DAY)
}
