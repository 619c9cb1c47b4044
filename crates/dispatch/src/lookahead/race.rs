//! Racing (Maron and Moore, 1994): compares policies on the same scenarios, and spends the work on those that may
//! still win.

use rayon::prelude::*;

use super::draws::SCENARIOS;
use super::rollout::Future;
use crate::state::LivePolicy;

/// The scenarios in each thread's share of a heat. A heat has at least two shares.
const SHARE: usize = 8;
/// A candidate drops out once it is this many standard errors behind.
const DOUBT: f64 = 1.5;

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

/// The activities that the first heat runs for each candidate, in a future of so many.
pub fn entry_cost(activities: usize) -> usize {
    2 * SHARE * activities
}

/// Returns the winner's index. `work` counts activities run, never seconds, so the winner is the same everywhere.
pub fn race(future: &Future, candidates: &mut [Candidate], mut work: usize) -> usize {
    let (mut field, size): (Vec<_>, _) = ((0..candidates.len()).collect(), future.free.activities.len());
    let mut done = 0usize;
    loop {
        let affordable = work / (field.len() * size) / (2 * SHARE) * (2 * SHARE);
        let more = if done == 0 {
            2 * SHARE
        } else {
            (done / 2).next_multiple_of(2 * SHARE).min(SCENARIOS - done).min(affordable)
        };
        if more == 0 || field.len() == 1 {
            return field[0];
        }
        let share = |half: usize| {
            let (mut runner, mut costs) = (future.runner(), Vec::with_capacity(more * field.len()));
            for scenario in done + half * more / 2..done + (half + 1) * more / 2 {
                runner.set_scenario(scenario);
                costs.extend(field.iter().map(|&index| future.cost(runner.run(&candidates[index].policy))));
            }
            costs
        };
        let shares: Vec<_> = (0..2).into_par_iter().map(share).collect();
        for (cost, &index) in shares.into_iter().flatten().zip(field.iter().cycle()) {
            candidates[index].costs.push(cost);
        }
        (done, work) = (done + more, work.saturating_sub(more * field.len() * size));
        field.sort_by(|&one, &other| {
            candidates[one].score().total_cmp(&candidates[other].score()).then(one.cmp(&other))
        });
        let leader = &candidates[field[0]];
        let may_win = |candidate: &Candidate| {
            let (behind, error) = candidate.behind(leader);
            behind - candidate.bonus + leader.bonus < DOUBT * error
        };
        let first = field[0];
        field.retain(|&index| index == first || may_win(&candidates[index]));
    }
}
