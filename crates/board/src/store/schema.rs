//! The tables, and the way to them from each earlier version.

use rusqlite::Connection;

use super::Opening;

/// "Elbo", as SQLite's `application_id`.
const APPLICATION: i32 = 0x456c_626f;

/// Each step makes the next version, and a new database takes them all. A step that is released never changes.
const STEPS: [&str; 3] = [VERSION_1, VERSION_2, VERSION_3];

pub const VERSION: usize = STEPS.len();

pub const FIRST_WITH_RECORD: usize = 2;

const VERSION_1: &str = "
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

/// It leaves `events` alone, since a new column would make SQLite check every row.
const VERSION_2: &str = "
CREATE TABLE alerts (
    number INTEGER PRIMARY KEY,  -- of an event that raised any
    alerts TEXT NOT NULL
) STRICT;
CREATE TABLE at_risk (job TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
CREATE TABLE checkpoints (
    number INTEGER PRIMARY KEY,  -- of the last event that it includes
    state TEXT NOT NULL
) STRICT;
CREATE TABLE visits (
    number INTEGER PRIMARY KEY,  -- in the order of recording
    event INTEGER NOT NULL,      -- the number of its merge
    stands INTEGER NOT NULL,     -- false while that is undone
    job TEXT NOT NULL,
    first_job TEXT NOT NULL,     -- its id without the number of its visit
    finish REAL NOT NULL,        -- seconds by the depot's clocks or, without dates, the problem's own time
    late INTEGER NOT NULL,
    visit TEXT NOT NULL
) STRICT;
CREATE INDEX visits_by_event ON visits (event, stands);
CREATE INDEX visits_by_job ON visits (first_job);
CREATE TABLE webhook (           -- one row, from the first run with a webhook
    delivered INTEGER NOT NULL   -- the alerts up to this event are not owed
) STRICT;
-- A job that was at risk before the upgrade does not become so by it.
INSERT OR IGNORE INTO at_risk
SELECT value FROM json_each((SELECT answer FROM events ORDER BY number DESC LIMIT 1), '$.at_risk');";

/// From this version on, `day` is empty until a plan is published.
const VERSION_3: &str = "
CREATE TABLE desk (              -- what the planner has not published yet, and the day's id
    entry TEXT PRIMARY KEY,
    content BLOB NOT NULL
) STRICT;
INSERT INTO desk VALUES ('day', CAST(lower(hex(randomblob(8))) AS BLOB));
CREATE TABLE reports (
    number INTEGER PRIMARY KEY,  -- of an event that has a `reporter`, and is no undo
    reporter TEXT NOT NULL,
    undone INTEGER NOT NULL
) STRICT;
CREATE INDEX reports_by_reporter ON reports (reporter, number);";

/// 0 for an empty database. Refuses one that this release cannot read.
pub fn version(db: &Connection) -> Opening<usize> {
    let number = |query| db.query_row(query, [], |row| row.get::<_, i32>(0));
    let is_empty = number("SELECT count(*) FROM sqlite_schema")? == 0;
    match (number("PRAGMA application_id")?, number("PRAGMA user_version")?) {
        (APPLICATION, version) if (1..=VERSION as i32).contains(&version) => Ok(version as usize),
        (APPLICATION, other) => {
            Err(format!("it has version {other}, and this one reads 1 to {VERSION}; upgrade Elbowroom")
                .into())
        }
        _ if is_empty => Ok(0),
        _ => Err("it is another program's database; name another file".into()),
    }
}

/// Brings a database from its `version` to the present one, inside the caller's transaction.
pub fn upgrade(db: &Connection, version: usize) -> Opening<()> {
    if version == VERSION {
        return Ok(());
    }
    for step in &STEPS[version..] {
        db.execute_batch(step)?;
    }
    db.execute_batch(&format!("PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION}"))?;
    Ok(())
}
