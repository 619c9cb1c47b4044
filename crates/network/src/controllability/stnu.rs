//! Dynamic controllability of a simple temporal network with uncertainty, in cubic time (Morris, 2014).
//!
//! An edge from X to Y of weight w says that Y comes at most w after X. A duration that nature picks, from an
//! activation point A to its end C, has a lower-case edge from A to C and an upper-case edge back. From each node that
//! has a negative edge into it, Dijkstra's algorithm goes backwards along the edges that are not negative. A path that
//! stops being negative becomes a new edge. A path that is still negative says what its first node must wait for. The
//! search of a node that such a path reaches is finished first, and if that search is under way already, the paths form
//! a semi-reducible negative cycle. Dispatch may react to an end at the very moment at which it happens.
//!
//! Invariant: once a node's search has finished, the new edges bypass every negative edge into it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::params::PARAMS;

pub type Node = usize;

/// An edge of the network as it was given, by the order in which it was added.
pub type GivenEdge = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Ordinary,
    /// An ordinary edge that execution keeps without being told. A path that begins with one needs no wait.
    Kept,
    /// From an activation point to its end, of weight 0. An activation point has no negative edge into it but the
    /// upper-case one.
    LowerCase,
}

#[derive(Clone, Copy)]
struct Edge {
    from: Node,
    weight: f64,
    kind: EdgeKind,
    /// For a new edge, the path that it stands for.
    path: Option<u32>,
}

/// A path to the source of a search: its first edge, and the rest.
#[derive(Clone, Copy)]
struct Path {
    edge: u32,
    rest: Option<u32>,
}

/// `node` comes at least `lag` after `source`. If that is an activation point, its end lifts the wait.
pub struct NodeWait {
    pub node: Node,
    pub source: Node,
    pub lag: f64,
}

pub enum Failure {
    /// Its edges in order, and by how much it is negative.
    Cycle(Vec<GivenEdge>, f64),
    OutOfSteps,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    NotBegun,
    UnderWay,
    Finished,
}

#[derive(Clone, Copy)]
struct Label {
    source: Node,
    distance: f64,
}

struct Queued {
    distance: f64,
    path: Path,
}

/// A node with its final distance and path.
#[derive(Clone, Copy)]
struct Settled {
    node: Node,
    distance: f64,
    path: u32,
}

struct Search {
    source: Node,
    queue: BinaryHeap<Queued>,
    /// The labels of the searches that wait for this one, to be put back.
    trail: Vec<(Node, Label)>,
    /// The node whose own search this one waits for.
    paused_at: Option<Settled>,
}

pub struct Stnu {
    edges: Vec<Edge>,
    negative_into: Vec<Vec<u32>>,
    others_into: Vec<Vec<u32>>,
    paths: Vec<Path>,
    labels: Vec<Label>,
    progress: Vec<Progress>,
}

impl Stnu {
    pub fn new(nodes: usize) -> Self {
        Self {
            edges: Vec::new(),
            negative_into: vec![Vec::new(); nodes],
            others_into: vec![Vec::new(); nodes],
            paths: Vec::new(),
            labels: vec![Label { source: Node::MAX, distance: 0.0 }; nodes],
            progress: vec![Progress::NotBegun; nodes],
        }
    }

    pub fn add(&mut self, from: Node, to: Node, weight: f64, kind: EdgeKind) {
        self.insert(to, Edge { from, weight, kind, path: None });
    }

    fn insert(&mut self, to: Node, edge: Edge) {
        let into = if edge.weight < 0.0 { &mut self.negative_into } else { &mut self.others_into };
        into[to].push(self.edges.len() as u32);
        self.edges.push(edge);
    }

    /// The waits that make starting everything as early as possible safe. Each edge that is followed costs a step.
    pub fn waits(mut self, steps_left: &mut usize) -> Result<Vec<NodeWait>, Failure> {
        let mut waits = Vec::new();
        for source in 0..self.labels.len() {
            if self.progress[source] == Progress::NotBegun {
                self.search_from(source, &mut waits, steps_left)?;
            }
        }
        Ok(waits)
    }

