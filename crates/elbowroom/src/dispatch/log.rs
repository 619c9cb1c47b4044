//! The event log: a line with the plan, then a line for each event with what was decided.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use elbowroom_dispatch::Decision;
use elbowroom_formats::{FileError, Place};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{DispatchOptions, engine, is_same_plan, read_plan};
use crate::{Error, Plan, Result};

pub(crate) const FORMAT: &str = "elbowroom-log/1";

#[derive(Serialize, Deserialize)]
struct Line {
    event: Value,
    #[serde(default, skip_serializing_if = "Decision::is_empty")]
    decision: Decision,
}

pub(super) struct Log {
    file: File,
    path: PathBuf,
    /// Why the last event was not kept. The state is then ahead of the log.
    failure: Option<Error>,
}

/// A log as far as it has been read.
pub(super) struct Replayed {
    pub engine: engine::Dispatcher,
    /// The first plan, and the last that `replan` brought.
    plans: [Value; 2],
    /// The bytes of its whole lines.
    length: u64,
}

fn cannot_write(path: &Path, error: impl ToString) -> Error {
    Error::Output(format!("cannot write {}: {}", path.display(), error.to_string()))
}

impl Log {
    /// Begins a log, or replays one. `seen` is told of each event in it.
    pub fn open(
        path: &Path,
        plan: &Plan,
        options: &DispatchOptions,
        mut seen: impl FnMut(&Value),
    ) -> Result<(Self, engine::Dispatcher)> {
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .map_err(|error| cannot_write(path, error))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(Error::Usage(format!("another dispatcher has {} open", path.display())));
            }
            // A file system without locks still has logs.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let written = serde_json::to_value(plan).map_err(|error| cannot_write(path, error))?;
        let replayed = replay(&file, path, options, |event, _| seen(event))?;
        if replayed
            .as_ref()
            .is_some_and(|replayed| !replayed.plans.iter().any(|known| is_same_plan(known, &written)))
        {
            let path = path.display();
            return Err(Error::Usage(format!(
                "{path} is the log of another plan; go on with that plan and send `replan`, or name a new log"
            )));
        }
        // A line that a crash cut short was never answered.
        file.set_len(replayed.as_ref().map_or(0, |replayed| replayed.length))
            .map_err(|error| cannot_write(path, error))?;
        let mut log = Self { file, path: path.to_owned(), failure: None };
        let Some(replayed) = replayed else {
            let fresh = engine(plan, options)?;
            log.write(&serde_json::json!({"format": FORMAT, "plan": written}))?;
            return Ok((log, fresh));
        };
        Ok((log, replayed.engine))
    }

    pub fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub fn append(&mut self, event: &Value, decision: &Decision) -> Result<()> {
        self.write(&Line { event: event.clone(), decision: decision.clone() })
    }

    fn write(&mut self, line: &impl Serialize) -> Result<()> {
        let mut bytes = serde_json::to_vec(line).map_err(|error| cannot_write(&self.path, error))?;
        bytes.push(b'\n');
        let written = self.file.write_all(&bytes).and_then(|()| self.file.sync_data());
        self.failure = written.err().map(|error| cannot_write(&self.path, error));
        self.check()
    }
}

/// Does again all that a log records. `before` gets each event and the state that it found. `None` is an empty log.
pub(super) fn replay(
    file: &File,
    path: &Path,
    options: &DispatchOptions,
    mut before: impl FnMut(&Value, &engine::Dispatcher),
) -> Result<Option<Replayed>> {
    let (mut lines, mut bytes) = (BufReader::new(file), Vec::new());
    let mut replayed: Option<Replayed> = None;
    for number in 1.. {
        let wrong = |message: String| {
            Error::input(FileError {
                file: path.display().to_string(),
                place: Some(Place::Line(number)),
                message,
                excerpt: None,
            })
        };
        let not_a_log = || {
            wrong(format!("this is no event log, which begins with `{FORMAT}` and a plan; name another file"))
        };
        bytes.clear();
        lines.read_until(b'\n', &mut bytes).map_err(|error| wrong(error.to_string()))?;
        let opening = format!(r#"{{"format":"{FORMAT}""#);
        if bytes.last() != Some(&b'\n') {
            let is_ours =
                replayed.is_some() || bytes.iter().zip(opening.bytes()).all(|(&one, other)| one == other);
            return if is_ours { Ok(replayed) } else { Err(not_a_log()) };
        }
        let Some(Replayed { engine, plans, length }) = &mut replayed else {
            let mut header: Value = serde_json::from_slice(&bytes).map_err(|_| not_a_log())?;
            match header.get("format").and_then(Value::as_str) {
                Some(FORMAT) => {}
                Some(other) if other.starts_with("elbowroom-log/") => {
                    return Err(wrong(format!(
                        "this version reads `{FORMAT}`, not `{other}`; upgrade Elbowroom"
                    )));
                }
                _ => return Err(not_a_log()),
            }
            let plan = read_plan(&header["plan"]).map_err(|error| wrong(error.to_string()))?;
            replayed = Some(Replayed {
                engine: engine(&plan, options)?,
                plans: [header["plan"].take(), Value::Null],
                length: bytes.len() as u64,
            });
            continue;
        };
        *length += bytes.len() as u64;
        if bytes.trim_ascii().is_empty() {
            continue;
        }
        let Line { event, decision } = serde_json::from_slice(&bytes).map_err(|error| {
            wrong(format!("this line is damaged ({error}); the lines before it are sound"))
        })?;
        before(&event, engine);
        if let Some(plan) = event.get("plan") {
            plans[1] = plan.clone();
        }
        engine::Event::from_json(event).and_then(|event| engine.replay(&event, &decision)).map_err(wrong)?;
    }
    Ok(replayed)
}
