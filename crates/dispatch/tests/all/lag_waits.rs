//! The waits by which dispatch keeps lags.

use std::collections::BTreeMap;

use elbowroom_dispatch::Start;
use elbowroom_model::{Problem, TaskId};
use elbowroom_network::controllability::{Controllability, UncertainPlan};
use elbowroom_sketch::{Dice, dice};
use rand::RngExt;
use serde_json::{Value, json};

use crate::client::{Client, day, ids, planned, with_arcs};

/// `coat` must follow `seal` within 1, and `sand` may take until 10. So `seal` may start at 8 at the soonest.
const CURING: &str = "deadline: 50
tasks:
  seal: {duration: 1, spread: 0}
  sand: {duration: [2, 4, 10]}
  coat: {duration: 1, spread: 0, after: [sand, seal FS max 1]}";

#[test]
fn a_task_waits_until_its_lag_is_sure_to_be_kept() {
    for repairs in [false, true] {
        let mut client = day(CURING, repairs);
        assert_eq!(ids(&client.tick(0)["ready"]), ["sand"]);
        assert_eq!(client.report(0, "started", "sand")["next"], 8.0);
        assert_eq!(client.start_of("seal"), Some(4.0), "the forecast has it start when `sand` ends");
        let mut early = client.clone();
        assert_eq!(ids(&early.report(3, "finished", "sand")["ready"]), ["seal"]);
        let answer = client.tick(7);
        assert_eq!((ids(&answer["ready"]).len(), &answer["next"]), (0, &json!(8)));
        assert_eq!(ids(&client.tick(8)["ready"]), ["seal"]);
        client.assert_twin_agrees();
    }
}

#[test]
fn a_start_ahead_of_its_wait_is_refused_with_repair_off_and_recorded_with_it_on() {
    let start = json!({"at": 3, "event": "started", "task": "seal"});
    let [mut off, mut on] = [false, true].map(|repairs| day(CURING, repairs));
    off.report(0, "started", "sand");
    off.refuses(start.clone(), "to keep a lag, it waits until `sand` has ended or has run for 8");
    on.report(0, "started", "sand");
    on.send(start);
    on.report(4, "finished", "seal");
    assert_eq!(ids(&on.report(9, "finished", "sand")["ready"]), ["coat"]);
}

#[test]
fn a_hold_on_the_later_task_holds_the_earlier_one_for_its_shortest_duration() {
    let text =
        "deadline: 50\ntasks: {seal: {duration: [1, 3, 4]}, coat: {duration: 1, after: [seal FS max 1]}}";
    let mut client = day(text, true);
    assert_eq!(client.send(json!({"at": 0, "event": "hold", "task": "coat", "until": 20}))["next"], 18.0);
    client.assert_twin_agrees();
    assert_eq!(
        ids(&client.send(json!({"at": 1, "event": "hold", "task": "coat", "until": 0}))["ready"]),
        ["seal"]
    );
}

#[test]
fn a_calendar_does_not_round_a_start_up_past_its_lag() {
    let text = "deadline: 50
calendars: {days: {open: [0..40, 45..900]}}
tasks:
  a: {duration: [1, 1, 1], calendar: days}
  b: {duration: [1, 2, 3]}
  c: {duration: [3, 4, 4], after: [b, a FF max 1]}";
    let mut client = day(text, true);
    client.report(0, "started", "b");
    client.report(1.5, "finished", "b");
    assert_eq!(client.report(1.5, "started", "c")["next"], 3.5, "`a` must end just 3 after `c` starts");
}

#[test]
fn a_lag_that_cannot_be_made_sure_of_leaves_the_others_their_waits() {
    let hopeless = "\n  glue: {duration: 1}\n  dry: {duration: [1, 2, 9], after: glue}\n  press: {duration: 1, after: [dry, glue FS max 5]}";
    let mut client = Client::new(&with_arcs(&format!("{CURING}{hopeless}"), &[]), true);
    assert_eq!(ids(&client.tick(0)["ready"]), ["sand", "glue"]);
    client.report(0, "started", "sand");
    assert!(!ids(&client.tick(5)["ready"]).contains(&"seal".to_owned()));
}

