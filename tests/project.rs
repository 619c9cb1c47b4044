//! Microsoft Project XML.

use crate::support::{Desk, row};

fn project(tasks: &[String]) -> String {
    let tasks: String = (1..)
        .zip(tasks)
        .map(|(uid, task)| format!("<Task><UID>{uid}</UID><OutlineLevel>1</OutlineLevel>{task}</Task>\n"))
        .collect();
    format!("<Project><StartDate>2027-03-05T08:00:00</StartDate><Tasks>\n{tasks}</Tasks></Project>")
}

/// A day's work, linked to another task.
fn linked(from: u32, kind: u32, lag: i32, format: u32) -> String {
    format!(
        "<Duration>PT8H0M0S</Duration><PredecessorLink><PredecessorUID>{from}</PredecessorUID><Type>{kind}</Type>\
         <LinkLag>{lag}</LinkLag><LagFormat>{format}</LagFormat></PredecessorLink>"
    )
}

#[test]
fn lags_and_constraints_mean_what_they_do_in_project() {
    let finish_no_earlier = "<Duration>PT8H0M0S</Duration><ConstraintType>6</ConstraintType><ConstraintDate>2027-03-10T17:00:00</ConstraintDate>";
    // The first task takes all of a Friday. Lags count tenths of a minute.
    let tasks = [
        ("<Name>R&amp;D</Name><Duration>PT8H0M0S</Duration>".to_owned(), "05T08"),
        (linked(1, 1, 9600, 7), "10T08"),
        (linked(1, 1, 28800, 8), "08T08"),
        (linked(1, 1, 50, 19), "08T13"),
        (linked(2, 3, -4800, 7), "09T08"),
        (linked(2, 0, 0, 7), "10T08"),
        (linked(2, 2, 0, 7), "09T08"),
        (finish_no_earlier.to_owned(), "10T08"),
    ];
    let measured =
        Desk::with("p.xml", project(&tasks.clone().map(|(task, _)| task))).json(0, "metrics p.xml");
    for (uid, (_, start)) in (1..).zip(tasks) {
        assert_eq!(
            row(&measured["tasks"], &format!("{uid}"))["earliest_at"],
            format!("2027-03-{start}:00:00"),
            "task {uid}"
        );
    }
    assert_eq!(measured["tasks"][0]["name"], "R&D");
}

#[test]
fn what_cannot_be_kept_is_told() {
    let desk = Desk::with(
        "p.xml",
        project(&["<Duration>PT8H0M0S</Duration><ConstraintType>1</ConstraintType>".to_owned()]),
    );
    assert!(
        desk.expect(0, "plan p.xml").stderr.contains("p.xml:2: tasks that are to be as late as possible")
    );
}

#[test]
fn a_file_without_tasks_converts_but_does_not_plan() {
    let desk = Desk::with("p.xml", project(&[]));
    assert!(desk.expect(0, "convert p.xml -o p.yaml").stderr.contains("no tasks"));
    desk.expect(2, "plan p.xml");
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
