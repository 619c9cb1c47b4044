//! Applies events to a copy of a plan's day, and states the problem that results.

use std::path::Path;
use std::sync::Arc;

use elbowroom_dispatch::{Event, Report};
use elbowroom_formats::{FileError, Place, read_text};
use elbowroom_model::spec::Scalar;
use elbowroom_model::{NEVER, Problem, Spec};
use elbowroom_study::trial::Candidate;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::dispatch::day::{Day, Incoming, parse_event};
use crate::{Error, Result};

/// Each change rebuilds the problem, so a longer list would take long.
const MOST_CHANGES: usize = 10_000;

/// The events that say what has happened, and so move the clock.
const PROGRESS: [&str; 7] = ["tick", "started", "expect", "finished", "suspend", "resume", "move"];

pub(crate) struct Changed {
    pub problem: Arc<Problem>,
    /// What dispatch had to say of the events.
    pub notes: Vec<String>,
}

fn wrong_in(path: &Path, line: Option<usize>, message: String) -> Error {
    let (file, place) = (path.display().to_string(), line.map(Place::Line));
    Error::input(FileError { file, place, message, ..FileError::default() })
}

/// Gives `work` the events in a file, and puts the line into an error about one of them.
///
/// # Errors
/// [`Error::Input`], or that of the work.
pub fn with_changes_in<T>(path: &Path, work: impl FnOnce(&[Value]) -> Result<T>) -> Result<T> {
    let (lines, changes): (Vec<_>, Vec<_>) = read_changes(path)?.into_iter().unzip();
    work(&changes).map_err(|error| match error {
        Error::Change { index, text, .. } => wrong_in(path, Some(lines[index]), text),
        other => other,
    })
}

/// The events, each with the number of its line. A line may be a list of them.
fn read_changes(path: &Path) -> Result<Vec<(usize, Value)>> {
    let wrong = |line: Option<usize>, message: String| wrong_in(path, line, message);
    let (text, mut changes) = (read_text(path).map_err(|cause| wrong(None, cause))?, Vec::new());
    // One value may also be spread over many lines.
    let lines: Vec<_> = match serde_json::from_str::<Value>(&text) {
        Ok(_) => vec![&*text],
        Err(_) => text.lines().collect(),
    };
    for (number, line) in (1..).zip(lines).filter(|(_, line)| !line.trim().is_empty()) {
        match parse_event(line.trim()).map_err(|refusal| wrong(Some(number), refusal.text))? {
            Value::Array(events) => changes.extend(events.into_iter().map(|event| (number, event))),
            event => changes.push((number, event)),
        }
    }
    Ok(changes)
}

pub(crate) fn apply(day: &Day, base: &Candidate, changes: &[Value]) -> Result<Changed> {
    if changes.len() > MOST_CHANGES {
        return Err(Error::Usage(format!("there are more than {MOST_CHANGES} changes, which is the limit")));
    }
    let (mut day, mut notes) = (day.clone(), Vec::new());
    let tells_progress = changes.iter().any(|change| PROGRESS.iter().any(|&kind| change["event"] == kind));
    for (index, change) in changes.iter().enumerate() {
        let events = if tells_progress { vec![change.clone()] } else { announced(&day, change) };
        for event in events {
            let incoming = Incoming { event, now: Some(json!(day.now())), ..Default::default() };
            let applied = day.apply(incoming).map_err(|refusal| Error::Change {
                index,
                code: refusal.code,
                text: refusal.text,
            })?;
            notes.extend(applied.answer.notes);
        }
    }
    let replan = Event::new(day.now().into(), Report::Replan { plan: None, problem: None, time_limit: None });
    let problem = day.engine.problem_to_plan(&replan, false).map_err(|refusal| Error::Usage(refusal.text))?;
    let problem = problem.ok_or_else(|| Error::Usage("the changes leave no job to plan".to_owned()))?;
    Ok(Changed { problem: Arc::new(with_picked_deadline(problem, &base.problem)?), notes })
}

/// A change whose `at` is still to come, as events of the present that take effect then. If the clock went there, all
/// the work before it would count as not done.
fn announced(day: &Day, change: &Value) -> Vec<Value> {
    let scale = day.timescale();
    let at = Scalar::deserialize(&change["at"]).ok().and_then(|at| scale.moment(&at).ok());
    if at.is_none_or(|at| scale.number(at) <= day.now()) {
        return vec![change.clone()];
    }
    let (mut event, then) = (change.clone(), change["at"].clone());
    event["at"] = Value::Null;
    let names = |key: &str| !change[key].is_null();
    let (key, value) = match change["event"].as_str() {
        Some("outage" | "overtime") => ("from", then),
        Some("add") if names("job") || names("task") => ("release", then),
        Some("add") if names("person") => {
            return vec![event, json!({"event": "outage", "person": change["person"], "until": then})];
        }
        Some("add") => {
            ("closed", json!([scale.write_period([scale.ticks(day.now()), at.unwrap_or_default()])]))
        }
        _ => return vec![event],
    };
    if !names(key) {
        event[key] = value;
    }
    vec![event]
}

/// Work that has no date keeps the deadline that was picked for the plan, so that its chances can be compared.
fn with_picked_deadline(problem: Problem, base: &Problem) -> Result<Problem> {
    let is_open = |task| problem.tasks[task].deadline == NEVER && !problem.is_finished(task);
    if !problem.work().any(is_open) {
        return Ok(problem);
    }
    let dates = |problem: &Problem| {
        let dates =
            problem.tasks.iter().flat_map(|task| [task.deadline, task.due]).filter(|&date| date < NEVER);
        dates.map(|date| problem.timescale.number(date)).fold(0.0, f64::max)
    };
    let picked = problem.timescale.write_moment(problem.timescale.ticks(dates(base).max(dates(&problem))));
    let spec = Spec { deadline: Some(picked), deadline_picked: true, ..Spec::clone(&problem.spec) };
    Problem::build(spec).map_err(|error| Error::Usage(error.to_string()))
}
