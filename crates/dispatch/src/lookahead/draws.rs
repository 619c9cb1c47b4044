//! The scenarios that repair looks ahead over. A task has the same durations at every event, so that no decision
//! is taken back by chance alone, and a task that is running has only those that it has not outlasted.

use std::sync::{Arc, Mutex, PoisonError};

use elbowroom_execute::{Activity, ByActivity, Instance};
use elbowroom_model::{Id, Law, Stream, Uncertainty};
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use crate::state::{Status, View};

pub const SCENARIOS: usize = 512;
/// Draws for each quantile of a table.
const SURPLUS: usize = 8;
const SHUFFLES: usize = 127;
const MOST_TABLES: usize = 4_096;

type Quantiles = Arc<[f32]>;

#[derive(Clone)]
pub struct Tables {
    seed: u64,
    shuffles: Arc<[[u16; SCENARIOS]]>,
    /// By the numbers that define a law. Only a memory: a table is the same whenever it is made.
    quantiles: Arc<Mutex<FxHashMap<Vec<u64>, Quantiles>>>,
}

impl Tables {
    pub fn new(seed: u64) -> Self {
        let mut random = Stream::Rollout.random(seed, 0);
        let shuffle = |_| {
            let mut places = std::array::from_fn(|place| place as u16);
            places.shuffle(&mut random);
            places
        };
        Self { seed, shuffles: (0..SHUFFLES).map(shuffle).collect(), quantiles: Arc::default() }
    }

    /// A law's quantiles, and the factor by which they are to be scaled.
    fn quantiles(&self, uncertainty: &Uncertainty) -> (Quantiles, f32) {
        let (law, factor) = match uncertainty.law {
            Law::Certain(duration) => (Law::Certain(1024.0), duration / 1024.0),
            Law::LogNormal { mean, spread } => (Law::LogNormal { mean: 1024.0, spread }, mean / 1024.0),
            Law::Exponential { mean } => (Law::Exponential { mean: 1024.0 }, mean / 1024.0),
            ref other => (other.clone(), 1.0),
        };
        let numbers = match &law {
            Law::Certain(_) => vec![0.0],
            Law::LogNormal { spread, .. } => vec![1.0, *spread],
            Law::Exponential { .. } => vec![2.0],
            Law::Pert { least, likely, most } => vec![3.0, *least, *likely, *most],
            Law::Past(durations) => [&[4.0], &durations[..]].concat(),
        };
        let key = numbers.into_iter().chain([uncertainty.chance]).map(f64::to_bits).collect();
        let mut known = self.quantiles.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MOST_TABLES {
            known.clear();
        }
        let table = known.entry(key).or_insert_with(|| {
            let (uncertainty, mut random) =
                (Uncertainty { law, ..*uncertainty }, Stream::Rollout.random(self.seed, 1));
            uncertainty
                .quantiles(SCENARIOS, SURPLUS, &mut random)
                .into_iter()
                .map(|work| work as f32)
                .collect()
        });
        (table.clone(), factor as f32)
    }
}

/// How much work is left of one activity, at each quantile.
struct Remainder {
    quantiles: Quantiles,
    /// The quantiles below this have been outlasted.
    first: usize,
    factor: f32,
    shift: f32,
    shuffle: usize,
    turn: usize,
}

pub struct Draws<'t> {
    shuffles: &'t [[u16; SCENARIOS]],
    remainders: Vec<Remainder>,
}

impl<'t> Draws<'t> {
    pub fn new(view: View, instance: &Instance, tables: &'t Tables) -> Self {
        let world = view.basis.world;
        let nothing = tables.quantiles(&Uncertainty::certain(0.0));
        let mut last: Option<(Law, f64, Quantiles)> = None;
        let remainder = |activity: &Activity| {
            let (task, clock) = (activity.task, &view.basis.graph.clocks[activity.task]);
            let uncertainty = &world.problem().tasks[task].modes[activity.mode].uncertainty;
            // Most tasks share one spread, and so one table.
            let (quantiles, mut factor) = match (&uncertainty.law, &last) {
                _ if !activity.is_work() => nothing.clone(),
                (
                    &Law::LogNormal { mean, spread },
                    Some((Law::LogNormal { spread: known, .. }, chance, table)),
                ) if (spread, uncertainty.chance) == (*known, *chance) => {
                    (table.clone(), (mean / 1024.0) as f32)
                }
                _ => {
                    let (table, factor) = tables.quantiles(uncertainty);
                    last = Some((uncertainty.law.clone(), uncertainty.chance, table.clone()));
                    (table, factor)
                }
            };
            let (mut first, mut shift) = (0, 0.0);
            let worked = match world.status(task) {
                Status::Running { expected_end: None, .. } => Some(world.worked(task, clock, world.now)),
                _ => None,
            };
            if let Some(worked) = worked {
                first = quantiles.partition_point(|&work| f64::from(work * factor) <= worked);
                shift = -worked as f32;
            }
            if world.status(task).is_active() && (worked.is_none() || first + 4 > SCENARIOS) {
                // The crew's own estimate, or a task that has outlasted nearly all: half the usual doubt around that.
                let left = if worked.is_some() {
                    0.2 * clock.duration as f32
                } else {
                    world.work_left(task, clock, world.now) as f32
                };
                let mean = quantiles.iter().sum::<f32>() / SCENARIOS as f32;
                (first, factor, shift) = (0, if mean > 0.0 { left / mean / 2.0 } else { 0.0 }, left / 2.0);
            }
            let hash = (task.index() as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
            Remainder {
                quantiles,
                first,
                factor,
                shift,
                shuffle: task.index() % SHUFFLES,
                turn: hash as usize % SCENARIOS,
            }
        };
        Self { shuffles: &tables.shuffles, remainders: instance.activities.iter().map(remainder).collect() }
    }

    /// Each activity's remaining work in one scenario.
    pub fn fill(&self, scenario: usize, work: &mut ByActivity<f64>) {
        let draw = |Remainder { quantiles, first, factor, shift, shuffle, turn }: &Remainder| {
            let place = usize::from(self.shuffles[*shuffle][(scenario + turn) % SCENARIOS]);
            f64::from((quantiles[first + place * (SCENARIOS - first) / SCENARIOS] * factor + shift).max(0.0))
        };
        *work = self.remainders.iter().map(draw).collect();
    }
}
