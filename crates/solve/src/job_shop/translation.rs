//! Sees a problem as a job shop, where it is one, and a shop's solution as a schedule.
//!
//! Each task is an operation, with the task's own index, and each pool is a machine. A lag, and the time from a
//! deadline to the horizon, are further operations that need no machine.
//!
//! Invariant: a solution that ends by the horizon is a valid schedule. Where no deadline is before the horizon, it has
//! the same makespan.

use elbowroom_model::{
    Anchor, ByTask, Choice, Feature, Id, IdVec, Link, PerTask, PoolId, Problem, Schedule, Share, TaskId, Time,
};

use super::shop::{Assignment, Operation, Shop, Solution};

pub struct Translation<'a> {
    pub problem: &'a Problem,
    pub shop: Shop,
    /// The mode and the source behind each assignment of a task.
    choices: ByTask<Vec<Choice>>,
    machines: IdVec<PoolId, Option<usize>>,
}

/// Lags, sources and people pass here, and are looked at one by one.
#[rustfmt::skip]
fn is_supported(feature: Feature) -> bool {
    use Feature as F;
    match feature {
        F::Calendars | F::Shifts | F::Holds | F::MaximumLags | F::Pairings | F::Setups | F::Stock | F::Budgets
        | F::Zones | F::Pins | F::Periods | F::EndPeriods | F::StintLimits => false,
        F::People | F::Groups | F::Lags | F::Modes | F::Sources | F::DistinctUnits | F::Fractions | F::TaskDates
        | F::Unbroken | F::Uncertainty | F::Weights | F::DueDates | F::Teams | F::Meta | F::Variations
        | F::Prices => true,
    }
}

impl<'a> Translation<'a> {
    /// `None` unless each mode needs at most one unit, from pools of one unit, and all links go from end to start.
    pub fn new(problem: &'a Problem, horizon: Time) -> Option<Self> {
        let is_delay = |link: &Link| link.waits && link.from_anchor == Anchor::End;
        let has_shop_needs = problem.needs().all(|need| {
            need.units == 1 && need.sources.iter().all(|source| problem.pools[source.pool].capacity <= 1)
        });
        if !has_shop_needs
            || problem.tasks.is_empty()
            || !problem.links.iter().all(is_delay)
            || !problem.features().into_iter().all(is_supported)
            || !ends_with_work(problem)
        {
            return None;
        }
        let machines = number_machines(problem);
        let (mut assignments, mut choices) = (Vec::new(), ByTask::new());
        for task in problem.tasks.ids() {
            let (of_task, behind) = ways_to_do(problem, task, &machines)?.into_iter().unzip();
            assignments.push(of_task);
            choices.push(behind);
        }
        let mut add_delay = |duration: Time| {
            assignments.push(vec![Assignment { machine: None, duration }]);
            assignments.len() - 1
        };
        let mut arcs = Vec::new();
        for link in &problem.links {
            if link.lag == 0 {
                arcs.push((link.from.index(), link.to.index()));
            } else {
                let delay = add_delay(link.lag);
                arcs.extend([(link.from.index(), delay), (delay, link.to.index())]);
            }
        }
        for (id, task) in problem.tasks.entries().filter(|(_, task)| task.deadline < horizon) {
            arcs.push((id.index(), add_delay(horizon - task.deadline)));
        }
        let mut releases: Vec<_> = problem.tasks.iter().map(|task| task.release).collect();
        releases.resize(assignments.len(), 0);
        Some(Self { problem, shop: Shop::new(&assignments, releases, &arcs), choices, machines })
    }

    pub fn schedule(&self, solution: &Solution) -> Schedule {
        let starts = self.problem.tasks.ids().map(|task| solution.starts[task.index()]).collect();
        let chosen = |(task, choices): (TaskId, &Vec<Choice>)| choices[solution.chosen[task.index()]].clone();
        Schedule::new(starts, self.choices.entries().map(chosen).collect())
    }

    /// The order and the assignments that give this schedule again, or a shorter one.
    pub fn order_and_assignments(&self, schedule: &Schedule) -> (Vec<Operation>, Vec<usize>) {
        let mut chosen = vec![0; self.shop.operation_count()];
        for (task, choice) in schedule.choices.entries() {
            let machine =
                self.problem.sources(task, choice).find_map(|(source, _)| self.machines[source.pool]);
            let assignments = &self.shop.assignments[task.index()];
            chosen[task.index()] = assignments.iter().position(|one| one.machine == machine).unwrap_or(0);
        }
        (self.shop.order_by(|operation| schedule.starts.get(operation).copied()), chosen)
    }
}

/// Only the pools that can be used, so that a bound on the work of all machines is tight.
fn number_machines(problem: &Problem) -> IdVec<PoolId, Option<usize>> {
    let (mut machines, mut count) = (problem.pools.map(|_| None), 0);
    for source in problem.needs().flat_map(|need| need.sources.iter()) {
        if machines[source.pool].is_none() && problem.pools[source.pool].capacity == 1 {
            machines[source.pool] = Some(count);
            count += 1;
        }
    }
    machines
}

/// The shortest way on each machine. `None` if there is no way, or if a mode needs two machines at once.
fn ways_to_do(
    problem: &Problem,
    task: TaskId,
    machines: &IdVec<PoolId, Option<usize>>,
) -> Option<Vec<(Assignment, Choice)>> {
    let mut ways = Vec::new();
    for (index, mode) in problem.tasks[task].modes.iter().enumerate() {
        let (duration, bare) = (mode.duration, Choice { mode: index, ..Choice::default() });
        match &mode.needs[..] {
            [] => ways.push((Assignment { machine: None, duration }, bare)),
            [need] if duration > 0 => {
                for (source, pool) in (0..).zip(need.sources.iter().map(|source| source.pool)) {
                    if let machine @ Some(_) = machines[pool] {
                        let shares = [Share { need: 0, source, units: 1 }].into_iter().collect();
                        ways.push((Assignment { machine, duration }, Choice { shares, ..bare.clone() }));
                    }
                }
            }
            _ => return None,
        }
    }
    ways.sort_by_key(|(assignment, _)| (assignment.machine, assignment.duration));
    ways.dedup_by_key(|(assignment, _)| assignment.machine);
    Some(ways).filter(|ways| !ways.is_empty())
}

/// Whether no marker can come after the last end of the user's tasks, which is all that the makespan counts. Nor
/// may anything begin before time 0, where the shop's paths do.
fn ends_with_work(problem: &Problem) -> bool {
    let successors: PerTask<TaskId> = problem.successors();
    let mut leads_to_work = problem.tasks.map(|task| task.is_work());
    for &task in problem.order.iter().rev() {
        leads_to_work[task] |= successors[task].iter().any(|&next| leads_to_work[next]);
    }
    let last_release = problem.work().map(|task| problem.tasks[task].release).max().unwrap_or(0);
    problem.links.iter().all(|link| link.lag == 0 || leads_to_work[link.to])
        && problem
            .tasks
            .entries()
            .all(|(id, task)| task.release >= 0 && (leads_to_work[id] || task.release <= last_release))
}
