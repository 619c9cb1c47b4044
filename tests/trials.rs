//! `what-if`, `advise` and `--sweep`, against closed forms and against each other.

use serde_json::{Value, json};

use crate::support::{Desk, fixture, row};

/// B is on time if the two exponential tasks together take at most 20 or, with two pits, if its own does.
const ONE_PIT: &str = "resources: {pit: 1}\njobs:
  A: {deadline: 10, tasks: {lift: {duration: {exponential: 10}, needs: {pit: 1}}}}
  B: {deadline: 20, tasks: {lift: {duration: {exponential: 10}, needs: {pit: 1}}}}";

fn planned(problem: impl AsRef<[u8]>) -> (Desk, Value) {
    let desk = Desk::with("p.yaml", problem);
    let plan = desk.json(0, "plan p.yaml -o plan.json");
    (desk, plan)
}

fn one_more() -> (Desk, Value) {
    planned(std::fs::read(fixture("faults/one-more.yaml")).unwrap())
}

fn what_if(desk: &Desk, changes: &Value, flags: &str) -> Value {
    let lines: String = changes.as_array().unwrap().iter().map(|change| format!("{change}\n")).collect();
    desk.write("changes.jsonl", lines);
    desk.json(0, &format!("what-if plan.json changes.jsonl{flags}"))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, margin: f64) {
    assert!((number(found) - expected).abs() <= margin, "{found} is not {expected}");
}

#[test]
fn a_second_pit_gains_what_the_exponential_law_says() {
    let (desk, plan) = planned(ONE_PIT);
    let found = what_if(&desk, &json!([{"event": "add", "resource": "pit"}]), " -o new.json");
    let (alone, in_turn) = (1.0 - (-2f64).exp(), 1.0 - 3.0 * (-2f64).exp());
    assert_eq!((&found["before"], &found["clear"]), (&plan["metrics"]["on_time_live"], &json!(true)));
    assert_near(&row(&found["jobs"], "B")["after"], alone, 0.02);
    assert_near(&found["difference"], (alone - in_turn) / 2.0, 0.012);
    assert_eq!(row(&found["jobs"], "A")["interval"], json!([0, 0]));
    assert_eq!(desk.json(0, "check new.json")["safe"], true);
    assert_near(&desk.json(0, "metrics new.json")["metrics"]["on_time_live"], number(&found["after"]), 0.015);
}

#[test]
fn a_change_that_does_not_matter_makes_no_clear_difference() {
    let (desk, plan) = one_more();
    let idle = json!([{"event": "add", "person": "guest", "skills": ["ndt"], "calendar": "late"}]);
    for changes in [json!([]), idle] {
        let found = what_if(&desk, &changes, "");
        assert_eq!((&found["after"], &found["clear"]), (&plan["metrics"]["on_time_live"], &json!(false)));
        assert!(found["text"].as_str().unwrap().starts_with("No clear difference"));
    }
}

#[test]
fn a_job_that_cannot_fit_is_planned_late_and_told() {
    let (desk, _) = one_more();
    let tasks = json!({"a": {"duration": "4h", "needs": {"fit": 1}}});
    let changes = json!([{"event": "add", "job": "T4", "deadline": "2027-03-01 14:00", "tasks": tasks}]);
    let found = what_if(&desk, &changes, " -o new.json");
    assert!(number(&found["interval"][1]) < 0.0 && row(&found["jobs"], "T4")["before"].is_null(), "{found}");
    assert!(found["notes"][0].as_str().unwrap().contains("misses its deadline, Mon 2027-03-01 14:00, by 4h"));
    assert_eq!(desk.json(0, "check new.json")["missed"][0]["by"], 240);
}

#[test]
fn a_cancelled_job_leaves_the_share_and_does_not_pad_it() {
    let (desk, _) = planned(ONE_PIT);
    let found = what_if(&desk, &json!([{"event": "cancel", "job": "A"}]), "");
    assert_eq!(
        (&row(&found["jobs"], "A")["after"], &found["after"]),
        (&Value::Null, &row(&found["jobs"], "B")["after"])
    );
    assert_near(&found["after"], 1.0 - (-2f64).exp(), 0.02);
}

#[test]
fn a_later_at_says_when_a_change_takes_effect_and_leaves_the_clock_alone() {
    let (desk, plan) = one_more();
    let away = json!([{"at": "2027-03-03 06:00", "event": "outage", "person": "worker 2", "until": "2027-03-04 06:00"}]);
    assert_eq!(what_if(&desk, &away, "")["after"], plan["metrics"]["on_time_live"]);
    let joins =
        |at| json!([{"at": at, "event": "add", "person": "new", "skills": ["fit"], "calendar": "early"}]);
    assert_eq!(what_if(&desk, &joins("2027-03-02 06:00"), "")["clear"], false);
    assert_eq!(what_if(&desk, &joins("2027-03-01 07:00"), "")["clear"], true);
}

