//! Judges a changed plan against the plan that it came from, on the same scenarios (common random numbers).
//!
//! Invariant: `before` is the very figure that the user has been shown.

mod difference;
mod judge;

use std::sync::Arc;

use elbowroom_model::{ByTask, Plan, Problem, Time};

pub use self::difference::{Comparison, Difference, JobDifference};
pub use self::judge::{Judge, Outcomes, Scenarios};

/// A plan that has passed the checker, with its problem.
#[derive(Clone)]
pub struct Candidate {
    pub problem: Arc<Problem>,
    pub plan: Plan,
    /// At stated durations.
    pub starts: ByTask<Time>,
}
