//! Repair's own rule: who is most urgent, and when a task that fits had better wait for one that does not yet.
//!
//! It goes by stated durations, as a foreman must. Its constants are in typical durations, and were set on
//! generated depots; halving or doubling any one of them changes little.

use elbowroom_model::PoolId;
use smallvec::SmallVec;

use super::play::Timer;
use super::stage::Node;
use super::{Play, Stage, Tactic};

/// A chain of work is taken to need this share more than it states.
const PADDING: f64 = 0.15;
/// Room of this much counts as one step of rank.
const STEP: f64 = 0.9;
/// A task that can no longer be in time falls back, but only so far, so that no job is abandoned.
const MOST_SETBACK: f64 = 1.0;
/// Of two tasks with equal room, the shorter goes first.
const LENGTH_WEIGHT: f64 = 0.2;
/// A task waits only for one that is this many steps more urgent.
const LEAST_LEAD: f64 = 0.3;
/// Being held up at all costs a task this much, beyond the time that it loses.
const HOLD_UP: f64 = 0.14;
/// A task that should have ended is expected to take this share of its duration more.
const OVERRUN: f64 = 0.12;

#[derive(Clone, Copy, Default)]
pub struct Urgency {
    /// The start at which it is most urgent.
    pressed_at: f64,
    steps_per_tick: f64,
    base: f64,
}

impl Urgency {
    #[inline]
    pub fn rank(&self, now: f64) -> f64 {
        let room = (self.pressed_at - now) * self.steps_per_tick;
        self.base + if room > 0.0 { room } else { (-room / 2.0).min(MOST_SETBACK) }
    }
}

impl Stage<'_> {
    pub(super) fn weigh(&mut self) {
        let typical = self.world.catalog.typical_duration;
        let mut chains = vec![0.0; self.nodes.len()];
        for (number, node) in self.nodes.iter_mut().enumerate().rev() {
            let followers = self.followers[node.followers.clone()].iter();
            chains[number] = f64::from(node.stated)
                + followers.map(|edge| chains[edge.other as usize]).fold(0.0, f64::max);
            let weight = self.jobs.get(node.job).map_or(1.0, |job| job.weight);
            node.urgency = Urgency {
                pressed_at: node.latest_start - PADDING * chains[number],
                steps_per_tick: 1.0 / (STEP * typical),
                // Close to the weight's logarithm, with the same bits on every system.
                base: LENGTH_WEIGHT * f64::from(node.stated) / typical
                    + 2.0 * (1.0 - weight) / (1.0 + weight),
            };
        }
    }
}

impl Play {
    /// Whether the candidate at `index` would hold up a more urgent task, one that is blocked or about to wake,
    /// by more than waiting for it would cost.
    #[inline]
    pub(super) fn gives_way(&self, stage: &Stage, tactic: &Tactic, index: usize, now: f64) -> bool {
        let (rank, number) = self.candidates[index];
        let node = &stage.nodes[number as usize];
        let mut wants = stage.wants[node.wants.clone()].iter();
        // With nothing else to happen, waiting would be for ever.
        if self.timers.is_empty()
            || node.is_instant
            || wants.any(|want| want.offers.len() == 1 && self.free[want.pool] < want.units)
        {
            return false;
        }
        let blocked = self.candidates[..index].iter().map(|&(_, other)| (other, now));
        let following = self.running.iter().flat_map(|&running| {
            let next = stage.followers[stage.nodes[running as usize].followers.clone()].iter();
            let next = next.filter(|edge| self.pending[edge.other as usize] == 1);
            next.map(move |edge| (edge.other, self.expected_end(stage, running, now)))
        });
        let soon = self.timers.iter().rev().take(3 * self.running.len() + 2);
        let arriving =
            soon.filter_map(
                |&(time, timer)| if let Timer::Wakes(other) = timer { Some((other, time)) } else { None },
            );
        let end = now + f64::from(node.stated);
        blocked.chain(following).chain(arriving).any(|(other, wakes)| {
            let rival = &stage.nodes[other as usize];
            let lead = rank - tactic.rank(rival, wakes);
            wakes < end && lead >= LEAST_LEAD && self.outweighs(stage, node, rival, lead, wakes, now)
        })
    }

    fn outweighs(&self, stage: &Stage, node: &Node, rival: &Node, lead: f64, wakes: f64, now: f64) -> bool {
        let theirs = stage.wants[rival.wants.clone()].iter().filter(|want| want.offers.len() == 1);
        let shared =
            stage.wants[node.wants.clone()].iter().filter(|own| own.offers.len() == 1).filter_map(|own| {
                let want = theirs.clone().find(|want| want.pool == own.pool)?;
                (self.free[own.pool] - own.units < want.units).then_some((own.pool, own.units, want.units))
            });
        if shared.clone().next().is_none() {
            return false;
        }
        let free_at = |pool, units, from, taken| self.free_at(stage, pool, units, taken, now).max(from);
        let short = theirs.clone().filter(|want| self.free[want.pool] < want.units);
        let alone = short.map(|want| free_at(want.pool, want.units, wakes, (0, now))).fold(wakes, f64::max);
        let end = now + f64::from(node.stated);
        let behind = shared
            .clone()
            .map(|(pool, own, theirs)| free_at(pool, theirs, alone, (own, end)))
            .fold(alone, f64::max);
        if behind <= alone {
            return false;
        }
        let their_end = alone + f64::from(rival.stated);
        let wait = shared
            .map(|(pool, own, theirs)| free_at(pool, own, alone, (theirs, their_end)))
            .fold(alone, f64::max)
            - now;
        // The one that waits grows more urgent meanwhile.
        let lead = lead - wait * node.urgency.steps_per_tick / 2.0;
        lead > 0.0
            && (behind - alone + HOLD_UP * stage.world.catalog.typical_duration) * (1.1 + lead * lead / 2.0)
                > wait
    }

    #[inline]
    fn expected_end(&self, stage: &Stage, running: u32, now: f64) -> f64 {
        let stated = f64::from(stage.nodes[running as usize].stated);
        (self.times[running as usize][0] + stated).max(now + OVERRUN * stated)
    }

    /// When so many units of a pool should be free, if `extra` more are taken until `until`.
    fn free_at(&self, stage: &Stage, pool: PoolId, units: i32, (extra, until): (i32, f64), now: f64) -> f64 {
        let mut freed: SmallVec<[(f64, i32); 16]> = SmallVec::new();
        for &running in &self.running {
            let holdings = self.holdings[running as usize].clone();
            let taken = self.taken[holdings.start as usize..holdings.end as usize]
                .iter()
                .filter(|offer| offer.pool == pool);
            let given = stage.gifts[stage.nodes[running as usize].gifts.clone()]
                .iter()
                .filter(|gift| gift.what == Ok(pool));
            let held = taken.map(|offer| offer.taken).sum::<i32>()
                + given.map(|gift| gift.amount as i32).sum::<i32>();
            if held > 0 {
                freed.push((self.expected_end(stage, running, now), held));
            }
        }
        freed.push((until, extra));
        freed.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
        let (mut free, mut time) = (self.free[pool] - extra, now);
        for (at, more) in freed {
            if free < units {
                (free, time) = (free + more, at);
            }
        }
        time
    }
}
