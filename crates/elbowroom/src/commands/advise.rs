//! What a planner could do to put more jobs on time.

use elbowroom_study::advice::{Advice, Adviser};
use elbowroom_study::trial::{Judge, Scenarios};

use crate::trials::Trials;
use crate::{Effort, Error, Plan, Policy, Result};

/// The options of [`advise`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AdviseOptions {
    /// A share of jobs on time, such as 0.95, for which a few steps are to be found that together reach it.
    pub goal: Option<f64>,
    /// The threads. The seed is the plan's own, so that the scenarios are those of its figures. A time limit does not apply.
    pub effort: Effort,
}

/// Finds steps that raise a plan's `on_time_live`. Each gain is what [`what_if`](crate::what_if) gives for that step.
///
/// # Errors
/// [`Error::Usage`] for a goal that is no share.
pub fn advise(plan: &Plan, options: &AdviseOptions) -> Result<Advice> {
    if let Some(goal) = options.goal.filter(|goal| !(0.0..=1.0).contains(goal)) {
        return Err(Error::Usage(format!(
            "the goal is {goal}; give a share of jobs from 0 to 1, such as 0.95"
        )));
    }
    Effort { time_limit: None, ..options.effort.clone() }.run(|effort| {
        let base = plan.candidate();
        let judge = Judge::new(&base, Scenarios::Live, plan.provenance().seed);
        let trials = &Trials::new(plan, judge, plan.live_chances(), effort)?;
        Ok(Adviser { trials, policy: Policy::Repair, effort }
            .advice(plan.metrics().on_time_live, options.goal))
    })
}
