//! Plans on shifts. Equipment is ordered early and people are chosen late: the search looks for a baseline that
//! leaves each job room before its promise, and chains only its equipment, stock and zones, tries orders that padded
//! durations suggest, and then improves the best on scenarios.

mod descent;
mod flow;
mod moves;
mod padded;

use elbowroom_metrics::scenarios::assess;
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::{NoPlan, Plan, Problem, Schedule, Stream, check};
use elbowroom_solve::list::Aim;
use elbowroom_solve::shifts::{Hint, ShiftSearch};
use elbowroom_solve::{Effort, SolveGoal};

use self::descent::Descent;
use super::opening::room;
use super::{ALMOST_NEVER, Goal, buffered, chained};

/// The share of the effort that goes to the least weighted lateness first, where due dates are missed.
const LATENESS_SHARE: f64 = 0.5;
/// The shares of the time that is left which go to the baseline, then to padded orders, and then to the descent.
const BASELINE_SHARE: f64 = 0.45;
const PADDED_SHARE: f64 = 0.3;
const DESCENT_SHARE: f64 = 0.8;
/// Where the descent follows, the searches for the baseline and for padded orders have these shares of the usual work.
const BASELINE_WORK: f64 = 0.6;
const PADDED_WORK: f64 = 0.45;
/// Past this many tasks, the work for padded orders and the descent allows too few changes to gain anything.
const MOST_TASKS: usize = 10_000;
/// The share of jobs on time that a plan must gain to be worth more lateness at stated durations.
const LEAST_GAIN: f64 = 0.01;

/// `start` meets every constraint.
pub fn search(
    problem: &Problem,
    start: Schedule,
    goal: Goal,
    share: f64,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    let lateness = |schedule: &Schedule| SolveGoal::Lateness.value(problem, schedule);
    let improved = |aim: Aim, known: &Schedule, share: f64, effort: &Effort| {
        let found =
            ShiftSearch { hint: Some(&Hint::of(known)), ..ShiftSearch::new(aim, share) }.run(problem, effort);
        found.filter(|found| check::check_schedule(problem, found).is_empty())
    };
    let mut least_late = start;
    if lateness(&least_late) > 0.0 {
        let found =
            improved(Aim::Lateness, &least_late, LATENESS_SHARE * share, &effort.part(LATENESS_SHARE));
        least_late = found.filter(|found| lateness(found) < lateness(&least_late)).unwrap_or(least_late);
    }
    let (work, time) =
        if goal == Goal::OnTime { (BASELINE_WORK, BASELINE_SHARE) } else { (1.0, DESCENT_SHARE) };
    let roomy = improved(room(problem), &least_late, work * share, &effort.part(time));
    let mut best = best_chaining(problem, roomy.as_ref().unwrap_or(&least_late), goal, effort)?;
    if roomy.as_ref().is_some_and(|roomy| lateness(roomy) > lateness(&least_late)) {
        let punctual = best_chaining(problem, &least_late, goal, effort)?;
        if goal != Goal::OnTime || best.1 <= punctual.1 + LEAST_GAIN {
            best = punctual;
        }
    }
    if goal != Goal::OnTime {
        return Ok(best.0);
    }
    if is_worth_improving(best.1) {
        let is_later = |plan: &Plan| plan.baseline.iter().any(|own| lateness(own) > lateness(&least_late));
        let worth = |(plan, merit): &(Plan, f64)| merit - if is_later(plan) { LEAST_GAIN } else { 0.0 };
        let known = roomy.as_ref().unwrap_or(&least_late);
        for other in padded::plans(problem, known, best.1, PADDED_WORK * share, &effort.part(PADDED_SHARE)) {
            if worth(&other) > worth(&best) {
                best = other;
            }
        }
    }
    Ok(descend(problem, best, 0.0, share, effort))
}

/// Where all jobs are sure to be on time, or none can be, there is nothing to gain.
fn is_worth_improving(merit: f64) -> bool {
    (ALMOST_NEVER..1.0 - ALMOST_NEVER).contains(&merit)
}

/// Improves a plan, given with its weighted share of jobs on time, by changes that each save `least_gain` late jobs.
pub fn descend(
    problem: &Problem,
    (plan, merit): (Plan, f64),
    least_gain: f64,
    share: f64,
    effort: &Effort,
) -> Plan {
    if !is_worth_improving(merit) {
        return plan;
    }
    let found = Descent { least_gain, share, effort: &effort.part(DESCENT_SHARE) }.improve(problem, &plan);
    found.filter(|found| weighted_on_time(problem, found, effort) > merit).unwrap_or(plan)
}

/// The plan with this baseline that serves the goal best, and how well.
fn best_chaining(
    problem: &Problem,
    baseline: &Schedule,
    goal: Goal,
    effort: &Effort,
) -> Result<(Plan, f64), NoPlan> {
    let merit = |plan: &Plan| match goal {
        Goal::OnTime => weighted_on_time(problem, plan, effort),
        Goal::Flex => {
            measure(problem, plan, WindowRule::Max).map_or(f64::MIN, |measured| measured.flex_i as f64)
        }
        Goal::Fair => {
            measure(problem, plan, WindowRule::Fair).map_or(f64::MIN, |measured| measured.narrowest)
        }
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

pub fn weighted_on_time(problem: &Problem, plan: &Plan, effort: &Effort) -> f64 {
    let chances = assess(problem, plan, Stream::other_seed(effort.seed)).jobs;
    let total: f64 = problem.jobs.iter().map(|job| job.weight).sum();
    problem.jobs.iter().zip(chances.iter()).map(|(job, chance)| job.weight * chance).sum::<f64>()
        / total.max(f64::MIN_POSITIVE)
}
