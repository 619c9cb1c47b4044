//! Day sheets by shift, and calendar files.

use std::collections::{BTreeMap, BTreeSet};

use elbowroom::records::{DaySheet, DaySheetEntry};
use elbowroom::{PlanOptions, Problem};
use serde_json::{Value, json};

use crate::support::{Desk, planned, row};

/// The bogie change runs from Monday 20:00 to Tuesday 07:30: two hours late, the whole night, and then early.
const DEPOT: &str = "name: North depot
start: 2027-03-01 20:00
calendars:
  early: {hours: [daily 06:00-14:00]}
  late: {hours: [daily 14:00-22:00]}
  night: {hours: [daily 22:00-02:00, daily 02:30-06:00]}
resources: {track: [north], pit: 1}
people:
  early fitter: {skills: [fit], calendar: early}
  early welder: {skills: [weld], calendar: early}
  late welder: {skills: [weld], calendar: late}
  late fitter: {skills: [fit], calendar: late}
  night fitter: {skills: [fit], calendar: night}
  night welder: {skills: [weld], calendar: night}
jobs:
  T1:
    name: train 9407
    deadline: 2027-03-02 12:00
    holds: {track: 1}
    tasks: {bogie: {name: bogie change, duration: 11h, needs: {pit: 1, fit: 1, weld: 1}}}";

fn sheets(yaml: &str, day: Option<&str>) -> Vec<DaySheet> {
    let plan = elbowroom::plan(&Problem::from_text(yaml, "yaml").unwrap(), &PlanOptions::default()).unwrap();
    plan.day_sheets(day).unwrap()
}

fn of<'s>(sheets: &'s [DaySheet], who: &str) -> Vec<&'s DaySheet> {
    sheets.iter().filter(|sheet| sheet.who == who).collect()
}

fn sentences(entry: &DaySheetEntry) -> [&str; 2] {
    [&entry.taken_over, &entry.handed_over].map(|side| side.as_ref().map_or("", |side| &side.text))
}

#[test]
fn a_night_shift_with_a_break_is_one_sheet_of_the_day_on_which_it_begins() {
    let all = sheets(DEPOT, None);
    let [night] = of(&all, "night fitter")[..] else { panic!("{all:?}") };
    assert_eq!((night.day.as_deref(), night.shift), (Some("2027-03-01"), Some([120.0, 600.0])));
    assert_eq!(
        night.entries.iter().map(sentences).collect::<Vec<_>>(),
        [
            ["Take over from late fitter; 9h of work left.", "Pause until 02:30; 5h of work left."],
            ["Resume; 5h of work left.", "Hand over to early fitter; 1h30m of work left."],
        ]
    );
    let people = |day| -> Vec<_> {
        sheets(DEPOT, Some(day)).into_iter().filter(|sheet| sheet.is_person).map(|sheet| sheet.who).collect()
    };
    assert_eq!(people("2027-03-02"), ["early fitter", "early welder"]);
}

#[test]
fn only_those_who_begin_a_task_are_told_when_it_must_start() {
    let all = sheets(DEPOT, None);
    let first = &of(&all, "late welder")[0].entries[0];
    assert_eq!((&*first.name, &*first.place), ("train 9407, bogie change", "pit 1, track north"));
    assert_eq!(first.workmates, ["late fitter"]);
    // A minute before the welder goes home.
    assert_eq!((first.start, first.start_by), (0.0, Some(119.0)));
    assert_eq!(of(&all, "night welder")[0].entries[0].start_by, None);
}

#[test]
fn those_without_shifts_go_by_calendar_days_and_a_problem_without_dates_has_one_sheet_each() {
    let problem = "people: {Ann: {skills: [fit]}}\ntasks: {a: {duration: 1800, needs: {fit: 1}}}";
    let days = |sheets: Vec<DaySheet>| json!(sheets.iter().map(|sheet| &sheet.day).collect::<Vec<_>>());
    assert_eq!(days(sheets(problem, None)), json!([null]));
    // Thirty hours from 18:00 end at midnight, and do not touch a third day.
    let dated = format!("start: 2027-03-01 18:00\n{problem}");
    assert_eq!(days(sheets(&dated, None)), json!(["2027-03-01", "2027-03-02"]));
}

