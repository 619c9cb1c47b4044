//! Running a plan: events in, start times out.
//!
//! ```
//! use elbowroom::dispatch::{DispatchOptions, Dispatcher};
//!
//! let text = "resources: {pit: 1}
//! tasks:
//!   inspect: {duration: 2, needs: {pit: 1}}
//!   repair: {duration: 3, needs: {pit: 1}, after: [inspect]}";
//! let plan = elbowroom::plan(&elbowroom::Problem::from_text(text, "yaml")?, &Default::default())?;
//! let mut day = Dispatcher::new(&plan, &DispatchOptions::default())?;
//! assert_eq!(day.send(r#"{"at": 0, "event": "tick"}"#)?.ready, ["inspect"]);
//! day.send(r#"{"at": 0, "event": "started", "task": "inspect"}"#)?;
//! let answer = day.send(r#"{"at": 1, "event": "expect", "task": "inspect", "end": 4}"#)?;
//! assert_eq!(answer.moved[0].start, Some(4.0));
//! # Ok::<(), elbowroom::Error>(())
//! ```

mod learn;
mod log;

use std::collections::VecDeque;
use std::fmt;
use std::path::Path;

use elbowroom_dispatch as engine;
pub use elbowroom_dispatch::{
    Answer, Assignment, Broken, Chance, Handed, JobState, Late, Moved, OutageState, Repair, Snapshot,
    TaskState,
};
use elbowroom_model::spec::Scalar;
pub use elbowroom_study::learn::Lesson;
use serde_json::Value;

pub use self::learn::{LearnOptions, learn};
pub(crate) use self::log::FORMAT as LOG_FORMAT;
use self::log::Log;
use crate::plan::Making;
use crate::{Error, Plan, Problem, RepairMode, Result, first_release};

/// An event that is sent again is known by its `id` among so many of the last that had one.
const REMEMBERED_IDS: usize = 256;

/// How a plan is run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DispatchOptions {
    /// Whether waiting tasks may be reordered.
    pub repair: RepairMode,
    /// What starts within this long keeps its order and its people: a number, or a duration such as `2h`.
    pub freeze: Option<String>,
    /// The expected number of late jobs that a repair must save.
    pub min_gain: f64,
    /// A job whose chance of being on time is below this is at risk.
    pub warn_below: f64,
    /// The seed of the scenarios that repair looks ahead over.
    pub seed: u64,
}

impl Default for DispatchOptions {
    fn default() -> Self {
        let engine::Settings { min_gain, warn_below, seed, .. } = engine::Settings::default();
        Self { repair: RepairMode::default(), freeze: None, min_gain, warn_below, seed }
    }
}

impl DispatchOptions {
    pub(crate) fn settings(&self, problem: &Problem) -> Result<engine::Settings> {
        let scale = &problem.model().timescale;
        let freeze = self.freeze.as_deref().map_or(Ok(0.0), |text| scale.span(&Scalar::parse(text)));
        let freeze = scale.number(freeze.map_err(|cause| Error::Usage(format!("freeze: {cause}")))?);
        if !(0.0..=1e9).contains(&self.min_gain) {
            return Err(Error::Usage(format!(
                "the least gain is {}; give a number of jobs, 0 or more",
                self.min_gain
            )));
        }
        if !(0.0..=1.0).contains(&self.warn_below) {
            return Err(Error::Usage(format!(
                "the warning threshold is {}; give a chance from 0 to 1",
                self.warn_below
            )));
        }
        let Self { min_gain, warn_below, seed, .. } = *self;
        Ok(engine::Settings { repairs: self.repair == RepairMode::Auto, freeze, min_gain, warn_below, seed })
    }
}

/// A plan as its day unfolds. The same events always get the same answers.
pub struct Dispatcher {
    engine: engine::Dispatcher,
    log: Option<Log>,
    /// Each with its answer, unless it was answered before the log was reopened.
    recent: VecDeque<(Value, Option<Answer>)>,
    warnings: Vec<String>,
}

impl Dispatcher {
    /// # Errors
    /// [`Error::Usage`] for options out of range.
    pub fn new(plan: &Plan, options: &DispatchOptions) -> Result<Self> {
        Ok(Self { engine: engine(plan, options)?, log: None, recent: VecDeque::new(), warnings: Vec::new() })
    }

    /// Keeps each event in a file before it is answered. If the file has events already, the day goes on from there.
    ///
    /// # Errors
    /// [`Error::Usage`] if the file belongs to another plan or is in use, and [`Error::Input`] if it is no log.
    pub fn with_log(plan: &Plan, options: &DispatchOptions, path: impl AsRef<Path>) -> Result<Self> {
        let mut recent = VecDeque::new();
        let (log, mut engine) =
            Log::open(path.as_ref(), plan, options, |event| remember(&mut recent, event, None))?;
        engine.set(options.settings(plan.problem())?);
        let warnings = first_release::day_warning(plan, &engine).into_iter().collect();
        Ok(Self { engine, log: Some(log), recent, warnings })
    }

