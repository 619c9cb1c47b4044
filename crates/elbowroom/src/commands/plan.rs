//! Makes a plan.

use elbowroom_metrics::bounded_network;
use elbowroom_model::{self as model, Stream, Time};
use elbowroom_robustify::{self as robustify, SearchOptions, pick_deadline};
use elbowroom_solve::{self as solve, posting::Refusal};

use crate::plan::Provenance;
use crate::records::{Changes, Levelling, Metrics, Version};
use crate::roster_size::check_roster_size;
use crate::{Effort, Error, Goal, Law, Method, Plan, Problem, Result, Schedule, TextbookOptions, Windows};

/// With `from`, the share of a time limit for the fresh plan that shows what steadiness costs.
const FRESH_SHARE: f64 = 0.5;

/// With `allow_late`, the shares for a schedule that meets every deadline, and then for the least late one.
const ON_TIME_SHARE: f64 = 0.25;
const LEAST_LATE_SHARE: f64 = 0.5;

/// For the least expected makespan: the share of a time limit for the arcs, and then for the priority list.
const ARCS_SHARE: f64 = 0.55;
const LIST_SHARE: f64 = 0.8;

/// The options of [`plan`], named as the flags of the command are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanOptions {
    /// Every task ends by then, as well as by any deadline of its own: a number, or a date.
    pub deadline: Option<String>,
    /// How the plan is made.
    pub method: Method,
    /// What [`Method::Search`] aims at. With [`Goal::ExpectedMakespan`], repair does too, whatever the method.
    pub goal: Goal,
    /// How slack is shared out.
    pub windows: Windows,
    /// Standard deviation over mean, for tasks that state no uncertainty. The problem's own, or 0.3, unless given.
    pub spread: Option<f64>,
    /// The law of every task, in place of its own.
    pub law: Option<Law>,
    /// Where the deadlines cannot all be met, makes the least late plan. In its problem each missed deadline has
    /// become a due date, and its late jobs are marked.
    pub allow_late: bool,
    /// A plan for an earlier version of the problem. As much of its order and roster is kept as can be, so `goal`
    /// plays no part. See [`Plan::changes`].
    pub from: Option<Plan>,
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
    if options.from.is_some() && options.method != Method::Search {
        return Err(Error::Usage("only the method `search` can plan from an old plan".to_owned()));
    }
    options.effort.run(|effort| {
        let make = |options: &PlanOptions, effort: &solve::Effort, fresh: Option<Metrics>| {
            let (problem, plan, provenance) = unchecked(problem, options, effort)?;
            Plan::checked(problem, plan, Provenance { fresh, ..provenance }).map_err(Error::withheld)
        };
        let mut fresh = None;
        if options.from.is_some() {
            match make(&PlanOptions { from: None, ..options.clone() }, &effort.part(FRESH_SHARE), None) {
                Ok(plan) => fresh = Some(plan.metrics().clone()),
                Err(Error::NoPlan { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        make(options, effort, fresh)
    })
}

/// The method's own work, before the check and the measuring.
pub(crate) fn unchecked(
    problem: &Problem,
    options: &PlanOptions,
    effort: &elbowroom_solve::Effort,
) -> Result<(Problem, elbowroom_model::Plan, Provenance)> {
    let problem = problem.under_present_rules()?;
    check_roster_size(problem.model())?;
    let problem = problem.under(options.deadline.as_deref(), options.spread)?.under_law(options.law)?;
    let had_list = options.from.as_ref().is_some_and(|old| !old.model().priority_list.is_empty());
    let needs_list = options.goal == Goal::ExpectedMakespan || had_list;
    let for_arcs = &if needs_list { effort.part(ARCS_SHARE) } else { effort.clone() };
    let (problem, mut plan, mut provenance) =
        if options.method == Method::Search && !problem.model().variations.is_empty() {
            crate::variants::plan(&problem, options, for_arcs)?
        } else {
            of_variant(problem, None, options, for_arcs)?
        };
    if needs_list {
        plan.priority_list = robustify::priority_list(problem.model(), &plan, &effort.part(LIST_SHARE));
    }
    provenance.changes = options.from.as_ref().map(|old| changes(old, problem.model(), &plan)).transpose()?;
    Ok((problem, plan, provenance))
}

/// Plans a problem with the answers that it states to its variations. `start` is a schedule for it, if one is known.
pub(crate) fn of_variant(
    mut problem: Problem,
    mut start: Option<model::Schedule>,
    options: &PlanOptions,
    effort: &solve::Effort,
) -> Result<(Problem, model::Plan, Provenance)> {
    if options.allow_late && start.is_none() {
        (problem, start) =
            relax_deadlines(problem, effort).map(|(problem, schedule)| (problem, Some(schedule)))?;
    }
    let advised = |no_plan, problem: &Problem| Error::no_plan(no_plan).advised(problem.model(), effort);
    let (picked, known) = pick_deadline(problem.model(), start.as_ref(), effort)
        .map_err(|no_plan| advised(no_plan, &problem))?
        .unzip();
    let problem = bounded(&problem, picked)?;
    let mut provenance = Provenance {
        method: Some(options.method),
        goal: (options.method == Method::Search && options.from.is_none()).then_some(options.goal),
        windows: options.windows,
        seed: effort.seed,
        edition: options.from.as_ref().map(|old| old.edition().next()),
        ..Provenance::default()
    };
    let plan = if let Some(old) = &options.from {
        let plan = robustify::replan(problem.model(), old.problem().model(), old.model(), effort);
        plan.map_err(|no_plan| advised(no_plan, &problem))?
    } else {
        let for_search = SearchOptions { goal: options.goal.inner(), start: known.or(start) };
        let for_textbook = options.textbook.inner(&problem);
        let made = options.method.inner().plan(problem.model(), &for_search, &for_textbook, effort);
        let (plan, levelled) = made.map_err(|refusal| options.method.failure(refusal, &problem, effort))?;
        provenance.levelling = levelled.map(|levelled| Levelling::of(&problem.model().timescale, &levelled));
        plan
    };
    let plan = with_changeover_arcs(problem.model(), plan);
    Ok((problem, plan, provenance))
}

/// Posts the changeovers after finished work that the methods know only as releases.
pub(crate) fn with_changeover_arcs(problem: &model::Problem, mut plan: model::Plan) -> model::Plan {
    if !problem.changeover_arcs.is_empty() {
        plan.posted.extend(&problem.changeover_arcs);
        plan.posted = elbowroom_network::reduce(problem, plan.posted);
    }
    plan
}

/// The problem with its deadlines moved as little as a schedule needs, and that schedule.
fn relax_deadlines(problem: Problem, effort: &solve::Effort) -> Result<(Problem, model::Schedule)> {
    if let Ok(schedule) = solve::find_schedule(problem.model(), &effort.part(ON_TIME_SHARE)) {
        return Ok((problem, schedule));
    }
    let relaxed = solve::allow_late(problem.model(), &effort.part(LEAST_LATE_SHARE));
    let relaxed = relaxed.map_err(|no_plan| Error::no_plan(no_plan).advised(problem.model(), effort))?;
    Ok((problem.succeeded_by(relaxed.problem), relaxed.schedule))
}

fn changes(old: &Plan, problem: &model::Problem, plan: &model::Plan) -> Result<Changes> {
    let timed = problem.as_timed_by(plan);
    let (network, _) =
        bounded_network(&timed, plan).map_err(|cause| Error::unmeasurable(cause).withheld())?;
    let old =
        Version { problem: old.problem().model(), plan: old.model(), earliest: &old.measured().earliest };
    Ok(Changes::between(&old, &Version { problem, plan, earliest: network.earliest() }))
}

impl Method {
    /// A textbook method's dead end says nothing about the problem, and so gets no advice.
    pub(crate) fn failure(self, refusal: Refusal, problem: &Problem, effort: &solve::Effort) -> Error {
        let error = Error::refused(refusal);
        if self == Self::Search { error.advised(problem.model(), effort) } else { error }
    }
}

/// Chains a schedule into a plan that allows it. There is no search, so `method` and `goal` play no part.
///
/// # Errors
/// [`Error::Usage`] if the schedule misses `deadline`, or an option is out of range. [`Error::Unsafe`] if it was
/// opened with a warning that it is not safe.
pub fn robustify(schedule: &Schedule, options: &PlanOptions) -> Result<Plan> {
    if schedule.problem().has_first_release_rules() {
        return Err(Error::Unsafe(crate::check(schedule).faults));
    }
    check_roster_size(schedule.problem().model())?;
    options.effort.run(|effort| {
        let problem =
            schedule.problem().under(options.deadline.as_deref(), options.spread)?.under_law(options.law)?;
        let least = problem.model().timescale.ticks(schedule.metrics().makespan) as Time;
        let picked = pick_deadline(problem.model(), None, effort).map_err(Error::no_plan)?;
        let picked = picked.map(|(deadline, _)| deadline.max(least));
        let problem = bounded(&problem, picked)?;
        let (model, old_scale) = (problem.model(), &schedule.problem().model().timescale);
        // A deadline with decimals makes the ticks finer.
        let mut fixed = schedule.model().clone();
        fixed.rescale(old_scale, &model.timescale);
        if model.deadline.is_some_and(|deadline| fixed.makespan(model) > deadline) {
            return Err(Error::Usage("the schedule ends after the deadline".to_owned()));
        }
        let rule = options.textbook.chain_rule(model);
        let plan = robustify::chain(model, &fixed, &*rule, &mut Stream::Choices.random(effort.seed, 0))
            .map_err(Error::no_plan)?;
        let plan = with_changeover_arcs(model, plan);
        let (windows, seed) = (options.windows, effort.seed);
        let provenance = Provenance { windows, seed, ..Provenance::default() };
        Plan::checked(problem, plan, provenance).map_err(Error::withheld)
    })
}

/// The problem with the deadline that was picked for all its tasks, if one was.
pub(crate) fn bounded(problem: &Problem, picked: Option<Time>) -> Result<Problem> {
    let Some(picked) = picked else { return Ok(problem.clone()) };
    let scale = &problem.model().timescale;
    let written = scale.write_moment(picked);
    if let Err(cause) = scale.end_moment(&written) {
        return Err(Error::Usage(format!("the work ends too late for any deadline: {cause}")));
    }
    problem.edited(|spec| (spec.deadline, spec.deadline_picked) = (Some(written), true))
}
