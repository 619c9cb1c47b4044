//! What the work that has started leaves behind: who last took each unit, the stock, and each zone's state.

use elbowroom_model::{ByTask, IdVec, KindId, Role, StockId, TaskId, ZoneId, check};

use super::booking::Booking;
use super::day::{DayState, Status};

#[derive(Clone)]
pub struct SupplyState {
    /// By `Catalog::slot`: the task or opening marker that took the unit, or the person, last.
    pub claims: Vec<Option<TaskId>>,
    /// Not counting deliveries, nor work that has yet to end.
    pub stock: IdVec<StockId, i64>,
    pub zones: IdVec<ZoneId, ZoneUsers>,
}

/// Tasks that share a zone's state.
#[derive(Clone, Default)]
pub struct ZoneUsers {
    pub state: Option<KindId>,
    pub tasks: Vec<TaskId>,
}

impl SupplyState {
    pub fn of(day: &DayState, bookings: &ByTask<Booking>) -> Self {
        let (catalog, problem) = (&*day.catalog, day.problem());
        let mut claims: Vec<Option<TaskId>> = vec![None; catalog.unit_count];
        let mut turns = vec![0; catalog.unit_count];
        let mut stock = problem.stocks.map(|stock| stock.initial);
        let mut visits = problem.zones.map(|_| Vec::new());
        for (task, fact) in day.facts.entries().filter(|(_, fact)| fact.status.start().is_some()) {
            let is_suspended = matches!(fact.status, Status::Suspended { .. });
            // What is still in use is its last claim, even if a finished task is reported on it later.
            let turn = u64::from(fact.turn) + 1 + (u64::from(fact.status.is_active()) << 32);
            let has_crew = !is_suspended && (fact.status.is_active() || !problem.tasks[task].is_work());
            let crew = has_crew.then(|| day.crew_at_work(task)).flatten().unwrap_or_default();
            for unit in bookings[task].taken().chain(crew) {
                let slot = catalog.slot(unit);
                if turn > turns[slot] {
                    (claims[slot], turns[slot]) = (Some(task), turn);
                }
            }
            if stock.is_empty() && visits.is_empty() {
                continue;
            }
            let mode = bookings[task].mode(problem, task);
            mode.takes.iter().for_each(|&(id, amount)| stock[id] -= amount);
            mode.adds.iter().filter(|_| fact.status.is_done()).for_each(|&(id, amount)| stock[id] += amount);
            for &(zone, state) in problem.tasks[task].states.iter().filter(|_| mode.duration > 0) {
                visits[zone].push((turn, task, state));
            }
        }
        Self { claims, stock, zones: visits.map(|visits| ZoneUsers::after(day, visits)) }
    }
}

impl ZoneUsers {
    /// The last state that was needed, with the tasks that are at work in it and the one that ended last.
    fn after(day: &DayState, visits: &[(u64, TaskId, KindId)]) -> Self {
        let state = visits.iter().max().map(|visit| visit.2);
        let alike = visits.iter().filter(|visit| Some(visit.2) == state).map(|visit| visit.1);
        let end =
            |task| if let Status::Done { end, .. } = day.status(task) { Some((end, task)) } else { None };
        let last = alike.clone().filter_map(end).max_by(|one, other| one.0.total_cmp(&other.0));
        let active = alike.filter(|&task| day.status(task).is_active());
        Self { state, tasks: active.chain(last.map(|(_, task)| task)).collect() }
    }
}

/// Refuses facts that cannot all be true: a budget overspent, two tasks on one unit, or a zone in two states.
pub fn check_facts(day: &DayState, bookings: &ByTask<Booking>) -> Result<(), String> {
    let (catalog, problem) = (&*day.catalog, day.problem());
    let mut left = problem.budgets.map(|budget| budget.limit);
    for task in problem.work().filter(|&task| day.status(task) != Status::Cancelled) {
        for &(budget, amount) in &bookings[task].mode(problem, task).spends {
            left[budget] -= amount;
            if left[budget] < 0 {
                let name = &problem.budgets[budget].name;
                return Err(format!("the work would spend more of `{name}` than there is"));
            }
        }
    }
    let mut is_live = day.facts.map(|fact| fact.status.is_active());
    for (id, task) in problem.tasks.entries() {
        if task.is_work() && !day.status(id).is_over() {
            problem.enclosing(id).for_each(|group| is_live[group] = day.status(group).is_done());
        } else if let Role::Opens { closed_by } = task.role {
            is_live[id] |= day.status(id).is_done() && problem.tasks[closed_by].release as f64 > day.now;
        }
    }
    let (mut users, mut states) = (vec![None; catalog.unit_count], problem.zones.map(|_| None));
    let clash = |one: TaskId, other: TaskId, what: &str| {
        Err(format!("`{}` and `{}` would both be using `{what}`", catalog.id(one), catalog.id(other)))
    };
    for task in is_live.ids().filter(|&task| is_live[task]) {
        for booked in &bookings[task].units {
            if let Some(other) = users[catalog.slot(booked.unit)].replace(task) {
                return clash(other, task, &check::pool_name(problem, booked.unit.pool));
            }
        }
        for &(zone, state) in &problem.tasks[task].states {
            if let Some((other, _)) = states[zone].replace((task, state)).filter(|last| last.1 != state) {
                return clash(other, task, &problem.zones[zone].name);
            }
        }
    }
    Ok(())
}
