//! The exchange sweep: local search on the resource flow by tail exchange (the 2-opt* move of Potvin and Rousseau,
//! 1995). A sweep takes linear time, so this is the search that large problems get.
//!
//! A backward pass finds each task's latest start in each scenario. A forward pass then goes along the list, and lets
//! two transfers exchange their takers wherever the unit that is free sooner is due to serve the less urgent task.
//!
//! Invariant: only transfers that cross the present position are exchanged, so the flow stays valid, and none is made
//! whose giver ends after its taker's latest start at stated durations.

mod params;
mod pricing;

use elbowroom_metrics::scenarios::ForwardPass;
use elbowroom_metrics::scenarios::lanes;
use elbowroom_model::{
    Anchor, ByTask, Id, Link, NEVER, PerTask, Precedence, Problem, Random, Stream, TaskId, Time,
};
use elbowroom_solve::Effort;
use elbowroom_solve::driver::{self, Searcher};
use rand::RngExt;

use self::params::PARAMS;
use self::pricing::{PricedTransfer, Pricing};
use super::risk::{RatedFlow, RiskEstimator};
use crate::flow::{Outflows, ResourceFlow, initial_supply, takes};

pub struct ExchangeSweep<'a> {
    problem: &'a Problem,
    estimator: &'a RiskEstimator<'a>,
    links_into: PerTask<Link>,
    random: Random,
    current: RatedFlow,
    best: RatedFlow,
    /// It has the current flow's times.
    pricing: Pricing,
}

impl<'a> ExchangeSweep<'a> {
    pub fn new(estimator: &'a RiskEstimator<'a>, start: RatedFlow, effort: &Effort) -> Self {
        let (problem, mut times) = (estimator.problem, estimator.new_times());
        estimator.estimate_into(&start.flow, &mut times);
        Self {
            problem,
            estimator,
            links_into: problem.waiting_links_into(),
            random: Stream::ExchangeSweep.random(effort.seed, 0),
            current: start.clone(),
            best: start,
            pricing: Pricing::new(problem, times),
        }
    }

    /// Sweeps until the time limit or, without one, so many times.
    pub fn run(mut self, sweeps: usize, effort: &Effort) -> RatedFlow {
        driver::run(std::slice::from_mut(&mut self), sweeps, effort);
        self.into_best()
    }

    /// Like [`Self::run`], but stops after `sweeps` even if time is left.
    pub fn run_steps(mut self, sweeps: usize, effort: &Effort) -> RatedFlow {
        driver::run_steps(std::slice::from_mut(&mut self), sweeps, effort);
        self.into_best()
    }

    fn into_best(self) -> RatedFlow {
        let Self { problem, best, current, .. } = self;
        if current.flow.network(problem).is_some() { best.better(current) } else { best }
    }

    /// Finds, for each task and scenario, the start past which some job suffers.
    fn backward_pass(&mut self, pass: &ForwardPass) {
        let (problem, Pricing { times, latest, reach, .. }) = (self.problem, &mut self.pricing);
        // Until a task's turn comes, its row holds its latest end.
        problem.tasks.ids().for_each(|task| latest[task.index()].fill(NEVER as f32));
        for (job, tasks) in pass.lateness_terms().tasks.entries() {
            // A heavy job counts as due sooner.
            let earlier = *reach * (problem.jobs[job].weight.sqrt().sqrt() as f32 - 1.0);
            for &task in tasks {
                let promise = problem.tasks[task].promise() as f32 - earlier;
                let lateness = &times.lateness[job.index()];
                lanes::lower_to_relaxed(&mut latest[task.index()], promise, PARAMS.excused, lateness);
            }
        }
        let (mut starts, mut links_from_starts) = (vec![0.0; latest.width()], Vec::<&Link>::new());
        for &task in pass.order.iter().rev() {
            let work = self.estimator.scenarios.work(task, self.current.flow.choices[task].mode);
            lanes::work_back(&pass.clocks[task], &latest[task.index()], work, &mut starts);
            for link in links_from_starts.extract_if(.., |link| link.from == task) {
                lanes::lower(&mut starts, &latest[link.to.index()], -link.lag as f32);
            }
            latest[task.index()].copy_from_slice(&starts);
            for link in &pass.waits[task] {
                match link.from_anchor {
                    Anchor::End => lanes::lower(&mut latest[link.from.index()], &starts, -link.lag as f32),
                    Anchor::Start => links_from_starts.push(link),
                }
            }
        }
        self.pricing.mean_latest =
            problem.tasks.ids().map(|task| lanes::mean(&latest[task.index()])).collect();
        problem.tasks.ids().for_each(|task| self.find_ready(task, pass));
    }

