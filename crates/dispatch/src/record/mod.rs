//! The record of finished jobs.
//!
//! While a job is in the state, its tasks have `traces`: what was first planned, and who worked when. At a merge the
//! `recorder` makes a [`Visit`] of each finished job, with its `waits`. The store keeps those, and the state only their `ledger`.

mod ledger;
mod recorder;
mod traces;
mod uses;
mod visit;
mod waits;

pub use self::ledger::{Ledger, job_of_visit};
pub use self::recorder::Recorder;
pub use self::traces::Traces;
pub use self::uses::Uses;
pub use self::visit::{Moment, Stint, Visit, VisitTask, Wait};
