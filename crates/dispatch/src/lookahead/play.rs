//! Plays one scenario on a stage: in the present order, or by starting whatever fits.

use std::ops::Range;
use std::sync::Arc;

use elbowroom_model::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::stage::{Edge, Node};
use super::tactic::Opening;
use super::{Ranking, Stage, Tactic};
use crate::state::{FAR, HAIR, Menu, Offer, is_never};

pub static K: std::sync::LazyLock<[f64; 24]> = std::sync::LazyLock::new(|| {
    let mut d = [0.0; 24];
    d[..15].copy_from_slice(&[
        1.0, 1.0, 0.0, 3.0, 0.2, 0.15, 1.5, 0.0, 0.003, 150000.0, 1.0, 0.0, 0.0, 2.0, 0.0,
    ]);
    std::array::from_fn(|i| std::env::var(format!("K{i}")).ok().map_or(d[i], |v| v.parse().unwrap()))
});

#[derive(Clone, Copy)]
enum Timer {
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
    holdings: Vec<Range<u32>>,
    pending: Vec<u32>,
    ready: Vec<f64>,
    /// The soonest comes last.
    timers: Vec<(f64, Timer)>,
    candidates: Vec<(f64, u32)>,
    /// The next time at which a calendar, a setup or a change of state lets a candidate start.
    relief: f64,
    free: IdVec<PoolId, i32>,
    stock: IdVec<StockId, i64>,
    /// The kind of each unit's last task and each zone's state, and when that ends.
    setups: IdVec<PoolId, (Option<KindId>, f64)>,
    zones: IdVec<ZoneId, (Option<KindId>, f64)>,
    menu: Menu,
    shared: FxHashMap<SmallVec<[CalendarId; 8]>, Option<Arc<Calendar>>>,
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
        let last = |last: &super::stage::Use| {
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

    /// The lowest goes first.
    #[inline]
    fn rank(stage: &Stage, tactic: &Tactic, node: &Node, now: f64) -> f64 {
        let typical = stage.world.catalog.typical_duration;
        let own = match tactic.ranking {
            _ if node.is_instant && node.wants.is_empty() => return f64::MIN,
            Ranking::Order | Ranking::LatestFinish => return node.latest_end,
            Ranking::Planned => node.planned_latest,
            Ranking::Urgency => {
                let slack = node.latest_start - now;
                let hopeless = if slack < -K[1] * typical { K[2] * typical } else { 0.0 };
                node.latest_start + K[0] * f64::from(node.stated) + hopeless
            }
        };
        own - tactic.favours.get(node.job).map_or(0.0, |&favour| f64::from(favour) * K[3] * typical)
    }

    /// Returns whether a start has let other nodes wake at this very moment.
    fn start_what_fits(&mut self, stage: &Stage, tactic: &Tactic, work: &[f32], now: f64) -> bool {
        let is_first = now == stage.world.now;
        for index in 0..self.candidates.len() {
            let node = self.candidates[index].1;
            let is_leader = is_first && tactic.opening == Opening::Lead(node);
            let entry = (
                if is_leader {
                    f64::MIN
                } else {
                    Self::rank(stage, tactic, &stage.nodes[node as usize], now)
                },
                node,
            );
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

    #[inline]
    fn take_plainly(&mut self, stage: &Stage, node: &Node) -> bool {
        let wants = &stage.wants[node.wants.clone()];
        let fits = wants.iter().all(|want| self.free[want.pool] >= want.units);
        for want in wants.iter().filter(|_| fits) {
            self.free[want.pool] -= want.units;
            self.taken.push(Offer { taken: want.units, ..stage.offers[want.offers.start] });
        }
        fits
    }

    /// Takes all that a node needs, if it is there and on duty, and returns the node's end.
    fn take(&mut self, stage: &Stage, node: &Node, work: f64, now: f64) -> Option<f64> {
        let (world, problem) = (stage.world, stage.world.problem());
        let (task, calendars, catalog) =
            (&problem.tasks[node.task], &world.outages.calendars, &world.catalog);
        let takes = stage.layout.order.bookings[node.task]
            .mode(problem, node.task)
            .takes
            .iter()
            .filter(|(stock, _)| !catalog.delicate_stocks[*stock]);
        let wants = &stage.wants[node.wants.clone()];
        let supply = |want: &super::stage::Want| {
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

    /// When a node came to wait for nothing but units.
    pub fn wakes(&self, node: u32) -> f64 {
        if self.pending[node as usize] == 0 { self.ready[node as usize] } else { FAR }
    }

    /// The most by which one of the stage's jobs passes a promise or breaks a maximum lag.
    #[inline]
    pub fn lateness(&self, stage: &Stage, job: usize) -> f64 {
        let promise = &stage.jobs[job];
        let time = |task: TaskId, anchor: Anchor| match stage.node_of.get(&task) {
            Some(&node) if anchor == Anchor::End || !stage.world.status(task).is_active() => {
                self.times[node as usize][anchor as usize]
            }
            _ => stage.layout.forecast.times[task].at(anchor),
        };
        let past_limits = promise.limits.iter().map(|link| {
            link.real_forward(&stage.world.problem().calendars, time(link.from, link.from_anchor))
                - time(link.to, link.to_anchor)
        });
        let past_promises = promise.ends.iter().map(|&(node, due)| self.times[node as usize][1] - due);
        past_promises
            .chain(past_limits.filter(|&excess| excess > 1.0 / 64.0))
            .fold(promise.lateness, f64::max)
    }

    /// The late jobs, with near misses counted in part, plus something for their hours and for each broken pin.
    pub fn cost(&self, stage: &Stage) -> f64 {
        let typical = stage.world.catalog.typical_duration;
        let of_job = |job: usize| {
            let late = (self.lateness(stage, job) / typical).clamp(-1e3, 1e3);
            let share = 0.5 + 0.5 * late / (late * late + K[4] * K[4]).sqrt();
            stage.jobs[job].weight * (share + K[5] * late.max(0.0))
        };
        let broken = stage.pins.iter().filter(|&&(node, start)| self.times[node as usize][0] > start + HAIR);
        (0..stage.jobs.len()).map(of_job).sum::<f64>() + broken.count() as f64
    }
}
