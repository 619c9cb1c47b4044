//! Learning durations from event logs.

use std::path::Path;

use elbowroom_formats::FileError;
use elbowroom_study::learn::{Lesson, Lessons, teach};

use super::log_file::{LogReader, open_to_read};
use super::options::DispatchOptions;
use crate::{Error, Problem, RepairMode, Result};

/// How logs become past durations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LearnOptions {
    /// A task that has no past durations needs this many before they replace its estimate.
    pub min_count: usize,
}

impl Default for LearnOptions {
    fn default() -> Self {
        Self { min_count: 3 }
    }
}

/// Adds the working times in event logs to the past durations of a problem's tasks, by routine and task name.
/// Returns the new problem, and what was added to it.
///
/// # Errors
/// [`Error::Input`] if a file is no log.
pub fn learn(
    problem: &Problem,
    logs: &[impl AsRef<Path>],
    options: &LearnOptions,
) -> Result<(Problem, Vec<Lesson>)> {
    let mut lessons = Lessons::default();
    for path in logs.iter().map(AsRef::as_ref) {
        let wrong = |message: String| {
            Error::input(FileError {
                file: path.display().to_string(),
                place: None,
                message,
                ..FileError::default()
            })
        };
        let (file, off) =
            (open_to_read(path)?, DispatchOptions { repair: RepairMode::Off, ..DispatchOptions::default() });
        let replayed = LogReader::new(&file, path)?.replay_all(None, &off, &mut |event, day| {
            // The next plan may no longer have the tasks that are done.
            if event["event"] == "replan" || event["event"] == "merge" {
                lessons.observe(&day.engine);
            }
        })?;
        let engine = replayed.ok_or_else(|| wrong("the log is empty".to_owned()))?.day.engine;
        if engine.problem().timescale.has_dates() != problem.model().timescale.has_dates() {
            let cause =
                "only one of the log and the problem has dates, so their durations are in other units";
            return Err(wrong(cause.to_owned()));
        }
        lessons.observe(&engine);
    }
    let mut used = Vec::new();
    let taught = problem.edited(|spec| used = teach(spec, &lessons.list(), options.min_count))?;
    Ok((taught, used))
}
