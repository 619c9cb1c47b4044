//! The least and the most that a task can take.

use crate::sampling::STEPS_PER_TICK;
use crate::{Law, Phases, Uncertainty};

/// The share of a law without bounds that is left out at each end.
const TAIL: f64 = 0.01;
/// The standard normal value that is exceeded with the chance [`TAIL`].
const NORMAL_TAIL: f64 = 2.326_347_874_040_841;
/// With more phases than this, a lognormal law has nearly the same percentiles.
const MOST_PHASES: u64 = 400;
const BISECTIONS: usize = 48;
/// A term of a series that is this small ends it.
const NEGLIGIBLE: f64 = 1e-14;

impl Law {
    pub fn has_bounds(&self) -> bool {
        match *self {
            Self::LogNormal { mean, spread } => mean * spread == 0.0,
            Self::Exponential { mean } => mean == 0.0,
            Self::PhaseType { .. } => false,
            Self::Certain(_)
            | Self::Pert { .. }
            | Self::Past(_)
            | Self::Uniform { .. }
            | Self::Triangular { .. }
            | Self::Beta { .. } => true,
        }
    }

    /// The least and the most that are left of a law with bounds after so much work, around the `likely` rest. `None`
    /// if it has no bounds, or they leave no doubt.
    pub fn bounds_of_rest(&self, worked: f64, likely: f64) -> Option<[f64; 2]> {
        let [least, most] = Some(self).filter(|law| law.has_bounds())?.bounds();
        let rest = [(least - worked).clamp(0.0, likely), (most - worked).max(likely)];
        (least < most && rest[0] < rest[1] && likely > 0.0).then_some(rest)
    }

    /// Its least and most or, if it has none, its 1st and 99th percentile.
    pub fn bounds(&self) -> [f64; 2] {
        match *self {
            Self::Certain(duration) => [duration; 2],
            Self::Pert { least, most, .. }
            | Self::Uniform { least, most }
            | Self::Triangular { least, most, .. }
            | Self::Beta { least, most, .. } => [least, most],
            Self::Past(ref past) => {
                past.iter().fold([f64::MAX, 0.0], |[least, most], &one| [least.min(one), most.max(one)])
            }
            Self::LogNormal { mean, spread } => lognormal_percentiles(mean, spread),
            Self::Exponential { mean } => [1.0 - TAIL, TAIL].map(|above| -mean * above.ln()),
            Self::PhaseType { mean, spread } => match self.phases() {
                Some(phases) if phases.count <= MOST_PHASES => {
                    // Cantelli's inequality puts the 99th percentile below this.
                    let limit = mean * (1.0 + spread / TAIL.sqrt());
                    [1.0 - TAIL, TAIL].map(|above| phases.time_exceeded_with(above, limit.min(mean / TAIL)))
                }
                _ => lognormal_percentiles(mean, spread),
            },
        }
    }
}

impl Uncertainty {
    /// The law's bounds, rounded as draws are. The least is 0 for work that may not be needed.
    pub fn bounds(&self) -> [f64; 2] {
        let [least, most] = self.law.bounds().map(|work| (work * STEPS_PER_TICK).round() / STEPS_PER_TICK);
        [if self.chance < 1.0 { 0.0 } else { least }, if self.chance > 0.0 { most } else { 0.0 }]
    }
}

fn lognormal_percentiles(mean: f64, spread: f64) -> [f64; 2] {
    let variance = (1.0 + spread * spread).ln();
    [-NORMAL_TAIL, NORMAL_TAIL].map(|normal| mean * (normal * variance.sqrt() - variance / 2.0).exp())
}

impl Phases {
    fn time_exceeded_with(&self, chance: f64, limit: f64) -> f64 {
        let (mut low, mut high) = (0.0, limit);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            if self.chance_to_exceed(middle) > chance { low = middle } else { high = middle }
        }
        high
    }

    /// The chance of being in one of the first phases at this time, plus that of being in the last.
    fn chance_to_exceed(&self, time: f64) -> f64 {
        let (mean_count, ratio) = (self.rate * time, 1.0 - self.last_rate / self.rate);
        // The Poisson chance that just so many phases of the first rate would have ended.
        let mut poisson = (-mean_count).exp();
        let (mut in_first, mut in_last) = (0.0, (-self.last_rate * time).exp());
        for ended in 0..self.count {
            in_first += poisson;
            in_last = (in_last - poisson) / ratio;
            poisson *= mean_count / (ended + 1) as f64;
        }
        // That closed form loses its digits where the two rates are close, and the series converges there.
        if ratio.abs() <= 1.0 && (self.count > 1 || ratio.abs() < 0.5) {
            let (mut term, mut ended) = (poisson, self.count as f64);
            in_last = 0.0;
            while ended < mean_count || term.abs() > NEGLIGIBLE {
                in_last += term;
                ended += 1.0;
                term *= ratio * mean_count / ended;
            }
        }
        in_first + self.last_chance * in_last
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn one_draw_in_a_hundred_falls_beyond_each_bound_of_an_unbounded_law() {
        const DRAWS: usize = 100_000;
        let phase_types = [0.04, 0.1, 0.3, 0.6, 0.7, 0.9, 1.0, 1.2, 4.0]
            .map(|spread| Law::PhaseType { mean: 600.0, spread });
        let others = [Law::LogNormal { mean: 600.0, spread: 0.3 }, Law::Exponential { mean: 600.0 }];
        for law in phase_types.into_iter().chain(others) {
            let uncertainty = Uncertainty { law, chance: 1.0 };
            let ([least, most], mut beyond) = (uncertainty.bounds(), [0.0; 2]);
            uncertainty.sample(DRAWS, &mut Stream::Choices.random(1, 0), |work| {
                beyond[0] += f64::from(work < least) / DRAWS as f64;
                beyond[1] += f64::from(work > most) / DRAWS as f64;
            });
            assert!(beyond.iter().all(|share| (share - TAIL).abs() < 0.002), "{uncertainty:?}: {beyond:?}");
        }
    }
}
