//! The one error of the API.

use std::fmt;
use std::path::Path;

use elbowroom_formats::{FileError, Place};
use elbowroom_metrics::Unmeasurable;
use elbowroom_model::{NoPlan, Problem};
use elbowroom_solve::posting::Refusal;
use elbowroom_solve::{Effort, Shortage, advise};
use serde::Serialize;

use crate::ColumnReading;
use crate::records::{Remedy, Shortfall};
use crate::verdict::Fault;

/// The faults that an error spells out. `check` gives the rest.
const MOST_FAULTS_SHOWN: usize = 5;

/// The result of any call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

named! {
    /// What is known of an answer.
    Status "status" {
        /// It meets every constraint.
        #[default]
        Feasible = "feasible",
        /// It is proved that none is better.
        Optimal = "optimal",
        /// It is proved that there is none.
        Infeasible = "infeasible",
        /// None was found.
        Unknown = "unknown",
    }
}

/// Why a call gave no answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A file or text cannot be read, or says something impossible such as an unknown name.
    Input(Box<InputError>),
    /// The options are out of range, or do not suit the problem.
    Usage(String),
    /// A file cannot be written.
    Output(String),
    /// An event cannot be used, and has changed nothing.
    Refused(String),
    /// There is no plan or schedule.
    #[non_exhaustive]
    NoPlan {
        /// [`Status::Infeasible`] if that is proved, or [`Status::Unknown`] if the search gave up.
        status: Status,
        /// Why not.
        reason: Box<Reason>,
    },
    /// A plan or schedule from a file fails the check.
    Unsafe(Vec<Fault>),
    /// One of the changes of a what-if cannot be used.
    #[non_exhaustive]
    Change {
        /// Its position among them, from 0.
        index: usize,
        /// The kind of cause, for a program.
        code: elbowroom_dispatch::Code,
        /// The cause, and the likely fix.
        text: String,
    },
}

/// What is wrong with the input, and where.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InputError {
    /// The file, if the input came from one.
    pub file: Option<String>,
    /// The line, or the row of a sheet, from 1.
    pub line: Option<usize>,
    /// The cause, and the likely fix.
    pub message: String,
    /// How each column of a spreadsheet was read, with a guess for those that were not.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<ColumnReading>,
    #[serde(skip)]
    shown: String,
}

/// Why there is no plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// For a person.
    pub text: String,
    /// The ids of the tasks concerned.
    pub tasks: Vec<String>,
    /// The names of the resources concerned.
    pub resources: Vec<String>,
    /// By how much they fall short, where a sum shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<Shortfall>,
    /// The smallest changes found. A schedule exists with any one of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remedies: Vec<Remedy>,
}

impl Error {
    /// The exit status of the command line: 1 for no plan or a fault, and 2 for bad input or usage.
    pub fn exit_status(&self) -> u8 {
        if matches!(self, Self::NoPlan { .. } | Self::Unsafe(_)) { 1 } else { 2 }
    }

    pub(crate) fn input(error: FileError) -> Self {
        let line = error.place.as_ref().map(|(Place::Line(row) | Place::Cell { row, .. })| *row);
        let (shown, file) = (error.to_string(), Some(error.file).filter(|file| !file.is_empty()));
        let columns = ColumnReading::all(error.columns.as_deref());
        Self::Input(Box::new(InputError { file, line, message: error.message, columns, shown }))
    }

    /// [`Self::Unsafe`], unless the checker found nothing.
    pub(crate) fn unless_safe(faults: Vec<elbowroom_model::check::Fault>) -> Result<()> {
        let faults: Vec<_> = faults.into_iter().map(Fault::of).collect();
        if faults.is_empty() { Ok(()) } else { Err(Self::Unsafe(faults)) }
    }

    pub(crate) fn cannot_write(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Output(format!("cannot write {}: {cause}", path.display()))
    }

    pub(crate) fn no_plan(failure: NoPlan) -> Self {
        let elbowroom_model::Reason { text, tasks, resources, .. } = failure.reason;
        let status = if failure.proved { Status::Infeasible } else { Status::Unknown };
        Self::NoPlan { status, reason: Box::new(Reason { text, tasks, resources, ..Reason::default() }) }
    }

    /// Adds what would help, if there is no plan.
    pub(crate) fn advised(mut self, problem: &Problem, effort: &Effort) -> Self {
        if let Self::NoPlan { reason, .. } = &mut self {
            let (tasks, resources) = (reason.tasks.clone(), reason.resources.clone());
            let advice =
                advise(problem, &elbowroom_model::Reason { text: String::new(), tasks, resources }, effort);
            let is_meant = |shortage: &Shortage| shortage.reason(problem).text == reason.text;
            reason.shortfall =
                advice.shortage.filter(is_meant).map(|shortage| Shortfall::of(problem, &shortage));
            reason.remedies = advice.remedies.iter().map(|remedy| Remedy::of(problem, remedy)).collect();
        }
        self
    }

    pub(crate) fn refused(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Unsupported(message) => Self::Usage(message),
            Refusal::NoPlan(failure) => Self::no_plan(failure),
        }
    }

    pub(crate) fn unmeasurable(cause: Unmeasurable) -> Self {
        match cause {
            Unmeasurable::Inconsistent(reason) => Self::no_plan(NoPlan::infeasible(reason)),
            Unmeasurable::Windows(message) => Self::Usage(message),
        }
    }

    /// A method's answer that fails the check is withheld, and proves nothing about the problem.
    pub(crate) fn withheld(self) -> Self {
        let Self::Unsafe(faults) = self else { return self };
        let Some(Fault { text, tasks, resources, .. }) = faults.into_iter().next() else {
            return Self::Unsafe(Vec::new());
        };
        let text = format!("the method's answer failed the check, and is withheld: {text}");
        Self::no_plan(NoPlan { proved: false, reason: elbowroom_model::Reason { text, tasks, resources } })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(error) => out.write_str(&error.shown),
            Self::Usage(message) | Self::Output(message) | Self::Refused(message) => out.write_str(message),
            Self::NoPlan { status: Status::Infeasible, reason } => write!(out, "infeasible: {}", reason.text),
            Self::NoPlan { reason, .. } => write!(out, "no plan found: {}", reason.text),
            Self::Change { index, text, .. } => write!(out, "change {}: {text}", index + 1),
            Self::Unsafe(faults) => {
                out.write_str("the plan is not safe")?;
                faults.iter().take(MOST_FAULTS_SHOWN).try_for_each(|fault| write!(out, "\n  {}", fault.text))
            }
        }
    }
}

impl std::error::Error for Error {}
