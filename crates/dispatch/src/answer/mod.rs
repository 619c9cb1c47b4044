//! What dispatch tells its clients.
//!
//! `fields` has the types of the answer to an event, and `compose` fills them. `snapshot` gives the whole state.
//! `export` gives the rest of the day as a plan, whose problem is a `statement` of the facts with some `relaxation`.
//! `overview`, `floor`, `definitions` and `in_force` add what the board's pages show.

mod compose;
pub mod definitions;
pub mod export;
pub mod fields;
pub mod floor;
pub mod in_force;
pub mod outlook;
pub mod overview;
pub mod relaxation;
pub mod snapshot;
pub mod statement;

pub use self::compose::assignments;
