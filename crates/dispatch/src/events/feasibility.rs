//! Refuses work that can never be done.

use elbowroom_execute::is_never;
use elbowroom_model::{Anchor, BudgetId, IdVec, Link, Mode, Need, Problem, TaskId};

use super::context::Draft;
use crate::forecast::LivePlan;
use crate::state::{DayState, Outages, Status};

/// Refuses added work that overspends a budget, and gives each new task its quickest mode that does not.
pub(super) fn choose_modes(draft: &mut Draft, added: &[TaskId]) -> Result<(), String> {
    let (day, bookings) = (&draft.day, &mut draft.order.bookings);
    let problem = day.problem();
    let mut left = problem.budgets.map(|budget| budget.limit);
    let spends = |task: &TaskId| day.status(*task) != Status::Cancelled && !added.contains(task);
    for task in problem.work().filter(|task| !problem.budgets.is_empty() && spends(task)) {
        bookings[task].mode(problem, task).spends.iter().for_each(|&(budget, amount)| left[budget] -= amount);
    }
    for &task in added {
        let modes = &problem.tasks[task].modes;
        let fault = |mode: usize| fault_of(problem, &modes[mode], &left);
        let possible = (0..modes.len()).filter(|&mode| fault(mode).is_none());
        let refusal = || format!("`{}` {}", day.catalog.id(task), fault(0).unwrap_or_default());
        bookings[task].mode = possible.min_by_key(|&mode| modes[mode].duration).ok_or_else(refusal)?;
        modes[bookings[task].mode].spends.iter().for_each(|&(budget, amount)| left[budget] -= amount);
    }
    Ok(())
}

/// Why a mode cannot be had, with so much left of each budget.
fn fault_of(problem: &Problem, mode: &Mode, left: &IdVec<BudgetId, i64>) -> Option<String> {
    for need @ Need { resource, sources, .. } in &mode.needs {
        let (supply, units) = (problem.supply(sources), need.least());
        if u64::from(units) > supply {
            let name = &problem.resources[*resource].name;
            return Some(format!("needs {units} of `{name}`, which has only {supply}"));
        }
    }
    let &(budget, amount) = mode.spends.iter().find(|&&(budget, amount)| amount > left[budget])?;
    Some(format!("spends {amount} of `{}`, which has {} left", problem.budgets[budget].name, left[budget]))
}

/// Refuses a change that closes a loop of links in which time must pass. The problem's builder refuses only loops without lags.
pub fn check_no_new_loop(before: &Problem, problem: &Problem) -> Result<(), String> {
    match link_in_loop(problem).filter(|_| link_in_loop(before).is_none()) {
        Some(link) => {
            let [from, to] = [link.from, link.to].map(|task| &problem.tasks[task].id);
            Err(format!("`{to}` follows `{from}`, which would then have to wait for `{to}`"))
        }
        None => Ok(()),
    }
}

fn link_in_loop(problem: &Problem) -> Option<&Link> {
    let forward = || {
        problem
            .links
            .iter()
            .filter(|link| link.to_anchor == Anchor::Start && link.lag >= 0 && !link.is_maximum)
    };
    // Execution waits for all of these, except within a loop.
    if forward().all(|link| link.waits) {
        return None;
    }
    let component_of = problem.component_numbers(forward());
    let takes_time = |link: &Link| {
        link.lag > 0
            || link.from_anchor == Anchor::End
                && problem.tasks[link.from].modes.iter().all(|mode| mode.duration > 0)
    };
    forward().find(|link| component_of[link.from] == component_of[link.to] && takes_time(link))
}

/// Refuses a change after which some task has no end that had one before, or is new.
pub fn check_all_can_end(
    before: (&DayState, &LivePlan),
    day: &DayState,
    live: &LivePlan,
) -> Result<(), String> {
    let endless = endless_tasks(day, live);
    if endless.is_empty() {
        return Ok(());
    }
    let known = endless_tasks(before.0, before.1);
    let is_new = |&task: &TaskId| {
        before.0.catalog.counterpart(&day.problem().tasks[task]).is_none_or(|was| !known.contains(&was))
    };
    let Some(task) = endless.into_iter().find(is_new) else { return Ok(()) };
    let cause = "all that it needs is never on duty together for long enough";
    Err(format!("`{}` could never be done: {cause}", day.catalog.id(task)))
}

/// The tasks that would never end even if every outage did. Each comes after those that it waits for.
fn endless_tasks(day: &DayState, live: &LivePlan) -> Vec<TaskId> {
    let endless = |live: &LivePlan| {
        let is_endless = |&task: &TaskId| {
            day.problem().tasks[task].is_work()
                && day.status(task) != Status::Cancelled
                && is_never(live.forecast.times[task].end)
        };
        live.graph.sorted.iter().copied().filter(is_endless).collect::<Vec<_>>()
    };
    let found = endless(live);
    if found.is_empty() || !day.outages.after(day.now).any(|outage| is_never(outage.until)) {
        return found;
    }
    let restored = DayState { outages: Outages::default(), ..day.clone() };
    LivePlan::new(&restored, live.order.clone()).map_or(found, |live| endless(&live))
}
