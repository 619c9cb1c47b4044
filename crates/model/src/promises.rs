//! What a job must keep to be on time, and which of that it misses.
//!
//! A job is on time if each of its tasks ends by its deadline and its due date, and no lag that touches it is broken.

use crate::{Anchor, Id, IdVec, JobId, Link, NEVER, Problem, TaskId};

/// Rounding may not make a lag count as broken. In ticks.
pub const LAG_TOLERANCE: f64 = 1.0 / 64.0;

/// A date or a lag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Promise {
    /// The deadline or due date of this task.
    Date(TaskId),
    Lag(Link),
}

/// A promise that is not kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Miss {
    pub promise: Promise,
    /// In ticks.
    pub by: f64,
}

impl Problem {
    /// Whether the only date of a task is the deadline that was picked for the plan.
    pub fn has_picked_deadline(&self, task: TaskId) -> bool {
        self.labels.get(task.index()).is_some_and(|label| label.deadline_picked)
    }

    /// Whether that holds for all tasks of a job.
    pub fn has_only_picked_deadline(&self, job: JobId) -> bool {
        self.jobs[job].tasks.iter().all(|&task| self.has_picked_deadline(task)) && !self.is_job_left_out(job)
    }

    /// Which jobs count in a share of jobs on time. A job with no date of its own and no lag to break would only pad
    /// it, so it counts only if no job has a date.
    pub fn counted_jobs(&self) -> IdVec<JobId, bool> {
        let is_dated = |&task: &TaskId| {
            self.tasks[task].promise() < NEVER && !self.has_picked_deadline(task) && !self.is_skipped(task)
        };
        let dated = self.jobs.map(|job| job.tasks.iter().any(is_dated));
        let (has_dates, links) = (dated.contains(&true), self.breakable_links());
        self.jobs
            .ids()
            .map(|job| !has_dates && !self.is_job_left_out(job) || dated[job] || !links[job].is_empty())
            .collect()
    }

    /// How many [jobs count](Self::counted_jobs).
    pub fn jobs_counted(&self) -> usize {
        self.counted_jobs().iter().filter(|&&counts| counts).count()
    }

    /// The expected share of the jobs that count which are on time, given each job's chance.
    pub fn share_on_time(&self, chances: &IdVec<JobId, f64>) -> f64 {
        let counts = self.counted_jobs();
        let counted: Vec<_> =
            chances.entries().filter(|&(job, _)| counts[job]).map(|(_, &chance)| chance).collect();
        if counted.is_empty() { 1.0 } else { counted.iter().sum::<f64>() / counted.len() as f64 }
    }

    /// Whether delays can break a link: execution does not wait for it, and neither of its tasks is skipped.
    pub fn is_breakable(&self, link: &Link) -> bool {
        !link.waits && !self.is_skipped(link.from) && !self.is_skipped(link.to)
    }

    /// Whether any link [is breakable](Self::is_breakable).
    pub fn has_breakable_links(&self) -> bool {
        self.links.iter().any(|link| self.is_breakable(link))
    }

    fn is_skipped(&self, task: TaskId) -> bool {
        self.labels.get(task.index()).is_some_and(|label| label.is_skipped)
    }

    /// Whether all of a job's tasks are skipped. It then has no date to meet.
    pub fn is_cancelled(&self, job: JobId) -> bool {
        self.jobs[job].tasks.iter().all(|&task| self.is_skipped(task))
    }

    /// For each job, the breakable links that touch it.
    pub fn breakable_links(&self) -> IdVec<JobId, Vec<Link>> {
        let mut links = self.jobs.map(|_| Vec::new());
        for link in self.links.iter().filter(|link| self.is_breakable(link)) {
            let (from, to) = (self.tasks[link.from].job, self.tasks[link.to].job);
            for job in from.into_iter().chain(to.filter(|_| to != from)) {
                links[job].push(*link);
            }
        }
        links
    }

    /// Whether the document says that one of a job's tasks ended after its date.
    pub fn has_missed(&self, job: JobId) -> bool {
        let ended_late = |&task: &TaskId| {
            let finished = self.labels.get(task.index()).and_then(|label| label.finished);
            finished.is_some_and(|end| end > self.tasks[task].promise())
        };
        self.jobs[job].tasks.iter().any(ended_late)
    }

