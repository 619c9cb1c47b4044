//! `dispatch` through its pipe, its log, and `learn`.

use serde_json::{Value, json};

use crate::support::{Desk, fixture, row};

const DEPOT: &str = "resources: {pit: 1}
routines: {service: {lift: {duration: 4, needs: {pit: 1}}}}
jobs: {A: {deadline: 9, routine: service}, B: {deadline: 30, routine: service}, C: {deadline: 60, routine: service}}";

fn desk() -> Desk {
    let desk = Desk::with("p.yaml", DEPOT);
    desk.expect(0, "plan p.yaml -o plan.json");
    desk
}

fn answers(desk: &Desk, line: &str, events: &[Value]) -> Vec<Value> {
    let outcome = desk.feed(line, events.iter().map(|event| format!("{event}\n")).collect::<String>());
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The three trains take 5, 3 and 7.
fn day() -> Vec<Value> {
    let spells = [("A", 0, 5), ("B", 5, 8), ("C", 8, 15)].into_iter();
    let report =
        |at: i32, event: &str, job: &str| json!({"at": at, "event": event, "task": format!("{job}.lift")});
    spells
        .flat_map(|(job, start, end)| [report(start, "started", job), report(end, "finished", job)])
        .collect()
}

#[test]
fn every_line_gets_one_line() {
    let outcome = desk().feed(
        "dispatch plan.json",
        b"\xef\xbb\xbf{\"at\": 0, \"event\": \"tick\"}\r\n\nnot json\n\xff\n{\"at\": 1, \"event\": \"tick\"}",
    );
    let lines: Vec<Value> = outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        lines.iter().map(|line| line["error"].is_string()).collect::<Vec<_>>(),
        [false, true, true, true, false]
    );
    assert_eq!((outcome.status, &lines[0]["ready"], &lines[4]["at"]), (0, &json!(["A.lift"]), &json!(1)));
}

#[test]
fn a_log_resumes_the_day_even_after_a_torn_write() {
    let (desk, mut events) = (desk(), day());
    events[2]["id"] = json!("sent twice");
    let whole = answers(&desk, "dispatch plan.json", &events);
    answers(&desk, "dispatch plan.json --log day.jsonl", &events[..3]);
    desk.write("day.jsonl", desk.read("day.jsonl") + r#"{"event":{"at":8,"ev"#);
    let rest = answers(&desk, "dispatch plan.json --log day.jsonl", &events[2..]);
    assert_eq!((&rest[0]["error"], &rest[1..]), (&json!(null), &whole[3..]));
    assert_eq!(
        answers(&desk, "dispatch plan.json --log day.jsonl", &[json!({"event": "state"})])[0]["events"],
        6
    );

    desk.expect(0, "plan p.yaml --deadline 20 -o other.json");
    assert!(desk.expect(2, "dispatch other.json --log day.jsonl").stderr.contains("log of another plan"));
    assert!(desk.expect(2, "dispatch plan.json --log p.yaml").stderr.contains("no event log"));
    assert_eq!(desk.read("p.yaml"), DEPOT);
}

#[test]
fn the_rest_of_the_day_can_be_saved_checked_replanned_and_taken_up() {
    let desk = desk();
    let events = [day().remove(0), json!({"at": 2, "event": "expect", "task": "A.lift", "end": 12})];
    answers(&desk, "dispatch plan.json --log day.jsonl -o rest.json", &events);
    assert_eq!(desk.json(0, "check rest.json")["safe"], true);
    let next = desk.json(0, "plan rest.json -o next.json");
    assert_eq!(
        (&row(&next["tasks"], "B.lift")["earliest"], &row(&next["jobs"], "A")["late"]),
        (&json!(12), &json!(true))
    );
    let events = [
        json!({"at": 3, "event": "replan", "file": "next.json"}),
        json!({"at": 4, "event": "finished", "task": "A.lift"}),
    ];
    assert_eq!(answers(&desk, "dispatch plan.json --log day.jsonl", &events)[1]["ready"], json!(["B.lift"]));
    assert_eq!(
        answers(&desk, "dispatch next.json --log day.jsonl", &[json!({"event": "state"})])[0]["events"],
        4
    );
}

#[test]
fn a_log_teaches_the_routine_its_durations() {
    let desk = desk();
    answers(&desk, "dispatch plan.json --log day.jsonl", &day());
    desk.expect(0, "learn p.yaml day.jsonl day.jsonl -o next.json");
    let next: Value = serde_json::from_str(&desk.read("next.json")).unwrap();
    assert_eq!(next["routines"]["service"]["lift"]["duration"], json!({"past": [5, 3, 7]}));
}

#[test]
fn a_log_of_version_1_still_opens_with_its_decisions() {
    let log = std::fs::read_to_string(fixture("v1/log.jsonl")).unwrap();
    let header: Value = serde_json::from_str(log.lines().next().unwrap()).unwrap();
    let desk = Desk::with("day.jsonl", log);
    desk.write("plan.json", header["plan"].to_string());
    // Without repair, only the recorded decision can have put B first.
    let state =
        &answers(&desk, "dispatch plan.json --log day.jsonl --repair off", &[json!({"event": "state"})])[0];
    assert_eq!((&state["events"], &state["ready"]), (&json!(3), &json!(["B.lift"])));
}
