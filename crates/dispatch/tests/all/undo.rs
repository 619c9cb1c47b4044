//! Undoing any event, and setting the clock back.

use serde_json::json;

use crate::client::{Client, day, problem};

const DEPOT: &str = "start: 2027-03-01 06:00
calendars: {early: {hours: daily 06:00-14:00}, late: {hours: daily 14:00-22:00}}
resources: {pit: 2}
people: {early 1: {skills: fit, calendar: early}, early 2: {skills: fit, calendar: early}, late 1: {skills: fit, calendar: late}}
jobs:
  A: {deadline: 2027-03-02 06:00, tasks: {a: {duration: 3h, needs: {fit: 1, pit: 1}}, b: {duration: 1h, needs: {fit: 1}, after: a}}}
  B: {deadline: 2027-03-02 06:00, tasks: {a: {duration: 4h, needs: {fit: 1, pit: 1}}}}";

const MISTYPED: &str = "2062-03-01 08:00";

fn under_way() -> Client {
    let mut client = day(DEPOT, true);
    client.report(0, "started", "A.a");
    client.report(0, "started", "B.a");
    client.tick(100);
    client
}

#[test]
fn a_mistyped_year_is_undone_with_rewind() {
    let mistakes = [
        json!({"at": MISTYPED, "event": "finished", "task": "A.a"}),
        json!({"at": MISTYPED, "event": "tick"}),
    ];
    for (mistake, at) in
        mistakes.iter().flat_map(|mistake| [(mistake, json!(100)), (mistake, json!(MISTYPED))])
    {
        let mut client = under_way();
        let before = client.state();
        client.send(mistake.clone());
        assert_eq!(client.code(json!({"at": 101, "event": "undo"})), "time_in_past");
        client.send(json!({"at": at, "event": "undo", "rewind": true}));
        assert_eq!(client.state(), before);
        client.assert_twin_agrees();
    }
}

#[test]
fn reports_that_came_after_the_mistake_stand_at_the_true_time() {
    let mut client = under_way();
    client.send(json!({"at": MISTYPED, "event": "finished", "task": "A.a", "id": "slip"}));
    client.send(json!({"at": MISTYPED, "event": "finished", "task": "B.a"}));
    let answer = client.send(json!({"at": 120, "event": "undo", "of": "slip", "rewind": true}));
    let (a, b) = (client.task("A.a"), client.task("B.a"));
    assert_eq!((&answer["at"], &a["status"], &a["end"]), (&json!(120), &json!("running"), &json!(180)));
    assert!(a["assigned"].to_string().contains("early"), "{a}");
    assert_eq!((&b["status"], &b["end"], &b["worked"]), (&json!("finished"), &json!(120), &json!(120.0)));
    client.assert_twin_agrees();
}

#[test]
fn the_clock_goes_back_unasked_only_over_ticks_or_a_leap() {
    let mut client = under_way();
    client.tick(3000);
    assert!(client.dispatcher.may_rewind_to(120.0));
    let mut ticked = client.clone();
    ticked.send(json!({"at": 120, "event": "tick", "rewind": true}));
    let mut twin = under_way();
    twin.tick(120);
    assert_eq!(ticked.state(), twin.state());

    client.report(3000, "finished", "A.a");
    assert!(!client.dispatcher.may_rewind_to(120.0) && !client.dispatcher.may_rewind_to(-1e6));
    client.send(json!({"at": MISTYPED, "event": "finished", "task": "B.a"}));
    assert!(client.dispatcher.may_rewind_to(3010.0));
}

#[test]
fn an_undo_tells_the_crews_what_it_moves_back() {
    let mut client = under_way();
    assert_eq!(
        client.send(json!({"at": 100, "event": "expect", "task": "A.a", "end": 300}))["moved"][0]["start"],
        300
    );
    assert_eq!(client.send(json!({"at": 100, "event": "undo"}))["moved"][0]["start"], 180);
    let person = client.task("A.a")["assigned"][0]["person"].clone();
    client.send(json!({"at": 100, "event": "outage", "person": person}));
    assert_eq!(
        client.send(json!({"at": 100, "event": "undo"}))["handed"],
        json!([{"task": "A.a", "people": [person]}])
    );
}

#[test]
fn an_undo_can_be_undone_at_once_or_later() {
    for is_followed in [false, true] {
        let mut client = under_way();
        client.send(json!({"at": 110, "event": "finished", "task": "A.a", "id": "done"}));
        client.send(json!({"at": 115, "event": "undo", "id": "oops"}));
        assert_eq!(client.code(json!({"at": 115, "event": "undo", "of": "done"})), "cannot_undo");
        if is_followed {
            client.report(116, "finished", "B.a");
        }
        client.send(json!({"at": 120, "event": "undo", "of": "oops"}));
        assert_eq!(client.task("A.a")["end"], 110);
    }
}

#[test]
fn a_merge_can_be_undone_although_reports_have_followed() {
    let mut client = under_way();
    client.report(200, "finished", "B.a");
    client.send(json!({"at": 200, "event": "merge", "id": "week 2", "problem": problem(&DEPOT.replace("03-0", "04-0"))}));
    assert!(client.dispatcher.is_in_record(4));
    client.report(210, "finished", "A.a");
    client.send(json!({"at": 210, "event": "update", "task": "A.b", "duration": 5}));
    let answer = client.send(json!({"at": 220, "event": "undo", "of": "week 2"}));
    assert_eq!(answer["dropped"], json!(["A/2.a", "A/2.b", "B/2.a"]));
    let ends = ["A.a", "A.b", "B.a"].map(|id| client.task(id)["end"].clone());
    assert_eq!(ends, [210, 225, 200].map(|end| json!(end)));
    assert!(!client.dispatcher.is_in_record(4));
    client.assert_twin_agrees();
}
