//! The serial schedule generation scheme (Kelley, 1963; Kolisch, 1996): decodes an activity list into a schedule.
//!
//! It takes the tasks one by one in the order of the list, and gives each the earliest start at which its links allow it
//! and its resources are free, given the tasks before it. Deadlines are left for the caller to judge.
//!
//! `packed` does just that, many times faster, for plain problems. `general` takes every feature, and departs from it in
//! three ways: a task that waits for stock or a held unit is put off; tasks are unscheduled to meet a maximum lag, so
//! decoding can fail; and in a list of thousands, no task starts before tasks that are far earlier in the list.
//!
//! Invariant: after each task, the partial schedule keeps every link and overloads nothing.

mod general;
mod packed;
mod params;
mod placement;
mod times;
mod visits;

use elbowroom_model::{ByTask, Choice, Problem, Schedule, TaskId, Time};

use self::general::GeneralSgs;
use self::packed::PackedSgs;
pub use self::times::TaskTimes;
use crate::activity_list::ActivityList;

#[derive(Clone)]
pub struct SerialSgs<'a> {
    problem: &'a Problem,
    kind: SgsKind<'a>,
    /// Steps to a tick.
    scale: Time,
    /// Steps added to each task's duration, to make room for its window.
    pub stretch: ByTask<Time>,
    pub times: TaskTimes,
}

#[derive(Clone)]
enum SgsKind<'a> {
    Packed(Box<PackedSgs>),
    General(Box<GeneralSgs<'a>>),
}

impl<'a> SerialSgs<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::with_scale(problem, 1)
    }

    /// A scheme that splits each tick into `scale` steps, if the problem is plain enough for that.
    pub fn with_scale(problem: &'a Problem, scale: Time) -> Self {
        match PackedSgs::new(problem, scale) {
            Some(packed) => Self::of_kind(problem, SgsKind::Packed(Box::new(packed)), scale),
            None => Self::general(problem),
        }
    }

    /// The implementation that takes every feature. Tests hold the packed one to it.
    pub fn general(problem: &'a Problem) -> Self {
        Self::of_kind(problem, SgsKind::General(Box::new(GeneralSgs::new(problem))), 1)
    }

    fn of_kind(problem: &'a Problem, kind: SgsKind<'a>, scale: Time) -> Self {
        let zeros = ByTask::filled(0, problem.tasks.len());
        let times = TaskTimes { starts: zeros.clone(), ends: zeros.clone() };
        Self { problem, kind, scale, stretch: zeros, times }
    }

    pub fn scale(&self) -> Time {
        self.scale
    }

    /// Only then does [`Self::justify`] do anything.
    pub fn is_packed(&self) -> bool {
        matches!(self.kind, SgsKind::Packed(_))
    }

    /// Fills [`Self::times`], or returns how many tasks found no place.
    pub fn decode(&mut self, list: &ActivityList) -> Result<(), usize> {
        match &mut self.kind {
            SgsKind::Packed(packed) => packed.forward(list, &self.stretch, &mut self.times),
            SgsKind::General(general) => general.decode(list, &self.stretch, &mut self.times)?,
        }
        let TaskTimes { starts, ends } = &self.times;
        debug_assert!(
            self.problem.links.iter().all(|link| !link.is_plain() || ends[link.from] <= starts[link.to])
        );
        Ok(())
    }

    /// Forward-backward improvement (Li and Willis, 1992) of the list just decoded: shifts all tasks right, towards their deadlines
    /// or `horizon`, and then left again. The list becomes the one that gives the new times.
    pub fn justify(&mut self, list: &mut ActivityList, horizon: Time) {
        if let SgsKind::Packed(packed) = &mut self.kind {
            packed.backward(list, &self.stretch, horizon);
            packed.forward(list, &self.stretch, &mut self.times);
        }
    }

    /// The choice made for a task of the list just decoded.
    pub fn choice(&self, list: &ActivityList, task: TaskId) -> Choice {
        match &self.kind {
            SgsKind::Packed(_) => Choice::first(self.problem, task, list.modes[task] as usize),
            SgsKind::General(general) => general.choices()[task].clone(),
        }
    }

    /// The schedule of the list just decoded, without its stretch.
    pub fn schedule(&self, list: &ActivityList) -> Schedule {
        Schedule {
            starts: self.times.starts.map(|start| start.div_euclid(self.scale)),
            choices: self.problem.tasks.ids().map(|task| self.choice(list, task)).collect(),
            ..Schedule::default()
        }
    }
}
