//! The rows of a roster as duties.

use elbowroom_model::check::{Fault, FaultKind};
use elbowroom_model::spec::unknown;
use elbowroom_model::{Duty, Unit};

use super::{Lookup, Resolved, StoredDuty, entry};

pub(super) fn resolve(rows: &[StoredDuty], lookup: &Lookup) -> Resolved<(Vec<Duty>, Vec<Fault>)> {
    let spec = &lookup.problem.spec;
    let (mut duties, mut faults) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        let tasks = row.tasks.iter().map(|id| entry("roster", index, lookup.task(id)));
        let tasks = tasks.collect::<Resolved<_>>()?;
        let number = row.unit.unwrap_or(1);
        let unit = if row.person.is_none() && spec.resources.contains_key(&row.resource) {
            lookup.unit(&row.resource, number)
        } else {
            let name = row.person.as_ref().unwrap_or(&row.resource);
            let known = spec.resources.keys().chain(spec.people.keys()).map(String::as_str);
            let person = lookup.person(name).map_err(|_| unknown("resource or person", name, known));
            Some(entry("roster", index, person)?)
        };
        match unit {
            Some(Unit { pool, index }) => duties.push(Duty { pool, unit: index, tasks }),
            None => faults.push(Fault {
                kind: FaultKind::Roster,
                text: format!("the roster lists unit {number} of `{}`, which does not exist", row.resource),
                tasks: row.tasks.clone(),
                resources: vec![row.resource.clone()],
            }),
        }
    }
    duties.sort_by_key(|duty| (duty.pool, duty.unit));
    Ok((duties, faults))
}
