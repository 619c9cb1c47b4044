//! `convert` to Graphviz's DOT.

use crate::support::Desk;

const PROBLEM: &str = "
resources: {pit: {units: 1, setup: 2}, crew: 3}
jobs:
  a:
    holds: {crew: 1}
    tasks:
      glue: {duration: 2, kind: wet, needs: {pit: 1, crew: 2}}
      press: {duration: 1, after: [glue FS+1 max 4]}
      watch: {duration: 3, after: [glue SS, press FF-1]}
  b:
    release: 3
    tasks:
      sand: {kind: dry, modes: [{duration: 1, needs: {pit: 1}}, {duration: 50}]}
";

#[test]
fn a_problem_shows_its_links_and_modes() {
    let desk = Desk::with("p.yaml", PROBLEM);
    desk.expect(0, "convert p.yaml -o p.dot");
    desk.expect(0, "convert p.yaml -o p.gv");
    assert_eq!(desk.read("p.gv"), desk.read("p.dot"));
    insta::assert_snapshot!(desk.read("p.dot"));
    assert!(desk.expect(2, "plan p.dot").stderr.contains("written, but not read"));
}

#[test]
fn a_plan_adds_its_posted_arcs_and_keeps_the_chosen_mode() {
    let desk = Desk::with(
        "p.yaml",
        PROBLEM.replace("release: 3", "release: 3\n    deadline: 8").replace("  a:", "  a:\n    deadline: 6"),
    );
    desk.expect(0, "plan p.yaml -o plan.json");
    desk.expect(0, "convert plan.json -o plan.dot");
    let drawn = desk.read("plan.dot");
    let posted: Vec<_> = drawn.lines().filter(|line| line.contains("class=posted")).collect();
    assert!(
        matches!(posted[..], [arc] if arc.starts_with("  t1 -> t4 ") && arc.contains("label=\"+2\"")),
        "{drawn}"
    );
    assert!(drawn.contains(r#"t4 [label="b.sand\n1, pit"]"#), "{drawn}");
}

#[test]
fn text_stays_text() {
    let desk =
        Desk::with("p.json", r#"{"tasks": {"a\\": {"duration": 1, "name": "\"]; x -> y\n\\N &lt;b>"}}}"#);
    desk.expect(0, "convert p.json -o p.dot");
    assert!(desk.read("p.dot").contains(r#"t1 [label="a\\\n\"]; x -> y\n\\N &amp;lt;b>\n1"];"#));
}
