//! Which tasks wait for which by links and arcs alone, whatever the durations and deadlines are.

use elbowroom_model::{Anchor, Id, Link, TaskId};
use elbowroom_network::Network;

/// For each start and each end, the starts that wait for it, as bits.
#[derive(Clone, Debug)]
pub(super) struct Precedes {
    words: usize,
    rows: Vec<u64>,
}

impl Precedes {
    pub fn new(network: &Network) -> Self {
        let count = network.clocks().len();
        let words = count.div_ceil(64);
        let mut precedes = Self { words, rows: vec![0; 2 * count * words] };
        (0..count).for_each(|task| precedes.rows[2 * task * words + task / 64] = 1 << (task % 64));
        network.links().filter(|link| link.waits).for_each(|link| precedes.add(&link));
        precedes
    }

    pub fn add(&mut self, link: &Link) {
        let onward = self.rows[2 * link.to.index() * self.words..][..self.words].to_vec();
        let own_end = (link.from_anchor == Anchor::End).then_some(2 * link.from.index() + 1);
        for point in 0..self.rows.len() / self.words {
            if own_end == Some(point) || self.reaches(point, link.from) {
                let row = &mut self.rows[point * self.words..][..self.words];
                row.iter_mut().zip(&onward).for_each(|(word, onward)| *word |= onward);
            }
        }
    }

    /// Whether one of the two waits for the other's end.
    #[inline]
    pub fn orders(&self, one: TaskId, other: TaskId) -> bool {
        self.reaches(2 * one.index() + 1, other) || self.reaches(2 * other.index() + 1, one)
    }

    #[inline]
    fn reaches(&self, point: usize, task: TaskId) -> bool {
        self.rows[point * self.words + task.index() / 64] >> (task.index() % 64) & 1 == 1
    }
}
