//! Links, summaries and constraints.

use super::{ELAPSED, FF, FS, File, HOUR, PERCENT, SF, SS, WORKING, after, hours, lagged, week};
use crate::support::row;

fn day_with(link: String) -> String {
    format!("Duration=8h {link}")
}

#[test]
fn lags_and_constraints_mean_what_they_do_in_project() {
    // The first task takes all of a Friday.
    let tasks = [
        ("Name=R&amp;D Duration=8h ConstraintType=4 ConstraintDate=05T08:00".to_owned(), "05T08"),
        (day_with(lagged(1, FS, 16 * HOUR, WORKING)), "10T08"),
        (day_with(lagged(1, FS, 48 * HOUR, ELAPSED)), "08T08"),
        (day_with(lagged(1, FS, 50, PERCENT)), "08T13"),
        (day_with(lagged(2, SS, -8 * HOUR, WORKING)), "09T08"),
        (day_with(lagged(2, FF, 0, WORKING)), "10T08"),
        (day_with(lagged(2, SF, 0, WORKING)), "09T08"),
        ("Duration=8h ConstraintType=6 ConstraintDate=10T17:00".to_owned(), "10T08"),
        // Saturday evening is no later than Friday's close.
        (day_with(lagged(1, FF, 24 * HOUR, ELAPSED)), "05T08"),
        // A lead ends at the opening of a day, and not at the close of the day before.
        (format!("Duration=0h {}", lagged(1, FS, -8 * HOUR, WORKING)), "05T08"),
    ];
    let measured = File::of(&tasks.each_ref().map(|(task, _)| task.as_str())).desk().json(0, "metrics p.xml");
    for (uid, (_, start)) in (1..).zip(tasks) {
        let earliest = &row(&measured["tasks"], &format!("{uid}"))["earliest_at"];
        assert_eq!(*earliest, format!("2027-03-{start}:00:00"), "task {uid}");
    }
    assert_eq!(measured["tasks"][0]["name"], "R&D");
}

#[test]
fn a_link_from_a_summary_counts_from_its_first_start_or_last_finish() {
    // The summary runs for four days, from Tuesday to Friday, and its second task is the first to start.
    let summary = [
        "",
        "OutlineLevel=2 Duration=8h ConstraintType=4 ConstraintDate=05T08:00",
        "OutlineLevel=2 Duration=8h ConstraintType=4 ConstraintDate=02T08:00",
    ];
    for (link, span) in [
        (lagged(1, SS, 0, WORKING), "02T08:00 02T17:00"),
        (lagged(1, SS, 50, PERCENT), "04T08:00 04T17:00"),
        (lagged(1, SF, 16 * HOUR, WORKING), "03T08:00 03T17:00"),
        (lagged(1, FF, 0, WORKING), "05T08:00 05T17:00"),
        (lagged(1, FS, -25, PERCENT), "05T08:00 05T17:00"),
    ] {
        let task = day_with(link);
        assert_eq!(File::of(&[&summary[..], &[&task]].concat()).solved().span("4"), span, "{task}");
    }
}

#[test]
fn a_link_into_a_summary_binds_each_task_in_its_own_calendar() {
    let members = ["OutlineLevel=2 Duration=8h", "OutlineLevel=2 Duration=8h CalendarUID=2"];
    let always = week(1..=7, &hours("00:00", "00:00"));
    let file = |link: &str| File::of(&["Duration=16h", link, members[0], members[1]]).calendar(2, &always);
    let solved = file(&lagged(1, FS, 4 * HOUR, WORKING)).solved();
    assert_eq!([solved.span("3"), solved.span("4")], ["03T13:00 04T12:00", "02T21:00 03T05:00"]);
    let solved = file(&lagged(1, FF, 0, WORKING)).solved();
    assert_eq!([solved.span("3"), solved.span("4")], ["02T08:00 02T17:00", "02T09:00 02T17:00"]);
}

#[test]
fn only_a_date_or_a_link_puts_a_task_before_the_start_of_the_project() {
    let file = File::of(&[
        "Duration=8h",
        &day_with(lagged(1, SF, 0, WORKING)),
        &format!("Duration=40h {}", lagged(1, FF, 0, WORKING)),
    ]);
    let solved = file.solved();
    let spans = ["01T08:00 01T17:00", "2027-02-26T08:00 2027-02-26T17:00", "01T08:00 05T17:00"];
    assert_eq!(["1", "2", "3"].map(|id| solved.span(id)), spans);
}

