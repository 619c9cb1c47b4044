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
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        match *self {
            Self::Certain(duration) => duration,
            Self::LogNormal { mean, spread } => {
                let variance = (1.0 + spread * spread).ln();
                let normal: f64 = StandardNormal.sample(rng);
                mean * (normal * variance.sqrt() - variance / 2.0).exp()
            }
            Self::Pert { least, likely, most } => {
                Pert::new(least, most).with_mode(likely).map_or(likely, |pert| pert.sample(rng))
            }
            Self::Exponential { mean } => mean * Distribution::<f64>::sample(&Exp1, rng),
            Self::Past(ref durations) => durations[rng.random_range(0..durations.len())],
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

    /// Draws a working time; 0 where the work turns out not to be needed.
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        if self.chance < 1.0 && rng.random::<f64>() >= self.chance {
            return 0.0;
        }
        // Rounded, because the last bits of `exp` and `ln` differ between systems.
        (self.law.sample(rng) * 1024.0).round() / 1024.0
    }
}
