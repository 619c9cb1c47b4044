//! A method as the runner of a comparison calls it: from a problem to the figures of a checked plan.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use elbowroom_formats::outside::OutsideResult;
use elbowroom_network::reduce;
use elbowroom_study::compare::{Failure, Measures, Outcome, Perform, Run};
use serde_json::json;

use super::entrant::Entrant;
use crate::commands::plan::{bounded, unchecked};
use crate::effort::with_threads;
use crate::{Document, Effort, Error, Plan, PlanOptions, Problem, Result, Status};

/// Of `own`, only the rules are used. A run states all other settings.
pub(super) fn perform(own: Entrant, cancel: Arc<AtomicBool>) -> Perform {
    Box::new(move |run, problem| {
        let effort = Effort { seed: run.seed, cancel: cancel.clone(), ..Effort::default() };
        with_threads(Some(1), || measure(run, problem, &own, effort)).map_err(failure)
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

fn measure(run: &Run, problem: &str, own: &Entrant, effort: Effort) -> Result<Measures> {
    let mut options = PlanOptions { effort, ..PlanOptions::default() };
    own.apply(&run.settings, &mut options)?;
    let problem = Problem::from_text(problem, "json")?;
    let (plan, seconds) = match &run.outside {
        Some(result) => outside_plan(result, &problem, &options)?,
        None => timed_plan(&problem, &options)?,
    };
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
        ("narrowest_window", Some(metrics.narrowest_window)),
        ("runs_mean", runs.map(|runs| runs.mean)),
        ("runs_worst", runs.map(|runs| runs.worst)),
        ("seconds", seconds),
    ];
    let figures = figures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
    Ok(Measures { deadline: plan.deadline(), figures: figures.collect() })
}
