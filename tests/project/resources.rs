//! Resources, their calendars and their assignments.

use super::{File, Solved, after, exception, hours, week};

/// Two resources on the Standard calendar, of which the second is away on Tuesday.
fn with_two_people(tasks: &[&str]) -> File {
    let on_leave = format!("BaseCalendarUID=1 {}", exception("02", "02", "DayWorking=0"));
    let file = File::of(tasks).with("CalendarUID=1").calendar(1, "IsBaseCalendar=1").calendar(2, &on_leave);
    file.resource("CalendarUID=1").resource("CalendarUID=2")
}

fn period(from: &str, to: &str, units: u32) -> String {
    let fields = format!("AvailableFrom={from} AvailableTo={to} AvailableUnits={units}");
    format!("<AvailabilityPeriods><AvailabilityPeriod> {fields} </AvailabilityPeriod></AvailabilityPeriods>")
}

#[test]
fn each_resource_works_its_own_hours_and_successors_wait_for_them_all() {
    let file = with_two_people(&["Duration=16h", &format!("Duration=8h {}", after(1))]);
    let solved = file.assign(1, 1, "Work=16h").assign(1, 2, "Work=16h").solved();
    let spans = ["01T08:00 03T17:00", "01T08:00 02T17:00", "04T08:00 04T17:00"];
    assert_eq!(["1", "1 (r1)", "2"].map(|id| solved.span(id)), spans);
}

#[test]
fn resources_that_can_work_together_stay_on_one_task() {
    let solved = with_two_people(&["Duration=8h"]).assign(1, 1, "Work=8h").assign(1, 2, "Work=8h").solved();
    assert_eq!(solved.schedule["tasks"].as_array().unwrap().len(), 1);
}

#[test]
fn an_assignment_holds_its_resource_only_for_its_own_work() {
    // The second person is free before and after Wednesday.
    for timing in ["Delay=9600", "Start=03T08:00 Finish=03T17:00"] {
        let tasks = ["Duration=40h Start=01T08:00", "Duration=16h", "Duration=16h"];
        let file = File::of(&tasks).resource("").resource("").assign(1, 1, "Work=40h");
        let file = file.assign(1, 2, &format!("Work=8h {timing}")).assign(2, 2, "").assign(3, 2, "");
        let measured = file.desk().json(0, "metrics p.xml");
        assert_eq!(crate::support::row(&measured["tasks"], "1 (r2)")["earliest_at"], "2027-03-03T08:00:00");
        assert_eq!(file.solved().schedule["metrics"]["makespan"], (4 * 24 + 9) * 60, "{timing}");
    }
}

#[test]
fn one_task_may_ignore_a_calendar_that_binds_another() {
    let tasks = [
        "Duration=16h CalendarUID=1 IgnoreResourceCalendar=True",
        "Duration=8h ConstraintType=4 ConstraintDate=02T08:00",
    ];
    let desk = with_two_people(&tasks).assign(1, 2, "").assign(2, 2, "").desk();
    assert_eq!(desk.json(0, "metrics p.xml")["tasks"][1]["earliest_at"], "2027-03-03T08:00:00");
    assert_eq!(Solved::of(&desk, "p.xml").span("1"), "01T08:00 02T17:00");
}

#[test]
fn a_task_with_a_calendar_works_while_its_resource_does_too() {
    let mornings = week(2..=6, &hours("06:00", "10:00"));
    let file = with_two_people(&["Duration=4h CalendarUID=3"]).calendar(3, &mornings).assign(1, 2, "");
    assert_eq!(file.solved().span("1"), "01T08:00 03T10:00");
    let nights = week(2..=6, &hours("22:00", "06:00"));
    let solved =
        with_two_people(&["Duration=4h CalendarUID=3"]).calendar(3, &nights).assign(1, 2, "").solved();
    assert_eq!(solved.span("1"), "01T22:00 02T02:00");
    solved.assert_warns("ignore those resources' calendars: 1");
}

#[test]
fn a_task_of_fixed_duration_is_not_stretched_by_leave_unless_the_file_shows_that() {
    let solved = with_two_people(&["Duration=16h Type=1"]).assign(1, 2, "").solved();
    assert_eq!(solved.span("1"), "01T08:00 02T17:00");
    solved.assert_warns("tasks of fixed duration keep their own calendar");
    let stretched = with_two_people(&["Duration=16h Type=1 Start=01T08:00 Finish=03T17:00"]).assign(1, 2, "");
    assert_eq!(stretched.solved().span("1"), "01T08:00 03T17:00");
}

