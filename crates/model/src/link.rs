//! Timing links between tasks.

use serde::{Deserialize, Serialize};

use crate::spec::LinkKind;
use crate::{CalendarId, Calendars, TaskId, Time};

impl LinkKind {
    /// The end of the predecessor that it leaves, and the end of the successor that it enters.
    pub fn anchors(self) -> (Anchor, Anchor) {
        match self {
            Self::FinishStart => (Anchor::End, Anchor::Start),
            Self::StartStart => (Anchor::Start, Anchor::Start),
            Self::FinishFinish => (Anchor::End, Anchor::End),
            Self::StartFinish => (Anchor::Start, Anchor::End),
        }
    }

    pub fn between(from: Anchor, to: Anchor) -> Self {
        match (from, to) {
            (Anchor::End, Anchor::Start) => Self::FinishStart,
            (Anchor::Start, Anchor::Start) => Self::StartStart,
            (Anchor::End, Anchor::End) => Self::FinishFinish,
            (Anchor::Start, Anchor::End) => Self::StartFinish,
        }
    }
}

/// One end of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Anchor {
    Start,
    End,
}

/// `to_anchor` of `to` comes no earlier than `lag` after `from_anchor` of `from`.
///
/// A maximum lag from A to B is stored backwards: a link from B to A with the lag negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub from: TaskId,
    pub from_anchor: Anchor,
    pub to: TaskId,
    pub to_anchor: Anchor,
    pub lag: Time,
    /// The calendar in whose working time the lag counts; `None` for elapsed time and for a start's minimum lag of 0.
    pub calendar: Option<CalendarId>,
    /// A maximum lag, read backwards.
    pub is_maximum: bool,
    /// Execution waits for this link: it leads to a start, its lag is not negative, and it closes no loop of
    /// such links. Only these links make a plan safe; the others are kept by forecast, and a job that breaks one
    /// is not on time.
    pub waits: bool,
}

impl Link {
    /// `to` starts no earlier than `gap` after `from` ends.
    pub fn end_to_start(from: TaskId, to: TaskId, gap: Time) -> Self {
        Self {
            from,
            from_anchor: Anchor::End,
            to,
            to_anchor: Anchor::Start,
            lag: gap,
            calendar: None,
            is_maximum: false,
            waits: true,
        }
    }

    /// Whether this is an end-to-start link with no lag.
    pub fn is_plain(&self) -> bool {
        *self == Self::end_to_start(self.from, self.to, 0)
    }

    /// The earliest time of the `to` anchor, given the time of the `from` anchor.
    #[inline]
    pub fn real_forward(&self, calendars: &Calendars, from: f64) -> f64 {
        match self.calendar.map(|id| calendars.get(id)) {
            None => from + self.lag as f64,
            Some(calendar) => calendar.first_with(calendar.worked_by(from) + self.lag as f64),
        }
    }

    /// [`Self::real_forward`] in whole ticks.
    #[inline]
    pub fn forward(&self, calendars: &Calendars, from: Time) -> Time {
        if self.calendar.is_none() {
            from + self.lag
        } else {
            self.real_forward(calendars, from as f64) as Time
        }
    }

    /// The latest time of the `from` anchor, given the time of the `to` anchor.
    #[inline]
    pub fn backward(&self, calendars: &Calendars, to: Time) -> Time {
        match self.calendar.map(|id| calendars.get(id)) {
            None => to - self.lag,
            Some(calendar) => calendar.last_with(calendar.worked_by(to as f64) - self.lag as f64) as Time,
        }
    }
}

/// An end-to-start arc: `after` waits until `gap` after `before` has ended.
///
/// An arc that names a job or group leaves its closing marker, or enters its opening one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Precedence {
    pub before: TaskId,
    pub after: TaskId,
    /// Elapsed time, for a setup or a change of state.
    pub gap: Time,
}

impl Precedence {
    pub fn new(before: TaskId, after: TaskId) -> Self {
        Self { before, after, gap: 0 }
    }

    pub fn link(self) -> Link {
        Link::end_to_start(self.before, self.after, self.gap)
    }
}
