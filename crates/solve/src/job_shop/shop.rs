//! A job shop as the search sees it: operations in a partial order, each on at most one machine at a time.

use elbowroom_model::{Adjacency, Time};

/// An operation's index.
pub type Operation = usize;

/// One way to do an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assignment {
    pub machine: Option<usize>,
    /// More than 0 on a machine.
    pub duration: Time,
}

pub struct Shop {
    pub machine_count: usize,
    /// Each operation has at least one, and no two on the same machine.
    pub assignments: Adjacency<Operation, Assignment>,
    pub releases: Vec<Time>,
    pub predecessors: Adjacency<Operation, Operation>,
    pub successors: Adjacency<Operation, Operation>,
    /// All operations, each after its predecessors.
    pub order: Vec<Operation>,
}

/// A solution, in the form in which it is kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    pub makespan: Time,
    pub starts: Vec<Time>,
    /// For each operation, an index into its assignments.
    pub chosen: Vec<usize>,
    /// Each operation's position on its machine.
    pub positions: Vec<usize>,
}

impl Shop {
    /// The arcs must have no cycle.
    pub fn new(
        assignments: &[Vec<Assignment>],
        releases: Vec<Time>,
        arcs: &[(Operation, Operation)],
    ) -> Self {
        let count = assignments.len();
        let entries =
            (0..count).flat_map(|operation| assignments[operation].iter().map(move |&one| (operation, one)));
        let successors = Adjacency::new(count, arcs.iter().copied());
        Self {
            machine_count: entries
                .clone()
                .filter_map(|(_, one)| one.machine)
                .max()
                .map_or(0, |last| last + 1),
            assignments: Adjacency::new(count, entries),
            releases,
            predecessors: Adjacency::new(count, arcs.iter().map(|&(before, after)| (after, before))),
            order: successors.topological_order(|&next| next).nodes,
            successors,
        }
    }

    pub fn operation_count(&self) -> usize {
        self.releases.len()
    }

    /// Lists the operations by rising key, as far as each can come after its predecessors.
    pub fn order_by<K: Ord>(&self, key: impl Fn(Operation) -> K) -> Vec<Operation> {
        self.successors.topological_order_by(|&next| next, key).nodes
    }

    /// When an operation is released and its predecessors have ended.
    pub fn ready_time(&self, operation: Operation, end: impl Fn(Operation) -> Time) -> Time {
        self.predecessors[operation]
            .iter()
            .map(|&before| end(before))
            .fold(self.releases[operation], Time::max)
    }

    pub fn shortest_duration(&self, operation: Operation) -> Time {
        self.assignments[operation].iter().map(|assignment| assignment.duration).min().unwrap_or(0)
    }
}
