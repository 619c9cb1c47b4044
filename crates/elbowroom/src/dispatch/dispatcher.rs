//! A running day with its log.

use std::fmt;
use std::path::Path;

use elbowroom_dispatch::{Answer, Refusal, Snapshot, Visit};
use elbowroom_study::explain::Explanation;
use serde_json::Value;

use super::day::{Day, SendError, parse_event};
use super::log::Log;
use super::options::DispatchOptions;
use super::record::RecordQuery;
use crate::{Error, Plan, Result};

/// A plan as its day unfolds. The same events always get the same answers.
pub struct Dispatcher {
    day: Day,
    log: Log,
    warnings: Vec<String>,
}

impl Dispatcher {
    /// # Errors
    /// [`Error::Usage`] for options out of range.
    pub fn new(plan: &Plan, options: &DispatchOptions) -> Result<Self> {
        Ok(Self { day: Day::new(plan, options)?, log: Log::default(), warnings: Vec::new() })
    }

    /// Keeps each event in a file before it is answered. If the file has events already, the day goes on from there.
    ///
    /// # Errors
    /// [`Error::Usage`] if the file belongs to another plan or is in use, and [`Error::Input`] if it is no log.
    pub fn with_log(plan: &Plan, options: &DispatchOptions, path: impl AsRef<Path>) -> Result<Self> {
        let (log, day) = Log::open(path.as_ref(), plan, options)?;
        Ok(Self { warnings: day.warning(Some(plan)).into_iter().collect(), day, log })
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
        self.send_value(parse_event(event).map_err(|refusal| Error::Refused(refusal.text))?)
    }

    /// [`Self::send`] for an event that has been parsed already.
    ///
    /// # Errors
    /// As [`Self::send`].
    pub fn send_value(&mut self, event: Value) -> Result<Answer> {
        self.try_send(event)?.map_err(|refusal| Error::Refused(refusal.text))
    }

    /// [`Self::send_value`], but a refusal is a value, with its code.
    ///
    /// # Errors
    /// [`Error::Output`] if the log cannot be written.
    pub fn try_send(&mut self, event: Value) -> Result<Result<Answer, Refusal>> {
        let receipt = self.day.send(&mut self.log, event.into());
        Ok(outcome(receipt)?.map(|answer| answer.unwrap_or_else(|| self.state().standing)))
    }

    /// Applies all of these events in order, or none. A refusal has the `index` of the event at fault.
    ///
    /// # Errors
    /// [`Error::Output`] if the log cannot be written.
    pub fn try_send_batch(&mut self, events: Vec<Value>) -> Result<Result<Vec<Answer>, Refusal>> {
        let receipts = self.day.send_batch(&mut self.log, events, |event, _| event.into());
        let standing = std::cell::LazyCell::new(|| self.state().standing);
        let answer = |receipt: Option<Answer>| receipt.unwrap_or_else(|| standing.clone());
        Ok(outcome(receipts)?.map(|receipts| receipts.into_iter().map(answer).collect()))
    }

    /// The jobs that merges have moved to the record, oldest first.
    ///
    /// # Errors
    /// [`Error::Usage`] for a time that cannot be read, or [`Error::Input`] if the log cannot be.
    pub fn record(&self, query: &RecordQuery) -> Result<Vec<Visit>> {
        query.select(|visit| self.log.record(&self.day, visit))
    }

    /// Says why a job is at risk from the present state on, or why it was late. `job` is its id or its name, or the id
    /// of a visit in the record.
    ///
    /// # Errors
    /// [`Error::Usage`] if there is no such job.
    pub fn explain(&self, job: &str) -> Result<Explanation> {
        self.day.explain_any(job, |query| self.record(query))
    }

    /// Everything that is known of the day.
    pub fn state(&self) -> Snapshot {
        self.day.snapshot()
    }

    /// The rest of the day as a plan, checked like any other. Its problem states all that has happened.
    ///
    /// # Errors
    /// [`Error::Usage`] if the rest of the day cannot be stated as a problem.
    pub fn plan(&self) -> Result<Plan> {
        self.day.rest()
    }
}

fn outcome<T>(sent: Result<T, SendError<Error>>) -> Result<Result<T, Refusal>> {
    match sent {
        Ok(receipt) => Ok(Ok(receipt)),
        Err(SendError::Refused(refusal)) => Ok(Err(refusal)),
        Err(SendError::Store(error)) => Err(error),
    }
}

impl fmt::Debug for Dispatcher {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Dispatcher").field("events", &self.day.events()).finish_non_exhaustive()
    }
}
