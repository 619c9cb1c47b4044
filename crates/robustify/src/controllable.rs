//! The search for a controllable plan: solve-and-robustify at the longest durations, guided by refuting cycles.
//!
//! A controllable plan is consistent when every task takes its most, so the schedules that are chained here have those
//! durations. A chained plan may still be refuted, by a cycle in which some tasks are short and others long. More arcs
//! never help against that, so one of the cycle's posted arcs must go. Chaining avoids the arcs that have been in such
//! cycles, and the next schedule must have one of them reversed. Where no such schedule is found, the search begins anew.
//!
//! Invariant: the result has passed the checker. It is the given plan, or one that is clearly more often on time, or a
//! controllable one that is not clearly less so.

use elbowroom_metrics::scenarios::weight_on_time;
use elbowroom_model::check::check_plan;
use elbowroom_model::{
    ByTask, NoPlan, Plan, Precedence, Problem, Random, Role, Schedule, Stream, TaskId, Time, tuning,
};
use elbowroom_network::Network;
use elbowroom_network::controllability::{Controllability, Refutation, UncertainPlan};
use elbowroom_solve::{Effort, find_near, without_deadlines};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use crate::chaining::{ChainRule, FreeChain, chain};
use crate::search::start::with_most_slack;

tuning! {
    struct ControllableParams {
        /// The share of a time limit that this search gets.
        time_share: f64 = 0.25,
        /// It is tried up to this many tasks.
        most_tasks: usize = 2_000,
        /// The tasks that it may schedule in all.
        work: usize = 2_000,
        /// The fewest and the most schedules that this makes.
        schedules: (usize, usize) = (3, 48),
        /// A search for a schedule that fails is slow. It stops once such searches have had so many tasks in all.
        failed_work: usize = 300,
        /// How often each schedule is chained.
        chainings: usize = 4,
        /// A new beginning moves each task by up to so many typical durations in the list.
        shuffle: f64 = 4.0,
        /// The durations that are drawn to compare two plans.
        draws: usize = 50_000,
        /// The fewest and the most scenarios that those make.
        scenarios: (usize, usize) = (64, 1_024),
        /// Shares on time that differ by less than this may differ by luck.
        noise: f64 = 0.03,
    }
}

/// Makes a plan by `search`. Where maximum lags meet uncertain durations and it is not controllable, seeks one that is.
///
/// # Errors
/// Those of `search`.
pub fn seek_controllable(
    problem: &Problem,
    effort: &Effort,
    search: impl FnOnce(&Effort) -> Result<Plan, NoPlan>,
) -> Result<Plan, NoPlan> {
    let is_uncertain = || {
        let mut modes = problem.tasks.iter().flat_map(|task| &task.modes);
        modes.any(|mode| mode.uncertainty.bounds() != [mode.duration as f64; 2])
    };
    let is_small = problem.tasks.len() <= PARAMS.most_tasks;
    if !problem.has_maximum_lags() || problem.has_shifts() || !is_small || !is_uncertain() {
        return search(effort);
    }
    // Without modes, no choice of arcs or units can mend what the problem's own links rule out.
    let bare = Plan::new(problem.first_choices(), Vec::new(), Vec::new());
    let refutation = match UncertainPlan::new(problem, &bare).controllability() {
        Controllability::No(refutation) if !problem.has_choices() => Some(refutation),
        _ => None,
    };
    if refutation.as_ref().is_some_and(|refutation| refutation.keeps_lags == Some(false)) {
        return search(effort);
    }
    let plan = search(&effort.part(1.0 - PARAMS.time_share))?;
    let mut seeker = Seeker::new(problem, plan, effort);
    if !seeker.is_done {
        seeker.run(refutation.is_none());
    }
    Ok(seeker.best)
}

struct Seeker<'a> {
    problem: &'a Problem,
    effort: &'a Effort,
    random: Random,
    best: Plan,
    best_on_time: f64,
    is_done: bool,
    blame: Blame,
}

/// In how many refuting cycles each arc has been.
#[derive(Default)]
struct Blame(FxHashMap<(TaskId, TaskId), usize>);

impl ChainRule for Blame {
    fn choose(&self, task: TaskId, wanted: i64, free: &[FreeChain], random: &mut Random) -> (usize, i64) {
        // The longer a unit has been free, the less likely its arc is to bind.
        let cost = |chain: &FreeChain| {
            let blame = chain.last.and_then(|last| self.0.get(&(last, task))).copied().unwrap_or(0);
            (blame, !chain.is_ordered, chain.free_from)
        };
        let first = random.random_range(0..free.len());
        let in_turn = (first..free.len()).chain(0..first);
        (in_turn.min_by_key(|&index| cost(&free[index])).unwrap_or(0), wanted)
    }
}

impl<'a> Seeker<'a> {
    fn new(problem: &'a Problem, plan: Plan, effort: &'a Effort) -> Self {
        let is_done = matches!(UncertainPlan::new(problem, &plan).controllability(), Controllability::Yes(_));
        let random = Stream::ControllableSearch.random(effort.seed, 0);
        Self { problem, effort, random, best: plan, best_on_time: 0.0, is_done, blame: Blame::default() }
    }

