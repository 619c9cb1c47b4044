//! The beginning of a day. One that it replaces is first kept whole, in a file beside the database.

use std::path::{Path, PathBuf};

use rusqlite::Result;

use super::{DeskEntry, Store};
use crate::rejection::{Rejection, Reply};

const FORGET_DAY: &str = "
DELETE FROM day; DELETE FROM events; DELETE FROM alerts; DELETE FROM at_risk;
DELETE FROM checkpoints; DELETE FROM visits; DELETE FROM reports;
UPDATE webhook SET delivered = 0;
UPDATE desk SET content = CAST(lower(hex(randomblob(8))) AS BLOB) WHERE entry = 'day';";

impl Store {
    pub(super) fn has_day(&self) -> Result<bool> {
        self.db.query_row("SELECT EXISTS (SELECT * FROM day)", [], |row| row.get(0))
    }

    pub(super) fn begin_day(&self, plan: &str) -> Result<()> {
        self.db.execute("INSERT INTO day VALUES (?)", [plan]).map(drop)
    }

    pub fn day_id(&self) -> Result<String> {
        self.db.query_row("SELECT CAST(content AS TEXT) FROM desk WHERE entry = 'day'", [], |row| row.get(0))
    }

    /// Begins the day of the plan on the desk, and clears that. Returns the new day's id.
    pub fn replace_day(&self, plan: &str) -> Reply<String> {
        if let Some(path) = self.db.path().filter(|path| !path.is_empty())
            && self.has_day()?
        {
            let kept = self.keep_beside(Path::new(path))?;
            tracing::info!(file = %kept.display(), "the day that is replaced is kept");
        }
        let transaction = self.transaction()?;
        self.db.execute_batch(FORGET_DAY)?;
        self.begin_day(plan)?;
        self.clear_desk(&DeskEntry::UPLOAD)?;
        self.clear_desk(&[DeskEntry::Draft])?;
        let id = self.day_id()?;
        transaction.commit()?;
        Ok(id)
    }

    /// Copies `depot.db` to `depot.earlier-1.db`, or the next such name that is free.
    fn keep_beside(&self, path: &Path) -> Reply<PathBuf> {
        let mut names = (1..).map(|number| path.with_extension(format!("earlier-{number}.db")));
        let kept = names.find(|name| !name.exists()).unwrap_or_default();
        let folder = path.parent().unwrap_or(Path::new("."));
        let copy = tempfile::NamedTempFile::new_in(folder).map_err(Rejection::storage)?;
        self.db.execute("VACUUM INTO ?", [copy.path().to_string_lossy()])?;
        copy.as_file().sync_all().map_err(Rejection::storage)?;
        copy.persist_noclobber(&kept).map_err(Rejection::storage)?;
        Ok(kept)
    }
}
