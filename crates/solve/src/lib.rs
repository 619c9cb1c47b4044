//! Fixed-time schedules.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod effort;
pub mod posting;

pub use effort::{Effort, Progress, Random, random_stream};
