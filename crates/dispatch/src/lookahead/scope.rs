//! Which tasks make up the near future.

use elbowroom_model::*;

use super::stage::binds;
use crate::state::*;

/// The near future has about this many tasks for each one that is running or ready.
const DEPTH: usize = 8;
const FEWEST: usize = 40;
const MOST: usize = 500;
/// Further tasks taken in to complete the jobs that have arrived by then.
const MOST_OF_ARRIVED: usize = 250;

/// All tasks that have yet to end.
pub fn whole(world: &World, layout: &Layout) -> Vec<TaskId> {
    layout.graph.sorted.iter().copied().filter(|&task| is_open(world, layout, task)).collect()
}

/// Whether a task's times can still change.
fn is_open(world: &World, layout: &Layout, task: TaskId) -> bool {
    world.is_listed(task) || !layout.forecast.is_known(world, task, Anchor::End)
}

/// The running tasks, the head of the list, the jobs that arrive meanwhile, and all that those must wait for.
/// Each comes after those that it waits for.
pub fn near(world: &World, layout: &Layout, frozen_until: f64) -> Vec<TaskId> {
    let (catalog, problem, forecast) = (&*world.catalog, world.problem(), &layout.forecast);
    let count = (DEPTH * (forecast.active.len() + forecast.ready(world.now).len())).clamp(FEWEST, MOST);
    let mut waiting = layout.order.waiting(world);
    let mut tasks: Vec<_> = waiting.by_ref().take(count).collect();
    let horizon = tasks.iter().map(|&task| problem.tasks[task].release as f64).fold(world.now, f64::max);
    let is_wanted = |&task: &TaskId| {
        problem.tasks[task].release as f64 <= horizon || forecast.times[task].start <= frozen_until
    };
    tasks.extend(waiting.filter(is_wanted).take(MOST_OF_ARRIVED.max(count)));
    tasks.extend(&forecast.active);

    let mut is_taken = world.facts.map(|_| false);
    tasks.iter().for_each(|&task| is_taken[task] = true);
    let mut done = 0;
    while let Some(&task) = tasks.get(done) {
        done += 1;
        let links = catalog.links_into[task]
            .iter()
            .filter(|_| world.status(task).start().is_none())
            .map(|link| link.from);
        let is_frozen = forecast.times[task].start <= frozen_until;
        let arcs = layout.graph.waits[task]
            .iter()
            .filter(|wait| is_frozen || binds(catalog, wait.cause))
            .map(|wait| wait.from);
        // A group's units come back only if its end is played too.
        let closer = catalog.closer(task).filter(|_| {
            problem.tasks[task].job.is_some_and(|job| problem.jobs[job].tasks.len() <= MOST_OF_ARRIVED)
        });
        let cancelled = catalog.links_from[task]
            .iter()
            .map(|link| link.to)
            .filter(|&next| world.status(next) == Status::Cancelled);
        for other in links.chain(arcs).chain(closer).chain(cancelled) {
            if is_open(world, layout, other) && !std::mem::replace(&mut is_taken[other], true) {
                tasks.push(other);
            }
        }
    }
    tasks.sort_unstable_by_key(|&task| layout.graph.rank[task]);
    tasks
}
