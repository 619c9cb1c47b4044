//! What tasks compete for: units, people, stock, budgets and zones.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{CalendarId, KindId, PersonId, PoolId, ResourceId, TaskId, Time, Units};

/// What a need names: a renewable resource, a skill, or one person.
#[derive(Clone, Debug, PartialEq)]
pub struct Resource {
    pub name: String,
    /// The pools that can supply it. A pool of people supplies several skills.
    pub pools: Vec<PoolId>,
}

/// Units that are alike in every way, so that a plan may hand any of them to a task.
///
/// A plain resource is one pool. Capacity that varies by shift is a pool for each layer. A unit that some
/// task singles out, or that has setups, is a pool of its own. So is a *post*: one person, or people on
/// different shifts who take over from each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Pool {
    /// The resource whose units these are; `None` for a post.
    pub resource: Option<ResourceId>,
    pub capacity: Units,
    /// The resource's number, from 1, for the pool's first unit. The others follow it.
    pub first_unit: Units,
    /// One name for each unit, or none.
    pub unit_names: Vec<String>,
    /// The members of a post.
    pub people: Vec<PersonId>,
    /// Setup times between consecutive tasks. Only a pool of one unit has them.
    pub setup: Option<Arc<Changeover>>,
}

/// So many units of a resource, taken from any of the sources.
#[derive(Clone, Debug, PartialEq)]
pub struct Need {
    pub resource: ResourceId,
    pub units: Units,
    /// The most often on duty come first. There may be too few, or none: that problem is infeasible.
    pub sources: Arc<[Source]>,
}

/// One way to fill a need. Two sources of a need may draw on the same pool.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub pool: PoolId,
    /// When these units do this work; `None` is always.
    pub calendar: Option<CalendarId>,
    /// The members of a post who may do the work: all that have the skill, or one where there is no handover.
    pub people: Vec<PersonId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Person {
    pub name: String,
    pub skills: Vec<ResourceId>,
    pub calendar: Option<CalendarId>,
    pub post: PoolId,
}

/// Two tasks that must, or must not, be done by the same person.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pairing {
    pub tasks: [TaskId; 2],
    /// If true, some person works on both, and the sources of both name single people.
    /// If false, no person may work on both.
    pub same: bool,
}

/// Parts. A task takes them when it starts, and adds them when it ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Stock {
    pub name: String,
    pub initial: i64,
}

/// A non-renewable resource: a limit on the total that the chosen modes spend.
#[derive(Clone, Debug, PartialEq)]
pub struct Budget {
    pub name: String,
    pub limit: i64,
}

/// Something that is in one state at a time. Tasks that need the same state may overlap.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    pub name: String,
    pub change: Changeover,
}

/// The elapsed time needed between a task of one kind and the very next, of another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changeover {
    /// Between two different kinds that `times` does not list.
    pub default: Time,
    pub times: FxHashMap<(KindId, KindId), Time>,
}

impl Changeover {
    /// A task of no kind needs no changeover, and causes none.
    pub fn between(&self, from: Option<KindId>, to: Option<KindId>) -> Time {
        let (Some(from), Some(to)) = (from, to) else { return 0 };
        self.times.get(&(from, to)).copied().unwrap_or(if from == to { 0 } else { self.default })
    }
}
