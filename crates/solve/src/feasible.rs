//! Finds some schedule, or proves that there is none: a portfolio of methods, in turns of doubling length.
//!
//! Priority rules and the quick proofs go first, since they settle nearly every problem.
//!
//! Invariant: a problem is called infeasible only if it, or a relaxation of it, has been refuted.

use elbowroom_model::{NoPlan, Problem, Schedule, TaskId, check, tuning};

use crate::components::Components;
use crate::exact::{Exact, ExactOutcome, decide};
use crate::genetic::GeneticSearch;
use crate::proof::{explain, screen, shortage, without_deadlines, without_shifts};
use crate::serial_sgs::SerialSgs;
use crate::shifts::{Hint, ShiftSearch};
use crate::{Effort, Objective, job_shop};

tuning! {
    /// Work is for the first turn. Each turn has twice the last one's.
    pub(crate) struct FeasibilityParams {
        /// The genetic search's task placements.
        placements: usize = 400_000,
        /// The most for each pair of tasks, since a small problem has few orders.
        placements_per_pair: usize = 100,
        /// The exact solver's conflicts.
        conflicts: usize = 400,
        /// The same for each strongly connected component.
        component_conflicts: usize = 1_600,
        /// On a job shop, the share of a usual tabu search.
        tabu_share: f64 = 0.03,
        /// The turns of a search without a time limit.
        turns: u32 = 6,
        /// The turns of a short search.
        short_turns: u32 = 2,
        /// After so many, turns grow no longer.
        most_doublings: u32 = 20,
        /// The share of the time left that may go into making a reason short.
        explaining_time: f64 = 0.3,
        /// On shifts: the share of a usual search.
        shift_share: f64 = 0.1,
        /// On shifts: the turns of a search without a time limit.
        shift_turns: u32 = 4,
        /// On shifts, the exact solver is tried up to this many tasks.
        most_exact_on_shifts: usize = 80,
    }
}

/// Searches for any schedule, and stops at the first.
///
/// # Errors
///
/// If none is found.
pub fn find_schedule(problem: &Problem, effort: &Effort) -> Result<Schedule, NoPlan> {
    screen(problem)?;
    let turns = if effort.until.is_some() { u32::MAX } else { PARAMS.turns };
    conclude(find_within(problem, None, turns, effort), effort)
}

/// A short search that first tries the tasks in the order of `list`.
///
/// # Errors
///
/// If no schedule is found.
pub fn find_near(problem: &Problem, list: &[TaskId], effort: &Effort) -> Result<Schedule, NoPlan> {
    screen(problem)?;
    conclude(find_within(problem, Some(list), PARAMS.short_turns, effort), effort)
}

fn conclude(found: Result<Schedule, NotFound>, effort: &Effort) -> Result<Schedule, NoPlan> {
    match found {
        Ok(schedule) => Ok(schedule),
        Err(NotFound::Proved(no_plan)) => Err(no_plan),
        Err(NotFound::Refuted(part)) => {
            Err(NoPlan::infeasible(explain(&part, &effort.part(PARAMS.explaining_time))))
        }
        Err(NotFound::GaveUp) => {
            Err(NoPlan::unknown("the search found no schedule that meets every constraint"))
        }
    }
}

pub(crate) enum NotFound {
    Proved(NoPlan),
    /// This problem, or this easier one, has no schedule.
    Refuted(Box<Problem>),
    GaveUp,
}

