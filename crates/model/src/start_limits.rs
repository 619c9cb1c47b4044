//! A window as a crew is told it.

use crate::{Clock, Time, Timescale};

const SECONDS_IN_A_MINUTE: Time = 60;

/// The two sides of a window, in ticks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StartLimits {
    /// The task's way is sure to be clear by then.
    pub clear_by: f64,
    pub start_by: f64,
}

impl StartLimits {
    /// With dates, both sides are whole minutes inside the window at which the task may start. A window that has no
    /// such minute is left as it is.
    pub fn within([opens, closes]: [f64; 2], scale: &Timescale, clock: &Clock) -> Self {
        let exact = Self { clear_by: opens, start_by: closes };
        let Some(origin) = scale.local(0) else { return exact };
        let minute = scale.ticks_per_unit;
        let past_minute = Time::from(origin.second()) * minute / SECONDS_IN_A_MINUTE;
        let whole_minute = |time: Time| time - (time + past_minute).rem_euclid(minute);
        let mut start_by = whole_minute(closes.floor() as Time);
        while start_by as f64 >= opens && clock.start_until(start_by) != start_by {
            start_by = whole_minute(clock.start_until(start_by));
        }
        if (start_by as f64) < opens {
            return exact;
        }
        let clear_by = whole_minute(opens.ceil() as Time + minute - 1);
        Self { clear_by: clear_by as f64, start_by: start_by as f64 }
    }
}
