//! The arcs of the rest of the day: chaining (Policella, Smith, Cesta and Oddi, 2004) along the order's list.
//!
//! Each task in turn gets an arc from the task that had each of its units last, from those that bring its parts, and
//! from those that needed its zones in another state.
//!
//! Invariant: every unit, part and zone passes along an arc, and the arcs and links have no cycle. So no delay can
//! overload anything, or lead to a deadlock.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::{
    ByTask, Clock, Id, IdVec, LagWaits, PerTask, PoolId, Precedence, Problem, Role, StockId, TaskId, Time,
    Until, ZoneId, topological_order_near,
};
use serde::{Deserialize, Serialize};

use super::day::{DayState, Status};
use super::lag_control::LagControl;
use super::order::Order;
use super::supply::{SupplyState, ZoneUsers};

/// Why one task waits for another, beyond the problem's links.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    Pool(PoolId),
    Stock(StockId),
    Zone(ZoneId),
    /// A group opens before its members, and closes after them.
    Group,
    /// The plan posted it.
    Posted,
}

/// A task starts no sooner than `gap` after the end of `from`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct IncomingArc {
    pub from: TaskId,
    pub cause: Cause,
    pub gap: Time,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Graph {
    /// Only tasks that have not started wait for anything.
    pub waits: PerTask<IncomingArc>,
    pub followers: PerTask<TaskId>,
    /// All tasks, each after those that it waits for.
    pub sorted: Vec<TaskId>,
    pub rank: ByTask<usize>,
    #[serde(skip)]
    pub clocks: ByTask<Clock>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lag_control: Option<Arc<LagControl>>,
}

type Arcs = Vec<(TaskId, IncomingArc)>;

/// Parts of one stock that no task has taken yet.
struct ExpectedParts {
    expected: f64,
    /// `None` for those that are there already.
    from: Option<TaskId>,
    amount: i64,
}

impl Graph {
    /// Fails if the order lacks parts for some task, or would deadlock.
    pub fn new(day: &DayState, order: &Order) -> Result<Self, String> {
        let (problem, supply) = (day.problem(), SupplyState::of(day, &order.bookings));
        let mut arcs = Arcs::with_capacity(3 * order.list.len());
        pass_units(day, order, supply.claims, &mut arcs);
        if !order.posts_stock && !problem.stocks.is_empty() {
            pass_parts(day, order, &supply.stock, &mut arcs)?;
        }
        pass_zones(day, order, supply.zones, &mut arcs);
        enclose(day, &mut arcs);
        for arc in order.posted.iter().filter(|arc| !day.has_started(arc.after)) {
            // Work that is not done needs no changeover, and its time may still move when its job opens.
            let gap = if day.status(arc.before) == Status::Cancelled { 0 } else { arc.gap };
            arcs.push((arc.after, IncomingArc { from: arc.before, cause: Cause::Posted, gap }));
        }
        let count = problem.tasks.len();
        let waits = PerTask::new(count, arcs.iter().copied());
        let followers = PerTask::new(count, arcs.iter().map(|(to, wait)| (wait.from, *to)));
        let sorted = sort(day, order, &waits, None)?;
        let (rank, clocks) = (ByTask::positions_in(&sorted), Self::clocks(day, order));
        let mut graph = Self { waits, followers, sorted, rank, clocks, lag_control: None };
        graph.renew_lag_waits(day, order);
        Ok(graph)
    }

    pub fn has_stale_lag_waits(&self, day: &DayState) -> bool {
        LagControl::is_stale(self.lag_control.as_deref(), day)
    }

    pub fn renew_lag_waits(&mut self, day: &DayState, order: &Order) {
        self.lag_control = LagControl::of(day, order, self);
        if let Some(kept) = self.lag_waits().filter(|kept| !kept.waits.is_empty()) {
            self.sorted =
                sort(day, order, &self.waits, Some(kept)).expect("a cycle of waits is a refutation");
            self.rank = ByTask::positions_in(&self.sorted);
        }
    }

    #[inline]
    pub fn lag_waits(&self) -> Option<&LagWaits> {
        self.lag_control.as_ref()?.waits.as_ref()
    }

    /// What a task waits for so that the lags are kept.
    #[inline]
    pub fn lag_waits_of(&self, task: TaskId) -> impl Iterator<Item = Until> {
        self.lag_waits().into_iter().flat_map(move |kept| kept.of(task))
    }

    pub fn clocks(day: &DayState, order: &Order) -> ByTask<Clock> {
        let clock = |task| match day.status(task) {
            Status::Done { .. } => Clock::default(),
            _ => day.clock(task, &order.bookings[task], &order.bookings),
        };
        day.facts.ids().map(clock).collect()
    }

    /// The arcs into a task, but for those that only keep it within its group.
    pub fn arcs_into(&self, after: TaskId) -> impl Iterator<Item = Precedence> {
        let waits = self.waits[after].iter().filter(|wait| wait.cause != Cause::Group);
        waits.map(move |wait| Precedence { before: wait.from, after, gap: wait.gap })
    }
}

/// All tasks, each after those that it waits for, and as close to the order's list as that allows.
fn sort(
    day: &DayState,
    order: &Order,
    waits: &PerTask<IncomingArc>,
    for_lags: Option<&LagWaits>,
) -> Result<Vec<TaskId>, String> {
    let started = day.facts.ids().filter(|&task| day.has_started(task));
    let list = started.chain(order.list.iter().copied()).chain(day.facts.ids());
    let predecessors = |task: TaskId| {
        let links = if day.has_started(task) { &[] } else { &day.catalog.shop.links_into[task] };
        let awaited = for_lags.into_iter().flat_map(move |kept| kept.of(task)).filter_map(Until::awaited);
        links.iter().map(|link| link.from).chain(waits[task].iter().map(|wait| wait.from)).chain(awaited)
    };
    topological_order_near(day.facts.len(), list, predecessors).map_err(|cycle| {
        let [one, other] = cycle.map(|task| day.catalog.id(task));
        format!("`{one}` and `{other}` would wait for each other for ever")
    })
}

