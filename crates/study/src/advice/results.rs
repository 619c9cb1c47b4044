//! What advice says. A point is one percent of the jobs, and every interval is at 95% confidence.

use serde::Serialize;
use serde_json::Value;

use crate::simulate::Policy;
use crate::trial::JobDifference;

/// What a planner could do to put more jobs on time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The policy of every figure here.
    pub policy: Policy,
    /// The share of jobs on time as things stand, from which each gain counts.
    pub on_time: f64,
    /// Each taken alone, best first. Only those with a clear gain are listed.
    pub suggestions: Vec<Suggestion>,
    /// Given if a goal was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Route>,
}

/// One thing that a planner can do.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// `person`, `unit`, `overtime` or `date`.
    pub kind: &'static str,
    /// For a person.
    pub text: String,
    /// The skill or resource that there is more of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// The share of jobs on time with it.
    pub on_time: f64,
    /// The points that it gains.
    pub points: f64,
    /// Their interval.
    pub interval: [f64; 2],
    /// The jobs that it helps most.
    pub jobs: Vec<JobDifference>,
    /// The events that make it, for `what-if` or `dispatch`.
    pub changes: Vec<Value>,
}

/// A few steps that together reach a goal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Route {
    /// The share of jobs on time that was asked for.
    pub goal: f64,
    /// If not, these are the steps that came closest.
    pub reached: bool,
    /// The share of jobs on time with all the steps.
    pub on_time: f64,
    /// The points that they gain.
    pub points: f64,
    /// Their interval.
    pub interval: [f64; 2],
    /// For a person. None of them can be left out.
    pub steps: Vec<String>,
    /// The events that make them, for `what-if` or `dispatch`.
    pub changes: Vec<Value>,
}
