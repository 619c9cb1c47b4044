//! What the waiting links and posted arcs put in order, whatever the durations are.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::{Anchor, ByTask, Choices, Plan, Precedence, Problem, TaskId, Time};

/// The start of a task waits until `lag` after a point of the task at place `from`.
#[derive(Clone, Copy)]
pub(super) struct Predecessor {
    pub from: usize,
    pub on_end: bool,
    pub lag: Time,
}

/// The tasks in an order that respects all waiting, and that follows the clock as far as it can.
pub(super) struct WaitOrder {
    pub tasks: Vec<TaskId>,
    pub place: ByTask<usize>,
    /// By place.
    pub waits: Vec<Vec<Predecessor>>,
}

impl WaitOrder {
    /// Fails with a ring of tasks that wait for each other.
    pub fn new(problem: &Problem, plan: &Plan) -> Result<Self, Vec<TaskId>> {
        let own = problem.links.iter().copied().filter(|link| link.waits);
        let by_the_clock = after_finished_work(problem, &plan.choices);
        let links = own.chain(plan.posted.iter().chain(&by_the_clock).map(|arc| arc.link()));
        let mut followers = problem.tasks.map(|_| Vec::new());
        let mut pending = problem.tasks.map(|_| 0);
        for link in links.clone() {
            followers[link.from].push(link.to);
            pending[link.to] += 1;
        }
        let mut roughly = problem.tasks.map(|task| task.release);
        let unblocked = pending.ids().filter(|&task| pending[task] == 0);
        let mut ready: BinaryHeap<_> = unblocked.map(|task| Reverse((roughly[task], task))).collect();
        let (mut tasks, mut place) = (Vec::new(), problem.tasks.map(|_| 0));
        while let Some(Reverse((start, task))) = ready.pop() {
            place[task] = tasks.len();
            tasks.push(task);
            let end = start + super::chosen(problem, &plan.choices, task).duration;
            for &next in &followers[task] {
                roughly[next] = roughly[next].max(end);
                pending[next] -= 1;
                if pending[next] == 0 {
                    ready.push(Reverse((roughly[next], next)));
                }
            }
        }
        if let Some(stuck) = pending.ids().find(|&task| pending[task] > 0) {
            let mut blocker = problem.tasks.map(|_| None);
            links.filter(|link| pending[link.from] > 0).for_each(|link| blocker[link.to] = Some(link.from));
            return Err(trace_back(&blocker, stuck));
        }
        let mut waits = vec![Vec::new(); tasks.len()];
        for link in links {
            let on_end = link.from_anchor == Anchor::End;
            waits[place[link.to]].push(Predecessor { from: place[link.from], on_end, lag: link.lag });
        }
        Ok(Self { tasks, place, waits })
    }

    /// For each wanted arc, whether the waiting already implies it.
    ///
    /// The arcs are taken by groups of 128 neighbouring tails. One pass marks which of those ends each later
    /// start follows, and stops at the group's last head.
    pub fn implies(&self, wanted: &[Precedence]) -> Vec<bool> {
        const GROUP: usize = u128::BITS as usize;
        let mut groups = vec![Vec::new(); self.tasks.len().div_ceil(GROUP)];
        for (index, arc) in wanted.iter().enumerate() {
            groups[self.place[arc.before] / GROUP].push(index);
        }
        let (mut implied, mut follows) = (vec![false; wanted.len()], vec![0u128; self.tasks.len()]);
        for (first, group) in (0..).step_by(GROUP).zip(groups) {
            let heads = group.iter().map(|&index| self.place[wanted[index].after]);
            let Some(last) = heads.max() else { continue };
            for place in first..=last {
                follows[place] =
                    self.waits[place].iter().filter(|wait| wait.from >= first).fold(0, |ends, wait| {
                        let is_tail = wait.on_end && wait.from < first + GROUP;
                        ends | follows[wait.from] | if is_tail { 1 << (wait.from - first) } else { 0 }
                    });
            }
            for index in group {
                let Precedence { before, after, gap } = wanted[index];
                let (tail, head) = (self.place[before], self.place[after]);
                implied[index] = tail < head
                    && follows[head] >> (tail - first) & 1 == 1
                    && (gap == 0 || self.keeps_apart(tail, head, gap));
            }
        }
        implied
    }

    /// Whether lags alone put `gap` between the end at `tail` and the start at `head`. Tasks may take no time.
    fn keeps_apart(&self, tail: usize, head: usize, gap: Time) -> bool {
        let mut to_head = BTreeMap::from([(head, 0)]);
        while let Some((place, length)) = to_head.pop_last() {
            for wait in &self.waits[place] {
                if wait.from > tail {
                    let longest = to_head.entry(wait.from).or_insert(0);
                    *longest = (length + wait.lag).max(*longest);
                } else if wait.from == tail && wait.on_end && length + wait.lag >= gap {
                    return true;
                }
            }
        }
        false
    }
}

/// The end of finished work is a fact, so a release keeps a task from it as surely as an arc would. These are those
/// arcs, between tasks that share a unit or a zone.
fn after_finished_work(problem: &Problem, choices: &Choices) -> Vec<Precedence> {
    let mut on_unit = problem.pools.map(|_| None);
    let mut in_zone = problem.zones.map(|_| None);
    for (task, label) in problem.labels.entries() {
        let Some(end) = label.finished else { continue };
        for (source, _) in problem.sources(task, &choices[task]) {
            on_unit[source.pool] = Some((task, end));
        }
        for &(zone, _) in &problem.tasks[task].states {
            in_zone[zone] = Some((task, end));
        }
    }
    let mut arcs = Vec::new();
    for (after, task) in problem.tasks.entries() {
        let units = problem.sources(after, &choices[after]).filter_map(|(source, _)| on_unit[source.pool]);
        let zones = task.states.iter().filter_map(|&(zone, _)| in_zone[zone]);
        for (before, end) in units.chain(zones).filter(|&(_, end)| end <= task.release) {
            arcs.push(Precedence { before, after, gap: task.release - end });
        }
    }
    arcs
}

/// Follows `cause` back from a task. Gives the ring that it runs into, or else the whole chain, causes first.
pub(super) fn trace_back(cause: &ByTask<Option<TaskId>>, from: TaskId) -> Vec<TaskId> {
    let (mut chain, mut step_of) = (Vec::new(), cause.map(|_| None));
    for task in std::iter::successors(Some(from), |&task| cause[task]) {
        if let Some(step) = step_of[task] {
            chain.drain(..step);
            break;
        }
        step_of[task] = Some(chain.len());
        chain.push(task);
    }
    chain.reverse();
    chain
}
