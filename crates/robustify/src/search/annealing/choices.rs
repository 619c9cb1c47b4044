//! Changes to the sources from which a task takes its units.

use elbowroom_model::{Choice, Choices, Pairing, PoolId, Problem, Random, Share, TaskId};
use rand::RngExt;
use rand::seq::IndexedRandom;

/// Moves one unit of a random share to a random other source. Returns the pools left and entered.
pub fn change_source(
    problem: &Problem,
    task: TaskId,
    choice: &mut Choice,
    random: &mut Random,
) -> Option<(PoolId, PoolId)> {
    let share = *choice.shares.choose(random)?;
    let sources = &problem.tasks[task].modes[choice.mode].needs[share.need as usize].sources;
    let other = random.random_range(0..sources.len() as u32);
    if other == share.source {
        return None;
    }
    move_unit(choice, share, other);
    Some((sources[share.source as usize].pool, sources[other as usize].pool))
}

/// Moves one of the task's units from the pool `from` to the pool `to`. Says whether it has one there, and may.
pub fn change_pool(problem: &Problem, task: TaskId, choice: &mut Choice, from: PoolId, to: PoolId) -> bool {
    let sources = |share: &Share| &problem.tasks[task].modes[choice.mode].needs[share.need as usize].sources;
    if let Some(&share) =
        choice.shares.iter().find(|share| sources(share)[share.source as usize].pool == from)
        && let Some(other) = sources(&share).iter().position(|source| source.pool == to)
    {
        move_unit(choice, share, other as u32);
        return true;
    }
    false
}

fn move_unit(choice: &mut Choice, from: Share, to_source: u32) {
    let is = |share: &Share, source| share.need == from.need && share.source == source;
    choice.shares.iter_mut().filter(|share| is(share, from.source)).for_each(|share| share.units -= 1);
    match choice.shares.iter_mut().find(|share| is(share, to_source)) {
        Some(share) => share.units += 1,
        None => choice.shares.push(Share { need: from.need, source: to_source, units: 1 }),
    }
    choice.shares.retain(|share| share.units > 0);
    choice.shares.sort_unstable_by_key(|share| (share.need, share.source));
}

/// Whether the tasks that must, or must not, share a person still do so.
pub fn keeps_pairings(problem: &Problem, choices: &Choices) -> bool {
    let people = |task: TaskId| problem.sources(task, &choices[task]).filter_map(|(source, _)| source.person);
    problem.pairings.iter().all(|&Pairing { tasks: [a, b], same }| {
        people(a).any(|person| people(b).any(|other| other == person)) == same
    })
}
