//! Inherited dates. A task has the strictest of its own, its groups', its job's and the problem's.
//!
//! To give one job or task a looser date, each stricter date around it is moved down to all that lie directly
//! within. Every other task then has the date that it had.

use elbowroom_execute::EPSILON;
use elbowroom_model::spec::{BARE_JOB, Job, Map, Scalar, Task};
use elbowroom_model::{Spec, Timescale};
use serde::{Deserialize, Serialize};

use super::outline::{expand_routine, member_ids};
use super::timescale;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateKind {
    Release,
    Deadline,
    Due,
}

/// A date that holds for a job or task whatever those around it say.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwnDate {
    pub id: String,
    pub kind: DateKind,
    pub date: Option<Scalar>,
}

impl DateKind {
    pub const ALL: [Self; 3] = [Self::Release, Self::Deadline, Self::Due];

    pub fn key(self) -> &'static str {
        match self {
            Self::Release => "release",
            Self::Deadline => "deadline",
            Self::Due => "due",
        }
    }

    pub(super) fn of_problem(self, spec: &mut Spec) -> Option<&mut Option<Scalar>> {
        match self {
            Self::Release => None,
            Self::Deadline => Some(&mut spec.deadline),
            Self::Due => Some(&mut spec.due),
        }
    }

    pub(super) fn of_job(self, job: &mut Job) -> &mut Option<Scalar> {
        match self {
            Self::Release => &mut job.release,
            Self::Deadline => &mut job.deadline,
            Self::Due => &mut job.due,
        }
    }

    /// As the task or its routine states it.
    pub(super) fn stated(self, spec: &Spec, task: &str) -> Option<Scalar> {
        spec.stated(task, |task| match self {
            Self::Release => &task.release,
            Self::Deadline => &task.deadline,
            Self::Due => &task.due,
        })
        .cloned()
    }

    pub(super) fn of_task(self, task: &mut Task) -> &mut Option<Scalar> {
        match self {
            Self::Release => &mut task.release,
            Self::Deadline => &mut task.deadline,
            Self::Due => &mut task.due,
        }
    }
}

/// Compares and moves the dates of one kind.
pub(super) struct Dates<'a> {
    pub scale: &'a Timescale,
    pub kind: DateKind,
}

impl Dates<'_> {
    fn is_stricter(&self, one: &Option<Scalar>, other: &Option<Scalar>) -> Result<bool, String> {
        let looseness = |date: &Option<Scalar>| match (date, self.kind) {
            (None, _) => Ok(f64::INFINITY),
            (Some(date), DateKind::Release) => self.scale.moment(date).map(|time| -time),
            (Some(date), _) => self.scale.end_moment(date),
        };
        Ok(looseness(one)? < looseness(other)?)
    }

    fn limit(&self, own: &mut Option<Scalar>, limit: &Option<Scalar>) -> Result<(), String> {
        if self.is_stricter(limit, own)? {
            own.clone_from(limit);
        }
        Ok(())
    }

    fn limit_all(&self, tasks: &mut Map<Task>, limit: &Option<Scalar>) -> Result<(), String> {
        tasks.values_mut().try_for_each(|task| self.limit(self.kind.of_task(task), limit))
    }

    /// Moves the problem's date down to its jobs, and returns it for the top-level tasks.
    pub fn share_with_jobs(&self, spec: &mut Spec) -> Result<Option<Scalar>, String> {
        let limit = self.kind.of_problem(spec).and_then(Option::take);
        for job in spec.jobs.values_mut().filter(|_| limit.is_some()) {
            if self.is_stricter(&limit, self.kind.of_job(job))? {
                fix_departure(job);
                self.kind.of_job(job).clone_from(&limit);
            }
        }
        Ok(limit)
    }

    /// Moves the problem's date down to its jobs and top-level tasks.
    pub fn share_out(&self, spec: &mut Spec) -> Result<(), String> {
        let limit = self.share_with_jobs(spec)?;
        self.limit_all(&mut spec.tasks, &limit)
    }

    fn set_for_bare_job(&self, spec: &mut Spec, date: &Option<Scalar>) -> Result<(), String> {
        self.share_with_jobs(spec)?;
        self.limit_all(&mut spec.tasks, date)
    }

    fn set(&self, spec: &mut Spec, id: &str, date: &Option<Scalar>) -> Result<(), String> {
        if id == BARE_JOB && !spec.jobs.contains_key(id) && spec.tasks.find(id).is_none() {
            return self.set_for_bare_job(spec, date);
        }
        if let Some(limit) = self.kind.of_problem(spec)
            && self.is_stricter(limit, date)?
        {
            self.share_out(spec)?;
        }
        if let Some(job) = spec.jobs.get_mut(id) {
            self.kind.of_job(job).clone_from(date);
            return Ok(());
        }
        let Some((job, name)) = spec.job_and_name(id) else {
            return self.set_within(&mut spec.tasks, id, date);
        };
        let is_limited = self.is_stricter(self.kind.of_job(&mut spec.jobs[job]), date)?;
        let is_in_group = |tasks: &Map<Task>| tasks.trail(name).is_some_and(|trail| trail.len() > 1);
        if is_limited || spec.routine_of(job).is_some_and(is_in_group) {
            expand_routine(spec, job)?;
        }
        let job = &mut spec.jobs[job];
        if is_limited {
            fix_departure(job);
            let limit = self.kind.of_job(job).take();
            self.limit_all(&mut job.tasks, &limit)?;
        }
        self.set_within(&mut job.tasks, name, date)
    }

    fn set_within(&self, mut tasks: &mut Map<Task>, name: &str, date: &Option<Scalar>) -> Result<(), String> {
        for step in tasks.trail(name).unwrap_or_default() {
            let task = &mut tasks[&step];
            if step == name {
                self.kind.of_task(task).clone_from(date);
                break;
            }
            let is_limited = self.is_stricter(self.kind.of_task(task), date)?;
            let limit = self.kind.of_task(task).take_if(|_| is_limited);
            tasks = task.tasks.get_or_insert_default();
            self.limit_all(tasks, &limit)?;
        }
        Ok(())
    }
}