    /// Without `may_meet_deadlines`, the best that can be had is a plan that is sure of its lags.
    fn run(&mut self, may_meet_deadlines: bool) {
        let given = self.best.clone();
        self.best_on_time = self.on_time(&given);
        let Ok(network) = Network::new(self.problem, &given.choices, &given.posted) else { return };
        let planned = network.earliest().clone();
        let mut longest = at_longest(self.problem);
        let first_list = self.problem.order_by(|task| planned[task]);
        let mut first =
            may_meet_deadlines.then(|| find_near(&longest, &first_list, self.effort).ok()).flatten();
        if first.is_none() {
            longest = without_deadlines(&longest);
            first = find_near(&longest, &first_list, self.effort).ok();
        }
        let Some(first) = first else { return };
        let first = with_most_slack(&longest, &first, &self.effort.part(PARAMS.time_share)).unwrap_or(first);
        let rounds = (PARAMS.work / self.problem.tasks.len()).clamp(PARAMS.schedules.0, PARAMS.schedules.1);
        let mut failures_left = PARAMS.failed_work.div_ceil(self.problem.tasks.len());
        let (mut reversed, mut schedule) = (Vec::new(), Some(first.clone()));
        for _ in 0..rounds {
            let arcs = schedule.as_ref().map(|schedule| self.chain_and_judge(&longest, schedule));
            failures_left -= usize::from(schedule.is_none());
            if self.is_done || self.effort.is_over() || failures_left == 0 {
                return;
            }
            let list = match (schedule, arcs.unwrap_or_default().choose(&mut self.random)) {
                (Some(last), Some(&arc)) => {
                    reversed.push(reverse(self.problem, arc));
                    self.problem.order_by(|task| last.starts[task])
                }
                _ => {
                    reversed.clear();
                    self.shuffled(&first)
                }
            };
            schedule = schedule_with(&longest, &reversed, list, self.effort);
        }
    }

    /// Chains a schedule in several ways, and keeps the best plan. Returns the posted arcs of the last refutation.
    fn chain_and_judge(&mut self, longest: &Problem, schedule: &Schedule) -> Vec<Precedence> {
        let (mut arcs, mut last) = (Vec::new(), None);
        for _ in 0..PARAMS.chainings {
            let Ok(plan) = chain(longest, schedule, &self.blame, &mut self.random) else { break };
            if last.replace(plan.posted.clone()).as_ref() == Some(&plan.posted) {
                break;
            }
            let refutation = self.judge(&plan);
            arcs = refutation.iter().flat_map(|refutation| refutation.arcs_among(&plan.posted)).collect();
            if self.is_done || arcs.is_empty() {
                break;
            }
            for arc in &arcs {
                *self.blame.0.entry((arc.before, arc.after)).or_default() += 1;
            }
        }
        arcs
    }

    fn judge(&mut self, plan: &Plan) -> Option<Refutation> {
        let answer = UncertainPlan::new(self.problem, plan).controllability();
        let is_controllable = matches!(answer, Controllability::Yes(_));
        // Controllability says nothing of due dates, so a plan that has it may still be late more often.
        let (on_time, margin) =
            (self.on_time(plan), if is_controllable { -PARAMS.noise } else { PARAMS.noise });
        if on_time > self.best_on_time + margin && check_plan(self.problem, plan).is_empty() {
            (self.best, self.best_on_time, self.is_done) = (plan.clone(), on_time, is_controllable);
        }
        match answer {
            Controllability::No(refutation) => Some(refutation),
            Controllability::Yes(_) | Controllability::Unknown(_) => None,
        }
    }

    fn on_time(&self, plan: &Plan) -> f64 {
        let runs = (PARAMS.draws / self.problem.tasks.len()).clamp(PARAMS.scenarios.0, PARAMS.scenarios.1);
        weight_on_time(self.problem, plan, runs, Stream::ControllableSearch.random(self.effort.seed, 1))
    }

    fn shuffled(&mut self, schedule: &Schedule) -> Vec<TaskId> {
        let reach = (PARAMS.shuffle * self.problem.typical_duration()).ceil() as Time;
        let keys = schedule.starts.map(|start| start + self.random.random_range(0..=reach));
        self.problem.order_by(|task| keys[task])
    }
}

/// The problem whose stated durations are the longest.
fn at_longest(problem: &Problem) -> Problem {
    let mut longest = problem.clone();
    for task in problem.work().filter(|&task| !problem.is_finished(task)) {
        for mode in longest.tasks[task].modes.iter_mut().filter(|mode| mode.duration > 0) {
            mode.duration = mode.duration.max(mode.uncertainty.bounds()[1].round() as Time);
        }
    }
    longest
}

/// The arc that lets the other task or hold have the units first.
fn reverse(problem: &Problem, arc: Precedence) -> Precedence {
    let first = match problem.tasks[arc.before].role {
        Role::Closes { opened_by } => opened_by,
        _ => arc.before,
    };
    Precedence::new(problem.freed_by(arc.after), first)
}

/// A schedule that also keeps these arcs, and is near to `list`.
fn schedule_with(
    problem: &Problem,
    arcs: &[Precedence],
    list: Vec<TaskId>,
    effort: &Effort,
) -> Option<Schedule> {
    let mut bound = problem.clone();
    if arcs.iter().any(|arc| problem.has_begun(arc.after)) {
        return None;
    }
    bound.links.extend(arcs.iter().map(|arc| arc.link()));
    let positions = ByTask::positions_in(&list);
    let order = bound.successors().topological_order_by(|&next| next, |task| positions[task]);
    bound.order = order.is_acyclic().then_some(order.nodes)?;
    find_near(&bound, &bound.order, effort).ok()
}
