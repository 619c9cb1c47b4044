//! `check --controllable`, and what `plan` and `simulate` make of maximum lags under bounded durations.

use serde_json::{Value, json};

use crate::support::Desk;

fn planned_fault(name: &str) -> (Desk, Value) {
    let desk = Desk::with_fixture(&format!("faults/{name}.yaml"));
    let plan = desk.json(0, &format!("plan {name}.yaml -o plan.json"));
    (desk, plan)
}

fn checked(problem: &str) -> Value {
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, "plan p.yaml -o plan.json");
    desk.json(0, "check plan.json --controllable")
}

fn on_time(desk: &Desk, policy: &str) -> f64 {
    desk.json(0, &format!("simulate plan.json --runs 2000 --policy {policy}"))["on_time"].as_f64().unwrap()
}

#[test]
fn a_controllable_plan_is_always_on_time_by_every_figure() {
    let (desk, plan) = planned_fault("lag-controllable");
    let metrics = &plan["metrics"];
    assert_eq!(
        json!([metrics["controllable"], metrics["on_time"], metrics["on_time_live"]]),
        json!([true, 1, 1])
    );
    assert_eq!([on_time(&desk, "plan"), on_time(&desk, "repair")], [1.0; 2]);
    let verdict = desk.json(0, "check plan.json --controllable");
    assert_eq!(verdict["controllable"], true);
    let text = "`a` waits until `b` has ended or has run for 8";
    assert_eq!(verdict["waits"], json!([{"task": "a", "awaits": "b", "text": text}]));
    assert!(desk.json(0, "check plan.json").get("controllable").is_none());
}

#[test]
fn two_uncertain_tasks_cannot_be_made_to_end_together() {
    let (desk, plan) = planned_fault("lag-uncontrollable");
    assert_eq!(plan["metrics"]["controllable"], false);
    for share in [plan["metrics"]["on_time_live"].as_f64().unwrap(), on_time(&desk, "repair")] {
        assert!((share - 0.2).abs() < 0.04, "{share}");
    }
    let verdict = desk.json(0, "check plan.json --controllable");
    assert_eq!(
        json!([verdict["safe"], verdict["controllable"], verdict["lags_controllable"]]),
        json!([true, false, false])
    );
    assert!(verdict["cycle"].as_array().unwrap().iter().any(|step| step["kind"] == "shortest"));
}

#[test]
fn the_refuting_cycle_is_told_in_the_users_units() {
    let (desk, _) = planned_fault("cure-time");
    let told = desk.expect(0, "check plan.json --controllable").stdout.replace('\n', " ");
    let cycle = "`prep` cannot start before `seal` ends; `prep` may take as long as 8h; `coat` cannot start before `prep` \
                 ends; `coat` must start at most 3h after `seal` ends. That is 5h too late.";
    assert!(told.contains(cycle), "{told}");
}

#[test]
fn a_law_without_bounds_counts_to_its_99th_percentile_and_that_is_said() {
    // An exponential law of mean 10 has it at 46.05.
    for (deadline, is_controllable) in [(46, false), (47, true)] {
        let verdict =
            checked(&format!("deadline: {deadline}\ntasks: {{a: {{duration: {{exponential: 10}}}}}}"));
        assert_eq!(
            json!([verdict["controllable"], verdict["lags_controllable"]]),
            json!([is_controllable, true])
        );
        assert_eq!(
            verdict["assumptions"],
            json!(["A law with no bounds counts from its 1st to its 99th percentile: a."])
        );
    }
}

#[test]
fn on_shifts_a_plan_is_refuted_or_left_open() {
    let depot = |most: u32| {
        format!(
            "deadline: 100
calendars: {{early: {{open: [0..50]}}, late: {{open: [50..100]}}}}
people: {{ann: {{skills: [painting], calendar: early}}, bob: {{skills: [painting], calendar: late}}}}
tasks:
  seal: {{duration: [1, 1, 2], needs: {{painting: 1}}}}
  sand: {{duration: [1, 2, {most}], after: seal, needs: {{painting: 1}}}}
  coat: {{duration: [1, 1, 2], after: [sand, seal FS max 5], needs: {{painting: 1}}}}"
        )
    };
    assert_eq!(checked(&depot(6))["controllable"], false);
    let open = checked(&depot(4));
    assert_eq!(open.get("controllable"), Some(&Value::Null));
    assert!(open["explanation"].as_str().unwrap().contains("on shifts"), "{open}");
}

