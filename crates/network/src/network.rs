//! A simple temporal network (Dechter, Meiri and Pearl, 1991): a problem with its choices settled, plus posted arcs.
//!
//! It keeps only each task's earliest and latest start. A new arc moves just the bounds that it must, by label-correcting
//! longest paths (Cesta and Oddi, 1996), and a trail undoes that.
//!
//! Invariant: the network is consistent, and its bounds are the tightest that its edges imply.

use std::collections::VecDeque;

use elbowroom_model::{
    Anchor, ByTask, Calendar, Calendars, Choices, Clock, Id, Link, NEVER, PerTask, Precedence, Problem, Task,
    TaskId, Time,
};

use crate::{Clash, ClashKind, cycles_among};

const NONE: u32 = u32::MAX;

/// The first permitted start of `link.to`, given the start of `link.from`.
#[inline]
pub fn earliest_after(link: &Link, calendars: &Calendars, clocks: &ByTask<Clock>, start: Time) -> Time {
    let from = if link.from_anchor == Anchor::End { clocks[link.from].end(start) } else { start };
    let to = link.forward(calendars, from);
    match link.to_anchor {
        Anchor::Start => clocks[link.to].start_from(to),
        Anchor::End => clocks[link.to].start_to_end_from(to),
    }
}

/// The last permitted start of `link.from`, given the start of `link.to`.
#[inline]
pub fn latest_before(link: &Link, calendars: &Calendars, clocks: &ByTask<Clock>, start: Time) -> Time {
    let to = if link.to_anchor == Anchor::End { clocks[link.to].end(start) } else { start };
    let from = link.backward(calendars, to);
    match link.from_anchor {
        Anchor::Start => clocks[link.from].start_until(from),
        Anchor::End => clocks[link.from].latest_start(from),
    }
}

/// A link seen from start to start: `to` starts at least `lag` after `from` does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub from: TaskId,
    pub to: TaskId,
    pub lag: Time,
}

/// An edge, linked into the lists of both its tasks. The newest comes first, so undoing is a pop.
#[derive(Clone, Copy, Debug)]
struct LinkedEdge {
    edge: Edge,
    next_out: u32,
    next_in: u32,
}

#[derive(Clone, Copy, Debug)]
enum BoundChange {
    Earliest { task: TaskId, was: Time, cause: u32 },
    Latest { task: TaskId, was: Time },
}

/// A state that [`Network::undo`] can return to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    posted: usize,
    changes: usize,
}

/// The earliest and latest start of every task, at stated durations. It is always consistent.
#[derive(Clone, Debug)]
pub struct Network<'p> {
    problem: &'p Problem,
    clocks: ByTask<Clock>,
    has_calendars: bool,
    posted: Vec<Precedence>,
    /// The problem's links, then the posted arcs.
    edges: Vec<LinkedEdge>,
    first_out: ByTask<u32>,
    first_in: ByTask<u32>,
    earliest: ByTask<Time>,
    latest: ByTask<Time>,
    /// The edge that set each earliest start.
    cause: ByTask<u32>,
    trail: Vec<BoundChange>,
    queue: VecDeque<TaskId>,
    queued: ByTask<bool>,
}

impl<'p> Network<'p> {
    /// Computes all bounds: in one pass each way where every link waits.
    pub fn new(problem: &'p Problem, choices: &Choices, posted: &[Precedence]) -> Result<Self, Clash> {
        let (clocks, count) = (problem.clocks(choices), problem.tasks.len());
        let tasks = || problem.tasks.iter().zip(clocks.iter());
        let mut network = Self {
            problem,
            has_calendars: clocks.iter().any(|clock| clock.calendar.is_some())
                || problem.links.iter().any(|link| link.calendar.is_some()),
            posted: posted.to_vec(),
            edges: Vec::with_capacity(problem.links.len() + posted.len()),
            first_out: ByTask::filled(NONE, count),
            first_in: ByTask::filled(NONE, count),
            earliest: tasks().map(|(task, clock)| clock.start_from(task.release)).collect(),
            latest: tasks().map(|(task, clock)| own_latest(task, clock)).collect(),
            cause: ByTask::filled(NONE, count),
            trail: Vec::new(),
            queue: VecDeque::with_capacity(count),
            queued: ByTask::filled(false, count),
            clocks,
        };
        for index in 0..problem.links.len() + posted.len() {
            network.link_in(&network.link(index));
        }
        let order = network.order();
        order.iter().for_each(|&task| network.enqueue(task));
        network.push_later(None)?;
        order.iter().rev().for_each(|&task| network.enqueue(task));
        network.push_earlier();
        network.trail = Vec::new();
        Ok(network)
    }

