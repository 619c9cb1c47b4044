//! Prices handovers by how hard they press on their takers, and finds trades that ease that.

use elbowroom_metrics::scenarios::Run;
use elbowroom_metrics::scenarios::lanes::{self, Rows};
use elbowroom_model::*;
use smallvec::SmallVec;

/// The most threads of one pool that a task considers trading with.
const MOST_PARTNERS: usize = 128;
/// With no more threads than this, every trade is priced.
const FEW_THREADS: usize = 16;

/// Units on their way from a task that the sweep has passed to one that it has not.
#[derive(Clone, Copy, Debug)]
pub struct Thread {
    pub giver: Option<TaskId>,
    /// `None` if nothing needs them again.
    pub taker: Option<TaskId>,
    pub amount: i64,
    pub gap: Time,
    pub cost: f32,
}

/// Prices a handover by how hard it presses on its taker.
pub struct Gauge<'s> {
    pub run: &'s Run,
    pub latest: &'s Rows,
    pub base: &'s Rows,
    pub mean_latest: &'s ByTask<f32>,
    pub mean_ends: &'s ByTask<f32>,
    pub stated_ends: &'s ByTask<Time>,
    pub stated_latest: &'s ByTask<Time>,
    pub reach: f32,
}

impl Gauge<'_> {
    pub fn cost(&self, giver: Option<TaskId>, taker: Option<TaskId>) -> f32 {
        let (Some(giver), Some(taker)) = (giver, taker) else { return 0.0 };
        lanes::added_pressure(
            &self.run.ends[giver.index()],
            &self.base[taker.index()],
            &self.latest[taker.index()],
            self.reach,
        )
    }

    fn meets_deadlines(&self, giver: Option<TaskId>, taker: Option<TaskId>) -> bool {
        giver.zip(taker).is_none_or(|(giver, taker)| self.stated_ends[giver] <= self.stated_latest[taker])
    }

    /// Whether, on average, the thread that is free sooner serves the later task.
    fn are_crossed(&self, one: &Thread, other: &Thread) -> bool {
        let free = |thread: &Thread| thread.giver.map_or(f32::MIN, |giver| self.mean_ends[giver]);
        let due = |thread: &Thread| thread.taker.map_or(f32::MAX, |taker| self.mean_latest[taker]);
        (free(one) < free(other)) != (due(one) < due(other))
    }

    /// Trades all of `threads[own]` with the cheapest others, if that gains.
    pub fn trade(&self, threads: &mut Vec<Thread>, own: usize) -> bool {
        let mine = threads[own];
        let is_thorough = threads.len() <= FEW_THREADS;
        let givers: SmallVec<[_; 8]> =
            threads.iter().filter(|own| own.taker == mine.taker).map(|own| own.giver).collect();
        let mut offers = SmallVec::<[_; 32]>::new();
        for (index, other) in threads.iter().enumerate().rev().take(MOST_PARTNERS) {
            let is_worth_pricing = other.taker != mine.taker
                && other.giver != mine.giver
                && (is_thorough || self.are_crossed(&mine, other))
                && self.meets_deadlines(other.giver, mine.taker)
                && self.meets_deadlines(mine.giver, other.taker);
            if !is_worth_pricing {
                continue;
            }
            // An arc costs the same whatever it carries, so only a thread that is used up saves anything.
            let saved = if other.amount <= mine.amount { other.cost } else { 0.0 };
            let theirs = self.cost(mine.giver, other.taker);
            if theirs - saved < mine.cost {
                let ours = self.cost(other.giver, mine.taker);
                let price = theirs - saved + if givers.contains(&other.giver) { 0.0 } else { ours };
                offers.extend((price < mine.cost).then_some((price, index, ours, theirs)));
            }
        }
        let each = |&(price, index, ..): &(f32, usize, f32, f32)| {
            price / threads[index].amount.min(mine.amount) as f32
        };
        offers.sort_unstable_by(|a, b| each(a).total_cmp(&each(b)).then(a.1.cmp(&b.1)));
        let (mut left, mut total, mut count) = (mine.amount, 0.0, 0);
        while let Some(&(price, index, ..)) = offers.get(count).filter(|_| left > 0) {
            let Thread { amount, cost, .. } = threads[index];
            total += price + if left < amount && amount <= mine.amount { cost } else { 0.0 };
            (left, count) = (left - amount, count + 1);
        }
        if left > 0 || total >= 0.999 * mine.cost {
            count = offers.iter().take(1).filter(|offer| offer.0 < -0.001 * mine.cost).count();
        }
        for &(_, index, ours, theirs) in &offers[..count] {
            let (other, amount) = (threads[index], threads[own].amount.min(threads[index].amount));
            threads[own].amount -= amount;
            threads[index].amount -= amount;
            join(threads, Thread { giver: other.giver, amount, cost: ours, ..mine });
            join(threads, Thread { giver: mine.giver, amount, cost: theirs, ..other });
        }
        threads.retain(|thread| thread.amount > 0);
        count > 0
    }
}

pub fn join(threads: &mut Vec<Thread>, added: Thread) {
    match threads.iter_mut().find(|thread| (thread.giver, thread.taker) == (added.giver, added.taker)) {
        Some(same) => same.amount += added.amount,
        None => threads.push(added),
    }
}
