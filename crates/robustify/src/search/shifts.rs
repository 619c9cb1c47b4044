//! Plans on shifts. Equipment is ordered early and people are chosen late: the search looks for a baseline that
//! leaves each job room before its promise, and then chains only its equipment, stock and zones.

use elbowroom_metrics::scenarios::assess;
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::{NoPlan, Plan, Problem, Schedule, check};
use elbowroom_solve::list::Aim;
use elbowroom_solve::shifts::{Hint, ShiftSearch};
use elbowroom_solve::{Effort, SolveGoal};

use super::opening::room;
use super::{Goal, buffered, chained};

/// The share of the effort that goes to the least weighted lateness first, where due dates are missed.
const LATENESS_SHARE: f64 = 0.5;
/// The share of a time limit that is left for judging the chainings.
const CHAINING_SHARE: f64 = 0.15;
/// The share of jobs on time that a plan must gain to be worth more lateness at stated durations.
const LEAST_GAIN: f64 = 0.01;
/// Flips bits of the seed, so that the search never sees the scenarios that its plan is measured on.
const OWN_SCENARIOS: u64 = 0x5EA2C4;

/// `start` meets every constraint.
pub fn search(problem: &Problem, start: Schedule, goal: Goal, share: f64, effort: &Effort) -> Result<Plan, NoPlan> {
    let lateness = |schedule: &Schedule| SolveGoal::Lateness.value(problem, schedule);
    let improved = |aim: Aim, known: &Schedule, share: f64, effort: &Effort| {
        let found = ShiftSearch { hint: Some(&Hint::of(known)), ..ShiftSearch::new(aim, share) }.run(problem, effort);
        found.filter(|found| check::check_schedule(problem, found).is_empty())
    };
    let mut least_late = start;
    if lateness(&least_late) > 0.0 {
        let found = improved(Aim::Lateness, &least_late, LATENESS_SHARE * share, &effort.part(LATENESS_SHARE));
        least_late = found.filter(|found| lateness(found) < lateness(&least_late)).unwrap_or(least_late);
    }
    let Some(roomy) = improved(room(problem), &least_late, share, &effort.part(1.0 - CHAINING_SHARE)) else {
        return Ok(best_chaining(problem, &least_late, goal, effort)?.0);
    };
    let (plan, merit) = best_chaining(problem, &roomy, goal, effort)?;
    if lateness(&roomy) <= lateness(&least_late) {
        return Ok(plan);
    }
    let (punctual, its_merit) = best_chaining(problem, &least_late, goal, effort)?;
    Ok(if goal == Goal::OnTime && merit > its_merit + LEAST_GAIN { plan } else { punctual })
}

/// The plan with this baseline that serves the goal best, and how well.
pub fn best_chaining(problem: &Problem, baseline: &Schedule, goal: Goal, effort: &Effort) -> Result<(Plan, f64), NoPlan> {
    let merit = |plan: &Plan| match goal {
        Goal::OnTime => weighted_on_time(problem, plan, effort),
        Goal::Flex => measure(problem, plan, WindowRule::Max).map_or(f64::MIN, |measured| measured.flex_i as f64),
        Goal::Fair => measure(problem, plan, WindowRule::Fair).map_or(f64::MIN, |measured| measured.narrowest),
    };
    let mut drafts = buffered::chainings(problem, baseline, effort);
    drafts.push(chained(problem, baseline, effort)?);
    let mut best: Option<(Plan, f64)> = None;
    for draft in drafts {
        let plan = Plan { baseline: Some(baseline.clone()), ..draft.into_plan(problem) };
        if best.as_ref().is_some_and(|(best, _)| effort.is_over() || best.posted == plan.posted) {
            continue;
        }
        let merit = merit(&plan);
        best = best.filter(|best| best.1 >= merit).or(Some((plan, merit)));
    }
    Ok(best.expect("there is at least one chaining"))
}

fn weighted_on_time(problem: &Problem, plan: &Plan, effort: &Effort) -> f64 {
    let chances = assess(problem, plan, effort.seed ^ OWN_SCENARIOS).jobs;
    let total: f64 = problem.jobs.iter().map(|job| job.weight).sum();
    problem.jobs.iter().zip(chances.iter()).map(|(job, chance)| job.weight * chance).sum::<f64>() / total.max(f64::MIN_POSITIVE)
}
