//! The network and its reduction, against brute force.

mod controllability;

use elbowroom_model::check::check_schedule;
use elbowroom_model::{ByTask, Id, Link, NEVER, Precedence, Problem, Schedule, Time};
use elbowroom_network::{Clash, ClashKind, Distances, Network, reduce, unordered_pairs};
use elbowroom_sketch::{
    Dice, add_random_calendars, add_random_lags, all_starts, dice, longest_waits, project, random_arcs,
    random_project, task,
};
use rand::RngExt;

fn with_every_feature(dice: &mut Dice, tasks: usize, horizon: Time) -> Problem {
    let mut problem = random_project(dice, tasks, horizon);
    let calendars = dice.random_bool(0.5).then(|| add_random_calendars(dice, &mut problem, horizon));
    add_random_lags(dice, &mut problem, tasks, calendars.as_ref().map_or(&[], |both| both));
    if dice.random_bool(0.3) {
        problem.tasks[task(0)].latest_start = horizon / 3;
    }
    problem
}

#[test]
fn bounds_are_the_first_and_last_starts_of_all_solutions() {
    let mut consistent = 0;
    for seed in 0..250 {
        let problem = with_every_feature(&mut dice(seed), 3, 12);
        let mut schedule = Schedule { choices: problem.first_choices(), ..Schedule::default() };
        let is_solution = |starts: &ByTask<Time>| {
            schedule.starts.clone_from(starts);
            check_schedule(&problem, &schedule).is_empty()
        };
        let solutions: Vec<_> = all_starts(3, 12).filter(is_solution).collect();
        let network = Network::new(&problem, &problem.first_choices(), &[]);
        assert_eq!(network.is_ok(), !solutions.is_empty(), "seed {seed}");
        let Ok(network) = network else { continue };
        consistent += 1;
        for task in problem.tasks.ids() {
            let starts = || solutions.iter().map(|starts| starts[task]);
            assert_eq!(Some(network.earliest()[task]), starts().min(), "seed {seed}");
            assert_eq!(Some(network.latest()[task]), starts().max(), "seed {seed}");
        }
    }
    assert!((100..240).contains(&consistent), "{consistent}");
}

#[test]
fn posting_and_undoing_agree_with_starting_afresh() {
    let bounds = |network: &Network| (network.earliest().clone(), network.latest().clone());
    for seed in 0..400 {
        let dice = &mut dice(seed);
        let problem = with_every_feature(dice, 9, 60);
        let choices = problem.first_choices();
        let Ok(mut network) = Network::new(&problem, &choices, &[]) else { continue };
        let (mark, at_first) = (network.mark(), bounds(&network));
        let mut distances = Distances::new(&network);
        for _ in 0..12 {
            let [before, after] = [(); 2].map(|()| task(dice.random_range(0..9)));
            let arc = Precedence { before, after, gap: dice.random_range(0..2) };
            let afresh = Network::new(&problem, &choices, &[network.posted(), &[arc]].concat());
            let was = bounds(&network);
            assert_eq!(network.post(arc).is_ok(), afresh.is_ok(), "seed {seed}");
            assert_eq!(bounds(&network), afresh.as_ref().map_or(was, bounds), "seed {seed}");
            if !network.has_calendars() {
                let room = distances.most(&network, before, after) - network.clocks()[before].duration;
                assert_eq!(afresh.is_ok(), room >= arc.gap, "seed {seed}");
                if let Some(edge) = network.edges().last().filter(|_| afresh.is_ok()) {
                    distances.add(edge);
                }
            }
        }
        network.undo(mark);
        assert_eq!(bounds(&network), at_first);
    }
}

#[test]
fn a_missed_deadline_names_its_chain() {
    let problem = project(&[4, 1, 4, 4], 10, &[(0, 2), (2, 3)]);
    let clash = Network::new(&problem, &problem.first_choices(), &[]).unwrap_err();
    assert_eq!(
        clash.reason(&problem).text,
        "`t4` cannot end before 12, but must end by 10, because of the chain t1 -> t3 -> t4"
    );
}

#[test]
fn contradicting_lags_name_their_ring_even_without_a_deadline() {
    let mut problem = project(&[4, 4, 1, 1], NEVER, &[(0, 1), (1, 2), (2, 3)]);
    let at_most_3 =
        Link { lag: -3, is_maximum: true, waits: false, ..Link::end_to_start(task(2), task(0), 0) };
    problem.links.push(at_most_3);
    let mut clash = Network::new(&problem, &problem.first_choices(), &[]).unwrap_err();
    clash.tasks.sort();
    assert_eq!(clash, Clash { kind: ClashKind::Cycle, tasks: vec![task(0), task(1), task(2)] });
}

#[test]
fn reduction_keeps_exactly_the_arcs_that_nothing_else_implies() {
    for seed in 0..150 {
        let dice = &mut dice(seed);
        // A few are large enough for several blocks of targets.
        let (tasks, reach) = if seed % 50 == 0 { (700, 90) } else { (12, 6) };
        let mut problem = random_project(dice, tasks, 400);
        add_random_lags(dice, &mut problem, tasks / 2, &[]);
        let mut raw = random_arcs(dice, tasks, 3 * tasks, reach);
        raw.iter_mut().for_each(|arc| arc.gap = dice.random_range(-4..4).max(0));
        let kept = reduce(&problem, raw.clone());
        let longest = longest_waits(&problem, &kept);
        let covers = |longest: &[Vec<Time>], arc: &Precedence| {
            longest[2 * arc.before.index() + 1][2 * arc.after.index()] >= arc.gap
        };
        assert!(raw.iter().all(|arc| covers(&longest, arc)), "seed {seed}");
        assert!(kept.iter().all(|arc| raw.contains(arc)));
        for index in (0..kept.len()).step_by(kept.len() / 20 + 1) {
            let others = [&kept[..index], &kept[index + 1..]].concat();
            assert!(!covers(&longest_waits(&problem, &others), &kept[index]), "seed {seed}");
        }
        let unordered = (0..tasks).flat_map(|b| (0..b).map(move |a| (a, b)));
        let unordered = unordered.filter(|&(a, b)| longest[2 * a + 1][2 * b] < 0).count();
        assert_eq!(unordered_pairs(&problem, &kept), Some(unordered as u64));
    }
}
