//! Experiments: simulating policies and comparing methods.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.
