//! The exact distribution of the makespan against closed forms.

use elbowroom_metrics::MakespanDistribution;
use elbowroom_model::{Law, Problem, Uncertainty};
use elbowroom_sketch::{arcs, plan_of, project, task};

fn network(laws: &[Law], links: &[(usize, usize)]) -> Problem {
    let mut problem = project(&vec![1; laws.len()], 1_000, links);
    for (task, law) in problem.tasks.iter_mut().zip(laws) {
        task.modes[0].uncertainty = Uncertainty { law: law.clone(), chance: 1.0 };
    }
    problem
}

fn exact(problem: &Problem) -> Result<MakespanDistribution, String> {
    MakespanDistribution::of(problem, &plan_of(problem, Vec::new()))
}

fn exponential(mean: f64) -> Law {
    Law::Exponential { mean }
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-8 * expected.abs().max(1.0), "{found}, not {expected}");
}

#[track_caller]
fn assert_distribution(found: &MakespanDistribution, expected: impl Fn(f64) -> f64) {
    for step in -20..=60 {
        let time = (found.mean + found.standard_deviation * f64::from(step) / 4.0).max(0.0);
        assert_close(found.chance_by(time), expected(time));
    }
    for chance in [0.5, 0.9, 0.999] {
        assert_close(expected(found.quantile(chance)), chance);
    }
}

/// The distribution function of the sum of `count` exponential phases with the mean 1.
fn erlang(count: u32, time: f64) -> f64 {
    let (mut log_term, mut fewer) = (-time, 0.0);
    for phases in 1..=count {
        fewer += f64::exp(log_term);
        log_term += (time / f64::from(phases)).ln();
    }
    1.0 - fewer
}

#[test]
fn tasks_side_by_side_give_the_product_of_their_distributions() {
    let found = exact(&network(&vec![exponential(2.0); 5], &[])).unwrap();
    assert_eq!((found.states, found.approximated.len()), (32, 0));
    assert_close(found.mean, (1..=5).map(|left| 2.0 / f64::from(left)).sum());
    assert_close(found.standard_deviation.powi(2), (1..=5).map(|left| 4.0 / f64::from(left * left)).sum());
    assert_distribution(&found, |time| (1.0 - (-time / 2.0).exp()).powi(5));

    let means = [0.01, 1.0, 30.0];
    let found = exact(&network(&means.map(exponential), &[])).unwrap();
    assert_distribution(&found, |time| means.iter().map(|mean| 1.0 - (-time / mean).exp()).product());
}

#[test]
fn posted_arcs_put_tasks_in_a_row() {
    let problem = network(&vec![exponential(1.0); 4], &[(0, 1), (2, 3)]);
    assert_distribution(&exact(&problem).unwrap(), |time| erlang(2, time).powi(2));
    let found = MakespanDistribution::of(&problem, &plan_of(&problem, arcs(&[(1, 2), (0, 1)]))).unwrap();
    assert_eq!(found.states, 5);
    assert_distribution(&found, |time| erlang(4, time));
}

#[test]
fn a_network_that_is_neither_series_nor_parallel_has_its_known_mean() {
    // 0 and 1 run for 1/2. If 0 ends first, 1 takes 1 more, and then 2 and 3 take 3/2. If 1 does, the last of two in
    // a row and a third beside them takes 9/4.
    let found = exact(&network(&vec![exponential(1.0); 4], &[(0, 2), (1, 2), (1, 3)])).unwrap();
    assert_close(found.mean, 0.5 + (2.5 + 2.25) / 2.0);
}

#[test]
fn phase_type_laws_are_exact() {
    let narrow = Law::PhaseType { mean: 10_000.0, spread: 0.01 };
    assert_distribution(&exact(&network(&[narrow], &[])).unwrap(), |time| erlang(10_000, time));

    // With the mean 1 and the spread 2: a phase of rate 2 and then, one time in eight, one of rate 1/4.
    let coxian = |time: f64| 1.0 - (6.0 * (-2.0 * time).exp() + (-time / 4.0).exp()) / 7.0;
    let laws = [Law::PhaseType { mean: 4.0, spread: 0.5 }, Law::PhaseType { mean: 1.0, spread: 2.0 }];
    let found = exact(&network(&laws, &[])).unwrap();
    assert_eq!((found.states, found.approximated.len()), (5 * 3, 0));
    assert_distribution(&found, |time| erlang(4, time) * coxian(time));
}

#[test]
fn other_laws_keep_their_mean_and_variance_and_are_named() {
    let laws = [
        Law::LogNormal { mean: 5.0, spread: 0.3 },
        exponential(2.0),
        Law::Certain(0.0),
        Law::Uniform { least: 1.0, most: 7.0 },
        Law::LogNormal { mean: 3.0, spread: 0.499_999_9 },
    ];
    let found = exact(&network(&laws, &[(0, 1), (1, 2), (2, 3), (3, 4)])).unwrap();
    assert_eq!(found.approximated, [task(0), task(3), task(4)]);
    assert_close(found.mean, laws.iter().map(Law::mean).sum());
    assert_close(found.standard_deviation.powi(2), laws.iter().map(Law::variance).sum());
    // The mean is the integral of the chance that work is left.
    assert_close(
        (0..2_000).map(|step| (1.0 - found.chance_by((f64::from(step) + 0.5) / 20.0)) / 20.0).sum(),
        found.mean,
    );
}

#[test]
fn work_that_may_not_be_needed_may_end_at_its_release() {
    let mut problem = network(&[exponential(1.0), exponential(1.0), exponential(3.0)], &[(0, 1)]);
    for task in problem.tasks.iter_mut() {
        (task.release, task.modes[0].uncertainty.chance) = (10, 0.5);
    }
    let found = exact(&problem).unwrap();
    assert_close(found.quantile(0.1), 10.0);
    assert_distribution(&found, |time| match time - 10.0 {
        ..0.0 => 0.0,
        time => (0.25 + 0.5 * erlang(1, time) + 0.25 * erlang(2, time)) * (0.5 + 0.5 * erlang(1, time / 3.0)),
    });
}

#[test]
fn work_that_takes_no_time_has_one_state() {
    let found = exact(&network(&[Law::Certain(0.0)], &[])).unwrap();
    assert_eq!((found.states, found.mean, found.quantile(0.5), found.chance_by(0.0)), (1, 0.0, 0.0, 1.0));
}

#[test]
fn too_many_states_are_refused() {
    let narrow = Law::PhaseType { mean: 1.0, spread: 1e-7 };
    for laws in [vec![exponential(1.0); 20], vec![exponential(1.0); 1_000], vec![narrow; 3]] {
        assert!(exact(&network(&laws, &[])).unwrap_err().contains("more than 1000000 states"));
    }
}
