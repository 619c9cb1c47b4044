//! What the checker says of a plan or a schedule.

use elbowroom_model::check;
use serde::Serialize;

use crate::records::{Controllability, Missed};

/// What the checker found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether there is no fault.
    pub safe: bool,
    /// What was judged: `plan`, `schedule`, or `problem` for a problem's own links alone.
    pub kind: &'static str,
    /// At most 20 of each kind.
    pub faults: Vec<Fault>,
    /// For each job that is late at stated durations, the due date that it misses by most. That is no fault.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missed: Vec<Missed>,
    /// Given if it was [asked for](crate::CheckOptions::controllable). In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub controllability: Option<Controllability>,
}

/// A fault, with the tasks that show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// `overload`, `roster`, `timing`, `loop`, `choice`, `budget`, `pairing`, `stock`, `state`, `setup` or `stint`.
    pub kind: &'static str,
    /// For a person.
    pub text: String,
    /// The ids of the tasks concerned.
    pub tasks: Vec<String>,
    /// The names of the resources, people, stocks, budgets or zones concerned.
    pub resources: Vec<String>,
}

impl Fault {
    pub(crate) fn of(fault: check::Fault) -> Self {
        Self { kind: fault.kind.name(), text: fault.text, tasks: fault.tasks, resources: fault.resources }
    }
}
