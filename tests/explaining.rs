//! `explain` on problems with one planted cause, as a plan, a running day and a finished one.

use serde_json::{Value, json};

use crate::support::{Desk, fixture};

const SHIFTS: &str = "start: 2027-03-01 06:00
calendars: {early: {hours: [daily 06:00-14:00]}, late: {hours: [daily 14:00-22:00]}}
";

fn explained(problem: &str, job: &str) -> Value {
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, "plan p.yaml -o plan.json");
    desk.json(0, &format!("explain plan.json --job {job}"))
}

fn of_fault(name: &str) -> (Desk, String) {
    let desk = Desk::with("p.yaml", std::fs::read(fixture(&format!("faults/{name}.yaml"))).unwrap());
    let told = desk.expect(0, "plan p.yaml -o plan.json").stdout;
    (desk, told)
}

fn first(explanation: &Value) -> (&str, &Value, &Value) {
    let cause = &explanation["causes"][0];
    (cause["kind"].as_str().unwrap(), &cause["tasks"], &cause["resources"])
}

fn share(explanation: &Value, place: usize) -> f64 {
    explanation["causes"][place]["share"].as_f64().unwrap()
}

#[test]
fn two_like_tasks_in_a_row_hold_half_of_the_risk_each() {
    let found = explained("deadline: 22\ntasks: {a: {duration: 10}, b: {duration: 10, after: a}}", "project");
    assert_eq!(found["causes"].as_array().unwrap().len(), 2);
    assert!((share(&found, 0) - 0.5).abs() < 0.04, "{found}");
    assert!((share(&found, 0) + share(&found, 1) - 1.0).abs() < 0.001);
}

#[test]
fn an_overrun_answers_for_the_night_that_it_runs_into() {
    let problem = format!(
        "{SHIFTS}spread: 0\npeople: {{Ann: {{skills: [weld], calendar: early}}}}\njobs:
  T: {{deadline: 2027-03-01 20:00, tasks: {{strip: {{duration: [4h, 6h, 12h]}}, weld: {{duration: 1h, needs: {{weld: 1}}, after: strip}}}}}}"
    );
    let found = explained(&problem, "T");
    assert_eq!(first(&found), ("overrun", &json!(["T.strip"]), &json!([])));
    assert_eq!(
        (&found["causes"][1]["kind"], &found["causes"][1]["resources"]),
        (&json!("off_duty"), &json!(["weld"]))
    );
}

#[test]
fn a_wait_names_the_resource_and_the_job_that_has_it() {
    let problem = "spread: 0\nresources: {pit: 1}\njobs:
  A: {name: the red train, deadline: 12, tasks: {lift: {duration: 10, spread: 0.5, needs: {pit: 1}}}}
  B: {release: 5, deadline: 21, tasks: {lift: {duration: 10, needs: {pit: 1}}}}";
    let found = explained(problem, "B");
    assert_eq!(
        (first(&found), share(&found, 0)),
        (("queue", &json!(["B.lift", "A.lift"]), &json!(["pit"])), 1.0)
    );
    assert!(
        found["text"].as_str().unwrap().contains("for `pit`, mostly behind `the red train, lift`"),
        "{found}"
    );
}

#[test]
fn a_closed_pit_and_a_welder_on_leave_are_named() {
    let jobs = "jobs: {T: {deadline: 2027-03-01 13:30, tasks: {a: {duration: 1h, needs: {pit: 1}}, b: {duration: 1h, needs: {weld: 1}, after: a}}}}";
    let (people, away) = ("people: {Ann: {skills: [weld], calendar: early", "[2027-03-01 06:00-11:15]");
    let closed =
        explained(&format!("{SHIFTS}resources: {{pit: {{closed: {away}}}}}\n{people}}}}}\n{jobs}"), "T");
    assert_eq!(first(&closed), ("off_duty", &json!(["T.a"]), &json!(["pit"])));
    let away = "[2027-03-01 06:00-12:15]";
    let on_leave =
        explained(&format!("{SHIFTS}resources: {{pit: 1}}\n{people}, leave: {away}}}}}\n{jobs}"), "T");
    assert_eq!(first(&on_leave), ("off_duty", &json!(["T.b"]), &json!(["weld", "Ann"])));
}

