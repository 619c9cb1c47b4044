//! Makes a plan.

use elbowroom_model::{Time, random_stream};
use elbowroom_robustify::{self as robustify, SearchOptions, pick_deadline};

use crate::plan::Making;
use crate::records::Levelling;
use crate::{Effort, Error, Goal, Method, Plan, Problem, Result, Schedule, TextbookOptions, Windows};

/// The options of [`plan`], named as the flags of the command are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanOptions {
    /// Every task ends by then, as well as by any deadline of its own: a number, or a date.
    pub deadline: Option<String>,
    /// How the plan is made.
    pub method: Method,
    /// What [`Method::Search`] maximises.
    pub goal: Goal,
    /// How slack is shared out.
    pub windows: Windows,
    /// Standard deviation over mean, for tasks that state no uncertainty. The problem's own, or 0.3, unless given.
    pub spread: Option<f64>,
    /// The parts of the other methods.
    pub textbook: TextbookOptions,
    /// The time limit, seed and threads.
    pub effort: Effort,
}

/// Makes a flexible plan. Where some task has no deadline, one is picked: see [`Plan::deadline_picked`].
///
/// # Errors
/// [`Error::NoPlan`] with the reason, or [`Error::Usage`] if the options do not suit the problem.
pub fn plan(problem: &Problem, options: &PlanOptions) -> Result<Plan> {
    options.textbook.check(options.method)?;
    options.effort.run(|effort| {
        let (problem, plan, making) = unchecked(problem, options, effort)?;
        Plan::checked(problem, plan, making).map_err(Error::withheld)
    })
}

/// The method's own work, before the check and the measuring.
pub(crate) fn unchecked(
    problem: &Problem,
    options: &PlanOptions,
    effort: &elbowroom_solve::Effort,
) -> Result<(Problem, elbowroom_model::Plan, Making)> {
    let (problem, deadline_picked) = bounded(problem, options, 0.0)?;
    let goal = match options.goal {
        Goal::OnTime => robustify::Goal::OnTime,
        Goal::Flex => robustify::Goal::Flex,
        Goal::Fair => robustify::Goal::Fair,
    };
    let (for_search, for_textbook) =
        (SearchOptions { goal, ..Default::default() }, options.textbook.inner(&problem));
    let made = options.method.inner().plan(problem.model(), &for_search, &for_textbook, effort);
    let (plan, levelled) = made.map_err(Error::refused)?;
    let making = Making {
        method: Some(options.method),
        goal: (options.method == Method::Search).then_some(options.goal),
        windows: options.windows,
        seed: effort.seed,
        deadline_picked,
        levelling: levelled.map(|levelled| Levelling::of(&problem.model().timescale, &levelled)),
    };
    Ok((problem, plan, making))
}

/// Chains a schedule into a plan that allows it. There is no search, so `method` and `goal` play no part.
///
/// # Errors
/// [`Error::Usage`] if the schedule misses `deadline`, or an option is out of range.
pub fn robustify(schedule: &Schedule, options: &PlanOptions) -> Result<Plan> {
    options.effort.run(|effort| {
        let (problem, deadline_picked) = bounded(schedule.problem(), options, schedule.metrics().makespan)?;
        let (model, old_scale) = (problem.model(), &schedule.problem().model().timescale);
        // A deadline with decimals makes the ticks finer.
        let mut fixed = schedule.model().clone();
        fixed
            .starts
            .iter_mut()
            .for_each(|start| *start = model.timescale.ticks(old_scale.number(*start)) as Time);
        if model.deadline.is_some_and(|deadline| fixed.makespan(model) > deadline) {
            return Err(Error::Usage("the schedule ends after the deadline".to_owned()));
        }
        let rule = options.textbook.chain_rule(model);
        let plan = robustify::chain(model, &fixed, &*rule, &mut random_stream(effort.seed, 0))
            .map_err(Error::no_plan)?;
        let making =
            Making { windows: options.windows, seed: effort.seed, deadline_picked, ..Making::default() };
        Plan::checked(problem, plan, making).map_err(Error::withheld)
    })
}

/// The problem with a deadline for every task, and whether one had to be picked. That is no earlier than `least`.
pub(crate) fn bounded(problem: &Problem, options: &PlanOptions, least: f64) -> Result<(Problem, bool)> {
    let problem = problem.under(options.deadline.as_deref(), options.spread)?;
    let model = problem.model();
    // Work that is done has no deadline left, and needs none.
    if model.work().all(|task| {
        model.tasks[task].deadline < elbowroom_model::NEVER || model.labels[task].finished.is_some()
    }) {
        return Ok((problem, false));
    }
    let Some(picked) = pick_deadline(problem.model()).map_err(Error::no_plan)? else {
        return Ok((problem, false));
    };
    let scale = &problem.model().timescale;
    let written = scale.write_moment(picked.max(scale.ticks(least) as Time));
    Ok((problem.edited(|spec| spec.deadline = Some(written))?, true))
}
