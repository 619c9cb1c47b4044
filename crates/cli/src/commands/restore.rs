use std::path::PathBuf;

use elbowroom::Result;
use serde_json::json;

use crate::context::{Context, DONE, typed};

const EXAMPLES: &str = "\
Examples:
  elbowroom restore backup.db --db board.db
  elbowroom restore day.jsonl --db board.db";

/// Make the board's database of a backup or an event log
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// What /api/backup or /api/log gave, or `dispatch --log` wrote
    source: PathBuf,
    /// The new database, which must not exist yet
    #[arg(long, value_name = "FILE")]
    db: PathBuf,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let day = elbowroom_board::restore(&self.source, &self.db)?;
        let (scale, events) = (day.timescale(), day.events());
        let now = scale.ticks(day.now());
        context.answer(&json!({"events": events, "at": day.now(), "date": scale.iso(now)}), || {
            let (db, now) = (typed(&self.db), scale.show_moment(now));
            format!("Restored {events} events, up to {now}.\nNext: elbowroom serve --db {db}\n")
        })?;
        Ok(DONE)
    }
}
