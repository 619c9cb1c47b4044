//! The search over plans.

use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::check::check_plan;
use elbowroom_model::{Feature, Plan, Problem, Schedule, Time};
use elbowroom_robustify::{Goal, SearchOptions, search, sweep};
use elbowroom_sketch::{
    FEATURES, add_random_resource, arcs, dice, example_5, plan_of, random_problem, random_project, task,
};
use elbowroom_solve::{Effort, find_schedule};
use rand::RngExt;

const GOALS: [Goal; 3] = [Goal::OnTime, Goal::Flex, Goal::Fair];

pub fn planned(problem: &Problem, goal: Goal) -> Plan {
    let plan = search(problem, &SearchOptions { goal, start: None }, &Effort::default()).unwrap();
    assert_eq!(check_plan(problem, &plan), [], "{goal:?} of {:?}", problem.spec);
    plan
}

/// Plans a problem if it has a schedule, and says whether it has.
fn plans(problem: &Problem, goal: Goal) -> bool {
    let is_feasible = find_schedule(problem, &Effort::default()).is_ok();
    if is_feasible {
        measure(problem, &planned(problem, goal), WindowRule::Even).unwrap();
    }
    is_feasible
}

#[test]
fn every_pair_of_features_gets_a_safe_plan_under_every_goal() {
    let mut feasible = 0;
    for (index, &one) in FEATURES.iter().enumerate() {
        for (seed, &other) in (index as u64 * 10..).zip(&FEATURES[..=index]) {
            for (number, goal) in (0..).zip(GOALS) {
                let problem = random_problem(&mut dice(3 * seed + number), &[one, other], &[2, 2], 12);
                feasible += usize::from(plans(&problem, goal));
            }
        }
    }
    assert!(feasible > 120, "{feasible}");
}

#[test]
fn larger_problems_with_many_features_get_safe_plans() {
    let mut feasible = 0;
    for seed in 0..12 {
        let dice = &mut dice(seed);
        let features: Vec<_> = FEATURES.into_iter().filter(|_| seed < 6 || dice.random()).collect();
        feasible +=
            usize::from(plans(&random_problem(dice, &features, &[3; 5], 70), GOALS[seed as usize % 3]));
    }
    assert!(feasible > 4, "{feasible}");
}

#[test]
fn annealers_that_share_a_plan_keep_it_safe_and_repeat_on_any_thread_count() {
    let features = [Feature::Modes, Feature::People, Feature::Holds, Feature::Stock, Feature::Zones];
    let problem = random_problem(&mut dice(1), &features, &[4; 52], 500);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| planned(&problem, Goal::OnTime))
    };
    assert_eq!(on(1), on(3));
}

/// The best of all sets of arcs that the checker accepts.
fn best_by_enumeration(problem: &Problem, merit: impl Fn(&Plan) -> f64) -> f64 {
    let count = problem.tasks.len();
    let pairs: Vec<_> = (0..count).flat_map(|one| (0..one).map(move |other| (one, other))).collect();
    let plan = |code: usize| {
        let order = |(digit, &(one, other)): (usize, &(usize, usize))| {
            [None, Some((one, other)), Some((other, one))][code / 3usize.pow(digit as u32) % 3]
        };
        plan_of(problem, arcs(&Vec::from_iter(pairs.iter().enumerate().filter_map(order))))
    };
    let safe =
        (0..3usize.pow(pairs.len() as u32)).map(plan).filter(|plan| check_plan(problem, plan).is_empty());
    safe.map(|plan| merit(&plan)).fold(f64::MIN, f64::max)
}

#[test]
fn tiny_problems_get_their_most_flexible_plans() {
    for seed in 0..12 {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, 4, 30);
        add_random_resource(dice, &mut problem);
        let flex = |plan: &Plan| measure(&problem, plan, WindowRule::Max).unwrap().flex_i as f64;
        let narrowest = |plan: &Plan| measure(&problem, plan, WindowRule::Fair).unwrap().narrowest;
        assert_eq!(flex(&planned(&problem, Goal::Flex)), best_by_enumeration(&problem, flex), "seed {seed}");
        assert!(
            narrowest(&planned(&problem, Goal::Fair)) > best_by_enumeration(&problem, narrowest) - 0.02,
            "seed {seed}"
        );
    }
}

