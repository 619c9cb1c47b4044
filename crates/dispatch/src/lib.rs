//! The state machine of a running plan, and its repair.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.
