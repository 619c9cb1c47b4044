//! For Elbowroom's own shells. No part of the public API: it changes without notice.

use elbowroom_formats::native;
use elbowroom_model as model;
use serde::Serialize;

pub use crate::effort::with_threads;
pub use crate::export::example::save_example;
pub use crate::export::{check_output, write_file};
use crate::{Plan, Problem};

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
