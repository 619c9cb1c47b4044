//! Repair and early warning, by rollouts (Bertsekas, Tsitsiklis and Wu, 1997): each possible action is followed by
//! the base rule, over many scenarios of the near future.
//!
//! Nothing here is trusted with safety. It only proposes an order, which the state then threads like any other.

mod choose;
mod draws;
mod outlook;
mod race;
mod reorder;
mod rollout;
mod words;

pub use draws::Tables;
pub use outlook::Outlook;
pub use reorder::{Occasion, repair};
