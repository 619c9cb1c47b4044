//! Remedies, late plans, plans from old plans, and sweeps.

use serde_json::json;

use crate::support::{Desk, row};

const CROWDED: &str = "resources: {pit: 1}
routines: {service: {lift: {duration: 4, needs: {pit: 1}}}}
jobs:
  a: {routine: service, deadline: 10, weight: 3}
  b: {routine: service, deadline: 10}
  c: {routine: service, deadline: 10, weight: 2}
";

#[test]
fn a_reason_comes_with_its_shortfall_and_remedies() {
    let desk = Desk::with("p.yaml", CROWDED);
    let reason = &desk.json(1, "plan p.yaml")["reason"];
    assert_eq!(reason["tasks"], json!(["a.lift", "b.lift", "c.lift"]));
    assert_eq!(reason["shortfall"]["lacking"].as_f64(), Some(2.0));
    assert_eq!(reason["remedies"][0]["text"], "the deadline of `b` 2 later (at 12)");
    assert_eq!(reason["remedies"][1]["more"]["units"], 1);
    assert!(desk.expect(1, "solve p.yaml").stdout.contains("1 more of `pit`"));
}

#[test]
fn the_least_late_plan_marks_its_late_job_and_passes_the_check() {
    let desk = Desk::with("p.yaml", CROWDED);
    let plan = desk.json(0, "plan p.yaml --allow-late -o plan.json");
    assert_eq!(["a", "b", "c"].map(|job| row(&plan["jobs"], job)["late"] == true), [false, true, false]);
    assert_eq!(desk.json(0, "check plan.json")["safe"], true);
}

#[test]
fn a_new_plan_reports_what_moved() {
    let roomy = CROWDED.replace("deadline: 10", "deadline: 20");
    let desk = Desk::with("p.yaml", &roomy);
    let old = desk.json(0, "plan p.yaml -o old.json");
    let same = desk.json(0, "plan p.yaml --from old.json");
    assert_eq!((&same["roster"], &same["changes"]["moved"]), (&old["roster"], &json!([])));

    desk.write("p.yaml", roomy + "  d: {routine: service, deadline: 4}\n");
    let changes = &desk.json(0, "plan p.yaml --from old.json")["changes"];
    assert_eq!((&changes["added"], &changes["reordered"]), (&json!(["d.lift"]), &json!([])));
    assert_eq!(
        ["a.lift", "b.lift", "c.lift"].map(|task| row(&changes["moved"], task)["by"].as_f64()),
        [Some(4.0); 3]
    );
}

#[test]
fn a_plan_from_an_old_one_says_what_steadiness_costs() {
    let desk = Desk::with_fixture("small.yaml");
    desk.expect(0, "plan small.yaml --method esta -o old.json");
    let [fresh, steady] =
        ["plan small.yaml", "plan small.yaml --from old.json"].map(|line| desk.json(0, line));
    for (cost, figure) in [("steadiness_cost", "on_time"), ("steadiness_cost_live", "on_time_live")] {
        let [afresh, kept] = [&fresh, &steady].map(|plan| plan["metrics"][figure].as_f64().unwrap());
        assert_eq!(steady["changes"][cost].as_f64(), Some(afresh - kept));
    }
    assert!(desk.expect(0, "plan small.yaml --from old.json").stdout.contains("Steadiness   costs"));
}

#[test]
fn a_sweep_begins_at_the_tightest_deadlines_even_if_the_stated_ones_fail() {
    let sweep = Desk::with("p.yaml", CROWDED).json(0, "plan p.yaml --sweep");
    assert_eq!(sweep["trades"][0]["shift"].as_f64(), Some(2.0));
    let sure =
        sweep["promises"].as_array().unwrap().iter().find(|promise| promise["on_time"] == 0.95).unwrap();
    // The last job ends at about 12 ± 2.1, and the others are safe, so it may be late in 15% of the runs.
    assert_eq!(sure["shift"].as_f64(), Some(5.0));
}

#[test]
fn work_under_way_stays_with_its_person_in_a_new_plan() {
    let problem = |now: &str, a: &str, b: &str| {
        format!(
            "{now}
deadline: 30
people: {{fitter 1: {{skills: [fit]}}, fitter 2: {{skills: [fit]}}, fitter 3: {{skills: [fit]}}}}
tasks:
  a: {{duration: 4, needs: {{fit: 1}}{a}}}
  b: {{duration: 4, needs: {{fit: 1}}, after: [a]{b}}}
  c: {{duration: 4, needs: {{fit: 1}}, after: [b]}}"
        )
    };
    let desk = Desk::with("p.yaml", problem("", "", ""));
    let old = desk.json(0, "plan p.yaml -o old.json");
    desk.write("p.yaml", problem("now: 5", ", started: 0, finished: 4", ", started: 4"));
    let new = desk.json(0, "plan p.yaml --from old.json");
    for task in [1, 2] {
        assert_eq!(new["tasks"][task]["people"], old["tasks"][task]["people"]);
    }
}

#[test]
fn finished_work_has_no_sweep() {
    let desk =
        Desk::with("p.yaml", "{now: 9, deadline: 20, tasks: {a: {duration: 3, started: 0, finished: 6}}}");
    assert!(desk.expect(2, "plan p.yaml --sweep").stderr.contains("all the work is done"));
}
