//! The activity list (Hartmann, 1998): all that a schedule is decoded from.

use elbowroom_model::{ByTask, Choices, Problem, Schedule, TaskId};

#[derive(Debug, Default, PartialEq)]
pub struct ActivityList {
    /// Each task comes after those that it waits for.
    pub tasks: Vec<TaskId>,
    pub modes: ByTask<u32>,
    /// A random key that shuffles a task's preference among the people and pools that are free; 0 leaves it alone.
    pub source_keys: ByTask<u8>,
}

// Written out so that `clone_from` reuses the buffers.
impl Clone for ActivityList {
    fn clone(&self) -> Self {
        Self { tasks: self.tasks.clone(), modes: self.modes.clone(), source_keys: self.source_keys.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.tasks.clone_from(&source.tasks);
        self.modes.clone_from(&source.modes);
        self.source_keys.clone_from(&source.source_keys);
    }
}

impl ActivityList {
    pub fn new(tasks: Vec<TaskId>, choices: &Choices) -> Self {
        Self { tasks, modes: choices.map(|choice| choice.mode as u32), source_keys: choices.map(|_| 0) }
    }

    /// The list that comes closest to giving this schedule again.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        Self::new(problem.order_by(|task| schedule.starts[task]), &schedule.choices)
    }
}
