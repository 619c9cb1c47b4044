//! The units, parts, setups and zones that a stage begins with.

use elbowroom_model::*;

use super::Stage;
use crate::state::*;

/// Units or parts that come, or go, at a time that no decision changes.
#[derive(Clone, Copy)]
pub struct Gift {
    /// They come when this node ends, or else at `time`, whichever is later.
    pub after: Option<u32>,
    pub time: f64,
    pub what: Result<PoolId, StockId>,
    pub amount: i64,
}

/// The last use of a unit with setups, or of a zone.
#[derive(Clone, Default)]
pub struct Use {
    pub kind: Option<KindId>,
    /// When the tasks that are no nodes ended, and the nodes that are settled.
    pub end: f64,
    pub nodes: Vec<u32>,
}

impl Stage<'_> {
    /// What is free, and when the rest comes back, once the settled nodes have taken theirs.
    pub(super) fn add_supplies(&mut self) {
        let (world, layout) = (self.world, self.layout);
        let (catalog, problem, bookings) = (&*world.catalog, world.problem(), &layout.order.bookings);
        let Floor { mut claims, stock, zones } = Floor::of(world, bookings);
        self.stock = stock;
        let last_use = |kind, tasks: &[TaskId]| Use {
            kind,
            end: tasks
                .iter()
                .filter(|task| !self.node_of.contains_key(task))
                .map(|&task| layout.forecast.times[task].end)
                .fold(-FAR, f64::max),
            nodes: tasks.iter().filter_map(|task| self.node_of.get(task).copied()).collect(),
        };
        self.zones = zones.map(|spell| last_use(spell.state, &spell.tasks));
        for (node, number) in self
            .nodes
            .iter()
            .zip(0..)
            .filter(|(node, _)| node.is_settled && world.status(node.task) == Status::Waiting)
        {
            bookings[node.task]
                .seats
                .iter()
                .for_each(|seat| claims[catalog.slot(seat.unit)] = Some(node.task));
            bookings[node.task]
                .mode(problem, node.task)
                .takes
                .iter()
                .for_each(|&(stock, amount)| self.stock[stock] -= amount);
            for &(zone, state) in &problem.tasks[node.task].states {
                if self.zones[zone].kind != Some(state) {
                    self.zones[zone] = last_use(Some(state), &[]);
                }
                self.zones[zone].nodes.push(number);
            }
        }
        self.free = problem.pools.map(|_| 0);
        for unit in problem
            .pools
            .ids()
            .filter(|&pool| !catalog.delicate_pools[pool])
            .flat_map(|pool| Unit::all_of(problem, pool))
        {
            let freer = claims[catalog.slot(unit)].map(|task| problem.freed_by(task));
            let after = freer.and_then(|task| self.node_of.get(&task).copied());
            let time = freer
                .filter(|_| after.is_none())
                .map_or(-FAR, |task| layout.forecast.times[task].end)
                .max(world.outages.back_at(unit));
            if after.is_none() && time <= world.now + HAIR {
                self.free[unit.pool] += 1;
            } else if !is_never(time.max(0.0)) {
                self.gifts.push(Gift { after, time, what: Ok(unit.pool), amount: 1 });
            }
        }
        if problem.pools.iter().any(|pool| pool.setup.is_some()) {
            let of_pool = |(pool, stated): (PoolId, &Pool)| match claims
                [catalog.slot(Unit { pool, index: 0 })..]
                .first()
                .copied()
                .flatten()
                .filter(|_| stated.setup.is_some())
            {
                Some(last) => last_use(problem.tasks[last].kind, &[problem.freed_by(last)]),
                None => Use::default(),
            };
            self.setups = problem.pools.entries().map(of_pool).collect();
        }
        for (id, task) in
            problem.tasks.entries().skip(problem.labels.len()).filter(|(_, task)| task.role == Role::Delivery)
        {
            let gift = |&(stock, amount): &(StockId, i64)| Gift {
                after: None,
                time: world.not_before(id),
                what: Err(stock),
                amount,
            };
            self.gifts.extend(task.modes[0].adds.iter().map(gift));
        }
        self.gifts.sort_by_key(|gift| gift.after);
        self.gifts.dedup_by(|next, kept| {
            let is_alike = (next.after, next.time, next.what) == (kept.after, kept.time, kept.what);
            kept.amount += if is_alike { next.amount } else { 0 };
            is_alike
        });

        for (index, node) in
            self.gifts.iter().enumerate().filter_map(|(index, gift)| Some((index, gift.after?)))
        {
            let gifts = &mut self.nodes[node as usize].gifts;
            *gifts = if gifts.start == gifts.end { index } else { gifts.start }..index + 1;
        }
    }
}
