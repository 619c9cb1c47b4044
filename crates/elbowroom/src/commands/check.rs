//! Judges a plan or a schedule.

use crate::document::{Document, Solution};
use crate::verdict::Verdict;

/// Proves a plan safe whatever the durations are, or a schedule sound at stated durations, or else finds faults.
/// A bare problem is judged as a plan without arcs.
pub fn check(document: impl Into<Document>) -> Verdict {
    let document = document.into();
    read_again(&document).unwrap_or(document).verdict()
}

/// A plan or schedule that passed the check only under the rules of version 0.1.0, as its file reads under the present ones.
fn read_again(document: &Document) -> Option<Document> {
    let is_checked = matches!(document.solution, Solution::Plan(_) | Solution::Schedule(_));
    if !is_checked || !document.problem().has_first_release_rules() {
        return None;
    }
    Document::from_bytes(document.to_json(), "json").ok()
}
