//! Schedules into plans that survive delays.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod ancestry;
mod chain;
mod draft;
mod ledger;
mod search;

pub use chain::{ChainRule, Chaining, FreeChain, chain};
pub use search::{Goal, SearchOptions, pick_deadline, search};
