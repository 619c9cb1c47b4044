//! Local search on a sample of scenarios (sample average approximation; Kleywegt, Shapiro and Homem-de-Mello, 2002).
//!
//! A baseline that looks roomy may still rest on a task that ends just as the last person who can do it goes home.
//! Only runs with delays show that. So this changes the order on the equipment and the order of staffing, one window
//! of time after another, and keeps what makes fewer jobs late in the executor's runs.
//!
//! Invariant: the state's run at stated durations is a valid schedule, with no job later than in the given plan.

use elbowroom_execute::{ActivityId, Arcs, ByActivity, EPSILON, Executor, FAR, Instance, Shop};
use elbowroom_model::{Duty, Plan, Precedence, Problem, Random, Stream, check};
use elbowroom_network::reduce;
use elbowroom_solve::Effort;
use rayon::prelude::*;

use super::MOST_TASKS;
use super::moves::{Order, Window};
use crate::ledger::Line;
use crate::search::chained;

/// Each window is searched so many times, each on scenarios of its own. All the scenarios then pick the best.
const CHAINS: usize = 2;
/// The scenarios of one chain, and how many are run before a change that is behind is dropped.
const SCENARIOS: usize = 32;
const BATCH: usize = 4;
/// A change is dropped once it is so many late jobs behind in the sum over its scenarios. This falls to 0.
const TOLERANCE: f64 = 0.5;
/// The executor's steps in each chain for each task, and the most for all tasks together.
const STEPS_PER_TASK: usize = 200_000;
const MOST_STEPS: usize = 100_000_000;
/// Below this many tasks there are so few orders that the steps for each task shrink too.
const FEW_TASKS: usize = 100;
/// Past this many claims, the steps allow too few changes to gain anything.
const MOST_CLAIMS: usize = 50_000;
/// The lateness, in typical durations, over which a job goes from on time to late, and what each of them costs.
const SOFTNESS: f64 = 0.3;
const LATENESS_COST: f64 = 0.03;
const MOST_LATENESS: f64 = 1e3;
/// The steps counted for proposing a change, and for checking one task of a schedule.
const STEPS_TO_PROPOSE: usize = 300;
const STEPS_TO_CHECK: usize = 100;

pub struct Descent<'e> {
    /// The late jobs that a change must save.
    pub least_gain: f64,
    /// Without a time limit, this scales the work.
    pub share: f64,
    pub effort: &'e Effort,
}

/// A run, stopped at the beginning of a window, and the durations that it meets.
struct Scenario<'a> {
    checkpoint: Executor<'a>,
    work: ByActivity<f64>,
}

impl<'a> Scenario<'a> {
    fn drawn(instance: &'a Instance<'a>, random: &mut Random) -> Self {
        Self { checkpoint: Executor::new(instance), work: instance.draw_work(random) }
    }

    fn stated(instance: &'a Instance<'a>) -> Self {
        let work = instance.activities.ids().map(|id| instance.stated(id)).collect();
        Self { checkpoint: Executor::new(instance), work }
    }

    fn move_on(&mut self, order: &Order, is_stated: bool, until: f64) {
        let (policy, work) = (order.policy(is_stated), &self.work);
        self.checkpoint.rank_again(&policy);
        self.checkpoint.run_until(&policy, &|id, _| work[id], until);
        self.checkpoint = self.checkpoint.checkpoint();
    }

    /// `run` must be a copy of the checkpoint, or a run from it.
    fn replay(&self, run: &mut Executor<'a>, order: &Order, is_stated: bool, until: f64) {
        let policy = order.policy(is_stated);
        run.rewind_to(&self.checkpoint);
        run.rank_again(&policy);
        run.run_until(&policy, &|id, _| self.work[id], until);
    }
}

