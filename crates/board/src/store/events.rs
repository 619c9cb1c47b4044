//! Storing events, and reading them back.

use axum::body::Bytes;
use elbowroom::internal::{Applied, Day, Earlier, EventStore, answer_json, decision_json};
use rusqlite::{OptionalExtension, Result, params};
use serde_json::Value;

use super::Store;
use crate::rejection::{Rejection, Reply};

/// A page of records ends once it is this long.
const PAGE_BYTES: usize = 1 << 20;

/// The rows that [`StoredEvent::of`] reads.
const RECORDS: &str = "SELECT * FROM events LEFT JOIN alerts USING (number)";

/// One stored event. Its texts are JSON.
pub struct StoredEvent {
    pub number: i64,
    pub stamped: bool,
    pub event: String,
    pub decision: String,
    pub answer: String,
    /// A list that is never empty.
    pub alerts: Option<String>,
}

impl StoredEvent {
    /// As clients see it.
    pub fn to_json(&self) -> String {
        let alerts = self.alerts.as_ref().map(|alerts| format!(r#","alerts":{alerts}"#)).unwrap_or_default();
        format!(r#"{{"number":{},"event":{},"answer":{}{alerts}}}"#, self.number, self.event, self.answer)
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
            alerts: row.get("alerts")?,
        })
    }
}

impl Store {
    /// The next page of records.
    pub fn after(&self, number: i64) -> Result<Vec<StoredEvent>> {
        self.page("WHERE number > ? ORDER BY number LIMIT 1000", number)
    }

    /// The last records with a repair, newest first.
    pub fn repairs(&self, count: i64) -> Result<Vec<StoredEvent>> {
        self.page("WHERE repaired ORDER BY number DESC LIMIT ?", count)
    }

    fn run(&self, statement: &str) -> Reply<()> {
        Ok(self.db.prepare_cached(statement)?.execute([]).map(drop)?)
    }

    fn page(&self, selection: &str, parameter: i64) -> Result<Vec<StoredEvent>> {
        let mut query = self.db.prepare_cached(&format!("{RECORDS} {selection}"))?;
        let (mut page, mut bytes) = (Vec::new(), 0);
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

/// By reference, since the writer's transaction borrows the store too. All of this needs a transaction.
impl EventStore for &Store {
    type Receipt = StoredEvent;
    type Error = Rejection;

    fn find(&self, id: &Value) -> Reply<Option<Earlier<StoredEvent>>> {
        let mut query = self.db.prepare_cached(&format!("{RECORDS} WHERE id = ?"))?;
        let Some(record) = query.query_row([id.to_string()], StoredEvent::of).optional()? else {
            return Ok(None);
        };
        let event = serde_json::from_str(&record.event).map_err(Rejection::fault)?;
        Ok(Some(Earlier { event, is_stamped: record.stamped, receipt: record }))
    }

    fn begin(&mut self) -> Reply<()> {
        self.run("SAVEPOINT batch")
    }

    fn append(&mut self, applied: Applied, day: &Day) -> Reply<StoredEvent> {
        self.keep_record(&applied, day)?;
        self.keep_report(&applied)?;
        let record = StoredEvent {
            number: applied.number as i64,
            stamped: applied.is_stamped,
            event: applied.event.to_string(),
            decision: decision_json(&applied.decision),
            answer: answer_json(&applied.answer),
            alerts: self.raise_alerts(&applied, day)?,
        };
        let StoredEvent { number, stamped, event, decision, answer, .. } = &record;
        let (id, repaired) =
            (applied.answer.id.as_ref().map(Value::to_string), applied.answer.repair.is_some());
        let mut insert = self.db.prepare_cached("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)")?;
        insert.execute(params![number, id, stamped, repaired, event, decision, answer])?;
        tracing::debug!(record.number, record.event);
        Ok(record)
    }

    fn keep(&mut self, checkpoint: Option<&Day>) -> Reply<()> {
        checkpoint.map_or(Ok(()), |day| self.keep_checkpoint(day))?;
        self.run("RELEASE batch")
    }

    fn discard(&mut self) -> Reply<()> {
        self.run("ROLLBACK TO batch")?;
        self.run("RELEASE batch")
    }
}
