//! An order for the rest of the day, with its arcs and its forecast.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use elbowroom_execute::planned_starts;
use elbowroom_model::{Anchor, ByTask, Duty, Id, PerTask, Plan, Precedence, Problem, Share, TaskId, Unit};
use elbowroom_network::{Network, reduce};
use ordered_float::OrderedFloat;

use super::{Basis, Booking, Cause, Forecast, Freedom, Graph, HAIR, Seat, Status, View, World, thread};

#[derive(Clone, Debug, Default)]
pub struct Order {
    /// The work and the groups, in the order in which they take their units. What has started is passed over.
    pub list: Vec<TaskId>,
    pub bookings: ByTask<Booking>,
    /// The plan's arcs that pass no unit. A repair drops them.
    pub posted: Arc<Vec<Precedence>>,
    /// Whether the plan's own arcs still see to the stock.
    pub posts_stock: bool,
}

impl Order {
    /// The order of a plan that is safe by its arcs. The world takes over what the plan has in mind.
    pub fn of(world: &mut World, plan: &Plan) -> Result<Self, String> {
        let problem = &*world.catalog.problem.clone();
        let network =
            Network::new(problem, &plan.choices, &plan.posted).map_err(|clash| clash.reason(problem).text)?;
        let mut list = network.order();
        let starts = planned_starts(plan, network.earliest());
        world.adopt(plan, starts);
        let world = &*world;
        let equipment: Vec<_> =
            plan.roster.iter().filter(|duty| problem.pools[duty.pool].person.is_none()).cloned().collect();
        let is_equipment = |task: TaskId, share: &Share| {
            !elbowroom_execute::Shop::is_crew(
                &problem.tasks[task].modes[plan.choices[task].mode].needs[share.need as usize],
            )
        };
        list.sort_by_key(|&task| starts[task]);
        list.retain(|&task| world.is_listed(task));

        let mut bookings = plan.choices.map(|choice| Booking { mode: choice.mode, ..Booking::default() });
        let mut units = problem.tasks.map(|_| Vec::new());
        for duty in &equipment {
            duty.tasks.iter().for_each(|&task| units[task].push(Unit { pool: duty.pool, index: duty.unit }));
        }
        // Without a roster, work under way is given the first units, and the rest is seated below.
        let mut used = problem.pools.map(|_| 0);
        for (task, choice) in plan.choices.entries() {
            for (share, (source, _)) in choice
                .shares
                .iter()
                .zip(problem.sources(task, choice))
                .filter(|(share, _)| is_equipment(task, share))
            {
                for _ in 0..share.units {
                    let listed = units[task].iter().rposition(|unit| unit.pool == source.pool);
                    let unit = listed.map(|place| units[task].swap_remove(place)).unwrap_or_else(|| {
                        let index = if world.is_listed(task) { 0 } else { used[source.pool] };
                        used[source.pool] += u32::from(!world.is_listed(task));
                        Unit { pool: source.pool, index }
                    });
                    bookings[task].seats.push(Seat { need: share.need, source: share.source, unit });
                }
            }
            bookings[task].seats.sort_unstable();
        }
        let posted = beyond_handovers(problem, &plan.posted, &equipment);
        let order = Self { list, bookings, posted, posts_stock: true };
        if !plan.roster.is_empty() || order.bookings.iter().all(|booking| booking.seats.is_empty()) {
            return Ok(order);
        }
        let freedom = |task: TaskId| {
            let sources =
                plan.choices[task].shares.iter().copied().filter(|share| is_equipment(task, share)).collect();
            Some(Freedom {
                sources: Some(sources),
                is_fresh: true,
                end: Some(world.planned[task].times[1]),
                ..Freedom::at(starts[task] as f64)
            })
        };
        let seated = thread(world, order, &freedom)?;
        let roster = seated.roster(world);
        Ok(Self { posted: beyond_handovers(problem, &plan.posted, &roster), posts_stock: true, ..seated })
    }

    /// The tasks of the list that have yet to take their units.
    pub fn waiting<'a>(&'a self, world: &'a World) -> impl Iterator<Item = TaskId> + Clone {
        self.list.iter().copied().filter(|&task| world.is_listed(task))
    }

    fn roster(&self, world: &World) -> Vec<Duty> {
        let started = world.facts.ids().filter(|&task| world.status(task).start().is_some());
        let seats = started
            .chain(self.waiting(world))
            .flat_map(|task| self.bookings[task].seats.iter().map(move |seat| (seat.unit, task)));
        let mut seats: Vec<_> = seats.collect();
        seats.sort_by_key(|&(unit, _)| unit);
        let duty = |claims: &[(Unit, TaskId)]| Duty {
            pool: claims[0].0.pool,
            unit: claims[0].0.index,
            tasks: claims.iter().map(|&(_, task)| task).collect(),
        };
        seats.chunk_by(|one, other| one.0 == other.0).map(duty).collect()
    }

    /// Moves tasks to the head of the list.
    pub fn lead_with(&mut self, tasks: &[TaskId]) {
        let mut leads = ByTask::filled(false, self.bookings.len());
        tasks.iter().for_each(|&task| leads[task] = true);
        self.list.retain(|&task| !leads[task]);
        self.list.splice(..0, tasks.iter().copied());
    }

    /// Lists the tasks by rising key, as far as the links and `arcs` allow. `None` if those form a loop.
    pub fn sorted(
        world: &World,
        arcs: &[(TaskId, TaskId)],
        key: impl Fn(TaskId) -> f64,
    ) -> Option<Vec<TaskId>> {
        let problem = world.problem();
        let links = problem.waiting_links().map(|link| (link.from, link.to));
        let groups = problem.tasks.entries().filter_map(|(id, task)| Some((task.within?, id)));
        let arcs = links
            .chain(groups)
            .chain(arcs.iter().copied())
            .filter(|&(_, to)| world.status(to).start().is_none());
        let mut pending = problem.tasks.map(|_| 0);
        arcs.clone().for_each(|(_, to)| pending[to] += 1);
        let followers = PerTask::new(pending.len(), arcs);
        let entry =
            |task| Reverse((OrderedFloat(if world.is_listed(task) { key(task) } else { f64::MIN }), task));
        let mut ready: BinaryHeap<_> = pending.ids().filter(|&task| pending[task] == 0).map(entry).collect();
        let mut list = Vec::new();
        while let Some(Reverse((_, task))) = ready.pop() {
            list.push(task);
            for &next in &followers[task] {
                pending[next] -= 1;
                ready.extend((pending[next] == 0).then(|| entry(next)));
            }
        }
        (list.len() == pending.len())
            .then(|| list.into_iter().filter(|&task| world.is_listed(task)).collect())
    }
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

