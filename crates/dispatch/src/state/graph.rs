//! The arcs of the rest of the day. Every unit, part and zone passes along an arc, so they are safe by making.

use elbowroom_model::{
    ByTask, Clock, Id, IdVec, PerTask, PoolId, Problem, Role, StockId, TaskId, Time, ZoneId,
};

use super::floor::Spell;
use super::{Floor, HAIR, Order, Status, World};

/// Why one task waits for another, beyond the problem's links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    pub from: TaskId,
    pub cause: Cause,
    pub gap: Time,
}

pub struct Graph {
    /// Only tasks that have not started wait for anything.
    pub waits: PerTask<Wait>,
    pub followers: PerTask<TaskId>,
    /// All tasks, each after those that it waits for.
    pub sorted: Vec<TaskId>,
    pub rank: ByTask<u32>,
    pub clocks: ByTask<Clock>,
}

type Arcs = Vec<(TaskId, Wait)>;

/// When some parts are expected, from whom, and how many.
type Lot = (f64, Option<TaskId>, i64);

impl Graph {
    /// Fails if the order lacks parts for some task, or would deadlock.
    pub fn new(world: &World, order: &Order) -> Result<Self, String> {
        let (problem, floor) = (world.problem(), Floor::of(world, &order.bookings));
        let mut arcs = Arcs::with_capacity(3 * order.list.len());
        pass_units(world, order, floor.claims, &mut arcs);
        if !order.posts_stock {
            pass_parts(world, order, floor.stock, &mut arcs)?;
        }
        pass_zones(world, order, floor.zones, &mut arcs);
        enclose(world, &mut arcs);
        for arc in order.posted.iter().filter(|arc| world.status(arc.after).start().is_none()) {
            arcs.push((arc.after, Wait { from: arc.before, cause: Cause::Posted, gap: arc.gap }));
        }
        let count = problem.tasks.len();
        let clock = |task| match world.status(task) {
            Status::Done { .. } => Clock::default(),
            _ => world.clock(task, &order.bookings[task], &order.bookings),
        };
        let mut graph = Self {
            waits: PerTask::new(count, arcs.iter().copied()),
            followers: PerTask::new(count, arcs.iter().map(|(to, wait)| (wait.from, *to))),
            sorted: Vec::with_capacity(count),
            rank: ByTask::filled(0, count),
            clocks: problem.tasks.ids().map(clock).collect(),
        };
        graph.sort(world, order)?;
        Ok(graph)
    }

    /// The tasks that `task` waits for, by links and by arcs.
    pub fn before<'a>(&'a self, world: &'a World, task: TaskId) -> impl Iterator<Item = TaskId> {
        let links =
            if world.status(task).start().is_none() { &world.catalog.shop.links_into[task] } else { &[] };
        links.iter().map(|link| link.from).chain(self.waits[task].iter().map(|wait| wait.from))
    }

    /// A search in depth from each task of the list in turn, so that the result stays close to the list.
    fn sort(&mut self, world: &World, order: &Order) -> Result<(), String> {
        const NEW: u32 = u32::MAX;
        const OPEN: u32 = NEW - 1;
        let (mut rank, mut sorted) = (world.facts.map(|_| NEW), std::mem::take(&mut self.sorted));
        let started = world.facts.ids().filter(|&task| world.status(task).start().is_some());
        let mut stack = Vec::new();
        for root in started.chain(order.list.iter().copied()).chain(world.facts.ids()) {
            stack.extend((rank[root] == NEW).then_some(root));
            while let Some(&task) = stack.last() {
                if rank[task] == NEW {
                    rank[task] = OPEN;
                    for earlier in self.before(world, task) {
                        if rank[earlier] == OPEN {
                            let [one, other] = [task, earlier].map(|task| world.catalog.id(task));
                            return Err(format!("`{one}` and `{other}` would wait for each other for ever"));
                        }
                        stack.extend((rank[earlier] == NEW).then_some(earlier));
                    }
                } else {
                    stack.pop();
                    if rank[task] == OPEN {
                        rank[task] = sorted.len() as u32;
                        sorted.push(task);
                    }
                }
            }
        }
        (self.rank, self.sorted) = (rank, sorted);
        Ok(())
    }
}

/// The setup that a unit needs between two claims.
#[inline]
pub fn setup_between(problem: &Problem, pool: PoolId, last: TaskId, next: TaskId) -> Time {
    let setup = problem.pools[pool].setup.as_ref();
    setup.map_or(0, |setup| setup.between(problem.tasks[last].kind, problem.tasks[next].kind))
}

