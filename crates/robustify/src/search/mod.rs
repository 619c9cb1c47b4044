//! The default method: solve-and-robustify (Policella, Cesta, Oddi and Smith, 2009), followed by local search on the
//! resource flow.
//!
//! It finds one schedule and chains it. What follows depends on the goal:
//! - on time: a better start (`start`), then simulated annealing (`annealing`) or, where that is too slow, the
//!   exchange sweep (`exchange`), both judged on one sample of scenarios (`risk`);
//! - flex_I: simulated annealing on the windows (`flex_annealing`);
//! - the narrowest window: a genetic search on stretched tasks (`fair_windows`);
//! - the expected makespan: as for being on time, against one date for all work (`expected_makespan`);
//! - any goal on shifts: `shifts`.
//!
//! Invariant: each part returns a flow that meets every constraint at stated durations, and is no worse than its start.

mod annealing;
mod balance_load;
mod exchange;
mod expected_makespan;
mod fair_windows;
mod flex_annealing;
mod params;
mod risk;
mod scenario_chaining;
pub(crate) mod shifts;
pub(crate) mod start;

use elbowroom_metrics::scenarios::{assessment_runs, lanes};
use elbowroom_model::{NEVER, NoPlan, Plan, Problem, Schedule, Task, Time, check};
use elbowroom_solve::{Effort, find_schedule};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use self::annealing::anneal;
use self::balance_load::balance_load;
use self::exchange::ExchangeSweep;
use self::fair_windows::{common_width, widen};
use self::flex_annealing::{flex_of, maximise_flex};
use self::params::{PARAMS, placements};
use self::risk::{RatedFlow, RiskEstimator};
use self::start::AnnealingStart;
use crate::chaining::{buffered_flows, default_flow};
use crate::controllable::seek_controllable;
use crate::flow::ResourceFlow;
use crate::goal::Goal;

/// Widths that differ by less than this, in ticks, differ by rounding.
const WIDTH_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug, Default)]
pub struct SearchOptions {
    pub goal: Goal,
    /// A schedule that meets every constraint, if one is known already.
    pub start: Option<Schedule>,
}

/// Searches for the best plan. Every task must have a deadline.
///
/// # Errors
///
/// If no schedule is found.
pub fn search(problem: &Problem, options: &SearchOptions, effort: &Effort) -> Result<Plan, NoPlan> {
    let search = |effort: &Effort| search_with_share(problem, options, 1.0, effort);
    if options.goal == Goal::OnTime { seek_controllable(problem, effort, search) } else { search(effort) }
}

/// As [`search`]. Without a time limit, `share` scales the work.
///
/// # Errors
///
/// If no schedule is found.
pub fn search_with_share(
    problem: &Problem,
    options: &SearchOptions,
    share: f64,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    let per_task = PARAMS.finishing_time + PARAMS.assessing_time * assessment_runs(problem) as u32;
    let effort = &effort.leaving(per_task * problem.tasks.len() as u32);
    let known = options.start.clone().filter(|start| check::is_valid(problem, start));
    let schedule = known.map_or_else(|| find_schedule(problem, effort), Ok)?;
    if problem.has_shifts() {
        return shifts::search(problem, schedule, options.goal, share, effort);
    }
    let (start, search) = (default_flow(problem, &schedule, effort)?, FlowSearch { problem, share, effort });
    let mut flow = match options.goal {
        _ if start.arcs(problem).next().is_none() && !problem.has_choices() => start,
        Goal::OnTime => match moved_to_zero(problem, &schedule) {
            Some((problem, schedule)) => {
                FlowSearch { problem: &problem, ..search }.most_on_time(&schedule, start)?
            }
            None => search.most_on_time(&schedule, start)?,
        },
        Goal::ExpectedMakespan => match moved_to_zero(problem, &schedule) {
            Some((problem, schedule)) => {
                FlowSearch { problem: &problem, ..search }.shortest(&schedule, start)?
            }
            None => search.shortest(&schedule, start)?,
        },
        Goal::Flex => {
            let start = search.best_chaining(&schedule, start, |flow| flex_of(problem, flow));
            maximise_flex(problem, start, 0, &|_| true, search.work(PARAMS.flex_work), effort)
        }
        Goal::Fair => {
            let (flow, width) =
                widen(problem, start, search.work(PARAMS.fair_work), &effort.part(PARAMS.fair_time));
            let keeps_width = |flow: &ResourceFlow| {
                common_width(problem, flow).is_some_and(|kept| kept >= width - WIDTH_TOLERANCE)
            };
            let work = search.work(PARAMS.late_flex_work);
            maximise_flex(problem, flow, width as Time, &keeps_width, work, effort)
        }
    };
    balance_load(problem, &mut flow);
    debug_assert!(flow.network(problem).is_some());
    Ok(flow.into_plan(problem))
}

