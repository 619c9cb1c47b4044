//! What people call jobs and tasks. Ids are for files and programs.

use crate::spec::BARE_JOB;
use crate::{Id, JobId, Problem, Role, TaskId};

impl Problem {
    /// A job's `name`, or else its id.
    pub fn job_name(&self, job: JobId) -> &str {
        let id = &self.jobs[job].id;
        self.spec.jobs.get(id).and_then(|job| job.name.as_deref()).unwrap_or(id)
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
