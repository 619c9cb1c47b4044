//! Between ticks and what people write: numbers, durations and dates.

mod dates;
mod lengths;
mod weekly;

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp};

pub use dates::{WrittenDate, parse_date, settled_order};
pub use lengths::{Length, parse_length};
pub use weekly::{Shift, parse_hours};
pub(crate) use weekly::{join_nights, parse_period, whole_day_ends};

use crate::spec::{At, DateOrder, Duration, Scalar, Spec, SpecError};
use crate::{NEVER, Time, limits};

pub(crate) const MINUTES_IN_A_DAY: f64 = 1440.0;

/// A number of ticks, whole or not.
pub trait Ticks: Copy {
    fn real(self) -> f64;
}

impl Ticks for Time {
    fn real(self) -> f64 {
        self as f64
    }
}

impl Ticks for f64 {
    fn real(self) -> f64 {
        self
    }
}

/// What a tick is in the user's terms. The user's unit is the minute where there are dates.
#[derive(Clone, Debug)]
pub struct Timescale {
    /// The smallest number that makes all stated times whole.
    pub ticks_per_unit: Time,
    origin: Option<Timestamp>,
    zone: Option<TimeZone>,
    order: Option<DateOrder>,
    /// In the user's unit.
    working_day: Option<f64>,
}

impl Default for Timescale {
    fn default() -> Self {
        Self { ticks_per_unit: 1, origin: None, zone: None, order: None, working_day: None }
    }
}

impl Timescale {
    /// The document's origin, zone and working day, at one tick to the unit.
    pub fn of(spec: &Spec) -> Result<Self, SpecError> {
        let mut scale = Self { order: spec.date_order, ..Self::default() };
        scale.zone = spec.timezone.as_deref().map(find_zone).transpose().at("timezone")?;
        if let Some(start) = &spec.start {
            let written = parse_date(start, scale.order).at("start")?;
            scale.origin = Some(scale.instant(&written).at("start")?);
        }
        if let Some(day) = &spec.working_day {
            let length = scale.length(day).at("working_day")?;
            if length <= 0.0 || (scale.has_dates() && !(60.0..=1440.0).contains(&length)) {
                return Err(format!("a working day of `{day}` is not from 1h to 24h")).at("working_day");
            }
            scale.working_day = Some(length);
        }
        Ok(scale)
    }

    pub fn has_dates(&self) -> bool {
        self.origin.is_some()
    }

    /// Ticks as a number in the user's unit.
    pub fn number(&self, ticks: impl Ticks) -> f64 {
        ticks.real() / self.ticks_per_unit as f64
    }

    /// A number in the user's unit as ticks.
    pub fn ticks(&self, number: f64) -> f64 {
        let ticks = number * self.ticks_per_unit as f64;
        // 0.29 × 100 is not quite 29.
        if (ticks - ticks.round()).abs() < 1e-6 { ticks.round() } else { ticks }
    }

    /// Reads a number or a date as ticks. A date without a time means the beginning of that day.
    pub fn moment(&self, written: &Scalar) -> Result<f64, String> {
        self.position(written, false).map(|number| self.ticks(number))
    }

    /// Like [`Self::moment`], but a date without a time means the end of that day.
    pub fn end_moment(&self, written: &Scalar) -> Result<f64, String> {
        self.position(written, true).map(|number| self.ticks(number))
    }

    /// Reads a duration that is not negative as ticks.
    pub fn span(&self, written: &Scalar) -> Result<f64, String> {
        self.length(written).map(|number| self.ticks(number))
    }

    /// Reads a calendar's period as ticks.
    pub fn period(&self, written: &str) -> Result<[f64; 2], String> {
        parse_period(written, self).map(|(from, to)| [from, to].map(|number| self.ticks(number)))
    }

    /// A period as a calendar states it.
    pub fn write_period(&self, [from, until]: [f64; 2]) -> String {
        format!("{}..{}", self.write_moment(from), self.write_moment(until))
    }

