//! What the work that has started leaves behind: who last took each unit, the stock, and each zone's state.

use elbowroom_model::{ByTask, IdVec, KindId, Role, StockId, TaskId, ZoneId, check};

use super::{Booking, Status, World};

#[derive(Clone)]
pub struct Floor {
    /// By [`super::Catalog::slot`]: the task or opening marker that took the unit, or the person, last.
    pub claims: Vec<Option<TaskId>>,
    /// Not counting deliveries, nor work that has yet to end.
    pub stock: IdVec<StockId, i64>,
    pub zones: IdVec<ZoneId, Spell>,
}

/// Tasks that share a zone's state.
#[derive(Clone, Default)]
pub struct Spell {
    pub state: Option<KindId>,
    pub tasks: Vec<TaskId>,
}

impl Floor {
    pub fn of(world: &World, bookings: &ByTask<Booking>) -> Self {
        let (catalog, problem) = (&*world.catalog, world.problem());
        let mut claims: Vec<Option<TaskId>> = vec![None; catalog.unit_count];
        let mut turns = vec![0; catalog.unit_count];
        let mut stock = problem.stocks.map(|stock| stock.initial);
        let mut visits = problem.zones.map(|_| Vec::new());
        for (task, fact) in world.facts.entries().filter(|(_, fact)| fact.status.start().is_some()) {
            let is_suspended = matches!(fact.status, Status::Suspended { .. });
            // What is still in use is its last claim, even if a finished task is reported on it later.
            let turn = u64::from(fact.turn) + 1 + (u64::from(fact.status.is_active()) << 32);
            let has_crew = !is_suspended && (fact.status.is_active() || !problem.tasks[task].is_work());
            let crew = has_crew.then(|| world.crew_at_work(task)).flatten().unwrap_or_default();
            for unit in bookings[task].seats.iter().map(|seat| seat.unit).chain(crew) {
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
        let spell = |visits: &Vec<(u64, TaskId, KindId)>| {
            let state = visits.iter().max().map(|visit| visit.2);
            let alike = visits.iter().filter(|visit| Some(visit.2) == state).map(|visit| visit.1);
            let end = |&task: &TaskId| {
                if let Status::Done { end, .. } = world.status(task) { end } else { f64::MIN }
            };
            let last_done = alike
                .clone()
                .filter(|&task| world.status(task).is_done())
                .max_by(|a, b| end(a).total_cmp(&end(b)));
            Spell {
                state,
                tasks: alike.filter(|&task| world.status(task).is_active()).chain(last_done).collect(),
            }
        };
        Self { claims, stock, zones: visits.map(spell) }
    }
}

/// Refuses facts that cannot all be true: a budget overspent, or two tasks at work on one unit or in two states of a zone.
pub fn check_facts(world: &World, bookings: &ByTask<Booking>) -> Result<(), String> {
    let (catalog, problem) = (&*world.catalog, world.problem());
    let mut left = problem.budgets.map(|budget| budget.limit);
    for task in problem.work().filter(|&task| world.status(task) != Status::Cancelled) {
        for &(budget, amount) in &bookings[task].mode(problem, task).spends {
            left[budget] -= amount;
            if left[budget] < 0 {
                return Err(format!(
                    "the work would spend more of `{}` than there is",
                    problem.budgets[budget].name
                ));
            }
        }
    }
    let mut is_live = world.facts.map(|fact| fact.status.is_active());
    for (id, task) in problem.tasks.entries() {
        if task.is_work() && !matches!(world.status(id), Status::Done { .. } | Status::Cancelled) {
            problem.enclosing(id).for_each(|group| is_live[group] = world.status(group).is_done());
        } else if let Role::Opens { closed_by } = task.role {
            is_live[id] |= world.status(id).is_done() && problem.tasks[closed_by].release as f64 > world.now;
        }
    }
    let (mut users, mut states) = (vec![None; catalog.unit_count], problem.zones.map(|_| None));
    let clash = |one: TaskId, other: TaskId, what: &str| {
        Err(format!("`{}` and `{}` would both be using `{what}`", catalog.id(one), catalog.id(other)))
    };
    for task in is_live.ids().filter(|&task| is_live[task]) {
        for seat in &bookings[task].seats {
            if let Some(other) = users[catalog.slot(seat.unit)].replace(task) {
                return clash(other, task, &check::pool_name(problem, seat.unit.pool));
            }
        }
        for &(zone, state) in &problem.tasks[task].states {
            match states[zone].replace((task, state)) {
                Some((other, theirs)) if theirs != state => {
                    return clash(other, task, &problem.zones[zone].name);
                }
                _ => {}
            }
        }
    }
    Ok(())
}
