//! What is known of the day, and the order in which the rest of it is to go.
//!
//! A [`World`] holds the facts. An [`Order`] lists the waiting tasks and gives each its units. The arcs follow
//! from the two, and the forecast from the arcs; a [`Layout`] holds all three.

mod catalog;
mod floor;
mod forecast;
mod graph;
mod latest;
mod layout;
mod outages;
mod seats;
mod staffing;
mod threading;
mod world;

pub use catalog::Catalog;
pub use floor::{Floor, check_facts};
pub use forecast::Forecast;
pub use graph::{Cause, Graph};
pub use layout::{Layout, Order};
pub use outages::{Outage, Outages, Taken};
pub use seats::{Booking, Seat, SeatName, Unit};
pub use staffing::{Menu, Offer};
pub use threading::{Freedom, thread};
pub use world::{Fact, Issued, Status, World};

use elbowroom_model::NEVER;

/// The time of what cannot be foreseen to happen.
pub const FAR: f64 = NEVER as f64;
/// Times this close, in ticks, are the same: a time that we printed must read back as itself.
pub const HAIR: f64 = 1e-6;

/// A calendar that never closes ends at a quarter of `FAR`, and no real time comes near half of that.
pub fn is_never(time: f64) -> bool {
    time.abs() >= FAR / 8.0
}
