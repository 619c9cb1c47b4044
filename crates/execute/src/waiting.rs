//! Inserted idle time (Kanet and Sridharan, 2000): when a task that fits had better wait for a more urgent one.
//!
//! It looks at equipment alone, and goes by stated durations. Its parameters were set on generated depots; halving or
//! doubling any one of them changes little.
//!
//! Invariant: a task waits only while other work is under way, so waiting cannot deadlock.

use elbowroom_model::{PoolId, tuning};
use smallvec::SmallVec;

use crate::instance::Trigger;
use crate::{ActivityId, Executor, Phase};

/// A task that should have ended is expected to take this share of its duration more.
pub const OVERRUN: f64 = 0.12;

/// So much slack, in typical durations, counts as one step of rank.
pub(crate) const RANK_STEP: f64 = 0.9;

tuning! {
    struct WaitingParams {
        /// A task waits only for one that is this many steps of rank more urgent.
        least_lead: f64 = 0.3,
        /// Being held up at all costs a task this many typical durations, beyond the time that it loses.
        hold_up: f64 = 0.14,
        /// So many of the next arrivals are looked at.
        arrivals: usize = 8,
        /// The one that waits grows more urgent meanwhile. This share of that is taken off the other's lead.
        catching_up: f64 = 0.5,
        /// The other's lost time weighs the first times as much, and the second more for the square of its lead.
        lead_weights: [f64; 2] = [1.1, 0.5],
    }
}

impl Executor<'_> {
    /// Whether an activity would hold up a more urgent one, which is queued or about to be enabled, by more than
    /// waiting for it would cost. `rank` gives an activity's rank at a time.
    #[inline]
    pub fn had_better_wait(&self, id: ActivityId, rank: impl Fn(ActivityId, f64) -> f64) -> bool {
        let (instance, now) = (self.instance, self.now);
        // With no work to end, waiting might be for ever.
        if self.demand(id).fixed.is_empty() || self.working.is_empty() || self.phase(id) != Phase::Enabled {
            return false;
        }
        let (own_rank, end) = (rank(id, now), now + self.demand(id).stated);
        let yields_to = |other: ActivityId, enabled: f64| {
            enabled < end && instance.activities[other].is_work() && self.would_block(id, other) && {
                let lead = own_rank - rank(other, enabled);
                lead >= PARAMS.least_lead && self.outweighs(other, id, lead, enabled)
            }
        };
        let ahead = self.queued().take_while(|&other| other != id);
        let mut queued = ahead.filter(|&other| self.phase(other) == Phase::Enabled);
        let follows = |&running: &ActivityId| {
            let successors = instance.edges(running, Trigger::End).iter().map(|edge| edge.to);
            let mut next = successors.filter(|&next| self.progress[next].waits == 1);
            next.any(|next| yields_to(next, self.expected_end(running).max(self.ready_at(next))))
        };
        let arrives = |&source: &ActivityId| {
            let enabled = instance.activities[source].not_before;
            let mut members = instance.edges(source, Trigger::Enabled).iter();
            yields_to(source, enabled) || members.any(|edge| yields_to(edge.to, enabled))
        };
        let arrivals = instance.sources[self.next_source..].iter().take(PARAMS.arrivals);
        queued.any(|other| yields_to(other, now))
            || self.working.iter().any(follows)
            || arrivals.take_while(|&&source| instance.activities[source].not_before < end).any(arrives)
    }

    /// The pools of which a rival would lack units if an activity started, each with the units that the two need.
    #[inline]
    fn contested(&self, id: ActivityId, rival: ActivityId) -> impl Iterator<Item = (PoolId, i32, i32)> {
        let theirs = &self.demand(rival).fixed;
        self.demand(id).fixed.iter().filter_map(move |&(pool, own)| {
            let &(_, wanted) = theirs.iter().find(|&&(other, _)| other == pool)?;
            (self.equipment.free[pool] - own < wanted).then_some((pool, own, wanted))
        })
    }

    #[inline]
    fn would_block(&self, id: ActivityId, rival: ActivityId) -> bool {
        self.contested(id, rival).next().is_some()
    }

    fn outweighs(&self, rival: ActivityId, id: ActivityId, lead: f64, enabled: f64) -> bool {
        let (now, typical) = (self.now, self.instance.shop.typical_duration);
        let lacking =
            self.demand(rival).fixed.iter().filter(|&&(pool, units)| self.equipment.free[pool] < units);
        let alone = lacking.map(|&(pool, units)| self.free_at(pool, units, (0, now))).fold(enabled, f64::max);
        let end = now + self.demand(id).stated;
        let theirs_free_at = |(pool, own, theirs)| self.free_at(pool, theirs, (own, end));
        let behind = self.contested(id, rival).map(theirs_free_at).fold(alone, f64::max);
        if behind <= alone {
            return false;
        }
        let their_end = alone + self.demand(rival).stated;
        let own_free_at = |(pool, own, theirs)| self.free_at(pool, own, (theirs, their_end));
        let wait = self.contested(id, rival).map(own_free_at).fold(alone, f64::max) - now;
        let (lead, [base, growth]) =
            (lead - wait / (RANK_STEP * typical) * PARAMS.catching_up, PARAMS.lead_weights);
        lead > 0.0 && (behind - alone + PARAMS.hold_up * typical) * (base + lead * lead * growth) > wait
    }

    #[inline]
    fn expected_end(&self, running: ActivityId) -> f64 {
        let stated = self.demand(running).stated;
        (self.progress[running].start + stated).max(self.now + OVERRUN * stated)
    }

    /// When so many units of a pool should be free, if `extra` more are taken until `until`.
    fn free_at(&self, pool: PoolId, units: i32, (extra, until): (i32, f64)) -> f64 {
        let mut freed: SmallVec<[(f64, i32); 16]> = SmallVec::new();
        for &running in &self.working {
            let held = self.demand(running).fixed.iter().find(|&&(other, _)| other == pool);
            freed.extend(held.map(|&(_, units)| (self.expected_end(running), units)));
        }
        freed.push((until, extra));
        freed.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
        let (mut free, mut time) = (self.equipment.free[pool] - extra, self.now);
        for (at, more) in freed {
            if free < units {
                (free, time) = (free + more, at);
            }
        }
        time
    }
}
