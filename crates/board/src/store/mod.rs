//! The database: the first plan, and each event with what was decided, what was answered and which alerts it raised.
//! Beside those it has the planner's upload and draft.
//!
//! One connection does everything, and holds the file's lock from opening to closing.

mod alerts;
mod backup;
mod beginning;
mod desk;
mod events;
mod record;
mod replay;
mod reports;
mod restore;
mod schema;

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use elbowroom::dispatch::DispatchOptions;
use elbowroom::internal::Day;
use elbowroom::{Error, Plan};
use rusqlite::{Connection, ErrorCode, Result};

pub use self::alerts::Delivery;
pub use self::backup::Backup;
use self::backup::MainFile;
pub use self::desk::DeskEntry;
pub use self::events::StoredEvent;
pub use self::record::read_record;
pub use self::reports::StoredReport;
pub use self::restore::{is_database, restore};

/// How long to wait for another server to let go of the file.
const LOCK_TIMEOUT: Duration = Duration::from_millis(500);

/// A write-ahead log that has grown during a backup shrinks to this again.
const WAL_BYTES: i64 = 16 << 20;

pub struct Store {
    db: Connection,
    /// `None` in memory. It comes after `db`, so that it is closed after it.
    file: Option<MainFile>,
}

/// A holder that panicked has had its transaction rolled back.
pub fn lock(store: &Mutex<Store>) -> MutexGuard<'_, Store> {
    store.lock().unwrap_or_else(PoisonError::into_inner)
}

type Opening<T> = Result<T, Box<dyn std::error::Error>>;

fn unusable(path: &Path, error: &(dyn std::error::Error + 'static)) -> Error {
    let cause = match error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
        Some(ErrorCode::DatabaseBusy) => "another server has it open".to_owned(),
        Some(ErrorCode::NotADatabase) => "it is no database; name another file".to_owned(),
        _ => error.to_string(),
    };
    Error::Usage(format!("cannot use {}: {cause}", path.display()))
}

impl Store {
    /// Begins a day, or does again all that the database records. With neither a plan nor a record there is no day yet.
    pub fn open(
        path: Option<&Path>,
        plan: Option<&Plan>,
        options: &DispatchOptions,
    ) -> Result<(Self, Option<Day>), Error> {
        Self::try_open(path, plan, options)
            .map_err(|error| unusable(path.unwrap_or("the database".as_ref()), &*error))
    }

    fn try_open(
        path: Option<&Path>,
        plan: Option<&Plan>,
        options: &DispatchOptions,
    ) -> Opening<(Self, Option<Day>)> {
        let (mut store, version) = Self::claimed(path)?;
        let had_day = store.has_day()?;
        if let Some(plan) = plan.filter(|_| !had_day) {
            store.begin_day(&serde_json::json!(plan).to_string())?;
        }
        // Before the commit, so that a database that is refused stays as it was, and in its old version.
        let day = (had_day || plan.is_some()).then(|| store.replay(plan, options)).transpose()?;
        store.file = path.map(MainFile::open).transpose()?;
        store.db.execute_batch("COMMIT")?;
        if (1..schema::VERSION).contains(&version) {
            tracing::info!(from = version, to = schema::VERSION, "the database is upgraded");
        }
        Ok((store, day))
    }

    /// A store in a transaction that has brought it to the present version, and the version that it had.
    fn claimed(path: Option<&Path>) -> Opening<(Self, usize)> {
        // A relative name could be one of SQLite's special ones, such as `:memory:`.
        let path = path.map(std::path::absolute).transpose()?;
        let store = Self { db: path.map_or_else(Connection::open_in_memory, Connection::open)?, file: None };
        let version = store.claim()?;
        schema::upgrade(&store.db, version)?;
        Ok((store, version))
    }

    /// Locks the file for as long as it is open, and begins a transaction. Returns the version of its schema.
    fn claim(&self) -> Opening<usize> {
        self.db.busy_timeout(LOCK_TIMEOUT)?;
        self.db.execute_batch(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON",
        )?;
        let version = schema::version(&self.db)?;
        self.db.execute_batch(&format!(
            "PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = {WAL_BYTES}; BEGIN EXCLUSIVE"
        ))?;
        Ok(version)
    }

    pub fn first_plan(&self) -> Result<String> {
        self.db.query_row("SELECT plan FROM day", [], |row| row.get(0))
    }

    /// What is added before the commit is on disk after it, and else is gone.
    pub fn transaction(&self) -> Result<rusqlite::Transaction<'_>> {
        self.resume_checkpoints()?;
        self.db.unchecked_transaction()
    }

    /// Leaves one file. Dropping the store does that too, but does not tell when it fails, as on a full disk.
    pub fn close(self) {
        if let Err(cause) = self.flush_wal() {
            tracing::error!(%cause, "the last events are still in the -wal file; keep it with the database");
        }
    }

    /// Moves all of the write-ahead log into the main file.
    fn flush_wal(&self) -> Result<()> {
        // With no other connection, nothing can keep it from finishing but an error.
        self.db.execute_batch("PRAGMA wal_checkpoint(FULL)")
    }
}
