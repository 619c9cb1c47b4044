//! What an event is checked against, and the change that it asks for if it is accepted.

use elbowroom_model::spec::Scalar;
use elbowroom_model::{JobId, TaskId};

use super::event::{Name, Names, Report};
use super::history::{Documents, History, Inverse};
use crate::forecast::LivePlan;
use crate::state::{DayState, Fact, Order, Status};

/// What an event asks for.
pub enum Change {
    /// New facts that leave the arcs as they are.
    Facts(Vec<(TaskId, Fact)>),
    /// A start that the order allows.
    Start {
        task: TaskId,
        at: f64,
    },
    Draft(Box<Draft>),
}

/// New facts, and an order that has yet to be fitted to them.
pub struct Draft {
    pub day: DayState,
    pub order: Order,
    pub fitting: Fitting,
    pub documents: Option<Documents>,
}

/// How the order is to be fitted.
pub enum Fitting {
    /// Keep the order, as far as it can be kept.
    Keep,
    /// Give a task its units ahead of all others. It is waiting in the draft, and then starts.
    Lead { task: TaskId, at: f64, names: Names },
    /// Find a place for the tasks that the list lacks.
    Insert,
    /// Let a task start at its pin.
    Pin(TaskId),
}

/// A change, and how to take it back.
pub type Prepared = Result<(Change, Option<Inverse>), String>;

/// The state that an event finds.
#[derive(Clone, Copy)]
pub struct EventContext<'a> {
    /// The event's number, from 0.
    pub serial: u64,
    /// Whether waiting tasks may be reordered.
    pub repairs: bool,
    pub documents: &'a Documents,
    pub history: &'a History,
    pub day: &'a DayState,
    pub live: &'a LivePlan,
    /// The event's own time, which a late report may have before `now`.
    pub at: f64,
    pub now: f64,
    /// In a replay: whether the event was found to change the order. It is then not judged again.
    pub recorded: Option<bool>,
}

impl<'a> EventContext<'a> {
    pub fn prepare(self, report: &Report) -> Prepared {
        let is_fact = matches!(
            report,
            Report::Started { .. } | Report::Finished { .. } | Report::Suspend { .. } | Report::Resume { .. }
        );
        if self.at < self.now && !is_fact {
            let [at, now] = [self.at, self.now].map(|time| self.day.catalog.when(time));
            return Err(format!("`at` is {at}, but it is already {now}; time cannot go back"));
        }
        match report {
            Report::Tick {} => Ok((Change::Facts(Vec::new()), None)),
            Report::Started { task, happened, by, using } => {
                let names = Names { by: by.clone(), using: using.clone() };
                self.started(self.task(task)?, self.happened(happened)?, names)
            }
            Report::Expect { task, end, remaining, more } => {
                self.expect(self.task(task)?, end, remaining, more)
            }
            Report::Finished { task, happened } => self.finished(self.task(task)?, self.happened(happened)?),
            Report::Suspend { task, until, happened } => {
                self.suspend(self.task(task)?, self.happened(happened)?, until)
            }
            Report::Resume { task, happened, .. } => self.resume(self.task(task)?, self.happened(happened)?),
            Report::Hold { task, job, until } => {
                self.hold(self.waiting(task, job)?, self.moment("until", until)?)
            }
            Report::Cancel { task, job } => self.cancel(self.waiting(task, job)?),
            Report::Pin { task, start } => self.pin(self.task(task)?, self.moment("start", start)?),
            Report::Unpin { task } => self.unpin(self.task(task)?),
            Report::Outage { resource, person, unit, units, until } => {
                self.outage(one_of(["resource", "person"], resource, person)?, unit.as_deref(), *units, until)
            }
            Report::Restore { resource, person, unit } => {
                self.restore(one_of(["resource", "person"], resource, person)?, unit.as_deref())
            }
            Report::Undo { task, of } => self.undo(task.as_deref(), of.as_ref()),
            Report::Replan { start, .. } => self.replan(start.as_deref().ok_or("`plan` has not been read")?),
            amendment => self.amend(amendment),
        }
    }

    /// For a report that work starts or resumes: which, when, and the names that it gives.
    pub fn starting(self, report: &Report) -> Result<Option<(TaskId, f64, Names)>, String> {
        let (task, happened, names) = match report {
            Report::Started { task, happened, by, using } => {
                (task, happened, Names { by: by.clone(), using: using.clone() })
            }
            Report::Resume { task, happened, by } => {
                (task, happened, Names { by: by.clone(), ..Names::default() })
            }
            _ => return Ok(None),
        };
        Ok(Some((self.task(task)?, self.happened(happened)?, names)))
    }

    pub(super) fn task(self, id: &str) -> Result<TaskId, String> {
        self.day.catalog.task(id)
    }

    pub(super) fn job(self, id: &str) -> Result<JobId, String> {
        self.day.catalog.job(id)
    }

    pub(super) fn id(self, task: TaskId) -> &'a str {
        self.day.catalog.id(task)
    }

    pub(super) fn moment(self, field: &str, written: &Scalar) -> Result<f64, String> {
        self.day.problem().timescale.moment(written).map_err(|error| format!("`{field}`: {error}"))
    }

    pub(super) fn moment_or(self, field: &str, written: &Option<Scalar>, or: f64) -> Result<f64, String> {
        written.as_ref().map_or(Ok(or), |time| self.moment(field, time))
    }

    /// When a reported fact came true.
    pub(super) fn happened(self, written: &Option<Scalar>) -> Result<f64, String> {
        let time = self.moment_or("happened", written, self.at)?;
        if time > self.at {
            return Err("`happened` is after `at`; report a fact once it is one".into());
        }
        Ok(time)
    }

    pub(super) fn must_wait(self, task: TaskId) -> Result<TaskId, String> {
        match self.day.status(task) {
            Status::Waiting => Ok(task),
            status => Err(format!("`{}` is not waiting: it is {}", self.id(task), status.name())),
        }
    }

    /// One waiting task, or those of a job.
    pub(super) fn waiting(self, task: &Option<Name>, job: &Option<Name>) -> Result<Vec<TaskId>, String> {
        let name = one_of(["task", "job"], task, job)?;
        if task.is_some() {
            return Ok(vec![self.must_wait(self.task(name)?)?]);
        }
        let tasks = self.day.problem().jobs[self.job(name)?].tasks.iter().copied();
        let waiting: Vec<_> = tasks.filter(|&task| self.day.status(task) == Status::Waiting).collect();
        if waiting.is_empty() {
            return Err(format!("job `{name}` has no task that is waiting"));
        }
        Ok(waiting)
    }

    /// A copy of the present state to make changes in.
    pub(super) fn draft(self, fitting: Fitting) -> Box<Draft> {
        let day = DayState { now: self.now, ..self.day.clone() };
        // The plan's arcs may rely on a handover that is about to go.
        let order = Order { posts_stock: false, ..self.live.order.clone() };
        Box::new(Draft { day, order, fitting, documents: None })
    }
}

/// The one of two fields that an event gives.
pub(super) fn one_of<'n>(
    keys: [&str; 2],
    one: &'n Option<Name>,
    other: &'n Option<Name>,
) -> Result<&'n str, String> {
    match (one, other) {
        (Some(name), None) | (None, Some(name)) => Ok(name),
        _ => Err(format!("give either `{}` or `{}`", keys[0], keys[1])),
    }
}
