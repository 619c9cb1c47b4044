//! What an event is checked against, and the change that it asks for if it is accepted.

use std::sync::Arc;

use elbowroom_model::spec::Scalar;
use elbowroom_model::{JobId, TaskId};
use indexmap::IndexMap;

use super::event::Event;
use super::history::{History, Inverse};
use super::replan::PlanChange;
use super::report::{Name, Names, Report};
use super::rules::Leeway;
use crate::document::Documents;
use crate::forecast::LivePlan;
use crate::record::{Ledger, Traces};
use crate::refusal::{Code, Refusal};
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

/// New facts, and an order that has yet to be fitted to them. What is `None` stays as it is.
pub struct Draft {
    pub day: DayState,
    pub order: Order,
    pub fitting: Fitting,
    pub documents: Option<Documents>,
    pub traces: Option<Traces>,
    pub ledger: Option<Arc<Ledger>>,
    pub plan_change: Option<Arc<PlanChange>>,
    /// Whether one unit has come back from an outage that goes on for others.
    pub splits_outage: bool,
    pub remarks: Remarks,
}

/// What the answer says of the event itself.
#[derive(Debug, Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    pub affected: Vec<String>,
    pub dropped: Vec<String>,
    pub visits: IndexMap<String, String>,
    /// The optional tasks that dispatch has dropped, and those that it has taken up.
    pub left_out: Vec<String>,
    pub taken_up: Vec<String>,
}

/// How the order is to be fitted.
pub enum Fitting {
    /// Keep the order, as far as it can be kept.
    Keep,
    /// The same, where a link may be new and run against it.
    Relink,
    /// Give a task its units ahead of all others. It is waiting in the draft, and then starts.
    Lead { task: TaskId, at: f64, names: Names, leeway: Leeway },
    /// The same for the groups around a task that has finished with no report of its start.
    Open { groups: Vec<TaskId>, start: f64, end: f64 },
    /// Find a place for the tasks that the list lacks.
    Insert,
    /// Let a task start at its pin.
    Pin(TaskId),
}

impl Draft {
    pub fn new(day: DayState, order: Order, fitting: Fitting) -> Box<Self> {
        let remarks = Remarks::default();
        Box::new(Self {
            day,
            order,
            fitting,
            documents: None,
            traces: None,
            ledger: None,
            plan_change: None,
            splits_outage: false,
            remarks,
        })
    }
}

/// A change, and how to take it back.
pub type Prepared = Result<(Change, Option<Inverse>), Refusal>;

/// In a replay, what was found when the event first came. It is not judged again.
#[derive(Clone, Copy)]
pub struct Recorded<'a> {
    pub changes_order: bool,
    pub assumed_start: Option<f64>,
    pub plan_change: Option<&'a Arc<PlanChange>>,
    pub splits_outage: bool,
}

/// The state that an event finds.
#[derive(Clone, Copy)]
pub struct EventContext<'a> {
    /// The event's number, from 0.
    pub serial: u64,
    /// Whether waiting tasks may be reordered.
    pub repairs: bool,
    pub documents: &'a Documents,
    pub history: &'a History,
    pub traces: &'a Traces,
    pub ledger: &'a Arc<Ledger>,
    pub day: &'a DayState,
    pub live: &'a LivePlan,
    /// The event's own time, which a late report may have before `now`.
    pub at: f64,
    pub now: f64,
    /// By how much the sender's clock may be wrong.
    pub skew: f64,
    /// Which rules a start may break.
    pub leeway: Leeway,
    pub recorded: Option<Recorded<'a>>,
}

impl<'a> EventContext<'a> {
    pub fn prepare(self, event: &Event) -> Prepared {
        let report = &event.report;
        if self.at < self.now && report.happened().is_none() && !report.rewinds() {
            return Err(self.time_in_past());
        }
        match report {
            Report::Tick { rewind: true } if self.at < self.now => self.rewind(),
            Report::Tick { .. } => Ok((Change::Facts(Vec::new()), None)),
            Report::Started { task, happened, by, using } => {
                let names = Names { by: by.clone(), using: using.clone() };
                self.started(self.task(task)?, self.happened(happened)?, names)
            }
            Report::Expect { task, end, remaining, more } => {
                self.expect(self.task(task)?, end, remaining, more)
            }
            Report::Finished { task, happened, .. } => {
                self.finished(self.task(task)?, self.happened(happened)?)
            }
            Report::Suspend { task, until, happened } => {
                self.suspend(self.task(task)?, self.happened(happened)?, until)
            }
            Report::Resume { task, happened, .. } => self.resume(self.task(task)?, self.happened(happened)?),
            Report::Move { task, job, using } => self.move_work(one_of(["task", "job"], task, job)?, using),
            Report::Hold { task, job, until } => {
                self.hold(self.having(Status::Waiting, |_| false, task, job)?, self.moment("until", until)?)
            }
            Report::Cancel { task, job } => {
                self.cancel(self.having(Status::Waiting, |task| self.may_be_taken_up(task), task, job)?)
            }
            Report::Pin { task, start } => self.pin(self.task(task)?, self.moment("start", start)?),
            Report::Unpin { task } => self.unpin(self.task(task)?),
            Report::Outage(outage) => self.outage(outage),
            Report::Restore {
                resource: None, person: None, unit: None, outage: None, date: Some(_), ..
            } => self.amend(report),
            Report::Restore {
                resource: None,
                person: None,
                unit: None,
                outage: None,
                task,
                job,
                date: None,
            } if task.is_some() || job.is_some() => {
                self.bring_back(self.having(Status::Cancelled, |_| false, task, job)?)
            }
            Report::Restore { resource, person, unit, outage, task: None, job: None, date: None } => {
                self.restore(one_of(["resource", "person"], resource, person)?, unit.as_deref(), *outage)
            }
            Report::Restore { .. } => {
                Err(Code::InvalidEvent.because("give one `resource`, `person`, `task` or `job`"))
            }
            Report::Undo(undo) => self.undo(undo),
            Report::Replan { .. } | Report::Merge { .. } => self.replan(event),
            amendment => self.amend(amendment),
        }
    }

