//! What each kind of event says. The doc comments are the descriptions in the OpenAPI document.

use std::borrow::Cow;

use elbowroom_model::spec::{Count, List, Map, Scalar};
use elbowroom_model::{Spec, spec};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::document::{Keys, MovedKind, Section, Subject};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Report {
    /// Time has passed.
    Tick {
        /// Sets the clock back to `at`. What was reported for a later time is taken to have happened then.
        #[serde(default)]
        rewind: bool,
    },
    /// A task has begun.
    Started {
        task: Name,
        /// When, if that was before `at`.
        happened: Option<Scalar>,
        /// Who really took it.
        #[serde(default)]
        by: List,
        /// The units or people for each need.
        #[serde(default)]
        using: Map<List>,
    },
    /// A running task has a new end. Give one of `end`, `remaining` and `more`.
    Expect { task: Name, end: Option<Scalar>, remaining: Option<Scalar>, more: Option<Scalar> },
    /// A task is done, and frees what it used.
    Finished {
        task: Name,
        happened: Option<Scalar>,
        /// Who did it, if its start was never sent.
        #[serde(default)]
        by: List,
    },
    /// A waiting task, or those of a job, may not start before `until`.
    Hold { task: Option<Name>, job: Option<Name>, until: Scalar },
    /// A running task stops for now, and frees its people.
    Suspend { task: Name, until: Option<Scalar>, happened: Option<Scalar> },
    /// A suspended task goes on.
    Resume {
        task: Name,
        happened: Option<Scalar>,
        #[serde(default)]
        by: List,
    },
    /// A task under way, or a job, now has other units of equipment.
    Move {
        task: Option<Name>,
        job: Option<Name>,
        /// All its units, for each resource in which they change.
        using: Map<List>,
    },
    /// Units of a resource, or a person, are away.
    #[schemars(with = "Outage")]
    Outage(Outage),
    /// Ends the outages of a resource or a person, or brings back a cancelled task or job, or a date of one.
    Restore {
        resource: Option<Name>,
        person: Option<Name>,
        unit: Option<Name>,
        /// Only the outage with this `number`.
        outage: Option<u64>,
        task: Option<Name>,
        job: Option<Name>,
        /// Gives the task or job back this date, as it was before events moved it.
        date: Option<MovedKind>,
    },
    /// A waiting task, or those of a job, are not needed.
    Cancel { task: Option<Name>, job: Option<Name> },
    /// Asks that a task start just then.
    Pin { task: Name, start: Scalar },
    /// Withdraws a pin.
    Unpin { task: Name },
    /// A person, or all who have a calendar, are on duty for longer.
    Overtime {
        person: Option<Name>,
        calendar: Option<Name>,
        from: Option<Scalar>,
        until: Scalar,
        /// Takes back the overtime that events have given in this period, as far as it is still to come.
        #[serde(default)]
        withdraw: bool,
    },
    /// A person, calendar, resource or routine that nothing relies on is no longer there.
    Remove { person: Option<Name>, calendar: Option<Name>, resource: Option<Name>, routine: Option<Name> },
    /// Moves the named delivery, or the stock's next. If none is due, `amount` makes one.
    Delivery { stock: Option<Name>, delivery: Option<Name>, time: Scalar, amount: Option<Count> },
    /// A job that has not begun comes at another time.
    Arrival { job: Name, time: Scalar },
    /// A task or a job has a new deadline, and no due date.
    Deadline { task: Option<Name>, job: Option<Name>, time: Scalar },
    /// Takes back an event: the one named, or the last about a task, or the last.
    #[schemars(with = "Undo")]
    Undo(Undo),
    /// Goes on with another plan or another problem. With neither, the rest is planned anew.
    Replan {
        /// A whole plan file.
        #[schemars(with = "Option<Keys>")]
        plan: Option<Value>,
        /// A problem in the native format.
        #[schemars(with = "Option<Keys>")]
        problem: Option<Box<Spec>>,
        /// Seconds of search. Without it a fixed amount of work is done.
        time_limit: Option<f64>,
    },
    /// Adds a problem's jobs to those that are left, moves finished jobs to the record, and plans anew.
    Merge {
        /// A problem in the native format. It may use what the day has without defining it again.
        #[schemars(with = "Keys")]
        problem: Box<Spec>,
        /// Seconds of search. Without it a fixed amount of work is done.
        time_limit: Option<f64>,
    },
    #[serde(skip)]
    AddTask { id: String, before: List, task: Box<spec::Task> },
    #[serde(skip)]
    AddJob { id: String, job: Box<spec::Job> },
    #[serde(skip)]
    AddPerson { name: String, person: Box<spec::Person> },
    #[serde(skip)]
    AddUnits { resource: String, units: spec::UnitDetails },
    #[serde(skip)]
    Update { subject: Subject, keys: Keys },
    #[serde(skip)]
    Define { section: Section, name: String, keys: Keys },
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub struct Outage {
    pub resource: Option<Name>,
    pub person: Option<Name>,
    /// One unit, by its name or number.
    pub unit: Option<Name>,
    /// How many units. 1 unless given.
    pub units: Option<Count>,
    /// When it begins. Now unless given.
    pub from: Option<Scalar>,
    /// When it ends, if that is known.
    pub until: Option<Scalar>,
    pub running: Option<RunningWork>,
}

/// What becomes of work that has the units of an outage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum RunningWork {
    Finish,
    Move,
    Pause,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub struct Undo {
    pub task: Option<Name>,
    /// The event's `id`.
    #[schemars(with = "Option<Scalar>")]
    pub of: Option<Value>,
    /// Takes the clock back too.
    #[serde(default)]
    pub rewind: bool,
}

impl Report {
    /// For a report of work, which may come late: its `happened`.
    pub fn happened(&self) -> Option<&Option<Scalar>> {
        match self {
            Self::Started { happened, .. }
            | Self::Finished { happened, .. }
            | Self::Suspend { happened, .. }
            | Self::Resume { happened, .. } => Some(happened),
            _ => None,
        }
    }

    /// Whether it may take the clock back.
    pub fn rewinds(&self) -> bool {
        matches!(self, Self::Tick { rewind: true } | Self::Undo(Undo { rewind: true, .. }))
    }

    /// Whether a plan has to be made for it.
    pub fn needs_planning(&self) -> bool {
        matches!(self, Self::Replan { plan: None, .. } | Self::Merge { .. })
    }
}

/// Who really does a task, and where.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub by: List,
    pub using: Map<List>,
}

impl Names {
    pub fn is_empty(&self) -> bool {
        self.by.is_empty() && self.using.is_empty()
    }
}

/// An id, which a client may write as a whole number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(pub String);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match Value::deserialize(from)? {
            Value::String(name) => Ok(Self(name)),
            Value::Number(number) if !number.is_f64() => Ok(Self(number.to_string())),
            _ => Err(serde::de::Error::custom("an id or a name must be in quotes")),
        }
    }
}

impl JsonSchema for Name {
    fn schema_name() -> Cow<'static, str> {
        "Name".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["string", "integer"]})
    }
}

impl std::ops::Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}
