//! From a duration as it is written to a stated duration and a law.

use super::{Builder, Built, within};
use crate::spec::{At, Duration, Scalar, SpecError, StandardLaw};
use crate::{Law, Time};

/// The range of a beta law's α and β.
const SHAPES: [f64; 2] = [1e-3, 1e6];
/// A smaller spread would take more than a million phases.
const LEAST_PHASE_SPREAD: f64 = 1e-3;

impl Builder<'_> {
    /// The stated duration and the distribution.
    pub(super) fn law(&mut self, written: &Duration, spread: f64) -> Built<(Time, Law)> {
        let scale = self.times.scale.clone();
        let (stated, law) = match written {
            Duration::Stated(time) => {
                let stated = self.times.span(time)?;
                (stated, lognormal(stated, spread))
            }
            Duration::Exponential { exponential } => {
                let stated = self.times.span(exponential).at("exponential")?;
                (stated, Law::Exponential { mean: stated as f64 })
            }
            Duration::PhaseType { phase_type } => {
                let stated = self.times.span(phase_type).at("phase_type")?;
                let mean = stated as f64;
                (
                    stated,
                    if spread < LEAST_PHASE_SPREAD {
                        Law::Certain(mean)
                    } else {
                        Law::PhaseType { mean, spread }
                    },
                )
            }
            Duration::Range(points) => {
                let [least, likely, most] = self.rising(points, "least, likely, most")?;
                self.bounded(written, Some(&points[1]), Law::Pert { least, likely, most })?
            }
            Duration::Triangular { triangular } => {
                let [least, likely, most] =
                    self.rising(triangular, "least, likely, most").at("triangular")?;
                self.bounded(written, Some(&triangular[1]), Law::Triangular { least, likely, most })?
            }
            Duration::Uniform { uniform } => {
                let [least, most] = self.rising(uniform, "least, most").at("uniform")?;
                self.bounded(written, None, Law::Uniform { least, most })?
            }
            &Duration::Beta { ref beta, shape } => {
                let [least, most] = self.rising(beta, "least, most").at("beta")?;
                for (place, number) in shape.into_iter().enumerate() {
                    within(number, SHAPES[0], SHAPES[1]).at(place).at("shape")?;
                }
                self.bounded(written, None, Law::Beta { least, most, shape })?
            }
            Duration::Past { past } if past.is_empty() => {
                return Err(SpecError::new("list at least one duration").at("past"));
            }
            Duration::Past { past } => {
                let lengths = past.iter().enumerate().map(|(index, time)| scale.length(time).at(index));
                let lengths = lengths.collect::<Built<Vec<_>>>().at("past")?;
                let stated = self.times.length_of(lengths.iter().sum::<f64>() / lengths.len() as f64);
                (stated, Law::Past(lengths.into_iter().map(|number| scale.ticks(number)).collect()))
            }
        };
        Ok((stated, if stated == 0 { Law::Certain(0.0) } else { law }))
    }

    /// Lengths in ticks, which must be in the `order` that is named.
    fn rising<const N: usize>(&self, written: &[Scalar; N], order: &str) -> Built<[f64; N]> {
        let (scale, mut ticks) = (&self.times.scale, [0.0; N]);
        for (place, length) in written.iter().enumerate() {
            ticks[place] = scale.ticks(scale.length(length).at(place)?);
        }
        if !ticks.is_sorted() {
            let listed = written.each_ref().map(Scalar::to_string).join(", ");
            return Err(format!("{listed} are not in the order {order}").into());
        }
        Ok(ticks)
    }

    /// A law between two bounds states its `likely` value, or its mean if that is 0 or there is none.
    fn bounded(&mut self, written: &Duration, likely: Option<&Scalar>, law: Law) -> Built<(Time, Law)> {
        let stated = match likely {
            Some(likely) if self.times.scale.length(likely)? > 0.0 => self.times.span(likely)?,
            _ => self.times.length_of(self.times.scale.stated_length(written)?),
        };
        let has_width = matches!(law, Law::Pert { least, most, .. } | Law::Triangular { least, most, .. }
            | Law::Uniform { least, most } | Law::Beta { least, most, .. } if least < most);
        Ok((stated, if has_width { law } else { Law::Certain(stated as f64) }))
    }

    /// The formulas count in the problem's own unit, whatever the length of a tick.
    pub(super) fn standard_law(&self, law: StandardLaw, stated: Time, task: &str) -> Result<Law, String> {
        let (scale, mean) = (&self.times.scale, stated as f64);
        let length = scale.number(stated);
        let too_short = |name: &str, needed: &str| {
            let (shown, unit) = (scale.show_span(stated), if scale.has_dates() { " minute" } else { "" });
            format!(
                "`{task}` takes {shown}, which is too short for the law `{name}`: that needs {needed}{unit}; \
                 lengthen the task, or use `u2`, `exp` or `b2`"
            )
        };
        let beta = |shape| Law::Beta { least: mean / 2.0, most: 2.0 * mean, shape };
        Ok(match law {
            _ if stated == 0 => Law::Certain(0.0),
            StandardLaw::U1 if length < 1.0 => return Err(too_short("u1", "at least 1")),
            StandardLaw::U1 => {
                let reach = scale.ticks(length.sqrt());
                Law::Uniform { least: mean - reach, most: mean + reach }
            }
            StandardLaw::U2 => Law::Uniform { least: 0.0, most: 2.0 * mean },
            StandardLaw::Exp => Law::Exponential { mean },
            StandardLaw::B1 if length <= 2.0 / 3.0 => return Err(too_short("b1", "more than 2/3")),
            StandardLaw::B1 => beta([length / 2.0 - 1.0 / 3.0, length - 2.0 / 3.0]),
            StandardLaw::B2 => beta([1.0 / 6.0, 1.0 / 3.0]),
        })
    }
}

pub(super) fn lognormal(stated: Time, spread: f64) -> Law {
    if spread == 0.0 { Law::Certain(stated as f64) } else { Law::LogNormal { mean: stated as f64, spread } }
}
