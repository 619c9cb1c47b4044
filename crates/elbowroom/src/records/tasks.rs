//! A problem's tasks, with their links as the document states them.

use std::sync::LazyLock;

use elbowroom_model::spec::LinkKind;
use elbowroom_model::{Anchor, Link, PerTask, Problem, Role, TaskId};

use super::{TaskInfo, TaskLink};

/// A link's two ends, in the direction in which it is written.
fn written_ends(link: &Link) -> [(TaskId, Anchor); 2] {
    let ends = [(link.from, link.from_anchor), (link.to, link.to_anchor)];
    if link.is_maximum { [ends[1], ends[0]] } else { ends }
}

/// The task or the group that a marker or a task stands for, and the end of it that is meant.
fn owner(problem: &Problem, (task, anchor): (TaskId, Anchor)) -> (TaskId, Anchor) {
    match problem.tasks[task].role {
        Role::Opens { .. } => (task, Anchor::Start),
        Role::Closes { opened_by } => (opened_by, Anchor::End),
        Role::Work | Role::Delivery => (task, anchor),
    }
}

impl TaskLink {
    /// Each with the task or the group that it leads to. The links that only tie a group to its members are left out.
    pub(crate) fn all(problem: &Problem) -> impl Iterator<Item = (TaskId, Self)> + Clone {
        problem.links.iter().filter_map(|link| {
            let [(from, leaves), (to, enters)] = written_ends(link).map(|end| owner(problem, end));
            let holds =
                |group: TaskId, member: TaskId| problem.enclosing(member).any(|around| around == group);
            if from == to
                || holds(from, to) && leaves == Anchor::Start && link.lag == 0
                || holds(to, from) && enters == Anchor::End && link.lag == 0
            {
                return None;
            }
            let kind = serde_json::json!(LinkKind::between(leaves, enters)).as_str()?.to_owned();
            let lag = problem.timescale.number(link.lag);
            let (min, max) = if link.is_maximum { (None, Some(0.0 - lag)) } else { (Some(lag), None) };
            Some((
                to,
                Self {
                    from: problem.tasks[from].id.clone(),
                    to: problem.tasks[to].id.clone(),
                    kind,
                    min,
                    max,
                },
            ))
        })
    }
}

impl TaskInfo {
    pub(crate) fn all(problem: &Problem) -> impl ExactSizeIterator<Item = Self> {
        // Many callers only count the tasks.
        let indexed = LazyLock::new(|| {
            let links: Vec<_> = TaskLink::all(problem).collect();
            let places = links.iter().enumerate().map(|(place, link)| (link.0, place));
            let into = PerTask::new(problem.tasks.len(), places);
            (links, into)
        });
        problem.work().map(move |task| {
            let (links, into) = &*indexed;
            let (stated, own_and_around) =
                (&problem.tasks[task], [task].into_iter().chain(problem.enclosing(task)));
            Self {
                id: stated.id.clone(),
                name: problem.labels[task].name.clone(),
                job: stated.job.map(|job| problem.jobs[job].id.clone()).unwrap_or_default(),
                duration: problem.timescale.number(stated.modes[0].duration),
                needs: problem.needs_by_name(&stated.modes[0]),
                links: own_and_around.flat_map(|to| &into[to]).map(|&place| links[place].1.clone()).collect(),
            }
        })
    }
}
