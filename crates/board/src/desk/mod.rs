//! The planner's desk: an uploaded file on its way to a plan, and a draft of changes to the running day.
//!
//! Invariants: whatever the planner is told has been done is in the database. And all work here runs on threads of its own, so
//! that the floor's events and pages never queue behind it.

mod draft;
mod effect;
mod publishing;
mod review;
mod search;
mod upload;
mod upload_planning;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use elbowroom::dispatch::DispatchOptions;
use elbowroom::internal::with_threads;
use serde::de::DeserializeOwned;
use tokio::sync::{Semaphore, mpsc, oneshot};

use self::draft::Draft;
pub use self::effect::remedies;
use self::review::Review;
use self::search::Search;
use self::upload::Upload;
use crate::clock::TimeSource;
use crate::published::{Latest, Published, latest};
use crate::rejection::{Rejection, Reply};
use crate::store::{DeskEntry, Store, lock};
use crate::writer::{Sent, Submission};

/// Reviews, readings and exports that are worked out at once. Further ones wait.
const WORKERS: usize = 4;

/// What the desk uses of the board. It keeps nothing alive, so that a stop does not wait for a search or a report.
pub struct Surroundings {
    pub store: Weak<Mutex<Store>>,
    pub submissions: mpsc::WeakSender<Submission>,
    pub published: Latest,
    pub planning_turn: Arc<Semaphore>,
    /// These two are for a day that begins here.
    pub clock: Option<TimeSource>,
    pub dispatch: DispatchOptions,
}

pub struct Desk {
    around: Surroundings,
    workers: Arc<Semaphore>,
    /// Is held through each change to the upload or the draft. Readers do not wait for it.
    editing: Mutex<()>,
    upload: Mutex<Option<Arc<Upload>>>,
    draft: Mutex<Arc<Draft>>,
    /// The last that was worked out. It is held meanwhile, so that several tabs share the work.
    review: Mutex<Option<Arc<Review>>>,
    search: Mutex<Option<Arc<Search>>>,
    /// Counts the changes to the upload and the draft. It begins at the time, so that no restart repeats a number.
    version: AtomicU64,
}

/// A holder that panicked has left a whole value.
fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn stopping() -> Rejection {
    Rejection::impossible("the board is stopping")
}

impl Desk {
    pub fn open(around: Surroundings) -> Reply<Self> {
        let version = AtomicU64::new(jiff::Timestamp::now().as_millisecond().unsigned_abs());
        let (editing, upload, draft, review, search) = Default::default();
        let workers = Arc::new(Semaphore::new(WORKERS));
        let desk = Self { around, workers, editing, upload, draft, review, search, version };
        *held(&desk.upload) = desk.stored_upload()?.map(Arc::new);
        desk.set_draft(desk.stored(DeskEntry::Draft)?.unwrap_or_default());
        Ok(desk)
    }

    pub fn version(&self) -> u64 {
        self.version.load(Ordering::SeqCst)
    }

    fn next_version(&self) -> u64 {
        self.version.fetch_add(1, Ordering::SeqCst) + 1
    }

    /// Does long work on threads of its own. It goes on to its end if its client goes away.
    pub async fn apart<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Arc<Self>) -> Reply<T> + Send + 'static,
    ) -> Reply<T> {
        let place = self.workers.clone().acquire_owned().await.map_err(Rejection::fault)?;
        let (desk, (done, result)) = (self.clone(), oneshot::channel());
        spawn(move || {
            done.send(work(&desk)).ok();
            drop(place);
        })?;
        result.await.map_err(Rejection::fault)?
    }

    fn latest(&self) -> Reply<Arc<Published>> {
        latest(&self.around.published)
    }

    fn with_store<T>(&self, work: impl FnOnce(&Store) -> rusqlite::Result<T>) -> Reply<T> {
        let store = self.around.store.upgrade().ok_or_else(stopping)?;
        Ok(work(&lock(&store))?)
    }

    fn stored<T: DeserializeOwned>(&self, entry: DeskEntry) -> Reply<Option<T>> {
        let content = self.with_store(|store| store.desk_entry(entry))?;
        content.map(|content| serde_json::from_slice(&content).map_err(Rejection::fault)).transpose()
    }

    /// Returns once it is on disk.
    fn submit(&self, sent: Sent) -> Reply<()> {
        let (writer, (reply, answer)) =
            (self.around.submissions.upgrade().ok_or_else(stopping)?, oneshot::channel());
        writer.blocking_send(Submission { sent, reply }).map_err(Rejection::fault)?;
        answer.blocking_recv().map_err(Rejection::fault)?.map(drop)
    }
}

/// The work has a pool to itself, since repair uses the common one.
fn spawn(work: impl FnOnce() + Send + 'static) -> Reply<()> {
    let in_pool = || {
        with_threads(Some(crate::cores()), || {
            work();
            Ok(())
        })
    };
    std::thread::Builder::new().spawn(in_pool).map(drop).map_err(Rejection::fault)
}

fn to_json(value: &impl serde::Serialize) -> Reply<Vec<u8>> {
    serde_json::to_vec(value).map_err(Rejection::fault)
}
