//! Running a plan under random delays.

use elbowroom_study::simulate as inner;
pub use elbowroom_study::simulate::{
    Contrast, Fix, Fixes, JobOutcome, Policy, ResourceOutcome, Simulation, TaskOutcome,
};

use crate::dispatch::DispatchOptions;
use crate::dispatch::day::start;
use crate::{Effort, Error, Plan, Result};

/// The options of [`simulate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// How each day is run.
    pub policy: Policy,
    /// The number of days. Without it, as many as take a few seconds.
    pub runs: Option<usize>,
    /// Another policy to run on the same days.
    pub against: Option<Policy>,
    /// Whether to rank what to fix first.
    pub fix: bool,
    /// The settings of [`Policy::Repair`].
    pub dispatch: DispatchOptions,
    /// The seed of the days, and the threads. A time limit does not apply.
    pub effort: Effort,
}

/// Runs a plan under random delays. The same seed gives every policy the same days.
///
/// # Errors
/// [`Error::Usage`] for options out of range.
pub fn simulate(plan: &Plan, options: &SimulateOptions) -> Result<Simulation> {
    let SimulateOptions { policy, runs, against, fix: fixes, .. } = *options;
    let settings = options.dispatch.settings(&plan.problem().model().timescale)?;
    let inner = inner::SimulationSettings { policy, runs, against, fixes, settings };
    options.effort.run(|effort| inner::simulate(&start(plan), &inner, effort).map_err(Error::Usage))
}
