//! The events that dispatch reads, as they are written.

use elbowroom_model::spec;
use elbowroom_model::spec::{Count, List, Map, Scalar};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::state::Start;

/// The longest `id`, in bytes of JSON.
const LONGEST_ID: usize = 200;

pub const EVENT_KINDS: [&str; 19] = [
    "tick", "started", "expect", "finished", "hold", "suspend", "resume", "outage", "restore", "add",
    "cancel", "pin", "unpin", "overtime", "delivery", "arrival", "deadline", "undo", "replan",
];

#[derive(Clone, Debug)]
pub struct Event {
    /// The sender's own name for it.
    pub id: Option<Value>,
    pub at: Scalar,
    pub report: Report,
}

/// An id, which a client may write as a whole number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(pub String);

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

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Report {
    Tick {},
    Started {
        task: Name,
        happened: Option<Scalar>,
        #[serde(default)]
        by: List,
        #[serde(default)]
        using: Map<List>,
    },
    Expect {
        task: Name,
        end: Option<Scalar>,
        remaining: Option<Scalar>,
        more: Option<Scalar>,
    },
    Finished {
        task: Name,
        happened: Option<Scalar>,
    },
    Hold {
        task: Option<Name>,
        job: Option<Name>,
        until: Scalar,
    },
    Suspend {
        task: Name,
        until: Option<Scalar>,
        happened: Option<Scalar>,
    },
    Resume {
        task: Name,
        happened: Option<Scalar>,
        #[serde(default)]
        by: List,
    },
    Outage {
        resource: Option<Name>,
        person: Option<Name>,
        unit: Option<Name>,
        units: Option<Count>,
        until: Option<Scalar>,
    },
    Restore {
        resource: Option<Name>,
        person: Option<Name>,
        unit: Option<Name>,
    },
    Cancel {
        task: Option<Name>,
        job: Option<Name>,
    },
    Pin {
        task: Name,
        start: Scalar,
    },
    Unpin {
        task: Name,
    },
    Overtime {
        person: Option<Name>,
        calendar: Option<Name>,
        from: Option<Scalar>,
        until: Scalar,
    },
    Delivery {
        stock: Option<Name>,
        delivery: Option<Name>,
        time: Scalar,
        amount: Option<Count>,
    },
    Arrival {
        job: Name,
        time: Scalar,
    },
    Deadline {
        task: Option<Name>,
        job: Option<Name>,
        time: Scalar,
    },
    Undo {
        task: Option<Name>,
        of: Option<Value>,
    },
    Replan {
        plan: Value,
        #[serde(skip)]
        start: Option<Box<Start>>,
    },
    #[serde(skip)]
    AddTask {
        id: String,
        before: List,
        task: Box<spec::Task>,
    },
    #[serde(skip)]
    AddJob {
        id: String,
        job: Box<spec::Job>,
    },
}

impl Event {
    /// The plan file that a `replan` carries. Dispatch reads no files, so give it the plan with [`Self::set_plan`].
    pub fn plan_file(&self) -> Option<&Value> {
        if let Report::Replan { plan, .. } = &self.report { Some(plan) } else { None }
    }

    pub fn set_plan(&mut self, plan: Start) {
        if let Report::Replan { start, .. } = &mut self.report {
            *start = Some(Box::new(plan));
        }
    }

    /// # Errors
    /// Says what is wrong with the event's shape.
    pub fn from_json(value: Value) -> Result<Self, String> {
        let Value::Object(mut fields) = value else {
            return Err(r#"an event is a JSON object such as {"at": 0, "event": "tick"}"#.into());
        };
        let id = fields.shift_remove("id").filter(|id| !id.is_null());
        let is_valid = |id: &Value| (id.is_string() || id.is_number()) && id.to_string().len() <= LONGEST_ID;
        if !id.as_ref().is_none_or(is_valid) {
            return Err(format!("`id` must be a number, or a text of at most {LONGEST_ID} bytes"));
        }
        fields.shift_remove("note");
        let lists =
            fields.iter_mut().filter(|(key, _)| ["using", "by", "after", "before"].contains(&key.as_str()));
        lists.for_each(|(_, names)| quote_numbers(names));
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
            _ => Report::deserialize(Value::from_iter([(kind.clone(), Value::Object(fields))])),
        };
        Ok(Self { id, at, report: report.map_err(|error| format!("`{kind}`: {error}"))? })
    }
}

/// Units, and the tasks of benchmark files, are named by whole numbers.
fn quote_numbers(names: &mut Value) {
    match names {
        Value::Number(number) if !number.is_f64() => *names = number.to_string().into(),
        Value::Array(names) => names.iter_mut().for_each(quote_numbers),
        Value::Object(lists) => lists.values_mut().for_each(quote_numbers),
        _ => {}
    }
}

/// A task or a job, with the fields that it would have in a problem file.
fn addition(mut fields: serde_json::Map<String, Value>) -> Result<Report, serde_json::Error> {
    if let Some(id) = fields.shift_remove("task") {
        let before = fields.shift_remove("before").map(List::deserialize).transpose()?.unwrap_or_default();
        let id = Name::deserialize(id)?.0;
        return Ok(Report::AddTask { id, before, task: Deserialize::deserialize(Value::Object(fields))? });
    }
    let id =
        fields.shift_remove("job").ok_or_else(|| serde::de::Error::custom("name the new `task` or `job`"))?;
    Ok(Report::AddJob { id: Name::deserialize(id)?.0, job: Deserialize::deserialize(Value::Object(fields))? })
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match Value::deserialize(from)? {
            Value::String(name) => Ok(Self(name)),
            Value::Number(number) if !number.is_f64() => Ok(Self(number.to_string())),
            _ => Err(serde::de::Error::custom("an id or a name must be in quotes")),
        }
    }
}

impl std::ops::Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}
