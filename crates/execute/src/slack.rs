//! The backward pass of the critical path method: how late each task may be, by the problem's own links alone.

use elbowroom_model::{Anchor, ByTask, Choices, NEVER, Problem, Time};
use serde::{Deserialize, Serialize};

use crate::Shop;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Slack {
    pub latest_start: f64,
    pub latest_end: f64,
    /// The stated work of the longest chain that begins with the task.
    pub chain: f64,
}

impl Slack {
    /// Each task's slack, if it must keep its promise.
    pub fn of_all(problem: &Problem, shop: &Shop, choices: &Choices) -> ByTask<Self> {
        let mut starts = problem.tasks.map(|task| if task.is_work() { task.latest_start } else { NEVER });
        let mut ends = problem.tasks.map(|task| if task.is_work() { task.promise() } else { NEVER });
        let mut chains = problem.tasks.map(|_| 0);
        let is_limited = |time: Time| time.abs() < NEVER / 8;
        for &task in problem.order.iter().rev() {
            let clock = problem.clock(task, choices);
            if is_limited(ends[task]) {
                // Where its calendar has no such start, the task is simply as urgent as its length makes it.
                let by_end = Some(clock.latest_start(ends[task])).filter(|&start| is_limited(start));
                starts[task] = starts[task].min(by_end.unwrap_or(ends[task] - clock.duration));
            }
            chains[task] += clock.duration;
            for link in &shop.links_into[task] {
                chains[link.from] = chains[link.from].max(chains[task]);
                let allowed = link.backward(&problem.calendars, starts[task]);
                if is_limited(starts[task]) && is_limited(allowed) {
                    let limits = if link.from_anchor == Anchor::End { &mut ends } else { &mut starts };
                    limits[link.from] = limits[link.from].min(allowed);
                }
            }
            if is_limited(starts[task]) {
                ends[task] = ends[task].min(clock.end(starts[task]).max(starts[task] + clock.duration));
            }
        }
        let slack = |task| Self {
            latest_start: starts[task] as f64,
            latest_end: ends[task] as f64,
            chain: chains[task] as f64,
        };
        problem.tasks.ids().map(slack).collect()
    }
}
