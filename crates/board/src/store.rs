//! The database: the first plan, and each event with what was decided and what was answered.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::body::Bytes;
use elbowroom::dispatch::DispatchOptions;
use elbowroom::internal::{Applied, Day, Earlier, EventStore, Replay, answer_json};
use elbowroom::{Error, Plan};
use rusqlite::{Connection, ErrorCode, OptionalExtension, Result, params};
use serde_json::{Value, json};

use crate::rejection::{Rejection, Reply};

/// "Elbo", as SQLite's `application_id`.
const APPLICATION: i32 = 0x456c_626f;
const VERSION: i32 = 1;

const SCHEMA: &str = "
CREATE TABLE day (plan TEXT NOT NULL) STRICT;
CREATE TABLE events (
    number INTEGER PRIMARY KEY,  -- from 1, without gaps
    id TEXT UNIQUE,              -- the sender's own, as JSON
    stamped INTEGER NOT NULL,    -- whether the server added `at`
    repaired INTEGER NOT NULL,   -- whether the answer has a `repair`
    event TEXT NOT NULL,
    decision TEXT NOT NULL,
    answer TEXT NOT NULL
) STRICT;
CREATE INDEX repairs ON events (number) WHERE repaired;";

/// How long to wait for another server to let go of the file.
const LOCK_TIMEOUT: Duration = Duration::from_millis(500);

/// A page of records ends once it is this long.
const PAGE_BYTES: usize = 1 << 20;

/// One stored event. Its last three fields are JSON.
pub struct StoredEvent {
    pub number: i64,
    pub stamped: bool,
    pub event: String,
    pub decision: String,
    pub answer: String,
}

impl StoredEvent {
    /// As clients see it.
    pub fn to_json(&self) -> String {
        format!(r#"{{"number":{},"event":{},"answer":{}}}"#, self.number, self.event, self.answer)
    }

    /// As a server-sent event.
    pub fn frame(&self) -> Bytes {
        format!("id: {}\ndata: {}\n\n", self.number, self.to_json()).into()
    }

    fn of(row: &rusqlite::Row) -> Result<Self> {
        Ok(Self {
            number: row.get("number")?,
            stamped: row.get("stamped")?,
            event: row.get("event")?,
            decision: row.get("decision")?,
            answer: row.get("answer")?,
        })
    }
}

pub struct Store(Connection);

/// A holder that panicked has had its transaction rolled back.
pub fn lock(store: &Mutex<Store>) -> MutexGuard<'_, Store> {
    store.lock().unwrap_or_else(PoisonError::into_inner)
}

type Opening<T> = Result<T, Box<dyn std::error::Error>>;

