//! What is known of the day, and the order in which the rest of it is to go.
//!
//! A [`World`] holds the facts. An [`Order`] lists the waiting tasks and gives each its equipment. The arcs follow
//! from the two, and the forecast from the arcs; a [`Layout`] holds all three. People are no part of the order:
//! the executor staffs the forecast, and a task gets its crew as it starts.

mod catalog;
mod compile;
mod crews;
mod floor;
mod forecast;
mod graph;
mod latest;
mod layout;
mod outages;
mod policy;
mod scope;
mod seats;
mod staffed;
mod threading;
mod world;

pub use catalog::Catalog;
pub use compile::{Ordering, View};
pub use crews::{Handover, Planned, Staffing};
pub use elbowroom_execute::{EPSILON as HAIR, REAL_NEVER, is_never};
pub use floor::{Floor, check_facts};
pub use forecast::{Basis, Forecast};
pub use graph::{Cause, Graph};
pub use layout::{Layout, Order};
pub use outages::{Outage, Outages, Taken};
pub use policy::{Action, LivePolicy, Ranks, Rule};
pub use seats::{Booking, Seat, SeatName, is_called};
pub use staffed::{Staffed, WithoutSuspended, busy_with, crew_in, going_ahead, is_same_crew, under_way};
pub use threading::{Freedom, thread};
pub use world::{Fact, Issued, Status, World};
