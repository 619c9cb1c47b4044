//! Experiments: simulating policies, explaining risk, trying changes, and comparing methods.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

pub mod advice;
pub mod compare;
pub mod explain;
pub mod learn;
mod risk;
pub mod simulate;
pub mod statistics;
pub mod trial;
pub mod words;

pub use risk::AssessedPlan;
