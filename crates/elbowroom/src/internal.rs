//! For Elbowroom's own shells. No part of the public API: it changes without notice.

use elbowroom_formats::native;
use elbowroom_model as model;
use serde::Serialize;
use serde_json::Value;

use crate::dispatch::{self, Answer, DispatchOptions, Dispatcher};
pub use crate::effort::with_threads;
pub use crate::export::example::save_example;
pub use crate::export::{check_output, write_file};
use crate::{Plan, Problem, Result};

/// A value as JSON, laid out as a plan file is.
pub fn json(value: &impl Serialize) -> String {
    native::write(value, native::Syntax::Json)
}

/// A value as one line of JSON.
pub fn json_line(value: &impl Serialize) -> String {
    native::json_line(value)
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

/// The `format` of an event log.
pub const LOG_FORMAT: &str = dispatch::LOG_FORMAT;
