//! The numbers that steer planning anew.

use elbowroom_model::tuning;

tuning! {
    /// Time is a share of what is left of a time limit.
    pub struct ReplanParams {
        /// The time for rounds that keep some of the old plan.
        keeping_time: f64 = 0.7,
        /// The time for giving new work slack, where nothing old had to change.
        slack_time: f64 = 0.5,
        /// The time for a last search near the old order, once those rounds have failed.
        last_time: f64 = 0.3,
        /// How often only the tasks that a reason names are freed. After that, their neighbours in the list are too.
        careful_rounds: usize = 12,
        /// The neighbours that are freed on either side, at first.
        first_reach: usize = 4,
        /// From this round on, that doubles in each.
        steady_rounds: usize = 6,
        /// Where a reason names no task, a head of the list is freed that doubles, and is all of it in this round.
        rounds_to_free_all: usize = 4,
        /// On shifts: what it costs, in late jobs, to give a task other people, or to move it by a typical duration.
        change_cost: f64 = 0.01,
        /// On shifts: what one move of the descent costs, since it shifts several tasks.
        move_cost: f64 = 0.05,
        /// On shifts: the time for the baseline.
        baseline_time: f64 = 0.45,
    }
}
