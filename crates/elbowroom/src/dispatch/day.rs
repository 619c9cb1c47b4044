//! The running day that the log and the board share. They differ only in their [`EventStore`].
//!
//! An event is stored, with what was decided, before it is answered. One that comes again under its id gets its
//! first answer.

use std::sync::Arc;

use elbowroom_dispatch::{
    self as engine, Answer, Code, Decision, Event, JobState, NewPlan, Refusal, Snapshot,
};
use elbowroom_model::Timescale;
use elbowroom_model::spec::Scalar;
use serde::Deserialize;
use serde_json::Value;

use super::options::DispatchOptions;
use crate::commands::plan::with_changeover_arcs;
use crate::plan::Provenance;
use crate::{Document, Effort, Error, Plan, Problem, Result, earlier_reading, first_release};

/// The most events in a batch.
const LARGEST_BATCH: usize = 1_000;

/// A checkpoint follows each merge, and else so many events, or [`EVENTS_PER_TASK`] for each task if that is more.
const CHECKPOINT_EVENTS: u64 = 2_000;
const EVENTS_PER_TASK: u64 = 4;

/// An event on its way in.
#[derive(Clone, Default)]
pub struct Incoming {
    /// As it was sent.
    pub event: Value,
    /// Becomes its `at`, if that is left out or is the word `now`.
    pub now: Option<Value>,
    /// What the wall clock shows, if the day goes by that.
    pub wall: Option<Value>,
    /// From [`Day::plan_for`]. Without it, an event that needs a plan waits for one.
    pub plan: Option<MadePlan>,
}

/// The plan for a `replan` or a `merge`.
#[derive(Clone)]
pub struct MadePlan(pub(super) Arc<NewPlan>);

impl From<Value> for Incoming {
    fn from(event: Value) -> Self {
        Self { event, ..Self::default() }
    }
}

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

/// Where a day keeps its events. It keeps all of those between [`Self::begin`] and [`Self::keep`], or none.
pub trait EventStore {
    /// What a sender gets.
    type Receipt;
    /// Why the store failed.
    type Error;

    /// The event that had this id.
    fn find(&self, id: &Value) -> Result<Option<Earlier<Self::Receipt>>, Self::Error>;

    /// Comes before one event, or a batch.
    fn begin(&mut self) -> Result<(), Self::Error>;

    /// Adds the event that `day` has just applied.
    fn append(&mut self, applied: Applied, day: &Day) -> Result<Self::Receipt, Self::Error>;

    /// Keeps what has been added and, if a day is given, a checkpoint of it.
    fn keep(&mut self, checkpoint: Option<&Day>) -> Result<(), Self::Error>;

    /// Drops what has been added.
    fn discard(&mut self) -> Result<(), Self::Error>;
}

/// Why an event has no answer.
pub enum SendError<E> {
    /// It has changed nothing.
    Refused(Refusal),
    /// The store failed, so the day may be ahead of it.
    Store(E),
}

/// A plan and all that has happened to it. Times are in the problem's own unit.
#[derive(Clone)]
pub struct Day {
    pub(crate) engine: engine::Dispatcher,
    /// How many events it had had at its last checkpoint, and at its last merge.
    pub(super) checkpointed: u64,
    merged: u64,
}

impl Day {
    /// A day with no events yet.
    pub fn new(plan: &Plan, options: &DispatchOptions) -> Result<Self> {
        Self::starting(&start(plan), options)
    }

    /// The same for a stored plan file.
    pub fn of_stored(plan: &Value, options: &DispatchOptions) -> Result<Self> {
        Self::starting(&read_plan(plan)?.start()?, options)
    }

    fn starting(start: &engine::Start, options: &DispatchOptions) -> Result<Self> {
        let settings = options.settings(&start.problem.timescale)?;
        engine::Dispatcher::new(start, settings).map(Self::of).map_err(Error::Usage)
    }

    pub(super) fn of(engine: engine::Dispatcher) -> Self {
        Self { checkpointed: engine.events(), merged: 0, engine }
    }

    /// Applies and stores an event, unless the store has it already.
    pub fn send<S: EventStore>(
        &mut self,
        store: &mut S,
        incoming: Incoming,
    ) -> Result<S::Receipt, SendError<S::Error>> {
        store.begin().map_err(SendError::Store)?;
        let receipt = self.add(store, incoming);
        self.end(store, receipt)
    }