#[test]
fn a_job_that_is_never_late_has_no_cause_and_an_unknown_one_is_refused() {
    let desk =
        Desk::with("p.yaml", "jobs: {'9407': {name: Flirt, deadline: 900, tasks: {a: {duration: 1}}}}");
    desk.expect(0, "plan p.yaml -o plan.json");
    let found = desk.json(0, "explain plan.json --job Flirt");
    assert_eq!(
        (&found["job"], &found["causes"], &found["on_time_live"]),
        (&json!("9407"), &json!([]), &json!(1))
    );
    assert!(desk.expect(2, "explain plan.json --job 9408").stderr.contains("9407"));
}

#[test]
fn a_missed_milestone_is_named_wherever_its_job_is_late() {
    let (desk, told) = of_fault("missed-milestone");
    let named = "misses the due date of `gate`, Mon 2027-03-01 08:00, by 2h";
    let ticked = desk.feed("dispatch plan.json", "{\"at\": 0, \"event\": \"tick\"}\n").stdout;
    let others =
        ["check plan.json", "metrics plan.json", "solve p.yaml"].map(|line| desk.expect(0, line).stdout);
    for text in others.iter().chain([&told, &ticked]) {
        assert!(text.contains(named), "{text}");
    }
    assert_eq!(desk.json(0, "check plan.json")["missed"][0]["by"], 120);
    assert_eq!(first(&desk.json(0, "explain plan.json")), ("milestone", &json!(["gate"]), &json!([])));
}

#[test]
fn a_cure_time_is_named_though_the_deadline_is_far() {
    let (desk, told) = of_fault("cure-time");
    assert!(told.contains("the maximum lag of 3h from the end of `seal` to the start of `coat`"), "{told}");
    let found = desk.json(0, "explain plan.json");
    assert_eq!(
        (first(&found), share(&found, 0)),
        (("lag", &json!(["coat", "seal", "prep"]), &json!([])), 1.0)
    );
}

#[test]
fn a_broken_minimum_lag_is_a_miss_under_every_policy() {
    // The lag holds only if `a` takes from 3 to 4, which is 24.6% of its PERT distribution.
    let (desk, _) = of_fault("lag-broken");
    let metrics = &desk.json(0, "metrics plan.json")["metrics"];
    let simulated = ["plan", "rule", "repair"].map(|policy| {
        desk.json(0, &format!("simulate plan.json --runs 3000 --policy {policy}"))["on_time"].clone()
    });
    for found in simulated.iter().chain([&metrics["on_time"], &metrics["on_time_live"]]) {
        assert!((found.as_f64().unwrap() - 0.246).abs() < 0.025, "{found}");
    }
}

#[test]
fn jobs_with_only_a_picked_deadline_are_marked_and_do_not_pad_the_share() {
    let problem = "jobs:
  train: {deadline: 10, tasks: {a: {duration: {exponential: 10}}}}
  backlog: {tasks: {a: {duration: 100, spread: 0}}}";
    let desk = Desk::with("p.yaml", problem);
    let told = desk.expect(0, "plan p.yaml -o plan.json").stdout;
    assert!(told.contains("(picked) 150") && told.contains("63% of the 1 job with a date"), "{told}");
    let (plan, simulated) = (desk.json(0, "metrics plan.json"), desk.json(0, "simulate plan.json"));
    for (share, jobs) in
        [(&plan["metrics"]["on_time"], &plan["jobs"]), (&simulated["on_time"], &simulated["jobs"])]
    {
        assert_eq!((share, &jobs[0]["deadline_picked"]), (&jobs[0]["on_time"], &Value::Null));
        assert_eq!(jobs[1]["deadline_picked"], true);
    }
}

const DAY: &str = "resources: {pit: 1}\njobs:
  A: {deadline: 30, tasks: {lift: {duration: 4, needs: {pit: 1}}}}
  B: {release: 1, deadline: 16, tasks: {lift: {duration: 4, needs: {pit: 1}}, test: {duration: 2, after: lift}}}";

/// Sends events to the day in `day.jsonl`, and gives the last answer.
fn sent(desk: &Desk, flags: &str, events: &[Value]) -> Value {
    let lines: String = events.iter().map(|event| format!("{event}\n")).collect();
    let answers = desk.feed(&format!("dispatch plan.json --log day.jsonl{flags}"), lines).stdout;
    assert!(!answers.contains("\"error\""), "{answers}");
    serde_json::from_str(answers.lines().last().unwrap()).unwrap()
}

