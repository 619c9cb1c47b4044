//! Eases the over-allocation that Project only flags, where it would leave a problem with no plan.
//!
//! Tasks that merely compete for a resource are left alone, since putting them in order is what a plan is for.

use super::ProjectFile;
use super::calendars::CalendarTable;
use super::dates::{Dates, Limit, Placement};
use super::notices::Notices;
use super::progress::Progress;
use super::resources::{Availability, Demand, Resource};
use super::rows;
use crate::project::working_time::{Moment, Seconds, WorkingTime};

type Span = (Moment, Moment);

const PIN_EASED: &str = "tasks whose constraints overload a resource may start later, and get due dates";
const REST_WAITS: &str =
    "tasks under way overload a resource, so what is left of these waits for it, as if it had not started";

pub(super) fn ease(
    file: &mut ProjectFile,
    dates: &mut Dates,
    calendars: &mut CalendarTable,
    notices: &mut Notices,
) {
    fit_to_availability(file, dates, calendars, notices);
    fit_summaries(file, dates, notices);
    fit_fixed_work(file, dates, notices);
    free_resources_from_calendars(file, dates, calendars);
}

fn is_under_way(placement: &Placement) -> bool {
    matches!(placement.progress, Progress::UnderWay { .. })
}

/// The working time within a span in which a resource has so many units.
fn time_available(resource: &Resource, units: u32, (start, end): Span, time: &WorkingTime) -> Seconds {
    let within = |period: &Availability| {
        let (from, to) =
            (period.from.map_or(start, |from| from.max(start)), period.to.map_or(end, |to| to.min(end)));
        time.between(from, to.max(from))
    };
    resource.availability.iter().filter(|period| period.units >= units).map(within).sum()
}

/// Sees to it that each task alone can get what it needs.
fn fit_to_availability(
    file: &mut ProjectFile,
    dates: &mut Dates,
    calendars: &CalendarTable,
    notices: &mut Notices,
) {
    for (row, placement) in file.rows.iter().zip(&mut dates.placements) {
        let cannot_wait = is_under_way(placement) || !matches!(placement.limit, None | Some(Limit::Due(_)));
        for part in placement.parts.iter_mut().filter(|part| part.length > 0) {
            let Some(span) = part.span(placement.resume, calendars) else { continue };
            let time = &calendars[part.calendar];
            for demand in &mut part.demands {
                let resource = &mut file.resources[demand.resource];
                let causes = fit_demand(demand, resource, span, time, cannot_wait, notices);
                for cause in causes {
                    notices.add_task(&cause, row.element);
                }
            }
        }
    }
}

/// Lowers a demand, or widens the resource's availability. Returns the warnings for the task.
fn fit_demand(
    demand: &mut Demand,
    resource: &mut Resource,
    span: Span,
    time: &WorkingTime,
    cannot_wait: bool,
    notices: &mut Notices,
) -> Vec<String> {
    let name = resource.name.clone();
    let most = match resource.most_units() {
        0 => resource.parts,
        units => units,
    };
    let mut units = demand.units.min(most);
    let (length, mut causes) = (time.between(span.0, span.1), Vec::new());
    if time_available(resource, units, span, time) < length {
        let last_end = resource.availability.iter().filter_map(|period| period.to).max();
        let open_ended = resource.availability.iter().filter(|period| period.to.is_none());
        let lasting_units = open_ended.map(|period| period.units).max().unwrap_or(0);
        let later_time = last_end.map_or(0, |end| time_available(resource, units, (span.0, end), time));
        if cannot_wait || resource.most_units() == 0 {
            resource.availability = vec![Availability { from: None, to: None, units: most }];
            notices.add(resource.element.error(format!(
                "`{name}` is not available for work that cannot wait for it, so it is taken to be available at all times"
            )));
        } else if lasting_units == 0 && later_time < length {
            resource.availability.push(Availability { from: last_end, to: None, units: most });
            notices.add(resource.element.error(format!(
                "`{name}` has work that does not fit its availability, so it is taken to stay on after its last day"
            )));
        } else if lasting_units < units && later_time < length {
            units = lasting_units;
        }
    }
    if time_available(resource, units, span, time) < length {
        causes.push(format!("tasks wait until `{name}` is available, and so are later than in Project"));
    }
    if units < demand.units {
        causes.push(format!(
            "tasks that need more of `{name}` than there is take all of it, and keep their durations"
        ));
        demand.units = units;
    }
    causes
}

