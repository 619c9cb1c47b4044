//! The temporal network: bounds on starts, incremental posting, distances and reduction.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod clash;
mod distances;
mod graph;
mod network;
mod reduce;

pub use clash::{Clash, ClashKind};
pub use distances::Distances;
pub use graph::{Adjacency, cycles_among, topological_order};
pub use network::{Edge, Mark, Network, earliest_after, latest_before};
pub use reduce::{reduce, unordered_pairs};
