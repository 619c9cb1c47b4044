//! The whole state, for a client that has just connected.

use elbowroom_model::{Job, JobId, NEVER, REAL_NEVER, Role, TaskId, Unit, check};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::fields::{Answer, Assignment, plain, plain_or_null, plain_pair};
use crate::dispatcher::Dispatcher;
use crate::rollout::ChanceEstimate;
use crate::state::{Outage, Status, Taken};

/// Everything that is known of the day.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Snapshot {
    /// How many events have been applied.
    pub events: u64,
    /// The problem's name.
    pub name: Option<String>,
    /// What a tick at the present time would be told, if it changed nothing.
    #[serde(flatten)]
    pub standing: Answer,
    /// All tasks, in the problem's order.
    pub tasks: Vec<TaskState>,
    /// All jobs, in the problem's order.
    pub jobs: Vec<JobState>,
    /// The outages that last until after the present.
    pub outages: Vec<OutageState>,
    /// The user's own data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<Value>,
}

/// What has happened to a task, or is forecast to.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct TaskState {
    /// Its full id.
    pub id: String,
    /// Its longer name, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Its job.
    pub job: String,
    /// `waiting`, `running`, `suspended`, `finished` or `cancelled`.
    #[schemars(with = "String")]
    pub status: &'static str,
    /// Whether it is cancelled only as optional work, or as an alternative, that is not done.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub left_out: bool,
    /// Real, or else forecast; `None` while it waits for an outage that has no end.
    #[serde(serialize_with = "plain_or_null")]
    pub start: Option<f64>,
    /// Real, or else forecast.
    #[serde(serialize_with = "plain_or_null")]
    pub end: Option<f64>,
    /// For a waiting task, the last start that keeps every deadline in the present order.
    #[serde(serialize_with = "plain_or_null")]
    pub latest: Option<f64>,
    /// For a waiting task, its window.
    #[serde(serialize_with = "plain_pair")]
    pub window: Option<[f64; 2]>,
    /// For a waiting task, where the problem has dates: the time by which its crew must start it. That is a whole
    /// minute at which they are on duty, or else `start`. Unlike the window, it allows for later waits for people.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "plain_or_null")]
    pub start_by: Option<f64>,
    /// `start_by` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_by_at: Option<String>,
    /// `start` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_at: Option<String>,
    /// `end` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_at: Option<String>,
    /// For a finished task, the working time that it took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worked: Option<f64>,
    /// The start that an event has pinned it to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pin: Option<f64>,
    /// Whether it is running, but waits for people.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub paused: bool,
    /// Who does it and where: at its start or, while it runs, now.
    pub assigned: Vec<Assignment>,
    /// For a waiting task, until when an event holds it back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held_until: Option<f64>,
    /// The user's own data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<Value>,
}

/// How a job stands.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct JobState {
    /// Its id.
    pub id: String,
    /// Its longer name, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether all its tasks are finished or cancelled.
    pub finished: bool,
    /// Real, or else forecast.
    #[serde(serialize_with = "plain_or_null")]
    pub finish: Option<f64>,
    /// The last end that it has promised.
    #[serde(serialize_with = "plain_or_null")]
    pub deadline: Option<f64>,
    /// Whether that deadline was picked, because the job has no date of its own.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub deadline_picked: bool,
    /// The date or lag that it misses by most, in fact or by the forecast, in words that follow its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missed: Option<String>,
    /// The room left before its tightest promise; negative if it is late.
    #[serde(serialize_with = "plain_or_null")]
    pub slack: Option<f64>,
    /// `finish` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finish_at: Option<String>,
    /// `deadline` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline_at: Option<String>,
    /// What it holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<Assignment>,
    /// The user's own data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<Value>,
}

/// One job, with its tasks.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct JobDetails {
    /// How it stands.
    #[serde(flatten)]
    pub job: JobState,
    /// Its chance of being on time, if the state's `chances` have one.
    pub on_time: Option<f64>,
    /// Whether that is below the threshold.
    pub at_risk: bool,
    /// Its tasks that may start now.
    pub ready: Vec<String>,
    /// All its tasks, in the problem's order.
    pub tasks: Vec<TaskState>,
}

impl Snapshot {
    /// The part that is about one job.
    pub fn job(&self, id: &str) -> Option<JobDetails> {
        let tasks: Vec<_> = self.tasks.iter().filter(|task| task.job == id).cloned().collect();
        Some(JobDetails {
            job: self.jobs.iter().find(|job| job.id == id)?.clone(),
            on_time: self
                .standing
                .chances
                .iter()
                .find(|chance| chance.job == id)
                .map(|chance| chance.on_time),
            at_risk: self.standing.at_risk.iter().any(|job| job == id),
            ready: self
                .standing
                .ready
                .iter()
                .filter(|&ready| tasks.iter().any(|task| task.id == *ready))
                .cloned()
                .collect(),
            tasks,
        })
    }
}

/// Units that are out of use, or a person who is away.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct OutageState {
    /// That of the event which reported it, from 1. A `restore` can name it.
    pub number: u64,
    /// The resource or person, as the event named it.
    pub resource: String,
    /// The names or numbers of the units that it has taken so far.
    pub units: Vec<String>,
    /// When it began, or will begin.
    #[serde(serialize_with = "plain")]
    pub from: f64,
    /// When it ends, if that is known.
    #[serde(serialize_with = "plain_or_null")]
    pub until: Option<f64>,
    /// `until` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until_at: Option<String>,
    /// `from` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_at: Option<String>,
}

