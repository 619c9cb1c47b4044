//! Why a job is late in a run: delay analysis by the collapsed as-built method.
//!
//! A run is `observed`, to see what each waiting task lacks. The `losses` of time along the job's critical path are the
//! candidates. The job's own tasks are then timed again without each candidate in turn, with all other waits as long
//! as they were. A cause thus answers for what follows from it: an overrun that pushes a weld into a night without
//! welders is charged with that night too.
//!
//! Invariant: the shares of one late run add up to 1.

mod account;
mod availability;
mod losses;
mod observed;

use elbowroom_model::{
    CalendarId, IdVec, JobId, LAG_TOLERANCE, Link, Promise, ResourceId, StockId, TaskId, ZoneId, tuning,
};

pub use self::account::{Account, RiskAccounts};
use self::availability::Availability;
use self::losses::{JobRun, JobTasks, Target, Without};
pub use self::observed::ObservedRun;
use crate::{EPSILON, Instance};

tuning! {
    struct CauseParams {
        /// Only so many of a run's longest losses are tried.
        candidates: usize = 12,
        /// A wait is traced through so many other jobs to what held them up.
        depth: usize = 6,
        /// That counts if it cost them this share of the wait.
        root_share: f64 = 0.5,
        /// A wait that never ends counts as so many typical durations.
        endless: f64 = 100.0,
    }
}

/// What a task can queue for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    Resource(ResourceId),
    Stock(StockId),
    Zone(ZoneId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// One of the job's tasks takes longer than stated.
    Overrun(TaskId),
    /// Other work has what it needs.
    Queue(Supply),
    /// Too few units or people are on duty, busy or not.
    OffDuty(ResourceId),
    /// A task's own calendar is closed.
    Calendar(CalendarId),
    /// A minimum lag, or a link from another job.
    Link(Link),
    /// A task waits so that a lag is sure to be kept.
    LagWait(TaskId),
    /// A task may not start as soon as the rest of its job.
    Release(TaskId),
    /// The date of a milestone, or one that the work misses with no loss at all.
    Date(TaskId),
    BrokenLag(Link),
    /// Time that was lost before the run began, by its place in the caller's list.
    Past(usize),
}

/// Time that one of the job's tasks loses.
#[derive(Clone, Copy, Debug)]
pub struct Loss {
    pub cause: Cause,
    pub task: TaskId,
    pub period: [f64; 2],
    /// Less than the period, where nobody is on duty for part of that.
    pub length: f64,
    /// The task or group that had what it waited for.
    pub behind: Option<TaskId>,
}

/// Analyses the runs of an instance, or of another with the same activities.
pub struct CauseFinder<'a> {
    jobs: IdVec<JobId, JobTasks<'a>>,
}

impl<'a> CauseFinder<'a> {
    /// The instance must state outages as such, as one does whose order is free.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let (problem, mut availability) = (instance.problem, Availability::new(instance));
        let mut members = problem.jobs.map(|_| Vec::new());
        for &task in &problem.order {
            if let Some(job) = problem.tasks[task].job {
                members[job].extend(instance.activity_of(task));
            }
        }
        Self { jobs: members.iter().map(|ids| JobTasks::new(instance, ids, &mut availability)).collect() }
    }

    /// Shares out one run in which the job with this place in the instance is late. `past` has the lengths of the losses before the run.
    pub fn charge(&self, run: &ObservedRun, job: usize, past: &[f64], accounts: &mut RiskAccounts) {
        let (executor, own) = (&run.executor, &run.executor.instance.jobs[job]);
        let timed = JobRun::new(&self.jobs[own.job], run);
        let misses_date =
            own.work.iter().map(|&id| executor.lateness_of(id)).fold(own.past_lateness, f64::max) > EPSILON;
        let broken = own.limits.iter().map(|link| (executor.excess(link), link));
        let broken = broken.filter(|&(excess, _)| excess > LAG_TOLERANCE);
        let worst_lag = broken.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, &link)| link);
        let part = if misses_date && worst_lag.is_some() { 0.5 } else { 1.0 };
        accounts.late_runs += 1;
        if let Some(link) = worst_lag {
            let (weights, _) = weigh(&timed, Target::Lag(link));
            let reason = weights.into_iter().max_by(|one, other| one.1.total_cmp(&other.1));
            accounts.add_broken_lag(link, part, reason.map(|(cause, _)| cause));
        }
        if misses_date {
            let (weights, losses) = weigh_dates(&timed, own.job, own.past_lateness, past);
            let total: f64 = weights.iter().map(|&(_, weight)| weight).sum();
            for (cause, weight) in weights.into_iter().filter(|&(_, weight)| weight > 0.0) {
                accounts.add(cause, part * weight / total, &losses, |loss| self.root(run, loss));
            }
        }
    }

    /// What held up the other job that a task queued behind, or the job that this one queued behind, and so on.
    fn root(&self, run: &ObservedRun, wait: &Loss) -> Option<Cause> {
        let (problem, mut last) = (run.executor.instance.problem, *wait);
        for _ in 0..PARAMS.depth {
            let ahead = last.behind?;
            let job = problem.tasks[ahead].job.filter(|&job| Some(job) != problem.tasks[wait.task].job)?;
            let losses = JobRun::new(&self.jobs[job], run).losses_before(problem.freed_by(ahead));
            let &(cause, length) = by_cause(&losses).first()?;
            if !matches!(cause, Cause::Queue(_)) {
                return (length >= PARAMS.root_share * wait.length).then_some(cause);
            }
            let alike = losses.into_iter().filter(|loss| loss.cause == cause);
            last = alike.max_by(|one, other| one.length.total_cmp(&other.length))?;
        }
        None
    }
}

