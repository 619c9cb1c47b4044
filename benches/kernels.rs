//! The hot loops, each beside its plain twin, and whole searches of fixed work on one and two threads.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use elbowroom_metrics::scenarios::{BatchTimes, ForwardPass, Scenarios};
use elbowroom_metrics::{FlexSolver, flex_i};
use elbowroom_model::check::check_plan;
use elbowroom_model::{ByTask, Plan, Problem, Schedule};
use elbowroom_network::Network;
use elbowroom_robustify::{Chaining, Goal, SearchOptions, chain, search};
use elbowroom_sketch::{Feature, dice, random_problem};
use elbowroom_solve::serial_sgs::SerialSgs;
use elbowroom_solve::{ActivityList, Effort, find_schedule};

const SCENARIOS: usize = 64;

/// 200 tasks in 25 jobs, with a schedule and its plan.
fn workshop(features: &[Feature]) -> (Problem, Schedule, Plan) {
    let problem =
        random_problem(&mut dice(1), features, &[8; 25], if features.is_empty() { 200 } else { 900 });
    let schedule = find_schedule(&problem, &Effort::default()).expect("the deadline is loose");
    let plan = chain(&problem, &schedule, &Chaining::default(), &mut dice(1)).expect("the schedule is valid");
    assert_eq!(check_plan(&problem, &plan), []);
    (problem, schedule, plan)
}

fn forward_pass(criterion: &mut Criterion) {
    for (name, features) in
        [("forward pass", &[][..]), ("forward pass with calendars", &[Feature::Calendars])]
    {
        let (problem, _, plan) = workshop(features);
        let network = Network::new(&problem, &plan.choices, &plan.posted).expect("the plan is consistent");
        let execution = ForwardPass::new(&network, &plan.choices);
        let scenarios = Scenarios::draw(&problem, SCENARIOS, 1, &mut dice(2));
        let one = |lane| problem.tasks.ids().map(|task| f64::from(scenarios.work(task, 0)[lane])).collect();
        let apart: Vec<ByTask<f64>> = (0..SCENARIOS).map(one).collect();
        let (mut run, mut times) = (BatchTimes::new(&problem, SCENARIOS), problem.tasks.map(|_| [0.0; 2]));
        let mut group = criterion.benchmark_group(name);
        group.bench_function("vector", |timer| timer.iter(|| execution.run(&scenarios, black_box(&mut run))));
        group.bench_function("plain", |timer| {
            timer.iter(|| apart.iter().for_each(|work| execution.run_plain(work, black_box(&mut times))));
        });
    }
}

fn kernels(criterion: &mut Criterion) {
    let (problem, schedule, plan) = workshop(&[]);
    let list = ActivityList::of(&problem, &schedule);
    for (name, mut sgs) in
        [("list/packed", SerialSgs::new(&problem)), ("list/general", SerialSgs::general(&problem))]
    {
        criterion.bench_function(name, |timer| timer.iter(|| sgs.decode(black_box(&list))));
    }
    let (network, random) = (Network::new(&problem, &plan.choices, &plan.posted), &mut dice(1));
    let (network, mut solver) = (network.expect("the plan is consistent"), FlexSolver::default());
    criterion.bench_function("chain", |timer| {
        timer.iter(|| chain(&problem, &schedule, &Chaining::default(), random))
    });
    criterion.bench_function("flex_I", |timer| timer.iter(|| flex_i(&network, &mut solver)));
    criterion.bench_function("check", |timer| timer.iter(|| check_plan(&problem, &plan)));
}

fn searches(criterion: &mut Criterion) {
    let (problem, ..) = workshop(&[]);
    let mut group = criterion.benchmark_group("search");
    group.sample_size(10);
    for (goal, threads) in [Goal::OnTime, Goal::Flex].into_iter().flat_map(|goal| [(goal, 1), (goal, 2)]) {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be started");
        let options = SearchOptions { goal, start: None };
        group.bench_function(format!("{goal:?} on {threads}"), |timer| {
            timer.iter(|| pool.install(|| search(&problem, &options, &Effort::default())));
        });
    }
}

criterion_group!(benches, forward_pass, kernels, searches);
criterion_main!(benches);
