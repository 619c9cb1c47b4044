//! Fits each task's demands to what its resources have. Project's dates ignore that, but a plan cannot.

use super::calendars::CalendarTable;
use super::notices::Notices;
use super::placement::{Dates, Limit, Placement};
use super::resources::{Availability, Demand, Resource};
use super::{ProjectFile, causes, order};
use crate::working_time::{Moment, Seconds, WorkingTime};

/// A stretch of work at Project's dates.
struct Usage<'a> {
    span: (Moment, Moment),
    time: &'a WorkingTime,
    is_under_way: bool,
}

impl Usage<'_> {
    /// Whether a resource has so many units for long enough, between the work's start and `end`.
    fn fits(&self, resource: &Resource, units: u32, end: Moment) -> bool {
        let start = self.span.0;
        let within = |period: &Availability| {
            let from = period.from.map_or(start, |from| from.max(start));
            self.time.between(from, period.to.map_or(end, |to| to.min(end)).max(from))
        };
        let available: Seconds =
            resource.availability.iter().filter(|period| period.units >= units).map(within).sum();
        available >= self.time.between(start, self.span.1)
    }
}

/// Sees to it that each task alone can get what it needs.
pub(super) fn fit_tasks(
    file: &mut ProjectFile,
    dates: &mut Dates,
    calendars: &CalendarTable,
    notices: &mut Notices,
) {
    let mut is_delayed = vec![false; file.rows.len()];
    for index in order::by_links(&file.rows) {
        let (row, placement) = (&file.rows[index], &mut dates.placements[index]);
        let before = placement.ties.iter().map(|tie| &tie.from).chain(&row.members);
        is_delayed[index] =
            !placement.progress.is_done() && before.into_iter().any(|&other| is_delayed[other]);
        let is_under_way = placement.is_under_way();
        for part in placement.parts.iter_mut().filter(|part| part.length > 0) {
            let Some(span) = part.span(placement.resume, calendars) else { continue };
            let usage = Usage { span, time: &calendars[part.calendar], is_under_way };
            for demand in &mut part.demands {
                let resource = &mut file.resources[demand.resource];
                let units = units_to_be_had(demand, resource, &usage, notices);
                let name = &resource.name;
                if units < demand.units {
                    let cause = format!(
                        "tasks that need more of `{name}` than there is take all of it, and keep their durations"
                    );
                    notices.add_task(&cause, row.element);
                    demand.units = units;
                }
                if !usage.fits(resource, units, span.1) {
                    notices.add_task(
                        &format!("tasks wait until `{name}` is available, and so are later than in Project"),
                        row.element,
                    );
                    is_delayed[index] = true;
                }
            }
        }
        if is_delayed[index] && soften_limit(placement, calendars) {
            notices.add_task(causes::LIMIT_BEHIND_WAIT, row.element);
        }
    }
}

/// Turns a limit into a due date. Returns whether there was one.
pub(super) fn soften_limit(placement: &mut Placement, calendars: &CalendarTable) -> bool {
    let due = match placement.limit {
        None | Some(Limit::Due(_)) => return false,
        Some(Limit::FinishBy(finish)) => finish,
        Some(Limit::StartAt(start) | Limit::StartBy(start)) => {
            placement.parts[0].span(start, calendars).map_or(placement.finish, |(_, finish)| finish)
        }
    };
    (placement.limit, placement.is_fixed) = (Some(Limit::Due(due)), false);
    true
}

/// How much of a demand a resource can meet, now or later. If none of it, the resource's availability is widened.
fn units_to_be_had(demand: &Demand, resource: &mut Resource, usage: &Usage, notices: &mut Notices) -> u32 {
    let most = Some(resource.most_units()).filter(|&most| most > 0).unwrap_or(resource.parts);
    let units = demand.units.min(most);
    if usage.fits(resource, units, usage.span.1) {
        return units;
    }
    let last_end = resource.availability.iter().filter_map(|period| period.to).max();
    let open_ended = resource.availability.iter().filter(|period| period.to.is_none());
    let lasting_units = open_ended.map(|period| period.units).max().unwrap_or(0);
    let widening = if usage.is_under_way || resource.most_units() == 0 {
        resource.availability = vec![Availability { from: None, to: None, units: most }];
        "is not available for work that cannot wait for it, so it is taken to be available at all times"
    } else if last_end.is_some_and(|end| usage.fits(resource, units, end)) {
        return units;
    } else if lasting_units > 0 {
        return units.min(lasting_units);
    } else {
        resource.availability.push(Availability { from: last_end, to: None, units: most });
        "has work that does not fit its availability, so it is taken to stay on after its last day"
    };
    notices.add(resource.element.error(format!("`{}` {widening}", resource.name)));
    units
}
