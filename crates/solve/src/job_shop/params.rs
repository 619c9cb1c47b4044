//! The numbers that steer the tabu search.

use elbowroom_model::{Time, tuning};

tuning! {
    pub struct TabuParams {
        /// The work of a search without a time limit. An iteration costs one for each assignment of each operation.
        work: usize = 400_000_000,
        /// What an iteration costs beyond that.
        iteration_work: usize = 150,
        /// The most iterations for each pair of operations, since a small shop has few orders.
        iterations_per_pair: usize = 50,
        /// A guess at one thread's speed, by which the pool and the runs are sized for a time limit.
        work_per_second: f64 = 3.2e8,
        /// The iterations between two looks at the clock.
        iterations_per_step: usize = 16,

        /// The least and the most iterations for which a reversed pair may not be restored.
        pair_tenure: [usize; 2] = [4, 10],
        /// The same for a machine that an operation has left.
        assignment_tenure: [usize; 2] = [2, 8],

        /// The pool's size at first, as a share of the root of the iterations for each operation.
        pool_size: f64 = 0.3,
        /// The most members of the pool.
        most_members: usize = 30,
        /// The share of the pool that is lost by the end.
        shrinkage: f64 = 0.7,
        /// How far members are kept apart at first, as a share of how far the founders were.
        spacing: f64 = 0.5,
        /// What an operation on another machine adds to a distance, in positions.
        reassignment_distance: usize = 2,
        /// A run ends after one in so many of a member's share of all iterations have brought no new best.
        patience_divisor: usize = 40,
        /// But not before so many have.
        least_patience: usize = 100,
        /// The weights of the two members between which a run starts add up to this.
        whole_weight: Time = 1_000,
        /// The least weight of either.
        least_weight: Time = 150,
    }
}