#[test]
fn the_uncertain_job_goes_last() {
    // Either order meets the deadline of 10 at stated durations, but only `wild` can make the other late.
    let problem = Problem::from_yaml(
        "deadline: 10
resources: {pit: 1}
jobs:
  wild: {tasks: {a: {duration: 4, spread: 1, needs: {pit: 1}}}}
  calm: {tasks: {a: {duration: 5, spread: 0, needs: {pit: 1}}}}",
    )
    .unwrap();
    assert_eq!(planned(&problem, Goal::OnTime).posted, arcs(&[(1, 0)]));
}

#[test]
fn a_problem_far_in_the_future_gets_the_same_plan() {
    let dice = &mut dice(5);
    let mut near = random_project(dice, 14, 1000);
    (0..2).for_each(|_| _ = add_random_resource(dice, &mut near));
    let start = find_schedule(&near, &Effort::default()).unwrap();
    let deadline = start.makespan(&near) + 2;
    let plan_from = |first: Time| {
        let mut problem = near.clone();
        problem.tasks.iter_mut().for_each(|task| (task.release, task.deadline) = (first, first + deadline));
        let start = Some(Schedule { starts: start.starts.map(|start| first + start), ..start.clone() });
        search(&problem, &SearchOptions { goal: Goal::OnTime, start }, &Effort::default()).unwrap()
    };
    assert_ne!(plan_from(0).posted, []);
    assert_eq!(plan_from(999_000_000), plan_from(0));
}

#[test]
fn flexibility_decides_between_plans_that_are_sure() {
    let mut problem = example_5();
    problem.tasks.iter_mut().for_each(|task| task.deadline = 40);
    let flex = |plan: &Plan| measure(&problem, plan, WindowRule::Max).unwrap().flex_i;
    let [first, second] = [(0, 1), (1, 0)].map(|arc| flex(&plan_of(&problem, arcs(&[arc]))));
    assert_ne!(first, second);
    assert_eq!(flex(&planned(&problem, Goal::OnTime)), first.max(second));
}

#[test]
fn work_is_spread_where_that_costs_nothing() {
    let problem = Problem::from_yaml(
        "deadline: 8
people: {one: {skills: [fit]}, two: {skills: [fit]}, three: {skills: [fit]}}
tasks:
  a: {duration: 2, needs: {fit: 1}}
  b: {duration: 2, needs: {fit: 1}, after: [a]}
  c: {duration: 2, needs: {fit: 1}, after: [b]}",
    )
    .unwrap();
    let mut start = Schedule::new(vec![0, 2, 4].into(), problem.first_choices());
    for goal in GOALS {
        // Also from a schedule in which one does everything.
        for start in [None, Some(start.clone())] {
            let plan = search(&problem, &SearchOptions { goal, start }, &Effort::default()).unwrap();
            assert_eq!((plan.roster.len(), plan.posted.len(), check_plan(&problem, &plan)), (3, 0, vec![]));
        }
        start.starts[task(2)] = 5;
    }
}

#[test]
fn a_cancelled_search_still_gives_a_plan() {
    let problem = random_problem(&mut dice(3), &[Feature::People], &[4; 6], 100);
    let effort = Effort { cancel: std::sync::Arc::new(true.into()), ..Effort::default() };
    for goal in GOALS {
        let plan = search(&problem, &SearchOptions { goal, start: None }, &effort).unwrap();
        assert_eq!(check_plan(&problem, &plan), []);
    }
}

#[test]
fn a_sweep_finds_the_quantiles_of_a_known_law() {
    // The deadline that an exponential task of mean 100 meets with chance p is -100 ln(1 - p), and at least 100.
    let problem = Problem::from_yaml("{deadline: 50, tasks: {a: {duration: {exponential: 100}}}}").unwrap();
    let sweep = sweep(&problem, Goal::OnTime, &Effort::default()).unwrap();
    assert_eq!(sweep.rows[0].shift, 50);
    assert!(sweep.rows.iter().all(|trade| trade.flex_i == trade.shift - 50));
    assert_eq!(sweep.promises.len(), 5);
    for (chance, shift) in sweep.promises {
        let exact = (-100.0 * (1.0 - chance).ln()).max(100.0);
        assert!(((50 + shift) as f64 / exact - 1.0).abs() < 0.05, "{chance}: {shift}");
    }
}
