//! Chains a schedule so that each task has its old units wherever they are free.

use std::cmp::Reverse;

use elbowroom_model::{
    ByTask, Duty, NEVER, NoPlan, Plan, PoolId, Problem, Schedule, Stream, TaskId, Time, Unit,
};
use elbowroom_solve::Effort;
use rustc_hash::FxHashMap;

use super::old_plan::OldPlan;
use crate::chaining::{Chainer, Chaining};
use crate::flow::{Commodity, Transfer};

pub fn chain_on_old_units(
    problem: &Problem,
    schedule: &Schedule,
    old: &OldPlan,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    // Tasks that start together stay in their old order.
    let list = problem.order_by(|task| old.ranks[task]);
    let random = &mut Stream::Choices.random(effort.seed, 0);
    let mut flow = Chainer::new(problem).chain_schedule(list, schedule, &Chaining::AlreadyOrdered, random)?;
    let (ends, positions) = (schedule.ends(problem), &flow.positions);
    let mut roster =
        NewRoster { problem, old, starts: &schedule.starts, ends, positions, tasks: FxHashMap::default() };
    for &task in &flow.list {
        for transfer in std::mem::take(&mut flow.inflows[task]) {
            let Commodity::Pool(pool) = transfer.commodity else {
                flow.inflows[task].push(transfer);
                continue;
            };
            for unit in roster.free_units(pool, task).into_iter().take(transfer.amount as usize) {
                flow.inflows[task].push(Transfer { giver: roster.giver(unit), amount: 1, ..transfer });
                roster.tasks.entry(unit).or_default().push(task);
            }
        }
    }
    let duty = |(Unit { pool, index }, tasks)| Duty { pool, unit: index, tasks };
    let mut roster: Vec<_> = roster.tasks.into_iter().map(duty).collect();
    roster.sort_by_key(|duty| (duty.pool, duty.unit));
    Ok(Plan { roster, ..flow.into_plan(problem) })
}

struct NewRoster<'a> {
    problem: &'a Problem,
    old: &'a OldPlan,
    starts: &'a ByTask<Time>,
    ends: ByTask<Time>,
    positions: &'a ByTask<usize>,
    /// Each unit's tasks so far.
    tasks: FxHashMap<Unit, Vec<TaskId>>,
}

impl NewRoster<'_> {
    fn giver(&self, unit: Unit) -> Option<TaskId> {
        Some(self.problem.freed_by(*self.tasks.get(&unit)?.last()?))
    }

    /// The task's own come first. Then come those that their old users need last, and those that were freed first.
    fn free_units(&self, pool: PoolId, task: TaskId) -> Vec<Unit> {
        let Self { problem, old, starts, ends, positions, .. } = self;
        let has_ended = |giver: TaskId| positions[giver] < positions[task] && ends[giver] <= starts[task];
        let mut free: Vec<_> =
            Unit::all_of(problem, pool).filter(|&unit| self.giver(unit).is_none_or(has_ended)).collect();
        free.sort_by_cached_key(|&unit| {
            let users = old.duties.get(&unit).into_iter().flatten();
            let next_use = users.filter(|&&user| positions[user] > positions[task]).map(|&user| starts[user]);
            let needed = next_use.min().filter(|&needed| needed < ends[problem.freed_by(task)]);
            let freed = self.giver(unit).map(|giver| ends[giver]);
            (!old.units[task].contains(&unit), Reverse(needed.unwrap_or(NEVER)), freed)
        });
        free
    }
}
