//! Finds the constraints and availabilities that hold in Project only because it overloads resources, and eases them.
//!
//! The work is booked by serial schedule generation: first what cannot move, then what leads to a constraint, the
//! earliest constraint first, and then the rest. Whatever this schedule keeps stays binding. A better one might keep
//! more, so what it misses becomes a due date, which a plan still aims for.

use elbowroom_model::Anchor;

use super::availability::soften_limit;
use super::bookings::{Bookings, Span};
use super::calendars::{ALWAYS, CalendarTable};
use super::notices::Notices;
use super::placement::{Dates, Limit, Placement};
use super::resources::{Availability, Demand};
use super::{ProjectFile, causes, order, rows};
use crate::working_time::{Moment, WorkingTime};

/// After so many tries to find room, further work that finds none counts as missing its constraints.
const MOST_TRIES: usize = 2_000_000;

/// The date and the row of the earliest binding limit that waits for a row. The row keeps the work for limits of one
/// date from being interleaved, which would make it all late.
type Urgency = (Moment, usize);

const UNCONSTRAINED: Urgency = (Moment::MAX, 0);

struct Leveller<'a, 'f> {
    file: &'a mut ProjectFile<'f>,
    dates: &'a mut Dates,
    calendars: &'a CalendarTable,
    notices: &'a mut Notices,
    bookings: Bookings,
    /// Each row's dates so far.
    spans: Vec<Span>,
    is_booked: Vec<bool>,
    /// The rows that found no room, and those behind them.
    is_unplaced: Vec<bool>,
    tries: usize,
}

/// A demand, when it is made, and the hours in which it is worked on.
type Use<'a> = (Demand, Span, &'a WorkingTime);

pub(super) fn ease(
    file: &mut ProjectFile,
    dates: &mut Dates,
    calendars: &CalendarTable,
    notices: &mut Notices,
) {
    let count = file.rows.len();
    let mut leveller = Leveller {
        bookings: Bookings::new(&file.resources),
        spans: dates.placements.iter().map(|placement| (placement.start, placement.finish)).collect(),
        is_booked: vec![false; count],
        is_unplaced: vec![false; count],
        tries: 0,
        file,
        dates,
        calendars,
        notices,
    };
    leveller.book_fixed_work();
    let mut order = order::by_links(&leveller.file.rows);
    let urgencies = leveller.urgencies(&order);
    order.sort_by_key(|&row| urgencies[row]);
    let (constrained, free) = order.split_at(order.partition_point(|&row| urgencies[row] < UNCONSTRAINED));
    for &row in constrained {
        leveller.place(row);
    }
    leveller.book_holds(&urgencies);
    let mut periods = leveller.file.resources.iter().flat_map(|resource| &resource.availability);
    if periods.any(|period| period.to.is_some()) {
        for &row in free {
            leveller.place(row);
        }
    }
}

/// The date of a limit that a plan must keep.
fn binding_date(placement: &Placement) -> Option<Moment> {
    match placement.limit? {
        Limit::StartAt(date) | Limit::StartBy(date) | Limit::FinishBy(date) => Some(date),
        Limit::Due(_) => None,
    }
}

