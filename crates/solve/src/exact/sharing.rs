//! What tasks compete for, as rules: pools, stock, budgets, people, setups and zones.

use elbowroom_model::{Changeover, Id, KindId, Need, Pairing, Task, TaskId};
use elbowroom_network::{Distances, Network};
use pumpkin_core::predicates::Predicate;

use super::encode::CpModel;
use super::propagator::{MOST_VALUE, Sum, Term};
use super::timetable::{TimetablePropagator, VariableClaim};
use crate::proof::{PoolSet, supplies};

/// The most pairs of tasks that get a variable for their order. These only speed the search up.
const MOST_PAIRS: usize = 20_000;

/// A task that may take its turn on a unit with setups, or in a zone.
#[derive(Clone, Copy)]
struct Occupant {
    task: TaskId,
    kind: Option<KindId>,
    is_taken: Predicate,
}

fn amount<I: PartialEq>(entries: &[(I, i64)], of: I) -> i64 {
    entries.iter().filter(|entry| entry.0 == of).map(|entry| entry.1).sum()
}

impl CpModel<'_> {
    fn claim(&self, task: TaskId, units: Term) -> VariableClaim {
        VariableClaim {
            start: self.tasks[task].run.start,
            end: self.tasks[self.problem.freed_by(task)].run.end,
            units,
        }
    }

    fn add_load(&mut self, mut claims: Vec<VariableClaim>, capacity: i64) {
        // The rule would see a mode that never fits only beside other claims, which is later than Pumpkin allows.
        claims.iter().for_each(|claim| self.require([claim.units.at_most(capacity)]));
        let most = |claim: &VariableClaim| {
            claim.units.offset + claim.units.variable.map_or(0, |id| self.solver.upper_bound(&id).into())
        };
        claims.retain(|claim| most(claim) > 0);
        claims.sort_by_key(|claim| -most(claim));
        if claims.iter().map(most).sum::<i64>() > capacity {
            self.add_rule(TimetablePropagator::new(claims, capacity));
        }
    }

    /// A hold of no length is in no load, so it gets one of its own: at its start, beside the claims across that
    /// moment.
    fn add_instant_load(&mut self, hold: TaskId, claims: &[(TaskId, VariableClaim)], capacity: i64) {
        if claims.iter().all(|&(task, _)| task != hold) {
            return;
        }
        let problem = self.problem;
        let shifted = |&(task, claim): &(TaskId, VariableClaim)| {
            if task == hold {
                VariableClaim { end: claim.start.plus(1), ..claim }
            } else if problem.has_begun(task) && !problem.has_begun(hold) {
                claim
            } else {
                VariableClaim { start: claim.start.plus(1), ..claim }
            }
        };
        self.add_load(claims.iter().map(shifted).collect(), capacity);
    }

    pub(super) fn add_supplies(&mut self, network: &Network) -> Option<()> {
        let (problem, supplies) = (self.problem, supplies(self.problem));
        let mut claims = problem.pools.map(|_| Vec::new());
        for (id, task) in problem.tasks.entries() {
            let needs = task.modes.iter().flat_map(|mode| &mode.needs).filter(|need| need.sources.len() == 1);
            let mut pools: Vec<_> = needs.map(|need| need.sources[0].pool).collect();
            pools.sort_unstable();
            pools.dedup();
            for pool in pools {
                let is_sole = |need: &&Need| matches!(&need.sources[..], [source] if source.pool == pool);
                let units = self.by_mode(id, |mode| {
                    mode.needs.iter().filter(is_sole).map(|need| i64::from(need.units)).sum()
                })?;
                claims[pool].push((id, self.claim(id, units)));
            }
            for draw in &self.tasks[id].draws {
                let sources = &task.modes[draw.mode].needs[draw.need as usize].sources;
                if sources.len() > 1 {
                    claims[sources[draw.source as usize].pool].push((id, self.claim(id, draw.units)));
                }
            }
        }
        let instant_holds = problem.holds_that_may_be_instant();
        for (pool, claims) in problem.pools.iter().zip(claims.into_vec()) {
            for &hold in &instant_holds {
                self.add_instant_load(hold, &claims, pool.capacity.into());
            }
            self.add_load(claims.into_iter().map(|(_, claim)| claim).collect(), pool.capacity.into());
        }
        // These follow from the pools' own, but prune before any source is chosen.
        for supply in supplies.iter().filter(|supply| supply.pools.len() > 1) {
            let mut claims = Vec::new();
            for task in problem.tasks.ids() {
                let units = self.by_mode(task, |mode| supply.demand(mode))?;
                claims.push(self.claim(task, units));
            }
            self.add_load(claims, supply.capacity(problem));
        }
        self.add_rivals(&supplies, network)?;
        self.add_goods()?;
        problem.pairings.iter().try_for_each(|pairing| self.add_pairing(pairing))
    }

    /// Gives an order to each two tasks that cannot run together.
    fn add_rivals(&mut self, supplies: &[PoolSet], network: &Network) -> Option<()> {
        let (problem, distances) = (self.problem, Distances::new(network));
        let shares = |task: &Task| -> Vec<i64> {
            let least =
                |supply: &PoolSet| task.modes.iter().map(|mode| supply.demand(mode)).min().unwrap_or(0);
            supplies.iter().map(least).collect()
        };
        let capacities: Vec<_> = supplies.iter().map(|supply| supply.capacity(problem)).collect();
        let shares = problem.tasks.map(shares);
        let may_overlap =
            |one: TaskId, other| distances.most(network, other, one) > -network.clocks()[one].duration;
        let pairs =
            problem.work().flat_map(|one| problem.work().take(one.index()).map(move |other| (one, other)));
        let rivals = pairs.filter(|&(one, other)| {
            (0..supplies.len()).any(|at| shares[one][at] + shares[other][at] > capacities[at])
                && network.clocks()[one].duration.min(network.clocks()[other].duration) > 0
                && may_overlap(one, other)
                && may_overlap(other, one)
        });
        for (one, other) in rivals.take(MOST_PAIRS) {
            let (is_first, [one, other]) = (self.switch()?, [one, other].map(|task| self.tasks[task].run));
            self.keep_apart(one.end, other.start, 0, is_first);
            self.keep_apart(other.end, one.start, 0, !is_first);
        }
        Some(())
    }

    fn add_goods(&mut self) -> Option<()> {
        let problem = self.problem;
        for (id, budget) in problem.budgets.entries() {
            let spent = |task| Some((1, self.by_mode(task, |mode| amount(&mode.spends, id))?));
            let mut sum: Vec<_> = problem.tasks.ids().map(spent).collect::<Option<_>>()?;
            sum.push((-1, Term::constant(budget.limit)));
            self.add_rule(Sum(sum));
        }
        // A stock is a pool of all the parts that there can ever be. Those not yet made are in use.
        let (first, last) = (Term::constant(-MOST_VALUE), Term::constant(MOST_VALUE));
        for (id, stock) in problem.stocks.entries() {
            let (mut claims, mut capacity) = (Vec::new(), stock.initial);
            for task in problem.tasks.ids() {
                let run = self.tasks[task].run;
                let most = problem.tasks[task].modes.iter().map(|mode| amount(&mode.adds, id)).max()?;
                let taken = self.by_mode(task, |mode| amount(&mode.takes, id))?;
                let unmade = self.by_mode(task, |mode| most - amount(&mode.adds, id))?;
                claims.push(VariableClaim { start: run.start, end: last, units: taken });
                claims.push(VariableClaim { start: first, end: run.end, units: Term::constant(most) });
                claims.push(VariableClaim { start: run.end, end: last, units: unmade });
                capacity += most;
            }
            self.add_load(claims, capacity);
        }
        Some(())
    }

    fn add_pairing(&mut self, &Pairing { tasks: [one, other], same }: &Pairing) -> Option<()> {
        let mut shared = Vec::new();
        for (first, uses_first) in self.sources(one) {
            for (second, uses_second) in self.sources(other) {
                if first.person.is_some() && first.person == second.person {
                    shared.push([uses_first, uses_second]);
                }
            }
        }
        if !same {
            shared.into_iter().for_each(|uses| self.require(uses.map(|fact| !fact)));
            return Some(());
        }
        let ways: Vec<_> = shared.into_iter().map(|uses| self.all_of(uses)).collect::<Option<_>>()?;
        self.require(ways);
        Some(())
    }

    /// A fact that can only hold if all of these do.
    fn all_of(&mut self, facts: [Predicate; 2]) -> Option<Predicate> {
        let all = self.switch()?;
        facts.into_iter().for_each(|fact| self.require([!all, fact]));
        Some(all)
    }

    pub(super) fn add_turns(&mut self) -> Option<()> {
        let problem = self.problem;
        let (mut on_units, mut in_zones) =
            (problem.pools.map(|_| Vec::new()), problem.zones.map(|_| Vec::new()));
        for (id, task) in problem.tasks.entries() {
            for (source, is_taken) in self.sources(id) {
                on_units[source.pool].push(Occupant { task: id, kind: task.kind, is_taken });
            }
            let is_taken = self.tasks[id].run.length.at_least(1);
            for &(zone, state) in &task.states {
                in_zones[zone].push(Occupant { task: id, kind: Some(state), is_taken });
            }
        }
        for (pool, turns) in problem.pools.iter().zip(on_units.iter()) {
            pool.setup.iter().try_for_each(|setup| self.take_turns(turns, setup, false))?;
        }
        let mut zones = problem.zones.iter().zip(in_zones.iter());
        zones.try_for_each(|(zone, turns)| self.take_turns(turns, &zone.change, true))
    }

    fn take_turns(&mut self, turns: &[Occupant], change: &Changeover, kinds_overlap: bool) -> Option<()> {
        let are_rivals =
            |a: &Occupant, b: &Occupant| a.task != b.task && !(kinds_overlap && a.kind == b.kind);
        let mut precedes = Vec::new();
        for one in turns {
            let order = |other| {
                if are_rivals(one, other) { self.switch() } else { Some(Predicate::trivially_false()) }
            };
            precedes.push(turns.iter().map(order).collect::<Option<Vec<_>>>()?);
        }
        for (a, one) in turns.iter().enumerate() {
            for (b, other) in turns.iter().enumerate().filter(|(_, other)| are_rivals(one, other)) {
                self.require([!precedes[a][b], one.is_taken]);
                self.require([!precedes[a][b], other.is_taken]);
                if a < b {
                    self.require([!one.is_taken, !other.is_taken, precedes[a][b], precedes[b][a]]);
                }
                // A change is due only between neighbours, and a third kind in between may be a short cut.
                let thirds = (0..turns.len()).filter(|&c| ![one.kind, other.kind].contains(&turns[c].kind));
                let to_third = thirds.clone().map(|c| change.between(one.kind, turns[c].kind)).min();
                let from_third = thirds.clone().map(|c| change.between(turns[c].kind, other.kind)).min();
                let direct = change.between(one.kind, other.kind);
                let least = to_third.zip(from_third).map_or(direct, |(to, from)| direct.min(to + from));
                let (end, start) =
                    (self.claim(one.task, Term::constant(1)).end, self.tasks[other.task].run.start);
                self.keep_apart(end, start, least, precedes[a][b]);
                if least < direct {
                    let waits = self.switch()?;
                    self.keep_apart(end, start, direct, waits);
                    let between = thirds.map(|c| self.all_of([precedes[a][c], precedes[c][b]]));
                    let between: Vec<_> = between.collect::<Option<_>>()?;
                    self.require(between.into_iter().chain([!precedes[a][b], waits]));
                }
            }
        }
        Some(())
    }
}
