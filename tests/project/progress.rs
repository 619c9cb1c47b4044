//! Work that is under way or done.

use super::{FS, File, HOUR, SS, WORKING, after, lagged};
use crate::support::row;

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
