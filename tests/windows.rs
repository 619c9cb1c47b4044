//! Windows that a crew can use. `independent_judge/windows.rs` tries them on random depots.

use serde_json::{Value, json};

use crate::support::{Desk, planned, row};

fn closes(tasks: &Value, id: &str) -> f64 {
    row(tasks, id)["window"][1].as_f64().unwrap()
}

#[test]
fn windows_of_every_kind_keep_a_due_date_that_the_plan_meets() {
    let desk = Desk::with_fixture("faults/window-past-due.yaml");
    for rule in ["even", "max", "equal", "fair"] {
        let plan = desk.json(0, &format!("plan window-past-due.yaml --windows {rule}"));
        // T1 is due after 6 hours and has 3 of work, and T2 has 6 and 2. So 3 and 4 hours are there to share out.
        assert_eq!(
            (closes(&plan["tasks"], "T1.b"), &plan["metrics"]["flex_i"]),
            (300.0, &json!(420)),
            "{rule}"
        );
        assert_eq!(row(&plan["tasks"], "T1.a")["latest_at"], "2027-03-01T09:00:00", "{rule}");
    }
}

#[test]
fn a_team_cannot_decide_to_miss_a_due_date() {
    let desk = Desk::with_fixture("faults/window-past-due.yaml");
    desk.expect(0, "plan window-past-due.yaml -o plan.json");
    let teams = &desk.json(0, "metrics plan.json --teams")["teams"];
    assert_eq!(row(&teams[0]["tasks"], "T1.b")["latest"], 300);
}

#[test]
fn live_windows_keep_a_due_date_after_a_delay() {
    let desk = Desk::with_fixture("faults/window-past-due.yaml");
    desk.expect(0, "plan window-past-due.yaml -o plan.json");
    let event = r#"{"at": 0, "event": "hold", "task": "T1.a", "until": 170}"#;
    let answer: Value = serde_json::from_str(&desk.feed("dispatch plan.json", event).stdout).unwrap();
    assert_eq!([closes(&answer["moved"], "T1.a"), closes(&answer["moved"], "T1.b")], [180.0, 300.0]);
}

#[test]
fn a_due_date_that_is_missed_leaves_the_others_in_force() {
    let plan = planned(
        "deadline: 100
tasks: {a: {duration: 4, due: 2}, b: {duration: 1, after: [a], due: 9}, c: {duration: 4, due: 2}}",
    );
    assert_eq!(
        ["a", "b", "c"].map(|id| &row(&plan["tasks"], id)["latest"]),
        [&json!(4), &json!(8), &json!(96)]
    );
}

fn three_in_a_row(deadline: &str) -> Value {
    planned(&format!(
        "start: 2027-03-01 06:00
deadline: 2027-03-01 {deadline}
tasks: {{a: {{duration: 1h}}, b: {{duration: 1h, after: [a]}}, c: {{duration: 1h, after: [b]}}}}"
    ))
}

#[test]
fn start_by_is_the_last_whole_minute_of_a_window() {
    // Each gets a third of 10 minutes.
    let plan = three_in_a_row("09:10");
    let b = row(&plan["tasks"], "b");
    assert_eq!(b["window_at"], json!(["2027-03-01T07:03:20", "2027-03-01T07:06:40"]));
    assert_eq!((&b["start_by"], &b["start_by_at"]), (&json!(66), &json!("2027-03-01T07:06:00")));
}

#[test]
fn no_window_lies_between_two_whole_minutes() {
    // A third of one minute each would give `b` the window from 07:00:20 to 07:00:40.
    let plan = three_in_a_row("09:01");
    let windows = ["a", "b", "c"].map(|id| &row(&plan["tasks"], id)["window"]);
    assert_eq!(json!(windows), json!([[0, 0], [60, 60], [120, 121]]));
}

/// The welder comes at 14:00 and leaves at 16:00, and is the only one. The fitter leaves at 14:00.
const TWO_SHIFTS: &str = "start: 2027-03-01 06:00
calendars: {early: {hours: [daily 06:00-14:00]}, short: {hours: [daily 14:00-16:00]}}
people:
  fitter: {skills: [fit], calendar: early}
  welder: {skills: [weld], calendar: short}
jobs:
  A: {due: 2027-03-01 20:00, tasks: {fit: {duration: 1h, needs: {fit: 1}}}}
  B:
    due: 2027-03-01 16:00
    tasks:
      fit: {duration: 2h, needs: {fit: 1}, release: 2027-03-01 07:00}
      weld: {duration: 2h, needs: {weld: 1}, after: [fit]}";

fn live_tasks(events: &str) -> (Value, Value) {
    let desk = Desk::new();
    desk.write("depot.yaml", TWO_SHIFTS);
    let plan = desk.json(0, "plan depot.yaml -o plan.json");
    let answers =
        desk.feed("dispatch plan.json --repair off", format!("{events}{{\"event\": \"state\"}}")).stdout;
    let state: Value = serde_json::from_str(answers.lines().last().unwrap()).unwrap();
    (plan["tasks"].clone(), state["tasks"].clone())
}

#[test]
fn a_day_begins_with_the_times_to_start_by_that_its_plan_has() {
    let (planned, live) = live_tasks("");
    for id in ["A.fit", "B.fit", "B.weld"] {
        assert_eq!(row(&live, id)["start_by_at"].as_str().unwrap(), row(&planned, id)["start_by_at"], "{id}");
        assert_eq!(row(&live, id)["start_by"], row(&planned, id)["start_by"], "{id}");
    }
}

#[test]
fn a_live_start_by_leaves_the_crew_time_for_its_next_task() {
    // The fitter has three hours of work, which must be done by 14:00.
    let (_, live) = live_tasks(
        r#"{"at": 0, "event": "hold", "task": "A.fit", "until": "2027-03-01T10:59:30"}
{"at": 0, "event": "hold", "task": "B.fit", "until": "2027-03-01T11:59:30"}
"#,
    );
    assert_eq!(
        ["A.fit", "B.fit", "B.weld"].map(|id| row(&live, id)["start_by_at"].clone()),
        ["2027-03-01T11:00:00", "2027-03-01T12:00:00", "2027-03-01T14:00:00"]
    );
}
