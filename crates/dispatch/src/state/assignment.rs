//! Assigns units by a serial schedule generation scheme, and so turns any activity list into a safe order.
//!
//! The tasks are placed one by one, at rough times. One that has a [`Freedom`] takes the units with which it ends
//! soonest, and any other keeps its own. A task that needs a held unit, or parts that are not yet promised, is put
//! off until they come.
//!
//! Invariant: a task is listed only after all that it waits for, so the order cannot deadlock.

use std::cmp::Reverse;
use std::ops::Range;

use elbowroom_execute::{EPSILON, Shop};
use elbowroom_model::{
    ByTask, Calendar, Clock, Id, Link, Mode, Need, REAL_NEVER, Share, TaskId, Time, Unit, Units, tuning,
};
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::booking::{BookedUnit, Booking};
use super::day::{DayState, Status};
use super::graph::setup_between;
use super::order::Order;
use super::supply::SupplyState;

tuning! {
    struct AssignmentParams {
        /// Later starts tried for a task, in the hope that other units, which pause less, end it sooner.
        most_starts: usize = 24,
        /// However late a running task is, its units are not free for this share of a typical duration.
        least_remaining: f64 = 0.01,
    }
}

/// Says which units may be given to a task.
pub type Allowed<'a> = &'a dyn Fn(&Need, Unit) -> bool;

/// How a task may be given other units.
#[derive(Clone, Default)]
pub struct Freedom<'a> {
    /// It keeps those of its units that are free by then.
    pub start: f64,
    /// So many units from these very sources.
    pub sources: Option<Vec<Share>>,
    pub allowed: Option<Allowed<'a>>,
    /// When it ends, if that is known better than its clock tells: it may have to wait for people.
    pub end: Option<f64>,
    /// Whether its present units mean nothing.
    pub is_fresh: bool,
}

impl Freedom<'_> {
    pub fn at(start: f64) -> Self {
        Self { start, ..Self::default() }
    }
}

/// The first task that was put off for ever.
pub struct Unplaced {
    pub task: TaskId,
    pub reason: String,
}

impl From<Unplaced> for String {
    fn from(unplaced: Unplaced) -> Self {
        unplaced.reason
    }
}

/// Tasks without a freedom keep their units. The list must respect the links.
pub fn assign_units<'f>(
    day: &DayState,
    mut order: Order,
    freedom: &dyn Fn(TaskId) -> Option<Freedom<'f>>,
) -> Result<Order, Unplaced> {
    let proposed: Vec<_> = order.waiting(day).collect();
    let mut assigner = UnitAssigner::new(day, &mut order.bookings, &|task| freedom(task)?.end);
    let (mut list, mut put_off) = (Vec::with_capacity(proposed.len()), Vec::new());
    for task in proposed {
        if !assigner.admit(task, freedom(task)) {
            put_off.push(task);
            continue;
        }
        list.push(task);
        while std::mem::take(&mut assigner.has_given) {
            list.extend(put_off.extract_if(.., |&mut task| assigner.admit(task, freedom(task))));
        }
    }
    match put_off.first() {
        Some(&task) => {
            let reason = format!("`{}` could never get all that it needs", day.catalog.id(task));
            Err(Unplaced { task, reason })
        }
        None => Ok(Order { list, bookings: order.bookings, ..Order::default() }),
    }
}

struct UnitAssigner<'a> {
    day: &'a DayState,
    bookings: &'a mut ByTask<Booking>,
    supply: SupplyState,
    /// Rough starts and ends of the tasks that have a place.
    times: ByTask<Option<[f64; 2]>>,
    /// How many links and members each task still waits for.
    pending: ByTask<u32>,
    /// Whether a unit or some parts have been given since this was last cleared.
    has_given: bool,
}

impl<'a> UnitAssigner<'a> {
    fn new(
        day: &'a DayState,
        bookings: &'a mut ByTask<Booking>,
        known_end: &dyn Fn(TaskId) -> Option<f64>,
    ) -> Self {
        let (catalog, problem) = (&*day.catalog, day.problem());
        let mut pending: ByTask<u32> =
            day.facts.ids().map(|task| catalog.shop.links_into[task].len() as u32).collect();
        if problem.labels.len() < pending.len() {
            pending.ids().filter_map(|task| catalog.closer(task)).for_each(|closer| pending[closer] += 1);
        }
        let (supply, times) = (SupplyState::of(day, bookings), day.facts.map(|_| None));
        let mut assigner = Self { day, supply, bookings, times, pending, has_given: false };
        for task in day.facts.ids() {
            let times = match day.status(task) {
                Status::Done { start, end, .. } => [start, end],
                Status::Running { start, since, worked, expected_end } => {
                    let clock = assigner.clock(task);
                    let by_clock = || clock.real_end(since, clock.duration as f64 - worked);
                    let end = known_end(task).or(expected_end).unwrap_or_else(by_clock);
                    [start, end.max(day.now + PARAMS.least_remaining * catalog.shop.typical_duration)]
                }
                Status::Suspended { start, left, until, .. } => [start, until.max(day.now) + left.max(1.0)],
                _ if assigner.passes(task) => [assigner.earliest(task); 2],
                _ => continue,
            };
            assigner.place(task, times);
        }
        assigner
    }

