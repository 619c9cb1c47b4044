//! The state as of one commit. It never changes, so any number of readers can share it.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use axum::body::Bytes;
use elbowroom_dispatch::Dispatcher;
use serde_json::json;

use crate::Board;
use crate::refusal::{Refusal, Reply};
use crate::store::{Store, lock};

pub struct Day {
    pub engine: Dispatcher,
    /// The last events, as a stream sends them. Older ones are read from the database.
    pub recent: VecDeque<Bytes>,
    snapshot: OnceLock<Bytes>,
}

impl Day {
    pub fn new(engine: Dispatcher, recent: VecDeque<Bytes>) -> Self {
        Self { engine, recent, snapshot: OnceLock::new() }
    }

    pub fn events(&self) -> i64 {
        self.engine.events() as i64
    }

    /// As JSON. It is worked out once, however many pages ask.
    pub fn snapshot(&self) -> Bytes {
        self.snapshot.get_or_init(|| json!(self.engine.snapshot()).to_string().into()).clone()
    }
}

/// The present, in the problem's own unit.
pub fn present(engine: &Dispatcher) -> f64 {
    engine.problem().timescale.number(engine.now())
}

impl Board {
    pub fn today(&self) -> Arc<Day> {
        self.day.borrow().clone()
    }

    /// Works on the state, away from the threads that serve requests.
    pub async fn study<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Day) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let day = self.day.clone();
        let studied = tokio::task::spawn_blocking(move || {
            let day = day.borrow().clone();
            work(&day)
        });
        studied.await.map_err(Refusal::fault)?
    }

    pub async fn look_up<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Store) -> rusqlite::Result<T> + Send + 'static,
    ) -> Reply<T> {
        let store = self.store.clone();
        self.study(move |_| Ok(query(&lock(&store))?)).await
    }
}
