//! Prices a transfer by how close it brings its taker to its latest start, and finds the exchanges that gain.

use elbowroom_metrics::scenarios::BatchTimes;
use elbowroom_metrics::scenarios::lanes::{self, ScenarioRows};
use elbowroom_model::{ByTask, Id, Problem, TaskId, Time};
use smallvec::SmallVec;

use super::params::PARAMS;
use crate::flow::Transfer;

#[derive(Clone, Copy)]
pub struct PricedTransfer {
    pub transfer: Transfer,
    cost: f32,
}

/// An exchange with the transfer at `index`.
#[derive(Clone, Copy)]
struct ExchangeOption {
    index: usize,
    /// What it adds to the cost, without what is saved on the transfer that is being replaced.
    price: f32,
    /// The costs of the two new transfers: to that one's taker, and to the other's.
    costs: [f32; 2],
}

/// Ends are those of the new flow for the tasks that the sweep has passed, and those of the old for the rest.
pub struct Pricing {
    pub times: BatchTimes,
    pub mean_ends: ByTask<f32>,
    /// Each task's start and end at stated durations.
    pub stated: ByTask<[Time; 2]>,
    /// For each task and scenario, the start that its own links allow.
    pub ready: ScenarioRows,
    /// For each task and scenario, the start past which some job suffers.
    pub latest: ScenarioRows,
    pub mean_latest: ByTask<f32>,
    pub stated_latest: ByTask<Time>,
    /// How far ahead of a latest start the cost begins.
    pub reach: f32,
}

impl Pricing {
    pub fn new(problem: &Problem, times: BatchTimes) -> Self {
        let (ready, latest) = (times.ends.clone(), times.ends.clone());
        let (mean_ends, stated) = (problem.tasks.map(|_| 0.0), problem.tasks.map(|_| [0; 2]));
        let (mean_latest, stated_latest) = (ByTask::new(), ByTask::new());
        Self { times, mean_ends, stated, ready, latest, mean_latest, stated_latest, reach: 0.0 }
    }

    fn cost(&self, giver: Option<TaskId>, taker: Option<TaskId>) -> f32 {
        let (Some(giver), Some(taker)) = (giver, taker) else { return 0.0 };
        let (ends, taker) = (&self.times.ends[giver.index()], taker.index());
        lanes::added_penalty(ends, &self.ready[taker], &self.latest[taker], self.reach)
    }

    pub fn priced(&self, transfer: Transfer) -> PricedTransfer {
        PricedTransfer { transfer, cost: self.cost(transfer.giver, transfer.taker) }
    }

    fn meets_deadlines(&self, giver: Option<TaskId>, taker: Option<TaskId>) -> bool {
        giver.zip(taker).is_none_or(|(giver, taker)| self.stated[giver][1] <= self.stated_latest[taker])
    }

    /// Whether, on average, the transfer that is free sooner serves the less urgent task.
    fn are_crossed(&self, one: &Transfer, other: &Transfer) -> bool {
        let free = |transfer: &Transfer| transfer.giver.map_or(f32::MIN, |giver| self.mean_ends[giver]);
        let due = |transfer: &Transfer| transfer.taker.map_or(f32::MAX, |taker| self.mean_latest[taker]);
        (free(one) < free(other)) != (due(one) < due(other))
    }

    /// Exchanges a task's transfers with others of the cut, for as long as that gains.
    pub fn improve_inflows(&self, cut: &mut Vec<PricedTransfer>, task: TaskId) {
        for own in cut.iter_mut().filter(|own| own.transfer.taker == Some(task)) {
            *own = self.priced(own.transfer);
        }
        for _ in 0..PARAMS.most_exchanges {
            if !(0..cut.len()).any(|own| cut[own].transfer.taker == Some(task) && self.replace(cut, own)) {
                break;
            }
        }
    }

    /// The exchanges for `mine` that may gain, the cheapest for each unit first.
    fn options(
        &self,
        cut: &[PricedTransfer],
        PricedTransfer { transfer: mine, cost }: PricedTransfer,
    ) -> SmallVec<[ExchangeOption; 32]> {
        let inflows = cut.iter().map(|own| own.transfer).filter(|own| own.taker == mine.taker);
        let givers: SmallVec<[_; 8]> = inflows.map(|own| own.giver).collect();
        let mut options = SmallVec::<[ExchangeOption; 32]>::new();
        for (index, PricedTransfer { transfer: other, cost: its_cost }) in
            cut.iter().enumerate().rev().take(PARAMS.most_partners)
        {
            let is_worth_pricing = other.taker != mine.taker
                && other.giver != mine.giver
                && (cut.len() <= PARAMS.few_partners || self.are_crossed(&mine, other))
                && self.meets_deadlines(other.giver, mine.taker)
                && self.meets_deadlines(mine.giver, other.taker);
            if !is_worth_pricing {
                continue;
            }
            // An arc costs the same whatever it carries, so only a transfer that is used up saves anything.
            let saved = if other.amount <= mine.amount { *its_cost } else { 0.0 };
            let theirs = self.cost(mine.giver, other.taker);
            if theirs - saved < cost {
                let ours = self.cost(other.giver, mine.taker);
                let price = theirs - saved + if givers.contains(&other.giver) { 0.0 } else { ours };
                if price < cost {
                    options.push(ExchangeOption { index, price, costs: [ours, theirs] });
                }
            }
        }
        let each = |option: &ExchangeOption| {
            option.price / cut[option.index].transfer.amount.min(mine.amount) as f32
        };
        options.sort_unstable_by(|a, b| each(a).total_cmp(&each(b)).then(a.index.cmp(&b.index)));
        options
    }

    /// Exchanges all of `cut[own]` with the cheapest others if that gains, or else a part if that does.
    fn replace(&self, cut: &mut Vec<PricedTransfer>, own: usize) -> bool {
        let (mine, options) = (cut[own], self.options(cut, cut[own]));
        let (mut left, mut total, mut count) = (mine.transfer.amount, 0.0, 0);
        while let Some(option) = options.get(count).filter(|_| left > 0) {
            let PricedTransfer { transfer: Transfer { amount, .. }, cost } = cut[option.index];
            // Its price took it to be used up.
            let is_partly_left = left < amount && amount <= mine.transfer.amount;
            total += option.price + if is_partly_left { cost } else { 0.0 };
            (left, count) = (left - amount, count + 1);
        }
        if left > 0 || total >= (1.0 - PARAMS.least_saving) * mine.cost {
            let gains = |best: &ExchangeOption| best.price < -PARAMS.least_saving * mine.cost;
            count = usize::from(options.first().is_some_and(gains));
        }
        for &ExchangeOption { index, costs: [ours, theirs], .. } in &options[..count] {
            let changes = cut[index].transfer.exchange(cut[own].transfer);
            for (transfer, cost) in changes.into_iter().zip([0.0, ours, 0.0, theirs]) {
                match cut.iter_mut().find(|known| known.transfer.is_parallel_to(&transfer)) {
                    Some(known) => known.transfer.amount += transfer.amount,
                    None => cut.push(PricedTransfer { transfer, cost }),
                }
            }
        }
        cut.retain(|own| own.transfer.amount > 0);
        count > 0
    }
}
