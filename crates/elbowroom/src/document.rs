//! Whatever a file holds: a problem, perhaps with a plan or a schedule that has yet to be checked.

use std::path::Path;
use std::sync::Arc;

use elbowroom_formats::stored::{EARLIER_READING, Stored};
use elbowroom_formats::{self as formats, Format, Timeline};
use elbowroom_model::{self as model, SpecError, check};
use elbowroom_network::Network;

use crate::plan::{Provenance, checked_start};
use crate::records::Missed;
use crate::schedule::SearchOutcome;
use crate::{
    ColumnReading, Error, Fault, Plan, Problem, ReadOptions, Result, Schedule, Verdict, earlier_reading,
    first_release,
};

/// A problem, a plan or a schedule, as a file has it. Unlike a [`Plan`], it may be unsafe: [`check`](crate::check)
/// judges it, and [`metrics`](crate::metrics) measures it.
#[derive(Clone, Debug)]
pub struct Document {
    problem: Problem,
    pub(crate) solution: Solution,
    /// The same under the rules of the first release, if it is safe only by those.
    as_first_released: Option<Arc<Self>>,
}

/// What a document has beside its problem. `Arcs` and `Starts` have yet to be checked.
#[derive(Clone, Debug)]
pub(crate) enum Solution {
    None,
    Arcs(Arc<UncheckedPlan>),
    Starts(Arc<model::Schedule>),
    Plan(Plan),
    Schedule(Schedule),
}

/// A plan that has not been checked.
#[derive(Debug)]
pub(crate) struct UncheckedPlan {
    pub plan: model::Plan,
    /// Those that showed in reading it.
    pub faults: Vec<Fault>,
    pub provenance: Provenance,
    /// They came with a problem, as the `S` records of TMS do, and not in a plan file.
    pub is_attachment: bool,
}