impl Store {
    /// Begins a day, or does again all that the database records.
    pub fn open(path: Option<&Path>, plan: &Plan, options: &DispatchOptions) -> Result<(Self, Day), Error> {
        let opened = || -> Opening<_> {
            // A relative name could be one of SQLite's special ones, such as `:memory:`.
            let path = path.map(std::path::absolute).transpose()?;
            let store = Self(path.map_or_else(Connection::open_in_memory, Connection::open)?);
            store.claim(plan)?;
            let day = store.replay(plan, options)?;
            Ok((store, day))
        };
        opened().map_err(|error| {
            let cause = match error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
                Some(ErrorCode::DatabaseBusy) => "another server has it open".to_owned(),
                Some(ErrorCode::NotADatabase) => "it is no database; name another file".to_owned(),
                _ => error.to_string(),
            };
            Error::Usage(format!("cannot use {}: {cause}", path.unwrap_or("the database".as_ref()).display()))
        })
    }

    /// Locks the file for as long as this process lives, and gives a new one its tables.
    fn claim(&self, plan: &Plan) -> Opening<()> {
        let db = &self.0;
        db.busy_timeout(LOCK_TIMEOUT)?;
        db.execute_batch(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON",
        )?;
        let number = |query| db.query_row(query, [], |row| row.get::<_, i32>(0));
        let is_new = number("SELECT count(*) FROM sqlite_schema")? == 0;
        match (number("PRAGMA application_id")?, number("PRAGMA user_version")?) {
            (APPLICATION, VERSION) => {}
            (APPLICATION, other) => {
                let cause =
                    format!("it has version {other}, and this one reads {VERSION}; upgrade Elbowroom");
                return Err(cause.into());
            }
            _ if is_new => {}
            _ => return Err("it is another program's database; name another file".into()),
        }
        db.execute_batch("PRAGMA journal_mode = WAL; BEGIN EXCLUSIVE")?;
        if is_new {
            db.execute_batch(&format!(
                "PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION}; {SCHEMA}"
            ))?;
            db.execute("INSERT INTO day VALUES (?)", [json!(plan).to_string()])?;
        }
        Ok(db.execute_batch("COMMIT")?)
    }

    fn replay(&self, plan: &Plan, options: &DispatchOptions) -> Opening<Day> {
        let mut replay = Replay::new(&serde_json::from_str(&self.first_plan()?)?, Some(plan), options)?;
        let mut query = self.0.prepare("SELECT * FROM events ORDER BY number")?;
        for record in query.query_map([], StoredEvent::of)? {
            let StoredEvent { number, event, decision, .. } = record?;
            let mut redo = || -> Opening<()> {
                Ok(replay.redo(serde_json::from_str(&event)?, serde_json::from_str(&decision)?)?)
            };
            redo().map_err(|error| format!("event {number} is damaged: {error}"))?;
        }
        let foreign =
            "it is the day of another plan; go on with that plan and send `replan`, or name a new file";
        Ok(replay.finish().ok_or(foreign)?)
    }

    pub fn first_plan(&self) -> Result<String> {
        self.0.query_row("SELECT plan FROM day", [], |row| row.get(0))
    }

    /// What is added before the commit is on disk after it, and else is gone.
    pub fn transaction(&self) -> Result<rusqlite::Transaction<'_>> {
        self.0.unchecked_transaction()
    }

    /// The next page of records.
    pub fn after(&self, number: i64) -> Result<Vec<StoredEvent>> {
        self.page("SELECT * FROM events WHERE number > ? ORDER BY number LIMIT 1000", number)
    }

    /// The last records with a repair, newest first.
    pub fn repairs(&self, count: i64) -> Result<Vec<StoredEvent>> {
        self.page("SELECT * FROM events WHERE repaired ORDER BY number DESC LIMIT ?", count)
    }

    fn page(&self, query: &str, parameter: i64) -> Result<Vec<StoredEvent>> {
        let (mut query, mut page, mut bytes) = (self.0.prepare_cached(query)?, Vec::new(), 0);
        for record in query.query_map([parameter], StoredEvent::of)? {
            let record = record?;
            bytes += record.event.len() + record.answer.len();
            page.push(record);
            if bytes >= PAGE_BYTES {
                break;
            }
        }
        Ok(page)
    }
}

/// By reference, since the writer's transaction borrows the store too.
impl EventStore for &Store {
    type Receipt = StoredEvent;
    type Error = Rejection;

    fn find(&self, id: &Value) -> Reply<Option<Earlier<StoredEvent>>> {
        let mut query = self.0.prepare_cached("SELECT * FROM events WHERE id = ?")?;
        let Some(record) = query.query_row([id.to_string()], StoredEvent::of).optional()? else {
            return Ok(None);
        };
        let event = serde_json::from_str(&record.event).map_err(Rejection::fault)?;
        Ok(Some(Earlier { event, is_stamped: record.stamped, receipt: record }))
    }

    fn append(&mut self, applied: Applied) -> Reply<StoredEvent> {
        let record = StoredEvent {
            number: applied.number as i64,
            stamped: applied.is_stamped,
            event: applied.event.to_string(),
            decision: serde_json::to_string(&applied.decision).map_err(Rejection::fault)?,
            answer: answer_json(&applied.answer),
        };
        let StoredEvent { number, stamped, event, decision, answer } = &record;
        let (id, repaired) = (applied.answer.id.map(|id| id.to_string()), applied.answer.repair.is_some());
        let mut insert = self.0.prepare_cached("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)")?;
        insert.execute(params![number, id, stamped, repaired, event, decision, answer])?;
        tracing::debug!(record.number, record.event);
        Ok(record)
    }
}
