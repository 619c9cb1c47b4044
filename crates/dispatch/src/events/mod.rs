//! What each event does to the facts. Nothing here changes the dispatcher: a refused event leaves no trace.
//!
//! `event` reads an event, and `context` hands it to the file for its kind: `progress`, `waiting`, `outages`,
//! `amendments`, `undo`, or `carry` for a new plan. That returns a change. Where the present arcs cannot take the
//! change, `fitting` finds an order that can. `staffing` finds the crew for a start.

mod amendments;
mod carry;
mod context;
mod event;
mod fitting;
mod history;
mod outages;
mod progress;
mod staffing;
mod undo;
mod waiting;

pub use self::carry::carry_bookings;
pub use self::context::{Change, Draft, EventContext, Fitting};
pub use self::event::{EVENT_KINDS, Event, Name, Report};
pub use self::fitting::fit_order;
pub use self::history::{Documents, History};
pub use self::outages::take_freed_units;
pub use self::staffing::{CrewRequest, handovers_until, may_change_hands};
