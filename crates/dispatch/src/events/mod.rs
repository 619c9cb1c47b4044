//! What each event does to the facts. Nothing here changes the dispatcher: a refused event leaves no trace.

mod amendments;
mod carry;
mod outages;
mod progress;
mod undo;
mod wishes;

use elbowroom_model::spec::Scalar;
use elbowroom_model::{JobId, TaskId};

pub use self::amendments::Documents;
pub use self::carry::carry_bookings;
pub use self::outages::take_freed_units;
pub use self::progress::{obstacle, off_duty_until};
pub use self::undo::{History, Inverse};
use crate::Dispatcher;
use crate::event::{Name, Names, Report};
use crate::state::{Fact, Layout, Order, Status, World};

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
    pub world: World,
    pub order: Order,
    pub goal: Goal,
    pub documents: Option<Documents>,
}

pub enum Goal {
    /// Keep the order, as far as it can be kept.
    Keep,
    /// Give a task its units ahead of all others. It is waiting in the draft, and then starts.
    Lead { task: TaskId, at: f64, names: Names },
    /// Find a place for the tasks that the list lacks.
    Slot,
    /// Let a task start at its pin.
    Pin(TaskId),
}

/// A change, and how to take it back.
pub type Prepared = Result<(Change, Option<Inverse>), String>;

/// The state that an event finds.
#[derive(Clone, Copy)]
pub struct Desk<'a> {
    pub dispatcher: &'a Dispatcher,
    pub world: &'a World,
    pub layout: &'a Layout,
    /// The event's own time, which a late report may have before `now`.
    pub at: f64,
    pub now: f64,
    /// In a replay: whether the event was found to change the order. It is then not judged again.
    pub recorded: Option<bool>,
}

impl Desk<'_> {
    pub fn prepare(self, report: &Report) -> Prepared {
        let is_fact = matches!(
            report,
            Report::Started { .. } | Report::Finished { .. } | Report::Suspend { .. } | Report::Resume { .. }
        );
        if self.at < self.now && !is_fact {
            let [at, now] = [self.at, self.now].map(|time| self.world.catalog.when(time));
            return Err(format!("`at` is {at}, but it is already {now}; time cannot go back"));
        }
        match report {
            Report::Tick {} => Ok((Change::Facts(Vec::new()), None)),
            Report::Started { task, happened, by, using } => self.started(
                self.task(task)?,
                self.happened(happened)?,
                Names { by: by.clone(), using: using.clone() },
            ),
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
                self.outage(one_of(resource, "resource", person, "person")?, unit.as_deref(), *units, until)
            }
            Report::Restore { resource, person, unit } => {
                self.restore(one_of(resource, "resource", person, "person")?, unit.as_deref())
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

    fn task(self, id: &str) -> Result<TaskId, String> {
        self.world.catalog.task(id)
    }

    fn job(self, id: &str) -> Result<JobId, String> {
        self.world.catalog.job(id)
    }

    fn id(&self, task: TaskId) -> &str {
        self.world.catalog.id(task)
    }

    fn moment(self, field: &str, written: &Scalar) -> Result<f64, String> {
        self.world.problem().timescale.moment(written).map_err(|error| format!("`{field}`: {error}"))
    }

    /// When a reported fact came true.
    fn happened(self, written: &Option<Scalar>) -> Result<f64, String> {
        let time = written.as_ref().map_or(Ok(self.at), |time| self.moment("happened", time))?;
        (time <= self.at)
            .then_some(time)
            .ok_or_else(|| "`happened` is after `at`; report a fact once it is one".into())
    }

    fn must_wait(self, task: TaskId) -> Result<TaskId, String> {
        match self.world.status(task) {
            Status::Waiting => Ok(task),
            status => Err(format!("`{}` is not waiting: it is {}", self.id(task), status.name())),
        }
    }

    /// One waiting task, or those of a job.
    fn waiting(self, task: &Option<Name>, job: &Option<Name>) -> Result<Vec<TaskId>, String> {
        let name = one_of(task, "task", job, "job")?;
        if task.is_some() {
            return Ok(vec![self.must_wait(self.task(name)?)?]);
        }
        let tasks = self.world.problem().jobs[self.job(name)?].tasks.iter().copied();
        let waiting: Vec<_> = tasks.filter(|&task| self.world.status(task) == Status::Waiting).collect();
        (!waiting.is_empty())
            .then_some(waiting)
            .ok_or_else(|| format!("job `{name}` has no task that is waiting"))
    }

    /// A copy of the present state to make changes in.
    fn draft(self, goal: Goal) -> Box<Draft> {
        let world = World { now: self.now, ..self.world.clone() };
        // The plan's arcs may rely on a handover that is about to go.
        let order = Order { posts_stock: false, ..self.layout.order.clone() };
        Box::new(Draft { world, order, goal, documents: None })
    }
}

fn one_of<'n>(
    one: &'n Option<Name>,
    one_key: &str,
    other: &'n Option<Name>,
    other_key: &str,
) -> Result<&'n str, String> {
    match (one, other) {
        (Some(name), None) | (None, Some(name)) => Ok(name),
        _ => Err(format!("give either `{one_key}` or `{other_key}`")),
    }
}
