//! Orders that are found with padded durations, as planners do with a quantile of their estimates.
//!
//! At stated durations, many jobs can share one unit with no wait, and a search sees no harm in that order. With delays
//! it passes each overrun on to all of them. A search in which every task runs long does see it. Only its order is
//! kept: no task waits for the padding.
//!
//! Invariant: every plan has a baseline at stated durations, and has passed the checker.

use elbowroom_execute::baseline_in_order;
use elbowroom_model::{JobId, Mode, NEVER, Plan, Problem, Schedule, StartRule, Stream, Time, check, tuning};
use elbowroom_solve::Effort;
use elbowroom_solve::shifts::{Hint, ShiftSearch};

use super::rated::RatedPlan;
use crate::chaining::{buffered_flows, default_flow};
use crate::goal::Goal;
use crate::search::start::slack_objective;

tuning! {
    struct PaddingParams {
        /// Much more padding than this gives up jobs that could be on time.
        quantile: f64 = 0.75,
        /// The quantile is read from so many draws.
        draws: usize = 256,
        /// The searches that share the work. Each starts from the last one's schedule.
        rounds: u64 = 4,
        /// On most problems padding gains nothing, so a round that gains less than this share of jobs on time is the last.
        clear_gain: f64 = 0.05,
        /// A job that misses a deadline even at stated durations weighs this many times more in the next round.
        missed_weight: f64 = 4.0,
    }
}

/// Plans, each with its weighted share of jobs on time. The search starts from `known`,
/// whose plan has the share `to_beat`.
pub fn plans(
    problem: &Problem,
    known: &Schedule,
    to_beat: f64,
    share: f64,
    effort: &Effort,
) -> Vec<RatedPlan> {
    let mut plans = Vec::new();
    let (mut padded, mut hint) = (padded(problem), Hint::of(known));
    for round in (0..PARAMS.rounds).take_while(|_| !effort.is_over()) {
        let effort = effort.part(1.0 / (PARAMS.rounds - round) as f64);
        let search = ShiftSearch::from_hint(&hint, slack_objective(problem), share / PARAMS.rounds as f64);
        // With one seed, a round that finds nothing better would be repeated move for move.
        let reseeded =
            Effort { seed: effort.seed.wrapping_mul(PARAMS.rounds).wrapping_add(round), ..effort.clone() };
        let Some(schedule) = search.run(&padded, &reseeded) else { break };
        hint = Hint::of(&schedule);
        let Some(rated) = best_in_order(problem, &padded, &schedule, &effort) else { continue };
        missed_jobs(problem, &rated.plan)
            .into_iter()
            .for_each(|job| padded.jobs[job].weight *= PARAMS.missed_weight);
        let is_last = rated.merit < to_beat + PARAMS.clear_gain;
        if check::check_plan(problem, &rated.plan).is_empty() {
            plans.push(rated);
        }
        if is_last {
            break;
        }
    }
    plans
}

/// The best chaining of a padded schedule, as a plan with a baseline at stated durations. That may miss deadlines.
fn best_in_order(
    problem: &Problem,
    padded: &Problem,
    schedule: &Schedule,
    effort: &Effort,
) -> Option<RatedPlan> {
    let mut flows = buffered_flows(padded, schedule, effort);
    flows.extend(default_flow(padded, schedule, effort));
    let mut best: Option<RatedPlan> = None;
    for flow in flows {
        if best.is_some() && effort.is_over() {
            break;
        }
        let plan = Plan { baseline: Some(schedule.clone()), ..flow.into_plan(problem) };
        let Some(baseline) = baseline_in_order(problem, &plan, &schedule.starts) else { continue };
        let plan = Plan { baseline: Some(baseline), ..plan };
        best = Some(RatedPlan::new(problem, plan, Goal::OnTime, effort).or_better(best));
    }
    best
}

/// The jobs that miss a deadline in a plan's baseline.
fn missed_jobs(problem: &Problem, plan: &Plan) -> Vec<JobId> {
    let Some(baseline) = &plan.baseline else { return Vec::new() };
    let ends = baseline.ends(problem);
    let missed = problem.work().filter(|&task| ends[task] > problem.tasks[task].deadline);
    let mut jobs: Vec<JobId> = missed.filter_map(|task| problem.tasks[task].job).collect();
    jobs.sort_unstable();
    jobs.dedup();
    jobs
}

/// The problem in which work that has not begun runs long, and deadlines are only due dates.
fn padded(problem: &Problem) -> Problem {
    let mut padded = problem.clone();
    for task in padded.tasks.iter_mut() {
        task.due = task.promise();
        task.deadline = NEVER;
        if task.start_rule != StartRule::Anywhere {
            let modes = task.modes.iter_mut().filter(|mode| mode.duration > 0);
            modes.for_each(|mode| mode.duration = mode.duration.max(quantile_of(mode)));
        }
    }
    padded
}

/// Every mode has the same random stream, so that equal tasks are padded equally.
fn quantile_of(mode: &Mode) -> Time {
    let quantiles = mode.uncertainty.quantiles(PARAMS.draws, 1, &mut Stream::Choices.random(0, 0));
    quantiles[(PARAMS.quantile * PARAMS.draws as f64) as usize].round() as Time
}

#[cfg(test)]
mod tests {
    use elbowroom_model::Law;
    use elbowroom_sketch::{project, task};

    use super::*;

    #[test]
    fn padding_is_the_lognormal_quantile_and_deadlines_become_due_dates() {
        let mut problem = project(&[1000], 1100, &[]);
        problem.tasks[task(0)].modes[0].uncertainty.law = Law::LogNormal { mean: 1000.0, spread: 0.3 };
        let padded = padded(&problem);
        let task = &padded.tasks[task(0)];
        // With σ² = ln(1 + 0.3²), the quantile is 1000 × exp(0.6745 σ − σ² / 2).
        assert!((task.modes[0].duration - 1168).abs() < 60, "{}", task.modes[0].duration);
        assert_eq!((task.due, task.deadline), (1100, NEVER));
    }
}
