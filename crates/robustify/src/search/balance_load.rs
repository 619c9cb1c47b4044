//! Load balancing: one greedy pass that hands each task to the least busy person who is free for it anyway.
//!
//! Invariant: the order of the tasks gains no pair and no task's calendar changes, so no figure of the plan does.

use elbowroom_model::{IdVec, PerTask, PoolId, Precedence, Problem, TaskId, Time};

use crate::chaining::Ancestry;
use crate::flow::{Commodity, ResourceFlow, Transfer};

pub fn balance_load(problem: &Problem, flow: &mut ResourceFlow) {
    if problem.people.is_empty() {
        return;
    }
    let mut workload = Workload::of(problem, flow);
    let partners = problem.partners();
    for task in problem.work().filter(|&task| partners[task].is_empty()) {
        for share in 0..flow.choices[task].shares.len() {
            workload.reassign(flow, task, share);
        }
    }
    for inflows in flow.inflows.iter_mut() {
        inflows.retain(|transfer| person_of(problem, transfer).is_none());
    }
    for (pool, tasks) in workload.tasks.entries() {
        let mut giver = None;
        for &task in tasks {
            flow.inflows[task].push(Transfer::single(Commodity::Pool(pool), giver, task));
            giver = Some(problem.freed_by(task));
        }
    }
}

fn person_of(problem: &Problem, transfer: &Transfer) -> Option<PoolId> {
    match transfer.commodity {
        Commodity::Pool(pool) if problem.pools[pool].person.is_some() => Some(pool),
        _ => None,
    }
}

/// Each person's tasks in order, and their total duration.
struct Workload<'a> {
    problem: &'a Problem,
    ancestry: Ancestry,
    tasks: IdVec<PoolId, Vec<TaskId>>,
    loads: IdVec<PoolId, Time>,
}

impl<'a> Workload<'a> {
    fn of(problem: &'a Problem, flow: &ResourceFlow) -> Self {
        let links = problem.waiting_links().copied().chain(flow.arcs(problem).map(Precedence::link));
        let links_into = PerTask::new(flow.list.len(), links.map(|link| (link.to, link)));
        let mut ancestry = Ancestry::new(flow.list.len());
        let (mut tasks, mut loads) = (problem.pools.map(|_| Vec::new()), problem.pools.map(|_| 0));
        for (position, &task) in flow.list.iter().enumerate() {
            ancestry.add_task(task, position, &links_into[task]);
            for person in flow.inflows[task].iter().filter_map(|transfer| person_of(problem, transfer)) {
                tasks[person].push(task);
                loads[person] += problem.mode(task, &flow.choices).duration;
            }
        }
        Self { problem, ancestry, tasks, loads }
    }

    /// Where the task fits among a person's own, if it is already ordered with those before and after.
    fn place_with(&self, person: PoolId, flow: &ResourceFlow, task: TaskId) -> Option<usize> {
        let (tasks, problem) = (&self.tasks[person], self.problem);
        let place = tasks.partition_point(|&other| flow.positions[other] < flow.positions[task]);
        let follows =
            tasks[..place].last().is_none_or(|&last| self.ancestry.precedes(problem.freed_by(last), task));
        (follows && tasks.get(place).is_none_or(|&next| self.ancestry.precedes(task, next))).then_some(place)
    }

    fn reassign(&mut self, flow: &mut ResourceFlow, task: TaskId, share: usize) {
        let (problem, old) = (self.problem, flow.choices[task].shares[share]);
        let (mode, clock) = (problem.mode(task, &flow.choices), problem.clock(task, &flow.choices));
        let sources = &mode.needs[old.need as usize].sources;
        let own = sources[old.source as usize].pool;
        let mut options = Vec::new();
        for (source, other) in (0..).zip(sources.iter().map(|source| source.pool)) {
            if self.loads[other] + mode.duration < self.loads[own]
                && let Some(place) = self.place_with(other, flow, task)
            {
                options.push((self.loads[other], source, other, place));
            }
        }
        options.sort_unstable();
        for (_, source, other, place) in options {
            flow.choices[task].shares[share].source = source;
            if problem.clock(task, &flow.choices) == clock {
                self.tasks[own].retain(|&own| own != task);
                self.tasks[other].insert(place, task);
                self.loads[own] -= mode.duration;
                self.loads[other] += mode.duration;
                return;
            }
        }
        flow.choices[task].shares[share] = old;
    }
}