/// The time that the job would gain without a cause, and less where that alone would leave it late.
fn weight(gain: f64, lateness: f64) -> f64 {
    gain.max(0.0) * (gain / lateness.max(EPSILON)).clamp(0.0, 1.0)
}

/// The time that each cause takes, longest first.
fn by_cause(losses: &[Loss]) -> Vec<(Cause, f64)> {
    let mut lengths: Vec<(Cause, f64)> = Vec::new();
    for loss in losses {
        match lengths.iter_mut().find(|(cause, _)| *cause == loss.cause) {
            Some((_, length)) => *length += loss.length,
            None => lengths.push((loss.cause, loss.length)),
        }
    }
    lengths.sort_by(|one, other| other.1.total_cmp(&one.1));
    lengths
}

/// Each candidate with its weight, and the losses on the critical path.
fn weigh(run: &JobRun, target: Target) -> (Vec<(Cause, f64)>, Vec<Loss>) {
    let (lateness, losses) = (run.lateness(target, Without::Nothing), run.losses(target));
    let mut lengths = by_cause(&losses);
    lengths.truncate(PARAMS.candidates);
    let weighed = |&(cause, _): &(Cause, f64)| {
        (cause, weight(lateness - run.lateness(target, Without::One(cause)), lateness))
    };
    let weights: Vec<_> = lengths.iter().map(weighed).collect();
    // Where two paths are equally late, no one cause makes a difference.
    (if weights.iter().any(|&(_, weight)| weight > EPSILON) { weights } else { lengths }, losses)
}

/// The same for the job's dates, with the past and the date itself. Some weight is above 0.
fn weigh_dates(run: &JobRun, job: JobId, past_lateness: f64, past: &[f64]) -> (Vec<(Cause, f64)>, Vec<Loss>) {
    let (problem, to_come) = (run.problem(), run.lateness(Target::Dates, Without::Nothing));
    let is_settled = past_lateness >= to_come;
    let lateness = to_come.max(past_lateness);
    let (mut weights, losses) = if is_settled { Default::default() } else { weigh(run, Target::Dates) };
    weights.extend(
        past.iter().enumerate().map(|(place, &length)| (Cause::Past(place), weight(length, lateness))),
    );
    let earliest_date =
        problem.jobs[job].tasks.iter().copied().min_by_key(|&task| problem.tasks[task].promise());
    let Some(dated) = run.latest_task().filter(|_| !is_settled).or(earliest_date) else {
        return (weights, losses);
    };
    let unavoidable = if Promise::Date(dated).is_milestone(problem) {
        lateness
    } else {
        run.lateness(Target::Dates, Without::All) - past.iter().sum::<f64>()
    };
    let is_unexplained = weights.iter().all(|&(_, weight)| weight <= 0.0);
    weights.push((Cause::Date(dated), if is_unexplained { 1.0 } else { weight(unavoidable, lateness) }));
    (weights, losses)
}
