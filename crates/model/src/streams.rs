//! The one source of randomness, and the register of its streams.
//!
//! Invariant: no search and no rollout draws from a stream on which its result is then judged.

use rand::SeedableRng;

/// The generator of every method. Its output is the same in every version and on every system.
pub type Random = rand_chacha::ChaCha8Rng;

/// What random numbers are for. Each purpose owns the stream numbers from its own up to the next one's.
#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub enum Stream {
    /// The choices of any method that has no entry of its own.
    Choices = 0,
    FlowAnnealing = 1 << 32,
    ExchangeSweep = 2 << 32,
    FlexAnnealing = 3 << 32,
    FairWindows = 4 << 32,
    TabuSearch = 9 << 32,
    ControllableSearch = 12 << 32,
    PriorityList = 20 << 32,
    /// The scenarios on which the search compares plans.
    SearchScenarios = 1 << 40,
    /// The scenarios on which the genetic search compares activity lists.
    ListScenarios = 1 << 41,
    /// In a comparison of two plans, the work that only the changed one has.
    AddedWork = 1 << 42,
    /// The scenarios that say whether the waits of a plan that is not controllable are worth keeping.
    LagWaits = 1 << 50,
    /// The days of a simulation.
    Simulation = 1 << 60,
    /// The scenarios over which dispatch looks ahead.
    Rollout = 1 << 61,
    /// The scenarios behind the chances that a user is shown.
    Assessment = 1 << 62,
}

impl Stream {
    /// The generator for one piece of work. Number them by work item, never by thread.
    pub fn random(self, seed: u64, number: usize) -> Random {
        let mut random = Random::seed_from_u64(seed);
        random.set_stream(self as u64 + number as u64);
        random
    }

    /// The seed for a search that assesses its candidates itself, and so must not meet the scenarios of `seed`.
    pub fn other_seed(seed: u64) -> u64 {
        seed ^ 0x5EA2C4
    }
}
