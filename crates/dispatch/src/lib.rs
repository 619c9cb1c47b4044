//! The state machine of a running plan, and its repair.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod answer;
mod arrange;
mod decision;
mod dispatcher;
mod event;
mod events;
mod export;
mod lookahead;
mod rehearsal;
mod snapshot;
mod staffing;
mod start;
mod state;
mod telling;
mod transition;

pub use answer::*;
pub use decision::Decision;
pub use dispatcher::{Dispatcher, Settings};
pub use event::{Event, KINDS};
pub use rehearsal::{Claim, Day, Downtime, Performance, Player, Rehearsal};
pub use snapshot::*;
pub use start::Start;
