//! Plays one scenario on a stage: in the present order, or by starting whatever fits.

use std::ops::Range;
use std::sync::Arc;

use elbowroom_model::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::stage::Edge;
use super::tactic::Opening;
use super::{Ranking, Stage, Tactic};
use crate::state::{FAR, HAIR, Menu, Offer, is_never};

#[derive(Clone, Copy)]
pub(super) enum Timer {
    /// The node waits for nothing but units.
    Wakes(u32),
    Begins(u32),
    Ends(u32),
    Gift(u32),
}

/// One play, and buffers for the next.
#[derive(Default)]
pub struct Play {
    /// Each node's start and end; `FAR` if it never started.
    pub times: Vec<[f64; 2]>,
    /// The nodes that the ranking started, in order, each with its part of `taken`.
    pub started: Vec<(u32, Range<usize>)>,
    pub taken: Vec<Offer>,
    /// The nodes that could have started at the first moment, had the others not.
    pub contenders: Vec<u32>,
    pub(super) holdings: Vec<Range<u32>>,
    pub(super) pending: Vec<u32>,
    pub(super) running: Vec<u32>,
    ready: Vec<f64>,
    /// The soonest comes last.
    pub(super) timers: Vec<(f64, Timer)>,
    pub(super) candidates: Vec<(f64, u32)>,
    /// The next time at which a calendar, a setup or a change of state lets a candidate start.
    pub(super) relief: f64,
    pub(super) free: IdVec<PoolId, i32>,
    pub(super) stock: IdVec<StockId, i64>,
    /// The kind of each unit's last task and each zone's state, and when that ends.
    pub(super) setups: IdVec<PoolId, (Option<KindId>, f64)>,
    pub(super) zones: IdVec<ZoneId, (Option<KindId>, f64)>,
    pub(super) menu: Menu,
    pub(super) shared: FxHashMap<SmallVec<[CalendarId; 8]>, Option<Arc<Calendar>>>,
}

impl Edge {
    #[inline]
    fn allows(&self, calendars: &Calendars, from: f64) -> f64 {
        match self.calendar.map(|id| calendars.get(id)) {
            None => from + self.lag,
            Some(calendar) => calendar.first_with(calendar.worked_by(from) + self.lag),
        }
    }
}

impl Play {
    /// `work` is what each node has left to do.
    pub fn run(&mut self, stage: &Stage, tactic: &Tactic, work: &[f32]) {
        self.times.clear();
        self.times.resize(stage.nodes.len(), [FAR; 2]);
        if tactic.ranking == Ranking::Order {
            return (0..stage.nodes.len())
                .for_each(|node| self.follow(stage, node, work[node], |start| start));
        }
        self.reset(stage, work);
        let mut now = stage.world.now;
        loop {
            while let Some((_, timer)) = self.timers.pop_if(|timer| timer.0 <= now + HAIR) {
                self.ring(stage, timer, now);
            }
            self.relief = FAR;
            if self.start_what_fits(stage, tactic, work, now) {
                continue;
            }
            now = self.timers.last().map_or(FAR, |timer| timer.0).min(self.relief);
            if is_never(now) {
                return;
            }
        }
    }

    /// Starts a node when the present order lets it, or at the first time from then on that `permitted` gives.
    #[inline]
    pub fn follow(&mut self, stage: &Stage, number: usize, work: f32, permitted: impl Fn(f64) -> f64) {
        let (node, calendars) = (&stage.nodes[number], &stage.world.problem().calendars);
        let mut ready = node.planned_floor;
        for edge in &stage.waits[node.waits.clone()] {
            let allowed = edge.allows(calendars, self.times[edge.other as usize][edge.anchor as usize]);
            ready = if allowed > ready { allowed } else { ready };
        }
        let start = permitted(node.clock.real_start_from(ready));
        self.times[number] = [start, node.clock.real_end(start, work.into())];
    }

