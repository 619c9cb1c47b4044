//! Time that a job has lost already, in words.

use elbowroom_dispatch::{Assignment, Visit, Wait};
use elbowroom_model::{Problem, TaskId, Timescale, Unit};

use super::Cause;
use crate::words::{self, capitalised, listed};

/// A task by its id, and by what people call it.
#[derive(Clone, PartialEq)]
pub struct Named {
    pub id: String,
    pub name: String,
}

pub struct PastLoss {
    /// As the `cause` of a [`Wait`].
    pub kind: String,
    pub task: Named,
    /// The resource or skill, where that is known, and then the unit or person.
    pub resources: Vec<String>,
    pub behind: Option<Named>,
    /// In ticks.
    pub length: f64,
}

impl PastLoss {
    /// `problem` may no longer have the tasks. The job's own are then in its `visit`.
    pub fn of(wait: &Wait, problem: &Problem, visit: Option<&Visit>) -> Self {
        let find = |id: &str| problem.tasks.ids().find(|&task| problem.tasks[task].id == id);
        let recorded = visit.and_then(|visit| visit.tasks.iter().find(|task| task.id == wait.task));
        let within_job = visit.and_then(|visit| wait.task.strip_prefix(&visit.job)?.strip_prefix('.'));
        let name = find(&wait.task).map(|task| problem.short_name(task));
        let name =
            name.or(recorded.and_then(|task| task.name.as_deref())).or(within_job).unwrap_or(&wait.task);
        let behind = |id: &String| Named {
            id: id.clone(),
            name: find(id).map_or_else(|| id.clone(), |task| problem.task_name(task)),
        };
        let resource = wait.resource.as_ref().and_then(|unit| {
            let mut used = recorded
                .iter()
                .flat_map(|task| &task.units)
                .chain(visit.iter().flat_map(|visit| &visit.holds));
            let as_recorded = used.find(|used| is_called(used, unit)).map(|used| used.resource.clone());
            as_recorded.or_else(|| need_filled_by(problem, find(&wait.task)?, unit))
        });
        let mut resources: Vec<_> = resource.into_iter().chain(wait.resource.clone()).collect();
        resources.dedup();
        Self {
            kind: wait.cause.clone(),
            task: Named { id: wait.task.clone(), name: name.to_owned() },
            resources,
            behind: wait.behind.as_ref().map(behind),
            length: problem.timescale.ticks(wait.length),
        }
    }

    /// Losses with the same key are one cause.
    fn key(&self) -> (&str, &str) {
        let by_task = ["overrun", "link", "hold", "pause"].contains(&&*self.kind);
        (&self.kind, if by_task { &self.task.id } else { self.resources.first().map_or("", |name| name) })
    }
}

fn is_called(used: &Assignment, label: &str) -> bool {
    used.name.as_deref() == Some(label)
        || used.unit.is_some_and(|unit| label == format!("{} {unit}", used.resource))
}

/// The resource or skill for which a task, or a group around it, can use the unit or person with this label.
fn need_filled_by(problem: &Problem, task: TaskId, label: &str) -> Option<String> {
    let claimants = [task].into_iter().chain(problem.enclosing(task));
    let mut needs = claimants.flat_map(|task| &problem.tasks[task].modes).flat_map(|mode| &mode.needs);
    let need = needs.find(|need| {
        let resource = &problem.resources[need.resource].name;
        let has_label = |unit: Unit| {
            unit.person(problem).is_some_and(|person| problem.people[person].name == label)
                || unit.own_name(problem) == Some(label)
        };
        let is_numbered = label.strip_prefix(resource).is_some_and(|rest| rest.trim().parse::<u32>().is_ok());
        is_numbered
            || need.sources.iter().flat_map(|source| Unit::all_of(problem, source.pool)).any(has_label)
    });
    need.map(|need| problem.resources[need.resource].name.clone())
}

/// Sums losses, each with its share, by what caused them.
pub fn causes<'l>(scale: &Timescale, losses: impl Iterator<Item = (&'l PastLoss, f64)>) -> Vec<Cause> {
    let mut losses: Vec<_> = losses.collect();
    losses
        .sort_by(|one, other| one.0.key().cmp(&other.0.key()).then(other.0.length.total_cmp(&one.0.length)));
    losses.chunk_by(|one, other| one.0.key() == other.0.key()).map(|alike| cause(scale, alike)).collect()
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

/// The longest loss comes first.
fn cause(scale: &Timescale, alike: &[(&PastLoss, f64)]) -> Cause {
    let (first, losses) = (alike[0].0, || alike.iter().map(|&(loss, _)| loss));
    let (own, ahead) =
        (distinct(losses().map(|loss| &loss.task)), distinct(losses().flat_map(|loss| &loss.behind)));
    let quoted =
        |tasks: &[&Named]| listed(&tasks.iter().map(|task| format!("`{}`", task.name)).collect::<Vec<_>>());
    let (tasks, length) = (quoted(&own), words::span(scale, losses().map(|loss| loss.length).sum()));
    let what = first.resources.first().map_or("what it needed".to_owned(), |name| format!("`{name}`"));
    let unit = first.resources.last().map_or("a unit".to_owned(), |name| format!("`{name}`"));
    let behind = if ahead.is_empty() { String::new() } else { format!(", behind {}", quoted(&ahead)) };
    let (kind, text) = match &*first.kind {
        "overrun" => ("overrun", format!("{tasks} took {length} longer than stated")),
        "equipment" | "people" => ("queue", format!("{tasks} waited {length} for {what}{behind}")),
        "shift" if first.resources.is_empty() => {
            ("off_duty", format!("{tasks} lost {length} outside working hours"))
        }
        "shift" => ("off_duty", format!("{tasks} waited {length} for {what} to come on duty")),
        "outage" => ("off_duty", format!("{tasks} waited {length} for {what}, while {unit} was out")),
        "arrival" => ("release", format!("the job came {length} later than planned")),
        "hold" => ("release", format!("{tasks} was held back for {length}")),
        "link" => ("link", format!("{tasks} waited {length} for a lag or for other work{behind}")),
        "pause" => ("other", format!("{tasks} stood still for {length}")),
        _ => ("other", format!("{tasks} waited {length} with no cause on record")),
    };
    Cause {
        kind,
        text: capitalised(&text),
        tasks: own.iter().chain(&ahead).map(|task| task.id.clone()).collect(),
        resources: distinct(losses().flat_map(|loss| loss.resources.iter().cloned())),
        share: alike.iter().map(|&(_, share)| share).sum(),
        past: true,
    }
}
