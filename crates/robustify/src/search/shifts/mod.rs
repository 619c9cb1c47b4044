//! Plans on shifts: equipment is ordered early, and people are chosen late.
//!
//! The search looks for a baseline schedule that leaves each job slack before its promise, and chains only its
//! equipment, stock and zones. For the goal of being on time it then tries orders that padded durations suggest
//! (`padded`), and improves the best plan by local search on scenarios (`descent`). Last, it takes out the stints of a few
//! minutes that it can (`short_stints`).
//!
//! Invariant: every plan's baseline is a valid schedule, and is later than the least late one found only where that
//! gains jobs on time.

mod descent;
mod descent_params;
mod moves;
mod padded;
mod params;
mod rated;
mod short_stints;
mod unit_chains;

use elbowroom_model::{NoPlan, Plan, Problem, Schedule, check};
use elbowroom_solve::shifts::{Hint, ShiftSearch};
use elbowroom_solve::{Effort, Objective, SolveGoal};

use self::descent::Descent;
use self::params::PARAMS;
pub use self::rated::RatedPlan;
use super::start::slack_objective;
use crate::chaining::{buffered_flows, default_flow};
use crate::goal::Goal;

/// `start` meets every constraint.
pub fn search(
    problem: &Problem,
    start: Schedule,
    goal: Goal,
    share: f64,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    let lateness = |schedule: &Schedule| SolveGoal::Lateness.value(problem, schedule);
    let improved = |objective: Objective, known: &Schedule, work: f64, time: f64| {
        let found = ShiftSearch::from_hint(&Hint::of(known), objective, work * share)
            .run(problem, &effort.part(time));
        found.filter(|found| check::is_valid(problem, found))
    };
    let mut least_late = start;
    if lateness(&least_late) > 0.0 {
        let found = improved(Objective::Lateness, &least_late, PARAMS.lateness_share, PARAMS.lateness_share);
        least_late = found.filter(|found| lateness(found) < lateness(&least_late)).unwrap_or(least_late);
    }
    let is_later = |schedule: &Schedule| lateness(schedule) > lateness(&least_late);

    let (work, time) = if goal == Goal::OnTime {
        (PARAMS.baseline_work, PARAMS.baseline_time)
    } else {
        (1.0, PARAMS.last_time)
    };
    let objective =
        if goal == Goal::ExpectedMakespan { Objective::Makespan } else { slack_objective(problem) };
    let with_slack = improved(objective, &least_late, work, time);
    let baseline = with_slack.as_ref().unwrap_or(&least_late);
    let mut best = best_chaining(problem, baseline, goal, effort)?;
    if is_later(baseline) && goal != Goal::ExpectedMakespan {
        let punctual = best_chaining(problem, &least_late, goal, effort)?;
        if goal != Goal::OnTime || best.merit <= punctual.merit + PARAMS.least_gain {
            best = punctual;
        }
    }
    if goal != Goal::OnTime {
        return Ok(best.plan);
    }

    if best.can_be_more_on_time() && problem.tasks.len() <= PARAMS.most_tasks {
        let worth = |rated: &RatedPlan| {
            rated.merit - if rated.plan.baseline.iter().any(is_later) { PARAMS.least_gain } else { 0.0 }
        };
        let (share, effort) = (PARAMS.padded_work * share, &effort.part(PARAMS.padded_time));
        for other in padded::plans(problem, baseline, best.merit, share, effort) {
            if worth(&other) > worth(&best) {
                best = other;
            }
        }
    }
    Ok(short_stints::avoid(problem, descended(problem, best, 0.0, share, effort), effort))
}

/// Improves a plan's share of jobs on time, by changes that each save `least_gain` late jobs.
pub fn descend(problem: &Problem, start: RatedPlan, least_gain: f64, share: f64, effort: &Effort) -> Plan {
    descended(problem, start, least_gain, share, effort).plan
}

fn descended(problem: &Problem, start: RatedPlan, least_gain: f64, share: f64, effort: &Effort) -> RatedPlan {
    if start.can_be_more_on_time()
        && problem.tasks.len() <= PARAMS.most_tasks
        && let Some(found) = (Descent { least_gain, share, effort: &effort.part(PARAMS.last_time) })
            .improve(problem, &start.plan)
    {
        return RatedPlan::new(problem, found, Goal::OnTime, effort).or_better(Some(start));
    }
    start
}

/// The plan with this baseline that serves the goal best.
fn best_chaining(
    problem: &Problem,
    baseline: &Schedule,
    goal: Goal,
    effort: &Effort,
) -> Result<RatedPlan, NoPlan> {
    let mut flows = buffered_flows(problem, baseline, effort);
    flows.push(default_flow(problem, baseline, effort)?);
    let mut best: Option<RatedPlan> = None;
    for flow in flows {
        let plan = Plan { baseline: Some(baseline.clone()), ..flow.into_plan(problem) };
        if best.as_ref().is_none_or(|best| !effort.is_over() && best.plan.posted != plan.posted) {
            best = Some(RatedPlan::new(problem, plan, goal, effort).or_better(best));
        }
    }
    Ok(best.expect("there is at least one chaining"))
}
