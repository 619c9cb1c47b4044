//! The state as of one commit. It never changes, so any number of readers can share it.

use std::collections::VecDeque;
use std::sync::OnceLock;

use axum::body::Bytes;
use elbowroom::dispatch::Snapshot;
use elbowroom::internal::{Day, state_json};

pub struct Published {
    pub day: Day,
    /// The last events, as a stream sends them. Older ones are read from the database.
    pub recent: VecDeque<Bytes>,
    state: OnceLock<Snapshot>,
    snapshot: OnceLock<Bytes>,
}

impl Published {
    pub fn new(day: Day, recent: VecDeque<Bytes>) -> Self {
        Self { day, recent, state: OnceLock::new(), snapshot: OnceLock::new() }
    }

    pub fn events(&self) -> i64 {
        self.day.events() as i64
    }

    /// It is worked out once, however many pages and scrapes ask.
    pub fn state(&self) -> &Snapshot {
        self.state.get_or_init(|| self.day.snapshot())
    }

    /// The state as JSON.
    pub fn snapshot(&self) -> Bytes {
        self.snapshot.get_or_init(|| state_json(self.state()).into()).clone()
    }
}
