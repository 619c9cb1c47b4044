//! Fixed-time schedules.
//!
//! - `serial_sgs`: the serial schedule generation scheme, which decodes an activity list.
//! - `genetic`: the genetic search over activity lists.
//! - `job_shop`: the tabu search for problems whose resources have one unit.
//! - `shifts`: the search for problems on shifts, whose decoder is the executor.
//! - `exact` and `proof`: constraint programming, bounds, and the reasons why there is no schedule.
//! - `posting`: precedence constraint posting, for the published methods.
//! - `feasible` and `solver` run those in turn: for any schedule, and for the best.
//! - `variants` runs those on the variants of a problem that has optional, alternative or split work.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod activity_list;
mod advice;
mod components;
mod cost_descent;
pub mod driver;
mod effort;
mod exact;
mod feasible;
pub mod genetic;
mod goal;
mod incumbent;
mod job_shop;
mod late;
mod list_moves;
mod modes;
pub mod posting;
mod profile;
mod proof;
pub mod serial_sgs;
pub mod shifts;
mod solver;
pub mod variants;

pub use activity_list::ActivityList;
pub use advice::{Advice, Remedy, advise};
pub use effort::{Effort, Progress};
pub use feasible::{find_near, find_schedule};
pub use goal::{Objective, SolveGoal};
pub use late::{Excused, LateJob, allow_late, excuse};
pub use list_moves::ListMoves;
pub use modes::ModeOptions;
pub use proof::{Shortage, screen, without_deadlines};
pub use solver::{SolveOptions, Solved, solve};