#[test]
fn unnamed_units_on_shifts_hand_over_as_people_do() {
    let problem = "start: 2027-03-01 12:00
calendars: {early: {hours: [daily 06:00-14:00]}, late: {hours: [daily 15:00-22:00]}}
resources: {cleaner: [{units: 2, calendar: early}, {units: 3, calendar: late}]}
tasks: {wash: {duration: 3h, needs: {cleaner: 2}, deadline: 2027-03-01 16:00}}";
    let all = sheets(problem, None);
    let entries: Vec<_> = all.iter().flat_map(|sheet| &sheet.entries).collect();
    assert_eq!(entries.iter().map(|entry| entry.end - entry.start).sum::<f64>(), 2.0 * 180.0);
    for entry in entries {
        let handover = entry.taken_over.as_ref().or(entry.handed_over.as_ref()).unwrap();
        assert_eq!((entry.workmates.len(), handover.work_left), (1, Some(60.0)));
    }
}

#[test]
fn jobs_that_share_a_name_are_told_apart_by_their_ids() {
    let job = "{name: A exam, tasks: {brakes: {duration: 1, needs: {fit: 1}}}}";
    let all = sheets(&format!("people: {{Ann: {{skills: [fit]}}}}\njobs: {{T1: {job}, T2: {job}}}"), None);
    let names: BTreeSet<_> = all[0].entries.iter().map(|entry| &*entry.name).collect();
    assert_eq!(names, BTreeSet::from(["A exam (T1), brakes", "A exam (T2), brakes"]));
}

#[test]
fn one_day_can_be_chosen_and_a_wrong_one_is_explained() {
    let desk = Desk::with("p.yaml", DEPOT);
    desk.expect(0, "plan p.yaml -o plan.json");
    desk.expect(0, "convert plan.json -o day.csv --table roster --day 2027-03-01");
    let roster = desk.read("day.csv");
    assert!(roster.contains("night fitter,2027-03-02 02:30") && !roster.contains("\nearly"), "{roster}");
    let cases = [
        ("plan.json -o x.xlsx --day 2027-04-01", "the work runs from Mon 2027-03-01 to Tue 2027-03-02"),
        ("plan.json -o x.ics --day tomorrow", "not a day such as 2027-03-01"),
        ("plan.json -o x.csv --day 01/03/2027", "write it year first"),
        ("plan.json -o x.csv --day 2027-03-01T06:00", "write just 2027-03-01"),
        ("plan.json -o x.xml --day 2027-03-01", "saved as .xlsx, .csv or .ics"),
        ("p.yaml -o x.xlsx --day 2027-03-01", "only for a plan or a schedule"),
    ];
    for (arguments, words) in cases {
        let message = desk.expect(2, &format!("convert {arguments}")).stderr;
        assert!(message.contains(words), "{message}");
    }
}

/// Each event's properties, by its UID.
fn events(desk: &Desk, file: &str) -> BTreeMap<String, BTreeMap<String, String>> {
    let (text, mut events) = (desk.read(file).replace("\r\n ", ""), BTreeMap::new());
    for event in text.split("BEGIN:VEVENT\r\n").skip(1) {
        let lines = event.lines().filter_map(|line| line.split_once(':'));
        let event: BTreeMap<_, _> = lines.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
        assert!(events.insert(event["UID"].clone(), event).is_none(), "two events share a UID");
    }
    events
}

fn ids(desk: &Desk, file: &str) -> BTreeSet<String> {
    events(desk, file).into_keys().collect()
}

fn sequences(desk: &Desk, file: &str) -> BTreeSet<String> {
    events(desk, file).into_values().map(|event| event["SEQUENCE"].clone()).collect()
}

#[test]
fn events_keep_their_identity_when_a_plan_moves_and_differ_between_depots() {
    let desk = Desk::new();
    let calendar = |name: &str, yaml: &str| {
        desk.write("p.yaml", yaml);
        desk.expect(0, &format!("plan p.yaml -o {name}.json -o {name}.ics"));
        ids(&desk, &format!("{name}.ics"))
    };
    let first = calendar("first", DEPOT);
    assert_eq!(calendar("earlier", &DEPOT.replace("01 20:00", "01 19:00")), first);
    // The night shift now finishes the work, so the early shift's two stints are gone.
    let shorter = calendar("shorter", &DEPOT.replace("11h", "9h"));
    assert!(shorter.is_subset(&first) && shorter.len() + 2 == first.len(), "{shorter:?}");
    assert!(calendar("south", &DEPOT.replace("North", "South")).is_disjoint(&first));
    let unnamed = DEPOT.replace("name: North depot\n", "");
    assert!(calendar("one", &unnamed).is_disjoint(&calendar("other", &unnamed.replace("pit", "jacks"))));
    desk.expect(0, "convert first.json -o tuesday.ics --day 2027-03-02");
    assert_eq!(ids(&desk, "tuesday.ics"), &first - &shorter);
}

