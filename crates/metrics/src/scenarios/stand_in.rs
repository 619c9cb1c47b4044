//! The runs of the executor that stand for a way of running a plan.
//!
//! Repair is too slow to run on hundreds of scenarios. On shifts, the best of the plan's order and dispatch's two base
//! rules stands in for it, for each of the [`Cohorts`]. Without shifts, the one base rule does.
//!
//! Repair under a priority list takes no care of single jobs, and strays from the list where that ends all work sooner.
//! There a job is on time only if it is under the list, under both base rules and in the plan's order.

use elbowroom_execute::causes::ObservedRun;
use elbowroom_execute::{
    ArcUse, ByActivity, ByList, ByPriority, ByUrgency, Cohorts, Executor, Instance, Misses, Policy, Shop,
};
use elbowroom_model::{ByTask, Plan, Problem, Time, tuning};
use elbowroom_network::controllability::UncertainPlan;

tuning! {
    struct StandInParams {
        /// A policy whose one run takes more steps than this is not tried.
        most_steps_a_run: usize = 8_000_000,
    }
}

/// How a plan is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Running {
    /// Paused work is staffed first, and then what the arcs allow, in the order of the planned starts.
    OrderKept,
    /// By dispatch, which repairs it.
    Live,
}

enum Rule {
    Priority(ByPriority),
    Urgency(ByUrgency),
    List(ByList),
}

pub struct StandIn<'a> {
    /// The instance of the first rule, and of all others but the last of a live stand-in on shifts.
    first: Instance<'a>,
    /// With the plan's arcs, for that last rule.
    kept: Option<Instance<'a>>,
    rules: Vec<Rule>,
    cohorts: Cohorts,
    /// Whether a job is late if it is under any of the rules.
    takes_worst: bool,
}

impl<'a> StandIn<'a> {
    /// `starts` are the plan's at stated durations.
    pub fn new(
        problem: &'a Problem,
        shop: &'a Shop,
        plan: &Plan,
        starts: &ByTask<Time>,
        running: Running,
    ) -> Self {
        let waits = UncertainPlan::with_waits(problem, plan).map(|(_, waits)| waits);
        // Repair holds on to an order whose waits keep a lag, and the base rule knows nothing of them. Nor
        // does it leave an order for a priority list, where delays can break a link.
        let keeps_order = waits.is_some() || !plan.priority_list.is_empty() && problem.has_breakable_links();
        let running = if keeps_order { Running::OrderKept } else { running };
        let instance = |arcs| Instance::of_plan_with_waits(problem, shop, plan, starts, arcs, waits.as_ref());
        let planned =
            |instance: &Instance| Rule::Priority(ByPriority::planned(instance, |task| starts[task] as f64));
        let first = instance(if running == Running::OrderKept { ArcUse::Kept } else { ArcUse::Dropped });
        let has_list = !plan.priority_list.is_empty();
        let kept = (running == Running::Live && (plan.baseline.is_some() || has_list))
            .then(|| instance(ArcUse::Kept));
        let mut rules = vec![match running {
            Running::OrderKept => planned(&first),
            Running::Live if has_list => {
                let ranks = plan.ranks();
                Rule::List(ByList::new(&first, |task| ranks[task]))
            }
            Running::Live => Rule::Urgency(ByUrgency::new(&first)),
        }];
        let takes_worst = has_list && running == Running::Live;
        rules.extend(takes_worst.then(|| Rule::Urgency(ByUrgency::new(&first))));
        rules.extend(kept.iter().flat_map(|kept| [planned(&first), planned(kept)]));
        Self { cohorts: Cohorts::new(&first), first, kept, rules, takes_worst }
    }

    /// Its activities and jobs are those of every run.
    pub fn instance(&self) -> &Instance<'a> {
        &self.first
    }

    fn instance_of(&self, rule: usize) -> &Instance<'a> {
        self.kept.as_ref().filter(|_| rule + 1 == self.rules.len()).unwrap_or(&self.first)
    }

    /// The executor's steps for one scenario; `None` if one run takes too many.
    pub fn steps(&self) -> Option<usize> {
        let steps = |(number, rule): (usize, &Rule)| match rule {
            Rule::Priority(policy) => steps_of_a_run(self.instance_of(number), policy),
            Rule::Urgency(policy) => steps_of_a_run(self.instance_of(number), policy),
            Rule::List(policy) => steps_of_a_run(self.instance_of(number), policy),
        };
        self.rules.iter().enumerate().map(steps).sum()
    }

    pub fn misses(&self, work: &ByActivity<f64>) -> Misses {
        self.misses_and_rules(work).0
    }

    /// Also, for each job, the number of the rule whose run counts for it.
    pub fn misses_and_rules(&self, work: &ByActivity<f64>) -> (Misses, Vec<usize>) {
        let runs = (0..self.rules.len()).map(|rule| self.run(rule, work).misses());
        if !self.takes_worst {
            return self.cohorts.best_runs(runs);
        }
        let runs: Vec<_> = runs.collect();
        let late_in = (0..self.first.jobs.len()).map(|job| runs.iter().position(|misses| misses[job]));
        late_in.map(|rule| (rule.is_some(), rule.unwrap_or(0))).unzip()
    }

    /// A whole run under the rule of this number.
    pub fn run(&self, rule: usize, work: &ByActivity<f64>) -> Executor<'_> {
        let mut executor = Executor::new(self.instance_of(rule));
        match &self.rules[rule] {
            Rule::Priority(policy) => executor.run(policy, &|id, _| work[id]),
            Rule::Urgency(policy) => executor.run(policy, &|id, _| work[id]),
            Rule::List(policy) => executor.run(policy, &|id, _| work[id]),
        }
        executor
    }

    pub fn observe<'r>(
        &'r self,
        rule: usize,
        work: &'r ByActivity<f64>,
        stated: &'r ByActivity<f64>,
    ) -> ObservedRun<'r> {
        match &self.rules[rule] {
            Rule::Priority(policy) => ObservedRun::new(self.instance_of(rule), policy, work, stated),
            Rule::Urgency(policy) => ObservedRun::new(self.instance_of(rule), policy, work, stated),
            Rule::List(policy) => ObservedRun::new(self.instance_of(rule), policy, work, stated),
        }
    }
}

fn steps_of_a_run(instance: &Instance, policy: &impl Policy) -> Option<usize> {
    let mut executor = Executor::new(instance);
    while executor.unfinished() > 0 && executor.step(policy, &|id, _| instance.stated(id)) {
        if executor.steps() > PARAMS.most_steps_a_run {
            return None;
        }
    }
    Some(executor.steps().max(1))
}
