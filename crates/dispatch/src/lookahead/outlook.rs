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
/// Nodes played for one outlook, at most.
const WORK: usize = 64_000;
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
    /// With repair, the chances are those of the present order or of repair's rule, whichever does better.
    pub fn of(world: &World, layout: &Layout, settings: &Settings, tables: &Tables, events: u64) -> Self {
        let tasks = if world.facts.len() <= MOST_TASKS {
            scope::whole(world, layout)
        } else {
            scope::near(world, layout, -FAR)
        };
        let stage = Stage::new(world, layout, &tasks, -FAR);
        let draws = Draws::new(&stage, tables);
        let batches = (WORK / tasks.len().max(1)).clamp(BATCH, MOST_SCENARIOS) / BATCH;
        let judge = |tactic: &Tactic| {
            let batch = |batch: usize| {
                let (mut play, mut work) = (Play::default(), Vec::new());
                let (mut cost, mut on_time) = (0.0, vec![0; stage.jobs.len()]);
                for scenario in batch * BATCH..(batch + 1) * BATCH {
                    draws.fill(scenario, &mut work);
                    play.run(&stage, tactic, &work);
                    cost += if settings.repairs { play.cost(&stage) } else { 0.0 };
                    on_time
                        .iter_mut()
                        .enumerate()
                        .for_each(|(job, count)| *count += usize::from(play.lateness(&stage, job) <= HAIR));
                }
                (cost, on_time)
            };
            // Waking another thread takes longer than a small stage does.
            (0..batches)
                .into_par_iter()
                .with_min_len(if tasks.len() < 100 { batches } else { 1 })
                .map(batch)
                .collect::<Vec<_>>()
        };
        let tactics = [Tactic::by(Ranking::Order), incumbent(&stage)];
        let judged = tactics[..1 + usize::from(settings.repairs)].iter().map(judge);
        let cost = |batches: &Vec<(f64, Vec<usize>)>| batches.iter().map(|batch| batch.0).sum::<f64>();
        let best = judged.min_by(|one, other| cost(one).total_cmp(&cost(other))).unwrap_or_default();
        let chance = |job: usize| {
            (best.iter().map(|batch| batch.1[job]).sum::<usize>() as f64 / (batches * BATCH) as f64 * 1000.0)
                .round()
                / 1000.0
        };
        let told =
            stage.jobs.iter().enumerate().filter(|(_, promise)| promise.is_whole || stage.jobs.len() == 1);
        let mut chances: Vec<_> = told.map(|(job, promise)| (promise.job, chance(job))).collect();
        chances.sort_by_key(|&(job, _)| job);
        Self { chances, now: world.now, events }
    }
}
