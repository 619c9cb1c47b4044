//! What windows are asked for, and why they may not be had.

use std::fmt;

use elbowroom_model::Reason;

/// With more tasks than this, only the narrowest `even` width is exact.
pub const EXACT_EVEN_TASKS: usize = 2_000;

/// The most tasks for which `equal` windows are computed.
pub const EQUAL_TASKS: usize = 10_000;

/// Why a plan has no figures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unmeasurable {
    /// No starts meet its links, arcs and dates.
    Inconsistent(Reason),
    /// The windows that were asked for cannot be computed.
    Windows(String),
}

impl fmt::Display for Unmeasurable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Inconsistent(Reason { text, .. }) | Self::Windows(text)) = self;
        out.write_str(text)
    }
}

impl std::error::Error for Unmeasurable {}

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