#[test]
fn a_task_waits_for_its_resource_to_be_available_and_constraints_behind_it_give_way() {
    let pinned = format!("Duration=8h ConstraintType=2 ConstraintDate=02T08:00 {}", after(1));
    let from_thursday = period("04T00:00", "2049-12-31T23:59:00", 1);
    let solved = File::of(&["Duration=8h", &pinned]).resource(&from_thursday).assign(1, 1, "").solved();
    assert_eq!([solved.span("1"), solved.span("2")], ["04T08:00 04T17:00", "05T08:00 05T17:00"]);
    solved.assert_warns("tasks wait until `r1` is available, and so are later than in Project: 1");
    solved.assert_warns("become due dates: 2");
}

#[test]
fn constraints_that_overload_a_resource_give_way_one_by_one() {
    let pinned = "Duration=8h ConstraintType=2 ConstraintDate=02T08:00";
    let solved = File::of(&[pinned, pinned]).resource("").assign(1, 1, "").assign(2, 1, "").solved();
    assert_eq!([solved.span("1"), solved.span("2")], ["02T08:00 02T17:00", "03T08:00 03T17:00"]);
    solved.assert_warns("may start later, and get due dates: 2");
}

#[test]
fn a_summary_holds_its_resource_unless_work_that_it_waits_for_needs_that() {
    let file = |links: [String; 2]| {
        let second = format!("OutlineLevel=2 Duration=8h {}", links[0]);
        let tasks = ["", "OutlineLevel=2 Duration=8h", &second, &format!("Duration=8h {}", links[1])];
        File::of(&tasks).resource("").assign(1, 1, "").assign(4, 1, "")
    };
    assert_eq!(file([after(2), after(2)]).solved().span("4"), "03T08:00 03T17:00");
    let solved = file([after(4), after(2)]).solved();
    assert_eq!(solved.span("4"), "02T08:00 02T17:00");
    solved.assert_warns("summaries hold only as much of `r1` as their work leaves over: 1");
}

#[test]
fn a_constraint_gives_way_only_if_the_work_before_it_does_not_fit() {
    let file = |constraint: &str| {
        let last = format!("Duration=8h {constraint} {} {}", after(1), after(2));
        File::of(&["Duration=16h", "Duration=16h", &last]).resource("").assign(1, 1, "").assign(2, 1, "")
    };
    for (kind, missed, met) in
        [(2, "03T08:00", "05T08:00"), (5, "04T08:00", "05T08:00"), (7, "04T17:00", "05T17:00")]
    {
        let [eased, kept] =
            [missed, met].map(|date| file(&format!("ConstraintType={kind} ConstraintDate={date}")).solved());
        assert_eq!([eased.span("3"), kept.span("3")], ["05T08:00 05T17:00"; 2], "{kind}");
        eased.assert_warns("met only by overloading a resource become due dates: 3");
        assert!(!kept.warnings.contains("due dates"), "{}", kept.warnings);
    }
}

#[test]
fn a_resource_stays_on_only_if_its_tasks_do_not_fit_together() {
    let until_thursday = period("1984-01-01T00:00:00", "04T23:59", 1);
    let solved = |each: &str| {
        File::of(&[each, each]).resource(&until_thursday).assign(1, 1, "").assign(2, 1, "").solved()
    };
    solved("Duration=24h").assert_warns("`r1` has more work than fits its availability");
    assert!(!solved("Duration=16h").warnings.contains("availability"));
}

#[test]
fn work_that_is_spread_thin_takes_only_its_share_and_is_exported_so() {
    let week = "Duration=40h Type=1 Start=01T08:00 Finish=05T17:00";
    let thin = "Units=1 PeakUnits=0.5 Work=20h Start=01T08:00 Finish=05T17:00";
    let file = File::of(&[week, week]).resource("").assign(1, 1, thin).assign(2, 1, thin);
    assert_eq!(["1", "2"].map(|id| file.solved().span(id)), ["01T08:00 05T17:00"; 2]);
    let desk = file.desk();
    desk.expect(0, "convert p.xml -o out.xml");
    for element in ["<MaxUnits>1<", "<Units>0.5<", "<Work>PT20H0M0S<"] {
        assert!(desk.read("out.xml").contains(element), "{element}");
    }
}

#[test]
fn a_short_assignment_leaves_room_for_a_fixed_task() {
    let pinned =
        |length: &str, date: &str| format!("Duration={length} ConstraintType=2 ConstraintDate={date}");
    let file = File::of(&[&pinned("40h", "01T08:00"), &pinned("16h", "03T08:00")]).resource("").resource("");
    let solved = file.assign(1, 1, "Work=40h").assign(1, 2, "Work=8h").assign(2, 2, "").solved();
    assert!(!solved.warnings.contains("due dates"), "{}", solved.warnings);
}

#[test]
fn of_two_chains_for_one_date_only_the_second_gives_way() {
    let last = |before| format!("Duration=8h ConstraintType=7 ConstraintDate=04T17:00 {}", after(before));
    let file = File::of(&["Duration=16h", &last(1), "Duration=16h", &last(3)]).resource("");
    (1..=4).fold(file, |file, task| file.assign(task, 1, "")).solved().assert_warns("become due dates: 4\n");
}
