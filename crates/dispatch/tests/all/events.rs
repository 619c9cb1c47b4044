//! Each event on a tiny day whose right answers can be seen by hand.

use elbowroom_model::Problem;
use serde_json::json;

use crate::client::{Client, day, ids, planned, problem, with_arcs};

/// Two trains share one pit, A first.
const PIT: &str = "resources: {pit: 1, crew: 2}
jobs:
  A: {deadline: 10, tasks: {lift: {duration: 4, needs: {pit: 1}}, test: {duration: 2, after: lift, needs: {crew: 1}}}}
  B: {deadline: 12, tasks: {lift: {duration: 3, needs: {pit: 1}}, test: {duration: 1, after: lift, needs: {crew: 1}}}}";

fn pit(repairs: bool) -> Client {
    Client::new(&with_arcs(PIT, &[("A.lift", "B.lift")]), repairs)
}

#[test]
fn an_overrun_moves_only_what_waits_for_it() {
    let mut client = pit(false);
    let first = client.tick(0);
    assert_eq!(
        (&first["ready"], &first["moved"], &first["next"]),
        (&json!(["A.lift"]), &json!([]), &json!(null))
    );
    assert_eq!(first["assigned"], json!({"A.lift": [{"resource": "pit", "unit": 1}]}));
    client.report(0, "started", "A.lift");
    let answer = client.send(json!({"at": 2, "event": "expect", "task": "A.lift", "end": 9}));
    let moved: Vec<_> = answer["moved"]
        .as_array()
        .unwrap()
        .iter()
        .map(|task| json!([task["id"], task["start"], task["latest"]]))
        .collect();
    assert_eq!(moved, [json!(["A.test", 9, 8]), json!(["B.lift", 9, 8]), json!(["B.test", 12, 11])]);
    assert_eq!(
        answer["late"],
        json!([
            {"job": "A", "by": 1, "missed": "misses its deadline, 10, by 1"},
            {"job": "B", "by": 1, "missed": "misses its deadline, 12, by 1"}
        ])
    );
    assert_eq!(ids(&answer["withdrawn"]), ["A.test", "B.lift", "B.test"]);
    // However long it overruns, it keeps the pit.
    assert_eq!(client.tick(30)["ready"], json!([]));
    assert_eq!(client.report(31, "finished", "A.lift")["ready"], json!(["A.test", "B.lift"]));
}

#[test]
fn lines_that_cannot_be_used_say_why() {
    let mut client = pit(false);
    client.tick(1);
    for (event, words) in [
        (json!({"at": 1, "event": "started", "task": "B.lift"}), "waits for `A.lift`"),
        (json!({"at": 9, "event": "started", "task": "A.lfit"}), "did you mean `A.lift`"),
        (json!({"at": 9, "event": "finished", "task": "A.test"}), "has not started"),
        (json!({"at": 0, "event": "tick"}), "time cannot go back"),
        (json!({"at": 9, "event": "finish"}), "did you mean `finished`"),
        (json!({"at": 1e300, "event": "tick"}), "out of range"),
        (json!({"event": "tick"}), "`at`"),
        (json!({"at": 9, "event": "hold", "task": "A.lift"}), "until"),
        (json!({"at": 9, "event": "outage", "resource": "pit", "units": 2}), "from 1 to 1"),
        (json!({"at": 9, "event": "add", "task": "A.x", "duration": 1, "needs": {"pit": 2}}), "has only 1"),
        (
            json!({"at": 9, "event": "add", "task": "A.x", "duration": 1, "after": ["A.test"], "before": ["A.lift"]}),
            "a loop",
        ),
        (json!([1]), "JSON object"),
    ] {
        client.refuses(event, words);
    }
}

#[test]
fn a_hold_sets_next_and_a_late_report_counts_at_its_true_time() {
    let mut client = pit(false);
    assert_eq!(client.send(json!({"at": 0, "event": "hold", "task": "A.lift", "until": 2}))["next"], 2);
    client.report(2, "started", "A.lift");
    client.send(json!({"at": 7, "event": "finished", "task": "A.lift", "happened": 5.5}));
    assert_eq!(client.report(6, "started", "B.lift")["at"], 7);
    let tasks = client.dispatcher.tasks();
    assert_eq!(
        (tasks[0].end, tasks[0].worked, tasks[2].start, tasks[2].end),
        (Some(5.5), Some(3.5), Some(6.0), Some(9.0))
    );
    client.refuses(json!({"at": 5, "event": "started", "task": "A.test"}), "until 5.5");
}

