//! Chances that take a run of the executor for each scenario: those on shifts, and those under live dispatch.

use elbowroom_execute::{
    Arcs, ByPriority, ByUrgency, EPSILON, Executor, Instance, Policy, Shop, UrgencyParams, planned_starts,
};
use elbowroom_model::{ByTask, JobId, Plan, Problem, Schedule, Time, random_stream};
use rayon::prelude::*;

use super::{ASSESSMENT_STREAMS, Outlook};

/// The steps of the executor that one estimate may take, where that leaves [`FEWEST_RUNS`].
const STEPS: usize = 12_000_000;
const FEWEST_RUNS: usize = 16;
/// For the plan's own figure, and for each of the policies that stand in for dispatch.
const MOST_RUNS: usize = 4_096;
const MOST_LIVE_RUNS: usize = 512;
/// A policy whose one run takes more steps than this is not tried.
const MOST_STEPS_A_RUN: usize = 8_000_000;
/// A policy must be this much better than keeping the order, so that luck does not raise the figure.
const LEAST_GAIN: f64 = 0.005;

/// Paused work is staffed first, and then what the arcs allow, in the order of the planned starts.
pub(super) fn assess_on_shifts(problem: &Problem, plan: &Plan, baseline: &Schedule, seed: u64) -> Outlook {
    let shop = Shop::new(problem);
    let instance = Instance::of_plan(problem, &shop, plan, &baseline.starts, Arcs::Kept);
    let policy = ByPriority::planned(&instance, |task| baseline.starts[task] as f64);
    let steps = steps_of_a_run(&instance, &policy).unwrap_or(MOST_STEPS_A_RUN);
    estimate(&instance, &policy, (STEPS / steps).clamp(FEWEST_RUNS, MOST_RUNS), seed)
}

/// The chances when dispatch repairs the plan. They are those of the best of its base policies, which rollouts
/// only improve on, so they err low. `kept` has the chances with the order kept, and `earliest` the plan's starts.
pub fn assess_live(
    problem: &Problem,
    plan: &Plan,
    earliest: &ByTask<Time>,
    kept: &Outlook,
    seed: u64,
) -> Outlook {
    if kept.on_time + LEAST_GAIN >= 1.0 {
        return kept.clone();
    }
    let (shop, starts) = (Shop::new(problem), planned_starts(plan, earliest));
    let instance = Instance::of_plan(problem, &shop, plan, starts, Arcs::Dropped);
    let by_urgency = estimate_if_quick(&instance, &ByUrgency::new(&instance, UrgencyParams::default()), seed);
    let by_plan = plan.baseline.as_ref().and_then(|baseline| {
        estimate_if_quick(
            &instance,
            &ByPriority::planned(&instance, |task| baseline.starts[task] as f64),
            seed,
        )
    });
    let better =
        [by_urgency, by_plan].into_iter().flatten().filter(|free| free.on_time > kept.on_time + LEAST_GAIN);
    better.max_by(|one, other| one.on_time.total_cmp(&other.on_time)).unwrap_or_else(|| kept.clone())
}

fn estimate_if_quick(instance: &Instance, policy: &(impl Policy + Sync), seed: u64) -> Option<Outlook> {
    let runs = (STEPS / 2 / steps_of_a_run(instance, policy)?).clamp(FEWEST_RUNS / 2, MOST_LIVE_RUNS);
    Some(estimate(instance, policy, runs, seed))
}

/// `None` past [`MOST_STEPS_A_RUN`].
fn steps_of_a_run(instance: &Instance, policy: &impl Policy) -> Option<usize> {
    let mut executor = Executor::new(instance);
    while executor.unfinished() > 0 && executor.step(policy, &|id, _| instance.stated(id)) {
        if executor.steps() > MOST_STEPS_A_RUN {
            return None;
        }
    }
    Some(executor.steps().max(1))
}

fn estimate(instance: &Instance, policy: &(impl Policy + Sync), runs: usize, seed: u64) -> Outlook {
    let problem = instance.problem;
    let late_jobs = |run: usize| -> Vec<JobId> {
        let work = instance.draw_work(&mut random_stream(seed, ASSESSMENT_STREAMS + run as u64));
        let mut executor = Executor::new(instance);
        executor.run(policy, &|id, _| work[id]);
        let late = (0..instance.jobs.len()).filter(|&job| executor.lateness(job) > EPSILON);
        late.map(|job| instance.jobs[job].job).collect()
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
    Outlook::new(misses.map(|&misses| (runs - misses) as f64 / runs as f64), runs)
}
