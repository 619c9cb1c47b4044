//! Repair by rollout (Bertsekas and Castañon, 1999): to decide what starts now, simulate what would follow each of
//! the possible actions under a simple base rule, and take the action that does best. **The algorithm is in `actions`.**
//!
//! It compares its candidates by `racing`, with each `simulation` in one of the `scenarios` of the near future. `repair`
//! says when it runs and carries its choice out, and `explanation` puts that into a sentence. The same simulations give
//! each job's `chances`, and the causes of its `risk`. Under a plan with a priority list, `makespan` chooses instead.
//!
//! Invariant: nothing here is trusted with safety. It only proposes an order, which is then made safe like any other.

mod actions;
mod chances;
mod explanation;
mod makespan;
mod params;
mod racing;
mod repair;
mod risk;
mod scenarios;
mod simulation;

pub use self::chances::{ChanceEstimate, ChanceSampler};
pub use self::repair::{RepairTrigger, repair};
pub use self::scenarios::QuantileTables;
