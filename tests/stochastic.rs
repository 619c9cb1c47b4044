//! The stochastic protocol: its laws, its score, scenarios as files, not-before times and the expected makespan.

use serde_json::{Value, json};

use crate::support::{Desk, fixture, refusal, row};

/// `a` and `b` share a machine, and `c` follows `a`. The critical path is 4 + 9.
const THREE: &str = "resources: {m: 1}
tasks:
  a: {duration: 4, needs: {m: 1}}
  b: {duration: 9, needs: {m: 1}}
  c: {duration: 9, after: a}";

fn planned(problem: &str, flags: &str) -> Desk {
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, format!("plan p.yaml -o plan.json {flags}").trim());
    desk
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn project(seed: usize) -> String {
    project_of(30, seed)
}

/// So many tasks on two resources, with links and needs that follow from their numbers.
fn project_of(size: usize, seed: usize) -> String {
    let task = |number: usize| {
        let mixed =
            |factor: usize, range: usize| (number * number * factor + seed * (number + factor)) % range;
        let after =
            if number >= 6 { format!(", after: t{}", number - 1 - mixed(7, 6)) } else { String::new() };
        let needs = format!("{{x: {}, y: {}}}", 1 + mixed(3, 5), 1 + mixed(11, 4));
        format!("  t{number}: {{duration: {}, needs: {needs}{after}}}\n", 1 + mixed(5, 9))
    };
    format!("resources: {{x: 8, y: 7}}\ntasks:\n{}", (0..size).map(task).collect::<String>())
}

#[test]
fn each_standard_law_has_the_range_and_the_variance_of_the_paper() {
    let desk = planned("tasks: {a: {duration: 9}, gate: {duration: 0}}", "");
    // The variances are d/3, d²/3, d², d/3 and d²/3.
    let laws = [
        ("u1", 6.0, 12.0, 3.0),
        ("u2", 0.0, 18.0, 27.0),
        ("exp", 0.0, 1e9, 81.0),
        ("b1", 4.5, 18.0, 3.0),
        ("b2", 4.5, 18.0, 27.0),
    ];
    for (law, least, most, variance) in laws {
        let found = desk.json(0, &format!("simulate plan.json --law {law} --runs 20000 --each-run"));
        let drawn: Vec<_> =
            found["results"].as_array().unwrap().iter().map(|run| number(&run["makespan"])).collect();
        let seen = drawn.iter().map(|length| (length - 9.0).powi(2)).sum::<f64>() / 20_000.0;
        assert!((number(&found["makespan"]) - 9.0).abs() < 0.2, "{law}");
        assert!((seen / variance - 1.0).abs() < 0.06, "{law}: {seen}");
        assert!(drawn.iter().all(|length| (least..=most).contains(length)), "{law}");
    }
}

#[test]
fn a_law_counts_in_the_problems_unit_however_fine_the_ticks_are() {
    let desk = planned("tasks: {a: {duration: 9}, b: {duration: 1.25}}", "--law u1");
    let found = desk.json(0, "simulate plan.json --runs 5000");
    assert!((number(&found["jobs"][0]["p05"]) - 6.3).abs() < 0.1, "{found}");
}

#[test]
fn a_duration_that_is_too_short_for_its_law_is_refused() {
    let desk = planned("tasks: {a: {duration: 5}, b: {duration: 0.6}}", "");
    for command in ["plan p.yaml --law u1", "plan p.yaml --law b1", "simulate plan.json --law u1"] {
        let error = desk.json(2, command)["error"].to_string();
        assert!(error.contains("`b` takes 0.6, which is too short"), "{error}");
    }
    desk.expect(0, "simulate plan.json --law b2");
}

