//! When enough units or people for a need are on duty and not out, busy or not.

use std::sync::Arc;

use elbowroom_model::{Calendar, IdVec, NEVER, Need, PoolId, Source, Time, Units};
use rustc_hash::FxHashMap;

use crate::instance::SupplyChange;
use crate::{Instance, REAL_NEVER, is_never};

pub struct Availability<'a> {
    instance: &'a Instance<'a>,
    /// For each pool, when so many more of its units are out.
    outages: IdVec<PoolId, Vec<(Time, i64)>>,
    known: FxHashMap<(*const Source, Units), Option<Arc<Calendar>>>,
}

impl<'a> Availability<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let mut outages = instance.problem.pools.map(|_| Vec::new());
        for &(time, change) in &instance.outages {
            let (pool, more) = match change {
                SupplyChange::Units(pool, change) => (pool, -change),
                SupplyChange::Worker(worker, change) | SupplyChange::WorkerOnceFree(worker, change) => {
                    (instance.shop.workers[worker as usize].pool, change)
                }
            };
            outages[pool].push((time.round() as Time, i64::from(more)));
        }
        Self { instance, outages, known: FxHashMap::default() }
    }

    /// `None` is always.
    pub fn of(&mut self, need: &Need) -> Option<Arc<Calendar>> {
        let key = (need.sources.as_ptr(), need.units);
        if !self.known.contains_key(&key) {
            let parts: Vec<_> = need.sources.iter().flat_map(|source| self.parts(source)).collect();
            let supply = parts.iter().map(|(units, calendar)| (*units, calendar.as_ref()));
            self.known.insert(key, Calendar::with_at_least(need.units.into(), supply).map(Arc::new));
        }
        self.known[&key].clone()
    }

    /// So many units on each calendar, which add up to what the source has at any time.
    fn parts(&self, source: &Source) -> Vec<(i64, Option<Calendar>)> {
        let (problem, changes) = (self.instance.problem, &self.outages[source.pool]);
        let capacity = i64::from(problem.pools[source.pool].capacity);
        let duty = source.calendar.map(|id| &**problem.calendars.get(id));
        if changes.is_empty() {
            return vec![(capacity, duty.cloned())];
        }
        let (mut parts, mut out, mut from) = (Vec::new(), 0, self.instance.now.floor() as Time);
        for &(until, more) in changes.iter().chain([&(NEVER, 0)]) {
            if from < until {
                let period = Calendar::new([(from, until)]);
                let calendar = duty.map(|duty| period.intersection(duty)).unwrap_or(period);
                parts.push(((capacity - out).max(0), Some(calendar)));
            }
            (out, from) = (out + more, from.max(until));
        }
        parts
    }
}

/// The periods from `from` on in which all the calendars are open.
pub fn open_periods<'c>(
    calendars: impl Iterator<Item = &'c Calendar> + Clone,
    mut from: f64,
) -> impl Iterator<Item = [f64; 2]> {
    std::iter::from_fn(move || {
        while !is_never(from) {
            let opens = calendars.clone().map(|calendar| calendar.next_open(from, 0.0)).fold(from, f64::max);
            if opens > from {
                from = opens;
                continue;
            }
            from = calendars.clone().map(|calendar| calendar.open_until(opens)).fold(REAL_NEVER, f64::min);
            return Some([opens, from]);
        }
        None
    })
}
