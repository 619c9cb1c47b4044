//! Holds whose tasks take no time, and the changeovers that are due after finished work.

use serde_json::{Value, json};

use crate::support::{Desk, planned, row};

/// The one task of each file that waits, and when the changeover lets it start.
const CHANGEOVERS: [(&str, &str, i32); 2] =
    [("zone-after-finished.yaml", "roof", 75), ("setup-after-finished.yaml", "white", 90)];

/// Two booths with a setup of 30, at 61, and these tasks beside a white one that waits.
fn booths(others: &str) -> Desk {
    let white = "white: {duration: 60, kind: white, needs: {booth: [1]}}";
    let problem = format!(
        "{{now: 61, deadline: 500, resources: {{booth: {{units: 2, setup: 30}}}}, tasks: {{{white}, {others}}}}}"
    );
    Desk::with("p.yaml", problem)
}

fn painted(kind: &str, progress: &str) -> String {
    format!("{kind}: {{duration: 20, kind: {kind}, needs: {{booth: 1}}, {progress}}}")
}

#[test]
fn a_parked_train_holds_its_track() {
    for name in ["parked-train.yaml", "parked-lag.yaml"] {
        let desk = Desk::with_fixture(&format!("faults/{name}"));
        for command in ["plan", "solve"] {
            assert_eq!(desk.json(1, &format!("{command} {name}"))["status"], "infeasible");
        }
    }
}

#[test]
fn a_train_that_only_passes_needs_a_free_track() {
    let problem = "resources: {track: 1}
jobs:
  A: {holds: {track: 1}, tasks: {pass: {duration: 0, start: 5}}}
  B: {holds: {track: 1}, tasks: {work: {duration: 10}}}";
    let desk = Desk::with("p.yaml", problem);
    assert_eq!(row(&desk.json(0, "solve p.yaml")["tasks"], "B.work")["start"], 5);
    assert_eq!(desk.json(1, "plan p.yaml --deadline 12")["status"], "infeasible");
}

#[test]
fn a_train_cannot_pass_ahead_of_one_that_is_there_already() {
    let problem = "now: 6
resources: {track: 1}
jobs:
  A: {holds: {track: 1}, tasks: {pass: {duration: 0}}}
  B: {holds: {track: 1}, tasks: {work: {duration: 9, started: 0, remaining: 3}}}";
    let desk = Desk::with("p.yaml", problem);
    assert_eq!(row(&desk.json(0, "solve p.yaml")["tasks"], "A.pass")["start"], 9);
    assert_eq!(desk.json(0, "plan p.yaml")["posted"], json!([{"before": "B", "after": "A"}]));
}

#[test]
fn the_setup_after_work_known_only_by_its_end_is_posted() {
    let plan = booths(&painted("red", "finished: 50, using: {booth: [1]}")).json(0, "plan p.yaml");
    assert_eq!(plan["posted"], json!([{"before": "red", "after": "white", "gap": 30}]));
}

#[test]
fn a_job_that_is_skipped_holds_nothing() {
    let plan = planned(
        "resources: {track: 1}
jobs:
  A: {holds: {track: 1}, hold_until: 100, skip: [work], tasks: {work: {duration: 5}}}
  B: {holds: {track: 1}, tasks: {work: {duration: 60}}}",
    );
    assert_eq!(plan["roster"], json!([{"resource": "track", "unit": 1, "tasks": ["B"]}]));
}

#[test]
fn a_day_with_a_parked_train_can_be_saved() {
    let desk = Desk::with_folder("faults");
    desk.expect(0, "plan parked-export.json -o plan.json");
    assert_eq!(desk.feed("dispatch plan.json -o rest.json", desk.read("parked-export.jsonl")).status, 0);
    let rest: Value = serde_json::from_str(&desk.read("rest.json")).unwrap();
    assert_eq!(rest["roster"], json!([{"resource": "track", "unit": 1, "tasks": ["A"]}]));
}