    /// What was found in opening the log, beyond the warnings of the plan's problem.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Applies one event, written as JSON.
    ///
    /// # Errors
    /// [`Error::Refused`] if the event cannot be used; nothing has then changed. [`Error::Output`] if the log
    /// cannot be written; the dispatcher then takes no more events, and the log has all that were answered.
    pub fn send(&mut self, event: &str) -> Result<Answer> {
        self.send_value(parse(event)?)
    }

    pub(crate) fn send_value(&mut self, written: Value) -> Result<Answer> {
        self.log.as_ref().map_or(Ok(()), Log::check)?;
        let id = written.get("id").filter(|id| !id.is_null());
        if let Some((first, answer)) =
            id.and_then(|id| self.recent.iter().find(|(known, _)| known["id"] == *id))
        {
            if *first != written {
                return Err(Error::Refused(format!("another event had the id {}", first["id"])));
            }
            return Ok(answer.clone().unwrap_or_else(|| self.engine.snapshot().standing));
        }
        let kept = (self.log.is_some() || id.is_some()).then(|| written.clone());
        let event = engine::Event::from_json(written).map_err(Error::Refused)?;
        let (answer, decision) = self.engine.handle(&event).map_err(Error::Refused)?;
        if let Some(written) = kept {
            self.log.as_mut().map_or(Ok(()), |log| log.append(&written, &decision))?;
            remember(&mut self.recent, &written, Some(&answer));
        }
        Ok(answer)
    }

    /// Everything that is known of the day.
    pub fn state(&self) -> Snapshot {
        self.engine.snapshot()
    }

    /// The rest of the day as a plan, checked like any other. Its problem states all that has happened.
    ///
    /// # Errors
    /// [`Error::Usage`] if the rest of the day cannot be stated as a problem.
    pub fn plan(&self) -> Result<Plan> {
        rest_of_day(&self.engine)
    }
}

impl fmt::Debug for Dispatcher {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Dispatcher").field("events", &self.engine.events()).finish_non_exhaustive()
    }
}

fn remember(recent: &mut VecDeque<(Value, Option<Answer>)>, event: &Value, answer: Option<&Answer>) {
    if event.get("id").is_some_and(|id| !id.is_null()) {
        recent.truncate(REMEMBERED_IDS - 1);
        recent.push_front((event.clone(), answer.cloned()));
    }
}

/// # Errors
/// [`Error::Refused`] if the text is not JSON.
pub(crate) fn parse(event: &str) -> Result<Value> {
    serde_json::from_str(event.trim_start_matches('\u{feff}')).map_err(|error| {
        Error::Refused(format!(
            r#"this is not JSON ({error}); an event looks like {{"at": 0, "event": "tick"}}"#
        ))
    })
}

pub(crate) fn start(plan: &Plan) -> engine::Start {
    engine::Start {
        problem: plan.problem().shared(),
        plan: plan.model().clone(),
        windows: plan.measured().windows.clone(),
    }
}

fn read_plan(written: &Value) -> Result<Plan> {
    if !written.is_object() {
        return Err(Error::Usage("give the whole plan, as `plan --json` prints it".to_owned()));
    }
    Plan::from_text(&written.to_string(), "json")
}

pub(crate) fn engine(plan: &Plan, options: &DispatchOptions) -> Result<engine::Dispatcher> {
    let reader =
        |written: &Value| read_plan(written).map(|plan| start(&plan)).map_err(|error| error.to_string());
    engine::Dispatcher::new(&start(plan), options.settings(plan.problem())?, reader).map_err(Error::Usage)
}

pub(crate) fn rest_of_day(engine: &engine::Dispatcher) -> Result<Plan> {
    let (problem, plan) = engine
        .rest_of_day()
        .map_err(|cause| Error::Usage(format!("the rest of the day cannot be saved: {cause}")))?;
    let plan = crate::commands::plan::with_changeover_arcs(&problem, plan);
    Plan::checked(Problem::new(problem, Vec::new()), plan, Making::default())
}

/// Whether two plan files have the same problem, arcs and roster. Their figures may come from other versions.
pub(crate) fn is_same_plan(one: &Value, other: &Value) -> bool {
    let tasks = |row: &Value| ["resource", "unit", "person", "tasks"].map(|key| row.get(key).cloned());
    let roster =
        |plan: &Value| plan["roster"].as_array().map(|rows| rows.iter().map(tasks).collect::<Vec<_>>());
    let is_same = |one: &Value| {
        ["problem", "posted"].iter().all(|&key| one[key] == other[key]) && roster(one) == roster(other)
    };
    // The roster of a plan without stints is worked out as it is read.
    let rewritten = || read_plan(one).ok().and_then(|plan| serde_json::to_value(plan).ok());
    is_same(one) || one["posted"] == other["posted"] && rewritten().is_some_and(|one| is_same(&one))
}
