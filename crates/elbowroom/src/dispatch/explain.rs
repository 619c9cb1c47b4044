//! Why a job of a running or finished day is late or at risk.

use std::path::Path;

use elbowroom_dispatch::{Outlook, Visit};
use elbowroom_study::advice::{Step, for_open_job};
use elbowroom_study::explain::{Explanation, of_open_job, of_visit};

use super::day::Day;
use super::log_file::{LogReader, open_to_read};
use super::options::DispatchOptions;
use super::record::RecordQuery;
use crate::commands::explain::find_job;
use crate::{Plan, Result};

impl Day {
    /// Explains a job that is in the state, by its id or its name.
    ///
    /// # Errors
    /// [`Error::Usage`](crate::Error::Usage) if there is none.
    pub fn explain(&self, job: &str) -> Result<Explanation> {
        let problem = self.engine.problem();
        Ok(match self.engine.outlook(find_job(problem, job)?) {
            Outlook::Open(state) => of_open_job(problem, &state),
            Outlook::Finished(visit) => self.explain_visit(&visit),
        })
    }

    /// Up to `count` steps that the causes of a job's risk suggest. None has been tried.
    ///
    /// # Errors
    /// As [`Self::explain`].
    pub fn steps_for(&self, job: &str, count: usize) -> Result<Vec<Step>> {
        let problem = self.engine.problem();
        Ok(match self.engine.outlook(find_job(problem, job)?) {
            Outlook::Open(state) => for_open_job(problem, state, self.engine.now(), count),
            Outlook::Finished(_) => Vec::new(),
        })
    }

    /// Explains a job that has gone to the record.
    pub fn explain_visit(&self, visit: &Visit) -> Explanation {
        of_visit(self.engine.problem(), visit)
    }

    /// Looks in the state, and then in the `record`.
    pub(super) fn explain_any(
        &self,
        job: &str,
        record: impl FnOnce(&RecordQuery) -> Result<Vec<Visit>>,
    ) -> Result<Explanation> {
        self.explain(job).or_else(|unknown| {
            let visits = record(&RecordQuery { job: Some(job.to_owned()), ..RecordQuery::default() })?;
            visits.iter().find(|visit| visit.job == job).map(|visit| self.explain_visit(visit)).ok_or(unknown)
        })
    }
}

/// The day that an event log holds, as of its last event. The log is only read, so a dispatcher may have it open.
pub struct LoggedDay {
    day: Day,
    path: std::path::PathBuf,
}

impl LoggedDay {
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the file is no log.
    pub fn read(log: impl AsRef<Path>) -> Result<Self> {
        let (path, file) = (log.as_ref().to_owned(), open_to_read(log.as_ref())?);
        let mut reader = LogReader::new(&file, &path)?;
        let replay = reader.resume(None, &DispatchOptions::default(), &mut |_, _| {})?;
        Ok(Self { day: replay.ok_or_else(|| reader.empty_error())?.day, path })
    }

    /// As [`Dispatcher::explain`](super::Dispatcher::explain).
    ///
    /// # Errors
    /// [`Error::Usage`](crate::Error::Usage) if neither the state nor the record has such a job.
    pub fn explain(&self, job: &str) -> Result<Explanation> {
        self.day.explain_any(job, |query| {
            let file = open_to_read(&self.path)?;
            query.select(|visit| LogReader::new(&file, &self.path)?.record(&self.day, visit))
        })
    }

    /// As [`Dispatcher::plan`](super::Dispatcher::plan).
    ///
    /// # Errors
    /// [`Error::Usage`](crate::Error::Usage) if the rest of the day cannot be stated as a problem.
    pub fn plan(&self) -> Result<Plan> {
        self.day.rest()
    }
}

impl std::fmt::Debug for LoggedDay {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("LoggedDay").field("path", &self.path).finish_non_exhaustive()
    }
}
