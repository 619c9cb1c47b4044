//! Each task's mode, units and people: from `uses`, or else from `people` and the roster.

use elbowroom_model::{
    Choice, Choices, Duty, Id, Need, PersonId, PoolId, Problem, Share, Source, Task, TaskId, Units,
};

use super::{Lookup, Resolved, Stored, StoredTask, StoredUse, entry};

pub(super) fn resolve(stored: &Stored, lookup: &Lookup, roster: &[Duty]) -> Resolved<Choices> {
    let problem = lookup.problem;
    let mut rostered = problem.tasks.map(|_| Vec::new());
    if problem.has_choices() {
        for duty in roster {
            for &task in &duty.tasks {
                rostered[task].push(duty.pool);
            }
        }
    }
    let mut choices = problem.tasks.map(|_| None);
    for (key, rows) in [("tasks", &stored.tasks), ("holds", &stored.holds)] {
        for (index, row) in rows.iter().enumerate() {
            let task = entry(key, index, lookup.task(&row.id))?;
            let choice = entry(key, index, choose(lookup, task, row, &mut rostered[task]))?;
            if choices[task].replace(choice).is_some() {
                return entry(key, index, Err(format!("`{}` is listed twice; remove one", row.id)));
            }
        }
    }
    let complete = |(task, known): (TaskId, Option<Choice>)| {
        known.map_or_else(|| Ok(choose(lookup, task, &StoredTask::default(), &mut rostered[task])?), Ok)
    };
    problem.tasks.ids().zip(choices.into_vec()).map(complete).collect()
}

fn choose(
    lookup: &Lookup,
    task: TaskId,
    row: &StoredTask,
    rostered: &mut Vec<PoolId>,
) -> Result<Choice, String> {
    let problem = lookup.problem;
    let Task { id, modes, .. } = &problem.tasks[task];
    let first = problem.labels.get(task.index()).and_then(|label| label.first_mode).unwrap_or(1);
    let mode = match row.mode {
        None if modes.len() > 1 => return Err(format!("`{id}` has several modes; give its `mode`")),
        None => 0,
        Some(number) => (number.checked_sub(first).filter(|&mode| mode < modes.len()))
            .ok_or_else(|| format!("`{id}` has no mode {number}"))?,
    };
    let mut people = Vec::new();
    for (name, skill) in row.people.iter() {
        people.push((lookup.person_id(name)?, skill));
    }
    let (mut choice, mut uses) = (Choice { mode, ..Choice::default() }, row.uses.iter().collect::<Vec<_>>());
    for (index, need) in modes[mode].needs.iter().enumerate().filter(|(_, need)| !need.on_shifts) {
        let name = &problem.resources[need.resource].name;
        let named: Vec<_> =
            people.iter().filter(|(_, skill)| *skill == name).map(|&(person, _)| person).collect();
        let mut picks = stated(problem, need, &mut uses);
        let is_covered =
            |&person| picks.iter().any(|&(source, _)| need.sources[source].person == Some(person));
        if !named.iter().all(is_covered) {
            picks = of_people(need, &named);
        } else if picks.is_empty() {
            picks = of_roster(problem, need, rostered);
        }
        let share = |(source, units)| Share { need: index as u32, source: source as u32, units };
        choice.shares.extend(picks.into_iter().map(share));
    }
    Ok(choice)
}

/// A source of a need, and how many units come from it.
type Pick = (usize, Units);

/// Takes the entries of `uses` that fill this need.
fn stated(problem: &Problem, need: &Need, uses: &mut Vec<&StoredUse>) -> Vec<Pick> {
    let is_meant = |source: &Source, used: &StoredUse| {
        let people = source.person.iter().map(|&person| &problem.people[person].name);
        people.eq(&used.people)
            && used.first_unit.is_none_or(|unit| unit == problem.pools[source.pool].first_unit)
    };
    let (mut picks, mut left) = (Vec::new(), need.units);
    uses.retain(|used| {
        let is_open = left > 0 && used.need == problem.resources[need.resource].name;
        let source = need.sources.iter().position(|source| is_open && is_meant(source, used));
        picks.extend(source.map(|source| (source, used.units)));
        left = left.saturating_sub(source.map_or(0, |_| used.units));
        source.is_none()
    });
    picks
}

/// Someone who cannot fill the need is passed over, and the checker then finds it unfilled.
fn of_people(need: &Need, people: &[PersonId]) -> Vec<Pick> {
    let source_of = |&person| need.sources.iter().position(|source| source.person == Some(person));
    let mut picks: Vec<_> = people.iter().filter_map(source_of).map(|source| (source, 1)).collect();
    picks.sort_unstable();
    picks.dedup();
    picks
}

/// The pools whose roster lists the task, and then the first that have units left.
fn of_roster(problem: &Problem, need: &Need, rostered: &mut Vec<PoolId>) -> Vec<Pick> {
    let (mut taken, mut left) = (vec![0; need.sources.len()], need.units);
    rostered.retain(|&pool| {
        let source = need.sources.iter().position(|source| left > 0 && source.pool == pool);
        source.inspect(|&source| (taken[source], left) = (taken[source] + 1, left - 1)).is_none()
    });
    for (index, source) in need.sources.iter().enumerate() {
        let spare = problem.pools[source.pool].capacity.saturating_sub(taken[index]);
        let more = if index + 1 == need.sources.len() { left } else { left.min(spare) };
        (taken[index], left) = (taken[index] + more, left - more);
    }
    taken.into_iter().enumerate().filter(|&(_, units)| units > 0).collect()
}
