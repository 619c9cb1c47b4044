//! What `--repair auto` does that `off` does not.

use elbowroom_dispatch::Settings;
use serde_json::json;

use crate::client::{Client, with_arcs};

const QUEUE: &str = "spread: 0.1
resources: {pit: 1}
jobs:
  A: {deadline: 40, tasks: {check: {duration: 2}, lift: {duration: 4, after: check, needs: {pit: 1}}}}
  B: {deadline: 12, release: 1, tasks: {lift: {duration: 4, needs: {pit: 1}}}}";

fn queue(settings: Settings) -> Client {
    let mut client = Client::with(&with_arcs(QUEUE, &[("A.lift", "B.lift")]), settings);
    client.report(0, "started", "A.check");
    client
}

#[test]
fn a_task_goes_ahead_of_one_that_is_held_up() {
    let overrun = json!({"at": 1, "event": "expect", "task": "A.check", "end": 9});
    let answer = queue(Settings::default()).send(overrun.clone());
    assert_eq!(
        (&answer["ready"], &answer["late"], &answer["repair"]["advanced"]),
        (&json!(["B.lift"]), &json!([]), &json!(["B.lift"]))
    );
    let text = "Start `B.lift` ahead of its turn: the chance that `B` is on time rises from 2% to 100%.";
    assert_eq!(answer["repair"]["text"], text);

    for steadier in [
        Settings { repairs: false, ..Settings::default() },
        Settings { freeze: 20.0, ..Settings::default() },
        Settings { min_gain: 3.0, ..Settings::default() },
    ] {
        let answer = queue(steadier).send(overrun.clone());
        let late = json!([{"job": "B", "by": 5, "missed": "misses its deadline, 12, by 5"}]);
        assert_eq!((&answer["ready"], &answer["late"]), (&json!([]), &late));
    }
}

#[test]
fn a_task_that_cannot_pass_frozen_work_does_not_make_another_late_in_vain() {
    let text = "spread: 0.1\nresources: {pit: 1}\njobs:
  A: {deadline: 40, tasks: {check: {duration: 2}, lift: {duration: 4, after: check, needs: {pit: 1}}}}
  B: {deadline: 19, release: 6, tasks: {lift: {duration: 4, needs: {pit: 1}}}}
  C: {deadline: 15, release: 1, tasks: {lift: {duration: 4, needs: {pit: 1}}}}";
    let plan = with_arcs(text, &[("A.lift", "B.lift"), ("B.lift", "C.lift")]);
    let mut client = Client::with(&plan, Settings { freeze: 10.0, ..Settings::default() });
    client.report(0, "started", "A.check");
    // `A` has the pit from 9 to 13, so `C` is late whether it comes next or last.
    let answer = client.send(json!({"at": 1, "event": "expect", "task": "A.check", "end": 9}));
    let late = json!([{"job": "C", "by": 6, "missed": "misses its deadline, 15, by 6"}]);
    assert_eq!((&answer["ready"], &answer["late"]), (&json!([]), &late));
}

#[test]
fn a_long_task_waits_for_an_urgent_train_that_is_about_to_come() {
    let text = "spread: 0.1\nresources: {pit: 1}\njobs:
  A: {deadline: 90, tasks: {lift: {duration: 10, needs: {pit: 1}}}}
  B: {deadline: 14, release: 5, tasks: {lift: {duration: 4, needs: {pit: 1}}}}";
    let mut client = Client::new(&with_arcs(text, &[("A.lift", "B.lift")]), true);
    let answer = client.tick(4);
    assert_eq!(
        (&answer["ready"], &answer["next"], &answer["repair"]["deferred"]),
        (&json!([]), &json!(5), &json!(["A.lift"]))
    );
    assert_eq!(client.tick(5)["ready"], json!(["B.lift"]));
}

#[test]
fn a_start_out_of_turn_needs_free_units_and_no_deadlock() {
    let mut client = queue(Settings { min_gain: 9.0, ..Settings::default() });
    client.refuses(json!({"at": 1, "event": "started", "task": "A.lift"}), "cannot start");
    client.report(1, "started", "B.lift");
    client.report(2, "finished", "A.check");
    client
        .refuses(json!({"at": 2, "event": "started", "task": "A.lift"}), "waits for `B.lift` to free `pit`");

    // B would take the only track, and then wait for A, which needs it.
    let text = "deadline: 30\nresources: {track: 1}\njobs:
  A: {holds: {track: 1}, tasks: {x: {duration: 2}}}
  B: {holds: {track: 1}, tasks: {y: {duration: 2}, z: {duration: 2, after: A.x}}}";
    let mut client = Client::new(&with_arcs(text, &[("A", "B")]), true);
    assert_eq!(client.tick(0)["holds"], json!({"A": [{"resource": "track", "unit": 1}]}));
    client.refuses(json!({"at": 0, "event": "started", "task": "B.y"}), "deadlock");
}

#[test]
fn the_chance_respects_how_long_a_task_has_run() {
    // Of the past durations beyond 3, just one of three is within the deadline.
    let start = with_arcs("deadline: 6\ntasks: {a: {duration: {past: [1, 2, 3, 5, 7, 9]}}}", &[]);
    let mut client = Client::new(&start, false);
    let chance = |answer: serde_json::Value| answer["chances"][0]["on_time"].as_f64().unwrap();
    assert!((chance(client.report(0, "started", "a")) - 4.0 / 6.0).abs() < 0.07);
    let answer = client.tick(4);
    assert_eq!(answer["at_risk"], json!(["project"]));
    assert!((chance(answer) - 1.0 / 3.0).abs() < 0.07);
}
