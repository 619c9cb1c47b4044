//! Chances that take a run of the executor for each scenario: those on shifts, and those under live dispatch.

use elbowroom_execute::{ByActivity, Instance, Shop, planned_starts};
use elbowroom_model::{ByTask, JobId, Plan, Problem, Schedule, Stream, Time, tuning};
use elbowroom_network::controllability::UncertainPlan;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::Chances;
use super::stand_in::{Running, StandIn};

tuning! {
    struct AssessmentParams {
        /// The steps of the executor that one estimate may take, where that leaves the fewest runs.
        steps: usize = 12_000_000,
        /// The fewest and the most runs for the plan's own figure.
        runs: [usize; 2] = [16, 4_096],
        /// The same for the policies that stand in for dispatch.
        live_runs: [usize; 2] = [8, 512],
        /// A policy must be this much better than keeping the order, so that luck does not raise the figure.
        least_gain: f64 = 0.005,
    }
}

/// How many scenarios an estimate has. `None` if even one would take too long.
fn runs_for(stand_in: &StandIn, running: Running) -> Option<usize> {
    let steps = stand_in.steps()?;
    let (steps, [fewest, most]) = match running {
        Running::Live if !stand_in.instance().shop.has_shifts => (2 * steps, PARAMS.live_runs),
        Running::Live => (steps, PARAMS.live_runs),
        Running::OrderKept => (steps, PARAMS.runs),
    };
    Some((PARAMS.steps / steps).clamp(fewest, most))
}

/// How many scenarios can be run in the time of one estimate. `None` if even one would take too long.
pub fn affordable_runs(stand_in: &StandIn) -> Option<usize> {
    Some((PARAMS.steps / stand_in.steps()?).clamp(PARAMS.live_runs[0], PARAMS.runs[1]))
}

/// The working times in one of the scenarios behind a plan's figures.
pub fn assessed_work(instance: &Instance, seed: u64, run: usize) -> ByActivity<f64> {
    instance.draw_work(&mut Stream::Assessment.random(seed, run))
}

pub(super) fn assess_on_shifts(problem: &Problem, plan: &Plan, baseline: &Schedule, seed: u64) -> Chances {
    let shop = Shop::new(problem);
    let kept = StandIn::new(problem, &shop, plan, &baseline.starts, Running::OrderKept);
    estimate(&kept, runs_for(&kept, Running::OrderKept).unwrap_or(PARAMS.runs[0]), seed)
}

/// The chances when dispatch repairs the plan. `kept` has those with the order kept, and `earliest` the plan's starts.
pub fn assess_live(
    problem: &Problem,
    plan: &Plan,
    earliest: &ByTask<Time>,
    kept: &Chances,
    seed: u64,
) -> Chances {
    let has_list = !plan.priority_list.is_empty();
    if kept.on_time + PARAMS.least_gain >= 1.0 && !has_list
        || UncertainPlan::with_waits(problem, plan).is_some()
    {
        return kept.clone();
    }
    let shop = Shop::new(problem);
    let stand_in = StandIn::new(problem, &shop, plan, planned_starts(plan, earliest), Running::Live);
    let live = runs_for(&stand_in, Running::Live).map(|runs| estimate(&stand_in, runs, seed));
    // Repair that pursues the makespan may make jobs late that the order would not.
    let counts = |live: &Chances| {
        if has_list { live.on_time < kept.on_time } else { live.on_time > kept.on_time + PARAMS.least_gain }
    };
    live.filter(counts).unwrap_or_else(|| kept.clone())
}

/// The mean last end, in ticks, when the plan's order is kept. `earliest` are the plan's starts.
pub fn expected_makespan(problem: &Problem, plan: &Plan, earliest: &ByTask<Time>, seed: u64) -> f64 {
    let shop = Shop::new(problem);
    let kept = StandIn::new(problem, &shop, plan, planned_starts(plan, earliest), Running::OrderKept);
    let runs = runs_for(&kept, Running::OrderKept).unwrap_or(PARAMS.runs[0]);
    let last_end = |run: usize| kept.run(0, &assessed_work(kept.instance(), seed, run)).last_end();
    (0..runs).into_par_iter().map(last_end).collect::<Vec<_>>().iter().sum::<f64>() / runs as f64
}

fn estimate(stand_in: &StandIn, runs: usize, seed: u64) -> Chances {
    let (instance, problem) = (stand_in.instance(), stand_in.instance().problem);
    let late_jobs = |run: usize| -> Vec<JobId> {
        let jobs = instance.jobs.iter().zip(stand_in.misses(&assessed_work(instance, seed, run)));
        jobs.filter(|&(_, is_late)| is_late).map(|(job, _)| job.job).collect()
    };
    let mut misses = problem.jobs.map(|_| 0);
    for job in (0..runs).into_par_iter().flat_map_iter(late_jobs).collect::<Vec<_>>() {
        misses[job] += 1;
    }
    // A job that has finished is no part of the instance.
    for job in problem.jobs.ids().filter(|&job| problem.has_missed(job)) {
        misses[job] = runs;
    }
    Chances::new(problem, misses.map(|&misses| (runs - misses) as f64 / runs as f64), runs)
}
