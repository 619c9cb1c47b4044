//! For Elbowroom's own shells. No part of the public API: it changes without notice.

use std::path::PathBuf;

use elbowroom_formats::native;
use elbowroom_model as model;
use serde::Serialize;
use serde_json::Value;

use crate::comparison::{self, Entrant, Run};
use crate::dispatch::{self, Answer, DispatchOptions, Dispatcher};
pub use crate::effort::with_threads;
pub use crate::export::example::save_example;
pub use crate::export::{check_folder, check_output, write_file};
use crate::{CompareOptions, Comparison, Effort, Error, Plan, Problem, Result};

/// A value as JSON, laid out as a plan file is.
pub fn json(value: &impl Serialize) -> String {
    native::write(value, native::Syntax::Json)
}

/// A value as one line of JSON.
pub fn json_line(value: &impl Serialize) -> String {
    native::json_line(value)
}

/// A document's problem, without a deadline that was picked for its plan.
pub fn stated_problem(document: &crate::Document) -> Result<Problem> {
    document.stated_problem()
}

/// The model's problem.
pub fn model_problem(problem: &Problem) -> &model::Problem {
    problem.model()
}

/// The model's plan.
pub fn model_plan(plan: &Plan) -> &model::Plan {
    plan.model()
}

/// The state machine alone, for a shell that keeps events itself.
pub fn dispatch_engine(plan: &Plan, options: &DispatchOptions) -> Result<elbowroom_dispatch::Dispatcher> {
    dispatch::engine(plan, options)
}

/// The warning of [`Dispatcher::warnings`], for an engine that has replayed its events.
pub fn day_warning(plan: &Plan, engine: &elbowroom_dispatch::Dispatcher) -> Option<String> {
    crate::first_release::day_warning(plan, engine)
}

/// The rest of an engine's day as a checked plan.
pub fn rest_of_day(engine: &elbowroom_dispatch::Dispatcher) -> Result<Plan> {
    dispatch::rest_of_day(engine)
}

/// Whether two plan files have the same problem, arcs and roster.
pub fn is_same_plan(one: &Value, other: &Value) -> bool {
    dispatch::is_same_plan(one, other)
}

/// Reads the text of an event.
pub fn parse_event(text: &str) -> Result<Value> {
    dispatch::parse(text)
}

/// [`Dispatcher::send`] for an event that has been read already.
pub fn send(dispatcher: &mut Dispatcher, event: Value) -> Result<Answer> {
    dispatcher.send_value(event)
}

/// The runs of a comparison, each as JSON that holds all it needs. Its `entrant` is its method's position.
pub fn compare_runs(files: &[PathBuf], options: &CompareOptions) -> Result<Vec<String>> {
    comparison::figure(options.by.as_deref())?;
    let runs = with_threads(options.plan.effort.threads, || comparison::list(files, options))?;
    Ok(runs.iter().map(json_line).collect())
}

/// Does one of [`compare_runs`], and returns its row as JSON. `own` brings rules, and `effort` the flag that cancels.
pub fn compare_run(run: &str, own: Option<&Entrant>, effort: Effort) -> Result<String> {
    let run: Run =
        serde_json::from_str(run).map_err(|error| Error::Usage(format!("this is no run: {error}")))?;
    Ok(json_line(&run.perform(own, effort)))
}

/// Tabulates the rows of [`compare_run`], given in the order of their runs.
pub fn compare_rows(rows: &[String], by: Option<&str>) -> Result<Comparison> {
    let rows = rows.iter().map(|row| serde_json::from_str(row)).collect::<Result<_, _>>();
    let rows = rows.map_err(|error| Error::Usage(format!("this is no row: {error}")))?;
    Ok(Comparison::of(rows, comparison::figure(by)?))
}

/// The `format` of an event log.
pub const LOG_FORMAT: &str = dispatch::LOG_FORMAT;