/// Spells out `hold_until: deadline`, before the job's dates are moved.
fn fix_departure(job: &mut Job) {
    if matches!(&job.hold_until, Some(Scalar::Text(word)) if word.eq_ignore_ascii_case("deadline")) {
        job.hold_until = job.deadline.clone().or(job.due.clone());
    }
}

/// Writes the dates into a document, so that inheritance no longer changes them.
pub(super) fn apply_own_dates(spec: &mut Spec, own_dates: &[OwnDate]) -> Result<(), String> {
    let scale = timescale(spec)?;
    let depth = |own: &&OwnDate| {
        let trail = match spec.job_and_name(&own.id) {
            Some((job, name)) => {
                spec.routine_of(job).and_then(|tasks| tasks.trail(name)).or(spec.jobs[job].tasks.trail(name))
            }
            None => spec.tasks.trail(&own.id),
        };
        trail.map_or(0, |trail| trail.len())
    };
    // Outermost first, since setting a date may move one that is around it.
    let mut own_dates: Vec<_> = own_dates.iter().collect();
    own_dates.sort_by_cached_key(|own| (own.id != BARE_JOB, depth(own)));
    own_dates
        .into_iter()
        .try_for_each(|own| Dates { scale: &scale, kind: own.kind }.set(spec, &own.id, &own.date))
}

/// Makes due dates of the deadlines in a job that would be missed. `end` says when the job, or a task or group with
/// that full id, ends. Returns whether there were any.
pub fn soften_deadlines(spec: &mut Spec, job: &str, end: &dyn Fn(&str) -> f64) -> Result<bool, String> {
    let scale = &timescale(spec)?;
    let is_missed = |deadline: Option<&Scalar>, id: &str| {
        deadline.is_some_and(|deadline| {
            scale.end_moment(deadline).is_ok_and(|deadline| end(id) > deadline + EPSILON)
        })
    };
    if is_missed(spec.deadline.as_ref(), job) {
        Dates { scale, kind: DateKind::Deadline }.share_out(spec)?;
    }
    let mut missed = member_ids(spec, job);
    missed.retain(|id| is_missed(spec.stated(id, |task| &task.deadline), id));
    if !missed.is_empty() {
        expand_routine(spec, job)?;
    }
    let due = Dates { scale, kind: DateKind::Due };
    for id in &missed {
        if let Some(task) = spec.task_mut(id) {
            due.limit(&mut task.due, &task.deadline.take())?;
        }
    }
    let Some(own) = spec.jobs.get_mut(job).filter(|own| is_missed(own.deadline.as_ref(), job)) else {
        return Ok(!missed.is_empty());
    };
    fix_departure(own);
    due.limit(&mut own.due, &own.deadline.take())?;
    Ok(true)
}
