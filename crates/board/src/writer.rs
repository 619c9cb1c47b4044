//! The one writer. Events that wait together share a commit, and none is answered or seen before it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::StatusCode;
use elbowroom::internal::{Day, SendError};
use serde_json::Value;
use tokio::sync::{mpsc, oneshot, watch};

use crate::clock::RunningClock;
use crate::published::Published;
use crate::rejection::{Rejection, Reply};
use crate::store::{Store, lock};
use crate::webhook::Backlog;

/// No further event joins a commit after this long, so that the first does not wait for many.
const BATCH_TIME: Duration = Duration::from_millis(10);

/// The most events, and bytes of them, that streams find in memory.
const RECENT_EVENTS: usize = 512;
const RECENT_BYTES: usize = 16 << 20;

pub struct Submission {
    pub event: Value,
    pub reply: oneshot::Sender<Reply<String>>,
}

pub struct Writer {
    pub day: Day,
    pub store: Arc<Mutex<Store>>,
    pub clock: RunningClock,
    pub publisher: watch::Sender<Arc<Published>>,
    pub backlog: Option<Backlog>,
}

#[derive(Default)]
struct Batch {
    senders: Vec<oneshot::Sender<Reply<String>>>,
    replies: Vec<Reply<String>>,
    frames: Vec<Bytes>,
    /// How many of those have alerts.
    alerted: u64,
}

impl Writer {
    pub fn work(mut self, mut inbox: mpsc::Receiver<Submission>) {
        while let Some(first) = inbox.blocking_recv() {
            let (began, mut batch) = (Instant::now(), Batch::default());
            let more =
                std::iter::from_fn(|| (began.elapsed() < BATCH_TIME).then(|| inbox.try_recv().ok())?);
            let committed =
                catch_unwind(AssertUnwindSafe(|| self.commit([first].into_iter().chain(more), &mut batch)));
            let after_panic = |_| Err(Rejection::fault("dispatch met a case that it cannot handle"));
            match committed.unwrap_or_else(after_panic) {
                Ok(()) => self.publish(batch.frames, batch.alerted),
                Err(rejection) => {
                    self.day = self.publisher.borrow().day.clone();
                    batch.replies = vec![Err(rejection); batch.senders.len()];
                }
            }
            // A sender that has gone away can ask again by its id.
            for (sender, reply) in batch.senders.into_iter().zip(batch.replies) {
                sender.send(reply).ok();
            }
        }
    }

    fn commit(&mut self, submissions: impl Iterator<Item = Submission>, batch: &mut Batch) -> Reply<()> {
        let store = self.store.clone();
        let store = lock(&store);
        let transaction = store.transaction()?;
        for Submission { event, reply } in submissions {
            batch.senders.push(reply);
            let (now, known) = (self.clock.stamp(&event, &self.day), self.day.events() as i64);
            batch.replies.push(match store.send(&mut self.day, event, now) {
                Ok(record) => {
                    if record.number > known {
                        batch.frames.push(record.frame());
                        batch.alerted += u64::from(record.alerts.is_some());
                    }
                    Ok(record.answer)
                }
                Err(SendError::Unusable(cause)) => Err(Rejection::unusable(cause)),
                Err(SendError::UsedId(cause)) => Err(Rejection::new(StatusCode::CONFLICT, "id_used", cause)),
                // This spoils the whole batch.
                Err(SendError::Store(rejection)) => return Err(rejection),
            });
        }
        Ok(transaction.commit()?)
    }

    fn publish(&self, frames: Vec<Bytes>, alerted: u64) {
        if frames.is_empty() {
            return;
        }
        let mut recent = self.publisher.borrow().recent.clone();
        recent.extend(frames);
        let mut bytes: usize = recent.iter().map(Bytes::len).sum();
        while recent.len() > RECENT_EVENTS || bytes > RECENT_BYTES {
            bytes -= recent.pop_front().map_or(0, |frame| frame.len());
        }
        self.publisher.send_replace(Arc::new(Published::new(self.day.clone(), recent)));
        if let Some(backlog) = self.backlog.as_ref().filter(|_| alerted > 0) {
            backlog.send_modify(|owed| *owed += alerted);
        }
    }
}
