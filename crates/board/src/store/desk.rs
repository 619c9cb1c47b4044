//! What the planner has not published yet.

use rusqlite::{OptionalExtension, Result, params};

use super::Store;

/// All but the file are JSON.
#[derive(Clone, Copy, Debug)]
pub enum DeskEntry {
    /// The uploaded file's bytes.
    File,
    /// Its name and its mends.
    Upload,
    /// What planning it gave, and the plan itself.
    Outcome,
    Plan,
    Draft,
    /// What the planner has said that headings mean, for the next file.
    Columns,
}

impl DeskEntry {
    pub const UPLOAD: [Self; 4] = [Self::File, Self::Upload, Self::Outcome, Self::Plan];

    fn name(self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Upload => "upload",
            Self::Outcome => "outcome",
            Self::Plan => "plan",
            Self::Draft => "draft",
            Self::Columns => "columns",
        }
    }
}

impl Store {
    pub fn desk_entry(&self, entry: DeskEntry) -> Result<Option<Vec<u8>>> {
        self.db
            .query_row("SELECT content FROM desk WHERE entry = ?", [entry.name()], |row| row.get(0))
            .optional()
    }

    /// Clears some entries and then writes others, in one commit.
    pub fn write_desk(&self, cleared: &[DeskEntry], written: &[(DeskEntry, &[u8])]) -> Result<()> {
        let transaction = self.transaction()?;
        self.clear_desk(cleared)?;
        for (entry, content) in written {
            self.db.execute("INSERT OR REPLACE INTO desk VALUES (?, ?)", params![entry.name(), content])?;
        }
        transaction.commit()
    }

    /// It needs a transaction.
    pub fn clear_desk(&self, entries: &[DeskEntry]) -> Result<()> {
        entries.iter().try_for_each(|entry| {
            self.db.execute("DELETE FROM desk WHERE entry = ?", [entry.name()]).map(drop)
        })
    }
}