/// A summary holds no more of a resource than the rows within it leave over.
fn fit_summaries(file: &mut ProjectFile, dates: &Dates, notices: &mut Notices) {
    // For each row, the most that it and one line of rows within it need at once.
    let mut needed = vec![std::collections::BTreeMap::<usize, u32>::new(); file.rows.len()];
    for (index, row) in file.rows.iter_mut().enumerate().rev() {
        let (mut own, placement) = (std::mem::take(&mut needed[index]), &dates.placements[index]);
        own.extend(
            placement
                .parts
                .iter()
                .flat_map(|part| &part.demands)
                .map(|demand| (demand.resource, demand.units)),
        );
        if row.is_summary() {
            for demand in row.assignments.iter_mut().map(|assignment| &mut assignment.demand) {
                let (resource, inner) =
                    (&file.resources[demand.resource], own.entry(demand.resource).or_default());
                let spare = least_units(resource, (placement.start, Moment::MAX)).saturating_sub(*inner);
                if spare < demand.units {
                    let cause = format!(
                        "summaries hold only as much of `{}` as is sure to be left over by their tasks",
                        resource.name
                    );
                    notices.add_task(&cause, row.element);
                    demand.units = spare;
                }
                *inner += demand.units;
            }
        }
        let Some(parent) = row.parent else { continue };
        for (resource, units) in own {
            let outer = needed[parent].entry(resource).or_default();
            *outer = units.max(*outer);
        }
    }
}

/// The fewest units that a resource has at any moment of a span.
fn least_units(resource: &Resource, (start, end): Span) -> u32 {
    let units_at = |moment: Moment| {
        let covers =
            |period: &&Availability| period.from <= Some(moment) && period.to.is_none_or(|to| moment < to);
        resource
            .availability
            .iter()
            .filter(covers)
            .fold(0, |units: u32, period| units.saturating_add(period.units))
    };
    let falls =
        resource.availability.iter().filter_map(|period| period.to).filter(|to| (start..end).contains(to));
    falls.chain([start]).map(units_at).min().unwrap_or(0)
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
        peak == 0 || peak + i64::from(demand.units) <= i64::from(least_units(resource, span))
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
        |placement: &Placement| is_under_way(placement) && placement.ties.iter().all(|tie| tie.has_passed);
    let mut fixed: Vec<_> = (0..file.rows.len()).filter(|&row| !file.rows[row].is_summary()).collect();
    fixed.retain(|&row| is_running(&dates.placements[row]) || dates.placements[row].is_fixed);
    fixed.sort_by_key(|&row| (dates.placements[row].is_fixed, dates.placements[row].resume));
    let mut has_fixed_task = vec![false; file.rows.len()];
    for index in fixed {
        let placement = &mut dates.placements[index];
        let from = dates.now.filter(|_| is_under_way(placement)).unwrap_or(placement.start);
        let parts = if is_under_way(placement) { &placement.parts[..1] } else { &placement.parts[..] };
        let demands: Vec<_> = parts.iter().flat_map(|part| &part.demands).copied().collect();
        if from == placement.finish || bookings.book(&demands, (from, placement.finish), &file.resources) {
            rows::outwards(&file.rows, index).for_each(|row| has_fixed_task[row] = true);
        } else if is_under_way(placement) {
            placement.waits_for_resources = true;
            notices.add_task(REST_WAITS, file.rows[index].element);
        } else {
            (placement.release, placement.limit) =
                (Some(placement.start), Some(Limit::Due(placement.finish)));
            notices.add_task(PIN_EASED, file.rows[index].element);
        }
    }
    for (index, row) in file.rows.iter_mut().enumerate().filter(|(_, row)| row.is_summary()) {
        let placement = &dates.placements[index];
        if !is_under_way(placement) && !has_fixed_task[index] {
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
