//! Primavera P6 files. All dates are in March 2027, whose first day is a Monday.

use serde_json::Value;

use crate::support::{Desk, fixture, refusal, row};

/// The fields of each table, and the value of each where a row gives none.
const TABLES: [(&str, &str); 10] = [
    ("CALENDAR", "clndr_id clndr_name base_clndr_id clndr_data"),
    (
        "PROJECT",
        "proj_id=1 proj_short_name=P clndr_id=1 plan_start_date=@01T08 last_recalc_date plan_end_date export_flag",
    ),
    (
        "SCHEDOPTIONS",
        "proj_id=1 sched_calendar_on_relationship_lag sched_retained_logic sched_progress_override \
         sched_lag_early_start_flag sched_use_expect_end_flag",
    ),
    ("PROJWBS", "wbs_id proj_id=1 wbs_short_name parent_wbs_id"),
    (
        "TASK",
        "task_id task_code target_drtn_hr_cnt remain_drtn_hr_cnt proj_id=1 wbs_id clndr_id=1 task_type act_start_date \
         act_end_date cstr_type cstr_date cstr_type2 cstr_date2 expect_end_date resume_date early_start_date \
         external_early_start_date",
    ),
    ("TASKPRED", "pred_task_id task_id pred_type lag_hr_cnt"),
    ("ROLES", "role_id role_short_name"),
    ("RSRC", "rsrc_id rsrc_short_name clndr_id role_id"),
    ("RSRCRATE", "rsrc_id max_qty_per_hr start_date"),
    ("TASKRSRC", "task_id rsrc_id role_id remain_qty_per_hr remain_qty"),
];