#[test]
fn each_revision_has_a_higher_sequence_number_and_the_same_events() {
    let desk = Desk::with("p.yaml", DEPOT);
    desk.expect(0, "plan p.yaml -o 0.json -o 0.ics");
    // Even a new name is the same depot, if the plan is made from the old one.
    desk.write("p.yaml", DEPOT.replace("11h", "12h").replace("North depot", "North depot, revised"));
    for revision in 1..=2 {
        desk.expect(0, &format!("plan p.yaml --from {}.json -o {revision}.json", revision - 1));
        desk.expect(0, &format!("convert {revision}.json -o new.ics"));
        assert_eq!(ids(&desk, "new.ics"), ids(&desk, "0.ics"));
        assert_eq!(sequences(&desk, "new.ics"), BTreeSet::from([revision.to_string()]));
    }
    desk.expect(0, "convert 0.json -o new.ics --revision 7");
    assert_eq!(
        [sequences(&desk, "0.ics"), sequences(&desk, "new.ics")],
        ["0", "7"].map(|n| [n.to_owned()].into())
    );
}

#[test]
fn an_event_gives_a_window_only_to_those_who_begin_the_task() {
    let desk = Desk::with("p.yaml", DEPOT);
    desk.expect(0, "plan p.yaml -o all.ics");
    for event in events(&desk, "all.ics").values() {
        let has_window = event["DESCRIPTION"].contains("Expected to start at 20:00\\; must start by 21:59.");
        assert_eq!(has_window, event["SUMMARY"].starts_with("late"), "{event:?}");
    }
}

#[test]
fn the_table_of_jobs_names_a_missed_date_and_marks_a_picked_deadline() {
    let desk = Desk::with_fixture("faults/missed-milestone.yaml");
    let jobs = |problem: &str| {
        desk.expect(0, &format!("plan {problem} -o plan.json"));
        desk.expect(0, "convert plan.json --table jobs -o jobs.csv");
        desk.read("jobs.csv")
    };
    let late = jobs("missed-milestone.yaml");
    assert!(late.contains("misses the due date of `gate`, Mon 2027-03-01 08:00, by 2h"), "{late}");
    desk.write("p.yaml", "jobs: {A: {due: 9, tasks: {a: {duration: 1}}}, B: {tasks: {b: {duration: 1}}}}");
    let table = jobs("p.yaml");
    let marked = table.lines().skip(1).filter(|line| line.ends_with(",picked"));
    assert_eq!(marked.map(|line| &line[..2]).collect::<Vec<_>>(), ["B,"], "{table}");
}

/// `fix` could begin three minutes before the early shift ends. `cure` decides when the job is done.
fn stints_beside_a_cure_of(cure: &str) -> Value {
    let plan = planned(&format!(
        "start: 2027-03-01 13:57
calendars: {{early: {{hours: [daily 06:00-14:00]}}, late: {{hours: [daily 14:00-22:00]}}}}
people: {{first: {{skills: [fit], calendar: early}}, second: {{skills: [fit], calendar: late}}}}
deadline: 2027-03-01 20:00
tasks: {{fix: {{duration: 1h, needs: {{fit: 1}}}}, cure: {{duration: {cure}}}}}"
    ));
    let stints = row(&plan["tasks"], "fix")["stints"].as_array().unwrap().iter();
    stints.map(|stint| json!([stint["people"][0], stint["start"], stint["end"]])).collect()
}

#[test]
fn a_stint_of_three_minutes_is_avoided_only_if_the_job_ends_no_later() {
    assert_eq!(stints_beside_a_cure_of("2h"), json!([["second", 3, 63]]));
    assert_eq!(stints_beside_a_cure_of("30m"), json!([["first", 0, 3], ["second", 3, 60]]));
}
