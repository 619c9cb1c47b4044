//! What really happened is recorded although it broke a rule, and time is guarded.

use elbowroom_dispatch::Event;
use serde_json::{Value, json};

use crate::client::{Client, day, with_arcs};

const SHIFTS: &str = "start: 2027-03-01 05:00
deadline: 2027-03-05 06:00
calendars: {early: {hours: daily 06:00-14:00}}
resources: {track: 1}
people: {fitter 1: {skills: fit, calendar: early}, fitter 2: {skills: fit, calendar: early}}
jobs:
  A: {holds: {track: 1}, tasks: {a: {duration: 2h, needs: {fit: 1}}, b: {duration: 1h, needs: {fit: 1}, after: a}}}
  B: {release: 2027-03-01 12:00, tasks: {a: {duration: 1h, needs: {fit: 1}}}}";

fn note(answer: &Value) -> &str {
    answer["notes"][0].as_str().unwrap()
}

#[test]
fn a_start_two_minutes_before_the_shift_is_recorded_with_a_note() {
    for (repairs, by) in [(false, json!([])), (true, json!([])), (false, json!(["fitter 2"]))] {
        let mut client = Client::new(&with_arcs(SHIFTS, &[]), repairs);
        client.tick(0);
        let before = client.state();
        let answer = client.send(json!({"at": 58, "event": "started", "task": "A.a", "by": by}));
        assert!(note(&answer).contains("off duty"), "{answer}");
        let task = client.task("A.a");
        assert_eq!((&task["start"], &task["end"], &task["paused"]), (&json!(58), &json!(178), &json!(null)));
        client.assert_twin_agrees();
        client.send(json!({"at": 58, "event": "undo", "rewind": true}));
        assert_eq!(client.state(), before);
    }
}

#[test]
fn far_from_any_shift_a_start_must_say_who_took_it() {
    let mut client = day(SHIFTS, true);
    client.refuses(json!({"at": 0, "event": "started", "task": "A.a"}), "`by`");
    client.send(json!({"at": 0, "event": "started", "task": "A.a", "by": "fitter 1"}));
    assert_eq!(client.task("A.a")["end"], 120);
}

#[test]
fn a_start_ahead_of_its_release_is_recorded_unless_the_order_binds() {
    let start = json!({"at": 70, "event": "started", "task": "B.a"});
    assert!(note(&day(SHIFTS, true).send(start.clone())).contains("not released"));
    assert_eq!(day(SHIFTS, false).code(start), "not_ready");
}

#[test]
fn what_cannot_be_true_is_refused() {
    let mut client = day(SHIFTS, true);
    client.send(json!({"at": 60, "event": "started", "task": "A.a", "by": "fitter 1"}));
    client
        .refuses(json!({"at": 70, "event": "started", "task": "B.a", "by": "fitter 1"}), "at work on `A.a`");
    client
        .refuses(json!({"at": 70, "event": "finished", "task": "A.a", "happened": 30}), "only been at work");
    assert_eq!(
        client.code(json!({"at": "2026-03-01 07:00", "event": "started", "task": "B.a"})),
        "not_ready"
    );
}

#[test]
fn a_finish_without_a_start_is_recorded_and_the_start_may_follow() {
    for repairs in [false, true] {
        let mut client = day(SHIFTS, repairs);
        let answer = client.report(200, "finished", "A.a");
        assert!(note(&answer).contains("never reported"));
        assert_eq!((&answer["ready"], &client.task("A.a")["start"]), (&json!(["A.b"]), &json!(80)));
        client.send(json!({"at": 65, "event": "started", "task": "A.a", "by": "fitter 2"}));
        let task = client.task("A.a");
        assert_eq!((&task["start"], &task["worked"]), (&json!(65), &json!(135.0)));
        assert_eq!(task["assigned"][0]["person"], "fitter 2");
        assert_eq!(client.code(json!({"at": 66, "event": "started", "task": "A.a"})), "wrong_status");
        client.assert_rest_is_safe();
    }
}

#[test]
fn work_that_was_cancelled_and_done_anyway_is_recorded() {
    let mut client = day(SHIFTS, true);
    client.report(0, "cancel", "A.a");
    assert!(note(&client.report(60, "started", "A.a")).contains("cancelled"));
}

#[test]
fn the_wall_clock_takes_a_little_skew_and_refuses_more() {
    let mut client = day(SHIFTS, true);
    let mut send = |wall: f64, event: Value| {
        let mut event = Event::from_json(event).unwrap();
        event.wall = Some(wall.into());
        client.apply(event).map(|answer| answer["at"].clone()).map_err(|refusal| refusal.code.name())
    };
    assert_eq!(send(100.0, json!({"at": 103, "event": "started", "task": "A.a"})), Ok(json!(100)));
    assert_eq!(
        send(101.0, json!({"at": "2062-03-01 07:00", "event": "finished", "task": "A.a"})),
        Err("time_ahead")
    );
    assert_eq!(
        send(101.0, json!({"at": 101, "event": "finished", "task": "A.a", "happened": "2062-03-01"})),
        Err("time_ahead")
    );
    assert_eq!(
        send(101.0, json!({"at": 98, "event": "expect", "task": "A.a", "remaining": 1})),
        Ok(json!(100))
    );
    assert_eq!(send(101.0, json!({"at": 50, "event": "tick"})), Err("time_in_past"));
    assert_eq!(send(102.0, json!({"at": 99, "event": "finished", "task": "A.a"})), Ok(json!(100)));
}

