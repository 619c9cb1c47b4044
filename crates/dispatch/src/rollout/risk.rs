//! The causes of one job's risk from the present state, under the policies that stand behind its chance.

use elbowroom_execute::Cohorts;
use elbowroom_execute::causes::{CauseFinder, ObservedRun, RiskAccounts};
use elbowroom_model::{JobId, REAL_NEVER, TaskId};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::chances::ChanceSampler;
use super::params::PARAMS;
use super::simulation::{Rollout, RolloutRunner};

impl ChanceSampler<'_> {
    /// The job's chance in these scenarios, and what its late ones are put down to. `past` has the lengths of the
    /// losses that it has had. `None` if it has no work left.
    pub fn risk(self, job: JobId, past: &[f64]) -> Option<(f64, RiskAccounts)> {
        let (view, day, tasks) = (self.view, self.view.day, self.view.whole());
        let rollout = Rollout::new(view, &tasks, -REAL_NEVER, self.tables);
        let place = rollout.free.jobs.iter().position(|own| own.job == job)?;
        let (finder, cohorts) = (CauseFinder::new(&rollout.free), Cohorts::new(&rollout.free));
        let stated_left = |task: TaskId| {
            let clock = &view.graph.clocks[task];
            let worked = if day.status(task).is_active() { day.worked(task, clock, day.now) } else { 0.0 };
            (clock.duration as f64 - worked).max(0.0)
        };
        let stated = rollout.free.activities.map(|activity| stated_left(activity.task));
        let policies = self.policies(&rollout);
        let count = (PARAMS.risk_work / tasks.len().max(1)).clamp(PARAMS.round, PARAMS.scenarios);
        let charge = |runner: &mut RolloutRunner, scenario: usize| {
            let mut accounts = RiskAccounts::default();
            let runs = policies.iter().map(|policy| runner.run(policy, scenario).misses());
            let (misses, numbers) = cohorts.best_runs(runs);
            if misses[place] {
                let policy = &policies[numbers[place]];
                let instance = if policy.keeps_order { &rollout.kept } else { &rollout.free };
                finder.charge(
                    &ObservedRun::new(instance, policy, runner.work(), &stated),
                    place,
                    past,
                    &mut accounts,
                );
            }
            accounts
        };
        let each: Vec<_> = (0..count).into_par_iter().map_init(|| rollout.runner(), charge).collect();
        let mut accounts = RiskAccounts::default();
        each.into_iter().for_each(|own| accounts.merge(own));
        Some((1.0 - accounts.late_runs as f64 / count as f64, accounts))
    }
}
