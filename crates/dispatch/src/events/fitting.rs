//! Fits the order to an event that the present arcs cannot take, by best insertion.
//!
//! A task that starts out of turn goes to the head of the list. Added work, or a pinned task, is tried at a few places
//! in it, and the one with the best forecast is kept.
//!
//! Invariant: the result is a safe order for the draft's facts. If there is none, the event is refused.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::{ByTask, Need, Precedence, REAL_NEVER, TaskId, Unit, tuning};

use super::context::Fitting;
use super::report::Names;
use super::rules::{Leeway, forecast_obstacle, obstacle};
use super::staffing::CANNOT_BE_HAD;
use super::unstarted::open_unstaffed;
use crate::forecast::LivePlan;
use crate::state::{DayState, Freedom, Order, SupplyState, Unplaced, assign_units, is_called};

tuning! {
    struct FittingParams {
        /// How far from its first possible place a task is tried, in typical durations.
        offsets: [f64; 9] = [0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, REAL_NEVER],
        /// Places are tried until this many tasks have been forecast in all.
        most_work: usize = 200_000,
        /// What a late job costs, where a task whose start moves costs 1.
        late_job_cost: f64 = 1000.0,
        /// What it costs if a lag is left to chance.
        unsure_lag_cost: f64 = 500.0,
        /// What each typical duration costs for which added work waits.
        waiting_cost: f64 = 0.5,
    }
}

/// `before` is the plan that the event found. With `may_reorder` other tasks may change places too.
pub fn fit_order(
    day: &mut DayState,
    order: Order,
    fitting: &Fitting,
    before: (&DayState, &LivePlan),
    may_reorder: bool,
) -> Result<LivePlan, String> {
    match fitting {
        Fitting::Keep => keep(day, order),
        Fitting::Relink => {
            let mut positions = day.facts.map(|_| 0.0);
            order.list.iter().zip(1..).for_each(|(&task, position)| positions[task] = f64::from(position));
            let list = Order::sorted(day, &[], |task| positions[task]).ok_or("the links form a loop")?;
            keep(day, Order { list, ..order })
        }
        Fitting::Lead { task, at, names, leeway } => {
            let order = lead(day, order, &day.begun_by(*task), *at, names, *leeway)
                .map_err(|reason| format!("`{}` cannot start: {reason}", day.catalog.id(*task)))?;
            day.start(*task, *at);
            LivePlan::new(day, order)
        }
        Fitting::Open { groups, start, end } => {
            let leeway = Leeway { is_given: true, margin: REAL_NEVER, dates: REAL_NEVER };
            let order = lead(day, order, groups, *end, &Names::default(), leeway)
                .map_err(|reason| format!("`{}` cannot have begun: {reason}", day.catalog.id(groups[0])))?;
            open_unstaffed(day, groups, *start);
            LivePlan::new(day, order)
        }
        Fitting::Insert => insert(day, order, may_reorder),
        Fitting::Pin(task) => pin(day, order, *task, before, may_reorder),
    }
}

fn keep(day: &DayState, order: Order) -> Result<LivePlan, String> {
    let problem = day.problem();
    let lacks_units = |task: TaskId| !order.bookings[task].is_complete(problem, task);
    let mut refusal = None;
    if !order.waiting(day).any(lacks_units) {
        match LivePlan::new(day, order.clone()) {
            Ok(live) => return Ok(live),
            Err(reason) => refusal = Some(reason),
        }
    }
    // What is held in fact may not be what the order expected to be.
    let freedom =
        |task: TaskId| (lacks_units(task) || !problem.tasks[task].is_work()).then(|| Freedom::at(day.now));
    let assigned =
        assign_units(day, order.clone(), &freedom).map_err(|unplaced| refusal.unwrap_or(unplaced.reason))?;
    LivePlan::new(day, assigned)
}

