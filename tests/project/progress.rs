//! Work that is under way or done.

use super::{FS, File, HOUR, SS, Solved, WORKING, after, lagged};
use crate::support::{Desk, row};

#[test]
fn every_way_of_saying_that_a_task_is_mostly_done_leaves_only_the_rest() {
    for progress in [
        "ActualStart=01T08:00 ActualDuration=32h RemainingDuration=8h",
        "ActualStart=01T08:00 ActualDuration=32h",
        "ActualStart=01T08:00 RemainingDuration=8h",
        "ActualStart=01T08:00 PercentComplete=80 ActualDuration=0h RemainingDuration=40h",
        "ActualStart=01T08:00 PercentComplete=80 Stop=04T17:00",
        "Start=01T08:00 PercentComplete=80",
        "PercentComplete=80",
    ] {
        let file = File::of(&[&format!("Duration=40h {progress}"), &format!("Duration=8h {}", after(1))]);
        let measured = file.desk().json(0, "metrics p.xml");
        assert_eq!(row(&measured["tasks"], "1")["duration"], 480, "{progress}");
        assert_eq!(row(&measured["tasks"], "2")["earliest_at"], "2027-03-08T08:00:00", "{progress}");
    }
}

#[test]
fn each_task_resumes_at_its_own_time() {
    let begun = "Duration=16h ActualStart=01T08:00 ActualDuration=8h Stop=01T17:00";
    let solved = File::of(&[
        &format!("{begun} Resume=02T08:00"),
        &format!("{begun} Resume=10T08:00"),
        "Duration=8h",
        &format!("Duration=8h {}", lagged(2, SS, 16 * HOUR, WORKING)),
    ])
    .solved();
    let spans = ["01T08:00 02T17:00", "01T08:00 10T17:00", "01T08:00 01T17:00", "03T08:00 03T17:00"];
    assert_eq!(["1", "2", "3", "4"].map(|id| solved.span(id)), spans);
}

#[test]
fn no_work_is_planned_before_the_status_date() {
    let tasks = [
        "Duration=16h ActualStart=01T08:00 ActualDuration=8h",
        "Duration=8h ConstraintType=2 ConstraintDate=02T08:00",
        "Duration=8h PercentComplete=100 Start=01T08:00",
    ];
    let solved = File::of(&tasks).with("StatusDate=03T17:00").solved();
    let spans = ["03T17:00 04T17:00", "04T08:00 04T17:00", "01T08:00 01T17:00"];
    assert_eq!(["1", "2", "3"].map(|id| solved.span(id)), spans);
    solved.assert_warns("is moved up to it: 1, 2");
    solved.assert_warns("become due dates: 2");
}

#[test]
fn a_link_holds_back_the_rest_of_a_task_unless_the_project_splits_none() {
    let early = "Duration=16h ActualStart=01T08:00 ActualDuration=8h";
    let file = File::of(&["Duration=24h", &format!("{early} {}", lagged(1, FS, 8 * HOUR, WORKING))]);
    assert_eq!(file.solved().span("2"), "05T08:00 05T17:00");
    let solved = file.with("SplitsInProgressTasks=0").solved();
    assert_eq!(solved.span("2"), "01T08:00 02T17:00");
    solved.assert_warns("links that cannot hold back work that has started are left out: 2");
}

#[test]
fn a_lag_into_a_task_that_resumes_later_counts_during_its_pause() {
    let paused = "Duration=16h ActualStart=01T08:00 ActualDuration=8h Resume=04T08:00";
    let file = File::of(&["Duration=8h", &format!("{paused} {}", lagged(1, FS, 8 * HOUR, WORKING))]);
    assert_eq!(file.solved().span("2"), "04T08:00 04T17:00");
}

#[test]
fn of_two_tasks_under_way_with_one_person_the_second_waits() {
    let begun = "Duration=16h ActualStart=01T08:00 ActualDuration=8h";
    let solved = File::of(&[begun, begun]).resource("").assign(1, 1, "").assign(2, 1, "").solved();
    assert_eq!([solved.span("1"), solved.span("2")], ["01T08:00 02T17:00", "03T08:00 03T17:00"]);
    solved.assert_warns("tasks under way overload a resource");
}

#[test]
fn a_task_that_resumes_later_frees_its_person_meanwhile() {
    let paused = "Duration=16h ActualStart=01T08:00 ActualDuration=8h Stop=01T17:00 Resume=22T08:00";
    let file = File::of(&[paused, "Duration=16h"]).with("StatusDate=01T17:00").resource("");
    let desk = file.assign(1, 1, "").assign(2, 1, "").desk();
    let measured = desk.json(0, "metrics p.xml");
    assert_eq!(row(&measured["tasks"], "1")["earliest_at"], "2027-03-22T08:00:00");
    assert_eq!(Solved::of(&desk, "p.xml").span("2"), "02T08:00 03T17:00");
}

#[test]
fn a_task_goes_on_until_the_person_with_the_most_left_is_done() {
    let task = "Duration=40h ActualStart=01T08:00 ActualDuration=20h RemainingDuration=20h Resume=02T08:00";
    let file = File::of(&[task]).with("StatusDate=01T17:00").resource("").resource("");
    let file = file.assign(1, 1, "Work=40h ActualWork=32h RemainingWork=8h");
    assert_eq!(
        file.assign(1, 2, "Work=40h ActualWork=8h RemainingWork=32h").solved().span("1"),
        "01T17:00 05T17:00"
    );
}

#[test]
fn a_split_in_what_is_left_is_told() {
    let task = "Duration=16h ActualStart=01T08:00 ActualDuration=8h Start=01T08:00 Finish=12T17:00";
    File::of(&[task]).solved().assert_warns("splits are left out");
}

#[test]
fn work_that_is_marked_as_done_ahead_of_the_status_date_moves_nothing_else() {
    let ahead = "Duration=8h ActualStart=29T08:00 ActualFinish=29T17:00";
    let solved = File::of(&[ahead, &format!("Duration=8h {}", after(1)), "Duration=8h"])
        .with("StatusDate=01T08:00")
        .solved();
    assert_eq!([solved.span("2"), solved.span("3")], ["30T08:00 30T17:00", "01T08:00 01T17:00"]);
    solved.assert_warns("dated after the status date");
}

#[test]
fn in_the_native_format_any_kind_of_link_holds_for_what_is_left() {
    let starts = |link: &str, first: &str| {
        let problem = format!(
            "now: 4\ntasks:\n  a: {{duration: 10{first}}}\n  b: {{duration: 8, started: 0, remaining: 2, after: [a {link}]}}"
        );
        row(&Desk::with("p.yaml", problem).json(0, "solve p.yaml")["tasks"], "b")["start"].clone()
    };
    assert_eq!([starts("FF", ""), starts("FS-1", ""), starts("SF+5", "")], [12, 13, 7]);
    assert_eq!(
        [starts("FF", ", started: 0, remaining: 6"), starts("FF", ", started: 0, remaining: 1")],
        [8, 4]
    );
}
