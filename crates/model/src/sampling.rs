//! The one sampler. A scenario is a working time for every task, and all are drawn here.

use rand::RngExt;
use rand_distr::{Beta, Distribution, Exp1, Gamma, Pert, StandardNormal, Triangular};

use crate::{ByTask, Choices, Law, Phases, Problem, Random, Uncertainty};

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
            Law::Uniform { least, most } => repeat(&|random| least + (most - least) * random.random::<f64>()),
            Law::Triangular { least, likely, most } => match Triangular::new(least, most, likely) {
                Ok(triangular) => repeat(&|random| triangular.sample(random)),
                Err(_) => repeat(&|_| likely),
            },
            Law::Beta { least, most, shape: [alpha, beta] } => match Beta::new(alpha, beta) {
                Ok(share) => repeat(&|random| least + (most - least) * share.sample(random)),
                Err(_) => repeat(&|_| self.law.mean()),
            },
            Law::PhaseType { mean, .. } => {
                let with_sum =
                    |phases: Phases| Some((phases, Gamma::new(phases.count as f64, 1.0 / phases.rate).ok()?));
                match self.law.phases().and_then(with_sum) {
                    Some((phases, sum)) => repeat(&|random| {
                        let has_last = random.random::<f64>() < phases.last_chance;
                        let last =
                            if has_last { random.sample::<f64, _>(Exp1) / phases.last_rate } else { 0.0 };
                        sum.sample(random) + last
                    }),
                    None => repeat(&|_| mean),
                }
            }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn draws_have_the_mean_and_variance_of_their_law() {
        const DRAWS: usize = 200_000;
        let mut laws = vec![
            Law::LogNormal { mean: 50.0, spread: 0.3 },
            Law::Pert { least: 10.0, likely: 20.0, most: 90.0 },
            Law::Exponential { mean: 50.0 },
            Law::Past(vec![10.0, 20.0, 90.0]),
            Law::Uniform { least: 10.0, most: 90.0 },
            Law::Triangular { least: 10.0, likely: 20.0, most: 90.0 },
            Law::Beta { least: 10.0, most: 90.0, shape: [1.0 / 6.0, 1.0 / 3.0] },
            Law::Beta { least: 10.0, most: 90.0, shape: [2.0, 5.0] },
        ];
        laws.extend(
            [0.01, 0.3, 0.5, 0.9, 0.999_999, 1.0, 1.5].map(|spread| Law::PhaseType { mean: 50.0, spread }),
        );
        for law in laws {
            let (mut drawn, uncertainty) = (Vec::new(), Uncertainty { law: law.clone(), chance: 1.0 });
            uncertainty.sample(DRAWS, &mut Stream::Simulation.random(0, 0), |work| drawn.push(work));
            let seen = Law::Past(drawn);
            assert!((seen.mean() / law.mean() - 1.0).abs() < 0.01, "{law:?}: {}", seen.mean());
            assert!((seen.variance() / law.variance() - 1.0).abs() < 0.03, "{law:?}: {}", seen.variance());
        }
    }
}