#[test]
fn every_method_waits_for_the_changeover_after_finished_work() {
    for (name, task, start) in CHANGEOVERS {
        let desk = Desk::with_fixture(&format!("faults/{name}"));
        assert_eq!(row(&desk.json(0, &format!("solve {name}"))["tasks"], task)["start"], start);
        for method in elbowroom::Method::NAMES {
            let outcome = desk.run(&format!("plan {name} --method {method} --json"));
            // The textbook methods may not take zones and setups at all.
            if outcome.status == 2 && *method != "search" {
                continue;
            }
            let plan: Value = serde_json::from_str(&outcome.stdout).unwrap();
            assert_eq!(row(&plan["tasks"], task)["earliest"], start, "{method}");
        }
    }
}

#[test]
fn dispatch_waits_for_it_too_and_can_save_the_day() {
    for (name, task, start) in CHANGEOVERS {
        let desk = Desk::with_fixture(&format!("faults/{name}"));
        desk.expect(0, &format!("plan {name} -o plan.json"));
        for repair in ["auto", "off"] {
            let line = format!("dispatch plan.json --repair {repair} -o rest.json");
            let outcome = desk.feed(&line, r#"{"at": 62, "event": "tick"}"#);
            let answer: Value = serde_json::from_str(&outcome.stdout).unwrap();
            assert_eq!((outcome.status, &answer["ready"], &answer["next"]), (0, &json!([]), &json!(start)));
            assert_eq!(desk.expect(0, "check rest.json").stderr, "");
            assert_eq!(row(&desk.json(0, "plan rest.json")["tasks"], task)["earliest"], start);
        }
    }
}

#[test]
fn a_saved_day_knows_which_unit_needs_the_setup() {
    let desk = booths("red: {duration: 20, kind: red, needs: {booth: 1}}");
    desk.expect(0, "plan p.yaml -o plan.json");
    let events = r#"{"at": 61, "event": "started", "task": "red", "using": {"booth": [2]}}
{"at": 81, "event": "finished", "task": "red"}"#;
    assert_eq!(desk.feed("dispatch plan.json -o rest.json", events).status, 0);
    assert_eq!(row(&desk.json(0, "plan rest.json")["tasks"], "white")["earliest"], 81);
}

#[test]
fn only_the_last_task_on_a_unit_counts() {
    let on = |unit: u32, times: &str| format!("{times}, using: {{booth: [{unit}]}}");
    let red = |unit| painted("red", &on(unit, "started: 30, finished: 50"));
    let cases = [
        (red(1), 80),
        (red(2), 61),
        // The past broke the setup, and is planned from all the same.
        (format!("{}, {}", red(1), painted("blue", &on(1, "started: 50, finished: 60"))), 90),
        (format!("{}, {}", red(1), painted("blue", &on(1, "started: 55, remaining: 4"))), 95),
        // Work that is known only by its end, and work that ends just now.
        (painted("red", &on(1, "finished: 50")), 80),
        (painted("red", &on(1, "started: 30, remaining: 0")), 91),
    ];
    for (others, start) in cases {
        let outcome = booths(&others).expect(0, "plan p.yaml --json");
        let plan: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(
            (&row(&plan["tasks"], "white")["earliest"], &*outcome.stderr),
            (&json!(start), ""),
            "{others}"
        );
    }
}

#[test]
fn finished_work_on_an_unknown_unit_holds_up_all_with_a_warning() {
    let outcome = booths(&painted("red", "started: 30, finished: 50")).expect(0, "plan p.yaml --json");
    let plan: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(row(&plan["tasks"], "white")["earliest"], 80);
    assert!(outcome.stderr.contains("`red` has no `using`"), "{}", outcome.stderr);
    // Once the setup would be over anyway, there is nothing to say.
    assert_eq!(booths(&painted("red", "started: 0, finished: 20")).expect(0, "plan p.yaml").stderr, "");
}
