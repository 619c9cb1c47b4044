//! All four kinds of window against solvers that share nothing with them, on seeded random networks.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use elbowroom_metrics::{WindowRule, windows};
use elbowroom_model::{ByTask, Id, TaskId, Time};
use elbowroom_network::Network;
use elbowroom_sketch::{add_random_lags, dice, random_project, task};

fn for_random_networks(tasks: usize, count: u64, test: impl Fn(&Network, u64)) {
    let mut tested = 0;
    for seed in 0..count {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, tasks, 5 * tasks as Time);
        add_random_lags(dice, &mut problem, seed as usize % 5, &[]);
        if let Ok(network) = Network::new(&problem, &problem.first_choices(), &[]) {
            test(&network, seed);
            tested += 1;
        }
    }
    assert!(tested > count / 2);
}

fn widths(network: &Network, rule: WindowRule) -> Vec<f64> {
    let windows = windows(network, rule).unwrap();
    assert!(
        network.edges().all(|edge| windows[edge.from][1] + edge.lag as f64 <= windows[edge.to][0] + 1e-8)
    );
    let in_bounds = |(task, &[a, b]): (TaskId, &[f64; 2])| {
        network.earliest()[task] as f64 <= a && a <= b && b <= network.latest()[task] as f64
    };
    assert!(windows.entries().all(in_bounds));
    windows.iter().map(|[a, b]| b - a).collect()
}

fn assert_close(ours: f64, theirs: f64, seed: u64) {
    assert!((ours - theirs).abs() < 1e-3, "seed {seed}: {ours} is not {theirs}");
}

/// Formulas 2.14, 2.16 and 2.17, to the letter. A task's width is at least its `floor`, or else at least the
/// variable `min`. Maximises the sum of the widths of the `counted` tasks, or else `min`.
fn maximise(network: &Network, floors: &[Option<f64>], counted: &[usize]) -> f64 {
    let min = 2 * floors.len();
    let (mut rows, mut bounds) = (Vec::new(), Vec::new());
    let mut at_most = |terms: &[(usize, f64)], bound: f64| {
        let mut row = vec![0.0; min + 1];
        terms.iter().for_each(|&(column, value)| row[column] += value);
        rows.push(row);
        bounds.push(bound);
    };
    for (number, floor) in floors.iter().enumerate() {
        let (a, b) = (2 * number, 2 * number + 1);
        at_most(&[(a, -1.0)], -network.earliest()[task(number)] as f64);
        at_most(&[(b, 1.0)], network.latest()[task(number)] as f64);
        // A hair of room, since a floor is itself a rounded optimum.
        at_most(
            &[(a, 1.0), (b, -1.0), (min, f64::from(floor.is_none()))],
            floor.map_or(0.0, |floor| 1e-6 - floor),
        );
    }
    for edge in network.edges() {
        at_most(&[(2 * edge.from.index() + 1, 1.0), (2 * edge.to.index(), -1.0)], -edge.lag as f64);
    }
    let mut costs = vec![0.0; min + 1];
    costs[min] = -f64::from(counted.is_empty());
    counted.iter().for_each(|&task| (costs[2 * task], costs[2 * task + 1]) = (1.0, -1.0));
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let (zero, cones) =
        (CscMatrix::zeros((min + 1, min + 1)), [SupportedConeT::NonnegativeConeT(bounds.len())]);
    let mut solver =
        DefaultSolver::new(&zero, &costs, &CscMatrix::from(&rows), &bounds, &cones, settings).unwrap();
    solver.solve();
    -solver.solution.obj_val
}

#[test]
fn max_and_fair_windows_solve_their_linear_programmes() {
    const TASKS: usize = 25;
    let all: Vec<_> = (0..TASKS).collect();
    for_random_networks(TASKS, 60, |network, seed| {
        assert_close(
            widths(network, WindowRule::Max).iter().sum(),
            maximise(network, &[Some(0.0); TASKS], &all),
            seed,
        );
        let (fair, min) = (widths(network, WindowRule::Fair), maximise(network, &[None; TASKS], &[]));
        assert_close(fair.iter().copied().fold(f64::MAX, f64::min), min, seed);
        assert_close(fair.iter().sum(), maximise(network, &[Some(min); TASKS], &all), seed);
    });
}

#[test]
fn even_windows_solve_a_sequence_of_linear_programmes() {
    const TASKS: usize = 8;
    for_random_networks(TASKS, 40, |network, seed| {
        let mut fixed = [None; TASKS];
        while fixed.contains(&None) {
            let level = maximise(network, &fixed, &[]);
            let floors = fixed.map(|width| width.or(Some(level)));
            let stuck = (0..TASKS)
                .filter(|&task| fixed[task].is_none() && maximise(network, &floors, &[task]) < level + 1e-3);
            let stuck: Vec<_> = stuck.collect();
            assert!(!stuck.is_empty());
            stuck.into_iter().for_each(|task| fixed[task] = Some(level));
        }
        let ours = widths(network, WindowRule::Even);
        ours.into_iter().zip(fixed).for_each(|(ours, theirs)| assert_close(ours, theirs.unwrap(), seed));
    });
}

/// Every simple path and cycle that goes on from `path`, with the room that its tasks' widths must share.
fn collect_paths(
    network: &Network,
    path: &mut Vec<TaskId>,
    lags: Time,
    limits: &mut Vec<(Vec<TaskId>, f64)>,
) {
    let (first, last) = (path[0], path[path.len() - 1]);
    limits.push((path.clone(), (network.latest()[last] - network.earliest()[first] - lags) as f64));
    for edge in network.edges().filter(|edge| edge.from == last) {
        if edge.to == first {
            limits.push((path.clone(), -(lags + edge.lag) as f64));
        } else if !path.contains(&edge.to) {
            path.push(edge.to);
            collect_paths(network, path, lags + edge.lag, limits);
            path.pop();
        }
    }
}

/// Formula 2.15 asks for the possible widths that are nearest to the slacks. Hildreth's method finds them by
/// projecting on one limit after another.
#[test]
fn equal_windows_are_the_projection_of_the_slacks() {
    for_random_networks(8, 60, |network, seed| {
        let tasks = network.earliest().ids();
        let mut limits = Vec::new();
        tasks.clone().for_each(|task| collect_paths(network, &mut vec![task], 0, &mut limits));
        let upper = limits.into_iter().map(|(path, room)| (path, 1.0, room));
        let mut rows: Vec<_> =
            upper.chain(tasks.clone().map(|task| (vec![task], -1.0, 0.0))).map(|row| (row, 0.0)).collect();
        let mut nearest: ByTask<_> =
            tasks.map(|task| (network.latest()[task] - network.earliest()[task]) as f64).collect();
        for _ in 0..3000 {
            for ((path, sign, room), price) in &mut rows {
                let excess = *sign * path.iter().map(|&task| nearest[task]).sum::<f64>() - *room;
                let step = (excess / path.len() as f64).max(-*price);
                *price += step;
                path.iter().for_each(|&task| nearest[task] -= *sign * step);
            }
        }
        let ours = widths(network, WindowRule::Equal);
        ours.into_iter().zip(nearest.iter()).for_each(|(ours, &theirs)| assert_close(ours, theirs, seed));
    });
}
