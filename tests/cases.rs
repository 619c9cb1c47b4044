//! Situations that planning tools often get wrong.

use serde_json::{Value, json};

use crate::support::{Desk, planned, refusal, row};

/// When a lone task with this duration ends, on these hours.
fn finish(start: &str, calendar: &str, duration: &str) -> Value {
    let plan = planned(&format!(
        "{{start: {start}, timezone: Europe/Amsterdam, calendars: {{c: {calendar}}}, tasks: {{a: {{duration: {duration}, calendar: c}}}}}}"
    ));
    plan["jobs"][0]["finish_at"].clone()
}

#[test]
fn a_milestone_holds_no_resource() {
    let plan = planned(
        "{resources: {m: 1}, tasks: {work: {duration: 10, needs: {m: 1}}, mark: {duration: 0, needs: {m: 1}, release: 5, deadline: 5}}}",
    );
    assert_eq!((&plan["metrics"]["makespan"], &plan["posted"]), (&json!(10), &json!([])));
}

#[test]
fn too_large_a_need_is_infeasible() {
    let answer = Desk::with("p.yaml", "{resources: {pit: 1}, tasks: {a: {duration: 1, needs: {pit: 5}}}}")
        .json(1, "plan p.yaml");
    assert_eq!(answer["status"], "infeasible");
    assert_eq!(
        (&answer["reason"]["tasks"], &answer["reason"]["resources"]),
        (&json!(["a"]), &json!(["pit"]))
    );
    let text = answer["reason"]["text"].as_str().unwrap();
    assert!(text.contains('5') && text.contains('1'), "{text}");
}

#[test]
fn a_loop_is_bad_input_and_is_listed_in_order() {
    let ring =
        "tasks: {a: {duration: 1, after: [c]}, b: {duration: 1, after: [a]}, c: {duration: 1, after: [b]}}";
    let loops = [
        (ring, &["a -> b -> c", "b -> c -> a", "c -> a -> b"][..]),
        ("tasks: {a: {duration: 1, after: [a]}}", &["a -> a"]),
        ("tasks: {all: {tasks: {a: {duration: 1, after: [all]}}}}", &["all -> a -> all"]),
    ];
    for (problem, orders) in loops {
        let message = refusal("p.yaml", problem).replace('`', "");
        assert!(orders.iter().any(|order| message.contains(order)), "{message}");
    }
}

#[test]
fn a_task_keeps_its_bay_over_a_break() {
    let plan = planned(
        "start: 2027-03-01 08:00
calendars: {day: {hours: [daily 08:00-12:00 13:00-18:00]}}
resources: {bay: 1}
tasks:
  long: {duration: 5h, calendar: day, needs: {bay: 1}, deadline: 2027-03-01 14:00}
  short: {duration: 30m, needs: {bay: 1}, release: 2027-03-01 12:00}",
    );
    assert_eq!(row(&plan["tasks"], "short")["earliest_at"], "2027-03-01T14:00:00");
}

#[test]
fn only_one_unit_works_at_night() {
    let task = "{duration: 3h, needs: {fitter: 1}}";
    let plan = planned(&format!(
        "start: 2027-03-01 16:00
deadline: 2027-03-02 09:00
calendars: {{day: {{hours: [daily 08:00-18:00]}}}}
resources: {{fitter: [{{units: 1}}, {{units: 2, calendar: day}}]}}
tasks: {{a: {task}, b: {task}, c: {task}, d: {task}, e: {task}, f: {task}, g: {task}}}"
    ));
    // From 18:00 to 08:00 only the first fitter works, and may take over what the other two began.
    let (evening, morning) = (2.0 * 60.0, 16.0 * 60.0);
    let stints = plan["tasks"].as_array().unwrap().iter().flat_map(|task| task["stints"].as_array().unwrap());
    let (mut worked, mut at_night) = (0.0, 0.0);
    for stint in stints {
        let [start, end] = ["start", "end"].map(|key| stint[key].as_f64().unwrap());
        let nightly = (end.min(morning) - start.max(evening)).max(0.0);
        assert!(nightly == 0.0 || stint["units"] == json!([{"resource": "fitter", "unit": 1}]), "{stint}");
        (worked, at_night) = (worked + end - start, at_night + nightly);
    }
    assert_eq!(worked, 21.0 * 60.0);
    assert!(at_night <= morning - evening);
    // By 08:00 there are only 20 of those 21 hours.
    let makespan = plan["metrics"]["makespan"].as_f64().unwrap();
    assert!(makespan > morning && makespan <= 17.0 * 60.0, "{makespan}");
}