/// Keeps the plan's own arcs where they still fit the order.
fn with_posted(day: &DayState, assigned: Order, posted: &Arc<Vec<Precedence>>) -> Result<LivePlan, String> {
    if posted.is_empty() {
        return LivePlan::new(day, assigned);
    }
    LivePlan::new(day, Order { posted: posted.clone(), ..assigned.clone() })
        .or_else(|_| LivePlan::new(day, assigned))
}

/// The order in which `leaders`, a task and the groups around it with the outermost first, can begin at `at`.
fn lead(
    day: &DayState,
    mut order: Order,
    leaders: &[TaskId],
    at: f64,
    names: &Names,
    leeway: Leeway,
) -> Result<Order, String> {
    let problem = day.problem();
    // Work that is ahead of its dates would otherwise take a unit that is free only by then.
    let claims = leeway.is_given.then(|| SupplyState::of(day, &order.bookings).claims);
    let is_idle = |unit: Unit| {
        let last = claims.as_ref().map(|claims| claims[day.catalog.slot(unit)]);
        last.is_none_or(|last| {
            !last.is_some_and(|last| day.holds_units(last)) && !day.outages.is_out(unit, at)
        })
    };
    let allowed = |need: &Need, unit: Unit| {
        let named = names.using.get(&problem.resources[need.resource].name);
        is_idle(unit) && named.is_none_or(|named| named.iter().any(|name| is_called(problem, unit, name)))
    };
    let freedom = |other: TaskId| {
        if leaders.contains(&other) {
            return Some(Freedom { allowed: Some(&allowed), ..Freedom::at(at) });
        }
        (!problem.tasks[other].is_work()).then(|| Freedom::at(day.now))
    };
    order.lead_with(leaders);
    let posted = order.posted.iter().copied().filter(|arc| !leaders.contains(&arc.after)).collect();
    let assigned = assign_units(day, order, &freedom).map_err(|Unplaced { task, reason }| {
        if leaders.contains(&task) {
            CANNOT_BE_HAD.into()
        } else {
            format!("it might lead to a deadlock: {reason}")
        }
    })?;
    let live = with_posted(day, assigned, &Arc::new(posted))?;
    let reason = leaders.last().and_then(|&innermost| obstacle(day, &live, innermost, at, leeway));
    reason.map_or(Ok(live.order), Err)
}

/// The best of the plans that `attempt` makes for each offset: least late, and then least changed.
fn best_of(
    day: &DayState,
    attempt: impl Fn(f64) -> Result<(LivePlan, f64), String>,
) -> Result<LivePlan, String> {
    let (mut best, mut refusal): (Option<(LivePlan, f64)>, _) = (None, None);
    for (tried, offset) in PARAMS.offsets.into_iter().enumerate() {
        if best.is_some() && tried * day.facts.len() > PARAMS.most_work {
            break;
        }
        match attempt(offset * day.catalog.shop.typical_duration) {
            Ok((new, own_cost)) => {
                let score = PARAMS.late_job_cost * new.cost(day) + new.moved(day).count() as f64 + own_cost;
                let score = score + PARAMS.unsure_lag_cost * new.lags_left_to_chance(day) as f64;
                best = best.filter(|best| best.1 <= score).or(Some((new, score)));
            }
            Err(reason) => refusal = refusal.or(Some(reason)),
        }
    }
    best.map(|(live, _)| live).ok_or(refusal.unwrap_or_default())
}

