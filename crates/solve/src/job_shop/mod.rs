//! Tabu search for job shops: problems in which each task needs at most one unit, of resources that have one each.
//!
//! - `translation` tells whether a problem is such a `shop`, and `bound` how short it could be at best.
//! - `graph` holds a solution and its longest paths, and `neighbourhood` lists the moves on it.
//! - `tabu` is one run of tabu search. `relinking` starts those runs between the members of an `elite` pool.
//!
//! Invariant: every schedule that it returns or offers is valid.

mod bound;
mod elite;
mod graph;
mod neighbourhood;
mod params;
mod relinking;
mod shop;
mod tabu;
#[cfg(test)]
mod tests;
mod translation;

use std::sync::OnceLock;
use std::time::Duration;

use elbowroom_model::{NEVER, Problem, Schedule, Time, check};

use self::params::PARAMS;
use self::relinking::{Exchange, Relinker};
use self::shop::{Shop, Solution};
use self::translation::Translation;
use crate::incumbent::Incumbent;
use crate::{Effort, SolveGoal, driver};

/// Shortens the incumbent's makespan.
pub struct ShopSearch<'a> {
    translation: Translation<'a>,
    incumbent: &'a Incumbent,
}

impl<'a> ShopSearch<'a> {
    /// Raises the incumbent's bound too. `None` for another goal, for a problem that is no job shop, and for one
    /// whose deadlines a shorter schedule could miss.
    pub fn new(problem: &'a Problem, incumbent: &'a Incumbent) -> Option<Self> {
        let makespan = incumbent.value() as Time;
        if incumbent.goal != SolveGoal::Makespan || problem.tasks.iter().any(|task| task.deadline < makespan)
        {
            return None;
        }
        let translation = Translation::new(problem, makespan)?;
        incumbent.raise_bound(bound::lower_bound(&translation.shop) as f64);
        Some(Self { translation, incumbent })
    }

    /// Searches until the time is up or, without a limit, for this share of the usual work.
    pub fn run(&self, share: f64, effort: &Effort) {
        self.run_for(share, effort.time_left(), effort);
    }

    /// Like [`Self::run`], but stops after that work even if time is left.
    pub fn run_steps(&self, share: f64, effort: &Effort) {
        self.run_for(share, None, effort);
    }

    fn run_for(&self, share: f64, time: Option<Duration>, effort: &Effort) {
        if self.incumbent.is_optimal() || effort.is_over() {
            return;
        }
        let (shop, count) = (&self.translation.shop, driver::searcher_count(effort));
        let iterations = match time {
            Some(left) => {
                (left.as_secs_f64() * PARAMS.work_per_second) as usize * count / iteration_work(shop)
            }
            None => fixed_iterations(shop, share),
        };
        let (order, chosen) = self.translation.order_and_assignments(&self.incumbent.best().1);
        let mut team = Relinker::team(shop, self, Some((&order, &chosen)), count, iterations, effort.seed);
        let run = if time.is_some() { driver::run } else { driver::run_steps };
        run(&mut team, iterations / PARAMS.iterations_per_step, effort);
    }
}

impl Exchange for ShopSearch<'_> {
    fn offer(&self, solution: &Solution) {
        let (problem, schedule) = (self.translation.problem, self.translation.schedule(solution));
        debug_assert!(
            solution.makespan as f64 > self.incumbent.value() || check::is_valid(problem, &schedule)
        );
        self.incumbent.offer(problem, schedule);
    }

    fn good_enough(&self) -> Time {
        self.incumbent.bound() as Time
    }

    fn is_settled(&self) -> bool {
        self.incumbent.is_optimal()
    }
}

/// Seeks any schedule that meets the deadlines of a job shop, with this share of the usual work.
pub fn meet_deadlines(problem: &Problem, share: f64, effort: &Effort) -> Option<Schedule> {
    // So far off that only the deadlines count.
    let translation = Translation::new(problem, NEVER)?;
    let (shop, first) = (&translation.shop, FirstInTime(OnceLock::new()));
    // The same searchers with or without a time limit, so that the first schedule does not depend on that.
    let (count, iterations) = (driver::searcher_count(&Effort::default()), fixed_iterations(shop, share));
    let mut team = Relinker::team(shop, &first, None, count, iterations, effort.seed);
    // The shop's makespan would mean nothing to a watcher.
    let unwatched = Effort { watcher: None, ..effort.clone() };
    driver::run_steps(&mut team, iterations / PARAMS.iterations_per_step, &unwatched);
    let schedule = translation.schedule(first.0.get()?);
    debug_assert!(check::is_valid(problem, &schedule));
    Some(schedule)
}

/// Keeps the first solution that misses no deadline.
struct FirstInTime(OnceLock<Solution>);

impl Exchange for FirstInTime {
    fn offer(&self, solution: &Solution) {
        if solution.makespan <= NEVER {
            self.0.get_or_init(|| solution.clone());
        }
    }

    fn good_enough(&self) -> Time {
        NEVER
    }

    fn is_settled(&self) -> bool {
        self.0.get().is_some()
    }
}

fn iteration_work(shop: &Shop) -> usize {
    PARAMS.iteration_work + shop.assignments.items().len()
}

fn fixed_iterations(shop: &Shop, share: f64) -> usize {
    let for_its_size = shop.operation_count().saturating_pow(2).saturating_mul(PARAMS.iterations_per_pair);
    ((PARAMS.work / iteration_work(shop)).min(for_its_size) as f64 * share) as usize
}
