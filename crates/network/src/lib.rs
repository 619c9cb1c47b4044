//! The temporal network: bounds on starts, incremental posting, distances, reduction and controllability.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod clash;
pub mod controllability;
mod cycles;
mod distances;
mod network;
mod reduce;

pub use clash::{Clash, ClashKind};
pub use cycles::cycles_among;
pub use distances::Distances;
pub use network::{Edge, Mark, Network, earliest_after, latest_before};
pub use reduce::{reduce, unordered_pairs};
