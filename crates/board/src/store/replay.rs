//! Reads the day back, from a recent checkpoint if one will do.

use elbowroom::Plan;
use elbowroom::dispatch::DispatchOptions;
use elbowroom::internal::{Day, KEPT_CHECKPOINTS, Replay, parse_stored};
use rusqlite::{Result, params};
use serde_json::Value;

use super::{Opening, Store};

impl Store {
    pub(super) fn replay(&self, plan: Option<&Plan>, options: &DispatchOptions) -> Opening<Day> {
        let first: Value = serde_json::from_str(&self.first_plan()?)?;
        let mut query = self.db.prepare("SELECT number FROM checkpoints ORDER BY number DESC")?;
        let numbers: Vec<i64> = query.query_map([], |row| row.get(0))?.collect::<Result<_>>()?;
        let resumed = |&number: &i64| {
            let state: String = self
                .db
                .query_row("SELECT state FROM checkpoints WHERE number = ?", [number], |row| row.get(0))
                .ok()?;
            self.replay_rest(Replay::from_checkpoint(&state, &first, plan, options)?)
                .ok()
                .filter(Replay::has_seen_plan)
        };
        let mut replay = match numbers.iter().skip(1).find_map(resumed) {
            Some(replay) => replay,
            None => self.replay_rest(Replay::new(&first, plan, options)?)?,
        };
        replay.note_checkpoint(numbers.first().map_or(0, |number| number.unsigned_abs()));
        let foreign = "it is the day of another plan; leave the plan out, or go on with that plan and send `replan`, or name a new file";
        Ok(replay.finish().ok_or(foreign)?)
    }

    fn replay_rest(&self, mut replay: Replay) -> Opening<Replay> {
        let mut query =
            self.db.prepare("SELECT number, event, decision FROM events WHERE number > ? ORDER BY number")?;
        let mut rows = query.query([replay.day().events() as i64])?;
        while let Some(row) = rows.next()? {
            let (number, event, decision): (i64, String, String) = row.try_into()?;
            let stored = parse_stored(&event, &decision).map_err(|error| error.to_string());
            let redone = stored.and_then(|(event, decision)| replay.redo(event, &decision));
            redone.map_err(|error| format!("event {number} is damaged: {error}"))?;
        }
        Ok(replay)
    }

    pub(super) fn keep_checkpoint(&self, day: &Day) -> Result<()> {
        let insert = "INSERT OR REPLACE INTO checkpoints VALUES (?, ?)";
        self.db.execute(insert, params![day.events() as i64, day.checkpoint()])?;
        let old = "DELETE FROM checkpoints WHERE number NOT IN (SELECT number FROM checkpoints ORDER BY number DESC LIMIT ?)";
        self.db.execute(old, [KEPT_CHECKPOINTS as i64]).map(drop)
    }
}
