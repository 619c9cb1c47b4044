//! Turns the durations that a day's log records into past durations for the next problem.

use std::collections::BTreeMap;

use elbowroom_dispatch::Dispatcher;
use elbowroom_model::Spec;
use elbowroom_model::spec::{Duration, Scalar};

/// Of a task's past durations, only so many of the latest are kept.
pub const MOST_PAST: usize = 500;

/// A task's full id and its start, as a date or else as a number, so that one run of it is counted once.
type Occurrence = (String, Option<String>, u64);

/// Working times by routine (empty for a task of none) and task.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lessons {
    seen: BTreeMap<(String, String), Vec<(Occurrence, f64)>>,
}

/// What was learned of one task.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Lesson {
    /// The routine, if the task has one.
    pub routine: Option<String>,
    /// The task's name in its routine, or else its full id.
    pub task: String,
    /// Its working times, in the problem's own unit.
    pub past: Vec<f64>,
}

impl Lessons {
    /// Takes note of the tasks that have finished. Call it before each `replan` and `merge`, and at the end.
    pub fn observe(&mut self, dispatcher: &Dispatcher) {
        let spec = &dispatcher.problem().spec;
        for task in dispatcher.tasks() {
            let Some(worked) = task.worked else { continue };
            let job = spec.jobs.get(&task.job);
            let name = job.and_then(|_| task.id.get(task.job.len() + 1..)).unwrap_or(&task.id);
            let routine = job.and_then(|job| job.routine.as_ref());
            let routine = routine.filter(|&routine| spec.routines[routine].trail(name).is_some());
            // A job that states its own duration says that its work is not the routine's usual.
            let is_usual =
                job.is_some_and(|job| job.tasks.get(name).is_none_or(|own| own.duration.is_none()));
            let key = match routine.filter(|_| is_usual) {
                Some(routine) => (routine.clone(), name.to_owned()),
                None => (String::new(), task.id.clone()),
            };
            let start = if task.start_at.is_some() { 0 } else { task.start.unwrap_or_default().to_bits() };
            let (run, runs) =
                ((task.id.clone(), task.start_at.clone(), start), self.seen.entry(key).or_default());
            if runs.iter().all(|(known, _)| *known != run) {
                runs.push((run, (worked * 10.0).round() / 10.0));
            }
        }
    }

    pub fn list(&self) -> Vec<Lesson> {
        let lesson = |((routine, task), runs): (&(String, String), &Vec<(_, f64)>)| Lesson {
            routine: Some(routine.clone()).filter(|routine| !routine.is_empty()),
            task: task.clone(),
            past: runs.iter().map(|run| run.1).collect(),
        };
        self.seen.iter().map(lesson).collect()
    }
}

/// Adds the lessons to the past durations of the problem's tasks. A task with no past needs `fewest` of them
/// before they replace its estimate. Returns those that were used.
pub fn teach(spec: &mut Spec, lessons: &[Lesson], fewest: usize) -> Vec<Lesson> {
    let mut apply = |lesson: &&Lesson| {
        let task = match &lesson.routine {
            Some(routine) => spec.routines.get_mut(routine).and_then(|tasks| tasks.find_mut(&lesson.task)),
            None if spec.stated(&lesson.task, |task| &task.duration).is_some() => spec.task_mut(&lesson.task),
            None => None,
        };
        let Some(task) = task.filter(|task| task.modes.is_none()) else { return false };
        let mut past =
            if let Some(Duration::Past { past }) = &task.duration { past.clone() } else { Vec::new() };
        // Work that is needed only with some chance took no time when it was not.
        let happened = lesson.past.iter().filter(|&&worked| worked > 0.0 || task.chance.is_none());
        let known = past.len();
        past.extend(happened.map(|&worked| Scalar::from(worked)));
        if past.len() == known || (known == 0 && past.len() < fewest) {
            return false;
        }
        past.drain(..past.len().saturating_sub(MOST_PAST));
        (task.duration, task.spread) = (Some(Duration::Past { past }), None);
        true
    };
    lessons.iter().filter(&mut apply).cloned().collect()
}
