//! Durations and their laws, as written.

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess};
use serde::{Deserialize, Serialize};

use super::Scalar;
use super::forms::{Forms, read_by_shape};

/// How much working time something takes.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Duration {
    Stated(Scalar),
    /// Least, likely and most.
    Range([Scalar; 3]),
    /// One of these past durations, each as likely as the others.
    Past {
        past: Vec<Scalar>,
    },
    /// Exponential, with this mean.
    Exponential {
        exponential: Scalar,
    },
    /// Uniform, from the least to the most.
    Uniform {
        uniform: [Scalar; 2],
    },
    /// Triangular, from the least, likely and most.
    Triangular {
        triangular: [Scalar; 3],
    },
    /// Beta, from the least to the most, with α and β as its `shape`.
    Beta {
        beta: [Scalar; 2],
        shape: [f64; 2],
    },
    /// A sum of exponential phases, with this mean and the task's `spread`.
    PhaseType {
        phase_type: Scalar,
    },
}

impl<T: Into<Scalar>> From<T> for Duration {
    fn from(stated: T) -> Self {
        Self::Stated(stated.into())
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DurationKeys {
    least: Option<Scalar>,
    likely: Option<Scalar>,
    most: Option<Scalar>,
    past: Option<Vec<Scalar>>,
    exponential: Option<Scalar>,
    uniform: Option<Vec<Scalar>>,
    triangular: Option<Vec<Scalar>>,
    beta: Option<Vec<Scalar>>,
    shape: Option<Vec<f64>>,
    phase_type: Option<Scalar>,
}

impl DurationKeys {
    fn duration(self) -> Result<Duration, &'static str> {
        const ONE_LAW: &str = "give either all of `least`, `likely` and `most`, or one of `past`, `exponential`, \
                               `uniform`, `triangular`, `beta` and `phase_type`";
        let mut stated = Vec::new();
        match (self.least, self.likely, self.most) {
            (Some(least), Some(likely), Some(most)) => stated.push(Duration::Range([least, likely, most])),
            (None, None, None) => {}
            _ => return Err(ONE_LAW),
        }
        stated.extend(self.past.map(|past| Duration::Past { past }));
        stated.extend(self.exponential.map(|exponential| Duration::Exponential { exponential }));
        stated.extend(self.phase_type.map(|phase_type| Duration::PhaseType { phase_type }));
        if let Some(ends) = self.uniform {
            stated.push(Duration::Uniform {
                uniform: ends.try_into().or(Err("write `uniform: [least, most]`"))?,
            });
        }
        if let Some(points) = self.triangular {
            let triangular = points.try_into().or(Err("write `triangular: [least, likely, most]`"))?;
            stated.push(Duration::Triangular { triangular });
        }
        if self.beta.is_some() || self.shape.is_some() {
            let wrong = "write `{beta: [least, most], shape: [alpha, beta]}`";
            let beta = self.beta.unwrap_or_default().try_into().or(Err(wrong))?;
            stated.push(Duration::Beta {
                beta,
                shape: self.shape.unwrap_or_default().try_into().or(Err(wrong))?,
            });
        }
        stated.pop().filter(|_| stated.is_empty()).ok_or(ONE_LAW)
    }
}

impl<'de> Forms<'de> for Duration {
    const EXPECTED: &'static str =
        "a duration, [least, likely, most], or a law such as {uniform: [least, most]}";

    fn number<E: Error>(number: f64) -> Result<Self, E> {
        Ok(number.into())
    }

    fn text<E: Error>(text: &str) -> Result<Self, E> {
        Ok(text.into())
    }

    fn list<A: SeqAccess<'de>>(items: A) -> Result<Self, A::Error> {
        let values = Vec::<Scalar>::deserialize(SeqAccessDeserializer::new(items))?;
        let wrong = "a list gives three durations: least, likely and most; for past ones write {past: [...]}";
        values.try_into().map(Self::Range).map_err(|_| Error::custom(wrong))
    }

    fn map<A: MapAccess<'de>>(entries: A) -> Result<Self, A::Error> {
        DurationKeys::deserialize(MapAccessDeserializer::new(entries))?.duration().map_err(Error::custom)
    }
}

read_by_shape!(Duration);

/// One of the five laws of Fang, Kolisch, Wang and Mu (2015). Each has the stated duration d as its mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum StandardLaw {
    /// Uniform on d ± √d.
    #[serde(alias = "U1")]
    U1,
    /// Uniform on 0 to 2d.
    #[serde(alias = "U2")]
    U2,
    /// Exponential.
    #[serde(alias = "Exp", alias = "EXP")]
    Exp,
    /// Beta(d/2 − 1/3, d − 2/3) on d/2 to 2d.
    #[serde(alias = "B1")]
    B1,
    /// Beta(1/6, 1/3) on d/2 to 2d.
    #[serde(alias = "B2")]
    B2,
}
