//! Judges a plan or a schedule.

use elbowroom_model::{self as model, check};
use serde::Serialize;

use crate::document::Answer;
use crate::{Document, Error, Result, first_release};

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

/// Proves a plan safe whatever the durations are, or a schedule sound at stated durations, or else finds faults.
/// A bare problem is judged as a plan without arcs.
pub fn check(document: impl Into<Document>) -> Verdict {
    let document = document.into();
    let document = first_release::read_again(&document).unwrap_or(document);
    let problem = document.problem().model();
    let (kind, known, found) = match &document.answer {
        Answer::None => ("problem", &[][..], check::check_plan(problem, &bare_plan(problem))),
        Answer::Arcs(arcs) => ("plan", &arcs.faults[..], check::check_plan(problem, &arcs.plan)),
        Answer::Starts(starts) => ("schedule", &[][..], check::check_schedule(problem, starts)),
        // These were checked when they were made.
        Answer::Plan(_) => ("plan", &[][..], Vec::new()),
        Answer::Schedule(_) => ("schedule", &[][..], Vec::new()),
    };
    let mut faults: Vec<_> = known.iter().cloned().chain(found.into_iter().map(Fault::of)).collect();
    // A roster's faults mostly follow from another, which says more.
    faults.sort_by_key(|fault| fault.kind == check::FaultKind::Roster.name());
    Verdict { safe: faults.is_empty(), kind, faults }
}

pub(crate) fn bare_plan(problem: &model::Problem) -> model::Plan {
    model::Plan { choices: problem.first_choices(), ..Default::default() }
}

pub(crate) fn require_none(faults: Vec<check::Fault>) -> Result<()> {
    if faults.is_empty() { Ok(()) } else { Err(Error::Unsafe(faults.into_iter().map(Fault::of).collect())) }
}

impl Fault {
    pub(crate) fn of(fault: check::Fault) -> Self {
        Self { kind: fault.kind.name(), text: fault.text, tasks: fault.tasks, resources: fault.resources }
    }
}
