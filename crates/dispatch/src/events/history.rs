//! What each recent report replaced, so that it can be undone although later ones stand.

use std::collections::VecDeque;
use std::sync::Arc;

use elbowroom_model::TaskId;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::state::{DayState, Fact, Rescaling, UnitName};

/// How many reports back an undo can reach.
pub const UNDO_DEPTH: usize = 1_000;

/// What a report replaced. Tasks go by their ids, which outlive a change of the problem.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inverse {
    pub statuses: Vec<(String, Fact)>,
    /// Holds and pins.
    pub restrictions: Vec<(String, Fact)>,
    /// The units of work under way.
    pub units: Vec<(String, Vec<UnitName>)>,
    /// Outages by their serials, and when each was to end.
    pub outages: Vec<(u64, f64)>,
    /// Whether it amended the problem.
    pub amends: bool,
    /// The task that it added or updated.
    pub subject: Option<String>,
    /// Whether it brought a new plan.
    pub replans: bool,
}

impl Inverse {
    pub fn status(day: &DayState, tasks: &[TaskId]) -> Self {
        Self { statuses: facts_of(day, tasks), ..Self::default() }
    }

    pub fn restrictions(day: &DayState, tasks: &[TaskId]) -> Self {
        Self { restrictions: facts_of(day, tasks), ..Self::default() }
    }

    pub fn outages(outages: Vec<(u64, f64)>) -> Self {
        Self { outages, ..Self::default() }
    }

    pub fn concerns(&self, task: &str) -> bool {
        let facts = self.statuses.iter().chain(&self.restrictions).map(|(id, _)| id);
        facts.chain(self.units.iter().map(|(id, _)| id)).chain(&self.subject).any(|id| id == task)
    }

    /// Adds what a later step of the same event replaced.
    fn extend(&mut self, mut later: Self) {
        later.statuses.retain(|(id, _)| self.statuses.iter().all(|(known, _)| known != id));
        self.statuses.extend(later.statuses);
        self.restrictions.extend(later.restrictions);
        self.units.extend(later.units);
        self.outages.extend(later.outages);
        self.amends |= later.amends;
    }
}

fn facts_of(day: &DayState, tasks: &[TaskId]) -> Vec<(String, Fact)> {
    tasks.iter().map(|&task| (day.catalog.id(task).to_owned(), day.facts[task])).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HistoryEntry {
    pub serial: u64,
    pub id: Option<Value>,
    /// The report's own time.
    pub at: f64,
    /// The present, before it and after it.
    pub clock: [f64; 2],
    pub inverse: Inverse,
}

/// The last reports that can be undone, oldest first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History(pub VecDeque<Arc<HistoryEntry>>);

impl History {
    pub fn push(&mut self, entry: HistoryEntry) {
        match self.0.back_mut().filter(|last| last.serial == entry.serial) {
            Some(last) => Arc::make_mut(last).inverse.extend(entry.inverse),
            None => self.0.push_back(Arc::new(entry)),
        }
        if self.0.len() > UNDO_DEPTH {
            self.0.pop_front();
        }
    }

    pub fn remove(&mut self, serial: u64) {
        self.0.retain(|entry| entry.serial != serial);
    }

    /// The position of the last report that is about this task, and has this id, as far as those are given.
    pub fn find(&self, task: Option<&str>, id: Option<&Value>) -> Option<usize> {
        self.0.iter().rposition(|entry| {
            task.is_none_or(|task| entry.inverse.concerns(task))
                && id.is_none_or(|id| entry.id.as_ref() == Some(id))
        })
    }

    /// Follows a change in the length or the origin of a tick.
    pub fn rescale(&mut self, rescaling: Rescaling) {
        for entry in self.0.iter_mut().filter(|_| rescaling != Rescaling::NONE).map(Arc::make_mut) {
            let Inverse { statuses, restrictions, outages, .. } = &mut entry.inverse;
            statuses.iter_mut().chain(restrictions).for_each(|(_, fact)| *fact = fact.converted(rescaling));
            let times =
                outages.iter_mut().map(|(_, until)| until).chain(&mut entry.clock).chain([&mut entry.at]);
            times.for_each(|time| *time = rescaling.moment(*time));
        }
    }

    /// Follows the clock back.
    pub fn rewind(&mut self, to: f64) {
        for entry in self.0.iter_mut().filter(|entry| entry.clock[1] > to).map(Arc::make_mut) {
            entry
                .inverse
                .statuses
                .iter_mut()
                .for_each(|(_, fact)| fact.status = fact.status.no_later_than(to));
            (entry.at, entry.clock) = (entry.at.min(to), entry.clock.map(|time| time.min(to)));
        }
    }
}
