//! Calendars, the ways in which values are spelled, and what is refused or left out.

use super::{File, after, exception, hours, week};

#[test]
fn work_weeks_and_recurring_exceptions_take_days_out() {
    let off = |fields: &str| exception("01", "31", &format!("DayWorking=0 {fields}"));
    let half_days = week(2..=3, &hours("08:00", "12:00"));
    let work_week = format!(
        "<WorkWeeks><WorkWeek><TimePeriod> FromDate=01T00:00 ToDate=07T23:59 </TimePeriod>{half_days}</WorkWeek></WorkWeeks>"
    );
    // Two weeks of work would end on Friday the 12th.
    for (calendar, end) in [
        (work_week, "15T17:00"),
        // Wednesdays, every week and every other week.
        (off("Type=6 DaysOfWeek=8"), "16T17:00"),
        (off("Type=6 DaysOfWeek=8 Period=2"), "15T17:00"),
        // 4 March, and the second Tuesday of March or of April.
        (off("Type=2 Month=2 MonthDay=4"), "15T17:00"),
        (off("Type=3 Month=2 MonthItem=5 MonthPosition=1"), "15T17:00"),
        (off("Type=3 Month=3 MonthItem=5 MonthPosition=1"), "12T17:00"),
        // Every seventh day, which is each Monday.
        (off("Type=7 Period=7"), "17T17:00"),
    ] {
        let solved = File::of(&["Duration=80h"]).with("CalendarUID=1").calendar(1, &calendar).solved();
        assert!(solved.span("1").ends_with(end), "{calendar}: {}", solved.span("1"));
    }
}

#[test]
fn a_flag_may_be_a_word() {
    for word in ["0", "false", "False", "NO"] {
        let inactive = format!("Duration=8h Active={word}");
        let solved = File::of(&[&inactive, &format!("Duration=8h Active=TRUE {}", after(1))]).solved();
        assert_eq!(solved.span("2"), "01T08:00 01T17:00");
        solved.assert_warns("inactive tasks are left out: 1");
    }
}

#[test]
fn letter_case_and_the_spelling_of_a_uid_lose_no_link() {
    let link = "<predecessorlink> PREDECESSORUID=1.0 </predecessorlink>";
    assert_eq!(
        File::of(&["duration=8h", &format!("Duration=8h {link}")]).solved().span("2"),
        "02T08:00 02T17:00"
    );
}

#[test]
fn a_summary_of_inactive_tasks_is_no_work() {
    let solved = File::of(&["Duration=80h", "OutlineLevel=2 Duration=80h Active=0", "Duration=8h"]).solved();
    assert_eq!(solved.schedule["tasks"].as_array().unwrap().len(), 1);
}

#[test]
fn a_value_that_cannot_be_read_is_named_with_its_line() {
    for (fields, error) in [
        ("Duration=8h Active=perhaps", "p.xml:2: `Active` is `perhaps`, which is not 1, 0, true or false"),
        ("Duration=8h ConstraintType=9", "`ConstraintType` is `9`, which is not a number from 0 to 7"),
        ("Duration=8h PercentComplete=120", "`PercentComplete` is 120, which is not from 0 to 100"),
        ("Duration=-PT8H", "which is not a duration"),
        ("Duration=800000h", "p.xml:2: task 1 finds too little working time within 100 years"),
    ] {
        let refusal = File::of(&[fields]).desk().expect(2, "plan p.xml").stderr;
        assert!(refusal.contains(error), "{refusal}");
    }
}

#[test]
fn what_cannot_be_kept_is_told() {
    for (fields, warning) in [
        ("ConstraintType=1", "p.xml:2: tasks that are to be as late as possible"),
        ("Start=01T08:00 Finish=03T17:00", "splits are left out"),
        ("Start=03T08:00 Finish=03T17:00", "these tasks start at another time than in the file: 1"),
        ("CalendarUID=7", "the file has no calendar 7"),
    ] {
        File::of(&[&format!("Duration=8h {fields}")]).solved().assert_warns(warning);
    }
}

#[test]
fn a_file_without_tasks_converts_but_does_not_plan() {
    let desk = File::of(&[]).desk();
    assert!(desk.expect(0, "convert p.xml -o p.yaml").stderr.contains("no tasks"));
    desk.expect(2, "plan p.xml");
}
