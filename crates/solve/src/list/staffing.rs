//! Finds a task its start, and the units and people that it then uses.

use std::sync::Arc;

use elbowroom_model::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::profile::Profile;
use super::timeline::{Timeline, Visit};

/// Starts tried for one task before it is given up, which bounds the search through calendars that never meet.
const MOST_TRIES: usize = 20_000;
/// Later starts tried in the hope that other units, which pause less, end sooner.
const SECOND_LOOKS: usize = 6;

/// What the tasks placed so far have left free.
#[derive(Clone)]
pub struct Floor {
    pub pools: IdVec<PoolId, Profile>,
    pub stocks: IdVec<StockId, Profile>,
    pub setups: IdVec<PoolId, Timeline>,
    pub zones: IdVec<ZoneId, Timeline>,
    /// The working time given to each pool.
    pub loads: IdVec<PoolId, Time>,
    pub placed: ByTask<bool>,
    pub choices: Choices,
}

/// A task that looks for a place.
#[derive(Clone, Copy)]
pub struct Request {
    pub task: TaskId,
    pub mode: usize,
    /// Working time, stretch included.
    pub work: Time,
    pub salt: u8,
    pub earliest_start: Time,
    pub earliest_end: Time,
}

pub struct Place {
    pub start: Time,
    pub end: Time,
    pub shares: SmallVec<[Share; 4]>,
}

/// A source that is free and on duty, and the units taken from it so far.
#[derive(Clone, Copy)]
struct Offer {
    share: Share,
    pool: PoolId,
    rank: (bool, Time, u32, Time),
}

#[derive(Clone)]
pub struct Staffing<'a> {
    problem: &'a Problem,
    partners: Arc<PerTask<(TaskId, bool)>>,
    /// How many resources each pool can supply: the versatile are kept for last.
    versatility: IdVec<PoolId, u32>,
    offers: Vec<Offer>,
    spare: IdVec<PoolId, i64>,
    tried: Vec<PoolId>,
    intersections: FxHashMap<SmallVec<[CalendarId; 6]>, Option<Arc<Calendar>>>,
}

