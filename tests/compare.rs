//! `compare`: methods over problems, results from outside, and resuming.

use serde_json::{Value, json};

use crate::support::Desk;

/// Two tasks on one pit: by 9 they have 4 of slack to share, in either order.
const PIT: &str = "resources: {pit: 1}
tasks: {'2': {duration: 2, needs: {pit: 1}}, '3': {duration: 3, needs: {pit: 1}}}";

fn desk(names: &[&str]) -> Desk {
    let desk = Desk::new();
    ["set", "theirs"].iter().for_each(|folder| std::fs::create_dir(desk.path(folder)).unwrap());
    names.iter().for_each(|name| desk.write(&format!("set/{name}.yaml"), PIT));
    desk
}

fn column(answer: &Value, pointer: &str) -> Value {
    answer["runs"].as_array().unwrap().iter().map(|run| json!(run.pointer(pointer))).collect()
}

#[test]
fn a_run_has_the_figures_of_the_same_plan() {
    let desk = Desk::with_fixture("benchmarks/tiny.rcp");
    let flags = "tiny.rcp --deadline 40 --seed 3";
    let plan = desk.json(0, &format!("plan {flags} --method esta-random --runs 9 --chaining random"));
    let answer =
        desk.json(0, &format!("compare {flags} --method esta-random:runs=9,search --chaining random"));
    for name in ["flex_i", "on_time", "rm1", "disruptibility", "arcs", "makespan"] {
        assert_eq!(answer["runs"][0]["figures"][name].as_f64(), plan["metrics"][name].as_f64(), "{name}");
    }
    assert_eq!(column(&answer, "/status"), json!(["feasible", "feasible"]));
}

#[test]
fn a_bad_file_is_a_row_and_every_format_is_written() {
    let desk = desk(&["a", "b"]);
    desk.write("set/broken.yaml", "tasks: [");
    let line = "compare set --deadline 9 --method esta,cfsa:name=<b> --seeds 2 -o r.csv -o r.svg -o r.json";
    assert_eq!(desk.expect(0, line).stderr.matches("warning: set/broken.yaml").count(), 1);
    let answer: Value = serde_json::from_str(&desk.read("r.json")).unwrap();
    assert_eq!([&answer["problems"], &answer["common"], &answer["pairs"][0]["ties"]], [3, 2, 2]);
    assert_eq!(answer["methods"][1]["figures"]["flex_i"]["mean"].as_f64(), Some(4.0));
    assert_eq!(answer["methods"][1]["failures"], 2);
    assert!(desk.read("r.csv").contains("set/b.yaml,<b>,1,feasible,9,4,"));
    assert!(desk.read("r.svg").contains("&lt;b&gt;") && !desk.path("r.csv.unfinished").exists());
    desk.expect(2, "compare set/broken.yaml");
    assert!(desk.expect(2, "compare set --method esta:chainng=random").stderr.contains("`chaining`"));
}

#[test]
fn the_deadline_factor_takes_the_best_known_makespan_or_else_finds_one() {
    let desk = desk(&["a", "b"]);
    desk.write("set/best.csv", "instance,lower,upper\na.yaml,,50\n");
    let answer = desk.json(0, "compare set --method esta --deadline-factor 1.1");
    let deadlines: Vec<f64> = serde_json::from_value(column(&answer, "/deadline")).unwrap();
    assert_eq!(deadlines, [55.0, 6.0]);
}

#[test]
fn results_from_outside_are_checked_and_measured() {
    let desk = desk(&["a", "b", "c", "d", "e", "f", "g", "h"]);
    desk.write("theirs/a.arcs", "1 2\n2 3\n3 4\n");
    desk.write("theirs/b.csv", "\u{feff}id;start\r\n2;3\r\n3;0\r\n");
    desk.write("theirs/c.yaml.json", r#"{"posted": [{"before": 3, "after": 2}], "seconds": 7}"#);
    desk.write("theirs/d.starts", "2 0\n3 1\n");
    desk.write("theirs/e.arcs", "");
    desk.write("theirs/f.starts", "2 0\n3 7\n");
    desk.write("theirs/g.arcs", "2 9\n");
    let answer = desk.json(0, "compare set --deadline 9 --outside theirs");
    let expected = ["feasible", "feasible", "feasible", "unsafe", "unsafe", "unsafe", "error", "error"];
    assert_eq!(column(&answer, "/status"), json!(expected));
    assert_eq!(answer["methods"][0]["figures"]["flex_i"]["mean"].as_f64(), Some(4.0));
}

#[test]
fn a_resumed_run_redoes_only_what_is_missing_or_has_changed() {
    let desk = desk(&["a", "b"]);
    desk.write("set/b.yaml", PIT.replace("duration: 3", "duration: 4"));
    let line = "compare set --deadline 9 --method esta,cfsa --resume runs.jsonl --threads 1";
    let first = desk.json(0, line);
    let journal = desk.read("runs.jsonl");
    desk.write("runs.jsonl", &journal[..journal.len() - 20]);
    let second = desk.json(0, line);
    assert_eq!(first["runs"].as_array().unwrap()[..3], second["runs"].as_array().unwrap()[..3]);
    assert_eq!(desk.read("runs.jsonl").lines().count(), 6);
    desk.write("set/a.yaml", PIT.replace("duration: 3", "duration: 1"));
    assert_eq!(desk.json(0, line)["runs"][0]["figures"]["flex_i"].as_f64(), Some(6.0));
    desk.expect(2, "compare set --resume set/a.yaml");
}

#[test]
fn one_problem_gives_no_interval() {
    let shown = |names| desk(names).expect(0, "compare set --deadline 9 --method esta,cfsa").stdout;
    assert!(!shown(&["a"]).contains('±'));
    assert!(shown(&["a", "b"]).contains("4 ±0"));
}
