//! A plan while it is being searched for: a flow of units from task to task.

use elbowroom_model::*;
use elbowroom_network::{Network, reduce};
use rustc_hash::FxHashMap;

use crate::ledger::{Handover, Line};

#[derive(Debug, Default)]
pub struct Draft {
    pub choices: Choices,
    /// All tasks, each after those that it waits for or takes from.
    pub list: Vec<TaskId>,
    /// In the order of their takers in the list.
    pub handovers: Vec<Handover>,
}

impl Clone for Draft {
    fn clone(&self) -> Self {
        Self { choices: self.choices.clone(), list: self.list.clone(), handovers: self.handovers.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.choices.clone_from(&source.choices);
        self.list.clone_from(&source.list);
        self.handovers.clone_from(&source.handovers);
    }
}

impl Draft {
    pub fn arcs(&self) -> impl Iterator<Item = Precedence> + Clone {
        self.handovers.iter().filter_map(Handover::arc)
    }

    /// Its temporal network, if that is consistent.
    pub fn network<'a>(&self, problem: &'a Problem) -> Option<Network<'a>> {
        let mut arcs: Vec<_> = self.arcs().collect();
        arcs.dedup();
        Network::new(problem, &self.choices, &arcs).ok()
    }

    pub fn into_plan(self, problem: &Problem) -> Plan {
        Plan {
            posted: reduce(problem, self.arcs().collect()),
            roster: self.roster(problem),
            choices: self.choices,
            baseline: None,
        }
    }

    /// Follows each unit through the flow.
    pub fn roster(&self, problem: &Problem) -> Vec<Duty> {
        let mut roster: Vec<Duty> = Vec::new();
        let mut used = problem.pools.map(|_| 0);
        let mut given_back: FxHashMap<(PoolId, TaskId), Vec<usize>> = FxHashMap::default();
        for handover in &self.handovers {
            let Line::Pool(pool) = handover.line else { continue };
            for _ in 0..handover.lot.amount {
                let known = handover.lot.giver.and_then(|giver| given_back.get_mut(&(pool, giver))?.pop());
                let row = known.unwrap_or_else(|| {
                    roster.push(Duty { pool, unit: used[pool], tasks: Vec::new() });
                    used[pool] += 1;
                    roster.len() - 1
                });
                roster[row].tasks.push(handover.taker);
                given_back.entry((pool, problem.freed_by(handover.taker))).or_default().push(row);
            }
        }
        roster.sort_by_key(|duty| (duty.pool, duty.unit));
        roster
    }
}
