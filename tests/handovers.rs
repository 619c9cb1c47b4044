//! Work passes to any colleague who has the skill. Dated problems here begin at 06:00, and count in minutes.

use serde_json::{Value, json};

use crate::support::{Desk, row};

/// The people, start and end of each of a task's stints.
fn stints(answer: &Value, task: &str) -> Value {
    let brief = |stint: &Value| json!([stint["people"], stint["start"].as_f64(), stint["end"].as_f64()]);
    row(&answer["tasks"], task)["stints"].as_array().unwrap().iter().map(brief).collect()
}

/// Plans a problem of `fixtures/faults`, and gives the answers to the events of the same name.
fn answers(problem: &str) -> Vec<Value> {
    let (desk, (name, _)) = (Desk::with_folder("faults"), problem.split_once('.').unwrap());
    dispatched(&desk, problem, &desk.read(&format!("{name}.jsonl")))
}

fn dispatched(desk: &Desk, problem: &str, events: &str) -> Vec<Value> {
    desk.expect(0, &format!("plan {problem} -o plan.json"));
    let outcome = desk.feed("dispatch plan.json", events);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_plan_hands_over_to_anyone_with_the_skill() {
    let plan = Desk::with_folder("faults").json(0, "plan handover-to-anyone.yaml");
    // Only worker 1 can weld before 14:00, so worker 2 begins T2, and worker 3 ends it.
    assert_eq!(stints(&plan, "T1.a"), json!([[["worker 1"], 0.0, 480.0]]));
    assert_eq!(stints(&plan, "T2.a"), json!([[["worker 2"], 240.0, 480.0], [["worker 3"], 480.0, 600.0]]));
    assert_eq!([&plan["metrics"]["on_time"], &plan["metrics"]["on_time_live"]], [1.0, 1.0]);
}

#[test]
fn a_handover_passes_over_someone_on_leave() {
    let desk = Desk::with_folder("faults");
    for command in ["plan", "solve"] {
        let answer = desk.json(0, &format!("{command} handover-past-leave.json"));
        assert_eq!(stints(&answer, "a"), json!([[["worker 1"], 420.0, 480.0], [["worker 3"], 480.0, 540.0]]));
    }
}

#[test]
fn an_overrun_goes_to_an_idle_colleague_on_the_next_shift() {
    let [.., overrun, change_of_shift, state] = &answers("idle-colleague.yaml")[..] else { panic!() };
    assert_eq!(overrun["next"], 480);
    assert_eq!(change_of_shift["handed"], json!([{"task": "B.b", "people": ["late 1"]}]));
    let task = row(&state["tasks"], "B.b");
    assert_eq!((&task["end"], &task["assigned"][0]["person"]), (&json!(540), &json!("late 1")));
}

#[test]
fn a_colleague_takes_over_from_someone_who_falls_sick() {
    let [_, _, outage, state, _, _, resumed] = &answers("sick-mid-task.yaml")[..] else { panic!() };
    assert_eq!(outage["handed"], json!([{"task": "T1.a", "people": ["worker 2"]}]));
    // Five hours were left at 06:10.
    for task in [state, resumed].map(|state| row(&state["tasks"], "T1.a")) {
        assert_eq!((&task["end"], &task["assigned"][0]["person"]), (&json!(310), &json!("worker 2")));
    }
}

#[test]
fn tasks_that_are_tied_by_their_people_get_others() {
    let desk = Desk::with_folder("faults");
    for (tie, is_same) in [("different_person_from", false), ("same_person_as", true)] {
        desk.write("tied.json", desk.read("sick-pair.json").replace("different_person_from", tie));
        let events = desk.read("sick-pair.jsonl")
            + r#"{"at": 0, "event": "started", "task": "a"}
                 {"at": 60, "event": "finished", "task": "a"}"#;
        let [outage, _, finished] = &dispatched(&desk, "tied.json", &events)[..] else { panic!() };
        assert_eq!([&outage["ready"], &finished["ready"]], [&json!(["a"]), &json!(["b"])], "{tie}");
        let people = [&outage["assigned"]["a"], &finished["assigned"]["b"]].map(|crew| &crew[0]["person"]);
        assert!(people.iter().all(|&person| person == "worker 3" || person == "worker 4"), "{people:?}");
        assert_eq!(people[0] == people[1], is_same, "{tie}");
    }
}

#[test]
fn tasks_for_different_people_may_share_unnamed_units() {
    let desk = Desk::with(
        "tied.yaml",
        "calendars: {days: {open: [0..100]}}
resources: {cleaner: [{units: 1}, {units: 1, calendar: days}]}
people: {p: {skills: [fit], calendar: days}, q: {skills: [fit], calendar: days}}
tasks:
  a: {duration: 2, needs: {fit: 1, cleaner: 2}}
  b: {duration: 3, needs: {fit: 1, cleaner: 2}, after: [a], different_person_from: [a]}",
    );
    let events = r#"{"at": 0, "event": "started", "task": "a"}
                    {"at": 2, "event": "finished", "task": "a"}"#;
    let [started, finished] = &dispatched(&desk, "tied.yaml", events)[..] else { panic!() };
    assert_eq!([&started["late"], &finished["ready"]], [&json!([]), &json!(["b"])]);
}

#[test]
fn added_work_may_need_everyone() {
    let [added] = &answers("large-crew.json")[..] else { panic!() };
    // The 17 for `b` must include all eight who have both skills.
    let crew = added["assigned"]["y"].as_array().unwrap_or_else(|| panic!("{added}"));
    let fills_a = |member: &&Value| member["resource"] == "a";
    assert_eq!((crew.len(), crew.iter().filter(fills_a).count()), (25, 8));
    assert!(crew.iter().filter(fills_a).all(|member| member["person"].as_str().unwrap().starts_with('a')));
}

#[test]
fn suspended_work_is_due_only_when_someone_is_on_duty() {
    let desk = Desk::with_folder("faults");
    let events = desk.read("suspend-off-shift.jsonl")
        + r#"{"at": 1440, "event": "tick"}
             {"at": 1440, "event": "resume", "task": "a"}"#;
    let [_, _, evening, refused, morning, resumed] =
        &dispatched(&desk, "suspend-off-shift.yaml", &events)[..]
    else {
        panic!()
    };
    assert_eq!((&evening["next"], &evening["suspended"]), (&json!(1440), &Value::Null));
    assert!(refused["error"].is_string(), "{refused}");
    assert_eq!(morning["suspended"], json!(["a"]));
    assert!(resumed["error"].is_null(), "{resumed}");
}

#[test]
fn rosters_and_calendars_give_each_person_only_their_own_stints() {
    let desk = Desk::with_folder("faults");
    desk.expect(0, "plan handover-to-anyone.yaml -o plan.json");
    desk.expect(0, "convert plan.json --table roster -o roster.csv");
    insta::assert_snapshot!(desk.read("roster.csv").replace('\r', ""));
    desk.expect(0, "convert plan.json -o {person}.ics");
    let calendar = desk.read("worker 3.ics");
    assert_eq!(calendar.matches("BEGIN:VEVENT").count(), 1);
    assert!(
        calendar.contains("DTSTART:20270301T140000") && calendar.contains("DTEND:20270301T160000"),
        "{calendar}"
    );
}
