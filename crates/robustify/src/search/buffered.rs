//! A chaining that leaves idle time before each task, for plans too large to anneal.

use elbowroom_model::*;
use elbowroom_network::Network;
use elbowroom_solve::Effort;
use rayon::prelude::*;

use super::typical_duration;
use crate::chain::{ChainRule, Chainer, FreeChain};
use crate::draft::Draft;

/// Takes the units freed last among those that are free `buffer` before the task starts, or else those freed first.
pub struct Buffered<'s> {
    pub starts: &'s ByTask<Time>,
    pub buffers: ByTask<Time>,
}

impl ChainRule for Buffered<'_> {
    fn choose(&self, task: TaskId, wanted: i64, free: &[FreeChain], _: &mut Random) -> (usize, i64) {
        let wish = self.starts[task] - self.buffers[task];
        let merit = |chain: &FreeChain| match chain.is_ordered || chain.free_from <= wish {
            true => (true, chain.free_from),
            false => (false, -chain.free_from),
        };
        ((0..free.len()).max_by_key(|&index| merit(&free[index])).unwrap_or(0), wanted)
    }
}

/// The idle times tried before each task: so many typical durations, less such a share of its own slack.
const BUFFERS: [(f64, f64); 4] = [(2.0, 0.0), (3.0, 0.3), (4.0, 0.6), (6.0, 1.0)];

/// Chainings of a schedule that leave more or less idle time before each task.
pub fn chainings(problem: &Problem, schedule: &Schedule, effort: &Effort) -> Vec<Draft> {
    let Ok(alone) = Network::new(problem, &schedule.choices, &[]) else { return Vec::new() };
    let typical = typical_duration(problem);
    let chain = |&(buffer, relief): &(f64, f64)| {
        // A task with slack of its own can do with less.
        let buffer =
            |task: TaskId| buffer * typical - relief * (alone.latest()[task] - schedule.starts[task]) as f64;
        let rule = Buffered {
            starts: &schedule.starts,
            buffers: problem.tasks.ids().map(|task| buffer(task) as Time).collect(),
        };
        (!effort.is_over()).then(|| {
            Chainer::new(problem, false).draft(schedule, &rule, &mut Stream::Choices.random(0, 0)).ok()
        })?
    };
    BUFFERS.par_iter().filter_map(chain).collect()
}
