//! What the reader works out for each row.

use super::links::Tie;
use super::progress::Progress;
use super::work::Part;
use crate::working_time::Moment;

pub(super) struct Dates {
    /// The present, once any work has begun.
    pub now: Option<Moment>,
    /// One for each row.
    pub placements: Vec<Placement>,
}

/// A row's dates, and what a problem must state to get them.
pub(super) struct Placement {
    pub progress: Progress,
    pub start: Moment,
    /// When the work that is left starts.
    pub resume: Moment,
    pub finish: Moment,
    /// The date before which a constraint does not let it finish. Its successors wait for that, even if its work ends
    /// the evening before.
    pub stated_finish: Option<Moment>,
    /// The task of a summary that starts first, or else the row itself.
    pub first_task: usize,
    /// The work that is left, as `Work::arranged` gives it. A summary has none.
    pub parts: Vec<Part>,
    pub ties: Vec<Tie>,
    /// The work that is left starts no earlier.
    pub release: Option<Moment>,
    pub limit: Option<Limit>,
    /// Whether the limit leaves it no other start.
    pub is_fixed: bool,
    /// Whether what is left of work under way is to wait for its resources, like a task that has not started.
    pub waits_for_resources: bool,
    /// What was eased for it.
    pub causes: Vec<&'static str>,
}

/// How late a row may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    StartAt(Moment),
    StartBy(Moment),
    FinishBy(Moment),
    /// It may be missed.
    Due(Moment),
}

impl Placement {
    pub fn new(row: usize, progress: Progress, (start, finish): (Moment, Moment)) -> Self {
        Self {
            progress,
            start: progress.started().unwrap_or(start),
            resume: start,
            finish,
            stated_finish: None,
            first_task: row,
            parts: Vec::new(),
            ties: Vec::new(),
            release: None,
            limit: None,
            is_fixed: false,
            waits_for_resources: false,
            causes: Vec::new(),
        }
    }

    pub fn is_under_way(&self) -> bool {
        matches!(self.progress, Progress::UnderWay { .. })
    }
}
