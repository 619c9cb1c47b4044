//! What the methods return.

use crate::*;

/// A fixed start for every task, markers included.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub starts: ByTask<Time>,
    pub choices: Choices,
}

impl Schedule {
    pub fn ends(&self, problem: &Problem) -> ByTask<Time> {
        self.starts.entries().map(|(task, &start)| problem.clock(task, &self.choices).end(start)).collect()
    }

    /// The last end of the user's tasks.
    pub fn makespan(&self, problem: &Problem) -> Time {
        let ends = self.ends(problem);
        problem.work().map(|task| ends[task]).max().unwrap_or(0)
    }
}

/// An end-to-start arc: `after` waits until `gap` after `before` has ended.
///
/// An arc that names a job or group leaves its closing marker, or enters its opening one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Precedence {
    pub before: TaskId,
    pub after: TaskId,
    /// Elapsed time, for a setup or a change of state.
    pub gap: Time,
}

impl Precedence {
    pub fn new(before: TaskId, after: TaskId) -> Self {
        Self { before, after, gap: 0 }
    }

    pub fn link(self) -> Link {
        Link::end_to_start(self.before, self.after, self.gap)
    }
}

/// The tasks that one unit serves, in order. A hold appears as its opening marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Duty {
    pub pool: PoolId,
    /// Counted from 0 within the pool.
    pub unit: Units,
    pub tasks: Vec<TaskId>,
}

/// A partial order schedule: no execution that respects its arcs overloads anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub choices: Choices,
    pub posted: Vec<Precedence>,
    /// Units that serve nothing are left out. Empty for arcs from outside that came without one.
    pub roster: Vec<Duty>,
}

/// Why there is no plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reason {
    pub text: String,
    /// Task ids.
    pub tasks: Vec<String>,
    /// Resource names.
    pub resources: Vec<String>,
}

/// A method's failure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoPlan {
    /// True for `infeasible`; false for `unknown`, where the method only gave up.
    pub proved: bool,
    pub reason: Reason,
}

impl NoPlan {
    pub fn infeasible(reason: Reason) -> Self {
        Self { proved: true, reason }
    }

    pub fn unknown(text: impl Into<String>) -> Self {
        Self { proved: false, reason: Reason { text: text.into(), ..Reason::default() } }
    }
}
