//! Fits the order to an event that the present arcs cannot take.

use std::sync::Arc;

use elbowroom_model::{ByTask, Need, Precedence, REAL_NEVER, TaskId, Unit};

use crate::event::Names;
use crate::events::{Goal, obstacle};
use crate::state::*;

/// How far from its first possible place a task is tried, in typical durations.
const OFFSETS: [f64; 9] = [0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, REAL_NEVER];
/// Places are tried until this many tasks have been laid out in all.
const MOST_WORK: usize = 200_000;

/// `before` is the layout that the event found. With `may_reorder` other tasks may change places too.
pub fn arrange(
    world: &mut World,
    order: Order,
    goal: &Goal,
    before: (&World, &Layout),
    may_reorder: bool,
) -> Result<Layout, String> {
    match goal {
        Goal::Keep => keep(world, order),
        Goal::Lead { task, at, names } => lead(world, order, *task, *at, names),
        Goal::Slot => slot(world, order, may_reorder),
        Goal::Pin(task) => pin(world, order, *task, before, may_reorder),
    }
}

fn keep(world: &World, order: Order) -> Result<Layout, String> {
    let problem = world.problem();
    let lacks_units = |task: TaskId| !order.bookings[task].is_complete(problem, task);
    let mut refusal = None;
    if !order.waiting(world).any(lacks_units) {
        match Layout::new(world, order.clone()) {
            Ok(layout) => return Ok(layout),
            Err(reason) => refusal = Some(reason),
        }
    }
    // What is held in fact may not be what the order expected to be.
    let freedom =
        |task: TaskId| (lacks_units(task) || !problem.tasks[task].is_work()).then(|| Freedom::at(world.now));
    let threaded = thread(world, order.clone(), &freedom).map_err(|reason| refusal.unwrap_or(reason))?;
    Layout::new(world, threaded)
}

/// Keeps the plan's own arcs where they still fit the order.
fn lay_out(world: &World, threaded: Order, posted: &Arc<Vec<Precedence>>) -> Result<Layout, String> {
    if posted.is_empty() {
        return Layout::new(world, threaded);
    }
    Layout::new(world, Order { posted: posted.clone(), ..threaded.clone() })
        .or_else(|_| Layout::new(world, threaded))
}

fn lead(world: &mut World, mut order: Order, task: TaskId, at: f64, names: &Names) -> Result<Layout, String> {
    let catalog = world.catalog.clone();
    let problem = &*catalog.problem;
    let refuse = |reason: String| format!("`{}` cannot start: {reason}", catalog.id(task));
    let leaders = [world.unopened(task), vec![task]].concat();
    let allowed = |need: &Need, unit: Unit| {
        let named = names.using.get(&problem.resources[need.resource].name);
        named.is_none_or(|named| named.iter().any(|name| is_called(problem, unit, name)))
    };
    let freedom = |other: TaskId| match leaders.contains(&other) {
        true => Some(Freedom { allowed: Some(&allowed), ..Freedom::at(at) }),
        false => (!problem.tasks[other].is_work()).then(|| Freedom::at(world.now)),
    };
    order.lead_with(&leaders);
    let posted = order.posted.iter().copied().filter(|arc| !leaders.contains(&arc.after)).collect();
    let threaded = thread(world, order, &freedom).map_err(|reason| {
        let is_own = leaders.iter().any(|&leader| reason.contains(&format!("`{}`", catalog.id(leader))));
        refuse(if is_own {
            "what it needs cannot be had as reported".into()
        } else {
            format!("it might lead to a deadlock: {reason}")
        })
    })?;
    let layout = lay_out(world, threaded, &Arc::new(posted)).map_err(refuse)?;
    obstacle(world, &layout, task, at).map_or(Ok(()), |reason| Err(refuse(reason)))?;
    world.start(task, at);
    Layout::new(world, layout.order)
}

/// The best of the layouts that `attempt` makes for each offset: least late, and then least changed.
fn best_of(world: &World, attempt: impl Fn(f64) -> Result<(Layout, f64), String>) -> Result<Layout, String> {
    let mut best: Result<(Layout, f64), String> = Err(String::new());
    for (tried, offset) in OFFSETS.into_iter().enumerate() {
        if best.is_ok() && tried * world.facts.len() > MOST_WORK {
            break;
        }
        let scored = attempt(offset * world.catalog.shop.typical_duration).map(|(layout, own_cost)| {
            let score = 1000.0 * layout.cost(world) + layout.moved(world).count() as f64 + own_cost;
            (layout, score)
        });
        best = match (best, scored) {
            (Ok(best), Ok(new)) => Ok(if new.1 < best.1 { new } else { best }),
            (Ok(best), Err(_)) => Ok(best),
            (Err(first), Err(_)) if !first.is_empty() => Err(first),
            (Err(_), new) => new,
        };
    }
    best.map(|(layout, _)| layout)
}

