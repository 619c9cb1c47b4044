//! Dynamic controllability, against a game that is played out in full.

mod game;

use elbowroom_model::{Anchor, Id, Law, Link, Problem, TaskId, Time, Uncertainty, Until};
use elbowroom_network::Network;
use elbowroom_network::controllability::{
    CONTROLLABILITY_TASKS, Controllability, Step, UncertainPlan, Undecided, WaitingPass,
};
use elbowroom_sketch::{Dice, add_random_calendars, dice, plan_of, project, task};
use rand::RngExt;

use self::game::dispatch_can_win;

fn give_bounds(problem: &mut Problem, task: TaskId, [least, most]: [Time; 2], chance: f64) {
    let law = Law::Uniform { least: least as f64, most: most as f64 };
    problem.tasks[task].modes[0].uncertainty = Uncertainty { law, chance };
}

fn maximum_lag(from: (TaskId, Anchor), to: (TaskId, Anchor), lag: Time) -> Link {
    let plain = Link::end_to_start(to.0, from.0, -lag);
    Link { from_anchor: to.1, to_anchor: from.1, is_maximum: true, waits: false, ..plain }
}

/// Three or four tasks with links of all kinds, and the working times that each may have.
fn tiny_network(dice: &mut Dice, has_calendars: bool) -> (Problem, Vec<Vec<Time>>) {
    let (count, horizon) =
        (dice.random_range(3..=4), if has_calendars { 14 } else { dice.random_range(8..=11) });
    let least: Vec<Time> = (0..count).map(|_| dice.random_range(1..=2)).collect();
    let (mut problem, mut durations) = (project(&least, horizon, &[]), Vec::new());
    for (number, &least) in least.iter().enumerate() {
        let (most, may_not_happen) = (least + dice.random_range(0..=2), dice.random_bool(0.1));
        give_bounds(&mut problem, task(number), [least, most], if may_not_happen { 0.5 } else { 1.0 });
        durations.push((least..=most).chain(may_not_happen.then_some(0)).collect());
        problem.tasks[task(number)].release = if dice.random_bool(0.2) { dice.random_range(1..4) } else { 0 };
    }
    if dice.random_bool(0.15) {
        problem.tasks[task(1)].latest_start = dice.random_range(2..6);
    }
    let calendars = has_calendars.then(|| add_random_calendars(dice, &mut problem, 4 * horizon));
    for _ in 0..dice.random_range(2..=4) {
        let first = dice.random_range(0..count - 1);
        let (from, to) = (task(first), task(dice.random_range(first + 1..count)));
        let [from_anchor, to_anchor] =
            [(); 2].map(|()| if dice.random() { Anchor::Start } else { Anchor::End });
        let (lag, width) = (dice.random_range(-1..=2), dice.random_range(0..=4));
        let calendar = calendars.map(|both| both[0]).filter(|_| lag != 0 && dice.random_bool(0.2));
        let waits = lag >= 0 && to_anchor == Anchor::Start;
        problem.links.push(Link {
            from,
            from_anchor,
            to,
            to_anchor,
            lag,
            calendar,
            is_maximum: false,
            waits,
        });
        if dice.random_bool(0.6) {
            let calendar = calendar.filter(|_| lag + width != 0);
            problem
                .links
                .push(Link { calendar, ..maximum_lag((from, from_anchor), (to, to_anchor), lag + width) });
        }
    }
    (problem, durations)
}

/// Starts each task as soon as the waits allow, for every choice of durations.
fn assert_waits_suffice(plan: &UncertainPlan, waits: &[(TaskId, Until)], durations: &[Vec<Time>], seed: u64) {
    let (problem, pass) = (plan.problem, WaitingPass::new(plan, waits));
    for number in 0..durations.iter().map(Vec::len).product() {
        let digit = |task: usize| {
            number / durations[..task].iter().map(Vec::len).product::<usize>() % durations[task].len()
        };
        let times = pass.times(|task| durations[task.index()][digit(task.index())] as f64);
        for link in &problem.links {
            let allowed = link.real_forward(&problem.calendars, times[link.from][link.from_anchor as usize]);
            assert!(allowed <= times[link.to][link.to_anchor as usize], "seed {seed}: {link:?} {times:?}");
        }
        for (id, task) in problem.tasks.entries() {
            assert!(
                times[id][0] <= task.latest_start as f64 && times[id][1] <= task.deadline as f64,
                "seed {seed}"
            );
        }
    }
}

#[derive(Debug, Default)]
struct Tally {
    controllable: usize,
    with_conditional_waits: usize,
    refuted_by_lags: usize,
    /// Of those, the ones whose cycle needs one task to be short.
    refuted_by_not_knowing: usize,
    refuted_by_dates: usize,
    unknown: usize,
}

