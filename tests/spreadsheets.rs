//! Spreadsheets in and out, and calendars.

use serde_json::json;

use crate::support::{Desk, fixture, refusal, row};

#[test]
fn every_feature_survives_a_workbook_and_a_csv_file() {
    let desk = Desk::with_fixture("v1/problem.yaml");
    desk.expect(0, "convert problem.yaml -o direct.yaml");
    for extension in ["xlsx", "csv", "tsv"] {
        assert_eq!(desk.expect(0, &format!("convert problem.yaml -o p.{extension}")).stderr, "");
        let told = desk.expect(0, &format!("convert p.{extension} -o back.yaml")).stderr;
        assert!(told.starts_with("Understood 4 jobs, 18 tasks (1 finished), 13 links"), "{told}");
        assert_eq!(desk.read("back.yaml"), desk.read("direct.yaml"), "{extension}");
    }
    assert!(desk.read("p.csv").contains(",'=SUM(A1:A9),"));
}

#[test]
fn the_depot_week_is_the_same_in_every_form() {
    let desk = Desk::new();
    let native = |extension| {
        let name = format!("depot-week.{extension}");
        desk.write(&name, std::fs::read(fixture(&name)).unwrap());
        desk.expect(0, &format!("convert {name} -o week.json"));
        desk.read("week.json")
    };
    assert_eq!(native("xlsx"), native("yaml"));
    assert_eq!(native("ods"), native("yaml"));
    let plan = desk.json(0, "plan depot-week.xlsx -o plan.json -o plan.xlsx");
    assert_eq!(plan["jobs"].as_array().unwrap().len(), 25);
    desk.expect(0, "convert plan.json -o again.json");
    assert!(desk.read("again.json") == desk.read("plan.json"));
    assert!(desk.expect(2, "plan plan.xlsx").stderr.contains("tables of a plan"));
}

#[test]
fn a_planners_own_sheet_is_read_and_each_assumption_told() {
    let desk = Desk::with_fixture("own-sheet.csv");
    let outcome = desk.expect(0, "convert own-sheet.csv -o p.yaml");
    insta::assert_snapshot!(outcome.stderr + &desk.read("p.yaml"));
}

#[test]
fn european_excel_gives_the_same_plan() {
    let clean = Desk::with("p.csv", "Task,Hours,After\nweld,1.5,\npaint,2,weld\n").json(0, "plan p.csv");
    let european =
        "\u{feff}Week 10;;\r\n;;\r\nTASK;hours;After\r\nweld;1,5;\r\n;;\r\npaint;2;weld\r\nTotal;3,5;\r\n";
    assert_eq!(Desk::with("p.csv", european).json(0, "plan p.csv"), clean);
    assert_eq!(clean["metrics"]["makespan"], 3.5);
}

#[test]
fn a_date_that_lost_its_format_is_pointed_out() {
    let warning = Desk::with("p.csv", "Task,Duration,Release\na,1,46461.25\n").expect(0, "plan p.csv").stderr;
    assert!(warning.contains("cell C2: 46461.25 is read as a plain number"), "{warning}");
}

#[test]
fn links_in_a_cell_survive_both_formats() {
    let sheet = "Start,2027-03-01 00:00\nWorking day,24h\nID,Task name,Duration,Predecessors
3,a,2d,\n4,b,1d,3FS+2d\n5,c,1d,3FS-1d\n6,d,1d,4SS+4h\n7,e,4h,5FF\n8,f,1d,\"3FS+1,5d,c\"\n";
    let desk = Desk::with("p.csv", sheet);
    desk.expect(0, "convert p.csv -o q.xlsx");
    desk.expect(0, "convert q.xlsx -o r.csv");
    assert!(desk.read("r.csv").contains("3FS-1d"));
    let tasks = &desk.json(0, "plan r.csv")["tasks"];
    assert_eq!(
        ["4", "5", "6", "7", "8"].map(|id| row(tasks, id)["earliest"].as_i64().unwrap() / 60),
        [96, 24, 100, 44, 84]
    );
}

