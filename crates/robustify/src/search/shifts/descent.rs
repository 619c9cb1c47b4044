//! First-improvement descent on a sample of scenarios (sample average approximation; Kleywegt, Shapiro and Homem-de-Mello,
//! 2002).
//!
//! A baseline that has slack may still rest on a task that ends just as the last person who can do it goes home.
//! Only runs with delays show that. So this changes the order on the equipment and the order of staffing, one window
//! of time after another, and keeps what makes fewer jobs late in the executor's runs.
//!
//! Invariant: the state's run at stated durations is a valid schedule, with no job later than in the given plan.

use elbowroom_execute::{
    ActivityId, ArcUse, ByActivity, EPSILON, Executor, Instance, REAL_NEVER, Shop, smooth_step,
};
use elbowroom_model::{Duty, Plan, Precedence, Problem, Random, Stream, check};
use elbowroom_network::reduce;
use elbowroom_solve::Effort;
use rayon::prelude::{
    IndexedParallelIterator, IntoParallelRefIterator, IntoParallelRefMutIterator, ParallelIterator,
    ParallelSlice,
};

use super::descent_params::PARAMS;
use super::moves::{DescentWindow, ShiftOrder};
use crate::chaining::default_flow;
use crate::flow::Commodity;

pub struct Descent<'e> {
    /// The late jobs that a change must save.
    pub least_gain: f64,
    /// Without a time limit, this scales the work.
    pub share: f64,
    pub effort: &'e Effort,
}

/// A run, stopped at the beginning of a window, and the durations that it meets.
struct ScenarioRun<'a> {
    checkpoint: Executor<'a>,
    work: ByActivity<f64>,
}

impl<'a> ScenarioRun<'a> {
    fn drawn(instance: &'a Instance<'a>, random: &mut Random) -> Self {
        Self { checkpoint: Executor::new(instance), work: instance.draw_work(random) }
    }

    fn stated(instance: &'a Instance<'a>) -> Self {
        let work = instance.activities.ids().map(|id| instance.stated(id)).collect();
        Self { checkpoint: Executor::new(instance), work }
    }

    fn move_on(&mut self, order: &ShiftOrder, is_stated: bool, until: f64) {
        let (policy, work) = (order.policy(is_stated), &self.work);
        self.checkpoint.rank_again(&policy);
        self.checkpoint.run_until(&policy, &|id, _| work[id], until);
        self.checkpoint = self.checkpoint.checkpoint();
    }

    /// `run` must be a copy of the checkpoint, or a run from it.
    fn replay(&self, run: &mut Executor<'a>, order: &ShiftOrder, is_stated: bool, until: f64) {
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
        if claims > PARAMS.most_claims || self.effort.is_over() {
            return None;
        }
        // The order for stock, zones and units with setups stays as the baseline has it.
        let is_fixed = |commodity: Commodity| !matches!(commodity, Commodity::Pool(pool) if problem.pools[pool].setup.is_none());
        let chained = default_flow(problem, baseline, self.effort).ok()?;
        let fixed = chained.transfers().filter(|transfer| is_fixed(transfer.commodity));
        let mut rest =
            Plan { posted: fixed.filter_map(|transfer| transfer.arc(problem)).collect(), ..plan.clone() };
        rest.roster =
            chained.roster(problem).into_iter().filter(|duty| is_fixed(Commodity::Pool(duty.pool))).collect();
        let movable: Vec<_> =
            plan.roster.iter().filter(|duty| !is_fixed(Commodity::Pool(duty.pool))).cloned().collect();

        let shop = Shop::new(problem);
        let instance = Instance::of_plan(problem, &shop, &rest, &baseline.starts, ArcUse::Kept);
        let order = ShiftOrder::new(&instance, &movable, baseline);
        let steps = (PARAMS.steps_per_task * count * count.min(PARAMS.few_tasks) / PARAMS.few_tasks)
            .min(PARAMS.most_steps) as f64
            * self.share;
        let (order, run) = self.sweep(&instance, order, steps)?;

        let roster = order.chains.roster();
        let arcs = roster.iter().flat_map(|duty| arcs_of(problem, duty)).chain(rest.posted).collect();
        let mut roster = [roster, rest.roster].concat();
        roster.sort_by_key(|duty| (duty.pool, duty.unit));
        let baseline = run.schedule()?;
        let plan = Plan {
            choices: baseline.choices.clone(),
            posted: arcs,
            roster,
            baseline: Some(baseline),
            priority_list: Vec::new(),
        };
        check::check_plan(problem, &plan)
            .is_empty()
            .then(|| Plan { posted: reduce(problem, plan.posted.clone()), ..plan })
    }

