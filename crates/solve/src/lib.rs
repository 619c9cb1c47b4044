//! Fixed-time schedules.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod advice;
mod effort;
mod exact;
mod feasible;
mod goal;
mod late;
pub mod list;
pub mod posting;
mod proof;
mod race;
pub mod search;
pub mod shifts;
mod solver;
mod tangles;

pub use advice::{Advice, Remedy, advise};
pub use effort::{Effort, Progress};
pub use elbowroom_model::{Random, Stream};
pub use feasible::{find_near, find_schedule};
pub use goal::SolveGoal;
pub use late::{Excused, Late, allow_late, without_deadlines};
pub use proof::{Shortage, screen};
pub use solver::{SolveOptions, Solved, solve};
