//! What all requests share: a way to post events, and ways to read what has been committed.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;
use tokio::sync::{Semaphore, mpsc, oneshot, watch};

use crate::desk::Desk;
use crate::guard::Guard;
use crate::metrics::Metrics;
use crate::published::{Latest, Published, latest};
use crate::rejection::{Rejection, Reply};
use crate::store::{Store, lock};
use crate::webhook::Backlog;
use crate::writer::{Sent, Submission};

const BETWEEN_TICKS: Duration = Duration::from_millis(250);
const AFTER_FAILED_TICK: Duration = Duration::from_secs(10);

pub struct Board {
    pub submissions: mpsc::Sender<Submission>,
    pub published: Latest,
    pub store: Arc<Mutex<Store>>,
    pub desk: Arc<Desk>,
    pub guard: Arc<Guard>,
    pub streams: Arc<Semaphore>,
    /// Has one permit, as backups are sent one at a time.
    pub backup_turn: Arc<Semaphore>,
    /// Has one permit, as plans are made one at a time.
    pub planning_turn: Arc<Semaphore>,
    /// `None` without a webhook.
    pub backlog: Option<Backlog>,
    pub metrics: Metrics,
    /// Turns true when the server is told to stop.
    pub closing: watch::Receiver<bool>,
    pub is_demo: bool,
}

impl Board {
    /// The answer, as JSON, once the event is on disk.
    pub async fn post(&self, event: Value) -> Reply<String> {
        self.submit(Sent::One(event, None)).await
    }

    pub async fn submit(&self, sent: Sent) -> Reply<String> {
        let (began, (reply, answer)) = (Instant::now(), oneshot::channel());
        self.submissions.send(Submission { sent, reply }).await.map_err(Rejection::fault)?;
        let answer = answer.await.map_err(Rejection::fault)?;
        self.metrics.answer_times.observe(began.elapsed());
        answer
    }

    pub fn latest(&self) -> Reply<Arc<Published>> {
        latest(&self.published)
    }

    /// Works on the latest state, away from the threads that serve requests.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Published) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let published = self.published.clone();
        let done = tokio::task::spawn_blocking(move || work(&*latest(&published)?));
        done.await.map_err(Rejection::fault)?
    }

    pub async fn query<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Store) -> rusqlite::Result<T> + Send + 'static,
    ) -> Reply<T> {
        self.with_store(move |store| Ok(query(store)?)).await
    }

    pub async fn with_store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Store) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let store = self.store.clone();
        tokio::task::spawn_blocking(move || work(&mut lock(&store))).await.map_err(Rejection::fault)?
    }

    /// Posts a tick whenever the clock wants one.
    pub async fn keep_time(self: Arc<Self>) {
        loop {
            let failed = match self.read(|latest| Ok(latest.clock.tick(&latest.day))).await {
                Ok(Some(tick)) => self.post(tick).await.is_err(),
                _ => false,
            };
            tokio::time::sleep(if failed { AFTER_FAILED_TICK } else { BETWEEN_TICKS }).await;
        }
    }
}
