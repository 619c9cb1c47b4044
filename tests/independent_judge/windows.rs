//! Any starts inside the windows keep every constraint and every due date that the plan meets, with nobody off duty.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::document::{Document, Node, items, number};
use super::execution::Execution;
use super::rules::{self, Verdict};
use super::{generator, problem_on_shifts, staffing, workforce};
use crate::support::{Desk, row};

const QUICK_SEEDS: u64 = 30;
const RULES: [&str; 4] = ["even", "max", "equal", "fair"];
/// For each plan and rule: all windows at their opening, all at their close, and then mixed corners and random points.
const CHOICES: usize = 12;
/// Due dates lie at most this long after `now`, so that some are met and some are not.
const LAST_DUE: i64 = 60;

/// What was judged, so that a test of nothing does not pass.
#[derive(Debug, Default)]
struct Tally {
    plans: usize,
    executions: usize,
    moved_starts: usize,
    due_dates_kept: usize,
}

/// No people, but some tasks keep to a calendar.
fn problem_with_calendars(random: &mut ChaCha8Rng) -> Value {
    let mut problem = generator::problem(random);
    workforce::add_calendars(&mut problem, random);
    for job in problem["jobs"].as_object_mut().unwrap().values_mut() {
        for task in job["tasks"].as_object_mut().unwrap().values_mut() {
            // Lags would count in its calendar, and the judge counts elapsed time.
            let is_plain = ["tasks", "started", "start", "links"].iter().all(|&key| task.get(key).is_none());
            if is_plain && task["duration"] != 0 && random.random_ratio(2, 3) {
                task["calendar"] = json!(workforce::SHIFTS.choose(random));
            }
        }
    }
    problem
}

/// With a `start`, the numbers are minutes.
fn add_dates(problem: &mut Value, random: &mut ChaCha8Rng) {
    problem["start"] = json!("2027-03-01 06:00");
    let now = number(&problem["now"]).unwrap();
    for job in problem["jobs"].as_object_mut().unwrap().values_mut() {
        if random.random_ratio(2, 3) {
            job["due"] = json!(now + random.random_range(0..=LAST_DUE));
        }
        if job["tasks"].get("a").is_some() && random.random_ratio(1, 3) {
            job["tasks"]["a"]["due"] = json!(now + random.random_range(0..=LAST_DUE));
        }
    }
}

/// The whole minutes of a task's window at which its own calendar lets it start. The last must be its `start_by`.
fn permitted_starts(document: &Document, task: &Node, measured: &Value) -> Result<Vec<i64>, String> {
    let row = row(&measured["tasks"], &task.id);
    let [opens, closes] = [0, 1].map(|side| row["window"][side].as_f64().unwrap());
    let minutes = opens.ceil() as i64..=closes.floor() as i64;
    let starts: Vec<_> =
        minutes.filter(|&at| staffing::is_open(document, &task.json["calendar"], at)).collect();
    if starts.last().is_none_or(|&last| row["start_by"].as_f64() != Some(last as f64)) {
        return Err(format!("`start_by` is not the last whole minute of the window: {row}"));
    }
    Ok(starts)
}

/// The plan with other starts. A later start shortens a task's first stint, and lengthens its last by as much.
fn started_at(plan: &Value, starts: &BTreeMap<&str, i64>) -> Value {
    let mut moved = plan.clone();
    for row in moved["tasks"].as_array_mut().unwrap() {
        let Some(&start) = starts.get(row["id"].as_str().unwrap()) else { continue };
        let delay = start - number(&row["earliest"]).unwrap();
        row["earliest"] = json!(start);
        if let Some(last) = items(&row["stints"]).count().checked_sub(1) {
            row["stints"][0]["start"] = json!(start);
            row["stints"][last]["end"] = json!(number(&row["stints"][last]["end"]).unwrap() + delay);
        }
    }
    moved
}

