//! The state as the board's pages show it: with titles, chances beside their jobs, and sums.

use elbowroom_execute::Shop;
use elbowroom_model::{Job, Problem, Resource, TaskId};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::snapshot::{JobState, Snapshot, TaskState};
use crate::dispatcher::Dispatcher;
use crate::state::Status;

pub struct Overview {
    /// In the problem's order, as are the tasks.
    pub jobs: Vec<JobOverview>,
    pub tasks: Vec<TaskOverview>,
    pub totals: Totals,
    pub figures: Figures,
}

#[derive(Clone, Debug, Serialize)]
pub struct JobOverview {
    #[serde(flatten)]
    pub state: JobState,
    /// Whether all its tasks are.
    pub cancelled: bool,
    pub begun: bool,
    pub release: Option<f64>,
    /// The state's own chance for it, if it has one.
    pub on_time: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct TaskOverview {
    #[serde(flatten)]
    pub state: TaskState,
    pub title: String,
    pub job_title: String,
    /// As stated.
    pub duration: f64,
    /// Whether it may start now or, if it is suspended, go on.
    pub ready: bool,
    /// Those that it needs people for.
    pub skills: Vec<String>,
    #[serde(skip)]
    pub(super) task: TaskId,
}

/// What is cancelled is not counted.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Totals {
    jobs: usize,
    finished_jobs: usize,
    finished_on_time: usize,
    tasks: usize,
    finished_tasks: usize,
}

/// Of the unfinished jobs.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Figures {
    pub jobs: usize,
    /// By the forecast, and by how much in all. One that waits for an outage with no end adds nothing to that.
    pub late: usize,
    pub late_by: f64,
    /// A job counts by its chance, or by the forecast if it has none.
    pub expected_late: f64,
}

impl JobOverview {
    pub fn title(&self) -> &str {
        self.state.name.as_ref().unwrap_or(&self.state.id)
    }

    pub fn is_late(&self) -> bool {
        let JobState { finish, slack, missed, .. } = &self.state;
        !self.cancelled && (finish.is_none() || slack.is_some_and(|slack| slack < 0.0) || missed.is_some())
    }

    /// Its chance of being late.
    pub fn risk(&self) -> f64 {
        self.on_time.map_or(f64::from(self.is_late()), |chance| 1.0 - chance)
    }

    pub fn late_by(&self) -> f64 {
        self.state
            .slack
            .filter(|_| self.state.finish.is_some() && !self.cancelled)
            .map_or(0.0, |slack| (-slack).max(0.0))
    }
}

/// A task's longer name, or else its id without its job's.
pub(super) fn task_title(problem: &Problem, task: TaskId) -> String {
    let (id, job) = (&problem.tasks[task].id, problem.tasks[task].job);
    let short = job.and_then(|job| id.strip_prefix(&problem.jobs[job].id)?.strip_prefix('.'));
    problem.labels[task].name.clone().unwrap_or_else(|| short.unwrap_or(id).to_owned())
}

pub(super) fn job_title(problem: &Problem, task: TaskId) -> &str {
    problem.tasks[task].job.map_or("", |job| problem.job_name(job))
}

pub(super) fn is_skill(problem: &Problem, resource: &Resource) -> bool {
    resource.pools.iter().all(|&pool| problem.pools[pool].person.is_some())
}

impl Dispatcher {
    /// `state` must be this dispatcher's own.
    pub fn overview(&self, state: &Snapshot) -> Overview {
        let (problem, standing) = (self.problem(), &state.standing);
        let chances: FxHashMap<_, _> = standing.chances.iter().map(|own| (&own.job, own.on_time)).collect();
        let job = |(job, state): (&Job, &JobState)| {
            let work = || job.tasks.iter().copied();
            // Work that is left out has no dates in the model.
            let stated = problem
                .spec
                .jobs
                .get(&job.id)
                .and_then(|own| problem.timescale.moment(own.release.as_ref()?).ok());
            let release = work()
                .map(|task| problem.tasks[task].release as f64)
                .reduce(f64::min)
                .map(|first| first.max(stated.unwrap_or(first)));
            JobOverview {
                cancelled: work().all(|task| self.day.status(task) == Status::Cancelled),
                begun: work().any(|task| self.day.has_started(task)),
                release: release.and_then(|release| self.day.number(release)),
                on_time: chances.get(&job.id).copied().filter(|_| !state.finished),
                state: state.clone(),
            }
        };
        let jobs: Vec<_> = problem.jobs.iter().zip(&state.jobs).map(job).collect();
        let ready: FxHashSet<_> = standing.ready.iter().chain(&standing.suspended).collect();
        let task = |(task, state): (TaskId, &TaskState)| {
            let mode = self.live.view(&self.day).mode(task);
            let needs = mode.needs.iter().filter(|need| Shop::is_crew(need));
            let skills =
                needs.map(|need| &problem.resources[need.resource]).filter(|own| is_skill(problem, own));
            TaskOverview {
                title: task_title(problem, task),
                job_title: job_title(problem, task).to_owned(),
                duration: problem.timescale.number(mode.duration),
                ready: ready.contains(&state.id),
                skills: skills.map(|skill| skill.name.clone()).collect(),
                state: state.clone(),
                task,
            }
        };
        let tasks: Vec<_> = problem.work().zip(&state.tasks).map(task).collect();
        Overview { totals: totals(&jobs, &tasks), figures: figures(&jobs), jobs, tasks }
    }
}

fn totals(jobs: &[JobOverview], tasks: &[TaskOverview]) -> Totals {
    let jobs = jobs.iter().filter(|job| !job.cancelled);
    let finished = jobs.clone().filter(|job| job.state.finished);
    Totals {
        jobs: jobs.count(),
        finished_jobs: finished.clone().count(),
        finished_on_time: finished.filter(|job| !job.is_late()).count(),
        tasks: tasks.iter().filter(|task| task.state.status != Status::Cancelled.name()).count(),
        finished_tasks: tasks.iter().filter(|task| task.state.status == "finished").count(),
    }
}

fn figures(jobs: &[JobOverview]) -> Figures {
    let mut figures = Figures::default();
    for job in jobs.iter().filter(|job| !job.state.finished) {
        figures.jobs += 1;
        figures.late += usize::from(job.is_late());
        figures.late_by += job.late_by();
        figures.expected_late += job.risk();
    }
    figures
}
