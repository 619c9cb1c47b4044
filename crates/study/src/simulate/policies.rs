//! Runs a plan through one scenario, under each policy that `simulate` compares.

use std::borrow::Cow;
use std::sync::Arc;

use elbowroom_dispatch::{Dispatcher, Status};
use elbowroom_execute::{ByActivity, ByPriority, Executor, Instance};
use elbowroom_model::Source;

use super::client;
use super::floor::{DispatchPolicy, FloorTask, SteppedRun};
use super::performance::{Claim, Performance, claims_of_stint};
use super::results::Policy;
use super::scenarios::Scenario;

/// A day that has yet to begin, ready to be run many times.
pub struct PolicyRunner<'a> {
    dispatcher: &'a Dispatcher,
    /// For the scenarios in which no job comes late and nothing breaks down.
    usual: Instance<'a>,
    policy: Policy,
    own: Option<(&'a dyn DispatchPolicy, Arc<[FloorTask]>)>,
}

impl<'a> PolicyRunner<'a> {
    /// The dispatcher must have repair off for [`Policy::Plan`], and on for the others.
    pub fn new(dispatcher: &'a Dispatcher, policy: Policy) -> Self {
        debug_assert_eq!(dispatcher.settings().repairs, policy != Policy::Plan);
        Self { dispatcher, usual: dispatcher.instance(&[], &[]), policy, own: None }
    }

    /// The policy that [`Policy::Own`] stands for.
    pub fn with_own(self, policy: Option<&'a dyn DispatchPolicy>) -> Self {
        let own = policy.filter(|_| self.policy == Policy::Own);
        Self { own: own.map(|policy| (policy, FloorTask::all(self.dispatcher, &self.usual))), ..self }
    }

    /// `number` is the scenario's, from 0.
    pub fn run(&self, scenario: &Scenario, number: usize) -> Performance {
        if self.policy == Policy::Repair {
            return client::run(self.dispatcher.clone(), scenario);
        }
        let instance = match (&scenario.arrivals[..], &scenario.outages[..]) {
            ([], []) => Cow::Borrowed(&self.usual),
            (arrivals, outages) => Cow::Owned(self.dispatcher.instance(arrivals, outages)),
        };
        let work = work_of(&instance, scenario);
        if let Some((policy, tasks)) = &self.own {
            let mut run = SteppedRun::new(&instance, work);
            run.follow(*policy, tasks, number);
            return Performance {
                has_stalled: run.has_stalled(),
                ..performance(self.dispatcher, &run.executor)
            };
        }
        let mut run = Executor::new(&instance);
        if self.policy == Policy::Plan {
            self.dispatcher.run_as_planned(&mut run, &work);
        } else {
            run.run(&ByPriority::foreman(&instance), &|id, _| work[id]);
        }
        performance(self.dispatcher, &run)
    }
}

pub fn work_of(instance: &Instance, scenario: &Scenario) -> ByActivity<f64> {
    instance.activities.map(|activity| f64::from(scenario.work[activity.task]))
}

pub fn performance(dispatcher: &Dispatcher, run: &Executor) -> Performance {
    let (problem, activities) = (run.instance.problem, &run.instance.activities);
    let (mut times, mut claims) = (dispatcher.times(), Vec::new());
    activities.entries().for_each(|(id, activity)| times[activity.task] = run.times(id));
    for (id, activity) in activities.entries() {
        let (task, choice) = (activity.task, run.choice(id));
        if dispatcher.status(task) == Status::Cancelled {
            continue;
        }
        let period = [times[task][0], times[problem.freed_by(task)][1]];
        let mode = &problem.tasks[task].modes[choice.mode];
        for share in &choice.shares {
            let (need, &Source { pool, .. }) = mode.filled_by(share);
            claims.push(Claim { task, resource: need.resource, pool, units: share.units, period });
        }
        for (period, crew) in run.stints(id) {
            claims.extend(claims_of_stint(mode, task, &crew, period));
        }
    }
    Performance { times, claims, ..Performance::default() }
}
