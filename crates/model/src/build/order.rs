//! Puts the tasks in an order that respects every link that execution waits for.

use super::{Builder, Built};
use crate::spec::SpecError;
use crate::{ByTask, Link, PerTask, TaskId, TopologicalOrder};

/// The most tasks that the error for a loop names.
const MOST_IN_LOOP: usize = 100;

/// The order that is as near to the document's as these links allow.
fn sorted(count: usize, links: &[Link]) -> TopologicalOrder<TaskId> {
    let successors = links.iter().filter(|link| link.waits).map(|link| (link.from, link.to));
    PerTask::new(count, successors).topological_order_by(|&next| next, |_| ())
}

impl Builder<'_> {
    pub(super) fn put_in_order(&mut self) -> Built {
        let count = self.problem.tasks.len();
        let mut order = sorted(count, &self.problem.links);
        if !order.is_acyclic() {
            let plain: Vec<Link> = self.problem.links.iter().copied().filter(Link::is_plain).collect();
            let by_plain = sorted(count, &plain);
            if !by_plain.is_acyclic() {
                return Err(self.loop_error(&plain, &by_plain.nodes[..by_plain.sorted]));
            }
            self.break_loops(&by_plain.nodes);
            order = sorted(count, &self.problem.links);
        }
        self.problem.order = order.nodes;
        Ok(())
    }

    /// Within each loop, execution stops waiting for the links that run against `order`, which no plain link does.
    fn break_loops(&mut self, order: &[TaskId]) {
        let problem = &mut self.problem;
        let component_of = problem.component_numbers(problem.waiting_links());
        let positions = ByTask::positions_in(order);
        for link in &mut problem.links {
            link.waits &=
                component_of[link.from] != component_of[link.to] || positions[link.from] < positions[link.to];
        }
    }

    /// Lists a loop among the tasks that `order` lacks. Each of them waits for another, so walking back finds one.
    fn loop_error(&self, links: &[Link], order: &[TaskId]) -> SpecError {
        let tasks = &self.problem.tasks;
        let mut is_free: ByTask<bool> = tasks.map(|_| false);
        order.iter().for_each(|&task| is_free[task] = true);
        let mut waits_for: ByTask<TaskId> = tasks.ids().collect();
        links.iter().filter(|link| !is_free[link.from]).for_each(|link| waits_for[link.to] = link.from);
        let stuck = tasks.ids().find(|&task| !is_free[task]).unwrap_or_default();
        let inside = tasks.iter().fold(stuck, |task, _| waits_for[task]);
        let previous = |&task: &TaskId| (task != inside).then(|| waits_for[task]);
        let mut cycle: Vec<_> = std::iter::successors(Some(waits_for[inside]), previous).collect();
        cycle.reverse();
        let first = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap_or(0);
        cycle.rotate_left(first);
        let mut ids: Vec<&str> = cycle.iter().map(|&task| tasks[task].id.as_str()).collect();
        ids.dedup();
        let node = self.outline.by_id[ids[0]];
        let (length, first) = (ids.len(), ids[0]);
        ids.truncate(MOST_IN_LOOP);
        let rest =
            if length > ids.len() { format!(" -> {} more", length - ids.len()) } else { String::new() };
        let message =
            format!("a loop: `{}`{rest} -> `{first}`; remove one of these links", ids.join("` -> `"));
        self.outline.blame(node, SpecError::new(message).at("after"))
    }
}
