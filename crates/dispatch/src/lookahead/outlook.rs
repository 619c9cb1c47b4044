//! Each job's present chance of being on time.

use elbowroom_model::JobId;
use rayon::prelude::*;

use super::draws::Draws;
use super::review::incumbent;
use super::{Play, Ranking, Stage, Tables, Tactic, scope};
use crate::Settings;
use crate::state::{FAR, HAIR, Layout, World};

/// With more tasks than this, only the jobs of the near future get a chance.
const MOST_TASKS: usize = 1_000;
/// Nodes played for one outlook at most: in the present order, and by repair's rule, which takes longer.
const WORK: usize = 40_000;
const RULE_WORK: usize = 26_000;
const BATCH: usize = 32;
const MOST_SCENARIOS: usize = 256;

#[derive(Clone, Debug)]
pub struct Outlook {
    pub chances: Vec<(JobId, f64)>,
    /// When it was worked out.
    pub now: f64,
    pub events: u64,
}

impl Outlook {
    /// Repair can still turn to its rule, or keep the order, so with it each job has the better of those two chances.
    pub fn of(world: &World, layout: &Layout, settings: &Settings, tables: &Tables, events: u64) -> Self {
        let tasks = if world.facts.len() <= MOST_TASKS {
            scope::whole(world, layout)
        } else {
            scope::near(world, layout, -FAR)
        };
        let stage = Stage::new(world, layout, &tasks, -FAR);
        let draws = Draws::new(&stage, tables);
        let chances = |tactic: &Tactic, work: usize| {
            let batch = |batch: usize| {
                let (mut play, mut work) = (Play::default(), Vec::new());
                let mut on_time = vec![0; stage.jobs.len()];
                for scenario in batch * BATCH..(batch + 1) * BATCH {
                    draws.fill(scenario, &mut work);
                    play.run(&stage, tactic, &work);
                    on_time
                        .iter_mut()
                        .enumerate()
                        .for_each(|(job, count)| *count += usize::from(play.lateness(&stage, job) <= HAIR));
                }
                on_time
            };
            let batches = (work / tasks.len().max(1)).clamp(BATCH, MOST_SCENARIOS) / BATCH;
            // Waking another thread takes longer than keeping to the order does.
            let together = if tactic.ranking == Ranking::Order { batches } else { 1 };
            let counts: Vec<_> = (0..batches).into_par_iter().with_min_len(together).map(batch).collect();
            let share = |job: usize| {
                counts.iter().map(|batch| batch[job]).sum::<usize>() as f64 / (batches * BATCH) as f64
            };
            (0..stage.jobs.len()).map(share).collect::<Vec<_>>()
        };
        let by_order = chances(&Tactic::by(Ranking::Order), WORK);
        let by_rule = settings.repairs.then(|| chances(&incumbent(&stage), RULE_WORK));
        let chance = |job: usize| {
            (by_rule.as_ref().map_or(0.0, |by_rule| by_rule[job]).max(by_order[job]) * 1000.0).round()
                / 1000.0
        };
        let told =
            stage.jobs.iter().enumerate().filter(|(_, promise)| promise.is_whole || stage.jobs.len() == 1);
        let mut chances: Vec<_> = told.map(|(job, promise)| (promise.job, chance(job))).collect();
        chances.sort_by_key(|&(job, _)| job);
        Self { chances, now: world.now, events }
    }
}
