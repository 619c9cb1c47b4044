//! Each job's present chance of being on time.

use std::collections::BTreeMap;

use elbowroom_execute::Cohorts;
use elbowroom_model::{JobId, TaskId};
use rayon::prelude::*;

use super::Tables;
use super::rollout::Future;
use crate::Settings;
use crate::state::{Layout, LivePolicy, REAL_NEVER, View, World};

/// With more tasks than this, only the jobs of the near future get a chance.
const MOST_TASKS: usize = 1_000;
/// Activities run for one policy's chances, and the fewest and most scenarios.
const WORK: usize = 16_000;
const SCENARIOS: (usize, usize) = (32, 256);
/// Where work needs crews, the jobs past the near future keep their chances for this many typical durations, unless
/// an event changes the work or the supply. The near future alone is given this much work.
const FAR_AGE: f64 = 2.0;
const NEAR_WORK: usize = 6_000;
/// Likewise for the jobs of the near future, in a plan of more than a few tasks.
const NEAR_AGE: f64 = 0.25;
const FEW_TASKS: usize = 100;
/// The scenarios are run in so many batches.
const BATCHES: usize = 2;

#[derive(Clone, Debug)]
pub struct Outlook {
    pub chances: Vec<(JobId, f64)>,
    /// When it was worked out.
    pub now: f64,
    pub events: u64,
    /// When the jobs past the near future were last looked at.
    far_at: f64,
}

impl Outlook {
    pub fn of(world: &World, layout: &Layout, settings: &Settings, tables: &Tables, events: u64) -> Self {
        let view = layout.view(world);
        let tasks = if world.facts.len() <= MOST_TASKS { view.whole() } else { view.near(-REAL_NEVER) };
        let chances = Self::chances(view, &tasks, WORK, settings, tables);
        Self { chances, now: world.now, events, far_at: world.now }
    }

    /// The same after an event that only reports progress, which says little about jobs that are far off.
    pub fn renewed(
        self,
        world: &World,
        layout: &Layout,
        settings: &Settings,
        tables: &Tables,
        events: u64,
    ) -> Self {
        let (view, shop) = (layout.view(world), &world.catalog.shop);
        let is_open = |job: JobId| world.problem().jobs[job].tasks.iter().any(|&task| view.is_open(task));
        let known = self.chances.into_iter().filter(|&(job, _)| is_open(job));
        let is_recent = world.now - self.now < NEAR_AGE * shop.typical_duration;
        if shop.has_crews() && world.facts.len() > FEW_TASKS && is_recent {
            return Self { chances: known.collect(), ..self };
        }
        if !shop.has_crews()
            || world.facts.len() > MOST_TASKS
            || world.now - self.far_at > FAR_AGE * shop.typical_duration
        {
            return Self::of(world, layout, settings, tables, events);
        }
        let mut chances: BTreeMap<_, _> = known.collect();
        chances.extend(Self::chances(view, &view.near(-REAL_NEVER), NEAR_WORK, settings, tables));
        Self { chances: chances.into_iter().collect(), now: world.now, events, far_at: self.far_at }
    }

    /// Repair's base rules stand in for its rollouts: with crews, the best of them for each of the [`Cohorts`].
    /// Without crews the order is often as good as the one rule, so each job has the better of those two chances.
    fn chances(
        view: View,
        tasks: &[TaskId],
        work: usize,
        settings: &Settings,
        tables: &Tables,
    ) -> Vec<(JobId, f64)> {
        let (world, future) = (view.basis.world, Future::new(view, tasks, -REAL_NEVER, tables));
        let (jobs, rule) = (&future.free.jobs, future.incumbent());
        let size = (work / tasks.len().max(1)).clamp(SCENARIOS.0, SCENARIOS.1) / BATCHES;
        let by = |policies: &[LivePolicy]| shares_on_time(&future, policies, size);
        let shares = match (settings.repairs, world.catalog.shop.has_crews()) {
            (false, _) => by(&[rule.keeping_order()]),
            (true, true) => by(&[rule.clone(), rule.with_other_rule(), rule.keeping_order()]),
            (true, false) => {
                let both = by(&[rule.keeping_order()]).into_iter().zip(by(&[rule]));
                both.map(|(by_order, by_rule)| by_order.max(by_rule)).collect()
            }
        };
        let told = (0..jobs.len()).filter(|&job| jobs.len() == 1 || view.has_whole(&future.free, job));
        let mut chances: Vec<_> =
            told.map(|job| (jobs[job].job, (shares[job] * 1000.0).round() / 1000.0)).collect();
        chances.sort_by_key(|&(job, _)| job);
        chances
    }
}

/// For each job, the share of the scenarios in which it is on time under the policy that is best for its cohort.
fn shares_on_time(future: &Future, policies: &[LivePolicy], batch_size: usize) -> Vec<f64> {
    let (count, cohorts) = (future.free.jobs.len(), Cohorts::new(&future.free));
    let batch = |batch: usize| {
        let (mut runner, mut on_time) = (future.runner(), vec![0; count]);
        for scenario in batch * batch_size..(batch + 1) * batch_size {
            runner.set_scenario(scenario);
            let misses = cohorts.best_of(policies.iter().map(|policy| runner.run(policy).misses()));
            on_time.iter_mut().zip(misses).for_each(|(sum, is_late)| *sum += usize::from(!is_late));
        }
        on_time
    };
    let counts: Vec<_> = (0..BATCHES).into_par_iter().map(batch).collect();
    let share = |job: usize| {
        counts.iter().map(|batch| batch[job]).sum::<usize>() as f64 / (BATCHES * batch_size) as f64
    };
    (0..count).map(share).collect()
}
