//! Windows, flexibility metrics and delay scenarios. Internal to Elbowroom: use the elbowroom crate.

mod critical_path;
mod disruptibility;
mod exact_makespan;
mod flex;
mod measure;
pub mod scenarios;
mod teams;
mod windows;

pub use critical_path::critical_path;
pub use exact_makespan::MakespanDistribution;
pub use flex::FlexSolver;
pub use measure::{
    FLEX_SEQ_TASKS, Measured, RB_TASKS, bounded_network, flex_i, measure, rb, rm1, timed_problem,
};
pub use teams::{Team, TeamTask, split_by_team};
pub use windows::{EQUAL_TASKS, EXACT_EVEN_TASKS, Unmeasurable, Window, WindowRule, windows};
