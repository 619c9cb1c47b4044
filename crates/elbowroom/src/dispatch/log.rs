//! The event log, as a day's store.

use std::collections::VecDeque;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use elbowroom_dispatch::{Answer, Visit};
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::day::{Applied, Day, Earlier, EventStore, id_of};
use super::log_file::{LOG_FORMAT, LogLine, LogReader};
use super::options::DispatchOptions;
use crate::{Error, Plan, Result};

/// An event that is sent again is known by its `id` among so many of the last that had one, and all of the last batch.
const REMEMBERED_IDS: usize = 256;

/// Without a file, it remembers only ids and the record.
#[derive(Default)]
pub(super) struct Log {
    file: Option<(File, PathBuf)>,
    /// The last first, each with its answer unless it was answered before the log was reopened.
    recent: VecDeque<(Value, Option<Answer>)>,
    /// What has been added, and is not yet kept.
    pending: Vec<(LogLine, Answer)>,
    /// Without a file: the visits of each merge, by its number, as JSON since that takes less room.
    record: Vec<(u64, String)>,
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
        options.settings(&plan.problem().model().timescale)?;
        let (mut log, mut reader) = (Self::default(), LogReader::new(&file, path)?);
        let replay = reader.resume(Some(plan), options, &mut |event, _| log.remember(event, None, 0))?;
        let (day, length) = match replay {
            None => (Day::new(plan, options)?, 0),
            Some(replay) => {
                let fix = "go on with that plan and send `replan`, or name a new log";
                let foreign =
                    || Error::Usage(format!("{} is the log of another plan; {fix}", path.display()));
                (replay.finish().ok_or_else(foreign)?, reader.bytes)
            }
        };
        // What a crash cut short was never answered.
        file.set_len(length).map_err(failed)?;
        log.file = Some((file, path.to_owned()));
        if length == 0 {
            log.write(&[serde_json::json!({"format": LOG_FORMAT, "plan": plan})])?;
        }
        Ok((log, day))
    }

    fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Visits the record, oldest first.
    pub fn record(&self, day: &Day, mut visit: impl FnMut(&Visit)) -> Result<()> {
        if let Some((file, path)) = &self.file {
            return LogReader::new(file, path)?.record(day, visit);
        }
        for (_, visits) in self.record.iter().filter(|(number, _)| day.is_in_record(*number)) {
            serde_json::from_str::<Vec<Visit>>(visits)
                .expect("the visits were written here")
                .iter()
                .for_each(&mut visit);
        }
        Ok(())
    }

    fn remember(&mut self, event: &Value, answer: Option<Answer>, batch: usize) {
        if id_of(event).is_some() {
            self.recent.truncate(REMEMBERED_IDS.max(batch) - 1);
            self.recent.push_front((event.clone(), answer));
        }
    }

    fn write(&mut self, lines: &[impl Serialize]) -> Result<()> {
        let Some((file, path)) = self.file.as_mut().filter(|_| !lines.is_empty()) else { return Ok(()) };
        let mut bytes = Vec::new();
        for line in lines {
            serde_json::to_writer(&mut bytes, line).map_err(|error| Error::cannot_write(path, error))?;
            bytes.push(b'\n');
        }
        let written = file.write_all(&bytes).and_then(|()| file.sync_data());
        self.failure = written.err().map(|error| Error::cannot_write(path, error));
        self.check()
    }
}

impl EventStore for Log {
    type Receipt = Option<Answer>;
    type Error = Error;

    fn find(&self, id: &Value) -> Result<Option<Earlier<Self::Receipt>>> {
        let pending = self.pending.iter().map(|(line, answer)| (&line.event, Some(answer)));
        let mut known = pending.chain(self.recent.iter().map(|(event, answer)| (event, answer.as_ref())));
        let found = known.find(|(event, _)| event["id"] == *id);
        Ok(found.map(|(event, answer)| Earlier {
            event: event.clone(),
            is_stamped: false,
            receipt: answer.cloned(),
        }))
    }

    fn begin(&mut self) -> Result<()> {
        self.check()
    }

    fn append(
        &mut self,
        Applied { number, event, decision, answer, .. }: Applied,
        _: &Day,
    ) -> Result<Self::Receipt> {
        if self.file.is_none() && !decision.record().is_empty() {
            self.record.push((number, serde_json::to_string(decision.record()).expect("visits are JSON")));
        }
        self.pending.push((LogLine { checkpoint: None, event, decision, more: true }, answer.clone()));
        Ok(Some(answer))
    }

    fn keep(&mut self, checkpoint: Option<&Day>) -> Result<()> {
        let (mut lines, answers): (Vec<_>, Vec<_>) = std::mem::take(&mut self.pending).into_iter().unzip();
        if let Some(last) = lines.last_mut() {
            let checkpoint = checkpoint.filter(|_| self.file.is_some());
            (last.checkpoint, last.more) =
                (checkpoint.and_then(|day| RawValue::from_string(day.checkpoint()).ok()), false);
        }
        self.write(&lines)?;
        lines
            .iter()
            .zip(answers)
            .for_each(|(line, answer)| self.remember(&line.event, Some(answer), lines.len()));
        Ok(())
    }

    fn discard(&mut self) -> Result<()> {
        self.pending.clear();
        Ok(())
    }
}
