//! When a task's work can be done. In Project each resource works its own hours, for as long as its own work takes.

use super::ProjectFile;
use super::calendars::{ALWAYS, CalendarIndex, CalendarTable};
use super::resources::{Assignment, Demand};
use super::rows::Row;
use crate::working_time::{MINUTE, Moment, Seconds, WorkingTime};

/// An assignment that is within this share of its task's duration lasts all of it. Shares such as 33% are rounded.
const ROUNDING: f64 = 0.02;

/// Whose calendar a task's resources follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hours {
    OfResources,
    OfTask,
}

/// Work that some resources do together.
#[derive(Clone)]
pub(super) struct Part {
    pub demands: Vec<Demand>,
    pub calendar: CalendarIndex,
    /// The working time from the task's start to its own.
    pub delay: Seconds,
    pub length: Seconds,
}

/// A task's parts, of which there is at least one. Only a milestone has a part of no length.
pub(super) struct Work(Vec<Part>);

impl Part {
    pub fn without_resources(calendar: CalendarIndex, length: Seconds) -> Self {
        Self { demands: Vec::new(), calendar, delay: 0, length }
    }

    fn extent(&self) -> Seconds {
        self.delay + self.length
    }

    /// Its own start and end, in a task that starts then.
    pub fn span(&self, start: Moment, calendars: &CalendarTable) -> Option<(Moment, Moment)> {
        let time = &calendars[self.calendar];
        let own_start =
            if self.length == 0 { start } else { time.next_start(time.after(start, self.delay)?)? };
        Some((own_start, time.after(start, self.extent())?))
    }
}

/// The calendar of a task that has no resources.
pub(super) fn own_calendar(row: &Row, calendars: &CalendarTable) -> CalendarIndex {
    if row.is_elapsed { ALWAYS } else { row.calendar.unwrap_or(calendars.of_project) }
}

/// The hours that Project's scheduling follows for a task, unless the file shows otherwise.
pub(super) fn usual_hours(row: &Row) -> Hours {
    if row.is_elapsed || row.ignores_resource_calendars || row.is_fixed_duration {
        Hours::OfTask
    } else {
        Hours::OfResources
    }
}

/// The delay and the length of an assignment.
fn timing(assignment: &Assignment, row: &Row, time: &WorkingTime) -> (Seconds, Seconds) {
    if row.is_elapsed {
        return (0, row.duration);
    }
    let saved_delay = || Some(time.between(row.saved_start?, assignment.saved_span?.0).max(0));
    let delay = assignment.delay.or_else(saved_delay).unwrap_or(0);
    let rest_of_task = (row.duration - delay).max(0);
    // Work that is spread thin holds its resource from its first day to its last.
    let saved_length =
        assignment.saved_span.map(|(start, finish)| time.between(start, finish).min(rest_of_task));
    let length = assignment.length.max(saved_length.filter(|&length| length > 0)).unwrap_or(rest_of_task);
    let is_whole =
        (length - rest_of_task).abs() as f64 <= (ROUNDING * rest_of_task as f64).max(MINUTE as f64);
    match if is_whole { rest_of_task } else { length } {
        0 => (0, row.duration),
        length => (delay, length),
    }
}

impl Work {
    /// The whole of a task's work, with one part for each assignment in order, and perhaps one more.
    pub fn of(row: &Row, hours: Hours, file: &ProjectFile, calendars: &mut CalendarTable) -> Self {
        let own = own_calendar(row, calendars);
        let mut parts = Vec::new();
        for assignment in &row.assignments {
            let calendar = match (hours, file.resources[assignment.demand.resource].calendar) {
                (Hours::OfResources, Some(resource)) if row.calendar.is_some() => {
                    calendars.both(own, resource)
                }
                (Hours::OfResources, Some(resource)) => resource,
                _ => own,
            };
            let (delay, length) = timing(assignment, row, &calendars[calendar]);
            parts.push(Part { demands: vec![assignment.demand], calendar, delay, length });
        }
        let calendar = parts.first().map_or(own, |part| part.calendar);
        // Work and duration agree in Project's own files. Where they do not, the saved dates tell which counts.
        let saved_duration =
            row.saved_span().map(|(start, finish)| calendars[calendar].between(start, finish));
        let is_milestone = row.duration == 0 && parts.iter().all(|part| part.length == 0);
        if row.is_fixed_duration || is_milestone || parts.is_empty() || saved_duration == Some(row.duration) {
            for part in &mut parts {
                part.length = part.length.min(row.duration);
                part.delay = part.delay.min(row.duration - part.length);
            }
            if parts.iter().all(|part| part.extent() < row.duration) {
                parts.push(Part::without_resources(calendar, row.duration));
            }
        }
        Self(parts)
    }

