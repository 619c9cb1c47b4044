//! What people call jobs and tasks. Ids are for files and programs.

use rustc_hash::FxHashMap;

use crate::spec::{BARE_JOB, closest, unknown};
use crate::{Id, JobId, Problem, Role, TaskId};

impl Problem {
    pub fn job_name(&self, job: JobId) -> &str {
        &self.jobs[job].name
    }

    /// The message for an id that no job has. Answers show names, so it may be one of those.
    pub fn unknown_job(&self, id: &str) -> String {
        let ids = || self.jobs.iter().map(|job| &*job.id);
        let name =
            closest(id, self.jobs.iter().map(|job| &*job.name)).filter(|_| closest(id, ids()).is_none());
        match self.jobs.iter().find(|job| Some(&*job.name) == name) {
            Some(job) => format!("no job `{id}`; did you mean `{}`, which is called `{}`?", job.id, job.name),
            None => unknown("job", id, ids()),
        }
    }

    /// Adds its id to the name of each job that shares it with another.
    pub(crate) fn tell_namesakes_apart(&mut self) {
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        for job in self.jobs.iter() {
            *counts.entry(job.name.clone()).or_default() += 1;
        }
        for job in self.jobs.iter_mut().filter(|job| counts[&job.name] > 1 && job.name != job.id) {
            job.name = format!("{} ({})", job.name, job.id);
        }
    }

    /// A task's `name`, or else its id within its job. The markers of a whole job have the job's name.
    pub fn short_name(&self, task: TaskId) -> &str {
        if let Some(name) = self.labels.get(task.index()).and_then(|label| label.name.as_deref()) {
            return name;
        }
        let id = &self.tasks[task].id;
        let Some(job) = self.tasks[task].job else { return id };
        if self.stands_for_job(task) {
            return self.job_name(job);
        }
        id.strip_prefix(&self.jobs[job].id).and_then(|rest| rest.strip_prefix('.')).unwrap_or(id)
    }

    /// A task with its job, as in "train 9407, bogie change".
    pub fn task_name(&self, task: TaskId) -> String {
        let is_named = |job: &JobId| self.jobs[*job].id != BARE_JOB && !self.stands_for_job(task);
        match self.tasks[task].job.filter(is_named) {
            Some(job) => format!("{}, {}", self.job_name(job), self.short_name(task)),
            None => self.short_name(task).to_owned(),
        }
    }

    fn stands_for_job(&self, task: TaskId) -> bool {
        let task = &self.tasks[task];
        task.role != Role::Work && task.job.is_some_and(|job| self.jobs[job].id == task.id)
    }
}