    /// The same for all of these events, or for none. `timed` reads the clock for each.
    pub fn send_batch<S: EventStore>(
        &mut self,
        store: &mut S,
        events: Vec<Value>,
        timed: impl Fn(Value, &Self) -> Incoming,
    ) -> Result<Vec<S::Receipt>, SendError<S::Error>> {
        if !(1..=LARGEST_BATCH).contains(&events.len()) {
            let text = format!("a batch is a list of 1 to {LARGEST_BATCH} events");
            return Err(SendError::Refused(Code::InvalidEvent.because(text)));
        }
        let before = self.clone();
        store.begin().map_err(SendError::Store)?;
        let send = |(index, event): (usize, Value)| {
            let mut receipt = match Self::needs_plan(&event) {
                true => Err(SendError::Refused(
                    Code::InvalidEvent.because("an event that plans anew must be sent alone"),
                )),
                false => self.add(store, timed(event, self)),
            };
            if let Err(SendError::Refused(refusal)) = &mut receipt {
                refusal.index = Some(index);
            }
            receipt
        };
        let receipts: Result<Vec<_>, _> = events.into_iter().enumerate().map(send).collect();
        if receipts.is_err() {
            *self = before;
        }
        self.end(store, receipts)
    }

    /// Stores events that this day has applied already, all or none.
    pub fn keep_applied<S: EventStore>(
        &mut self,
        store: &mut S,
        applied: Vec<Applied>,
    ) -> Result<Vec<S::Receipt>, SendError<S::Error>> {
        store.begin().map_err(SendError::Store)?;
        let receipts: Result<_, _> = applied.into_iter().map(|applied| store.append(applied, self)).collect();
        self.end(store, receipts.map_err(SendError::Store))
    }

    fn add<S: EventStore>(
        &mut self,
        store: &mut S,
        incoming: Incoming,
    ) -> Result<S::Receipt, SendError<S::Error>> {
        if let Some(id) = id_of(&incoming.event)
            && let Some(Earlier { event: first, is_stamped, receipt }) =
                store.find(id).map_err(SendError::Store)?
        {
            let mut event = incoming.event;
            if is_stamped && means_now(&event) {
                event["at"] = first["at"].clone();
            }
            if first != event {
                return Err(SendError::Refused(
                    Code::IdUsed.because(format!("another event had the id {}", event["id"])),
                ));
            }
            return Ok(receipt);
        }
        let applied = self.apply(incoming).map_err(SendError::Refused)?;
        store.append(applied, self).map_err(SendError::Store)
    }

    fn end<S: EventStore, T>(
        &mut self,
        store: &mut S,
        outcome: Result<T, SendError<S::Error>>,
    ) -> Result<T, SendError<S::Error>> {
        match &outcome {
            Ok(_) => {
                let is_due = self.takes_checkpoint();
                store.keep(is_due.then_some(self))
            }
            Err(SendError::Refused(_)) => store.discard(),
            Err(SendError::Store(_)) => Ok(()),
        }
        .map_err(SendError::Store)?;
        outcome
    }

    /// Whether a checkpoint is due. The caller must then keep one.
    pub fn takes_checkpoint(&mut self) -> bool {
        let spacing = CHECKPOINT_EVENTS.max(EVENTS_PER_TASK * self.engine.problem().tasks.len() as u64);
        let is_due = self.merged > self.checkpointed || self.events() >= self.checkpointed + spacing;
        if is_due {
            self.checkpointed = self.events();
        }
        is_due
    }

    /// The whole state as one line of JSON, from which a restart can go on.
    pub fn checkpoint(&self) -> String {
        self.engine.checkpoint()
    }

    /// Applies an event without storing it.
    pub fn apply(&mut self, incoming: Incoming) -> Result<Applied, Refusal> {
        let (event, is_stamped, mut read) = incoming.read()?;
        if read.report.needs_planning() && read.plan.is_none() {
            read.plan = Some(self.search(&read, Effort::default())?.0);
        }
        let (answer, decision) = self.engine.handle(&read)?;
        self.note_merge(event["event"] == "merge");
        Ok(Applied { number: self.events(), event, is_stamped, decision, answer })
    }

    /// Must follow each event.
    pub(super) fn note_merge(&mut self, is_merge: bool) {
        if is_merge {
            self.merged = self.events();
        }
    }

    /// Whether a plan has to be made for an event.
    pub fn needs_plan(event: &Value) -> bool {
        event["event"] == "merge" || (event["event"] == "replan" && event["plan"].is_null())
    }

    /// For what the board's pages show.
    pub fn engine(&self) -> &engine::Dispatcher {
        &self.engine
    }

    /// How many events have been applied.
    pub fn events(&self) -> u64 {
        self.engine.events()
    }

    /// Between times, ticks and dates.
    pub fn timescale(&self) -> &Timescale {
        &self.engine.problem().timescale
    }

    /// The time of the last event.
    pub fn now(&self) -> f64 {
        self.timescale().number(self.engine.now())
    }

