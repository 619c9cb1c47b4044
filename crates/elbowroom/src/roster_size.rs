//! A plan's roster lists every unit that every task takes, so its size is limited before the search begins.
//!
//! Schedules have no roster, and stored plans must keep opening, so this is no limit of the problem itself.

use elbowroom_model::limits::{ROSTER_ENTRIES, ROSTER_ENTRIES_PER_TASK, ROSTER_ROWS};
use elbowroom_model::{IdVec, Problem, ResourceId};

use crate::{Error, Result};

pub(crate) fn check_roster_size(problem: &Problem) -> Result<()> {
    let capacities: IdVec<ResourceId, _> = problem.resources.ids().map(|id| problem.capacity(id)).collect();
    let mut demands = problem.resources.map(|_| 0);
    let mut counted: Vec<(ResourceId, u64)> = Vec::new();
    for task in problem.tasks.iter() {
        // Of a task's modes, the largest need for each resource counts. One that cannot be met is never rostered.
        let needs =
            task.modes.iter().flat_map(|mode| &mode.needs).map(|need| (need.resource, need.units.into()));
        counted.extend(needs.filter(|&(resource, units)| units <= capacities[resource]));
        counted.sort_unstable_by(|one, other| other.cmp(one));
        counted.dedup_by_key(|&mut (resource, _)| resource);
        for (resource, units) in counted.drain(..) {
            demands[resource] += units;
        }
    }
    let in_use = |resource: ResourceId| demands[resource].min(capacities[resource]);
    let tasks = problem.tasks.len() as u64;
    let (rows, most_rows) = (demands.ids().map(in_use).sum::<u64>(), ROSTER_ROWS + tasks);
    let (entries, most_entries) =
        (demands.iter().sum::<u64>(), ROSTER_ENTRIES + ROSTER_ENTRIES_PER_TASK * tasks);
    let excess = if rows > most_rows {
        format!("the tasks can use {rows} different units, and the limit for this many tasks is {most_rows}")
    } else if entries > most_entries {
        format!("the tasks need {entries} units in all, and the limit for this many tasks is {most_entries}")
    } else {
        return Ok(());
    };
    let largest = demands.ids().max_by_key(|&resource| demands[resource]).unwrap_or_default();
    let fix = format!("count `{}` in larger units, or use `solve`", problem.resources[largest].name);
    Err(Error::Usage(format!("a plan lists each unit's tasks, but {excess}; {fix}")))
}
