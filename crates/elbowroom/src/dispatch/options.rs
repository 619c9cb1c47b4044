//! The settings of dispatch.

use elbowroom_dispatch as engine;
use elbowroom_model::Timescale;
use elbowroom_model::spec::Scalar;

use crate::{Error, RepairMode, Result};

const LARGEST_GAIN: f64 = 1e9;

/// How a plan is run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DispatchOptions {
    /// Whether waiting tasks may be reordered.
    pub repair: RepairMode,
    /// What starts within this long keeps its order and its people: a number, or a duration such as `2h`.
    pub freeze: Option<String>,
    /// The expected number of late jobs that a repair must save.
    pub min_gain: f64,
    /// A job whose chance of being on time is below this is at risk.
    pub warn_below: f64,
    /// The seed of the scenarios that repair looks ahead over.
    pub seed: u64,
}

impl Default for DispatchOptions {
    fn default() -> Self {
        let engine::Settings { min_gain, warn_below, seed, .. } = engine::Settings::default();
        Self { repair: RepairMode::default(), freeze: None, min_gain, warn_below, seed }
    }
}

impl DispatchOptions {
    pub(crate) fn settings(&self, scale: &Timescale) -> Result<engine::Settings> {
        let freeze = self.freeze.as_deref().map_or(Ok(0.0), |text| scale.span(&Scalar::parse(text)));
        let freeze = scale.number(freeze.map_err(|cause| Error::Usage(format!("freeze: {cause}")))?);
        let Self { min_gain, warn_below, seed, .. } = *self;
        if !(0.0..=LARGEST_GAIN).contains(&min_gain) {
            return Err(Error::Usage(format!(
                "the least gain is {min_gain}; give a number of jobs, 0 or more"
            )));
        }
        if !(0.0..=1.0).contains(&warn_below) {
            let cause = format!("the warning threshold is {warn_below}; give a chance from 0 to 1");
            return Err(Error::Usage(cause));
        }
        Ok(engine::Settings { repairs: self.repair == RepairMode::Auto, freeze, min_gain, warn_below, seed })
    }
}
