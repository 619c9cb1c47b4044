//! Fixed-time schedules.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod effort;
mod goal;
pub mod list;
pub mod posting;
mod screen;
pub mod search;
mod solver;

pub use effort::{Effort, Progress};
pub use elbowroom_model::{Random, random_stream};
pub use goal::SolveGoal;
pub use screen::screen;
pub use solver::{SolveOptions, Solved, find_schedule, solve};