#[derive(Clone, Copy)]
struct FlowSearch<'a> {
    problem: &'a Problem,
    share: f64,
    effort: &'a Effort,
}

impl<'a> FlowSearch<'a> {
    fn work(&self, passes: usize) -> usize {
        (placements(self.problem, passes) as f64 * self.share) as usize
    }

    /// The best of `known` and of the buffered chainings. The first wins a tie.
    fn best_chaining(
        &self,
        schedule: &Schedule,
        known: ResourceFlow,
        merit: impl Fn(&ResourceFlow) -> Option<f64> + Sync,
    ) -> ResourceFlow {
        let mut flows = vec![known];
        flows.extend(buffered_flows(self.problem, schedule, self.effort));
        let merits: Vec<_> = flows.par_iter().map(|flow| merit(flow).unwrap_or(f64::MIN)).collect();
        let best = (0..merits.len()).rev().max_by(|&a, &b| merits[a].total_cmp(&merits[b]));
        flows.swap_remove(best.unwrap_or(0))
    }

    /// The scenarios on which flows are compared, and whether they are to be annealed.
    fn estimator(&self) -> (RiskEstimator<'a>, bool) {
        let count = self.problem.tasks.len();
        let is_annealed = match self.effort.time_left() {
            Some(left) => count <= PARAMS.most_rebuilt && left >= PARAMS.least_time_to_anneal * count as u32,
            None => count <= PARAMS.most_annealed,
        };
        let [draws, fewest, most] = if is_annealed { PARAMS.annealing_draws } else { PARAMS.sweep_draws };
        let scenarios = (draws / count).clamp(fewest, most).next_multiple_of(lanes::BLOCK);
        (RiskEstimator::new(self.problem, scenarios, self.effort.seed), is_annealed)
    }

    fn least_risky(
        &self,
        schedule: &Schedule,
        flow: ResourceFlow,
        estimator: &RiskEstimator,
        is_annealed: bool,
    ) -> Result<RatedFlow, NoPlan> {
        let (effort, count) = (self.effort, self.problem.tasks.len());

        let mut best = self.best_start(schedule, flow, estimator, is_annealed)?;
        let sweeps = (PARAMS.sweeps * self.share) as usize;
        if !is_annealed {
            best = ExchangeSweep::new(estimator, best, effort).run(sweeps, effort);
        } else {
            if count > PARAMS.most_unswept {
                best = ExchangeSweep::new(estimator, best, effort)
                    .run_steps(sweeps, &effort.part(PARAMS.sweep_time));
            }
            best = anneal(estimator, best, self.work(PARAMS.annealing_work), effort);
        }
        Ok(best)
    }

