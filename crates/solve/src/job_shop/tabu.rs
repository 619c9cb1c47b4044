//! Tabu search on the blocks of the critical path (Nowicki and Smutnicki, 1996).
//!
//! Each iteration makes the move with the lowest estimate, even if that is worse than the present makespan. For some
//! iterations afterwards it is tabu to restore the order of the moved operation and the farthest that it passed (Dell'Amico and Trubian,
//! 1993), or to bring an operation back to the machine that it left. A tabu move is still made if it promises a new
//! best. If all moves are tabu, one is made at random.
//!
//! Invariant: `best` is the shortest solution since the last restart.

use elbowroom_model::{Random, Time};
use rand::RngExt;

use super::graph::{Graph, Move};
use super::neighbourhood::{Candidate, Neighbourhood, is_safe};
use super::params::PARAMS;
use super::shop::{Operation, Shop, Solution};

/// Pairs share a table of 2 to this power, so that its size does not grow with the square of the shop's.
const PAIR_BITS: u32 = 13;
/// 2⁶⁴ over the golden ratio, for Fibonacci hashing.
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
/// Times leave so many bits free.
const TIE_BITS: u32 = 8;

pub struct TabuSearch<'a> {
    pub best: Solution,
    /// The iterations since the last restart or new best.
    pub idle: usize,
    graph: Graph<'a>,
    neighbourhood: Neighbourhood,
    iteration: usize,
    /// The iteration until which one operation may not be put before another.
    pair_tabu: Vec<usize>,
    /// Likewise for each assignment of each operation.
    assignment_tabu: Vec<usize>,
}

fn pair(before: Operation, after: Operation) -> usize {
    (((before as u64) << u32::BITS | after as u64).wrapping_mul(HASH_FACTOR) >> (u64::BITS - PAIR_BITS))
        as usize
}

impl<'a> TabuSearch<'a> {
    /// A search that is fit for nothing until it is [restarted](Self::restart).
    pub fn new(shop: &'a Shop) -> Self {
        Self {
            best: Solution::default(),
            idle: 0,
            graph: Graph::new(shop),
            neighbourhood: Neighbourhood::default(),
            iteration: 0,
            pair_tabu: vec![0; 1 << PAIR_BITS],
            assignment_tabu: vec![0; shop.assignments.items().len()],
        }
    }

    pub fn restart(&mut self, order: &[Operation], chosen: &[usize]) {
        self.graph.load(order, chosen);
        self.graph.save(&mut self.best);
        self.idle = 0;
        // Lets all that is tabu expire.
        self.iteration += PARAMS.pair_tenure[1].max(PARAMS.assignment_tenure[1]);
    }

    pub fn iterate(&mut self, random: &mut Random) {
        self.iteration += 1;
        self.idle += 1;
        self.neighbourhood.fill(&self.graph, random);
        let Some(change) = self.choose(random) else { return };
        self.forbid_undoing(change, random);
        self.graph.apply(change);
        if self.graph.makespan < self.best.makespan {
            self.graph.save(&mut self.best);
            self.idle = 0;
        }
    }

    /// Takes out the best candidates until one is allowed.
    fn choose(&mut self, random: &mut Random) -> Option<Move> {
        let (mut fallback, mut tabu_count, salt) = (None, 0u32, random.random::<u64>() | 1);
        // The estimate, and below it some bits that break ties at random.
        let rank = |(index, candidate): (usize, &Candidate)| {
            let tie_break = (index as u64 + 1).wrapping_mul(salt) >> (u64::BITS - TIE_BITS);
            (candidate.estimate << TIE_BITS | tie_break as Time, index)
        };
        while let Some((_, index)) =
            self.neighbourhood.candidates.iter().enumerate().map(rank).min_by_key(|&(rank, _)| rank)
        {
            let Candidate { change, estimate } = self.neighbourhood.candidates.swap_remove(index);
            if !is_safe(&self.graph, change) {
                continue;
            }
            if estimate < self.best.makespan || !self.is_tabu(change) {
                return Some(change);
            }
            tabu_count += 1;
            if random.random_range(0..tabu_count) == 0 {
                fallback = Some(change);
            }
        }
        fallback
    }

    fn is_tabu(&self, change: Move) -> bool {
        let Move { operation, assignment, .. } = change;
        if assignment != self.graph.chosen[operation] {
            return self.assignment_tabu[self.index_of(operation, assignment)] > self.iteration;
        }
        let (passed, goes_later) = passed_by(&self.graph, change);
        passed.iter().any(|&other| {
            let made = if goes_later { pair(other, operation) } else { pair(operation, other) };
            self.pair_tabu[made] > self.iteration
        })
    }

    fn forbid_undoing(&mut self, change: Move, random: &mut Random) {
        let (operation, present) = (change.operation, self.graph.chosen[change.operation]);
        let mut until = |[least, most]: [usize; 2]| self.iteration + random.random_range(least..=most);
        if change.assignment == present {
            let reversed = match passed_by(&self.graph, change) {
                ([.., farthest], true) => pair(operation, *farthest),
                ([farthest, ..], false) => pair(*farthest, operation),
                ([], _) => return,
            };
            self.pair_tabu[reversed] = until(PARAMS.pair_tenure);
        } else {
            let index = self.index_of(operation, present);
            self.assignment_tabu[index] = until(PARAMS.assignment_tenure);
        }
    }

    fn index_of(&self, operation: Operation, assignment: usize) -> usize {
        self.graph.shop.assignments.range(operation).start + assignment
    }
}

/// The operations that a move within one machine passes, and whether they come after the one that moves.
fn passed_by<'g>(graph: &'g Graph, Move { operation, position, .. }: Move) -> (&'g [Operation], bool) {
    let sequence = graph.machines[operation].map_or(&[][..], |machine| &graph.sequences[machine]);
    let present = graph.positions[operation];
    if position > present {
        (&sequence[present + 1..=position], true)
    } else {
        (&sequence[position..present], false)
    }
}
