//! A day that version 0.1.0 stored, at a depot with shifts and named people. Its files hold `posts` and repairs.
//!
//! The files in `fixtures/v1/posts/` are never written again. `history.json` has what that version said had
//! happened. Forecasts may change from version to version, and are not compared. A finished task
//! is listed with the people who started it: `T3.brakes` and `T5.inspect` went on past the change of shift.

use serde_json::{Map, Value, json};

use crate::served::state_of_board;
use crate::support::{Desk, fixture, row};

fn desk() -> Desk {
    Desk::with_folder("v1/posts")
}

fn frozen_history() -> Value {
    serde_json::from_slice(&std::fs::read(fixture("v1/posts/history.json")).unwrap()).unwrap()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// People by name, and units as in `pit 2`.
fn names(assigned: &Value) -> Value {
    let name = |one: &Value| match one["person"].as_str() {
        Some(person) => person.to_owned(),
        None => format!("{} {}", one["resource"].as_str().unwrap(), one["unit"]),
    };
    let mut names: Vec<_> = items(assigned).map(name).collect();
    names.sort();
    json!(names)
}

/// The facts in a snapshot, in the form of `history.json`.
fn history(state: &Value) -> Value {
    let (mut tasks, mut holds) = (Vec::new(), Map::new());
    for task in items(&state["tasks"]).filter(|task| task["status"] != "waiting") {
        tasks.push(json!({
            "id": task["id"],
            "status": task["status"],
            "start": task["start"],
            "end": (task["status"] == "finished").then_some(&task["end"]),
            "with": names(&task["assigned"]),
        }));
        let job = task["job"].as_str().unwrap();
        holds.insert(job.to_owned(), names(&row(&state["jobs"], job)["holds"]));
    }
    json!({"events": state["events"], "tasks": tasks, "holds": holds})
}

fn dispatched(desk: &Desk, arguments: &str) -> Value {
    let outcome = desk.feed(&format!("dispatch {arguments}"), r#"{"event": "state"}"#);
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    history(&serde_json::from_str(&outcome.stdout).unwrap())
}

#[test]
fn the_plan_opens_with_the_work_that_had_begun_before_it() {
    let desk = desk();
    desk.expect(0, "check plan.json");
    let opened = dispatched(&desk, "plan.json");
    let mut expected = ["T1.inspect", "T1.brakes"].map(|id| row(&frozen_history()["tasks"], id).clone());
    (expected[1]["status"], expected[1]["end"]) = (json!("running"), Value::Null);
    assert_eq!(opened, json!({"events": 0, "tasks": expected, "holds": {"T1": ["track 2"]}}));
}

#[test]
fn the_saved_rest_of_the_day_opens_with_the_same_history() {
    let desk = desk();
    desk.expect(0, "check rest.json");
    let [opened, frozen] = [dispatched(&desk, "rest.json"), frozen_history()].map(|mut history| {
        // That file does not say who did finished work, or where.
        let tasks = history["tasks"].as_array_mut().unwrap();
        for task in tasks.iter_mut().filter(|task| task["status"] == "finished") {
            task["with"] = Value::Null;
        }
        history["tasks"].take()
    });
    assert_eq!(opened, frozen);
}

#[test]
fn the_log_opens_with_the_same_history() {
    for repair in ["auto", "off"] {
        let opened = dispatched(&desk(), &format!("plan.json --log log.jsonl --repair {repair}"));
        assert_eq!(opened, frozen_history(), "--repair {repair}");
    }
}

#[test]
fn the_database_opens_with_the_same_history() {
    let (state, _) = state_of_board(&desk(), "plan.json", "board.db");
    assert_eq!(history(&state), frozen_history());
}
