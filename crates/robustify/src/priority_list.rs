//! The priority list with the least expected makespan, for a resource-based policy.
//!
//! Each task has a key, and whatever fits starts in the order of the keys. The first keys are the best of a few rules:
//! blends of a task's tail in the problem with its mean tail in the plan, which knows of resources, and a bonus for
//! work that needs much of what is scarce. An evolution strategy with antithetic samples (Salimans and others, 2017)
//! then moves all keys at once. It runs the keys plus and minus one random vector in the same scenario, and steps
//! towards the side that ended sooner.
//!
//! Invariant: on a last sample of scenarios, the list is no worse than the rule that the search began with.

use elbowroom_execute::{ArcUse, ByActivity, ByList, Executor, Instance, Shop, is_never, planned_starts};
use elbowroom_model::{ByTask, Id, PerTask, Plan, Problem, Stream, TaskId, Time, tuning};
use elbowroom_network::Network;
use elbowroom_solve::Effort;
use rand::RngExt;
use rayon::prelude::{IntoParallelIterator, IntoParallelRefIterator, ParallelIterator};

tuning! {
    /// Work is in the executor's steps, and keys are in typical durations.
    struct ListParams {
        /// The work for comparing the rules.
        rule_work: usize = 8_000_000,
        /// The fewest and the most scenarios on which keys are compared.
        scenarios: [usize; 2] = [2, 96],
        /// The shares that the tail in the plan has in a key.
        blends: [f64; 4] = [0.0, 0.35, 0.7, 1.0],
        /// The bonuses for a task that needs all of the scarcest resource.
        size_bonuses: [f64; 4] = [0.0, 0.7, 2.0, 5.0],
        /// The work of the evolution strategy.
        work: usize = 60_000_000,
        /// It makes no more runs than these for each task.
        most_runs_per_task: usize = 120,
        /// The pairs of runs behind one step.
        pairs: usize = 16,
        /// A random vector's entries lie within this much of 0.
        noise: f64 = 2.0,
        /// The share of its vector by which a pair with a usual difference moves the keys, at first.
        step: f64 = 0.014,
    }
}

/// Streams from this number on are for the pairs, and those below for the scenarios on which keys are compared.
const FIRST_PAIR: usize = 1 << 16;

/// The tasks that are still to be done, in the order in which repair should prefer them.
pub fn priority_list(problem: &Problem, plan: &Plan, effort: &Effort) -> Vec<TaskId> {
    let Ok(network) = Network::new(problem, &plan.choices, &plan.posted) else { return Vec::new() };
    let (shop, starts) = (Shop::new(problem), planned_starts(plan, network.earliest()));
    let instance = &Instance::of_plan(problem, &shop, plan, starts, ArcUse::Dropped);
    let mut rules = first_keys(instance, plan, &network.order(), starts, effort.seed);

    let mut trial = Executor::new(instance);
    trial.run(&rules[0], &|id, _| instance.stated(id));
    let steps = trial.steps().max(1);
    let count = (PARAMS.rule_work / steps / rules.len()).clamp(PARAMS.scenarios[0], PARAMS.scenarios[1]);
    let cost = |rule: &ByList| mean_cost(instance, rule, effort.seed, 0..count);
    let costs: Vec<_> =
        rules.par_iter().map(|rule| if effort.is_over() { f64::MAX } else { cost(rule) }).collect();
    let best = (0..rules.len()).min_by(|&one, &other| costs[one].total_cmp(&costs[other]));
    let start = rules.swap_remove(best.unwrap_or(0));

    let runs = (PARAMS.work / steps).min(PARAMS.most_runs_per_task * instance.activities.len());
    let found = evolved(instance, start.clone(), runs / (2 * PARAMS.pairs), effort);
    let anew = |list: &ByList| mean_cost(instance, list, effort.seed, count..3 * count);
    let is_better = found.priorities != start.priorities && {
        let (new, old) = rayon::join(|| anew(&found), || anew(&start));
        new <= old
    };
    let keys = if is_better { found } else { start }.priorities;
    let mut work: Vec<_> = instance.activities.entries().filter(|(_, activity)| activity.is_work()).collect();
    work.sort_by(|one, other| keys[one.0].total_cmp(&keys[other.0]));
    work.into_iter().map(|(_, activity)| activity.task).collect()
}

fn cost(instance: &Instance, policy: &ByList, work: &ByActivity<f64>) -> f64 {
    let mut run = Executor::new(instance);
    run.run(policy, &|id, _| work[id]);
    run.makespan_cost()
}

fn mean_cost(instance: &Instance, policy: &ByList, seed: u64, scenarios: std::ops::Range<usize>) -> f64 {
    let work = |number| instance.draw_work(&mut Stream::PriorityList.random(seed, number));
    scenarios.clone().map(|number| cost(instance, policy, &work(number))).sum::<f64>()
        / scenarios.len() as f64
}

