//! The longest path between every two tasks. Its size is n², so it serves small problems only.

use elbowroom_model::{Adjacency, Id, NEVER, TaskId, Time};

use crate::{Edge, Network};

const NO_PATH: Time = -NEVER;

/// For each two tasks, the least time from the start of one to the start of the other that links alone force.
#[derive(Clone, Debug)]
pub struct Distances {
    count: usize,
    longest: Vec<Time>,
}

impl Distances {
    /// Exact without calendars. With them, only the links that wait count, and no pauses.
    pub fn new(network: &Network) -> Self {
        let count = network.clocks().len();
        let mut distances = Self { count, longest: vec![NO_PATH; count * count] };
        distances.longest.iter_mut().step_by(count + 1).for_each(|own| *own = 0);
        let edges = network.edges().zip(network.links());
        let edges = edges.filter(|(_, link)| link.waits || !network.has_calendars());
        let out = Adjacency::new(count, edges.map(|(edge, _)| (edge.from.index(), edge)));
        let order = network.order();
        // An edge is looked at again only if the row at its head has changed since.
        let mut changed_in = vec![0; count];
        for sweep in 0.. {
            for task in order.iter().rev().map(|task| task.index()) {
                for edge in &out[task] {
                    let head = edge.to.index();
                    if changed_in[head] >= sweep && distances.extend(task, head, edge.lag) {
                        changed_in[task] = sweep + 1;
                    }
                }
            }
            if !changed_in.contains(&(sweep + 1)) {
                break;
            }
        }
        distances
    }

    /// Adds an edge that the network has accepted.
    pub fn add(&mut self, edge: Edge) {
        for row in 0..self.count {
            let to_tail = self.longest[row * self.count + edge.from.index()];
            if to_tail > NO_PATH && to_tail + edge.lag > self.longest[row * self.count + edge.to.index()] {
                self.extend(row, edge.to.index(), to_tail + edge.lag);
            }
        }
    }

    /// The most that the start of `to` can follow the start of `from`: the thesis's distance graph.
    #[inline]
    pub fn most(&self, network: &Network, from: TaskId, to: TaskId) -> Time {
        let by_bounds = network.latest()[to] - network.earliest()[from];
        by_bounds.min(-self.longest[to.index() * self.count + from.index()])
    }

    /// Lengthens the paths from `row` by going `length` to `via` first.
    fn extend(&mut self, row: usize, via: usize, length: Time) -> bool {
        let span = |row: usize| row * self.count..(row + 1) * self.count;
        let Ok([known, onward]) = self.longest.get_disjoint_mut([span(row), span(via)]) else { return false };
        let mut changed = false;
        for (known, &onward) in known.iter_mut().zip(&*onward) {
            let longer = onward > NO_PATH && onward + length > *known;
            *known = if longer { onward + length } else { *known };
            changed |= longer;
        }
        changed
    }
}
