//! The one writer. Events that wait together share a commit, and none is answered or seen before it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::StatusCode;
use elbowroom::internal::{Applied, Day, Incoming, MadePlan, SendError};
use serde_json::Value;
use tokio::sync::{mpsc, oneshot, watch};

use crate::clock::{RunningClock, TimeSource};
use crate::published::{Published, no_day};
use crate::rejection::{Rejection, Reply};
use crate::store::{DeskEntry, Store, StoredEvent, lock};
use crate::webhook::Backlog;

/// No further event joins a commit after this long, so that the first does not wait for many.
const COMMIT_TIME: Duration = Duration::from_millis(10);

/// The most events, and bytes of them, that streams find in memory.
const RECENT_EVENTS: usize = 512;
const RECENT_BYTES: usize = 16 << 20;

/// The code with which a [`Publication`] is refused if other events have come since it was worked out.
pub const OVERTAKEN: &str = "overtaken";

pub enum Sent {
    /// With the plan that it needs, if any.
    One(Value, Option<MadePlan>),
    Batch(Vec<Value>),
    Draft(Box<Publication>),
    /// A new day, in place of any that there is. It has a commit to itself.
    Day(Box<Beginning>),
}

/// A draft's events, which have been applied to a copy of the day, so that the floor does not wait for that.
pub struct Publication {
    pub day: Day,
    pub applied: Vec<Applied>,
    /// With these, the writer applies the events again if others have come since.
    pub plans: Option<Vec<Option<MadePlan>>>,
    /// What the same commit takes off the desk.
    pub cleared: Vec<DeskEntry>,
}

pub struct Beginning {
    /// The plan's file.
    pub plan: String,
    pub day: Day,
    pub clock: TimeSource,
}

pub struct Submission {
    pub sent: Sent,
    pub reply: oneshot::Sender<Reply<String>>,
}

pub struct Writer {
    /// It is ahead of what is published only within a commit.
    pub day: Option<Day>,
    pub store: Arc<Mutex<Store>>,
    pub publisher: watch::Sender<Option<Arc<Published>>>,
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
        let mut next = None;
        while let Some(first) = next.take().or_else(|| inbox.blocking_recv()) {
            if let Sent::Day(beginning) = first.sent {
                first.reply.send(self.begin(*beginning)).ok();
                continue;
            }
            let (began, mut commit) = (Instant::now(), Commit::default());
            let more = std::iter::from_fn(|| {
                next = (began.elapsed() < COMMIT_TIME).then(|| inbox.try_recv().ok())?;
                next.take_if(|next| !matches!(next.sent, Sent::Day(_)))
            });
            let committed =
                catch_unwind(AssertUnwindSafe(|| self.commit([first].into_iter().chain(more), &mut commit)));
            let after_panic = |_| Err(Rejection::fault("dispatch met a case that it cannot handle"));
            match committed.unwrap_or_else(after_panic) {
                Ok(()) => self.publish(commit.frames, commit.alerted),
                Err(rejection) => {
                    self.day = self.publisher.borrow().as_ref().map(|published| published.day.clone());
                    commit.replies = vec![Err(rejection); commit.senders.len()];
                }
            }
            // A sender that has gone away can ask again by its id.
            for (sender, reply) in commit.senders.into_iter().zip(commit.replies) {
                sender.send(reply).ok();
            }
        }
    }

    fn begin(&mut self, Beginning { plan, day, clock }: Beginning) -> Reply<String> {
        let id = lock(&self.store).replace_day(&plan)?;
        tracing::info!("a day has begun");
        self.publisher.send_replace(Some(Arc::new(Published::new(
            day.clone(),
            id.into(),
            clock.start(&day),
        ))));
        self.day = Some(day);
        Ok(String::new())
    }

    fn commit(&mut self, submissions: impl Iterator<Item = Submission>, commit: &mut Commit) -> Reply<()> {
        let clock = self.publisher.borrow().as_ref().map(|published| published.clock);
        let store = lock(&self.store);
        let transaction = store.transaction();
        for Submission { sent, reply } in submissions {
            commit.senders.push(reply);
            transaction.as_ref().map_err(Rejection::storage)?;
            let (day, clock) = self.day.as_mut().zip(clock).ok_or_else(no_day)?;
            let (mut known, is_batch) = (day.events() as i64, !matches!(sent, Sent::One(..)));
            let records = match send(day, clock, &store, sent) {
                Ok(records) => records,
                Err(SendError::Refused(refusal)) => {
                    commit.replies.push(Err(refusal.into()));
                    continue;
                }
                Err(SendError::Store(rejection)) if rejection.code == OVERTAKEN => {
                    commit.replies.push(Err(rejection));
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
        Ok(transaction?.commit()?)
    }

    fn publish(&self, frames: Vec<Bytes>, alerted: u64) {
        let last = self.publisher.borrow().clone().filter(|_| !frames.is_empty());
        let Some((last, day)) = last.zip(self.day.clone()) else { return };
        let mut recent = last.recent.clone();
        recent.extend(frames);
        let mut bytes: usize = recent.iter().map(Bytes::len).sum();
        while recent.len() > RECENT_EVENTS || bytes > RECENT_BYTES {
            bytes -= recent.pop_front().map_or(0, |frame| frame.len());
        }
        self.publisher.send_replace(Some(Arc::new(last.followed_by(day, recent))));
        if let Some(backlog) = self.backlog.as_ref().filter(|_| alerted > 0) {
            backlog.send_modify(|owed| *owed += alerted);
        }
    }
}

type Records = Result<Vec<StoredEvent>, SendError<Rejection>>;

fn send(day: &mut Day, clock: RunningClock, mut store: &Store, sent: Sent) -> Records {
    match sent {
        Sent::One(event, plan) => {
            let incoming = Incoming { plan, ..clock.timed(event, day) };
            day.send(&mut store, incoming).map(|record| vec![record])
        }
        Sent::Batch(events) => day.send_batch(&mut store, events, |event, day| clock.timed(event, day)),
        Sent::Draft(publication) => send_draft(day, clock, store, *publication),
        Sent::Day(_) => unreachable!("a new day joins no commit"),
    }
}

fn send_draft(day: &mut Day, clock: RunningClock, mut store: &Store, publication: Publication) -> Records {
    let Publication { day: mut after, mut applied, plans, cleared } = publication;
    if after.events() != day.events() + applied.len() as u64 {
        let overtaken = Rejection::new(StatusCode::CONFLICT, OVERTAKEN, "other events have come since");
        let plans = plans.ok_or(SendError::Store(overtaken))?;
        after = day.clone();
        for (own, plan) in applied.iter_mut().zip(plans) {
            own.event["at"] = "now".into();
            let incoming = Incoming { plan, ..clock.timed(own.event.take(), &after) };
            *own = after.apply(incoming).map_err(SendError::Refused)?;
        }
    }
    let records = after.keep_applied(&mut store, applied)?;
    store.clear_desk(&cleared).map_err(|error| SendError::Store(error.into()))?;
    *day = after;
    Ok(records)
}
