//! What a day begins with: its settings, and a plan. `replan` brings another plan.

use std::sync::Arc;

use elbowroom_execute::{Shop, planned_starts};
use elbowroom_model::{ByTask, Choice, Duty, Plan, PoolId, Precedence, Problem, Share, TaskId, Time, Unit};
use elbowroom_network::Network;

use super::assignment::{Freedom, assign_units};
use super::booking::{BookedUnit, Booking};
use super::catalog::Catalog;
use super::day::{DayState, Issued};
use super::order::Order;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// Whether waiting tasks may be reordered.
    pub repairs: bool,
    /// What starts within this long, in the problem's own unit, keeps its order and its people.
    pub freeze: f64,
    /// The expected number of late jobs that a repair must save.
    pub min_gain: f64,
    /// A job whose chance of being on time is below this is at risk.
    pub warn_below: f64,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { repairs: true, freeze: 0.0, min_gain: 0.002, warn_below: 0.5, seed: 0 }
    }
}

/// A plan that is safe by its arcs, with its windows in ticks.
#[derive(Clone, Debug)]
pub struct Start {
    pub problem: Arc<Problem>,
    pub plan: Plan,
    pub windows: ByTask<[f64; 2]>,
    /// Whether the problem's `deadline` is one that `plan` picked.
    pub is_deadline_picked: bool,
}

impl Start {
    pub(crate) fn begin(&self) -> Result<(DayState, Order), String> {
        let mut day = DayState::new(Arc::new(Catalog::new(self.problem.clone())));
        day.issued = self.windows.map(|&window| Issued::planned(window));
        let (problem, plan) = (&*self.problem, &self.plan);
        let network =
            Network::new(problem, &plan.choices, &plan.posted).map_err(|clash| clash.reason(problem).text)?;
        let starts = planned_starts(plan, network.earliest());
        day.adopt(plan, starts);
        let mut list = network.order();
        list.sort_by_key(|&task| starts[task]);
        list.retain(|&task| day.is_listed(task));
        let order = order_of(&day, plan, list, starts)?;
        Ok((day, order))
    }
}

/// Gives each task the units that the plan's roster does, or finds some if it has none.
fn order_of(day: &DayState, plan: &Plan, list: Vec<TaskId>, starts: &ByTask<Time>) -> Result<Order, String> {
    let problem = day.problem();
    let is_equipment = |duty: &&Duty| problem.pools[duty.pool].person.is_none();
    let roster: Vec<_> = plan.roster.iter().filter(is_equipment).cloned().collect();
    let posted = beyond_handovers(problem, &plan.posted, &roster);
    let order = Order { list, bookings: bookings_of(day, plan, &roster), posted, posts_stock: true };
    if !plan.roster.is_empty() || order.bookings.iter().all(|booking| booking.units.is_empty()) {
        return Ok(order);
    }
    let freedom = |task: TaskId| {
        let sources = Some(equipment_of(problem, plan, task).map(|(share, _)| share).collect());
        let end = Some(day.planned[task].times[1]);
        Some(Freedom { sources, is_fresh: true, end, ..Freedom::at(starts[task] as f64) })
    };
    let order = assign_units(day, order, &freedom)?;
    let posted = beyond_handovers(problem, &plan.posted, &order.roster(day));
    Ok(Order { posted, posts_stock: true, ..order })
}

/// Where the roster does not say, work under way is given the first units, and waiting work a stand-in.
fn bookings_of(day: &DayState, plan: &Plan, roster: &[Duty]) -> ByTask<Booking> {
    let problem = day.problem();
    let mut units = problem.tasks.map(|_| Vec::new());
    for duty in roster {
        duty.tasks.iter().for_each(|&task| units[task].push(Unit { pool: duty.pool, index: duty.unit }));
    }
    let mut bookings = plan.choices.map(|choice| Booking { mode: choice.mode, ..Booking::default() });
    let mut used = problem.pools.map(|_| 0);
    for task in problem.tasks.ids() {
        for (share, pool) in equipment_of(problem, plan, task) {
            for _ in 0..share.units {
                let listed = units[task].iter().rposition(|unit| unit.pool == pool);
                let unit = listed.map(|place| units[task].swap_remove(place)).unwrap_or_else(|| {
                    let index = if day.is_listed(task) { 0 } else { used[pool] };
                    used[pool] += u32::from(!day.is_listed(task));
                    Unit { pool, index }
                });
                bookings[task].units.push(BookedUnit { need: share.need, source: share.source, unit });
            }
        }
        bookings[task].units.sort_unstable();
    }
    bookings
}

/// A task's shares that are no part of its crew, each with its pool.
fn equipment_of(problem: &Problem, plan: &Plan, task: TaskId) -> impl Iterator<Item = (Share, PoolId)> {
    let Choice { mode, shares } = &plan.choices[task];
    shares.iter().filter_map(move |&share| {
        let (need, source) = problem.tasks[task].modes[*mode].filled_by(&share);
        (!Shop::is_crew(need)).then_some((share, source.pool))
    })
}

/// The arcs that do not follow from the roster again.
fn beyond_handovers(problem: &Problem, posted: &[Precedence], roster: &[Duty]) -> Arc<Vec<Precedence>> {
    let pairs = roster.iter().flat_map(|duty| duty.tasks.windows(2));
    let mut handovers: Vec<_> = pairs.map(|pair| (problem.freed_by(pair[0]), pair[1])).collect();
    handovers.sort_unstable();
    let is_extra =
        |arc: &&Precedence| arc.gap > 0 || handovers.binary_search(&(arc.before, arc.after)).is_err();
    Arc::new(posted.iter().filter(is_extra).copied().collect())
}
