//! The disjunctive graph (Roy and Sussmann, 1964) with an order chosen for each machine, and its longest paths.
//!
//! An operation's head is the longest path to its start, and its tail the longest from its end. The graph keeps a
//! topological order. A move mends that order between the operation's old and new place, and only the heads from
//! there on, and the tails up to there, are worked out again.
//!
//! Invariant: the graph has no cycle, and all heads and tails are exact.

use elbowroom_model::{Adjacency, Time};

use super::shop::{Assignment, Operation, Shop, Solution};

/// Takes an operation off its machine, and puts it on the same or another one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub operation: Operation,
    /// An index into its assignments.
    pub assignment: usize,
    /// Its position on that machine afterwards.
    pub position: usize,
}

/// What comes just before an operation, in one direction of time. One past the last operation stands for nothing.
#[derive(Clone, Copy)]
struct Node {
    duration: Time,
    /// [`SEVERAL`] where one operation does not tell when it is ready.
    in_job: u32,
    on_machine: u32,
}

const SEVERAL: u32 = u32::MAX;

/// The longest paths in one direction of time.
#[derive(Clone)]
pub struct Paths<'a> {
    nodes: Vec<Node>,
    /// The longest path up to and including each operation, and a last 0.
    through: Vec<Time>,
    earlier: &'a Adjacency<Operation, Operation>,
    /// Empty backwards.
    releases: &'a [Time],
}

impl<'a> Paths<'a> {
    fn new(count: usize, earlier: &'a Adjacency<Operation, Operation>, releases: &'a [Time]) -> Self {
        let node = |operation: Operation| {
            let is_released = releases.get(operation).is_none_or(|&release| release == 0);
            let in_job = match earlier[operation] {
                [] if is_released => count as u32,
                [only] if is_released => only as u32,
                _ => SEVERAL,
            };
            Node { duration: 0, in_job, on_machine: count as u32 }
        };
        Self { nodes: (0..count).map(node).collect(), through: vec![0; count + 1], earlier, releases }
    }

    /// The longest path up to and including an operation.
    #[inline]
    pub fn through(&self, operation: Operation) -> Time {
        self.through[operation]
    }

    /// The longest path up to an operation that does not come from its machine.
    #[inline]
    pub fn by_job(&self, operation: Operation) -> Time {
        match self.nodes[operation].in_job {
            SEVERAL => longest_of_several(self.earlier, self.releases, &self.through, operation),
            only => self.through[only as usize],
        }
    }

    /// The longest path up to an operation that comes from its machine.
    #[inline]
    pub fn by_machine(&self, operation: Operation) -> Time {
        self.through[self.nodes[operation].on_machine as usize]
    }

    /// The operation next to this one on its machine, on the side that the paths come from.
    #[inline]
    pub fn neighbour(&self, operation: Operation) -> Option<Operation> {
        Some(self.nodes[operation].on_machine as usize).filter(|&other| other < self.nodes.len())
    }

    fn update<'o>(&mut self, operations: impl Iterator<Item = &'o u32>) {
        let (nodes, through) = (&self.nodes[..], &mut self.through[..]);
        for &operation in operations {
            let Node { duration, in_job, on_machine } = nodes[operation as usize];
            // `SEVERAL` is out of bounds, so that one test serves for both.
            let by_job = match through.get(in_job as usize) {
                Some(&length) => length,
                None => longest_of_several(self.earlier, self.releases, through, operation as usize),
            };
            through[operation as usize] = by_job.max(through[on_machine as usize]) + duration;
        }
    }

    /// Whether an arc comes to this operation from a marked one.
    #[inline]
    fn follows_any(&self, operation: Operation, is_marked: &[bool]) -> bool {
        let Node { in_job, on_machine, .. } = self.nodes[operation];
        is_marked[on_machine as usize]
            | match in_job {
                SEVERAL => self.earlier[operation].iter().any(|&other| is_marked[other]),
                only => is_marked[only as usize],
            }
    }
}