const TWO_JOBS: &str = "deadline: 200
people: {fitter 1: {skills: fit}}
jobs: {A: {tasks: {a: {duration: 10, needs: {pit: 1}}}}, B: {tasks: {a: {duration: 10, needs: {pit: 1}}}}}";

fn record(client: &mut Client, at: u32) -> Vec<Value> {
    client.send(json!({"at": at, "event": "merge", "problem": {}}));
    client.record.clone()
}

#[test]
fn a_finish_without_a_start_takes_only_what_was_free() {
    let mut client = day(&format!("resources: {{pit: 1}}\n{TWO_JOBS}"), true);
    client.report(0, "started", "A.a");
    client.refuses(json!({"at": 5, "event": "finished", "task": "B.a"}), "`A.a` had `pit 1`");
    client.report(10, "finished", "A.a");
    client.refuses(json!({"at": 20, "event": "finished", "task": "B.a", "happened": 1}), "`A.a` had");

    let mut client = day(&format!("resources: {{pit: 2}}\n{TWO_JOBS}"), false);
    let planned = client.task("B.a")["assigned"][0]["unit"].clone();
    client.send(json!({"at": 0, "event": "started", "task": "A.a", "using": {"pit": [planned]}}));
    client.report(12, "finished", "B.a");
    assert_ne!(client.task("B.a")["assigned"], client.task("A.a")["assigned"]);
    client.assert_twin_agrees();

    let mut client = day(&TWO_JOBS.replace("pit", "fit"), true);
    client.report(0, "started", "A.a");
    client.report(10, "finished", "A.a");
    client.send(json!({"at": 14, "event": "finished", "task": "B.a", "by": "fitter 1"}));
    client.assert_twin_agrees();
    let stint = json!({"people": ["fitter 1"], "start": {"at": 10}, "end": {"at": 14}});
    assert_eq!(record(&mut client, 20)[1]["tasks"][0]["stints"], json!([stint]));
}

#[test]
fn suspended_work_is_due_only_when_its_people_are_free() {
    let mut client = day(&TWO_JOBS.replace("pit", "fit"), true);
    client.report(0, "started", "A.a");
    client.send(json!({"at": 2, "event": "suspend", "task": "A.a", "until": 5}));
    client.report(2, "started", "B.a");
    assert_eq!(client.tick(5)["suspended"], json!(null));
    client.send(json!({"at": 11, "event": "outage", "person": "fitter 1", "until": 30}));
    let answer = client.report(12, "finished", "B.a");
    assert_eq!((&answer["suspended"], &answer["next"]), (&json!(null), &json!(30)));
    assert_eq!(client.tick(30)["suspended"], json!(["A.a"]));
    client.report(30, "resume", "A.a");
}

#[test]
fn someone_who_has_worked_cannot_be_taken_back() {
    let mut client = day(&TWO_JOBS.replace("pit", "fit"), true);
    client.send(json!({"at": 0, "event": "add", "person": "fitter 2", "skills": "fit", "id": 1}));
    client.send(json!({"at": 0, "event": "started", "task": "B.a", "by": "fitter 2"}));
    client.report(10, "finished", "B.a");
    client.refuses(json!({"at": 10, "event": "undo", "of": 1}), "has worked on `B.a`");
}

#[test]
fn each_cause_of_a_wait_gets_only_its_own_time() {
    let mut client = day(&format!("resources: {{pit: 1}}\n{TWO_JOBS}"), true);
    client.report(0, "started", "A.a");
    client.send(json!({"at": 1, "event": "outage", "resource": "pit", "from": 12, "until": 30}));
    assert_eq!(client.tick(12)["affected"], json!(["A.a"]));
    client.report(20, "finished", "A.a");
    client.report(33, "started", "B.a");
    client.send(json!({"at": 35, "event": "outage", "resource": "pit", "until": 50, "running": "pause"}));
    client.report(58, "finished", "B.a");
    let visit = &record(&mut client, 60)[1];
    let waits = visit["waits"].as_array().unwrap().iter().map(|wait| json!([wait["cause"], wait["length"]]));
    assert_eq!(
        Value::from_iter(waits),
        json!([["equipment", 12], ["outage", 18], ["other", 3], ["outage", 15], ["pause", 8]])
    );
    assert_eq!(visit["tasks"][0]["notes"], json!(["no work on it is known from 35 to its end"]));
}
