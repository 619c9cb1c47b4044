//! Rollout (Bertsekas and Castañon, 1999): repair judges each action that is possible now by simulating what follows
//! it under a base rule, over many scenarios of the near future, and takes the one with the fewest late jobs.
//!
//! `actions` is the algorithm itself. It compares its candidates by `racing`, with each `simulation` in one of the
//! `scenarios`. `repair` says when it runs and carries its choice out, and `explanation` puts that into a sentence.
//! The same simulations give each job's `chances`.
//!
//! Invariant: nothing here is trusted with safety. It only proposes an order, which is then made safe like any other.

mod actions;
mod chances;
mod explanation;
mod params;
mod racing;
mod repair;
mod scenarios;
mod simulation;

pub use self::chances::{ChanceEstimate, ChanceSampler};
pub use self::repair::{RepairTrigger, repair};
pub use self::scenarios::QuantileTables;