    fn most_on_time(&self, schedule: &Schedule, flow: ResourceFlow) -> Result<ResourceFlow, NoPlan> {
        let (Self { problem, effort, .. }, (estimator, is_annealed)) = (*self, self.estimator());
        let best = self.least_risky(schedule, flow, &estimator, is_annealed)?;
        if !best.risk.is_negligible() || problem.tasks.len() > PARAMS.most_rebuilt {
            return Ok(best.flow);
        }
        let stays_sure =
            |flow: &ResourceFlow| estimator.estimate(flow).is_some_and(|risk| risk.is_negligible());
        Ok(maximise_flex(problem, best.flow, 0, &stays_sure, self.work(PARAMS.late_flex_work), effort))
    }

    /// The flow that local search starts from. Only annealing is worth a search for a better schedule first.
    fn best_start(
        &self,
        schedule: &Schedule,
        flow: ResourceFlow,
        estimator: &RiskEstimator,
        is_annealed: bool,
    ) -> Result<RatedFlow, NoPlan> {
        let found = if is_annealed {
            AnnealingStart::find(estimator, schedule, self.share, self.effort)
        } else {
            AnnealingStart::default()
        };
        let chained =
            found.schedule.as_ref().and_then(|found| default_flow(self.problem, found, self.effort).ok());
        let merit = |flow: &ResourceFlow| Some(-estimator.estimate(flow)?.smooth);
        let flow =
            self.best_chaining(found.schedule.as_ref().unwrap_or(schedule), chained.unwrap_or(flow), merit);
        let risk = estimator.estimate(&flow).ok_or_else(|| NoPlan::unknown("chaining broke a deadline"))?;
        Ok(found.flow.into_iter().fold(RatedFlow { flow, risk }, RatedFlow::better))
    }
}

/// Scenarios are in single precision, which blurs times far from 0. A flow has no times, so it fits both problems.
fn moved_to_zero(problem: &Problem, schedule: &Schedule) -> Option<(Problem, Schedule)> {
    let first = problem.tasks.iter().map(|task| task.release).min()?;
    if first <= PARAMS.latest_origin || !problem.calendars.is_empty() {
        return None;
    }
    let mut moved = problem.clone();
    for Task { release, latest_start, deadline, due, .. } in moved.tasks.iter_mut() {
        for time in [release, latest_start, deadline, due].into_iter().filter(|time| **time < NEVER) {
            *time -= first;
        }
    }
    Some((moved, Schedule { starts: schedule.starts.map(|start| start - first), ..schedule.clone() }))
}

#[cfg(test)]
mod tests {
    use elbowroom_model::check::check_plan;
    use elbowroom_sketch::{FEATURES, dice, random_problem};

    use super::*;

    #[test]
    fn swept_plans_are_safe_under_every_pair_of_features_and_can_be_annealed() {
        let (effort, mut improved) = (&Effort::default(), 0);
        for (index, &one) in FEATURES.iter().enumerate() {
            for (seed, &other) in (index as u64 * 20..).zip(&FEATURES[..=index]) {
                // Problems on shifts have a search of their own.
                let problem =
                    &random_problem(&mut dice(seed), &[one, other], &[3; 6], 45).without_handovers();
                let Ok(schedule) = find_schedule(problem, effort) else { continue };
                let (flow, estimator) = (
                    default_flow(problem, &schedule, effort).unwrap(),
                    &RiskEstimator::new(problem, 512, seed),
                );
                let risk = estimator.estimate(&flow).unwrap();
                let swept =
                    ExchangeSweep::new(estimator, RatedFlow { flow, risk }, effort).run_steps(6, effort);
                assert!(
                    (estimator.estimate(&swept.flow).unwrap().smooth - swept.risk.smooth).abs() < 1e-4,
                    "seed {seed}"
                );
                improved += usize::from(swept.risk.smooth < risk.smooth - 1e-4);
                for RatedFlow { flow, .. } in [swept.clone(), anneal(estimator, swept, 200, effort)] {
                    assert_eq!(check_plan(problem, &flow.into_plan(problem)), [], "seed {seed}");
                }
            }
        }
        assert!(improved > 10, "{improved}");
    }
}
