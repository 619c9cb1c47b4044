//! What moves time on.

use std::time::Instant;

use elbowroom::internal::{self, Day};
use elbowroom::{Error, Plan};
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
    pub(crate) fn for_plan(given: Option<Self>, plan: &Plan) -> Result<Self, Error> {
        let scale = internal::timescale(plan.problem());
        let clock = given.unwrap_or(if scale.has_dates() { Self::Wall } else { Self::Events });
        if clock == Self::Wall && !scale.has_dates() {
            return Err(Error::Usage("the wall clock needs dates; give the problem a `start`".into()));
        }
        if clock == Self::Wall && !scale.has_zone() {
            tracing::warn!("the problem has no `timezone`, so its times are read as UTC");
        }
        Ok(clock)
    }

    pub(crate) fn start(self, day: &Day) -> RunningClock {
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

    /// The `at` of an event that means the present. Where no clock runs, only the word `now` means that.
    pub fn stamp(&self, event: &Value, day: &Day) -> Option<Value> {
        let now = self.read(day).or_else(|| (event["at"] == "now").then(|| day.now()))?;
        Some(match self.clock {
            _ if day.events() > 0 && now < day.now() => json!(day.now()),
            TimeSource::Wall => json!(day.timescale().iso(day.timescale().ticks(now))),
            _ => json!(now),
        })
    }

    /// When a task may become ready, and now and then while work remains, so that forecasts follow an overrun.
    pub fn wants_tick(&self, day: &Day) -> bool {
        let Some(now) = self.read(day).filter(|&now| now > day.now()) else { return false };
        let longest_gap = if self.clock == TimeSource::Wall { 1.0 } else { self.speed() };
        day.next_change().is_some_and(|next| next <= now)
            || (now - day.now() >= longest_gap && day.has_work())
    }
}
