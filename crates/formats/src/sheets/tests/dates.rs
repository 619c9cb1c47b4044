//! Planned dates, and the calendar that a sheet implies. 1 March 2027 is a Monday.

use serde_json::{Value, json};

use super::{document, mapped, of_tasks, refusal, warnings};

fn hours(csv: &str) -> Value {
    document(csv)["calendars"]["working week"]["hours"][0].clone()
}

#[test]
fn dates_alone_give_working_days() {
    let sheet = "Task,Start,End\na,2027-03-01,2027-03-01\nb,2027-03-04,2027-03-09\n";
    assert_eq!(of_tasks(sheet, "duration"), json!({"a": "1d", "b": "4d"}));
    assert_eq!(of_tasks(sheet, "release"), json!({"a": "2027-03-01 08:00", "b": "2027-03-04 08:00"}));
    assert_eq!(hours(sheet), "Mon-Fri 08:00-16:00");
    let with_weekend = "Task,Start,End\na,2027-03-04,2027-03-06\nb,2027-03-07,2027-03-09\n";
    assert_eq!(
        (of_tasks(with_weekend, "duration"), hours(with_weekend)),
        (json!({"a": "3d", "b": "3d"}), json!("daily 08:00-16:00"))
    );
}

#[test]
fn a_finish_on_which_the_next_task_starts_is_no_day_of_work() {
    let sheet = "Task,Start,End,After\na,2027-03-01,2027-03-03,\nb,2027-03-03,2027-03-08,a\n";
    assert_eq!(of_tasks(sheet, "duration"), json!({"a": "2d", "b": "3d"}));
    assert_eq!(of_tasks(sheet, "release"), json!({"a": "2027-03-01 08:00"}));
}

#[test]
fn times_of_day_may_have_columns_of_their_own() {
    let sheet = "Task,Date,Start,End\na,2027-03-01,08:00,09:30\nb,2027-03-01,22:00,02:00\n";
    assert_eq!(of_tasks(sheet, "duration"), json!({"a": "90min", "b": "240min"}));
}

#[test]
fn the_dates_show_the_unit_and_the_week() {
    let cases = [
        ("7,2027-03-01,2027-03-09", "7d", json!("Mon-Fri 08:00-16:00")),
        ("9,2027-03-01,2027-03-09", "9d", json!("daily 08:00-16:00")),
        ("8,2027-03-01,2027-03-09", "8d", json!("Mon-Sat 08:00-16:00")),
        ("2,2027-03-01,2027-03-12", "2w", json!("Mon-Fri 08:00-16:00")),
        ("27,2027-03-01 08:00,2027-03-02 11:00", "27h", json!(null)),
        ("2 days,2027-03-01 08:00,2027-03-02 17:00", "2 days", json!("Mon-Fri 08:00-12:00 13:00-17:00")),
    ];
    for (cells, duration, week) in cases {
        let sheet = format!("Task,Duration,Start,Finish\na,{cells}\n");
        assert_eq!((of_tasks(&sheet, "duration"), hours(&sheet)), (json!({"a": duration}), week), "{cells}");
    }
}

#[test]
fn dates_under_foreign_headings_count_only_if_the_durations_fit_them() {
    let sheet = |finish: &str| format!("Task,Duration,Od,Do\na,3,2027-03-01,{finish}\n");
    assert_eq!(of_tasks(&sheet("2027-03-03"), "duration"), json!({"a": "3d"}));
    assert_eq!(of_tasks(&sheet("2027-03-31"), "duration"), json!({"a": 3}));
    assert!(warnings(&sheet("2027-03-31")).contains("--column 'Od=release' and --column 'Do=due'"));
}

#[test]
fn a_unit_that_nothing_shows_is_not_guessed() {
    let sheet = "Task,Duration,Start date\na,30,2027-03-01\nb,45,2027-03-01\n";
    assert_eq!(document(sheet).get("start"), None);
    assert!(warnings(sheet).contains("`Duration` has no unit; add --column 'Duration=duration (days)'"));
}

#[test]
fn day_and_month_follow_from_the_durations_or_the_mapping() {
    assert_eq!(
        document("Task,Duration,Start,End\na,3d,01/03/2027,03/03/2027\n")["start"],
        "2027-03-01 08:00"
    );
    let unclear = "Task,Start,End\na,01/03/2027,03/03/2027\n";
    assert!(refusal(unclear).contains("add --column 'Start=start (day-first)' or"));
    assert_eq!(
        mapped(unclear, &[("Start", "start (day-first)")]).unwrap().spec.start.unwrap(),
        "2027-03-01 08:00"
    );
}

#[test]
fn progress_moves_the_present() {
    let sheet = "Task,Duration,Start,Finish,After,Done %\na,5d,2027-03-01,2027-03-05,,100\nb,10d,2027-03-08,2027-03-19,a,80\n";
    let read = document(sheet);
    assert_eq!((&read["start"], &read["now"]), (&json!("2027-03-01 08:00"), &json!("2027-03-18 08:00")));
    assert_eq!(
        (&read["tasks"]["a"]["finished"], &read["tasks"]["b"]["duration"]),
        (&json!("2027-03-05 16:00"), &json!("2d"))
    );
}

#[test]
fn days_of_work_imply_a_week_unless_they_are_elapsed() {
    let sheet = "Start,2027-03-01 06:00\nWorking day,10h\nTask,Duration\na,2 Tage\nb,2 calendar days\n";
    assert_eq!(
        (hours(sheet), of_tasks(sheet, "calendar")),
        (json!("Mon-Fri 06:00-16:00"), json!({"b": "at all times"}))
    );
    let on_shifts = "Task,Duration,Needs\na,2d,fit\nb,2d,\nc,2h,\n[People]\nName,Skills,Shift\nkim,fit,daily 06:00-14:00\n";
    assert_eq!(of_tasks(on_shifts, "calendar"), json!({"b": "working week"}));
}

#[test]
fn constraints_and_dates_that_lost_their_format_are_read() {
    let constrained = "Start,2027-03-01\nTask,Duration,Constraint Type,Constraint Date
a,1h,Start No Earlier Than,2027-03-02\nb,1h,As Soon As Possible,NA\n";
    assert_eq!(of_tasks(constrained, "release"), json!({"a": "2027-03-02"}));
    assert_eq!(of_tasks("Task,Hours,Release\na,1,46447.25\n", "release"), json!({"a": "2027-03-01 06:00"}));
}

#[test]
fn numbered_weeks_include_the_last_unless_the_next_task_starts_in_it() {
    let sheet = |second: &str| format!("Task,Start Week,End Week,Weight\na,1,2,40\nb,{second},60\n");
    assert_eq!(of_tasks(&sheet("3,5"), "duration"), json!({"a": 2, "b": 3}));
    assert_eq!(of_tasks(&sheet("3,5"), "release")["b"], 2);
    assert_eq!(of_tasks(&sheet("2,5"), "duration"), json!({"a": 1, "b": 3}));
}
