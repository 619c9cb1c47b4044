//! Plans a changed problem so that the crews have as little as possible to learn anew.
//!
//! The old order, modes and people become constraints. Where that leaves no schedule, the reason names a few tasks,
//! which are set free, and the search is tried again. On shifts the search starts from the old plan, and pays for
//! each change.

mod memory;

use std::cmp::Reverse;

use elbowroom_model::*;
use elbowroom_solve::shifts::ShiftSearch;
use elbowroom_solve::{Effort, find_near, find_schedule, screen};
use rustc_hash::FxHashMap;

use self::memory::{Memory, Unit};
use crate::chain::{Chainer, Chaining};
use crate::ledger::{Handover, Line, Lot};
use crate::search::shifts::{descend, weighted_on_time};
use crate::search::{close_calls, roomiest};

/// How often only the tasks that a reason names are freed. After that, ever more of their neighbours are too.
const CAREFUL_ROUNDS: usize = 12;
/// On shifts: what it costs, in late jobs, to give a task other people, or to move it by a typical duration.
const CHANGE_COST: f64 = 0.01;
/// On shifts: what one move of the descent costs, since it shifts several tasks.
const MOVE_COST: f64 = 0.05;
/// On shifts: the share of a time limit for the baseline.
const BASELINE_SHARE: f64 = 0.45;

/// Makes a plan that keeps as much of the old one's order and roster as it can. Every task must have a deadline.
///
/// # Errors
///
/// If no schedule is found, even with nothing kept.
pub fn replan(problem: &Problem, old: &Problem, old_plan: &Plan, effort: &Effort) -> Result<Plan, NoPlan> {
    screen(problem)?;
    let memory = Memory::new(problem, old, old_plan);
    if problem.has_shifts() {
        return on_shifts(problem, &memory, effort);
    }
    // A new task comes as early as its links allow.
    let list = problem.order_by(|task| memory.ranks[task]);
    let mut is_free = problem.tasks.map(|_| false);
    let careful = effort.part(0.7);
    for round in 0.. {
        if careful.is_over() || !is_free.contains(&false) {
            break;
        }
        let bound = bind(problem, &memory, &list, &is_free);
        match find_near(&bound, &list, &careful) {
            Ok(found) => {
                let is_forced = problem
                    .tasks
                    .ids()
                    .all(|task| memory.ranks[task].is_some() && keeps_order(problem, &is_free, task));
                let adds_only = round == 0 && !is_forced;
                let roomy = adds_only.then(|| roomiest(&bound, &found, &effort.part(0.5))).flatten();
                return on_old_units(
                    problem,
                    &unbind(problem, &bound, &memory, roomy.unwrap_or(found)),
                    &memory,
                    effort,
                );
            }
            Err(no_plan) => release(problem, &list, &no_plan.reason, round, &mut is_free),
        }
    }
    let schedule =
        find_near(problem, &list, &effort.part(0.3)).or_else(|_| find_schedule(problem, effort))?;
    on_old_units(problem, &schedule, &memory, effort)
}

fn on_shifts(problem: &Problem, memory: &Memory, effort: &Effort) -> Result<Plan, NoPlan> {
    let hint = memory.hint(problem, effort);
    let baseline = |change_cost: f64, share: f64| {
        let search = ShiftSearch::new(close_calls(problem), share);
        ShiftSearch { hint: Some(&hint), change_cost, ..search }.run(problem, &effort.part(BASELINE_SHARE))
    };
    let judged = |baseline: Schedule| {
        let plan = on_old_units(problem, &baseline, memory, effort)?;
        let plan = Plan { baseline: Some(baseline), ..plan };
        let merit = weighted_on_time(problem, &plan, effort);
        Ok((plan, merit))
    };
    // With no work to spend and a high price on change, the search gives the rule that keeps closest to the old plan.
    let kept = baseline(1.0, 0.0);
    if let Some(kept) =
        kept.as_ref().filter(|kept| problem.work().all(|task| hint.starts[task] == Some(kept.starts[task])))
    {
        return Ok(judged(kept.clone())?.0);
    }
    let searched = judged(baseline(CHANGE_COST, 1.0).map_or_else(|| find_schedule(problem, effort), Ok)?)?;
    // The old plan was improved on scenarios, which the baseline's search does not see.
    let kept = kept.map(judged).transpose()?.filter(|kept| kept.1 >= searched.1);
    Ok(descend(problem, kept.unwrap_or(searched), MOVE_COST, 1.0, effort))
}

/// Work that has begun may have done so out of turn, but it stays with its people.
fn keeps_order(problem: &Problem, is_free: &ByTask<bool>, task: TaskId) -> bool {
    !is_free[task] && problem.tasks[task].start_rule != StartRule::Anywhere
}

