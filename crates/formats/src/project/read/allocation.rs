//! Eases the over-allocation that Project only flags, where it would leave a problem with no plan.
//!
//! Tasks that merely compete for a resource are left alone, since putting them in order is what a plan is for.

use super::ProjectFile;
use super::calendars::CalendarTable;
use super::notices::Notices;
use super::placement::{Dates, Limit, Placement};
use super::resources::{Demand, Resource};
use super::rows;
use super::{availability, causes, holds};
use crate::project::working_time::Moment;

type Span = (Moment, Moment);

pub(super) fn ease(
    file: &mut ProjectFile,
    dates: &mut Dates,
    calendars: &mut CalendarTable,
    notices: &mut Notices,
) {
    availability::fit_tasks(file, dates, calendars, notices);
    holds::fit_to_tasks(file, dates, notices);
    fit_fixed_work(file, dates, notices);
    free_resources_from_calendars(file, dates, calendars);
}

/// For each resource, the units that are taken by work that cannot move.
struct Bookings(Vec<Vec<(Span, u32)>>);

impl Bookings {
    fn has_room(&self, demand: &Demand, span: Span, resource: &Resource) -> bool {
        let overlapping =
            self.0[demand.resource].iter().filter(|(other, _)| other.0 < span.1 && span.0 < other.1);
        let mut changes = Vec::new();
        for &((from, to), units) in overlapping {
            changes.extend([(from.max(span.0), i64::from(units)), (to, -i64::from(units))]);
        }
        changes.sort_unstable();
        let (mut load, mut peak) = (0, 0);
        for (_, change) in changes {
            load += change;
            peak = peak.max(load);
        }
        peak == 0 || peak + i64::from(demand.units) <= i64::from(resource.least_units(span))
    }

    /// Books all of the demands, or none.
    fn book(&mut self, demands: &[Demand], span: Span, resources: &[Resource]) -> bool {
        let fits = demands.iter().all(|demand| self.has_room(demand, span, &resources[demand.resource]));
        for demand in demands.iter().filter(|_| fits) {
            self.0[demand.resource].push((span, demand.units));
        }
        fits
    }
}

/// Gives resources to the work that cannot move: first to tasks under way, then to those with fixed dates, and last to
/// summaries that have begun or have such a task. What does not fit is set free.
fn fit_fixed_work(file: &mut ProjectFile, dates: &mut Dates, notices: &mut Notices) {
    let mut bookings = Bookings(vec![Vec::new(); file.resources.len()]);
    let is_running =
        |placement: &Placement| placement.is_under_way() && placement.ties.iter().all(|tie| tie.has_passed);
    let mut fixed: Vec<_> = (0..file.rows.len()).filter(|&row| !file.rows[row].is_summary()).collect();
    fixed.retain(|&row| is_running(&dates.placements[row]) || dates.placements[row].is_fixed);
    fixed.sort_by_key(|&row| (dates.placements[row].is_fixed, dates.placements[row].resume));
    let mut has_fixed_task = vec![false; file.rows.len()];
    for index in fixed {
        let placement = &mut dates.placements[index];
        let from = dates.now.filter(|_| placement.is_under_way()).unwrap_or(placement.start);
        let parts = if placement.is_under_way() { &placement.parts[..1] } else { &placement.parts[..] };
        let demands: Vec<_> = parts.iter().flat_map(|part| &part.demands).copied().collect();
        if from == placement.finish || bookings.book(&demands, (from, placement.finish), &file.resources) {
            rows::outwards(&file.rows, index).for_each(|row| has_fixed_task[row] = true);
        } else if placement.is_under_way() {
            placement.waits_for_resources = true;
            notices.add_task(causes::REST_WAITS, file.rows[index].element);
        } else {
            (placement.release, placement.limit) =
                (Some(placement.start), Some(Limit::Due(placement.finish)));
            notices.add_task(causes::PIN_EASED, file.rows[index].element);
        }
    }
    for (index, row) in file.rows.iter_mut().enumerate().filter(|(_, row)| row.is_summary()) {
        let placement = &dates.placements[index];
        if !placement.is_under_way() && !has_fixed_task[index] {
            continue;
        }
        for demand in row.assignments.iter_mut().map(|assignment| &mut assignment.demand) {
            if demand.units > 0
                && !bookings.book(&[*demand], (placement.start, placement.finish), &file.resources)
            {
                let name = &file.resources[demand.resource].name;
                notices.add_task(
                    &format!("summaries do not hold `{name}`, since work that cannot move needs it"),
                    row.element,
                );
                demand.units = 0;
            }
        }
    }
}

/// In a problem a resource's calendar binds every task that uses it. Each task has the hours in which it works as its own
/// calendar, so a resource can do without one where some task ignores it.
fn free_resources_from_calendars(file: &mut ProjectFile, dates: &Dates, calendars: &mut CalendarTable) {
    for (index, placement) in dates.placements.iter().enumerate() {
        let summaries = rows::outwards(&file.rows, index).skip(1);
        let held: Vec<_> =
            summaries.flat_map(|row| &file.rows[row].assignments).map(|held| held.demand).collect();
        for part in placement.parts.iter().filter(|part| part.length > 0 && !placement.progress.is_done()) {
            for demand in part.demands.iter().chain(&held).filter(|demand| demand.units > 0) {
                let calendar = &mut file.resources[demand.resource].calendar;
                *calendar = calendar.filter(|&own| calendars.both(part.calendar, own) == part.calendar);
            }
        }
    }
}
