//! Running a plan under random delays.

use std::sync::Arc;

use elbowroom_study::advice::{Adviser, Suggestion};
use elbowroom_study::simulate as inner;
pub use elbowroom_study::simulate::{
    Contrast, DispatchPolicy, Fix, Fixes, Floor, FloorTask, JobOutcome, Policy, ResourceOutcome, RunResult,
    Simulation, Stepper, TaskOutcome,
};
use elbowroom_study::trial::{self, Judge};

use crate::dispatch::DispatchOptions;
use crate::dispatch::day::start;
use crate::trials::Trials;
use crate::{Effort, Error, Law, Plan, Result, Scenarios};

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
    /// The law of every task, in place of its own.
    pub law: Option<Law>,
    /// These days, in place of drawn ones. All of them are run, unless `runs` is fewer.
    pub scenarios: Option<Scenarios>,
    /// No task starts before the time at which it is ready with this chance, from 0 to below 1. With 0, none starts
    /// before its start at stated durations.
    pub not_before: Option<f64>,
    /// Whether to give [`Simulation::results`].
    pub each_run: bool,
    /// What [`Policy::Own`] stands for.
    pub own_policy: Option<Arc<dyn DispatchPolicy>>,
    /// The settings of [`Policy::Repair`].
    pub dispatch: DispatchOptions,
    /// The seed of the days, and the threads. A time limit does not apply.
    pub effort: Effort,
}

impl SimulateOptions {
    pub(crate) fn inner(&self, plan: &Plan) -> Result<inner::SimulationSettings> {
        if self.law.is_some() && self.scenarios.is_some() {
            return Err(Error::Usage("give a law or scenarios, not both".to_owned()));
        }
        let Self { policy, runs, against, fix: fixes, not_before, each_run, .. } = *self;
        let settings = self.dispatch.settings(&plan.problem().model().timescale)?;
        let (own, scenarios) = (self.own_policy.clone(), self.scenarios.as_ref().map(Scenarios::inner));
        Ok(inner::SimulationSettings {
            policy,
            runs,
            against,
            fixes,
            settings,
            own,
            scenarios,
            not_before,
            each_run,
        })
    }
}

/// Begins the scenario of this `number`, from 1, of a simulation with these options. The caller is its policy.
///
/// # Errors
/// [`Error::Usage`] for options out of range.
pub fn step(plan: &Plan, options: &SimulateOptions, number: usize) -> Result<Stepper> {
    let number =
        number.checked_sub(1).ok_or_else(|| Error::Usage("scenarios are numbered from 1".to_owned()))?;
    let inner = options.inner(plan)?;
    options.effort.run(|effort| {
        inner::stepper(&start(&plan.under_law(options.law)?), &inner, number, effort).map_err(Error::Usage)
    })
}

/// Runs a plan under random delays. The same seed gives every policy the same days.
///
/// # Errors
/// [`Error::Usage`] for options out of range.
pub fn simulate(plan: &Plan, options: &SimulateOptions) -> Result<Simulation> {
    let is_usual =
        options.policy != Policy::Own && options.scenarios.is_none() && options.not_before.is_none();
    if options.fix && !is_usual {
        let cause = "`fix` changes the plan, so it cannot go with given scenarios, not-before times or your own policy";
        return Err(Error::Usage(cause.to_owned()));
    }
    let inner = options.inner(plan)?;
    options.effort.run(|effort| {
        let plan = &plan.under_law(options.law)?;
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
    let scenarios =
        if policy == Policy::Repair { trial::Scenarios::Live } else { trial::Scenarios::Simulated(policy) };
    let judge = Judge::new(&base, scenarios, effort.seed);
    let trials = &Trials::new(plan, judge, simulation.jobs.iter().map(|job| job.on_time).collect(), effort)?;
    let adviser = Adviser { trials, policy, effort };
    let (advice, mut resources) = (adviser.advice(simulation.on_time, None), simulation.resources.clone());
    resources.sort_by(|one, other| other.waiting.total_cmp(&one.waiting));
    let names: Vec<_> = resources.into_iter().take(MOST_RESOURCES).map(|resource| resource.name).collect();
    let fixes = adviser.one_more_of_each(&names, &advice);
    Ok((advice.suggestions, fixes))
}
