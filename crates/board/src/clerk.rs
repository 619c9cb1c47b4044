//! The one writer. Events that wait together share a commit, and none is answered or seen before it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::StatusCode;
use elbowroom_dispatch::{Dispatcher, Event};
use serde_json::Value;
use tokio::sync::{mpsc, oneshot, watch};

use crate::day::Day;
use crate::refusal::{Refusal, Reply};
use crate::store::{Record, Store, lock};
use crate::{Board, clock, stream};

/// No further event joins a commit after this long, so that the first does not wait for many.
const BATCH_TIME: Duration = Duration::from_millis(10);

/// The most events, and bytes of them, that streams find in memory.
const RECENT: (usize, usize) = (512, 16 << 20);

pub struct Letter {
    event: Value,
    reply: oneshot::Sender<Reply<String>>,
}

pub struct Clerk {
    pub engine: Dispatcher,
    pub store: Arc<Mutex<Store>>,
    pub clock: clock::Running,
    pub published: watch::Sender<Arc<Day>>,
}

#[derive(Default)]
struct Batch {
    senders: Vec<oneshot::Sender<Reply<String>>>,
    replies: Vec<Reply<String>>,
    frames: Vec<Bytes>,
}

impl Board {
    /// The answer, as JSON, once the event is on disk.
    pub async fn post(&self, event: Value) -> Reply<String> {
        let (reply, answer) = oneshot::channel();
        self.letters.send(Letter { event, reply }).await.map_err(Refusal::fault)?;
        answer.await.map_err(Refusal::fault)?
    }
}

impl Clerk {
    pub fn work(mut self, mut inbox: mpsc::Receiver<Letter>) {
        while let Some(first) = inbox.blocking_recv() {
            let (began, mut batch) = (Instant::now(), Batch::default());
            let more =
                std::iter::from_fn(|| (began.elapsed() < BATCH_TIME).then(|| inbox.try_recv().ok())?);
            let committed =
                catch_unwind(AssertUnwindSafe(|| self.commit([first].into_iter().chain(more), &mut batch)));
            match committed
                .unwrap_or_else(|_| Err(Refusal::fault("dispatch met a case that it cannot handle")))
            {
                Ok(()) => self.publish(batch.frames),
                Err(refusal) => {
                    self.engine = self.published.borrow().engine.clone();
                    batch.replies = vec![Err(refusal); batch.senders.len()];
                }
            }
            // A sender that has gone away can ask again by its id.
            batch.senders.into_iter().zip(batch.replies).for_each(|(sender, reply)| drop(sender.send(reply)));
        }
    }

    fn commit(&mut self, letters: impl Iterator<Item = Letter>, batch: &mut Batch) -> Reply<()> {
        let store = self.store.clone();
        let store = lock(&store);
        let transaction = store.transaction()?;
        for Letter { event, reply } in letters {
            batch.senders.push(reply);
            batch.replies.push(self.enter(&store, event, &mut batch.frames)?);
        }
        Ok(transaction.commit()?)
    }

    /// The outer error spoils the whole batch, and the inner one only this event.
    fn enter(&mut self, store: &Store, mut event: Value, frames: &mut Vec<Bytes>) -> Reply<Reply<String>> {
        let id = event.get("id").filter(|id| !id.is_null()).map(Value::to_string);
        if let Some(first) = id.as_deref().map(|id| store.with_id(id)).transpose()?.flatten() {
            return Ok(answer_again(first, event));
        }
        let stamped = self.clock.stamp(&mut event, &self.engine);
        let written = event.to_string();
        let (answer, decision) = match Event::from_json(event).and_then(|event| self.engine.handle(&event)) {
            Ok(handled) => handled,
            Err(cause) => return Ok(Err(Refusal::unusable(cause))),
        };
        let record = Record {
            number: self.engine.events() as i64,
            stamped,
            event: written,
            decision: serde_json::to_string(&decision).map_err(Refusal::fault)?,
            answer: serde_json::to_string(&answer).map_err(Refusal::fault)?,
        };
        store.add(&record, id.as_deref(), answer.repair.is_some())?;
        tracing::debug!(record.number, record.event);
        frames.push(stream::frame(&record));
        Ok(Ok(record.answer))
    }

    fn publish(&self, frames: Vec<Bytes>) {
        if frames.is_empty() {
            return;
        }
        let mut recent = self.published.borrow().recent.clone();
        recent.extend(frames);
        let mut bytes: usize = recent.iter().map(Bytes::len).sum();
        while recent.len() > RECENT.0 || bytes > RECENT.1 {
            bytes -= recent.pop_front().map_or(0, |frame| frame.len());
        }
        self.published.send_replace(Arc::new(Day::new(self.engine.clone(), recent)));
    }
}

fn answer_again(first: Record, mut event: Value) -> Reply<String> {
    let stored: Value = serde_json::from_str(&first.event).map_err(Refusal::fault)?;
    if first.stamped && clock::means_now(&event) {
        event["at"] = stored["at"].clone();
    }
    if stored != event {
        return Err(Refusal::new(StatusCode::CONFLICT, format!("another event had the id {}", event["id"])));
    }
    Ok(first.answer)
}
