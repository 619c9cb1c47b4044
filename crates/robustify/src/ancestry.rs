//! Which recent tasks each task already waits for, however indirectly.

use elbowroom_model::{ByTask, Id, TaskId};

/// Looks back over this many words of 64 turns, which keeps memory linear. Older tasks count as unrelated.
const MOST_WORDS: usize = 32;

#[derive(Clone, Debug)]
pub struct Ancestry {
    words: usize,
    /// For each task, a bit for each turn: word 0 holds its own turn, and further words older ones.
    bits: Vec<u64>,
    turns: ByTask<usize>,
}

impl Ancestry {
    pub fn new(task_count: usize) -> Self {
        let words = task_count.div_ceil(64).clamp(1, MOST_WORDS);
        Self { words, bits: vec![0; words * task_count], turns: ByTask::filled(0, task_count) }
    }

    /// Gives a task its turn, with no ancestors yet.
    #[inline]
    pub fn begin(&mut self, task: TaskId, turn: usize) {
        self.turns[task] = turn;
        self.bits[task.index() * self.words..][..self.words].fill(0);
    }

    /// Records that `task` waits for the end of `other`, whose turn came earlier.
    #[inline]
    pub fn follow(&mut self, task: TaskId, other: TaskId) {
        let age = self.inherit(task, other);
        if age < self.words {
            self.bits[task.index() * self.words + age] |= 1 << (self.turns[other] % 64);
        }
    }

    /// Records that `task` waits for all that `other` waits for. Returns how many words older `other` is.
    #[inline]
    pub fn inherit(&mut self, task: TaskId, other: TaskId) -> usize {
        let age = self.turns[task] / 64 - self.turns[other] / 64;
        for word in age..self.words {
            self.bits[task.index() * self.words + word] |= self.bits[other.index() * self.words + word - age];
        }
        age
    }

    /// Whether `task` waits for the end of `other`.
    #[inline]
    pub fn precedes(&self, other: TaskId, task: TaskId) -> bool {
        let age = (self.turns[task] / 64).wrapping_sub(self.turns[other] / 64);
        age < self.words && self.bits[task.index() * self.words + age] >> (self.turns[other] % 64) & 1 == 1
    }
}
