//! The moves on one critical path: N7 (Zhang, Li, Guan and Rao, 2007) within a machine, and the insertions of
//! Mastrolilli and Gambardella (2000) on another.
//!
//! A block is a run of the path on one machine. Only a move that changes a block's first or last operation, or takes
//! an operation elsewhere, can shorten the path. A move is priced by the longest path through the operations that
//! it shifts, from the heads and tails as they are (Balas and Vazacopoulos, 1998).
//!
//! Invariant: no move that is listed, and passes [`is_safe`], closes a cycle.

use elbowroom_model::{Random, Time};
use rand::RngExt;

use super::graph::{Graph, Move};
use super::shop::{Assignment, Operation};

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub change: Move,
    pub estimate: Time,
}

/// An operation of the critical path.
#[derive(Clone, Copy)]
struct Critical {
    operation: Operation,
    machine: Option<usize>,
    duration: Time,
    /// Its head and its tail, were it on no machine.
    job_head: Time,
    job_tail: Time,
}

#[derive(Default)]
pub struct Neighbourhood {
    pub candidates: Vec<Candidate>,
    path: Vec<Critical>,
}

impl Neighbourhood {
    /// Lists the moves on a critical path that is picked at random.
    pub fn fill(&mut self, graph: &Graph, random: &mut Random) {
        self.trace_path(graph, random);
        self.candidates.clear();
        let follows =
            |one: &Critical, next: &Critical| graph.heads.neighbour(next.operation) == Some(one.operation);
        for block in self.path.chunk_by(follows) {
            add_shifts(graph, block, &mut self.candidates);
        }
        for critical in &self.path {
            add_reassignments(graph, critical, &mut self.candidates);
        }
    }

    fn trace_path(&mut self, graph: &Graph, random: &mut Random) {
        let ends_at = |time: Time| move |operation: &Operation| graph.heads.through(*operation) == time;
        let mut next = pick(graph.last_operations.iter().copied().filter(ends_at(graph.makespan)), random);
        self.path.clear();
        while let Some(operation) = next {
            let (job_head, job_tail) = (graph.heads.by_job(operation), graph.tails.by_job(operation));
            let (machine, duration) = (graph.machines[operation], graph.duration(operation));
            self.path.push(Critical { operation, machine, duration, job_head, job_tail });
            let by_machine = graph.heads.by_machine(operation);
            next = if by_machine > job_head || (by_machine == job_head && random.random()) {
                graph.heads.neighbour(operation)
            } else {
                match graph.shop.predecessors[operation] {
                    [only] => Some(only).filter(ends_at(job_head)),
                    ref several => pick(several.iter().copied().filter(ends_at(job_head)), random),
                }
            };
        }
        self.path.reverse();
    }
}

/// Draws a number only where there is a choice.
fn pick(mut operations: impl Iterator<Item = Operation>, random: &mut Random) -> Option<Operation> {
    let mut picked = operations.next()?;
    for (count, operation) in (2u32..).zip(operations) {
        if random.random_range(0..count) == 0 {
            picked = operation;
        }
    }
    Some(picked)
}

/// Operations that follow each other on a machine, reduced to the longest paths across them. Two runs join in
/// constant time, so a block's moves are priced in time linear in its length.
#[derive(Clone, Copy)]
struct Run {
    duration: Time,
    /// To its end, from the job head of any of its operations.
    head: Time,
    /// From its start, into the job tail of any.
    tail: Time,
    /// From any job head into any job tail.
    within: Time,
}

impl Run {
    #[inline]
    fn of(&Critical { duration, job_head, job_tail, .. }: &Critical) -> Self {
        Self {
            duration,
            head: job_head + duration,
            tail: duration + job_tail,
            within: job_head + duration + job_tail,
        }
    }

    #[inline]
    fn then(self, next: Self) -> Self {
        Self {
            duration: self.duration + next.duration,
            head: next.head.max(self.head + next.duration),
            tail: self.tail.max(self.duration + next.tail),
            within: self.within.max(next.within).max(self.head + next.tail),
        }
    }

    /// The longest path through it, given the paths that reach its ends along the machine.
    #[inline]
    fn longest_path(self, before: Time, after: Time) -> Time {
        ((before + self.duration).max(self.head) + after).max(before + self.tail).max(self.within)
    }
}

