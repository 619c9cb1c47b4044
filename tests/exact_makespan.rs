//! `metrics --exact-makespan`, and the simulator against it.

use serde_json::{Value, json};

use crate::support::Desk;

/// Every law is phase-type, so the simulator draws from what the chain holds.
const PROBLEM: &str = "
deadline: 26
resources: {crew: 2, track: 1}
jobs:
  a:
    release: 2
    holds: {track: 1}
    tasks:
      strip: {duration: {phase_type: 4}, spread: 0.3, needs: {crew: 1}}
      drain: {duration: {exponential: 3}, needs: {crew: 1}}
      probe: {duration: {phase_type: 2}, spread: 1.8, needs: {crew: 1}}
      weld: {duration: {phase_type: 5}, spread: 0.6, chance: 0.7, needs: {crew: 2}, after: [strip]}
      fill: {duration: {phase_type: 3}, spread: 0.5, needs: {crew: 1}, after: [drain, strip]}
      paint: {duration: {exponential: 2.5}, after: [weld]}
";

fn contains(interval: &Value, figure: &Value) -> bool {
    (interval[0].as_f64()..=interval[1].as_f64()).contains(&figure.as_f64())
}

#[test]
fn the_simulator_s_intervals_hold_the_exact_figures() {
    let desk = Desk::with("p.yaml", PROBLEM);
    desk.expect(0, "plan p.yaml -o plan.json");
    let exact = &desk.json(0, "metrics plan.json --exact-makespan")["exact_makespan"];
    assert_eq!((&exact["approximated"], exact["deadline"].as_f64()), (&json!([]), Some(26.0)));
    let (mut means, mut chances) = (0, 0);
    for seed in 0..20 {
        let simulated = desk.json(0, &format!("simulate plan.json --policy plan --runs 10000 --seed {seed}"));
        means += usize::from(contains(&simulated["makespan_interval"], &exact["mean"]));
        chances += usize::from(contains(&simulated["on_time_interval"], &exact["by_deadline"]));
    }
    // Of twenty 95% intervals, fewer than sixteen hold the truth once in 400 times.
    assert!(means >= 16 && chances >= 16, "{means} and {chances} of 20: {exact}");
}

#[test]
fn one_exponential_task_has_its_known_figures() {
    let desk = Desk::with("p.yaml", "{deadline: 5, tasks: {a: {duration: {exponential: 2.5}}}}");
    assert_eq!(desk.json(0, "metrics p.yaml").get("exact_makespan"), None);
    let exact = &desk.json(0, "metrics p.yaml --exact-makespan")["exact_makespan"];
    let is_close = |found: &Value, expected: f64| (found.as_f64().unwrap() - expected).abs() < 1e-6;
    assert!(is_close(&exact["mean"], 2.5) && is_close(&exact["standard_deviation"], 2.5), "{exact}");
    assert!(is_close(&exact["by_deadline"], 1.0 - f64::exp(-2.0)) && exact["states"] == 2, "{exact}");
    for (list, length) in [("quantiles", 9), ("distribution", 51)] {
        assert_eq!(exact[list].as_array().unwrap().len(), length);
        for point in exact[list].as_array().unwrap() {
            assert!(
                is_close(&point["chance"], 1.0 - f64::exp(-point["time"].as_f64().unwrap() / 2.5)),
                "{point}"
            );
        }
    }
}

#[test]
fn the_answer_names_the_tasks_that_were_approximated() {
    let desk = Desk::with(
        "p.yaml",
        "tasks: {a: {duration: {exponential: 2}}, b: {duration: [1, 2, 6]}, c: {duration: 3}}",
    );
    assert_eq!(
        desk.json(0, "metrics p.yaml --exact-makespan")["exact_makespan"]["approximated"],
        json!(["b", "c"])
    );
    let shown = desk.expect(0, "metrics p.yaml --exact-makespan").stdout.replace('\n', " ");
    assert!(shown.contains("stands in: b, c."), "{shown}");
}

#[test]
fn what_the_chain_cannot_hold_is_refused() {
    let side_by_side: Vec<_> = (0..7).map(|number| format!("t{number}: {{duration: 4}}")).collect();
    let cases = [
        ("tasks: {a: {duration: 2}, b: {duration: 2, after: [a FS+1]}}", "cannot hold lags"),
        ("tasks: {a: {duration: 2}, b: {duration: 2, release: 1}}", "the release of `b`"),
        ("tasks: {a: {duration: 2, spread: 0}}", "`a` has a certain duration"),
        (
            "{start: 2027-01-11 06:00, calendars: {days: {hours: [Mon-Fri 06:00-16:00]}}, tasks: {a: {duration: 2h, calendar: days}}}",
            "cannot hold calendars",
        ),
        (
            "{resources: {m: {units: 1, setup: 2}}, tasks: {a: {duration: 2, kind: x, needs: {m: 1}}, b: {duration: 2, kind: y, needs: {m: 1}}}}",
            "the fixed gap between",
        ),
        (&format!("tasks: {{{}}}", side_by_side.join(", ")), "more than 1000000 states"),
    ];
    for (yaml, cause) in cases {
        let desk = Desk::with("p.yaml", yaml);
        desk.expect(0, "plan p.yaml -o plan.json");
        let message = desk.expect(2, "metrics plan.json --exact-makespan").stderr;
        assert!(message.contains(cause), "{message}");
    }
}
