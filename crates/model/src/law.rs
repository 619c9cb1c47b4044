//! How long a task really takes.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Exp1, Pert, StandardNormal};

/// The distribution of a task's working time, in ticks, given that the work happens.
#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    Certain(f64),
    /// `spread` is the standard deviation as a share of the mean.
    LogNormal {
        mean: f64,
        spread: f64,
    },
    Pert {
        least: f64,
        likely: f64,
        most: f64,
    },
    Exponential {
        mean: f64,
    },
    /// One of these past durations, each as likely as the others. Never empty.
    Past(Vec<f64>),
}

impl Law {
    /// Draws `count` working times.
    fn sample<R: Rng>(&self, count: usize, rng: &mut R, mut take: impl FnMut(f64, &mut R)) {
        let mut repeat = |draw: &dyn Fn(&mut R) -> f64| (0..count).for_each(|_| take(draw(rng), rng));
        match *self {
            Self::Certain(duration) => repeat(&|_| duration),
            Self::LogNormal { mean, spread } => {
                let variance = (1.0 + spread * spread).ln();
                let deviation = variance.sqrt();
                repeat(&|rng| {
                    mean * (rng.sample::<f64, _>(StandardNormal) * deviation - variance / 2.0).exp()
                });
            }
            Self::Pert { least, likely, most } => match Pert::new(least, most).with_mode(likely) {
                Ok(pert) => repeat(&|rng| pert.sample(rng)),
                Err(_) => repeat(&|_| likely),
            },
            Self::Exponential { mean } => repeat(&|rng| mean * rng.sample::<f64, _>(Exp1)),
            Self::Past(ref durations) => repeat(&|rng| durations[rng.random_range(0..durations.len())]),
        }
    }
}

/// A duration law, and the chance that the work is needed at all.
#[derive(Clone, Debug, PartialEq)]
pub struct Uncertainty {
    pub law: Law,
    pub chance: f64,
}

impl Uncertainty {
    pub fn certain(duration: f64) -> Self {
        Self { law: Law::Certain(duration), chance: 1.0 }
    }

    /// Draws `count` working times; 0 where the work turns out not to be needed.
    pub fn sample(&self, count: usize, rng: &mut impl Rng, mut take: impl FnMut(f64)) {
        self.law.sample(count, rng, |work, rng| {
            let is_needed = self.chance >= 1.0 || rng.random::<f64>() < self.chance;
            // Rounded, because the last bits of `exp` and `ln` differ between systems.
            take(if is_needed { (work * 1024.0 + 0.5) as i64 as f64 / 1024.0 } else { 0.0 });
        });
    }
}
