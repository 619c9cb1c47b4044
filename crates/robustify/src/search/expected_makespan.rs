//! The flow with the least expected makespan.
//!
//! The search for the fewest late jobs is run on a copy of the problem, in which all work is one job that is measured
//! against one date: the mean last end of a short schedule's flow. A miss is smoothed over a time that is long beside
//! the spread of the last end, so the cost is close to linear in it.
//!
//! Invariant: on the search's scenarios, the result's mean last end is no later than the start's.

use elbowroom_metrics::scenarios::lanes;
use elbowroom_model::{Id, Job, JobId, NoPlan, Problem, Schedule, Time, check, tuning};
use elbowroom_solve::Objective;

use super::FlowSearch;
use super::risk::RiskEstimator;
use super::start::improved;
use crate::chaining::default_flow;
use crate::flow::ResourceFlow;

tuning! {
    struct MakespanParams {
        /// The share of the time for the short schedule.
        schedule_time: f64 = 0.1,
        /// The share of the usual work, since the priority list needs some too.
        work: f64 = 0.4,
        /// A miss is smoothed over so many times as long as when jobs are to be on time.
        softening: f32 = 2.0,
    }
}

impl FlowSearch<'_> {
    pub(super) fn shortest(&self, schedule: &Schedule, flow: ResourceFlow) -> Result<ResourceFlow, NoPlan> {
        let (problem, effort) = (self.problem, self.effort);
        let short = improved(problem, schedule, Objective::Makespan, &effort.part(PARAMS.schedule_time));
        let short = short.filter(|short| check::is_valid(problem, short));
        let flow = short.as_ref().and_then(|short| default_flow(problem, short, effort).ok()).unwrap_or(flow);
        let schedule = short.as_ref().unwrap_or(schedule);

        let from_zero = as_one_job(problem, 0);
        let (for_means, _) = FlowSearch { problem: &from_zero, ..*self }.estimator();
        let mean = |flow: &ResourceFlow| mean_lateness(&for_means, flow);
        let start = self.best_chaining(schedule, flow, |flow| Some(-mean(flow)?));
        let Some(target) = mean(&start) else { return Ok(start) };

        let one_job = as_one_job(problem, target as Time);
        let search = FlowSearch { problem: &one_job, share: PARAMS.work * self.share, effort };
        let (mut estimator, is_annealed) = search.estimator();
        estimator.softness *= PARAMS.softening;
        let found = search.least_risky(schedule, start.clone(), &estimator, is_annealed)?.flow;
        Ok(if mean(&found).is_some_and(|found| found <= target) { found } else { start })
    }
}

/// A flow has no jobs, so it fits both problems. Deadlines still bind at stated durations.
fn as_one_job(problem: &Problem, target: Time) -> Problem {
    let mut joined = problem.clone();
    let job = Job { id: String::new(), name: String::new(), weight: 1.0, tasks: problem.work().collect() };
    joined.jobs = [job].into_iter().collect();
    for task in joined.tasks.iter_mut() {
        task.job = task.job.map(|_| JobId::at(0));
        task.target = task.is_work().then_some(target);
    }
    joined
}

/// Of the one job. `None` if the flow misses a deadline at stated durations.
fn mean_lateness(estimator: &RiskEstimator, flow: &ResourceFlow) -> Option<f64> {
    let mut times = estimator.new_times();
    estimator.estimate_into(flow, &mut times)?;
    Some(lanes::mean(&times.lateness[0]).into())
}
