//! The rows and figures of plans and schedules. Each serialises as it stands in a file.
//!
//! A field that ends in `_at` gives the same moment in ISO 8601, where the problem has dates.

/// Declares plain data. A field is left out of a file when the function after its `=>` says so.
macro_rules! records {
    ($($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $kind:ty $(=> $empty:literal)?,)* })*) => {$(
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])* $(#[serde(skip_serializing_if = $empty)])? pub $field: $kind,)*
        }
    )*};
}

mod advice;
mod changes;
mod controllability;
mod costs;
mod day_sheets;
mod exact_makespan;
mod figures;
mod rows;
mod sweep;
mod tasks;
mod timeline;

pub use advice::{Extra, LaterDeadline, Remedy, Shortfall};
pub(crate) use changes::Version;
pub use changes::{Changes, Moved, Reassigned};
pub use controllability::{Controllability, CycleStep, LagWait};
pub use costs::{CostDifference, Costs};
pub use day_sheets::{DaySheet, DaySheetEntry, Handover};
pub use exact_makespan::{ExactMakespan, MakespanPoint};
pub(crate) use figures::Figures;
pub use figures::{Levelling, Metrics, Runs, ScheduleMetrics, Step, Team, TeamTask};
pub use rows::{
    Assignment, HeldDelivery, Hold, JobOutcome, Missed, PlannedTask, PostedArc, RosterRow, ScheduledTask,
    Stint, StintUnit, TaskInfo, TaskLink, Use,
};
pub use sweep::{Promise, Sweep, Trade};
