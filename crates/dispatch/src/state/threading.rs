//! Turns a wished-for list into an order that cannot deadlock, and finds units for the tasks that may change them.
//!
//! A task that needs a held unit, or parts that are not yet promised, is put off until they come.

use std::cmp::Reverse;
use std::ops::Range;

use elbowroom_execute::Shop;
use elbowroom_model::{ByTask, Clock, Id, Link, Need, Share, TaskId, Time, Unit, Units};
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::graph::setup_between;
use super::{Booking, Floor, HAIR, Order, REAL_NEVER, Seat, Status, World};

/// Later starts tried for a task, in the hope that other units, which pause less, end it sooner.
const MOST_LOOKS: usize = 24;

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

/// Tasks without a freedom keep their units. The list must respect the links.
pub fn thread<'f>(
    world: &World,
    mut order: Order,
    freedom: &dyn Fn(TaskId) -> Option<Freedom<'f>>,
) -> Result<Order, String> {
    let wished: Vec<_> = order.waiting(world).collect();
    let mut threader = Threader::new(world, &mut order.bookings, &|task| freedom(task)?.end);
    let (mut list, mut put_off) = (Vec::with_capacity(wished.len()), Vec::new());
    for task in wished {
        if !threader.admit(task, freedom(task)) {
            put_off.push(task);
            continue;
        }
        list.push(task);
        while std::mem::take(&mut threader.has_given) {
            list.extend(put_off.extract_if(.., |&mut task| threader.admit(task, freedom(task))));
        }
    }
    match put_off.first() {
        Some(&task) => Err(format!("`{}` could never get all that it needs", world.catalog.id(task))),
        None => Ok(Order { list, bookings: order.bookings, ..Order::default() }),
    }
}

struct Threader<'a> {
    world: &'a World,
    bookings: &'a mut ByTask<Booking>,
    floor: Floor,
    /// Rough starts and ends of the tasks that have a place.
    times: ByTask<Option<[f64; 2]>>,
    /// How many links and members each task still waits for.
    pending: ByTask<u32>,
    /// Whether a unit or some parts have been given since this was last cleared.
    has_given: bool,
}

impl<'a> Threader<'a> {
    fn new(
        world: &'a World,
        bookings: &'a mut ByTask<Booking>,
        known_end: &dyn Fn(TaskId) -> Option<f64>,
    ) -> Self {
        let (catalog, problem) = (&*world.catalog, world.problem());
        let mut pending: ByTask<u32> =
            world.facts.ids().map(|task| catalog.shop.links_into[task].len() as u32).collect();
        if problem.labels.len() < pending.len() {
            pending.ids().filter_map(|task| catalog.closer(task)).for_each(|closer| pending[closer] += 1);
        }
        let mut threader = Self {
            world,
            floor: Floor::of(world, bookings),
            bookings,
            times: world.facts.map(|_| None),
            pending,
            has_given: false,
        };
        for task in world.facts.ids() {
            let times = match world.status(task) {
                Status::Done { start, end, .. } => [start, end],
                Status::Running { start, since, worked, expected_end } => {
                    let clock = threader.clock(task);
                    let end = known_end(task)
                        .or(expected_end)
                        .unwrap_or_else(|| clock.real_end(since, clock.duration as f64 - worked));
                    // However late it is, its units are not free now.
                    [start, end.max(world.now + 0.01 * catalog.shop.typical_duration)]
                }
                Status::Suspended { start, left, until, .. } => [start, until.max(world.now) + left.max(1.0)],
                _ if threader.passes(task) => [threader.earliest(task); 2],
                _ => continue,
            };
            threader.place(task, times);
        }
        threader
    }

    fn clock(&self, task: TaskId) -> Clock {
        self.world.clock(task, &self.bookings[task], self.bookings)
    }

    /// Whether it takes its place by itself now.
    fn passes(&self, task: TaskId) -> bool {
        self.pending[task] == 0
            && self.times[task].is_none()
            && self.world.is_instant(task)
            && !self.world.is_listed(task)
    }

    fn earliest(&self, task: TaskId) -> f64 {
        let allowed = |link: &Link| {
            let from = self.times[link.from].map_or(-REAL_NEVER, |times| times[link.from_anchor as usize]);
            link.real_forward(&self.world.problem().calendars, from)
        };
        self.world.catalog.shop.links_into[task]
            .iter()
            .map(allowed)
            .fold(self.world.not_before(task), f64::max)
    }

