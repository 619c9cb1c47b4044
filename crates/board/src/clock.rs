//! What moves time on.

use std::sync::Arc;
use std::time::{Duration, Instant};

use elbowroom::{Error, Plan, internal};
use elbowroom_dispatch::Dispatcher;
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::Board;
use crate::day::present;

const LOOK_EVERY: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Wall,
    /// Only the `at` of events.
    Events,
    /// So many of the problem's units a second, from the last event.
    Speed(f64),
}

impl std::str::FromStr for Clock {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match (text, text.parse()) {
            ("wall", _) => Ok(Self::Wall),
            ("events", _) => Ok(Self::Events),
            (_, Ok(speed)) if speed > 0.0 && speed <= 1e6 => Ok(Self::Speed(speed)),
            _ => Err("expected `wall`, `events`, or the units that pass in a second"),
        }
    }
}

impl Clock {
    pub(crate) fn for_plan(given: Option<Self>, plan: &Plan) -> Result<Self, Error> {
        let scale = &internal::model_problem(plan.problem()).timescale;
        let clock = given.unwrap_or(if scale.has_dates() { Self::Wall } else { Self::Events });
        if clock == Self::Wall && !scale.has_dates() {
            return Err(Error::Usage("the wall clock needs dates; give the problem a `start`".into()));
        }
        if clock == Self::Wall && !scale.has_zone() {
            tracing::warn!("the problem has no `timezone`, so its times are read as UTC");
        }
        Ok(clock)
    }

    pub(crate) fn start(self, engine: &Dispatcher) -> Running {
        Running { clock: self, since: (Instant::now(), present(engine)) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Running {
    clock: Clock,
    since: (Instant, f64),
}

impl Running {
    /// The problem's units in a second.
    pub fn speed(&self) -> f64 {
        match self.clock {
            Clock::Wall => 1.0 / 60.0,
            Clock::Events => 0.0,
            Clock::Speed(speed) => speed,
        }
    }

    /// In the problem's own unit.
    pub fn read(&self, engine: &Dispatcher) -> Option<f64> {
        let scale = &engine.problem().timescale;
        match self.clock {
            Clock::Wall => {
                let second = Timestamp::from_second(Timestamp::now().as_second()).ok()?;
                scale.ticks_to(second).map(|ticks| scale.number(ticks))
            }
            Clock::Events => None,
            Clock::Speed(speed) => {
                Some(self.since.1 + (self.since.0.elapsed().as_secs_f64() * speed * 1e3).floor() / 1e3)
            }
        }
    }

    /// Gives an event the present time if its `at` is `now`, or is left out while a clock runs. Says whether it did.
    pub fn stamp(&self, event: &mut Value, engine: &Dispatcher) -> bool {
        let now = self.read(engine).or_else(|| (event["at"] == "now").then(|| present(engine)));
        let Some(now) = now.filter(|_| means_now(event)) else { return false };
        let scale = &engine.problem().timescale;
        event["at"] = match self.clock {
            _ if engine.events() > 0 && now < present(engine) => json!(present(engine)),
            Clock::Wall => json!(scale.iso(scale.ticks(now))),
            _ => json!(now),
        };
        true
    }

    /// When a task may become ready, and now and then while work remains, so that forecasts follow an overrun.
    fn wants_tick(&self, engine: &Dispatcher) -> bool {
        let Some(now) = self.read(engine).filter(|&now| now > present(engine)) else { return false };
        let is_due = engine.next().is_some_and(|next| engine.problem().timescale.number(next) <= now);
        let patience = if self.clock == Clock::Wall { 1.0 } else { self.speed() };
        let has_work = || engine.tasks().iter().any(|task| !matches!(task.status, "finished" | "cancelled"));
        is_due || (now - present(engine) >= patience && has_work())
    }
}

pub(crate) fn means_now(event: &Value) -> bool {
    event.is_object() && (event["at"].is_null() || event["at"] == "now")
}

pub(crate) async fn keep_time(board: Arc<Board>) {
    let clock = board.clock;
    if clock.clock == Clock::Events {
        return;
    }
    loop {
        let wanted = board.study(move |day| Ok(clock.wants_tick(&day.engine))).await;
        let failed = wanted.unwrap_or(false) && board.post(json!({"event": "tick"})).await.is_err();
        tokio::time::sleep(if failed { 40 * LOOK_EVERY } else { LOOK_EVERY }).await;
    }
}
