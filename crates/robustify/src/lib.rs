//! Schedules into plans that survive delays.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod ancestry;
mod chain;
mod draft;
mod ledger;
mod method;
mod search;
pub mod textbook;

pub use chain::{ChainRule, Chaining, FreeChain, chain};
pub use method::Method;
pub use search::{Goal, SearchOptions, pick_deadline, search};
