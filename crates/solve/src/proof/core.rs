//! An unsatisfiable core by deletion (as in Junker's QuickXplain, 2004): shrinks a problem that has no schedule to a few
//! tasks, and what they compete for. Chunks of tasks are left out, ever smaller, as long as the rest is still refuted.
//!
//! Invariant: the core has no schedule at any step, so stopping early only makes the reason longer.

use elbowroom_model::check::{abridged, ids_of, moment};
use elbowroom_model::{Id, NEVER, Problem, Reason, Role, TaskId, tuning};
use elbowroom_network::Network;

use super::relax::{only, optimistic};
use super::screen::screen;
use crate::Effort;
use crate::exact::{Exact, ExactOutcome};

tuning! {
    struct CoreParams {
        /// The conflicts that one trial may take.
        trial: usize = 1_000,
        /// The same for all trials of tasks together.
        task_trials: usize = 12_000,
        /// The same for all trials of resources.
        resource_trials: usize = 3_000,
        /// Building a model counts as one conflict for so many tasks.
        tasks_per_conflict: usize = 2,
    }
}

struct Trials<'e> {
    left: usize,
    effort: &'e Effort,
}

impl Trials<'_> {
    fn refute(&mut self, problem: &Problem) -> bool {
        if self.left == 0 || self.effort.is_over() {
            return false;
        }
        self.left = self.left.saturating_sub(problem.tasks.len() / PARAMS.tasks_per_conflict + 1);
        screen(problem).is_err()
            || Exact::new(problem, None, self.effort).is_some_and(|mut exact| {
                let answer = exact.search(PARAMS.trial);
                self.left = self.left.saturating_sub(exact.conflicts);
                matches!(answer, ExactOutcome::Exhausted)
            })
    }
}

/// Why a problem that the exact solver has refuted has no schedule.
pub fn explain(problem: &Problem, effort: &Effort) -> Reason {
    let mut trials = Trials { left: PARAMS.task_trials, effort };
    let (mut core, mut chunk) = (with_bounds(problem), problem.work().len());
    while chunk > 1 {
        chunk = chunk.min(core.work().len()).div_ceil(2);
        let mut first = 0;
        while first < core.work().len() && trials.left > 0 {
            let is_kept = |task: &TaskId| match core.tasks[*task].role {
                Role::Work => !(first..first + chunk).contains(&task.index()),
                role => role == Role::Delivery,
            };
            let (smaller, _) = only(&core, &Vec::from_iter(core.tasks.ids().filter(is_kept)));
            if trials.refute(&smaller) { core = smaller } else { first += chunk }
        }
    }
    trials.left = PARAMS.resource_trials;
    let mut resources = Vec::new();
    for name in contested(&core) {
        let easier = without(&core, &name);
        if trials.refute(&easier) { core = easier } else { resources.push(name) }
    }
    describe(&core, resources)
}

/// The same problem, with what links imply stated for each task, so that a mere chain need not be named.
fn with_bounds(problem: &Problem) -> Problem {
    let (mut bounded, relaxed) = (problem.clone(), optimistic(problem));
    if let Ok(network) = Network::new(&relaxed, &relaxed.first_choices(), &[]) {
        for task in problem.tasks.ids() {
            (bounded.tasks[task].release, bounded.tasks[task].latest_start) =
                (network.earliest()[task], network.latest()[task]);
        }
    }
    bounded
}

/// The names of the resources, stocks, budgets and zones that the tasks use.
pub fn contested(problem: &Problem) -> Vec<String> {
    let mut names = Vec::new();
    for task in problem.tasks.iter() {
        names.extend(task.states.iter().map(|&(zone, _)| &problem.zones[zone].name));
        for mode in &task.modes {
            names.extend(mode.needs.iter().map(|need| &problem.resources[need.resource].name));
            names.extend(mode.takes.iter().map(|&(stock, _)| &problem.stocks[stock].name));
            names.extend(mode.spends.iter().map(|&(budget, _)| &problem.budgets[budget].name));
        }
    }
    names.sort_unstable();
    names.dedup();
    names.into_iter().cloned().collect()
}

fn without(problem: &Problem, name: &str) -> Problem {
    let mut easier = problem.clone();
    for task in easier.tasks.iter_mut() {
        task.states.retain(|&(zone, _)| problem.zones[zone].name != name);
        for mode in &mut task.modes {
            mode.needs.retain(|need| problem.resources[need.resource].name != name);
            mode.takes.retain(|&(stock, _)| problem.stocks[stock].name != name);
            mode.spends.retain(|&(budget, _)| problem.budgets[budget].name != name);
        }
    }
    // A pairing is about people, and would fail for want of them.
    let lost_needs = |task: TaskId| easier.tasks[task].modes != problem.tasks[task].modes;
    easier.pairings.retain(|pairing| !pairing.same || !pairing.tasks.into_iter().any(lost_needs));
    easier
}

fn describe(core: &Problem, resources: Vec<String>) -> Reason {
    let quoted =
        |names: &[String]| abridged(&Vec::from_iter(names.iter().map(|name| format!("`{name}`"))), ", ");
    let tasks = ids_of(core, &Vec::from_iter(core.work()));
    let work = || core.work().map(|task| &core.tasks[task]);
    let (from, to) = (work().map(|task| task.release).min(), work().map(|task| task.deadline).max());
    let mut text = format!("there is no way to do {}", quoted(&tasks));
    if !resources.is_empty() {
        text += &format!(" with what there is of {}", quoted(&resources));
    }
    if let Some((from, to)) = from.zip(to).filter(|&(_, to)| to < NEVER) {
        text += &format!(" between {} and {}", moment(core, from), moment(core, to));
    }
    if core.links.iter().any(|link| !link.waits) {
        text += ", and keep the lags between them";
    }
    if !core.pairings.is_empty() {
        text += ", given who must or may not do both";
    }
    Reason { text, tasks, resources }
}
