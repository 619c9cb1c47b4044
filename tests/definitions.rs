//! `define` and `remove`, which edit the calendars, resources, routines and people of a running day.

use serde_json::{Value, json};

use crate::support::{Desk, row};

const DEPOT: &str = "calendars: {day: {open: [0..8, 24..32]}, spare: {open: [0..1]}}
resources: {pit: 2, crane: 1}
people: {fitter 1: {skills: fitting, calendar: day}, fitter 2: {skills: fitting, calendar: day}}
routines:
  service:
    inspect: {duration: 2, needs: {pit: 1, fitting: 1}}
    test: {duration: 1, after: inspect}
jobs:
  red: {routine: service, deadline: 40}
  blue: {routine: service, deadline: 40, tasks: {test: {duration: 3}}}
";

/// The answers to these events and then the state, which a replay of their log must give too.
pub fn day_after(problem: &str, events: &[Value]) -> (Vec<Value>, Value) {
    let desk = Desk::with("depot.yaml", problem);
    desk.expect(0, "plan depot.yaml -o p.json");
    let run = |events: &[Value]| -> Vec<Value> {
        let lines: String =
            events.iter().chain([&json!({"event": "state"})]).map(|event| format!("{event}\n")).collect();
        let outcome = desk.feed("dispatch p.json --log day.jsonl", lines);
        outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let mut answers = run(events);
    let state = answers.pop().unwrap();
    assert_eq!(run(&[]), std::slice::from_ref(&state));
    (answers, state)
}

fn finishes(state: &Value) -> Value {
    state["jobs"].as_array().unwrap().iter().map(|job| job["finish"].clone()).collect()
}

fn task_ids(state: &Value) -> Vec<&str> {
    state["tasks"].as_array().unwrap().iter().map(|task| task["id"].as_str().unwrap()).collect()
}

#[test]
fn a_routine_changes_for_the_jobs_that_have_not_begun() {
    let tasks =
        json!({"inspect": {"duration": 4}, "test": null, "wash": {"duration": 1, "after": ["inspect"]}});
    let (_, state) = day_after(
        DEPOT,
        &[
            json!({"at": 0, "event": "started", "task": "red.inspect"}),
            json!({"at": 0, "event": "define", "routine": "service", "tasks": tasks}),
        ],
    );
    assert_eq!(task_ids(&state), ["red.inspect", "red.test", "blue.inspect", "blue.wash"]);
    assert_eq!(finishes(&state), json!([3, 5]));
}

#[test]
fn a_changed_routine_stands_until_a_file_says_something_new_of_it() {
    let merge = |job: &str, inspect: u32| {
        let service = json!({"inspect": {"duration": inspect, "needs": {"pit": 1, "fitting": 1}}, "test": {"duration": 1, "after": ["inspect"]}});
        json!({"at": 0, "event": "merge", "problem": {"routines": {"service": service}, "jobs": {job: {"routine": "service"}}}})
    };
    let define =
        json!({"at": 0, "event": "define", "routine": "service", "tasks": {"test": {"duration": 5}}});
    let (_, state) = day_after(DEPOT, &[define, merge("same", 2), merge("other", 1)]);
    let length = |id: &str| {
        let task = row(&state["tasks"], id);
        task["end"].as_f64().unwrap() - task["start"].as_f64().unwrap()
    };
    assert_eq!(["red.test", "same.test", "other.test"].map(length), [5.0, 5.0, 5.0]);
    assert_eq!(["same.inspect", "other.inspect"].map(length), [2.0, 1.0]);
}

#[test]
fn fewer_units_or_people_make_the_jobs_take_turns_and_an_undo_brings_them_back() {
    for event in [
        json!({"at": 0, "event": "define", "resource": "pit", "units": 1}),
        json!({"at": 0, "event": "remove", "person": "fitter 2"}),
    ] {
        let (_, state) = day_after(DEPOT, std::slice::from_ref(&event));
        let mut starts = ["red.inspect", "blue.inspect"].map(|id| row(&state["tasks"], id)["start"].as_u64());
        starts.sort();
        assert_eq!(starts, [Some(0), Some(2)]);
        assert_eq!(finishes(&day_after(DEPOT, &[event, json!({"at": 0, "event": "undo"})]).1), json!([3, 5]));
    }
}

#[test]
fn a_calendar_changes_for_all_who_have_it_and_keeps_its_overtime() {
    let (_, state) = day_after(
        DEPOT,
        &[
            json!({"at": 0, "event": "overtime", "calendar": "day", "from": 10, "until": 11}),
            json!({"at": 0, "event": "define", "calendar": "day", "open": ["20..30"]}),
        ],
    );
    // The inspections get one hour from 10, and their second from 20.
    assert_eq!(finishes(&state), json!([22, 24]));
}

#[test]
fn what_is_still_needed_or_in_use_is_refused_and_what_is_not_can_go() {
    let started = |task: &str| json!({"at": 0, "event": "started", "task": task});
    let event = |kind: &str, key: &str, name: &str| json!({"at": 0, "event": kind, key: name});
    let (answers, state) = day_after(
        DEPOT,
        &[
            event("remove", "resource", "pit"),
            event("remove", "calendar", "day"),
            event("remove", "routine", "service"),
            event("remove", "person", "nobody"),
            event("define", "person", "fitter 1"),
            json!({"at": 0, "event": "define", "calendar": "day", "opne": []}),
            json!({"at": 0, "event": "define", "routine": "service", "tasks": {"inspect": {"after": ["test FS+1"]}}}),
            event("remove", "resource", "crane"),
            event("remove", "calendar", "spare"),
            started("red.inspect"),
            started("blue.inspect"),
            json!({"at": 0, "event": "define", "resource": "pit", "units": 1}),
        ],
    );
    let codes: Vec<_> = answers.iter().map(|answer| answer["code"].as_str().unwrap_or("")).collect();
    let (unsound, invalid) = ("invalid_problem", "invalid_event");
    assert_eq!(
        codes[..11],
        [unsound, unsound, unsound, "unknown_name", invalid, unsound, unsound, "", "", "", ""]
    );
    assert_ne!(codes[11], "");
    assert_eq!(answers[1]["error"], "`day` is still needed: `fitter 1` works those hours");
    assert_eq!(finishes(&state), json!([3, 5]));
}

#[test]
fn work_is_handed_over_when_its_person_is_removed() {
    let (answers, _) = day_after(
        DEPOT,
        &[
            json!({"at": 0, "event": "cancel", "job": "blue"}),
            json!({"at": 0, "event": "started", "task": "red.inspect", "by": "fitter 1"}),
            json!({"at": 1, "event": "remove", "person": "fitter 1"}),
        ],
    );
    assert_eq!(answers[2]["handed"], json!([{"task": "red.inspect", "people": ["fitter 2"]}]));
}

#[test]
fn new_work_for_one_job_leaves_the_chances_of_the_others() {
    let problem = "jobs: {A: {deadline: 11, tasks: {a: {duration: 10}}}, B: {deadline: 11, tasks: {b: {duration: 5}, c: {duration: 5, after: b}}}}";
    let chance = |events: &[Value]| day_after(problem, events).1["chances"][1].clone();
    assert_eq!(chance(&[json!({"at": 0, "event": "add", "task": "A.more", "duration": 1})]), chance(&[]));
}

#[test]
fn a_named_unit_keeps_its_work_and_its_outage_when_the_others_change() {
    let problem = |pits: Value| json!({"resources": {"pit": pits}, "tasks": {"lift": {"duration": 9, "needs": {"pit": 1}}}});
    let (before, after) = (json!(["A", "B", "C"]), json!(["C", "B"]));
    for change in [
        json!({"at": 1, "event": "define", "resource": "pit", "units": after}),
        json!({"at": 1, "event": "merge", "problem": {"resources": {"pit": after}}}),
        json!({"at": 1, "event": "replan", "problem": problem(after.clone())}),
    ] {
        let (answers, state) = day_after(
            &problem(before.clone()).to_string(),
            &[
                json!({"at": 0, "event": "started", "task": "lift", "using": {"pit": ["C"]}}),
                json!({"at": 0, "event": "outage", "resource": "A"}),
                change,
            ],
        );
        assert_eq!(answers[2]["error"], Value::Null);
        assert_eq!(row(&state["tasks"], "lift")["assigned"][0]["name"], "C");
        let outages = state["outages"].as_array().into_iter().flatten();
        assert_eq!(outages.flat_map(|outage| outage["units"].as_array()).flatten().count(), 0);
    }
}

#[test]
fn a_definition_needs_a_name_and_a_routine_a_task() {
    let (answers, _) = day_after(
        DEPOT,
        &[
            json!({"at": 0, "event": "define", "resource": " ", "units": 1}),
            json!({"at": 0, "event": "define", "routine": "service", "tasks": {"inspect": null, "test": null}}),
        ],
    );
    assert!(answers.iter().all(|answer| answer["error"].is_string()), "{answers:?}");
}