    fn clock(&self, task: TaskId) -> Clock {
        self.day.clock(task, &self.bookings[task], self.bookings)
    }

    /// Whether it takes its place by itself now.
    fn passes(&self, task: TaskId) -> bool {
        self.pending[task] == 0
            && self.times[task].is_none()
            && self.day.is_instant(task)
            && !self.day.is_listed(task)
    }

    fn earliest(&self, task: TaskId) -> f64 {
        let allowed = |link: &Link| {
            let from = self.times[link.from].map_or(-REAL_NEVER, |times| times[link.from_anchor as usize]);
            link.real_forward(&self.day.problem().calendars, from)
        };
        let links = &self.day.catalog.shop.links_into[task];
        links.iter().map(allowed).fold(self.day.not_before(task), f64::max)
    }

    fn place(&mut self, task: TaskId, times: [f64; 2]) {
        let (catalog, problem) = (&*self.day.catalog, self.day.problem());
        let mut placing: SmallVec<[TaskId; 4]> = [task].into_iter().collect();
        self.times[task] = Some(times);
        while let Some(task) = placing.pop() {
            if !problem.stocks.is_empty() && !self.day.status(task).is_over() {
                for &(stock, amount) in &self.mode(task).adds {
                    self.supply.stock[stock] += amount;
                    self.has_given = true;
                }
            }
            self.has_given |= task.index() >= problem.labels.len();
            let closer = (problem.labels.len() < self.pending.len()).then(|| catalog.closer(task)).flatten();
            for next in catalog.links_from[task].iter().map(|link| link.to).chain(closer) {
                self.pending[next] -= 1;
                if self.passes(next) {
                    self.times[next] = Some([self.earliest(next); 2]);
                    placing.push(next);
                }
            }
        }
    }

    /// When a unit is ready for a task; `None` while a group holds it that has no end yet.
    fn available(&self, unit: Unit, task: TaskId) -> Option<f64> {
        let (problem, back) = (self.day.problem(), self.day.outages.back_at(unit));
        let Some(last) = self.supply.claims[self.day.catalog.slot(unit)] else { return Some(back) };
        let end =
            self.times[if last.index() < problem.labels.len() { last } else { problem.freed_by(last) }]?[1];
        Some(back.max(end + setup_between(problem, unit.pool, last, task) as f64))
    }

    /// A unit's `ready` time, or the end of the announced outage that the task would otherwise run into.
    fn clear_of_outages(&self, unit: Unit, task: TaskId, ready: f64, earliest: f64) -> f64 {
        let (start, length) = (ready.max(earliest), self.day.claim_length(task, task, self.bookings));
        Some(self.day.outages.first_start(unit, start, length))
            .filter(|&clear| clear > start)
            .unwrap_or(ready)
    }

    /// Places a task, unless it has to be put off.
    fn admit(&mut self, task: TaskId, freedom: Option<Freedom>) -> bool {
        let (day, problem) = (self.day, self.day.problem());
        let takes = &self.mode(task).takes;
        if self.pending[task] > 0
            || problem.tasks[task].within.is_some_and(|group| self.times[group].is_none())
            || takes.iter().any(|&(stock, amount)| self.supply.stock[stock] < amount)
        {
            return false;
        }
        let earliest = self.earliest(task).max(freedom.as_ref().map_or(day.now, |freedom| freedom.start));
        let known_end = freedom.as_ref().and_then(|freedom| freedom.end).unwrap_or(-REAL_NEVER);
        if let Some(freedom) = freedom {
            let Some(booking) = self.best_booking(task, earliest, &freedom) else { return false };
            self.bookings[task] = booking;
        }
        let later = |ready: f64, unit| {
            Some(ready.max(self.clear_of_outages(unit, task, self.available(unit, task)?, ready)))
        };
        let Some(ready) = self.bookings[task].taken().try_fold(earliest, later) else { return false };
        takes.iter().for_each(|&(stock, amount)| self.supply.stock[stock] -= amount);
        for booked in &self.bookings[task].units {
            self.supply.claims[day.catalog.slot(booked.unit)] = Some(task);
        }
        let clock = self.clock(task);
        let start = clock.real_start_from(ready);
        self.place(task, [start, clock.real_end(start, clock.duration as f64).max(known_end)]);
        true
    }