/// Only networks that are consistent at stated durations count, as only those make plans.
fn compare_with_the_game(seeds: std::ops::Range<u64>, has_calendars: bool) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let (problem, durations) = tiny_network(&mut dice(seed), has_calendars);
        if Network::new(&problem, &problem.first_choices(), &[]).is_err() {
            continue;
        }
        let plan = UncertainPlan::new(&problem, &plan_of(&problem, Vec::new()));
        match plan.controllability() {
            Controllability::Yes(waits) => {
                assert!(dispatch_can_win(&problem, &durations), "seed {seed}");
                assert_waits_suffice(&plan, &waits, &durations, seed);
                tally.controllable += 1;
                tally.with_conditional_waits +=
                    usize::from(waits.iter().any(|wait| matches!(wait.1, Until::EndOrAfterStart(..))));
            }
            Controllability::No(refutation) => {
                assert!(!dispatch_can_win(&problem, &durations), "seed {seed}");
                assert!(refutation.excess >= 1.0, "seed {seed}");
                let is_by_lags = refutation.keeps_lags == Some(false);
                tally.refuted_by_lags += usize::from(is_by_lags);
                tally.refuted_by_not_knowing +=
                    usize::from(refutation.steps.iter().any(|step| matches!(step, Step::Shortest(..))));
                tally.refuted_by_dates += usize::from(!is_by_lags);
                if is_by_lags {
                    assert_is_a_negative_cycle(&refutation.steps, refutation.excess, seed);
                }
            }
            Controllability::Unknown(_) => tally.unknown += 1,
        }
    }
    println!("{tally:?}");
    tally
}

/// Follows the steps from point to point, and adds up how far each pushes the next.
fn assert_is_a_negative_cycle(steps: &[Step], excess: f64, seed: u64) {
    let Some(&Step::Link(last)) = steps.last() else { panic!("seed {seed}: {steps:?}") };
    let (mut point, mut pushed) = ((last.to, last.to_anchor), 0.0);
    for &step in steps {
        let (from, to, by) = match step {
            Step::Link(link) => ((link.from, link.from_anchor), (link.to, link.to_anchor), link.lag as f64),
            Step::Longest(task, work) | Step::AtLeast(task, work) => {
                ((task, Anchor::Start), (task, Anchor::End), work)
            }
            Step::Exactly(task, work) if point.1 == Anchor::Start => (point, (task, Anchor::End), work),
            Step::Shortest(task, work) | Step::Exactly(task, work) => {
                ((task, Anchor::End), (task, Anchor::Start), -work)
            }
            _ => panic!("seed {seed}: {step:?}"),
        };
        assert_eq!(from, point, "seed {seed}: {steps:?}");
        (point, pushed) = (to, pushed + by);
    }
    assert_eq!(pushed, excess, "seed {seed}: {steps:?}");
}

#[test]
fn controllability_agrees_with_the_game() {
    let tally = compare_with_the_game(0..4_000, false);
    assert_eq!(tally.unknown, 0);
    assert!(tally.controllable > 400 && tally.with_conditional_waits > 200, "{tally:?}");
    assert!(tally.refuted_by_lags > 400 && tally.refuted_by_not_knowing > 200, "{tally:?}");
    assert!(tally.refuted_by_dates > 50, "{tally:?}");
}

#[test]
fn controllability_under_calendars_is_never_claimed_or_denied_wrongly() {
    let tally = compare_with_the_game(0..2_000, true);
    assert!(tally.controllable > 50 && tally.refuted_by_lags + tally.refuted_by_dates > 50, "{tally:?}");
}

#[test]
fn controllability_is_limited_only_by_the_tasks_that_lead_to_a_lag() {
    let count = CONTROLLABILITY_TASKS + 10;
    let links: Vec<_> = (1..count).map(|next| (next - 1, next)).collect();
    let answer = |lagged: usize| {
        let mut problem = project(&vec![1; count], 10 * count as Time, &links);
        (0..count).for_each(|number| give_bounds(&mut problem, task(number), [1, 3], 1.0));
        problem.links.push(maximum_lag(
            (task(lagged - 2), Anchor::End),
            (task(lagged - 1), Anchor::Start),
            1,
        ));
        UncertainPlan::new(&problem, &plan_of(&problem, Vec::new())).controllability()
    };
    assert!(matches!(answer(CONTROLLABILITY_TASKS), Controllability::Yes(_)));
    assert!(matches!(answer(count), Controllability::Unknown(Undecided::Size)));
}
