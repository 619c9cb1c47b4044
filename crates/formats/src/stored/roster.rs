//! The rows of a roster as duties. A file has a row for each person, and the model one for each post.

use std::collections::BTreeMap;

use elbowroom_model::check::{Fault, FaultKind};
use elbowroom_model::spec::unknown;
use elbowroom_model::*;
use petgraph::graph::DiGraph;

use super::{Names, Resolved, StoredDuty, entry};

pub(super) fn resolve(
    rows: &[StoredDuty],
    names: &Names,
    posted: &[Precedence],
) -> Resolved<(Vec<Duty>, Vec<Fault>)> {
    let problem = names.problem;
    let (mut duties, mut faults) = (Vec::new(), Vec::new());
    let mut posts: BTreeMap<PoolId, Vec<Vec<TaskId>>> = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        let tasks =
            entry("roster", index, row.tasks.iter().map(|id| names.task(id)).collect::<Result<Vec<_>, _>>())?;
        let resource = problem.spec.resources.get_index_of(&row.resource).filter(|_| row.person.is_none());
        let Some(resource) = resource else {
            let (name, spec) = (row.person.as_ref().unwrap_or(&row.resource), &problem.spec);
            let missing = || {
                unknown(
                    "resource or person",
                    name,
                    spec.resources.keys().chain(spec.people.keys()).map(String::as_str),
                )
            };
            let person = entry("roster", index, spec.people.get_index_of(name).ok_or_else(missing))?;
            posts.entry(problem.people[PersonId::at(person)].post).or_default().push(tasks);
            continue;
        };
        let number = row.unit.unwrap_or(1);
        let within = |&pool: &PoolId| {
            let Pool { first_unit, capacity, .. } = problem.pools[pool];
            Some((pool, number.checked_sub(first_unit).filter(|&unit| unit < capacity)?))
        };
        match problem.resources[ResourceId::at(resource)].pools.iter().find_map(within) {
            Some((pool, unit)) => duties.push(Duty { pool, unit, tasks }),
            None => faults.push(Fault {
                kind: FaultKind::Roster,
                text: format!("the roster lists unit {number} of `{}`, which does not exist", row.resource),
                tasks: row.tasks.clone(),
                resources: vec![row.resource.clone()],
            }),
        }
    }
    let is_shared = posts.values().any(|rows| rows.len() > 1);
    let ranks = is_shared.then(|| ranks(problem, posted, posts.values().flatten())).flatten();
    for (pool, rows) in posts {
        let mut tasks = rows.concat();
        if let Some(ranks) = ranks.as_ref().filter(|_| rows.len() > 1) {
            tasks.sort_by_key(|&task| ranks[task]);
            tasks.dedup();
        }
        duties.push(Duty { pool, unit: 0, tasks });
    }
    duties.sort_by_key(|duty| (duty.pool, duty.unit));
    Ok((duties, faults))
}

/// Each task's place in an order that keeps the links, the arcs and the rows; `None` if they contradict each other.
fn ranks<'a>(
    problem: &Problem,
    posted: &[Precedence],
    rows: impl Iterator<Item = &'a Vec<TaskId>>,
) -> Option<ByTask<usize>> {
    let links = problem.links.iter().filter(|link| link.waits).map(|link| (link.from, link.to));
    let turns = rows.flat_map(|row| row.windows(2)).map(|pair| (pair[0], pair[1]));
    let edges = links.chain(posted.iter().map(|arc| (arc.before, arc.after))).chain(turns);
    let graph =
        DiGraph::<(), ()>::from_edges(edges.map(|(from, to)| (from.index() as u32, to.index() as u32)));
    let mut ranks = problem.tasks.map(|_| 0);
    for (rank, node) in petgraph::algo::toposort(&graph, None).ok()?.into_iter().enumerate() {
        ranks[TaskId::at(node.index())] = rank;
    }
    Some(ranks)
}
