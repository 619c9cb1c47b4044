//! The reader counts time in whole minutes since 30 December 1899, from which P6 numbers its days.

use elbowroom_model::Time;
use elbowroom_model::spec::Scalar;
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use crate::text::written;
use crate::working_time::{self, Day, Moment};

pub(super) const HOUR: Time = 60;
pub(super) const DAY: Time = 24 * HOUR;
pub(super) const YEAR: Time = 365 * DAY;

const EPOCH: DateTime = date(1899, 12, 30).at(0, 0, 0, 0);

const FIRST_DAY_OF_1970: Time = 25_569;

/// Later than any date that is read, and early enough to be written.
const LAST: Time = 8000 * YEAR;

pub(super) fn from_hours(hours: f64) -> Time {
    (hours * HOUR as f64).round() as Time
}

pub(super) fn from_civil(moment: DateTime) -> Time {
    moment.duration_since(EPOCH).as_mins()
}

pub(super) fn to_civil(moment: Time) -> DateTime {
    EPOCH.saturating_add(SignedDuration::from_mins(moment.clamp(0, LAST)))
}

pub(super) fn seconds_since_1970(moment: Time) -> Moment {
    (moment - FIRST_DAY_OF_1970 * DAY) * working_time::MINUTE
}

pub(super) fn day_since_1970(day: Time) -> Day {
    day - FIRST_DAY_OF_1970
}

/// A moment as the native format has it.
pub(super) fn moment_text(moment: Time) -> String {
    written(to_civil(moment))
}

pub(super) fn moment(moment: Time) -> Scalar {
    Scalar::Text(moment_text(moment))
}

/// A duration or lag as the native format has it.
pub(super) fn length(minutes: Time, is_elapsed: bool) -> Scalar {
    let mark = if is_elapsed { "e" } else { "" };
    let (number, unit) = if minutes % HOUR == 0 { (minutes / HOUR, 'h') } else { (minutes, 'm') };
    Scalar::Text(format!("{number}{mark}{unit}"))
}
