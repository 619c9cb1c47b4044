//! Problems, schedules and plans as checked data, and the checker that judges them.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod bounds;
mod build;
mod calendar;
pub mod check;
mod choice;
mod costs;
mod features;
mod graph;
mod holds;
mod ids;
mod lag_waits;
mod law;
pub mod limits;
mod link;
mod names;
mod people;
mod periods;
mod problem;
mod promises;
mod risks;
pub mod sampling;
mod shifts;
mod solution;
pub mod spec;
mod speed;
mod start_limits;
mod stint_room;
mod streams;
mod supply;
pub mod time;
mod tuning;
mod variation;

pub use calendar::{Calendar, Calendars, Clock, StartRule};
pub use choice::{Choice, Choices, Share};
pub use costs::{Costs, Prices};
pub use features::Feature;
pub use graph::{Adjacency, PerTask, TopologicalOrder, topological_order_near};
pub use ids::{
    BudgetId, ByTask, CalendarId, Id, IdVec, JobId, KindId, PersonId, PoolId, ResourceId, StockId, TaskId,
    ZoneId,
};
pub use lag_waits::{LagWaits, Until};
pub use law::{Law, Phases, Uncertainty};
pub use link::{Anchor, Link, Precedence};
pub use people::{HourLimit, Person, Setting};
pub use periods::{Period, Periods};
pub use problem::{Job, Label, Mode, Problem, Role, Task};
pub use promises::{LAG_TOLERANCE, Miss, Promise};
pub use risks::{Breakdown, Risks};
pub use solution::{Crew, Duty, NoPlan, Plan, Reason, Schedule, Stint, Turn};
pub use spec::{Spec, SpecError};
pub use speed::{Slowdown, Speed};
pub use start_limits::StartLimits;
pub use stint_room::StintRoom;
pub use streams::{Random, Stream};
pub use supply::{Budget, Changeover, Need, Pairing, Pool, Resource, Source, Stock, Unit, Zone};
pub use time::Timescale;
pub use variation::{Answer, Question, Variation};

/// A moment or a length of time, in whole ticks from the problem's origin.
pub type Time = i64;

/// A number of units of a resource.
pub type Units = u32;

/// Later than any real time. Exact as an `f64`, and thousands of them add up without overflow.
pub const NEVER: Time = 1 << 50;

/// [`NEVER`] among real times, which may be fractions of a tick.
pub const REAL_NEVER: f64 = NEVER as f64;
