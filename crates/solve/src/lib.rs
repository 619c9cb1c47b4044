//! Fixed-time schedules.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod effort;
mod exact;
mod feasible;
mod goal;
pub mod list;
pub mod posting;
mod proof;
mod race;
pub mod search;
mod solver;
mod tangles;

pub use effort::{Effort, Progress};
pub use elbowroom_model::{Random, random_stream};
pub use goal::SolveGoal;
pub use feasible::find_schedule;
pub use proof::{Shortage, screen};
pub use solver::{SolveOptions, Solved, solve};
