//! The rollout's scenarios: common random numbers, by descriptive sampling (Saliby, 1990).
//!
//! Each law is a table of quantiles, which each task goes through in an order of its own. A task that is running has
//! only the quantiles that it has not outlasted.
//!
//! Invariant: a waiting task has the same durations at every event, so that no decision is taken back by chance alone.

use std::sync::{Arc, Mutex, PoisonError};

use elbowroom_execute::{Activity, ByActivity, Instance};
use elbowroom_model::{Id, Law, Stream, TaskId, Uncertainty};
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::params::PARAMS;
use crate::forecast::View;
use crate::state::Status;

/// Bounds the memory that the tables take.
const MOST_TABLES: usize = 4_096;
/// Laws that differ only in scale share a table with this mean, which is large because draws are rounded.
const TABLE_MEAN: f64 = 1024.0;

type Quantiles = Arc<[f32]>;

#[derive(Clone)]
pub struct QuantileTables {
    seed: u64,
    shuffles: Arc<[[u16; PARAMS.scenarios]]>,
    /// By the numbers that define a law. Only a memory: a table is the same whenever it is made.
    quantiles: Arc<Mutex<FxHashMap<Vec<u64>, Quantiles>>>,
}

impl QuantileTables {
    pub fn new(seed: u64) -> Self {
        let mut random = Stream::Rollout.random(seed, 0);
        let shuffle = |_| {
            let mut places = std::array::from_fn(|place| place as u16);
            places.shuffle(&mut random);
            places
        };
        Self { seed, shuffles: (0..PARAMS.permutations).map(shuffle).collect(), quantiles: Arc::default() }
    }

    /// A law's quantiles, and the factor by which they are to be scaled.
    fn quantiles(&self, uncertainty: &Uncertainty) -> (Quantiles, f32) {
        let (law, factor) = match uncertainty.law {
            Law::Certain(duration) => (Law::Certain(TABLE_MEAN), duration / TABLE_MEAN),
            Law::LogNormal { mean, spread } => {
                (Law::LogNormal { mean: TABLE_MEAN, spread }, mean / TABLE_MEAN)
            }
            Law::Exponential { mean } => (Law::Exponential { mean: TABLE_MEAN }, mean / TABLE_MEAN),
            ref other => (other.clone(), 1.0),
        };
        let numbers = match &law {
            Law::Certain(_) => vec![0.0],
            Law::LogNormal { spread, .. } => vec![1.0, *spread],
            Law::Exponential { .. } => vec![2.0],
            Law::Pert { least, likely, most } => vec![3.0, *least, *likely, *most],
            Law::Past(durations) => [&[4.0], &durations[..]].concat(),
            Law::Uniform { least, most } => vec![5.0, *least, *most],
            Law::Triangular { least, likely, most } => vec![6.0, *least, *likely, *most],
            Law::Beta { least, most, shape } => vec![7.0, *least, *most, shape[0], shape[1]],
            Law::PhaseType { mean, spread } => vec![8.0, *mean, *spread],
        };
        let key = numbers.into_iter().chain([uncertainty.chance]).map(f64::to_bits).collect();
        let mut known = self.quantiles.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MOST_TABLES {
            known.clear();
        }
        let table = known.entry(key).or_insert_with(|| {
            let (uncertainty, mut random) =
                (Uncertainty { law, ..*uncertainty }, Stream::Rollout.random(self.seed, 1));
            let table = uncertainty.quantiles(PARAMS.scenarios, PARAMS.draws_per_quantile, &mut random);
            table.into_iter().map(|work| work as f32).collect()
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

impl Remainder {
    /// `quantiles`, scaled by `factor`, are those of the task's whole duration.
    fn new(view: View, task: TaskId, quantiles: Quantiles, mut factor: f32) -> Self {
        let (day, clock) = (view.day, &view.graph.clocks[task]);
        let (mut first, mut shift, mut estimate) = (0, 0.0, None);
        if let Status::Running { expected_end: None, .. } = day.status(task) {
            let worked = day.worked(task, clock, day.now);
            first = quantiles.partition_point(|&work| f64::from(work * factor) <= worked);
            shift = -worked as f32;
            let has_overrun = first + PARAMS.least_quantiles > PARAMS.scenarios;
            estimate = has_overrun.then_some(PARAMS.overrun_share * clock.duration as f32);
        } else if day.status(task).is_active() {
            estimate = Some(day.work_left(task, clock, day.now) as f32);
        }
        if let Some(left) = estimate {
            let mean = quantiles.iter().sum::<f32>() / PARAMS.scenarios as f32;
            factor = if mean > 0.0 { left / mean * (1.0 - PARAMS.sure_share) } else { 0.0 };
            (first, shift) = (0, left * PARAMS.sure_share);
        }
        // Fibonacci hashing, so that tasks that share a permutation begin at different places in it.
        let draws = day.facts[task].draws.map_or(task.index(), |draws| draws as usize);
        let hash = (draws as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let (shuffle, turn) = (draws % PARAMS.permutations, hash as usize % PARAMS.scenarios);
        Self { quantiles, first, factor, shift, shuffle, turn }
    }
}

pub struct RemainingWork<'t> {
    shuffles: &'t [[u16; PARAMS.scenarios]],
    remainders: Vec<Remainder>,
}

impl<'t> RemainingWork<'t> {
    pub fn new(view: View, instance: &Instance, tables: &'t QuantileTables) -> Self {
        let nothing = tables.quantiles(&Uncertainty::certain(0.0));
        // Most tasks share one spread and one chance, and so one table.
        let mut last: Option<([f64; 2], Quantiles)> = None;
        let remainder = |activity: &Activity| {
            let uncertainty = &view.day.problem().tasks[activity.task].modes[activity.mode].uncertainty;
            let (quantiles, factor) = match uncertainty.law {
                _ if !activity.is_work() => nothing.clone(),
                Law::LogNormal { mean, spread } => {
                    let key = [spread, uncertainty.chance];
                    last.take_if(|last| last.0 != key);
                    let (_, table) = last.get_or_insert_with(|| (key, tables.quantiles(uncertainty).0));
                    (table.clone(), (mean / TABLE_MEAN) as f32)
                }
                _ => tables.quantiles(uncertainty),
            };
            Remainder::new(view, activity.task, quantiles, factor)
        };
        Self { shuffles: &tables.shuffles, remainders: instance.activities.iter().map(remainder).collect() }
    }

    /// Each activity's remaining work in one scenario.
    pub fn fill(&self, scenario: usize, work: &mut ByActivity<f64>) {
        let draw = |Remainder { quantiles, first, factor, shift, shuffle, turn }: &Remainder| {
            let place = usize::from(self.shuffles[*shuffle][(scenario + turn) % PARAMS.scenarios]);
            let quantile = first + place * (PARAMS.scenarios - first) / PARAMS.scenarios;
            f64::from((quantiles[quantile] * factor + shift).max(0.0))
        };
        *work = self.remainders.iter().map(draw).collect();
    }
}