#[test]
fn a_wrong_change_is_told_with_its_line() {
    let (desk, _) = planned(ONE_PIT);
    for (text, told) in [
        (
            "\u{feff}{\"event\": \"add\", \"resource\": \"pit\"}\r\n\r\n{\"event\": \"cancel\", \"job\": \"C\"}\r\n",
            "changes.jsonl:3: no job `C`",
        ),
        ("{\"event\": \"add\", \"resource\": \"pits\"}", "changes.jsonl:1: no resource `pits`"),
        ("{}\nadd a pit", "changes.jsonl:2: this is not JSON"),
    ] {
        desk.write("changes.jsonl", text);
        let error = desk.expect(2, "what-if plan.json changes.jsonl").stderr;
        assert!(error.contains(told), "{error}");
    }
}

#[test]
fn one_more_person_has_just_the_skill_that_is_named() {
    let (desk, _) = one_more();
    for policy in ["plan", "rule", "repair"] {
        let found = desk.json(0, &format!("simulate plan.json --fix --runs 400 --policy {policy}"));
        let (fixes, best) = (&found["fixes"]["resources"], &found["fixes"]["advice"][0]);
        assert_eq!((&row(fixes, "ndt")["points"], &row(fixes, "fit")["policy"]), (&json!(0), &json!(policy)));
        assert_eq!(
            (&best["changes"][0]["skills"], &best["changes"][0]["calendar"]),
            (&json!(["fit"]), &json!("early"))
        );
        assert_near(&best["on_time"], number(&found["on_time"]) + number(&best["points"]) / 100.0, 1e-5);
        assert_near(&best["on_time"], 0.99, 0.01);
    }
}

#[test]
fn each_suggestion_gains_what_what_if_says_from_the_plans_own_figure() {
    let (desk, plan) = one_more();
    let advice = desk.json(0, "advise plan.json");
    assert_eq!(advice["on_time"], plan["metrics"]["on_time_live"]);
    assert_eq!(advice["suggestions"][0]["jobs"][0]["id"].as_str().map(|id| id == "T3"), Some(false));
    let suggestions = advice["suggestions"].as_array().unwrap();
    assert!(suggestions.iter().any(|found| found["kind"] == "date"));
    for found in suggestions {
        assert_eq!(what_if(&desk, &found["changes"], "")["after"], found["on_time"], "{found}");
    }
    let on = |threads| desk.expect(0, &format!("advise plan.json --json --threads {threads}")).stdout;
    assert_eq!(on(1), on(2));
}

#[test]
fn overtime_is_advised_where_work_spills_into_the_next_day() {
    let (desk, _) = planned(
        "start: 2027-03-01 06:00\ncalendars: {early: {hours: [daily 06:00-14:00]}}
people: {Ann: {skills: [weld], calendar: early}}
jobs: {T: {deadline: 2027-03-01 20:00, tasks: {weld: {duration: [6h, 8h, 10h], needs: {weld: 1}}}}}",
    );
    let best = &desk.json(0, "advise plan.json")["suggestions"][0];
    let overtime = json!({"event": "overtime", "person": "Ann", "from": "2027-03-01 14:00", "until": "2027-03-01 16:00"});
    assert_eq!((&best["changes"][0], &best["on_time"]), (&overtime, &json!(1)));
}

#[test]
fn the_steps_to_a_goal_reach_it_and_none_is_needless() {
    let (desk, _) = planned(ONE_PIT);
    let route = &desk.json(0, "advise plan.json --goal 85% -o steps.jsonl")["route"];
    let steps = route["changes"].as_array().unwrap();
    assert_eq!((&route["reached"], desk.read("steps.jsonl").lines().count()), (&json!(true), steps.len()));
    assert!(number(&what_if(&desk, &route["changes"], "")["after"]) >= 0.85);
    for place in 0..steps.len() {
        let fewer = json!([&steps[..place], &steps[place + 1..]].concat());
        assert!(number(&what_if(&desk, &fewer, "")["after"]) < 0.85, "{route}");
    }
    assert!(desk.expect(2, "advise plan.json --goal most").stderr.contains("such as 95%"));
}

#[test]
fn no_chance_in_a_sweep_falls_as_deadlines_ease() {
    let jobs: String = (0..6)
        .map(|job| {
            let (release, deadline) = (90 * job, 90 * job + 420);
            format!("  T{job}: {{release: {release}, deadline: {deadline}, tasks: {{a: {{duration: 70, needs: {{pit: 1, fit: 1}}}}, b: {{duration: 50, needs: {{weld: 1}}, after: a}}}}}}\n")
        })
        .collect();
    let problem = format!(
        "start: 2027-03-01 06:00\ncalendars: {{early: {{hours: [daily 06:00-14:00]}}, late: {{hours: [daily 14:00-22:00]}}}}
resources: {{pit: 1}}\npeople: {{Ann: {{skills: [fit, weld], calendar: early}}, Bo: {{skills: [fit, weld], calendar: late}}}}\njobs:\n{jobs}"
    );
    let sweep = Desk::with("p.yaml", problem).json(0, "plan p.yaml --sweep");
    for key in ["on_time", "on_time_live"] {
        let chances: Vec<_> =
            sweep["trades"].as_array().unwrap().iter().map(|trade| number(&trade[key])).collect();
        assert!(
            chances.len() > 2 && chances.is_sorted() && chances[0] < chances[chances.len() - 1],
            "{chances:?}"
        );
    }
}

