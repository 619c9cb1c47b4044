//! Part of the day, packed so that it can be played thousands of times.

use std::ops::Range;

use elbowroom_model::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::promises::Promise;
use super::supplies::{Gift, Use};
use super::urgency::Urgency;
use crate::state::*;

/// Whether an arc must hold in any order, lest the day deadlock.
pub fn binds(catalog: &Catalog, cause: Cause) -> bool {
    match cause {
        Cause::Pool(pool) => catalog.delicate_pools[pool],
        Cause::Stock(stock) => catalog.delicate_stocks[stock],
        Cause::Group => true,
        Cause::Zone(_) | Cause::Posted => false,
    }
}

/// A wait between two nodes. `other` is the one at the far end.
#[derive(Clone, Copy)]
pub struct Edge {
    pub other: u32,
    pub anchor: Anchor,
    pub lag: f64,
    pub calendar: Option<CalendarId>,
}

#[derive(Clone)]
pub struct Node {
    pub task: TaskId,
    /// An index into the stage's jobs.
    pub job: usize,
    pub is_instant: bool,
    /// It runs, or is frozen: whatever is decided, it goes as the order says.
    pub is_settled: bool,
    /// The first start in any order, and in the present one.
    pub floor: f64,
    pub planned_floor: f64,
    /// The working time that it has left, as forecast.
    pub stated: f32,
    /// With the units that it has now.
    pub clock: Clock,
    /// The calendars that bind it whichever units it gets.
    pub calendars: SmallVec<[CalendarId; 4]>,
    /// Its last start and end by the links alone, and its last start in the present order.
    pub latest_start: f64,
    pub latest_end: f64,
    pub planned_latest: f64,
    pub urgency: Urgency,
    /// The gifts that come when it ends.
    pub gifts: Range<usize>,
    /// All that it waits for in the present order, and all that waits for it in any.
    pub waits: Range<usize>,
    pub followers: Range<usize>,
    pub wants: Range<usize>,
    /// Whether each want has one offer, and no calendar, setup, zone or stock concerns it.
    pub is_plain: bool,
    /// For a closing marker, the node that opened its group.
    pub opened_by: Option<u32>,
}

#[derive(Clone)]
pub struct Want {
    pub units: i32,
    /// That of the first offer.
    pub pool: PoolId,
    /// The present source comes first.
    pub offers: Range<usize>,
}

#[derive(Clone)]
pub struct Stage<'a> {
    pub world: &'a World,
    pub layout: &'a Layout,
    /// Each after those that it waits for in the present order.
    pub nodes: Vec<Node>,
    pub node_of: FxHashMap<TaskId, u32>,
    pub waits: Vec<Edge>,
    pub followers: Vec<Edge>,
    /// For each node, how many others it waits for in any order.
    pub pending: Vec<u32>,
    pub wants: Vec<Want>,
    pub offers: Vec<Offer>,
    pub jobs: Vec<Promise>,
    /// The nodes that must start by some time.
    pub pins: Vec<(u32, f64)>,
    pub free: IdVec<PoolId, i32>,
    pub stock: IdVec<StockId, i64>,
    /// Sorted by node, those without one first.
    pub gifts: Vec<Gift>,
    /// Empty where no unit has setups.
    pub setups: IdVec<PoolId, Use>,
    pub zones: IdVec<ZoneId, Use>,
}

impl<'a> Stage<'a> {
    /// `tasks` must hold all that any of them has to wait for, and what starts by `frozen_until` keeps its order.
    pub fn new(world: &'a World, layout: &'a Layout, tasks: &[TaskId], frozen_until: f64) -> Self {
        let mut stage = Self {
            world,
            layout,
            nodes: Vec::with_capacity(tasks.len()),
            node_of: tasks.iter().copied().zip(0..).collect(),
            waits: Vec::new(),
            followers: Vec::new(),
            pending: vec![0; tasks.len()],
            wants: Vec::new(),
            offers: Vec::new(),
            jobs: Vec::new(),
            pins: Vec::new(),
            free: IdVec::new(),
            stock: IdVec::new(),
            gifts: Vec::new(),
            setups: IdVec::new(),
            zones: IdVec::new(),
        };
        let mut binding = Vec::new();
        tasks.iter().for_each(|&task| stage.add_node(task, frozen_until, &mut binding));
        binding.sort_by_key(|&(from, _): &(u32, Edge)| from);
        for edges in binding.chunk_by(|one, other| one.0 == other.0) {
            stage.nodes[edges[0].0 as usize].followers =
                stage.followers.len()..stage.followers.len() + edges.len();
            stage.followers.extend(edges.iter().map(|&(_, edge)| edge));
        }
        stage.add_promises();
        stage.add_supplies();
        stage.weigh();
        stage
    }

