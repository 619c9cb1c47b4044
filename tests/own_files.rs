//! Sheets as people keep them, the mapping of columns, and the validity of what is written.

use serde_json::{Value, json};

use crate::support::{Desk, fixture, row};

fn desk() -> Desk {
    Desk::with_folder("faults/sheets")
}

#[test]
fn each_sheet_has_its_tasks_and_its_makespan() {
    let desk = desk();
    let sheets = [
        ("routing.csv", 5, 9),
        ("outline.csv", 4, 10),
        ("successors.csv", 4, 8),
        ("id-heading.csv", 4, 8),
        ("blank-heading.csv", 3, 8),
        ("start-word.csv", 3, 6),
        ("day-letters.xlsx", 3, 6),
        ("dates-only.csv", 2, 8 * 60),
        ("project-export.csv", 2, 4 * 60),
        // 1 + 3 + 1 + 2.5 hours, one after the other.
        ("work-orders.csv", 5, 450),
        // Both of the merged cell's rows need the one pit.
        ("merged-needs.xlsx", 3, 4 * 60),
        ("durations.ods", 2, 26 * 60 + 30),
        ("hidden-row.xlsx", 2, 200),
    ];
    for (name, tasks, makespan) in sheets {
        let schedule = desk.json(0, &format!("solve {name}"));
        assert_eq!(
            (schedule["tasks"].as_array().unwrap().len(), &schedule["metrics"]["makespan"]),
            (tasks, &json!(makespan)),
            "{name}"
        );
    }
}

#[test]
fn each_sheet_states_what_its_cells_show() {
    let desk = desk();
    let values = [
        ("duration-heading.csv", "/tasks/design/duration", json!(6)),
        ("work-orders.csv", "/jobs/4701/tasks/0040/needs", json!({"MECH": 2})),
        ("project-export.csv", "/start", json!("2027-03-01 08:00")),
        ("merged-phase.xlsx", "/tasks/build/tasks/d/duration", json!(2)),
        ("merged-needs.xlsx", "/tasks/b/deadline", json!("2027-03-01 16:00")),
        ("date-only-deadline-mixed.xlsx", "/tasks/b/deadline", json!("2027-03-02")),
        ("id-1.10.xlsx", "/tasks/2/after", json!(["1.10"])),
    ];
    for (name, path, value) in values {
        assert_eq!(desk.json(0, &format!("solve {name}"))["problem"].pointer(path), Some(&value), "{name}");
    }
}

#[test]
fn each_refusal_and_warning_names_its_cause() {
    let desk = desk();
    let outcomes = [
        ("days.csv", 1, "cannot end before Thu 2027-03-11 16:00"),
        ("days.csv", 1, "work is taken to run Mon-Fri 08:00-16:00"),
        ("midnight-deadline.xlsx", 1, "must end by Tue 2027-03-02 00:00"),
        ("formula-uncached.xlsx", 2, "cell D2: this formula has no saved value"),
        ("error-needs.xlsx", 2, "cell A3: this cell shows the error `#N/A`"),
        ("hidden-row.xlsx", 0, "cell A3: hidden rows are planned"),
        ("hidden-row.xlsx", 0, "there are no links"),
        ("work-orders.csv", 0, "`Hours` is taken as each task's duration"),
        (
            "work-orders.csv",
            0,
            "Understood 2 jobs, 5 tasks, 3 links and 3 resources.\nWork runs from Mon 2027-03-01 06:00, at all times",
        ),
    ];
    for (name, status, part) in outcomes {
        let outcome = desk.expect(status, &format!("solve {name}"));
        assert!((outcome.stderr.clone() + &outcome.stdout).contains(part), "{name}: {}", outcome.stderr);
    }
}

const EXPORT: &str = "Kürzel;Arbeitsgang;Zeitbedarf;Kommt nach\nA;Heben;2;\nB;Prüfen;3;A\nC;Senken;1;A,B\n";

#[test]
fn a_mapping_is_saved_and_serves_for_the_next_export() {
    let desk = Desk::with("first.csv", EXPORT);
    let columns = &desk.json(2, "solve first.csv")["columns"];
    assert_eq!(
        (&columns[2]["guess"], &columns[2]["flag"]),
        (&json!("duration"), &json!("--column 'Zeitbedarf=duration'"))
    );
    let first = desk.json(0, "solve first.csv --column Zeitbedarf=hours --save-columns columns.json");
    assert_eq!(first["metrics"]["makespan"], 6);
    let parsed = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    assert_eq!(
        parsed(&desk.read("columns.json")),
        parsed(&std::fs::read_to_string(fixture("v2/columns.json")).unwrap())
    );
}

#[test]
fn a_saved_mapping_reads_links_that_values_alone_would_not_show() {
    let desk = Desk::with("next.csv", "Kürzel;Arbeitsgang;Zeitbedarf;Kommt nach\n1;Heben;2;\n2;Prüfen;3;1\n");
    desk.write("columns.json", std::fs::read(fixture("v2/columns.json")).unwrap());
    let schedule = desk.json(0, "solve next.csv --columns columns.json --start 2027-03-01T06:00");
    assert_eq!(row(&schedule["tasks"], "2")["start_at"], "2027-03-01T08:00:00");
    let understood = &desk.json(0, "convert next.csv --columns columns.json -o next.yaml")["understood"];
    assert_eq!(
        [&understood["tasks"], &understood["links"], &understood["columns"][3]["basis"]],
        [&json!(2), &json!(1), &json!("mapping")]
    );
}

#[test]
fn dispatch_merges_an_export_by_its_mapping() {
    let desk = Desk::with("p.yaml", "jobs: {x: {tasks: {a: {duration: 1}}}}");
    desk.write("more.csv", EXPORT);
    desk.expect(0, "plan p.yaml -o plan.json");
    let answer = desk.feed(
        "dispatch plan.json --column Zeitbedarf=duration",
        r#"{"at": 0, "event": "merge", "file": "more.csv"}"#,
    );
    let ready = serde_json::from_str::<Value>(&answer.stdout).unwrap()["ready"].clone();
    assert_eq!(ready.as_array().map(Vec::len), Some(2), "{}", answer.stdout);
}

#[test]
fn what_is_written_is_what_its_extension_says() {
    let problem = "start: 2027-03-01\npeople: {kim: {skills: [s]}}\ntasks: {'on': {duration: '1:30', name: 'no', meta: {'<<': 1}}}";
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, "plan p.yaml -o plan.json -o plan.tsv -o {person}.ics");
    assert!(desk.read("plan.tsv").lines().all(|line| line.contains('\t')));
    assert!(
        desk.read("kim.ics").contains("\r\nBEGIN:VTIMEZONE\r\n") && !desk.read("kim.ics").contains("VEVENT")
    );
    assert!(desk.expect(2, "convert p.yaml -o p.xlsm").stderr.contains("a workbook with macros"));
    desk.expect(0, "convert p.yaml -o q.yaml");
    desk.expect(0, "convert q.yaml -o r.yaml");
    assert_eq!(desk.read("q.yaml"), desk.read("r.yaml"));
    for quoted in [r#""on":"#, r#"duration: "1:30""#, r#"name: "no""#, r#"start: "2027-03-01""#] {
        assert!(desk.read("q.yaml").contains(quoted), "{}", desk.read("q.yaml"));
    }
}