    fn reset(&mut self, stage: &Stage, work: &[f32]) {
        self.started.clear();
        self.taken.clear();
        self.contenders.clear();
        self.timers.clear();
        self.running.clear();
        self.candidates.clear();
        self.holdings.clear();
        self.holdings.resize(stage.nodes.len(), 0..0);
        self.pending.clone_from(&stage.pending);
        self.ready.clear();
        self.ready.extend(stage.nodes.iter().map(|node| node.floor));
        self.free.clone_from(&stage.free);
        self.stock.clone_from(&stage.stock);
        for (number, node) in stage
            .nodes
            .iter()
            .enumerate()
            .rev()
            .filter(|(number, node)| !node.is_settled && stage.pending[*number] == 0)
        {
            self.timers.push((node.floor, Timer::Wakes(number as u32)));
        }
        for (number, node) in stage.nodes.iter().enumerate().filter(|(_, node)| node.is_settled) {
            self.follow(stage, number, work[number], |start| start);
            // Work that is running frees nothing until it is reported finished.
            let end = if node.is_instant {
                self.times[number][1]
            } else {
                self.times[number][1].max(stage.world.now + 4.0 * HAIR)
            };
            self.times[number][1] = end;
            self.running.push(number as u32);
            self.timers.push((end, Timer::Ends(number as u32)));
            if stage.followers[node.followers.clone()].iter().any(|edge| edge.anchor == Anchor::Start) {
                self.timers.push((self.times[number][0], Timer::Begins(number as u32)));
            }
        }
        for (gift, number) in stage.gifts.iter().zip(0..) {
            let end = gift.after.map_or(-FAR, |node| self.times[node as usize][1]);
            self.timers.extend((end < FAR).then_some((end.max(gift.time), Timer::Gift(number))));
        }
        self.timers.sort_by(|one, other| other.0.total_cmp(&one.0));
        let times = &self.times;
        let last = |last: &super::supplies::Use| {
            (last.kind, last.nodes.iter().map(|&node| times[node as usize][1]).fold(last.end, f64::max))
        };
        (self.setups, self.zones) = (stage.setups.map(last), stage.zones.map(last));
    }

    #[inline]
    fn set(&mut self, time: f64, timer: Timer) {
        let mut place = self.timers.len();
        self.timers.push((time, timer));
        while place > 0 && self.timers[place - 1].0 < time {
            self.timers[place] = self.timers[place - 1];
            place -= 1;
        }
        self.timers[place] = (time, timer);
    }

    #[inline]
    fn ring(&mut self, stage: &Stage, timer: Timer, now: f64) {
        match timer {
            Timer::Wakes(node) => self.candidates.push((0.0, node)),
            Timer::Begins(node) => self.release(stage, node as usize, Anchor::Start, now),
            Timer::Ends(number) => {
                self.running.retain(|&other| other != number);
                let node = &stage.nodes[number as usize];
                let holder = if node.is_instant { node.opened_by } else { Some(number) };
                let held = holder.map_or(0..0, |holder| self.holdings[holder as usize].clone());
                for offer in &self.taken[held.start as usize..held.end as usize] {
                    self.free[offer.pool] += offer.taken;
                    self.setups.get_mut(offer.pool.index()).into_iter().for_each(|last| last.1 = now);
                }
                if node.is_instant && !node.is_settled {
                    for (gift, index) in
                        stage.gifts.iter().zip(0..).filter(|(gift, _)| gift.after == Some(number))
                    {
                        gift.what
                            .ok()
                            .and_then(|pool| self.setups.get_mut(pool.index()))
                            .into_iter()
                            .for_each(|last| last.1 = now);
                        self.set(gift.time.max(now), Timer::Gift(index));
                    }
                }
                self.release(stage, number as usize, Anchor::End, now);
            }
            Timer::Gift(number) => match stage.gifts[number as usize] {
                super::Gift { what: Ok(pool), amount, .. } => self.free[pool] += amount as i32,
                super::Gift { what: Err(stock), amount, .. } => self.stock[stock] += amount,
            },
        }
    }