impl<'a> Staffing<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut versatility = problem.pools.map(|_| 0);
        problem
            .resources
            .iter()
            .flat_map(|resource| &resource.pools)
            .for_each(|&pool| versatility[pool] += 1);
        Self {
            problem,
            partners: Arc::new(problem.partners()),
            versatility,
            offers: Vec::new(),
            spare: problem.pools.map(|_| 0),
            tried: Vec::new(),
            intersections: FxHashMap::default(),
        }
    }

    /// The first place where the task fits, or a slightly later one that ends sooner.
    pub fn find(&mut self, floor: &Floor, request: Request) -> Option<Place> {
        let mode = &self.problem.tasks[request.task].modes[request.mode];
        let in_stock = mode
            .takes
            .iter()
            .map(|&(stock, amount)| floor.stocks[stock].first_fit(request.earliest_start, NEVER, amount));
        let mut time = in_stock.fold(request.earliest_start, Time::max);
        // Calendars that bind whichever sources are chosen.
        let sole = mode
            .needs
            .iter()
            .filter(|need| need.sources.len() == 1)
            .filter_map(|need| need.sources[0].calendar);
        let base = self.clock(floor, request, sole);
        if self.problem.calendars.is_empty() {
            time = time.max(request.earliest_end - mode.duration);
        }
        let (mut best, mut looks): (Option<Place>, _) = (None, 0);
        for _ in 0..MOST_TRIES {
            time = base.start_from(time);
            let soonest_end = end_after(&base, time, request.work);
            if soonest_end >= best.as_ref().map_or(NEVER, |best| best.end) || looks > SECOND_LOOKS {
                break;
            }
            looks += usize::from(best.is_some());
            time = match self.try_at(floor, request, time, soonest_end) {
                Ok(place) if place.end == soonest_end => return Some(place),
                Ok(place) => {
                    let next = self.next_change(floor, request, time, place.end);
                    best = best.filter(|best| best.end <= place.end).or(Some(place));
                    next
                }
                Err(next) => next,
            };
        }
        best
    }

    fn clock(&mut self, floor: &Floor, request: Request, used: impl Iterator<Item = CalendarId>) -> Clock {
        let problem = self.problem;
        let task = &problem.tasks[request.task];
        let mut clock =
            Clock { calendar: None, rule: task.start_rule, duration: task.modes[request.mode].duration };
        if clock.duration > 0 && !problem.calendars.is_empty() {
            let mut ids: SmallVec<_> =
                used.chain(problem.ambient_calendars(request.task, &floor.choices)).collect();
            ids.sort_unstable();
            ids.dedup();
            let shared = self.intersections.entry(ids).or_insert_with_key(|ids| {
                // A copy of its own, so that threads do not fight over one reference count.
                problem.calendars.shared(ids.iter().copied()).map(|shared| Arc::new(Calendar::clone(&shared)))
            });
            clock.calendar = shared.clone();
        }
        clock
    }

    /// Staffs the task at `start`, or returns the next time worth trying.
    fn try_at(
        &mut self,
        floor: &Floor,
        request: Request,
        start: Time,
        soonest_end: Time,
    ) -> Result<Place, Time> {
        let problem = self.problem;
        let task = &problem.tasks[request.task];
        let needs = &task.modes[request.mode].needs;
        // A hold is taken for good, until its group closes.
        let is_hold = !task.is_work();
        let mut end = soonest_end;
        loop {
            let until = if is_hold { NEVER } else { end };
            for (zone, state) in task.states.iter().filter(|_| request.work > 0) {
                let visit = Visit { task: request.task, start, end, kind: Some(*state) };
                floor.zones[*zone].state_clash(visit, &problem.zones[*zone].change).map_or(Ok(()), Err)?;
            }
            for need in needs.iter().filter(|need| need.sources.len() == 1) {
                let fit =
                    floor.pools[need.sources[0].pool].first_fit(start, until - start, need.units.into());
                if fit > start {
                    // A later start may pause less, and so fit into a shorter gap.
                    let shortest = if is_hold { NEVER } else { request.work };
                    let unblocked = floor.pools[need.sources[0].pool].least(start, until).1.min(fit);
                    return Err(floor.pools[need.sources[0].pool].first_fit(
                        unblocked,
                        shortest,
                        need.units.into(),
                    ));
                }
            }
            self.gather_offers(floor, request, start, until)?;
            let is_staffed = (0..needs.len()).all(|need| self.fill(need as u32, needs[need].units));
            let shares: SmallVec<[Share; 4]> =
                self.offers.iter().map(|offer| offer.share).filter(|share| share.units > 0).collect();
            let source = |share: &Share| &needs[share.need as usize].sources[share.source as usize];
            let is_paired = self.partners[request.task].iter().all(|&(partner, same)| {
                !same || shares.iter().any(|share| self.may_share(floor, source(share), partner))
            });
            if !is_staffed || !is_paired {
                return Err(self.next_change(floor, request, start, until));
            }
            let clock = self.clock(floor, request, shares.iter().filter_map(|share| source(share).calendar));
            let real_end = end_after(&clock, start, request.work);
            if clock.start_from(start) > start || real_end >= NEVER || clock.end(start) < request.earliest_end
            {
                let permitted = clock.start_from(start).max(clock.start_to_end_from(request.earliest_end));
                return Err(self.next_change(floor, request, start, until).min(if permitted > start {
                    permitted
                } else {
                    NEVER
                }));
            }
            if real_end <= end {
                return Ok(Place { start, end: real_end, shares });
            }
            end = real_end;
        }
    }

    /// Whether someone of this source works, or may come to work, on `partner`.
    fn may_share(&self, floor: &Floor, source: &Source, partner: TaskId) -> bool {
        let shares_people = |other: &Source| other.person.is_some() && other.person == source.person;
        if floor.placed[partner] {
            return self
                .problem
                .sources(partner, &floor.choices[partner])
                .any(|(other, _)| shares_people(other));
        }
        let needs = self.problem.tasks[partner].modes.iter().flat_map(|mode| &mode.needs);
        needs.flat_map(|need| need.sources.iter()).any(shares_people)
    }

    /// Lists what is free from `start` until `until`, best first. Fails early where one need alone is short.
    fn gather_offers(
        &mut self,
        floor: &Floor,
        request: Request,
        start: Time,
        until: Time,
    ) -> Result<(), Time> {
        let problem = self.problem;
        let task = &problem.tasks[request.task];
        self.offers.clear();
        for (need_index, need) in task.modes[request.mode].needs.iter().enumerate() {
            let (first, mut found, mut next) = (self.offers.len(), 0, NEVER);
            for (source_index, source) in need.sources.iter().enumerate() {
                let partners = self.partners[request.task].iter();
                if partners.clone().any(|&(other, same)| {
                    !same && floor.placed[other] && self.may_share(floor, source, other)
                }) {
                    continue;
                }
                let mut own_end = 0;
                if let Some(calendar) = source.calendar.map(|id| problem.calendars.get(id)) {
                    let unbroken = if task.start_rule == StartRule::Unbroken {
                        task.modes[request.mode].duration
                    } else {
                        0
                    };
                    let opens = calendar.next_open(start as f64, unbroken as f64) as Time;
                    if opens > start && task.start_rule != StartRule::Anywhere && task.is_work() {
                        next = next.min(opens);
                        continue;
                    }
                    own_end = calendar.after_work(start as f64, request.work.max(1) as f64) as Time;
                }
                own_end = own_end.max(start + request.work.max(1));
                let (free, relief) = floor.pools[source.pool]
                    .least(start, if task.is_work() { until.max(own_end) } else { until });
                next = next.min(relief);
                if let Some(setup) = problem.pools[source.pool].setup.as_ref().filter(|_| free > 0) {
                    let visit = Visit { task: request.task, start, end: until, kind: task.kind };
                    if let Some(later) = floor.setups[source.pool].setup_clash(visit, setup) {
                        next = next.min(later);
                        continue;
                    }
                }
                if free > 0 {
                    let unpaired =
                        partners.clone().any(|&(other, same)| same && !self.may_share(floor, source, other));
                    let taste = self.taste(source.pool, source_index, request.salt);
                    let share = Share { need: need_index as u32, source: source_index as u32, units: 0 };
                    let rank = (
                        unpaired,
                        if request.salt >= 224 { 0 } else { own_end },
                        taste,
                        floor.loads[source.pool],
                    );
                    self.offers.push(Offer { share, pool: source.pool, rank });
                    self.spare[source.pool] = free;
                    found += free;
                }
            }
            if found < need.units.into() {
                return Err(next);
            }
            self.offers[first..].sort_by_key(|offer| offer.rank);
        }
        Ok(())
    }

    fn taste(&self, pool: PoolId, source_index: usize, salt: u8) -> u32 {
        let noise = ((source_index as u32 + 1) * 256 + u32::from(salt)).wrapping_mul(0x9E37_79B1);
        let noise = (noise ^ (noise >> 15)).wrapping_mul(0x85EB_CA6B) >> 24;
        self.versatility[pool] * 256 + noise * u32::from(salt) / 32
    }

    /// Gives `units` more to a need, by moving other needs to other pools where it must.
    fn fill(&mut self, need: u32, units: Units) -> bool {
        let short = units - self.take_spare(need, units);
        (0..short).all(|_| {
            self.tried.clear();
            self.displace(need)
        })
    }

    fn take_spare(&mut self, need: u32, units: Units) -> Units {
        let mut taken = 0;
        for offer in self.offers.iter_mut().filter(|offer| offer.share.need == need) {
            let units = i64::from(units - taken).min(self.spare[offer.pool]);
            offer.share.units += units as Units;
            self.spare[offer.pool] -= units;
            taken += units as Units;
        }
        taken
    }

    /// One augmenting path of the matching between needs and pools.
    fn displace(&mut self, need: u32) -> bool {
        for wanted in 0..self.offers.len() {
            let Offer { share, pool, .. } = self.offers[wanted];
            if share.need != need || self.tried.contains(&pool) {
                continue;
            }
            self.tried.push(pool);
            for held in 0..self.offers.len() {
                let Offer { share: other, pool: other_pool, .. } = self.offers[held];
                if other_pool == pool
                    && other.need != need
                    && other.units > 0
                    && (self.take_spare(other.need, 1) == 1 || self.displace(other.need))
                {
                    self.offers[held].share.units -= 1;
                    self.offers[wanted].share.units += 1;
                    return true;
                }
            }
        }
        false
    }

    /// The first time after `start` at which some source is freed or comes on duty.
    fn next_change(&self, floor: &Floor, request: Request, start: Time, until: Time) -> Time {
        let needs = &self.problem.tasks[request.task].modes[request.mode].needs;
        let changes = needs.iter().flat_map(|need| need.sources.iter()).map(|source| {
            let freed = floor.pools[source.pool].least(start, until).1;
            let calendar = source.calendar.map(|id| self.problem.calendars.get(id));
            let opens = calendar
                .and_then(|calendar| calendar.periods_within(start, NEVER).find(|&(from, _)| from > start));
            freed.min(opens.map_or(NEVER, |(from, _)| from))
        });
        changes.min().unwrap_or(NEVER)
    }
}

fn end_after(clock: &Clock, start: Time, work: Time) -> Time {
    clock.real_end(start as f64, work as f64) as Time
}