    /// Finds the start that a task's own links allow.
    fn find_ready(&mut self, task: TaskId, pass: &ForwardPass) {
        let Pricing { times, ready, .. } = &mut self.pricing;
        ready[task.index()].fill(pass.floors[task] as f32);
        for link in &self.links_into[task] {
            let from = times.times(link.from, link.from_anchor);
            lanes::raise_by_link(&mut ready[task.index()], link, &self.problem.calendars, from);
        }
    }

    /// Mean starts and mean latest starts both rise along every arc, so any blend of them is an order to sweep in.
    fn random_order(&mut self, pass: &ForwardPass) -> Vec<TaskId> {
        let (Pricing { times, mean_latest, .. }, urgency) = (&self.pricing, self.random.random::<f32>());
        let blend = |(task, latest): (TaskId, &f32)| {
            (1.0 - urgency) * lanes::mean(&times.starts[task.index()]) + urgency * latest
        };
        let mut keys: ByTask<f32> = mean_latest.entries().map(blend).collect();
        for &task in &pass.order {
            keys[task] = pass.waits[task].iter().map(|link| keys[link.from]).fold(keys[task], f32::max);
        }
        let mut list = pass.order.clone();
        list.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        list
    }

    /// Makes the next flow, and times it.
    fn forward_pass(&mut self, pass: &ForwardPass) -> ResourceFlow {
        let (problem, list) = (self.problem, self.random_order(pass));
        let mut new = ResourceFlow::new(self.current.flow.choices.clone(), list);
        let mut outflows = Outflows::default();
        self.current.flow.find_outflows(problem, &mut outflows);
        // For each commodity, the transfers that cross the present position.
        let mut cuts: Vec<Vec<PricedTransfer>> = initial_supply(problem).map(|_| Vec::new()).collect();
        let mut given = &mut outflows.initial[..];
        for &task in &new.list {
            self.find_ready(task, pass);
            let old = &self.current.flow;
            given.sort_by_key(|transfer| old.destination(transfer));
            for transfer in &*given {
                cuts[transfer.commodity.index(problem)].push(self.pricing.priced(*transfer));
            }
            let inflows = &mut new.inflows[task];
            inflows.extend(old.inflows[task].iter().copied().filter(|transfer| transfer.commodity.is_zone()));
            for (commodity, _) in takes(problem, task, &old.choices[task]) {
                let cut = &mut cuts[commodity.index(problem)];
                self.pricing.improve_inflows(cut, task);
                let received = cut.extract_if(.., |own| own.transfer.taker == Some(task));
                inflows.extend(received.map(|own| own.transfer));
            }
            let arcs = inflows.iter().filter_map(|transfer| transfer.arc(problem)).map(Precedence::link);
            self.time(task, arcs, pass);
            given = &mut outflows.of[task];
        }
        self.pricing.times.finish(pass.lateness_terms());
        new
    }

    fn time(&mut self, task: TaskId, arcs: impl Iterator<Item = Link> + Clone, pass: &ForwardPass) {
        let (problem, Pricing { times, stated, mean_ends, .. }) = (self.problem, &mut self.pricing);
        let (waits, clock) = (self.links_into[task].iter().copied().chain(arcs), &pass.clocks[task]);
        let allowed =
            |link: Link| link.forward(&problem.calendars, stated[link.from][link.from_anchor as usize]);
        let start = clock.start_from(waits.clone().map(allowed).fold(pass.floors[task], Time::max));
        stated[task] = [start, clock.end(start)];
        let work = self.estimator.scenarios.work(task, self.current.flow.choices[task].mode);
        times.advance(problem, task, pass.floors[task], waits, clock, work);
        mean_ends[task] = lanes::mean(&times.ends[task.index()]);
    }
}

impl Searcher for ExchangeSweep<'_> {
    fn stage(&self) -> &'static str {
        "on time"
    }

    fn step(&mut self, progress: f64) {
        let Some(network) = self.current.flow.network(self.problem) else {
            // An exchange broke a link that is kept by forecast.
            self.current = self.best.clone();
            self.estimator.estimate_into(&self.current.flow, &mut self.pricing.times);
            return;
        };
        if self.current.risk.smooth < self.best.risk.smooth {
            self.best = self.current.clone();
        }
        let (pass, [first, last]) = (ForwardPass::new(&network, &self.current.flow.choices), PARAMS.reaches);
        let reach = self.estimator.softness * (first * (1.0 - progress) + last * progress) as f32;
        self.pricing.reach = reach * self.random.random_range(PARAMS.reach_factor);
        self.pricing.stated_latest.clone_from(network.latest());
        self.backward_pass(&pass);
        let flow = self.forward_pass(&pass);
        self.current = RatedFlow { flow, risk: self.estimator.risk_of(&self.pricing.times) };
    }

    fn synchronise(sweeps: &mut [Self], _: f64) -> Option<f64> {
        sweeps.iter().map(|sweep| 1.0 - sweep.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.is_negligible()
    }
}