impl Descent<'_> {
    /// A plan that is on time more often in these scenarios; `None` if this search cannot be used on the plan.
    pub fn improve(&self, problem: &Problem, plan: &Plan) -> Option<Plan> {
        let (baseline, count) = (plan.baseline.as_ref()?, problem.tasks.len());
        let claims: usize = plan.roster.iter().map(|duty| duty.tasks.len()).sum();
        if count > MOST_TASKS || claims > MOST_CLAIMS || self.effort.is_over() {
            return None;
        }
        // The order for stock, zones and units with setups stays as the baseline has it.
        let is_fixed = |line: Line| !matches!(line, Line::Pool(pool) if problem.pools[pool].setup.is_none());
        let draft = chained(problem, baseline, self.effort).ok()?;
        let fixed = draft.handovers.iter().filter(|handover| is_fixed(handover.line));
        let mut rest = Plan { posted: fixed.filter_map(|handover| handover.arc()).collect(), ..plan.clone() };
        rest.roster =
            draft.roster(problem).into_iter().filter(|duty| is_fixed(Line::Pool(duty.pool))).collect();
        let movable: Vec<_> =
            plan.roster.iter().filter(|duty| !is_fixed(Line::Pool(duty.pool))).cloned().collect();

        let shop = Shop::new(problem);
        let instance = Instance::of_plan(problem, &shop, &rest, &baseline.starts, Arcs::Kept);
        let order = Order::new(&instance, &movable, baseline);
        let steps =
            (STEPS_PER_TASK * count * count.min(FEW_TASKS) / FEW_TASKS).min(MOST_STEPS) as f64 * self.share;
        let (order, run) = self.sweep(&instance, order, steps)?;

        let roster = order.flow.roster();
        let arcs = roster.iter().flat_map(|duty| arcs_of(problem, duty)).chain(rest.posted).collect();
        let mut roster = [roster, rest.roster].concat();
        roster.sort_by_key(|duty| (duty.pool, duty.unit));
        let baseline = run.schedule()?;
        let plan = Plan { choices: baseline.choices.clone(), posted: arcs, roster, baseline: Some(baseline) };
        check::check_plan(problem, &plan)
            .is_empty()
            .then(|| Plan { posted: reduce(problem, plan.posted.clone()), ..plan })
    }

    /// The best order found, and its run at stated durations.
    fn sweep<'a>(
        &self,
        instance: &'a Instance<'a>,
        mut order: Order,
        steps: f64,
    ) -> Option<(Order, Executor<'a>)> {
        let mut stated = Scenario::stated(instance);
        let mut best = stated.checkpoint.clone();
        stated.replay(&mut best, &order, true, FAR);
        if !is_valid(&best) {
            return None;
        }
        let allowed: Vec<_> =
            (0..instance.jobs.len()).map(|job| best.lateness(job).max(0.0) + EPSILON).collect();
        let draw =
            |number| Scenario::drawn(instance, &mut Stream::SearchScenarios.random(self.effort.seed, number));
        let mut scenarios: Vec<_> = (0..CHAINS * SCENARIOS).map(draw).collect();
        let periods = Window::periods(&best);
        for (number, period) in periods.iter().enumerate().take_while(|_| !self.effort.is_over()) {
            let window = Window::new(instance, &order, period);
            stated.move_on(&order, true, window.checkpoint);
            scenarios.par_iter_mut().for_each(|scenario| scenario.move_on(&order, false, window.checkpoint));
            let effort = &self.effort.part(1.0 / (periods.len() - number) as f64);
            let search = |(chain, scenarios)| {
                let search = Chain {
                    window: &window,
                    stated: &stated,
                    scenarios,
                    allowed: &allowed,
                    least_gain: self.least_gain,
                    effort,
                };
                let steps = if effort.until.is_some() { f64::INFINITY } else { steps / periods.len() as f64 };
                search.run(
                    order.clone(),
                    steps,
                    &mut Stream::Choices.random(effort.seed, number * CHAINS + chain),
                )
            };
            let found: Vec<_> = scenarios.par_chunks(SCENARIOS).enumerate().filter_map(search).collect();
            let total = |order: &Order| {
                let of_scenario = |scenario: &Scenario<'a>| {
                    let mut run = scenario.checkpoint.clone();
                    scenario.replay(&mut run, order, false, window.until);
                    cost(&run, &window)
                };
                scenarios.par_iter().map(of_scenario).collect::<Vec<_>>().iter().sum::<f64>()
            };
            let mut least = if found.is_empty() { 0.0 } else { total(&order) };
            for (other, run) in found {
                let its_total = total(&other);
                if its_total < least {
                    (least, order, best) = (its_total, other, run);
                }
            }
            self.effort.report("on time", (number + 1) as f64 / periods.len() as f64, None);
        }
        Some((order, best))
    }
}

fn arcs_of<'d>(problem: &'d Problem, duty: &'d Duty) -> impl Iterator<Item = Precedence> + 'd {
    duty.tasks.windows(2).map(|pair| Precedence::new(problem.freed_by(pair[0]), pair[1]))
}

fn is_valid(run: &Executor) -> bool {
    run.schedule().is_some_and(|schedule| check::check_schedule(run.instance.problem, &schedule).is_empty())
}

/// A job's share of being late, as a smooth step, and a little for the time by which it is.
fn cost_of_job(run: &Executor, job: usize) -> f64 {
    let late = (run.lateness(job) / run.instance.shop.typical_duration).clamp(-MOST_LATENESS, MOST_LATENESS);
    let share = 0.5 + 0.5 * late / (late * late + SOFTNESS * SOFTNESS).sqrt();
    run.instance.jobs[job].weight * (share + LATENESS_COST * late.max(0.0))
}