#[test]
fn a_lag_from_uncertain_work_under_way_is_left_open() {
    let verdict = checked(
        "now: 1
deadline: 50
tasks: {seal: {duration: [2, 4, 10], started: 0}, coat: {duration: 1, after: [seal FS max 1]}}",
    );
    assert_eq!(verdict.get("controllable"), Some(&Value::Null), "{verdict}");
}

#[test]
fn a_due_date_that_a_wait_costs_is_put_down_to_the_wait() {
    let desk = Desk::with(
        "p.yaml",
        "deadline: 50
resources: {pit: 1}
jobs:
  x:
    due: 8
    tasks:
      seal: {duration: [1, 1, 2], needs: {pit: 1}}
      sand: {duration: [2, 4, 10]}
      coat: {duration: [1, 1, 1], after: [sand, seal FS max 1]}",
    );
    desk.expect(0, "plan p.yaml -o plan.json");
    let cause = &desk.json(0, "explain plan.json --job x")["causes"][0];
    assert!(cause["text"].as_str().unwrap().contains("until a lag is sure to be kept"), "{cause}");
}

#[test]
fn an_unsafe_plan_and_a_schedule_get_no_answer() {
    let desk = Desk::with(
        "p.yaml",
        "resources: {pit: 1}\ntasks: {a: {duration: 1, needs: {pit: 1}}, b: {duration: 1, needs: {pit: 1}}}",
    );
    assert_eq!(desk.json(1, "check p.yaml --controllable").get("controllable"), Some(&Value::Null));
    desk.expect(0, "solve p.yaml -o schedule.json");
    assert_eq!(desk.json(0, "check schedule.json --controllable").get("controllable"), Some(&Value::Null));
}

#[test]
fn plan_keeps_uncertain_work_from_coming_between_a_seal_and_its_coat() {
    // `wash` fits into the cure time on all but one day in thousands, which no sample of the search shows.
    let verdict = checked(
        "deadline: 60
resources: {booth: 1}
tasks:
  seal: {duration: [1, 1, 1], needs: {booth: 1}}
  coat: {duration: [1, 1, 1], needs: {booth: 1}, after: [seal FS+8 max 10]}
  wash: {duration: [1, 1, 11], needs: {booth: 1}, release: 1, deadline: 22}
  dry: {duration: [30, 30, 30], after: coat, deadline: 53}",
    );
    assert_eq!(verdict["controllable"], true, "{verdict}");
}

#[test]
fn work_under_way_keeps_its_bounds_and_so_its_wait() {
    let paint = |sand: &str| {
        let coat = "coat: {duration: 1, after: [sand, seal FS max 1]}";
        format!(
            "deadline: 20\nspread: 0\ntasks: {{seal: {{duration: 1}}, sand: {{duration: [2, 4, 10]{sand}}}, {coat}}}"
        )
    };
    // It has run for 1 of the 8 that the seal must wait.
    let text = "`seal` waits until `sand` has ended or has run for 7";
    assert_eq!(checked(&format!("now: 1\n{}", paint(", started: 0")))["waits"][0]["text"], text);

    let desk = Desk::with("p.yaml", paint(""));
    desk.expect(0, "plan p.yaml -o plan.json");
    let events =
        "{\"at\": 0, \"event\": \"started\", \"task\": \"sand\"}\n{\"at\": 1, \"event\": \"tick\"}\n";
    desk.feed("dispatch plan.json -o rest.json", events);
    assert_eq!(desk.json(0, "check rest.json --controllable")["waits"][0]["text"], text);
}

#[test]
fn lags_that_contradict_each_other_are_found_among_periods() {
    for limit in ["during: [0..9, 14..100]", "starts_during: [0..9, 14..100]", "ends_during: [0..9, 14..100]"]
    {
        for [on_a, on_c] in [[limit, "name: c"], ["name: a", limit]] {
            let c = format!("c: {{duration: 1, after: [a FS max 2, b], {on_c}}}");
            let problem = format!("tasks: {{a: {{duration: 5, {on_a}}}, b: {{duration: 3, after: a}}, {c}}}");
            assert_eq!(Desk::with("p.yaml", problem).json(1, "plan p.yaml")["status"], "infeasible");
        }
    }
}