    pub fn problem(&self) -> &'p Problem {
        self.problem
    }

    pub fn clocks(&self) -> &ByTask<Clock> {
        &self.clocks
    }

    /// Whether any task or lag follows a calendar. If so, [`Self::edges`] leaves out the pauses.
    pub fn has_calendars(&self) -> bool {
        self.has_calendars
    }

    pub fn posted(&self) -> &[Precedence] {
        &self.posted
    }

    #[inline]
    pub fn earliest(&self) -> &ByTask<Time> {
        &self.earliest
    }

    /// `NEVER` for a task that no deadline limits.
    #[inline]
    pub fn latest(&self) -> &ByTask<Time> {
        &self.latest
    }

    /// The last end of the user's tasks, when all start as early as they can.
    pub fn makespan(&self) -> Time {
        self.problem.work().map(|task| self.clocks[task].end(self.earliest[task])).max().unwrap_or(0)
    }

    /// The problem's links, then the posted arcs.
    pub fn links(&self) -> impl Iterator<Item = Link> + Clone {
        self.problem.links.iter().copied().chain(self.posted.iter().map(|arc| arc.link()))
    }

    /// [`Self::links`], from start to start at stated durations.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.edges.iter().map(|linked| linked.edge)
    }

    /// All tasks, each after those that it waits for.
    pub fn order(&self) -> Vec<TaskId> {
        let successors = self.links().filter(|link| link.waits).map(|link| (link.from, link.to));
        PerTask::new(self.clocks.len(), successors).topological_order(|&next| next).nodes
    }

    /// Adds an arc, and updates only the bounds that it moves. On a clash nothing changes.
    pub fn post(&mut self, arc: Precedence) -> Result<(), Clash> {
        let mark = self.mark();
        self.posted.push(arc);
        self.link_in(&arc.link());
        self.enqueue(arc.before);
        if let Err(clash) = self.push_later(Some(arc.before).filter(|_| !self.has_calendars)) {
            self.queue.drain(..).for_each(|task| self.queued[task] = false);
            self.undo(mark);
            return Err(clash);
        }
        self.enqueue(arc.after);
        self.push_earlier();
        Ok(())
    }

    /// Makes the user's tasks that nothing limits end by `end`, which no earliest end may exceed.
    pub fn limit_open_tasks(&mut self, end: Time) {
        for task in self.problem.work() {
            if self.latest[task] == NEVER {
                self.lower(task, self.clocks[task].latest_start(end));
            }
        }
        self.push_earlier();
    }

    pub fn mark(&self) -> Mark {
        Mark { posted: self.posted.len(), changes: self.trail.len() }
    }

    /// Takes back everything done since `mark`.
    pub fn undo(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.changes..).rev() {
            match change {
                BoundChange::Earliest { task, was, cause } => {
                    (self.earliest[task], self.cause[task]) = (was, cause)
                }
                BoundChange::Latest { task, was } => self.latest[task] = was,
            }
        }
        self.posted.truncate(mark.posted);
        for linked in self.edges.drain(self.problem.links.len() + mark.posted..).rev() {
            self.first_out[linked.edge.from] = linked.next_out;
            self.first_in[linked.edge.to] = linked.next_in;
        }
    }

    fn link(&self, index: usize) -> Link {
        let links = &self.problem.links;
        links.get(index).copied().unwrap_or_else(|| self.posted[index - links.len()].link())
    }

    fn link_in(&mut self, link: &Link) {
        let offset = |task, anchor| if anchor == Anchor::End { self.clocks[task].duration } else { 0 };
        let lag = offset(link.from, link.from_anchor) + link.lag - offset(link.to, link.to_anchor);
        let index = self.edges.len() as u32;
        self.edges.push(LinkedEdge {
            edge: Edge { from: link.from, to: link.to, lag },
            next_out: std::mem::replace(&mut self.first_out[link.from], index),
            next_in: std::mem::replace(&mut self.first_in[link.to], index),
        });
    }

    #[inline]
    fn enqueue(&mut self, task: TaskId) {
        if !std::mem::replace(&mut self.queued[task], true) {
            self.queue.push_back(task);
        }
    }

    #[inline]
    fn dequeue(&mut self) -> Option<TaskId> {
        let task = self.queue.pop_front()?;
        self.queued[task] = false;
        Some(task)
    }

    /// Raises earliest starts from the queued tasks on. If `origin` is raised, it has pushed itself.
    fn push_later(&mut self, origin: Option<TaskId>) -> Result<(), Clash> {
        let mut visits = 0;
        while let Some(task) = self.dequeue() {
            let start = self.earliest[task];
            if start > self.latest[task] || (self.has_calendars && self.clocks[task].end(start) >= NEVER) {
                return Err(self.explain(task));
            }
            let mut index = self.first_out[task];
            while let Some(&LinkedEdge { edge, next_out, .. }) = self.edges.get(index as usize) {
                let wanted = if self.has_calendars {
                    earliest_after(&self.link(index as usize), &self.problem.calendars, &self.clocks, start)
                } else {
                    start + edge.lag
                };
                if wanted > self.earliest[edge.to] {
                    let was = std::mem::replace(&mut self.earliest[edge.to], wanted);
                    let cause = std::mem::replace(&mut self.cause[edge.to], index);
                    self.trail.push(BoundChange::Earliest { task: edge.to, was, cause });
                    if origin == Some(edge.to) {
                        return Err(self.explain(edge.to));
                    }
                    self.enqueue(edge.to);
                }
                index = next_out;
            }
            visits += 1;
            if visits > self.clocks.len() {
                visits = 0;
                if let Some(cycle) = self.endless_cycle() {
                    return Err(Clash { kind: ClashKind::Cycle, tasks: cycle });
                }
            }
        }
        Ok(())
    }

    /// Lowers latest starts. The earliest starts are a solution, so this cannot fail.
    fn push_earlier(&mut self) {
        while let Some(task) = self.dequeue() {
            let start = self.latest[task];
            let mut index = if start == NEVER { NONE } else { self.first_in[task] };
            while let Some(&LinkedEdge { edge, next_in, .. }) = self.edges.get(index as usize) {
                let allowed = if self.has_calendars {
                    latest_before(&self.link(index as usize), &self.problem.calendars, &self.clocks, start)
                } else {
                    start - edge.lag
                };
                self.lower(edge.from, allowed);
                index = next_in;
            }
        }
    }

    #[inline]
    fn lower(&mut self, task: TaskId, latest: Time) {
        // A lag in working time may have no limit to give, and then answers with a time close to `NEVER`.
        if latest < self.latest[task] && latest < NEVER / 2 {
            let was = std::mem::replace(&mut self.latest[task], latest);
            self.trail.push(BoundChange::Latest { task, was });
            self.enqueue(task);
        }
    }

    fn pushed_by(&self, task: TaskId) -> Option<TaskId> {
        self.edges.get(self.cause[task] as usize).map(|linked| linked.edge.from)
    }

    fn cycles(&self) -> impl Iterator<Item = Vec<TaskId>> {
        let cycles = cycles_among(self.clocks.len(), |task| self.pushed_by(TaskId::at(task)).map(Id::index));
        cycles.into_iter().map(|cycle| cycle.into_iter().map(TaskId::at).collect())
    }

    /// A cycle of tasks that push each other for ever. Under a calendar, a cycle may settle in a later shift.
    fn endless_cycle(&self) -> Option<Vec<TaskId>> {
        self.cycles().find(|cycle| {
            let links = || cycle.iter().map(|&task| self.link(self.cause[task] as usize));
            let length: Time = cycle.iter().map(|&task| self.edges[self.cause[task] as usize].edge.lag).sum();
            links().all(|link| link.waits)
                || links().all(|link| link.calendar.is_none() && self.clocks[link.to].calendar.is_none())
                || length > 0 && links().all(|link| !self.may_shorten(&link))
        })
    }

    /// Whether a calendar may yet let a link push its task's start less far than its edge says. A pause does that
    /// for a link to the task's end.
    fn may_shorten(&self, link: &Link) -> bool {
        let from = self.earliest[link.to] as f64;
        let closes = |calendar: &Calendar| calendar.open_until(from) < (NEVER / 8) as f64;
        let may_pause = self.clocks[link.to].calendar.as_deref().is_some_and(closes);
        link.calendar.is_some() || link.to_anchor == Anchor::End && may_pause
    }

    /// Follows the causes back from a task that cannot start in time.
    fn explain(&self, task: TaskId) -> Clash {
        let causes = std::iter::successors(Some(task), |&task| self.pushed_by(task));
        let mut chain: Vec<_> = causes.take(self.clocks.len() + 1).collect();
        chain.reverse();
        if chain.len() > self.clocks.len() {
            let cycle = self.cycles().find(|cycle| cycle.contains(&chain[0]));
            return Clash { kind: ClashKind::Cycle, tasks: cycle.unwrap_or(chain) };
        }
        let (start, latest) = (self.earliest[task], self.latest[task]);
        let end = self.clocks[task].end(start);
        let kind = if end >= NEVER { ClashKind::OffDuty } else { ClashKind::Late { start, end, latest } };
        Clash { kind, tasks: chain }
    }
}

fn own_latest(task: &Task, clock: &Clock) -> Time {
    let by_start = if task.latest_start < NEVER { clock.start_until(task.latest_start) } else { NEVER };
    let by_end = if task.deadline < NEVER { clock.latest_start(task.deadline) } else { NEVER };
    by_start.min(by_end)
}
