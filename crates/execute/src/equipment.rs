//! Equipment, stock and zones during a run: all that a task keeps from its start to its end, paused or not.

use std::ops::Range;

use elbowroom_model::{
    CalendarId, IdVec, KindId, Mode, PoolId, Problem, Share, Source, StockId, Task, ZoneId,
};

use crate::causes::Supply;
use crate::shop::Demand;
use crate::{EPSILON, REAL_NEVER};

/// What the work so far has left behind.
#[derive(Clone, Debug)]
pub struct Stores {
    /// Not counting what work under way will add.
    pub stock: IdVec<StockId, i64>,
    /// Each zone's last state, and when it was last in use.
    pub zones: IdVec<ZoneId, (Option<KindId>, f64)>,
    /// For a unit with setups: the kind of its last task, and when that freed it.
    pub setups: IdVec<PoolId, (Option<KindId>, f64)>,
}

impl Stores {
    pub fn untouched(problem: &Problem) -> Self {
        Self {
            stock: problem.stocks.map(|stock| stock.initial),
            zones: problem.zones.map(|_| (None, -REAL_NEVER)),
            setups: problem.pools.map(|_| (None, -REAL_NEVER)),
        }
    }
}

/// A task that asks for equipment.
#[derive(Clone, Copy)]
pub(crate) struct EquipmentRequest<'a> {
    pub task: &'a Task,
    pub mode: &'a Mode,
    pub demand: &'a Demand,
    pub booked: &'a [Share],
    pub keeps_booking: bool,
    pub now: f64,
    /// Its units must be on duty until after this; `None` if it takes no time.
    pub works_past: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct Equipment {
    pub free: IdVec<PoolId, i32>,
    stores: Stores,
    zone_users: IdVec<ZoneId, u32>,
    /// The shares of flexible needs that have been taken. It only grows.
    pub shares: Vec<Share>,
    /// The first moment at which a setup or a change of state that kept some task waiting is over.
    pub retry_at: f64,
}

impl Equipment {
    pub fn new(problem: &Problem, stores: &Stores) -> Self {
        Self {
            free: problem.pools.map(|pool| pool.capacity as i32),
            stores: stores.clone(),
            zone_users: problem.zones.map(|_| 0),
            shares: Vec::new(),
            retry_at: REAL_NEVER,
        }
    }

    pub fn rewind_to(&mut self, earlier: &Self) {
        self.free.clone_from(&earlier.free);
        self.stores.stock.clone_from(&earlier.stores.stock);
        self.stores.zones.clone_from(&earlier.stores.zones);
        self.stores.setups.clone_from(&earlier.stores.setups);
        self.zone_users.clone_from(&earlier.zone_users);
        self.shares.truncate(earlier.shares.len());
        self.retry_at = earlier.retry_at;
    }

    #[inline]
    pub fn has_fixed(&self, demand: &Demand) -> bool {
        demand.fixed.iter().all(|&(pool, units)| self.free[pool] >= units)
    }

    pub fn has_stock_and_zones(&mut self, problem: &Problem, task: &Task, mode: &Mode, now: f64) -> bool {
        if mode.takes.iter().any(|&(stock, amount)| self.stores.stock[stock] < amount) {
            return false;
        }
        for &(zone, state) in zone_states(task, mode) {
            let (present, since) = self.stores.zones[zone];
            if present != Some(state) {
                let ready = since + problem.zones[zone].change.between(present, Some(state)) as f64;
                if self.zone_users[zone] > 0 || !self.has_come(ready, now) {
                    return false;
                }
            }
        }
        true
    }

    /// What keeps [`Self::has_stock_and_zones`] from being true.
    pub fn lacking_stock_or_zone(
        &self,
        problem: &Problem,
        task: &Task,
        mode: &Mode,
        now: f64,
    ) -> Option<Supply> {
        let stock = mode.takes.iter().find(|&&(stock, amount)| self.stores.stock[stock] < amount);
        let is_in_other_state = |&&(zone, state): &&(ZoneId, KindId)| {
            let (present, since) = self.stores.zones[zone];
            let ready = since + problem.zones[zone].change.between(present, Some(state)) as f64;
            present != Some(state) && (self.zone_users[zone] > 0 || ready > now + EPSILON)
        };
        let zone =
            || zone_states(task, mode).iter().find(is_in_other_state).map(|&(zone, _)| Supply::Zone(zone));
        stock.map(|&(stock, _)| Supply::Stock(stock)).or_else(zone)
    }

    fn has_come(&mut self, time: f64, now: f64) -> bool {
        if time > now + EPSILON {
            self.retry_at = self.retry_at.min(time);
        }
        time <= now + EPSILON
    }

