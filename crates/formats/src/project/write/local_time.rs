//! From a problem's ticks to the clock times that Project counts in.

use elbowroom_model::{Time, Timescale};
use jiff::civil::date;

use super::{Dated, Warnings};
use crate::working_time::{DAY, HOUR, MINUTE, MOST_DAYS, Moment, Seconds, date_of, moment_of};

/// What a unit of time becomes in a problem without dates: the first of these that keeps it within [`MOST_DAYS`].
const UNITS: [(Seconds, &str); 3] = [(HOUR, "an hour"), (MINUTE, "a minute"), (1, "a second")];

/// Project has no later dates.
pub(super) const LAST_YEAR: i16 = 2149;

pub(super) struct LocalTime<'a> {
    scale: &'a Timescale,
    /// The length of the problem's unit of time.
    unit: Seconds,
    /// The first start and the last end, with the problem's origin.
    pub extent: (Time, Time),
    /// The problem's `now`.
    pub now: Option<Time>,
}

impl<'a> LocalTime<'a> {
    pub fn new(dated: &'a Dated, warnings: &mut Warnings) -> Self {
        let (problem, scale) = (dated.problem, &dated.problem.timescale);
        let starts = dated
            .spans
            .iter()
            .map(|span| span.0)
            .chain(problem.labels.iter().filter_map(|label| label.started));
        let extent = (starts.fold(0, Time::min), dated.spans.iter().map(|span| span.1).fold(0, Time::max));
        let now =
            problem.spec.now.as_ref().and_then(|now| scale.moment(now).ok()).map(|now| now.round() as Time);
        let mut local = Self { scale, unit: MINUTE, extent, now };
        if !scale.has_dates() {
            let fits = |&(unit, _): &(Seconds, &str)| {
                scale.number(extent.1) * unit as f64 <= (MOST_DAYS * DAY) as f64
            };
            let (unit, name) = UNITS.into_iter().find(fits).unwrap_or(UNITS[UNITS.len() - 1]);
            warnings.add(&format!("Project needs dates, so a unit of time is {name}, from 2001-01-01"));
            local.unit = unit;
        }
        if date_of(local.moment(extent.1)).year() > LAST_YEAR {
            warnings.add(&format!("some work ends after {LAST_YEAR}, and Project has no such dates"));
        }
        local
    }

    pub fn seconds(&self, ticks: Time) -> Seconds {
        (self.scale.number(ticks) * self.unit as f64).round() as Seconds
    }

    pub fn ticks(&self, seconds: Seconds) -> Time {
        self.scale.ticks(seconds as f64 / self.unit as f64) as Time
    }

    pub fn moment(&self, time: Time) -> Moment {
        let undated = || moment_of(date(2001, 1, 1).into()).saturating_add(self.seconds(time));
        self.scale.local(time).map_or_else(undated, moment_of)
    }
}