    /// What is left of it, once `done` of the task's duration has passed since it started, and `remaining` has not.
    pub fn rest(
        self,
        row: &Row,
        started: Moment,
        [done, remaining]: [Seconds; 2],
        calendars: &CalendarTable,
    ) -> Self {
        let (calendar, mut parts) = (self.calendar(), Vec::new());
        let worked_until = calendars[calendar].after(started, done);
        let longest_left = row.assignments.iter().filter_map(|assignment| assignment.remaining).max();
        let is_uneven = !row.is_fixed_duration
            && longest_left.is_some_and(|left| left as f64 > (1.0 + ROUNDING) * remaining as f64);
        for (index, part) in self.0.into_iter().enumerate() {
            let stated = row.assignments.get(index).and_then(|assignment| assignment.remaining);
            let is_whole = part.length == row.duration && part.delay == 0 && part.calendar == calendar;
            let passed = worked_until.map_or(done, |until| calendars[part.calendar].between(started, until));
            let (delay, length) = match stated {
                Some(0) => continue,
                // The task's remaining duration is that of the work, where some people are further than others.
                Some(left) if is_uneven => (0, left),
                _ if is_whole => (0, remaining),
                Some(left) => (0, left.min(remaining)),
                None => ((part.delay - passed).max(0), part.length.min(part.extent() - passed)),
            };
            parts.extend((length > 0).then_some(Part { delay, length, ..part }));
        }
        if parts.is_empty() || row.is_fixed_duration && parts.iter().all(|part| part.extent() < remaining) {
            parts.push(Part::without_resources(calendar, remaining));
        }
        Self(parts)
    }

    fn longest(&self) -> &Part {
        self.0.iter().rev().max_by_key(|part| part.extent()).expect("work has a part")
    }

    /// The calendar of its longest part.
    pub fn calendar(&self) -> CalendarIndex {
        self.longest().calendar
    }

    pub fn length(&self) -> Seconds {
        self.longest().extent()
    }

    /// The first moment from this one on at which the task can start.
    pub fn next_start(&self, moment: Moment, calendars: &CalendarTable) -> Option<Moment> {
        if self.length() == 0 {
            return calendars[self.calendar()].next_milestone(moment);
        }
        self.0.iter().filter_map(|part| calendars[part.calendar].next_start(moment)).min()
    }

    pub fn finish(&self, start: Moment, calendars: &CalendarTable) -> Option<Moment> {
        self.0.iter().try_fold(start, |finish, part| Some(finish.max(part.span(start, calendars)?.1)))
    }

    /// The last start that finishes by then.
    pub fn start_for(&self, finish: Moment, calendars: &CalendarTable) -> Option<Moment> {
        let own_start = |part: &Part| calendars[part.calendar].after(finish, -part.extent());
        self.0.iter().try_fold(finish, |start, part| Some(start.min(own_start(part)?)))
    }

    /// The parts as a problem has them. The first spans the task, with all the resources that can work on it together
    /// at these dates. Each of the others becomes a task of its own.
    pub fn arranged(self, span: (Moment, Moment), calendars: &mut CalendarTable) -> Vec<Part> {
        let (mut whole, mut others) = (None::<Part>, Vec::new());
        for part in self.0 {
            let joint = match &whole {
                None => Some(part.clone()),
                Some(whole) if whole.length == part.length => Some(Part {
                    demands: [&whole.demands[..], &part.demands].concat(),
                    calendar: calendars.both(whole.calendar, part.calendar),
                    ..part
                }),
                Some(_) => None,
            };
            match joint.filter(|joint| joint.span(span.0, calendars) == Some(span)) {
                Some(joint) => whole = Some(joint),
                None => others.push(part),
            }
        }
        let whole = whole.unwrap_or_else(|| {
            let either = |either, part: &Part| calendars.either(either, part.calendar);
            let calendar = others.iter().fold(others[0].calendar, either);
            Part::without_resources(calendar, calendars[calendar].between(span.0, span.1))
        });
        others.retain(|part| !part.demands.is_empty());
        std::iter::once(whole).chain(others).collect()
    }
}
