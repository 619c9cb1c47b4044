//! A checked and measured plan, and the plan file.

use std::fmt;
use std::sync::Arc;

use elbowroom_dispatch::Start;
use elbowroom_formats::Timeline;
use elbowroom_formats::icalendar::Edition;
use elbowroom_formats::native;
use elbowroom_formats::stored::PLAN_FORMAT;
use elbowroom_metrics::{Measured, measure};
use elbowroom_model as model;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::records::{Changes, Figures, JobOutcome, Levelling, Metrics, PlannedTask, PostedArc, RosterRow};
use crate::{Error, Goal, Law, Method, Problem, Result, Status, Windows};

/// A partial order schedule that has passed the checker: whatever the durations turn out to be, no execution that
/// respects its arcs overloads anything. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Plan(Arc<CheckedPlan>);

struct CheckedPlan {
    problem: Problem,
    model: model::Plan,
    provenance: Provenance,
    measured: Measured,
    figures: Figures,
    posted: Vec<PostedArc>,
    roster: Vec<RosterRow>,
}

/// How a plan was made, and how it is to be measured.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    pub method: Option<Method>,
    pub goal: Option<Goal>,
    pub windows: Windows,
    pub seed: u64,
    /// `None` for a plan that is no revision of another.
    pub edition: Option<Edition>,
    pub levelling: Option<Levelling>,
    pub changes: Option<Changes>,
    /// With `changes`: the figures of a plan made afresh.
    pub fresh: Option<Metrics>,
}

impl Plan {
    /// The problem, with the deadline and the spread that were used.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// The deadline that was given or picked for all tasks.
    pub fn deadline(&self) -> Option<f64> {
        let problem = self.problem().model();
        problem.deadline.map(|deadline| problem.timescale.number(deadline))
    }

    /// Whether [`Self::deadline`] was picked, because some task had none.
    pub fn deadline_picked(&self) -> bool {
        self.problem().stated().deadline_picked
    }

    /// Each task's bounds and window, in the problem's order.
    pub fn tasks(&self) -> &[PlannedTask] {
        &self.0.figures.tasks
    }

    /// The ids of the optional tasks and the alternatives that are not done. They are not among [`Self::tasks`].
    pub fn left_out(&self) -> Vec<String> {
        self.problem().model().left_out()
    }

    /// Each job's finish, slack and chance of being on time, in the problem's order.
    pub fn jobs(&self) -> &[JobOutcome] {
        &self.0.figures.jobs
    }

    /// The arcs that the plan adds to the problem's own links.
    pub fn posted(&self) -> &[PostedArc] {
        &self.0.posted
    }

    /// Each unit's and each person's tasks, in order.
    pub fn roster(&self) -> &[RosterRow] {
        &self.0.roster
    }

    /// The ids of the tasks, in the order in which repair prefers to start them. It is empty unless the plan was made
    /// for [`Goal::ExpectedMakespan`].
    pub fn priority_list(&self) -> Vec<&str> {
        self.model().priority_list.iter().map(|&task| &*self.problem().model().tasks[task].id).collect()
    }

    /// Its figures.
    pub fn metrics(&self) -> &Metrics {
        &self.0.figures.metrics
    }

    /// What a reader of the figures should know.
    pub fn notes(&self) -> &[String] {
        &self.0.figures.notes
    }

    /// What a textbook method saw on its way. A plan that was read from a file has none.
    pub fn levelling(&self) -> Option<&Levelling> {
        self.0.provenance.levelling.as_ref()
    }

    /// How it differs from the plan that it was made from, if any. A plan that was read from a file has none.
    pub fn changes(&self) -> Option<&Changes> {
        self.0.provenance.changes.as_ref()
    }

    /// 0 for a plan made afresh, and one more than the old plan's for one made [from](crate::PlanOptions::from) it.
    /// It is the sequence number of its calendar events.
    pub fn revision(&self) -> u32 {
        self.0.provenance.edition.as_ref().map_or(0, |edition| edition.revision)
    }

    /// The plan file.
    pub fn to_json(&self) -> String {
        native::json(self)
    }

    /// The only way to make a plan: checks it, then measures it.
    pub(crate) fn checked(
        problem: Problem,
        mut plan: model::Plan,
        mut provenance: Provenance,
    ) -> Result<Self> {
        let model = problem.model();
        sort_and_check(model, &mut plan)?;
        let (measured, outlook) = rayon::join(
            || measure(model, &plan, provenance.windows.inner()),
            || elbowroom_metrics::scenarios::assess(model, &plan, provenance.seed),
        );
        let measured = measured.map_err(Error::unmeasurable)?;
        let timeline = Timeline::of_plan(model, &plan, &measured.earliest);
        let mut figures = Figures::of(&timeline, &plan, &measured, &outlook, provenance.seed);
        figures.notes.extend(model.spec.dispatch.iter().flat_map(|saved| saved.relaxed.iter().cloned()));
        let roster = RosterRow::all(model, &plan.duties());
        if let (Some(changes), Some(fresh)) = (&mut provenance.changes, &provenance.fresh) {
            changes.steadiness_cost = Some(fresh.on_time - figures.metrics.on_time);
            changes.steadiness_cost_live = Some(fresh.on_time_live - figures.metrics.on_time_live);
        }
        let posted = plan.posted.iter().map(|arc| PostedArc::of(model, arc)).collect();
        Ok(Self(Arc::new(CheckedPlan {
            problem,
            model: plan,
            provenance,
            measured,
            figures,
            posted,
            roster,
        })))
    }

