//! What an undo needs: what each recent report replaced, and the recent edits to the problem's document.

use std::collections::VecDeque;
use std::sync::Arc;

use elbowroom_model::{Problem, Spec, TaskId};
use serde_json::Value;

use crate::state::{Catalog, DayState, Fact, rescaled};

/// How many reports back an undo can reach.
pub const UNDO_DEPTH: usize = 1_000;

/// What a report replaced. Tasks go by their ids, which outlive a change of the problem.
#[derive(Clone, Debug)]
pub enum Inverse {
    Status(Vec<(String, Fact)>),
    /// Holds and pins.
    Restrictions(Vec<(String, Fact)>),
    /// Outages by their serials, and when each was to end.
    Outages(Vec<(u64, f64)>),
    /// The serial of an amendment, and the task that it added.
    Amendment(u64, Option<String>),
    /// Is the undoing of the report with this serial.
    Of(u64),
}

impl Inverse {
    pub fn status(day: &DayState, tasks: &[TaskId]) -> Self {
        Self::Status(facts_of(day, tasks))
    }

    pub fn restrictions(day: &DayState, tasks: &[TaskId]) -> Self {
        Self::Restrictions(facts_of(day, tasks))
    }

    pub fn concerns(&self, task: &str) -> bool {
        match self {
            Self::Status(facts) | Self::Restrictions(facts) => facts.iter().any(|(id, _)| id == task),
            Self::Amendment(_, added) => added.as_deref() == Some(task),
            Self::Outages(_) | Self::Of(_) => false,
        }
    }
}

fn facts_of(day: &DayState, tasks: &[TaskId]) -> Vec<(String, Fact)> {
    tasks.iter().map(|&task| (day.catalog.id(task).to_owned(), day.facts[task])).collect()
}

#[derive(Clone, Debug)]
pub struct HistoryEntry {
    pub serial: u64,
    pub id: Option<Value>,
    pub inverse: Inverse,
}

/// The last reports that can be undone, oldest first.
#[derive(Clone, Debug, Default)]
pub struct History(pub VecDeque<HistoryEntry>);

impl History {
    pub fn push(&mut self, serial: u64, id: Option<Value>, inverse: Inverse) {
        match inverse {
            Inverse::Of(undone) => self.0.retain(|entry| entry.serial != undone),
            inverse => self.0.push_back(HistoryEntry { serial, id, inverse }),
        }
        if self.0.len() > UNDO_DEPTH {
            self.0.pop_front();
        }
    }

    pub fn oldest(&self) -> Option<u64> {
        self.0.front().map(|entry| entry.serial)
    }

    /// Follows a change in the length of a tick.
    pub fn rescale(&mut self, factor: f64) {
        let moment = |time: f64| rescaled(time, factor);
        for entry in self.0.iter_mut().filter(|_| factor != 1.0) {
            match &mut entry.inverse {
                Inverse::Status(facts) | Inverse::Restrictions(facts) => {
                    facts.iter_mut().for_each(|(_, fact)| *fact = fact.converted(&moment, factor));
                }
                Inverse::Outages(ends) => ends.iter_mut().for_each(|(_, until)| *until = moment(*until)),
                Inverse::Amendment(..) | Inverse::Of(_) => {}
            }
        }
    }
}

pub type Edit = Arc<dyn Fn(&mut Spec) -> Result<(), String> + Send + Sync>;

/// The plan's document, and the edits to it that can still be undone.
#[derive(Clone)]
pub struct Documents {
    base: Arc<Spec>,
    pub edits: Vec<(u64, Edit)>,
}

impl Documents {
    pub fn new(base: Arc<Spec>) -> Self {
        Self { base, edits: Vec::new() }
    }

    /// From here on, the problem is built as version 0.1.0 built it.
    pub fn keep_first_release_rules(&mut self) {
        Arc::make_mut(&mut self.base).first_release_rules = true;
    }

    /// Makes the edits before this serial part of the document for good.
    pub fn settle(&mut self, serial: u64) -> Result<(), String> {
        let settled = self.edits.partition_point(|edit| edit.0 < serial);
        self.edits.drain(..settled).try_for_each(|(_, edit)| edit(Arc::make_mut(&mut self.base)))
    }

    pub fn build(&self) -> Result<Arc<Catalog>, String> {
        let mut spec = Spec::clone(&self.base);
        self.edits.iter().try_for_each(|(_, edit)| edit(&mut spec))?;
        let problem = Problem::build(spec).map_err(|error| error.message)?;
        Ok(Arc::new(Catalog::new(Arc::new(problem))))
    }
}
