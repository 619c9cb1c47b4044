//! Reads an event log: a line with the plan, then a line for each event with what was decided.
//!
//! A line may begin with a checkpoint of the state after its event. The lines of a batch, but for the last, say that
//! `more` follow, so that a batch which a crash cut short is dropped whole.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use elbowroom_dispatch::{Decision, Visit};
use elbowroom_formats::{FileError, Place};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::day::Day;
use super::options::DispatchOptions;
use super::replay::{KEPT_CHECKPOINTS, Replay};
use crate::{Error, Plan, Result};

/// The `format` of an event log.
pub const LOG_FORMAT: &str = "elbowroom-log/1";

/// No line has a raw line feed, so these bytes are found nowhere else.
const CHECKPOINT_OPENING: &[u8] = b"\n{\"checkpoint\":";

/// The search for checkpoints reads so many bytes at a time.
const BLOCK_BYTES: u64 = 256 << 10;

/// One event in a log.
#[derive(Serialize, Deserialize)]
pub struct LogLine {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) checkpoint: Option<Box<RawValue>>,
    /// As it was applied.
    pub event: Value,
    /// What a replay needs.
    #[serde(default, skip_serializing_if = "Decision::is_empty")]
    pub decision: Decision,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) more: bool,
}

/// A log that is being read.
pub struct LogReader<'f> {
    lines: BufReader<&'f File>,
    path: PathBuf,
    /// The plan file that it begins with; `None` if it is empty.
    pub first: Option<Value>,
    /// Where its events begin.
    heading_bytes: u64,
    /// The bytes and the lines up to the end of the last whole batch that has been read.
    pub(super) bytes: u64,
    line: usize,
}

impl<'f> LogReader<'f> {
    /// Reads the first line.
    pub fn new(file: &'f File, path: &Path) -> Result<Self> {
        let mut reader = Self {
            lines: BufReader::new(file),
            path: path.to_owned(),
            first: None,
            heading_bytes: 0,
            bytes: 0,
            line: 0,
        };
        reader.go_to(0, 0)?;
        let heading = reader.read_line()?;
        if heading.ends_with(b"\n") {
            reader.first = Some(first_plan(&heading).map_err(|message| reader.wrong(1, message))?);
            (reader.heading_bytes, reader.bytes, reader.line) =
                (heading.len() as u64, heading.len() as u64, 1);
        } else {
            check_cut_short(&heading).map_err(|message| reader.wrong(1, message))?;
        }
        Ok(reader)
    }

    /// An error at a line, from 1.
    pub fn wrong(&self, line: usize, message: String) -> Error {
        let (file, place) = (self.path.display().to_string(), Some(Place::Line(line)));
        Error::input(FileError { file, place, message, ..FileError::default() })
    }

    /// The error for a command that needs a day, where the log has none.
    pub fn empty_error(&self) -> Error {
        self.wrong(1, "the log is empty".to_owned())
    }

    fn go_to(&mut self, bytes: u64, line: usize) -> Result<()> {
        (self.bytes, self.line) = (bytes, line);
        self.lines
            .seek(SeekFrom::Start(bytes))
            .map(drop)
            .map_err(|error| self.wrong(line + 1, error.to_string()))
    }

    fn read_line(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.lines
            .read_until(b'\n', &mut bytes)
            .map_err(|error| self.wrong(self.line + 1, error.to_string()))?;
        Ok(bytes)
    }

    /// The next event, or those of a batch, each with its line. Empty at the end.
    pub fn next_batch(&mut self) -> Result<Vec<(usize, LogLine)>> {
        let (mut batch, mut bytes, mut number) = (Vec::new(), self.bytes, self.line);
        loop {
            let text = self.read_line()?;
            // A line that a crash cut short was never answered.
            if !text.ends_with(b"\n") {
                return Ok(Vec::new());
            }
            (bytes, number) = (bytes + text.len() as u64, number + 1);
            if text.trim_ascii().is_empty() {
                continue;
            }
            let damaged = |error| {
                self.wrong(number, format!("this line is damaged ({error}); the lines before it are sound"))
            };
            let line: LogLine = serde_json::from_slice(&text).map_err(damaged)?;
            let is_last = !line.more;
            batch.push((number, line));
            if is_last {
                (self.bytes, self.line) = (bytes, number);
                return Ok(batch);
            }
        }
    }

    /// Does again all that the log records, unless it is empty. `before` gets each event and the day that it found.
    pub(super) fn replay_all(
        &mut self,
        given: Option<&Plan>,
        options: &DispatchOptions,
        before: &mut dyn FnMut(&Value, &Day),
    ) -> Result<Option<Replay>> {
        let Some(first) = &self.first else { return Ok(None) };
        let replay = Replay::new(first, given, options).map_err(|error| self.wrong(1, error.to_string()))?;
        self.go_to(self.heading_bytes, 1)?;
        self.replay_rest(replay, before).map(Some)
    }