/// Each waiting task with each due date around it that this execution meets.
fn due_dates_met<'d>(document: &'d Document, execution: &Execution) -> Vec<(&'d Node<'d>, i64)> {
    let mut met = Vec::new();
    for task in document.tasks().filter(|task| task.is_waiting()) {
        let due = document.around(task).filter_map(|node| node.number("due")).min();
        met.extend(due.filter(|&due| execution.span(task).end <= due).map(|due| (task, due)));
    }
    met
}

fn keeps_everything(document: &Document, moved: &Value, due_dates: &[(&Node, i64)]) -> Verdict {
    let execution = Execution::stated(document, moved, "earliest");
    rules::dates_and_links(document, &execution)?;
    rules::safety(document, moved, &execution)?;
    staffing::staffing(document, moved, &execution)?;
    match due_dates.iter().find(|(task, due)| execution.span(task).end > *due) {
        Some((task, due)) => Err(format!("`{}` misses its due date, {due}, in {execution:?}", task.id)),
        None => Ok(()),
    }
}

fn judge(problem: &Value, random: &mut ChaCha8Rng, tally: &mut Tally) -> Verdict {
    let (document, desk) = (Document::new(problem), Desk::with("p.json", problem.to_string()));
    let outcome = desk.run("plan p.json --threads 1 -o plan.json");
    if outcome.status == 1 && !outcome.stdout.contains("withheld") {
        return Ok(());
    }
    assert_eq!(outcome.status, 0, "{}{}\n{problem}", outcome.stderr, outcome.stdout);
    let plan: Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    let due_dates = due_dates_met(&document, &Execution::stated(&document, &plan, "earliest"));
    tally.plans += 1;
    for rule in RULES {
        let measured = desk.json(0, &format!("metrics plan.json --windows {rule}"));
        let mut windows = Vec::new();
        for task in document.tasks().filter(|task| task.is_waiting()) {
            windows.push((&*task.id, permitted_starts(&document, task, &measured)?));
        }
        for choice in 0..CHOICES {
            let mut pick = |starts: &[i64]| match choice {
                0 => starts[0],
                1 => starts[starts.len() - 1],
                _ if choice % 2 == 0 => *[starts[0], starts[starts.len() - 1]].choose(random).unwrap(),
                _ => *starts.choose(random).unwrap(),
            };
            let starts: BTreeMap<_, _> = windows.iter().map(|(id, starts)| (*id, pick(starts))).collect();
            keeps_everything(&document, &started_at(&plan, &starts), &due_dates)
                .map_err(|fault| format!("{rule} windows, with the starts {starts:?}: {fault}"))?;
            let is_moved =
                |(id, start): &(&&str, &i64)| number(&row(&plan["tasks"], id)["earliest"]) != Some(**start);
            tally.moved_starts += starts.iter().filter(is_moved).count();
            tally.due_dates_kept += due_dates.len();
            tally.executions += 1;
        }
    }
    Ok(())
}

fn judge_all(seeds: Range<u64>, generate: fn(&mut ChaCha8Rng) -> Value) {
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut problem = generate(&mut random);
        add_dates(&mut problem, &mut random);
        if let Err(fault) = judge(&problem, &mut random, &mut tally) {
            panic!("seed {seed}: {fault}\n{problem}");
        }
    }
    println!("{tally:?}");
    let is_enough =
        3 * tally.plans >= seeds.count() && tally.moved_starts.min(tally.due_dates_kept) >= tally.executions;
    assert!(is_enough, "{tally:?}");
}

#[test]
fn any_starts_in_the_windows_keep_everything_on_shifts() {
    judge_all(0..QUICK_SEEDS, problem_on_shifts);
}

#[test]
fn any_starts_in_the_windows_keep_everything_under_calendars() {
    judge_all(0..QUICK_SEEDS, problem_with_calendars);
}

#[test]
fn any_starts_in_the_windows_keep_everything_without_calendars() {
    judge_all(0..QUICK_SEEDS, generator::problem);
}

#[test]
#[ignore = "takes minutes"]
fn any_starts_in_the_windows_of_many_plans_keep_everything() {
    for generate in [problem_on_shifts, problem_with_calendars, generator::problem] {
        judge_all(QUICK_SEEDS..1000, generate);
    }
}
