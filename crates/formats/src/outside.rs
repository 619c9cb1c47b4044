//! Arcs, start times or makespans that another program wrote.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::files::read_text;

/// Beside the problems, it gives their best known makespans: columns `instance` and `upper`.
pub const BEST_KNOWN: &str = "best.csv";

const SHAPES: &str = "give two columns headed `before,after` or `id,start`, or JSON with `posted` or `tasks`";

/// A file of results and its text, or why there is none.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct OutsideResult(Result<(PathBuf, Arc<str>), String>);

/// The numbered lines that say anything, split at commas, semicolons, tabs or spaces.
fn rows(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).map(|(number, line)| {
        let cells = match [';', '\t', ','].into_iter().find(|&separator| line.contains(separator)) {
            Some(separator) => line.split(separator).collect::<Vec<_>>(),
            None => line.split_whitespace().collect(),
        };
        (number, cells.into_iter().map(|cell| cell.trim().trim_matches('"')).collect())
    })
}

impl OutsideResult {
    /// For `j601_1.sm`, that is `j601_1.*` or `j601_1.sm.*`.
    pub fn find(results: &[PathBuf], problem: &Path) -> Self {
        let names = [problem.file_stem(), problem.file_name()];
        let found: Vec<_> = results.iter().filter(|file| names.contains(&file.file_stem())).collect();
        Self(match found[..] {
            [] => Err(format!("the folder has no result for {}", problem.display())),
            [file] => read_text(file)
                .map(|text| (file.clone(), text.into()))
                .map_err(|error| format!("cannot read {}: {error}", file.display())),
            [one, other, ..] => {
                Err(format!("both {} and {} are results; keep one", one.display(), other.display()))
            }
        })
    }

    /// The result as a plan file or a schedule file without its problem, whose tasks have these ids.
    ///
    /// # Errors
    /// If there is no result, or it has no shape that is known.
    pub fn read(&self, ids: &[String]) -> Result<Value, String> {
        let (file, text) = self.0.clone()?;
        let written = parse(&file, &text).map_err(|cause| self.blame(&cause))?;
        let dummies = dummies(ids);
        let is_dummy = |id: &Value| {
            let number = id.as_str().map_or(id.as_i64(), |id| id.parse().ok());
            number.zip(dummies).is_some_and(|(number, ends)| ends.contains(&number))
        };
        let mut read = json!({"seconds": written["seconds"]});
        for key in ["posted", "tasks", "holds", "roster"] {
            let Some(mut entries) = written[key].as_array().cloned() else { continue };
            entries.retain(|entry| !["id", "before", "after"].iter().any(|field| is_dummy(&entry[field])));
            read[key] = entries.into();
        }
        Ok(read)
    }

    /// A fault, with the name of its file.
    pub fn blame(&self, cause: &str) -> String {
        self.0.as_ref().map_or_else(Clone::clone, |(file, _)| format!("{}: {cause}", file.display()))
    }
}

/// Benchmark files number a source and a sink around their tasks, and reading drops the two.
pub fn dummies(ids: &[String]) -> Option<[i64; 2]> {
    let numbers: Vec<i64> = ids.iter().map(|id| id.parse().ok()).collect::<Option<_>>()?;
    Some([numbers.iter().min()?.checked_sub(1)?, numbers.iter().max()?.checked_add(1)?])
}

/// The problems of a folder that its [`BEST_KNOWN`] lists, each with its best known makespan.
pub fn best_known(folder: &Path) -> Vec<(PathBuf, f64)> {
    let text = read_text(&folder.join(BEST_KNOWN)).unwrap_or_default();
    let mut rows = rows(&text).map(|(_, cells)| cells);
    let headings = rows.next().unwrap_or_default();
    let [name, upper] = ["instance", "upper"].map(|wanted| headings.iter().position(|cell| *cell == wanted));
    let entry = |row: Vec<&str>| Some((folder.join(row.get(name?)?), row.get(upper?)?.parse().ok()?));
    rows.filter_map(entry).collect()
}

/// The entries of a plan file or a schedule file.
fn parse(file: &Path, text: &str) -> Result<Value, String> {
    if text.trim_start().starts_with('{') {
        let written: Value = serde_json::from_str(text).map_err(|error| format!("not JSON: {error}"))?;
        let has_starts = written["tasks"].get(0).is_some_and(|task| !task["start"].is_null());
        return if written["posted"].is_array() || has_starts { Ok(written) } else { Err(SHAPES.into()) };
    }
    let mut rows = rows(text).peekable();
    let heading = rows.peek().and_then(|(_, cells)| cells.get(1)).map(|cell| cell.to_lowercase());
    let is_arcs = match (heading.as_deref(), file.extension().and_then(|end| end.to_str())) {
        (Some(heading @ ("after" | "start")), _) => {
            rows.next();
            heading == "after"
        }
        (_, Some(extension @ ("arcs" | "starts"))) => extension == "arcs",
        _ => return Err(SHAPES.into()),
    };
    let entry = |(line, cells): (usize, Vec<&str>)| match cells[..] {
        [before, after] if is_arcs => Ok(json!({"before": before, "after": after})),
        [id, start] => Ok(json!({"id": id, "start": start})),
        _ => Err(format!("line {line}: expected two columns, found {}", cells.len())),
    };
    let entries = rows.map(entry).collect::<Result<Vec<_>, _>>()?;
    Ok(json!({(if is_arcs { "posted" } else { "tasks" }): entries}))
}
