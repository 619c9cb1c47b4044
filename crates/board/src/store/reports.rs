//! Who reported which event, so that each person finds their own recent work on any phone.

use elbowroom::internal::Applied;
use rusqlite::{Result, params};

use super::Store;

pub struct StoredReport {
    pub number: i64,
    /// JSON.
    pub event: String,
    /// When it was applied.
    pub at: f64,
    pub undone: bool,
}

impl Store {
    pub(super) fn keep_report(&self, Applied { number, event, decision, .. }: &Applied) -> Result<()> {
        if let Some(serial) = decision.undoes {
            self.db.execute("UPDATE reports SET undone = TRUE WHERE number = ?", [serial as i64 + 1])?;
        } else if let Some(reporter) = event["reporter"].as_str() {
            self.db
                .prepare_cached("INSERT INTO reports VALUES (?, ?, FALSE)")?
                .execute(params![*number as i64, reporter])?;
        }
        Ok(())
    }

    /// The last of them, newest first.
    pub fn reports_by(&self, reporter: &str, count: i64) -> Result<Vec<StoredReport>> {
        let mut query = self.db.prepare_cached(
            "SELECT number, event, CAST(answer ->> 'at' AS REAL), undone FROM reports JOIN events USING (number)
             WHERE reporter = ? ORDER BY number DESC LIMIT ?",
        )?;
        let report = |row: &rusqlite::Row| {
            let (number, event, at, undone) = row.try_into()?;
            Ok(StoredReport { number, event, at, undone })
        };
        query.query_map(params![reporter, count], report)?.collect()
    }
}
