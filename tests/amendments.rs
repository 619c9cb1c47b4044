//! The faults of events, each through the command line, and days that are saved and taken up again.

use serde_json::{Value, json};

use crate::support::{Desk, row};

fn answers(desk: &Desk, line: &str, events: &str) -> Vec<Value> {
    let outcome = desk.feed(line, events);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Plans a fault's problem, and sends its events and then `more`.
fn fault(file: &str, flags: &str, more: &str) -> (Desk, Vec<Value>) {
    let desk = Desk::with_folder("faults");
    desk.expect(0, &format!("plan {file} -o p.json"));
    let events =
        desk.read(&format!("{}.jsonl", file.split('.').next().unwrap())).trim().to_owned() + "\n" + more;
    let answers = answers(&desk, format!("dispatch p.json {flags}").trim(), &events);
    (desk, answers)
}

fn deadline(state: &Value, job: &str) -> Value {
    row(&state["jobs"], job)["deadline"].clone()
}

#[test]
fn a_deadline_changes_only_what_it_names() {
    let state = &fault("deadline-leaks.yaml", "", "").1[1];
    assert_eq!((deadline(state, "A"), deadline(state, "project")), (json!(40), json!(5)));
    assert_eq!(deadline(&fault("deadline-ignored.yaml", "", "").1[1], "project"), 30);
    let state = &fault("deadline-forgotten.yaml", "", "").1[2];
    assert_eq!(["A", "N", "project"].map(|job| deadline(state, job)), [30, 20, 20].map(|time| json!(time)));
}

#[test]
fn a_picked_deadline_binds_nothing_that_comes_later_and_is_not_saved_as_the_users() {
    let (desk, answers) = fault("picked-deadline.yaml", "-o rest.json", "");
    assert_eq!(answers[0]["late"], json!([]));
    desk.expect(0, "convert rest.json --problem -o rest.yaml");
    let saved: Value = serde_json::from_str(&desk.read("rest.json")).unwrap();
    assert_eq!(
        (&saved["deadline_picked"], &saved["problem"]["jobs"]["backlog"]["deadline"]),
        (&json!(true), &json!(null))
    );
    assert!(desk.read("rest.yaml").lines().all(|line| !line.starts_with("deadline")));
}

#[test]
fn work_that_can_never_be_done_is_refused() {
    let answers = fault("add-never-fits.json", "", "").1;
    assert_eq!((&answers[1]["code"], &answers[3]["ready"]), (&json!("impossible"), &json!(["B.a"])));
    assert_eq!(answers[4]["format"], "elbowroom-plan/1");
}

#[test]
fn a_day_can_be_saved_after_a_roster_has_ended() {
    let (desk, _) = fault("roster-ends.json", "--repair off -o rest.json", "");
    let plan = desk.json(0, "plan rest.json");
    assert_eq!(row(&plan["tasks"], "c")["stints"][0]["people"], json!(["worker 2"]));
}

#[test]
fn a_saved_day_relaxes_only_what_is_broken_and_lists_it() {
    let saved = &fault("export-drops-lags.yaml", "", "").1[4];
    let jobs = &saved["problem"]["jobs"];
    assert_eq!((&jobs["A"]["deadline"], &jobs["B"]["deadline"]), (&json!(100), &json!(200)));
    assert_eq!(jobs["B"]["tasks"]["b"]["after"], json!(["a FS+0 max 5"]));
    let listed = json!(["the maximum lag from `A.a` to `A.b` is left out"]);
    assert_eq!(saved["problem"]["dispatch"]["relaxed"], listed);
    assert!(saved["notes"].as_array().unwrap().contains(&listed[0]));
}

#[test]
fn a_window_opens_again_once_an_outage_ends() {
    assert_eq!(fault("window-after-restore.yaml", "", "").1[1]["moved"][0]["window"][0], 2);
}

#[test]
fn outages_and_holds_stay_what_they_are_through_a_saved_day() {
    let text = "resources: {crane: 1}\npeople: {p: {skills: fit}}
tasks: {a: {duration: 2, needs: {crane: 1}}, b: {duration: 2, needs: {fit: 1}}, c: {duration: 2}}";
    let desk = Desk::with("p.yaml", text);
    desk.expect(0, "plan p.yaml -o p.json");
    let trouble = r#"[{"at": 0, "event": "outage", "resource": "crane", "until": 50}, {"at": 0, "event": "outage", "person": "p", "until": 60}, {"at": 0, "event": "hold", "task": "c", "until": 70}]"#;
    answers(&desk, "dispatch p.json --log day.jsonl -o rest.json", trouble);
    let plan = desk.json(0, "plan rest.json -o new.json");
    assert_eq!(
        ["a", "b", "c"].map(|id| row(&plan["tasks"], id)["earliest"].as_f64().unwrap()),
        [50.0, 60.0, 70.0]
    );
    desk.expect(0, "convert new.json -o new.xlsx");

    let relief = r#"{"at": 2, "event": "restore", "resource": "crane"}
{"at": 2, "event": "restore", "person": "p"}
{"at": 2, "event": "hold", "task": "c", "until": 0}"#;
    let meanwhile = r#"{"at": 1, "event": "add", "task": "d", "duration": 1}
{"at": 1, "event": "replan", "file": "new.json"}
"#;
    let afresh = answers(&desk, "dispatch new.json", relief);
    assert_eq!(afresh[2]["ready"], json!(["a", "b", "c"]));
    let replanned = answers(&desk, "dispatch p.json --log day.jsonl", &(meanwhile.to_owned() + relief));
    assert_eq!(replanned[4]["ready"], json!(["a", "b", "c", "d"]));
}
