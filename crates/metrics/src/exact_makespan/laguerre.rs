//! The chance that a Markov chain has not yet ended, as a series of Laguerre functions (Weeks, 1966).
//!
//! With Q the chain's generator and b a scale, exp(Qt) is the sum over n of R (I − R)ⁿ exp(−bt) Lₙ(2bt), where
//! R = 2b (b − Q)⁻¹. The chain has no cycle, so each term takes one pass over it. Uniformisation would take a pass for
//! each mean stay in the very shortest phase, and the laws that match two moments have very short ones.
//!
//! Invariant: no Laguerre function exceeds 1 in size, so the error is at most the sum of the coefficients left out.

use elbowroom_model::tuning;

use super::chain::Chain;

tuning! {
    struct LaguerreParams {
        /// The scale, times the standard deviation. Near this, a bell-shaped distribution needs the fewest terms.
        scale: f64 = 5.0,
        /// The series ends once so many coefficients in a row are negligible.
        negligible_run: usize = 24,
        /// A coefficient below this is.
        negligible: f64 = 1e-11,
        /// The most terms.
        most_terms: usize = 200_000,
        /// The most transitions that are visited in all.
        most_work: usize = 10_000_000_000,
    }
}

/// The polynomials are divided by this whenever they pass it, since they would overflow where exp(−bt) underflows.
const RESCALE: f64 = 1e100;

#[derive(Clone, Debug)]
pub struct Survival {
    scale: f64,
    coefficients: Vec<f64>,
}

impl Survival {
    /// `None` if the series does not settle within the limits.
    pub fn of(chain: &Chain, standard_deviation: f64) -> Option<Self> {
        if chain.transition_count() == 0 {
            return Some(Self { scale: 1.0, coefficients: Vec::new() });
        }
        let scale = PARAMS.scale / standard_deviation;
        let (mut rest, mut solved) = (vec![1.0; chain.state_count()], vec![0.0; chain.state_count()]);
        let (mut coefficients, mut negligible_run) = (Vec::new(), 0);
        for _ in 0..PARAMS.most_terms.min(PARAMS.most_work / chain.transition_count()) {
            chain.accumulate(&rest, scale, &mut solved);
            for (rest, solved) in rest.iter_mut().zip(&solved) {
                *rest -= 2.0 * scale * solved;
            }
            let coefficient = 2.0 * scale * solved[0];
            coefficients.push(coefficient);
            negligible_run = if coefficient.abs() < PARAMS.negligible { negligible_run + 1 } else { 0 };
            if negligible_run == PARAMS.negligible_run {
                return Some(Self { scale, coefficients });
            }
        }
        None
    }

    /// `time` is not negative.
    pub fn at(&self, time: f64) -> f64 {
        let x = 2.0 * self.scale * time;
        let (mut previous, mut polynomial, mut sum, mut exponent) = (0.0, 1.0, 0.0, -x / 2.0);
        for (degree, coefficient) in self.coefficients.iter().enumerate() {
            let degree = degree as f64;
            sum += coefficient * polynomial;
            (previous, polynomial) =
                (polynomial, ((2.0 * degree + 1.0 - x) * polynomial - degree * previous) / (degree + 1.0));
            if polynomial.abs() > RESCALE {
                (previous, polynomial, sum) = (previous / RESCALE, polynomial / RESCALE, sum / RESCALE);
                exponent += RESCALE.ln();
            }
        }
        sum * exponent.exp()
    }
}
