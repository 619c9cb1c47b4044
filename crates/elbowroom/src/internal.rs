//! For Elbowroom's own shells. No part of the public API: it changes without notice.

use std::collections::BTreeSet;

use elbowroom_dispatch::{Answer, Snapshot};
pub use elbowroom_dispatch::{
    ComingHandover, Decision, Duty, Figures, JobOverview, Overview, SKEW_MINUTES, TaskOverview, TaskProgress,
    event_schemas, job_of_visit,
};
pub use elbowroom_formats::mending::CellMend;
pub use elbowroom_formats::native::{json, json_line};
pub use elbowroom_formats::sheets::meanings;
pub use elbowroom_model::Timescale;
use elbowroom_model::{Resource, Stream};
use elbowroom_report::Scale;
pub use elbowroom_report::{SHARED_STYLE, TIME_SCRIPT};
pub use elbowroom_study::words::{percent, reached, tenths};
use serde_json::Value;

pub use crate::comparison::cluster::{list_runs, perform_run, tabulate_rows};
pub use crate::dispatch::day::{
    Applied, Day, Earlier, EventStore, Incoming, MadePlan, SendError, parse_event,
};
pub use crate::dispatch::log_file::{LOG_FORMAT, LogReader, open_to_read};
pub use crate::dispatch::record::{finish_key, record_workbook};
pub use crate::dispatch::replay::{KEPT_CHECKPOINTS, Replay};
pub use crate::effort::with_threads;
pub use crate::example::example_from;
pub use crate::export::{check_folder, write_file};
pub use crate::network::outline;
pub use crate::reading::mended::{MendedFile, Mends, Remark, StatedRemedy, as_of};
pub use crate::trials::changes::with_changes_in;
use crate::{Document, Plan, Problem};

/// Between a problem's times, ticks and dates.
pub fn timescale(problem: &Problem) -> &Timescale {
    &problem.model().timescale
}

/// Whether a time, or a sum of times, stands for "never".
pub fn is_endless(problem: &Problem, time: f64) -> bool {
    timescale(problem).ticks(time) >= elbowroom_model::REAL_NEVER / 2.0
}

/// How a page is to show a problem's times.
pub fn page_scale(problem: &elbowroom_model::Problem) -> Value {
    serde_json::json!(Scale::of(problem))
}

/// The same for a plan that no day has yet.
pub fn plan_scale(plan: &Plan) -> Value {
    page_scale(plan.problem().model())
}

/// For `/api/site`: how to show a day's times, and the names that events may use.
pub fn page_data(day: &Day) -> Value {
    let problem = day.engine.problem();
    let people: Vec<_> = problem.people.iter().map(|person| &person.name).collect();
    let has_units =
        |resource: &Resource| resource.pools.iter().any(|&pool| problem.pools[pool].person.is_none());
    let names = |of_units: bool| -> BTreeSet<_> {
        let all = problem.resources.iter().filter(|resource| !people.contains(&&resource.name));
        all.filter(|resource| has_units(resource) == of_units).map(|resource| &resource.name).collect()
    };
    serde_json::json!({"scale": page_scale(problem), "resources": names(true), "skills": names(false), "people": people})
}

/// For the board's demo: each task's id, its stated duration, and a duration drawn from its law, in ticks.
pub fn draw_durations(day: &Day, seed: u64) -> Vec<(String, f64, f64)> {
    let (problem, mut random, mut durations) =
        (day.engine.problem(), Stream::Choices.random(seed, 0), Vec::new());
    for task in problem.work().map(|task| &problem.tasks[task]) {
        let mode = &task.modes[0];
        mode.uncertainty
            .sample(1, &mut random, |drawn| durations.push((task.id.clone(), mode.duration as f64, drawn)));
    }
    durations
}

/// An answer as compact JSON. Not being generic, this is optimised even where its caller is not.
pub fn answer_json(answer: &Answer) -> String {
    serde_json::to_string(answer).expect("an answer is JSON")
}

/// As [`answer_json`], for the whole state.
pub fn state_json(state: &Snapshot) -> String {
    serde_json::to_string(state).expect("a state is JSON")
}

/// As [`answer_json`], for a decision.
pub fn decision_json(decision: &Decision) -> String {
    serde_json::to_string(decision).expect("a decision is JSON")
}

/// Reads what [`decision_json`] wrote, and a stored event.
///
/// # Errors
/// If either is damaged.
pub fn parse_stored(event: &str, decision: &str) -> serde_json::Result<(Value, Decision)> {
    Ok((serde_json::from_str(event)?, serde_json::from_str(decision)?))
}

/// What the problem of a saved day has given up.
pub fn relaxed(plan: &Plan) -> &[String] {
    plan.problem().stated().dispatch.as_ref().map_or(&[], |saved| &saved.relaxed)
}

/// Whether a document has a plan or a schedule, and not only a problem.
pub fn has_solution(document: &Document) -> bool {
    document.has_solution()
}

/// [`Document::read_with`](crate::Document::read_with), which also takes a file that has only calendars or resources.
///
/// # Errors
/// As that.
pub fn read_even_if_empty(
    path: &std::path::Path,
    options: &crate::ReadOptions,
) -> crate::Result<crate::Document> {
    crate::Document::read_even_if_empty(path, options)
}

/// Whether its file was made for people or for another program, so that they should be told what was understood.
pub fn is_interpreted(problem: &crate::Problem) -> bool {
    problem.columns().is_some()
}