    /// Takes units for all of a task's needs, or none. Returns where its shares of flexible needs are.
    #[inline]
    pub fn take_units(&mut self, problem: &Problem, request: EquipmentRequest) -> Option<Range<u32>> {
        let first = self.shares.len() as u32;
        request.demand.fixed.iter().for_each(|&(pool, units)| self.free[pool] -= units);
        let has_all = request.demand.fixed.iter().all(|&(pool, _)| self.free[pool] >= 0)
            && (request.demand.flexible.is_empty() || self.take_flexible(problem, request));
        let taken = first..self.shares.len() as u32;
        if !has_all {
            self.put_back(request.mode, request.demand, taken);
            return None;
        }
        Some(taken)
    }

    /// The booked units if all are free, and otherwise the first that are.
    fn take_flexible(&mut self, problem: &Problem, request: EquipmentRequest) -> bool {
        let first = self.shares.len();
        if !request.booked.is_empty() {
            if request.booked.iter().all(|&share| self.take_share(problem, request, share) == share.units) {
                return true;
            }
            if request.keeps_booking {
                return false;
            }
            self.put_back_shares(request.mode, first);
        }
        request.demand.flexible.iter().all(|&need| {
            let wanted = &request.mode.needs[need as usize];
            let mut units = wanted.units;
            for source in 0..wanted.sources.len() as u32 {
                if units > 0 {
                    units -= self.take_share(problem, request, Share { need, source, units });
                }
            }
            units == 0
        })
    }

    /// Takes as much of a share as can be had, and returns how many units that is.
    fn take_share(&mut self, problem: &Problem, request: EquipmentRequest, share: Share) -> u32 {
        let Source { pool, calendar, .. } = *request.mode.source_of(&share);
        let units = share.units.min(self.free[pool].max(0) as u32);
        let is_off_duty = |(id, past)| problem.calendars.get(id).open_until(request.now) <= past;
        if units == 0 || calendar.zip(request.works_past).is_some_and(is_off_duty) {
            return 0;
        }
        if let Some(setup) = &problem.pools[pool].setup {
            let (kind, since) = self.stores.setups[pool];
            if !self.has_come(since + setup.between(kind, request.task.kind) as f64, request.now) {
                return 0;
            }
        }
        self.free[pool] -= units as i32;
        self.shares.push(Share { units, ..share });
        units
    }

    /// Gives work under way its units, free or not.
    pub fn assume_units(&mut self, mode: &Mode, demand: &Demand, booked: &[Share]) -> Range<u32> {
        let first = self.shares.len() as u32;
        demand.fixed.iter().for_each(|&(pool, units)| self.free[pool] -= units);
        for &share in booked {
            self.free[mode.source_of(&share).pool] -= share.units as i32;
            self.shares.push(share);
        }
        first..self.shares.len() as u32
    }

    /// Undoes the last [`Self::take_units`].
    pub fn put_back(&mut self, mode: &Mode, demand: &Demand, taken: Range<u32>) {
        demand.fixed.iter().for_each(|&(pool, units)| self.free[pool] += units);
        self.put_back_shares(mode, taken.start as usize);
    }

    fn put_back_shares(&mut self, mode: &Mode, first: usize) {
        for share in self.shares.drain(first..) {
            self.free[mode.source_of(&share).pool] += share.units as i32;
        }
    }

    #[inline]
    pub fn free_units(&mut self, task: &Task, mode: usize, demand: &Demand, taken: &Range<u32>, now: f64) {
        demand.fixed.iter().for_each(|&(pool, units)| self.free[pool] += units);
        for &share in &self.shares[taken.start as usize..taken.end as usize] {
            let pool = task.modes[mode].source_of(&share).pool;
            self.free[pool] += share.units as i32;
            self.stores.setups[pool] = (task.kind, now);
        }
    }

    /// The calendars of these units.
    pub fn calendars(&self, mode: &Mode, taken: &Range<u32>) -> impl Iterator<Item = CalendarId> {
        let shares = &self.shares[taken.start as usize..taken.end as usize];
        shares.iter().filter_map(|share| mode.source_of(share).calendar)
    }

    pub fn take_stock(&mut self, mode: &Mode) {
        mode.takes.iter().for_each(|&(stock, amount)| self.stores.stock[stock] -= amount);
    }

    pub fn enter_zones(&mut self, task: &Task, mode: &Mode) {
        for &(zone, state) in zone_states(task, mode) {
            self.stores.zones[zone].0 = Some(state);
            self.zone_users[zone] += 1;
        }
    }

    pub fn add_stock_and_leave_zones(&mut self, task: &Task, mode: &Mode, now: f64) {
        mode.adds.iter().for_each(|&(stock, amount)| self.stores.stock[stock] += amount);
        for &(zone, _) in zone_states(task, mode) {
            self.stores.zones[zone].1 = now;
            self.zone_users[zone] -= 1;
        }
    }
}

/// Work that takes no time needs no zone.
fn zone_states<'t>(task: &'t Task, mode: &Mode) -> &'t [(ZoneId, KindId)] {
    if mode.duration > 0 { &task.states } else { &[] }
}