/// The inspection takes two fitters, and the night has one.
const SHORT_NIGHT: &str = "start: 2027-03-01 22:00\nspread: 0.1
calendars: {early: {hours: [daily 06:00-14:00]}, night: {hours: [daily 22:00-06:00]}}
people: {Ann: {skills: [fitting], calendar: early}, Bo: {skills: [fitting], calendar: early}, Cy: {skills: [fitting], calendar: night}}
jobs:
  T: {name: Silver Star, due: 2027-03-02 04:00, tasks: {inspect: {duration: 2h, needs: {fitting: 2}}}}
  U: {due: 2027-03-02 14:00, tasks: {sweep: {release: 2027-03-02 09:00, duration: 1h, needs: {fitting: 1}}}}";

fn notes_of(desk: &Desk, change: Value) -> String {
    what_if(desk, &json!([change]), "")["notes"].to_string()
}

#[test]
fn a_person_who_saves_a_late_job_is_on_the_roster() {
    let (desk, plan) = planned(SHORT_NIGHT);
    assert_eq!(row(&plan["jobs"], "T")["late"], true);
    let hire = json!([{"event": "add", "person": "Di", "skills": ["fitting"], "calendar": "night"}]);
    assert_eq!(what_if(&desk, &hire, " -o new.json")["notes"], json!([]));
    desk.write(
        "more.yaml",
        SHORT_NIGHT.replace("people: {", "people: {Di: {skills: [fitting], calendar: night}, "),
    );
    let saved: Value = serde_json::from_str(&desk.read("new.json")).unwrap();
    for plan in [saved, desk.json(0, "plan more.yaml --from plan.json")] {
        assert_eq!(row(&plan["jobs"], "T")["finish"], 120);
    }
}

#[test]
fn what_was_assumed_of_a_change_is_told() {
    let (desk, _) = planned(SHORT_NIGHT);
    for (change, told) in [
        (
            json!({"event": "add", "person": "Di", "skills": ["fiting"], "calendar": "night"}),
            "Did you mean `fitting`?",
        ),
        (json!({"event": "add", "person": "Di", "skills": ["fitting"]}), "on duty day and night"),
        (
            json!({"event": "add", "person": "Di", "skills": ["fitting"], "calendar": "early"}),
            "no work in the roster",
        ),
        (json!({"event": "overtime", "person": "Ann", "until": "2027-03-02 16:00"}), "has no `from`"),
        (json!({"event": "outage", "person": "Cy"}), "has no `until`"),
    ] {
        let notes = notes_of(&desk, change);
        assert!(notes.contains(told), "{notes}");
    }
}

#[test]
fn a_cancelled_job_misses_nothing() {
    let (desk, _) = planned(
        SHORT_NIGHT.replace("due: 2027-03-02 04:00,", "due: 2027-03-02 04:00, release: 2027-03-02 05:00,"),
    );
    assert_eq!(what_if(&desk, &json!([{"event": "cancel", "job": "T"}]), " -o new.json")["notes"], json!([]));
    assert!(!desk.expect(0, "check new.json").stdout.contains("misses"));
    assert_eq!(desk.json(0, "explain new.json --job T")["text"], "`Silver Star` was cancelled.");
}

#[test]
fn a_wrong_change_is_told_in_the_planners_own_terms() {
    let (desk, _) = planned(SHORT_NIGHT);
    for (change, told) in [
        (
            json!({"event": "cancel", "job": "silver star"}),
            "did you mean `T`, which is called `Silver Star`?",
        ),
        (
            json!({"event": "outage", "person": "Ann", "from": "2027-03-02", "until": "2027-03-02"}),
            "Tue 2027-03-02 00:00 is not after Tue 2027-03-02 00:00",
        ),
    ] {
        desk.write("changes.jsonl", change.to_string());
        let error = desk.expect(2, "what-if plan.json changes.jsonl").stderr;
        assert!(error.contains(told), "{error}");
    }
}

#[test]
fn a_point_on_one_job_is_no_clear_difference() {
    let (desk, _) = planned(ONE_PIT);
    let found = what_if(&desk, &json!([{"event": "deadline", "job": "B", "time": 20.4}]), "");
    // The sum of two exponential times has a density of 2.7% at 20.
    assert_near(&found["difference"], 0.4 * 0.027 / 2.0, 0.003);
    assert_eq!(found["clear"], false);
}