#[test]
fn an_outage_takes_idle_units_first_and_then_the_first_to_be_freed() {
    let text = "deadline: 50\nresources: {pit: 3}\ntasks: {a: {duration: 2, needs: {pit: 1}}, b: {duration: 9, needs: {pit: 1}}, c: {duration: 1, after: b, needs: {pit: 2}}}";
    let mut client = day(text, true);
    let first = client.tick(0);
    client.report(0, "started", "a");
    client.report(0, "started", "b");
    client.send(json!({"at": 1, "event": "outage", "resource": "pit", "units": 2, "until": 20}));
    let unit = |task: &str| first["assigned"][task][0]["unit"].to_string();
    let taken = |client: &Client| client.dispatcher.snapshot().outages[0].units.clone();
    assert!(taken(&client).len() == 1 && ![unit("a"), unit("b")].contains(&taken(&client)[0]));
    // Against the forecast, b ends first.
    assert_eq!(client.report(3, "finished", "b")["ready"], json!([]));
    assert_eq!(taken(&client)[1], unit("b"));
    assert_eq!(client.report(4, "finished", "a")["next"], 20);
    assert_eq!(client.send(json!({"at": 5, "event": "restore", "resource": "pit"}))["ready"], json!(["c"]));
}

#[test]
fn work_found_on_inspection_moves_few_others() {
    let mut client = pit(false);
    client.report(0, "started", "A.lift");
    let answer = client.send(json!({"at": 1, "event": "add", "task": "A.weld", "duration": 1, "needs": {"pit": 1}, "after": ["A.lift"], "before": ["A.test"]}));
    assert_eq!(
        [
            client.start_of("A.lift"),
            client.start_of("A.weld"),
            client.start_of("A.test"),
            client.start_of("B.lift")
        ],
        [0.0, 7.0, 8.0, 4.0].map(Some)
    );
    assert_eq!(answer["late"], json!([]));
    client.assert_rest_is_safe();
    client.send(json!({"at": 1, "event": "undo"}));
    assert_eq!((client.dispatcher.tasks().len(), client.start_of("B.lift")), (4, Some(4.0)));
}

#[test]
fn a_cancelled_task_still_orders_its_neighbours() {
    let mut client = day(
        "deadline: 20\ntasks: {a: {duration: 2}, b: {duration: 5, after: a}, c: {duration: 1, after: b}}",
        false,
    );
    assert_eq!(client.report(0, "cancel", "b")["ready"], json!(["a"]));
    assert_eq!(client.start_of("c"), Some(2.0));
}

#[test]
fn a_pin_breaks_openly_and_a_second_that_clashes_is_refused() {
    for repairs in [false, true] {
        let mut client = pit(repairs);
        client.report(0, "started", "A.lift");
        assert_eq!(
            client.send(json!({"at": 0, "event": "pin", "task": "B.lift", "start": 5}))["broken"],
            json!(null)
        );
        client
            .refuses(json!({"at": 0, "event": "pin", "task": "B.test", "start": 6}), "cannot start before 8");
        let broken =
            &client.send(json!({"at": 1, "event": "expect", "task": "A.lift", "end": 7}))["broken"][0];
        assert_eq!(
            (&broken["kind"], &broken["tasks"], &broken["by"]),
            (&json!("pin"), &json!(["B.lift"]), &json!(2))
        );

        let mut client = pit(repairs);
        client.send(json!({"at": 0, "event": "pin", "task": "B.lift", "start": 5}));
        client.refuses(
            json!({"at": 0, "event": "pin", "task": "A.lift", "start": 4}),
            "clashes with the pin of `B.lift`",
        );
    }
}

#[test]
fn an_overrun_that_threatens_a_maximum_lag_is_told_at_once() {
    let text = "deadline: 30\ntasks: {glue: {duration: 1}, clamp: {duration: [1, 2, 3]}, press: {duration: 1, after: [glue FS max 3, clamp]}}";
    let mut client = day(text, false);
    client.report(0, "started", "glue");
    client.report(0, "started", "clamp");
    assert_eq!(client.report(1, "finished", "glue")["broken"], json!(null));
    let answer = client.send(json!({"at": 1, "event": "expect", "task": "clamp", "end": 6}));
    assert_eq!(
        answer["broken"][0]["text"],
        "the maximum lag from `glue` to `press` is forecast to break by 2"
    );
    assert_eq!(answer["at_risk"], json!(["project"]));
}

