//! Runs a plan through one scenario, under each policy that `simulate` compares.

use std::borrow::Cow;

use elbowroom_dispatch::{Dispatcher, Status};
use elbowroom_execute::{ByActivity, ByPriority, Executor, Instance};
use elbowroom_model::Source;

use super::client;
use super::performance::{Claim, Performance, claims_of_stint};
use super::results::Policy;
use super::scenarios::Scenario;

/// A day that has yet to begin, ready to be run many times.
pub struct PolicyRunner<'a> {
    dispatcher: &'a Dispatcher,
    /// For the scenarios in which no job comes late and nothing breaks down.
    usual: Instance<'a>,
    policy: Policy,
}

impl<'a> PolicyRunner<'a> {
    /// The dispatcher must have repair off for [`Policy::Plan`], and on for the others.
    pub fn new(dispatcher: &'a Dispatcher, policy: Policy) -> Self {
        debug_assert_eq!(dispatcher.settings().repairs, policy != Policy::Plan);
        Self { dispatcher, usual: dispatcher.instance(&[], &[]), policy }
    }

    pub fn run(&self, scenario: &Scenario) -> Performance {
        if self.policy == Policy::Repair {
            return client::run(self.dispatcher.clone(), scenario);
        }
        let instance = match (&scenario.arrivals[..], &scenario.outages[..]) {
            ([], []) => Cow::Borrowed(&self.usual),
            (arrivals, outages) => Cow::Owned(self.dispatcher.instance(arrivals, outages)),
        };
        let work: ByActivity<_> = instance.activities.map(|activity| f64::from(scenario.work[activity.task]));
        let mut run = Executor::new(&instance);
        if self.policy == Policy::Plan {
            self.dispatcher.run_as_planned(&mut run, &work);
        } else {
            run.run(&ByPriority::foreman(&instance), &|id, _| work[id]);
        }
        self.performance(&run)
    }

    fn performance(&self, run: &Executor) -> Performance {
        let (problem, activities) = (run.instance.problem, &run.instance.activities);
        let (mut times, mut claims) = (self.dispatcher.times(), Vec::new());
        activities.entries().for_each(|(id, activity)| times[activity.task] = run.times(id));
        for (id, activity) in activities.entries() {
            let (task, choice) = (activity.task, run.choice(id));
            if self.dispatcher.status(task) == Status::Cancelled {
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
}
