//! Adjacency lists, topological order (Kahn, 1962) and strongly connected components, for every crate.
//!
//! The checker has graph code of its own, so that a fault here cannot hide from it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::marker::PhantomData;
use std::ops::{Index, Range};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use serde::{Deserialize, Serialize};

use crate::{Id, Link, Pairing, Problem, TaskId};

/// A list of items for each node `N`, such as the edges that leave it. The lists are stored end to end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Adjacency<N, T> {
    offsets: Vec<u32>,
    items: Vec<T>,
    node: PhantomData<N>,
}

/// A list for each task, such as its predecessors.
pub type PerTask<T> = Adjacency<TaskId, T>;

/// All nodes, each after those that have an edge to it. Nodes on or behind a cycle come last.
pub struct TopologicalOrder<N> {
    pub nodes: Vec<N>,
    /// How many nodes are neither on nor behind a cycle.
    pub sorted: usize,
}

impl<N> TopologicalOrder<N> {
    pub fn is_acyclic(&self) -> bool {
        self.sorted == self.nodes.len()
    }
}

impl<N: Id, T: Copy> Adjacency<N, T> {
    /// Groups the entries by node, and keeps their order within each.
    pub fn new(node_count: usize, entries: impl Iterator<Item = (N, T)> + Clone) -> Self {
        let mut adjacency = Self { offsets: Vec::new(), items: Vec::new(), node: PhantomData };
        adjacency.refill(node_count, entries);
        adjacency
    }

    /// Like [`Self::new`], in the buffers that are there already.
    pub fn refill(&mut self, node_count: usize, entries: impl Iterator<Item = (N, T)> + Clone) {
        self.offsets.clear();
        self.offsets.resize(node_count + 2, 0);
        self.items.clear();
        for (node, item) in entries.clone() {
            self.offsets[node.index() + 2] += 1;
            self.items.push(item);
        }
        for index in 2..self.offsets.len() {
            self.offsets[index] += self.offsets[index - 1];
        }
        for (node, item) in entries {
            let next = &mut self.offsets[node.index() + 1];
            self.items[*next as usize] = item;
            *next += 1;
        }
    }

    /// The items of all nodes.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where the items of `node` stand in [`Self::items`].
    #[inline]
    pub fn range(&self, node: N) -> Range<usize> {
        self.offsets[node.index()] as usize..self.offsets[node.index() + 1] as usize
    }

    /// Takes each item for an edge to its `target`. Of the nodes that may come next, the one that could first does.
    pub fn topological_order(&self, target: impl Fn(&T) -> N) -> TopologicalOrder<N> {
        self.sort(target, VecDeque::new(), VecDeque::push_back, VecDeque::pop_front)
    }

    /// The same, but of the nodes that may come next, the one with the least key does, and then the least id.
    pub fn topological_order_by<K: Ord>(
        &self,
        target: impl Fn(&T) -> N,
        key: impl Fn(N) -> K,
    ) -> TopologicalOrder<N> {
        self.sort(
            target,
            BinaryHeap::new(),
            |ready, node| ready.push(Reverse((key(node), node.index()))),
            |ready| ready.pop().map(|Reverse((_, index))| N::at(index)),
        )
    }

    fn sort<Q>(
        &self,
        target: impl Fn(&T) -> N,
        mut ready: Q,
        push: impl Fn(&mut Q, N),
        pop: impl Fn(&mut Q) -> Option<N>,
    ) -> TopologicalOrder<N> {
        let count = self.offsets.len() - 2;
        let mut in_degrees = vec![0u32; count];
        for item in &self.items {
            in_degrees[target(item).index()] += 1;
        }
        for source in (0..count).filter(|&node| in_degrees[node] == 0) {
            push(&mut ready, N::at(source));
        }
        let mut nodes = Vec::with_capacity(count);
        while let Some(node) = pop(&mut ready) {
            nodes.push(node);
            for next in self[node].iter().map(&target) {
                in_degrees[next.index()] -= 1;
                if in_degrees[next.index()] == 0 {
                    push(&mut ready, next);
                }
            }
        }
        let sorted = nodes.len();
        nodes.extend((0..count).filter(|&node| in_degrees[node] > 0).map(N::at));
        TopologicalOrder { nodes, sorted }
    }
}

