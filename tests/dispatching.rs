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
fn a_log_that_has_lost_its_line_feeds_is_refused_and_kept() {
    let desk = desk();
    answers(&desk, "dispatch plan.json --log day.jsonl", &day());
    for separator in ["\r", " ", ""] {
        let joined = desk.read("day.jsonl").replace('\n', separator);
        desk.write("joined.jsonl", joined.clone());
        for command in ["dispatch plan.json --log joined.jsonl", "record joined.jsonl"] {
            assert!(desk.expect(2, command).stderr.contains("lost its line feeds"));
        }
        assert_eq!(desk.read("joined.jsonl"), joined);
    }
    desk.write("empty.jsonl", "");
    assert!(desk.expect(2, "record empty.jsonl").stderr.contains("the log is empty"));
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

#[test]
fn a_batch_applies_whole_or_not_at_all_even_across_a_crash() {
    let (desk, events) = (desk(), day());
    let state = json!({"event": "state"});
    let lines = [json!([events[0], events[1], events[1]]), state.clone(), json!(events[..3])];
    let got = answers(&desk, "dispatch plan.json --log day.jsonl", &lines);
    assert_eq!(
        (&got[0]["code"], &got[0]["index"], &got[1]["events"]),
        (&json!("wrong_status"), &json!(2), &json!(0))
    );
    assert_eq!(got[2], json!(answers(&desk, "dispatch plan.json", &events[..3])));
    let log = desk.read("day.jsonl");
    desk.write("day.jsonl", &log[..log.trim_end().rfind('\n').unwrap() + 1]);
    assert_eq!(answers(&desk, "dispatch plan.json --log day.jsonl", &[state])[0]["events"], 0);
}

/// Three weeks of the same three trains, the last two merged in.
fn weeks() -> Vec<Value> {
    let mut events = Vec::new();
    for (week, visit) in ["", "/2", "/3"].into_iter().enumerate() {
        if week > 0 {
            events.push(json!({"at": 100 * week, "event": "merge", "file": "p.yaml", "id": week}));
        }
        for mut event in day() {
            event["at"] = json!(event["at"].as_u64().unwrap() + 100 * week as u64);
            event["task"] = json!(event["task"].as_str().unwrap().replace(".lift", &format!("{visit}.lift")));
            events.push(event);
        }
    }
    events
}

#[test]
fn a_log_resumes_from_a_checkpoint_or_without_one_and_keeps_the_record() {
    let (desk, questions) = (desk(), [json!({"event": "state"}), json!({"event": "record", "job": "B"})]);
    let live = answers(&desk, "dispatch plan.json --log day.jsonl", &[weeks(), questions.to_vec()].concat());
    assert!(live.iter().all(|answer| answer["error"].is_null()), "{live:?}");
    let told = &live[live.len() - 2..];
    let finishes: Vec<_> = told[1]["visits"]
        .as_array()
        .unwrap()
        .iter()
        .map(|visit| json!([visit["job"], visit["finish"]["at"]]))
        .collect();
    assert_eq!(json!(finishes), json!([["B", 8], ["B/2", 108]]));
    assert_eq!(
        &answers(&desk, "dispatch plan.json", &[weeks(), questions.to_vec()].concat())[live.len() - 2..],
        told
    );

    // Only a checkpoint gets past an early line that makes no sense, and only a replay past checkpoints of another layout.
    let log = desk.read("day.jsonl");
    for log in [
        log.replacen(r#""task":"A.lift""#, r#""task":"A.lost""#, 1),
        log.replace(r#""layout":""#, r#""layout":"other "#),
        log,
    ] {
        desk.write("day.jsonl", log);
        assert_eq!(answers(&desk, "dispatch plan.json --log day.jsonl", &questions), told);
    }
    assert_eq!(
        desk.json(0, "record day.jsonl --from 100 --late -o record.xlsx")["visits"].as_array().unwrap().len(),
        3
    );

    answers(
        &desk,
        "dispatch plan.json --log day.jsonl",
        &[json!({"at": 300, "event": "merge", "file": "p.yaml"})],
    );
    assert_eq!(desk.json(0, "record day.jsonl")["visits"].as_array().unwrap().len(), 9);
    answers(&desk, "dispatch plan.json --log day.jsonl", &[json!({"at": 300, "event": "undo"})]);
    desk.expect(0, "restore day.jsonl --db board.db");
    assert_eq!(desk.json(0, "record board.db"), desk.json(0, "record day.jsonl"));
    assert_eq!(desk.json(0, "record board.db")["visits"].as_array().unwrap().len(), 6);
}