fn slot(world: &World, order: Order, may_reorder: bool) -> Result<Layout, String> {
    let mut is_new: ByTask<bool> = world.facts.ids().map(|task| world.is_listed(task)).collect();
    order.list.iter().for_each(|&task| is_new[task] = false);
    let added: Vec<_> = is_new.ids().filter(|&task| is_new[task]).collect();
    // Not yet being in the list, the new work takes no units: this is when it could start.
    let (arcs, starts): (Vec<_>, ByTask<f64>) = match Layout::new(world, order.clone()) {
        Ok(bare) => (
            bare.arcs(world).map(|arc| (arc.before, arc.after)).collect(),
            bare.forecast.times.map(|times| times.start),
        ),
        Err(_) if may_reorder => (Vec::new(), world.issued.map(|issued| issued.start)),
        Err(reason) => {
            return Err(format!("it cannot be slotted in without reordering other work: {reason}"));
        }
    };
    let freedom = |task: TaskId| {
        (is_new[task] || !order.bookings[task].is_complete(world.problem(), task))
            .then(|| Freedom::at(world.now))
    };
    best_of(world, |offset| {
        let key = |task: TaskId| {
            if is_new[task] { starts[task].max(world.now) + offset - HAIR } else { starts[task] }
        };
        let list = Order::sorted(world, &arcs, key).ok_or("its links form a loop")?;
        let layout =
            lay_out(world, thread(world, Order { list, ..order.clone() }, &freedom)?, &order.posted)?;
        let waited = added
            .iter()
            .map(|&task| layout.forecast.times[task].start - starts[task].max(world.now))
            .sum::<f64>();
        Ok((layout, waited / world.catalog.shop.typical_duration / 2.0))
    })
}

fn pin(
    world: &World,
    order: Order,
    task: TaskId,
    (old_world, old): (&World, &Layout),
    may_reorder: bool,
) -> Result<Layout, String> {
    let catalog = &world.catalog;
    let was_broken: Vec<_> = old.forecast.broken_pins(old_world).filter(|&other| other != task).collect();
    let judged = |layout: Layout| {
        let broken = layout.forecast.broken_pins(world).find(|other| !was_broken.contains(other));
        match broken {
            None => Ok(layout),
            Some(other) if other != task => {
                Err(format!("that clashes with the pin of `{}`; `unpin` it first", catalog.id(other)))
            }
            Some(_) => {
                let reason =
                    obstacle(world, &layout, task, world.start_by(task)).map(|reason| format!(": {reason}"));
                let start = catalog.when(layout.forecast.times[task].start);
                Err(format!(
                    "`{}` cannot start before {start}{}",
                    catalog.id(task),
                    reason.unwrap_or_default()
                ))
            }
        }
    };
    let refusal = match keep(world, order.clone()).and_then(judged) {
        Err(refusal) if may_reorder => refusal,
        settled => return settled,
    };
    let mut is_drawn = world.facts.map(|_| false);
    is_drawn[task] = true;
    for &later in old.graph.sorted.iter().rev() {
        let earlier = catalog.shop.links_into[later]
            .iter()
            .map(|link| link.from)
            .chain(world.problem().tasks[later].within);
        earlier.for_each(|earlier| is_drawn[earlier] |= is_drawn[later]);
    }
    let pinned = world.start_by(task);
    let attempt = |offset: f64| {
        let start = |other: TaskId| old.forecast.times[other].start;
        let key = |other: TaskId| match other == task {
            true => pinned - offset - HAIR,
            false if is_drawn[other] => start(other).min(pinned - 2.0 * offset - HAIR),
            false => start(other),
        };
        let list = Order::sorted(world, &[], key).ok_or("the links form a loop")?;
        let freedom = |other: TaskId| is_drawn[other].then(|| Freedom::at(world.now));
        Ok((judged(Layout::new(world, thread(world, Order { list, ..order.clone() }, &freedom)?)?)?, 0.0))
    };
    best_of(world, attempt).map_err(|_| refusal)
}
