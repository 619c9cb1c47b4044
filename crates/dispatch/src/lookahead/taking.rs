//! Whether a node can start at one moment of a play, and with what.

use elbowroom_model::*;
use smallvec::SmallVec;

use super::stage::{Node, Want};
use super::{Play, Stage};
use crate::state::{HAIR, Offer};

impl Play {
    #[inline]
    pub(super) fn take_plainly(&mut self, stage: &Stage, node: &Node) -> bool {
        let wants = &stage.wants[node.wants.clone()];
        let fits = wants.iter().all(|want| self.free[want.pool] >= want.units);
        for want in wants.iter().filter(|_| fits) {
            self.free[want.pool] -= want.units;
            self.taken.push(Offer { taken: want.units, ..stage.offers[want.offers.start] });
        }
        fits
    }

    /// Takes all that a node needs, if it is there and on duty, and returns the node's end.
    pub(super) fn take(&mut self, stage: &Stage, node: &Node, work: f64, now: f64) -> Option<f64> {
        let (world, problem) = (stage.world, stage.world.problem());
        let (task, calendars, catalog) =
            (&problem.tasks[node.task], &world.outages.calendars, &world.catalog);
        let takes = stage.layout.order.bookings[node.task]
            .mode(problem, node.task)
            .takes
            .iter()
            .filter(|(stock, _)| !catalog.delicate_stocks[*stock]);
        let wants = &stage.wants[node.wants.clone()];
        let supply = |want: &Want| {
            stage.offers[want.offers.clone()].iter().map(|offer| self.free[offer.pool].max(0)).sum::<i32>()
        };
        if takes.clone().any(|&(stock, amount)| self.stock[stock] < amount)
            || wants.iter().any(|want| supply(want) < want.units)
        {
            return None;
        }
        let mut relief = self.relief;
        let mut is_past = |time: f64| {
            relief = if time > now + HAIR { relief.min(time) } else { relief };
            time <= now + HAIR
        };
        let states = task.states.iter().filter(|_| node.clock.duration > 0);
        let is_in_state = states.clone().all(|&(zone, state)| {
            let (present, until) = self.zones[zone];
            present.is_none_or(|present| present == state)
                || is_past(until + problem.zones[zone].change.between(present, Some(state)) as f64)
        });
        let unbroken = if node.clock.rule == StartRule::Unbroken { node.clock.duration as f64 } else { 0.0 };
        self.menu.clear();
        for want in wants.iter().filter(|_| is_in_state) {
            let usable = stage.offers[want.offers.clone()].iter().copied().filter(|offer| {
                self.free[offer.pool] > 0
                    && offer.calendar.is_none_or(|id| is_past(calendars.get(id).next_open(now, unbroken)))
                    && problem.pools[offer.pool].setup.as_ref().is_none_or(|setup| {
                        let (kind, end) = self.setups[offer.pool];
                        kind.is_none() || is_past(end + setup.between(kind, task.kind) as f64)
                    })
            });
            let end = |offer: &Offer| {
                offer.calendar.map_or(now + f64::from(node.stated), |id| {
                    calendars.get(id).after_work(now, node.stated.into())
                }) as Time
            };
            self.menu.want(want.units as Units, usable).sort_by_key(end);
        }
        self.relief = relief;
        if !is_in_state || !self.menu.fill(&mut self.free, &|_| true) {
            return None;
        }
        let chosen = self.menu.offers.iter().filter(|offer| offer.taken > 0);
        let mut ids: SmallVec<_> = chosen
            .clone()
            .filter_map(|offer| offer.calendar)
            .chain(node.calendars.iter().copied())
            .filter(|_| node.clock.duration > 0)
            .collect();
        ids.sort_unstable();
        ids.dedup();
        let calendar =
            self.shared.entry(ids).or_insert_with_key(|ids| calendars.shared(ids.iter().copied())).as_deref();
        let opens = calendar.map_or(now, |calendar| calendar.next_open(now, unbroken));
        if opens > now + HAIR {
            chosen.for_each(|offer| self.free[offer.pool] += offer.taken);
            self.relief = self.relief.min(opens);
            return None;
        }
        let end = calendar.map_or(now + work, |calendar| calendar.after_work(now, work));
        for offer in chosen {
            self.setups.get_mut(offer.pool.index()).into_iter().for_each(|last| *last = (task.kind, end));
            self.taken.push(*offer);
        }
        takes.for_each(|&(stock, amount)| self.stock[stock] -= amount);
        states.for_each(|&(zone, state)| self.zones[zone] = (Some(state), self.zones[zone].1.max(end)));
        Some(end)
    }
}
