//! Plans and schedules of random problems, judged from their JSON alone.
//!
//! The checker trusts the problem that the builder gives it, so it cannot see a constraint that the builder dropped.
//! These modules use none of Elbowroom's crates: they write a problem, run the binary, and read what it prints.

mod document;
mod execution;
mod generator;
mod rules;
mod staffing;
mod windows;
mod workforce;

use std::ops::Range;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use self::document::Document;
use self::execution::Execution;
use crate::support::Desk;

const QUICK_SEEDS: u64 = 100;

/// The runs of each plan with other durations and late starts.
const DISTURBED_RUNS: usize = 30;

/// So that refusing everything does not pass.
const LEAST_SHARE_PLANNED: f64 = 0.6;

/// On shifts, more of the random pins, lags and crews cannot be had.
const LEAST_SHARE_PLANNED_ON_SHIFTS: f64 = 0.4;

/// So that keeping every task with one crew does not pass.
const LEAST_SHARE_HANDED_OVER: f64 = 0.25;

fn problem_on_shifts(random: &mut ChaCha8Rng) -> Value {
    let mut problem = generator::problem(random);
    workforce::add(&mut problem, random);
    problem
}

/// Returns the number of handovers in the plan, if the problem of this seed got one.
fn judge(seed: u64, generate: fn(&mut ChaCha8Rng) -> Value) -> Option<usize> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let problem = generate(&mut random);
    let (document, desk) = (Document::new(&problem), Desk::with("p.json", problem.to_string()));
    let [schedule, plan] = ["solve", "plan"].map(|command| {
        let outcome = desk.run(&format!("{command} p.json --threads 1 --json"));
        let answer: Value = serde_json::from_str(&outcome.stdout).unwrap_or_default();
        // An answer that our own checker stopped is a fault too.
        let is_sound = outcome.status <= 1 && !outcome.stdout.contains("withheld");
        assert!(is_sound, "seed {seed}, {command}: {}{}\n{problem}", outcome.stderr, outcome.stdout);
        answer
    });
    let [has_schedule, has_plan] = [&schedule, &plan].map(|answer| answer["tasks"].is_array());
    let is_refuted = [&schedule, &plan].iter().any(|answer| answer["status"] == "infeasible");
    assert!(
        !(is_refuted && (has_schedule || has_plan)),
        "seed {seed}: `solve` and `plan` disagree\n{problem}"
    );
    if !(has_schedule && has_plan) {
        return None;
    }

    let require = |what: &str, verdict: rules::Verdict| {
        if let Err(fault) = verdict {
            panic!("seed {seed}, {what}: {fault}\n{problem}");
        }
    };
    for (what, answer, key) in [("schedule", &schedule, "start"), ("plan", &plan, "earliest")] {
        let execution = Execution::stated(&document, answer, key);
        require(what, rules::dates_and_links(&document, &execution));
        require(what, rules::safety(&document, answer, &execution));
        require(what, staffing::staffing(&document, answer, &execution));
        require(what, staffing::names(&document, answer));
        desk.write("saved.json", answer.to_string());
        let checked = desk.run("check saved.json");
        assert_eq!(checked.status, 0, "seed {seed}, saved {what}: {}\n{problem}", checked.stdout);
    }
    for _ in 0..DISTURBED_RUNS {
        let execution = Execution::disturbed(&document, &plan, &mut random);
        require("disturbed plan", rules::safety(&document, &plan, &execution));
    }
    Some(staffing::handovers(&document, &plan))
}

fn judge_all(seeds: Range<u64>) {
    let planned = seeds.clone().filter_map(|seed| judge(seed, generator::problem)).count();
    assert!(planned as f64 >= LEAST_SHARE_PLANNED * seeds.count() as f64, "only {planned} got a plan");
}

fn judge_all_on_shifts(seeds: Range<u64>) {
    let handovers: Vec<_> = seeds.clone().filter_map(|seed| judge(seed, problem_on_shifts)).collect();
    let (planned, handed_over) = (handovers.len(), handovers.iter().filter(|&&count| count > 0).count());
    assert!(
        planned as f64 >= LEAST_SHARE_PLANNED_ON_SHIFTS * seeds.count() as f64,
        "only {planned} got a plan"
    );
    assert!(
        handed_over as f64 >= LEAST_SHARE_HANDED_OVER * planned as f64,
        "only {handed_over} hand work over"
    );
}

#[test]
fn answers_to_random_problems_keep_the_documents_rules() {
    judge_all(0..QUICK_SEEDS);
}

#[test]
#[ignore = "takes a minute"]
fn answers_to_many_random_problems_keep_the_documents_rules() {
    judge_all(QUICK_SEEDS..1500);
}

#[test]
fn answers_to_random_problems_on_shifts_keep_the_documents_rules() {
    judge_all_on_shifts(0..QUICK_SEEDS);
}

#[test]
#[ignore = "takes minutes"]
fn answers_to_many_random_problems_on_shifts_keep_the_documents_rules() {
    judge_all_on_shifts(QUICK_SEEDS..1000);
}

