//! The forward pass in lanes, against its plain twin and against a known law.

use elbowroom_metrics::scenarios::{BatchTimes, ForwardPass, Scenarios, assess, lanes};
use elbowroom_model::{Anchor, Feature, Id, Problem};
use elbowroom_network::Network;
use elbowroom_sketch::{dice, plan_of, random_problem};
use rand::RngExt;

#[test]
fn lanes_agree_with_one_scenario_at_a_time() {
    let mut compared = 0;
    for seed in 0..60 {
        let dice = &mut dice(seed);
        let features =
            [Feature::Lags, Feature::Calendars, Feature::Groups].into_iter().filter(|_| dice.random());
        let features: Vec<_> = features.collect();
        let problem = random_problem(dice, &features, &[4; 3], 100);
        let choices = problem.first_choices();
        let Ok(network) = Network::new(&problem, &choices, &[]) else { continue };
        let (execution, scenarios) =
            (ForwardPass::new(&network, &choices), Scenarios::draw(&problem, 64, 1, dice));
        let (mut run, mut times) = (BatchTimes::new(&problem, 64), problem.tasks.map(|_| [0.0; 2]));
        execution.run(&scenarios, &mut run);
        for lane in 0..64 {
            let work = problem.tasks.ids().map(|task| scenarios.work(task, 0)[lane].into()).collect();
            execution.run_plain(&work, &mut times);
            for (task, plain) in times.entries() {
                assert_eq!(
                    [Anchor::Start, Anchor::End].map(|end| f64::from(run.times(task, end)[lane])),
                    *plain
                );
            }
            for (job, &plain) in execution.lateness_terms().lateness_plain(&times).entries() {
                assert_eq!(f64::from(run.lateness[job.index()][lane]), plain);
            }
        }
        compared += 1;
    }
    assert!(compared > 40);
}

#[test]
fn the_fused_step_agrees_with_plain_arithmetic() {
    let (dice, mut rows) = (&mut dice(1), lanes::ScenarioRows::new(5, 128));
    (0..4).for_each(|row| rows[row].fill_with(|| dice.random_range(0..40) as f32));
    let work = rows[3].to_vec();
    let plain =
        Vec::from_iter((0..128).map(|lane| rows[0][lane].max(rows[1][lane] + 3.0).max(20.0) + work[lane]));
    let distance: f32 = plain.iter().zip(&rows[2]).map(|(new, old)| (new - old).abs()).sum();
    let found = rows.follow(4, 20.0, &[(0, 0.0), (1, 3.0)], &work, 2);
    assert_eq!((&rows[4], found), (&plain[..], (plain.iter().sum::<f32>() / 128.0, distance / 128.0)));
}

#[test]
fn the_steps_of_a_dry_run_agree_with_plain_arithmetic() {
    let (dice, mut rows) = (&mut dice(2), lanes::ScenarioRows::new(4, 128));
    (0..4).for_each(|row| rows[row].fill_with(|| dice.random_range(0..40) as f32));
    let (before, mut means) = (rows.clone(), vec![7.0; 5]);
    let excess = |row: usize| (0..64).map(|lane| (before[row][lane] - before[3][lane]).max(0.0)).sum::<f32>();
    rows.mean_excesses(3, &[2, 0], &mut means);
    assert_eq!(means, [excess(2) / 64.0, excess(0) / 64.0]);
    for work in [None, Some(&before[3])] {
        let end = |lane: usize| {
            before[0][lane].max(before[1][lane]).max(20.0) + work.map_or(0.0, |work| work[lane])
        };
        let (plain, mut rows) = (Vec::from_iter((0..128).map(end)), before.clone());
        let mean = rows.set_after(0, 20.0, &[0, 1], work);
        assert_eq!((&rows[0], mean), (&plain[..], plain.iter().sum::<f32>() / 128.0));
    }
}

#[test]
fn the_chance_of_being_on_time_matches_an_erlang_law() {
    let problem = Problem::from_yaml(
        "{deadline: 30, tasks: {a: {duration: {exponential: 10}}, b: {duration: {exponential: 10}, after: [a]}}}",
    )
    .unwrap();
    let exact = 1.0 - 4.0 * (-3.0f64).exp();
    assert!((assess(&problem, &plan_of(&problem, Vec::new()), 0).on_time - exact).abs() < 0.01);
}
