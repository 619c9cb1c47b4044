//! How long a task really takes.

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
    Uniform {
        least: f64,
        most: f64,
    },
    Triangular {
        least: f64,
        likely: f64,
        most: f64,
    },
    /// A beta distribution with this α and β, stretched from `least` to `most`.
    Beta {
        least: f64,
        most: f64,
        shape: [f64; 2],
    },
    /// The [`Phases`] that have this mean and spread, both above 0.
    PhaseType {
        mean: f64,
        spread: f64,
    },
}

impl Law {
    /// The law of this multiple of the duration.
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        match *self {
            Self::Certain(duration) => Self::Certain(duration * factor),
            Self::LogNormal { mean, spread } => Self::LogNormal { mean: mean * factor, spread },
            Self::Pert { least, likely, most } => {
                Self::Pert { least: least * factor, likely: likely * factor, most: most * factor }
            }
            Self::Exponential { mean } => Self::Exponential { mean: mean * factor },
            Self::Past(ref durations) => {
                Self::Past(durations.iter().map(|duration| duration * factor).collect())
            }
            Self::Uniform { least, most } => Self::Uniform { least: least * factor, most: most * factor },
            Self::Triangular { least, likely, most } => {
                Self::Triangular { least: least * factor, likely: likely * factor, most: most * factor }
            }
            Self::Beta { least, most, shape } => {
                Self::Beta { least: least * factor, most: most * factor, shape }
            }
            Self::PhaseType { mean, spread } => Self::PhaseType { mean: mean * factor, spread },
        }
    }

    pub fn mean(&self) -> f64 {
        match *self {
            Self::Certain(mean)
            | Self::LogNormal { mean, .. }
            | Self::Exponential { mean }
            | Self::PhaseType { mean, .. } => mean,
            Self::Pert { least, likely, most } => (least + 4.0 * likely + most) / 6.0,
            Self::Past(ref durations) => durations.iter().sum::<f64>() / durations.len() as f64,
            Self::Uniform { least, most } => (least + most) / 2.0,
            Self::Triangular { least, likely, most } => (least + likely + most) / 3.0,
            Self::Beta { least, most, shape: [alpha, beta] } => {
                least + (most - least) * alpha / (alpha + beta)
            }
        }
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        match *self {
            Self::Certain(_) => 0.0,
            Self::LogNormal { spread, .. } | Self::PhaseType { spread, .. } => (mean * spread).powi(2),
            Self::Exponential { .. } => mean * mean,
            Self::Pert { least, most, .. } => (mean - least) * (most - mean) / 7.0,
            Self::Past(ref durations) => {
                durations.iter().map(|duration| (duration - mean).powi(2)).sum::<f64>()
                    / durations.len() as f64
            }
            Self::Uniform { least, most } => (most - least).powi(2) / 12.0,
            Self::Triangular { least, likely, most } => {
                ((most - least).powi(2) - (likely - least) * (most - likely)) / 18.0
            }
            Self::Beta { least, most, shape: [alpha, beta] } => {
                (mean - least) * (most - mean) / (alpha + beta + 1.0)
            }
        }
    }

    /// The phase-type law with the same mean and variance. `None` if there is no variance.
    pub fn phases(&self) -> Option<Phases> {
        let (mean, variance) = (self.mean(), self.variance());
        (variance > 0.0).then(|| Phases::matching(mean, variance / (mean * mean)))
    }
}

/// A duration that passes through `count` exponential phases of one `rate`, and then perhaps through a last one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phases {
    /// At least 1.
    pub count: u64,
    pub rate: f64,
    /// The chance that there is a last phase.
    pub last_chance: f64,
    pub last_rate: f64,
}

impl Phases {
    /// Matches two moments with the fewest phases (Creemers, 2014): a hypoexponential law below a squared spread of 1,
    /// and a Coxian law of two phases above it.
    fn matching(mean: f64, squared_spread: f64) -> Self {
        /// Keeps a spread of exactly 1/√n from taking n + 1 phases by rounding.
        const ROUNDING: f64 = 1e-9;
        if squared_spread > 1.0 + ROUNDING {
            let (last_chance, last_rate) = (0.5 / squared_spread, 1.0 / (mean * squared_spread));
            return Self { count: 1, rate: 2.0 / mean, last_chance, last_rate };
        }
        let all = (1.0 / squared_spread - ROUNDING).ceil();
        if all <= 1.0 {
            return Self { count: 1, rate: 1.0 / mean, last_chance: 0.0, last_rate: 1.0 / mean };
        }
        let root = ((all * squared_spread - 1.0).max(0.0) / (all - 1.0)).sqrt();
        let each = mean * (1.0 + root) / all;
        // The last phase all but vanishes where the spread is just below that of one phase fewer.
        let last = (mean - (all - 1.0) * each).max(mean * ROUNDING);
        Self { count: all as u64 - 1, rate: 1.0 / each, last_chance: 1.0, last_rate: 1.0 / last }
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
}
