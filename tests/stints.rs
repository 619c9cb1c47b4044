//! `check` on stints that were written by hand.

use serde_json::{Value, json};

use crate::support::{Desk, row};

fn problem() -> Value {
    json!({
        "calendars": {"early": {"open": ["0..8", "24..32"]}, "late": {"open": ["8..16", "32..40"]}},
        "resources": {"crane": [{"units": 1, "calendar": "early"}, {"units": 2, "calendar": "late"}]},
        "people": {
            "early 1": {"skills": ["fit"], "calendar": "early"},
            "early 2": {"skills": ["fit"], "calendar": "early"},
            "late 1": {"skills": ["fit"], "calendar": "late"},
            "painter": {"skills": ["paint"], "calendar": "early"},
        },
        "tasks": {"a": {"duration": 6, "needs": {"fit": 1}}, "b": {"duration": 2, "needs": {"fit": 1}}},
    })
}

fn stint(people: &[&str], start: f64, end: f64) -> Value {
    json!({"people": people, "start": start, "end": end})
}

/// The stints of `a`, which starts at 4, where nothing is wrong.
fn handed_over() -> Vec<Value> {
    vec![stint(&["early 1"], 4.0, 8.0), stint(&["late 1"], 8.0, 10.0)]
}

/// A schedule and a plan with these stints for `a`. `early 2` does `b` from 4 to 6.
fn files(problem: &Value, stints: &[Value]) -> [Desk; 2] {
    let tasks = |start: &str| {
        let of_b = [stint(&["early 2"], 4.0, 6.0)];
        json!([{"id": "a", start: 4, "stints": stints}, {"id": "b", start: 4, "stints": of_b}])
    };
    [
        json!({"format": "elbowroom-schedule/1", "problem": problem, "tasks": tasks("start")}),
        json!({"format": "elbowroom-plan/1", "problem": problem, "tasks": tasks("earliest"), "posted": []}),
    ]
    .map(|file| Desk::with("file.json", file.to_string()))
}

#[track_caller]
fn assert_fault(problem: &Value, stints: &[Value], kind: &str, text: &str) {
    for desk in files(problem, stints) {
        let verdict = desk.json(1, "check file.json");
        let faults = verdict["faults"].as_array().unwrap();
        assert!(faults.iter().any(|fault| fault["kind"] == kind && fault["text"] == text), "{verdict}");
    }
}

#[track_caller]
fn assert_wrong(stints: &[Value], text: &str) {
    assert_fault(&problem(), stints, "stint", text);
}

#[test]
fn work_may_pass_to_the_next_shift_or_wait_for_the_next_day() {
    let overnight = vec![stint(&["early 1"], 4.0, 8.0), stint(&["early 2"], 24.0, 26.0)];
    for desk in [handed_over(), overnight].iter().flat_map(|stints| files(&problem(), stints)) {
        assert_eq!(desk.json(0, "check file.json")["safe"], true);
    }
}

#[test]
fn nobody_works_off_duty() {
    assert_wrong(&[stint(&["early 1"], 4.0, 10.0)], "`a` has `early 1` at work off duty, from 4 to 10");
}

#[test]
fn nobody_is_in_two_places() {
    let stints = [stint(&["early 2"], 4.0, 8.0), stint(&["late 1"], 8.0, 10.0)];
    assert_fault(&problem(), &stints, "overload", "`early 2` is on both `b` and `a` at 4");
}

#[test]
fn a_crew_has_just_the_skills_that_are_needed() {
    for people in [&["painter"][..], &[], &["early 1", "painter"], &["early 1", "early 1"]] {
        let stints = [stint(people, 4.0, 8.0), stint(&["late 1"], 8.0, 10.0)];
        assert_wrong(&stints, "`a` lacks a whole crew with the right skills at 4");
    }
}

#[test]
fn there_is_no_gap_in_mid_shift_or_before_the_first_stint() {
    let broken_off = [stint(&["early 1"], 4.0, 6.0), stint(&["late 1"], 8.0, 12.0)];
    assert_wrong(&broken_off, "`a` loses its people in mid-shift, at 6");
    let begun_late = [stint(&["early 1"], 5.0, 8.0), stint(&["late 1"], 8.0, 11.0)];
    assert_wrong(&begun_late, "`a` starts at 4 with nobody at work");
}

#[test]
fn stints_add_up_to_the_work() {
    assert_wrong(&[], "`a` takes 6, but its stints come to 0");
    for (end, sum) in [(9.0, 5), (11.0, 7)] {
        let stints = [stint(&["early 1"], 4.0, 8.0), stint(&["late 1"], 8.0, end)];
        assert_wrong(&stints, &format!("`a` takes 6, but its stints come to {sum}"));
    }
}

