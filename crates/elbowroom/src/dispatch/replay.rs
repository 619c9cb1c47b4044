//! Reads a day back from its store. A replay gives the same day again, and decides nothing.

use elbowroom_dispatch::{self as engine, Decision};
use elbowroom_model::{Spec, Timescale};
use serde_json::Value;

use super::day::{Applied, Day, read_event, read_plan};
use super::options::DispatchOptions;
use crate::{Error, Plan, Result};

/// A restart tries the second checkpoint from the end, so that the last merge can still be undone, and then those
/// before it. So many are worth keeping.
pub const KEPT_CHECKPOINTS: usize = 4;

/// A day that is being read back from its store.
pub struct Replay {
    pub(super) day: Day,
    /// The file of the plan that the day is opened with, until the store has shown that plan.
    unseen: Option<Value>,
}

impl Replay {
    /// `first` is the plan file that the store begins with, and `given` the plan that the day is opened with.
    pub fn new(first: &Value, given: Option<&Plan>, options: &DispatchOptions) -> Result<Self> {
        let written = given.map(|plan| serde_json::json!(plan));
        let day = match given {
            // This spares a large plan a second check.
            Some(plan) if written.as_ref() == Some(first) => Day::new(plan, options),
            _ => Day::of_stored(first, options),
        };
        Ok(Self { day: day?, unseen: written.filter(|written| !is_same_plan(first, written)) })
    }

    /// The same from a checkpoint on. `None` if this version cannot use it.
    pub fn from_checkpoint(
        checkpoint: &str,
        first: &Value,
        given: Option<&Plan>,
        options: &DispatchOptions,
    ) -> Option<Self> {
        let settings = options.settings(&timescale_of(first).ok()?).ok()?;
        let day = Day::of(engine::Dispatcher::from_checkpoint(checkpoint, settings)?);
        let written = given.map(|plan| serde_json::json!(plan));
        Some(Self { day, unseen: written.filter(|written| !is_same_plan(first, written)) })
    }

    /// Applies the next stored event.
    pub fn redo(&mut self, event: Value, decision: &Decision) -> Result<(), String> {
        if let Some(plan) = event.get("plan") {
            self.unseen.take_if(|written| is_same_plan(plan, written));
        }
        let is_merge = event["event"] == "merge";
        read_event(event)
            .and_then(|event| self.day.engine.replay(&event, decision))
            .map_err(|refusal| refusal.text)?;
        self.day.note_merge(is_merge);
        Ok(())
    }

    /// The same with an answer, for a store that needs one. It has no `repair`.
    pub fn redo_and_answer(&mut self, event: Value, decision: Decision) -> Result<Applied, String> {
        let answer =
            read_event(event.clone()).and_then(|event| self.day.engine.replay_and_answer(&event, &decision));
        let answer = answer.map_err(|refusal| refusal.text)?;
        self.day.note_merge(event["event"] == "merge");
        // Nothing says whether a clock gave its time, so it may be sent again either way.
        Ok(Applied { number: self.day.events(), event, is_stamped: true, decision, answer })
    }

    /// The day so far.
    pub fn day(&mut self) -> &mut Day {
        &mut self.day
    }

    /// Notes that the store has a checkpoint after so many events.
    pub fn note_checkpoint(&mut self, events: u64) {
        self.day.checkpointed = events;
    }

    /// Whether the given plan is the first, or one that `replan` has brought.
    pub fn has_seen_plan(&self) -> bool {
        self.unseen.is_none()
    }

    /// `None` if the given plan is neither the first nor one that `replan` brought.
    pub fn finish(self) -> Option<Day> {
        self.unseen.is_none().then_some(self.day)
    }
}

fn timescale_of(plan: &Value) -> Result<Timescale> {
    let keys =
        ["start", "timezone", "date_order", "working_day"].map(|key| (key, plan["problem"][key].clone()));
    let spec: Spec =
        serde_json::from_value(Value::from_iter(keys)).map_err(|error| Error::Usage(error.to_string()))?;
    Timescale::of(&spec).map_err(|error| Error::Usage(error.to_string()))
}

/// Whether two plan files have the same problem, arcs and roster. Their figures may come from other versions.
fn is_same_plan(one: &Value, other: &Value) -> bool {
    let tasks = |row: &Value| ["resource", "unit", "person", "tasks"].map(|key| row.get(key).cloned());
    let roster =
        |plan: &Value| plan["roster"].as_array().map(|rows| rows.iter().map(tasks).collect::<Vec<_>>());
    let is_same = |one: &Value| {
        ["problem", "posted"].iter().all(|&key| one[key] == other[key]) && roster(one) == roster(other)
    };
    // The roster of a plan without stints is worked out as it is read.
    let rewritten = || serde_json::to_value(read_plan(one).ok()?.plan().ok()?).ok();
    is_same(one) || one["posted"] == other["posted"] && rewritten().is_some_and(|one| is_same(&one))
}