/// The problem in which all but the free tasks keep their order, modes and sources.
fn bind(problem: &Problem, memory: &Memory, list: &[TaskId], is_free: &ByTask<bool>) -> Problem {
    let mut bound = Problem { order: list.to_vec(), ..problem.clone() };
    let mut places = problem.tasks.map(|_| 0);
    list.iter().enumerate().for_each(|(place, &task)| places[task] = place);
    let mut arcs = memory.posted.clone();
    let is_kept = |task: TaskId| keeps_order(problem, is_free, task);
    for duty in memory.duties.values() {
        let kept: Vec<_> = duty.iter().copied().filter(|&task| is_kept(task)).collect();
        arcs.extend(kept.windows(2).map(|pair| Precedence::new(problem.freed_by(pair[0]), pair[1])));
    }
    arcs.retain(|arc| is_kept(arc.before) && is_kept(arc.after) && places[arc.before] < places[arc.after]);
    arcs.sort_unstable();
    arcs.dedup();
    bound.links.extend(arcs.into_iter().map(Precedence::link));
    for id in problem.tasks.ids().filter(|&task| !is_free[task]) {
        let Some(mode) = memory.modes[id] else { continue };
        let mut mode = problem.tasks[id].modes[mode].clone();
        for need in mode.needs.iter_mut().filter(|need| need.sources.len() > 1) {
            let used: Vec<_> =
                need.sources.iter().filter(|source| memory.used(id, source)).cloned().collect();
            if used.iter().map(|source| problem.pools[source.pool].capacity).sum::<Units>() >= need.units {
                need.sources = used.into();
            }
        }
        bound.tasks[id].modes = vec![mode];
    }
    bound
}

/// Numbers the choices of a schedule of the bound problem as the problem itself does.
fn unbind(problem: &Problem, bound: &Problem, memory: &Memory, mut schedule: Schedule) -> Schedule {
    for task in problem.tasks.ids() {
        let choice = &mut schedule.choices[task];
        let (chosen, modes) = (&bound.tasks[task].modes[choice.mode], &problem.tasks[task].modes);
        if bound.tasks[task].modes.len() < modes.len() {
            choice.mode = memory.modes[task].unwrap_or(0);
        }
        for share in &mut choice.shares {
            let source = &chosen.needs[share.need as usize].sources[share.source as usize];
            let sources = &modes[choice.mode].needs[share.need as usize].sources;
            share.source = sources.iter().position(|other| other == source).unwrap_or(0) as u32;
        }
    }
    schedule
}

/// Frees the tasks that a reason names. If that has been done, or no longer helps, frees more around them.
fn release(problem: &Problem, list: &[TaskId], reason: &Reason, round: usize, is_free: &mut ByTask<bool>) {
    let names: rustc_hash::FxHashSet<_> = reason.tasks.iter().collect();
    let mut named: Vec<_> =
        (0..list.len()).filter(|&place| names.contains(&problem.tasks[list[place]].id)).collect();
    let mut reach = 0;
    if round >= CAREFUL_ROUNDS || named.iter().all(|&place| is_free[list[place]]) {
        reach = 4 << round.saturating_sub(CAREFUL_ROUNDS / 2).min(20);
    }
    if named.is_empty() {
        (named, reach) = (vec![0], list.len() << round.min(4) >> 4);
    }
    for place in named {
        list[place.saturating_sub(reach)..list.len().min(place + reach + 1)]
            .iter()
            .for_each(|&task| is_free[task] = true);
    }
}

/// Chains a schedule so that each task has its old units wherever they are free.
fn on_old_units(
    problem: &Problem,
    schedule: &Schedule,
    memory: &Memory,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    // Tasks that start together stay in their old order.
    let list = problem.order_by(|task| memory.ranks[task]);
    let (rule, random) = (Chaining::AlreadyOrdered, &mut Stream::Choices.random(effort.seed, 0));
    let mut draft = Chainer::new(problem, false).draft_from(list, schedule, &rule, random)?;
    let ends = schedule.ends(problem);
    let handovers = std::mem::take(&mut draft.handovers);
    let mut turns = problem.tasks.map(|_| 0);
    draft.list.iter().enumerate().for_each(|(turn, &task)| turns[task] = turn);
    let mut duties: FxHashMap<Unit, Vec<TaskId>> = FxHashMap::default();
    for handover @ Handover { line, taker, .. } in handovers {
        let Line::Pool(pool) = line else {
            draft.handovers.push(handover);
            continue;
        };
        let giver = |duties: &FxHashMap<_, Vec<TaskId>>, unit| {
            Some(problem.freed_by(*duties.get(&(pool, unit))?.last()?))
        };
        let is_over = |giver: TaskId| turns[giver] < turns[taker] && ends[giver] <= schedule.starts[taker];
        let mut free: Vec<_> = (0..problem.pools[pool].capacity)
            .filter(|&unit| giver(&duties, unit).is_none_or(is_over))
            .collect();
        // Failing its own, a task takes the units that their old users need last, and that were freed first.
        free.sort_by_cached_key(|&unit| {
            let users = memory.duties.get(&(pool, unit)).into_iter().flatten();
            let needed =
                users.filter(|&&user| turns[user] > turns[taker]).map(|&user| schedule.starts[user]).min();
            let spare = needed
                .map_or(NEVER, |needed| if needed >= ends[problem.freed_by(taker)] { NEVER } else { needed });
            (
                !memory.units[taker].contains(&(pool, unit)),
                Reverse(spare),
                giver(&duties, unit).map(|giver| ends[giver]),
            )
        });
        for unit in free.into_iter().take(handover.lot.amount as usize) {
            let giver = giver(&duties, unit);
            let gap = giver.map_or(0, |giver| line.gap(problem, giver, taker));
            draft.handovers.push(Handover { lot: Lot { giver, amount: 1, first_unit: 0 }, gap, ..handover });
            duties.entry((pool, unit)).or_default().push(taker);
        }
    }
    let mut roster: Vec<_> =
        duties.into_iter().map(|((pool, unit), tasks)| Duty { pool, unit, tasks }).collect();
    roster.sort_by_key(|duty| (duty.pool, duty.unit));
    Ok(Plan { roster, ..draft.into_plan(problem) })
}
