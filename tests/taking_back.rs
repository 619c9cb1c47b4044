//! Taking back one outage, one period of overtime or one moved date, and nothing else.

use serde_json::{Value, json};

use crate::definitions::day_after;
use crate::support::{Desk, row};

const DEPOT: &str = "deadline: 50
calendars: {day: {open: [0..8, 24..48]}}
resources: {pit: 3}
people: {fitter 1: {skills: fitting, calendar: day, leave: [24..26]}}
jobs:
  red: {release: 1, tasks: {repair: {duration: 12, needs: {pit: 1, fitting: 1}}}}
  blue: {deadline: 30, tasks: {wash: {duration: 1}}}
";

fn units_out(state: &Value) -> Value {
    state["outages"].as_array().unwrap().iter().map(|outage| outage["units"].clone()).collect()
}

#[test]
fn one_unit_comes_back_alone() {
    let events = [
        json!({"at": 0, "event": "outage", "resource": "pit", "units": 3}),
        json!({"at": 1, "event": "restore", "resource": "pit", "unit": 2, "id": "back"}),
        json!({"at": 2, "event": "started", "task": "red.repair"}),
        json!({"at": 2, "event": "undo"}),
        json!({"at": 3, "event": "started", "task": "blue.wash"}),
        json!({"at": 3, "event": "undo", "of": "back"}),
    ];
    let sorted = |state: &Value| {
        let mut units: Vec<String> =
            serde_json::from_value::<Vec<Vec<String>>>(units_out(state)).unwrap().concat();
        units.sort();
        units
    };
    let (_, state) = day_after(DEPOT, &events[..3]);
    assert_eq!(sorted(&state), ["1", "3"]);
    assert!(
        row(&state["tasks"], "red.repair")["assigned"]
            .as_array()
            .unwrap()
            .contains(&json!({"resource": "pit", "unit": 2}))
    );
    assert_eq!(sorted(&day_after(DEPOT, &events).1), ["1", "2", "3"]);
}

#[test]
fn a_log_in_which_one_unit_brought_back_all_still_means_that() {
    let desk = Desk::with("depot.yaml", DEPOT);
    desk.expect(0, "plan depot.yaml -o p.json");
    let events = r#"{"at": 0, "event": "outage", "resource": "pit", "units": 2}
{"at": 1, "event": "restore", "resource": "pit", "unit": 2}"#;
    desk.feed("dispatch p.json --log day.jsonl", events);
    let log = desk.read("day.jsonl");
    assert!(log.contains(r#""splits_outage":true"#));
    desk.write("day.jsonl", log.replace(r#""splits_outage":true"#, r#""splits_outage":false"#));
    let state = desk.feed("dispatch p.json --log day.jsonl", r#"{"event": "state"}"#).stdout;
    assert_eq!(units_out(&serde_json::from_str(&state).unwrap()), json!([]));
}

#[test]
fn an_outage_is_ended_by_its_number() {
    let (_, state) = day_after(
        DEPOT,
        &[
            json!({"at": 0, "event": "outage", "resource": "pit", "unit": 1}),
            json!({"at": 0, "event": "outage", "resource": "pit", "unit": 2, "from": 10, "until": 20}),
            json!({"at": 0, "event": "outage", "resource": "pit", "unit": 3, "from": 30, "until": 40}),
            json!({"at": 0, "event": "restore", "resource": "pit", "outage": 2}),
        ],
    );
    assert_eq!((units_out(&state), &state["outages"][1]["number"]), (json!([["1"], ["3"]]), &json!(3)));
}

#[test]
fn withdrawn_overtime_keeps_the_hours_worked_and_gives_back_the_leave() {
    let overtime = |at: u32, from: u32, until: u32, withdraw: bool| json!({"at": at, "event": "overtime", "person": "fitter 1", "from": from, "until": until, "withdraw": withdraw});
    let events = [
        overtime(0, 8, 11, false),
        overtime(0, 24, 26, false),
        json!({"at": 1, "event": "started", "task": "red.repair"}),
        overtime(9, 8, 11, true),
        overtime(9, 24, 26, true),
        overtime(9, 24, 26, true),
    ];
    let finish = |count: usize| day_after(DEPOT, &events[..count]).1["jobs"][0]["finish"].clone();
    // Of the 12 hours, 7 are done by 8. Then 3 + 2 are overtime; 1 + 2, and 2 from 26; and 1, with 4 from 26.
    assert_eq!([3, 4, 5].map(finish), [26, 28, 30].map(|time| json!(time)));
    assert_eq!(day_after(DEPOT, &events).0[5]["code"], "invalid_problem");
}

#[test]
fn a_date_goes_back_to_what_it_was_before_its_first_move_even_past_a_merge() {
    let restore = |job: &str, date: &str| json!({"at": 0, "event": "restore", "job": job, "date": date});
    let (answers, state) = day_after(
        DEPOT,
        &[
            json!({"at": 0, "event": "deadline", "job": "red", "time": 60}),
            json!({"at": 0, "event": "deadline", "job": "red", "time": 70}),
            json!({"at": 0, "event": "arrival", "job": "red", "time": 3}),
            json!({"at": 0, "event": "update", "job": "blue", "deadline": 35}),
            json!({"at": 0, "event": "merge", "problem": {}}),
            restore("red", "deadline"),
            restore("blue", "release"),
        ],
    );
    assert_eq!(
        ["red", "blue"].map(|job| row(&state["jobs"], job)["deadline"].clone()),
        [json!(50), json!(35)]
    );
    assert_eq!(row(&state["tasks"], "red.repair")["start"], 3);
    assert_eq!(answers[6]["error"], "no event has moved that date of `blue`");
}

#[test]
fn a_unit_that_comes_back_is_not_taken_in_place_of_a_busy_one() {
    let (_, state) = day_after(
        DEPOT,
        &[
            json!({"at": 1, "event": "started", "task": "red.repair", "using": {"pit": [1]}}),
            json!({"at": 1, "event": "outage", "resource": "pit", "units": 3}),
            json!({"at": 2, "event": "restore", "resource": "pit", "unit": 3}),
            json!({"at": 3, "event": "tick"}),
        ],
    );
    assert_eq!(units_out(&state), json!([["2", "1"]]));
}

#[test]
fn overtime_outlasts_the_withdrawal_of_other_overtime_and_a_change_of_calendar() {
    let overtime = |from: u32, until: u32, withdraw: bool| json!({"at": 0, "event": "overtime", "person": "fitter 1", "from": from, "until": until, "withdraw": withdraw});
    let calendar = |name: Value| json!({"at": 0, "event": "update", "person": "fitter 1", "calendar": name});
    let finish = |events: &[Value]| day_after(DEPOT, events).1["jobs"][0]["finish"].clone();
    // Of the 12 hours, 7 are done by 8, one in the overtime that is left, and 4 from 26.
    for left in [9, 24] {
        let around = |withdraw| overtime(left - 1, left + 2, withdraw);
        assert_eq!(finish(&[around(false), overtime(left, left + 1, false), around(true)]), 30);
    }
    assert_eq!(finish(&[overtime(9, 10, false), calendar(Value::Null), calendar("day".into())]), 30);
}
