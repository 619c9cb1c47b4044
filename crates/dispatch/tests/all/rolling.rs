//! `replan` and `merge`, and the record.

use serde_json::{Value, json};

use crate::client::{Client, day, ids, problem, with_arcs};

/// Its numbers count from its own `start`.
fn week(start: &str) -> String {
    format!(
        "start: {start} 06:00
deadline: 1000
resources: {{pit: 1}}
people: {{fitter 1: {{skills: fit}}}}
routines: {{service: {{lift: {{duration: 60, needs: {{pit: 1}}}}, test: {{duration: 30, after: lift, needs: {{fit: 1}}}}}}}}
jobs: {{'8601': {{routine: service, deadline: 100, meta: {{order: 7}}}}, '8602': {{routine: service, deadline: 150}}}}"
    )
}

fn merge(at: u32, text: &str) -> Value {
    json!({"at": at, "event": "merge", "problem": problem(text)})
}

/// 8601 overruns by 20, and 8602 waits for its pit and is still on it.
fn first_week() -> Client {
    let mut client = Client::new(
        &with_arcs(&week("2027-03-01"), &[("8601.lift", "8602.lift"), ("8601.test", "8602.test")]),
        false,
    );
    client.report(0, "started", "8601.lift");
    client.report(80, "finished", "8601.lift");
    client.report(80, "started", "8601.test");
    client.report(80, "started", "8602.lift");
    client.report(110, "finished", "8601.test");
    client
}

#[test]
fn a_job_that_returns_is_a_new_visit_and_a_finished_one_goes_to_the_record() {
    let mut client = first_week();
    let answer = client.send(merge(120, &week("2027-03-08")));
    assert_eq!(
        (&answer["visits"], &answer["recorded"]),
        (&json!({"8601": "8601/2", "8602": "8602/2"}), &json!(["8601"]))
    );
    let state = client.state();
    let deadlines: Vec<_> =
        state["jobs"].as_array().unwrap().iter().map(|job| json!([job["id"], job["deadline"]])).collect();
    assert_eq!(json!(deadlines), json!([["8602", 150], ["8601/2", 10180], ["8602/2", 10230]]));
    assert_eq!(
        (&client.task("8602.lift")["start"], &state["jobs"][1]["meta"]),
        (&json!(80), &json!({"order": 7}))
    );
    assert!(client.start_of("8601/2.lift") >= Some(10080.0));
    client.refuses(json!({"at": 130, "event": "finished", "task": "8601.test"}), "present visit is `8601/2`");

    let visit = &client.record[0];
    assert_eq!((&visit["status"], &visit["late_by"]), (&json!("late"), &json!(10)));
    assert_eq!(
        (&visit["planned_finish"]["at"], &visit["finish"]["date"]),
        (&json!(90), &json!("2027-03-01T07:50:00"))
    );
    assert_eq!(visit["tasks"][1]["stints"][0]["people"], json!(["fitter 1"]));
    assert_eq!((&visit["waits"][0]["cause"], &visit["waits"][0]["length"]), (&json!("overrun"), &json!(20)));

    client.report(140, "finished", "8602.lift");
    client.report(140, "started", "8602.test");
    client.report(170, "finished", "8602.test");
    assert_eq!(
        client.send(merge(200, &week("2027-03-15")))["visits"],
        json!({"8601": "8601/3", "8602": "8602/3"})
    );
    // What it waited behind left the state a week before it.
    let wait = &client.record[1]["waits"][0];
    assert_eq!(
        json!([wait["cause"], wait["resource"], wait["behind"], wait["length"]]),
        json!(["equipment", "pit 1", "8601.lift", 80])
    );
    client.assert_twin_agrees();
    client.assert_rest_is_safe();
}

#[test]
fn a_merge_without_jobs_records_the_last_ones_and_the_day_goes_on() {
    let mut client = first_week();
    let nothing = |at: u32| json!({"at": at, "event": "merge", "problem": {}});
    assert_eq!(client.send(nothing(120))["recorded"], json!(["8601"]));
    client.report(140, "finished", "8602.lift");
    client.report(140, "started", "8602.test");
    client.report(170, "finished", "8602.test");
    assert_eq!(client.send(nothing(200))["recorded"], json!(["8602"]));
    assert_eq!(client.state()["jobs"], json!([]));
    client.assert_twin_agrees();

    client.send(json!({"at": 210, "event": "outage", "resource": "pit", "until": 10_100}));
    client.send(json!({"at": 210, "event": "add", "person": "fitter 2", "skills": "fit"}));
    client.send(json!({"at": 220, "event": "replan"}));
    client.refuses(json!({"at": 220, "event": "replan", "problem": {}}), "has no jobs");
    client.send(json!({"at": 230, "event": "add", "job": "x", "tasks": {"a": {"duration": 5}}}));
    client.send(json!({"at": 230, "event": "undo"}));
    assert_eq!(client.send(merge(240, &week("2027-03-08")))["visits"]["8602"], "8602/2");
    assert!(client.start_of("8601/2.lift") >= Some(10_100.0));
    client.assert_twin_agrees();
}