#[test]
fn one_job_is_explained_as_its_day_unfolds_and_after_it_has_gone_to_the_record() {
    let desk = Desk::with("p.yaml", DAY);
    desk.expect(0, "plan p.yaml -o plan.json");
    let report = |at: u32, event: &str, task: &str| json!({"at": at, "event": event, "task": task});
    let overrun =
        [report(0, "started", "A.lift"), json!({"at": 3, "event": "expect", "task": "A.lift", "end": 12})];
    let state = sent(&desk, "", &[&overrun[..], &[json!({"event": "state"})]].concat());
    let live = desk.json(0, "explain plan.json --log day.jsonl --job B");
    assert_eq!(first(&live), ("queue", &json!(["B.lift", "A.lift"]), &json!(["pit"])));
    assert_eq!(live["on_time_live"].as_f64(), state["chances"][1]["on_time"].as_f64());
    assert_eq!(sent(&desk, "", &[json!({"event": "explain", "job": "B"})])["text"], live["text"]);

    let rest = [(12, "finished", "A.lift"), (12, "started", "B.lift"), (17, "finished", "B.lift")];
    let rest = rest.into_iter().chain([(17, "started", "B.test"), (19, "finished", "B.test")]);
    sent(&desk, " -o rest.json", &rest.map(|(at, event, task)| report(at, event, task)).collect::<Vec<_>>());
    let (from_log, from_plan) =
        (desk.json(0, "explain day.jsonl --job B"), desk.json(0, "explain rest.json --job B"));
    assert_eq!(
        sent(&desk, "", &[json!({"at": 20, "event": "merge", "problem": {}})])["recorded"],
        json!(["A", "B"])
    );
    for found in [from_log, from_plan, desk.json(0, "explain day.jsonl --job B")] {
        // It waited 11 for the pit, and overran by 1.
        assert_eq!((first(&found).1, &first(&found).2[0]), (&json!(["B.lift", "A.lift"]), &json!("pit")));
        assert_eq!([share(&found, 0), share(&found, 1)], [0.9166, 0.0833]);
        assert_eq!(
            (&found["finished"], &found["missed"]),
            (&json!(true), &json!("misses its deadline, 16, by 3"))
        );
    }
}

#[test]
fn an_outage_with_no_end_is_the_cause() {
    let desk = Desk::with("p.yaml", DAY);
    desk.expect(0, "plan p.yaml -o plan.json");
    sent(&desk, "", &[json!({"at": 0, "event": "outage", "resource": "pit"})]);
    let found = desk.json(0, "explain day.jsonl --job B");
    assert_eq!(
        (first(&found), &found["on_time_live"]),
        (("off_duty", &json!(["B.lift"]), &json!(["pit"])), &json!(0))
    );
}

#[test]
fn a_wait_for_a_track_is_traced_to_the_closed_pit_that_keeps_another_train_on_it() {
    let problem = "spread: 0\nresources: {track: 1, pit: {closed: [0..10]}}\njobs:
  A: {deadline: 13, holds: {track: 1}, tasks: {check: {duration: 1, deadline: 1}, lift: {duration: 2, needs: {pit: 1}, after: check}}}
  B: {release: 1, due: 5, holds: {track: 1}, tasks: {wash: {duration: 2}}}";
    assert_eq!(first(&explained(problem, "B")), ("queue", &json!(["B.wash", "A"]), &json!(["track", "pit"])));
}

#[test]
fn a_finished_job_did_not_wait_for_a_track_while_one_was_idle() {
    let problem = format!(
        "{SHIFTS}spread: 0\nresources: {{track: [north, south]}}\npeople: {{Ann: {{skills: [weld], calendar: late}}}}\njobs:
  A: {{tasks: {{stand: {{duration: 8h, needs: {{track: 1}}}}}}}}
  B: {{release: 2027-03-01 13:00, tasks: {{stand: {{duration: 8h, needs: {{track: 1}}}}}}}}
  T: {{due: 2027-03-01 12:00, tasks: {{weld: {{duration: 1h, needs: {{track: 1, weld: 1}}}}}}}}"
    );
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, "plan p.yaml -o plan.json");
    let started =
        |at, task, track| json!({"at": at, "event": "started", "task": task, "using": {"track": [track]}});
    let finished = |at, task| json!({"at": at, "event": "finished", "task": task});
    let day = [
        started(0, "A.stand", "north"),
        started(480, "B.stand", "south"),
        finished(600, "A.stand"),
        started(600, "T.weld", "north"),
        finished(660, "T.weld"),
    ];
    sent(&desk, "", &day);
    // Both tracks were taken for just the last two of the ten hours.
    let found = desk.json(0, "explain day.jsonl --job T");
    assert_eq!((first(&found).0, share(&found, 0)), ("off_duty", 0.8), "{found}");
    assert_eq!((&found["causes"][1]["kind"], share(&found, 1)), (&json!("queue"), 0.2));
}