impl Document {
    /// Reads a file in the format that its extension names.
    ///
    /// # Errors
    /// [`Error::Input`], with the place and the likely fix.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// The same, with what the user says of a spreadsheet.
    ///
    /// # Errors
    /// [`Error::Input`], whose [`columns`](crate::InputError::columns) tell what each column was taken for.
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        formats::read(path.as_ref(), &options.of_sheets()).and_then(Self::build).map_err(Error::input)
    }

    /// Reads the content of a file with the given extension.
    ///
    /// # Errors
    /// [`Error::Input`], or [`Error::Usage`] for an unknown format.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, format: &str) -> Result<Self> {
        Self::from_bytes_with(bytes, format, &ReadOptions::default())
    }

    /// The same, with what the user says of a spreadsheet.
    ///
    /// # Errors
    /// As [`Self::read_with`], or [`Error::Usage`] for an unknown format.
    pub fn from_bytes_with(bytes: impl Into<Vec<u8>>, format: &str, options: &ReadOptions) -> Result<Self> {
        let format = Format::named(format).map_err(Error::Usage)?;
        formats::parse_with(bytes.into(), format, "", &options.of_sheets())
            .and_then(Self::build)
            .map_err(Error::input)
    }

    /// A problem without tasks is only its document, and is fit for nothing but saving.
    pub(crate) fn read_even_if_empty(path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut read = formats::read(path, &options.of_sheets()).map_err(Error::input)?;
        if !(read.may_be_empty && read.spec.tasks.is_empty()) {
            return Self::build(read).map_err(Error::input);
        }
        read.spec.format = Some(model::spec::FORMAT.to_owned());
        let timescale =
            model::Timescale::of(&read.spec).map_err(|error| Error::input(read.origin.locate(&error)))?;
        let empty =
            format!("{}: it has no tasks, so only its calendars and resources are converted", path.display());
        let warnings = read.warnings.iter().map(ToString::to_string).chain([empty]).collect();
        let model = model::Problem { spec: Arc::new(read.spec), timescale, ..Default::default() };
        Ok(Self::from(&Problem::new(model, warnings)))
    }

    fn build(read: formats::Contents) -> Result<Self, formats::FileError> {
        let formats::Contents { mut spec, stored, warnings, origin, .. } = read;
        spec.deadline_picked = stored.as_ref().is_some_and(|stored| stored.deadline_picked);
        spec.earlier_reading = stored.as_ref().is_some_and(|stored| stored.reading == Some(EARLIER_READING));
        let model = model::Problem::build(spec).map_err(|error| origin.locate(&error))?;
        let later = model.warnings.iter().map(|warning| origin.remark(warning));
        let warnings = warnings.into_iter().chain(later).map(|warning| warning.to_string()).collect();
        let columns = origin.is_interpreted.then(|| ColumnReading::all(origin.columns.as_deref()));
        let problem = Problem::new(model, warnings).with_columns(columns);
        match stored {
            None => Ok(Self::from(&problem)),
            Some(stored) => Self::with(&problem, &stored).map_err(|error| origin.locate_stored(&error)),
        }
    }

    fn with(problem: &Problem, stored: &Stored) -> Result<Self, SpecError> {
        let deadline = stored.deadline.as_ref().map(ToString::to_string);
        let mut problem = problem.under(deadline.as_deref(), None).map_err(|error| error.to_string())?;
        if stored.deadline_picked && !problem.stated().deadline_picked {
            problem =
                problem.edited(|spec| spec.deadline_picked = true).map_err(|error| error.to_string())?;
        }
        if let Some(variant) = stored.variant(problem.model())? {
            problem = problem.succeeded_by(variant);
        }
        if earlier_reading::may_apply(problem.model(), stored) {
            let old = problem.under_earlier_reading().map_err(|error| error.to_string())?;
            let old =
                Self::under_fitting_rules(old.with_warning(earlier_reading::WARNING.to_owned()), stored);
            let is_safe = |old: &Self| old.as_first_released.is_some() || old.verdict().safe;
            if stored.reading.is_some() || old.as_ref().is_ok_and(is_safe) {
                return old;
            }
        }
        Self::under_fitting_rules(problem, stored)
    }

    /// Under the present rules, or under those of the first release if it is safe only by them.
    fn under_fitting_rules(problem: Problem, stored: &Stored) -> Result<Self, SpecError> {
        let document = Self::resolve(problem, stored)?;
        if !first_release::may_differ(document.problem.model()) {
            return Ok(document);
        }
        let verdict = document.verdict();
        if verdict.safe {
            return Ok(document);
        }
        let warned = document.problem.with_warning(first_release::warning(verdict.kind, &verdict.faults));
        let old_problem = warned.under_first_release_rules().map_err(|error| error.to_string())?;
        Ok(match Self::resolve(old_problem, stored) {
            Ok(old) if old.verdict().safe => {
                Self { problem: warned, as_first_released: Some(Arc::new(old)), ..document }
            }
            _ => document,
        })
    }

    fn new(problem: Problem, solution: Solution) -> Self {
        Self { problem, solution, as_first_released: None }
    }

    fn resolve(problem: Problem, stored: &Stored) -> Result<Self, SpecError> {
        if stored.is_schedule() {
            let starts = stored.schedule(problem.model())?;
            return Ok(Self::new(problem, Solution::Starts(Arc::new(starts))));
        }
        let (plan, faults) = stored.plan(problem.model())?;
        let provenance = Provenance {
            method: stored.method.as_ref().and_then(|name| name.parse().ok()),
            goal: stored.goal.as_ref().and_then(|name| name.parse().ok()),
            windows: stored.windows.as_ref().and_then(|name| name.parse().ok()).unwrap_or_default(),
            seed: stored.seed.unwrap_or_default(),
            edition: stored.edition(problem.model()),
            ..Provenance::default()
        };
        let faults = faults.into_iter().map(Fault::of).collect();
        let arcs = UncheckedPlan { plan, faults, provenance, is_attachment: stored.is_attachment };
        Ok(Self::new(problem, Solution::Arcs(Arc::new(arcs))))
    }

    /// The problem. That of a plan includes the deadline and the spread that were used.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The problem as its author stated it, without a deadline that was picked for a plan.
    ///
    /// # Errors
    /// [`Error::Usage`] if it is no sound problem without that deadline.
    pub fn stated_problem(&self) -> Result<Problem> {
        if !self.problem.stated().deadline_picked {
            return Ok(self.problem.clone());
        }
        self.problem.edited(|spec| (spec.deadline, spec.deadline_picked) = (None, false))
    }

    pub(crate) fn has_solution(&self) -> bool {
        !matches!(self.solution, Solution::None)
    }

    pub(crate) fn provenance(&self) -> Option<&Provenance> {
        match &self.solution {
            Solution::Arcs(arcs) => Some(&arcs.provenance),
            Solution::Plan(plan) => Some(plan.provenance()),
            _ => None,
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let problem = self.problem().model();
        let (kind, known, found) = match &self.solution {
            Solution::None => {
                ("problem", &[][..], check::check_plan(problem, &self.problem.plan_without_arcs()))
            }
            Solution::Arcs(arcs) => ("plan", &arcs.faults[..], check::check_plan(problem, &arcs.plan)),
            Solution::Starts(starts) => ("schedule", &[][..], check::check_schedule(problem, starts)),
            // These were checked when they were made.
            Solution::Plan(_) => ("plan", &[][..], Vec::new()),
            Solution::Schedule(_) => ("schedule", &[][..], Vec::new()),
        };
        let mut faults: Vec<_> = known.iter().cloned().chain(found.into_iter().map(Fault::of)).collect();
        // A roster's faults mostly follow from another, which says more.
        faults.sort_by_key(|fault| fault.kind == check::FaultKind::Roster.name());
        let missed = if faults.is_empty() { self.missed_due_dates() } else { Vec::new() };
        Verdict { safe: faults.is_empty(), kind, faults, missed, controllability: None }
    }

    /// The document must have no faults.
    fn missed_due_dates(&self) -> Vec<Missed> {
        let problem = self.problem().model();
        if problem.tasks.iter().all(|task| task.due >= task.deadline) {
            return Vec::new();
        }
        let bare = self.problem.plan_without_arcs();
        let timeline = match &self.solution {
            Solution::Starts(starts) => Timeline::of_schedule(problem, starts),
            Solution::Schedule(schedule) => Timeline::of_schedule(problem, schedule.model()),
            _ => {
                let plan = self.arcs().unwrap_or(&bare);
                let Ok(network) = Network::new(problem, &plan.choices, &plan.posted) else {
                    return Vec::new();
                };
                Timeline::of_plan(problem, plan, network.earliest())
            }
        };
        problem.jobs.ids().filter_map(|job| Missed::of(&timeline, job)).collect()
    }

    /// The arcs and choices, if there are any.
    pub(crate) fn arcs(&self) -> Option<&model::Plan> {
        match &self.solution {
            Solution::Arcs(arcs) => Some(&arcs.plan),
            Solution::Plan(plan) => Some(plan.model()),
            _ => None,
        }
    }

    /// The plan, checked and measured afresh. One that has only the faults that version 0.1.0 overlooked is given
    /// as that version read it, with a [warning](Problem::warnings).
    ///
    /// # Errors
    /// [`Error::Unsafe`] if it has faults, or [`Error::Usage`] if the document holds no plan.
    pub fn plan(&self) -> Result<Plan> {
        if let Some(old) = &self.as_first_released {
            return old.plan();
        }
        match &self.solution {
            Solution::Plan(plan) => Ok(plan.clone()),
            Solution::Arcs(arcs) if !arcs.faults.is_empty() => Err(Error::Unsafe(arcs.faults.clone())),
            Solution::Arcs(arcs) => {
                Plan::checked(self.problem.clone(), arcs.plan.clone(), arcs.provenance.clone())
            }
            Solution::None => Err(Error::Usage("this is a problem, not a plan; make one with `plan`".into())),
            _ => Err(Error::Usage("this is a fixed-time schedule, not a plan; make one with `plan`".into())),
        }
    }

    /// [`Self::plan`], for a day that is read back.
    pub(crate) fn start(&self) -> Result<elbowroom_dispatch::Start> {
        match &self.solution {
            Solution::Arcs(arcs) if arcs.faults.is_empty() && self.as_first_released.is_none() => {
                checked_start(&self.problem, arcs.plan.clone(), &arcs.provenance)
            }
            _ => self.plan().map(|plan| crate::dispatch::day::start(&plan)),
        }
    }

    /// The fixed-time schedule, checked and measured afresh, with the same exception as [`Self::plan`].
    ///
    /// # Errors
    /// [`Error::Unsafe`] if it has faults, or [`Error::Usage`] if the document holds no schedule.
    pub fn schedule(&self) -> Result<Schedule> {
        if let Some(old) = &self.as_first_released {
            return old.schedule();
        }
        match &self.solution {
            Solution::Schedule(schedule) => Ok(schedule.clone()),
            Solution::Starts(starts) => {
                Schedule::checked(self.problem.clone(), (**starts).clone(), SearchOutcome::default())
            }
            _ => Err(Error::Usage("this is not a fixed-time schedule; make one with `solve`".to_owned())),
        }
    }
}

impl From<&Self> for Document {
    fn from(document: &Self) -> Self {
        document.clone()
    }
}

impl From<&Problem> for Document {
    fn from(problem: &Problem) -> Self {
        Self::new(problem.clone(), Solution::None)
    }
}

impl From<&Plan> for Document {
    fn from(plan: &Plan) -> Self {
        Self::new(plan.problem().clone(), Solution::Plan(plan.clone()))
    }
}

impl From<&Schedule> for Document {
    fn from(schedule: &Schedule) -> Self {
        Self::new(schedule.problem().clone(), Solution::Schedule(schedule.clone()))
    }
}