/// The setup that a unit needs between two claims.
#[inline]
pub fn setup_between(problem: &Problem, pool: PoolId, last: TaskId, next: TaskId) -> Time {
    let setup = problem.pools[pool].setup.as_ref();
    setup.map_or(0, |setup| setup.between(problem.tasks[last].kind, problem.tasks[next].kind))
}

fn pass_units(day: &DayState, order: &Order, mut claims: Vec<Option<TaskId>>, arcs: &mut Arcs) {
    let (catalog, problem) = (&*day.catalog, day.problem());
    for task in order.waiting(day) {
        let mut previous = None;
        for booked in &order.bookings[task].units {
            let pool = booked.unit.pool;
            let Some(last) = claims[catalog.slot(booked.unit)].replace(task) else { continue };
            if previous.replace((last, pool)) != Some((last, pool)) {
                let from = if last.index() < problem.labels.len() { last } else { problem.freed_by(last) };
                let gap = setup_between(problem, pool, last, task);
                arcs.push((task, IncomingArc { from, cause: Cause::Pool(pool), gap }));
            }
        }
    }
}

/// Each task takes the parts that are expected first, from tasks before it in the list.
fn pass_parts(day: &DayState, order: &Order, levels: &[i64], arcs: &mut Arcs) -> Result<(), String> {
    let problem = day.problem();
    let mode = |task: TaskId| order.bookings[task].mode(problem, task);
    // The last is the first to be taken.
    let mut lots = problem.stocks.map(|_| Vec::new());
    let give = |lots: &mut IdVec<StockId, Vec<ExpectedParts>>, task: TaskId| {
        let expected = day.issued[task].start.max(day.not_before(task)) + mode(task).duration as f64;
        for &(stock, amount) in &mode(task).adds {
            let place = lots[stock].partition_point(|lot| lot.expected > expected);
            lots[stock].insert(place, ExpectedParts { expected, from: Some(task), amount });
        }
    };
    let is_coming = |task: TaskId| problem.tasks[task].role == Role::Delivery || day.status(task).is_active();
    problem.tasks.ids().filter(|&task| is_coming(task)).for_each(|task| give(&mut lots, task));
    for (stock, &level) in problem.stocks.ids().zip(levels) {
        if !add_level(day, &mut lots[stock], level) {
            let name = &problem.stocks[stock].name;
            return Err(format!("the work that has started took more of `{name}` than there is"));
        }
    }
    for task in order.waiting(day) {
        for &(stock, mut wanted) in &mode(task).takes {
            while wanted > 0 {
                let Some(ExpectedParts { from, amount, .. }) = lots[stock].last_mut() else {
                    let (id, name) = (day.catalog.id(task), &problem.stocks[stock].name);
                    return Err(format!("`{id}` would lack {wanted} of `{name}`"));
                };
                arcs.extend(
                    from.map(|from| (task, IncomingArc { from, cause: Cause::Stock(stock), gap: 0 })),
                );
                (*amount, wanted) = ((*amount - wanted).max(0), (wanted - *amount).max(0));
                lots[stock].pop_if(|lot| lot.amount == 0);
            }
        }
        give(&mut lots, task);
    }
    Ok(())
}

/// Adds the parts that are there. A level below zero was made good by the first deliveries: false if too few came.
fn add_level(day: &DayState, lots: &mut Vec<ExpectedParts>, mut level: i64) -> bool {
    let has_come = |task| day.is_instant(task) && day.not_before(task) <= day.now + EPSILON;
    while let Some(delivery) = lots.iter_mut().rfind(|lot| level < 0 && lot.from.is_some_and(has_come)) {
        let used = delivery.amount.min(-level);
        (delivery.amount, level) = (delivery.amount - used, level + used);
        lots.retain(|lot| lot.amount > 0);
    }
    lots.extend((level > 0).then_some(ExpectedParts { expected: f64::MIN, from: None, amount: level }));
    level >= 0
}

fn pass_zones(day: &DayState, order: &Order, mut present: IdVec<ZoneId, ZoneUsers>, arcs: &mut Arcs) {
    let problem = day.problem();
    let mut past = present.map(|_| ZoneUsers::default());
    for task in order.waiting(day).filter(|_| !problem.zones.is_empty()) {
        let takes_time = order.bookings[task].mode(problem, task).duration > 0;
        for &(zone, state) in problem.tasks[task].states.iter().filter(|_| takes_time) {
            if present[zone].state != Some(state) {
                past[zone] = std::mem::take(&mut present[zone]);
                present[zone].state = Some(state);
            }
            let gap = problem.zones[zone].change.between(past[zone].state, Some(state));
            let cause = Cause::Zone(zone);
            arcs.extend(past[zone].tasks.iter().map(|&from| (task, IncomingArc { from, cause, gap })));
            present[zone].tasks.push(task);
        }
    }
}

/// The problem links only a group's first and last members to its markers, and those may be done already.
fn enclose(day: &DayState, arcs: &mut Arcs) {
    let problem = day.problem();
    if problem.labels.len() == problem.tasks.len() {
        return;
    }
    let wait = |from| IncomingArc { from, cause: Cause::Group, gap: 0 };
    for (id, task) in problem.tasks.entries().filter(|&(id, _)| !day.status(id).is_done()) {
        let Some(group) = task.within else { continue };
        arcs.extend((day.is_listed(group) && day.is_listed(id)).then_some((id, wait(group))));
        arcs.push((problem.freed_by(group), wait(id)));
    }
}
