//! The order of the rest of the day: an activity list, and the units that each task is to take.

use std::sync::Arc;

use elbowroom_model::{ByTask, Duty, PerTask, Precedence, TaskId, Unit};
use ordered_float::OrderedFloat;
use serde::{Deserialize, Serialize};

use super::booking::Booking;
use super::day::DayState;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Order {
    /// The work and the groups, in the order in which they take their units. What has started is passed over.
    pub list: Vec<TaskId>,
    pub bookings: ByTask<Booking>,
    /// The plan's arcs that pass no unit. A repair drops them.
    pub posted: Arc<Vec<Precedence>>,
    /// Whether the plan's own arcs still see to the stock.
    pub posts_stock: bool,
}

impl Order {
    /// The tasks of the list that have yet to take their units.
    pub fn waiting<'a>(&'a self, day: &'a DayState) -> impl Iterator<Item = TaskId> + Clone {
        self.list.iter().copied().filter(|&task| day.is_listed(task))
    }

    pub fn roster(&self, day: &DayState) -> Vec<Duty> {
        let started = day.facts.ids().filter(|&task| day.has_started(task));
        let claims = |task| self.bookings[task].taken().map(move |unit| (unit, task));
        let mut claims: Vec<_> = started.chain(self.waiting(day)).flat_map(claims).collect();
        claims.sort_by_key(|&(unit, _)| unit);
        let duty = |claims: &[(Unit, TaskId)]| Duty {
            pool: claims[0].0.pool,
            unit: claims[0].0.index,
            tasks: claims.iter().map(|&(_, task)| task).collect(),
        };
        claims.chunk_by(|one, other| one.0 == other.0).map(duty).collect()
    }

    /// Moves tasks to the head of the list.
    pub fn lead_with(&mut self, tasks: &[TaskId]) {
        let mut leads = ByTask::filled(false, self.bookings.len());
        tasks.iter().for_each(|&task| leads[task] = true);
        self.list.retain(|&task| !leads[task]);
        self.list.splice(..0, tasks.iter().copied());
    }

    /// Lists the tasks by rising key, as far as the links and `arcs` allow. `None` if those form a loop.
    pub fn sorted(
        day: &DayState,
        arcs: &[(TaskId, TaskId)],
        key: impl Fn(TaskId) -> f64,
    ) -> Option<Vec<TaskId>> {
        let problem = day.problem();
        let links = problem.waiting_links().map(|link| (link.from, link.to));
        let groups = problem.tasks.entries().filter_map(|(id, task)| Some((task.within?, id)));
        let arcs = links.chain(groups).chain(arcs.iter().copied()).filter(|&(_, to)| !day.has_started(to));
        let key = |task| OrderedFloat(if day.is_listed(task) { key(task) } else { f64::MIN });
        let all = PerTask::new(problem.tasks.len(), arcs).topological_order_by(|&next| next, key);
        all.is_acyclic().then(|| all.nodes.into_iter().filter(|&task| day.is_listed(task)).collect())
    }
}