    /// The best order found, and its run at stated durations.
    fn sweep<'a>(
        &self,
        instance: &'a Instance<'a>,
        mut order: ShiftOrder,
        steps: f64,
    ) -> Option<(ShiftOrder, Executor<'a>)> {
        let mut stated = ScenarioRun::stated(instance);
        let mut best = stated.checkpoint.clone();
        stated.replay(&mut best, &order, true, REAL_NEVER);
        if !is_valid(&best) {
            return None;
        }
        let allowed: Vec<_> =
            (0..instance.jobs.len()).map(|job| best.lateness(job).max(0.0) + EPSILON).collect();
        let draw = |number| {
            ScenarioRun::drawn(instance, &mut Stream::SearchScenarios.random(self.effort.seed, number))
        };
        let mut scenarios: Vec<_> = (0..PARAMS.searches * PARAMS.scenarios).map(draw).collect();
        let periods = DescentWindow::periods(&best);
        for (number, period) in periods.iter().enumerate().take_while(|_| !self.effort.is_over()) {
            let window = DescentWindow::new(instance, &order, period);
            stated.move_on(&order, true, window.checkpoint);
            scenarios.par_iter_mut().for_each(|scenario| scenario.move_on(&order, false, window.checkpoint));
            let effort = &self.effort.part(1.0 / (periods.len() - number) as f64);
            let search = |(index, scenarios)| {
                let search = WindowSearch {
                    window: &window,
                    stated: &stated,
                    scenarios,
                    allowed: &allowed,
                    least_gain: self.least_gain,
                    effort,
                };
                let steps = if effort.until.is_some() { f64::INFINITY } else { steps / periods.len() as f64 };
                let random = &mut Stream::Choices.random(effort.seed, number * PARAMS.searches + index);
                search.run(order.clone(), steps, random)
            };
            let found: Vec<_> =
                scenarios.par_chunks(PARAMS.scenarios).enumerate().filter_map(search).collect();
            let total = |order: &ShiftOrder| total_cost(&scenarios, order, &window);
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
    let late = (run.lateness(job) / run.instance.shop.typical_duration)
        .clamp(-PARAMS.most_lateness, PARAMS.most_lateness);
    run.instance.jobs[job].weight
        * (smooth_step(late, PARAMS.softness) + PARAMS.lateness_cost * late.max(0.0))
}

fn cost(run: &Executor, window: &DescentWindow) -> f64 {
    window.jobs.iter().map(|&job| cost_of_job(run, job)).sum()
}

fn total_cost(scenarios: &[ScenarioRun], order: &ShiftOrder, window: &DescentWindow) -> f64 {
    let of_scenario = |scenario: &ScenarioRun| {
        let mut run = scenario.checkpoint.clone();
        scenario.replay(&mut run, order, false, window.until);
        cost(&run, window)
    };
    // Summed in order, so that the threads do not change the bits.
    scenarios.par_iter().map(of_scenario).collect::<Vec<_>>().iter().sum()
}

/// The descent in one window.
struct WindowSearch<'s, 'a> {
    window: &'s DescentWindow,
    stated: &'s ScenarioRun<'a>,
    scenarios: &'s [ScenarioRun<'a>],
    /// The most lateness that each job may have at stated durations.
    allowed: &'s [f64],
    least_gain: f64,
    effort: &'s Effort,
}

