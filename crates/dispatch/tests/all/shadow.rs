//! Judges the floor from what the dispatcher says has happened, with none of its logic.

use std::collections::BTreeMap;

use elbowroom_dispatch::{Assignment, Snapshot, TaskState};
use elbowroom_model::{Anchor, Id, Problem, Role, StockId, TaskId};

fn has_begun(task: &TaskState) -> bool {
    !matches!(task.status, "waiting" | "cancelled")
}

/// No unit or person twice, one state in each zone, no stock overdrawn, and no link ignored.
pub fn assert_sound(problem: &Problem, state: &Snapshot) {
    let mut users = BTreeMap::new();
    let mut take = |user: &str, what: &Assignment| {
        let key = what.person.clone().unwrap_or_else(|| format!("{} {:?}", what.resource, what.unit));
        if let Some(other) = users.insert(key.clone(), user.to_owned()) {
            panic!("{other} and {user} both have {key}");
        }
    };
    let needs = problem.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.needs);
    let on_shifts: Vec<_> =
        needs.filter(|need| need.on_shifts).map(|need| &problem.resources[need.resource].name).collect();
    let is_equipment = |what: &Assignment| what.person.is_none() && !on_shifts.contains(&&what.resource);
    for task in &state.tasks {
        let kept = task
            .assigned
            .iter()
            .filter(|what| task.status == "running" || (task.status == "suspended" && is_equipment(what)));
        kept.for_each(|what| take(&task.id, what));
    }
    for job in state
        .jobs
        .iter()
        .filter(|job| !job.finished && state.tasks.iter().any(|task| task.job == job.id && has_begun(task)))
    {
        job.holds.iter().for_each(|what| take(&job.id, what));
    }
    let (mut states, mut levels) = (BTreeMap::new(), problem.stocks.map(|stock| stock.initial));
    for (id, task) in problem.tasks.entries() {
        let Some(told) = state.tasks.get(id.index()) else {
            let has_come =
                task.role == Role::Delivery && problem.timescale.number(task.release) <= state.standing.at;
            task.modes[0]
                .adds
                .iter()
                .filter(|_| has_come)
                .for_each(|&(stock, amount)| levels[stock] += amount);
            continue;
        };
        let takes_time = task.modes.iter().all(|mode| mode.duration > 0);
        for &(zone, wanted) in
            task.states.iter().filter(|_| takes_time && matches!(told.status, "running" | "suspended"))
        {
            assert_eq!(*states.entry(zone).or_insert(wanted), wanted, "{} mixes states", task.id);
        }
        // With modes, the most that it can have added and the least that it can have taken.
        for stock in problem.stocks.ids() {
            let of = |moves: &[(StockId, i64)]| {
                moves.iter().filter(|own| own.0 == stock).map(|own| own.1).sum::<i64>()
            };
            levels[stock] -= if has_begun(told) {
                task.modes.iter().map(|mode| of(&mode.takes)).min().unwrap()
            } else {
                0
            };
            levels[stock] += if told.status == "finished" {
                task.modes.iter().map(|mode| of(&mode.adds)).max().unwrap()
            } else {
                0
            };
        }
    }
    assert!(levels.iter().all(|&level| level >= 0), "stock is overdrawn");
    for link in problem.waiting_links() {
        let (Some(from), Some(to)) = (state.tasks.get(link.from.index()), state.tasks.get(link.to.index()))
        else {
            continue;
        };
        if has_begun(to) && from.status != "cancelled" {
            let time = if link.from_anchor == Anchor::End {
                from.end.filter(|_| from.status == "finished")
            } else {
                from.start.filter(|_| has_begun(from))
            };
            let time = time.unwrap_or_else(|| panic!("{} did not wait for {}", to.id, from.id));
            assert!(
                time + problem.timescale.number(link.lag) <= to.start.unwrap() + 1e-6,
                "{} came too soon after {}",
                to.id,
                from.id
            );
        }
    }
}

/// A task that has just started on a unit with setups must have left time for its own.
pub fn assert_set_up(problem: &Problem, state: &Snapshot, id: &str) {
    let Some(setup) = problem.pools.iter().find_map(|pool| pool.setup.as_ref()) else { return };
    let uses_oven = |task: &TaskState| task.assigned.iter().any(|what| what.resource == "oven");
    let (own, task) = state.tasks.iter().enumerate().find(|(_, task)| task.id == id).unwrap();
    let done =
        state.tasks.iter().enumerate().filter(|(_, other)| other.status == "finished" && uses_oven(other));
    let last_end = done.clone().filter_map(|(_, other)| other.end).fold(f64::MIN, f64::max);
    let gaps = done.filter(|(_, other)| other.end == Some(last_end)).map(|(last, _)| {
        setup.between(problem.tasks[TaskId::at(last)].kind, problem.tasks[TaskId::at(own)].kind)
    });
    if let Some(gap) = gaps.min().filter(|_| uses_oven(task)) {
        assert!(
            last_end + problem.timescale.number(gap) <= task.start.unwrap() + 1e-6,
            "{id} skipped a setup"
        );
    }
}