/// The rules to start from. `order` has each task after all that it waits for.
fn first_keys(
    instance: &Instance,
    plan: &Plan,
    order: &[TaskId],
    starts: &ByTask<Time>,
    seed: u64,
) -> Vec<ByList> {
    let (problem, typical) = (instance.problem, instance.shop.typical_duration);
    let (tails, sizes) = (mean_tails(problem, plan, order, seed), sizes(instance));
    let mut rules = Vec::new();
    for blend in PARAMS.blends {
        for bonus in PARAMS.size_bonuses {
            let keys = instance.activities.entries().map(|(id, activity)| {
                let own_tail = activity.slack.chain - instance.stated(id);
                -(blend * tails[activity.task] + (1.0 - blend) * own_tail) / typical - bonus * sizes[id]
            });
            rules.push(ByList { priorities: keys.collect() });
        }
    }
    // Those two know of calendars and releases.
    rules.push(ByList { priorities: instance.activities.map(|own| starts[own.task] as f64 / typical) });
    if instance.activities.iter().all(|own| !own.is_work() || !is_never(own.slack.latest_end)) {
        rules.push(ByList { priorities: instance.activities.map(|own| own.slack.latest_end / typical) });
    }
    rules
}

/// For each task, the mean work of the longest path of links and arcs that begins with it.
fn mean_tails(problem: &Problem, plan: &Plan, order: &[TaskId], seed: u64) -> ByTask<f64> {
    let links = problem.links.iter().filter(|link| link.waits).map(|link| (link.from, link.to));
    let arcs: Vec<_> = links.chain(plan.posted.iter().map(|arc| (arc.before, arc.after))).collect();
    let successors = PerTask::new(problem.tasks.len(), arcs.iter().copied());
    let (mut means, count) = (problem.tasks.map(|_| 0.0), PARAMS.scenarios[1]);
    for number in 0..count {
        let mut tails = problem.draw_work(&plan.choices, &mut Stream::PriorityList.random(seed, number));
        for &task in order.iter().rev() {
            tails[task] += successors[task].iter().map(|&next| tails[next]).fold(0.0, f64::max);
            means[task] += tails[task] / count as f64;
        }
    }
    means
}

/// The share that each activity takes of each resource, summed with more weight on the resources that have most to do.
fn sizes(instance: &Instance) -> ByActivity<f64> {
    let problem = instance.problem;
    let capacities: Vec<_> =
        problem.resources.ids().map(|resource| problem.capacity(resource).max(1) as f64).collect();
    let shares = instance.activities.map(|activity| {
        let needs = problem.tasks[activity.task].modes[activity.mode].needs.iter();
        needs
            .map(|need| (need.resource, f64::from(need.units) / capacities[need.resource.index()]))
            .collect::<Vec<_>>()
    });
    let mut loads = problem.resources.map(|_| 0.0);
    for (id, shares) in shares.entries() {
        for &(resource, share) in shares {
            loads[resource] += share * instance.stated(id);
        }
    }
    let most = loads.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    shares
        .map(|shares| shares.iter().map(|&(resource, share)| share * (loads[resource] / most).powi(2)).sum())
}

/// Takes so many steps, or as many as the time limit allows.
fn evolved(instance: &Instance, mut list: ByList, steps: usize, effort: &Effort) -> ByList {
    let time = effort.time_left();
    // The mean square of the pairs' differences so far.
    let mut usual = 0.0;
    for step in 0.. {
        let done = match effort.time_left().zip(time) {
            Some((left, all)) => 1.0 - left.div_duration_f64(all),
            None => step as f64 / steps as f64,
        };
        if steps == 0 || done >= 1.0 || effort.is_over() {
            break;
        }
        let pair = |number: usize| {
            let mut random =
                Stream::PriorityList.random(effort.seed, FIRST_PAIR + step * PARAMS.pairs + number);
            let noise = instance.activities.map(|_| random.random_range(-PARAMS.noise..PARAMS.noise));
            let work = instance.draw_work(&mut random);
            let side = |sign: f64| {
                let keys = list.priorities.iter().zip(noise.iter()).map(|(key, noise)| key + sign * noise);
                cost(instance, &ByList { priorities: keys.collect() }, &work)
            };
            let difference = side(1.0) - side(-1.0);
            (if is_never(difference) { 0.0 } else { difference }, noise)
        };
        let pairs: Vec<_> = (0..PARAMS.pairs).into_par_iter().map(pair).collect();
        let square = pairs.iter().map(|pair| pair.0 * pair.0).sum::<f64>() / PARAMS.pairs as f64;
        usual += (square - usual) / (step + 1) as f64;
        for (difference, noise) in pairs.iter().filter(|pair| pair.0 != 0.0) {
            let length = PARAMS.step * (1.0 - done).sqrt() * difference / usual.sqrt();
            for (key, noise) in list.priorities.iter_mut().zip(noise.iter()) {
                *key -= length * noise;
            }
        }
        effort.report("priority list", done, None);
    }
    list
}