fn pass_units(world: &World, order: &Order, mut claims: Vec<Option<TaskId>>, arcs: &mut Arcs) {
    let (catalog, problem) = (&*world.catalog, world.problem());
    for task in order.waiting(world) {
        let mut previous = None;
        for seat in &order.bookings[task].seats {
            let pool = seat.unit.pool;
            let Some(last) = claims[catalog.slot(seat.unit)].replace(task) else { continue };
            if previous.replace((last, pool)) != Some((last, pool)) {
                let from = if last.index() < problem.labels.len() { last } else { problem.freed_by(last) };
                let gap = setup_between(problem, pool, last, task);
                arcs.push((task, Wait { from, cause: Cause::Pool(pool), gap }));
            }
        }
    }
}

/// Each task takes the parts that are expected first, from tasks before it in the list.
fn pass_parts(
    world: &World,
    order: &Order,
    levels: IdVec<StockId, i64>,
    arcs: &mut Arcs,
) -> Result<(), String> {
    if levels.is_empty() {
        return Ok(());
    }
    let problem = world.problem();
    let mode = |task: TaskId| order.bookings[task].mode(problem, task);
    // The last is the first to be taken.
    let mut lots = levels.map(|_| Vec::<Lot>::new());
    let give = |lots: &mut IdVec<StockId, Vec<Lot>>, task: TaskId| {
        let expected = world.issued[task].start.max(world.not_before(task)) + mode(task).duration as f64;
        for &(stock, amount) in &mode(task).adds {
            let place = lots[stock].partition_point(|lot| lot.0 > expected);
            lots[stock].insert(place, (expected, Some(task), amount));
        }
    };
    let is_coming =
        |task: TaskId| problem.tasks[task].role == Role::Delivery || world.status(task).is_active();
    problem.tasks.ids().filter(|&task| is_coming(task)).for_each(|task| give(&mut lots, task));
    for (stock, &level) in levels.entries() {
        // A level below zero was made good by the first deliveries.
        let mut level = level;
        let has_come = |task| world.is_instant(task) && world.not_before(task) <= world.now + HAIR;
        while let Some(delivery) =
            lots[stock].iter().rposition(|lot| level < 0 && lot.1.is_some_and(has_come))
        {
            let used = lots[stock][delivery].2.min(-level);
            (lots[stock][delivery].2, level) = (lots[stock][delivery].2 - used, level + used);
            lots[stock].retain(|lot| lot.2 > 0);
        }
        if level < 0 {
            return Err(format!(
                "the work that has started took more of `{}` than there is",
                problem.stocks[stock].name
            ));
        }
        lots[stock].extend((level > 0).then_some((f64::MIN, None, level)));
    }
    for task in order.waiting(world) {
        for &(stock, mut wanted) in &mode(task).takes {
            while wanted > 0 {
                let Some((_, giver, amount)) = lots[stock].last_mut() else {
                    let (id, name) = (world.catalog.id(task), &problem.stocks[stock].name);
                    return Err(format!("`{id}` would lack {wanted} of `{name}`"));
                };
                arcs.extend(giver.map(|from| (task, Wait { from, cause: Cause::Stock(stock), gap: 0 })));
                (*amount, wanted) = ((*amount - wanted).max(0), (wanted - *amount).max(0));
                lots[stock].pop_if(|lot| lot.2 == 0);
            }
        }
        give(&mut lots, task);
    }
    Ok(())
}

fn pass_zones(world: &World, order: &Order, mut present: IdVec<ZoneId, Spell>, arcs: &mut Arcs) {
    let problem = world.problem();
    let mut past = present.map(|_| Spell::default());
    for task in order.waiting(world).filter(|_| !problem.zones.is_empty()) {
        let takes_time = order.bookings[task].mode(problem, task).duration > 0;
        for &(zone, state) in problem.tasks[task].states.iter().filter(|_| takes_time) {
            if present[zone].state != Some(state) {
                past[zone] =
                    std::mem::replace(&mut present[zone], Spell { state: Some(state), tasks: Vec::new() });
            }
            let gap = problem.zones[zone].change.between(past[zone].state, Some(state));
            arcs.extend(
                past[zone].tasks.iter().map(|&from| (task, Wait { from, cause: Cause::Zone(zone), gap })),
            );
            present[zone].tasks.push(task);
        }
    }
}

/// The problem links only a group's first and last members to its markers, and those may be done already.
fn enclose(world: &World, arcs: &mut Arcs) {
    let problem = world.problem();
    if problem.labels.len() == problem.tasks.len() {
        return;
    }
    let wait = |from| Wait { from, cause: Cause::Group, gap: 0 };
    for (id, task) in problem.tasks.entries().filter(|&(id, _)| !world.status(id).is_done()) {
        let Some(group) = task.within else { continue };
        arcs.extend((world.is_listed(group) && world.is_listed(id)).then_some((id, wait(group))));
        arcs.push((problem.freed_by(group), wait(id)));
    }
}