#[test]
fn the_judge_sees_each_kind_of_fault() {
    let past = json!({"duration": 5, "started": 0, "finished": 5});
    let with = |mut task: Value, key: &str, value: Value| {
        task[key] = value;
        task
    };
    let painted = |task, kind: &str| with(with(task, "kind", json!(kind)), "needs", json!({"booth": 1}));
    let powered = |task, state: &str| with(task, "states", json!({"power": state}));
    let (milestone, work) = (json!({"duration": 0}), json!({"duration": 5}));
    let job = |task: Value| json!({"tasks": {"t": task}});
    let on_track = |task| with(job(task), "holds", json!({"track": 1}));
    let cases = [
        ("track", with(on_track(milestone.clone()), "hold_until", json!(20)), on_track(work.clone())),
        ("track", on_track(work.clone()), on_track(milestone)),
        ("booth", job(painted(past.clone(), "red")), job(painted(work.clone(), "white"))),
        ("power", job(powered(past.clone(), "on")), job(powered(work.clone(), "off"))),
        ("wheel", job(past), job(with(work, "takes", json!({"wheel": 1})))),
    ];
    let schedule = json!({"tasks": [{"id": "A.t", "start": 5}, {"id": "B.t", "start": 6}]});
    for (name, first, second) in cases {
        let problem = json!({
            "now": 5,
            "resources": {"track": {"units": 1}, "booth": {"units": 1, "setup": {"default": 3}}},
            "zones": {"power": {"change": 3}},
            "stock": {"wheel": {"initial": 0}},
            "jobs": {"A": first, "B": second},
        });
        let document = Document::new(&problem);
        let fault = rules::safety(&document, &schedule, &Execution::stated(&document, &schedule, "start"));
        assert!(fault.is_err_and(|fault| fault.contains(name)), "{problem}");
    }
}

#[test]
fn the_judge_sees_each_kind_of_bad_stint() {
    let worker = |skill: &str, shift: &str| json!({"skills": [skill], "calendar": shift});
    let problem = json!({
        "calendars": {"early": {"open": ["0..4", "12..16"]}, "late": {"open": ["4..8"]}},
        "people": {
            "early 1": worker("fit", "early"),
            "early 2": worker("fit", "early"),
            "late 1": worker("fit", "late"),
            "welder": worker("weld", "late"),
        },
        "jobs": {"J": {"tasks": {"a": {"duration": 6, "needs": {"fit": 1}}, "b": {"duration": 2, "needs": {"fit": 1}}}}},
    });
    let verdict = |rule: Option<(&str, Value)>, stints: &[(&str, i64, i64)]| {
        let mut problem = problem.clone();
        if let Some((key, value)) = rule {
            problem["jobs"]["J"]["tasks"]["a"][key] = value;
        }
        let stint =
            |&(name, start, end): &(&str, i64, i64)| json!({"people": [name], "start": start, "end": end});
        let schedule = json!({"tasks": [
            {"id": "J.a", "start": 0, "stints": stints.iter().map(stint).collect::<Vec<_>>()},
            {"id": "J.b", "start": 0, "stints": [stint(&("early 2", 0, 2))]},
        ]});
        let document = Document::new(&problem);
        staffing::staffing(&document, &schedule, &Execution::stated(&document, &schedule, "start"))
    };
    let (handed_over, overnight) =
        ([("early 1", 0, 4), ("late 1", 4, 6)], [("early 1", 0, 4), ("early 2", 12, 14)]);
    assert_eq!([verdict(None, &handed_over), verdict(None, &overnight)], [Ok(()), Ok(())]);
    let cases = [
        ("off duty", verdict(None, &[("early 1", 0, 6)])),
        ("its 6 of work", verdict(None, &[("early 1", 0, 4)])),
        ("nobody at work", verdict(None, &[("early 1", 1, 4), ("late 1", 4, 7)])),
        ("out of order", verdict(None, &[("early 1", 0, 4), ("early 2", 2, 4)])),
        ("mid-shift", verdict(None, &[("early 1", 0, 3), ("late 1", 4, 7)])),
        ("wrong crew", verdict(None, &[("early 1", 0, 4), ("welder", 4, 6)])),
        ("shares", verdict(None, &[("early 2", 0, 4), ("late 1", 4, 6)])),
        ("its calendar", verdict(Some(("calendar", json!("early"))), &handed_over)),
        ("interrupted", verdict(Some(("handover", json!(false))), &handed_over)),
        ("interrupted", verdict(Some(("pause", json!(false))), &overnight)),
        ("same_person_as", verdict(Some(("same_person_as", json!(["J.b"]))), &handed_over)),
        ("different_person_from", verdict(Some(("different_person_from", json!(["J.b"]))), &overnight)),
    ];
    for (words, verdict) in cases {
        assert!(verdict.as_ref().is_err_and(|fault| fault.contains(words)), "{words}: {verdict:?}");
    }
}