#[test]
fn a_constraint_overrules_a_link_only_if_the_project_honours_constraints() {
    // Each would have the second task on Tuesday, while the first runs until Wednesday.
    for constraint in [
        "2 ConstraintDate=02T08:00",
        "3 ConstraintDate=02T17:00",
        "5 ConstraintDate=01T17:00",
        "7 ConstraintDate=03T08:00",
    ] {
        let file =
            File::of(&["Duration=24h", &format!("Duration=8h ConstraintType={constraint} {}", after(1))]);
        let solved = file.solved();
        assert_eq!(solved.span("2"), "02T08:00 02T17:00", "{constraint}");
        solved.assert_warns("p.xml:3: constraints overrule links");
        let solved = file.with("HonorConstraints=false").solved();
        assert_eq!(solved.span("2"), "04T08:00 04T17:00", "{constraint}");
        solved.assert_warns("constraints that cannot be met become due dates: 2");
    }
}

#[test]
fn dates_that_project_has_calculated_show_that_it_honoured_a_constraint() {
    let pinned = format!(
        "Duration=8h ConstraintType=2 ConstraintDate=02T08:00 Start=02T08:00 EarlyStart=02T08:00 {}",
        after(1)
    );
    assert_eq!(
        File::of(&["Duration=24h", &pinned]).with("HonorConstraints=0").solved().span("2"),
        "02T08:00 02T17:00"
    );
}

#[test]
fn a_successor_waits_for_the_date_of_a_finish_constraint_though_the_work_ends_sooner() {
    for kind in [3, 6] {
        let first = format!("Duration=8h ConstraintType={kind} ConstraintDate=04T08:00");
        let file = File::of(&[&first, &format!("Duration=2h CalendarUID=2 {}", after(1))]);
        let solved = file.calendar(2, &week(1..=7, &hours("00:00", "00:00"))).solved();
        assert_eq!([solved.span("1"), solved.span("2")], ["03T08:00 03T17:00", "04T08:00 04T10:00"]);
    }
}

#[test]
fn a_latest_start_binds_the_plan() {
    let file = File::of(&["Duration=40h", "Duration=8h ConstraintType=5 ConstraintDate=02T12:00"]);
    assert_eq!(row(&file.desk().json(0, "metrics p.xml")["tasks"], "2")["latest_at"], "2027-03-02T13:00:00");
}

#[test]
fn a_summary_passes_its_constraint_on() {
    let solved =
        File::of(&["ConstraintType=4 ConstraintDate=03T08:00", "OutlineLevel=2 Duration=8h"]).solved();
    assert_eq!(solved.span("2"), "03T08:00 03T17:00");
    let solved =
        File::of(&["ConstraintType=7 ConstraintDate=01T17:00", "OutlineLevel=2 Duration=16h"]).solved();
    solved.assert_warns("become due dates: 1");
}

#[test]
fn a_loop_of_links_is_bad_input() {
    let refusal = File::of(&[&day_with(after(2)), &day_with(after(1))]).desk().expect(2, "plan p.xml").stderr;
    assert!(refusal.contains("p.xml:2: a loop: `1` -> `2` -> `1`"), "{refusal}");
}

#[test]
fn the_successor_of_a_manual_summary_waits_for_its_finish() {
    let tasks = [
        "Manual=1 Start=08T08:00 Finish=26T17:00",
        "OutlineLevel=2 Duration=8h",
        &format!("Duration=8h {}", after(1)),
    ];
    assert_eq!(File::of(&tasks).solved().span("3"), "29T08:00 29T17:00");
}

#[test]
fn the_last_date_that_project_has_limits_nothing() {
    for limit in ["Deadline", "ConstraintType=7 ConstraintDate"] {
        let solved = File::of(&[&format!("Duration=8h {limit}=2149-12-31T17:00:00")]).solved();
        assert_eq!(solved.span("1"), "01T08:00 01T17:00");
    }
}

#[test]
fn an_external_task_with_no_outline_level_is_no_summary() {
    let external = "OutlineLevel=0 ExternalTask=1 Duration=8h Start=10T08:00 Finish=10T17:00";
    assert_eq!(
        File::of(&[external, &format!("Duration=8h {}", after(1))]).solved().span("2"),
        "11T08:00 11T17:00"
    );
}
