//! Proofs that a problem has no schedule, or none below some value, and the reasons in the user's words.
//!
//! A proof must hold however work is handed over. So on shifts each one counts the people on duty, and no more.

mod bound;
mod energy;
mod relax;
mod screen;
mod shrink;
mod supply;

pub use bound::lower_bound;
pub use energy::{Shortage, shortage};
pub use relax::{only, optimistic, without_shifts};
pub use screen::screen;
pub use shrink::{contested, explain};
pub use supply::{Supply, supplies};
