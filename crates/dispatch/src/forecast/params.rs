//! The numbers that steer the forecast, and say how much of the day the executor is given.

use elbowroom_model::tuning;

tuning! {
    pub struct ForecastParams {
        /// Links kept by forecast that have not settled after this many passes contradict each other.
        most_passes: usize = 200,
        /// A new window has this share of the width that it had in the plan. With all of it, the first task behind a
        /// delay would use up the room of the others.
        window_share: f64 = 0.5,
        /// So many waiting tasks are staffed. Later ones keep their planned times and people, as far as arcs allow.
        most_staffed: usize = 1_000,
        /// If nothing changes within so many of the executor's events, `next` is the last of them.
        most_idle_rounds: usize = 400,

        /// With so many tasks, one job with one date is repaired as a whole. A larger one has only its near future run.
        large_project: std::ops::Range<usize> = 100..300,
        /// The near future has about this many tasks for each one that is running or ready.
        near_depth: usize = 8,
        /// The fewest and the most that this gives.
        near_tasks: (usize, usize) = (40, 500),
        /// Further tasks taken in to complete the jobs that have arrived by then.
        most_of_arrived: usize = 250,

        /// What a forecast costs, in late jobs, for each typical duration by which a job is late.
        lateness_cost: f64 = 0.25,
        /// No more typical durations than these are counted.
        most_lateness: f64 = 1000.0,
        /// What it costs for each pin or lag that breaks.
        broken_cost: f64 = 2.0,
        /// A new order that leaves more lags to chance must have a forecast that costs this much less.
        gain_for_a_lag: f64 = 1.0,
    }
}
