//! Output, flags and exit statuses.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Desk, fixture};

#[test]
fn a_plan_is_told_worst_job_first() {
    insta::assert_snapshot!(
        Desk::with_fixture("small.yaml").expect(0, "plan small.yaml --method esta -o plan.json").stdout
    );
}

#[test]
fn the_summary_of_a_large_plan_is_short() {
    let jobs: String =
        (0..300).map(|job| format!("  j{job}: {{deadline: 9, tasks: {{a: {{duration: 1}}}}}}\n")).collect();
    let shown = Desk::with("p.yaml", format!("jobs:\n{jobs}")).expect(0, "plan p.yaml").stdout;
    assert!(shown.lines().count() < 50 && shown.contains("and 270 more"), "{shown}");
}

#[test]
fn one_and_two_threads_give_the_same_bytes() {
    let desk = Desk::with_fixture("small.yaml");
    for command in [
        "plan small.yaml",
        "plan small.yaml --goal flex",
        "plan small.yaml --method esta-random --runs 60",
        "solve small.yaml",
    ] {
        let on = |threads| desk.expect(0, &format!("{command} --json --threads {threads}")).stdout;
        assert_eq!(on(1), on(2), "{command}");
    }
}

#[test]
fn every_benchmark_format_gives_its_shortest_makespan() {
    // In the .mm the budget allows one fast mode, and the fast mode of task 2 leaves no unit for task 3.
    let expected = [("tms", 7, "0.1"), ("rcp", 7, "2"), ("sch", 7, "1"), ("mm", 5, "2"), ("dzn", 7, "2")];
    for (extension, makespan, first) in expected {
        let schedule = Desk::with_fixture(&format!("benchmarks/tiny.{extension}"))
            .json(0, &format!("solve tiny.{extension}"));
        assert_eq!(
            (&schedule["metrics"]["makespan"], &schedule["tasks"][0]["id"]),
            (&json!(makespan), &json!(first)),
            "{extension}"
        );
    }
}

#[test]
fn every_method_makes_a_plan_that_passes_the_check() {
    let desk = Desk::with_fixture("small.yaml");
    for method in elbowroom::Method::NAMES {
        desk.expect(0, &format!("plan small.yaml --method {method} -o plan.json"));
        assert_eq!(desk.json(0, "check plan.json")["safe"], true, "{method}");
    }
}

#[test]
fn the_trace_has_a_line_for_each_step() {
    let desk = Desk::with_fixture("small.yaml");
    let plan = desk.json(0, "plan small.yaml --method esta --ordering random --runs 9 --conflicts omega --chaining random --trace t.jsonl");
    let steps: Vec<Value> =
        desk.read("t.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(plan["levelling"]["steps"], steps.len());
    assert!(steps[0]["pair"].as_array().unwrap().contains(&steps[0]["arc"]["before"]));
    assert_eq!(plan["levelling"]["runs"]["best"], plan["metrics"]["flex_i"]);
    assert!(desk.expect(2, "plan small.yaml --runs 3").stderr.contains("textbook methods"));
}

#[test]
fn a_picked_deadline_is_said_and_stored_but_binds_no_later_plan() {
    let desk = Desk::with_fixture("benchmarks/tiny.rcp");
    assert!(desk.expect(0, "plan tiny.rcp -o plan.json").stdout.contains("was picked"));
    let plan: Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    assert!(plan["deadline"].is_u64() && plan["deadline"] == plan["problem"]["deadline"]);
    assert_eq!(desk.json(0, "plan plan.json --deadline 100")["deadline"], 100);
    assert_eq!(desk.json(1, "plan tiny.rcp --deadline 6")["status"], "infeasible");
}

#[test]
fn teams_share_out_the_flexibility() {
    let desk = Desk::with_fixture("small.yaml");
    desk.expect(0, "plan small.yaml -o plan.json");
    let measured = desk.json(0, "metrics plan.json --teams --windows max");
    let total: f64 =
        measured["teams"].as_array().unwrap().iter().map(|team| team["flex_i"].as_f64().unwrap()).sum();
    assert_eq!(Some(total), measured["metrics"]["flex_i"].as_f64());
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_elbowroom"));
    let output = command
        .arg("plan")
        .arg(fixture("small.yaml"))
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn no_command_replaces_its_input() {
    let desk = Desk::new();
    desk.expect(0, "init");
    assert!(desk.expect(2, "init").stderr.contains("--force"));
    assert!(desk.expect(2, "plan depot.yaml -o ./depot.yaml").stderr.contains("is the input"));
}

#[test]
fn the_committed_schema_is_current() {
    let committed = std::fs::read_to_string(fixture("../docs/problem.schema.json")).unwrap();
    assert!(
        Desk::new().expect(0, "schema").stdout == committed,
        "run: elbowroom schema -o docs/problem.schema.json"
    );
}

#[test]
fn completions_and_the_man_page_know_the_commands() {
    assert!(Desk::new().expect(0, "completions bash").stdout.contains("esta-lookahead"));
    assert!(Desk::new().expect(0, "man").stdout.contains("convert"));
}