    /// A moment in the user's unit.
    pub(crate) fn position(&self, written: &Scalar, ends_day: bool) -> Result<f64, String> {
        let text = match as_number(written) {
            Ok(number) => return self.bounded(number, written),
            Err(text) => text,
        };
        let date = parse_date(text, self.order);
        if !self.has_dates() {
            return Err(if date.is_ok() {
                format!("`{text}` is a date, but the problem has no `start`; add one, or use plain numbers")
            } else {
                format!("expected a plain number, found `{text}`; dates need a `start` in the problem")
            });
        }
        let minutes = match (date, parse_length(text)) {
            (Ok(date), _) if ends_day && date.time.is_none() => self.on_day(date.date, 1440),
            (Ok(date), _) if date.time.is_none() => self.on_day(date.date, 0),
            (Ok(date), _) => self.minutes_to(self.instant(&date)?),
            (Err(_), Some(length)) if !text.contains(':') && length.days == 0.0 && !length.is_percent => {
                length.minutes
            }
            (Err(error), _) => return Err(error),
        };
        self.bounded(minutes, written)
    }

    /// A duration in the user's unit.
    pub(crate) fn length(&self, written: &Scalar) -> Result<f64, String> {
        match self.signed_length(written)? {
            (_, Length { is_percent: true, .. }) => {
                Err(format!("`{written}`: only a lag can be a percentage"))
            }
            (..0.0, _) => Err(format!("`{written}` is negative; a duration is 0 or more")),
            (number, _) => Ok(number),
        }
    }

    /// A length of elapsed time in the user's unit, in which a day has 24 hours and a week seven days.
    pub(crate) fn elapsed(&self, written: &Scalar) -> Result<f64, String> {
        let by_the_clock = Self { working_day: Some(MINUTES_IN_A_DAY), ..self.clone() };
        let weekends = by_the_clock.signed_length(written)?.1.weeks * 2.0 * MINUTES_IN_A_DAY;
        Ok(by_the_clock.length(written)? + weekends)
    }

    /// The length that a plan takes a duration to have, in the user's unit.
    pub(crate) fn stated_length(&self, written: &Duration) -> Result<f64, String> {
        let total = |times: &[Scalar]| times.iter().map(|time| self.length(time)).sum::<Result<f64, _>>();
        match written {
            Duration::Stated(time)
            | Duration::Exponential { exponential: time }
            | Duration::PhaseType { phase_type: time } => self.length(time),
            Duration::Range([_, likely, _]) | Duration::Triangular { triangular: [_, likely, _] }
                if self.length(likely)? > 0.0 =>
            {
                self.length(likely)
            }
            Duration::Triangular { triangular } => Ok(total(triangular)? / 3.0),
            Duration::Uniform { uniform } => Ok(total(uniform)? / 2.0),
            Duration::Beta { beta: [least, most], shape: [alpha, beta] } => {
                let share = if *alpha > 0.0 && *beta > 0.0 { alpha / (alpha + beta) } else { 0.0 };
                Ok(self.length(least)? + (self.length(most)? - self.length(least)?) * share)
            }
            Duration::Range(range) => Ok(total(range)? / 6.0),
            Duration::Past { past } => Ok(total(past)? / past.len().max(1) as f64),
        }
    }

    /// A moment so much later, both in the user's unit. Whole days keep the time of day.
    pub(crate) fn moved_on(&self, moment: f64, by: f64) -> f64 {
        let Some(local) = self.local(self.ticks(moment)).filter(|_| by % MINUTES_IN_A_DAY == 0.0) else {
            return moment + by;
        };
        let minute = i64::from(local.hour()) * 60 + i64::from(local.minute());
        self.on_day(local.date(), minute + by as i64) + f64::from(local.second()) / 60.0
    }