    /// The date or lag that a job misses by most. `links` are its [breakable ones](Self::breakable_links), and `times`
    /// gives a task's start and end.
    pub fn worst_miss(&self, job: JobId, links: &[Link], times: impl Fn(TaskId) -> [f64; 2]) -> Option<Miss> {
        if self.is_cancelled(job) {
            return None;
        }
        let of_date = |&task: &TaskId| Miss {
            promise: Promise::Date(task),
            by: times(task)[1] - self.tasks[task].promise() as f64,
        };
        let of_lag = |link: &Link| {
            let allowed = link.real_forward(&self.calendars, times(link.from)[link.from_anchor as usize]);
            Miss { promise: Promise::Lag(*link), by: allowed - times(link.to)[link.to_anchor as usize] }
        };
        let dates = self.jobs[job].tasks.iter().map(of_date).filter(|miss| miss.by > 0.0);
        let lags = links.iter().map(of_lag).filter(|miss| miss.by > LAG_TOLERANCE);
        dates.chain(lags).max_by(|one, other| one.by.total_cmp(&other.by))
    }
}

impl Promise {
    /// `deadline`, `picked deadline`, `due date`, `maximum lag` or `minimum lag`.
    pub fn kind(self, problem: &Problem) -> &'static str {
        match self {
            Self::Lag(link) if link.is_maximum => "maximum lag",
            Self::Lag(_) => "minimum lag",
            Self::Date(task) if problem.has_picked_deadline(task) => "picked deadline",
            Self::Date(task) if is_due_date(problem, task) => "due date",
            Self::Date(_) => "deadline",
        }
    }

    /// The task that has the date, or the two that the lag ties, in the order in which the problem states them.
    pub fn tasks(self) -> Vec<TaskId> {
        match self {
            Self::Date(task) => vec![task],
            Self::Lag(link) if link.is_maximum => vec![link.to, link.from],
            Self::Lag(link) => vec![link.from, link.to],
        }
    }

    /// Whether it is the date of a part of a job, and earlier than that of the rest.
    pub fn is_milestone(self, problem: &Problem) -> bool {
        let Self::Date(task) = self else { return false };
        let others = problem.tasks[task].job.iter().flat_map(|&job| &problem.jobs[job].tasks);
        others.map(|&other| problem.tasks[other].promise()).any(|date| date > problem.tasks[task].promise())
    }

    /// As the object of a sentence about its job: "its deadline, Tue 14:00", or "the due date of `gate`, Mon 08:00".
    pub fn text(self, problem: &Problem) -> String {
        let (kind, scale) = (self.kind(problem), &problem.timescale);
        match self {
            Self::Date(task) => {
                let date = scale.show_moment(problem.tasks[task].promise());
                if self.is_milestone(problem) {
                    format!("the {kind} of `{}`, {date}", problem.short_name(task))
                } else {
                    format!("its {kind}, {date}")
                }
            }
            Self::Lag(link) => {
                let is_within_job = problem.tasks[link.from].job == problem.tasks[link.to].job;
                let point = |task: TaskId, anchor: Anchor| {
                    let side = if anchor == Anchor::End { "end" } else { "start" };
                    let name = if is_within_job {
                        problem.short_name(task).to_owned()
                    } else {
                        problem.task_name(task)
                    };
                    format!("the {side} of `{name}`")
                };
                let (from, to) = (point(link.from, link.from_anchor), point(link.to, link.to_anchor));
                let (from, to, lag) =
                    if link.is_maximum { (to, from, -link.lag) } else { (from, to, link.lag) };
                format!("the {kind} of {} from {from} to {to}", scale.show_span(lag))
            }
        }
    }
}

/// Finished work keeps either kind of date as a due date, so there the document decides.
fn is_due_date(problem: &Problem, task: TaskId) -> bool {
    let dated = &problem.tasks[task];
    if problem.is_finished(task) {
        let job = dated.job.and_then(|job| problem.spec.jobs.get(&problem.jobs[job].id));
        return problem.spec.deadline.is_none() && job.is_none_or(|job| job.deadline.is_none());
    }
    dated.due < dated.deadline || dated.due == dated.deadline && problem.spec.deadline_picked
}

impl Miss {
    /// As the rest of a sentence about its job: "misses its deadline, Tue 14:00, by 2h".
    pub fn text(&self, problem: &Problem) -> String {
        let (what, by) = (self.promise.text(problem), problem.timescale.show_span(self.by));
        match self.promise {
            Promise::Date(_) => format!("misses {what}, by {by}"),
            Promise::Lag(_) => format!("breaks {what}, by {by}"),
        }
    }
}
