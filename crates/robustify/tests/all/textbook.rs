//! The thesis's methods: its worked examples, and safety on random problems.

use std::sync::{Arc, Mutex};

use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::check::{check_plan, check_schedule};
use elbowroom_model::{NoPlan, Plan, Precedence, Problem, Random, Stream, TaskId, Time};
use elbowroom_robustify::textbook::{self, Conversion, Levelled, OrderingChoice, Textbook, TextbookOptions};
use elbowroom_robustify::{Chaining, Method};
use elbowroom_sketch::{
    add_random_calendars, add_random_lags, add_random_resource, add_resource, arcs, dice, example_5, project,
    random_project, task,
};
use elbowroom_solve::Effort;
use elbowroom_solve::posting::{
    ConflictRule, Lookahead, Metric, MostSlack, OrderingRule, Posting, Refusal, Step, Tracer,
};

fn named(name: &str) -> Textbook {
    let Ok(Method::Textbook(method)) = name.parse() else { panic!("no method {name}") };
    method
}

fn methods() -> impl Iterator<Item = Textbook> {
    Method::ALL[1..].iter().map(|(name, _)| named(name))
}

fn quick() -> TextbookOptions {
    TextbookOptions {
        lookahead: Lookahead { metric: Metric::FlexI, depth: 2 },
        runs: Some(3),
        ..TextbookOptions::default()
    }
}

fn run(problem: &Problem, method: Textbook, options: &TextbookOptions) -> Result<(Plan, Levelled), Refusal> {
    textbook::plan(problem, method, options, &Effort::default())
}

fn flex(problem: &Problem, plan: &Plan) -> Time {
    measure(problem, plan, WindowRule::Max).unwrap().flex_i
}

fn crowded(seed: u64, tasks: usize, lags: usize) -> Problem {
    let dice = &mut dice(seed);
    let mut problem = random_project(dice, tasks, 5 * tasks as Time);
    add_random_lags(dice, &mut problem, lags, &[]);
    add_random_resource(dice, &mut problem);
    add_random_resource(dice, &mut problem);
    problem
}

fn traced(problem: &Problem, method: Textbook, options: TextbookOptions) -> Vec<Step> {
    let steps = Arc::new(Mutex::new(Vec::new()));
    let kept = steps.clone();
    let tracer: Tracer = Arc::new(move |step| kept.lock().unwrap().push(step.clone()));
    _ = run(problem, method, &TextbookOptions { tracer: Some(tracer), ..options });
    steps.lock().unwrap().clone()
}

#[test]
fn every_method_plans_example_1() {
    let mut problem = project(&[2, 5, 5, 3, 4, 13, 2, 3], 25, &[(0, 1), (2, 3), (3, 4), (5, 6), (6, 7)]);
    add_resource(&mut problem, 2, &[0, 1, 1, 0, 2, 1, 0, 1]);
    for method in methods() {
        assert_eq!(check_plan(&problem, &run(&problem, method, &quick()).unwrap().0), [], "{method:?}");
    }
}

#[test]
fn local_slack_and_the_global_metrics_disagree_on_example_5() {
    let problem = example_5();
    let expected =
        [("esta", (0, 1), 13), ("esta-flexi", (1, 0), 16), ("esta-rm1", (1, 0), 16), ("esta-rb", (1, 0), 16)];
    for (name, arc, flex_i) in expected {
        let (plan, _) = run(&problem, named(name), &TextbookOptions::default()).unwrap();
        assert_eq!((flex(&problem, &plan), plan.posted), (flex_i, arcs(&[arc])), "{name}");
    }
    let steps = traced(&problem, named("esta-flexi"), TextbookOptions::default());
    assert_eq!(
        (steps.len(), steps[0].load, steps[0].slack, steps[0].scores),
        (1, 2, [2, 1], Some([13.0, 16.0]))
    );
}

#[test]
fn only_the_original_cfsa_needs_two_arcs_for_example_6() {
    let mut problem = project(&[1; 3], 10, &[]);
    add_resource(&mut problem, 2, &[1; 3]);
    for method in methods() {
        let options = TextbookOptions { conversion: Conversion::Sparse, ..quick() };
        let (plan, levelled) = run(&problem, method, &options).unwrap();
        let expected = if method == Textbook::Cfsa { 2 } else { 1 };
        assert_eq!((levelled.steps, plan.posted.len()), (expected, expected), "{method:?}");
    }
}

#[test]
fn critical_sets_skip_the_useless_pair_of_example_2() {
    let mut problem = project(&[5, 4, 3], 40, &[]);
    add_resource(&mut problem, 2, &[1, 2, 1]);
    let options =
        TextbookOptions { conflicts: Some(ConflictRule::CriticalSets), ..TextbookOptions::default() };
    let steps = traced(&problem, Textbook::Esta, options);
    assert!(!steps.is_empty() && steps.iter().all(|step| step.pair.contains(&task(1))));
}

#[test]
fn omega_picks_the_pair_that_is_tight_both_ways_in_example_3() {
    let mut problem = project(&[1; 4], 4, &[]);
    add_resource(&mut problem, 1, &[1, 1]);
    add_resource(&mut problem, 1, &[0, 0, 1, 1]);
    // Both pairs have a slack of 2 one way. The other way it is 20 for the first, and 4 for the second.
    (problem.tasks[task(1)].deadline, problem.tasks[task(3)].deadline) = (22, 6);
    let options = TextbookOptions { conflicts: Some(ConflictRule::Omega), ..TextbookOptions::default() };
    let steps = traced(&problem, Textbook::Esta, options);
    assert_eq!((steps[0].pair, steps[0].urgency), ([task(2), task(3)], 8f64.sqrt()));
}