    /// What a rate, which is by the hour where there are dates, comes to for one tick.
    pub(crate) fn rate_per_tick(&self, rate: f64) -> f64 {
        rate / self.ticks(if self.has_dates() { 60.0 } else { 1.0 })
    }

    /// Reads a day.
    pub(crate) fn day(&self, written: &str) -> Result<Date, String> {
        parse_date(written, self.order).map(|written| written.date)
    }

    /// A lag in the user's unit or as a percentage, and how it was written.
    pub(crate) fn signed_length(&self, written: &Scalar) -> Result<(f64, Length), String> {
        let text = match as_number(written) {
            Ok(number) => return Ok((self.bounded(number, written)?, Length::default())),
            Err(text) => text,
        };
        let examples = if self.has_dates() { "90, 90 min, 1h30m, 1:30 or 2d" } else { "4 or 1.5" };
        let length =
            parse_length(text).ok_or_else(|| format!("`{text}` is not a duration such as {examples}"))?;
        if length.has_unit && !self.has_dates() {
            return Err(format!(
                "`{text}` has a unit, but the problem has no `start`; add one, or use plain numbers"
            ));
        }
        let day = match self.working_day {
            Some(day) => day,
            None if length.days == 0.0 => 0.0,
            None => return Err(format!("`{text}` needs the length of a working day; add `working_day: 8h`")),
        };
        Ok((self.bounded(length.minutes + length.days * day, written)?, length))
    }

    fn bounded(&self, number: f64, written: &Scalar) -> Result<f64, String> {
        let (limit, stated, unit) = if self.has_dates() {
            (limits::YEARS * 366.0 * 1440.0, limits::YEARS, " years from `start`")
        } else {
            (limits::TIME, limits::TIME, "")
        };
        if number.abs() <= limit {
            Ok(number)
        } else {
            Err(format!("`{written}` is out of range; the limit is {stated}{unit}"))
        }
    }

    fn zone(&self) -> TimeZone {
        self.zone.clone().unwrap_or(TimeZone::UTC)
    }

    /// Refuses a clock time that a change of the clocks skips or repeats.
    fn instant(&self, written: &WrittenDate) -> Result<Timestamp, String> {
        let local = written.date.to_datetime(written.time.unwrap_or_default());
        let zone = written.offset.map_or_else(|| self.zone(), TimeZone::fixed);
        let (found, name) = (zone.to_ambiguous_timestamp(local), zone.iana_name().unwrap_or_default());
        let shown = || local.strftime("%Y-%m-%d %H:%M");
        match found.offset() {
            AmbiguousOffset::Gap { .. } if written.time.is_some() => {
                Err(format!("{} does not exist in {name}: the clocks go forward over it", shown()))
            }
            AmbiguousOffset::Fold { before, after } if written.time.is_some() => Err(format!(
                "{} happens twice in {name}, as the clocks go back; add the offset {before} or {after}",
                shown()
            )),
            _ => found.compatible().map_err(|error| error.to_string()),
        }
    }

    fn minutes_to(&self, instant: Timestamp) -> f64 {
        self.origin.map_or(0.0, |origin| instant.duration_since(origin).as_secs_f64() / 60.0)
    }

    /// The minutes from the origin until the clocks show `minute` past the midnight that begins `date`.
    pub(crate) fn on_day(&self, date: Date, minute: i64) -> f64 {
        let local = DateTime::from(date).saturating_add(SignedDuration::from_mins(minute));
        let zone = self.zone();
        let found = zone.to_ambiguous_timestamp(local);
        let instant = match found.offset() {
            // A skipped time is passed at the moment of the change.
            AmbiguousOffset::Gap { .. } => {
                found.earlier().ok().and_then(|before| Some(zone.following(before).next()?.timestamp()))
            }
            _ => found.compatible().ok(),
        };
        instant.map_or(f64::INFINITY, |instant| self.minutes_to(instant))
    }

