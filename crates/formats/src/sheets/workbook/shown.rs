//! A workbook's value as text that reads as the cell shows.
//!
//! A format decides what a value means: `1.10` is another id than `1.1`, `0 "days"` has a unit, and a date without a
//! time is a whole day. It never rounds the value.

use calamine::Data;
use elbowroom_model::time::parse_length;
use jiff::civil::{DateTime, Time};
use jiff::{Span, SpanRelativeTo, Unit};

use crate::text::written;

/// A serial number below this is a length of time, not a date: it lies before 1910.
const FIRST_DATE: f64 = 3653.0;
const LAST_DATE: f64 = 2e6;

const SECONDS_A_DAY: f64 = 86_400.0;

/// `shown` gives what the cell shows, where the file tells.
pub(super) fn text(data: &Data, shown: impl FnOnce() -> Option<String>) -> String {
    match data {
        Data::DateTime(time) if time.is_duration() || time.as_f64() < FIRST_DATE => {
            clock(time.as_f64() * SECONDS_A_DAY)
        }
        Data::DateTime(time) if time.as_f64() < LAST_DATE => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            date(
                &format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
                shown,
            )
        }
        Data::DateTimeIso(iso) => date(iso, shown),
        Data::DurationIso(iso) => {
            let total = |span: Span| span.total((Unit::Second, SpanRelativeTo::days_are_24_hours())).ok();
            iso.parse().ok().and_then(total).map_or_else(|| iso.clone(), clock)
        }
        Data::Float(value) => number(*value, shown()),
        Data::String(text) => text.replace("\r\n", "\n"),
        other => other.to_string(),
    }
}

fn clock(seconds: f64) -> String {
    let (sign, seconds) = (if seconds < 0.0 { "-" } else { "" }, seconds.abs().round() as u64);
    let text = format!("{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds % 60 == 0 { text } else { format!("{text}:{:02}", seconds % 60) }
}

fn date(iso: &str, shown: impl FnOnce() -> Option<String>) -> String {
    let Ok(moment) = iso.parse::<DateTime>() else { return iso.to_owned() };
    let moment = moment.round(Unit::Second).unwrap_or(moment);
    let shows_time = |shown: String| shown.contains(':') || shown.to_lowercase().ends_with(" am");
    if moment.time() == Time::midnight() && !shown().is_some_and(shows_time) {
        moment.date().to_string()
    } else {
        written(moment)
    }
}

/// A spreadsheet shows 15 digits, which hides the noise of its arithmetic.
fn plainly(value: f64) -> String {
    format!("{value:.14e}").parse().unwrap_or(value).to_string()
}

fn number(value: f64, shown: Option<String>) -> String {
    let (plain, shown) = (plainly(value), shown.unwrap_or_default());
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (Some(first), Some(last)) = (shown.find(is_digit), shown.rfind(is_digit)) else { return plain };
    let (prefix, digits, suffix) =
        (shown[..first].trim_start(), &shown[first..=last], shown[last + 1..].trim());
    let is_exact = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && digits.parse() == plain.parse::<f64>();
    // Unlike a currency, the letters of a code stand before a number that is padded with zeros, or before a hyphen.
    let is_code = prefix.starts_with(char::is_alphabetic)
        && (prefix.ends_with('-') || digits.starts_with('0') && !digits.contains('.'));
    match suffix {
        "%" => format!("{}%", plainly(value * 100.0)),
        "" if is_exact && (prefix.is_empty() || is_code) => format!("{prefix}{digits}"),
        unit if parse_length(&format!("1 {unit}")).is_some_and(|length| length.has_unit) => {
            format!("{plain} {unit}")
        }
        _ => plain,
    }
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn a_format_gives_a_number_its_meaning_and_never_rounds_it() {
        let cases = [
            (1.1, "1.10", "1.10"),
            (10.0, "0010", "0010"),
            (17.0, "WO-17", "WO-17"),
            (7.0, "T007", "T007"),
            (0.805, "81%", "80.5%"),
            (1.25, "1.3 days", "1.25 days"),
            (1.25, "1", "1.25"),
            (1500.0, "1,500", "1500"),
            (40.0, "€ 40.00", "40"),
            (0.5, "EUR 0.50", "0.5"),
            (40.0, "40.00 EUR", "40"),
            (-2.0, "(2)", "-2"),
        ];
        for (value, shown, read) in cases {
            assert_eq!(number(value, Some(shown.to_owned())), read, "{shown}");
        }
    }
}
