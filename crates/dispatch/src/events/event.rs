//! Reads an event from JSON.

use std::sync::Arc;

use elbowroom_model::Problem;
use elbowroom_model::spec::{self, List, Scalar};
use serde::Deserialize;
use serde::de::Error;
use serde_json::Value;

use super::report::{Name, Report};
use crate::document::{Keys, Section, Subject};
use crate::refusal::{Code, Refusal};
use crate::state::{NamedPlan, Start};

/// The longest `id`, in bytes of JSON.
const LONGEST_ID: usize = 200;

pub const EVENT_KINDS: [&str; 24] = [
    "tick", "started", "expect", "finished", "hold", "suspend", "resume", "outage", "restore", "add",
    "cancel", "pin", "unpin", "overtime", "delivery", "arrival", "deadline", "undo", "replan", "update",
    "merge", "move", "define", "remove",
];

/// The keys whose values are names. Units, and the tasks of benchmark files, are named by whole numbers.
const NAMING_KEYS: [&str; 12] = [
    "requires",
    "excludes",
    "or_else",
    "blocks",
    "using",
    "by",
    "after",
    "before",
    "skills",
    "skip",
    "same_person_as",
    "different_person_from",
];

#[derive(Clone, Debug)]
pub struct Event {
    /// The sender's own name for it.
    pub id: Option<Value>,
    pub at: Scalar,
    pub report: Report,
    /// What the wall clock showed as it came, if the day goes by that.
    pub wall: Option<Scalar>,
    /// For `replan` and `merge`. Dispatch neither reads files nor searches, so its caller supplies this.
    pub plan: Option<Arc<NewPlan>>,
    /// As it was sent, unless it carries a plan or a problem.
    pub(crate) written: Option<Arc<Value>>,
}

/// The plan that is to take over.
#[derive(Debug)]
pub enum NewPlan {
    /// The event's own `plan`, with its problem.
    Given(Start),
    /// One that was made for the event when the day had had so many events. It comes with the variant that it is for, if
    /// there was a choice.
    Made { plan: NamedPlan, events: u64, variant: Option<Arc<Problem>> },
}

impl Event {
    pub fn new(at: Scalar, report: Report) -> Self {
        Self { id: None, at, report, wall: None, plan: None, written: None }
    }

    /// The plan file that a `replan` carries.
    pub fn plan_file(&self) -> Option<&Value> {
        if let Report::Replan { plan, .. } = &self.report { plan.as_ref() } else { None }
    }

    /// # Errors
    /// Says what is wrong with the event's shape.
    pub fn from_json(value: Value) -> Result<Self, Refusal> {
        let is_large = ["plan", "problem"].iter().any(|key| value.get(key).is_some());
        let written = (!is_large).then(|| Arc::new(value.clone()));
        read(value).map(|event| Self { written, ..event }).map_err(|text| Code::InvalidEvent.because(text))
    }
}