    fn place(&mut self, task: TaskId, times: [f64; 2]) {
        let (catalog, problem) = (&*self.world.catalog, self.world.problem());
        let mut placing: SmallVec<[TaskId; 4]> = [task].into_iter().collect();
        self.times[task] = Some(times);
        while let Some(task) = placing.pop() {
            if !problem.stocks.is_empty()
                && !matches!(self.world.status(task), Status::Done { .. } | Status::Cancelled)
            {
                for &(stock, amount) in &self.bookings[task].mode(problem, task).adds {
                    self.floor.stock[stock] += amount;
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
        let (problem, back) = (self.world.problem(), self.world.outages.back_at(unit));
        let Some(last) = self.floor.claims[self.world.catalog.slot(unit)] else { return Some(back) };
        let end =
            self.times[if last.index() < problem.labels.len() { last } else { problem.freed_by(last) }]?[1];
        Some(back.max(end + setup_between(problem, unit.pool, last, task) as f64))
    }

    fn ready_with(&self, task: TaskId, booking: &Booking, earliest: f64) -> Option<f64> {
        booking
            .seats
            .iter()
            .try_fold(earliest, |ready, seat| Some(ready.max(self.available(seat.unit, task)?)))
    }

    fn admit(&mut self, task: TaskId, freedom: Option<Freedom>) -> bool {
        let (world, problem) = (self.world, self.world.problem());
        let takes = &self.bookings[task].mode(problem, task).takes;
        if self.pending[task] > 0
            || problem.tasks[task].within.is_some_and(|group| self.times[group].is_none())
            || takes.iter().any(|&(stock, amount)| self.floor.stock[stock] < amount)
        {
            return false;
        }
        let earliest = self.earliest(task).max(freedom.as_ref().map_or(world.now, |freedom| freedom.start));
        let known_end = freedom.as_ref().and_then(|freedom| freedom.end).unwrap_or(-REAL_NEVER);
        if let Some(freedom) = freedom {
            let Some(booking) = self.seat(task, earliest, &freedom) else { return false };
            self.bookings[task] = booking;
        }
        let Some(ready) = self.ready_with(task, &self.bookings[task], earliest) else { return false };
        takes.iter().for_each(|&(stock, amount)| self.floor.stock[stock] -= amount);
        for seat in &self.bookings[task].seats {
            self.floor.claims[world.catalog.slot(seat.unit)] = Some(task);
        }
        let clock = self.clock(task);
        let start = clock.real_start_from(ready);
        self.place(task, [start, clock.real_end(start, clock.duration as f64).max(known_end)]);
        true
    }

    /// The booking that ends the task soonest. Of equals, the one most like its present booking.
    fn seat(&self, task: TaskId, earliest: f64, freedom: &Freedom) -> Option<Booking> {
        let (world, problem, present) = (self.world, self.world.problem(), &self.bookings[task]);
        let mode = present.mode(problem, task);
        let mut wants: Vec<Want> = match &freedom.sources {
            Some(shares) => shares
                .iter()
                .map(|share| self.want(task, *share, share.source..share.source + 1, freedom))
                .collect(),
            None => {
                let equipment = mode.needs.iter().zip(0..).filter(|(need, _)| !Shop::is_crew(need));
                let want = |(need, index): (&Need, u32)| {
                    self.want(
                        task,
                        Share { need: index, source: 0, units: need.units },
                        0..need.sources.len() as u32,
                        freedom,
                    )
                };
                equipment.map(want).collect()
            }
        };
        // The narrowest need first: a wider one can still take another unit.
        wants.sort_by_key(|want| want.candidates.len());
        let duty = |seat: &Seat| {
            mode.needs[seat.need as usize].sources[seat.source as usize]
                .calendar
                .map(|id| problem.calendars.get(id))
        };
        let mut starts = vec![earliest];
        for (seat, ready) in wants.iter().flat_map(|want| &want.candidates) {
            let ready = ready.max(earliest);
            starts.extend([ready, duty(seat).map_or(ready, |calendar| calendar.next_open(ready, 0.0))]);
        }
        starts.sort_by(f64::total_cmp);
        starts.dedup();

        let duration = mode.duration as f64;
        let (mut best, mut looks): (Option<(f64, Booking)>, _) = (None, 0);
        for start in starts {
            if best.as_ref().is_some_and(|best| best.0 <= start + duration + HAIR) || looks > MOST_LOOKS {
                break;
            }
            let mut booking = Booking { mode: present.mode, seats: SmallVec::new() };
            for Want { units, candidates } in &wants {
                let is_unused = |seat: &Seat| booking.seats.iter().all(|taken| taken.unit != seat.unit);
                let mut free: Vec<_> = candidates
                    .iter()
                    .filter(|(seat, ready)| *ready <= start + HAIR && is_unused(seat))
                    .collect();
                // After its own, those freed last: the rest are of more use to other tasks.
                free.sort_by_cached_key(|(seat, ready)| {
                    let end = duty(seat)
                        .map_or(start + duration, |calendar| calendar.after_work(start, duration.max(1.0)));
                    let is_own = !freedom.is_fresh && present.seats.iter().any(|own| own.unit == seat.unit);
                    (end as Time, !is_own, Reverse(OrderedFloat(*ready)))
                });
                booking.seats.extend(free.iter().take(*units as usize).map(|(seat, _)| *seat));
            }
            if !booking.is_complete(problem, task) {
                continue;
            }
            booking.seats.sort_unstable();
            if booking.seats.iter().all(|seat| duty(seat).is_none()) && best.is_none() {
                return Some(booking);
            }
            let clock = world.clock(task, &booking, self.bookings);
            let end = clock.real_end(clock.real_start_from(start), duration);
            looks += 1;
            if best.as_ref().is_none_or(|best| end < best.0 - HAIR) {
                best = Some((end, booking));
            }
        }
        best.map(|(_, booking)| booking)
    }

    /// So many units for a need, from these of its sources.
    fn want(
        &self,
        task: TaskId,
        Share { need, units, .. }: Share,
        sources: Range<u32>,
        freedom: &Freedom,
    ) -> Want {
        let problem = self.world.problem();
        let wanted = &self.bookings[task].mode(problem, task).needs[need as usize];
        let seats = sources.flat_map(|source| {
            Unit::all_of(problem, wanted.sources[source as usize].pool).map(move |unit| Seat {
                need,
                source,
                unit,
            })
        });
        let allowed = seats.filter(|seat| freedom.allowed.is_none_or(|allowed| allowed(wanted, seat.unit)));
        Want {
            units,
            candidates: allowed.filter_map(|seat| Some((seat, self.available(seat.unit, task)?))).collect(),
        }
    }
}

struct Want {
    units: Units,
    /// The units that are allowed, and when each is ready.
    candidates: Vec<(Seat, f64)>,
}
