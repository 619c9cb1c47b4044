//! The finished runs of a comparison, a line each, so that it can go on after an interruption.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::run::{CompareError, Run};
use super::tally::Row;

const HEADING: &str = "{\"format\":\"elbowroom-runs/1\"}\n";

#[derive(Serialize, Deserialize)]
struct JournalLine {
    key: String,
    row: Row,
}

#[derive(Default)]
pub(super) struct Journal {
    file: Option<(Mutex<File>, PathBuf)>,
    known: HashMap<String, Row>,
}

impl Journal {
    /// Without a path, it keeps nothing.
    pub fn open(path: Option<&Path>) -> Result<Self, CompareError> {
        let Some(path) = path else { return Ok(Self::default()) };
        let failed = |error| CompareError::Output(path.into(), error);
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        if !bytes.iter().zip(HEADING.bytes()).all(|(&one, other)| one == other) {
            let cause = format!("{} holds no runs to resume; name another file", path.display());
            return Err(CompareError::Usage(cause));
        }
        // A crash may have cut the last line short.
        let rest = HEADING.get(bytes.len()..).unwrap_or(if bytes.ends_with(b"\n") { "" } else { "\n" });
        file.write_all(rest.as_bytes()).map_err(failed)?;
        let lines = bytes.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok());
        let known = lines.map(|JournalLine { key, row }| (key, row)).collect();
        Ok(Self { file: Some((Mutex::new(file), path.to_owned())), known })
    }

    /// The same work may have been done under other names.
    pub fn find(&self, run: &Run) -> Option<Row> {
        let mut row = self.known.get(&run.key)?.clone();
        (row.problem, row.method) = (run.file.clone(), run.name.clone());
        Some(row)
    }

    pub fn keep(&self, run: &Run, row: &Row) -> Result<(), CompareError> {
        let Some((file, path)) = &self.file else { return Ok(()) };
        let line =
            serde_json::json!(JournalLine { key: run.key.clone(), row: row.clone() }).to_string() + "\n";
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes()).map_err(|error| CompareError::Output(path.into(), error))
    }
}
