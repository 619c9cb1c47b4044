//! Judges a plan or a schedule.

use crate::document::{Document, Solution};
use crate::records::Controllability;
use crate::verdict::Verdict;

/// The options of [`check_with`], named as the flags of the command are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Also decides whether some way of dispatching keeps every lag and deadline: see [`Verdict::controllability`].
    pub controllable: bool,
}

/// Proves a plan safe whatever the durations are, or a schedule sound at stated durations, or else finds faults.
/// A bare problem is judged as a plan without arcs.
pub fn check(document: impl Into<Document>) -> Verdict {
    check_with(document, &CheckOptions::default())
}

/// As [`check`], with further questions. A plan that is safe but not controllable has no fault.
pub fn check_with(document: impl Into<Document>, options: &CheckOptions) -> Verdict {
    let document = document.into();
    let document = read_again(&document).unwrap_or(document);
    let verdict = document.verdict();
    Verdict { controllability: options.controllable.then(|| controllability(&document, &verdict)), ..verdict }
}

fn controllability(document: &Document, verdict: &Verdict) -> Controllability {
    let problem = document.problem();
    match (&document.solution, document.arcs()) {
        (Solution::Starts(_) | Solution::Schedule(_), _) => {
            Controllability::unknown("a schedule has fixed starts, and the question is asked of a plan")
        }
        _ if !verdict.safe => Controllability::unknown("the question is asked only of a safe plan"),
        (_, Some(plan)) => Controllability::of(problem.model(), plan),
        (_, None) => Controllability::of(problem.model(), &problem.plan_without_arcs()),
    }
}

/// A plan or schedule that passed the check only under the rules of version 0.1.0, as its file reads under the present ones.
fn read_again(document: &Document) -> Option<Document> {
    let is_checked = matches!(document.solution, Solution::Plan(_) | Solution::Schedule(_));
    if !is_checked || !document.problem().has_first_release_rules() {
        return None;
    }
    Document::from_bytes(document.to_json(), "json").ok()
}
