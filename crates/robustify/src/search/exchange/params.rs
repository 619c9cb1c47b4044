//! The numbers that steer the exchange sweep.

use std::ops::Range;

use elbowroom_model::tuning;

tuning! {
    pub struct ExchangeParams {
        /// How far ahead of a latest start the cost begins, in softnesses: at first, and at the end.
        reaches: [f64; 2] = [48.0, 20.0],
        /// Each sweep multiplies that by a random factor.
        reach_factor: Range<f32> = 0.7..1.4,
        /// The share of its lateness that a job is excused, so that one that is late anyway does not outweigh all others.
        excused: f32 = 0.25,
        /// The most exchanges for one need of one task.
        most_exchanges: usize = 8,
        /// The most transfers of one commodity that are looked at for an exchange.
        most_partners: usize = 128,
        /// With no more transfers than this, every exchange is priced.
        few_partners: usize = 16,
        /// An exchange must save this share of the transfer's cost.
        least_saving: f32 = 0.001,
    }
}
