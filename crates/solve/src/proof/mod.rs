//! Proofs that a problem has no schedule, or none below some value, and the reasons in the user's words.
//!
//! A proof must hold for the problem as the user wrote it. The model is narrower in one respect: work passes only
//! between the people of one post. So every proof here counts people, never posts.

mod bound;
mod energy;
mod relax;
mod screen;
mod shrink;
mod supply;

pub use bound::lower_bound;
pub use energy::{Shortage, shortage};
pub use relax::{has_posts, only, optimistic, without_posts};
pub use screen::screen;
pub use shrink::{contested, explain};
pub use supply::{Supply, supplies};
