//! `simulate` against closed forms, and against `dispatch` itself.

use serde_json::Value;

use crate::support::{Desk, row};

fn simulated(problem: &str, flags: &str) -> Value {
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, "plan p.yaml -o plan.json");
    desk.json(0, &format!("simulate plan.json {flags}"))
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, margin: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= margin, "{found} is not {expected}");
}

#[test]
fn a_chain_of_exponential_tasks_is_erlang() {
    let chain = "deadline: 40\ntasks: {a: {duration: {exponential: 10}}, b: {duration: {exponential: 10}, after: a}, c: {duration: {exponential: 10}, after: b}}";
    let by_40 = 1.0 - (-4.0f64).exp() * (1.0 + 4.0 + 8.0);
    for policy in ["plan", "rule", "repair"] {
        let found = simulated(chain, &format!("--runs 8000 --policy {policy}"));
        assert_near(&found["on_time"], by_40, 0.015);
        // The quantiles of the gamma distribution of shape 3.
        assert_near(&found["jobs"][0]["p50"], 26.74, 0.7);
        assert_near(&found["jobs"][0]["p80"], 42.79, 1.1);
        assert_near(&found["jobs"][0]["p95"], 62.96, 2.2);
        assert_eq!(found["tasks"][1]["critical"], 1.0);
    }
}

#[test]
fn parallel_exponential_tasks_end_with_their_maximum() {
    let tasks: Vec<_> = (0..4).map(|task| format!("t{task}: {{duration: {{exponential: 10}}}}")).collect();
    let found = simulated(&format!("deadline: 25\ntasks: {{{}}}", tasks.join(", ")), "--runs 20000");
    assert_near(&found["on_time"], (1.0 - (-2.5f64).exp()).powi(4), 0.01);
    assert_near(&found["makespan"], 10.0 * (1.0 + 1.0 / 2.0 + 1.0 / 3.0 + 1.0 / 4.0), 0.3);
    assert_near(&found["jobs"][0]["p50"], -10.0 * (1.0 - 0.5f64.powf(0.25)).ln(), 0.3);
    assert_near(&found["tasks"][2]["critical"], 0.25, 0.01);
}

#[test]
fn a_bad_train_moves_all_its_tasks_together_and_a_late_one_all_later() {
    let tasks = "deadline: 24\nspread: 0\ntasks: {a: {duration: 10}, b: {duration: 10, after: a}}";
    // One lognormal factor of mean 1 and spread 0.3 is below 1.2 with this chance.
    assert_near(
        &simulated(&format!("risks: {{job_spread: 0.3}}\n{tasks}"), "--runs 8000")["on_time"],
        0.7787,
        0.015,
    );
    let late = format!("risks: {{late_arrival: {{exponential: 4}}, late_chance: 0.5}}\n{tasks}");
    for policy in ["plan", "rule", "repair"] {
        assert_near(
            &simulated(&late, &format!("--runs 4000 --policy {policy}"))["on_time"],
            1.0 - 0.5 / 1f64.exp(),
            0.02,
        );
    }
}

#[test]
fn a_unit_that_breaks_down_is_up_for_its_share_of_the_time() {
    let problem = "spread: 0\nresources: {lift: 1}\nrisks: {breakdowns: {lift: {every: 6, repair: 2}}}
tasks: {a: {duration: 1, release: 50, deadline: 51, needs: {lift: 1}}}";
    for policy in ["plan", "rule", "repair"] {
        assert_near(&simulated(problem, &format!("--runs 2000 --policy {policy}"))["on_time"], 0.75, 0.03);
    }
}

#[test]
fn the_waiting_and_the_fixes_name_the_cause() {
    let problem = "spread: 0\nresources: {pit: 1, crew: 5}\njobs:
  A: {deadline: 12, tasks: {lift: {duration: 10, spread: 0.5, needs: {pit: 1, crew: 1}}}}
  B: {deadline: 21, tasks: {lift: {duration: 10, needs: {pit: 1, crew: 1}}}}";
    let found = simulated(problem, "--runs 4000 --fix");
    assert_eq!((&found["resources"][0]["use"], &found["resources"][1]["use"]), (&1.into(), &0.2.into()));
    assert_near(&found["resources"][0]["waiting"], 10.0, 0.3);
    let fixes = &found["fixes"];
    assert_near(
        &row(&fixes["tasks"], "A.lift")["points"],
        100.0 * (1.0 - found["on_time"].as_f64().unwrap()),
        1e-3,
    );
    assert_near(
        &fixes["resources"][0]["points"],
        50.0 * (1.0 - row(&found["jobs"], "B")["on_time"].as_f64().unwrap()),
        1e-3,
    );
    assert_eq!((&fixes["resources"][0]["id"], &fixes["resources"][1]["points"]), (&"pit".into(), &0.into()));
}

#[test]
fn the_plan_policy_is_what_the_dispatcher_does_when_it_never_repairs() {
    let desk = Desk::with_fixture("small.yaml");
    desk.expect(0, "plan small.yaml -o plan.json");
    let by_plan = desk.json(0, "simulate plan.json --runs 40");
    let by_dispatch = desk.json(0, "simulate plan.json --runs 40 --policy repair --min-gain 1000000");
    assert_eq!((&by_plan["jobs"], &by_dispatch["repairs"]), (&by_dispatch["jobs"], &0.into()));
    let on = |threads| {
        desk.expect(0, &format!("simulate plan.json --runs 6 --policy repair --json --threads {threads}"))
            .stdout
    };
    assert_eq!(on(1), on(2));
}
