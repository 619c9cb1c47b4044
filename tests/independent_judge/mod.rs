//! Plans and schedules of random problems, judged from their JSON alone.
//!
//! The checker trusts the problem that the builder gives it, so it cannot see a constraint that the builder dropped.
//! These modules use none of Elbowroom's crates: they write a problem, run the binary, and read what it prints.

mod document;
mod execution;
mod generator;
mod rules;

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

/// Returns whether the problem of this seed got a plan.
fn judge(seed: u64) -> bool {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let problem = generator::problem(&mut random);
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
        return false;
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
        desk.write("saved.json", answer.to_string());
        let checked = desk.run("check saved.json");
        assert_eq!(checked.status, 0, "seed {seed}, saved {what}: {}\n{problem}", checked.stdout);
    }
    for _ in 0..DISTURBED_RUNS {
        let execution = Execution::disturbed(&document, &plan, &mut random);
        require("disturbed plan", rules::safety(&document, &plan, &execution));
    }
    true
}

fn judge_all(seeds: Range<u64>) {
    let planned = seeds.clone().filter(|&seed| judge(seed)).count();
    assert!(planned as f64 >= LEAST_SHARE_PLANNED * seeds.count() as f64, "only {planned} got a plan");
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
