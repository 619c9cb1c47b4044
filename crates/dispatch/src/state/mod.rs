//! What is known of the day, and the order in which the rest of it is to go.
//!
//! A [`DayState`] holds the facts. An [`Order`] lists the waiting tasks and gives each its equipment. The arcs of a
//! [`Graph`] follow from the two. People are no part of the order: a task gets its crew as it starts.

mod assignment;
mod booking;
mod catalog;
mod crews;
mod day;
mod graph;
mod hours;
mod lag_control;
mod named_plan;
mod order;
mod outages;
mod rescaling;
mod start;
mod supply;

pub use self::assignment::{Freedom, Unplaced, assign_units};
pub use self::booking::{Booking, UnitName, is_called};
pub use self::catalog::Catalog;
pub use self::crews::Handover;
pub use self::day::{BaseRule, DayState, Fact, Issued, Planned, PolicyState, Staffing, Status};
pub use self::graph::{Cause, Graph, IncomingArc, setup_between};
pub use self::lag_control::uncertain_plan;
pub use self::named_plan::NamedPlan;
pub use self::order::Order;
pub use self::outages::{Outage, Outages, Taken, past_all};
pub use self::rescaling::Rescaling;
pub use self::start::{Settings, Start};
pub use self::supply::{SupplyState, check_facts};
