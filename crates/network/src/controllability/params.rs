//! The limits on the work that controllability may take.

use elbowroom_model::tuning;

tuning! {
    pub struct ControllabilityParams {
        /// The most tasks that may have a breakable link, or lead to one that has.
        most_tasks: usize = 2_000,
        /// The most edges that Morris's algorithm may follow for one answer.
        most_steps: usize = 50_000_000,
        /// The steps that it counts as to state one link.
        steps_per_link: usize = 100,
        /// A refuting cycle is written out up to so many edges.
        longest_cycle: usize = 10_000,
        /// Links kept by forecast that have not settled after this many passes are left unsettled.
        most_passes: usize = 200,
        /// How often tasks may be moved on to a later period of their calendars.
        most_moves: usize = 32,
        /// The durations that are drawn to see whether waits that prove nothing of the deadlines are worth keeping.
        draws: usize = 16_384,
        /// The fewest and the most scenarios that those make.
        scenarios: (usize, usize) = (8, 256),
    }
}
