//! Plans a changed problem so that the crews have as little as possible to learn anew.
//!
//! The old order, modes and people become constraints. Where that leaves no schedule, the reason names a few tasks,
//! which are set free, and the search is tried again. On shifts the search starts from the old plan, and pays for
//! each change.
//!
//! Invariant: a task that has been set free stays free, so the rounds end.

mod old_plan;
mod params;
mod units;

use elbowroom_model::{ByTask, NoPlan, Plan, Precedence, Problem, Reason, Schedule, StartRule, TaskId};
use elbowroom_solve::shifts::{Hint, ShiftSearch};
use elbowroom_solve::{Effort, SolveGoal, find_near, find_schedule, screen};

use self::old_plan::OldPlan;
use self::params::PARAMS;
use self::units::chain_on_old_units;
use crate::goal::Goal;
use crate::search::shifts::{RatedPlan, descend};
use crate::search::start::{close_calls, with_most_slack};

/// Makes a plan that keeps as much of the old one's order and roster as it can. Every task must have a deadline.
///
/// # Errors
///
/// If no schedule is found, even with nothing kept.
pub fn replan(
    problem: &Problem,
    old_problem: &Problem,
    old_plan: &Plan,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    screen(problem)?;
    let old = OldPlan::new(problem, old_problem, old_plan);
    if problem.has_shifts() {
        return on_shifts(problem, &old, effort);
    }
    // A new task comes as early as its links allow.
    let list = problem.order_by(|task| old.ranks[task]);
    let mut is_free = problem.tasks.map(|_| false);
    let careful = effort.part(PARAMS.keeping_time);
    for round in 0.. {
        if careful.is_over() || !is_free.contains(&false) {
            break;
        }
        let bound = bind(problem, &old, &list, &is_free);
        let mut found = match find_near(&bound, &list, &careful) {
            Ok(found) => found,
            Err(no_plan) => {
                set_free(problem, &list, &no_plan.reason, round, &mut is_free);
                continue;
            }
        };
        let is_old = |task| old.ranks[task].is_some() && keeps_order(problem, &is_free, task);
        if round == 0 && !problem.tasks.ids().all(is_old) {
            found = with_most_slack(&bound, &found, &effort.part(PARAMS.slack_time)).unwrap_or(found);
        }
        return chain_on_old_units(problem, &unbind(problem, &bound, &old, found), &old, effort);
    }
    let schedule = find_near(problem, &list, &effort.part(PARAMS.last_time))
        .or_else(|_| find_schedule(problem, effort))?;
    chain_on_old_units(problem, &schedule, &old, effort)
}

/// What a plan on shifts keeps of the old one, when it is made with no search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// Its times and people, wherever they are still possible.
    Roster,
    /// The same, unless other times and people make jobs less late.
    Order,
}

/// As [`replan`], but on shifts with no search: the work goes on in the old order, with the people and units that
/// there are now.
///
/// # Errors
///
/// If that order gives no schedule.
pub fn adapt(
    problem: &Problem,
    old_problem: &Problem,
    old_plan: &Plan,
    keep: Keep,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    if !problem.has_shifts() {
        return replan(problem, old_problem, old_plan, effort);
    }
    let old = OldPlan::new(problem, old_problem, old_plan);
    let baseline = closest_baseline(problem, &old.hint(problem, effort), keep, effort);
    let baseline = baseline.ok_or_else(|| NoPlan::unknown("the old order gives no schedule"))?;
    let plan = chain_on_old_units(problem, &baseline, &old, effort)?;
    Ok(Plan { baseline: Some(baseline), ..plan })
}

/// With no work to spend and a price on change, the search gives the rule that keeps closest to the old plan.
fn closest_baseline(problem: &Problem, hint: &Hint, keep: Keep, effort: &Effort) -> Option<Schedule> {
    let change_cost = if keep == Keep::Roster { 1.0 } else { PARAMS.change_cost };
    ShiftSearch { change_cost, ..ShiftSearch::from_hint(hint, close_calls(problem), 0.0) }
        .run(problem, effort)
}