#[derive(Clone)]
pub struct Layout {
    pub order: Order,
    pub graph: Arc<Graph>,
    pub forecast: Forecast,
}

impl Layout {
    /// Fails if the order lacks parts for some task, or would deadlock.
    pub fn new(world: &World, order: Order) -> Result<Self, String> {
        let graph = Graph::new(world, &order)?;
        let forecast = Forecast::new(Basis { world, order: &order, graph: &graph });
        Ok(Self { order, graph: Arc::new(graph), forecast })
    }

    pub fn disturb(&mut self, world: &World, task: TaskId) {
        self.forecast.disturb(world, &self.graph, task);
    }

    pub fn update(&mut self, world: &World) {
        self.forecast.update(Basis { world, order: &self.order, graph: &self.graph }, true);
    }

    /// After a start that went just as forecast, which changes nothing for any crew.
    pub fn update_times(&mut self, world: &World) {
        self.forecast.update(Basis { world, order: &self.order, graph: &self.graph }, false);
    }

    pub fn view<'a>(&'a self, world: &'a World) -> View<'a> {
        View { basis: Basis { world, order: &self.order, graph: &self.graph }, forecast: &self.forecast }
    }

    /// Whether the order lets a waiting task start at this time, if it finds a crew.
    pub fn allows(&self, world: &World, task: TaskId, time: f64) -> bool {
        let times = self.forecast.waiting(self.view(world).basis, task, time, None);
        times.is_clear && times.start <= time
    }

    /// Whether a unit is free, given its last claim.
    pub fn has_freed(&self, world: &World, claim: Option<TaskId>) -> bool {
        claim.map(|task| world.problem().freed_by(task)).is_none_or(|task| {
            self.forecast.is_known(world, task, Anchor::End)
                && self.forecast.times[task].end <= world.now + HAIR
        })
    }

    /// The arcs that hold between tasks that have not finished.
    pub fn arcs<'a>(&'a self, world: &'a World) -> impl Iterator<Item = Precedence> {
        let into = move |after: TaskId| {
            let waits = self.graph.waits[after]
                .iter()
                .filter(move |wait| wait.cause != Cause::Group && !world.status(wait.from).is_done());
            waits.map(move |wait| Precedence { before: wait.from, after, gap: wait.gap })
        };
        world.facts.ids().filter(|&task| world.status(task).start().is_none()).flat_map(into)
    }

    /// The arcs from finished work whose changeover ends after the waiting task's release.
    fn changeovers_due<'a>(&'a self, world: &'a World) -> impl Iterator<Item = Precedence> {
        let problem = world.problem();
        self.order.waiting(world).flat_map(move |after| {
            self.graph.waits[after].iter().filter_map(move |wait| {
                let finished = problem.labels.get(wait.from.index())?.finished?;
                let arc = Precedence { before: wait.from, after, gap: wait.gap };
                (finished + wait.gap > problem.tasks[after].release).then_some(arc)
            })
        })
    }

    /// This order as a plan without crews. Its problem must itself state all that has happened.
    pub fn plan(&self, world: &World) -> Plan {
        let posted = reduce(world.problem(), self.arcs(world).chain(self.changeovers_due(world)).collect());
        Plan::new(self.order.bookings.map(Booking::choice), posted, self.order.roster(world))
    }

    /// How bad the forecast is, in jobs: those that are late, by how much, and the pins and lags that break.
    pub fn cost(&self, world: &World) -> f64 {
        let (catalog, forecast) = (&*world.catalog, &self.forecast);
        let late = catalog.problem.jobs.ids().map(|job| catalog.cost_of(job, forecast.lateness(world, job)));
        let lags = catalog.forecast_links.iter().filter(|link| forecast.excess(world, link) > HAIR);
        late.sum::<f64>() + 2.0 * (lags.count() + forecast.broken_pins(world).count()) as f64
    }

    /// The waiting work whose start is no longer the one that was issued.
    pub fn moved<'a>(&'a self, world: &'a World) -> impl Iterator<Item = TaskId> {
        let has_moved =
            |&task: &TaskId| (self.forecast.times[task].start - world.issued[task].start).abs() > HAIR;
        world.problem().labels.ids().filter(|&task| world.status(task) == Status::Waiting).filter(has_moved)
    }
}
