//! Finds the best fixed-time schedule: the genetic search and the exact solver improve on each other's.
//! On a job shop, tabu search takes the place of the genetic search.
//!
//! Both work on one [`Incumbent`]. The exact solver also raises its bound, and all stops when the two meet.
//!
//! Invariant: a schedule is called optimal only if its value meets a proved bound.

use elbowroom_model::{NoPlan, Problem, Schedule, check, tuning};

use crate::exact::{Exact, ExactOutcome};
use crate::feasible::{self, find_schedule, find_within};
use crate::genetic::GeneticSearch;
use crate::incumbent::Incumbent;
use crate::job_shop::ShopSearch;
use crate::proof::{lower_bound, screen, without_shifts};
use crate::serial_sgs::SerialSgs;
use crate::shifts::{Hint, ShiftSearch};
use crate::{ActivityList, Effort, SolveGoal, cost_descent};

tuning! {
    /// Placements and conflicts are for a search without a time limit. Time is a share of what is left of one.
    struct SolveParams {
        /// The genetic search's task placements.
        placements: usize = 20_000_000,
        /// The most for each pair of tasks, since a small problem has few orders.
        placements_per_pair: usize = 5_000,
        /// A first, short run has one in so many of them.
        first_run_divisor: usize = 100,
        /// But no more than so many for each task.
        first_run_per_task: usize = 1_000,
        /// The time for that run.
        first_run_time: f64 = 0.2,
        /// The exact solver's conflicts.
        conflicts: usize = 8_000,
        /// Past this many tasks they fall in proportion, since each takes longer.
        most_at_full_conflicts: f64 = 60.0,
        /// Before the genetic search's main run, it has one in so many of them.
        first_proof_divisor: usize = 8,
        /// The exact solver does not finish a plain problem that has more tasks than this.
        most_always_provable: usize = 40,
        /// A long time limit raises that, by so many tasks for each second.
        provable_tasks_per_second: f64 = 10.0,
        /// Its time then.
        unprovable_time: f64 = 0.15,
        /// Its time where there is one thread.
        one_thread_time: f64 = 0.6,
        /// The conflicts between two looks at the incumbent.
        conflicts_per_look: usize = 64,
        /// The conflicts for refuting one low value, at first.
        probe_conflicts: usize = 40,
        /// That grows by one for every so many conflicts met.
        probe_growth: usize = 64,
        /// Low values are probed again once the conflicts have grown by this factor, and by this number.
        probe_interval: [usize; 2] = [4, 2_048],
        /// With rates, the time for all but the last descent on costs.
time_before_descent: f64 = 0.7,
/// On shifts, the conflicts for a bound.
        bound_conflicts: usize = 512,
        /// On shifts, the problem without handovers is solved too, up to so many tasks.
        most_without_handovers: usize = 2_000,
        /// Its share of the effort.
        without_handovers_share: f64 = 0.25,
        /// A large one is improved only if its first schedule is within this factor of the best.
        close_enough: f64 = 1.1,
    }
}

#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    pub goal: SolveGoal,
}

#[derive(Clone, Debug)]
pub struct Solved {
    pub schedule: Schedule,
    /// Whether no schedule can be better.
    pub optimal: bool,
    /// No schedule has a lower [`SolveGoal::value`].
    pub lower_bound: f64,
}

/// Searches for the best schedule.
///
/// # Errors
///
/// If none is found.
pub fn solve(problem: &Problem, options: &SolveOptions, effort: &Effort) -> Result<Solved, NoPlan> {
    Ok(improve(problem, options.goal, find_schedule(problem, effort)?, 1.0, effort))
}

/// Without a time limit, `share` scales the work.
pub(crate) fn improve(
    problem: &Problem,
    goal: SolveGoal,
    start: Schedule,
    share: f64,
    effort: &Effort,
) -> Solved {
    if problem.has_shifts() {
        return improve_on_shifts(problem, goal, start, share, effort);
    }
    let incumbent = Incumbent::new(goal, problem, start, lower_bound(problem, goal));
    if incumbent.is_optimal() {
        return Solved::of(&incumbent);
    }
    let (is_priced, whole_effort) = (goal == SolveGoal::Cost && problem.prices.is_some(), effort);
    let effort = &effort.part(if is_priced { PARAMS.time_before_descent } else { 1.0 });
    if let Some(tabu) = ShopSearch::new(problem, &incumbent) {
        tabu.run_steps(share / PARAMS.first_run_divisor as f64, &effort.part(PARAMS.first_run_time));
        search_and_prove(problem, &incumbent, true, share, effort, || tabu.run(share, effort));
        return Solved::of(&incumbent);
    }
    let (count, sgs) = (problem.tasks.len(), SerialSgs::new(problem));
    let placements =
        (PARAMS.placements.min(count.pow(2) * PARAMS.placements_per_pair) as f64 * share) as usize;
    let mut genetic = GeneticSearch::new(problem, &sgs, goal.objective(), effort);
    genetic.introduce(&ActivityList::of(problem, &incumbent.best().1));
    genetic.share(&incumbent);
    let first_run = (placements / PARAMS.first_run_divisor).min(count * PARAMS.first_run_per_task);
    genetic.run_steps(first_run, &effort.part(PARAMS.first_run_time));
    search_and_prove(problem, &incumbent, sgs.is_packed(), share, effort, || genetic.run(placements, effort));
    if is_priced && !incumbent.is_optimal() {
        incumbent.offer(problem, cost_descent::descend(problem, incumbent.best().1, share, whole_effort));
    }
    Solved::of(&incumbent)
}