#[test]
fn a_column_for_each_resource_and_a_shift_written_out_are_understood() {
    let sheet = "Start,2027-03-01 00:00\nJob,Task,Duration,Pit,Fitters,Deadline\nx,a,1h,1,x,2027-03-02 12:00\n,b,1h,,1,
[Resources]\nName,Capacity\npit,1\n[Staff]\nName,Skills,Shift\nfitter 1,fitter,Mon-Fri 08:00-16:00\n";
    let plan = Desk::with("p.csv", sheet).json(0, "plan p.csv");
    assert_eq!(plan["problem"]["jobs"]["x"]["tasks"]["a"]["needs"], json!({"pit": 1, "fitter": 1}));
    assert_eq!(
        (&plan["jobs"][0]["finish_at"], &plan["deadline"]),
        (&json!("2027-03-01T10:00:00"), &json!(null))
    );
}

#[test]
fn both_examples_of_init_are_one_problem() {
    let desk = Desk::new();
    let [yaml, workbook] = ["yaml", "xlsx"].map(|extension| {
        desk.expect(0, &format!("init example.{extension}"));
        desk.json(0, &format!("plan example.{extension}"))
    });
    assert_eq!(yaml, workbook);
}

#[test]
fn each_person_gets_their_own_part_of_a_task_that_is_handed_over() {
    let problem = "start: 2027-03-01 12:00
timezone: Europe/Amsterdam
calendars: {early: {hours: [daily 06:00-14:00]}, late: {hours: [daily 14:00-22:00]}}
people: {first: {skills: [s], calendar: early}, second: {skills: [s], calendar: late}}
tasks: {a: {name: 'Doors; all, twice', duration: 3h, needs: {s: 1}, deadline: 2027-03-01 15:00}}";
    let desk = Desk::with("p.yaml", problem);
    desk.expect(0, "plan p.yaml -o plan.json -o {person}.ics");
    assert!(
        desk.read("first.ics").contains(
            "DTSTART:20270301T110000Z\r\nDTEND:20270301T130000Z\r\nSUMMARY:Doors\\; all\\, twice\r\n"
        )
    );
    desk.expect(0, "convert plan.json -o roster.csv --table roster");
    assert!(desk.read("roster.csv").contains("second,2027-03-01 14:00,2027-03-01 15:00,a,"));
}

#[test]
fn needs_and_links_may_be_typed_in_any_letter_case() {
    let plan = |sheet: String| Desk::with("p.csv", sheet).json(0, "plan p.csv");
    let tasks = |last: &str| format!("[Tasks]\nTask,Duration,Needs,After\nweld,2,pit,\npaint,3,{last}\n");
    for resources in ["", "[Resources]\nResource,Units\npit,1\n"] {
        let clean = plan(tasks("pit,weld SS+1") + resources);
        assert_eq!(plan(tasks("PIT,Weld SS+1") + resources), clean);
        assert_eq!(clean["metrics"]["makespan"], 5);
    }
    let ambiguous = "Task,Duration,After\nweld,1,\nWeld,2,\npaint,3,WELD\n";
    assert!(Desk::with("p.csv", ambiguous).expect(2, "plan p.csv").stderr.contains("no task `WELD`"));
}

#[test]
fn the_table_of_jobs_gives_the_live_chance_before_the_one_with_the_order_kept() {
    let desk = Desk::with_fixture("small.yaml");
    let plan = desk.json(0, "plan small.yaml --method esta --spread 1 -o plan.json");
    desk.expect(0, "convert plan.json --table jobs -o jobs.csv");
    let table = desk.read("jobs.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|&heading| heading == "On time").unwrap();
    assert_eq!((rows.len(), rows[0][column + 1]), (4, "Order kept"));
    for cells in &rows[1..] {
        for (cell, key) in cells[column..].iter().zip(["on_time_live", "on_time"]) {
            assert_eq!(cell.parse().ok(), row(&plan["jobs"], cells[0])[key].as_f64(), "{table}");
        }
    }
}

#[test]
fn work_orders_keep_their_crew_size_and_rate_as_their_own_data() {
    let sheet = "Vehicle,Operation,Hours,Crew Size,Rate,Period,Split\n4701,turn,3,2,40,3,60/40\n";
    let plan = Desk::with("p.csv", sheet).json(0, "plan p.csv");
    let meta = json!({"Crew Size": "2", "Rate": "40", "Period": "3", "Split": "60/40"});
    assert_eq!(plan["problem"]["jobs"]["4701"]["tasks"]["turn"], json!({"duration": 3, "meta": meta}));
}

#[test]
fn a_bad_effort_is_refused_at_its_cell_where_there_is_no_duration() {
    let message = refusal("p.csv", "Task,Effort\nweld,\"1,500\"\n");
    assert!(message.contains("cell B2: `1,500` could be 1500"), "{message}");
}
