//! The state as of one commit. It never changes, so any number of readers can share it.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, OnceLock};

use axum::body::Bytes;
use axum::http::StatusCode;
use elbowroom::dispatch::Snapshot;
use elbowroom::internal::{ComingHandover, Day, Incoming, Overview, state_json};
use serde_json::Value;
use tokio::sync::watch;

use crate::clock::RunningClock;
use crate::rejection::{Rejection, Reply};

/// The latest state. There is none until a day has begun.
pub type Latest = watch::Receiver<Option<Arc<Published>>>;

/// # Errors
/// If no day has begun.
pub fn latest(of: &Latest) -> Reply<Arc<Published>> {
    of.borrow().clone().ok_or_else(no_day)
}

pub fn no_day() -> Rejection {
    Rejection::new(
        StatusCode::CONFLICT,
        "no_day",
        "the board has no plan yet; open it in a browser, and bring a file",
    )
}

pub struct Published {
    pub day: Day,
    /// Tells this day from any other of this board or another.
    pub id: Arc<str>,
    pub clock: RunningClock,
    /// How many events there had been when its problem last changed, or when the server started.
    pub problem_since: u64,
    /// The last events, as a stream sends them. Older ones are read from the database.
    pub recent: VecDeque<Bytes>,
    state: OnceLock<Snapshot>,
    snapshot: OnceLock<Bytes>,
    overview: OnceLock<Overview>,
    handovers: OnceLock<HashMap<String, ComingHandover>>,
}

impl Published {
    pub fn new(day: Day, id: Arc<str>, clock: RunningClock) -> Self {
        let (state, snapshot, overview, handovers) = Default::default();
        let (problem_since, recent) = (day.events(), VecDeque::new());
        Self { day, id, clock, problem_since, recent, state, snapshot, overview, handovers }
    }

    /// The same day after more events.
    pub fn followed_by(&self, day: Day, recent: VecDeque<Bytes>) -> Self {
        let is_same = Arc::ptr_eq(day.engine().problem(), self.day.engine().problem());
        let problem_since = if is_same { self.problem_since } else { day.events() };
        Self { problem_since, recent, ..Self::new(day, self.id.clone(), self.clock) }
    }

    pub fn events(&self) -> i64 {
        self.day.events() as i64
    }

    /// The present: by the clock if one runs, and else the time of the last event.
    pub fn now(&self) -> f64 {
        match self.clock.read(&self.day) {
            Some(now) if self.day.events() == 0 => now,
            now => now.unwrap_or(f64::MIN).max(self.day.now()),
        }
    }

    /// An event to try on `copy`, a copy of this day. While work remains, the clock's ticks keep the day's own time within a
    /// minute of the present. The event takes that time, so that it does the same until the day moves.
    pub fn trial(&self, mut event: Value, copy: &Day) -> Incoming {
        event["at"] =
            if self.day.events() > 0 && self.day.has_work() { copy.now().into() } else { "now".into() };
        self.clock.timed(event, copy)
    }

    /// It is worked out once, however many pages and scrapes ask, as are those below.
    pub fn state(&self) -> &Snapshot {
        self.state.get_or_init(|| self.day.snapshot())
    }

    /// The state as JSON.
    pub fn snapshot(&self) -> Bytes {
        self.snapshot.get_or_init(|| state_json(self.state()).into()).clone()
    }

    pub fn overview(&self) -> &Overview {
        self.overview.get_or_init(|| self.day.engine().overview(self.state()))
    }

    /// By the ids of their tasks.
    pub fn handovers(&self) -> &HashMap<String, ComingHandover> {
        self.handovers.get_or_init(|| self.day.engine().coming_handovers().into_iter().collect())
    }
}