    /// When a task may next become ready with no other event.
    pub fn next_change(&self) -> Option<f64> {
        self.engine.next().map(|next| self.timescale().number(next))
    }

    /// Whether any task is neither finished nor cancelled.
    pub fn has_work(&self) -> bool {
        self.engine.has_work()
    }

    /// Whether the day's clock can be set back to this time unasked, as no true report would be moved.
    pub fn may_rewind_to(&self, time: f64) -> bool {
        self.engine.may_rewind_to(self.timescale().ticks(time))
    }

    /// Whether the visits that the event of this number recorded stand.
    pub fn is_in_record(&self, number: u64) -> bool {
        self.engine.is_in_record(number - 1)
    }

    /// Everything that is known.
    pub fn snapshot(&self) -> Snapshot {
        self.engine.snapshot()
    }

    /// How a job stands, and whether any of its tasks has started.
    pub fn job(&self, id: &str) -> Option<(JobState, bool)> {
        self.engine.job(id)
    }

    /// Says so, if its events have put the day of this plan under the rules of version 0.1.0.
    pub fn warning(&self, plan: Option<&Plan>) -> Option<String> {
        first_release::day_warning(plan, &self.engine)
            .or_else(|| earlier_reading::day_warning(plan, self.engine.problem()))
    }

    /// The definitions and the jobs with every edit, even if no job is left.
    pub fn usual_problem(&self) -> Result<crate::Problem> {
        let spec = self.engine.usual_problem().map_err(Error::Usage)?;
        let model = elbowroom_model::Problem::build_perhaps_empty(spec)
            .map_err(|error| Error::Usage(error.message))?;
        Ok(crate::Problem::new(model, Vec::new()))
    }

    /// [`Self::rest`] for the crews, in which no outage that has no end is over while any date or other work remains.
    pub fn rest_for_crews(&self) -> Result<Plan> {
        Self::of(self.engine.with_outages_bounded().map_err(Error::Usage)?).rest()
    }

    /// The rest of the day as a checked plan.
    pub fn rest(&self) -> Result<Plan> {
        let rest = self.engine.rest_of_day();
        let engine::Rest { problem, plan } =
            rest.map_err(|cause| Error::Usage(format!("the rest of the day cannot be saved: {cause}")))?;
        let plan = with_changeover_arcs(&problem, plan);
        Plan::checked(Problem::new(problem, Vec::new()), plan, Provenance::default())
    }
}

impl Incoming {
    /// The event with its time, whether the clock gave that, and what it says.
    pub(super) fn read(self) -> Result<(Value, bool, Event), Refusal> {
        let Self { mut event, now, wall, plan } = self;
        let now = now.filter(|_| means_now(&event));
        let is_stamped = now.is_some();
        if let Some(now) = now {
            event["at"] = now;
        }
        let mut read = read_event(event.clone())?;
        read.wall = wall.and_then(|wall| Scalar::deserialize(wall).ok());
        read.plan = read.plan.or(plan.map(|plan| plan.0));
        Ok((event, is_stamped, read))
    }
}

pub(super) fn id_of(event: &Value) -> Option<&Value> {
    event.get("id").filter(|id| !id.is_null())
}

fn means_now(event: &Value) -> bool {
    event.is_object() && (event["at"].is_null() || event["at"] == "now")
}

/// Reads the text of an event, or of a batch.
///
/// # Errors
/// If the text is not JSON.
pub fn parse_event(event: &str) -> Result<Value, Refusal> {
    let example = r#"{"at": 0, "event": "tick"}"#;
    let refused = |error| {
        Code::InvalidEvent.because(format!("this is not JSON ({error}); an event looks like {example}"))
    };
    serde_json::from_str(event.trim_start_matches('\u{feff}')).map_err(refused)
}

pub(crate) fn start(plan: &Plan) -> engine::Start {
    engine::Start {
        problem: plan.problem().shared(),
        plan: plan.model().clone(),
        windows: plan.measured().windows.clone(),
        is_deadline_picked: plan.deadline_picked(),
    }
}

pub(super) fn read_event(written: Value) -> Result<Event, Refusal> {
    let mut event = Event::from_json(written)?;
    if let Some(file) = event.plan_file() {
        let start = read_plan(file)
            .and_then(|plan| plan.start())
            .map_err(|error| Code::InvalidProblem.because(format!("`plan`: {error}")))?;
        event.plan = Some(Arc::new(NewPlan::Given(start)));
    }
    Ok(event)
}

/// It has yet to be checked.
pub(super) fn read_plan(written: &Value) -> Result<Document> {
    if !written.is_object() {
        return Err(Error::Usage("give the whole plan, as `plan --json` prints it".to_owned()));
    }
    Document::from_bytes(earlier_reading::stated(written).to_string(), "json")
}
