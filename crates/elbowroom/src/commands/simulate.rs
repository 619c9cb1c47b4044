//! Running a plan under random delays.

use elbowroom_study::advice::{Adviser, Suggestion};
use elbowroom_study::simulate as inner;
pub use elbowroom_study::simulate::{
    Contrast, Fix, Fixes, JobOutcome, Policy, ResourceOutcome, Simulation, TaskOutcome,
};
use elbowroom_study::trial::{Judge, Scenarios};

use crate::dispatch::DispatchOptions;
use crate::dispatch::day::start;
use crate::trials::Trials;
use crate::{Effort, Error, Plan, Result};

/// One more unit is tried for so many of the resources that tasks wait for most.
const MOST_RESOURCES: usize = 20;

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
    options.effort.run(|effort| {
        let mut simulation = inner::simulate(&start(plan), &inner, effort).map_err(Error::Usage)?;
        if let Some(mut fixes) = simulation.fixes.take() {
            (fixes.advice, fixes.resources) = advice_on(plan, &simulation, effort)?;
            simulation.fixes = Some(fixes);
        }
        Ok(simulation)
    })
}

/// Advice that counts from the simulation's own figure, and what one more of each resource gains.
fn advice_on(
    plan: &Plan,
    simulation: &Simulation,
    effort: &elbowroom_solve::Effort,
) -> Result<(Vec<Suggestion>, Vec<Fix>)> {
    let (base, policy) = (plan.candidate(), simulation.policy);
    // Repair is too slow to run for each step, so what stands in for it in a plan's figure does here too.
    let scenarios = if policy == Policy::Repair { Scenarios::Live } else { Scenarios::Simulated(policy) };
    let judge = Judge::new(&base, scenarios, effort.seed);
    let trials = &Trials::new(plan, judge, simulation.jobs.iter().map(|job| job.on_time).collect(), effort)?;
    let adviser = Adviser { trials, policy, effort };
    let (advice, mut resources) = (adviser.advice(simulation.on_time, None), simulation.resources.clone());
    resources.sort_by(|one, other| other.waiting.total_cmp(&one.waiting));
    let names: Vec<_> = resources.into_iter().take(MOST_RESOURCES).map(|resource| resource.name).collect();
    let fixes = adviser.one_more_of_each(&names, &advice);
    Ok((advice.suggestions, fixes))
}