const WELDERS: &str = "start: 2027-01-11 06:00
deadline: 2027-01-15 06:00
calendars: {early: {hours: daily 06:00-14:00}}
resources: {bay: 2}
people: {welder 1: {skills: weld, calendar: early}}
tasks:
  a: {duration: 6h, needs: {weld: 1, bay: 1}}
  b: {duration: 3h, needs: {weld: 1}, release: 2027-01-11 07:00}";

#[test]
fn suspending_frees_the_people_and_keeps_the_bay() {
    let mut client = Client::new(&with_arcs(WELDERS, &[("a", "b")]), true);
    client.report(0, "started", "a");
    let answer = client.send(json!({"at": "2027-01-11T08:00", "event": "suspend", "task": "a"}));
    assert_eq!(
        (&answer["at"], &answer["date"], &answer["ready"]),
        (&json!(120), &json!("2027-01-11T08:00:00"), &json!(["b"]))
    );
    assert_eq!(answer["assigned"]["b"], json!([{"resource": "weld", "person": "welder 1"}]));
    client.report(120, "started", "b");
    client.send(json!({"at": 120, "event": "outage", "resource": "bay", "units": 2, "until": 121}));
    assert_eq!(client.dispatcher.snapshot().outages[0].units.len(), 1);
    client.assert_rest_is_safe();
    client.refuses(json!({"at": 130, "event": "resume", "task": "a"}), "`welder 1` is at work on `b`");
    client.report(300, "finished", "b");
    client.report(300, "resume", "a");
    // Four hours are left, and three of them fit today.
    assert_eq!(client.dispatcher.tasks()[0].end_at.as_deref(), Some("2027-01-12T07:00:00"));
    client.send(json!({"at": 310, "event": "overtime", "person": "welder 1", "until": "2027-01-11 16:00"}));
    assert_eq!(client.dispatcher.tasks()[0].end_at.as_deref(), Some("2027-01-11T15:00:00"));
}

#[test]
fn suspending_frees_people_who_work_no_shifts() {
    let text = "people: {welder 1: {skills: weld}}
tasks:
  a: {duration: 6, needs: {weld: 1}, deadline: 8}
  b: {duration: 3, needs: {weld: 1}, release: 1, deadline: 50}";
    let start = planned(Problem::from_yaml(text).unwrap()).unwrap();
    for repairs in [false, true] {
        let mut client = Client::new(&start, repairs);
        client.report(0, "started", "a");
        let answer = client.send(json!({"at": 2, "event": "suspend", "task": "a", "until": 20}));
        assert_eq!(answer["ready"], json!(["b"]));
    }
}

#[test]
fn someone_who_is_away_is_waited_for() {
    let mut client = Client::new(&with_arcs(WELDERS, &[("a", "b")]), false);
    let answer =
        client.send(json!({"at": 0, "event": "outage", "person": "welder 1", "until": "2027-01-12 09:00"}));
    assert_eq!((&answer["ready"], &answer["next_at"]), (&json!([]), &json!("2027-01-12T09:00:00")));
    let answer = client.send(json!({"at": 1, "event": "outage", "person": "welder 1"}));
    let missed = "misses its deadline, Fri 2027-01-15 06:00, while it waits for an outage that has no end";
    assert_eq!(
        (&answer["moved"][0]["start"], &answer["late"]),
        (&json!(null), &json!([{"job": "project", "by": null, "missed": missed}]))
    );
}

#[test]
fn started_may_say_who_really_took_the_task() {
    let text = "deadline: 20\npeople: {p: {skills: fit}, q: {skills: fit}, r: {skills: paint}}\ntasks: {a: {duration: 2, needs: {fit: 1}}}";
    for person in ["p", "q"] {
        let mut client = day(text, false);
        client.refuses(
            json!({"at": 0, "event": "started", "task": "a", "by": "r"}),
            "cannot be had as reported",
        );
        client.send(json!({"at": 0, "event": "started", "task": "a", "by": person}));
        assert_eq!(client.dispatcher.tasks()[0].assigned[0].person.as_deref(), Some(person));
    }
}

#[test]
fn undo_takes_back_a_mistake_unless_others_have_relied_on_it() {
    let mut client = pit(false);
    client.report(0, "started", "A.lift");
    client.report(1, "finished", "A.lift");
    client.report(1, "started", "B.lift");
    client.refuses(json!({"at": 1, "event": "undo", "task": "A.lift"}), "would both be using `pit`");
    client.send(json!({"at": 1, "event": "undo"}));
    assert_eq!(client.report(1, "undo", "A.lift")["ready"], json!([]));
    assert_eq!(client.start_of("B.lift"), Some(4.0));
    assert_eq!(client.send(json!({"at": 1, "event": "undo"}))["ready"], json!(["A.lift"]));
    client.refuses(json!({"at": 1, "event": "undo"}), "no such report");
}

