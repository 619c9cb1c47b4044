//! The latest starts that still keep every promise, in the present order.

use elbowroom_model::{ByTask, Link, NEVER, Task, TaskId, Time};
use elbowroom_network::latest_before;

use super::params::PARAMS;
use crate::state::{DayState, Graph, Status};

/// `NEVER` for a task that nothing limits. `honoured` are the links kept by forecast that can still be kept.
pub fn latest_starts(day: &DayState, graph: &Graph, honoured: &[Link]) -> ByTask<Time> {
    let (problem, clocks) = (day.problem(), &graph.clocks);
    let own = |(id, task): (TaskId, &Task)| match day.status(id) {
        Status::Waiting => {
            let by_end = if task.promise() < NEVER { clocks[id].latest_start(task.promise()) } else { NEVER };
            by_end.min(day.start_by(id) as Time)
        }
        Status::Cancelled => task.promise(),
        _ => NEVER,
    };
    let mut latest: ByTask<Time> = problem.tasks.entries().map(own).collect();
    let lower = |latest: &mut ByTask<Time>, link: &Link| {
        let allowed = match day.status(link.to) {
            Status::Waiting | Status::Cancelled if latest[link.to].abs() < NEVER / 2 => {
                latest_before(link, &problem.calendars, clocks, latest[link.to])
            }
            status => match (status.start(), link.waits) {
                (Some(start), false) => latest_before(link, &problem.calendars, clocks, start as Time),
                _ => NEVER,
            },
        };
        let is_lower = allowed < latest[link.from] && allowed < NEVER / 2;
        latest[link.from] = if is_lower { allowed } else { latest[link.from] };
        is_lower
    };
    for _ in 0..PARAMS.most_passes {
        for &task in graph.sorted.iter().rev().filter(|&&task| !day.has_started(task)) {
            for link in &day.catalog.shop.links_into[task] {
                lower(&mut latest, link);
            }
            for wait in &graph.waits[task] {
                lower(&mut latest, &Link::end_to_start(wait.from, task, wait.gap));
            }
        }
        if honoured.iter().filter(|link| lower(&mut latest, link)).count() == 0 {
            break;
        }
    }
    latest
}
