//! The plan, or the day under way, that a question is about.

use std::path::PathBuf;

use elbowroom::dispatch::LoggedDay;
use elbowroom::{Plan, Result};

use crate::context::{typed, warn};
use crate::input::read_document;

#[derive(clap::Args)]
pub struct DayOrPlan {
    /// A plan file, or the event log (.jsonl) of a day
    plan: PathBuf,
    /// Answer from the state that this event log has reached
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
}

impl DayOrPlan {
    /// The file that the answer comes from. A log has its own plan.
    pub fn path(&self) -> &PathBuf {
        self.log.as_ref().unwrap_or(&self.plan)
    }

    pub fn typed(&self) -> String {
        let log = self.log.as_ref().map(|log| format!(" --log {}", typed(log)));
        typed(&self.plan) + &log.unwrap_or_default()
    }

    pub fn day(&self) -> Result<Option<LoggedDay>> {
        let is_log =
            self.log.is_some() || self.plan.extension().is_some_and(|end| end.eq_ignore_ascii_case("jsonl"));
        is_log.then(|| LoggedDay::read(self.path())).transpose()
    }

    /// Of a day, the rest of it.
    pub fn plan(&self) -> Result<Plan> {
        match self.day()? {
            Some(day) => day.plan().inspect(|rest| warn(elbowroom::internal::relaxed(rest))),
            None => read_document(&self.plan)?.plan(),
        }
    }
}
