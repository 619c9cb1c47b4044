//! How the search shares its effort among its parts.

use std::time::Duration;

use elbowroom_model::{Problem, Time, tuning};

tuning! {
    /// Work is in passes over the problem: see [`placements`]. Time is a share of what is left of a time limit.
    pub struct SearchParams {
        /// The share of late jobs below which a plan counts as sure, and flexibility decides instead.
        negligible_risk: f64 = 0.002,
        /// Past this many tasks, the fixed work of annealing is too few steps for each to be of use.
        most_annealed: usize = 8_000,
        /// With a time limit, annealing needs this long for each task to beat the exchange sweep.
        least_time_to_anneal: Duration = Duration::from_micros(400),
        /// Past this many tasks, the exchange sweep gains at once what annealing would take long to find, so it goes
        /// first.
        most_unswept: usize = 600,
        /// Past this many tasks, a step that rebuilds the whole plan is too slow to gain anything.
        most_rebuilt: usize = 20_000,
        /// A problem that begins later than this tick is searched as if it began at 0.
        latest_origin: Time = 1 << 16,
        /// For a problem that is annealed: the durations drawn in all, and the fewest and most scenarios.
        annealing_draws: [usize; 3] = [600_000, 512, 4_096],
        /// The same for one that is only swept.
        sweep_draws: [usize; 3] = [26_000_000, 64, 256],
        /// The work of annealing the flow.
        annealing_work: usize = 400,
        /// The exchange sweeps.
        sweeps: f64 = 20.0,
        /// Their time, where annealing follows.
        sweep_time: f64 = 0.3,
        /// The work for flex_I, where that is the goal.
        flex_work: usize = 40_000,
        /// The same, once another goal has been met.
        late_flex_work: usize = 2_000,
        /// The work for the narrowest window.
        fair_work: usize = 200_000,
        /// The time for it.
        fair_time: f64 = 0.9,
        /// Below this many tasks there are so few orders that a pass shrinks with the square of their number.
        few_tasks: usize = 40,
        /// Past this many tasks a pass stops growing.
        longest_pass: usize = 200,
        /// It still covers one in so many tasks.
        tasks_per_placement: usize = 500,
        /// What is kept back of a time limit for finishing the plan, for each task.
        finishing_time: Duration = Duration::from_micros(40),
        /// The same for each task and scenario of the assessment.
        assessing_time: Duration = Duration::from_nanos(6),
    }
}

/// The task placements that so many passes stand for, in a search without a time limit.
pub fn placements(problem: &Problem, passes: usize) -> usize {
    let count = problem.tasks.len();
    let pass = (count * count / PARAMS.few_tasks).min(count).clamp(1, PARAMS.longest_pass);
    passes * pass.max(count / PARAMS.tasks_per_placement)
}
