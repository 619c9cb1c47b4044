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
const WORK: usize = 40_000;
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
        let batch = |tactic: &Tactic, batch: usize| {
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
        let tactics = [Tactic::by(Ranking::Order), incumbent(&stage)];
        let tried =
            tactics[..1 + usize::from(settings.repairs)].iter().map(|tactic| (tactic, batch(tactic, 0)));
        let (tactic, first) =
            tried.min_by(|one, other| one.1.0.total_cmp(&other.1.0)).expect("the order is always tried");
        let batches = (WORK / tasks.len().max(1)).clamp(BATCH, MOST_SCENARIOS) / BATCH;
        // Waking another thread takes longer than keeping to the order does.
        let together = if tactic.ranking == Ranking::Order { batches } else { 1 };
        let rest: Vec<_> =
            (1..batches).into_par_iter().with_min_len(together).map(|number| batch(tactic, number)).collect();
        let chance = |job: usize| {
            let on_time: usize = rest.iter().chain([&first]).map(|batch| batch.1[job]).sum();
            (on_time as f64 / (batches * BATCH) as f64 * 1000.0).round() / 1000.0
        };
        let told =
            stage.jobs.iter().enumerate().filter(|(_, promise)| promise.is_whole || stage.jobs.len() == 1);
        let mut chances: Vec<_> = told.map(|(job, promise)| (promise.job, chance(job))).collect();
        chances.sort_by_key(|&(job, _)| job);
        Self { chances, now: world.now, events }
    }
}
