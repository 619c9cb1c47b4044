//! The numbers that steer the search for a plan on shifts.

use elbowroom_model::tuning;

tuning! {
    /// Time is a share of what is left of a time limit, and work a share of a usual search.
    pub struct ShiftPlanParams {
        /// The time and work for the least weighted lateness, which comes first where due dates are missed.
        lateness_share: f64 = 0.5,
        /// The time for the baseline, where more searches follow.
        baseline_time: f64 = 0.45,
        /// Its work then.
        baseline_work: f64 = 0.6,
        /// The time for orders from padded durations.
        padded_time: f64 = 0.3,
        /// Their work.
        padded_work: f64 = 0.45,
        /// The time for the last search.
        last_time: f64 = 0.8,
        /// Past this many tasks, padded orders and the descent get too few changes to gain anything.
        most_tasks: usize = 10_000,
        /// The share of jobs on time that a plan must gain to be worth more lateness at stated durations.
        least_gain: f64 = 0.01,
    }
}
