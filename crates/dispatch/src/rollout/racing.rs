//! Racing (Maron and Moore, 1994): spends the simulation on the candidates that may still win.
//!
//! All candidates run a first round of scenarios. Those whose paired difference from the leader is clearly positive
//! drop out, and the rest run a larger round, until one is left or the work is spent.
//!
//! Invariant: the candidates that are left have all run the same scenarios.

use ordered_float::OrderedFloat;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::params::PARAMS;
use super::simulation::Rollout;
use crate::forecast::LivePolicy;

pub struct Candidate<'r> {
    pub policy: LivePolicy<'r>,
    /// Taken off its cost, since it changes less.
    pub bonus: f64,
    /// By scenario, for as long as it stayed in the race.
    pub costs: Vec<f64>,
}

impl<'r> Candidate<'r> {
    pub fn new(policy: LivePolicy<'r>, bonus: f64) -> Self {
        Self { policy, bonus, costs: Vec::new() }
    }

    /// The mean by which it costs more than another, bonuses aside, and that mean's standard error.
    pub fn behind(&self, other: &Self) -> (f64, f64) {
        let gaps = self.costs.iter().zip(&other.costs).map(|(own, other)| own - other);
        let count = gaps.len().max(1) as f64;
        let mean = gaps.clone().sum::<f64>() / count;
        (mean, (gaps.map(|gap| (gap - mean).powi(2)).sum::<f64>()).sqrt() / count)
    }

    fn score(&self) -> f64 {
        self.costs.iter().sum::<f64>() / self.costs.len() as f64 - self.bonus
    }
}

/// Returns the winner's index. `work` counts activities run, never seconds, so the winner is the same everywhere.
pub fn race(rollout: &Rollout, candidates: &mut [Candidate], mut work: usize) -> usize {
    let (mut left, size): (Vec<_>, _) = ((0..candidates.len()).collect(), rollout.free.activities.len());
    let mut done = 0usize;
    loop {
        let affordable = work / (left.len() * size) / PARAMS.round * PARAMS.round;
        let wanted =
            (done / PARAMS.growth_divisor).next_multiple_of(PARAMS.round).min(PARAMS.scenarios - done);
        let more = if done == 0 { PARAMS.round } else { wanted.min(affordable) };
        if more == 0 || left.len() == 1 {
            return left[0];
        }
        let share = |half: usize| {
            let (mut runner, mut costs) = (rollout.runner(), Vec::with_capacity(more * left.len()));
            for scenario in done + half * more / 2..done + (half + 1) * more / 2 {
                let cost = |&index: &usize| rollout.cost(runner.run(&candidates[index].policy, scenario));
                costs.extend(left.iter().map(cost));
            }
            costs
        };
        let shares: Vec<_> = (0..2).into_par_iter().map(share).collect();
        for (cost, &index) in shares.into_iter().flatten().zip(left.iter().cycle()) {
            candidates[index].costs.push(cost);
        }
        (done, work) = (done + more, work.saturating_sub(more * left.len() * size));
        debug_assert!(left.iter().all(|&index| candidates[index].costs.len() == done));
        left.sort_by_key(|&index| (OrderedFloat(candidates[index].score()), index));
        let leader = &candidates[left[0]];
        let may_win = |candidate: &Candidate| {
            let (behind, error) = candidate.behind(leader);
            behind - candidate.bonus + leader.bonus < PARAMS.standard_errors * error
        };
        let first = left[0];
        left.retain(|&index| index == first || may_win(&candidates[index]));
    }
}