#[test]
fn waits_that_would_make_a_job_late_more_often_are_not_kept() {
    // With the wait, `coat` ends 2 after `sand`, which is too late on every day.
    let text = "deadline: 5.5\ntasks: {seal: {duration: 1, spread: 0}, sand: {duration: [3.9, 4, 10]},
        coat: {duration: 1, spread: 0, after: [sand, seal FS max 1]}}";
    let mut client = day(text, true);
    client.report(0, "started", "sand");
    assert_eq!(ids(&client.tick(2)["ready"]), ["seal"]);
}

/// Two to four jobs of three tasks with lags of all kinds, which share equipment and, by the seed, more.
fn random_problem(dice: &mut Dice, seed: u64) -> Problem {
    let mut problem =
        json!({"deadline": 200, "resources": {"pit": 2, "crane": dice.random_range(1..=2), "track": 2}});
    let [people, holds, zones, calendars, stock] = [0, 1, 2, 3, 4].map(|feature| seed % 7 == feature);
    if people {
        problem["people"] = json!({"ann": {"skills": ["fitting"]}, "bob": {"skills": ["fitting"]}});
    }
    if zones {
        problem["zones"] = json!({"power": {"states": ["on", "off"], "change": 1}});
    }
    if calendars {
        problem["calendars"] = json!({"days": {"open": ["0..20", "25..60", "70..900"]}});
    }
    if stock {
        problem["stock"] = json!({"parts": 1});
    }
    for job in 0..dice.random_range(2..=4) {
        let mut tasks = json!({});
        for name in ["a", "b", "c"] {
            let (least, width) = (dice.random_range(1..4), dice.random_range(0..4));
            let mut task = json!({"duration": [least, least + width / 2, least + width], "needs": {}});
            for (resource, chance) in
                [("pit", 0.4), ("crane", 0.3), ("fitting", if people { 0.5 } else { 0.0 })]
            {
                if dice.random_bool(chance) {
                    task["needs"][resource] = json!(1);
                }
            }
            let extras = [
                ("chance", json!(0.7), dice.random_bool(0.1)),
                (
                    "states",
                    json!({"power": if dice.random() { "on" } else { "off" }}),
                    zones && dice.random_bool(0.3),
                ),
                ("calendar", json!("days"), calendars && dice.random_bool(0.5)),
                (if name == "a" { "adds" } else { "takes" }, json!({"parts": 1}), stock && name != "c"),
            ];
            for (key, value, _) in extras.into_iter().filter(|extra| extra.2) {
                task[key] = value;
            }
            tasks[name] = task;
        }
        let (kind, most) = (["FS", "FS", "SS", "FF", "SF"][dice.random_range(0..5)], dice.random_range(1..8));
        tasks["c"]["links"] = json!([{"from": "a", "kind": kind, "min": 0, "max": most}, {"from": "b"}]);
        let mut written = json!({"release": dice.random_range(0..6), "tasks": tasks});
        if holds {
            written["holds"] = json!({"track": 1});
        }
        if dice.random_bool(0.5) {
            written["due"] = json!(dice.random_range(8..20));
        }
        problem["jobs"][format!("j{job}")] = written;
    }
    Problem::from_yaml(&problem.to_string()).unwrap_or_else(|error| panic!("{error}: {problem}"))
}

fn is_controllable(start: &Start) -> bool {
    matches!(UncertainPlan::new(&start.problem, &start.plan).controllability(), Controllability::Yes(_))
}

