//! Makes a new database of a backup or an event log. It gets its name only once it is whole and has been opened.

use std::io::Read;
use std::path::{Path, PathBuf};

use elbowroom::dispatch::DispatchOptions;
use elbowroom::internal::{Day, EventStore, LogReader, Replay, open_to_read};
use elbowroom::{Error, Result};
use rusqlite::{Connection, OpenFlags};

use super::{LOCK_TIMEOUT, Opening, Store, schema, unusable};

/// What every SQLite file begins with.
const SQLITE_OPENING: &[u8; 16] = b"SQLite format 3\0";

/// Whether a file is a database, and so no log.
///
/// # Errors
/// If it cannot be opened.
pub fn is_database(path: &Path) -> Result<bool> {
    let mut opening = [0; SQLITE_OPENING.len()];
    Ok(open_to_read(path)?.read_exact(&mut opening).is_ok() && opening == *SQLITE_OPENING)
}

fn wal_of(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push("-wal");
    name.into()
}

/// Returns the day that the new database has.
///
/// # Errors
/// If the source cannot be used, or the target exists or cannot be written.
pub fn restore(source: &Path, target: &Path) -> Result<Day> {
    let failed =
        |cause: &dyn std::fmt::Display| Error::Output(format!("cannot write {}: {cause}", target.display()));
    if let Some(taken) = [target, &wal_of(target)].into_iter().find(|path| path.exists()) {
        return Err(Error::Usage(format!("{} exists; move it away, or name another file", taken.display())));
    }
    let folder = std::path::absolute(target).ok().and_then(|path| Some(path.parent()?.to_owned()));
    let scratch = tempfile::tempdir_in(folder.unwrap_or_default()).map_err(|error| failed(&error))?;
    let new = scratch.path().join("restored.db");
    if is_database(source)? {
        copy_database(source, &new).map_err(|error| unusable(source, &*error))?;
    } else {
        fill_from_log(source, &new)?;
    }
    let (store, day) = Store::try_open(Some(&new), None, &DispatchOptions::default())
        .map_err(|error| unusable(source, &*error))?;
    let day = day.ok_or_else(|| {
        Error::Usage(format!("{} has no day yet, and so nothing to restore", source.display()))
    })?;
    store.flush_wal().map_err(|error| failed(&error))?;
    drop(store);
    std::fs::rename(&new, target).map_err(|error| failed(&error))?;
    Ok(day)
}

/// SQLite reads the source, so that it finds a `-wal` file, a lock or damage.
fn copy_database(source: &Path, new: &Path) -> Opening<()> {
    let db = Connection::open_with_flags(std::path::absolute(source)?, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    db.busy_timeout(LOCK_TIMEOUT)?;
    schema::version(&db)?;
    db.execute("VACUUM INTO ?", [new.to_string_lossy()])?;
    Ok(())
}

fn fill_from_log(source: &Path, new: &Path) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| Error::Output(format!("cannot write the database: {cause}"));
    let file = open_to_read(source)?;
    let mut log = LogReader::new(&file, source)?;
    let first = log.first.take().ok_or_else(|| log.empty_error())?;
    let mut replay = Replay::new(&first, None, &DispatchOptions::default())
        .map_err(|error| log.wrong(1, error.to_string()))?;
    let (store, _) = Store::claimed(Some(new)).map_err(|error| failed(&error))?;
    store.begin_day(&first.to_string()).map_err(|error| failed(&error))?;
    loop {
        let batch = log.next_batch()?;
        if batch.is_empty() {
            return store.db.execute_batch("COMMIT").map_err(|error| failed(&error));
        }
        for (number, line) in batch {
            let mut applied = replay
                .redo_and_answer(line.event, line.decision)
                .map_err(|message| log.wrong(number, message))?;
            // A log lets an id come again after a while, and a database never does. Its first event keeps it.
            let is_used = |id: &mut _| (&store).find(id).is_ok_and(|earlier| earlier.is_some());
            applied.answer.id.take_if(is_used);
            let day = replay.day();
            (&store).append(applied, day).map_err(|rejection| failed(&rejection.text))?;
            if day.takes_checkpoint() {
                store.keep_checkpoint(day).map_err(|error| failed(&error))?;
            }
        }
    }
}
