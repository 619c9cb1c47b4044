//! Exports. They are read back by Project's rules, under which the dates that they state must follow.

use super::Solved;
use crate::support::Desk;

const OFFICE: &str =
    "start: 2027-03-01 08:00\ncalendars: {day: {hours: [Mon-Fri 08:00-16:00]}}\ncalendar: day\n";

/// The text of one element of the task with this WBS code.
#[track_caller]
fn field(file: &str, wbs: &str, name: &str) -> String {
    let task = file.split("<Task>").find(|task| task.contains(&format!("<WBS>{wbs}</WBS>"))).unwrap();
    task.split_once(&format!("<{name}>")).unwrap().1.split_once('<').unwrap().0.to_owned()
}

struct Exported {
    file: String,
    warnings: String,
    read_back: Solved,
}

impl Exported {
    #[track_caller]
    fn by(desk: &Desk, command: &str) -> Self {
        let warnings = desk.expect(0, &format!("{command} -o out.xml")).stderr;
        let read_back = Solved::of(desk, "out.xml");
        assert!(!read_back.warnings.contains("than in the file"), "{}", read_back.warnings);
        Self { file: desk.read("out.xml"), warnings, read_back }
    }

    #[track_caller]
    fn of(command: &str, yaml: &str) -> Self {
        Self::by(&Desk::with("p.yaml", format!("{OFFICE}{yaml}")), &format!("{command} p.yaml"))
    }

    #[track_caller]
    fn span(&self, wbs: &str) -> String {
        self.read_back.span(&field(&self.file, wbs, "UID"))
    }
}

fn fault(command: &str) -> Exported {
    Exported::by(&Desk::with_folder("faults/project"), command)
}

#[test]
fn an_exported_plan_is_safe_by_its_links_and_keeps_its_dates() {
    let desk = Desk::new();
    desk.expect(0, "init");
    // Project has no tasks that cannot pause.
    desk.write("depot.yaml", desk.read("depot.yaml").replace(", pause: false", ""));
    let starts = |file: serde_json::Value| {
        let mut starts: Vec<_> =
            file["tasks"].as_array().unwrap().iter().map(|task| task["earliest"].as_i64()).collect();
        starts.sort_unstable();
        starts
    };
    let plan = desk.json(0, "plan depot.yaml -o plan.xml");
    desk.expect(0, "check plan.xml");
    assert_eq!(starts(desk.json(0, "metrics plan.xml")), starts(plan));
}

#[test]
fn on_shifts_no_task_starts_before_its_planned_start() {
    // No arc orders the two, so without their dates Project would give the one fitter both at once.
    let desk = Desk::with(
        "p.yaml",
        "start: 2027-03-01 06:00
calendars: {early: {hours: [Mon-Fri 06:00-14:00]}}
people: {fitter 1: {skills: [fit], calendar: early}}
tasks: {a: {duration: 2h, needs: {fit: 1}}, b: {duration: 2h, needs: {fit: 1}}}",
    );
    assert!(desk.json(0, "plan p.yaml -o plan.xml")["posted"].as_array().unwrap().is_empty());
    let measured = desk.json(0, "metrics plan.xml");
    let mut starts: Vec<_> =
        measured["tasks"].as_array().unwrap().iter().map(|task| task["earliest_at"].as_str()).collect();
    starts.sort_unstable();
    assert_eq!(starts, [Some("2027-03-01T06:00:00"), Some("2027-03-01T08:00:00")]);
}

#[test]
fn progress_is_kept() {
    let exported = fault("convert export-progress.yaml");
    assert_eq!([exported.span("done"), exported.span("run")], ["01T08:00 01T13:00", "02T12:00 02T15:00"]);
    let run = ["ActualDuration", "RemainingDuration", "PredecessorUID"]
        .map(|name| field(&exported.file, "run", name));
    assert_eq!(run, ["PT7H0M0S", "PT3H0M0S", "1"]);
    let exported = fault("convert in-progress.xml");
    let task = ["PercentComplete", "Stop", "Resume"].map(|name| field(&exported.file, "1", name));
    assert_eq!(task, ["80", "2027-03-04T17:00:00", "2027-03-05T08:00:00"]);
}

