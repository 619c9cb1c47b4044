//! Chances that take a run of the executor for each scenario: those on shifts, and those under live dispatch.

use std::iter::once_with;

use elbowroom_execute::{
    ArcUse, ByActivity, ByPriority, ByUrgency, Cohorts, Executor, Instance, Misses, Policy, Shop,
    planned_starts,
};
use elbowroom_model::{ByTask, JobId, Plan, Problem, Schedule, Stream, Time, tuning};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::Chances;

tuning! {
    struct AssessmentParams {
        /// The steps of the executor that one estimate may take, where that leaves the fewest runs.
        steps: usize = 12_000_000,
        /// The fewest and the most runs for the plan's own figure.
        runs: [usize; 2] = [16, 4_096],
        /// The same for the policies that stand in for dispatch.
        live_runs: [usize; 2] = [8, 512],
        /// A policy whose one run takes more steps than this is not tried.
        most_steps_a_run: usize = 8_000_000,
        /// A policy must be this much better than keeping the order, so that luck does not raise the figure.
        least_gain: f64 = 0.005,
    }
}

/// Paused work is staffed first, and then what the arcs allow, in the order of the planned starts.
pub(super) fn assess_on_shifts(problem: &Problem, plan: &Plan, baseline: &Schedule, seed: u64) -> Chances {
    let shop = Shop::new(problem);
    let instance = Instance::of_plan(problem, &shop, plan, &baseline.starts, ArcUse::Kept);
    let policy = ByPriority::planned(&instance, |task| baseline.starts[task] as f64);
    let steps = steps_of_a_run(&instance, &policy).unwrap_or(PARAMS.most_steps_a_run);
    let runs = (PARAMS.steps / steps).clamp(PARAMS.runs[0], PARAMS.runs[1]);
    estimate(&instance, runs, seed, |work| misses(&instance, &policy, work))
}

/// The chances when dispatch repairs the plan. `kept` has those with the order kept, and `earliest` the plan's starts.
pub fn assess_live(
    problem: &Problem,
    plan: &Plan,
    earliest: &ByTask<Time>,
    kept: &Chances,
    seed: u64,
) -> Chances {
    if kept.on_time + PARAMS.least_gain >= 1.0 {
        return kept.clone();
    }
    let (shop, starts) = (Shop::new(problem), planned_starts(plan, earliest));
    let instance = |arcs| Instance::of_plan(problem, &shop, plan, starts, arcs);
    let live = match plan.baseline {
        Some(_) => by_best_rule(&instance(ArcUse::Dropped), &instance(ArcUse::Kept), starts, seed),
        None => by_urgency(&instance(ArcUse::Dropped), seed),
    };
    live.filter(|live| live.on_time > kept.on_time + PARAMS.least_gain).unwrap_or_else(|| kept.clone())
}

/// Without shifts, repair's one base rule stands in for it.
fn by_urgency(free: &Instance, seed: u64) -> Option<Chances> {
    let policy = ByUrgency::new(free);
    let runs =
        (PARAMS.steps / 2 / steps_of_a_run(free, &policy)?).clamp(PARAMS.live_runs[0], PARAMS.live_runs[1]);
    Some(estimate(free, runs, seed, |work| misses(free, &policy, work)))
}

/// On shifts, the best of the order and the two base rules does, for each of the [`Cohorts`].
fn by_best_rule(free: &Instance, kept: &Instance, starts: &ByTask<Time>, seed: u64) -> Option<Chances> {
    let urgency = ByUrgency::new(free);
    let [planned, ordered] =
        [free, kept].map(|instance| ByPriority::planned(instance, |task| starts[task] as f64));
    let steps = steps_of_a_run(free, &urgency)? + 2 * steps_of_a_run(free, &planned)?;
    let cohorts = Cohorts::new(free);
    let best = |work: &ByActivity<f64>| {
        let runs = once_with(|| misses(free, &urgency, work))
            .chain(once_with(|| misses(free, &planned, work)))
            .chain(once_with(|| misses(kept, &ordered, work)));
        cohorts.best_of(runs)
    };
    Some(estimate(free, (PARAMS.steps / steps).clamp(PARAMS.live_runs[0], PARAMS.live_runs[1]), seed, best))
}

fn misses(instance: &Instance, policy: &impl Policy, work: &ByActivity<f64>) -> Misses {
    let mut executor = Executor::new(instance);
    executor.run(policy, &|id, _| work[id]);
    executor.misses()
}

/// `None` past [`PARAMS.most_steps_a_run`].
fn steps_of_a_run(instance: &Instance, policy: &impl Policy) -> Option<usize> {
    let mut executor = Executor::new(instance);
    while executor.unfinished() > 0 && executor.step(policy, &|id, _| instance.stated(id)) {
        if executor.steps() > PARAMS.most_steps_a_run {
            return None;
        }
    }
    Some(executor.steps().max(1))
}

fn estimate(
    instance: &Instance,
    runs: usize,
    seed: u64,
    misses_with: impl Fn(&ByActivity<f64>) -> Misses + Sync,
) -> Chances {
    let problem = instance.problem;
    let late_jobs = |run: usize| -> Vec<JobId> {
        let work = instance.draw_work(&mut Stream::Assessment.random(seed, run));
        let jobs = instance.jobs.iter().zip(misses_with(&work));
        jobs.filter(|&(_, is_late)| is_late).map(|(job, _)| job.job).collect()
    };
    let mut misses = problem.jobs.map(|_| 0);
    for job in (0..runs).into_par_iter().flat_map_iter(late_jobs).collect::<Vec<_>>() {
        misses[job] += 1;
    }
    // A job that has finished is no part of the instance.
    for (id, job) in problem.jobs.entries() {
        let has_missed =
            |&task| problem.labels[task].finished.is_some_and(|end| end > problem.tasks[task].promise());
        if job.tasks.iter().any(has_missed) {
            misses[id] = runs;
        }
    }
    Chances::new(problem, misses.map(|&misses| (runs - misses) as f64 / runs as f64), runs)
}