/// An XER file. A row is written as `field=value` pairs, in which `@08T16` is 8 March at 16:00.
#[derive(Clone)]
struct Xer(Vec<(&'static str, String)>);

impl Xer {
    /// Calendar 1 works Monday to Friday 08:00-16:00, and calendar 2 round the clock.
    fn new(project: &str) -> Self {
        let calendars = Self(Vec::new()).calendar(1, 2..=6, "08:00|f|16:00", "", "").calendar(
            2,
            1..=7,
            "00:00|f|00:00",
            "",
            "",
        );
        calendars.row("PROJECT", project)
    }

    /// With the data date on Monday 8 March.
    fn updated(options: &str) -> Self {
        Self::new("last_recalc_date=@08T08").row("SCHEDOPTIONS", options)
    }

    fn row(mut self, table: &'static str, fields: impl Into<String>) -> Self {
        self.0.push((table, fields.into()));
        self
    }

    fn calendar(
        self,
        id: u32,
        days: std::ops::RangeInclusive<u32>,
        shift: &str,
        exceptions: &str,
        more: &str,
    ) -> Self {
        let week: String = days.map(|day| format!("(0||{day}()((0||0(s|{shift})())))")).collect();
        let data = format!("(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()({exceptions}))))");
        self.row("CALENDAR", format!("clndr_id={id} clndr_name=c{id} clndr_data={data} {more}"))
    }

    fn task(self, code: &str, hours: u32, more: &str) -> Self {
        self.row("TASK", format!("task_id={code} task_code={code} target_drtn_hr_cnt={hours} {more}"))
    }

    fn link(self, from: &str, to: &str, kind: &str, lag: i32) -> Self {
        self.row("TASKPRED", format!("pred_task_id={from} task_id={to} pred_type=PR_{kind} lag_hr_cnt={lag}"))
    }

    fn resource(self, code: &str, limit: f64, more: &str) -> Self {
        self.row("RSRC", format!("rsrc_id={code} rsrc_short_name={code} {more}"))
            .row("RSRCRATE", format!("rsrc_id={code} max_qty_per_hr={limit}"))
    }

    fn assign(self, task: &str, resource: &str, units: f64) -> Self {
        self.row("TASKRSRC", format!("task_id={task} rsrc_id={resource} remain_qty_per_hr={units}"))
    }

    fn text(&self) -> String {
        let mut text = "ERMHDR\t19.12\n".to_owned();
        for (table, defaults) in TABLES {
            let fields: Vec<_> = defaults.split(' ').map(|field| field.split('=').next().unwrap()).collect();
            text += &format!("%T\t{table}\n%F\t{}\n", fields.join("\t"));
            for (_, given) in self.0.iter().filter(|(name, _)| *name == table) {
                let pairs: Vec<_> = given
                    .split(' ')
                    .chain(defaults.split(' '))
                    .filter_map(|pair| pair.split_once('='))
                    .collect();
                assert!(pairs.iter().all(|(name, _)| fields.contains(name)), "{given}");
                let cell = |field: &&str| {
                    let value = pairs.iter().find(|(name, _)| name == field).map_or("", |(_, value)| value);
                    value
                        .strip_prefix('@')
                        .map_or(value.to_owned(), |day| format!("2027-03-{}:00", day.replace('T', " ")))
                };
                text += &format!("%R\t{}\n", fields.iter().map(cell).collect::<Vec<_>>().join("\t"));
            }
        }
        text + "%E\n"
    }

    /// Checks the earliest starts, and returns the warnings.
    #[track_caller]
    fn starts(&self, expected: &str) -> String {
        let outcome = Desk::with("p.xer", self.text()).expect(0, "metrics p.xer --json");
        assert_dates(&serde_json::from_str(&outcome.stdout).unwrap(), "earliest_at", expected);
        outcome.warnings()
    }

    /// Checks when the shortest schedule ends, and that there is a safe plan. Returns the warnings.
    #[track_caller]
    fn ends(&self, expected: &str) -> String {
        let desk = Desk::with("p.xer", self.text());
        assert_eq!(last_end(&desk.json(0, "solve p.xer")), format!("2027-03-{expected}:00:00"));
        let warnings = desk.expect(0, "plan p.xer -o plan.json").warnings();
        desk.expect(0, "check plan.json");
        warnings
    }
}

/// `expected` is written as `A=01T08 B=02T12`.
#[track_caller]
fn assert_dates(answer: &Value, field: &str, expected: &str) {
    for (id, day) in expected.split(' ').map(|pair| pair.split_once('=').unwrap()) {
        assert_eq!(row(&answer["tasks"], id)[field], format!("2027-03-{day}:00:00"), "{id}");
    }
}

fn last_end(schedule: &Value) -> &str {
    schedule["tasks"].as_array().unwrap().iter().map(|task| task["end_at"].as_str().unwrap()).max().unwrap()
}

#[track_caller]
fn assert_told(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

fn turnaround() -> String {
    std::fs::read_to_string(fixture("turnaround.xer")).unwrap()
}

#[test]
fn a_small_file_keeps_its_ids_names_and_lag() {
    let desk = Desk::with_fixture("faults/project/small.xer");
    let schedule = desk.json(0, "solve small.xer");
    assert_eq!(schedule["tasks"].as_array().unwrap().len(), 3);
    assert_eq!(last_end(&schedule), "2027-03-05T16:00:00");
    assert_eq!(row(&schedule["tasks"], "A20")["name"], "pull bundle");
    assert_eq!(desk.expect(0, "plan small.xer").warnings(), "");
    assert_told(&desk.expect(2, "convert small.xer -o out.xer").stderr, "`.xer` is read, but not written");
}

#[test]
fn a_turnaround_is_planned_and_survives_conversion() {
    let desk = Desk::with_fixture("turnaround.xer");
    let measured = desk.json(0, "metrics turnaround.xer");
    // The inspector works 8 hours on Thursday 11 and 4 on Sunday 14. Friday 12 is a holiday.
    let starts =
        "A1030=09T08 A1040=11T08 A2010=09T06 A2020=11T08 A2030=16T13 A2040=17T08 A8000=11T08 A9000=19T17";
    assert_dates(&measured, "earliest_at", starts);
    assert_eq!(row(&measured["tasks"], "A1010")["name"], "Blind the 12\" lines");
    for line in [
        "plan turnaround.xer -o plan.json",
        "check plan.json",
        "report plan.json -o plan.html",
        "convert turnaround.xer -o p.yaml",
    ] {
        desk.expect(0, line);
    }
    assert_eq!(desk.json(0, "metrics p.yaml"), measured);
    assert_told(&desk.read("p.yaml"), "TA27.C201.INT:\n        name: Internals");
}

#[test]
fn all_four_links_keep_their_lags() {
    let mut file = Xer::new("").task("A", 16, "").task("Z", 8, "").link("A", "Z", "FS", 0);
    for (code, kind, lag) in
        [("B", "FS", 8), ("C", "SS", 4), ("D", "FF", 8), ("E", "SF", 24), ("F", "FS", -4)]
    {
        file = file.task(code, 8, "").link("A", code, kind, lag);
    }
    // G may end with Tuesday's shift, since Z starts with Wednesday's.
    file.task("G", 8, "").link("Z", "G", "SF", 0).starts("B=04T08 C=01T12 D=03T08 E=03T08 F=02T12 G=02T08");
}

#[test]
fn lags_count_in_the_calendar_that_the_options_name() {
    // A ends on Friday at 16:00. B works round the clock, and the project on Sunday and Monday nights.
    let cases = [
        ("", "08T12"),
        ("rcal_Predecessor", "08T12"),
        ("rcal_Successor", "05T20"),
        ("rcal_24Hour", "05T20"),
        ("rcal_ProjDefault", "08T02"),
    ];
    for (option, start) in cases {
        let file = Xer::new("clndr_id=3").calendar(3, 1..=2, "22:00|f|06:00", "", "");
        let file = file.row("SCHEDOPTIONS", format!("sched_calendar_on_relationship_lag={option}"));
        file.task("A", 40, "")
            .task("B", 8, "clndr_id=2")
            .link("A", "B", "FS", 4)
            .starts(&format!("B={start}"));
    }
}

#[test]
fn a_lag_that_ends_between_shifts_gives_p6s_date() {
    let file = Xer::new("").task("A", 16, "").task("B", 8, "clndr_id=2").link("A", "B", "FS", -8);
    // C ends on Tuesday at 20:00, and its lag at midnight, when D is closed.
    file.task("C", 36, "clndr_id=2").task("D", 8, "").link("C", "D", "FF", 4).starts("B=02T08 D=02T08");
}

#[test]
fn a_calendar_inherits_the_exceptions_that_it_does_not_replace() {
    // The base is closed on 2 and 3 March. The other works two hours on the 3rd.
    let file = Xer::new("").calendar(3, 2..=6, "08:00|f|16:00", "(0||0(d|46448)())(0||1(d|46449)())", "");
    let file = file.calendar(
        4,
        2..=6,
        "8:00AM|f|4:00PM",
        "(0||0(d|46449)((0||0(f|12:00|s|10:00)())))",
        "base_clndr_id=3",
    );
    file.task("A", 8, "clndr_id=4")
        .task("B", 4, "clndr_id=4")
        .link("A", "B", "FS", 0)
        .task("C", 1, "")
        .link("B", "C", "FS", 0)
        .starts("B=03T10 C=04T10");
}

#[test]
fn a_night_belongs_to_the_day_on_which_it_begins() {
    // Tuesday is off: Monday's night still ends on it, and its own night does not take place.
    let file = Xer::new("").calendar(3, 2..=6, "22:00|f|06:00", "(0||0(d|46448)())", "");
    file.task("A", 8, "clndr_id=3")
        .task("B", 8, "clndr_id=3")
        .link("A", "B", "FS", 0)
        .starts("A=01T22 B=03T22");
}

#[test]
fn a_start_milestone_waits_for_a_shift_and_a_finish_milestone_does_not() {
    let file =
        Xer::new("").task("A", 8, "").task("S", 0, "task_type=TT_Mile").task("F", 0, "task_type=TT_FinMile");
    let warnings = file.link("A", "S", "FS", 0).link("A", "F", "FF", 0).starts("S=02T08 F=01T16");
    assert_told(&warnings, "do not move earlier: S\n");
    // Nor does it wait after work on another calendar, unless a lag ends outside its own.
    let file = Xer::new("").task("A", 12, "clndr_id=2").task("F", 0, "task_type=TT_FinMile").task(
        "G",
        0,
        "task_type=TT_FinMile",
    );
    file.link("A", "F", "FS", 0).link("A", "G", "FS", 2).starts("F=01T20 G=02T08");
}

#[test]
fn constraints_hold_work_back_or_make_it_due() {
    let mut file = Xer::new("").task("A", 24, "");
    let constraints = [
        ("B", "CS_MSOA cstr_date=@09T08"),
        ("C", "CS_MEOA cstr_date=@10T16"),
        ("D", "CS_MSO cstr_date=@02T08"),
        ("E", "CS_MEO cstr_date=@12T16"),
        ("F", "CS_MSOB cstr_date=@04T08"),
        ("G", "CS_MEOB cstr_date=@31T16 cstr_type2=CS_MSOA cstr_date2=@11T08"),
        ("H", "CS_MSOA cstr_date=@01T08 cstr_type2=CS_MEOB cstr_date2=@04T16"),
    ];
    for (code, constraint) in constraints {
        file = file.task(code, 16, &format!("cstr_type={constraint}")).link("A", code, "FS", 0);
    }
    file.starts("B=09T08 C=09T08 D=04T08 E=11T08 F=04T08 G=11T08 H=04T08");
    assert_told(&file.ends("12T16"), "which will be missed: D, H\n");
}

#[test]
fn a_mandatory_date_overrides_a_link_and_the_plan_shows_the_job_late() {
    for constraint in ["CS_MANDSTART cstr_date=@02T08", "CS_MANDFIN cstr_date=@02T16"] {
        let file = Xer::new("")
            .task("A", 24, "")
            .task("B", 8, &format!("cstr_type={constraint}"))
            .link("A", "B", "FS", 0);
        assert_told(&file.starts("B=02T08"), "out of order: A -> B");
        assert_told(&Desk::with("p.xer", file.text()).expect(0, "plan p.xer").stdout, "LATE");
    }
}

#[test]
fn work_that_is_as_late_as_possible_uses_its_free_float() {
    let late = "cstr_type=CS_ALAP";
    let file = Xer::new("")
        .task("A", 32, "")
        .task("B", 8, late)
        .task("C", 8, late)
        .task("D", 8, "")
        .task("E", 4, late);
    file.link("A", "D", "FS", 0)
        .link("B", "C", "FS", 0)
        .link("C", "D", "FS", 0)
        .starts("B=03T08 C=04T08 D=05T08 E=05T12");
}

#[test]
fn only_the_rest_of_started_work_and_of_its_lags_is_planned() {
    let file = Xer::updated("")
        .task("A", 8, "act_start_date=@04T08 act_end_date=@04T16")
        .task("B", 40, "act_start_date=@05T08 remain_drtn_hr_cnt=12")
        .task("C", 8, "early_start_date=@30T08")
        .task("D", 8, "")
        .task("E", 8, "");
    // A day of each lag has passed. The date that the file has for C plays no part.
    let file = file.link("A", "C", "FS", 24).link("B", "D", "SS", 16).link("B", "E", "FS", 0);
    assert_eq!(file.starts("B=08T08 C=10T08 D=09T08 E=09T12"), "");
}

#[test]
fn work_in_progress_goes_on_with_its_next_shift() {
    let file =
        Xer::new("last_recalc_date=@05T16").task("A", 16, "act_start_date=@05T08").task("B", 8, "clndr_id=2");
    file.link("A", "B", "SS", 0).starts("B=08T08");
}

#[test]
fn work_out_of_sequence_follows_the_projects_option() {
    let cases = [
        ("sched_retained_logic=Y", "B=10T08 D=10T08 E=10T12"),
        ("sched_retained_logic=N sched_progress_override=Y", "B=08T08 D=08T08 E=08T12"),
        ("sched_retained_logic=N sched_progress_override=N", "B=10T08 D=08T08 E=10T12"),
    ];
    for (options, starts) in cases {
        // B has started and C has finished, though both follow A.
        let file = Xer::updated(options).task("A", 16, "").task(
            "B",
            8,
            "act_start_date=@05T08 remain_drtn_hr_cnt=4",
        );
        let file =
            file.task("C", 8, "act_start_date=@04T08 act_end_date=@04T16").task("D", 8, "").task("E", 8, "");
        file.link("A", "B", "FS", 0)
            .link("A", "C", "FS", 0)
            .link("C", "D", "FS", 0)
            .link("B", "E", "FS", 0)
            .starts(starts);
    }
}

#[test]
fn the_rest_of_a_start_to_start_lag_counts_from_where_the_options_say() {
    for (from_early_start, start) in [("Y", "11T08"), ("N", "09T08")] {
        let file = Xer::updated(&format!("sched_lag_early_start_flag={from_early_start}"));
        let file = file.task("A", 16, "act_start_date=@05T08 resume_date=@10T08").task("B", 8, "");
        assert_told(
            &file.link("A", "B", "SS", 16).starts(&format!("A=10T08 B={start}")),
            "remaining duration: A\n",
        );
    }
}

#[test]
fn a_link_into_the_finish_holds_back_work_in_progress() {
    let file = Xer::updated("").task("A", 24, "").task("B", 8, "act_start_date=@05T08").task("C", 8, "");
    file.link("A", "B", "FF", 0).link("B", "C", "FS", 0).starts("B=10T08 C=11T08");
}

#[test]
fn an_expected_finish_sets_the_remaining_duration_if_the_options_say_so() {
    for (is_used, start) in [("Y", "12T08"), ("N", "09T08")] {
        let file = Xer::updated(&format!("sched_use_expect_end_flag={is_used}"));
        let file = file.task("A", 8, "act_start_date=@05T08 expect_end_date=@11T16").task("B", 8, "");
        file.link("A", "B", "FS", 0).starts(&format!("B={start}"));
    }
}

#[test]
fn what_is_left_out_or_eased_is_told_once_for_each_kind() {
    let mut file = Xer::updated("").task("A", 8, "act_start_date=@05T08 act_end_date=@09T16");
    file = file.task("B", 8, "external_early_start_date=@10T08").link("elsewhere", "B", "FS", 0);
    file = file.task("W", 80, "task_type=TT_WBS").task("C", 8, "").link("W", "C", "FS", 0);
    for code in ["L1", "L2", "L3", "L4", "L5", "L6", "L7"] {
        file = file.task(code, 80, "task_type=TT_LOE").link("B", code, "SS", 0).link(code, "C", "FS", 0);
    }
    let warnings = file.starts("B=10T08 C=08T08 L1=10T08");
    assert_eq!(warnings.lines().count(), 4, "{warnings}");
    for part in
        ["L1, L2, L3, L4, L5, … (7 in all)", "links and resources: W", "stand for them: B", "back to it: A"]
    {
        assert_told(&warnings, part);
    }
}

#[test]
fn each_of_several_projects_is_a_job() {
    let file = Xer::new("").row("PROJECT", "proj_id=2 proj_short_name=Q plan_start_date=@03T08");
    let file = file
        .row("PROJECT", "proj_id=3 proj_short_name=R export_flag=N")
        .task("Z", 8, "proj_id=3")
        .task("A", 24, "");
    let file =
        file.row("TASK", "task_id=7 task_code=A proj_id=2 target_drtn_hr_cnt=8").task("B", 8, "proj_id=2");
    assert_told(&file.link("A", "B", "FS", 0).starts("P.A=01T08 Q.A=03T08 Q.B=04T08"), "are left out: R");
}

#[test]
fn shares_of_a_resource_add_up_to_its_limit() {
    let mut file = Xer::new("").resource("R", 1.0, "");
    for code in ["A", "B", "C", "D"] {
        file = file.task(code, 8, "").assign(code, "R", 0.3333);
    }
    assert_told(&file.ends("02T16"), "R (3 for 1)");
}

#[test]
fn a_limit_that_one_activity_exceeds_is_raised() {
    let file = Xer::new("").resource("R", 1.0, "").task("A", 8, "").task("B", 8, "");
    assert_told(&file.assign("A", "R", 3.0).assign("B", "R", 1.0).ends("02T16"), "R (to 3)");
}

#[test]
fn work_waits_for_a_limit_that_rises_and_keeps_to_one_that_falls() {
    let file =
        Xer::new("").resource("R", 1.0, "").row("RSRCRATE", "rsrc_id=R max_qty_per_hr=2 start_date=@04T00");
    let file = file.task("A", 8, "").assign("A", "R", 2.0);
    assert_eq!(file.ends("04T16"), "");
    let file = file.row("RSRCRATE", "rsrc_id=R max_qty_per_hr=0 start_date=@11T00");
    assert_told(&file.ends("04T16"), "R (from 2027-04-10 00:00)");
}

#[test]
fn work_in_progress_that_overloads_a_resource_takes_turns() {
    let file = Xer::updated("").resource("R", 1.0, "").task("A", 8, "act_start_date=@05T08").task(
        "B",
        8,
        "act_start_date=@05T08",
    );
    assert_told(&file.assign("A", "R", 1.0).assign("B", "R", 1.0).ends("09T16"), "overload a resource");
}

#[test]
fn a_role_shares_the_limits_of_its_resources() {
    let file = Xer::new("")
        .row("ROLES", "role_id=1 role_short_name=FIT")
        .resource("X", 1.0, "role_id=1")
        .resource("Y", 1.0, "role_id=1");
    let file = file.task("A", 8, "").task("B", 8, "").assign("A", "X", 1.0);
    file.clone().row("TASKRSRC", "task_id=B role_id=1 remain_qty_per_hr=1").ends("01T16");
    file.row("TASKRSRC", "task_id=B role_id=1 remain_qty_per_hr=2").ends("02T16");
}

#[test]
fn only_a_resource_dependent_activity_follows_its_resources_calendar() {
    let file = |kind: &str| {
        let file = Xer::new("").calendar(3, 4..=6, "08:00|f|12:00", "", "").resource("R", 2.0, "clndr_id=3");
        file.task("A", 8, kind).row("TASKRSRC", "task_id=A rsrc_id=R remain_qty_per_hr=2 remain_qty=16")
    };
    assert_eq!(file("task_type=TT_Rsrc").ends("04T12"), "");
    assert_told(&file("task_type=TT_Task").ends("01T16"), "outside their own calendars");
}

#[test]
fn the_usual_variants_of_a_file_are_the_same_problem() {
    let text = turnaround();
    let converted = |bytes: &[u8]| {
        let desk = Desk::with("p.XER", bytes);
        desk.expect(0, "convert p.XER -o p.yaml");
        desk.read("p.yaml")
    };
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants = [
        text.replace('\n', "\r\n"),
        text.replace("TT_", "tt_")
            .replace("PR_FS", "pr_fs")
            .replace("task_id", "TASK_ID")
            .replace("%T\tTASK", "%t\tTask"),
        text.replace("\t0.5", "\t0,5")
            .replace("\t16\t16", "\t１６\t16.000")
            .replace("2027-", "２０２７/")
            .replace("/03-", "/03/")
            .replace("/01-", "/01/"),
        text.replace("%R\t3\t4\t3\t", "%R\t3\t4.0\t3.0\t"),
        text.replace("PR_FF", "PR_FF1").replace("%E", "%R\t8\t9\t2\t\t-8\t-1\n%E"),
        text.replace("Pull bundle", "Pull\nbundle").replace("(0||", "\u{7f}\u{7f}  (0||"),
        text.replace("%E", "%T\tPOBS\n%F\tname\n%R\t\0\tstray\nline\n%E"),
    ];
    let expected = converted(text.as_bytes());
    for (number, variant) in variants.map(String::into_bytes).into_iter().chain([utf16]).enumerate() {
        assert_eq!(converted(&variant), expected, "variant {number}");
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_line_and_the_cause() {
    let text = turnaround();
    let cases = [
        (text[..text.find("%T\tTASKPRED").unwrap()].to_owned(), "p.xer:46: the file is cut off"),
        ("Activity ID,Duration\nA10,8\n".to_owned(), "p.xer:1: this is not an XER file"),
        (
            text.replace("\t16\t16", "\t16\t2d"),
            "p.xer:39: `remain_drtn_hr_cnt` should be a number, but is `2d`",
        ),
        (
            text.replace("2027-03-10 08:00", "10/03/2027"),
            "p.xer:42: `cstr_date` should be a date with the year first",
        ),
        (text.replace("CS_MSOA", "CS_SOON"), "`cstr_type` should be one of CS_MSO,"),
        (text.replace("Pull bundle", "Pull\t\t\t\t\t\t\t\t\tbundle"), "p.xer:39: this row has"),
        (text.replace("\tpred_type", "\tkind"), "the table TASKPRED has no field `pred_type`"),
        (text.replace("|f|12:00)", "|f|noon)"), "p.xer:4: the calendar `Days` is damaged"),
        (text.replace("\t2\t1\tPR_FS", "\t2\t4\tPR_FS"), "a loop: `"),
        (text.replace("Column C-201\t1", "Column C-201\t4"), "lies within itself"),
        (text.replace("\t16\t16", "\t16\t99999"), "p.xer:39: `A1030` cannot end within 30 years"),
        (text.repeat(2), "more tables follow the end mark"),
    ];
    for (text, cause) in cases {
        assert_told(&refusal("p.xer", text), cause);
    }
}