impl<'a> Leveller<'a, '_> {
    /// What a task uses if what is left of it starts then.
    fn uses(&self, row: usize, start: Moment) -> Vec<Use<'a>> {
        let (mut uses, calendars) = (Vec::new(), self.calendars);
        for part in self.dates.placements[row].parts.iter().filter(|part| part.length > 0) {
            let Some(span) = part.span(start, calendars) else { continue };
            uses.extend(part.demands.iter().map(|&demand| (demand, span, &calendars[part.calendar])));
        }
        uses
    }

    /// Whether other work leaves room. That each task alone can get its resources has been seen to.
    fn has_room(&self, &(demand, span, time): &Use) -> bool {
        !self.bookings.is_shared(demand.resource, span)
            || self.bookings.shortage_until(demand, span, time).is_none()
    }

    /// With a `sign` of -1, it takes the bookings back.
    fn book(&mut self, uses: &[Use], sign: i64) {
        for &(demand, span, _) in uses {
            self.bookings.book(demand.resource, sign * i64::from(demand.units), span);
        }
    }

    /// Books the tasks under way, and then those with fixed dates. What does not fit is set free.
    fn book_fixed_work(&mut self) {
        let placements = &self.dates.placements;
        let is_running = |placement: &Placement| {
            placement.is_under_way()
                && !placement.waits_for_resources
                && placement.ties.iter().all(|tie| tie.has_passed)
        };
        let mut fixed: Vec<_> =
            (0..placements.len()).filter(|&row| !self.file.rows[row].is_summary()).collect();
        fixed.retain(|&row| is_running(&placements[row]) || placements[row].is_fixed);
        fixed.sort_by_key(|&row| (placements[row].is_fixed, placements[row].resume));
        for row in fixed {
            let placement = &self.dates.placements[row];
            let mut uses = self.uses(row, placement.resume);
            // Work under way has its resources from now on. Its further parts are tasks that wait.
            if let Some(now) = self.dates.now.filter(|_| placement.is_under_way()) {
                uses.truncate(placement.parts[0].demands.len());
                uses.iter_mut().for_each(|(_, span, _)| span.0 = now.min(span.0));
            }
            self.is_booked[row] = uses.iter().all(|used| self.has_room(used));
            let (placement, element) = (&mut self.dates.placements[row], self.file.rows[row].element);
            if self.is_booked[row] {
                self.book(&uses, 1);
            } else if placement.is_under_way() {
                placement.waits_for_resources = true;
                self.notices.add_task(causes::REST_WAITS, element);
            } else {
                (placement.release, placement.limit) =
                    (Some(placement.start), Some(Limit::Due(placement.finish)));
                placement.is_fixed = false;
                self.notices.add_task(causes::PIN_EASED, element);
            }
        }
    }

    fn urgencies(&self, order: &[usize]) -> Vec<Urgency> {
        let placements = &self.dates.placements;
        let mut urgencies: Vec<_> = placements
            .iter()
            .enumerate()
            .map(|(row, placement)| binding_date(placement).map_or(UNCONSTRAINED, |date| (date, row)))
            .collect();
        for &row in order.iter().rev().filter(|&&row| !placements[row].progress.is_done()) {
            for &before in
                placements[row].ties.iter().map(|tie| &tie.from).chain(&self.file.rows[row].members)
            {
                urgencies[before] = urgencies[before].min(urgencies[row]);
            }
        }
        urgencies
    }

    /// Gives a row its dates, after all that it waits for, and eases its limit if they miss it.
    fn place(&mut self, row: usize) {
        let (placement, members) = (&self.dates.placements[row], &self.file.rows[row].members);
        if placement.progress.is_done() || self.is_booked[row] && placement.is_under_way() {
            return;
        }
        let mut before = placement.ties.iter().map(|tie| &tie.from).chain(members);
        self.is_unplaced[row] = before.any(|&other| self.is_unplaced[other]);
        let of_members = members.iter().map(|&member| self.spans[member]);
        match of_members.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1))) {
            Some(span) => self.spans[row] = span,
            None => self.place_task(row),
        }
        let (placement, (start, finish)) = (&mut self.dates.placements[row], self.spans[row]);
        let is_missed = match placement.limit {
            Some(Limit::StartAt(date) | Limit::StartBy(date)) => date < start,
            Some(Limit::FinishBy(date)) => date < finish && placement.finish < finish,
            _ => false,
        };
        if (is_missed || self.is_unplaced[row]) && soften_limit(placement, self.calendars) {
            self.notices.add_task(causes::LIMIT_BEHIND_OVERLOAD, self.file.rows[row].element);
        }
    }

    fn place_task(&mut self, row: usize) {
        let (earliest, in_project) = (self.earliest_start(row), self.dates.placements[row].resume);
        if self.is_booked[row] && earliest == in_project {
            return;
        }
        if self.is_booked[row] {
            self.book(&self.uses(row, in_project), -1);
        }
        let Some(start) = self.first_room(row, earliest) else {
            self.is_unplaced[row] = true;
            return;
        };
        self.book(&self.uses(row, start), 1);
        let placement = &self.dates.placements[row];
        if start > in_project {
            let ends = placement.parts.iter().filter_map(|part| Some(part.span(start, self.calendars)?.1));
            self.spans[row] = (placement.progress.started().unwrap_or(start), ends.max().unwrap_or(start));
        }
    }

    /// By its links, with its predecessors where they now stand.
    fn earliest_start(&self, row: usize) -> Moment {
        let placement = &self.dates.placements[row];
        let mut earliest = placement.resume;
        for tie in placement.ties.iter().filter(|tie| tie.moment.is_some() && !tie.has_passed) {
            let (start, finish) = self.spans[tie.from];
            let mut moved = *tie;
            moved.moment = Some(if tie.kind.anchors().0 == Anchor::Start { start } else { finish });
            if moved.moment > tie.moment {
                earliest = earliest
                    .max(moved.start_in_problem(&placement.parts[0], self.calendars).unwrap_or(earliest));
            }
        }
        earliest
    }

    /// The first start from then on at which a task has all its resources.
    fn first_room(&mut self, row: usize, mut start: Moment) -> Option<Moment> {
        loop {
            let uses = self.uses(row, start);
            let placement = &self.dates.placements[row];
            let shortage = uses.iter().find_map(|&(demand, span, time)| {
                Some((demand, span, self.bookings.shortage_until(demand, span, time)?))
            });
            let Some((demand, span, until)) = shortage else {
                let whole = placement.parts[0].span(start, self.calendars)?;
                return Some(if start == placement.resume { start } else { whole.0 });
            };
            self.tries += 1;
            if self.tries > MOST_TRIES {
                return None;
            }
            if until == Moment::MAX {
                self.keep_on(demand)?;
            } else {
                start += until - span.0;
            }
        }
    }

    /// Lets a resource stay on with enough units after the last change in its availability.
    fn keep_on(&mut self, demand: Demand) -> Option<()> {
        let resource = &mut self.file.resources[demand.resource];
        let last = resource.changes().max()?;
        let units =
            demand.units.checked_sub(resource.least_units((last, last))).filter(|&units| units > 0)?;
        resource.availability.push(Availability { from: Some(last), to: None, units });
        self.bookings.raise(demand.resource, units, last);
        let warning = format!(
            "`{}` has more work than fits its availability, so it is taken to stay on",
            resource.name
        );
        self.notices.add(resource.element.error(warning));
        Some(())
    }

    /// A summary that has begun, or that a limit waits for, holds only what the work so far leaves it.
    fn book_holds(&mut self, urgencies: &[Urgency]) {
        let mut is_bound = vec![false; urgencies.len()];
        for task in (0..urgencies.len()).filter(|&row| self.is_booked[row] || urgencies[row] < UNCONSTRAINED)
        {
            rows::outwards(&self.file.rows, task).for_each(|row| is_bound[row] = true);
        }
        for (row, is_bound) in is_bound.into_iter().enumerate() {
            if !self.file.rows[row].is_summary() || !is_bound && !self.dates.placements[row].is_under_way() {
                continue;
            }
            for position in 0..self.file.rows[row].assignments.len() {
                let demand = self.file.rows[row].assignments[position].demand;
                let held = (demand, self.spans[row], &self.calendars[ALWAYS]);
                if demand.units == 0 || self.has_room(&held) {
                    self.book(&[held], 1);
                    continue;
                }
                let cause = format!(
                    "summaries do not hold `{}`, since work that cannot move needs it",
                    self.file.resources[demand.resource].name
                );
                self.notices.add_task(&cause, self.file.rows[row].element);
                self.file.rows[row].assignments[position].demand.units = 0;
            }
        }
    }
}
