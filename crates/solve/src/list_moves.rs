//! The neighbourhood of an activity list: the shift move (Bouleimen and Lecocq, 2003) and the two-point crossover
//! (Hartmann, 1998).
//!
//! Invariant: every task stays after those that it waits for.

use std::ops::Range;
use std::sync::Arc;

use elbowroom_model::{ByTask, PerTask, Problem, Random, TaskId, tuning};
use rand::RngExt;

tuning! {
    struct ListMoveParams {
        /// The chance that a random shift takes the task's job along.
        whole_job_chance: f64 = 0.2,
        /// Those of its tasks go along that are behind it by up to so many positions for each that it moves.
        trailing_per_position: usize = 4,
        /// And by so many more.
        trailing: usize = 16,
    }
}

/// Changes task lists, without allocating once it is warm.
#[derive(Clone)]
pub struct ListMoves<'a> {
    problem: &'a Problem,
    predecessors: Arc<PerTask<TaskId>>,
    successors: Arc<PerTask<TaskId>>,
    /// For a task that must move along, how far into the sweep it can still be overtaken.
    dragged_until: ByTask<usize>,
    waiting: Vec<(usize, TaskId)>,
}

impl<'a> ListMoves<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            predecessors: Arc::new(problem.predecessors()),
            successors: Arc::new(problem.successors()),
            dragged_until: ByTask::filled(0, problem.tasks.len()),
            waiting: Vec::new(),
        }
    }

    /// Moves the task at `position`, or now and then all of its job nearby, by up to `reach` places either way.
    /// Returns the positions that changed.
    pub fn random_shift(
        &mut self,
        list: &mut [TaskId],
        position: usize,
        reach: usize,
        random: &mut Random,
    ) -> Range<usize> {
        let farthest = random.random_range(1..=reach.max(1));
        let distance = random.random_range(1..=farthest);
        let whole_job = self.problem.jobs.len() > 1 && random.random_bool(PARAMS.whole_job_chance);
        self.shift(list, position, distance, random.random(), whole_job)
    }

    /// Moves the task at `position` by `distance` places, and with it the linked tasks that it would pass.
    /// With `whole_job`, the tasks of its job that it passes or that lie just behind it move too.
    pub fn shift(
        &mut self,
        list: &mut [TaskId],
        position: usize,
        distance: usize,
        later: bool,
        whole_job: bool,
    ) -> Range<usize> {
        let last = list.len() - 1;
        // The sweep runs in the direction of the move.
        let place = |step: usize| if later { step } else { last - step };
        let (chosen, pivot) = (list[position], place(position));
        let job = self.problem.tasks[chosen].job.filter(|_| whole_job);
        let is_mate = |task: TaskId| job.is_some() && self.problem.tasks[task].job == job;
        let behind = if job.is_some() {
            pivot.saturating_sub(PARAMS.trailing_per_position * distance + PARAMS.trailing)
        } else {
            pivot
        };
        let first = (behind..pivot).find(|&step| is_mate(list[place(step)])).unwrap_or(pivot);
        let linked = if later { &self.successors } else { &self.predecessors };

        self.waiting.clear();
        let (mut step, mut written, mut released) = (first, first, 0);
        while step <= last && (step <= pivot || released < self.waiting.len()) {
            let task = list[place(step)];
            if task == chosen || is_mate(task) || self.dragged_until[task] >= step.max(1) {
                self.waiting.push((step + distance, task));
                linked[task].iter().for_each(|&other| self.dragged_until[other] = step + distance);
            } else {
                list[place(written)] = task;
                written += 1;
            }
            while let Some(&(_, task)) =
                self.waiting.get(released).filter(|&&(due, _)| due <= step || step == last)
            {
                list[place(written)] = task;
                (written, released) = (written + 1, released + 1);
            }
            step += 1;
        }
        for &(_, task) in &self.waiting {
            linked[task].iter().for_each(|&other| self.dragged_until[other] = 0);
        }
        if later { first..step } else { last + 1 - step..last + 1 - first }
    }

    /// Fills `child` with the head of `mother`, then a part in the order of `father`, then the rest in hers.
    pub fn crossover(
        &mut self,
        mother: &[TaskId],
        father: &[TaskId],
        middle: Range<usize>,
        child: &mut Vec<TaskId>,
    ) {
        child.clear();
        for (parent, until) in [(mother, middle.start), (father, middle.end), (mother, mother.len())] {
            for &task in parent {
                if child.len() == until {
                    break;
                }
                if std::mem::replace(&mut self.dragged_until[task], 1) == 0 {
                    child.push(task);
                }
            }
        }
        self.dragged_until.fill(0);
    }
}
