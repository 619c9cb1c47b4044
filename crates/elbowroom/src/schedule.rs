//! A checked fixed-time schedule, and the schedule file.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use elbowroom_formats::native::{self, Syntax};
use elbowroom_formats::stored::SCHEDULE_FORMAT;
use elbowroom_model as model;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::commands::check::require_none;
use crate::plan::{begin_file, entry_if};
use crate::records::*;
use crate::{Document, Problem, Result, SaveOptions, SolveGoal, Status};

/// A fixed start for every task, which has passed the checker at stated durations. It never changes, and is cheap
/// to clone.
#[derive(Clone)]
pub struct Schedule(Arc<Inner>);

struct Inner {
    problem: Problem,
    model: model::Schedule,
    search: Search,
    tasks: Vec<ScheduledTask>,
    holds: Vec<Hold>,
    jobs: Vec<JobOutcome>,
    metrics: ScheduleMetrics,
}

/// What the search for a schedule aimed at, and what it proved.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Search {
    pub goal: SolveGoal,
    pub optimal: bool,
    /// In the units of [`elbowroom_solve::SolveGoal::value`].
    pub lower_bound: Option<f64>,
}

impl Schedule {
    /// Reads a schedule file. It is checked and measured again; that it was optimal is not taken on trust.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for a bad file, [`Error::Usage`](crate::Error::Usage) if it holds no
    /// schedule, or [`Error::Unsafe`](crate::Error::Unsafe).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Document::read(path)?.schedule()
    }

    /// Reads what [`Self::to_json`] wrote, or the same in the format of another extension.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn from_text(text: &str, format: &str) -> Result<Self> {
        Document::from_bytes(text, format)?.schedule()
    }

    /// The problem, with the deadline that was used.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// [`Status::Optimal`] where that is proved, and else [`Status::Feasible`].
    pub fn status(&self) -> Status {
        if self.0.search.optimal { Status::Optimal } else { Status::Feasible }
    }

    /// What the status, the lower bound and the gap refer to.
    pub fn goal(&self) -> SolveGoal {
        self.0.search.goal
    }

    /// Each task's start, in the problem's order.
    pub fn tasks(&self) -> &[ScheduledTask] {
        &self.0.tasks
    }

    /// Each job's finish and slack, in the problem's order.
    pub fn jobs(&self) -> &[JobOutcome] {
        &self.0.jobs
    }

    /// Its figures.
    pub fn metrics(&self) -> &ScheduleMetrics {
        &self.0.metrics
    }

    /// The schedule file.
    pub fn to_json(&self) -> String {
        native::write(self, Syntax::Json)
    }

    /// Writes the format that the extension names, and returns warnings of what that format leaves out.
    ///
    /// # Errors
    /// As [`Document::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        Document::from(self).save(path, &SaveOptions::default())
    }

    /// The only way to make a schedule: checks it, then measures it.
    pub(crate) fn checked(problem: Problem, schedule: model::Schedule, search: Search) -> Result<Self> {
        let model = problem.model();
        require_none(model::check::check_schedule(model, &schedule))?;
        let shown = |goal, value| if goal == SolveGoal::Cost { value } else { model.timescale.number(value) };
        let value = |goal: SolveGoal| shown(goal, goal.inner().value(model, &schedule));
        let found = value(search.goal);
        let bound = search.lower_bound.map(|bound| shown(search.goal, bound).min(found));
        let lower_bound = if search.optimal { Some(found) } else { bound };
        let metrics = ScheduleMetrics {
            makespan: value(SolveGoal::Makespan),
            cost: value(SolveGoal::Cost),
            lateness: value(SolveGoal::Lateness),
            lower_bound,
            gap: lower_bound.map(|bound| if found > 0.0 { (found - bound) / found } else { 0.0 }),
        };
        let timeline = Timeline::of_schedule(model, &schedule);
        let tasks = model.work().map(|task| ScheduledTask::of(&timeline, task)).collect();
        let (holds, jobs) = (timeline.holds(), model.jobs.ids().map(|job| timeline.job(job, None)).collect());
        Ok(Self(Arc::new(Inner { problem, model: schedule, search, tasks, holds, jobs, metrics })))
    }

    pub(crate) fn model(&self) -> &model::Schedule {
        &self.0.model
    }
}

impl Serialize for Schedule {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut file = to.serialize_map(None)?;
        begin_file(&mut file, SCHEDULE_FORMAT, self.status(), self.problem())?;
        file.serialize_entry("goal", &self.goal())?;
        file.serialize_entry("jobs", self.jobs())?;
        file.serialize_entry("tasks", self.tasks())?;
        entry_if(&mut file, "holds", Some(&self.0.holds).filter(|holds| !holds.is_empty()))?;
        file.serialize_entry("metrics", self.metrics())?;
        file.end()
    }
}

impl fmt::Debug for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Schedule")
            .field("problem", self.problem())
            .field("metrics", self.metrics())
            .finish()
    }
}
