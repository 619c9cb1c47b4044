//! Start windows: any choice of one start in each meets every constraint.
//!
//! A network becomes a [`WindowConstraints`] of difference constraints, a rule gives each task a width, and the windows are
//! then put as early as they can be, in whole numbers, so that they are safe to the last bit.

mod calendars;
mod coarse;
mod constraints;
mod equal;
mod even;

use elbowroom_model::{ByTask, Time};
use elbowroom_network::Network;

use self::calendars::CalendarWindows;
use self::constraints::WindowConstraints;
use crate::Unmeasurable;

/// With more tasks than this, only the narrowest `even` width is exact.
pub const EXACT_EVEN_TASKS: usize = 2_000;

/// The most tasks for which `equal` windows are computed.
pub const EQUAL_TASKS: usize = 10_000;

/// The first and the last start of a window, in real ticks.
pub type Window = [f64; 2];

/// How the slack is shared out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WindowRule {
    /// The narrowest window as wide as it can be, then the next narrowest, and so on.
    #[default]
    Even,
    /// The largest total (thesis 2.14).
    Max,
    /// The least sum of squares of the slack that tasks give up (thesis 2.15).
    Equal,
    /// The widest common width, and then the largest total (thesis 2.16 and 2.17).
    Fair,
}

/// Windows for a network in which all the user's tasks have a latest start. A marker's has no width.
pub fn windows(network: &Network, rule: WindowRule) -> Result<ByTask<Window>, Unmeasurable> {
    if network.has_calendars() {
        return CalendarWindows::new(network).windows(rule);
    }
    let constraints = WindowConstraints::of(network);
    Ok(constraints.windows(&widths(&constraints, rule)?))
}

/// A lower bound on flex_I, in working time, for a network with calendars.
pub(crate) fn flex_under_calendars(network: &Network) -> Time {
    CalendarWindows::new(network).flex()
}

fn widths(constraints: &WindowConstraints, rule: WindowRule) -> Result<Vec<Time>, Unmeasurable> {
    Ok(match rule {
        WindowRule::Max => constraints.fill(&constraints.no_widths()),
        WindowRule::Fair => constraints.fill(&even::common_widths(constraints)),
        WindowRule::Even if constraints.work <= EXACT_EVEN_TASKS => even::widths(constraints),
        WindowRule::Even => coarse::widths(constraints),
        WindowRule::Equal => equal::widths(constraints)?,
    })
}
