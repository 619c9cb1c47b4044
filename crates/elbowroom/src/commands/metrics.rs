//! Measures a plan, or a bare problem's network.

use elbowroom_formats::Timeline;
use elbowroom_metrics::scenarios::assess;
use elbowroom_metrics::{measure, split_by_team};
use elbowroom_model::Risks;
use elbowroom_model::check::check_plan;
use serde::Serialize;

use crate::document::Solution;
use crate::records::{ExactMakespan, Figures, JobOutcome, Metrics, PlannedTask, Team};
use crate::{Document, Error, Result, Windows};

/// The options of [`metrics`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MetricsOptions {
    /// Every task ends by then: a number, or a date.
    pub deadline: Option<String>,
    /// How slack is shared out. As in the plan unless given.
    pub windows: Option<Windows>,
    /// The spread of tasks that state no uncertainty. As in the problem unless given.
    pub spread: Option<f64>,
    /// The seed of the scenarios. As in the plan unless given.
    pub seed: Option<u64>,
    /// Whether to split the plan into a network for each team.
    pub teams: bool,
    /// Whether to work out the exact distribution of the makespan, which only a small plan allows.
    pub exact_makespan: bool,
}

/// What [`metrics`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// Whether the arcs keep every resource safe. If not, the figures promise more than can be kept.
    pub safe: bool,
    /// The deadline for all tasks that was given, picked or assumed.
    pub deadline: Option<f64>,
    /// How slack was shared out.
    pub windows: Windows,
    /// The figures.
    pub metrics: Metrics,
    /// Each job's finish, slack and chance of being on time.
    pub jobs: Vec<JobOutcome>,
    /// Each task's bounds and window.
    pub tasks: Vec<PlannedTask>,
    /// Empty unless they were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub teams: Vec<Team>,
    /// `None` unless it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_makespan: Option<ExactMakespan>,
    /// What a reader of the figures should know.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// Measures a plan, safe or not. A bare problem is measured as a plan without arcs, in its first modes.
///
/// # Errors
/// [`Error::NoPlan`] if no starts meet the links, arcs and dates, or [`Error::Usage`] for a fixed-time schedule
/// and for an exact makespan that cannot be worked out.
pub fn metrics(document: impl Into<Document>, options: &MetricsOptions) -> Result<Measurement> {
    let document = document.into();
    if matches!(document.solution, Solution::Starts(_) | Solution::Schedule(_)) {
        return Err(Error::Usage(
            "a fixed-time schedule has no flexibility to measure; make a `plan`".into(),
        ));
    }
    let stated =
        if options.deadline.is_some() { document.stated_problem()? } else { document.problem().clone() };
    let problem = stated.under(options.deadline.as_deref(), options.spread)?;
    let (problem, provenance) = (problem.model(), document.provenance().cloned().unwrap_or_default());
    let mut plan = document.arcs().cloned().unwrap_or_else(|| document.problem().plan_without_arcs());
    // A deadline with decimals makes the ticks finer.
    let old_scale = &document.problem().model().timescale;
    for arc in &mut plan.posted {
        arc.gap = problem.timescale.ticks(old_scale.number(arc.gap)) as i64;
    }
    if let Some(baseline) = &mut plan.baseline {
        baseline.rescale(old_scale, &problem.timescale);
    }
    // First, so that a refusal comes quickly.
    let exact_makespan = options.exact_makespan.then(|| ExactMakespan::of(problem, &plan)).transpose()?;
    let windows = options.windows.unwrap_or(provenance.windows);
    let measured = measure(problem, &plan, windows.inner()).map_err(Error::unmeasurable)?;
    let seed = options.seed.unwrap_or(provenance.seed);
    let outlook = assess(problem, &plan, seed);
    let timeline = Timeline::of_plan(problem, &plan, &measured.earliest);
    let Figures { metrics, tasks, jobs, mut notes, .. } =
        Figures::of(&timeline, &plan, &measured, &outlook, seed);
    if options.exact_makespan && problem.risks != Risks::default() {
        notes.push("The exact makespan leaves out the problem's `risks`.".to_owned());
    }
    let teams = if options.teams { split_by_team(problem, &plan, windows.inner()) } else { Ok(Vec::new()) };
    Ok(Measurement {
        safe: check_plan(problem, &plan).is_empty(),
        deadline: problem.deadline.or(measured.assumed_deadline).map(|end| problem.timescale.number(end)),
        teams: teams.map_err(Error::unmeasurable)?.iter().map(|team| Team::of(problem, team)).collect(),
        windows,
        metrics,
        jobs,
        tasks,
        exact_makespan,
        notes,
    })
}
