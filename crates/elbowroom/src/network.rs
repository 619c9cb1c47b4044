//! A plan's temporal network, for other tools to work on.

use elbowroom_metrics::bounded_network;
use elbowroom_model::Role;
use elbowroom_network::Distances;
use serde_json::{Value, json};

use crate::records::TaskLink;
use crate::{Error, Plan, Problem, Result};

/// The matrix is square in the number of tasks.
const MOST_TASKS: usize = 5_000;

impl Plan {
    /// The distance matrix, for the tasks in the order of [`Self::tasks`]. Row i, column j has the most by which j can
    /// start after i, at stated durations. It is negative where j must start first. With calendars it is an upper bound.
    ///
    /// # Errors
    /// [`Error::Usage`] above 5,000 tasks.
    pub fn distances(&self) -> Result<Vec<Vec<f64>>> {
        let problem = self.problem().model();
        if problem.work().len() > MOST_TASKS {
            return Err(Error::Usage(format!("a distance matrix is given for up to {MOST_TASKS} tasks")));
        }
        let timed = problem.as_timed_by(self.model());
        let (network, _) = bounded_network(&timed, self.model()).map_err(Error::unmeasurable)?;
        let (distances, tasks) = (Distances::new(&network), problem.whole_tasks());
        let most = |from, to| problem.timescale.number(distances.most(&network, from, to));
        Ok(tasks.iter().map(|from| tasks.iter().map(|to| most(from[0], to[0])).collect()).collect())
    }
}

/// The `groups` and deliveries that links and arcs may name, each with its `members`; and all `links`.
pub fn outline(problem: &Problem) -> Value {
    let model = problem.model();
    let mut members = model.tasks.map(|_| Vec::new());
    for task in model.tasks.iter().filter(|task| !matches!(task.role, Role::Closes { .. })) {
        if let Some(group) = task.within {
            members[group].push(&task.id);
        }
    }
    let groups =
        model.tasks.entries().filter(|(_, task)| matches!(task.role, Role::Opens { .. } | Role::Delivery));
    let groups: Vec<_> = groups.map(|(id, task)| json!({"id": task.id, "members": members[id]})).collect();
    json!({"groups": groups, "links": TaskLink::all(model).map(|(_, link)| link).collect::<Vec<_>>()})
}
