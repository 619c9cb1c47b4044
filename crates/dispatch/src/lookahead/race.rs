//! Compares tactics on the same scenarios, and spends the work on those that may still win.

use rayon::prelude::*;

use super::draws::{Draws, SCENARIOS};
use super::{Play, Stage, Tactic};

/// Scenarios in the first heat, and in each thread's share of one.
const HEAT: usize = 16;
/// A runner drops out once it is this many standard errors behind.
const DOUBT: f64 = 1.5;

pub struct Runner {
    pub tactic: Tactic,
    /// Taken off its cost, since it changes less.
    pub bonus: f64,
    /// By scenario, for as long as it stayed in the race.
    pub costs: Vec<f64>,
}

impl Runner {
    pub fn new(tactic: Tactic, bonus: f64) -> Self {
        Self { tactic, bonus, costs: Vec::new() }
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

/// Returns the winner's index. `work` counts nodes played, never seconds, so the winner is the same everywhere.
pub fn race(stage: &Stage, draws: &Draws, runners: &mut [Runner], mut work: usize) -> usize {
    let mut field: Vec<_> = (0..runners.len()).collect();
    let mut run = 0usize;
    loop {
        let affordable = work / (field.len() * stage.nodes.len()) / HEAT * HEAT;
        let more = if run == 0 {
            2 * HEAT
        } else {
            (run / 2).next_multiple_of(2 * HEAT).min(SCENARIOS - run).min(affordable)
        };
        if more == 0 || field.len() == 1 {
            return field[0];
        }
        let heat = |first: usize| {
            let (mut play, mut work, mut costs) =
                (Play::default(), Vec::new(), Vec::with_capacity(HEAT * field.len()));
            for scenario in first..first + HEAT {
                draws.fill(scenario, &mut work);
                for &runner in &field {
                    play.run(stage, &runners[runner].tactic, &work);
                    costs.push(play.cost(stage));
                }
            }
            costs
        };
        let heats: Vec<_> = (run..run + more).into_par_iter().step_by(HEAT).map(heat).collect();
        for (cost, &runner) in heats.into_iter().flatten().zip(field.iter().cycle()) {
            runners[runner].costs.push(cost);
        }
        (run, work) = (run + more, work.saturating_sub(more * field.len() * stage.nodes.len()));
        field.sort_by(|&one, &other| {
            runners[one].score().total_cmp(&runners[other].score()).then(one.cmp(&other))
        });
        let leader = &runners[field[0]];
        let may_win = |runner: &Runner| {
            let (behind, error) = runner.behind(leader);
            behind - runner.bonus + leader.bonus < DOUBT * error
        };
        let first = field[0];
        field.retain(|&runner| runner == first || may_win(&runners[runner]));
    }
}
