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
mod order;
mod outages;
mod start;
mod supply;

pub use self::assignment::{Freedom, Unplaced, assign_units};
pub use self::booking::{Booking, UnitName, is_called};
pub use self::catalog::Catalog;
pub use self::crews::Handover;
pub use self::day::{BaseRule, DayState, Fact, Issued, Planned, PolicyState, Staffing, Status, rescaled};
pub use self::graph::{Cause, Graph, IncomingArc};
pub use self::order::Order;
pub use self::outages::{Outage, Taken};
pub use self::start::{Settings, Start};
pub use self::supply::{SupplyState, check_facts};
