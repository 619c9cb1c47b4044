//! The one sampler. A scenario is a working time for every task, and all are drawn here.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Pert, StandardNormal};

use crate::{ByTask, Choices, Law, Problem, Random, Uncertainty};

/// Draws are rounded to this many steps of a tick, because the last bits of `exp` and `ln` differ between systems.
pub const STEPS_PER_TICK: f64 = 1024.0;

impl Uncertainty {
    /// Draws `count` working times; 0 where the work turns out not to be needed.
    pub fn sample(&self, count: usize, random: &mut Random, mut take: impl FnMut(f64)) {
        let mut repeat = |draw: &dyn Fn(&mut Random) -> f64| {
            for _ in 0..count {
                let work = (draw(random) * STEPS_PER_TICK + 0.5) as i64 as f64 / STEPS_PER_TICK;
                let is_needed = self.chance >= 1.0 || random.random::<f64>() < self.chance;
                take(if is_needed { work } else { 0.0 });
            }
        };
        match self.law {
            Law::Certain(duration) => repeat(&|_| duration),
            Law::LogNormal { mean, spread } => {
                let variance = (1.0 + spread * spread).ln();
                let deviation = variance.sqrt();
                repeat(&|random| {
                    mean * (random.sample::<f64, _>(StandardNormal) * deviation - variance / 2.0).exp()
                });
            }
            Law::Pert { least, likely, most } => match Pert::new(least, most).with_mode(likely) {
                Ok(pert) => repeat(&|random| pert.sample(random)),
                Err(_) => repeat(&|_| likely),
            },
            Law::Exponential { mean } => repeat(&|random| mean * random.sample::<f64, _>(Exp1)),
            Law::Past(ref past) => repeat(&|random| past[random.random_range(0..past.len())]),
        }
    }

    /// One working time.
    pub fn draw(&self, random: &mut Random) -> f64 {
        let mut work = 0.0;
        self.sample(1, random, |drawn| work = drawn);
        work
    }

    /// `count` evenly spaced quantiles, rising, read from `draws_each` times as many draws. A few of these stand for
    /// the law better than as many draws do (descriptive sampling; Saliby, 1990).
    pub fn quantiles(&self, count: usize, draws_each: usize, random: &mut Random) -> Vec<f64> {
        let mut drawn = Vec::with_capacity(count * draws_each);
        self.sample(count * draws_each, random, |work| drawn.push(work));
        drawn.sort_unstable_by(f64::total_cmp);
        drawn.into_iter().skip(draws_each / 2).step_by(draws_each).collect()
    }
}

impl Problem {
    /// One scenario: each task's working time in its chosen mode.
    pub fn draw_work(&self, choices: &Choices, random: &mut Random) -> ByTask<f64> {
        self.tasks.entries().map(|(id, task)| task.modes[choices[id].mode].uncertainty.draw(random)).collect()
    }
}