fn insert(day: &DayState, order: Order, may_reorder: bool) -> Result<LivePlan, String> {
    let mut is_new: ByTask<bool> = day.facts.ids().map(|task| day.is_listed(task)).collect();
    order.list.iter().for_each(|&task| is_new[task] = false);
    let added: Vec<_> = is_new.ids().filter(|&task| is_new[task]).collect();
    // Not yet being in the list, the new work takes no units: this is when it could start.
    let (arcs, starts): (Vec<_>, ByTask<f64>) = match LivePlan::new(day, order.clone()) {
        Ok(bare) => (
            bare.arcs(day).map(|arc| (arc.before, arc.after)).collect(),
            bare.forecast.times.map(|times| times.start),
        ),
        Err(_) if may_reorder => (Vec::new(), day.issued.map(|issued| issued.start)),
        Err(reason) => {
            return Err(format!("it cannot be slotted in without reordering other work: {reason}"));
        }
    };
    let freedom = |task: TaskId| {
        (is_new[task] || !order.bookings[task].is_complete(day.problem(), task)).then(|| Freedom::at(day.now))
    };
    best_of(day, |offset| {
        let key = |task: TaskId| {
            if is_new[task] { starts[task].max(day.now) + offset - EPSILON } else { starts[task] }
        };
        let list = Order::sorted(day, &arcs, key).ok_or("its links form a loop")?;
        let live =
            with_posted(day, assign_units(day, Order { list, ..order.clone() }, &freedom)?, &order.posted)?;
        let wait = |&task: &TaskId| live.forecast.times[task].start - starts[task].max(day.now);
        let waited = added.iter().map(wait).sum::<f64>();
        Ok((live, waited / day.catalog.shop.typical_duration * PARAMS.waiting_cost))
    })
}

fn pin(
    day: &DayState,
    order: Order,
    task: TaskId,
    (old_day, old): (&DayState, &LivePlan),
    may_reorder: bool,
) -> Result<LivePlan, String> {
    let was_broken: Vec<_> = old.forecast.broken_pins(old_day).filter(|&other| other != task).collect();
    let judged = |new: LivePlan| {
        let broken = new.forecast.broken_pins(day).find(|other| !was_broken.contains(other));
        broken.map(|broken| pin_refusal(day, &new, task, broken)).map_or(Ok(new), Err)
    };
    let refusal = match keep(day, order.clone()).and_then(judged) {
        Err(refusal) if may_reorder => refusal,
        settled => return settled,
    };
    // All that it waits for is moved up with it.
    let mut is_moved = day.facts.map(|_| false);
    is_moved[task] = true;
    for &later in old.graph.sorted.iter().rev() {
        let linked = day.catalog.shop.links_into[later].iter().map(|link| link.from);
        let earlier = linked.chain(day.problem().tasks[later].within);
        earlier.for_each(|earlier| is_moved[earlier] |= is_moved[later]);
    }
    let pinned = day.start_by(task);
    let attempt = |offset: f64| {
        let start = |other: TaskId| old.forecast.times[other].start;
        let key = |other: TaskId| match other {
            _ if other == task => pinned - offset - EPSILON,
            _ if is_moved[other] => start(other).min(pinned - 2.0 * offset - EPSILON),
            _ => start(other),
        };
        let list = Order::sorted(day, &[], key).ok_or("the links form a loop")?;
        let freedom = |other: TaskId| is_moved[other].then(|| Freedom::at(day.now));
        Ok((judged(LivePlan::new(day, assign_units(day, Order { list, ..order.clone() }, &freedom)?)?)?, 0.0))
    };
    best_of(day, attempt).map_err(|_| refusal)
}

/// Why `task` cannot be pinned, given a pin that would then break.
fn pin_refusal(day: &DayState, live: &LivePlan, task: TaskId, broken: TaskId) -> String {
    let id = day.catalog.id(broken);
    if broken != task {
        return format!("that clashes with the pin of `{id}`; `unpin` it first");
    }
    let reason = forecast_obstacle(day, live, task, day.start_by(task));
    let needs_crew = day.catalog.shop.needs_crew(task, live.order.bookings[task].mode);
    let reason = reason.or_else(|| needs_crew.then(|| "too few people are free for it then".to_owned()));
    let reason = reason.map(|reason| format!(": {reason}"));
    let start = day.catalog.when(live.forecast.times[task].start);
    format!("`{id}` cannot start before {start}{}", reason.unwrap_or_default())
}
