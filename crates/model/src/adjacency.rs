//! Lists of values for each task, stored end to end.

use std::ops::Index;

use crate::{Id, Link, Problem, TaskId};

/// A list for each task, such as its predecessors.
#[derive(Clone, Debug)]
pub struct PerTask<T> {
    offsets: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy> PerTask<T> {
    /// Groups the entries by task, and keeps their order within each.
    pub fn new(task_count: usize, entries: impl Iterator<Item = (TaskId, T)> + Clone) -> Self {
        let mut offsets = vec![0; task_count + 2];
        let mut values = Vec::new();
        for (task, value) in entries.clone() {
            offsets[task.index() + 2] += 1;
            values.push(value);
        }
        for index in 2..offsets.len() {
            offsets[index] += offsets[index - 1];
        }
        for (task, value) in entries {
            let next = &mut offsets[task.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        Self { offsets, values }
    }

    /// The values of all tasks.
    pub fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T> Index<TaskId> for PerTask<T> {
    type Output = [T];

    #[inline]
    fn index(&self, task: TaskId) -> &[T] {
        &self.values[self.offsets[task.index()] as usize..self.offsets[task.index() + 1] as usize]
    }
}

impl Problem {
    /// The links that execution waits for.
    pub fn waiting_links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.links.iter().filter(|link| link.waits)
    }

    /// For each task, the tasks that it waits for.
    pub fn predecessors(&self) -> PerTask<TaskId> {
        PerTask::new(self.tasks.len(), self.waiting_links().map(|link| (link.to, link.from)))
    }

    /// For each task, the tasks that wait for it.
    pub fn successors(&self) -> PerTask<TaskId> {
        PerTask::new(self.tasks.len(), self.waiting_links().map(|link| (link.from, link.to)))
    }
}
