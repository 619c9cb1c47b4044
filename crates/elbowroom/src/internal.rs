//! For Elbowroom's own shells. No part of the public API: it changes without notice.

use std::collections::BTreeSet;

pub use elbowroom_dispatch::EVENT_KINDS;
use elbowroom_dispatch::{Answer, Snapshot};
pub use elbowroom_formats::native::{json, json_line};
use elbowroom_model::{Resource, Stream, Timescale};
use elbowroom_report::Scale;
pub use elbowroom_report::{SHARED_SCRIPT, SHARED_STYLE};
use serde_json::Value;

use crate::Problem;
pub use crate::comparison::cluster::{list_runs, perform_run, tabulate_rows};
pub use crate::dispatch::day::{Applied, Day, Earlier, EventStore, Replay, SendError, parse_event};
pub use crate::dispatch::log::LOG_FORMAT;
pub use crate::effort::with_threads;
pub use crate::export::{check_folder, write_file};

/// Between a problem's times, ticks and dates.
pub fn timescale(problem: &Problem) -> &Timescale {
    &problem.model().timescale
}

/// What the board's pages need of a day's problem: how to show its times, and the names that events may use.
pub fn page_data(day: &Day) -> Value {
    let problem = day.0.problem();
    let people: Vec<_> = problem.people.iter().map(|person| &person.name).collect();
    let has_units =
        |resource: &Resource| resource.pools.iter().any(|&pool| problem.pools[pool].person.is_none());
    let names = |of_units: bool| -> BTreeSet<_> {
        let all = problem.resources.iter().filter(|resource| !people.contains(&&resource.name));
        all.filter(|resource| has_units(resource) == of_units).map(|resource| &resource.name).collect()
    };
    serde_json::json!({"scale": Scale::of(problem), "resources": names(true), "skills": names(false), "people": people})
}

/// For the board's demo: each task's id, its stated duration, and a duration drawn from its law, in ticks.
pub fn draw_durations(day: &Day, seed: u64) -> Vec<(String, f64, f64)> {
    let (problem, mut random, mut durations) = (day.0.problem(), Stream::Choices.random(seed, 0), Vec::new());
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
