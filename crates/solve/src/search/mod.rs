//! What all searches share: the driver that runs and stops them, and the moves that change a task list.

mod driver;
mod moves;

pub use driver::{Walker, accepts, drive, drive_steps, follow_the_best, walker_count};
pub use moves::Mover;
