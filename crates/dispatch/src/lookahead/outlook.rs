//! Each job's present chance of being on time.

use std::collections::BTreeMap;

use elbowroom_model::{JobId, TaskId};
use rayon::prelude::*;

use super::Tables;
use super::rollout::Future;
use crate::Settings;
use crate::state::{FAR, HAIR, Layout, LivePolicy, View, World};

/// With more tasks than this, only the jobs of the near future get a chance.
const MOST_TASKS: usize = 1_000;
/// Activities run for one policy's chances, and the fewest and most scenarios.
const WORK: usize = 16_000;
const SCENARIOS: (usize, usize) = (32, 256);
/// Where work needs crews, the jobs past the near future keep their chances for this many typical durations, unless
/// an event changes the work or the supply. The near future alone is given this much work.
const FAR_AGE: f64 = 2.0;
const NEAR_WORK: usize = 6_000;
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
        let tasks = if world.facts.len() <= MOST_TASKS { view.whole() } else { view.near(-FAR) };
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
        if !shop.has_crews()
            || world.facts.len() > MOST_TASKS
            || world.now - self.far_at > FAR_AGE * shop.typical_duration
        {
            return Self::of(world, layout, settings, tables, events);
        }
        let is_open = |job: JobId| world.problem().jobs[job].tasks.iter().any(|&task| view.is_open(task));
        let mut chances: BTreeMap<_, _> = self.chances.into_iter().filter(|&(job, _)| is_open(job)).collect();
        chances.extend(Self::chances(view, &view.near(-FAR), NEAR_WORK, settings, tables));
        Self { chances: chances.into_iter().collect(), now: world.now, events, far_at: self.far_at }
    }

    /// Repair's base rule stands in for its rollouts. Without crews the order is often as good, and repair can
    /// still keep it, so each job then has the better of those two chances.
    fn chances(
        view: View,
        tasks: &[TaskId],
        work: usize,
        settings: &Settings,
        tables: &Tables,
    ) -> Vec<(JobId, f64)> {
        let (world, future) = (view.basis.world, Future::new(view, tasks, -FAR, tables));
        let (jobs, rule) = (&future.free.jobs, future.incumbent());
        let size = (work / tasks.len().max(1)).clamp(SCENARIOS.0, SCENARIOS.1) / BATCHES;
        let chances = |policy: &LivePolicy| {
            let batch = |batch: usize| {
                let (mut runner, mut on_time) = (future.runner(), vec![0; jobs.len()]);
                for scenario in batch * size..(batch + 1) * size {
                    runner.set_scenario(scenario);
                    let run = runner.run(policy);
                    on_time
                        .iter_mut()
                        .enumerate()
                        .for_each(|(job, count)| *count += usize::from(run.lateness(job) <= HAIR));
                }
                on_time
            };
            let counts: Vec<_> = (0..BATCHES).into_par_iter().map(batch).collect();
            let share = |job: usize| {
                counts.iter().map(|batch| batch[job]).sum::<usize>() as f64 / (BATCHES * size) as f64
            };
            (0..jobs.len()).map(share).collect::<Vec<_>>()
        };
        let by_order =
            (!settings.repairs || !world.catalog.shop.has_crews()).then(|| chances(&rule.keeping_order()));
        let by_rule = settings.repairs.then(|| chances(&rule));
        let chance = |job: usize| {
            let best = by_order.iter().chain(&by_rule).map(|chances| chances[job]).fold(0.0, f64::max);
            (best * 1000.0).round() / 1000.0
        };
        let told = (0..jobs.len()).filter(|&job| jobs.len() == 1 || view.has_whole(&future.free, job));
        let mut chances: Vec<_> = told.map(|job| (jobs[job].job, chance(job))).collect();
        chances.sort_by_key(|&(job, _)| job);
        chances
    }
}