#[test]
fn every_combination_of_parts_is_safe_with_and_without_lags() {
    let conflicts = [ConflictRule::MinSlack, ConflictRule::Omega, ConflictRule::CriticalSets];
    let chainings =
        [Chaining::Random, Chaining::FirstFree, Chaining::SharedPredecessor, Chaining::AlreadyOrdered];
    let mut planned = 0;
    for seed in 0..120 {
        let (problem, turn) = (crowded(seed, 9, seed as usize % 5), seed as usize);
        let options = TextbookOptions {
            conflicts: Some(conflicts[turn % 3]),
            chaining: Arc::new(chainings[turn % 4]),
            conversion: if turn / 12 % 2 == 0 { Conversion::Naive } else { Conversion::Sparse },
            ..quick()
        };
        for method in methods() {
            let Ok((plan, _)) = run(&problem, method, &options) else { continue };
            planned += 1;
            assert_eq!(check_plan(&problem, &plan), [], "seed {seed}, {method:?}");
            let schedule = textbook::schedule(&problem, method, &options, &Effort::default()).unwrap();
            assert_eq!(check_schedule(&problem, &schedule), [], "seed {seed}, {method:?}");
        }
    }
    assert!(planned > 800, "{planned}");
}

#[test]
fn converting_max_windows_loses_none_of_their_width() {
    for (seed, conversion) in (0..60).zip([Conversion::Naive, Conversion::Sparse].into_iter().cycle()) {
        let (problem, options) =
            (crowded(seed, 12, 0), TextbookOptions { conversion, ..TextbookOptions::default() });
        if let Ok((plan, levelled)) = run(&problem, named("cfsa-max"), &options) {
            assert!(flex(&problem, &plan) >= levelled.flex_before, "seed {seed}");
        }
    }
}

/// The pair that Algorithm 2 would pick next, found by running the loop on a copy. `Err` is a dead end.
fn next_pair(posting: &Posting) -> Result<Option<[TaskId; 2]>, NoPlan> {
    let first = Arc::new(Mutex::new(None));
    let kept = first.clone();
    let tracer: Tracer = Arc::new(move |step| _ = kept.lock().unwrap().get_or_insert(step.pair));
    let ended = posting.clone().level(
        &MostSlack,
        &mut Stream::Choices.random(0, 0),
        &Effort::default(),
        Some(&tracer),
    );
    let pair = *first.lock().unwrap();
    pair.map_or(ended.map(|()| None), |pair| Ok(Some(pair)))
}

/// The thesis's `Lookahead`, with nothing cut.
fn whole_tree(posting: &mut Posting, arc: Precedence, depth: u32) -> f64 {
    let score = posting.with_arc(arc, |posting| match next_pair(posting) {
        Err(_) => -1.0,
        Ok(Some([a, b])) if depth > 0 => whole_tree(posting, Precedence::new(a, b), depth - 1)
            .max(whole_tree(posting, Precedence::new(b, a), depth - 1)),
        Ok(_) => posting.metric(Metric::FlexI),
    });
    score.unwrap_or(-1.0)
}

#[test]
fn cutting_branches_does_not_change_the_lookahead() {
    struct WholeTree;
    impl OrderingRule for WholeTree {
        fn scores(
            &self,
            posting: &mut Posting,
            arcs: [Precedence; 2],
            _: &mut Random,
            _: &Effort,
        ) -> [f64; 2] {
            arcs.map(|arc| whole_tree(posting, arc, 3))
        }
    }
    for seed in 0..30 {
        let problem = crowded(seed, 10, seed as usize % 3);
        let options = TextbookOptions {
            lookahead: Lookahead { metric: Metric::FlexI, depth: 3 },
            ..TextbookOptions::default()
        };
        let plain = TextbookOptions {
            ordering: Some(OrderingChoice::Custom(Arc::new(WholeTree))),
            ..options.clone()
        };
        assert_eq!(
            traced(&problem, Textbook::EstaLookahead, options),
            traced(&problem, Textbook::Esta, plain),
            "seed {seed}"
        );
    }
}

#[test]
fn the_best_random_run_is_the_plan_on_any_number_of_threads() {
    let (problem, options) =
        (crowded(3, 14, 0), TextbookOptions { runs: Some(120), ..TextbookOptions::default() });
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&problem, Textbook::EstaRandom, &options).unwrap())
    });
    assert_eq!(one, two);
    let runs = one.1.runs.unwrap();
    assert_eq!((runs.runs, runs.best), (120, flex(&problem, &one.0)));
    assert!((runs.worst as f64) < runs.mean && runs.mean < runs.best as f64);
}

#[test]
fn a_dead_end_is_no_proof() {
    let mut problem = project(&[4; 3], 10, &[]);
    add_resource(&mut problem, 1, &[1; 3]);
    for method in methods() {
        let Err(Refusal::NoPlan(failure)) = run(&problem, method, &quick()) else { panic!("{method:?}") };
        assert!(!failure.proved && failure.reason.resources == ["R1"], "{method:?}");
    }
}

#[test]
fn a_feature_that_the_thesis_lacks_is_refused() {
    let mut problem = example_5();
    add_random_calendars(&mut dice(0), &mut problem, 6);
    let text = "the textbook methods cannot handle calendars; the method `search` can";
    assert_eq!(run(&problem, Textbook::Esta, &quick()), Err(Refusal::Unsupported(text.into())));
}
