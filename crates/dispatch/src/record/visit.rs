//! A job in the record. Stored in logs and databases: fields may be added, with defaults, but never changed.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::answer::fields::{Assignment, plain};

/// A job that has finished.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Visit {
    /// Its id, such as `8601/2`.
    pub job: String,
    /// Its longer name, if it has one.
    pub name: Option<String>,
    /// The user's own data.
    pub meta: Option<Value>,
    /// `on_time`, `late` or `cancelled`.
    pub status: String,
    /// When it could begin.
    pub release: Option<Moment>,
    /// The last end that it had promised.
    pub deadline: Option<Moment>,
    /// Whether that deadline was picked, because the job had no date of its own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub deadline_picked: bool,
    /// If it was late: the date or lag that it missed by most, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missed: Option<String>,
    /// Its start, as first planned.
    pub planned_start: Option<Moment>,
    /// Its finish, as first planned.
    pub planned_finish: Option<Moment>,
    /// When it really began.
    pub start: Option<Moment>,
    /// When it really ended.
    pub finish: Option<Moment>,
    /// By how much it missed a deadline, a due date or a lag; 0 if it did not.
    #[serde(serialize_with = "plain")]
    pub late_by: f64,
    /// What it held.
    pub holds: Vec<Assignment>,
    /// Its tasks, in the problem's order.
    pub tasks: Vec<VisitTask>,
    /// The time that was lost along the chain of tasks that set its finish, in order.
    pub waits: Vec<Wait>,
}

/// A task of a job that has finished.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct VisitTask {
    /// Its full id.
    pub id: String,
    /// Its longer name, if it has one.
    pub name: Option<String>,
    /// The user's own data.
    pub meta: Option<Value>,
    /// `finished` or `cancelled`.
    pub status: String,
    /// Its start, as first planned.
    pub planned_start: Option<Moment>,
    /// Its end, as first planned.
    pub planned_end: Option<Moment>,
    /// When it really began.
    pub start: Option<Moment>,
    /// When it really ended.
    pub end: Option<Moment>,
    /// Its stated duration.
    #[serde(serialize_with = "plain")]
    pub duration: f64,
    /// The working time that it took.
    #[serde(serialize_with = "plain")]
    pub worked: f64,
    /// The equipment that it had last.
    pub units: Vec<Assignment>,
    /// Who worked on it, and when.
    pub stints: Vec<Stint>,
    /// The rules that its reports broke, and what was assumed.
    pub notes: Vec<String>,
}

/// A time, in both of the ways that an answer gives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Moment {
    /// In the problem's own unit.
    #[serde(serialize_with = "plain")]
    pub at: f64,
    /// In ISO 8601, where the problem has dates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
}

/// A period in which the same people worked on a task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Stint {
    /// Their names. A unit without a name is its resource and its number.
    pub people: Vec<String>,
    /// When it began.
    pub start: Moment,
    /// When it ended.
    pub end: Moment,
}

/// A period in which a task could have gone on, as far as its links go, or took longer than stated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Wait {
    /// The task.
    pub task: String,
    /// `arrival`, `link`, `equipment`, `people`, `shift`, `outage`, `hold`, `pause`, `overrun` or `other`.
    pub cause: String,
    /// The unit or person that it waited for.
    pub resource: Option<String>,
    /// The task or job that it waited behind.
    pub behind: Option<String>,
    /// When it began.
    pub start: Moment,
    /// When it ended.
    pub end: Moment,
    /// How long it was.
    #[serde(serialize_with = "plain")]
    pub length: f64,
}