#[test]
fn new_laws_state_their_likely_value_or_their_mean_and_survive_a_workbook() {
    let laws = [
        "{uniform: [2, 6]}",
        "{triangular: [1, 2, 9]}",
        "{triangular: [0, 0, 9]}",
        "{beta: [2, 8], shape: [1, 2]}",
        "{phase_type: 5}",
    ];
    let tasks: String =
        laws.iter().enumerate().map(|(id, law)| format!("  t{id}: {{duration: {law}}}\n")).collect();
    let desk = Desk::with("p.yaml", format!("law: exp\ntasks:\n{tasks}"));
    desk.expect(0, "convert p.yaml -o p.xlsx");
    let [direct, by_workbook] = ["p.yaml", "p.xlsx"].map(|file| desk.json(0, &format!("plan {file}")));
    let stated: Vec<_> =
        direct["tasks"].as_array().unwrap().iter().map(|task| number(&task["duration"])).collect();
    assert_eq!(stated, [4.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(direct["problem"], by_workbook["problem"]);
    for (law, cause) in [
        ("{uniform: [6, 2]}", "not in the order least, most"),
        ("{uniform: [2]}", "write `uniform: [least, most]`"),
        ("{beta: [2, 8]}", "shape: [alpha, beta]"),
        ("{beta: [2, 8], shape: [0, 1]}", "shape"),
        ("{uniform: [1, 2], exponential: 3}", "or one of"),
    ] {
        let error = refusal("p.yaml", format!("tasks: {{a: {{duration: {law}}}}}"));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn given_scenarios_give_the_results_that_are_worked_by_hand() {
    let desk = planned(THREE, "--goal expected-makespan");
    desk.write("days.csv", "c;a;;Scenario;b\r\n9;4;;calm;9\r\n20;1,5;;wild;2\r\n");
    let found = desk.json(0, "simulate plan.json --scenarios days.csv -o runs.csv");
    // `a` goes first. On the second day `b` and `c` each start 2.5 before their planned start.
    assert_eq!((&found["critical_path"], &found["makespan"]), (&json!(13), &json!(17.25)));
    assert_eq!(found["results"][1]["instability"], 5);
    assert_eq!(row(&found["tasks"], "c")["start_gap"], 1.25);
    assert_eq!(desk.read("runs.csv").lines().nth(2).unwrap(), "2,21.5,65.384615,0,1.5,5,0");
    // Neither starts early now.
    let held = desk.json(0, "simulate plan.json --scenarios days.csv --not-before 0 --each-run");
    assert_eq!((&held["instability"], &held["results"][1]["makespan"]), (&json!(0), &json!(24)));
}

#[test]
fn saved_scenarios_give_every_policy_the_same_days_again() {
    let risks = "risks: {job_spread: 0.2, late_arrival: [0, 1, 5], late_chance: 0.5, breakdowns: {x: {every: 90, repair: 3}}}\n";
    for (risks, file) in [("", "days.csv"), (risks, "days.json")] {
        let desk = planned(&format!("{risks}{}", project(1)), "--deadline 75");
        for policy in ["plan", "rule", "repair"] {
            let flags = format!("plan.json --policy {policy} --each-run");
            let drawn = desk.json(0, &format!("simulate {flags} --runs 2 --save-scenarios {file}"));
            assert_eq!(drawn, desk.json(0, &format!("simulate {flags} --scenarios {file}")), "{policy}");
        }
        if !risks.is_empty() {
            assert!(
                desk.expect(2, "simulate plan.json --runs 3 --save-scenarios d.csv")
                    .stderr
                    .contains("only a .json")
            );
        }
    }
}

#[test]
fn unsound_scenarios_are_refused_with_their_place() {
    let desk = planned(THREE, "");
    let one = |rest: &str| format!(r#"{{"tasks": ["a", "b", "c"], "scenarios": [{{"durations": {rest}}}]}}"#);
    for (name, content, cause) in [
        ("d.csv", "a,b,c\n1,2,3\n1,-2,3\n".to_owned(), "line 3, cell B3: expected the duration of `b`"),
        ("d.csv", "a,b,c\n1,2\n".to_owned(), "cell C2"),
        ("d.csv", "a,b\n1,2\n".to_owned(), "no durations for `c`"),
        ("d.csv", "a,b,c,d\n1,2,3,4\n".to_owned(), "no task `d`"),
        ("d.csv", "a,b,c,a\n1,2,3,4\n".to_owned(), "listed twice"),
        ("d.csv", "a,b,c\n".to_owned(), "no scenarios"),
        ("d.csv", String::new(), "it is empty"),
        ("d.json", one("[1, 2]"), "scenario 1: it has 2 durations for 3 tasks"),
        ("d.json", one("[1, 2, 1e300]"), "`c`"),
        (
            "d.json",
            one(r#"[1, 2, 3], "outages": [{"resource": "m", "unit": 2, "from": 0, "until": 1}]"#),
            "the outage of `m` is of nothing",
        ),
        ("d.json", one(r#"[1, 2, 3], "arrivals": [{"job": "x", "at": 1}]"#), "`x`"),
    ] {
        desk.write(name, content);
        let error = desk.expect(2, &format!("simulate plan.json --scenarios {name}")).stderr;
        assert!(error.contains(name) && error.contains(cause), "{error}");
    }
}

#[test]
fn frozen_scenarios_and_a_frozen_priority_list_still_open() {
    let desk = Desk::new();
    for name in ["scenarios.json", "makespan-plan.json"] {
        desk.write(name, std::fs::read(fixture(&format!("v3/{name}"))).unwrap());
    }
    let found = desk.json(0, "simulate makespan-plan.json --scenarios scenarios.json --each-run");
    // On the second day the job comes at 2, and the machine is out from 1 to 3.
    assert_eq!([0, 1].map(|run| number(&found["results"][run]["makespan"])), [13.0, 17.0]);
    desk.expect(0, "convert makespan-plan.json -o again.json");
    assert!(desk.read("again.json").contains("priority_list"));
}

#[test]
fn not_before_times_are_quantiles_and_buy_stability_with_makespan() {
    let chain = "tasks: {a: {duration: {exponential: 10}}, b: {duration: {exponential: 10}, after: a}}";
    let found = planned(chain, "").json(0, "simulate plan.json --not-before 0.8 --runs 20000");
    // `a` has ended by 10 ln 5 with the chance 0.8, and otherwise takes 10 more on average.
    assert!((number(&row(&found["tasks"], "b")["planned"]) - 16.09).abs() < 1.5, "{found}");
    assert!((number(&found["instability"]) - 2.0).abs() < 0.35, "{found}");

    let desk = planned(&project(2), "--law u2");
    for policy in ["plan", "rule", "repair --runs 4"] {
        let [low, high] = [0.5, 0.9]
            .map(|share| desk.json(0, &format!("simulate plan.json --not-before {share} --policy {policy}")));
        assert!(number(&high["instability"]) < number(&low["instability"]) / 2.0, "{policy}");
        assert!(number(&high["makespan"]) > number(&low["makespan"]), "{policy}");
    }
}

#[test]
fn the_goal_finds_the_order_with_the_least_expected_makespan() {
    // X is exponential, with the mean 20.
    let problem = "spread: 0\nresources: {m: 1}\njobs:
  early:
    deadline: 100
    tasks: {prepare: {duration: 8, needs: {m: 1}}, tame: {duration: 21, after: prepare}}
  late:
    deadline: 200
    tasks: {prepare: {duration: 8, needs: {m: 1}}, wild: {duration: {exponential: 20}, after: prepare}}";
    let plan = Desk::with("p.yaml", problem).json(0, "plan p.yaml --goal expected-makespan");
    // `early` first: 16 + E max(X, 13) = 29 + 20 / e^0.65 = 39.4. `late` first: 8 + E max(X, 29) = 37 + 20 / e^1.45 = 41.7.
    assert_eq!(plan["posted"], json!([{"before": "early.prepare", "after": "late.prepare"}]));
    assert!((number(&plan["metrics"]["expected_makespan"]) - 39.44).abs() < 0.8, "{}", plan["metrics"]);
    assert_eq!(plan["priority_list"].as_array().unwrap().len(), 4);
}

#[test]
fn one_command_runs_the_protocol_and_repair_beats_the_plan_and_the_rule() {
    let desk = Desk::new();
    for seed in 1..=3 {
        desk.write(&format!("p{seed}.yaml"), project(seed));
    }
    let flags = "--goal expected-makespan --law u1,exp --policy rule,plan,repair --days 12";
    let found = desk.json(0, &format!("compare p1.yaml p2.yaml p3.yaml {flags}"));
    assert_eq!((&found["by"], found["pairs"].as_array().unwrap().len()), (&json!("excess"), 6));
    let excess = |method: usize| number(&found["methods"][method]["figures"]["excess"]["mean"]);
    let [rule, plan, repair] = [0, 1, 2].map(|policy| excess(policy) + excess(3 + policy));
    assert!(repair < rule - 2.0 && repair < plan, "{rule} {plan} {repair}");

    desk.expect(0, "plan p1.yaml --goal expected-makespan --law exp -o plan.json");
    let alone = desk.json(0, "simulate plan.json --policy repair --runs 12");
    assert_eq!(found["runs"][5]["method"], "search:law=exp:policy=repair");
    assert_eq!(found["runs"][5]["figures"]["excess"], alone["excess"]);
}

#[test]
fn repair_pursues_the_makespan_after_a_restart_and_a_new_plan() {
    let desk = planned(&project(3), "--goal expected-makespan");
    let outage = r#"{"at": 0, "event": "outage", "resource": "x", "units": 3, "until": 30}"#;
    desk.feed("dispatch plan.json --log day.jsonl", "{\"at\": 0, \"event\": \"replan\"}\n");
    let answer = desk.feed("dispatch plan.json --log day.jsonl", format!("{outage}\n")).stdout;
    assert!(answer.contains("all the work is expected to end sooner"), "{answer}");
}

#[test]
fn a_metric_that_ranks_plans_as_on_time_does_has_a_high_correlation() {
    let desk = Desk::new();
    for seed in 1..=3 {
        desk.write(&format!("p{seed}.yaml"), project(seed));
    }
    let methods = "--method esta:ordering=random --seeds 10";
    let found = desk.json(
        0,
        &format!("compare p1.yaml p2.yaml p3.yaml --deadline-factor 1.6 --spread 1 {methods} --correlate"),
    );
    let of = |figure: &str| {
        let mut all = found["correlations"].as_array().unwrap().iter();
        number(&all.find(|own| own["figure"] == figure).unwrap()["correlation"])
    };
    assert!(of("makespan") < -0.8 && of("rm1") > 0.8, "{}", found["correlations"]);
}

#[test]
fn a_day_that_passes_the_last_time_comes_to_a_halt_under_repair() {
    let desk = planned(THREE, "");
    desk.write("days.csv", "a,b,c\n4,3,1e9\n");
    assert_eq!(desk.json(0, "simulate plan.json --scenarios days.csv --policy repair")["on_time"], 0);
}

#[test]
fn repair_for_the_makespan_keeps_the_order_that_keeps_a_maximum_lag() {
    let lagged = "  glue: {duration: 2, needs: {x: 4}}\n  press: {duration: 3, needs: {x: 4}, after: [glue FS max 3, t3]}\n";
    let desk = planned(&(project(2) + lagged), "--goal expected-makespan --spread 0.6");
    let found = desk.json(0, "simulate plan.json --policy repair --against plan --runs 6");
    assert_eq!((&found["repairs"], &found["makespan"]), (&json!(0), &found["against"]["makespan"]));
}

#[test]
fn the_live_figure_of_a_plan_for_the_makespan_does_not_err_high() {
    let desk = planned(&project(1), "--goal expected-makespan --deadline 77");
    let live = number(&desk.json(0, "metrics plan.json")["metrics"]["on_time_live"]);
    let real = desk.json(0, "simulate plan.json --policy repair --runs 30");
    assert!(live <= number(&real["on_time_interval"][1]), "{live} {real}");
}

#[test]
fn a_large_project_is_repaired_only_where_its_deadline_is_at_risk() {
    let compared = |deadline: u32| {
        let desk = planned(&project_of(100, 2), &format!("--method esta --deadline {deadline}"));
        desk.json(0, "simulate plan.json --policy repair --against plan --runs 2")
    };
    assert_eq!(compared(900)["repairs"], 0);
    let tight = compared(500);
    assert!(number(&tight["makespan"]) < number(&tight["against"]["makespan"]) - 5.0, "{tight}");
}
