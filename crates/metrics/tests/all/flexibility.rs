//! The metrics on the thesis's examples, and the safety of windows and team networks.

use elbowroom_metrics::{
    EXACT_EVEN_TASKS, FlexSolver, Measured, Unmeasurable, WindowRule, flex_i, measure, split_by_team,
};
use elbowroom_model::check::check_schedule;
use elbowroom_model::{Anchor, ByTask, Calendar, Link, NEVER, Problem, Role, Schedule, TaskId, Time};
use elbowroom_network::Network;
use elbowroom_sketch::{
    add_random_calendars, add_random_lags, all_starts, arcs, dice, example_5, plan_of, project,
    random_project, task,
};
use rand::RngExt;

const RULES: [WindowRule; 4] = [WindowRule::Even, WindowRule::Max, WindowRule::Equal, WindowRule::Fair];

fn bare(problem: &Problem, rule: WindowRule) -> Result<Measured, Unmeasurable> {
    measure(problem, &plan_of(problem, Vec::new()), rule)
}

fn widths(problem: &Problem, measured: &Measured) -> Vec<f64> {
    let clocks = problem.clocks(&problem.first_choices());
    measured.windows.entries().map(|(task, &[a, b])| clocks[task].work_between(a, b)).collect()
}

#[test]
fn example_4_counts_shared_slack_once() {
    let problem = project(&[1; 5], 6, &[(0, 1), (1, 2), (2, 3), (3, 4)]);
    let measured = bare(&problem, WindowRule::Even).unwrap();
    assert_eq!((measured.rm1, measured.flex_i, measured.flex_seq), (5, 1, Some(0)));
    assert_eq!(measured.flex_time, Some(0.2));
    assert_eq!(*measured.windows, [[0.0, 0.2], [1.2, 1.4], [2.4, 2.6], [3.6, 3.8], [4.8, 5.0]]);
}

#[test]
fn example_5_has_the_figures_of_table_3_1_but_for_rb() {
    let problem = example_5();
    for (arc, rm1, flex_i, rb) in [((0, 1), 17, 13, 56.55), ((1, 0), 18, 16, 70.24)] {
        let measured = measure(&problem, &plan_of(&problem, arcs(&[arc])), WindowRule::Max).unwrap();
        assert_eq!((measured.rm1, measured.flex_i), (rm1, flex_i));
        assert!((measured.rb.unwrap() - rb).abs() < 0.005, "{:?}", measured.rb);
    }
}

#[test]
fn tied_tasks_have_no_flexibility_of_their_own() {
    let mut problem = project(&[2, 2], 100, &[(0, 1)]);
    let no_wait = Link::end_to_start(task(1), task(0), 0);
    problem.links.push(Link {
        from_anchor: Anchor::Start,
        to_anchor: Anchor::End,
        is_maximum: true,
        waits: false,
        ..no_wait
    });
    let measured = bare(&problem, WindowRule::Even).unwrap();
    assert_eq!((measured.flex_i, measured.rm1), (0, 192));
}

#[test]
fn without_deadlines_the_makespan_stands_in() {
    let measured = bare(&project(&[5, 2], NEVER, &[]), WindowRule::Even).unwrap();
    assert_eq!((measured.assumed_deadline, measured.flex_i), (Some(5), 3));
}

#[test]
fn a_marker_passes_links_on_but_has_no_window() {
    let mut problem = project(&[1, 1, 1, 1, 0, 0], 10, &[(0, 4), (1, 4), (4, 2), (4, 3), (3, 5)]);
    for marker in [task(4), task(5)] {
        (problem.tasks[marker].role, problem.tasks[marker].deadline) = (Role::Delivery, NEVER);
    }
    for rule in RULES {
        let measured = bare(&problem, rule).unwrap();
        assert_eq!((measured.flex_i, measured.assumed_deadline), (16, None));
        let widths = widths(&problem, &measured);
        assert!((widths.iter().sum::<f64>() - 16.0).abs() < 1e-5 && widths[4..] == [0.0; 2], "{widths:?}");
    }
}

#[test]
fn flex_i_is_the_best_of_all_interval_schedules() {
    for seed in 0..150 {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, 3, 7);
        add_random_lags(dice, &mut problem, 2, &[]);
        let Ok(network) = Network::new(&problem, &problem.first_choices(), &[]) else { continue };
        let in_bounds = |starts: &ByTask<Time>| {
            starts
                .entries()
                .all(|(task, start)| (network.earliest()[task]..=network.latest()[task]).contains(start))
        };
        let sides: Vec<_> = all_starts(3, 7).filter(in_bounds).collect();
        let pairs = sides.iter().flat_map(|opens| sides.iter().map(move |closes| (opens, closes)));
        let valid = pairs.filter(|(opens, closes)| {
            opens.ids().all(|task| opens[task] <= closes[task])
                && network.edges().all(|edge| closes[edge.from] + edge.lag <= opens[edge.to])
        });
        let best =
            valid.map(|(opens, closes)| closes.iter().sum::<Time>() - opens.iter().sum::<Time>()).max();
        assert_eq!(Some(flex_i(&network, &mut FlexSolver::default())), best, "seed {seed}");
    }
}

#[test]
fn the_solver_refuses_what_no_starts_fit() {
    let mut solver = FlexSolver::default();
    for (latest, back) in [(1, -9), (NEVER, -1)] {
        solver.clear();
        let (first, second) = (solver.add_task(0, latest, true), solver.add_task(0, latest, true));
        solver.add_edge(first, second, 2);
        solver.add_edge(second, first, back);
        assert_eq!(solver.solve(), None);
    }
}

