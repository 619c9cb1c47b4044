//! A method as the runner of a comparison calls it: from a problem to the figures of a checked plan.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use elbowroom_formats::outside::OutsideResult;
use elbowroom_network::reduce;
use elbowroom_study::compare::{Failure, Measures, Outcome, Perform, Run};
use serde_json::json;

use super::entrant::{Entrant, OwnMetric, RunSettings, written_plan};
use super::shared_plans::SharedPlans;
use crate::commands::plan::{bounded, unchecked};
use crate::effort::with_threads;
use crate::{Document, Effort, Error, Plan, PlanOptions, Problem, Result, SimulateOptions, Status};

/// Of `own`, only the rules are used. A run states all other settings.
pub(super) fn perform(
    own: Entrant,
    metrics: Vec<OwnMetric>,
    plans: Arc<SharedPlans>,
    cancel: Arc<AtomicBool>,
) -> Perform {
    Box::new(move |run, problem| {
        let effort = Effort { seed: run.seed, cancel: cancel.clone(), ..Effort::default() };
        let mut settings =
            RunSettings { plan: PlanOptions { effort, ..PlanOptions::default() }, ..RunSettings::default() };
        own.apply(&run.settings, &mut settings).map_err(failure)?;
        let make = || with_threads(Some(1), || planned(run, problem, &settings.plan)).map_err(failure);
        let key = (run.file.clone(), run.entrant, written_plan(&settings.plan), run.seed);
        let (plan, seconds) = if settings.policy.is_some() { plans.get_or_make(key, make) } else { make() }?;
        let mut measures = measure(&plan, seconds);
        simulate(&plan, &settings, &own, &mut measures).map_err(failure)?;
        let own_figures = metrics.iter().map(|metric| (metric.name.clone(), (metric.measure)(&plan)));
        measures.figures.extend(own_figures.filter(|(_, value)| value.is_finite()));
        Ok(measures)
    })
}

pub(super) fn failure(error: Error) -> Failure {
    let status = match error {
        Error::NoPlan { status: Status::Infeasible, .. } => Outcome::Infeasible,
        Error::NoPlan { .. } => Outcome::Unknown,
        Error::Unsafe(_) => Outcome::Unsafe,
        _ => Outcome::Error,
    };
    Failure { status, reason: error.to_string() }
}

/// The checked plan, and the seconds that the method took without the check.
fn timed_plan(problem: &Problem, options: &PlanOptions) -> Result<(Plan, Option<f64>)> {
    let started = Instant::now();
    let (problem, plan, provenance) = options.effort.run(|effort| unchecked(problem, options, effort))?;
    let seconds = started.elapsed().as_micros() as f64 / 1e6;
    Ok((Plan::checked(problem, plan, provenance).map_err(Error::withheld)?, Some(seconds)))
}

/// The checked plan, and the seconds that its author states.
fn outside_plan(
    result: &OutsideResult,
    problem: &Problem,
    options: &PlanOptions,
) -> Result<(Plan, Option<f64>)> {
    let ids: Vec<_> = problem.tasks().map(|task| task.id).collect();
    let mut file = result.read(&ids).map_err(Error::Usage)?;
    let picked = elbowroom_robustify::pick_deadline(problem.model(), None, &Default::default())
        .map_err(Error::no_plan)?;
    file["problem"] = json!(bounded(problem, picked.map(|picked| picked.0))?);
    (file["windows"], file["seed"]) = (json!(options.windows), json!(options.effort.seed));
    let document = Document::from_bytes(file.to_string(), "json").map_err(|error| match error {
        Error::Input(input) => Error::Usage(result.blame(&input.message)),
        other => other,
    })?;
    let has_arcs = !file["posted"].is_null();
    let plan = if has_arcs { document.plan()? } else { crate::robustify(&document.schedule()?, options)? };
    Ok((plan, file["seconds"].as_f64()))
}

fn planned(run: &Run, problem: &str, options: &PlanOptions) -> Result<(Plan, Option<f64>)> {
    let problem = Problem::from_text(problem, "json")?.under_law(options.law)?;
    match &run.outside {
        Some(result) => outside_plan(result, &problem, options),
        None => timed_plan(&problem, options),
    }
}

/// Under a policy, the figures of its simulation take the place of the plan's own.
fn simulate(plan: &Plan, settings: &RunSettings, own: &Entrant, measures: &mut Measures) -> Result<()> {
    let Some(policy) = settings.policy else { return Ok(()) };
    let (runs, own_policy) = (settings.days, own.policy.clone());
    let mut options = SimulateOptions { policy, runs, own_policy, ..SimulateOptions::default() };
    options.effort = Effort { time_limit: None, ..settings.plan.effort.clone() };
    options.dispatch.seed = options.effort.seed;
    let found = with_threads(Some(1), || crate::simulate(plan, &options))?;
    let figures = [
        ("on_time", found.on_time),
        ("makespan", found.makespan),
        ("excess", found.excess),
        ("instability", found.instability),
    ];
    measures.figures.extend(figures.map(|(name, value)| (name.to_owned(), value)));
    Ok(())
}

fn measure(plan: &Plan, seconds: Option<f64>) -> Measures {
    let (metrics, levelling) = (plan.metrics(), plan.levelling());
    let runs = levelling.and_then(|levelling| levelling.runs.as_ref());
    // Arcs from outside may imply each other.
    let arcs = reduce(plan.problem().model(), plan.model().posted.clone()).len();
    let figures = [
        ("flex_i", Some(metrics.flex_i)),
        ("flex_before_chaining", levelling.map(|levelling| levelling.flex_before_chaining)),
        ("on_time", Some(metrics.on_time)),
        ("makespan", Some(metrics.makespan)),
        ("arcs", Some(arcs as f64)),
        ("steps", levelling.map(|levelling| levelling.steps as f64)),
        ("rm1", Some(metrics.rm1)),
        ("rb", metrics.rb),
        ("flex_seq", metrics.flex_seq.map(|pairs| pairs as f64)),
        ("flex_time", metrics.flex_time),
        ("disruptibility", metrics.disruptibility),
        ("narrowest_window", Some(metrics.narrowest_window)),
        ("runs_mean", runs.map(|runs| runs.mean)),
        ("runs_worst", runs.map(|runs| runs.worst)),
        ("seconds", seconds),
    ];
    let figures = figures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
    Measures { deadline: plan.deadline(), figures: figures.collect() }
}
