//! Turns a wished-for list into an order that cannot deadlock, and finds units for the tasks that may change them.
//!
//! A task that needs a held unit, or parts that are not yet promised, is put off until they come.

use elbowroom_model::*;
use smallvec::SmallVec;

use super::graph::setup_between;
use super::{Booking, FAR, Floor, HAIR, Menu, Offer, Order, Seat, Status, Unit, World};

/// Later starts tried for a task, in the hope that other people, who pause less, end it sooner.
const MOST_LOOKS: usize = 24;

/// Says which units and people may be given to a task.
pub type Allowed<'a> = &'a dyn Fn(&Need, &Source, Unit) -> bool;

/// How a task may be given other units.
#[derive(Clone, Default)]
pub struct Freedom<'a> {
    /// It keeps those of its units that are free by then.
    pub start: f64,
    /// So many units from these very sources.
    pub sources: Option<Vec<Share>>,
    pub allowed: Option<Allowed<'a>>,
    /// People who must be among its crew.
    pub crew: &'a [PersonId],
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
    let mut threader = Threader::new(world, &mut order.bookings);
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
    free: IdVec<PoolId, i32>,
    menu: Menu,
}

impl<'a> Threader<'a> {
    fn new(world: &'a World, bookings: &'a mut ByTask<Booking>) -> Self {
        let (catalog, problem) = (&*world.catalog, world.problem());
        let mut pending: ByTask<u32> =
            world.facts.ids().map(|task| catalog.links_into[task].len() as u32).collect();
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
            free: problem.pools.map(|_| 0),
            menu: Menu::default(),
        };
        for task in world.facts.ids() {
            let times = match world.status(task) {
                Status::Done { start, end, .. } => [start, end],
                Status::Running { start, since, worked, expected_end } => {
                    let clock = threader.clock(task);
                    let end =
                        expected_end.unwrap_or_else(|| clock.real_end(since, clock.duration as f64 - worked));
                    // However late it is, its units are not free now.
                    [start, end.max(world.now + 0.01 * catalog.typical_duration)]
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
            let from = self.times[link.from].map_or(-FAR, |times| times[link.from_anchor as usize]);
            link.real_forward(&self.world.problem().calendars, from)
        };
        self.world.catalog.links_into[task].iter().map(allowed).fold(self.world.not_before(task), f64::max)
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
        self.place(task, [start, clock.real_end(start, clock.duration as f64)]);
        true
    }

    /// The booking that ends the task soonest. Of equals, the one most like its present booking.
    fn seat(&mut self, task: TaskId, earliest: f64, freedom: &Freedom) -> Option<Booking> {
        let (world, problem) = (self.world, self.world.problem());
        let present = self.bookings[task].clone();
        let needs = &present.mode(problem, task).needs;
        let is_own = |unit: Unit| !freedom.is_fresh && present.seats.iter().any(|seat| seat.unit == unit);
        let wants: Vec<(Units, Vec<Offer>)> = match &freedom.sources {
            Some(shares) => shares
                .iter()
                .map(|share| (share.units, vec![offer(world, needs, share.need, share.source)]))
                .collect(),
            None => (needs.iter().zip(0..))
                .map(|(need, index)| {
                    (
                        need.units,
                        (0..need.sources.len() as u32)
                            .map(|source| offer(world, needs, index, source))
                            .collect(),
                    )
                })
                .collect(),
        };
        let parts = |offer: &Offer| {
            (&needs[offer.need as usize], &needs[offer.need as usize].sources[offer.source as usize])
        };
        // For each offer, its units that are allowed, and when each is ready.
        let units_of = |offer: &Offer| -> Vec<(Unit, f64)> {
            let (need, source) = parts(offer);
            let allowed = Unit::all_of(problem, offer.pool)
                .filter(|&unit| freedom.allowed.is_none_or(|allowed| allowed(need, source, unit)));
            allowed.filter_map(|unit| Some((unit, self.available(unit, task)?))).collect()
        };
        let supply: Vec<(Offer, Vec<(Unit, f64)>)> =
            wants.iter().flat_map(|want| &want.1).map(|offer| (*offer, units_of(offer))).collect();
        let supply_of = |offer: &Offer| {
            &supply
                .iter()
                .find(|(known, _)| (known.need, known.source) == (offer.need, offer.source))
                .expect("it was listed")
                .1
        };
        let duration = present.mode(problem, task).duration as f64;
        let duty = |offer: &Offer| offer.calendar.map(|id| world.outages.calendars.get(id));
        let mut starts: Vec<f64> = (supply
            .iter()
            .flat_map(|(offer, units)| units.iter().map(move |unit| (offer, unit.1.max(earliest)))))
        .flat_map(|(offer, ready)| {
            [ready, duty(offer).map_or(ready, |calendar| calendar.next_open(ready, 0.0))]
        })
        .chain([earliest])
        .collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();

        let (mut best, mut looks): (Option<(f64, Booking)>, _) = (None, 0);
        for start in starts {
            if best.as_ref().is_some_and(|best| best.0 <= start + duration + HAIR) || looks > MOST_LOOKS {
                break;
            }
            let is_free = |unit: &&(Unit, f64)| unit.1 <= start + HAIR;
            supply.iter().for_each(|(offer, _)| self.free[offer.pool] = 0);
            self.menu.clear();
            for (units, offers) in &wants {
                for offer in offers {
                    self.free[offer.pool] =
                        self.free[offer.pool].max(supply_of(offer).iter().filter(is_free).count() as i32);
                }
                let usable =
                    offers.iter().copied().filter(|offer| supply_of(offer).iter().any(|unit| is_free(&unit)));
                let rank = |offer: &Offer| {
                    let is_asked = parts(offer).1.people.iter().any(|person| freedom.crew.contains(person));
                    let is_present = present
                        .seats
                        .iter()
                        .any(|seat| (seat.need, seat.source) == (offer.need, offer.source));
                    (
                        !is_asked,
                        duty(offer).map_or(start + duration, |calendar| {
                            calendar.after_work(start, duration.max(1.0))
                        }) as Time,
                        !is_present,
                    )
                };
                self.menu.want(*units, usable).sort_by_cached_key(rank);
            }
            let (bookings, times) = (&*self.bookings, &self.times);
            let accept = |offers: &[Offer]| {
                let taken: Vec<_> =
                    offers.iter().filter(|offer| offer.taken > 0).map(|offer| parts(offer).1).collect();
                freedom.crew.iter().all(|person| taken.iter().any(|source| source.people.contains(person)))
                    && keeps_pairings(world, task, &taken, |other| {
                        (times[other].is_some() || bookings[other].is_complete(problem, other))
                            .then(|| &bookings[other])
                    })
            };
            if !self.menu.fill(&mut self.free, &accept) {
                continue;
            }
            let mut booking = Booking { mode: present.mode, seats: SmallVec::new() };
            for offer in self.menu.offers.iter().filter(|offer| offer.taken > 0) {
                let is_unused = |unit: &&(Unit, f64)| booking.seats.iter().all(|seat| seat.unit != unit.0);
                let mut units: Vec<_> = supply_of(offer).iter().filter(is_free).filter(is_unused).collect();
                // Of the others, those freed last: the rest are of more use to other tasks.
                units.sort_by(|one, other| {
                    is_own(other.0).cmp(&is_own(one.0)).then(other.1.total_cmp(&one.1))
                });
                let seats = units.iter().take(offer.taken as usize).map(|unit| Seat {
                    need: offer.need,
                    source: offer.source,
                    unit: unit.0,
                });
                booking.seats.extend(seats);
            }
            booking.seats.sort_unstable();
            let clock = world.clock(task, &booking, self.bookings);
            let end = clock.real_end(clock.real_start_from(start), duration);
            looks += 1;
            if booking.is_complete(problem, task) && best.as_ref().is_none_or(|best| end < best.0 - HAIR) {
                best = Some((end, booking));
            }
        }
        best.map(|(_, booking)| booking)
    }
}

fn offer(world: &World, needs: &[Need], need: u32, source: u32) -> Offer {
    let from = &needs[need as usize].sources[source as usize];
    Offer { need, source, pool: from.pool, calendar: world.outages.duty(from), taken: 0 }
}

/// Whether a task with these sources shares a person, or none, with each task that it must.
fn keeps_pairings<'b>(
    world: &World,
    task: TaskId,
    taken: &[&Source],
    settled: impl Fn(TaskId) -> Option<&'b Booking>,
) -> bool {
    let problem = world.problem();
    let shares = |other: &Source| {
        taken.iter().any(|own| own.people.iter().any(|person| other.people.contains(person)))
    };
    let mut partners =
        world.catalog.partners[task].iter().filter(|(other, _)| world.status(*other) != Status::Cancelled);
    partners.all(|&(other, same)| match settled(other) {
        Some(booking) => {
            booking.seats.is_empty()
                || booking.sources(problem, other).any(|(.., source)| shares(source)) == same
        }
        None => {
            let needs = problem.tasks[other].modes.iter().flat_map(|mode| &mode.needs);
            !same || needs.flat_map(|need| need.sources.iter()).any(shares)
        }
    })
}
