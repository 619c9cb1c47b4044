//! The record of finished jobs.

use std::path::Path;

use elbowroom::Error;
use elbowroom::dispatch::{RecordQuery, Visit};
use elbowroom::internal::{Applied, Day, finish_key, job_of_visit};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Result, params};

use super::{LOCK_TIMEOUT, Opening, Store, schema, unusable};
use crate::rejection::{Rejection, Reply};

/// The most visits in a page.
const PAGE_VISITS: i64 = 200;

/// The visits after the one with this number that a query allows, with their numbers and as JSON.
fn page(
    db: &Connection,
    query: &RecordQuery,
    [from, until]: [f64; 2],
    after: i64,
) -> Result<Vec<(i64, String)>> {
    let mut select = db.prepare_cached(
        "SELECT number, visit FROM visits WHERE number > ?1 AND stands AND finish BETWEEN ?2 AND ?3
         AND (?4 IS NULL OR job = ?4 OR first_job = ?4) AND (late OR NOT ?5) ORDER BY number LIMIT ?6",
    )?;
    select
        .query_map(params![after, from, until, query.job, query.late, PAGE_VISITS], |row| row.try_into())?
        .collect()
}

impl Store {
    /// Adds the visits of the event that `day` has just applied, or marks those whose merge it took back.
    pub(super) fn keep_record(&self, applied: &Applied, day: &Day) -> Reply<()> {
        for visit in applied.decision.record() {
            let (first_job, is_late) =
                (job_of_visit(&visit.job).unwrap_or(&visit.job), visit.status == "late");
            let written = serde_json::to_string(visit).map_err(Rejection::fault)?;
            let mut insert =
                self.db.prepare_cached("INSERT INTO visits VALUES (NULL, ?, TRUE, ?, ?, ?, ?, ?)")?;
            insert.execute(params![
                applied.number as i64,
                visit.job,
                first_job,
                finish_key(visit),
                is_late,
                written
            ])?;
        }
        if applied.decision.undoes.is_none() {
            return Ok(());
        }
        let mut merges = self.db.prepare_cached("SELECT DISTINCT event, stands FROM visits")?;
        let merges: Vec<(i64, bool)> = merges.query_map([], |row| row.try_into())?.collect::<Result<_>>()?;
        for (event, stood) in
            merges.into_iter().filter(|&(event, stood)| day.is_in_record(event.unsigned_abs()) != stood)
        {
            self.db.execute("UPDATE visits SET stands = ? WHERE event = ?", params![!stood, event])?;
        }
        Ok(())
    }

    /// `period` is the query's own.
    pub fn visits(&self, query: &RecordQuery, period: [f64; 2], after: i64) -> Result<Vec<(i64, String)>> {
        page(&self.db, query, period, after)
    }

    /// The visit with just this id, as JSON.
    pub fn visit(&self, job: &str) -> Result<Option<String>> {
        let select = "SELECT visit FROM visits WHERE first_job = ? AND job = ? AND stands";
        self.db.query_row(select, [job_of_visit(job).unwrap_or(job), job], |row| row.get(0)).optional()
    }
}

/// The finished jobs in a database that no server has open, or in a backup.
///
/// # Errors
/// If the file or the query cannot be used.
pub fn read_record(path: &Path, query: &RecordQuery) -> Result<Vec<Visit>, Error> {
    let period = query.period()?;
    let read = || -> Opening<_> {
        // Unlike a reader, a writer leaves no files beside a database in WAL mode. Nothing is written.
        let db = Connection::open_with_flags(std::path::absolute(path)?, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        db.busy_timeout(LOCK_TIMEOUT)?;
        let (mut visits, mut after) = (Vec::new(), 0);
        while schema::version(&db)? >= schema::FIRST_WITH_RECORD {
            let found = page(&db, query, period, after)?;
            let Some(&(last, _)) = found.last() else { break };
            found
                .iter()
                .try_for_each(|(_, visit)| serde_json::from_str(visit).map(|visit| visits.push(visit)))?;
            after = last;
        }
        Ok(visits)
    };
    read().map_err(|error| match unusable(path, &*error) {
        Error::Usage(text) if text.ends_with("has it open") => {
            Error::Usage(text + "; ask it for /api/record")
        }
        other => other,
    })
}