    /// The moment, to the second, if the problem has dates.
    pub fn timestamp(&self, ticks: impl Ticks) -> Option<Timestamp> {
        let seconds = (self.number(ticks) * 60.0).round() as i64;
        self.origin?.checked_add(SignedDuration::from_secs(seconds)).ok()
    }

    /// The ticks from the origin to a moment, if the problem has dates.
    pub fn ticks_to(&self, instant: Timestamp) -> Option<f64> {
        self.origin.map(|_| self.ticks(self.minutes_to(instant)))
    }

    /// What the local clocks show, if the problem has dates.
    pub fn local(&self, ticks: impl Ticks) -> Option<DateTime> {
        self.timestamp(ticks).map(|instant| self.zone().to_datetime(instant))
    }

    pub fn has_zone(&self) -> bool {
        self.zone.is_some()
    }

    /// ISO 8601, with an offset if the problem names a time zone.
    pub fn iso(&self, ticks: impl Ticks) -> Option<String> {
        let instant = self.timestamp(ticks)?;
        Some(match &self.zone {
            Some(zone) => instant.display_with_offset(zone.to_offset(instant)).to_string(),
            None => TimeZone::UTC.to_datetime(instant).to_string(),
        })
    }

    /// A moment for a person: `14.5`, or `Tue 2027-01-12 14:00`.
    pub fn show_moment(&self, ticks: impl Ticks) -> String {
        match self.local(ticks) {
            _ if ticks.real() >= (NEVER / 2) as f64 => "never".to_owned(),
            Some(local) => local.strftime("%a %Y-%m-%d %H:%M").to_string(),
            None => show_number(self.number(ticks)),
        }
    }

    /// A length of time for a person: `90`, or `1h30m`.
    pub fn show_span(&self, ticks: impl Ticks) -> String {
        let number = self.number(ticks);
        if !self.has_dates() {
            return show_number(number);
        }
        let (sign, minutes) = (if number < 0.0 { "-" } else { "" }, number.abs().round() as i64);
        match (minutes / 60, minutes % 60) {
            (0, _) => format!("{}m", show_number((number * 10.0).round() / 10.0)),
            (hours, 0) => format!("{sign}{hours}h"),
            (hours, minutes) => format!("{sign}{hours}h{minutes:02}m"),
        }
    }

    /// A moment as a document states it, which reads back as the same ticks.
    pub fn write_moment(&self, ticks: impl Ticks) -> Scalar {
        let short = self.local(ticks).map(|local| local.strftime("%Y-%m-%d %H:%M").to_string());
        let mut dates = short.into_iter().chain(self.iso(ticks)).map(Scalar::Text);
        dates.find(|date| self.moment(date) == Ok(ticks.real())).unwrap_or_else(|| self.write_span(ticks))
    }

    /// A length of time as a document states it.
    pub fn write_span(&self, ticks: impl Ticks) -> Scalar {
        self.number(ticks).into()
    }
}

/// At most three decimals, and none that are not needed.
pub fn show_number(number: f64) -> String {
    ((number * 1000.0).round() / 1000.0 + 0.0).to_string()
}

fn as_number(written: &Scalar) -> Result<f64, &str> {
    match written {
        Scalar::Number(number) => Ok(*number),
        Scalar::Text(text) => text.trim().parse().map_err(|_| text.trim()),
    }
}

fn find_zone(name: &str) -> Result<TimeZone, String> {
    TimeZone::get(name.trim()).map_err(|_| {
        let known: Vec<_> = jiff::tz::db().available().map(|name| name.to_string()).collect();
        let (names, city) = (known.iter().map(String::as_str), format!("/{}", name.to_lowercase()));
        let of_city = names.clone().find(|known| known.to_lowercase().ends_with(&city));
        match of_city.or_else(|| crate::spec::closest(name, names)) {
            Some(meant) => format!("no time zone `{name}`; did you mean `{meant}`?"),
            None => format!("no time zone `{name}`; use a name such as `Europe/Amsterdam`"),
        }
    })
}
