//! Finds some schedule, or proves that there is none: lists first, then ever longer turns of every method.

use elbowroom_model::{NoPlan, Problem, Schedule, TaskId};

use crate::Effort;
use crate::exact::{Answer, Exact, decide};
use crate::list::{Aim, Evolution, Lister};
use crate::proof::{explain, has_posts, screen, shortage, without_posts};
use crate::tangles::Tangles;

/// The first turn's task placements and conflicts. Each turn has twice the last one's.
const PLACEMENTS: usize = 400_000;
const CONFLICTS: usize = 400;
/// The turns of a search without a time limit.
const TURNS: u32 = 6;
/// The share of the time left that may go into making a reason short.
const EXPLAINING: f64 = 0.3;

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
        Err(Failure::Refuted(part)) => Err(blame(&part, effort)),
        Err(Failure::GaveUp) => {
            Err(NoPlan::unknown("the search found no schedule that meets every constraint"))
        }
    }
}

pub(crate) enum Failure {
    Proved(NoPlan),
    /// This problem, or this part of it, has no schedule in the model.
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

fn blame(refuted: &Problem, effort: &Effort) -> NoPlan {
    let effort = &effort.part(EXPLAINING);
    if !has_posts(refuted) {
        return NoPlan::infeasible(explain(refuted, effort));
    }
    let easier = without_posts(refuted);
    if matches!(decide(&easier, CONFLICTS << 3, effort), Answer::Exhausted) {
        return NoPlan::infeasible(explain(&easier, effort));
    }
    let mut reason = explain(refuted, effort);
    reason.text += ", unless work passes between other people than those who share a post";
    NoPlan { proved: false, reason }
}
