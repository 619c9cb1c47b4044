//! Limits what summaries hold. A resource that is assigned to a summary is held from its first start to its last end,
//! so the summary could never end if a task that it needs were left without that resource.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::ProjectFile;
use super::notices::Notices;
use super::placement::Dates;
use super::resources::Demand;
use super::rows::{self, Row};
use crate::working_time::Moment;

/// Units, by the resource's position.
type Needs = BTreeMap<usize, u32>;

fn raise(needs: &mut Needs, resource: usize, units: u32) {
    let known = needs.entry(resource).or_default();
    *known = units.max(*known);
}

/// Lowers each hold to what is left over by the rows within its summary, and by those that they wait for meanwhile.
pub(super) fn fit_to_tasks(file: &mut ProjectFile, dates: &Dates, notices: &mut Notices) {
    // For each row, the most that it and one line of rows within it need at once.
    let mut needed = vec![Needs::new(); file.rows.len()];
    for index in (0..file.rows.len()).rev() {
        let (mut own, placement) = (std::mem::take(&mut needed[index]), &dates.placements[index]);
        for demand in placement.parts.iter().flat_map(|part| &part.demands) {
            raise(&mut own, demand.resource, demand.units);
        }
        if file.rows[index].is_summary() && !file.rows[index].assignments.is_empty() {
            let (awaited, row) = (needs_of_awaited(&file.rows, dates, index), &mut file.rows[index]);
            for demand in row.assignments.iter_mut().map(|assignment| &mut assignment.demand) {
                let (resource, inner) =
                    (&file.resources[demand.resource], own.entry(demand.resource).or_default());
                let wanted = awaited.get(&demand.resource).map_or(*inner, |&units| units.max(*inner));
                let spare = resource.least_units((placement.start, Moment::MAX)).saturating_sub(wanted);
                if spare < demand.units {
                    let name = &resource.name;
                    notices.add_task(
                        &format!("summaries hold only as much of `{name}` as their work leaves over"),
                        row.element,
                    );
                    demand.units = spare;
                }
                *inner += demand.units;
            }
        }
        if let Some(parent) = file.rows[index].parent {
            for (resource, units) in own {
                raise(&mut needed[parent], resource, units);
            }
        }
    }
}

/// The most that any one task needs, with what its own summaries hold, of those outside a summary that the summary's
/// tasks wait for after it has started.
fn needs_of_awaited(rows: &[Row], dates: &Dates, summary: usize) -> Needs {
    let start = dates.placements[summary].start;
    let mut pending = rows::tasks_of(rows, summary);
    let (mut seen, mut needs): (FxHashSet<_>, _) = (pending.iter().copied().collect(), Needs::new());
    while let Some(task) = pending.pop() {
        for before in dates.placements[task].ties.iter().flat_map(|tie| rows::tasks_of(rows, tie.from)) {
            let placement = &dates.placements[before];
            if placement.finish <= start || placement.progress.is_done() || !seen.insert(before) {
                continue;
            }
            pending.push(before);
            let own_summaries = rows::outwards(rows, before)
                .skip(1)
                .filter(|&outer| rows::outwards(rows, summary).all(|shared| shared != outer));
            let held =
                own_summaries.flat_map(|outer| &rows[outer].assignments).map(|assignment| &assignment.demand);
            let mut together = Needs::new();
            for &Demand { resource, units } in
                placement.parts.iter().flat_map(|part| &part.demands).chain(held)
            {
                let known = together.entry(resource).or_default();
                *known = known.saturating_add(units);
            }
            for (resource, units) in together {
                raise(&mut needs, resource, units);
            }
        }
    }
    needs
}
