//! The running day that the log and the board share. They differ only in their [`EventStore`].
//!
//! An event is stored, with what was decided, before it is answered. One that comes again under its id gets its
//! first answer. A [`Replay`] of a store gives the same day again, and decides nothing.

use elbowroom_dispatch::{self as engine, Answer, Decision, Event, Snapshot};
use elbowroom_model::Timescale;
use serde_json::Value;

use super::options::DispatchOptions;
use crate::commands::plan::with_changeover_arcs;
use crate::plan::Provenance;
use crate::{Error, Plan, Problem, Result, first_release};

/// An event that has been applied.
pub struct Applied {
    /// From 1, without gaps.
    pub number: u64,
    /// As it was applied.
    pub event: Value,
    /// Whether a clock supplied its `at`.
    pub is_stamped: bool,
    /// What a replay needs.
    pub decision: Decision,
    /// What its sender is told.
    pub answer: Answer,
}

/// An event that a store has already.
pub struct Earlier<R> {
    /// As it was applied.
    pub event: Value,
    /// Whether a clock supplied its `at`.
    pub is_stamped: bool,
    /// What its sender got.
    pub receipt: R,
}

/// Where a day keeps its events.
pub trait EventStore {
    /// What a sender gets.
    type Receipt;
    /// Why the store failed.
    type Error;

    /// The event that had this id.
    fn find(&self, id: &Value) -> Result<Option<Earlier<Self::Receipt>>, Self::Error>;

    /// Keeps the next event.
    fn append(&mut self, applied: Applied) -> Result<Self::Receipt, Self::Error>;
}

/// Why an event has no answer.
pub enum SendError<E> {
    /// It cannot be used, and has changed nothing.
    Unusable(String),
    /// Another event had its id, and it has changed nothing.
    UsedId(String),
    /// The store failed, so the day may be ahead of it.
    Store(E),
}

/// A plan and all that has happened to it. Times are in the problem's own unit.
#[derive(Clone)]
pub struct Day(pub(crate) engine::Dispatcher);

impl Day {
    pub(super) fn new(plan: &Plan, options: &DispatchOptions) -> Result<Self> {
        let settings = options.settings(plan.problem())?;
        engine::Dispatcher::new(&start(plan), settings).map(Self).map_err(Error::Usage)
    }

    /// Applies and stores an event, unless the store has it already. `now` is as for [`Self::apply`].
    pub fn send<S: EventStore>(
        &mut self,
        store: &mut S,
        mut event: Value,
        now: Option<Value>,
    ) -> Result<S::Receipt, SendError<S::Error>> {
        if let Some(id) = id_of(&event)
            && let Some(Earlier { event: first, is_stamped, receipt }) =
                store.find(id).map_err(SendError::Store)?
        {
            if is_stamped && means_now(&event) {
                event["at"] = first["at"].clone();
            }
            if first != event {
                return Err(SendError::UsedId(format!("another event had the id {}", event["id"])));
            }
            return Ok(receipt);
        }
        store.append(self.apply(event, now).map_err(SendError::Unusable)?).map_err(SendError::Store)
    }

    /// Applies an event without storing it. `now` becomes its `at`, if that is left out or is the word `now`.
    pub fn apply(&mut self, mut event: Value, now: Option<Value>) -> Result<Applied, String> {
        let now = now.filter(|_| means_now(&event));
        let is_stamped = now.is_some();
        if let Some(now) = now {
            event["at"] = now;
        }
        let (answer, decision) = self.0.handle(&read_event(event.clone())?)?;
        Ok(Applied { number: self.events(), event, is_stamped, decision, answer })
    }

    /// How many events have been applied.
    pub fn events(&self) -> u64 {
        self.0.events()
    }

    /// Between times, ticks and dates.
    pub fn timescale(&self) -> &Timescale {
        &self.0.problem().timescale
    }

    /// The time of the last event.
    pub fn now(&self) -> f64 {
        self.timescale().number(self.0.now())
    }

