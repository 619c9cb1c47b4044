//! Not-before times, which buy stable starts with a longer makespan (railway scheduling; Van de Vonder and others, 2005).
//!
//! No task starts before its time. Each time is the earliest at which the task is ready in a given share of the
//! scenarios, while all other tasks keep to theirs and the plan's order is kept. Raising one time delays the tasks
//! after it, so all are raised in turn until none moves.
//!
//! Invariant: no time is earlier than the task's start at stated durations, and none ever falls.

use elbowroom_dispatch::Dispatcher;
use elbowroom_model::{ByTask, Stream, tuning};
use elbowroom_solve::Effort;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::policies::PolicyRunner;
use super::results::Policy;
use super::scenarios::{Scenario, ScenarioSampler};

tuning! {
    struct NotBeforeParams {
        /// The tasks that are run in one pass, and the fewest and the most scenarios.
        scenarios: [usize; 3] = [60_000, 40, 1_000],
        /// The passes end after so many tasks have been run in all.
        work: usize = 12_000_000,
        /// A time that rises by less than this share of a typical duration has not moved.
        tolerance: f64 = 0.005,
    }
}

/// `keeping` has repair off. The times come from other scenarios than those of the simulation.
pub fn not_before_times(
    keeping: &Dispatcher,
    sampler: &ScenarioSampler,
    share: f64,
    effort: &Effort,
) -> ByTask<f64> {
    let (problem, [work, fewest, most]) = (keeping.problem(), PARAMS.scenarios);
    let count = (work / problem.tasks.len()).clamp(fewest, most);
    let draw = |number| sampler.with_seed(Stream::other_seed(effort.seed), number);
    let scenarios: Vec<Scenario> = (0..count).into_par_iter().map(draw).collect();
    let (mut times, tolerance) =
        (keeping.times().map(|times| times[0]), PARAMS.tolerance * problem.typical_duration());
    let Some(rank) = ((share * count as f64).ceil() as usize).checked_sub(1) else { return times };
    for _ in 0..(PARAMS.work / count / problem.tasks.len()).max(1) {
        let mut held = keeping.clone();
        held.hold_all(&times);
        let runner = PolicyRunner::new(&held, Policy::Plan);
        let runs: Vec<_> =
            (0..count).into_par_iter().map(|number| runner.run(&scenarios[number], number).times).collect();
        let mut has_moved = false;
        for task in problem.work() {
            let mut starts: Vec<_> = runs.iter().map(|run| run[task][0]).collect();
            let start = *starts.select_nth_unstable_by(rank, f64::total_cmp).1;
            if start > times[task] && !elbowroom_execute::is_never(start) {
                has_moved |= start > times[task] + tolerance;
                times[task] = start;
            }
        }
        if !has_moved || effort.is_cancelled() {
            break;
        }
    }
    times
}
