//! Dates as people write them. Day and month are never guessed.

use std::sync::LazyLock;

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use regex_lite::Regex;

use crate::spec::DateOrder;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WrittenDate {
    pub date: Date,
    pub time: Option<Time>,
    pub offset: Option<Offset>,
}

static TIME_OF_DAY: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?:t|,? +(?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *([ap])?(?:\.?m\.?)? *(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$";
    Regex::new(pattern).expect("a valid pattern")
});

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

pub(super) const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Which of `names` the word is, or is short for.
pub(super) fn named(word: &str, names: &[&str], shortest: usize) -> Option<usize> {
    names.iter().position(|name| word.len() >= shortest && name.starts_with(word))
}

/// Reads a date, with or without a time of day.
///
/// # Errors
/// If it is no date, or if only `order` could tell its day from its month and there is none.
pub fn parse_date(text: &str, order: Option<DateOrder>) -> Result<WrittenDate, String> {
    let wrong = || format!("`{text}` is not a date such as 2027-01-31 14:00");
    if text.len() > 64 {
        return Err(wrong());
    }
    let lower = text.trim().to_lowercase().replace(['\u{a0}', '\u{202f}'], " ");
    let clock = TIME_OF_DAY.captures(&lower);
    let day =
        &lower[..clock.as_ref().and_then(|parts| parts.get(0)).map_or(lower.len(), |time| time.start())];
    let date = match (read_day(day, order.unwrap_or(DateOrder::DayFirst)), order) {
        (day_first, None) => match (day_first, read_day(day, DateOrder::MonthFirst)) {
            (Some(one), Some(other)) if one != other => {
                return Err(format!(
                    "`{text}` could be {} or {}; write it year first, or set `date_order` to `day-first` or `month-first`",
                    one.strftime("%-d %B"),
                    other.strftime("%-d %B")
                ));
            }
            (one, other) => one.or(other),
        },
        (date, Some(_)) => date,
    };
    let date = date.ok_or_else(wrong)?;
    let Some(parts) = clock else { return Ok(WrittenDate { date, time: None, offset: None }) };
    at_time(date, &parts).ok_or_else(wrong)
}

fn at_time(date: Date, parts: &regex_lite::Captures) -> Option<WrittenDate> {
    let part = |index| parts.get(index).map(|part| part.as_str());
    let number = |index| part(index).map_or(Some(0), |digits| digits.parse::<i8>().ok());
    let hour = match (number(1)?, part(5)) {
        (hour, None) => hour,
        (hour @ 1..=12, Some(half)) => hour % 12 + if half == "p" { 12 } else { 0 },
        _ => return None,
    };
    let nanoseconds = format!("{:0<9}", part(4).unwrap_or_default()).parse().ok()?;
    let (date, time) = match (hour, number(2)?, number(3)?) {
        (24, 0, 0) => (date.tomorrow().ok()?, Time::midnight()),
        (hour, minute, second) => (date, Time::new(hour, minute, second, nanoseconds).ok()?),
    };
    let offset = match part(6) {
        None => None,
        Some("z" | "utc" | "gmt") => Some(Offset::UTC),
        Some(offset) => {
            let digits: i32 = format!("{:0<5}", offset.replace(':', "")).parse().ok()?;
            Some(Offset::from_seconds(digits / 100 * 3600 + digits % 100 * 60).ok()?)
        }
    };
    Some(WrittenDate { date, time: Some(time), offset })
}

fn read_day(text: &str, order: DateOrder) -> Option<Date> {
    let mut words: Vec<_> = text.split([' ', '-', '/', '.', ',']).filter(|word| !word.is_empty()).collect();
    let weekday = named(words.first()?, &WEEKDAYS, 2);
    words.drain(..usize::from(weekday.is_some()));
    let [first, second, third] = words[..] else { return None };
    let month_name = |word| named(word, &MONTHS, 3).map(|index| index as i8 + 1);
    let (year, month, day) = match order {
        _ if month_name(first).is_some() => (third, first, second),
        _ if first.len() == 4 && first.parse::<u16>().is_ok() => (first, second, third),
        DateOrder::MonthFirst if month_name(second).is_none() => (third, first, second),
        _ => (third, second, first),
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year @ 1900..=9000) => year,
        (2, year) => 2000 + year,
        _ => return None,
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
    let date = Date::new(year, month_name(month).or_else(|| month.parse().ok())?, day.parse().ok()?).ok()?;
    weekday.is_none_or(|weekday| date.weekday().to_monday_zero_offset() as usize == weekday).then_some(date)
}

/// The only order of day and month in which this date can be read, if just one will do.
pub fn settled_order(text: &str) -> Option<DateOrder> {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    let mut fitting = orders.into_iter().filter(|&order| parse_date(text, Some(order)).is_ok());
    fitting.next().filter(|_| fitting.next().is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_afternoon_has_many_spellings() {
        let spellings = [
            "2027-01-13 14:00",
            "2027-01-13T14:00:00",
            "2027/1/13 14:00",
            "13/01/2027 14:00",
            "1/13/27 2:00 PM",
            "13.01.2027 14:00",
            "Wed 13 Jan 2027, 14:00",
            "January 13th, 2027 at 2:00pm",
            "13-Jan-27 14:00:00.000",
        ];
        for text in spellings {
            let written = parse_date(text, None).unwrap();
            assert_eq!(
                written.date.to_datetime(written.time.unwrap()).to_string(),
                "2027-01-13T14:00:00",
                "{text}"
            );
        }
    }

    #[test]
    fn day_and_month_are_never_guessed() {
        assert!(parse_date("01/02/2027", None).unwrap_err().contains("1 February or 2 January"));
        assert_eq!(parse_date("01/02/2027", Some(DateOrder::MonthFirst)).unwrap().date.month(), 1);
        assert!(parse_date("13/02/2027", Some(DateOrder::MonthFirst)).is_err());
        assert!(parse_date("Mon 2027-01-13", None).is_err());
    }
}