    /// The same from a checkpoint on, if there is one that will do. `before` may get an event twice.
    pub(super) fn resume(
        &mut self,
        given: Option<&Plan>,
        options: &DispatchOptions,
        before: &mut dyn FnMut(&Value, &Day),
    ) -> Result<Option<Replay>> {
        let mut end = self.lines.seek(SeekFrom::End(0)).map_err(|error| self.wrong(1, error.to_string()))?;
        for passed in 0..KEPT_CHECKPOINTS {
            let Some(position) =
                self.checkpoint_before(end).map_err(|error| self.wrong(1, error.to_string()))?
            else {
                break;
            };
            end = position - 1;
            let replay = (passed > 0).then(|| self.replay_from(position, given, options, before)).flatten();
            if let Some(replay) = replay.filter(Replay::has_seen_plan) {
                return Ok(Some(replay));
            }
        }
        self.replay_all(given, options, before)
    }

    /// `None` at any fault, which a replay from the beginning then finds at its true line.
    fn replay_from(
        &mut self,
        position: u64,
        given: Option<&Plan>,
        options: &DispatchOptions,
        before: &mut dyn FnMut(&Value, &Day),
    ) -> Option<Replay> {
        self.go_to(position, 0).ok()?;
        let (_, line) = self.next_batch().ok()?.pop()?;
        let replay = Replay::from_checkpoint(line.checkpoint?.get(), self.first.as_ref()?, given, options)?;
        self.replay_rest(replay, before).ok()
    }

    fn replay_rest(&mut self, mut replay: Replay, before: &mut dyn FnMut(&Value, &Day)) -> Result<Replay> {
        loop {
            let batch = self.next_batch()?;
            if batch.is_empty() {
                return Ok(replay);
            }
            for (number, LogLine { checkpoint, event, decision, .. }) in batch {
                before(&event, &replay.day);
                replay.redo(event, &decision).map_err(|message| self.wrong(number, message))?;
                if checkpoint.is_some() {
                    replay.note_checkpoint(replay.day.events());
                }
            }
        }
    }

    /// Where the last line with a checkpoint begins, of those whose opening lies before `end`.
    fn checkpoint_before(&mut self, mut end: u64) -> std::io::Result<Option<u64>> {
        while end >= self.heading_bytes + CHECKPOINT_OPENING.len() as u64 {
            let start = end.saturating_sub(BLOCK_BYTES).max(self.heading_bytes.saturating_sub(1));
            let mut block = vec![0; (end - start) as usize];
            self.lines.seek(SeekFrom::Start(start))?;
            self.lines.read_exact(&mut block)?;
            let mut line_ends = (0..block.len()).rev().filter(|&at| block[at] == b'\n');
            if let Some(at) = line_ends.find(|&at| block[at..].starts_with(CHECKPOINT_OPENING)) {
                return Ok(Some(start + at as u64 + 1));
            }
            end = start + CHECKPOINT_OPENING.len() as u64 - 1;
        }
        Ok(None)
    }

    /// The visits that the day's merges recorded, oldest first.
    pub(super) fn record(&mut self, day: &Day, mut visit: impl FnMut(&Visit)) -> Result<()> {
        self.go_to(self.heading_bytes, 1)?;
        let mut number = 0;
        while number < day.events() {
            let text = self.read_line()?;
            if text.is_empty() {
                break;
            }
            self.line += 1;
            number += u64::from(!text.trim_ascii().is_empty());
            if !text.trim_ascii().is_empty() && day.is_in_record(number) {
                let line: LogLine = serde_json::from_slice(&text)
                    .map_err(|error| self.wrong(self.line, error.to_string()))?;
                line.decision.record().iter().for_each(&mut visit);
            }
        }
        Ok(())
    }
}

/// Opens a file that is only to be read.
pub fn open_to_read(path: &Path) -> Result<File> {
    let file = path.display().to_string();
    File::open(path).map_err(|error| {
        Error::input(FileError {
            file,
            place: None,
            message: format!("cannot be read: {error}"),
            ..FileError::default()
        })
    })
}

fn not_a_log() -> String {
    format!("this is no event log, which begins with `{LOG_FORMAT}` and a plan; name another file")
}

/// A file without a line feed counts as empty, and may be overwritten, only if a crash cut its first line short.
fn check_cut_short(bytes: &[u8]) -> Result<(), String> {
    let opening = format!(r#"{{"format":"{LOG_FORMAT}""#);
    if bytes.iter().zip(opening.bytes()).any(|(&one, other)| one != other) {
        return Err(not_a_log());
    }
    let values = serde_json::Deserializer::from_slice(bytes).into_iter::<IgnoredAny>();
    if values.map_while(Result::ok).nth(1).is_some() {
        return Err(
            "the log has lost its line feeds; save it with one after the plan and each event".to_owned()
        );
    }
    Ok(())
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
