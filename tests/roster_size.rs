//! A plan's size follows its tasks, however finely a resource is counted.

use serde_json::{Map, Value, json};

use crate::support::Desk;

fn desk(capacity: u32, tasks: u32, units: u32) -> Desk {
    let task = |number| (format!("t{number}"), json!({"duration": 1, "needs": {"power": units}}));
    let tasks: Map<String, Value> = (0..tasks).map(task).collect();
    Desk::with("p.json", json!({"resources": {"power": capacity}, "tasks": tasks}).to_string())
}

#[test]
fn a_plan_for_a_million_units_is_refused_and_a_schedule_is_not() {
    let million = Desk::with_fixture("faults/million-units.json");
    for flag in ["--method search", "--method esta", "--sweep"] {
        let message = million.expect(2, &format!("plan million-units.json {flag}")).stderr;
        assert!(message.contains("1000000 different units") && message.contains("`r`"), "{message}");
    }
    assert_eq!(desk(1_000_000, 40, 250_000).json(0, "solve p.json")["metrics"]["makespan"], 10);
}

#[test]
fn so_is_one_that_hands_many_units_on_many_times() {
    assert!(desk(50_000, 50, 50_000).expect(2, "plan p.json").stderr.contains("2500000 units in all"));
}

#[test]
fn units_that_no_task_can_use_do_not_count() {
    assert_eq!(desk(1_000_000, 3, 2).json(0, "plan p.json")["metrics"]["makespan"], 1);
    assert_eq!(desk(500_000, 1, 600_000).json(1, "plan p.json")["status"], "infeasible");
}
