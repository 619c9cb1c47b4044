//! The resource flow network (Artigues, Michelon and Reusser, 2003): a plan while it is being made.
//!
//! Each task takes its units from tasks that have ended, or from the initial supply, and gives them on when it ends.
//! Each such transfer is a precedence constraint, so no timing of the tasks can overload a resource. Chaining builds
//! a flow from a schedule; the annealing and the exchange sweep then change it by [`Transfer::exchange`].
//!
//! Invariant: each task receives just what it needs, and only from tasks that are before it in the list.

mod transfer;

use elbowroom_model::{ByTask, Choices, Duty, KindId, Plan, PoolId, Precedence, Problem, TaskId, ZoneId};
use elbowroom_network::{Network, reduce};
use rustc_hash::FxHashMap;

pub use self::transfer::{Commodity, Cut, Transfer, Transfers, gives, initial_supply, takes, user_of};

#[derive(Clone, Debug)]
pub struct ResourceFlow {
    pub choices: Choices,
    /// All tasks, each after those that it waits for or takes from.
    pub list: Vec<TaskId>,
    /// Where each task stands in the list.
    pub positions: ByTask<usize>,
    pub inflows: ByTask<Transfers>,
}

/// A flow's transfers by their givers, with what nobody takes, and without the zones' turns.
#[derive(Clone, Default)]
pub struct Outflows {
    pub initial: Cut,
    pub of: ByTask<Transfers>,
}

impl ResourceFlow {
    /// A flow that has no transfers yet.
    pub fn new(choices: Choices, list: Vec<TaskId>) -> Self {
        let inflows = choices.map(|_| Transfers::new());
        Self { positions: ByTask::positions_in(&list), inflows, choices, list }
    }

    /// In the order of their takers in the list.
    pub fn transfers(&self) -> impl Iterator<Item = &Transfer> + Clone {
        self.list.iter().flat_map(|&task| &self.inflows[task])
    }

    pub fn arcs<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = Precedence> + Clone {
        self.transfers().filter_map(|transfer| transfer.arc(problem))
    }

    /// Its temporal network; `None` if it misses a deadline or breaks a lag at stated durations.
    pub fn network<'a>(&self, problem: &'a Problem) -> Option<Network<'a>> {
        debug_assert!(self.keeps_invariant(problem));
        let mut arcs: Vec<_> = self.arcs(problem).collect();
        arcs.dedup();
        Network::new(problem, &self.choices, &arcs).ok()
    }

    fn keeps_invariant(&self, problem: &Problem) -> bool {
        let is_supplied = |task: TaskId| {
            let received = self.inflows[task].iter().filter(|transfer| !transfer.commodity.is_zone());
            let needed = takes(problem, task, &self.choices[task]).map(|(_, amount)| amount);
            received.map(|transfer| transfer.amount).sum::<i64>() == needed.sum::<i64>()
        };
        self.list.iter().copied().all(is_supplied)
            && self.arcs(problem).all(|arc| self.positions[arc.before] < self.positions[arc.after])
    }

    /// The position of a transfer's taker. What nobody takes goes after all.
    #[inline]
    pub fn destination(&self, transfer: &Transfer) -> usize {
        transfer.taker.map_or(usize::MAX, |taker| self.positions[taker])
    }

    /// Follows a change to this part of the list.
    pub fn update_positions(&mut self, changed: std::ops::Range<usize>) {
        for position in changed {
            self.positions[self.list[position]] = position;
        }
    }

    /// The same flow, with parallel transfers made one.
    pub fn merged(&self) -> Self {
        let mut merged = Self::new(self.choices.clone(), self.list.clone());
        for (task, inflows) in self.inflows.entries() {
            inflows.iter().for_each(|transfer| transfer.add_to(&mut merged.inflows[task]));
        }
        merged
    }

    pub fn find_outflows(&self, problem: &Problem, outflows: &mut Outflows) {
        let Outflows { initial, of } = outflows;
        *initial = initial_supply(problem).collect();
        if of.is_empty() {
            *of = problem.tasks.map(|_| Transfers::new());
        }
        for task in problem.tasks.ids() {
            of[task].clear();
            gives(problem, task, &self.choices).for_each(|given| given.add_to(&mut of[task]));
        }
        for &taken in self.inflows.iter().flatten().filter(|transfer| !transfer.commodity.is_zone()) {
            for change in [Transfer { taker: None, amount: -taken.amount, ..taken }, taken] {
                match taken.giver {
                    Some(giver) => change.add_to(&mut of[giver]),
                    None => change.add_to(initial),
                }
            }
        }
        initial.retain(|transfer| transfer.amount > 0);
        of.iter_mut().for_each(|transfers| transfers.retain(|transfer| transfer.amount > 0));
    }

    /// Makes each block of `users` that need one state of the zone wait for all of the block before, from position
    /// `first` on. `before_change` is told of each task whose inflows are about to change.
    pub fn order_zone(
        &mut self,
        problem: &Problem,
        (zone, users): (ZoneId, &[TaskId]),
        first: usize,
        mut before_change: impl FnMut(TaskId, &Transfers),
    ) {
        let takes_time = |&&task: &&TaskId| problem.mode(task, &self.choices).duration > 0;
        let with_state = |&task: &TaskId| (task, problem.tasks[task].state_in(zone));
        let mut visits: Vec<(TaskId, Option<KindId>)> =
            users.iter().filter(takes_time).map(with_state).collect();
        visits.sort_unstable_by_key(|&(task, _)| self.positions[task]);
        let (commodity, mut last_block): (_, &[_]) = (Commodity::Zone(zone), &[]);
        for block in visits.chunk_by(|one, next| one.1 == next.1) {
            for &(task, _) in block.iter().filter(|&&(task, _)| self.positions[task] >= first) {
                let turn = |&(giver, _): &(TaskId, _)| Transfer::single(commodity, Some(giver), task);
                let inflows = &mut self.inflows[task];
                let old_turns = inflows.iter().filter(|own| own.commodity == commodity).copied();
                if !old_turns.eq(last_block.iter().map(turn)) {
                    before_change(task, inflows);
                    inflows.retain(|own| own.commodity != commodity);
                    inflows.extend(last_block.iter().map(turn));
                }
            }
            last_block = block;
        }
    }

    pub fn into_plan(self, problem: &Problem) -> Plan {
        let (posted, roster) = (reduce(problem, self.arcs(problem).collect()), self.roster(problem));
        Plan::new(self.choices, posted, roster)
    }

    /// Follows each unit through the flow.
    pub fn roster(&self, problem: &Problem) -> Vec<Duty> {
        let mut roster: Vec<Duty> = Vec::new();
        let mut used = problem.pools.map(|_| 0);
        let mut given_back: FxHashMap<(PoolId, TaskId), Vec<usize>> = FxHashMap::default();
        for &Transfer { commodity, giver, taker, amount } in self.transfers() {
            let (Commodity::Pool(pool), Some(taker)) = (commodity, taker) else { continue };
            for _ in 0..amount {
                let known = giver.and_then(|giver| given_back.get_mut(&(pool, giver))?.pop());
                let row = known.unwrap_or_else(|| {
                    roster.push(Duty { pool, unit: used[pool], tasks: Vec::new() });
                    used[pool] += 1;
                    roster.len() - 1
                });
                roster[row].tasks.push(taker);
                given_back.entry((pool, problem.freed_by(taker))).or_default().push(row);
            }
        }
        roster.sort_by_key(|duty| (duty.pool, duty.unit));
        roster
    }
}