/// Moves each operation to the front or the back of its block, and the first or the last to each other position.
fn add_shifts(graph: &Graph, block: &[Critical], candidates: &mut Vec<Candidate>) {
    let mut add = |moved: &Critical, place_of: &Critical, estimate: Time| {
        let (operation, position) = (moved.operation, graph.positions[place_of.operation]);
        candidates.push(Candidate {
            change: Move { operation, assignment: graph.chosen[operation], position },
            estimate,
        });
    };
    let [first, inner @ .., last] = block else { return };
    let (before, after) = (graph.heads.by_machine(first.operation), graph.tails.by_machine(last.operation));
    // Nothing is gained at an end of the block that is an end of the schedule too.
    let front_counts = graph.start(first.operation) > 0;
    let back_counts = graph.heads.through(last.operation) < graph.makespan;
    if front_counts {
        let mut between = Run::of(&block[1]);
        let beyond = graph.tails.by_machine(block[1].operation);
        add(first, &block[1], between.then(Run::of(first)).longest_path(before, beyond));
        for other in &block[2..] {
            let (run, beyond) = (Run::of(other), graph.tails.by_machine(other.operation));
            add(other, first, run.then(Run::of(first)).then(between).longest_path(before, beyond));
            between = between.then(run);
            add(first, other, between.then(Run::of(first)).longest_path(before, beyond));
        }
    }
    // The moves between the two ends may be listed already.
    let others = if front_counts { inner } else { &block[..block.len() - 1] };
    if back_counts && let [earlier @ .., next_to_last] = others {
        let mut between = Run::of(next_to_last);
        let beyond = graph.heads.by_machine(next_to_last.operation);
        add(last, next_to_last, Run::of(last).then(between).longest_path(beyond, after));
        for other in earlier.iter().rev() {
            let (run, beyond) = (Run::of(other), graph.heads.by_machine(other.operation));
            add(other, last, between.then(Run::of(last)).then(run).longest_path(beyond, after));
            between = run.then(between);
            add(last, other, Run::of(last).then(between).longest_path(beyond, after));
        }
    }
}

/// Whether a listed move is sure to close no cycle. It is asked only of the few that are about to be made.
pub fn is_safe(graph: &Graph, Move { operation, assignment, position }: Move) -> bool {
    let Some(machine) = graph.machines[operation].filter(|_| assignment == graph.chosen[operation]) else {
        return true;
    };
    let farthest = graph.sequences[machine][position];
    if position > graph.positions[operation] {
        !graph.shop.successors[operation].iter().any(|&next| graph.may_lead(next, farthest))
    } else {
        !graph.shop.predecessors[operation].iter().any(|&before| graph.may_lead(farthest, before))
    }
}

/// The best position on each other machine.
fn add_reassignments(graph: &Graph, critical: &Critical, candidates: &mut Vec<Candidate>) {
    let operation = critical.operation;
    let assignments = &graph.shop.assignments[operation];
    if assignments.len() == 1 {
        return;
    }
    // The path across the gap that it leaves.
    let left_behind = graph.heads.by_machine(operation) + graph.tails.by_machine(operation);
    for (assignment, &Assignment { machine, duration }) in assignments.iter().enumerate() {
        if machine != critical.machine {
            let sequence = machine.map_or(&[][..], |machine| &graph.sequences[machine]);
            let (around, position) = best_insertion(graph, critical, sequence);
            let estimate = left_behind.max(around + duration);
            candidates.push(Candidate { change: Move { operation, assignment, position }, estimate });
        }
    }
}

/// The least sum of head and tail that the operation can have in a sequence, and the position for that.
///
/// Whatever leads to the operation ends by its head, and whatever it leads to lies within its tail. So no position
/// from the last of the former to the first of the latter closes a cycle.
#[inline]
fn best_insertion(graph: &Graph, critical: &Critical, sequence: &[Operation]) -> (Time, usize) {
    let mut position = sequence.partition_point(|&other| graph.heads.through(other) <= critical.job_head);
    let (mut head, mut best) = (critical.job_head, (Time::MAX, position));
    loop {
        let tail = sequence.get(position).map_or(0, |&next| graph.tails.through(next));
        best = best.min((head + tail.max(critical.job_tail), position));
        if tail <= critical.job_tail {
            return best;
        }
        head = graph.heads.through(sequence[position]);
        position += 1;
    }
}