#[test]
fn a_lag_from_work_under_way_counts_from_its_real_start() {
    let yaml = "now: 2027-03-01 12:00\ntasks: {a: {duration: 8h, started: 2027-03-01 08:00}, b: {duration: 1h, after: [a SS+6h]}}";
    let exported = Exported::of("convert", yaml);
    assert_eq!([exported.span("b"), field(&exported.file, "b", "LinkLag")], ["01T14:00 01T15:00", "3600"]);
}

#[test]
fn a_hold_lasts_until_its_job_leaves() {
    let exported = fault("plan export-holds.yaml");
    assert_eq!(exported.span("t2.a"), "01T16:00 01T18:00");
    assert_eq!(field(&exported.file, "t1", "Finish"), "2027-03-01T16:00:00");
    assert!(
        exported.file.contains("<Name>pit north (A)</Name>") && exported.warnings.contains("square brackets")
    );
}

#[test]
fn a_summary_keeps_its_name_and_its_finished_tasks() {
    assert_eq!(field(&fault("convert summary-name.xml").file, "1", "Name"), "Foundations");
    let yaml = "now: 2027-03-01 12:00
routines: {service: {bogie: {name: Front bogie, tasks: {out: {duration: 1h}, in: {duration: 1h, after: [out]}}}}}
jobs: {red: {routine: service, tasks: {out: {started: 2027-03-01 08:00, finished: 2027-03-01 09:00}}}}";
    let file = Exported::of("convert", yaml).file;
    assert_eq!(
        [field(&file, "red.bogie", "Name"), field(&file, "red.out", "OutlineLevel")],
        ["Front bogie", "3"]
    );
}

#[test]
fn work_that_is_left_out_is_inactive_and_the_order_passes_round_it() {
    let yaml = "deadline: 2027-03-01 16:00
tasks:
  a: {duration: 2h}
  extra: {duration: 7h, optional: 1, after: [a]}
  group: {tasks: {own: {duration: 1h}, more: {duration: 7h, optional: 1, after: [extra]}}}
  b: {duration: 2h, after: [extra]}
  c: {duration: 2h, after: [group]}";
    let exported = Exported::of("plan", yaml);
    assert_eq!(["Active", "Duration"].map(|name| field(&exported.file, "extra", name)), ["0", "PT7H0M0S"]);
    for id in ["b", "c"] {
        assert_eq!(
            [exported.span(id), field(&exported.file, id, "ConstraintType")],
            ["01T10:00 01T12:00", "0"]
        );
    }
}

#[test]
fn a_lag_in_another_calendar_is_restated() {
    let yaml = "tasks:
  a: {duration: 7h}
  b: {duration: 1h, calendar: always, links: [{from: a, min: 2h, calendar: day}]}";
    let desk = Desk::with("p.yaml", format!("{}{yaml}", OFFICE.replace("{day:", "{always: {}, day:")));
    let exported = Exported::by(&desk, "convert p.yaml");
    assert_eq!(exported.span("b"), "02T09:00 02T10:00");
    assert!(exported.warnings.contains("some lags are restated"));
}

#[test]
fn a_loop_of_links_is_opened() {
    let exported = Exported::of(
        "convert",
        "tasks: {a: {duration: 2h, after: [b FF]}, b: {duration: 4h, after: [a SS-3h]}}",
    );
    assert_eq!([exported.span("a"), exported.span("b")], ["01T10:00 01T12:00", "01T08:00 01T12:00"]);
    assert!(exported.warnings.contains("no loop of links"));
}

#[test]
fn a_problem_that_has_no_plan_is_written_with_real_dates_that_keep_its_links() {
    let yaml = "resources: {pit: {units: 1, closed: [2027-03-01..2099-01-01]}}
tasks: {a: {duration: 4h, needs: {pit: 1}, deadline: 2027-03-01 09:00}, b: {duration: 2h, after: [a]}}";
    let exported = Exported::of("convert", yaml);
    assert!(exported.warnings.contains("dates cannot all be met") && !exported.file.contains("9999"));
    assert!(field(&exported.file, "b", "Start") >= field(&exported.file, "a", "Finish"));
}

#[test]
fn a_long_problem_without_dates_gets_a_shorter_unit() {
    let exported = Exported::by(&Desk::with("p.yaml", "tasks: {a: {duration: 5000000}}"), "convert p.yaml");
    assert!(exported.warnings.contains("a unit of time is a minute"));
    assert_eq!(field(&exported.file, "a", "Finish"), "2010-07-05T05:20:00");
}
