//! The waits that keep the lags, as the forecast sees them.

use elbowroom_execute::EPSILON;
use elbowroom_model::{Anchor, REAL_NEVER, TaskId, Until};

use super::times::{Basis, Forecast};
use crate::state::{DayState, Graph};

impl Forecast {
    /// When a wait is forecast to be over, and whether no report can change that any more.
    pub(super) fn end_of_wait(&self, day: &DayState, until: Until, now: f64) -> (f64, bool) {
        let time = until.time(|task| [self.times[task].start, self.times[task].end]);
        let is_known = match until {
            Until::Time(_) => true,
            Until::AfterStart(task, _) => self.is_known(day, task, Anchor::Start),
            Until::AfterEnd(task, _) => self.is_known(day, task, Anchor::End),
            Until::EndOrAfterStart(task, _) => {
                self.is_known(day, task, Anchor::End) || lapse_of(day, until) <= now + EPSILON
            }
        };
        (time, is_known)
    }

    /// A wait that still holds a task back at this time.
    pub fn pending_wait(&self, day: &DayState, graph: &Graph, task: TaskId, at: f64) -> Option<Until> {
        let is_pending = |&until: &Until| {
            let (time, is_known) = self.end_of_wait(day, until, at);
            !is_known || time > at + EPSILON
        };
        day.begun_by(task).into_iter().flat_map(|begun| graph.lag_waits_of(begun)).find(is_pending)
    }

    /// The next time at which a wait for work under way runs out, and leaves its task waiting for no report.
    pub(super) fn next_lapse(&self, basis: Basis) -> f64 {
        let (day, mut next) = (basis.day, REAL_NEVER);
        for &(task, until) in basis.graph.lag_waits().iter().flat_map(|kept| &kept.waits) {
            let lapse = lapse_of(day, until);
            let is_sooner = day.now + EPSILON < lapse && lapse < next;
            if is_sooner && !day.has_started(task) && self.waiting(basis, task, lapse, None).is_clear {
                next = lapse;
            }
        }
        next
    }
}

/// When a wait for work under way is over, even if that has not ended.
fn lapse_of(day: &DayState, until: Until) -> f64 {
    match until {
        Until::EndOrAfterStart(task, lag) if day.status(task).is_active() => {
            day.status(task).start().map_or(REAL_NEVER, |start| start + lag)
        }
        _ => REAL_NEVER,
    }
}
