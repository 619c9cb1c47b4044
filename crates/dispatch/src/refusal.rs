//! Why an event was not applied.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

/// An event that cannot be used. It has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Refusal {
    /// The cause and the likely fix, for a person.
    #[serde(rename = "error")]
    pub text: String,
    /// The kind of cause, for a program.
    pub code: Code,
    /// In a batch, the position of the event that was refused, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
}

/// A kind of refusal. Its name never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    /// It is not JSON, or lacks a field, or has one that cannot be read.
    InvalidEvent,
    /// It names a task, job, resource or person that the day does not have.
    UnknownName,
    /// It names a job that is in the record, or one of its tasks.
    InRecord,
    /// Its subject is in no state for it, as when a task finishes twice.
    WrongStatus,
    /// The work cannot have started yet.
    NotReady,
    /// Its time has passed.
    TimeInPast,
    /// Its time is ahead of the wall clock.
    TimeAhead,
    /// It would leave the problem unsound, as with a loop of links.
    InvalidProblem,
    /// What it asks for cannot be done safely, or ever.
    Impossible,
    /// No plan was found.
    NoPlan,
    /// There is no such event to undo, or later ones rely on it.
    CannotUndo,
    /// Another event had its id.
    IdUsed,
}

impl Code {
    /// The name that an error gives as its `code`.
    pub fn name(self) -> &'static str {
        match self {
            Self::InvalidEvent => "invalid_event",
            Self::UnknownName => "unknown_name",
            Self::InRecord => "in_record",
            Self::WrongStatus => "wrong_status",
            Self::NotReady => "not_ready",
            Self::TimeInPast => "time_in_past",
            Self::TimeAhead => "time_ahead",
            Self::InvalidProblem => "invalid_problem",
            Self::Impossible => "impossible",
            Self::NoPlan => "no_plan",
            Self::CannotUndo => "cannot_undo",
            Self::IdUsed => "id_used",
        }
    }

    #[doc(hidden)]
    pub fn because(self, text: impl Into<String>) -> Refusal {
        Refusal { text: text.into(), code: self, index: None }
    }
}

/// The state and the forecast say only in words why there is no safe order.
impl From<String> for Refusal {
    fn from(text: String) -> Self {
        Code::Impossible.because(text)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl std::error::Error for Refusal {}
