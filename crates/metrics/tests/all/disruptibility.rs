//! Disruptibility on a worked example, and against its plain twin.

use elbowroom_metrics::{WindowRule, bounded_network, measure};
use elbowroom_model::{Plan, Problem};
use elbowroom_network::Network;
use elbowroom_sketch::{
    add_random_calendars, add_random_lags, dice, plan_of, project, random_arcs, random_project,
};

fn measured(problem: &Problem, plan: &Plan) -> Option<f64> {
    measure(problem, plan, WindowRule::Max).unwrap().disruptibility
}

/// Releases each task at its latest start, and builds the whole network anew.
fn plain(problem: &Problem, plan: &Plan) -> Option<f64> {
    let (network, _) = bounded_network(problem, plan).ok()?;
    let (earliest, latest, mut total) = (network.earliest(), network.latest(), 0.0);
    for task in problem.work().filter(|&task| latest[task] > earliest[task]) {
        let mut pushed = problem.clone();
        pushed.tasks[task].release = latest[task];
        let after = Network::new(&pushed, &plan.choices, &plan.posted).unwrap();
        let moved = problem.work().filter(|&other| after.earliest()[other] != earliest[other]).count();
        total +=
            network.clocks()[task].work_between(earliest[task] as f64, latest[task] as f64) / moved as f64;
    }
    Some(total / problem.work().len() as f64)
}

#[test]
fn slack_counts_for_less_the_more_tasks_it_moves() {
    // Each has a slack of 6. The first moves all three, and the others only themselves.
    let problem = project(&[2, 2, 2], 10, &[(0, 1), (0, 2)]);
    assert_eq!(measured(&problem, &plan_of(&problem, Vec::new())), Some((2.0 + 6.0 + 6.0) / 3.0));
    let tight = project(&[2, 2], 4, &[(0, 1)]);
    assert_eq!(measured(&tight, &plan_of(&tight, Vec::new())), Some(0.0));
}

#[test]
fn it_agrees_with_its_plain_twin_under_arcs_lags_and_calendars() {
    let mut compared = [0; 3];
    for seed in 0..600 {
        let (dice, kind) = (&mut dice(seed), seed as usize % 3);
        let mut problem = random_project(dice, 10, 60);
        let calendars =
            if kind == 2 { add_random_calendars(dice, &mut problem, 60).to_vec() } else { Vec::new() };
        add_random_lags(dice, &mut problem, 4 * kind.min(1), &calendars);
        let plan = plan_of(&problem, random_arcs(dice, 10, 3, 5));
        if let Some(expected) = plain(&problem, &plan) {
            assert_eq!(measured(&problem, &plan), Some(expected), "seed {seed}");
            compared[kind] += 1;
        }
    }
    assert!(compared.iter().all(|&count| count > 40), "{compared:?}");
}

#[test]
fn it_is_left_out_above_two_thousand_tasks() {
    for (count, expected) in [(2_000, Some(4.0)), (2_001, None)] {
        let problem = project(&vec![1; count], 5, &[]);
        assert_eq!(measured(&problem, &plan_of(&problem, Vec::new())), expected);
    }
}