fn cost(run: &Executor, window: &Window) -> f64 {
    window.jobs.iter().map(|&job| cost_of_job(run, job)).sum()
}

/// First-improvement descent in one window.
struct Chain<'s, 'a> {
    window: &'s Window,
    stated: &'s Scenario<'a>,
    scenarios: &'s [Scenario<'a>],
    /// The most lateness that each job may have at stated durations.
    allowed: &'s [f64],
    least_gain: f64,
    effort: &'s Effort,
}

impl<'a> Chain<'_, 'a> {
    /// A better order and its whole run at stated durations, if any is found.
    fn run(&self, mut order: Order, steps: f64, random: &mut Random) -> Option<(Order, Executor<'a>)> {
        let (window, mut best) = (self.window, None);
        let mut stated = self.stated.checkpoint.clone();
        let mut runs: Vec<_> = self.scenarios.iter().map(|scenario| scenario.checkpoint.clone()).collect();
        let mut costs = self.costs(&mut runs, &order, None)?;
        let mut troubles = self.troubles(&runs);
        let steps_of = |runs: &[Executor], stated: &Executor| {
            runs.iter().chain([stated]).map(Executor::steps).sum::<usize>()
        };
        let (before, mut other_steps) = (steps_of(&runs, &stated), 0);
        while ((steps_of(&runs, &stated) - before + other_steps) as f64) < steps && !self.effort.is_over() {
            other_steps += STEPS_TO_PROPOSE;
            if window.propose(stated.instance, &mut order, &troubles, random).is_none() {
                break;
            }
            self.stated.replay(&mut stated, &order, true, window.until);
            let is_in_time = |run: &Executor, job: usize| run.lateness(job) <= self.allowed[job];
            let new = window.jobs.iter().all(|&job| is_in_time(&stated, job)).then(|| {
                order.follow(&stated, window.activities.iter().copied());
                self.costs(&mut runs, &order, Some(&costs))
            });
            let new = new.flatten().filter(|_| {
                other_steps += STEPS_TO_CHECK * stated.instance.activities.len();
                self.stated.replay(&mut stated, &order, true, FAR);
                (0..self.allowed.len()).all(|job| is_in_time(&stated, job)) && is_valid(&stated)
            });
            match new {
                Some(new) => {
                    order.follow(&stated, stated.instance.activities.ids());
                    order.keep();
                    (costs, troubles, best) = (new, self.troubles(&runs), Some(stated.clone()));
                }
                None => order.take_back(),
            }
        }
        Some((order, best?))
    }

    /// Each scenario's cost; `None` as soon as it is plain that they will not beat those that are `known`.
    fn costs(&self, runs: &mut [Executor<'a>], order: &Order, known: Option<&[f64]>) -> Option<Vec<f64>> {
        let (mut costs, mut behind) = (Vec::with_capacity(runs.len()), 0.0);
        for (number, (scenario, run)) in self.scenarios.iter().zip(runs).enumerate() {
            scenario.replay(run, order, false, self.window.until);
            costs.push(cost(run, self.window));
            let Some(known) = known else { continue };
            behind += costs[number] - known[number] + self.least_gain;
            let left = 1.0 - costs.len() as f64 / SCENARIOS as f64;
            let has_no_effect = costs.len() == 2 * BATCH && costs == known[..2 * BATCH];
            if costs.len().is_multiple_of(BATCH) && behind >= TOLERANCE * left || has_no_effect {
                return None;
            }
        }
        Some(costs)
    }

    /// The work that moves may change, each with a running total of the odds of picking it: the time that it stands
    /// waiting, in the runs in which its job is late.
    fn troubles(&self, runs: &[Executor]) -> Vec<(ActivityId, f64)> {
        let (instance, mut total) = (runs[0].instance, 0.0);
        let mut job_costs = vec![Vec::new(); instance.jobs.len()];
        for &job in &self.window.jobs {
            job_costs[job] = runs.iter().map(|run| cost_of_job(run, job)).collect();
        }
        let odds = |&id: &ActivityId| {
            let costs = instance.activities[id].job.map_or(&[][..], |job| &job_costs[job]);
            for (run, cost) in runs.iter().zip(costs) {
                let end = run.times(id)[1].min(run.now());
                total += cost * (end - run.ready_at(id) - instance.stated(id) / 2.0).max(0.0);
            }
            (id, total)
        };
        self.window.free.iter().map(odds).collect()
    }
}
