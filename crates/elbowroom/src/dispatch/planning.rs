//! The search behind `replan` and `merge`. It only reads the day, so it can run on a copy while events go on.

use elbowroom_dispatch::{Code, Event, Refusal, Report};

use super::day::{Day, Incoming, MadePlan, start};
use crate::{Effort, Error, Goal, PlanOptions, Problem};

/// The longest `time_limit`, in seconds.
const LONGEST_SEARCH: f64 = 600.0;

impl Day {
    /// Makes the plan that an event needs. The seed is the day's, and a time limit the event's.
    pub fn plan_for(&self, incoming: Incoming, effort: Effort) -> Result<MadePlan, Refusal> {
        self.search(&incoming.read()?.2, effort)
    }

    /// Finds what would make [`Self::plan_for`] refuse an event before its search.
    pub fn check_plannable(&self, incoming: Incoming) -> Result<(), Refusal> {
        self.engine.problem_to_plan(&incoming.read()?.2, false).map(drop)
    }

    pub(super) fn search(&self, event: &Event, effort: Effort) -> Result<MadePlan, Refusal> {
        let time_limit = match event.report {
            Report::Replan { time_limit, .. } | Report::Merge { time_limit, .. } => time_limit,
            _ => None,
        };
        if time_limit.is_some_and(|seconds| !(0.0..=LONGEST_SEARCH).contains(&seconds)) {
            return Err(
                Code::InvalidEvent.because(format!("`time_limit` is from 0 to {LONGEST_SEARCH} seconds"))
            );
        }
        // Work must go on even if it is late.
        let effort = Effort { time_limit, seed: self.engine.settings().seed, ..effort };
        let goal = if self.engine.pursues_makespan() { Goal::ExpectedMakespan } else { Goal::OnTime };
        let options = PlanOptions { allow_late: true, goal, effort, ..PlanOptions::default() };
        let plan = |is_loose: bool| -> Result<_, Refusal> {
            let problem = self.engine.problem_to_plan(event, is_loose)?;
            Ok(problem.map(|problem| crate::plan(&Problem::new(problem, Vec::new()), &options)).transpose())
        };
        let made = match plan(false)? {
            Err(Error::NoPlan { .. }) => plan(true)?,
            made => made,
        };
        let made = made.map_err(|error| Code::NoPlan.because(error.to_string()))?;
        self.engine.made_plan(made.as_ref().map(start).as_ref()).map(MadePlan)
    }
}