    /// Tells the followers that one end of a node has passed.
    #[inline]
    fn release(&mut self, stage: &Stage, node: usize, anchor: Anchor, now: f64) {
        for edge in
            stage.followers[stage.nodes[node].followers.clone()].iter().filter(|edge| edge.anchor == anchor)
        {
            let (next, allowed) = (
                edge.other as usize,
                edge.allows(&stage.world.problem().calendars, self.times[node][anchor as usize]),
            );
            self.ready[next] = if allowed > self.ready[next] { allowed } else { self.ready[next] };
            self.pending[next] -= 1;
            match self.pending[next] {
                0 if self.ready[next] <= now + HAIR => self.candidates.push((0.0, edge.other)),
                0 => self.set(self.ready[next], Timer::Wakes(edge.other)),
                _ => {}
            }
        }
    }

    /// Returns whether a start has let other nodes wake at this very moment.
    fn start_what_fits(&mut self, stage: &Stage, tactic: &Tactic, work: &[f32], now: f64) -> bool {
        let is_first = now == stage.world.now;
        for index in 0..self.candidates.len() {
            let node = self.candidates[index].1;
            let is_leader = is_first && tactic.opening == Opening::Lead(node);
            let entry =
                (if is_leader { f64::MIN } else { tactic.rank(&stage.nodes[node as usize], now) }, node);
            let mut place = index;
            while place > 0 && self.candidates[place - 1] > entry {
                self.candidates[place] = self.candidates[place - 1];
                place -= 1;
            }
            self.candidates[place] = entry;
        }
        let mut index = 0;
        while let Some(&(_, number)) = self.candidates.get(index) {
            let node = &stage.nodes[number as usize];
            let is_barred = match &tactic.opening {
                Opening::Only(nodes) => {
                    is_first && !nodes.contains(&number) && !(node.is_instant && node.wants.is_empty())
                }
                Opening::Yield(own, other) => {
                    *own == number
                        && other.map_or(is_first, |other| {
                            self.times[other as usize][0] == FAR && !self.timers.is_empty()
                        })
                }
                Opening::Ranked | Opening::Lead(_) => false,
            };
            if is_first
                && stage.wants[node.wants.clone()].iter().all(|want| {
                    stage.offers[want.offers.clone()].iter().map(|offer| stage.free[offer.pool]).sum::<i32>()
                        >= want.units
                })
                && !self.contenders.contains(&number)
            {
                self.contenders.push(number);
            }
            let is_ruled = tactic.ranking == Ranking::Urgency
                && !(is_first
                    && (matches!(tactic.opening, Opening::Only(_))
                        || tactic.opening == Opening::Lead(number)));
            let is_barred = is_barred || (is_ruled && self.gives_way(stage, tactic, index, now));
            let first = self.taken.len();
            let end = match (is_barred, node.is_plain) {
                (true, _) => None,
                (_, true) => self.take_plainly(stage, node).then(|| now + f64::from(work[number as usize])),
                _ => self.take(stage, node, work[number as usize].into(), now),
            };
            let Some(end) = end else {
                index += 1;
                continue;
            };
            self.candidates.remove(index);
            self.times[number as usize] = [now, end];
            self.holdings[number as usize] = first as u32..self.taken.len() as u32;
            self.running.push(number);
            self.started.push((number, first..self.taken.len()));
            // Work of no length is still reported, so what follows it is not for this answer.
            self.set(
                if node.is_instant || !is_first { end } else { end.max(now + 4.0 * HAIR) },
                Timer::Ends(number),
            );
            let waiting = self.candidates.len();
            self.release(stage, number as usize, Anchor::Start, now);
            if node.is_instant || self.candidates.len() > waiting {
                return true;
            }
        }
        false
    }

    /// When a node came to wait for nothing but units.
    pub fn wakes(&self, node: u32) -> f64 {
        if self.pending[node as usize] == 0 { self.ready[node as usize] } else { FAR }
    }
}
