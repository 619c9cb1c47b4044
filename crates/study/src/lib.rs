//! Experiments: simulating policies and comparing methods.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

pub mod compare;
pub mod learn;
pub mod simulate;
pub mod statistics;
