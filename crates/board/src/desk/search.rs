//! The one search for a plan that the desk may have under way: how far it has come, and a way to stop it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use elbowroom::{Callback, Effort, Progress};
use serde_json::{Value, json};
use tokio::sync::OwnedSemaphorePermit;

use super::{Desk, held, spawn};
use crate::rejection::{Rejection, Reply};

/// A search is stopped after this long, and gives the best plan that it has.
const LONGEST_SEARCH: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Upload,
    Draft,
}

pub struct Search {
    subject: Subject,
    began: Instant,
    cancel: Arc<AtomicBool>,
    progress: Mutex<Option<Progress>>,
}

impl Desk {
    /// Plans are made one at a time.
    pub(super) fn planning_turn(&self) -> Reply<OwnedSemaphorePermit> {
        let busy = |_| Rejection::impossible("another plan is being made; wait for it, or stop it");
        self.around.planning_turn.clone().try_acquire_owned().map_err(busy)
    }

    /// Begins a search, and returns at once.
    pub(super) fn search(
        self: &Arc<Self>,
        subject: Subject,
        turn: OwnedSemaphorePermit,
        work: impl FnOnce(&Self, Effort) + Send + 'static,
    ) -> Reply<()> {
        let mut effort = Effort::default();
        let search = Arc::new(Search {
            subject,
            began: Instant::now(),
            cancel: effort.cancel.clone(),
            progress: Mutex::default(),
        });
        let (desk, told, cancel) = (self.clone(), search.clone(), effort.cancel.clone());
        effort.progress = Some(Callback::new(move |progress| *held(&told.progress) = Some(*progress)));
        let (running, ended) = mpsc::channel::<()>();
        let watchdog = move || {
            if ended.recv_timeout(LONGEST_SEARCH) == Err(mpsc::RecvTimeoutError::Timeout) {
                cancel.store(true, Ordering::Relaxed);
            }
        };
        std::thread::Builder::new().spawn(watchdog).map_err(Rejection::fault)?;
        *held(&self.search) = Some(search);
        let started = spawn(move || {
            if catch_unwind(AssertUnwindSafe(|| work(&desk, effort))).is_err() {
                tracing::error!("the search met a case that it cannot handle");
            }
            // A page that sees no search may begin another, so the turn is given back under the same lock.
            let mut search = held(&desk.search);
            drop((search.take(), turn, running));
        });
        started.inspect_err(|_| *held(&self.search) = None)
    }

    /// Makes the search give the best plan that it has.
    pub fn stop_search(&self) {
        for subject in [Subject::Upload, Subject::Draft] {
            self.stop_search_of(subject);
        }
    }

    pub(super) fn stop_search_of(&self, subject: Subject) {
        if let Some(search) = held(&self.search).as_ref().filter(|search| search.subject == subject) {
            search.cancel.store(true, Ordering::Relaxed);
        }
    }

    pub fn search_progress(&self) -> Option<Value> {
        let search = held(&self.search).clone()?;
        let progress = *held(&search.progress);
        Some(json!({
            "subject": search.subject,
            "stage": progress.map_or("", |progress| progress.stage),
            "done": progress.map_or(0.0, |progress| progress.done),
            "best": progress.and_then(|progress| progress.best),
            "seconds": search.began.elapsed().as_secs(),
            "is_stopping": search.cancel.load(Ordering::Relaxed),
        }))
    }
}