#[test]
fn deliveries_arrivals_and_deadlines_can_move() {
    let text = "stock: {wheel: {deliveries: [{at: 3, amount: 1}]}}\ndeadline: 10\nroutines: {r: {wash: {duration: 1}}}
jobs: {A: {tasks: {fit: {duration: 2, takes: {wheel: 1}}}}, B: {release: 4, routine: r}}";
    let mut client = day(text, false);
    assert_eq!(
        client.send(json!({"at": 0, "event": "delivery", "stock": "wheel", "time": 9}))["late"],
        json!([{"job": "A", "by": 1, "missed": "misses its deadline, 10, by 1"}])
    );
    assert_eq!(client.send(json!({"at": 0, "event": "deadline", "job": "A", "time": 12}))["late"], json!([]));
    assert_eq!(
        client.send(json!({"at": 0, "event": "arrival", "job": "B", "time": 9.5}))["late"],
        json!([{"job": "B", "by": 0.5, "missed": "misses its deadline, 10, by 0.5"}])
    );
    assert_eq!(
        client.send(json!({"at": 1, "event": "add", "job": "C", "routine": "r"}))["ready"],
        json!(["C.wash"])
    );
}

#[test]
fn a_new_plan_keeps_what_has_happened() {
    let mut client = pit(false);
    client.report(0, "started", "A.lift");
    client.report(3, "finished", "A.lift");
    client.report(3, "started", "B.lift");
    let next_week = PIT.to_owned() + "\n  C: {deadline: 40, tasks: {lift: {duration: 2, needs: {pit: 1}}}}";
    let answer = client.send(json!({"at": 4, "event": "replan", "plan": problem(&next_week)}));
    assert_eq!((&answer["ready"], client.start_of("C.lift")), (&json!(["A.test"]), Some(6.0)));
    assert_eq!(
        client.dispatcher.tasks().iter().map(|task| task.status).collect::<Vec<_>>(),
        ["finished", "waiting", "running", "waiting", "waiting"]
    );
    client.refuses(
        json!({"at": 4, "event": "replan", "plan": problem("deadline: 9\ntasks: {x: {duration: 1}}")}),
        "lacks `B.lift`",
    );
}

#[test]
fn a_start_that_is_reported_late_stands_despite_a_later_outage() {
    for repairs in [false, true] {
        let mut client = pit(repairs);
        client.send(json!({"at": 5, "event": "outage", "resource": "pit", "until": 9}));
        client.refuses(json!({"at": 6, "event": "started", "task": "A.lift"}), "out of use");
        client.report(1, "started", "A.lift");
        assert_eq!(client.start_of("A.lift"), Some(1.0));
        client.refuses(json!({"at": 6, "event": "started", "task": "B.test"}), "waits for `B.lift`");
    }
}

#[test]
fn added_work_that_can_wait_moves_nothing_else() {
    let text = "deadline: 30\nresources: {pit: 1}\ntasks: {a: {duration: 4, needs: {pit: 1}}, b: {duration: 3, needs: {pit: 1}}, c: {duration: 2, after: a}}";
    let mut client = Client::new(&with_arcs(text, &[("a", "b")]), false);
    let answer =
        client.send(json!({"at": 0, "event": "add", "task": "d", "duration": 1, "needs": {"pit": 1}}));
    assert_eq!((ids(&answer["moved"]), ids(&answer["ready"])), (vec!["d".to_owned()], vec!["a".to_owned()]));
}

#[test]
fn a_start_ahead_of_its_pin_says_that_the_pin_broke() {
    let mut client = pit(true);
    client.send(json!({"at": 0, "event": "pin", "task": "B.lift", "start": 6}));
    assert_eq!(
        client.report(0, "started", "B.lift")["broken"][0]["text"],
        "the pin of `B.lift` to 6 is broken by 6"
    );
}

const TWO_PITS: &str = "deadline: 50\nresources: {pit: 2}\ntasks: {a: {duration: 6, needs: {pit: 1}}, b: {duration: 2, after: a}}";