fn on_shifts(problem: &Problem, old: &OldPlan, effort: &Effort) -> Result<Plan, NoPlan> {
    let hint = old.hint(problem, effort);
    let rated = |baseline: Schedule| {
        let plan = chain_on_old_units(problem, &baseline, old, effort)?;
        Ok(RatedPlan::new(problem, Plan { baseline: Some(baseline), ..plan }, Goal::OnTime, effort))
    };
    let closest = |keep| closest_baseline(problem, &hint, keep, &effort.part(PARAMS.baseline_time));
    let lateness = |schedule: &Schedule| SolveGoal::Lateness.value(problem, schedule);
    // With more people or hours than before, a job that the old plan left late may no longer have to be.
    let less_late = |kept: &Schedule| {
        let eased = (lateness(kept) > 0.0).then(|| closest(Keep::Order)).flatten();
        eased.filter(|eased| lateness(eased) < lateness(kept))
    };
    let kept = closest(Keep::Roster);
    let eased = kept.as_ref().and_then(less_late);
    let is_unmoved =
        |kept: &&Schedule| problem.work().all(|task| hint.starts[task] == Some(kept.starts[task]));
    if let Some(kept) = kept.as_ref().filter(is_unmoved).filter(|_| eased.is_none()) {
        return Ok(rated(kept.clone())?.plan);
    }
    let search = ShiftSearch {
        change_cost: PARAMS.change_cost,
        ..ShiftSearch::from_hint(&hint, close_calls(problem), 1.0)
    };
    let searched = search.run(problem, &effort.part(PARAMS.baseline_time));
    let searched = rated(searched.map_or_else(|| find_schedule(problem, effort), Ok)?)?;
    // The old plan was improved on scenarios, which the baseline's search does not see.
    let mut best = searched;
    for close in [kept, eased].into_iter().flatten() {
        best = best.or_better(Some(rated(close)?));
    }
    Ok(descend(problem, best, PARAMS.move_cost, 1.0, effort))
}

/// Work that has begun may have done so out of turn, but it stays with its people.
fn keeps_order(problem: &Problem, is_free: &ByTask<bool>, task: TaskId) -> bool {
    !is_free[task] && problem.tasks[task].start_rule != StartRule::Anywhere
}

/// The problem in which all but the free tasks keep their order, modes and sources.
fn bind(problem: &Problem, old: &OldPlan, list: &[TaskId], is_free: &ByTask<bool>) -> Problem {
    let mut bound = Problem { order: list.to_vec(), ..problem.clone() };
    let positions = ByTask::positions_in(list);
    let mut arcs = old.posted.clone();
    let is_kept = |task: TaskId| keeps_order(problem, is_free, task);
    for duty in old.duties.values() {
        let kept: Vec<_> = duty.iter().copied().filter(|&task| is_kept(task)).collect();
        arcs.extend(kept.windows(2).map(|pair| Precedence::new(problem.freed_by(pair[0]), pair[1])));
    }
    arcs.retain(|arc| {
        is_kept(arc.before) && is_kept(arc.after) && positions[arc.before] < positions[arc.after]
    });
    arcs.sort_unstable();
    arcs.dedup();
    bound.links.extend(arcs.into_iter().map(Precedence::link));
    for id in problem.tasks.ids().filter(|&task| !is_free[task]) {
        let Some(mode) = old.modes[id] else { continue };
        let mut mode = problem.tasks[id].modes[mode].clone();
        for need in mode.needs.iter_mut().filter(|need| need.sources.len() > 1) {
            let used: Vec<_> = need.sources.iter().filter(|source| old.used(id, source)).cloned().collect();
            if problem.supply(&used) >= need.units.into() {
                need.sources = used.into();
            }
        }
        bound.tasks[id].modes = vec![mode];
    }
    bound
}

/// Numbers the choices of a schedule of the bound problem as the problem itself does.
fn unbind(problem: &Problem, bound: &Problem, old: &OldPlan, mut schedule: Schedule) -> Schedule {
    for task in problem.tasks.ids() {
        let choice = &mut schedule.choices[task];
        let (chosen, modes) = (&bound.tasks[task].modes[choice.mode], &problem.tasks[task].modes);
        if bound.tasks[task].modes.len() < modes.len() {
            choice.mode = old.modes[task].unwrap_or(0);
        }
        for share in &mut choice.shares {
            let source = chosen.source_of(share);
            let sources = &modes[choice.mode].needs[share.need as usize].sources;
            share.source = sources.iter().position(|other| other == source).unwrap_or(0) as u32;
        }
    }
    schedule
}

/// Frees the tasks that a reason names. If that has been done, or no longer helps, frees more around them.
fn set_free(problem: &Problem, list: &[TaskId], reason: &Reason, round: usize, is_free: &mut ByTask<bool>) {
    let names: rustc_hash::FxHashSet<_> = reason.tasks.iter().collect();
    let mut named: Vec<_> =
        (0..list.len()).filter(|&position| names.contains(&problem.tasks[list[position]].id)).collect();
    let mut reach = 0;
    if round >= PARAMS.careful_rounds || named.iter().all(|&position| is_free[list[position]]) {
        reach = PARAMS.first_reach
            << round.saturating_sub(PARAMS.steady_rounds).min(list.len().ilog2() as usize + 1);
    }
    if named.is_empty() {
        (named, reach) = (vec![0], list.len() >> PARAMS.rounds_to_free_all.saturating_sub(round));
    }
    for position in named {
        for &task in &list[position.saturating_sub(reach)..list.len().min(position + reach + 1)] {
            is_free[task] = true;
        }
    }
}