/// A topological order that stays close to a list: each node of `list` in turn, after all that it still waits for. The
/// list may repeat nodes.
///
/// # Errors
/// Two nodes of a cycle, of which the first waits for the second.
pub fn topological_order_near<N: Id, P: Iterator<Item = N>>(
    node_count: usize,
    list: impl Iterator<Item = N>,
    predecessors: impl Fn(N) -> P,
) -> Result<Vec<N>, [N; 2]> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Listed,
    }
    let (mut marks, mut nodes, mut stack) =
        (vec![Mark::New; node_count], Vec::with_capacity(node_count), Vec::new());
    for root in list {
        stack.push(root);
        while let Some(node) = stack.pop() {
            if marks[node.index()] == Mark::Open {
                marks[node.index()] = Mark::Listed;
                nodes.push(node);
            }
            if marks[node.index()] == Mark::Listed {
                continue;
            }
            marks[node.index()] = Mark::Open;
            stack.push(node);
            for earlier in predecessors(node) {
                match marks[earlier.index()] {
                    Mark::New => stack.push(earlier),
                    Mark::Open => return Err([node, earlier]),
                    Mark::Listed => {}
                }
            }
        }
    }
    Ok(nodes)
}

impl<N: Id, T: Copy> Index<N> for Adjacency<N, T> {
    type Output = [T];

    #[inline]
    fn index(&self, node: N) -> &[T] {
        &self.items[self.range(node)]
    }
}

impl Problem {
    /// The links that execution waits for.
    pub fn waiting_links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.links.iter().filter(|link| link.waits)
    }

    /// For each task, the links that it waits for.
    pub fn waiting_links_into(&self) -> PerTask<Link> {
        PerTask::new(self.tasks.len(), self.waiting_links().map(|link| (link.to, *link)))
    }

    /// For each task, the tasks that it waits for.
    pub fn predecessors(&self) -> PerTask<TaskId> {
        PerTask::new(self.tasks.len(), self.waiting_links().map(|link| (link.to, link.from)))
    }

    /// For each task, the tasks that wait for it.
    pub fn successors(&self) -> PerTask<TaskId> {
        PerTask::new(self.tasks.len(), self.waiting_links().map(|link| (link.from, link.to)))
    }

    /// For each task, the tasks that must (true), or must not, share a person with it.
    pub fn partners(&self) -> PerTask<(TaskId, bool)> {
        let both_ways = |&Pairing { tasks: [a, b], same }| [(a, (b, same)), (b, (a, same))];
        PerTask::new(self.tasks.len(), self.pairings.iter().flat_map(both_ways))
    }

    /// Lists the tasks by rising key, as far as each can come after those that it waits for.
    pub fn order_by<K: Ord>(&self, key: impl Fn(TaskId) -> K) -> Vec<TaskId> {
        self.successors().topological_order_by(|&next| next, key).nodes
    }

    /// For each task, the position of its set among the [strongly connected components](Self::strongly_connected_components).
    pub fn component_numbers<'l>(&self, links: impl Iterator<Item = &'l Link>) -> crate::ByTask<usize> {
        let mut numbers = self.tasks.map(|_| 0);
        for (number, members) in self.strongly_connected_components(links).into_iter().enumerate() {
            for task in members {
                numbers[task] = number;
            }
        }
        numbers
    }

    /// The sets of tasks that these links tie into cycles, each after those that lead to it.
    pub fn strongly_connected_components<'l>(
        &self,
        links: impl Iterator<Item = &'l Link>,
    ) -> Vec<Vec<TaskId>> {
        let mut graph = DiGraph::<TaskId, ()>::new();
        let nodes: crate::ByTask<_> = self.tasks.ids().map(|task| graph.add_node(task)).collect();
        graph.extend_with_edges(links.map(|link| (nodes[link.from], nodes[link.to])));
        let components = kosaraju_scc(&graph).into_iter().rev();
        components.map(|members| members.into_iter().map(|node| graph[node]).collect()).collect()
    }
}
