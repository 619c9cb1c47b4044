//! What version 0.1.0 stored with a fault that it overlooked: it opens with a warning, and `check` names the fault.

use serde_json::{Value, json};

use crate::served::state_of_board;
use crate::support::{Desk, row};

const WARNING: &str = "is not safe";

fn desk() -> Desk {
    Desk::with_folder("v1/unsafe")
}

/// B began its work on the one track, where A stands until 100.
fn assert_is_the_parked_day(state: &Value, stderr: &str) {
    let (arrive, work) = (row(&state["tasks"], "A.arrive"), row(&state["tasks"], "B.work"));
    assert_eq!((&arrive["status"], &work["status"]), (&json!("finished"), &json!("running")));
    assert_eq!((&state["events"], &work["start"]), (&json!(3), &json!(5)));
    assert!(stderr.contains(WARNING) && stderr.contains("`track`"), "{stderr}");
}

#[test]
fn check_names_the_fault_and_other_commands_warn() {
    let cases = [
        ("parked-train.plan.json", "overload", "track", ["A", "B"]),
        ("parked-train.schedule.json", "overload", "track", ["A", "B"]),
        ("zone-after-finished.plan.json", "state", "power", ["test", "roof"]),
        ("setup-after-finished.plan.json", "setup", "booth", ["red", "white"]),
    ];
    let desk = desk();
    for (name, kind, resource, tasks) in cases {
        let stderr = desk.expect(0, &format!("convert {name} -o again.json")).stderr;
        for name in [name, "again.json"] {
            let fault = &desk.json(1, &format!("check {name}"))["faults"][0];
            assert_eq!([&fault["kind"], &fault["resources"][0]], [kind, resource]);
            assert!(
                tasks.iter().all(|&task| fault["tasks"].as_array().unwrap().contains(&json!(task))),
                "{fault}"
            );
        }
        assert!(stderr.contains(WARNING) && stderr.contains(resource), "{stderr}");
    }
}

#[test]
fn a_log_opens_with_a_warning() {
    let line = "dispatch parked-train.plan.json --log parked-train.log.jsonl";
    let outcome = desk().feed(line, r#"{"event": "state"}"#);
    assert_is_the_parked_day(&serde_json::from_str(&outcome.stdout).unwrap(), &outcome.stderr);
}

#[test]
fn a_database_opens_with_a_warning() {
    let (state, stderr) = state_of_board(&desk(), "parked-train.plan.json", "parked-train.db");
    assert_is_the_parked_day(&state, &stderr);
}

#[test]
fn a_log_in_which_an_event_added_the_hold_opens_with_a_warning() {
    let desk = desk();
    let header: Value =
        serde_json::from_str(desk.read("added-train.log.jsonl").lines().next().unwrap()).unwrap();
    desk.write("plan.json", header["plan"].to_string());
    let outcome =
        desk.feed("dispatch plan.json --log added-train.log.jsonl -o rest.json", r#"{"event": "state"}"#);
    assert!(outcome.status == 0 && outcome.stderr.contains("may not be safe"), "{}", outcome.stderr);
    let state: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((&state["events"], &row(&state["tasks"], "B.work")["status"]), (&json!(5), &json!("running")));
    assert_eq!(desk.json(1, "check rest.json")["faults"][0]["resources"], json!(["track"]));
}

#[test]
fn a_new_plan_from_an_unsafe_one_is_safe() {
    let (desk, old) = (desk(), "setup-after-finished.plan.json");
    for line in [format!("plan {old}"), format!("plan {old} --from {old}")] {
        assert_eq!(row(&desk.json(0, &line)["tasks"], "white")["earliest"], 90);
    }
    assert_eq!(desk.json(1, "plan parked-train.plan.json")["status"], "infeasible");
}

#[test]
fn a_plan_with_another_fault_as_well_is_refused() {
    let desk = desk();
    let mut plan: Value = serde_json::from_str(&desk.read("parked-train.plan.json")).unwrap();
    plan["problem"]["jobs"]["B"]["deadline"] = json!(10);
    desk.write("edited.json", plan.to_string());
    desk.expect(1, "dispatch edited.json");
}