#[test]
fn nothing_that_is_reported_while_a_plan_is_made_is_lost() {
    let events = [
        merge(120, &week("2027-03-08")),
        json!({"at": 120, "event": "replan"}),
        json!({"at": 120, "event": "replan", "problem": problem(&week("2027-03-01"))}),
    ];
    for event in events {
        let mut client = first_week();
        let planned = client.plan_for(&event).unwrap();
        client.report(130, "finished", "8602.lift");
        client.send(json!({"at": 130, "event": "add", "task": "8602.weld", "duration": 15, "needs": {"pit": 1}, "before": "8602.test"}));
        client.send(json!({"at": 131, "event": "deadline", "job": "8602", "time": 2000}));
        client.send(json!({"at": 132, "event": "outage", "resource": "pit", "until": 300}));
        let answer = client.apply(planned).unwrap();
        assert_eq!((&answer["at"], &answer["dropped"]), (&json!(132), &json!(null)));
        assert_eq!(
            (&client.task("8602.lift")["end"], client.start_of("8602.test")),
            (&json!(130), Some(315.0))
        );
        assert_eq!(client.dispatcher.job("8602").unwrap().0.deadline, Some(2000.0));
        assert_eq!(
            client.send(json!({"at": 140, "event": "restore", "resource": "pit"}))["ready"],
            json!(["8602.weld"])
        );
        client.assert_twin_agrees();
    }
}

#[test]
fn what_a_new_problem_drops_is_listed() {
    let mut client = first_week();
    client.send(json!({"at": 110, "event": "add", "task": "8602.weld", "duration": 15}));
    client.send(json!({"at": 110, "event": "update", "task": "8602.test", "duration": 45}));
    let without_8601 =
        week("2027-03-01").replace("'8601': {routine: service, deadline: 100, meta: {order: 7}}, ", "");
    let answer = client.send(json!({"at": 120, "event": "replan", "problem": problem(&without_8601)}));
    assert_eq!(answer["dropped"], json!(["8602.weld"]));
    assert_eq!(answer["notes"], json!(["the change to `8602.test` is not in the new problem"]));
    // Only a merge takes a finished job away.
    assert_eq!(client.task("8601.test")["status"], "finished");
}

#[test]
fn a_merge_keeps_what_events_have_changed_and_takes_what_the_file_has() {
    let text = "start: 2027-03-01 06:00
deadline: 2027-03-20
calendars: {early: {hours: daily 06:00-14:00}}
people: {p: {skills: fit, calendar: early}}
stock: {wheel: {initial: 1, deliveries: [{at: 5, amount: 2}]}}
routines: {r: {a: {duration: 60, needs: {fit: 1}, takes: {wheel: 1}}}}
jobs: {A: {routine: r}, B: {routine: r, after: A}}";
    let mut client = day(text, true);
    client.report(0, "started", "A.a");
    client.report(60, "finished", "A.a");
    client.send(json!({"at": 60, "event": "update", "person": "p", "skills": ["fit", "weld"]}));
    let next = text
        .replace("duration: 60", "duration: 90")
        .replace("calendar: early}", "calendar: early, leave: 2027-03-09}");
    client.send(merge(60, &next.replace("B: {routine: r, after: A}", "").replace("r}, }", "r}}")));
    let spec = json!(*client.dispatcher.problem().spec);
    assert_eq!(
        spec["people"]["p"],
        json!({"skills": ["fit", "weld"], "calendar": "early", "leave": ["2027-03-09"]})
    );
    assert_eq!(spec["stock"]["wheel"], json!({"initial": 2}));
    let length = |id: &str| client.task(id)["end"].as_f64().unwrap() - client.start_of(id).unwrap();
    assert_eq!((length("B.a"), length("A/2.a")), (60.0, 90.0));
}

#[test]
fn a_finished_job_stays_while_a_lag_from_it_binds() {
    let text = "deadline: 90\njobs: {A: {tasks: {paint: {duration: 2}}}, B: {tasks: {fit: {duration: 1, after: A.paint FS+10}}}}";
    let mut client = day(text, false);
    client.report(0, "started", "A.paint");
    client.report(2, "finished", "A.paint");
    let more = "jobs: {C: {tasks: {c: {duration: 1}}}}";
    assert_eq!(
        (client.send(merge(3, more))["recorded"].clone(), client.start_of("B.fit")),
        (json!(null), Some(12.0))
    );
    assert_eq!(ids(&client.send(merge(12, more))["recorded"]), ["A"]);
}
