//! flex_I (thesis 2.14), exactly, as a minimum-cost flow.
//!
//! The programme has only difference constraints, so its dual sends one unit from the close of each window to
//! the opening of another, or to a deadline (Mountakis, Klos and Witteveen, ICAPS 2015). The potentials are the
//! windows themselves: each augmentation pushes one close later, with all that it drags along, until it meets a
//! deadline or an opening that nothing pays for yet. That search stays local, so large plans cost near-linear time.
//!
//! Invariant: after each augmentation the windows meet every constraint, and flow runs only on those that are tight.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use elbowroom_model::{Adjacency, Time};

const NONE: u32 = u32::MAX;
const UNSEEN: Time = Time::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Difference {
    from: u32,
    to: u32,
    lag: Time,
}

#[derive(Clone, Copy, Debug, Default)]
struct EdgeFlow {
    units: u32,
    /// The next edge with flow into the same task.
    next: u32,
}

#[derive(Clone, Copy, Debug)]
struct TaskBounds {
    release: Time,
    latest: Time,
    has_window: bool,
    /// Whether its opening still lacks its unit of flow, and so stands at the earliest start.
    is_open: bool,
    /// The flow from its opening to its close.
    through: u32,
    /// The first edge with flow into it.
    fed_by: u32,
}

/// One side of a window: number `2 * task` is the opening, and the next is the close.
#[derive(Clone, Copy, Debug)]
struct Side {
    time: Time,
    /// How far the current push goes before this side moves along.
    reached_at: Time,
    /// The edge by which it was reached; `NONE` for the other side of the same window.
    via: u32,
}

/// A solver whose buffers are kept from one network to the next, so that it soon stops allocating.
///
/// ```
/// # use elbowroom_metrics::FlexSolver;
/// // Two tasks of 2 in a row, to be done by 10, share 6 ticks of slack.
/// let mut solver = FlexSolver::default();
/// let (first, second) = (solver.add_task(0, 8, true), solver.add_task(0, 8, true));
/// solver.add_edge(first, second, 2);
/// assert_eq!(solver.solve(), Some(6));
/// ```
#[derive(Clone, Debug, Default)]
pub struct FlexSolver {
    tasks: Vec<TaskBounds>,
    edges: Vec<Difference>,
    out: Adjacency<usize, Difference>,
    flows: Vec<EdgeFlow>,
    sides: Vec<Side>,
    order: Vec<usize>,
    /// The sides that the current push moves, and all those that it has reached.
    moving: Vec<u32>,
    seen: Vec<u32>,
    heap: BinaryHeap<Reverse<(Time, u32)>>,
}

/// The nearest end of a push found so far.
struct Stop {
    at: Time,
    side: u32,
}

impl FlexSolver {
    /// Forgets all tasks and edges.
    pub fn clear(&mut self) {
        self.tasks.clear();
        self.edges.clear();
    }

    /// Adds a task that starts from `release` to `latest`, and returns its number. A marker has no window.
    #[inline]
    pub fn add_task(&mut self, release: Time, latest: Time, has_window: bool) -> usize {
        let task = TaskBounds { release, latest, has_window, is_open: has_window, through: 0, fed_by: NONE };
        self.tasks.push(task);
        self.tasks.len() - 1
    }

    /// `to` starts at least `lag` after `from` does. Repeated and implied edges do no harm.
    #[inline]
    pub fn add_edge(&mut self, from: usize, to: usize, lag: Time) {
        if from != to {
            self.edges.push(Difference { from: from as u32, to: to as u32, lag });
        }
    }

    /// The largest total width of the windows; `None` if no starts fit. Call [`Self::clear`] before the next.
    pub fn solve(&mut self) -> Option<Time> {
        self.out.refill(self.tasks.len(), self.edges.iter().map(|&edge| (edge.from as usize, edge)));
        let order = self.out.topological_order(|edge| edge.to as usize);
        let is_acyclic = order.is_acyclic();
        self.order = order.nodes;
        self.seen.clear();
        self.tighten_bounds(is_acyclic)?;
        self.flows.clear();
        self.flows.resize(self.edges.len(), EdgeFlow::default());
        self.sides.clear();
        let at_release =
            |bounds: &TaskBounds| [Side { time: bounds.release, reached_at: UNSEEN, via: NONE }; 2];
        self.sides.extend(self.tasks.iter().flat_map(at_release));
        for index in (0..self.order.len()).rev() {
            let task = self.order[index];
            if self.tasks[task].has_window {
                self.push(2 * task as u32 + 1);
            }
        }
        let counted = (0..self.tasks.len()).filter(|&task| self.tasks[task].has_window);
        Some(counted.map(|task| self.window(task)).fold(0, |total: Time, [a, b]| total.saturating_add(b - a)))
    }

    /// A task's window in the last solution.
    #[inline]
    pub fn window(&self, task: usize) -> [Time; 2] {
        [self.sides[2 * task].time, self.sides[2 * task + 1].time]
    }