/// The search itself, for a problem that passes the screen.
pub(crate) fn find_within(
    problem: &Problem,
    list: Option<&[TaskId]>,
    turns: u32,
    effort: &Effort,
) -> Result<Schedule, NotFound> {
    if problem.has_shifts() {
        return find_on_shifts(problem, turns, effort);
    }
    // The same islands with or without a time limit, so that the first schedule does not depend on that.
    let untimed = Effort { until: None, ..effort.clone() };
    let mut genetic = GeneticSearch::new(problem, &SerialSgs::new(problem), Objective::Makespan, &untimed);
    genetic.settle_for(f64::INFINITY);
    if let Some(list) = list {
        genetic.introduce_order(list);
    }
    let mut try_lists = |placements: usize| {
        genetic.run_steps(placements, effort);
        genetic.best_schedule()
    };
    if let Some(schedule) = try_lists(0) {
        return Ok(schedule);
    }
    if let Some(shortage) = shortage(problem) {
        return Err(NotFound::Proved(NoPlan::infeasible(shortage.reason(problem))));
    }
    let (mut components, mut exact) = (Components::new(problem), None);
    for turn in (0..turns).take_while(|_| !effort.is_over()).map(|turn| 1 << turn.min(PARAMS.most_doublings))
    {
        if let Some(components) = &mut components {
            if let Some(refuted) = components.solve_each(PARAMS.component_conflicts * turn, effort) {
                return Err(NotFound::Refuted(Box::new(refuted)));
            }
            if let Some(schedule) = components.assemble() {
                return Ok(schedule);
            }
        }
        let placements = PARAMS.placements.min(problem.tasks.len().pow(2) * PARAMS.placements_per_pair);
        if let Some(schedule) = try_lists(turn * placements) {
            return Ok(schedule);
        }
        let exact = exact.get_or_insert_with(|| Exact::new(problem, None, effort));
        match exact.as_mut().map(|exact| exact.search(PARAMS.conflicts * turn)) {
            Some(ExactOutcome::Found(schedule)) => return Ok(schedule),
            Some(ExactOutcome::Exhausted) => return Err(NotFound::Refuted(Box::new(problem.clone()))),
            _ => {}
        }
        if let Some(schedule) = job_shop::meet_deadlines(problem, PARAMS.tabu_share * turn as f64, effort) {
            return Ok(schedule);
        }
    }
    Err(NotFound::GaveUp)
}

/// The executor finds most schedules. The problem without handovers finds those that need the exact solver, and the
/// problem without shifts gives the proofs.
fn find_on_shifts(problem: &Problem, turns: u32, effort: &Effort) -> Result<Schedule, NotFound> {
    let search = |share: f64, turn: u32| {
        let seed = effort.seed.wrapping_add(turn.into());
        ShiftSearch::for_any(share).run(problem, &Effort { seed, ..effort.clone() })
    };
    if let Some(schedule) = search(0.0, 0) {
        return Ok(schedule);
    }
    if let Some(shortage) = shortage(problem) {
        return Err(NotFound::Proved(NoPlan::infeasible(shortage.reason(problem))));
    }
    let is_small = problem.tasks.len() <= PARAMS.most_exact_on_shifts;
    // The executor never looks ahead, so it keeps tight lags only by luck.
    let needs_lists = is_small || problem.links.iter().any(|link| link.is_maximum);
    let turns = if turns == PARAMS.turns { PARAMS.shift_turns } else { turns };
    for turn in (0..turns).take_while(|_| !effort.is_over()) {
        let scale = 1 << turn.min(PARAMS.most_doublings);
        if let Some(schedule) = search(PARAMS.shift_share * scale as f64, turn) {
            return Ok(schedule);
        }
        if is_small {
            let easier = without_shifts(problem);
            if matches!(decide(&easier, PARAMS.conflicts * scale, effort), ExactOutcome::Exhausted) {
                return Err(NotFound::Refuted(Box::new(easier)));
            }
        }
        let list_turns = if needs_lists { turn + 1 } else { 0 };
        if (needs_lists || turn == 0)
            && let Some(schedule) = find_without_handovers(problem, list_turns, effort)
        {
            return Ok(schedule);
        }
    }
    Err(NotFound::GaveUp)
}

/// The list search is safe from deadlock where the executor is not, so its schedule is worth having even if late.
fn find_without_handovers(problem: &Problem, turns: u32, effort: &Effort) -> Option<Schedule> {
    let find = |problem: &Problem| {
        let harder = problem.without_handovers();
        screen(&harder).ok()?;
        Some(problem.with_stints(&harder, &find_within(&harder, None, turns, effort).ok()?))
    };
    if let Some(schedule) = find(problem).filter(|schedule| check::is_valid(problem, schedule)) {
        return Some(schedule);
    }
    let can_deadlock = problem.work().len() < problem.tasks.len() || !problem.stocks.is_empty();
    if !can_deadlock {
        return None;
    }
    let hint = Hint::of(&find(&without_deadlines(problem))?);
    ShiftSearch { hint: Some(&hint), ..ShiftSearch::for_any(PARAMS.shift_share) }.run(problem, effort)
}
