//! Tabu search with path relinking (Peng, Lü and Cheng, 2015).
//!
//! The first runs of tabu search start from a given solution and from random ones, and their results fill an elite
//! pool. Each later run starts between two members: the operations are ordered by a weighted mean of their starts in
//! the two. That keeps every order on which both agree, so it closes no cycle. The searchers pool their results after
//! each round.
//!
//! Invariant: after a round, all searchers have the same pool.

use elbowroom_model::{Random, Stream, Time};
use rand::RngExt;

use super::elite::ElitePool;
use super::params::PARAMS;
use super::shop::{Operation, Shop, Solution};
use super::tabu::TabuSearch;
use crate::driver::Searcher;

/// The fewest members between which a run can start.
const PARENTS: usize = 2;

/// How the search meets the other methods that work on the problem.
pub trait Exchange: Sync {
    fn offer(&self, solution: &Solution);
    /// The search ends at a solution that is no longer.
    fn good_enough(&self) -> Time;
    /// Whether any method has found such a solution.
    fn is_settled(&self) -> bool;
}

pub struct Relinker<'a> {
    shop: &'a Shop,
    exchange: &'a dyn Exchange,
    tabu: TabuSearch<'a>,
    random: Random,
    pool: ElitePool,
    /// The results of this round, which the other searchers do not have yet.
    fresh: Vec<Solution>,
    pool_size: usize,
    /// The iterations without a new best after which a run ends.
    patience: usize,
    /// The spread of the pool when it was first full.
    first_spread: Option<usize>,
    /// The shortest makespan that it has offered.
    offered: Time,
    good_enough: Time,
}

impl<'a> Relinker<'a> {
    /// Searchers for about so many iterations in all. The first goes on from any order and assignments that are given.
    pub fn team(
        shop: &'a Shop,
        exchange: &'a dyn Exchange,
        start: Option<(&[Operation], &[usize])>,
        count: usize,
        iterations: usize,
        seed: u64,
    ) -> Vec<Self> {
        let per_operation = iterations as f64 / shop.operation_count() as f64;
        let pool_size =
            ((per_operation.sqrt() * PARAMS.pool_size) as usize).clamp(PARENTS, PARAMS.most_members);
        let patience = (iterations / (pool_size * PARAMS.patience_divisor)).max(PARAMS.least_patience);
        let searcher = |number: usize| {
            let mut searcher = Self {
                shop,
                exchange,
                tabu: TabuSearch::new(shop),
                random: Stream::TabuSearch.random(seed, number),
                pool: ElitePool::default(),
                fresh: Vec::new(),
                pool_size,
                patience,
                first_spread: None,
                offered: Time::MAX,
                good_enough: exchange.good_enough(),
            };
            match start {
                Some((order, chosen)) if number == 0 => searcher.tabu.restart(order, chosen),
                _ => searcher.start_at_random(),
            }
            searcher
        };
        let mut team: Vec<_> = (0..count).map(searcher).collect();
        // The driver would not run a team whose first solution is good enough, so that is offered here.
        Self::synchronise(&mut team, 0.0);
        team
    }

    /// Takes the operations by their heads, blurred, and gives each the machine on which it would end first.
    fn start_at_random(&mut self) {
        let shop = self.shop;
        let mut keys = vec![0; shop.operation_count()];
        for &operation in &shop.order {
            let ready = shop.ready_time(operation, |before| keys[before]);
            keys[operation] = ready + self.random.random_range(0..=2 * shop.shortest_duration(operation));
        }
        let order = shop.order_by(|operation| keys[operation]);
        let (mut ends, mut chosen) = (keys, vec![0; order.len()]);
        let mut free = vec![0; shop.machine_count];
        for &operation in &order {
            let ready = shop.ready_time(operation, |before| ends[before]);
            let options = shop.assignments[operation].iter().enumerate().map(|(index, assignment)| {
                let end = assignment.machine.map_or(ready, |machine| ready.max(free[machine]))
                    + assignment.duration;
                (end, index)
            });
            (ends[operation], chosen[operation]) = options.min().expect("an operation has an assignment");
            if let Some(machine) = shop.assignments[operation][chosen[operation]].machine {
                free[machine] = ends[operation];
            }
        }
        self.tabu.restart(&order, &chosen);
    }

    fn start_between_members(&mut self) {
        let Self { pool: ElitePool { members }, random, .. } = self;
        let first = random.random_range(0..members.len());
        let second = (first + random.random_range(1..members.len())) % members.len();
        let (one, other) = (&members[first], &members[second]);
        let weight = random.random_range(PARAMS.least_weight..=PARAMS.whole_weight - PARAMS.least_weight);
        let order = self.shop.order_by(|operation| {
            weight * one.starts[operation] + (PARAMS.whole_weight - weight) * other.starts[operation]
        });
        let inherit = |(&of_one, &of_other): (&usize, &usize)| {
            if of_one == of_other || random.random_range(0..PARAMS.whole_weight) < weight {
                of_one
            } else {
                of_other
            }
        };
        let chosen: Vec<_> = one.chosen.iter().zip(&other.chosen).map(inherit).collect();
        self.tabu.restart(&order, &chosen);
    }

    fn admit(&mut self, solution: Solution, progress: f64) {
        let spacing = self.first_spread.unwrap_or(0) as f64 * PARAMS.spacing * (1.0 - progress);
        let size =
            ((self.pool_size as f64 * (1.0 - PARAMS.shrinkage * progress)).round() as usize).max(PARENTS);
        self.pool.add(solution, size, spacing as usize);
        if self.first_spread.is_none() && self.pool.members.len() >= size {
            self.first_spread = Some(self.pool.spread());
        }
    }

    fn best(&self) -> &Solution {
        self.pool
            .members
            .first()
            .filter(|first| first.makespan <= self.tabu.best.makespan)
            .unwrap_or(&self.tabu.best)
    }
}

impl Searcher for Relinker<'_> {
    fn stage(&self) -> &'static str {
        "makespan"
    }

    fn step(&mut self, progress: f64) {
        if self.tabu.idle >= self.patience {
            self.fresh.push(self.tabu.best.clone());
            self.admit(self.tabu.best.clone(), progress);
            if self.first_spread.is_none() {
                self.start_at_random();
            } else {
                self.start_between_members();
            }
        }
        for _ in 0..PARAMS.iterations_per_step {
            self.tabu.iterate(&mut self.random);
        }
    }

    fn synchronise(searchers: &mut [Self], progress: f64) -> Option<f64> {
        let (first, others) = searchers.split_first_mut()?;
        first.fresh.clear();
        for solution in others.iter_mut().flat_map(|other| other.fresh.drain(..)) {
            first.admit(solution, progress);
        }
        let best = others
            .iter()
            .map(Self::best)
            .fold(first.best(), |best, one| if one.makespan < best.makespan { one } else { best });
        let makespan = best.makespan;
        if makespan < first.offered {
            first.exchange.offer(best);
            first.offered = makespan;
        }
        first.good_enough = first.exchange.good_enough();
        for other in others {
            other.pool.clone_from(&first.pool);
            (other.first_spread, other.good_enough) = (first.first_spread, first.good_enough);
        }
        Some(makespan as f64)
    }

    fn is_finished(&self) -> bool {
        self.tabu.best.makespan <= self.good_enough || self.exchange.is_settled()
    }
}