fn read(value: Value) -> Result<Event, String> {
    if value.is_array() {
        return Err(
            "an event is a JSON object; a list is a batch, which the board takes at /api/batch".into()
        );
    }
    let Value::Object(mut fields) = value else {
        return Err(r#"an event is a JSON object such as {"at": 0, "event": "tick"}"#.into());
    };
    let id = fields.shift_remove("id").filter(|id| !id.is_null());
    let is_valid = |id: &Value| (id.is_string() || id.is_number()) && id.to_string().len() <= LONGEST_ID;
    if !id.as_ref().is_none_or(is_valid) {
        return Err(format!("`id` must be a number, or a text of at most {LONGEST_ID} bytes"));
    }
    fields.shift_remove("note");
    if fields.shift_remove("reporter").is_some_and(|name| !name.is_string() && !name.is_null()) {
        return Err("`reporter` must be a name in quotes".into());
    }
    quote_names(&mut fields, false);
    let kind = match fields.shift_remove("event") {
        Some(Value::String(kind)) if EVENT_KINDS.contains(&&*kind) => kind,
        Some(Value::String(kind)) => {
            let hint = spec::closest(&kind, EVENT_KINDS).map(|meant| format!("did you mean `{meant}`?"));
            let hint = hint.unwrap_or_else(|| format!("there are {}", EVENT_KINDS.join(", ")));
            return Err(format!("no event `{kind}`; {hint}"));
        }
        _ => return Err(format!("`event` must say what happened: {}", EVENT_KINDS.join(", "))),
    };
    let at = fields.shift_remove("at").ok_or("`at` must say what time it is")?;
    let at = Scalar::deserialize(at).map_err(|error| format!("`at`: {error}"))?;
    let report = match &*kind {
        "add" => addition(fields),
        "update" => update(fields),
        "define" => definition(fields),
        _ => Report::deserialize(Value::from_iter([(kind.clone(), Value::Object(fields))])),
    };
    Ok(Event { id, ..Event::new(at, report.map_err(|error| format!("`{kind}`: {error}"))?) })
}

/// Makes texts of the whole numbers that are names. With `are_names`, all are.
fn quote_names(fields: &mut Keys, are_names: bool) {
    for (key, value) in
        fields.iter_mut().filter(|(key, _)| are_names || !["meta", "plan"].contains(&key.as_str()))
    {
        // A job or a task may itself be called `after`.
        let is_list = NAMING_KEYS.contains(&key.as_str()) && (key == "using" || !value.is_object());
        quote_within(value, are_names || is_list);
    }
}

fn quote_within(value: &mut Value, is_name: bool) {
    match value {
        Value::Number(number) if is_name && !number.is_f64() => *value = number.to_string().into(),
        Value::Array(items) => items.iter_mut().for_each(|item| quote_within(item, is_name)),
        Value::Object(fields) => quote_names(fields, is_name),
        _ => {}
    }
}

/// Takes out the field that says what an `add` or an `update` is about.
fn subject(fields: &mut Keys) -> Result<Subject, serde_json::Error> {
    let [task, job, person] =
        ["task", "job", "person"].map(|key| fields.shift_remove(key).map(Name::deserialize));
    match (task.transpose()?, job.transpose()?, person.transpose()?) {
        (Some(id), None, None) => Ok(Subject::Task(id.0)),
        (None, Some(id), None) => Ok(Subject::Job(id.0)),
        (None, None, Some(name)) => Ok(Subject::Person(name.0)),
        _ => Err(Error::custom("name one `task`, `job` or `person`")),
    }
}

/// A task, a job, a person or units of a resource, with the keys that they would have in a problem file.
fn addition(mut fields: Keys) -> Result<Report, serde_json::Error> {
    fields.retain(|_, value| !value.is_null());
    if let Some(resource) = fields.shift_remove("resource") {
        let units = Deserialize::deserialize(Value::Object(fields))?;
        return Ok(Report::AddUnits { resource: Name::deserialize(resource)?.0, units });
    }
    let subject = subject(&mut fields)?;
    Ok(match subject {
        Subject::Task(id) => {
            let before =
                fields.shift_remove("before").map(List::deserialize).transpose()?.unwrap_or_default();
            Report::AddTask { id, before, task: Deserialize::deserialize(Value::Object(fields))? }
        }
        Subject::Job(id) => Report::AddJob { id, job: Deserialize::deserialize(Value::Object(fields))? },
        Subject::Person(name) => {
            Report::AddPerson { name, person: Deserialize::deserialize(Value::Object(fields))? }
        }
    })
}

fn update(mut keys: Keys) -> Result<Report, serde_json::Error> {
    let subject = subject(&mut keys)?;
    if keys.is_empty() {
        return Err(Error::custom("give the keys that change, with their new values"));
    }
    // Reading them as a new one would be read finds unknown keys and wrong values. Only a list cannot be `null`.
    let mut stated = keys.clone();
    let lists: &[&str] = if let Subject::Person(_) = subject { &["skills", "leave"] } else { &["skip"] };
    stated.retain(|key, value| !(value.is_null() && lists.contains(&key.as_str())));
    let stated = Value::Object(stated);
    match subject {
        Subject::Task(_) => spec::Task::deserialize(stated).map(drop)?,
        Subject::Job(_) => spec::Job::deserialize(stated).map(drop)?,
        Subject::Person(_) => spec::Person::deserialize(stated).map(drop)?,
    }
    Ok(Report::Update { subject, keys })
}

/// A resource has a `calendar` among its keys, so that names the subject only where nothing else does.
fn definition(mut keys: Keys) -> Result<Report, serde_json::Error> {
    for section in [Section::Routine, Section::Resource, Section::Calendar] {
        if let Some(name) = keys.shift_remove(section.key()) {
            return Ok(Report::Define { section, name: Name::deserialize(name)?.0, keys });
        }
    }
    Err(Error::custom("name one `calendar`, `resource` or `routine`"))
}
