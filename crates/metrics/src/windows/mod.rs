//! Start windows: any choice of one start in each meets every constraint.
//!
//! A network becomes a set of difference constraints, a rule gives each task a width, and the windows are
//! then put as early as they can be, in whole numbers, so that they are safe to the last bit.

mod calendars;
mod coarse;
mod constraints;
mod equal;
mod even;
mod rule;
mod widths;

use elbowroom_model::{ByTask, TaskId, Time};
use elbowroom_network::Network;

use self::calendars::CalendarWindows;
use self::constraints::WindowConstraints;
pub use self::rule::{EQUAL_TASKS, EXACT_EVEN_TASKS, Unmeasurable, Window, WindowRule};
use self::widths::widths;

/// Windows for a network in which all the user's tasks have a latest start. A marker's has no width.
pub fn windows(network: &Network, rule: WindowRule) -> Result<ByTask<Window>, Unmeasurable> {
    let mut windows = if network.has_calendars() {
        CalendarWindows::new(network).windows(rule)?
    } else {
        let constraints = WindowConstraints::of(network);
        constraints.windows(&widths(&constraints, rule)?)
    };
    // A crew cannot start at a fraction of a minute. Rounding one window down could make it clash with those before it,
    // but rounding them all keeps every link, whose lags are whole.
    let problem = network.problem();
    let has_no_whole_tick = |task: TaskId| windows[task][1].floor() < windows[task][0];
    if problem.timescale.has_dates() && problem.work().any(has_no_whole_tick) {
        windows = windows.map(|window| window.map(f64::floor));
    }
    Ok(windows)
}

/// A lower bound on flex_I, in working time, for a network with calendars.
pub(crate) fn flex_under_calendars(network: &Network) -> Time {
    CalendarWindows::new(network).widest().0
}
