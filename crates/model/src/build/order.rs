//! Puts the tasks in an order that respects every link that execution waits for.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Builder, Built};
use crate::spec::SpecError;
use crate::*;

/// A topological order, as near to the document's as it can be. It lacks all that waits for a loop.
fn sorted(count: usize, links: &[Link]) -> Vec<TaskId> {
    let mut waiting: ByTask<u32> = IdVec::filled(0, count);
    let mut successors: ByTask<Vec<TaskId>> = IdVec::filled(Vec::new(), count);
    for link in links.iter().filter(|link| link.waits) {
        waiting[link.to] += 1;
        successors[link.from].push(link.to);
    }
    let mut ready: BTreeSet<TaskId> = waiting.ids().filter(|&task| waiting[task] == 0).collect();
    let mut order = Vec::with_capacity(count);
    while let Some(task) = ready.pop_first() {
        order.push(task);
        for &next in &successors[task] {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    order
}

impl Builder<'_> {
    pub(super) fn put_in_order(&mut self) -> Built {
        let count = self.problem.tasks.len();
        self.problem.order = sorted(count, &self.problem.links);
        if self.problem.order.len() < count {
            let plain: Vec<Link> = self.problem.links.iter().copied().filter(Link::is_plain).collect();
            let order = sorted(count, &plain);
            if order.len() < count {
                return Err(self.ring(&plain, &order));
            }
            self.break_loops(&order);
            self.problem.order = sorted(count, &self.problem.links);
        }
        Ok(())
    }

    /// Within each loop, execution stops waiting for the links that run against `order`, which no plain link does.
    fn break_loops(&mut self, order: &[TaskId]) {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: ByTask<_> = order.iter().map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(
            self.problem
                .links
                .iter()
                .filter(|link| link.waits)
                .map(|link| (nodes[link.from], nodes[link.to])),
        );
        let mut places: ByTask<(usize, usize)> = IdVec::filled((0, 0), order.len());
        for (part, members) in kosaraju_scc(&graph).iter().enumerate() {
            members.iter().for_each(|member| places[TaskId::at(member.index())].0 = part);
        }
        order.iter().enumerate().for_each(|(rank, &task)| places[task].1 = rank);
        for link in &mut self.problem.links {
            let (from, to) = (places[link.from], places[link.to]);
            link.waits &= from.0 != to.0 || from.1 < to.1;
        }
    }

    /// Lists a loop among the tasks that `order` lacks. Each of them waits for another, so walking back finds one.
    fn ring(&self, links: &[Link], order: &[TaskId]) -> SpecError {
        let tasks = &self.problem.tasks;
        let mut is_free: ByTask<bool> = tasks.map(|_| false);
        order.iter().for_each(|&task| is_free[task] = true);
        let mut waits_for: ByTask<TaskId> = tasks.ids().collect();
        links.iter().filter(|link| !is_free[link.from]).for_each(|link| waits_for[link.to] = link.from);
        let stuck = tasks.ids().find(|&task| !is_free[task]).unwrap_or_default();
        let inside = tasks.iter().fold(stuck, |task, _| waits_for[task]);
        let mut ring: Vec<_> =
            std::iter::successors(Some(waits_for[inside]), |&task| (task != inside).then(|| waits_for[task]))
                .collect();
        ring.reverse();
        let first = (0..ring.len()).min_by_key(|&index| ring[index]).unwrap_or(0);
        ring.rotate_left(first);
        let mut ids: Vec<&str> = ring.iter().map(|&task| tasks[task].id.as_str()).collect();
        ids.dedup();
        let node = self.outline.by_id[ids[0]];
        let (length, first) = (ids.len(), ids[0]);
        ids.truncate(100);
        let rest =
            if length > ids.len() { format!(" -> {} more", length - ids.len()) } else { String::new() };
        let message =
            format!("a loop: `{}`{rest} -> `{first}`; remove one of these links", ids.join("` -> `"));
        self.outline.blame(node, SpecError::new(message).at("after"))
    }
}
