//! The event log: a line with the plan, then a line for each event with what was decided.

use std::collections::VecDeque;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use elbowroom_dispatch::{Answer, Decision};
use elbowroom_formats::{FileError, Place};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::day::{Applied, Day, Earlier, EventStore, Replay, id_of};
use super::options::DispatchOptions;
use crate::{Error, Plan, Result};

/// The `format` of an event log.
pub const LOG_FORMAT: &str = "elbowroom-log/1";

/// An event that is sent again is known by its `id` among so many of the last that had one.
const REMEMBERED_IDS: usize = 256;

#[derive(Serialize, Deserialize)]
struct LogLine {
    event: Value,
    #[serde(default, skip_serializing_if = "Decision::is_empty")]
    decision: Decision,
}

/// Without a file, it only remembers ids.
#[derive(Default)]
pub(super) struct Log {
    file: Option<(File, PathBuf)>,
    /// Each with its answer, unless it was answered before the log was reopened.
    recent: VecDeque<(Value, Option<Answer>)>,
    /// Why the last event was not kept. The day is then ahead of the log.
    failure: Option<Error>,
}

impl Log {
    /// Begins a log, or replays one.
    pub fn open(path: &Path, plan: &Plan, options: &DispatchOptions) -> Result<(Self, Day)> {
        let failed = |error| Error::cannot_write(path, error);
        let file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        // Any other error means a file system without locks, which still has logs.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::Usage(format!("another dispatcher has {} open", path.display())));
        }
        let (mut log, settings) = (Self::default(), options.settings(plan.problem())?);
        let (replay, length) =
            replay(&file, path, Some(plan), options, |event, _| log.remember(event, None))?;
        let mut day = match replay {
            None => Day::new(plan, options)?,
            Some(replay) => replay.finish().ok_or_else(|| {
                let fix = "go on with that plan and send `replan`, or name a new log";
                Error::Usage(format!("{} is the log of another plan; {fix}", path.display()))
            })?,
        };
        day.0.set(settings);
        // A line that a crash cut short was never answered.
        file.set_len(length).map_err(failed)?;
        log.file = Some((file, path.to_owned()));
        if length == 0 {
            log.write(&serde_json::json!({"format": LOG_FORMAT, "plan": plan}))?;
        }
        Ok((log, day))
    }

    pub fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn remember(&mut self, event: &Value, answer: Option<&Answer>) {
        if id_of(event).is_some() {
            self.recent.truncate(REMEMBERED_IDS - 1);
            self.recent.push_front((event.clone(), answer.cloned()));
        }
    }

    fn write(&mut self, line: &impl Serialize) -> Result<()> {
        let Some((file, path)) = &mut self.file else { return Ok(()) };
        let mut bytes = serde_json::to_vec(line).map_err(|error| Error::cannot_write(path, error))?;
        bytes.push(b'\n');
        let written = file.write_all(&bytes).and_then(|()| file.sync_data());
        self.failure = written.err().map(|error| Error::cannot_write(path, error));
        self.check()
    }
}

impl EventStore for Log {
    type Receipt = Option<Answer>;
    type Error = Error;

    fn find(&self, id: &Value) -> Result<Option<Earlier<Self::Receipt>>> {
        let found = self.recent.iter().find(|(event, _)| event["id"] == *id).cloned();
        Ok(found.map(|(event, receipt)| Earlier { event, is_stamped: false, receipt }))
    }

    fn append(&mut self, Applied { event, decision, answer, .. }: Applied) -> Result<Self::Receipt> {
        let line = LogLine { event, decision };
        self.write(&line)?;
        self.remember(&line.event, Some(&answer));
        Ok(Some(answer))
    }
}

/// Does again all that a log records, unless it is empty, and counts the bytes of its whole lines. `before` gets each
/// event and the day that it found.
pub(super) fn replay(
    file: &File,
    path: &Path,
    given: Option<&Plan>,
    options: &DispatchOptions,
    mut before: impl FnMut(&Value, &Day),
) -> Result<(Option<Replay>, u64)> {
    let (mut lines, mut bytes) = (BufReader::new(file), Vec::new());
    let (mut replay, mut length) = (None::<Replay>, 0);
    for number in 1.. {
        let wrong = |message: String| {
            let (file, place) = (path.display().to_string(), Some(Place::Line(number)));
            Error::input(FileError { file, place, message, excerpt: None })
        };
        bytes.clear();
        lines.read_until(b'\n', &mut bytes).map_err(|error| wrong(error.to_string()))?;
        let opening = format!(r#"{{"format":"{LOG_FORMAT}""#);
        if !bytes.ends_with(b"\n") {
            if replay.is_none() && !bytes.iter().zip(opening.bytes()).all(|(&one, other)| one == other) {
                return Err(wrong(not_a_log()));
            }
            break;
        }
        length += bytes.len() as u64;
        match &mut replay {
            None => {
                let first = first_plan(&bytes).map_err(wrong)?;
                replay = Some(Replay::new(&first, given, options).map_err(|error| wrong(error.to_string()))?);
            }
            Some(_) if bytes.trim_ascii().is_empty() => {}
            Some(replay) => {
                let LogLine { event, decision } = serde_json::from_slice(&bytes).map_err(|error| {
                    wrong(format!("this line is damaged ({error}); the lines before it are sound"))
                })?;
                before(&event, &replay.day);
                replay.redo(event, decision).map_err(wrong)?;
            }
        }
    }
    Ok((replay, length))
}

fn not_a_log() -> String {
    format!("this is no event log, which begins with `{LOG_FORMAT}` and a plan; name another file")
}

fn first_plan(line: &[u8]) -> Result<Value, String> {
    let mut header: Value = serde_json::from_slice(line).map_err(|_| not_a_log())?;
    match header.get("format").and_then(Value::as_str) {
        Some(LOG_FORMAT) => Ok(header["plan"].take()),
        Some(other) if other.starts_with("elbowroom-log/") => {
            Err(format!("this version reads `{LOG_FORMAT}`, not `{other}`; upgrade Elbowroom"))
        }
        _ => Err(not_a_log()),
    }
}