    pub fn time_in_past(self) -> Refusal {
        let [at, now] = [self.at, self.now].map(|time| self.day.catalog.when(time));
        let fix = match self.skew > 0.0 {
            true => "leave `at` out for the present, and give an outage's true beginning as `from`",
            false => "if the later time is a mistake, send a `tick` or an `undo` with `rewind`",
        };
        Code::TimeInPast.because(format!("`at` is {at}, but it is already {now}; time cannot go back; {fix}"))
    }

    /// For a report that work starts or resumes: which, when, and the names that it gives.
    pub fn starting(self, report: &Report) -> Result<Option<(TaskId, f64, Names)>, Refusal> {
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

    pub fn task(self, id: &str) -> Result<TaskId, Refusal> {
        self.day.catalog.task(id).map_err(|text| self.unknown(id, text))
    }

    pub fn job(self, id: &str) -> Result<JobId, Refusal> {
        self.day.catalog.job(id).map_err(|text| self.unknown(id, text))
    }

    /// A message about an earlier visit must not be taken for one about the present visit.
    pub(super) fn unknown(self, id: &str, text: String) -> Refusal {
        let mut jobs = id.match_indices('.').map(|(dot, _)| &id[..dot]).chain([id]);
        let is_recorded = |job: &&str| self.ledger.has(job) && self.day.catalog.find_job(job).is_none();
        let Some(job) = jobs.find(is_recorded) else { return Code::UnknownName.because(text) };
        let present = self.ledger.latest_visit(job, self.day.problem());
        let present = present.map(|visit| format!("; its present visit is `{visit}`")).unwrap_or_default();
        Code::InRecord.because(format!("job `{job}` has finished, and is in the record{present}"))
    }

    pub(super) fn id(self, task: TaskId) -> &'a str {
        self.day.catalog.id(task)
    }

    pub(super) fn moment(self, field: &str, written: &Scalar) -> Result<f64, Refusal> {
        let time = self.day.problem().timescale.moment(written);
        time.map_err(|error| Code::InvalidEvent.because(format!("`{field}`: {error}")))
    }

    pub(super) fn moment_or(self, field: &str, written: &Option<Scalar>, or: f64) -> Result<f64, Refusal> {
        written.as_ref().map_or(Ok(or), |time| self.moment(field, time))
    }

    /// When a reported fact came true.
    pub fn happened(self, written: &Option<Scalar>) -> Result<f64, Refusal> {
        let time = self.moment_or("happened", written, self.at)?;
        if time > self.at + self.skew && self.recorded.is_none() {
            return Err(Code::TimeAhead.because("`happened` is after `at`; report a fact once it is one"));
        }
        Ok(time.min(self.at))
    }

    pub(super) fn wrong_status(self, task: TaskId, wanted: &str) -> Refusal {
        let status = self.day.status(task).name();
        Code::WrongStatus.because(format!("`{}` is not {wanted}: it is {status}", self.id(task)))
    }

    pub(super) fn must_be(self, status: Status, task: TaskId) -> Result<TaskId, Refusal> {
        if self.day.status(task) == status { Ok(task) } else { Err(self.wrong_status(task, status.name())) }
    }

    /// One task with this status, or those of a job or a split task that have it. A task that `will_do` needs no such status.
    fn having(
        self,
        status: Status,
        will_do: impl Fn(TaskId) -> bool,
        task: &Option<Name>,
        job: &Option<Name>,
    ) -> Result<Vec<TaskId>, Refusal> {
        let (name, problem) = (one_of(["task", "job"], task, job)?, self.day.problem());
        let fits = |&task: &TaskId| self.day.status(task) == status || will_do(task);
        let tasks = match (task, self.day.catalog.parts_of(name)) {
            (Some(_), parts) if parts.is_empty() => {
                let task = self.task(name)?;
                return if fits(&task) {
                    Ok(vec![task])
                } else {
                    Err(self.wrong_status(task, status.name()))
                };
            }
            (Some(_), parts) => parts,
            (None, _) => problem.jobs[self.job(name)?].tasks.clone(),
        };
        let found: Vec<_> = tasks.into_iter().filter(fits).collect();
        if found.is_empty() {
            let whole = if task.is_some() {
                format!("`{name}` has no part")
            } else {
                format!("job `{name}` has no task")
            };
            return Err(Code::WrongStatus.because(format!("{whole} that is {}", status.name())));
        }
        Ok(found)
    }

    /// A copy of the present state to make changes in.
    pub(super) fn draft(self, fitting: Fitting) -> Box<Draft> {
        let day = DayState { now: self.now, ..self.day.clone() };
        // The plan's arcs may rely on a handover that is about to go.
        Draft::new(day, Order { posts_stock: false, ..self.live.order.clone() }, fitting)
    }
}

/// The one of two fields that an event gives.
pub(super) fn one_of<'n>(
    keys: [&str; 2],
    one: &'n Option<Name>,
    other: &'n Option<Name>,
) -> Result<&'n str, Refusal> {
    match (one, other) {
        (Some(name), None) | (None, Some(name)) => Ok(name),
        _ => Err(Code::InvalidEvent.because(format!("give either `{}` or `{}`", keys[0], keys[1]))),
    }
}
