//! Floors of quality for the search and for repair, at fixed seeds and fixed work. Each lies a little below what is
//! reached, so that a change which makes plans worse fails here.

use serde_json::Value;

use crate::support::Desk;

fn json(desk: &Desk, line: &str) -> Value {
    let outcome = desk.run(line);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn number(value: &Value, pointer: &str) -> f64 {
    value.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer}"))
}

#[test]
fn on_shifts_the_plan_is_close_to_the_foreman_and_repair_beats_him() {
    let desk = Desk::with_fixture("busy-week.yaml");
    let plan = json(&desk, "plan busy-week.yaml -o plan.json --json");
    let [kept, live] = ["/metrics/on_time", "/metrics/on_time_live"].map(|field| number(&plan, field));
    let foreman = number(&json(&desk, "simulate plan.json --policy rule --runs 400 --json"), "/on_time");
    assert!(kept >= foreman - 0.03 && live >= kept, "{kept} and {live} against {foreman}");

    let repair = json(&desk, "simulate plan.json --policy repair --against rule --runs 4 --json");
    assert!(number(&repair, "/against/fewer_late") >= 0.35, "{}", repair["against"]);
    assert!(number(&repair, "/lateness") < number(&repair, "/against/lateness"));
    assert!(number(&repair, "/on_time") >= live - 0.05);
}