    /// The booking that ends the task soonest. Of equals, the one most like its present booking.
    fn best_booking(&self, task: TaskId, earliest: f64, freedom: &Freedom) -> Option<Booking> {
        let (day, problem) = (self.day, self.day.problem());
        let (wants, duration) = (self.wants(task, earliest, freedom), self.mode(task).duration as f64);
        let mut starts = vec![earliest];
        for (booked, ready) in wants.iter().flat_map(|want| &want.candidates) {
            let (ready, calendar) = (ready.max(earliest), self.calendar(task, booked));
            starts.extend([ready, calendar.map_or(ready, |calendar| calendar.next_open(ready, 0.0))]);
        }
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let (mut best, mut tried): (Option<(f64, Booking)>, _) = (None, 0);
        for start in starts {
            let is_unbeatable = best.as_ref().is_some_and(|best| best.0 <= start + duration + EPSILON);
            if is_unbeatable || tried > PARAMS.most_starts {
                break;
            }
            let booking = self.booking_at(task, start, &wants, freedom);
            if !booking.is_complete(problem, task) {
                continue;
            }
            if booking.units.iter().all(|booked| self.calendar(task, booked).is_none()) && best.is_none() {
                return Some(booking);
            }
            let clock = day.clock(task, &booking, self.bookings);
            let end = clock.real_end(clock.real_start_from(start), duration);
            tried += 1;
            if best.as_ref().is_none_or(|best| end < best.0 - EPSILON) {
                best = Some((end, booking));
            }
        }
        best.map(|(_, booking)| booking)
    }

    /// The best of the units that are ready by `start`. They may be too few.
    fn booking_at(&self, task: TaskId, start: f64, wants: &[Want], freedom: &Freedom) -> Booking {
        let (present, duration) = (&self.bookings[task], self.mode(task).duration as f64);
        let mut booking = Booking { mode: present.mode, ..Booking::default() };
        for Want { units, candidates } in wants {
            let mut free = candidates.clone();
            free.retain(|(booked, ready)| {
                *ready <= start + EPSILON && booking.taken().all(|unit| unit != booked.unit)
            });
            // After its own, those freed last: the rest are of more use to other tasks.
            free.sort_by_cached_key(|(booked, ready)| {
                let end = self.calendar(task, booked).map(|duty| duty.after_work(start, duration.max(1.0)));
                let is_own = !freedom.is_fresh && present.taken().any(|own| own == booked.unit);
                (end.unwrap_or(start + duration) as Time, !is_own, Reverse(OrderedFloat(*ready)))
            });
            booking.units.extend(free.iter().take(*units as usize).map(|(booked, _)| *booked));
        }
        booking.units.sort_unstable();
        booking
    }

    fn mode(&self, task: TaskId) -> &'a Mode {
        self.bookings[task].mode(self.day.problem(), task)
    }

    fn calendar(&self, task: TaskId, booked: &BookedUnit) -> Option<&'a Calendar> {
        let source = &self.mode(task).needs[booked.need as usize].sources[booked.source as usize];
        source.calendar.map(|id| &**self.day.problem().calendars.get(id))
    }

    /// What a task must be given. The narrowest need comes first: a wider one can still take another unit.
    fn wants(&self, task: TaskId, earliest: f64, freedom: &Freedom) -> Vec<Want> {
        let (problem, needs) = (self.day.problem(), &self.mode(task).needs);
        let want = |need: u32, units: Units, sources: Range<u32>| {
            let (wanted, mut candidates) = (&needs[need as usize], Vec::new());
            for source in sources {
                let all = Unit::all_of(problem, wanted.sources[source as usize].pool);
                for unit in all.filter(|&unit| freedom.allowed.is_none_or(|allowed| allowed(wanted, unit))) {
                    let booked = BookedUnit { need, source, unit };
                    let ready = self
                        .available(unit, task)
                        .map(|ready| self.clear_of_outages(unit, task, ready, earliest));
                    candidates.extend(ready.map(|ready| (booked, ready)));
                }
            }
            Want { units, candidates }
        };
        let of_share = |share: &Share| want(share.need, share.units, share.source..share.source + 1);
        let of_need = |(need, index): (&Need, u32)| want(index, need.units, 0..need.sources.len() as u32);
        let mut wants: Vec<_> = match &freedom.sources {
            Some(shares) => shares.iter().map(of_share).collect(),
            None => needs.iter().zip(0..).filter(|(need, _)| !Shop::is_crew(need)).map(of_need).collect(),
        };
        wants.sort_by_key(|want| want.candidates.len());
        wants
    }
}

struct Want {
    units: Units,
    /// The units that are allowed, and when each is ready.
    candidates: Vec<(BookedUnit, f64)>,
}