    /// When a task may next become ready with no other event.
    pub fn next_change(&self) -> Option<f64> {
        self.0.next().map(|next| self.timescale().number(next))
    }

    /// Whether any task is neither finished nor cancelled.
    pub fn has_work(&self) -> bool {
        self.0.tasks().iter().any(|task| !matches!(task.status, "finished" | "cancelled"))
    }

    /// Everything that is known.
    pub fn snapshot(&self) -> Snapshot {
        self.0.snapshot()
    }

    /// Says so, if its events have put the day of this plan under the rules of version 0.1.0.
    pub fn warning(&self, plan: &Plan) -> Option<String> {
        first_release::day_warning(plan, &self.0)
    }

    /// The rest of the day as a checked plan.
    pub fn rest(&self) -> Result<Plan> {
        let rest = self.0.rest_of_day();
        let (problem, plan) =
            rest.map_err(|cause| Error::Usage(format!("the rest of the day cannot be saved: {cause}")))?;
        let plan = with_changeover_arcs(&problem, plan);
        Plan::checked(Problem::new(problem, Vec::new()), plan, Provenance::default())
    }
}

/// A day that is being read back from its store.
pub struct Replay {
    pub(super) day: Day,
    /// The file of the plan that the day is opened with, until the store has shown that plan.
    unseen: Option<Value>,
}

impl Replay {
    /// `first` is the plan file that the store begins with, and `given` the plan that the day is opened with.
    pub fn new(first: &Value, given: Option<&Plan>, options: &DispatchOptions) -> Result<Self> {
        let written = given.map(|plan| serde_json::json!(plan));
        let day = match given {
            // This spares a large plan a second check.
            Some(plan) if written.as_ref() == Some(first) => Day::new(plan, options),
            _ => Day::new(&read_plan(first)?, options),
        };
        Ok(Self { day: day?, unseen: written.filter(|written| !is_same_plan(first, written)) })
    }

    /// Applies the next stored event.
    pub fn redo(&mut self, event: Value, decision: Decision) -> Result<(), String> {
        if let Some(plan) = event.get("plan") {
            self.unseen.take_if(|written| is_same_plan(plan, written));
        }
        self.day.0.replay(&read_event(event)?, &decision)
    }

    /// `None` if the given plan is neither the first nor one that `replan` brought.
    pub fn finish(self) -> Option<Day> {
        self.unseen.is_none().then_some(self.day)
    }
}

pub(super) fn id_of(event: &Value) -> Option<&Value> {
    event.get("id").filter(|id| !id.is_null())
}

fn means_now(event: &Value) -> bool {
    event.is_object() && (event["at"].is_null() || event["at"] == "now")
}

/// Reads the text of an event.
///
/// # Errors
/// [`Error::Refused`] if the text is not JSON.
pub fn parse_event(event: &str) -> Result<Value> {
    let example = r#"{"at": 0, "event": "tick"}"#;
    let refused =
        |error| Error::Refused(format!("this is not JSON ({error}); an event looks like {example}"));
    serde_json::from_str(event.trim_start_matches('\u{feff}')).map_err(refused)
}

pub(crate) fn start(plan: &Plan) -> engine::Start {
    engine::Start {
        problem: plan.problem().shared(),
        plan: plan.model().clone(),
        windows: plan.measured().windows.clone(),
    }
}

fn read_event(written: Value) -> Result<Event, String> {
    let mut event = Event::from_json(written)?;
    if let Some(file) = event.plan_file() {
        event.set_plan(start(&read_plan(file).map_err(|error| format!("`plan`: {error}"))?));
    }
    Ok(event)
}

fn read_plan(written: &Value) -> Result<Plan> {
    if !written.is_object() {
        return Err(Error::Usage("give the whole plan, as `plan --json` prints it".to_owned()));
    }
    Plan::from_text(&written.to_string(), "json")
}

/// Whether two plan files have the same problem, arcs and roster. Their figures may come from other versions.
fn is_same_plan(one: &Value, other: &Value) -> bool {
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