    fn add_node(&mut self, task: TaskId, frozen_until: f64, binding: &mut Vec<(u32, Edge)>) {
        let (world, layout, number) = (self.world, self.layout, self.nodes.len() as u32);
        let (catalog, problem, forecast) = (&*world.catalog, world.problem(), &layout.forecast);
        let (status, clock, booking) =
            (world.status(task), &layout.graph.clocks[task], &layout.order.bookings[task]);
        let is_settled = status.is_active() || forecast.times[task].start <= frozen_until;
        let (mut floor, stated) = match status {
            // However late it is, it has not ended.
            Status::Running { .. } => (
                world.now,
                clock.work_between(world.now, forecast.times[task].end).max(0.01 * catalog.typical_duration),
            ),
            Status::Suspended { left, until, .. } => (until.max(world.now), left.max(1.0)),
            _ => (world.not_before(task).max(forecast.asked(task)), clock.duration as f64),
        };
        let (mut planned_floor, first_wait) = (-FAR, self.waits.len());
        let links = catalog.links_into[task].iter().map(|link| (*link, true));
        let arcs = layout.graph.waits[task]
            .iter()
            .map(|wait| (Link::end_to_start(wait.from, task, wait.gap), binds(catalog, wait.cause)));
        for (link, is_binding) in links.chain(arcs).filter(|_| !status.is_active()) {
            let has_passed = link.from_anchor == Anchor::Start && world.status(link.from).is_active();
            let Some(&other) = self.node_of.get(&link.from).filter(|_| !has_passed) else {
                let allowed =
                    link.real_forward(&problem.calendars, forecast.times[link.from].at(link.from_anchor));
                *(if is_binding { &mut floor } else { &mut planned_floor }) =
                    allowed.max(if is_binding { floor } else { planned_floor });
                continue;
            };
            let edge =
                Edge { other, anchor: link.from_anchor, lag: link.lag as f64, calendar: link.calendar };
            self.waits.push(edge);
            if is_binding && !is_settled {
                binding.push((other, Edge { other: number, ..edge }));
                self.pending[number as usize] += 1;
            }
        }
        let seats = || booking.seats.iter().filter(|_| status == Status::Waiting);
        for seat in seats() {
            planned_floor = planned_floor.max(world.outages.back_at(seat.unit));
            floor = if catalog.delicate_pools[seat.unit.pool] {
                floor.max(world.outages.back_at(seat.unit))
            } else {
                floor
            };
        }
        let (first_want, mut calendars) =
            (self.wants.len(), world.ambient(task, &layout.order.bookings).collect());
        if status == Status::Waiting && !is_settled {
            self.add_wants(task, &mut calendars);
        }
        let (stated_task, is_instant) = (&problem.tasks[task], world.is_instant(task));
        let is_simple = |want: &Want| {
            want.offers.len() == 1
                && self.offers[want.offers.start].calendar.is_none()
                && problem.pools[want.pool].setup.is_none()
        };
        let wants = &self.wants[first_want..];
        let has_repeats = wants
            .iter()
            .enumerate()
            .any(|(index, want)| wants[..index].iter().any(|other| other.pool == want.pool));
        let mode = booking.mode(problem, task);
        self.pins.extend(
            (status == Status::Waiting && !is_instant && !is_never(world.start_by(task)))
                .then(|| (number, world.start_by(task))),
        );
        self.nodes.push(Node {
            task,
            job: 0,
            is_instant,
            is_settled,
            floor: floor.max(world.now),
            planned_floor: planned_floor.max(floor).max(if is_instant { -FAR } else { world.now }),
            stated: stated as f32,
            clock: if status.is_active() {
                Clock { rule: StartRule::Anywhere, ..clock.clone() }
            } else {
                clock.clone()
            },
            latest_start: FAR,
            latest_end: FAR,
            urgency: Urgency::default(),
            gifts: 0..0,
            planned_latest: forecast.latest[task] as f64,
            waits: first_wait..self.waits.len(),
            followers: 0..0,
            is_plain: wants.iter().all(is_simple)
                && !has_repeats
                && (status == Status::Cancelled
                    || clock.calendar.is_none() && stated_task.states.is_empty() && mode.takes.is_empty()),
            wants: first_want..self.wants.len(),
            calendars,
            opened_by: if let Role::Closes { opened_by } = stated_task.role {
                self.node_of.get(&opened_by).copied()
            } else {
                None
            },
        });
    }

    /// Units of a delicate pool pass by arcs, and are no wants.
    fn add_wants(&mut self, task: TaskId, calendars: &mut SmallVec<[CalendarId; 4]>) {
        let (world, booking) = (self.world, &self.layout.order.bookings[task]);
        let (catalog, problem) = (&*world.catalog, world.problem());
        let needs = &booking.mode(problem, task).needs;
        let offer = |need: u32, source: u32| {
            let from = &needs[need as usize].sources[source as usize];
            Offer { need, source, pool: from.pool, calendar: world.outages.duty(from), taken: 0 }
        };
        let binds_members = !problem.tasks[task].is_work()
            && needs
                .iter()
                .flat_map(|need| need.sources.iter())
                .any(|source| world.outages.duty(source).is_some());
        let keeps_sources = binds_members
            || !catalog.partners[task].is_empty()
            || booking.seats.iter().any(|seat| catalog.delicate_pools[seat.unit.pool]);
        let mut want = |units: Units, offers: &mut dyn Iterator<Item = Offer>| {
            let first = self.offers.len();
            self.offers.extend(offers.filter(|offer| !catalog.delicate_pools[offer.pool]));
            if let Some(offer) = self.offers.get(first) {
                self.wants.push(Want {
                    units: units as i32,
                    pool: offer.pool,
                    offers: first..self.offers.len(),
                });
            }
        };
        if keeps_sources {
            for share in booking.choice().shares {
                let offer = offer(share.need, share.source);
                calendars.extend(offer.calendar);
                want(
                    share.units,
                    &mut [Offer { calendar: offer.calendar.filter(|_| !binds_members), ..offer }].into_iter(),
                );
            }
            return;
        }
        for (need, number) in needs.iter().zip(0..) {
            let is_present =
                |&source: &u32| booking.seats.iter().any(|seat| (seat.need, seat.source) == (number, source));
            let sources = 0..need.sources.len() as u32;
            let ranked =
                sources.clone().filter(is_present).chain(sources.filter(|source| !is_present(source)));
            want(need.units, &mut ranked.map(|source| offer(number, source)));
        }
    }
}
