//! Reads times as whole ticks, and learns on the way which tick and horizon the problem needs.

use crate::spec::Scalar;
use crate::{NEVER, Time, Timescale, limits};

const DAY: f64 = 1440.0;
const YEAR: f64 = 366.0 * DAY;

/// Every tick divides this one, which fits whole seconds and three decimals.
const FINEST: Time = 3000;

/// A tick, and the stretch of time over which calendars are laid out, in the user's unit.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    ticks_per_unit: Time,
    from: f64,
    to: f64,
}

impl Guess {
    pub fn first(scale: &Timescale) -> Self {
        let to = if scale.has_dates() { 3.0 * YEAR } else { f64::INFINITY };
        Self { ticks_per_unit: 1, from: -60.0 * DAY, to }
    }
}

pub(super) struct TimeReader {
    pub scale: Timescale,
    /// A stated time that no tick fits.
    pub rounded: Option<f64>,
    guess: Guess,
    ticks_needed: Time,
    earliest: f64,
    latest: f64,
    total_length: f64,
}

impl TimeReader {
    pub fn new(mut scale: Timescale, guess: Guess) -> Self {
        scale.ticks_per_unit = guess.ticks_per_unit;
        Self { scale, rounded: None, guess, ticks_needed: 1, earliest: 0.0, latest: 0.0, total_length: 0.0 }
    }

    /// What to build again with, unless this build's guess was good enough.
    pub fn better_guess(&self, has_calendars: bool) -> Result<Option<Guess>, String> {
        if self.total_length * self.ticks_needed as f64 > limits::TOTAL_TICKS {
            return Err(
                "the durations and lags add up to too much; use a coarser unit or fewer decimals".to_owned()
            );
        }
        let from = self.guess.from.min(self.earliest - 30.0 * DAY);
        let to = self.guess.to.max(self.latest + 2.0 * YEAR + (10.0 * self.total_length).min(30.0 * YEAR));
        let is_short = has_calendars && (from < self.guess.from || to > self.guess.to);
        let guess = Guess { ticks_per_unit: self.ticks_needed, from, to };
        Ok((is_short || self.ticks_needed != self.guess.ticks_per_unit).then_some(guess))
    }

    pub fn horizon(&self) -> (Time, Time) {
        (self.scale.ticks(self.guess.from) as Time, (self.scale.ticks(self.guess.to) as Time).min(NEVER / 4))
    }

    /// Whole ticks for a number in the user's unit. False if no tick fits it.
    fn whole(&mut self, number: f64) -> (Time, bool) {
        let fits = |ticks: Time| (number * ticks as f64 - (number * ticks as f64).round()).abs() < 1e-6;
        let is_exact = fits(self.ticks_needed) || fits(FINEST);
        if !fits(self.ticks_needed) {
            let finer = (self.ticks_needed..=FINEST).step_by(self.ticks_needed as usize);
            let will_do =
                |&ticks: &Time| FINEST % ticks == 0 && if is_exact { fits(ticks) } else { ticks % 1000 == 0 };
            self.ticks_needed = finer.into_iter().find(will_do).unwrap_or(FINEST);
        }
        (self.scale.ticks(number).round() as Time, is_exact)
    }

    fn stated(&mut self, number: f64) -> Time {
        let (ticks, is_exact) = self.whole(number);
        if !is_exact {
            self.rounded.get_or_insert(number);
        }
        ticks
    }

    pub fn moment_at(&mut self, number: f64) -> Time {
        (self.earliest, self.latest) = (self.earliest.min(number), self.latest.max(number));
        self.stated(number)
    }

    /// A length that was worked out, such as a mean. Work never rounds to nothing.
    pub fn length_of(&mut self, number: f64) -> Time {
        self.total_length += number.abs();
        self.whole(number).0.max(if number > 0.0 { 1 } else { Time::MIN })
    }

    pub fn span(&mut self, written: &Scalar) -> Result<Time, String> {
        let number = self.scale.length(written)?;
        self.stated(number);
        Ok(self.length_of(number))
    }

    /// A moment that may lie before the origin.
    pub fn past_moment(&mut self, written: &Scalar) -> Result<Time, String> {
        Ok(self.moment_at(self.scale.position(written, false)?))
    }

    pub fn moment(&mut self, written: Option<&Scalar>) -> Result<Option<Time>, String> {
        written.map(|written| self.past_moment(not_negative(written)?)).transpose()
    }

    /// A deadline or due date: `NEVER` if there is none.
    pub fn end(&mut self, written: Option<&Scalar>) -> Result<Time, String> {
        let Some(written) = written else { return Ok(NEVER) };
        Ok(self.moment_at(self.scale.position(not_negative(written)?, true)?))
    }
}

fn not_negative(written: &Scalar) -> Result<&Scalar, String> {
    match written {
        Scalar::Number(..0.0) => Err(format!("{written} is negative; times count from 0")),
        _ => Ok(written),
    }
}
