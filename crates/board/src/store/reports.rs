//! Recent events: each person's own, so that they find them on any phone, and everyone's for the planner.

use elbowroom::internal::Applied;
use rusqlite::{Result, params};

use super::Store;

/// About a day of ticks and reports. New events wait while they are read.
const EVENTS_SEARCHED: i64 = 2_000;

pub struct StoredReport {
    pub number: i64,
    /// JSON.
    pub event: String,
    /// When it was applied.
    pub at: f64,
    pub undone: bool,
}

impl StoredReport {
    fn of(row: &rusqlite::Row) -> Result<Self> {
        Ok(Self { number: row.get(0)?, event: row.get(1)?, at: row.get(2)?, undone: row.get(3)? })
    }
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

    /// The last events that were no mere ticks, newest first, each with the text of its repair. Plans and problems are left out.
    pub fn activity(&self, count: i64) -> Result<Vec<(StoredReport, Option<String>)>> {
        let mut query = self.db.prepare_cached(
            "SELECT number, json_remove(event, '$.plan', '$.problem'), CAST(answer ->> 'at' AS REAL), FALSE, answer ->> '$.repair.text'
             FROM events WHERE number > (SELECT max(number) FROM events) - ? AND (repaired OR event ->> 'event' != 'tick')
             ORDER BY number DESC LIMIT ?",
        )?;
        query.query_map([EVENTS_SEARCHED, count], |row| Ok((StoredReport::of(row)?, row.get(4)?)))?.collect()
    }

    /// A person's last reports, newest first.
    pub fn reports_by(&self, reporter: &str, count: i64) -> Result<Vec<StoredReport>> {
        let mut query = self.db.prepare_cached(
            "SELECT number, event, CAST(answer ->> 'at' AS REAL), undone FROM reports JOIN events USING (number)
             WHERE reporter = ? ORDER BY number DESC LIMIT ?",
        )?;
        query.query_map(params![reporter, count], StoredReport::of)?.collect()
    }
}