#[test]
fn stints_are_in_order() {
    let overlapping = [stint(&["early 1"], 4.0, 8.0), stint(&["early 2"], 6.0, 8.0)];
    assert_wrong(&overlapping, "`a` has a stint at 6 that is out of order");
}

#[test]
fn a_task_may_forbid_handovers_pauses_and_people() {
    let with = |key: &str, value: Value| {
        let mut problem = problem();
        problem["tasks"]["a"][key] = value;
        problem
    };
    let text = "`a` may not be handed over, but is at 8";
    assert_fault(&with("handover", json!(false)), &handed_over(), "stint", text);
    let overnight = [stint(&["early 1"], 4.0, 8.0), stint(&["early 2"], 24.0, 26.0)];
    assert_fault(&with("pause", json!(false)), &overnight, "stint", "`a` may not pause, but does at 8");
    for desk in files(&with("different_person_from", json!(["b"])), &overnight) {
        assert_eq!(desk.json(1, "check file.json")["faults"][0]["kind"], "pairing");
    }
}

#[test]
fn stints_lie_in_the_tasks_own_calendar_and_only_work_on_shifts_has_them() {
    let mut problem = problem();
    problem["tasks"]["a"]["calendar"] = json!("early");
    assert_fault(&problem, &handed_over(), "stint", "`a` is at work from 8 to 10, outside its calendar");
    problem["tasks"]["a"] = json!({"duration": 6});
    assert_fault(&problem, &handed_over(), "stint", "`a` has stints, but needs nobody who works shifts");
}

#[test]
fn a_task_works_only_while_its_job_has_the_people_that_it_holds() {
    let mut problem = problem();
    let task = problem.as_object_mut().unwrap().remove("tasks").unwrap()["a"].take();
    problem["jobs"] = json!({"J": {"holds": {"paint": 1}, "tasks": {"a": task}}});
    let mut schedule = json!({
        "format": "elbowroom-schedule/1",
        "problem": problem,
        "tasks": [{"id": "J.a", "start": 4, "stints": [stint(&["early 1"], 4.0, 8.0), stint(&["early 1"], 24.0, 26.0)]}],
        "holds": [{"id": "J", "stints": [stint(&["painter"], 4.0, 8.0), stint(&["painter"], 25.0, 26.0)]}],
    });
    let verdict = Desk::with("file.json", schedule.to_string()).json(1, "check file.json");
    assert_eq!(verdict["faults"][0]["text"], "`J.a` is at work while `J` lacks the people that it holds");

    // It does no harm to keep them for longer than the work takes.
    schedule["holds"][0]["stints"][1] = stint(&["painter"], 24.0, 27.0);
    Desk::with("file.json", schedule.to_string()).expect(0, "check file.json");
}

#[test]
fn an_unknown_name_or_time_is_bad_input() {
    let on_crane = json!({"units": [{"resource": "crane", "unit": 3}], "start": 4, "end": 8});
    let cases = [
        (stint(&["erly 1"], 4.0, 8.0), "no person `erly 1`; did you mean `early 1`?"),
        (on_crane, "there is no unit 3 of `crane`"),
        (stint(&["early 1"], 4.0, 7.5), "the end 7.5 is finer than any time in the problem"),
        (json!({"people": ["early 1"], "start": 4}), "`end`"),
    ];
    for (wrong, text) in cases {
        for desk in files(&problem(), std::slice::from_ref(&wrong)) {
            let message = desk.expect(2, "check file.json").stderr;
            assert!(message.contains(text), "{message}");
        }
    }
}

#[test]
fn after_an_edit_of_its_arcs_a_plan_needs_its_stints_worked_out_again() {
    let [_, desk] = files(&problem(), &handed_over());
    desk.expect(0, "convert file.json -o whole.json");
    let mut plan: Value = serde_json::from_str(&desk.read("whole.json")).unwrap();
    plan["posted"] = json!([{"before": "b", "after": "a"}]);
    desk.write("edited.json", plan.to_string());
    let text = desk.json(1, "check edited.json")["faults"][0]["text"].to_string();
    assert!(text.contains("`a` is planned to start too early for its arc from `b`"), "{text}");

    for task in plan["tasks"].as_array_mut().unwrap() {
        task.as_object_mut().unwrap().remove("stints");
    }
    desk.write("edited.json", plan.to_string());
    desk.expect(0, "check edited.json");
    let measured = desk.json(0, "metrics edited.json");
    let stints = &row(&measured["tasks"], "a")["stints"];
    assert_eq!([&stints[0]["start"], &stints[1]["end"]], [6.0, 12.0]);
}
