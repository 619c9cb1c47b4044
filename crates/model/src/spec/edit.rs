//! Finding and changing parts of a document in code.

use super::{Map, Spec, Task};

impl Map<Task> {
    /// The names that lead to a task, however deep in groups it is, ending with its own.
    pub fn trail(&self, name: &str) -> Option<Vec<String>> {
        if self.contains_key(name) {
            return Some(vec![name.to_owned()]);
        }
        self.iter().find_map(|(group, task)| {
            let mut trail = task.tasks.as_ref()?.trail(name)?;
            trail.insert(0, group.clone());
            Some(trail)
        })
    }

    /// The task of this name, however deep in groups it is.
    pub fn find(&self, name: &str) -> Option<&Task> {
        self.get(name).or_else(|| self.values().find_map(|task| task.tasks.as_ref()?.find(name)))
    }

    /// As [`Self::find`].
    pub fn find_mut(&mut self, name: &str) -> Option<&mut Task> {
        let trail = self.trail(name)?;
        let (last, groups) = trail.split_last()?;
        groups.iter().try_fold(self, |tasks, group| tasks.get_mut(group)?.tasks.as_mut())?.get_mut(last)
    }

    /// Visits every task and group, however deep.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Task)) {
        for task in self.values_mut() {
            visit(task);
            if let Some(members) = &mut task.tasks {
                members.visit_mut(visit);
            }
        }
    }
}

impl Spec {
    /// Splits a full id at each dot that follows the id of a job.
    fn splits<'a>(&self, id: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        let splits = id.match_indices('.').map(move |(dot, _)| (&id[..dot], &id[dot + 1..]));
        splits.filter(|(job, _)| self.jobs.contains_key(*job))
    }

    /// The tasks that a job has from its routine.
    pub fn routine_of(&self, job: &str) -> Option<&Map<Task>> {
        self.routines.get(self.jobs.get(job)?.routine.as_ref()?)
    }

    /// The job of the task or group with this full id, and its name there. `None` for a top-level task too.
    pub fn job_and_name<'a>(&self, id: &'a str) -> Option<(&'a str, &'a str)> {
        self.splits(id).find(|&(job, name)| {
            let mut lists = [Some(&self.jobs[job].tasks), self.routine_of(job)].into_iter().flatten();
            lists.any(|tasks| tasks.find(name).is_some())
        })
    }

    /// The task or group with this full id. For one from a routine, its job's changes to it.
    pub fn task_mut(&mut self, id: &str) -> Option<&mut Task> {
        match self.job_and_name(id) {
            Some((job, name)) if self.jobs[job].tasks.find(name).is_some() => {
                self.jobs[job].tasks.find_mut(name)
            }
            Some((job, name)) => Some(self.jobs[job].tasks.entry(name.to_owned()).or_default()),
            None => self.tasks.find_mut(id),
        }
    }

    /// A field of the task with this full id, as its job states it, or else as the job's routine does.
    pub fn stated<T>(&self, id: &str, field: impl Fn(&Task) -> &Option<T>) -> Option<&T> {
        let of_jobs = self.splits(id).flat_map(|(job, name)| {
            let lists = [Some(&self.jobs[job].tasks), self.routine_of(job)];
            lists.into_iter().flatten().filter_map(move |tasks| tasks.find(name))
        });
        let at_top_level = std::iter::once_with(|| self.tasks.find(id)).flatten();
        of_jobs.chain(at_top_level).find_map(|task| field(task).as_ref())
    }

    /// Adds a task to the job that its id begins with, or else to the top-level tasks.
    ///
    /// # Errors
    /// If the id is taken, or names no job in a problem that has only jobs.
    pub fn add_task(&mut self, id: &str, task: Task) -> Result<(), String> {
        if self.task_mut(id).is_some() {
            return Err(format!("there is already a task `{id}`"));
        }
        match self.splits(id).last() {
            Some((job, name)) => self.jobs[job].tasks.insert(name.to_owned(), task),
            None if self.jobs.is_empty() || !self.tasks.is_empty() => self.tasks.insert(id.to_owned(), task),
            None => return Err(format!("`{id}` does not begin with a job's id and a dot")),
        };
        Ok(())
    }

    /// Visits every task and group as written: in routines, in jobs and at the top level.
    pub fn visit_tasks_mut(&mut self, mut visit: impl FnMut(&mut Task)) {
        let of_jobs = self.jobs.values_mut().map(|job| &mut job.tasks);
        for tasks in self.routines.values_mut().chain(of_jobs).chain([&mut self.tasks]) {
            tasks.visit_mut(&mut visit);
        }
    }
}
