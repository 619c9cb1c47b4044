//! The elite pool: good solutions that are kept apart, by a distance that shrinks to nothing as the search goes on
//! (Constantino and Segura, 2022).
//!
//! Invariant: the first member is the shortest solution that was ever added.

use super::params::PARAMS;
use super::shop::Solution;

#[derive(Clone, Default)]
pub struct ElitePool {
    pub members: Vec<Solution>,
}

/// How far the operations stand from their positions in the other solution, in all.
pub fn distance(one: &Solution, other: &Solution) -> usize {
    let of_operation = |operation: usize| {
        if one.chosen[operation] == other.chosen[operation] {
            one.positions[operation].abs_diff(other.positions[operation])
        } else {
            PARAMS.reassignment_distance
        }
    };
    (0..one.chosen.len()).map(of_operation).sum()
}

impl ElitePool {
    /// Adds a solution. If there are then more than `size`, the longer of the closest pair goes if those are within
    /// `spacing`, and otherwise the longest of all.
    pub fn add(&mut self, solution: Solution, size: usize, spacing: usize) {
        // Ahead of its equals, so that the search drifts across plateaus.
        let rank = self.members.partition_point(|member| member.makespan < solution.makespan);
        self.members.insert(rank, solution);
        while self.members.len() > size {
            let pairs =
                (1..self.members.len()).flat_map(|longer| (0..longer).map(move |shorter| (shorter, longer)));
            let closest = pairs
                .map(|(shorter, longer)| (distance(&self.members[shorter], &self.members[longer]), longer))
                .min();
            let leaves = match closest {
                Some((apart, longer)) if apart <= spacing => longer,
                _ => self.members.len() - 1,
            };
            self.members.remove(leaves);
        }
    }

    /// The mean distance between the best member and the others.
    pub fn spread(&self) -> usize {
        let total: usize = self.members[1..].iter().map(|member| distance(&self.members[0], member)).sum();
        total / (self.members.len() - 1).max(1)
    }
}
