//! A chaining that leaves idle time before each task, for plans too large to anneal.

use elbowroom_model::*;

use crate::chain::{ChainRule, FreeChain};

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