/// Starts what is ready, reports each finish and ticks at `next`. Before each step `upset` may send an event.
fn run_to_the_end(
    client: &mut Client,
    mut work: impl FnMut(&str) -> f64,
    mut upset: impl FnMut(f64) -> Option<Value>,
) {
    let (mut ends, mut now) = (BTreeMap::<String, f64>::new(), 0.0);
    let mut answer = client.tick(now);
    while client.dispatcher.has_work() {
        if let Some(upset) = upset(now).and_then(|event| client.try_send(event).ok()) {
            answer = upset;
            client.assert_twin_agrees();
            continue;
        }
        let first_end =
            ends.iter().min_by(|one, other| one.1.total_cmp(other.1)).map(|(id, &end)| (id.clone(), end));
        let (ready, next) = (ids(&answer["ready"]), answer["next"].as_f64());
        answer = match (ready.first(), first_end) {
            (Some(id), _) => {
                let answer = client.report(now, "started", id);
                let task = task_called(client.dispatcher.problem(), id);
                ends.insert(id.clone(), client.dispatcher.task(task).clock.real_end(now, work(id)));
                answer
            }
            (None, Some((id, end))) if next.is_none_or(|next| end <= next) => {
                now = ends.remove(&id).unwrap();
                client.report(now, "finished", &id)
            }
            (None, _) => {
                let next = next.unwrap_or_else(|| panic!("the day is stuck: {}", client.state()));
                assert!(next > now && next < 1_000.0, "{next} after {now}: {}", client.state());
                now = next;
                client.tick(now)
            }
        };
    }
}

fn task_called(problem: &Problem, id: &str) -> TaskId {
    problem.work().find(|&task| problem.tasks[task].id == id).unwrap()
}

#[test]
fn a_controllable_plan_never_breaks_a_lag() {
    let mut by_feature = [0; 7];
    for seed in 0..280 {
        let dice = &mut dice(seed);
        let Some(start) = planned(random_problem(dice, seed)).filter(is_controllable) else { continue };
        by_feature[seed as usize % 7] += 1;
        for run in 0..6 {
            let (problem, mut client) = (&start.problem, Client::new(&start, run % 3 > 0));
            let work = |id: &str| {
                let [least, most] = problem.tasks[task_called(problem, id)].modes[0].uncertainty.bounds();
                [least, most, dice.random_range(least..=most)]
                    [dice.random_range(0..if run < 4 { 2 } else { 3 })]
            };
            run_to_the_end(&mut client, work, |_| None);
            let times = client.dispatcher.times();
            for link in &problem.links {
                let allowed =
                    link.real_forward(&problem.calendars, times[link.from][link.from_anchor as usize]);
                assert!(
                    allowed <= times[link.to][link.to_anchor as usize] + 1e-4,
                    "seed {seed}, run {run}: {link:?} {times:?} {}",
                    json!(*problem.spec)
                );
            }
            assert!(
                problem.work().all(|task| times[task][1] <= problem.tasks[task].deadline as f64),
                "seed {seed}"
            );
        }
    }
    println!("{by_feature:?}");
    assert!(by_feature.iter().all(|&plans| plans >= 3), "{by_feature:?}");
}

#[test]
fn a_day_with_waits_comes_to_its_end_whatever_happens() {
    for seed in 0..84 {
        let (dice, upsets) = (&mut dice(seed), &mut dice(seed + 1_000));
        let Some(start) = planned(random_problem(dice, seed)) else { continue };
        let mut upsets_left = 6;
        let upset = |now: f64| {
            let task =
                format!("j{}.{}", upsets.random_range(0..2), ["a", "b", "c"][upsets.random_range(0..3)]);
            let until = now + f64::from(upsets.random_range(1..9));
            let mut event = match upsets.random_range(0..24) {
                0 => json!({"event": "hold", "task": task, "until": until}),
                1 => json!({"event": "cancel", "task": task}),
                2 => json!({"event": "outage", "resource": "pit", "units": 1, "until": until}),
                3 => {
                    json!({"event": "add", "task": format!("{task}x"), "duration": [1, 2, 6], "needs": {"pit": 1}, "before": [task]})
                }
                4 => json!({"event": "update", "task": task, "duration": [1, 2, 9]}),
                5 => json!({"event": "expect", "task": task, "end": until}),
                6 => json!({"event": "pin", "task": task, "start": until}),
                _ => return None,
            };
            event["at"] = json!(now);
            upsets_left -= 1;
            (upsets_left >= 0).then_some(event)
        };
        let mut client = Client::new(&start, seed % 3 > 0);
        run_to_the_end(&mut client, |_| dice.random_range(0.0..12.0), upset);
        client.assert_twin_agrees();
    }
}
