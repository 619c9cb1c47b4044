//! The public API, as a program uses it.

use std::sync::Arc;

use elbowroom::rules::{ChainingRule, Network, OrderingRule, Request};
use elbowroom::*;

fn fixture(name: &str) -> Problem {
    Problem::read(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn a_plan_reads_back_to_the_same_choices_arcs_and_roster() {
    let made = plan(&fixture("v1/problem.yaml"), &PlanOptions::default()).unwrap();
    let read = Plan::from_text(&made.to_json(), "json").unwrap();
    // The plan crosses to another thread, as it may in any program.
    std::thread::spawn(move || assert_eq!(read.to_json(), made.to_json())).join().unwrap();
}

#[test]
fn stints_and_handovers_have_types() {
    let made = plan(&fixture("faults/sick-mid-task.yaml"), &PlanOptions::default()).unwrap();
    let stints: &[records::Stint] = made.tasks()[0].assignment.stints.as_ref().unwrap();
    let [first] = &stints[0].people[..] else { panic!("{stints:?}") };

    let mut day = dispatch::Dispatcher::new(&made, &Default::default()).unwrap();
    day.send(r#"{"at": 0, "event": "started", "task": "T1.a"}"#).unwrap();
    let answer = day.send(&format!(r#"{{"at": 60, "event": "outage", "person": "{first}"}}"#)).unwrap();
    let [dispatch::Handed { task, people, .. }] = &answer.handed[..] else { panic!("{answer:?}") };
    assert_eq!((&**task, people.len()), ("T1.a", 1));
    assert_ne!(&people[0], first);
}

struct LongerFirst;

impl OrderingRule for LongerFirst {
    fn score(&self, network: &mut Network, before: usize, _: usize) -> f64 {
        network.duration(before)
    }
}

struct OutOfRange;

impl ChainingRule for OutOfRange {
    fn choose(&self, _: &Request) -> usize {
        usize::MAX
    }
}

#[test]
fn own_rules_decide_and_cannot_make_a_plan_unsafe() {
    let text = "{deadline: 20, resources: {r: 1}, tasks: {short: {duration: 1, needs: {r: 1}}, long: {duration: 5, release: 0.5, needs: {r: 1}}}}";
    let (problem, mut options) = (Problem::from_text(text, "yaml").unwrap(), PlanOptions::default());
    options.method = Method::Esta;
    assert_eq!(plan(&problem, &options).unwrap().posted()[0].before, "short");
    options.textbook.ordering_rule = Some(Arc::new(LongerFirst));
    options.textbook.chaining_rule = Some(Arc::new(OutOfRange));
    assert_eq!(plan(&problem, &options).unwrap().posted()[0].before, "long");
}

#[test]
fn a_chained_schedule_is_no_longer_than_the_schedule() {
    let schedule = solve(&fixture("small.yaml"), &SolveOptions::default()).unwrap();
    let mut options = PlanOptions::default();
    options.deadline = Some("17.5".to_owned());
    let plan = robustify(&schedule, &options).unwrap();
    assert!(plan.metrics().makespan <= schedule.metrics().makespan);
    assert_eq!(plan.deadline(), Some(17.5));
}

#[test]
fn cancelling_returns_the_best_so_far() {
    let mut options = PlanOptions::default();
    options.effort.time_limit = Some(3600.0);
    options.effort.threads = Some(1);
    let cancel = options.effort.cancel.clone();
    options.effort.progress = Some(Callback::new(move |progress: &Progress| {
        cancel.fetch_or(progress.best.is_some(), std::sync::atomic::Ordering::Relaxed);
    }));
    assert_eq!(plan(&fixture("small.yaml"), &options).unwrap().tasks().len(), 9);
}

#[test]
fn errors_tell_input_from_usage_from_no_plan() {
    let Err(Error::Input(input)) = Problem::from_text("tasks:\n  a: {duration: soon}", "yaml") else {
        panic!()
    };
    assert_eq!(input.line, Some(2));
    assert!(
        matches!("esta-flexy".parse::<Method>(), Err(Error::Usage(text)) if text.contains("`esta-flexi`"))
    );
    let mut options = PlanOptions::default();
    options.deadline = Some("3".to_owned());
    assert!(matches!(
        plan(&fixture("small.yaml"), &options),
        Err(Error::NoPlan { status: Status::Infeasible, .. })
    ));
}
