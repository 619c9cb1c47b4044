//! Finds fixed-time schedules.

use elbowroom_model::{NoPlan, Problem, Schedule};
use elbowroom_network::Network;

use crate::list::{Aim, Evolution, Lister};
use crate::{Effort, SolveGoal, screen};

/// Task placements that a search without a time limit makes.
const WORK: usize = 20_000_000;

#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    pub goal: SolveGoal,
}

#[derive(Clone, Debug)]
pub struct Solved {
    pub schedule: Schedule,
    /// Whether no schedule can be better.
    pub optimal: bool,
    /// No schedule has a lower [`SolveGoal::value`].
    pub lower_bound: f64,
}

/// Searches for the best schedule.
///
/// # Errors
///
/// If none is found.
pub fn solve(problem: &Problem, options: &SolveOptions, effort: &Effort) -> Result<Solved, NoPlan> {
    screen(problem)?;
    let lower_bound = match options.goal {
        SolveGoal::Makespan if !problem.has_choices() => Network::new(problem, &problem.first_choices(), &[])
            .map_or(0.0, |network| network.makespan() as f64),
        _ => 0.0,
    };
    let schedule = evolve(problem, options.goal.aim(), lower_bound, effort)?;
    Ok(Solved { optimal: options.goal.value(problem, &schedule) <= lower_bound, schedule, lower_bound })
}

/// Searches for any schedule, and stops at the first.
///
/// # Errors
///
/// If none is found.
pub fn find_schedule(problem: &Problem, effort: &Effort) -> Result<Schedule, NoPlan> {
    screen(problem)?;
    evolve(problem, Aim::Makespan, f64::INFINITY, effort)
}

fn evolve(problem: &Problem, aim: Aim, enough: f64, effort: &Effort) -> Result<Schedule, NoPlan> {
    let mut evolution = Evolution::new(problem, &Lister::new(problem), aim, effort);
    evolution.settle_for(enough);
    evolution.run(WORK.min(problem.tasks.len().pow(2) * 5_000), effort);
    let found = evolution.best_schedule().filter(|(_, score)| score.is_feasible());
    found
        .map(|(schedule, _)| schedule)
        .ok_or_else(|| NoPlan::unknown("the search found no schedule that meets every constraint"))
}
