//! Which tasks make up the near future. Each list has every task after those that it waits for.

use elbowroom_model::{Role, TaskId};

use super::{Basis, Cause, Status, View, graph::Wait};

/// The near future has about this many tasks for each one that is running or ready.
const DEPTH: usize = 8;
const FEWEST: usize = 40;
const MOST: usize = 500;
/// Further tasks taken in to complete the jobs that have arrived by then.
const MOST_OF_ARRIVED: usize = 250;

impl View<'_> {
    /// All tasks that have yet to end.
    pub fn whole(&self) -> Vec<TaskId> {
        self.basis.graph.sorted.iter().copied().filter(|&task| self.is_open(task)).collect()
    }

    /// The work under way, so many tasks from the head of the list, and all that those wait for in the present order.
    pub fn head(&self, count: usize) -> Vec<TaskId> {
        self.closure(self.basis.order.waiting(self.basis.world).take(count).collect(), |_, _| true)
    }

    /// The work under way, the head of the list, the jobs that arrive meanwhile, and all that those must wait for.
    pub fn near(&self, frozen_until: f64) -> Vec<TaskId> {
        let (Basis { world, order, .. }, forecast) = (self.basis, self.forecast);
        let (catalog, problem) = (&*world.catalog, world.problem());
        let count = (DEPTH * (forecast.active.len() + forecast.ready(world).len())).clamp(FEWEST, MOST);
        let mut waiting = order.waiting(world);
        let mut tasks: Vec<_> = waiting.by_ref().take(count).collect();
        let horizon = tasks.iter().map(|&task| problem.tasks[task].release as f64).fold(world.now, f64::max);
        let is_frozen = |task: TaskId| forecast.times[task].start <= frozen_until;
        let is_wanted = |&task: &TaskId| problem.tasks[task].release as f64 <= horizon || is_frozen(task);
        tasks.extend(waiting.filter(is_wanted).take(MOST_OF_ARRIVED.max(count)));
        self.closure(tasks, |task, wait| match wait.cause {
            _ if is_frozen(task) => true,
            Cause::Group => true,
            Cause::Pool(pool) => catalog.delicate_pools[pool],
            Cause::Stock(stock) => catalog.delicate_stocks[stock],
            Cause::Zone(_) | Cause::Posted => false,
        })
    }

    /// Adds the work under way, the markers that only wait for their time, and all that tasks wait for by a link or
    /// by an arc that `binds`.
    pub fn closure(&self, mut tasks: Vec<TaskId>, binds: impl Fn(TaskId, &Wait) -> bool) -> Vec<TaskId> {
        let Basis { world, graph, .. } = self.basis;
        let (catalog, problem) = (&*world.catalog, world.problem());
        tasks.extend(&self.forecast.active);
        let is_timed = |&marker: &TaskId| {
            let passes_by_itself = matches!(problem.tasks[marker].role, Role::Closes { .. } | Role::Delivery);
            passes_by_itself && self.forecast.times[marker].is_clear && self.is_open(marker)
        };
        tasks.extend(problem.tasks.ids().skip(problem.labels.len()).filter(is_timed));
        let mut is_taken = world.facts.map(|_| false);
        tasks.retain(|&task| !std::mem::replace(&mut is_taken[task], true));
        let mut done = 0;
        while let Some(&task) = tasks.get(done) {
            done += 1;
            let links = catalog.shop.links_into[task].iter().filter(|_| world.status(task).start().is_none());
            let arcs = graph.waits[task].iter().filter(|wait| binds(task, wait)).map(|wait| wait.from);
            // A group's units come back only if its end is run too.
            let closer = catalog.closer(task).filter(|_| {
                problem.tasks[task].job.is_some_and(|job| problem.jobs[job].tasks.len() <= MOST_OF_ARRIVED)
            });
            let following = catalog.links_from[task].iter().map(|link| link.to);
            let cancelled = following.filter(|&next| world.status(next) == Status::Cancelled);
            for other in links.map(|link| link.from).chain(arcs).chain(closer).chain(cancelled) {
                if self.is_open(other) && !std::mem::replace(&mut is_taken[other], true) {
                    tasks.push(other);
                }
            }
        }
        tasks.sort_unstable_by_key(|&task| graph.rank[task]);
        tasks
    }
}