    /// Searches nest as deep as the plan is long, so they have a stack of their own.
    fn search_from(
        &mut self,
        first: Node,
        waits: &mut Vec<NodeWait>,
        steps_left: &mut usize,
    ) -> Result<(), Failure> {
        let mut stack = vec![self.begin(first)];
        while let Some(search) = stack.last_mut() {
            if let Some(settled) = search.paused_at.take() {
                let steps = self.others_into[settled.node].len();
                *steps_left = steps_left.checked_sub(steps).ok_or(Failure::OutOfSteps)?;
                self.extend(search, settled);
            }
            let Some(settled) = self.next_negative(search) else {
                self.finish(search);
                stack.pop();
                continue;
            };
            search.paused_at = Some(settled);
            if self.first_edge(settled.path).kind != EdgeKind::Kept {
                waits.push(NodeWait { node: settled.node, source: search.source, lag: -settled.distance });
            }
            match self.progress[settled.node] {
                Progress::NotBegun => stack.push(self.begin(settled.node)),
                Progress::UnderWay => return Err(self.cycle(&stack, settled.node)),
                Progress::Finished => {}
            }
        }
        Ok(())
    }

    fn begin(&mut self, source: Node) -> Search {
        self.progress[source] = Progress::UnderWay;
        let trail =
            vec![(source, std::mem::replace(&mut self.labels[source], Label { source, distance: 0.0 }))];
        let mut search = Search { source, queue: BinaryHeap::new(), trail, paused_at: None };
        for place in 0..self.negative_into[source].len() {
            self.relax(&mut search, Path { edge: self.negative_into[source][place], rest: None }, 0.0);
        }
        search
    }

    fn finish(&mut self, search: &Search) {
        self.progress[search.source] = Progress::Finished;
        for &(node, label) in &search.trail {
            self.labels[node] = label;
        }
    }

    /// Settles nodes until one has a negative distance. The others get their new edges.
    fn next_negative(&mut self, search: &mut Search) -> Option<Settled> {
        while let Some(Queued { distance, path }) = search.queue.pop() {
            let Edge { from: node, kind, .. } = self.edges[path.edge as usize];
            if distance > self.labels[node].distance {
                continue;
            }
            let number = self.paths.len() as u32;
            self.paths.push(path);
            if distance < 0.0 {
                return Some(Settled { node, distance, path: number });
            }
            let kind = if kind == EdgeKind::Kept { kind } else { EdgeKind::Ordinary };
            self.insert(search.source, Edge { from: node, weight: distance, kind, path: Some(number) });
        }
        None
    }

    fn extend(&mut self, search: &mut Search, settled: Settled) {
        for place in 0..self.others_into[settled.node].len() {
            let edge = self.others_into[settled.node][place];
            let Edge { from, kind, .. } = self.edges[edge as usize];
            // One duration cannot be both at its least and at its most.
            if kind != EdgeKind::LowerCase || from != search.source {
                self.relax(search, Path { edge, rest: Some(settled.path) }, settled.distance);
            }
        }
    }

    #[inline]
    fn relax(&mut self, search: &mut Search, path: Path, distance_of_rest: f64) {
        let Edge { from, weight, .. } = self.edges[path.edge as usize];
        let (label, distance) = (&mut self.labels[from], distance_of_rest + weight);
        if label.source != search.source {
            search.trail.push((from, *label));
        } else if distance >= label.distance {
            return;
        }
        *label = Label { source: search.source, distance };
        search.queue.push(Queued { distance, path });
    }

    fn first_edge(&self, path: u32) -> &Edge {
        &self.edges[self.paths[path as usize].edge as usize]
    }

    /// Joins the paths of the searches from that of `node` on, and writes out the new edges in them.
    fn cycle(&self, stack: &[Search], node: Node) -> Failure {
        let nested = stack.iter().skip_while(|search| search.source != node);
        let parts: Vec<_> = nested.filter_map(|search| search.paused_at).collect();
        let mut pending: Vec<_> = parts.iter().map(|part| part.path).collect();
        let mut edges = Vec::new();
        while let Some(path) = pending.pop().filter(|_| edges.len() < PARAMS.longest_cycle) {
            pending.extend(self.paths[path as usize].rest);
            match self.first_edge(path).path {
                Some(inner) => pending.push(inner),
                None => edges.push(self.paths[path as usize].edge as GivenEdge),
            }
        }
        Failure::Cycle(edges, -parts.iter().map(|part| part.distance).sum::<f64>())
    }
}

/// The least distance is the greatest, and ties go by the edge.
impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.distance.total_cmp(&self.distance).then(other.path.edge.cmp(&self.path.edge))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Queued {}
