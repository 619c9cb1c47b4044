//! The jobs at risk, the alerts about them, and how far the webhook has got with those.
//!
//! The first two change in the transaction of their event, so a crash can neither repeat an alert nor lose one.

use elbowroom::internal::{Applied, Day};
use rusqlite::{OptionalExtension, Result, params};

use super::Store;
use crate::alerts::{AtRisk, review};
use crate::rejection::{Rejection, Reply};

/// The alerts of one event, for the webhook.
pub struct Delivery {
    pub number: i64,
    /// JSON.
    pub body: String,
}

impl Store {
    /// Stores the alerts of the event that `day` has just applied, and returns them as JSON if there are any.
    pub(super) fn raise_alerts(&self, applied: &Applied, day: &Day) -> Reply<Option<String>> {
        let before = self.at_risk()?;
        let (after, alerts) = review(&before, applied, day);
        if after != before {
            self.set_at_risk(&after)?;
        }
        if alerts.is_empty() {
            return Ok(None);
        }
        let alerts = serde_json::to_string(&alerts).map_err(Rejection::fault)?;
        let mut insert = self.db.prepare_cached("INSERT INTO alerts VALUES (?, ?)")?;
        insert.execute(params![applied.number as i64, alerts])?;
        Ok(Some(alerts))
    }

    fn at_risk(&self) -> Result<AtRisk> {
        let mut query = self.db.prepare_cached("SELECT job FROM at_risk")?;
        query.query_map([], |row| row.get(0))?.collect()
    }

    fn set_at_risk(&self, jobs: &AtRisk) -> Result<()> {
        self.db.execute("DELETE FROM at_risk", [])?;
        let mut insert = self.db.prepare_cached("INSERT INTO at_risk VALUES (?)")?;
        for job in jobs {
            insert.execute([job])?;
        }
        Ok(())
    }

    /// Returns how many deliveries the webhook is owed. The first webhook of a database is owed none.
    pub fn enrol_webhook(&self) -> Result<u64> {
        self.db.execute_batch(
            "INSERT INTO webhook SELECT (SELECT coalesce(max(number), 0) FROM events)
             WHERE NOT EXISTS (SELECT * FROM webhook)",
        )?;
        let owed = "SELECT count(*) FROM alerts WHERE number > (SELECT delivered FROM webhook)";
        self.db.query_row(owed, [], |row| row.get(0)).map(i64::unsigned_abs)
    }

    /// The oldest that the webhook is owed.
    pub fn next_delivery(&self) -> Result<Option<Delivery>> {
        let mut query = self.db.prepare_cached(
            "SELECT number, answer -> 'at', answer -> 'date', alerts FROM alerts JOIN events USING (number)
             WHERE alerts.number > (SELECT delivered FROM webhook) ORDER BY alerts.number LIMIT 1",
        )?;
        let delivery = |row: &rusqlite::Row| {
            let (number, at, date, alerts): (i64, String, Option<String>, String) = row.try_into()?;
            let date = date.map(|date| format!(r#","date":{date}"#)).unwrap_or_default();
            Ok(Delivery {
                number,
                body: format!(r#"{{"number":{number},"at":{at}{date},"alerts":{alerts}}}"#),
            })
        };
        query.query_row([], delivery).optional()
    }

    pub fn mark_delivered(&self, number: i64) -> Result<()> {
        // A new day may have begun while it was being sent.
        self.db
            .execute("UPDATE webhook SET delivered = ?1 WHERE ?1 IN (SELECT number FROM alerts)", [number])
            .map(drop)
    }
}