    /// The same plan with every task under a standard law, if one is given.
    pub(crate) fn under_law(&self, law: Option<Law>) -> Result<Self> {
        if law.is_none_or(|law| self.problem().stated().law == Some(law.inner())) {
            return Ok(self.clone());
        }
        Self::checked(self.problem().under_law(law)?, self.model().clone(), self.provenance().clone())
    }

    pub(crate) fn model(&self) -> &model::Plan {
        &self.0.model
    }

    pub(crate) fn measured(&self) -> &Measured {
        &self.0.measured
    }

    pub(crate) fn edition(&self) -> Edition {
        self.0.provenance.edition.clone().unwrap_or_else(|| Edition::first(self.problem().model()))
    }

    pub(crate) fn provenance(&self) -> &Provenance {
        &self.0.provenance
    }
}

/// Writes the entries with which a plan file and a schedule file begin.
pub(crate) fn begin_file<M: SerializeMap>(
    file: &mut M,
    format: &str,
    status: Status,
    problem: &Problem,
) -> Result<(), M::Error> {
    let model::Problem { deadline, timescale, .. } = problem.model();
    file.serialize_entry("format", format)?;
    file.serialize_entry("reading", &problem.reading())?;
    file.serialize_entry("status", &status)?;
    file.serialize_entry("problem", &problem.embedded())?;
    file.serialize_entry("deadline", &deadline.map(|deadline| timescale.number(deadline)))?;
    entry_if(file, "deadline_at", deadline.and_then(|deadline| timescale.iso(deadline)))
}

pub(crate) fn entry_if<M: SerializeMap>(
    file: &mut M,
    key: &str,
    value: Option<impl Serialize>,
) -> Result<(), M::Error> {
    value.map_or(Ok(()), |value| file.serialize_entry(key, &value))
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (mut file, CheckedPlan { provenance, figures, .. }) = (to.serialize_map(None)?, &*self.0);
        begin_file(&mut file, PLAN_FORMAT, Status::Feasible, self.problem())?;
        entry_if(&mut file, "deadline_picked", self.deadline_picked().then_some(true))?;
        entry_if(&mut file, "method", provenance.method)?;
        entry_if(&mut file, "goal", provenance.goal)?;
        file.serialize_entry("windows", &provenance.windows)?;
        file.serialize_entry("seed", &provenance.seed)?;
        if let Some(Edition { series, revision }) = &provenance.edition {
            file.serialize_entry("series", series)?;
            file.serialize_entry("revision", revision)?;
        }
        file.serialize_entry("jobs", &figures.jobs)?;
        file.serialize_entry("tasks", &figures.tasks)?;
        entry_if(&mut file, "left_out", self.problem().model().may_leave_out().then(|| self.left_out()))?;
        entry_if(&mut file, "holds", Some(&figures.holds).filter(|holds| !holds.is_empty()))?;
        entry_if(&mut file, "deliveries", Some(&figures.deliveries).filter(|held| !held.is_empty()))?;
        file.serialize_entry("posted", self.posted())?;
        file.serialize_entry("roster", self.roster())?;
        entry_if(&mut file, "priority_list", Some(self.priority_list()).filter(|list| !list.is_empty()))?;
        file.serialize_entry("metrics", &figures.metrics)?;
        entry_if(&mut file, "levelling", self.levelling())?;
        entry_if(&mut file, "changes", self.changes())?;
        entry_if(&mut file, "notes", Some(self.notes()).filter(|notes| !notes.is_empty()))?;
        file.end()
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Plan").field("problem", self.problem()).field("metrics", self.metrics()).finish()
    }
}

fn sort_and_check(problem: &model::Problem, plan: &mut model::Plan) -> Result<()> {
    let of_baseline = plan.baseline.iter_mut().flat_map(|baseline| baseline.choices.iter_mut());
    for choice in plan.choices.iter_mut().chain(of_baseline) {
        choice.shares.sort_by_key(|share| (share.need, share.source));
    }
    Error::unless_safe(model::check::check_plan(problem, plan))
}

/// What dispatch needs of a plan, with the same check as [`Plan::checked`]. It spares the chances, which take most of the time.
pub(crate) fn checked_start(
    problem: &Problem,
    mut plan: model::Plan,
    provenance: &Provenance,
) -> Result<Start> {
    sort_and_check(problem.model(), &mut plan)?;
    let windows =
        measure(problem.model(), &plan, provenance.windows.inner()).map_err(Error::unmeasurable)?.windows;
    Ok(Start {
        problem: problem.shared(),
        plan,
        windows,
        is_deadline_picked: problem.stated().deadline_picked,
    })
}
