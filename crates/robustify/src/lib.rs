//! Schedules into plans that survive delays.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod ancestry;
mod chain;
mod draft;
mod ledger;
mod method;
mod replan;
mod search;
mod spread;
mod sweep;
pub mod textbook;

pub use chain::{ChainRule, Chaining, FreeChain, chain};
pub use method::Method;
pub use replan::replan;
pub use search::{Goal, SearchOptions, pick_deadline, search};
pub use sweep::{Sweep, Trade, common_deadline, sweep};