impl<'a> WindowSearch<'_, 'a> {
    /// A better order and its whole run at stated durations, if any is found.
    fn run(
        &self,
        mut order: ShiftOrder,
        steps: f64,
        random: &mut Random,
    ) -> Option<(ShiftOrder, Executor<'a>)> {
        let (window, mut best) = (self.window, None);
        let mut stated = self.stated.checkpoint.clone();
        let mut runs: Vec<_> = self.scenarios.iter().map(|scenario| scenario.checkpoint.clone()).collect();
        let mut costs = self.costs(&mut runs, &order, None)?;
        let mut odds = self.odds(&runs);
        let steps_of = |runs: &[Executor], stated: &Executor| {
            runs.iter().chain([stated]).map(Executor::steps).sum::<usize>()
        };
        let (before, mut other_steps) = (steps_of(&runs, &stated), 0);
        while ((steps_of(&runs, &stated) - before + other_steps) as f64) < steps && !self.effort.is_over() {
            other_steps += PARAMS.steps_to_propose;
            if window.propose(stated.instance, &mut order, &odds, random).is_none() {
                break;
            }
            self.stated.replay(&mut stated, &order, true, window.until);
            if window.jobs.iter().all(|&job| self.is_in_time(&stated, job)) {
                order.follow(&stated, window.activities.iter().copied());
                if let Some(new) = self.costs(&mut runs, &order, Some(&costs)) {
                    other_steps += PARAMS.steps_to_check * stated.instance.activities.len();
                    self.stated.replay(&mut stated, &order, true, REAL_NEVER);
                    if (0..self.allowed.len()).all(|job| self.is_in_time(&stated, job)) && is_valid(&stated) {
                        order.follow(&stated, stated.instance.activities.ids());
                        order.keep();
                        (costs, odds, best) = (new, self.odds(&runs), Some(stated.clone()));
                        continue;
                    }
                }
            }
            order.undo();
        }
        Some((order, best?))
    }

    fn is_in_time(&self, run: &Executor, job: usize) -> bool {
        run.lateness(job) <= self.allowed[job]
    }

    /// Each scenario's cost; `None` as soon as it is plain that they will not beat those that are `known`.
    fn costs(
        &self,
        runs: &mut [Executor<'a>],
        order: &ShiftOrder,
        known: Option<&[f64]>,
    ) -> Option<Vec<f64>> {
        let (mut costs, mut behind) = (Vec::with_capacity(runs.len()), 0.0);
        for (number, (scenario, run)) in self.scenarios.iter().zip(runs).enumerate() {
            scenario.replay(run, order, false, self.window.until);
            costs.push(cost(run, self.window));
            let Some(known) = known else { continue };
            behind += costs[number] - known[number] + self.least_gain;
            let left = 1.0 - costs.len() as f64 / PARAMS.scenarios as f64;
            let has_no_effect = costs.len() == 2 * PARAMS.batch && costs == known[..2 * PARAMS.batch];
            if costs.len().is_multiple_of(PARAMS.batch) && behind >= PARAMS.tolerance * left || has_no_effect
            {
                return None;
            }
        }
        Some(costs)
    }

    /// The work that moves may change, each with a running total of the odds of picking it: the time that it stands
    /// waiting, in the runs in which its job is late.
    fn odds(&self, runs: &[Executor]) -> Vec<(ActivityId, f64)> {
        let (instance, mut total) = (runs[0].instance, 0.0);
        let mut job_costs = vec![Vec::new(); instance.jobs.len()];
        for &job in &self.window.jobs {
            job_costs[job] = runs.iter().map(|run| cost_of_job(run, job)).collect();
        }
        let running_total = |&id: &ActivityId| {
            let costs = instance.activities[id].job.map_or(&[][..], |job| &job_costs[job]);
            for (run, cost) in runs.iter().zip(costs) {
                let end = run.times(id)[1].min(run.now());
                total +=
                    cost * (end - run.ready_at(id) - instance.stated(id) * PARAMS.working_share).max(0.0);
            }
            (id, total)
        };
        self.window.free.iter().map(running_total).collect()
    }
}
