//! The one writer. Events that wait together share a commit, and none is answered or seen before it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use elbowroom::internal::{Day, Incoming, MadePlan, SendError};
use serde_json::Value;
use tokio::sync::{mpsc, oneshot, watch};

use crate::clock::RunningClock;
use crate::published::Published;
use crate::rejection::{Rejection, Reply};
use crate::store::{Store, StoredEvent, lock};
use crate::webhook::Backlog;

/// No further event joins a commit after this long, so that the first does not wait for many.
const COMMIT_TIME: Duration = Duration::from_millis(10);

/// The most events, and bytes of them, that streams find in memory.
const RECENT_EVENTS: usize = 512;
const RECENT_BYTES: usize = 16 << 20;

pub enum Sent {
    /// With the plan that it needs, if any.
    One(Value, Option<MadePlan>),
    Batch(Vec<Value>),
}

pub struct Submission {
    pub sent: Sent,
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
struct Commit {
    senders: Vec<oneshot::Sender<Reply<String>>>,
    replies: Vec<Reply<String>>,
    frames: Vec<Bytes>,
    /// How many of those have alerts.
    alerted: u64,
}

impl Writer {
    pub fn work(mut self, mut inbox: mpsc::Receiver<Submission>) {
        while let Some(first) = inbox.blocking_recv() {
            let (began, mut commit) = (Instant::now(), Commit::default());
            let more =
                std::iter::from_fn(|| (began.elapsed() < COMMIT_TIME).then(|| inbox.try_recv().ok())?);
            let committed =
                catch_unwind(AssertUnwindSafe(|| self.commit([first].into_iter().chain(more), &mut commit)));
            let after_panic = |_| Err(Rejection::fault("dispatch met a case that it cannot handle"));
            match committed.unwrap_or_else(after_panic) {
                Ok(()) => self.publish(commit.frames, commit.alerted),
                Err(rejection) => {
                    self.day = self.publisher.borrow().day.clone();
                    commit.replies = vec![Err(rejection); commit.senders.len()];
                }
            }
            // A sender that has gone away can ask again by its id.
            for (sender, reply) in commit.senders.into_iter().zip(commit.replies) {
                sender.send(reply).ok();
            }
        }
    }

    fn commit(&mut self, submissions: impl Iterator<Item = Submission>, commit: &mut Commit) -> Reply<()> {
        let store = self.store.clone();
        let store = lock(&store);
        let transaction = store.transaction()?;
        for Submission { sent, reply } in submissions {
            commit.senders.push(reply);
            let (mut known, is_batch) = (self.day.events() as i64, matches!(sent, Sent::Batch(_)));
            let records = match self.send(&store, sent) {
                Ok(records) => records,
                Err(SendError::Refused(refusal)) => {
                    commit.replies.push(Err(refusal.into()));
                    continue;
                }
                // This spoils the whole commit.
                Err(SendError::Store(rejection)) => return Err(rejection),
            };
            for record in &records {
                if record.number > known {
                    commit.frames.push(record.frame());
                    commit.alerted += u64::from(record.alerts.is_some());
                    known = record.number;
                }
            }
            let answers = records.into_iter().map(|record| record.answer).collect::<Vec<_>>().join(",");
            commit.replies.push(Ok(if is_batch { format!("[{answers}]") } else { answers }));
        }
        Ok(transaction.commit()?)
    }

    fn send(&mut self, mut store: &Store, sent: Sent) -> Result<Vec<StoredEvent>, SendError<Rejection>> {
        let clock = self.clock;
        match sent {
            Sent::One(event, plan) => {
                let incoming = Incoming { plan, ..clock.timed(event, &self.day) };
                self.day.send(&mut store, incoming).map(|record| vec![record])
            }
            Sent::Batch(events) => {
                self.day.send_batch(&mut store, events, |event, day| clock.timed(event, day))
            }
        }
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