/// Runs a search and the exact solver: side by side with a time limit, and in turns without one. On a plain problem
/// the search is fast, and gets more of the time.
fn search_and_prove(
    problem: &Problem,
    incumbent: &Incumbent,
    is_plain: bool,
    share: f64,
    effort: &Effort,
    search: impl FnOnce() + Send,
) {
    let count = problem.tasks.len();
    if let Some(left) = effort.time_left() {
        let provable = (left.as_secs_f64() * PARAMS.provable_tasks_per_second) as usize;
        let exact_effort = effort.part(match rayon::current_num_threads() {
            _ if is_plain && count > provable.max(PARAMS.most_always_provable) => PARAMS.unprovable_time,
            1 => PARAMS.one_thread_time,
            _ => 1.0,
        });
        rayon::join(|| prove(problem, incumbent, usize::MAX, &exact_effort), search);
    } else {
        let conflicts = (PARAMS.conflicts as f64
            * share
            * (PARAMS.most_at_full_conflicts / count as f64).min(1.0)) as usize;
        prove(problem, incumbent, conflicts / PARAMS.first_proof_divisor, effort);
        search();
        prove(problem, incumbent, conflicts, effort);
    }
}

impl Solved {
    fn of(incumbent: &Incumbent) -> Self {
        let ((value, schedule), bound) = (incumbent.best(), incumbent.bound());
        let optimal = Incumbent::meets(value, bound);
        Self { schedule, optimal, lower_bound: if optimal { value } else { bound } }
    }
}

/// Where all work one shift, or the problem is small, the schedules without handovers are often the best.
fn improve_on_shifts(
    problem: &Problem,
    goal: SolveGoal,
    start: Schedule,
    share: f64,
    effort: &Effort,
) -> Solved {
    let incumbent = Incumbent::new(goal, problem, start, lower_bound(problem, goal));
    let (is_small, part) =
        (problem.tasks.len() <= feasible::PARAMS.most_exact_on_shifts, PARAMS.without_handovers_share);
    let harder = problem.without_handovers();
    if !incumbent.is_optimal()
        && problem.tasks.len() <= PARAMS.most_without_handovers
        && screen(&harder).is_ok()
    {
        let effort = &effort.part(part);
        if let Ok(found) = find_within(&harder, None, u32::from(is_small), effort)
            && (is_small || goal.value(&harder, &found) <= PARAMS.close_enough * incumbent.value())
        {
            let staffed =
                problem.with_stints(&harder, &improve(&harder, goal, found, share * part, effort).schedule);
            if check::is_valid(problem, &staffed) {
                incumbent.offer(problem, staffed);
            }
        }
    }
    if !incumbent.is_optimal() && is_small {
        incumbent.raise_bound(bound_without_shifts(problem, goal, incumbent.value(), &effort.part(part)));
    }
    if !incumbent.is_optimal() {
        let hint = Hint::of(&incumbent.best().1);
        let search = ShiftSearch {
            good_enough: incumbent.bound(),
            ..ShiftSearch::from_hint(&hint, goal.objective(), share)
        };
        if let Some(schedule) = search.run(problem, effort) {
            incumbent.offer(problem, schedule);
        }
    }
    Solved::of(&incumbent)
}

/// Lets the exact solver lower the best value and raise the bound.
fn prove(problem: &Problem, incumbent: &Incumbent, conflicts: usize, effort: &Effort) {
    if incumbent.is_optimal() {
        return;
    }
    let Some(mut exact) = Exact::new(problem, Some((incumbent.goal, incumbent.value())), effort) else {
        return;
    };
    let (mut followed, mut next_probe) = (f64::INFINITY, 0);
    while !incumbent.is_optimal() && !effort.is_over() && exact.conflicts < conflicts {
        let answer = if incumbent.value() < followed {
            let best;
            (followed, best) = incumbent.best();
            let answer = exact.follow(&best);
            exact.beat(followed);
            answer
        } else if exact.conflicts >= next_probe {
            let [factor, more] = PARAMS.probe_interval;
            next_probe = factor * exact.conflicts + more;
            exact.probe(PARAMS.probe_conflicts + exact.conflicts / PARAMS.probe_growth)
        } else {
            exact.search(PARAMS.conflicts_per_look)
        };
        incumbent.raise_bound(exact.bound());
        match answer {
            ExactOutcome::Found(schedule) => {
                followed = followed.min(incumbent.offer(problem, schedule));
                exact.beat(followed);
            }
            ExactOutcome::Exhausted => return,
            ExactOutcome::Unknown => {}
        }
    }
}

/// What is proved without handovers says nothing of the schedules that have them.
fn bound_without_shifts(problem: &Problem, goal: SolveGoal, value: f64, effort: &Effort) -> f64 {
    let easier = without_shifts(problem);
    let Some(mut exact) = Exact::new(&easier, Some((goal, value)), effort) else { return f64::MIN };
    exact.beat(value);
    while matches!(exact.search(PARAMS.bound_conflicts), ExactOutcome::Found(_))
        && exact.conflicts <= PARAMS.bound_conflicts
    {}
    exact.probe(PARAMS.probe_conflicts);
    exact.bound()
}
