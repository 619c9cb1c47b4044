//! Disruptibility (Policella, Smith, Cesta and Oddi, 2004): how much slack a task has for each task that it disturbs
//! by using it.
//!
//! Each task in turn is pushed from its earliest start to its latest, and the push is passed on along links and arcs,
//! in topological order. A link that leads back in that order, as a maximum lag does, sends the pass back with it.
//!
//! Invariant: no task is pushed past its latest start, so each pass ends.

use elbowroom_model::{ByTask, PerTask, TaskId};
use elbowroom_network::{Network, earliest_after};

/// The most tasks for which it is given: a push may reach every other task.
pub const DISRUPTIBILITY_TASKS: usize = 2_000;

/// The mean over tasks of the slack, in ticks of working time, over the number of tasks that it moves. A task counts
/// among those itself. All tasks must have a latest start.
pub fn disruptibility(network: &Network) -> f64 {
    let (problem, clocks, earliest) = (network.problem(), network.clocks(), network.earliest());
    let leaving = network.edges().zip(network.links()).map(|(edge, link)| (edge.from, (edge, link)));
    let (leaving, order) = (PerTask::new(clocks.len(), leaving), network.order());
    let ranks = ByTask::positions_in(&order);
    let (mut starts, mut is_pending) = (earliest.clone(), clocks.map(|_| false));
    let mut count_moved = |pushed: TaskId| {
        starts.clone_from(earliest);
        (starts[pushed], is_pending[pushed]) = (network.latest()[pushed], true);
        let mut rank = ranks[pushed];
        while let Some(&task) = order.get(rank) {
            rank += 1;
            if !std::mem::take(&mut is_pending[task]) {
                continue;
            }
            for (edge, link) in &leaving[task] {
                let wanted = if network.has_calendars() {
                    earliest_after(link, &problem.calendars, clocks, starts[task])
                        .min(network.latest()[edge.to])
                } else {
                    starts[task] + edge.lag
                };
                if wanted > starts[edge.to] {
                    debug_assert!(wanted <= network.latest()[edge.to]);
                    (starts[edge.to], is_pending[edge.to]) = (wanted, true);
                    rank = rank.min(ranks[edge.to]);
                }
            }
        }
        problem.planned_work().filter(|&task| starts[task] != earliest[task]).count()
    };
    let mut total = 0.0;
    for task in problem.planned_work() {
        let slack = clocks[task].work_between(earliest[task] as f64, network.latest()[task] as f64);
        if slack > 0.0 {
            total += slack / count_moved(task) as f64;
        }
    }
    total / problem.planned_work().count().max(1) as f64
}
