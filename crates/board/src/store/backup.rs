//! A copy of the database that needs neither its lock nor room on its disk.
//!
//! In WAL mode only a checkpoint writes to the main file. After one, that file is the whole database, and it stays
//! as it is for as long as no other runs. So a backup suspends checkpoints and reads the file, while new events
//! gather in the write-ahead log.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rusqlite::{MAIN_DB, Result};

use super::Store;

/// SQLite's default: a checkpoint runs when the log has so many pages.
const CHECKPOINT_PAGES: i32 = 1000;

const CHUNK_BYTES: u64 = 256 << 10;

/// The bytes of the header that give the journal mode, and their value without WAL. With that, a tool that opens the
/// copy makes no files beside it. The server turns WAL on again.
const JOURNAL_MODE: Range<usize> = 18..20;
const WITHOUT_WAL: u8 = 1;

/// The bytes that SQLite locks and never uses. Windows refuses to read them.
const LOCK_BYTES: Range<u64> = 1 << 30..(1 << 30) + 512;

/// A second handle on the database. Closing any handle drops all of a process's POSIX locks on the file, and would
/// let a second server in. So there is just this one, which lives as long as the connection.
pub struct MainFile {
    /// Shared with a backup while that lives.
    handle: Arc<File>,
    is_frozen: Cell<bool>,
}

impl MainFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { handle: Arc::new(File::open(path)?), is_frozen: Cell::new(false) })
    }
}

/// The database as of one commit.
pub struct Backup {
    source: Source,
    position: u64,
    pub bytes: u64,
    /// How many events it has.
    pub events: i64,
}

enum Source {
    File(Arc<File>),
    Memory(Vec<u8>),
}

impl Store {
    /// The caller must let one backup end before it begins the next, whose checkpoint would change the file.
    pub fn begin_backup(&mut self) -> Result<Backup> {
        let number = |query| self.db.query_row(query, [], |row| row.get::<_, i64>(0));
        let events = number("SELECT coalesce(max(number), 0) FROM events")?;
        let bytes = (number("PRAGMA page_count")? * number("PRAGMA page_size")?).unsigned_abs();
        let source = match &self.file {
            Some(file) => {
                debug_assert_eq!(Arc::strong_count(&file.handle), 1, "another backup is reading");
                self.flush_wal()?;
                file.is_frozen.set(true);
                self.db.execute_batch("PRAGMA wal_autocheckpoint = 0")?;
                Source::File(file.handle.clone())
            }
            None => Source::Memory(self.db.serialize(MAIN_DB)?.to_vec()),
        };
        Ok(Backup { source, position: 0, bytes, events })
    }

    /// Does so once the backup is dropped. That way, ending a backup needs no lock and cannot be forgotten.
    pub(super) fn resume_checkpoints(&self) -> Result<()> {
        if let Some(file) = &self.file
            && file.is_frozen.get()
            && Arc::strong_count(&file.handle) == 1
        {
            self.db.execute_batch(&format!("PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES}"))?;
            file.is_frozen.set(false);
        }
        Ok(())
    }
}

impl Backup {
    /// The next piece of the file, which is empty at its end.
    pub fn read_chunk(&mut self) -> io::Result<Vec<u8>> {
        // Chunks divide the start of the lock bytes, so one begins there.
        let is_locked = self.position == LOCK_BYTES.start;
        let end = if is_locked { LOCK_BYTES.end } else { self.position + CHUNK_BYTES }.min(self.bytes);
        let mut chunk = vec![0; (end - self.position) as usize];
        match &self.source {
            _ if is_locked => {}
            Source::File(file) => {
                let mut file = file.as_ref();
                file.seek(SeekFrom::Start(self.position))?;
                file.read_exact(&mut chunk)?;
            }
            Source::Memory(bytes) => (&bytes[self.position as usize..]).read_exact(&mut chunk)?,
        }
        if self.position == 0 {
            chunk[JOURNAL_MODE].fill(WITHOUT_WAL);
        }
        self.position = end;
        Ok(chunk)
    }
}
