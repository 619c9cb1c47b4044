//! Which tasks make up the near future. Each list has every task after those that it waits for.

use elbowroom_model::{Role, TaskId, Until};

use super::params::PARAMS;
use super::times::View;
use crate::state::{Cause, IncomingArc, Status};

impl View<'_> {
    /// All tasks that have yet to end.
    pub fn whole(&self) -> Vec<TaskId> {
        self.graph.sorted.iter().copied().filter(|&task| self.is_open(task)).collect()
    }

    /// The work under way, so many tasks from the head of the list, and all that those wait for in the present order.
    pub fn head(&self, count: usize) -> Vec<TaskId> {
        self.closure(self.order.waiting(self.day).take(count).collect(), |_, _| true)
    }

    /// The work under way, the head of the list, the jobs that arrive meanwhile, and all that those must wait for.
    pub fn near(&self, frozen_until: f64) -> Vec<TaskId> {
        let Self { day, order, forecast, .. } = *self;
        let (catalog, problem) = (&*day.catalog, day.problem());
        let width = forecast.active.len() + forecast.ready(day).len();
        let count = (PARAMS.near_depth * width).clamp(PARAMS.near_tasks.0, PARAMS.near_tasks.1);
        let mut waiting = order.waiting(day);
        let mut tasks: Vec<_> = waiting.by_ref().take(count).collect();
        let horizon = tasks.iter().map(|&task| problem.tasks[task].release as f64).fold(day.now, f64::max);
        let is_frozen = |task: TaskId| forecast.times[task].start <= frozen_until;
        let is_wanted = |&task: &TaskId| problem.tasks[task].release as f64 <= horizon || is_frozen(task);
        tasks.extend(waiting.filter(is_wanted).take(PARAMS.most_of_arrived.max(count)));
        self.closure(tasks, |task, wait| match wait.cause {
            _ if is_frozen(task) => true,
            Cause::Group => true,
            Cause::Pool(pool) => catalog.ordered_pools[pool],
            Cause::Stock(stock) => catalog.ordered_stocks[stock],
            Cause::Zone(_) | Cause::Posted => false,
        })
    }

    /// Adds the work under way, the markers that only wait for their time, and all that tasks wait for by a link or
    /// by an arc that `binds`.
    pub fn closure(
        &self,
        mut tasks: Vec<TaskId>,
        binds: impl Fn(TaskId, &IncomingArc) -> bool,
    ) -> Vec<TaskId> {
        let Self { day, graph, .. } = *self;
        let (catalog, problem) = (&*day.catalog, day.problem());
        tasks.extend(&self.forecast.active);
        let is_timed = |&marker: &TaskId| {
            let passes_by_itself = matches!(problem.tasks[marker].role, Role::Closes { .. } | Role::Delivery);
            passes_by_itself && self.forecast.times[marker].is_clear && self.is_open(marker)
        };
        tasks.extend(problem.tasks.ids().skip(problem.labels.len()).filter(is_timed));
        let mut is_taken = day.facts.map(|_| false);
        tasks.retain(|&task| !std::mem::replace(&mut is_taken[task], true));
        let mut done = 0;
        while let Some(&task) = tasks.get(done) {
            done += 1;
            let links = catalog.shop.links_into[task].iter().filter(|_| !day.has_started(task));
            let arcs = graph.waits[task].iter().filter(|wait| binds(task, wait)).map(|wait| wait.from);
            // A group's units come back only if its end is run too.
            let job = problem.tasks[task].job.map(|job| &problem.jobs[job]);
            let is_small = job.is_some_and(|job| job.tasks.len() <= PARAMS.most_of_arrived);
            let closer = catalog.closer(task).filter(|_| is_small);
            let following = catalog.links_from[task].iter().map(|link| link.to);
            let cancelled = following.filter(|&next| day.status(next) == Status::Cancelled);
            let awaited =
                graph.lag_waits_of(task).filter(|_| !day.has_started(task)).filter_map(Until::awaited);
            for other in links.map(|link| link.from).chain(arcs).chain(closer).chain(cancelled).chain(awaited)
            {
                if self.is_open(other) && !std::mem::replace(&mut is_taken[other], true) {
                    tasks.push(other);
                }
            }
        }
        tasks.sort_unstable_by_key(|&task| graph.rank[task]);
        tasks
    }
}
