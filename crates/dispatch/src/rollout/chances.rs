//! Each job's present chance of being on time, by Monte Carlo simulation of the base rules.
//!
//! The rollout itself is too slow to simulate, so its base rules stand in for it. Chances are kept for a while after
//! events that say little, and so depend on the events so far. No decision ever depends on those that are kept.

use std::collections::BTreeMap;

use elbowroom_execute::Cohorts;
use elbowroom_model::{JobId, REAL_NEVER, TaskId, tuning};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::scenarios::QuantileTables;
use super::simulation::Rollout;
use crate::forecast::{LivePolicy, View};
use crate::state::{BaseRule, DayState};

tuning! {
    struct ChanceParams {
        /// With more tasks than this, only the jobs of the near future get a chance.
        most_tasks: usize = 1_000,
        /// The activities run for one policy's chances.
        work: usize = 16_000,
        /// The same where only those of the near future are renewed.
        near_work: usize = 6_000,
        /// The fewest and the most scenarios.
        scenarios: (usize, usize) = (32, 256),
        /// They are run in so many batches, whatever the number of threads.
        batches: usize = 2,
        /// The chances are worked out anew once in as many events as the plan has this many tasks.
        tasks_per_event: usize = 1_000,
        /// Without news, they are kept for this share of a typical duration.
        age: f64 = 1.0 / 64.0,
        /// Where work needs crews, reports of progress leave those of far jobs for so many typical durations.
        far_age: f64 = 2.0,
        /// Likewise for the jobs of the near future, in a plan of more than `few_tasks`.
        near_age: f64 = 0.25,
        /// A plan of up to so many tasks is cheap to simulate.
        few_tasks: usize = 100,
    }
}

/// What chances are worked out from.
#[derive(Clone, Copy)]
pub struct ChanceSampler<'a> {
    pub view: View<'a>,
    pub repairs: bool,
    pub tables: &'a QuantileTables,
}

#[derive(Clone, Debug)]
pub struct ChanceEstimate {
    pub chances: Vec<(JobId, f64)>,
    /// When it was worked out.
    now: f64,
    events: u64,
    /// When the jobs past the near future were last looked at.
    far_at: f64,
}

impl ChanceEstimate {
    pub fn of(sampler: ChanceSampler, events: u64) -> Self {
        let now = sampler.view.day.now;
        Self { chances: Self::with_work(sampler, PARAMS.work), now, events, far_at: now }
    }

    /// The chances from so many activities run for each policy.
    pub fn with_work(sampler: ChanceSampler, work: usize) -> Vec<(JobId, f64)> {
        let view = sampler.view;
        let tasks =
            if view.day.facts.len() <= PARAMS.most_tasks { view.whole() } else { view.near(-REAL_NEVER) };
        sampler.chances(&tasks, work)
    }

    pub fn is_stale(&self, day: &DayState, events: u64, is_news: bool) -> bool {
        let has_aged = day.now - self.now > day.catalog.shop.typical_duration * PARAMS.age;
        (is_news || has_aged) && (events - self.events) as usize > day.facts.len() / PARAMS.tasks_per_event
    }

    /// The chances after an event that only reports progress, which says little about jobs that are far off.
    pub fn renewed(self, sampler: ChanceSampler, events: u64) -> Self {
        let (view, day, shop) = (sampler.view, sampler.view.day, &sampler.view.day.catalog.shop);
        let is_open = |job: JobId| day.problem().jobs[job].tasks.iter().any(|&task| view.is_open(task));
        let known = self.chances.into_iter().filter(|&(job, _)| is_open(job));
        let is_recent = day.now - self.now < PARAMS.near_age * shop.typical_duration;
        if shop.has_crews() && day.facts.len() > PARAMS.few_tasks && is_recent {
            return Self { chances: known.collect(), ..self };
        }
        let is_old = day.now - self.far_at > PARAMS.far_age * shop.typical_duration;
        if !shop.has_crews() || day.facts.len() > PARAMS.most_tasks || is_old {
            return Self::of(sampler, events);
        }
        let mut chances: BTreeMap<_, _> = known.collect();
        chances.extend(sampler.chances(&view.near(-REAL_NEVER), PARAMS.near_work));
        Self { chances: chances.into_iter().collect(), now: day.now, events, far_at: self.far_at }
    }
}

impl ChanceSampler<'_> {
    /// The policies that stand in for dispatch.
    pub(super) fn policies<'r>(self, rollout: &'r Rollout) -> Vec<LivePolicy<'r>> {
        let rule = rollout.incumbent();
        match (self.repairs, self.view.day.catalog.shop.has_crews()) {
            (false, _) => vec![rule.keeping_order()],
            (true, _) if self.view.day.pursues_makespan() => {
                vec![if rule.rule == BaseRule::Planned { rule.keeping_order() } else { rule }]
            }
            (true, true) => vec![rule.clone(), rule.with_other_rule(), rule.keeping_order()],
            (true, false) => vec![rule.keeping_order(), rule],
        }
    }

    /// With crews, the best base rule is taken for each of the [`Cohorts`].
    /// Without crews the order is often as good as the one rule, so each job has the better of those two chances.
    fn chances(self, tasks: &[TaskId], work: usize) -> Vec<(JobId, f64)> {
        let (view, rollout) = (self.view, Rollout::new(self.view, tasks, -REAL_NEVER, self.tables));
        let (jobs, policies) = (&rollout.free.jobs, self.policies(&rollout));
        let size = (work / tasks.len().max(1)).clamp(PARAMS.scenarios.0, PARAMS.scenarios.1) / PARAMS.batches;
        let by = |policies: &[LivePolicy]| shares_on_time(&rollout, policies, size);
        let shares = if policies.len() > 1 && !view.day.catalog.shop.has_crews() {
            let both = by(&policies[..1]).into_iter().zip(by(&policies[1..]));
            both.map(|(by_order, by_rule)| by_order.max(by_rule)).collect()
        } else {
            by(&policies)
        };
        let told = (0..jobs.len()).filter(|&job| jobs.len() == 1 || view.has_whole(&rollout.free, job));
        let mut chances: Vec<_> =
            told.map(|job| (jobs[job].job, (shares[job] * 1000.0).round() / 1000.0)).collect();
        chances.sort_by_key(|&(job, _)| job);
        chances
    }
}

/// For each job, the share of the scenarios in which it is on time under the policy that is best for its cohort.
fn shares_on_time(rollout: &Rollout, policies: &[LivePolicy], batch_size: usize) -> Vec<f64> {
    let (count, cohorts) = (rollout.free.jobs.len(), Cohorts::new(&rollout.free));
    let batch = |batch: usize| {
        let (mut runner, mut on_time) = (rollout.runner(), vec![0; count]);
        for scenario in batch * batch_size..(batch + 1) * batch_size {
            let misses = cohorts.best_of(policies.iter().map(|policy| runner.run(policy, scenario).misses()));
            on_time.iter_mut().zip(misses).for_each(|(sum, is_late)| *sum += usize::from(!is_late));
        }
        on_time
    };
    let counts: Vec<_> = (0..PARAMS.batches).into_par_iter().map(batch).collect();
    let on_time = |job: usize| counts.iter().map(|batch| batch[job]).sum::<usize>() as f64;
    (0..count).map(|job| on_time(job) / (PARAMS.batches * batch_size) as f64).collect()
}
