//! Flat graphs whose buffers can be reused, for code that builds thousands of them a second.

/// Items grouped by the node that they leave.
#[derive(Clone, Debug, Default)]
pub struct Adjacency<T> {
    offsets: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    pub fn new(nodes: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut adjacency = Self { offsets: Vec::new(), items: Vec::new() };
        adjacency.refill(nodes, items);
        adjacency
    }

    /// Replaces the contents. Each node's items keep their order.
    pub fn refill(&mut self, nodes: usize, items: impl Iterator<Item = (usize, T)> + Clone) {
        self.offsets.clear();
        self.offsets.resize(nodes + 2, 0);
        items.clone().for_each(|(node, _)| self.offsets[node + 2] += 1);
        for node in 2..nodes + 2 {
            self.offsets[node] += self.offsets[node - 1];
        }
        self.items.resize(self.offsets[nodes + 1] as usize, T::default());
        items.for_each(|(node, item)| {
            self.items[self.offsets[node + 1] as usize] = item;
            self.offsets[node + 1] += 1;
        });
    }

    pub fn nodes(&self) -> usize {
        self.offsets.len().saturating_sub(2)
    }

    /// Where the items of `node` stand in [`Self::items`].
    #[inline]
    pub fn range(&self, node: usize) -> std::ops::Range<usize> {
        self.offsets[node] as usize..self.offsets[node + 1] as usize
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[T] {
        &self.items[self.range(node)]
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Fills `order` with all nodes, each after those that lead to it, and says whether that was possible.
    /// If not, the nodes on or behind a cycle come last.
    pub fn sort(&self, target: impl Fn(&T) -> usize, order: &mut Vec<u32>, waiting: &mut Vec<u32>) -> bool {
        let nodes = self.nodes();
        waiting.clear();
        waiting.resize(nodes, 0);
        self.items.iter().for_each(|item| waiting[target(item)] += 1);
        order.clear();
        order.extend((0..nodes as u32).filter(|&node| waiting[node as usize] == 0));
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            done += 1;
            for next in self.of(node as usize).iter().map(&target) {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    order.push(next as u32);
                }
            }
        }
        order.extend((0..nodes as u32).filter(|&node| waiting[node as usize] > 0));
        done == nodes
    }
}

/// All nodes, each after those with an arc to it. Nodes on or behind a cycle come last.
pub fn topological_order(nodes: usize, arcs: impl Iterator<Item = (usize, usize)> + Clone) -> Vec<u32> {
    let mut order = Vec::with_capacity(nodes);
    Adjacency::new(nodes, arcs).sort(|&to| to, &mut order, &mut Vec::new());
    order
}

/// The cycles of a graph in which each node has at most one parent. Each lists a parent before its child.
pub fn cycles_among(nodes: usize, parent: impl Fn(usize) -> Option<usize>) -> Vec<Vec<usize>> {
    let mut walk_of = vec![usize::MAX; nodes];
    let mut cycles = Vec::new();
    for walk in 0..nodes {
        let mut at = Some(walk);
        while let Some(node) = at.filter(|&node| walk_of[node] == usize::MAX) {
            walk_of[node] = walk;
            at = parent(node);
        }
        if let Some(entry) = at.filter(|&node| walk_of[node] == walk) {
            let rest = std::iter::successors(parent(entry), |&node| parent(node));
            let mut cycle: Vec<_> = rest.take_while(|&node| node != entry).collect();
            cycle.push(entry);
            cycle.reverse();
            cycles.push(cycle);
        }
    }
    cycles
}
