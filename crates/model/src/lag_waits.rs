//! The waits by which dispatch keeps the lags that delays could break.

use serde::{Deserialize, Serialize};

use crate::{ByTask, Problem, TaskId};

/// What a task waits for, beyond its links and arcs. Times are in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Until {
    Time(f64),
    AfterStart(TaskId, f64),
    AfterEnd(TaskId, f64),
    /// The end of this task, or so long after its start if that comes first.
    EndOrAfterStart(TaskId, f64),
}

impl Until {
    pub fn awaited(self) -> Option<TaskId> {
        match self {
            Self::Time(_) => None,
            Self::AfterStart(task, _) | Self::AfterEnd(task, _) | Self::EndOrAfterStart(task, _) => {
                Some(task)
            }
        }
    }

    /// When the wait is over, given each task's start and end.
    #[inline]
    pub fn time(self, times: impl Fn(TaskId) -> [f64; 2]) -> f64 {
        match self {
            Self::Time(time) => time,
            Self::AfterStart(task, lag) => times(task)[0] + lag,
            Self::AfterEnd(task, lag) => times(task)[1] + lag,
            Self::EndOrAfterStart(task, lag) => times(task)[1].min(times(task)[0] + lag),
        }
    }

    /// As it follows "waits until".
    pub fn text(self, problem: &Problem) -> String {
        let (id, scale) = (|task: TaskId| &problem.tasks[task].id, &problem.timescale);
        match self {
            Self::Time(time) => scale.show_moment(time),
            Self::AfterStart(task, lag) => format!("{} after `{}` starts", scale.show_span(lag), id(task)),
            Self::AfterEnd(task, lag) => format!("{} after `{}` ends", scale.show_span(lag), id(task)),
            Self::EndOrAfterStart(task, lag) => {
                format!("`{}` has ended or has run for {}", id(task), scale.show_span(lag))
            }
        }
    }
}

/// How the breakable links of a plan are kept.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LagWaits {
    /// In the order of the tasks that wait.
    pub waits: Vec<(TaskId, Until)>,
    /// Whether a link that no waits see to holds each task back, by forecast.
    pub by_forecast: ByTask<bool>,
    /// Whether a late start of each task might break a link that is otherwise sure to be kept.
    pub must_be_prompt: ByTask<bool>,
    /// How many breakable links are left to chance.
    pub given_up: usize,
    /// Whether waits, and not the forecast, see to any link.
    pub replaces_forecast: bool,
}

impl LagWaits {
    #[inline]
    pub fn of(&self, task: TaskId) -> impl Iterator<Item = Until> + '_ {
        let first = self.waits.partition_point(|wait| wait.0 < task);
        self.waits[first..].iter().take_while(move |wait| wait.0 == task).map(|wait| wait.1)
    }
}

impl Problem {
    pub fn has_maximum_lags(&self) -> bool {
        self.links.iter().any(|link| link.is_maximum)
    }
}
