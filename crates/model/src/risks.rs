//! Trouble beyond the tasks' own durations. Only simulation uses it.

use crate::{ResourceId, Time, Uncertainty};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Risks {
    /// The spread of a factor that all work of one day shares.
    pub day_spread: f64,
    /// The length of that day: 24 hours where there are dates, else the stated working day.
    pub day: Option<Time>,
    /// The spread of a factor that all work of one job shares.
    pub job_spread: f64,
    /// How long after its release a job arrives.
    pub late_arrival: Option<Uncertainty>,
    pub breakdowns: Vec<Breakdown>,
}

/// Failures of each unit of a resource. Both means are elapsed ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Breakdown {
    pub resource: ResourceId,
    pub mean_between: f64,
    pub mean_repair: f64,
}
