//! The numbers that steer the exact solver.

use elbowroom_model::tuning;

tuning! {
    pub struct ExactParams {
        /// The most tasks that it takes.
        most_tasks: usize = 1_500,
        /// A model with more variables than this is too slow to be of use.
        most_variables: u32 = 150_000,
        /// The conflicts in the shortest run between restarts.
        restart_conflicts: usize = 64,
        /// A probe aims one part in so many of the way from the bound to the least value that was too hard.
        probe_divisor: i64 = 3,
        /// How much more each conflict counts than the one before.
        recency: f64 = 1.04,
    }
}
