//! Whether some starts meet all of a plan's links, arcs and dates at stated durations.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::order::{WaitOrder, trace_back};
use super::{FaultKind, FaultList, moment};
use crate::{Anchor, ByTask, Clock, Link, NEVER, Plan, Problem, Task, TaskId, Time};

struct Earliest<'p> {
    problem: &'p Problem,
    clocks: ByTask<Clock>,
    links_into: ByTask<Vec<Link>>,
    start: ByTask<Time>,
    cause: ByTask<Option<TaskId>>,
}

pub(super) fn check(report: &mut FaultList, plan: &Plan, order: &WaitOrder) {
    let problem = report.problem;
    let clocks = problem.clocks(&plan.choices);
    let start = problem.tasks.entries().map(|(id, task)| clocks[id].start_from(task.release)).collect();
    let mut links_into = problem.tasks.map(|_| Vec::new());
    for link in problem.links.iter().copied().chain(plan.posted.iter().map(|arc| arc.link())) {
        links_into[link.to].push(link);
    }
    let mut earliest = Earliest { problem, clocks, links_into, start, cause: problem.tasks.map(|_| None) };
    let failure = if problem.links.iter().all(|link| link.waits) {
        order.tasks.chunks(1).find_map(|alone| earliest.settle(alone).err())
    } else {
        earliest.components(order).iter().find_map(|component| earliest.settle(component).err())
    };
    if let Some(task) = failure {
        let tasks = trace_back(&earliest.cause, task);
        let chain = report.chain(&tasks);
        let text = match earliest.lateness(task).filter(|_| earliest.cause[tasks[0]].is_none()) {
            None => format!("the links in the ring {chain} contradict each other"),
            Some(lateness) if tasks.len() == 1 => lateness,
            Some(lateness) => format!("{lateness}, because of the chain {chain}"),
        };
        report.add(FaultKind::Timing, &tasks, None, text);
    }
}

impl Earliest<'_> {
    /// The sets of tasks that can all push each other, each after those that can push it.
    fn components(&self, order: &WaitOrder) -> Vec<Vec<TaskId>> {
        let mut graph = DiGraph::<TaskId, ()>::new();
        let nodes: ByTask<_> = self.start.ids().map(|task| graph.add_node(task)).collect();
        let links = self.links_into.iter().flatten();
        graph.extend_with_edges(links.map(|link| (nodes[link.from], nodes[link.to])));
        let components = kosaraju_scc(&graph).into_iter().rev().map(|component| {
            let mut tasks: Vec<_> = component.into_iter().map(|node| graph[node]).collect();
            tasks.sort_by_key(|&task| order.place[task]);
            tasks
        });
        components.collect()
    }

    /// Raises the starts of a component until its links hold. Fails with a task that is late, or pushed for ever.
    fn settle(&mut self, component: &[TaskId]) -> Result<(), TaskId> {
        // A calendar may absorb a push many rounds later, but it ends some day. Other pushes must die out.
        let mut plain_rounds = 0;
        loop {
            let mut last_moved = None;
            for &task in component {
                for link in &self.links_into[task] {
                    let wanted = self.wanted_by(link);
                    if wanted > self.start[task] {
                        (self.start[task], self.cause[task], last_moved) =
                            (wanted, Some(link.from), Some(task));
                        if link.calendar.is_some() || self.clocks[task].calendar.is_some() {
                            plain_rounds = 0;
                        }
                    }
                }
                if self.lateness(task).is_some() {
                    return Err(task);
                }
            }
            plain_rounds += 1;
            match last_moved {
                None => return Ok(()),
                Some(task) if plain_rounds > component.len() + 1 => return Err(task),
                Some(_) => {}
            }
        }
    }

    fn wanted_by(&self, link: &Link) -> Time {
        let from = match link.from_anchor {
            Anchor::Start => self.start[link.from],
            Anchor::End => self.clocks[link.from].end(self.start[link.from]),
        };
        let point = link.forward(&self.problem.calendars, from);
        match link.to_anchor {
            Anchor::Start => self.clocks[link.to].start_from(point),
            Anchor::End => self.clocks[link.to].start_to_end_from(point),
        }
    }

    fn lateness(&self, task: TaskId) -> Option<String> {
        let Task { id, latest_start, deadline, .. } = &self.problem.tasks[task];
        let (start, when) = (self.start[task], |time| moment(self.problem, time));
        let end = self.clocks[task].end(start);
        if end >= NEVER {
            Some(format!("the calendar of `{id}` has no room left for it"))
        } else if end > *deadline {
            Some(format!("`{id}` cannot end before {}, but must end by {}", when(end), when(*deadline)))
        } else if start > *latest_start {
            let (start, latest) = (when(start), when(*latest_start));
            Some(format!("`{id}` cannot start before {start}, but must start by {latest}"))
        } else {
            None
        }
    }
}
