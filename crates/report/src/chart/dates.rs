//! The dates of a chart's tasks, and the words for those that a job can miss.

use std::collections::HashMap;

use elbowroom_model::{NEVER, Problem, Promise, TaskId, Time};
use serde::Serialize;

/// The dates that the problem gives a task. A picked deadline is not among them.
#[derive(Serialize)]
pub(super) struct StatedDates {
    release: Time,
    #[serde(skip_serializing_if = "Option::is_none")]
    deadline: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    due: Option<Time>,
}

impl StatedDates {
    /// `None` for all but waiting work, since progress overwrites a task's dates.
    pub fn of(problem: &Problem, id: TaskId) -> Option<Self> {
        let task = &problem.tasks[id];
        if !task.is_work() || problem.labels[id].is_skipped || problem.labels[id].started.is_some() {
            return None;
        }
        let is_picked = picked_deadline(problem) == Some(task.deadline)
            && (problem.has_picked_deadline(id) || task.due < NEVER);
        Some(Self {
            release: task.release,
            deadline: Some(task.deadline).filter(|&deadline| deadline < NEVER && !is_picked),
            due: Some(task.due).filter(|&due| due < NEVER),
        })
    }
}

pub(super) fn picked_deadline(problem: &Problem) -> Option<Time> {
    problem.deadline.filter(|_| problem.spec.deadline_picked)
}

/// The present of a plan that was made during the work. No waiting task is released before it.
pub(super) fn now(problem: &Problem) -> f64 {
    problem.spec.now.as_ref().and_then(|now| problem.timescale.moment(now).ok()).unwrap_or(0.0)
}

/// The words for each date, kept once for all the tasks that share them.
#[derive(Default)]
pub(super) struct DateTexts {
    pub texts: Vec<String>,
    /// The position in `texts`, for each task that has a date.
    pub numbers: HashMap<TaskId, usize>,
}

impl DateTexts {
    pub fn of(problem: &Problem) -> Self {
        let mut all = Self::default();
        for job in problem.jobs.iter() {
            let last_date = job.tasks.iter().map(|&task| problem.tasks[task].promise()).max();
            // Wording a date takes a pass over its job, so the job's own is worded once for each kind.
            let mut of_kind = HashMap::new();
            for &task in job.tasks.iter().filter(|&&task| problem.tasks[task].promise() < NEVER) {
                let promise = Promise::Date(task);
                let mut add = || {
                    all.texts.push(promise.text(problem));
                    all.texts.len() - 1
                };
                let number = if Some(problem.tasks[task].promise()) == last_date {
                    *of_kind.entry(promise.kind(problem)).or_insert_with(add)
                } else {
                    add()
                };
                all.numbers.insert(task, number);
            }
        }
        all
    }
}
