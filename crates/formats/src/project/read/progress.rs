//! Reads how far each task has come.

use super::rows::{Mode, Row};
use crate::error::Parsed;
use crate::project::tree::Element;
use crate::working_time::{MINUTE, Moment, Seconds, WorkingTime};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Waiting,
    UnderWay {
        started: Moment,
        /// The working time that is behind it, and before it.
        done: Seconds,
        remaining: Seconds,
        /// What is left starts no earlier.
        resume: Moment,
    },
    Done {
        started: Moment,
        finished: Moment,
    },
}

impl Progress {
    pub fn started(self) -> Option<Moment> {
        match self {
            Self::Waiting => None,
            Self::UnderWay { started, .. } | Self::Done { started, .. } => Some(started),
        }
    }

    pub fn is_done(self) -> bool {
        matches!(self, Self::Done { .. })
    }

    /// The last moment at which the task started or finished.
    pub fn last_event(self) -> Option<Moment> {
        if let Self::Done { finished, .. } = self { Some(finished) } else { self.started() }
    }

    /// How far a task in another file has come by `now`, if it keeps its dates.
    pub fn of_external(started: Moment, finished: Moment, now: Option<Moment>) -> Self {
        match now {
            Some(now) if finished <= now => Self::Done { started, finished },
            Some(now) if started < now => {
                Self::UnderWay { started, done: now - started, remaining: finished - now, resume: now }
            }
            _ => Self::Waiting,
        }
    }
}

fn share_complete(task: &Element) -> Parsed<f64> {
    match task.number("PercentComplete")?.unwrap_or(0.0) {
        percent @ 0.0..=100.0 => Ok(percent / 100.0),
        percent => Err(task.error(format!("`PercentComplete` is {percent}, which is not from 0 to 100"))),
    }
}

/// Whether the file records any work on a task.
pub(super) fn has_begun(row: &Row) -> Parsed<bool> {
    let task = row.element;
    if row.is_summary() || matches!(row.mode, Mode::External { .. }) {
        return Ok(false);
    }
    let has_dates = task.moment("ActualStart")?.or(task.moment("ActualFinish")?).is_some();
    Ok(has_dates
        || share_complete(task)? > 0.0
        || task.seconds("ActualDuration")?.is_some_and(|done| done > 0))
}

/// When a task that has begun started, if the file says so. Project takes progress to have begun as scheduled.
pub(super) fn stated_start(row: &Row) -> Parsed<Option<Moment>> {
    Ok(row.element.moment("ActualStart")?.or(row.saved_start))
}

/// The progress of a task that has begun at `started`, and works in `time`.
pub(super) fn read(row: &Row, started: Moment, time: &WorkingTime) -> Parsed<Option<Progress>> {
    let task = row.element;
    if let Some(finished) = task.moment("ActualFinish")? {
        return Ok(Some(Progress::Done {
            started: task.moment("ActualStart")?.unwrap_or(started.min(finished)),
            finished,
        }));
    }
    let (done, remaining) = durations(row)?;
    let Some(worked_until) = time.after(started, done) else { return Ok(None) };
    if remaining == 0 {
        let finished = row.saved_finish.filter(|&finish| finish >= started).unwrap_or(worked_until);
        return Ok(Some(Progress::Done { started, finished }));
    }
    let stated = task.moment("Resume")?.max(task.moment("Stop")?);
    let resume = stated.filter(|&resume| resume > started).unwrap_or(worked_until);
    Ok(Some(Progress::UnderWay { started, done, remaining, resume }))
}

/// How much is done, and how much remains. The percentage is rounded, so it counts only where the durations show no
/// progress.
fn durations(row: &Row) -> Parsed<(Seconds, Seconds)> {
    let task = row.element;
    let actual = task.seconds("ActualDuration")?.filter(|&done| done > 0);
    Ok(match (actual, task.seconds("RemainingDuration")?) {
        (Some(done), Some(remaining)) => (done, remaining),
        (Some(done), None) => (done, (row.duration - done).max(0)),
        (None, Some(remaining)) if remaining != row.duration => {
            ((row.duration - remaining).max(0), remaining)
        }
        (None, _) => {
            let minutes = (share_complete(task)? * (row.duration / MINUTE) as f64).round() as Seconds;
            let done = if share_complete(task)? == 1.0 { row.duration } else { minutes * MINUTE };
            (done, row.duration - done)
        }
    })
}