impl Dispatcher {
    /// Depends on the state alone, so it is the same after a replay.
    pub fn snapshot(&self) -> Snapshot {
        let (day, problem) = (&self.day, self.problem());
        Snapshot {
            events: self.events,
            name: problem.spec.name.clone(),
            standing: self.standing(&ChanceEstimate::of(self.sampler(), self.events)),
            tasks: self.tasks(),
            jobs: problem.jobs.ids().map(|job| self.job_state(job)).collect(),
            outages: day.outages.after(day.now).map(|outage| self.outage_state(outage)).collect(),
            meta: problem.spec.meta.clone(),
        }
    }

    /// How a job stands, and whether any of its tasks has started.
    pub fn job(&self, id: &str) -> Option<(JobState, bool)> {
        let job = self.day.catalog.find_job(id)?;
        Some((
            self.job_state(job),
            self.problem().jobs[job].tasks.iter().any(|&task| self.day.has_started(task)),
        ))
    }

    pub fn tasks(&self) -> Vec<TaskState> {
        let start_by = self.live.view(&self.day).start_by();
        self.problem().work().map(|task| self.task_state(task, start_by[task])).collect()
    }

    fn task_state(&self, task: TaskId, start_by: Option<f64>) -> TaskState {
        let (day, problem) = (&self.day, self.problem());
        let (times, status, label) =
            (&self.live.forecast.times[task], day.status(task), &problem.labels[task]);
        let waiting = (status == Status::Waiting).then(|| self.moved(task));
        let start = label.started.map_or(times.start, |started| started as f64);
        TaskState {
            id: day.catalog.id(task).to_owned(),
            name: label.name.clone(),
            job: problem.tasks[task].job.map(|job| problem.jobs[job].id.clone()).unwrap_or_default(),
            status: status.name(),
            left_out: label.is_left_out,
            start: day.number(start).filter(|_| status != Status::Cancelled),
            end: day.number(times.end).filter(|_| status != Status::Cancelled),
            latest: waiting.as_ref().and_then(|moved| moved.latest),
            window: waiting.and_then(|moved| moved.window),
            start_by: start_by.and_then(|time| day.number(time)),
            start_by_at: start_by.and_then(|time| day.date(time)),
            start_at: day.date(start),
            end_at: day.date(times.end),
            worked: match status {
                Status::Done { worked, .. } if label.started.is_none() => day.number(worked),
                _ => None,
            },
            pin: day.facts[task].pin.and_then(|pin| day.number(pin)),
            paused: status.is_running() && day.is_paused(task),
            assigned: if status == Status::Cancelled { Vec::new() } else { self.assignments(task) },
            held_until: Some(day.facts[task].held_until)
                .filter(|&until| status == Status::Waiting && until > day.now)
                .and_then(|until| day.number(until)),
            meta: label.meta.as_deref().cloned(),
        }
    }

    fn job_state(&self, job: JobId) -> JobState {
        let (day, problem, forecast) = (&self.day, self.problem(), &self.live.forecast);
        let Job { id, tasks, .. } = &problem.jobs[job];
        let finish = tasks.iter().map(|&task| forecast.times[task].end).fold(-REAL_NEVER, f64::max);
        let deadline = tasks.iter().map(|&task| problem.tasks[task].promise()).max().unwrap_or(NEVER) as f64;
        let opens =
            day.catalog.find(id).filter(|&marker| matches!(problem.tasks[marker].role, Role::Opens { .. }));
        JobState {
            id: id.clone(),
            name: problem.spec.jobs.get(id).and_then(|job| job.name.clone()),
            finished: tasks.iter().all(|&task| day.status(task).is_over()),
            finish: day.number(finish),
            deadline: day.number(deadline),
            deadline_picked: problem.has_only_picked_deadline(job),
            missed: self.live.view(day).missed(job),
            slack: day.number(-forecast.lateness(day, job)),
            finish_at: day.date(finish),
            deadline_at: day.date(deadline),
            holds: opens.map(|marker| self.assignments(marker)).unwrap_or_default(),
            meta: problem.spec.jobs.get(id).and_then(|job| job.meta.clone()),
        }
    }

    /// As an event's `unit` gives it.
    pub(super) fn unit_name(&self, unit: Unit) -> String {
        let problem = self.problem();
        match (unit.own_name(problem), unit.number(problem)) {
            (Some(name), _) => name.to_owned(),
            (_, Some(number)) => number.to_string(),
            _ => check::pool_name(problem, unit.pool),
        }
    }

    fn outage_state(&self, outage: &Outage) -> OutageState {
        let (day, problem) = (&self.day, self.problem());
        let name = |&unit: &Unit| self.unit_name(unit);
        OutageState {
            number: outage.serial + 1,
            resource: outage.subject.clone(),
            units: match &outage.taken {
                Taken::Units { units, pending } => units[..units.len() - pending].iter().map(name).collect(),
                Taken::Person(person) => vec![problem.people[*person].name.clone()],
            },
            from: problem.timescale.number(outage.from),
            until: day.number(outage.until),
            until_at: day.date(outage.until),
            from_at: day.date(outage.from),
        }
    }
}
