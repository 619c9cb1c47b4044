//! Finds some schedule, or proves that there is none: lists first, then ever longer turns of every method.

use elbowroom_model::{NoPlan, Problem, Schedule, TaskId, check};

use crate::Effort;
use crate::exact::{Answer, Exact, decide};
use crate::list::{Aim, Evolution, Lister};
use crate::proof::{explain, screen, shortage, without_shifts};
use crate::shifts::{Hint, ShiftSearch};
use crate::tangles::Tangles;

/// The first turn's task placements and conflicts. Each turn has twice the last one's.
const PLACEMENTS: usize = 400_000;
const CONFLICTS: usize = 400;
/// The turns of a search without a time limit.
const TURNS: u32 = 6;
/// The share of the time left that may go into making a reason short.
const EXPLAINING: f64 = 0.3;
/// On shifts: the first turn's share of a usual search, and the turns that one without a time limit has.
const SHIFT_SHARE: f64 = 0.1;
const SHIFT_TURNS: u32 = 4;
/// On shifts, the exact solver is tried up to this many tasks.
pub(crate) const MOST_EXACT_ON_SHIFTS: usize = 80;

/// Searches for any schedule, and stops at the first.
///
/// # Errors
///
/// If none is found.
pub fn find_schedule(problem: &Problem, effort: &Effort) -> Result<Schedule, NoPlan> {
    screen(problem)?;
    conclude(
        find_within(problem, None, if effort.until.is_some() { u32::MAX } else { TURNS }, effort),
        effort,
    )
}

/// A short search that first tries the tasks in the order of `list`.
///
/// # Errors
///
/// If no schedule is found.
pub fn find_near(problem: &Problem, list: &[TaskId], effort: &Effort) -> Result<Schedule, NoPlan> {
    screen(problem)?;
    conclude(find_within(problem, Some(list), 2, effort), effort)
}

fn conclude(found: Result<Schedule, Failure>, effort: &Effort) -> Result<Schedule, NoPlan> {
    match found {
        Ok(schedule) => Ok(schedule),
        Err(Failure::Proved(no_plan)) => Err(no_plan),
        Err(Failure::Refuted(part)) => Err(NoPlan::infeasible(explain(&part, &effort.part(EXPLAINING)))),
        Err(Failure::GaveUp) => {
            Err(NoPlan::unknown("the search found no schedule that meets every constraint"))
        }
    }
}

pub(crate) enum Failure {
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
) -> Result<Schedule, Failure> {
    if problem.has_shifts() {
        return find_on_shifts(problem, turns, effort);
    }
    // The same islands with or without a time limit, so that the first schedule does not depend on that.
    let untimed = Effort { until: None, ..effort.clone() };
    let mut evolution = Evolution::new(problem, &Lister::new(problem), Aim::Makespan, &untimed);
    evolution.settle_for(f64::INFINITY);
    list.inspect(|list| evolution.introduce_list(list));
    let mut try_lists = |placements: usize| {
        evolution.run_steps(placements, effort);
        evolution.best_schedule().filter(|(_, score)| score.is_feasible()).map(|(schedule, _)| schedule)
    };
    if let Some(schedule) = try_lists(0) {
        return Ok(schedule);
    }
    if let Some(shortage) = shortage(problem) {
        return Err(Failure::Proved(NoPlan::infeasible(shortage.reason(problem))));
    }
    let (mut tangles, mut exact) = (Tangles::new(problem), None);
    for turn in (0..turns).take_while(|_| !effort.is_over()).map(|turn| 1 << turn.min(20)) {
        if let Some(tangles) = &mut tangles {
            tangles.unravel(4 * CONFLICTS * turn, effort).map_err(Failure::Refuted)?;
            if let Some(schedule) = tangles.assemble() {
                return Ok(schedule);
            }
        }
        if let Some(schedule) = try_lists(turn * PLACEMENTS.min(problem.tasks.len().pow(2) * 100)) {
            return Ok(schedule);
        }
        let exact = exact.get_or_insert_with(|| Exact::new(problem, None, effort));
        match exact.as_mut().map(|exact| exact.search(CONFLICTS * turn)) {
            Some(Answer::Found(schedule)) => return Ok(schedule),
            Some(Answer::Exhausted) => return Err(Failure::Refuted(Box::new(problem.clone()))),
            _ => {}
        }
    }
    Err(Failure::GaveUp)
}

/// The executor finds most schedules. The problem without handovers finds those that need the exact solver, and the
/// problem without shifts gives the proofs.
fn find_on_shifts(problem: &Problem, turns: u32, effort: &Effort) -> Result<Schedule, Failure> {
    let anneal = |share: f64, turn: u32| {
        let seed = effort.seed.wrapping_add(turn.into());
        ShiftSearch::for_any(share).run(problem, &Effort { seed, ..effort.clone() })
    };
    if let Some(schedule) = anneal(0.0, 0) {
        return Ok(schedule);
    }
    if let Some(shortage) = shortage(problem) {
        return Err(Failure::Proved(NoPlan::infeasible(shortage.reason(problem))));
    }
    let is_small = problem.tasks.len() <= MOST_EXACT_ON_SHIFTS;
    let needs_lists = is_small || has_maximum_lags(problem);
    let turns = if turns == TURNS { SHIFT_TURNS } else { turns };
    for turn in (0..turns).take_while(|_| !effort.is_over()) {
        let scale = 1 << turn.min(20);
        if let Some(schedule) = anneal(SHIFT_SHARE * scale as f64, turn) {
            return Ok(schedule);
        }
        if is_small {
            let easier = without_shifts(problem);
            if matches!(decide(&easier, CONFLICTS * scale, effort), Answer::Exhausted) {
                return Err(Failure::Refuted(Box::new(easier)));
            }
        }
        let list_turns = if needs_lists { turn + 1 } else { 0 };
        if (needs_lists || turn == 0)
            && let Some(schedule) = find_without_handovers(problem, list_turns, effort)
        {
            return Ok(schedule);
        }
    }
    Err(Failure::GaveUp)
}

/// The executor never looks ahead, so it keeps tight lags only by luck.
fn has_maximum_lags(problem: &Problem) -> bool {
    problem.links.iter().any(|link| link.is_maximum)
}

/// The list search is safe from deadlock where the executor is not, so its schedule is worth having even if late.
fn find_without_handovers(problem: &Problem, turns: u32, effort: &Effort) -> Option<Schedule> {
    let find = |problem: &Problem| {
        let harder = problem.without_handovers();
        screen(&harder).ok()?;
        Some(problem.with_stints(&harder, &find_within(&harder, None, turns, effort).ok()?))
    };
    let is_valid = |schedule: &Schedule| check::check_schedule(problem, schedule).is_empty();
    find(problem).filter(is_valid).or_else(|| {
        let has_holds = problem.work().len() < problem.tasks.len() || !problem.stocks.is_empty();
        let hint = Hint::of(&has_holds.then(|| find(&crate::without_deadlines(problem)))??);
        ShiftSearch { hint: Some(&hint), ..ShiftSearch::for_any(SHIFT_SHARE) }.run(problem, effort)
    })
}
