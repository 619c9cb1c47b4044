//! Schedules into plans that survive delays.
//!
//! - `flow`: the resource flow network, which is how a plan is held while it is being made.
//! - `chaining`: turns a fixed-time schedule into a flow.
//! - `search`: the default method. It improves a flow, chiefly by simulated annealing.
//! - `controllable`: where maximum lags meet uncertain durations, seeks a plan that is sure to keep them.
//! - `textbook`: the published methods, which post precedence constraints and then chain.
//! - `priority_list`: the list by which repair pursues the least expected makespan.
//! - `replan`: plans a changed problem close to its old plan.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod chaining;
mod controllable;
mod deadline;
mod deadline_sweep;
mod flow;
mod goal;
mod method;
mod priority_list;
mod replan;
mod search;
pub mod textbook;

pub use chaining::{ChainRule, Chaining, FreeChain, chain};
pub use deadline::{common_deadline, pick_deadline};
pub use deadline_sweep::{Sweep, SweepRow, sweep};
pub use goal::Goal;
pub use method::Method;
pub use priority_list::priority_list;
pub use replan::{Keep, adapt, replan};
pub use search::{SearchOptions, search, search_with_share};
