//! Plans that survive delays.
//!
//! A [`Plan`] is a partial order schedule: it orders just enough tasks that no delay can overload a resource, and
//! gives each task a window in which to start. A [`Schedule`] has fixed starts.
//!
//! ```
//! use elbowroom::{PlanOptions, Problem};
//!
//! let problem = Problem::from_text(
//!     "resources: {pit: 1}
//! tasks:
//!   inspect: {duration: 2, needs: {pit: 1}}
//!   repair: {duration: 3, needs: {pit: 1}}",
//!     "yaml",
//! )?;
//! let mut options = PlanOptions::default();
//! options.deadline = Some("9".into());
//! let plan = elbowroom::plan(&problem, &options)?;
//! assert_eq!(plan.posted().len(), 1);
//! assert_eq!(plan.metrics().flex_i, 4.0);
//! assert!(elbowroom::check(&plan).safe);
//! # Ok::<(), elbowroom::Error>(())
//! ```
//!
//! Times are numbers in the problem's own unit, counted from its origin: minutes from `start` where it has dates.

#![warn(missing_docs)]

#[macro_use]
mod named;

mod commands;
pub mod comparison;
mod day_sheets;
pub mod dispatch;
mod document;
mod earlier_reading;
mod effort;
mod error;
mod example;
mod export;
mod export_project;
mod files;
mod first_release;
#[doc(hidden)]
pub mod internal;
mod names;
mod network;
mod plan;
mod problem;
mod reading;
pub mod records;
mod roster_size;
pub mod rules;
mod scenarios;
mod schedule;
mod textbook;
mod trials;
mod variants;
mod verdict;

pub use commands::advise::{AdviseOptions, advise};
pub use commands::check::{CheckOptions, check, check_with};
pub use commands::convert::convert;
pub use commands::explain::explain;
pub use commands::metrics::{Measurement, MetricsOptions, metrics};
pub use commands::plan::{PlanOptions, plan, robustify};
pub use commands::report::{ReportOptions, report};
pub use commands::simulate::{Policy, SimulateOptions, Simulation, simulate};
pub use commands::solve::{SolveOptions, solve};
pub use commands::sweep::sweep;
pub use commands::what_if::{WhatIf, WhatIfOptions, what_if};
pub use comparison::{CompareOptions, Comparison, compare};
pub use document::Document;
pub use effort::{Callback, Effort, Progress};
pub use error::{Error, InputError, Reason, Result, Status};
pub use example::save_example;
pub use export::{SaveOptions, check_output};
pub use names::{
    Chaining, ComparisonTable, Conflicts, Conversion, Goal, Law, Method, Metric, MilpModel, Ordering,
    RepairMode, ReportFormat, SolveGoal, Table, Windows,
};
pub use plan::Plan;
pub use problem::{Problem, schema};
pub use reading::{ColumnBasis, ColumnMapping, ColumnReading, ReadOptions, Understood};
pub use scenarios::Scenarios;
pub use schedule::Schedule;
pub use textbook::TextbookOptions;
pub use verdict::{Fault, Verdict};

/// What [`explain`], [`what_if`] and [`advise`] answer.
pub mod answers {
    pub use elbowroom_study::advice::{Advice, Route, Suggestion};
    pub use elbowroom_study::explain::{Cause, Explanation};
    pub use elbowroom_study::trial::{Difference, JobDifference};
}

/// The parts of a [`Simulation`], and what a policy of one's own needs.
pub mod simulation {
    pub use crate::commands::simulate::{
        Contrast, DispatchPolicy, Fix, Fixes, Floor, FloorTask, JobOutcome, ResourceOutcome, RunResult,
        Stepper, TaskOutcome, step,
    };
}