    /// Makes each release the earliest start. Tighter latest starts only end pushes sooner, so one pass will do.
    fn tighten_bounds(&mut self, is_acyclic: bool) -> Option<()> {
        for sweep in 0.. {
            let mut moved = false;
            for &task in &self.order {
                let TaskBounds { release, latest, .. } = self.tasks[task];
                if release > latest || sweep > self.order.len() {
                    return None;
                }
                for edge in &self.out[task] {
                    let next = &mut self.tasks[edge.to as usize].release;
                    moved |= release + edge.lag > *next;
                    *next = (*next).max(release + edge.lag);
                }
            }
            if is_acyclic || !moved {
                break;
            }
        }
        for &task in self.order.iter().rev() {
            let limits = self.out[task].iter().map(|edge| self.tasks[edge.to as usize].latest - edge.lag);
            self.tasks[task].latest = limits.fold(self.tasks[task].latest, Time::min);
        }
        Some(())
    }

    /// Dijkstra's search from one close, over the slack of the constraints.
    fn push(&mut self, source: u32) {
        let mut stop = Stop { at: UNSEEN, side: NONE };
        self.reach(source, 0, 0, NONE, &mut stop);
        let (mut now, mut done) = (0, 0);
        while now < stop.at {
            if let Some(&side) = self.moving.get(done) {
                done += 1;
                self.drag(side, now, &mut stop);
            } else if let Some(Reverse((at, side))) = self.heap.pop() {
                now = at;
                if self.sides[side as usize].reached_at == at {
                    self.moving.push(side);
                }
            } else {
                break;
            }
        }
        self.augment(source, stop.side);
        for side in self.seen.drain(..) {
            let side = &mut self.sides[side as usize];
            side.time += (stop.at - side.reached_at).max(0);
            side.reached_at = UNSEEN;
        }
        self.moving.clear();
        self.heap.clear();
    }

    /// Reaches all that `side` drags along once it moves.
    #[inline]
    fn drag(&mut self, side: u32, now: Time, stop: &mut Stop) {
        let (task, time) = (side as usize / 2, self.sides[side as usize].time);
        if side % 2 == 1 {
            for index in self.out.range(task) {
                let Difference { to, lag, .. } = self.out.items()[index];
                let slack = self.sides[2 * to as usize].time - time - lag;
                self.reach(2 * to, now, slack, index as u32, stop);
            }
            if self.tasks[task].through > 0 {
                self.reach(side - 1, now, 0, NONE, stop);
            }
        } else {
            self.reach(side + 1, now, self.sides[side as usize + 1].time - time, NONE, stop);
            let mut index = self.tasks[task].fed_by;
            while index != NONE {
                self.reach(2 * self.out.items()[index as usize].from + 1, now, 0, index, stop);
                index = self.flows[index as usize].next;
            }
        }
    }

    #[inline(always)]
    fn reach(&mut self, side: u32, now: Time, slack: Time, via: u32, stop: &mut Stop) {
        let (at, state) = (now + slack, &mut self.sides[side as usize]);
        if at >= stop.at.min(state.reached_at) {
            return;
        }
        if state.reached_at == UNSEEN {
            self.seen.push(side);
        }
        (state.reached_at, state.via) = (at, via);
        let bounds = &self.tasks[side as usize / 2];
        if side % 2 == 1 {
            if at + (bounds.latest - state.time) < stop.at {
                *stop = Stop { at: at + (bounds.latest - state.time), side };
            }
        } else if bounds.is_open {
            *stop = Stop { at, side };
            return;
        }
        if slack == 0 { self.moving.push(side) } else { self.heap.push(Reverse((at, side))) }
    }

    /// Sends one unit along the path that the search found. Flow to a deadline is never sent back.
    fn augment(&mut self, source: u32, mut side: u32) {
        if side.is_multiple_of(2) {
            self.tasks[side as usize / 2].is_open = false;
        }
        while side != source {
            let (task, via, is_close) = (side as usize / 2, self.sides[side as usize].via, side % 2 == 1);
            side = if via == NONE {
                let through = &mut self.tasks[task].through;
                *through = if is_close { *through + 1 } else { *through - 1 };
                side ^ 1
            } else if is_close {
                let to = self.out.items()[via as usize].to;
                self.withdraw(via, to as usize);
                2 * to
            } else {
                let flow = &mut self.flows[via as usize];
                flow.units += 1;
                if flow.units == 1 {
                    flow.next = std::mem::replace(&mut self.tasks[task].fed_by, via);
                }
                2 * self.out.items()[via as usize].from + 1
            };
        }
    }

    fn withdraw(&mut self, edge: u32, task: usize) {
        self.flows[edge as usize].units -= 1;
        let EdgeFlow { units: 0, next } = self.flows[edge as usize] else { return };
        let mut before = self.tasks[task].fed_by;
        if before == edge {
            self.tasks[task].fed_by = next;
            return;
        }
        while self.flows[before as usize].next != edge {
            before = self.flows[before as usize].next;
        }
        self.flows[before as usize].next = next;
    }
}