/// Tries every pair of permitted starts, in quarter ticks and at the very sides, for each link.
fn assert_safe(problem: &Problem, measured: &Measured, seed: u64) {
    let clocks = problem.clocks(&problem.first_choices());
    let point = |task: TaskId, anchor, start| match anchor {
        Anchor::Start => start,
        Anchor::End => clocks[task].real_end(start, clocks[task].duration as f64),
    };
    let starts = |task: TaskId| {
        let [opens, closes] = measured.windows[task];
        let quarters =
            ((4.0 * opens).ceil() as Time..=(4.0 * closes) as Time).map(|quarter| quarter as f64 / 4.0);
        let clock = &clocks[task];
        quarters.chain([opens, closes]).filter(move |&start| clock.real_start_from(start) == start)
    };
    for (id, task) in problem.tasks.entries() {
        assert!(starts(id).next().is_some(), "seed {seed}");
        let fits =
            |start| start >= task.release as f64 && point(id, Anchor::End, start) <= task.deadline as f64;
        assert!(starts(id).all(fits), "seed {seed}");
    }
    for link in &problem.links {
        let wanted = starts(link.from)
            .map(|start| link.real_forward(&problem.calendars, point(link.from, link.from_anchor, start)));
        let wanted = wanted.fold(f64::MIN, f64::max);
        assert!(
            starts(link.to).all(|start| point(link.to, link.to_anchor, start) + 1e-6 >= wanted),
            "seed {seed}"
        );
    }
}

#[test]
fn windows_under_calendars_are_safe_and_within_the_bound() {
    let mut measured_count = 0;
    for seed in 0..500 {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, 7, 60);
        let calendars = add_random_calendars(dice, &mut problem, 60);
        add_random_lags(dice, &mut problem, seed as usize % 4, &calendars);
        for measured in RULES.into_iter().filter_map(|rule| bare(&problem, rule).ok()) {
            measured_count += 1;
            assert_safe(&problem, &measured, seed);
            assert!(
                widths(&problem, &measured).iter().sum::<f64>() <= measured.flex_i as f64 + 1e-6,
                "seed {seed}"
            );
            assert!(measured.flex_i <= measured.rm1);
        }
    }
    assert!(measured_count > 1000, "{measured_count}");
}

#[test]
fn one_calendar_for_all_is_the_same_as_none_in_working_time() {
    for seed in 0..50 {
        let mut problem = random_project(&mut dice(seed), 8, 40);
        problem.tasks.iter_mut().for_each(|task| task.modes[0].duration += 1);
        let Ok(plain) = bare(&problem, WindowRule::Even) else { continue };
        // On duty for the first 5 of every 10 ticks.
        let days = problem.calendars.add(Calendar::new((0..20).map(|day| (10 * day, 10 * day + 5))));
        let real = |worked| worked / 5 * 10 + worked % 5;
        for task in problem.tasks.iter_mut() {
            (task.calendar, task.release, task.deadline) =
                (Some(days), real(task.release), real(task.deadline));
        }
        let shifted = bare(&problem, WindowRule::Even).unwrap();
        assert_eq!((shifted.flex_i, shifted.rm1, shifted.flex_i_is_bound), (plain.flex_i, plain.rm1, true));
        assert!((shifted.narrowest - plain.narrowest).abs() < 1e-6);
    }
}

#[test]
fn coarse_even_windows_are_close_to_the_exact_ones() {
    let dice = &mut dice(1);
    let mut small = random_project(dice, 300, 4000);
    add_random_lags(dice, &mut small, 20, &[]);
    small.links.iter_mut().filter(|link| link.is_maximum).for_each(|link| link.lag -= 100);
    // Tasks without links change no other's window, but put the problem past the size for exact ones.
    let mut large = project(&vec![1; EXACT_EVEN_TASKS + 1], 4000, &[]);
    (*large.tasks)[..300].clone_from_slice(&small.tasks);
    large.links = small.links.clone();
    let [exact, coarse] = [&small, &large].map(|problem| bare(problem, WindowRule::Even).unwrap());
    assert!(coarse.windows_are_coarse && !exact.windows_are_coarse);
    assert_safe(&large, &coarse, 1);
    assert!((exact.narrowest - coarse.narrowest).abs() < 1e-6);
    let pairs = widths(&small, &exact).into_iter().zip(widths(&large, &coarse));
    assert!(pairs.filter(|(exact, coarse)| *coarse >= 0.8 * exact).count() >= 285);
}

#[test]
fn teams_can_decide_alone_and_lose_nothing() {
    for seed in 0..200 {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, 9, 50);
        if seed % 2 == 1 {
            add_random_calendars(dice, &mut problem, 50);
        }
        add_random_lags(dice, &mut problem, 2, &[]);
        problem.tasks.iter_mut().for_each(|task| task.team = Some(dice.random_range(0..3).to_string()));
        let plan = plan_of(&problem, Vec::new());
        let Ok(teams) = split_by_team(&problem, &plan, RULES[seed as usize / 2 % 4]) else { continue };
        for late in 0..1 << teams.len() {
            let mut starts = problem.tasks.map(|_| -1);
            for (number, own) in teams
                .iter()
                .enumerate()
                .flat_map(|(number, team)| team.tasks.iter().map(move |own| (number, own)))
            {
                starts[own.task] = if late >> number & 1 == 1 { own.latest } else { own.earliest };
            }
            assert_eq!(
                check_schedule(&problem, &Schedule::new(starts, plan.choices.clone())),
                [],
                "seed {seed}"
            );
        }
        if seed % 8 == 2 {
            let total: f64 = teams.iter().map(|team| team.flex_i).sum();
            assert_eq!(total, bare(&problem, WindowRule::Max).unwrap().flex_i as f64);
            assert!((teams.iter().map(|team| team.share).sum::<f64>() - 1.0).abs() < 1e-9);
        }
    }
}
