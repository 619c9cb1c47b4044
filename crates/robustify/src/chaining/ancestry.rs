//! The transitive closure of the order so far, as bit sets: which recent tasks each task already waits for.

use elbowroom_model::{Anchor, ByTask, Id, Link, TaskId};

const WORD: usize = u64::BITS as usize;
/// It looks back over this many words of positions, which keeps memory linear. Older tasks count as unrelated.
const MOST_WORDS: usize = 32;

#[derive(Clone, Debug)]
pub struct Ancestry {
    words: usize,
    /// For each task, a bit for each position: word 0 holds its own position, and further words older ones.
    bits: Vec<u64>,
    positions: ByTask<usize>,
}

impl Ancestry {
    pub fn new(task_count: usize) -> Self {
        let words = task_count.div_ceil(WORD).clamp(1, MOST_WORDS);
        Self { words, bits: vec![0; words * task_count], positions: ByTask::filled(0, task_count) }
    }

    /// Adds the next task of the list, with the links that it waits for.
    #[inline]
    pub fn add_task(&mut self, task: TaskId, position: usize, links: &[Link]) {
        self.positions[task] = position;
        self.bits[task.index() * self.words..][..self.words].fill(0);
        for link in links {
            match link.from_anchor {
                Anchor::End => self.add_arc(link.from, task),
                Anchor::Start => self.inherit(link.from, task),
            }
        }
    }

    /// Records that `task` waits for the end of `earlier`.
    #[inline]
    pub fn add_arc(&mut self, earlier: TaskId, task: TaskId) {
        self.inherit(earlier, task);
        let age = self.age(earlier, task);
        if age < self.words {
            self.bits[task.index() * self.words + age] |= 1 << (self.positions[earlier] % WORD);
        }
    }

    /// Records that `task` waits for all that `earlier` waits for.
    #[inline]
    fn inherit(&mut self, earlier: TaskId, task: TaskId) {
        let age = self.age(earlier, task);
        for word in age..self.words {
            self.bits[task.index() * self.words + word] |=
                self.bits[earlier.index() * self.words + word - age];
        }
    }

    /// How many words before `task` the other stands.
    #[inline]
    fn age(&self, other: TaskId, task: TaskId) -> usize {
        (self.positions[task] / WORD).wrapping_sub(self.positions[other] / WORD)
    }

    /// Whether `task` waits for the end of `other`.
    #[inline]
    pub fn precedes(&self, other: TaskId, task: TaskId) -> bool {
        let age = self.age(other, task);
        age < self.words
            && self.bits[task.index() * self.words + age] >> (self.positions[other] % WORD) & 1 == 1
    }
}
