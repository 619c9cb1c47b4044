//! What moves time on.

use std::time::Instant;

use elbowroom::Error;
use elbowroom::internal::{Day, Incoming, SKEW_MINUTES, Timescale};
use serde_json::{Value, json};

use crate::wall_time;

const HIGHEST_SPEED: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeSource {
    Wall,
    /// Only the `at` of events.
    Events,
    /// So many of the problem's units a second, from the last event.
    Speed(f64),
}

impl std::str::FromStr for TimeSource {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match (text, text.parse()) {
            ("wall", _) => Ok(Self::Wall),
            ("events", _) => Ok(Self::Events),
            (_, Ok(speed)) if speed > 0.0 && speed <= HIGHEST_SPEED => Ok(Self::Speed(speed)),
            _ => Err("expected `wall`, `events`, or the units that pass in a second"),
        }
    }
}

impl TimeSource {
    pub(crate) fn for_scale(given: Option<Self>, scale: &Timescale) -> Result<Self, Error> {
        let clock = given.unwrap_or(if scale.has_dates() { Self::Wall } else { Self::Events });
        if clock == Self::Wall && !scale.has_dates() {
            return Err(Error::Usage("the wall clock needs dates; give the problem a `start`".into()));
        }
        Ok(clock)
    }

    pub(crate) fn start(self, day: &Day) -> RunningClock {
        if self == Self::Wall && !day.timescale().has_zone() {
            tracing::warn!("the problem has no `timezone`, so its times are read as UTC");
        }
        RunningClock { clock: self, since: (Instant::now(), day.now()) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct RunningClock {
    clock: TimeSource,
    since: (Instant, f64),
}

impl RunningClock {
    /// The problem's units in a second.
    pub fn speed(&self) -> f64 {
        match self.clock {
            TimeSource::Wall => 1.0 / 60.0,
            TimeSource::Events => 0.0,
            TimeSource::Speed(speed) => speed,
        }
    }

    /// In the problem's own unit.
    pub fn read(&self, day: &Day) -> Option<f64> {
        let scale = day.timescale();
        match self.clock {
            TimeSource::Wall => scale.ticks_to(wall_time::read().now).map(|ticks| scale.number(ticks)),
            TimeSource::Events => None,
            TimeSource::Speed(speed) => {
                Some(self.since.1 + (self.since.0.elapsed().as_secs_f64() * speed * 1e3).floor() / 1e3)
            }
        }
    }

    /// An event with what the clock says. Where no clock runs, only the word `now` means the present.
    pub fn timed(&self, event: Value, day: &Day) -> Incoming {
        let (scale, read) = (day.timescale(), self.read(day));
        let wall =
            read.filter(|_| self.clock == TimeSource::Wall).map(|now| json!(scale.iso(scale.ticks(now))));
        let is_rewind = event["event"] == "tick" && event["rewind"] == true;
        let now = match read {
            None => (event["at"] == "now").then(|| json!(day.now())),
            Some(now) if day.events() > 0 && now < day.now() && !is_rewind => Some(json!(day.now())),
            Some(now) => wall.clone().or(Some(json!(now))),
        };
        Incoming { event, now, wall, plan: None }
    }

    /// A tick, when a task may become ready, and now and then while work remains, so that forecasts follow an overrun.
    /// Or one that takes the day back, after the host's clock has been ahead.
    pub fn tick(&self, day: &Day) -> Option<Value> {
        let now = self.read(day)?;
        if self.clock == TimeSource::Wall && day.events() > 0 && now + SKEW_MINUTES < day.now() {
            let is_wanted = wall_time::read().has_come_back || day.may_rewind_to(now);
            return is_wanted.then(|| {
                tracing::warn!("the day is ahead of the wall clock, and is set back");
                json!({"event": "tick", "rewind": true})
            });
        }
        let longest_gap = if self.clock == TimeSource::Wall { 1.0 } else { self.speed() };
        let is_due = day.next_change().is_some_and(|next| next <= now)
            || (now - day.now() >= longest_gap && day.has_work());
        (now > day.now() && is_due).then(|| json!({"event": "tick"}))
    }
}
