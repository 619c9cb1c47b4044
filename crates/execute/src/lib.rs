//! The executor: the parallel schedule generation scheme, as a discrete-event simulation. It alone knows how work
//! is staffed, handed over, paused and timed.
//!
//! A [`Shop`] has what follows from the problem alone. An [`Instance`] has the work that is left at some moment.
//! An [`Executor`] runs an instance under a [`Policy`], with durations that its caller gives.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod builder;
pub mod causes;
mod cohorts;
mod deadlock;
mod equipment;
mod executor;
mod instance;
mod lag_waits;
mod outcome;
mod pairings;
mod personal_limits;
mod plans;
mod policy;
mod shop;
mod slack;
mod speed;
mod staff;
mod staffing;
mod starting;
mod stepping;
mod waiting;

pub use builder::{ActivityEntry, EntryStatus, InstanceBuilder, Past};
pub use cohorts::{Cohorts, Misses};
pub use elbowroom_model::REAL_NEVER;
pub use equipment::Stores;
pub use executor::{Executor, Phase, Policy};
pub use instance::{Activity, ActivityId, ByActivity, Instance, JobActivities, Naming};
pub use outcome::smooth_step;
pub use plans::{ArcUse, baseline_from_names, baseline_in_order, people_of, planned_starts};
pub use policy::{ByList, ByPriority, ByUrgency};
pub use shop::Shop;
pub use slack::Slack;
pub use waiting::OVERRUN;

/// Times this close, in ticks, are the same: a time that was printed must read back as itself.
pub const EPSILON: f64 = 1e-6;

/// A calendar that never closes ends at a quarter of [`REAL_NEVER`], and no real time comes near half of that.
pub fn is_never(time: f64) -> bool {
    time.abs() >= REAL_NEVER / 8.0
}
