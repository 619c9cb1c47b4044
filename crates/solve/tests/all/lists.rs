//! The serial schedule generation scheme, its moves, and the genetic search.

use elbowroom_model::check::{FaultKind, check_schedule};
use elbowroom_model::{Feature, Problem, Time};
use elbowroom_sketch::{Dice, FEATURES, add_random_resource, dice, random_problem, random_project};
use elbowroom_solve::genetic::{GeneticSearch, ListRating};
use elbowroom_solve::serial_sgs::{SerialSgs, TaskTimes};
use elbowroom_solve::{ActivityList, Effort, ListMoves, Objective};
use rand::RngExt;

fn random_list(dice: &mut Dice, problem: &Problem) -> ActivityList {
    let keys = problem.tasks.map(|_| dice.random::<u32>());
    ActivityList {
        tasks: problem.order_by(|task| keys[task]),
        modes: problem.tasks.map(|task| dice.random_range(0..task.modes.len() as u32)),
        source_keys: problem.tasks.map(|_| dice.random()),
    }
}

#[test]
fn the_packed_scheme_agrees_with_the_general_one() {
    for seed in 0..100 {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, 40, 200);
        (0..3).for_each(|_| _ = add_random_resource(dice, &mut problem));
        let (mut packed, mut plain) = (SerialSgs::new(&problem), SerialSgs::general(&problem));
        assert!(packed.is_packed());
        let mut list = random_list(dice, &problem);
        packed.decode(&list).unwrap();
        packed.justify(&mut list, 200);
        plain.decode(&list).unwrap();
        assert_eq!(packed.schedule(&list), plain.schedule(&list));
    }
}

#[test]
fn any_list_that_is_placed_breaks_nothing_but_deadlines_and_budgets() {
    let mut placed = 0;
    for seed in 0..400 {
        let dice = &mut dice(seed);
        let features: Vec<_> = FEATURES.into_iter().filter(|_| dice.random()).collect();
        let problem = random_problem(dice, &features, &[4, 3, 4], 100);
        let harder = problem.without_handovers();
        let (mut sgs, list) = (SerialSgs::new(&harder), random_list(dice, &harder));
        if sgs.decode(&list).is_ok() {
            placed += 1;
            let mut faults = check_schedule(&problem, &problem.with_stints(&harder, &sgs.schedule(&list)));
            faults.retain(|fault| fault.kind != FaultKind::Budget && !fault.text.contains("must end by"));
            assert_eq!(faults, [], "seed {seed}");
        }
    }
    assert!(placed > 150, "{placed}");
}

#[test]
fn moves_keep_each_task_after_those_that_it_waits_for() {
    let dice = &mut dice(1);
    let problem = random_problem(dice, &[Feature::Groups, Feature::Holds], &[6; 5], 100);
    let (mut moves, mut list) = (ListMoves::new(&problem), problem.order.clone());
    for _ in 0..2_000 {
        let (before, position) = (list.clone(), dice.random_range(0..list.len()));
        let changed = moves.random_shift(&mut list, position, 20, dice);
        assert_eq!(
            (&list[..changed.start], &list[changed.end..]),
            (&before[..changed.start], &before[changed.end..])
        );
        let place = |task| list.iter().position(|&other| other == task).unwrap();
        assert!(problem.waiting_links().all(|link| place(link.from) < place(link.to)));
    }
}

#[derive(Clone)]
struct TotalOfEnds;

impl ListRating for TotalOfEnds {
    fn rate(&mut self, _: &ActivityList, times: &TaskTimes) -> f64 {
        times.ends.iter().sum::<Time>() as f64
    }
}

#[test]
fn a_rating_leads_the_search_to_its_own_optimum() {
    // On one machine all orders are equally long, and the shortest task first gives the least total of ends.
    let durations = [7, 2, 9, 4, 1, 8, 3, 6, 5];
    let tasks = durations.map(|length| format!("t{length}: {{duration: {length}, needs: {{pit: 1}}}}"));
    let problem =
        Problem::from_yaml(&format!("{{resources: {{pit: 1}}, tasks: {{{}}}}}", tasks.join(", "))).unwrap();
    let effort = Effort::default();
    let mut genetic = GeneticSearch::new(&problem, &SerialSgs::new(&problem), Objective::Makespan, &effort)
        .ranked_by(&TotalOfEnds, 3.0);
    genetic.run(600_000, &effort);
    let starts = durations.map(|length| (1..length).sum::<Time>());
    assert_eq!(genetic.best_schedule().unwrap().starts.to_vec(), starts);
}
