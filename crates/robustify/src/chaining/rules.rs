//! The rules by which chaining selects a task's chains: the thesis's `SelectChain`.

use std::cmp::Reverse;

use elbowroom_model::{ByTask, Random, TaskId, Time};
use rand::RngExt;

/// Units of one resource that the same task used last, and that are free when the next task starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FreeChain {
    /// The task that used them last; `None` if they are unused.
    pub last: Option<TaskId>,
    /// When they became free; `-NEVER` if they are unused.
    pub free_from: Time,
    pub units: i64,
    /// The lowest of their numbers, from 0.
    pub first_unit: i64,
    /// The task already waits for `last`, if only through others, so taking these costs nothing.
    pub is_ordered: bool,
    /// The task already waits for `last` directly.
    pub is_linked: bool,
}

pub trait ChainRule: Send + Sync {
    /// Which of the `free` chains, of which there is at least one, the task takes next, and how many of its
    /// units. No more than `wanted` are taken.
    fn choose(&self, task: TaskId, wanted: i64, free: &[FreeChain], random: &mut Random) -> (usize, i64);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chaining {
    /// Any free unit, each as likely as the others.
    Random,
    /// The free unit with the lowest number.
    FirstFree,
    /// Units whose last task the task already waits for directly, or else those of a random one.
    SharedPredecessor,
    /// Units whose last task the task already waits for at all, or else the fewest new predecessors.
    #[default]
    AlreadyOrdered,
}

impl ChainRule for Chaining {
    #[inline]
    fn choose(&self, _: TaskId, wanted: i64, free: &[FreeChain], random: &mut Random) -> (usize, i64) {
        let indices = 0..free.len();
        let index = match self {
            Self::Random => return (chain_of_random_unit(free, random), 1),
            Self::FirstFree => indices.min_by_key(|&index| free[index].first_unit),
            Self::SharedPredecessor => free
                .iter()
                .position(|chain| chain.is_linked)
                .or_else(|| Some(chain_of_random_unit(free, random))),
            // Of the units that cost nothing, those freed last: the others are of more use to other tasks.
            Self::AlreadyOrdered => indices.min_by_key(|&index| {
                let FreeChain { is_ordered, units, free_from, .. } = free[index];
                Reverse((is_ordered, if is_ordered { 0 } else { units.min(wanted) }, free_from))
            }),
        };
        (index.unwrap_or(0), wanted)
    }
}

fn chain_of_random_unit(free: &[FreeChain], random: &mut Random) -> usize {
    let mut unit = random.random_range(0..free.iter().map(|chain| chain.units).sum::<i64>());
    let is_drawn = |chain: &FreeChain| {
        unit -= chain.units;
        unit < 0
    };
    free.iter().position(is_drawn).unwrap_or(0)
}

/// Takes the units freed last among those that are free by a wished time, or else those freed first.
pub struct FreeBy(pub ByTask<Time>);

impl ChainRule for FreeBy {
    fn choose(&self, task: TaskId, wanted: i64, free: &[FreeChain], _: &mut Random) -> (usize, i64) {
        let merit = |chain: &FreeChain| {
            let is_in_time = chain.is_ordered || chain.free_from <= self.0[task];
            (is_in_time, if is_in_time { chain.free_from } else { -chain.free_from })
        };
        ((0..free.len()).max_by_key(|&index| merit(&free[index])).unwrap_or(0), wanted)
    }
}