#[test]
fn an_outage_under_running_work_says_so_and_can_move_or_pause_it() {
    for repairs in [false, true] {
        let mut client = day(TWO_PITS, repairs);
        client.send(json!({"at": 0, "event": "started", "task": "a", "using": {"pit": [1]}}));
        let outage = |running: &str| json!({"at": 2, "event": "outage", "resource": "pit", "unit": 1, "running": running});
        assert_eq!(client.clone().send(outage("finish"))["affected"], json!(["a"]));

        let mut moved = client.clone();
        moved.send(outage("move"));
        assert_eq!(
            (&moved.task("a")["assigned"][0]["unit"], &moved.task("a")["end"]),
            (&json!(2), &json!(6))
        );
        moved.send(json!({"at": 3, "event": "outage", "resource": "pit", "unit": 2, "running": "move"}));
        assert_eq!(moved.task("a")["status"], "suspended");

        client.send(outage("pause"));
        assert_eq!((&client.task("a")["status"], client.start_of("b")), (&json!("suspended"), None));
        client.refuses(json!({"at": 3, "event": "resume", "task": "a"}), "out of use");
        assert_eq!(
            client.send(json!({"at": 5, "event": "restore", "resource": "pit"}))["suspended"],
            json!(["a"])
        );
        client.report(5, "resume", "a");
        assert_eq!(client.start_of("b"), Some(9.0));
    }
}

#[test]
fn work_does_not_start_where_it_would_run_into_an_announced_outage() {
    let text = "deadline: 50\nresources: {pit: 1}\ntasks: {a: {duration: 4, needs: {pit: 1}}, b: {duration: 3, needs: {pit: 1}, after: a}}";
    for repairs in [false, true] {
        let mut client = day(text, repairs);
        let answer =
            client.send(json!({"at": 0, "event": "outage", "resource": "pit", "from": 6, "until": 10}));
        assert_eq!((&answer["ready"], client.start_of("b")), (&json!(["a"]), Some(10.0)));
        client.report(0, "started", "a");
        assert_eq!(client.clone().report(3, "finished", "a")["ready"], json!(["b"]));
        assert_eq!(client.report(4, "finished", "a")["next"], 10);
        assert_eq!(
            client.send(json!({"at": 5, "event": "restore", "resource": "pit"}))["ready"],
            json!(["b"])
        );
    }
}

#[test]
fn someone_who_will_be_away_works_until_then_and_a_new_person_can_take_over() {
    let mut client = Client::new(&with_arcs(WELDERS, &[("a", "b")]), true);
    client.send(json!({"at": 0, "event": "outage", "person": "welder 1", "from": 120, "until": 2000}));
    assert_eq!(client.report(0, "started", "a")["next"], 60);
    assert_eq!(client.tick(120)["handed"], json!([{"task": "a", "people": []}]));
    let answer = client.send(
        json!({"at": 130, "event": "add", "person": "welder 2", "skills": ["weld"], "calendar": "early"}),
    );
    assert_eq!(answer["handed"], json!([{"task": "a", "people": ["welder 2"]}]));
    assert_eq!(client.task("a")["end"], 370);
}

#[test]
fn cancelled_and_skipped_work_can_be_brought_back() {
    let text = "deadline: 20\nresources: {pit: 1}\ntasks: {a: {duration: 2, needs: {pit: 1}}, b: {duration: 3, needs: {pit: 1}, skip: true}}";
    let mut client = day(text, false);
    client.report(0, "cancel", "a");
    client.tick(1);
    assert_eq!(client.report(1, "restore", "a")["ready"], json!(["a"]));
    client.report(1, "restore", "b");
    assert_eq!(client.start_of("b"), Some(3.0));
    assert_eq!(client.code(json!({"at": 1, "event": "restore", "task": "b"})), "wrong_status");
}

#[test]
fn an_update_that_makes_work_impossible_or_contradicts_a_fact_is_refused() {
    let mut client = Client::new(&with_arcs(WELDERS, &[("a", "b")]), true);
    client.report(0, "started", "a");
    for (mut event, code) in [
        (json!({"task": "b", "duration": "9h", "pause": false}), "impossible"),
        (json!({"task": "b", "needs": {"bay": 3}}), "impossible"),
        (json!({"task": "b", "after": ["b"]}), "invalid_problem"),
        (json!({"task": "b", "durration": 3}), "invalid_event"),
        (json!({"task": "b", "finished": 3}), "invalid_event"),
        (json!({"task": "a", "skip": true}), "wrong_status"),
        (json!({"task": "a", "needs": {"bay": 2}}), "impossible"),
        (json!({"person": "welder 9", "skills": []}), "unknown_name"),
    ] {
        (event["at"], event["event"]) = (json!(1), json!("update"));
        assert_eq!(client.code(event.clone()), code, "{event}");
    }
}