#[cold]
fn longest_of_several(
    earlier: &Adjacency<Operation, Operation>,
    releases: &[Time],
    through: &[Time],
    operation: Operation,
) -> Time {
    let release = releases.get(operation).copied().unwrap_or(0);
    earlier[operation].iter().map(|&other| through[other]).fold(release, Time::max)
}

#[derive(Clone)]
pub struct Graph<'a> {
    pub shop: &'a Shop,
    /// Its paths through an operation are that one's end.
    pub heads: Paths<'a>,
    pub tails: Paths<'a>,
    pub makespan: Time,
    /// The operations of each machine, in order.
    pub sequences: Vec<Vec<Operation>>,
    /// For each operation, an index into its assignments.
    pub chosen: Vec<usize>,
    pub machines: Vec<Option<usize>>,
    pub positions: Vec<usize>,
    /// The operations without a successor.
    pub last_operations: Vec<Operation>,
    order: Vec<u32>,
    /// Each operation's position in `order`.
    ranks: Vec<u32>,
    is_displaced: Vec<bool>,
    displaced: Vec<u32>,
}

impl<'a> Graph<'a> {
    /// A graph that is fit for nothing until it is [loaded](Self::load).
    pub fn new(shop: &'a Shop) -> Self {
        let count = shop.operation_count();
        Self {
            shop,
            heads: Paths::new(count, &shop.predecessors, &shop.releases),
            tails: Paths::new(count, &shop.successors, &[]),
            makespan: 0,
            sequences: vec![Vec::new(); shop.machine_count],
            chosen: vec![0; count],
            machines: vec![None; count],
            positions: vec![0; count],
            last_operations: (0..count).filter(|&operation| shop.successors[operation].is_empty()).collect(),
            order: vec![0; count],
            ranks: vec![0; count],
            is_displaced: vec![false; count + 1],
            displaced: Vec::new(),
        }
    }

    /// Each machine takes its operations as they come in `order`, which has each after its predecessors.
    pub fn load(&mut self, order: &[Operation], chosen: &[usize]) {
        for sequence in &mut self.sequences {
            sequence.clear();
        }
        for (rank, &operation) in order.iter().enumerate() {
            (self.order[rank], self.ranks[operation]) = (operation as u32, rank as u32);
            self.assign(operation, chosen[operation]);
            if let Some(machine) = self.machines[operation] {
                self.sequences[machine].push(operation);
            }
        }
        for machine in 0..self.sequences.len() {
            self.link(machine, 0, usize::MAX);
        }
        self.update_paths(0, order.len() - 1);
    }

    pub fn save(&self, solution: &mut Solution) {
        solution.makespan = self.makespan;
        solution.starts.clear();
        solution.starts.extend((0..self.order.len()).map(|operation| self.start(operation)));
        solution.chosen.clone_from(&self.chosen);
        solution.positions.clone_from(&self.positions);
    }

    #[inline]
    pub fn duration(&self, operation: Operation) -> Time {
        self.heads.nodes[operation].duration
    }

    #[inline]
    pub fn start(&self, operation: Operation) -> Time {
        self.heads.through(operation) - self.duration(operation)
    }

    /// False only if no path leads from one operation to the other.
    #[inline]
    pub fn may_lead(&self, from: Operation, to: Operation) -> bool {
        from == to
            || (self.heads.through(from) <= self.start(to))
                & (self.tails.through(from) - self.duration(from) >= self.tails.through(to))
                & (self.ranks[from] < self.ranks[to])
    }

