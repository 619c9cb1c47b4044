//! What dispatch tells its clients.
//!
//! `fields` has the types of the answer to an event, and `compose` fills them. `snapshot` gives the whole state, and
//! `export` the rest of the day as a plan.

mod compose;
mod export;
pub mod fields;
pub mod snapshot;
