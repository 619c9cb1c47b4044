//! Arcs or start times that another program wrote.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::commands::plan::bounded;
use crate::{Document, Error, Plan, PlanOptions, Problem, Result};

const SHAPES: &str = "give two columns headed `before,after` or `id,start`, or JSON with `posted` or `tasks`";

/// A file of results and its text, or why there is none.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Answer(Result<(PathBuf, Arc<str>), String>);

/// The numbered lines that say anything, split at commas, semicolons, tabs or spaces.
pub(super) fn rows(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).map(|(number, line)| {
        let cells = match [';', '\t', ','].into_iter().find(|&separator| line.contains(separator)) {
            Some(separator) => line.split(separator).collect::<Vec<_>>(),
            None => line.split_whitespace().collect(),
        };
        (number, cells.into_iter().map(|cell| cell.trim().trim_matches('"')).collect())
    })
}

impl Answer {
    /// For `j601_1.sm`, that is `j601_1.*` or `j601_1.sm.*`.
    pub fn find(results: &[PathBuf], problem: &Path) -> Self {
        let names = [problem.file_stem(), problem.file_name()];
        let found: Vec<_> = results.iter().filter(|file| names.contains(&file.file_stem())).collect();
        Self(match found[..] {
            [] => Err(format!("the folder has no result for {}", problem.display())),
            [file] => std::fs::read_to_string(file)
                .map(|text| (file.clone(), text.into()))
                .map_err(|error| format!("cannot read {}: {error}", file.display())),
            [one, other, ..] => {
                Err(format!("both {} and {} are results; keep one", one.display(), other.display()))
            }
        })
    }

    /// The checked plan, and the seconds that its author states.
    pub fn plan(&self, problem: &Problem, options: &PlanOptions) -> Result<(Plan, Option<f64>)> {
        let (file, text) = self.0.clone().map_err(Error::Usage)?;
        let wrong = |cause: String| Error::Usage(format!("{}: {cause}", file.display()));
        let written = parse(&file, &text).map_err(wrong)?;
        let problem = problem.under(options.deadline.as_deref(), options.spread)?;
        let picked = elbowroom_robustify::pick_deadline(problem.model(), None, &Default::default())
            .map_err(Error::no_plan)?;
        let problem = bounded(&problem, picked.map(|picked| picked.0))?;
        let mut whole = json!({"problem": problem, "windows": options.windows, "seed": options.effort.seed});
        let is_dummy = dummies(&problem);
        for key in ["posted", "tasks", "holds", "roster"] {
            let Some(mut entries) = written[key].as_array().cloned() else { continue };
            for entry in &mut entries {
                for field in ["id", "before", "after"] {
                    if let Some(id) = entry.get_mut(field).filter(|id| id.is_number()) {
                        *id = id.to_string().into();
                    }
                }
            }
            entries.retain(|entry| !["id", "before", "after"].iter().any(|field| is_dummy(&entry[field])));
            whole[key] = entries.into();
        }
        let document = Document::from_bytes(whole.to_string(), "json").map_err(|error| match error {
            Error::Input(input) => wrong(input.message),
            other => other,
        })?;
        let plan = match whole["posted"] {
            Value::Null => crate::robustify(&document.schedule()?, options)?,
            _ => document.plan()?,
        };
        Ok((plan, written["seconds"].as_f64()))
    }
}

/// Benchmark files number a source and a sink around their tasks, and reading drops the two.
fn dummies(problem: &Problem) -> impl Fn(&Value) -> bool {
    let numbers: Option<Vec<i64>> = problem.tasks().map(|task| task.id.parse().ok()).collect();
    let ends = numbers.and_then(|numbers| {
        Some([numbers.iter().min()?.checked_sub(1)?, numbers.iter().max()?.checked_add(1)?])
    });
    move |id| {
        ends.zip(id.as_str().and_then(|id| id.parse().ok())).is_some_and(|(ends, id)| ends.contains(&id))
    }
}

/// The entries of a plan file or a schedule file.
fn parse(file: &Path, text: &str) -> Result<Value, String> {
    let text = text.trim_start_matches('\u{feff}');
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