    /// The move must close no cycle.
    pub fn apply(&mut self, Move { operation, assignment, position }: Move) {
        let (old_machine, old_position) = (self.machines[operation], self.positions[operation]);
        self.assign(operation, assignment);
        let machine = self.machines[operation];
        if let Some(old_machine) = old_machine {
            self.sequences[old_machine].remove(old_position);
        }
        if let Some(machine) = machine {
            self.sequences[machine].insert(position, operation);
        }
        match (old_machine, machine) {
            (Some(old), Some(new)) if old == new => {
                self.link(new, position.min(old_position), position.max(old_position) + 1);
            }
            _ => {
                for (machine, from) in [(old_machine, old_position), (machine, position)] {
                    if let Some(machine) = machine {
                        self.link(machine, from, usize::MAX);
                    }
                }
            }
        }
        let (first, last) = self.mend_order(operation);
        self.update_paths(first, last);
    }

    /// Leaves the operation without neighbours.
    fn assign(&mut self, operation: Operation, assignment: usize) {
        let Assignment { machine, duration } = self.shop.assignments[operation][assignment];
        (self.chosen[operation], self.machines[operation], self.positions[operation]) =
            (assignment, machine, 0);
        for paths in [&mut self.heads, &mut self.tails] {
            let node = &mut paths.nodes[operation];
            (node.duration, node.on_machine) = (duration, self.order.len() as u32);
        }
    }

    /// Makes the arcs that lead to these positions of a machine, the last included.
    fn link(&mut self, machine: usize, from: usize, to: usize) {
        let (sequence, nothing) = (&self.sequences[machine], self.order.len());
        let mut before = if from == 0 { nothing } else { sequence[from - 1] };
        for position in from..=to.min(sequence.len()) {
            let operation = sequence.get(position).copied().unwrap_or(nothing);
            if before != nothing {
                self.tails.nodes[before].on_machine = operation as u32;
            }
            if operation != nothing {
                self.heads.nodes[operation].on_machine = before as u32;
                self.positions[operation] = position;
            }
            before = operation;
        }
    }

    /// Carries the operation past its new neighbour, with all between them that must stay on its far side
    /// (Marchetti-Spaccamela, Nanni and Rohnert, 1996). Returns the first and the last rank that this touches.
    fn mend_order(&mut self, operation: Operation) -> (usize, usize) {
        let rank = self.ranks[operation] as usize;
        let rank_of =
            |neighbour: Option<Operation>| neighbour.map_or(rank, |other| self.ranks[other] as usize);
        let (before, after) =
            (rank_of(self.heads.neighbour(operation)), rank_of(self.tails.neighbour(operation)));
        if before > rank {
            self.carry::<true>(rank, before - rank);
            (rank, before)
        } else if after < rank {
            self.carry::<false>(rank, rank - after);
            (after, rank)
        } else {
            (rank, rank)
        }
    }

    fn carry<const FORWARDS: bool>(&mut self, from: usize, distance: usize) {
        let Self { order, ranks, is_displaced, displaced, .. } = self;
        let paths = if FORWARDS { &self.heads } else { &self.tails };
        let rank_at = |step: usize| if FORWARDS { from + step } else { from - step };
        displaced.push(order[from]);
        is_displaced[order[from] as usize] = true;
        for step in 1..=distance {
            let other = order[rank_at(step)];
            if paths.follows_any(other as usize, is_displaced) {
                is_displaced[other as usize] = true;
                displaced.push(other);
            } else {
                let rank = rank_at(step - displaced.len());
                (order[rank], ranks[other as usize]) = (other, rank as u32);
            }
        }
        for (step, other) in (distance + 1 - displaced.len()..).zip(displaced.drain(..)) {
            (order[rank_at(step)], ranks[other as usize]) = (other, rank_at(step) as u32);
            is_displaced[other as usize] = false;
        }
    }

    fn update_paths(&mut self, first_rank: usize, last_rank: usize) {
        self.heads.update(self.order[first_rank..].iter());
        self.tails.update(self.order[..=last_rank].iter().rev());
        self.makespan = self.last_operations.iter().map(|&last| self.heads.through(last)).max().unwrap_or(0);
    }
}
