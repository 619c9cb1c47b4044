//! Deadlock avoidance by a safe sequence, as in the banker's algorithm (Dijkstra, 1965).
//!
//! Work in progress always ends, and frees what it uses. So does an *independent* group: one whose members wait for
//! nothing outside it, and need nothing that a group can hold or a task must make. Those may start in any order.
//! A *dependent* group opens only once all that comes before it in the safe sequence has taken its units, and stock
//! that tasks make is taken in that sequence.
//!
//! Invariant: what is held for good is held just as at some point of the safe sequence, which can go on from there.

use elbowroom_model::{IdVec, Mode, PoolId, TaskId};

use crate::instance::{ActivityKind, Edge, Successor, Trigger};
use crate::{ActivityId, ByActivity, Instance};

#[derive(Default)]
pub(crate) struct Guards {
    /// The second does not start before the first has.
    pub start_to_start: Vec<(ActivityId, ActivityId)>,
    pub keep_bookings: Vec<ActivityId>,
}

fn mode<'a>(instance: &Instance<'a>, id: ActivityId) -> &'a Mode {
    let activity = &instance.activities[id];
    &instance.problem.tasks[activity.task].modes[activity.mode]
}

fn pools(mode: &Mode) -> impl Iterator<Item = PoolId> {
    mode.needs.iter().flat_map(|need| need.sources.iter().map(|source| source.pool))
}

pub(crate) fn guards(instance: &Instance, edges: &[Edge], order: &[TaskId]) -> Guards {
    let (problem, activities) = (instance.problem, &instance.activities);
    let (mut is_held, mut is_made) = (problem.pools.map(|_| false), problem.stocks.map(|_| false));
    for (id, activity) in activities.entries() {
        let mode = mode(instance, id);
        match activity.kind {
            ActivityKind::Group { .. } => pools(mode).for_each(|pool| is_held[pool] = true),
            ActivityKind::Work => mode.adds.iter().for_each(|&(stock, _)| is_made[stock] = true),
            _ => {}
        }
    }
    let mut guards = Guards::default();
    if !is_held.contains(&true) && !is_made.contains(&true) {
        return guards;
    }
    let takes_made_stock = |id| mode(instance, id).takes.iter().any(|&(stock, _)| is_made[stock]);
    let is_dependent = dependent_groups(instance, edges, |id| {
        takes_made_stock(id) || pools(mode(instance, id)).any(|pool| is_held[pool])
    });
    let mut claimants: IdVec<PoolId, Vec<ActivityId>> = problem.pools.map(|_| Vec::new());
    let mut last_takers = problem.stocks.map(|_| None);
    let is_waiting =
        |&id: &ActivityId| activities[id].begun.is_none() && activities[id].kind != ActivityKind::Skipped;
    for id in order.iter().filter_map(|&task| instance.activity_of(task)).filter(is_waiting) {
        for pool in pools(mode(instance, id)).filter(|&pool| is_held[pool]) {
            if is_dependent[id] {
                let earlier = claimants[pool].drain(..).filter(|&earlier| earlier != id);
                guards.start_to_start.extend(earlier.map(|earlier| (earlier, id)));
            }
            claimants[pool].push(id);
        }
        if is_dependent[id] {
            guards.keep_bookings.push(id);
        }
        for &(stock, _) in mode(instance, id).takes.iter().filter(|&&(stock, _)| is_made[stock]) {
            guards.start_to_start.extend(last_takers[stock].replace(id).map(|earlier| (earlier, id)));
        }
    }
    guards.start_to_start.sort_unstable();
    guards.start_to_start.dedup();
    guards
}

fn dependent_groups(
    instance: &Instance,
    edges: &[Edge],
    needs_scarce: impl Fn(ActivityId) -> bool,
) -> ByActivity<bool> {
    let activities = &instance.activities;
    let mut is_dependent = activities.map(|_| false);
    for id in activities.ids().filter(|&id| activities[id].kind != ActivityKind::Skipped && needs_scarce(id))
    {
        instance.groups_around(id).for_each(|group| is_dependent[group] = true);
    }
    for &(from, trigger, Successor { to, .. }) in edges {
        // A group that other work waits for opens without a member, so nothing says that it will soon close.
        is_dependent[from] |= activities[from].is_group() && trigger == Trigger::Start;
        if activities[from].kind == ActivityKind::Delivery {
            continue;
        }
        let closed = if let ActivityKind::Closes(group) = activities[to].kind { Some(group) } else { None };
        for group in closed.into_iter().chain(instance.groups_around(to)) {
            is_dependent[group] |= from != group && instance.groups_around(from).all(|own| own != group);
        }
    }
    is_dependent
}