#[test]
fn two_trains_on_one_track_never_interleave() {
    let plan = planned(
        "resources: {track: 1}
routines: {r: {in: {duration: 1}, out: {duration: 1, after: [in FS+5]}}}
jobs: {x: {holds: {track: 1}, routine: r}, y: {holds: {track: 1}, routine: r}}",
    );
    assert_eq!(plan["metrics"]["makespan"], 14);
    let order = &plan["roster"][0]["tasks"];
    assert_eq!(plan["posted"], json!([{"before": order[0], "after": order[1]}]));
    assert!(*order == json!(["x", "y"]) || *order == json!(["y", "x"]));
}

#[test]
fn the_night_of_the_clock_change_has_seven_hours() {
    let nights = "{hours: [daily 22:00-06:00]}";
    assert_eq!(finish("2026-03-28 22:00", nights, "7h"), "2026-03-29T06:00:00+02:00");
    assert_eq!(finish("2026-03-28 22:00", nights, "8h"), "2026-03-29T23:00:00+02:00");
    let skipped = "{start: 2026-03-28 22:00, timezone: Europe/Amsterdam, tasks: {a: {duration: 1h, release: 2026-03-29 02:30}}}";
    assert!(refusal("p.yaml", skipped).contains("does not exist"));
}

#[test]
fn shifts_may_end_at_midnight() {
    assert_eq!(finish("2027-03-01 00:00", "{hours: [Mon 08:00-00:00]}", "17h"), "2027-03-08T09:00:00+01:00");
    assert_eq!(finish("2027-03-01 00:00", "{hours: [Mon 00:00-24:00]}", "25h"), "2027-03-08T01:00:00+01:00");
}

#[test]
fn holidays_move_the_end_by_the_working_time_lost() {
    assert_eq!(
        finish("2027-03-01 08:00", "{hours: [daily 08:00-16:00]}", "16h"),
        "2027-03-02T16:00:00+01:00"
    );
    let closed = "{hours: [daily 08:00-16:00], closed: [2027-03-02..2027-03-04, 2027-03-05 12:00-16:00]}";
    assert_eq!(finish("2027-03-01 08:00", closed, "16h"), "2027-03-06T12:00:00+01:00");
}

#[test]
fn lags_count_working_time_elapsed_time_or_a_share() {
    let plan = planned(
        "start: 2027-03-05 08:00
working_day: 8h
calendar: week
calendars: {week: {hours: [Mon-Fri 08:00-16:00]}}
tasks:
  friday: {duration: 1d}
  working: {duration: 1h, after: [friday FS+2d]}
  elapsed: {duration: 1h, after: [friday FS+2ed]}
  half: {duration: 1h, after: [friday FS+50%]}",
    );
    let starts = ["working", "elapsed", "half"].map(|id| row(&plan["tasks"], id)["earliest_at"].clone());
    assert_eq!(starts, ["2027-03-10T08:00:00", "2027-03-08T08:00:00", "2027-03-08T12:00:00"]);
}

#[test]
fn a_dated_summary_plans_without_complaint() {
    let problem =
        "tasks: {all: {release: 2, deadline: 9, tasks: {a: {duration: 3, release: 4, deadline: 8}}}}";
    let desk = Desk::with("p.yaml", problem);
    assert_eq!(desk.expect(0, "plan p.yaml").stderr, "");
    assert_eq!(desk.json(0, "plan p.yaml")["tasks"][0]["window"], json!([4, 5]));
}

#[test]
fn work_is_spread_where_that_costs_nothing() {
    let plan = planned(
        "people: {fitter 1: {skills: [s]}, fitter 2: {skills: [s]}, fitter 3: {skills: [s]}}
tasks:
  a: {duration: 1, needs: {s: 1}}
  b: {duration: 1, needs: {s: 1}, after: [a]}
  c: {duration: 1, needs: {s: 1}, after: [b]}",
    );
    assert_eq!(plan["roster"].as_array().unwrap().len(), 3, "{}", plan["roster"]);
}

#[test]
fn tied_tasks_have_no_windows_but_can_slide_together() {
    let desk = Desk::with(
        "p.yaml",
        "{deadline: 50, tasks: {pour: {duration: 2}, level: {duration: 3, after: [pour max 0]}}}",
    );
    assert_eq!(desk.json(0, "plan p.yaml")["metrics"]["flex_i"], 0);
    assert!(desk.expect(0, "plan p.yaml").stdout.contains("can still slide together, by 45"));
}

#[test]
fn finished_work_needs_no_deadline() {
    let plan = planned(
        "{now: 5, deadline: 9, tasks: {a: {duration: 2, started: 0, finished: 3}, b: {duration: 2, due: 30}}}",
    );
    assert_eq!((&plan["deadline"], &plan["deadline_picked"]), (&json!(9), &Value::Null));
}
