//! The list schedulers.

use elbowroom_model::check::{FaultKind, check_schedule};
use elbowroom_model::*;
use elbowroom_sketch::*;
use elbowroom_solve::Effort;
use elbowroom_solve::list::{Aim, Critic, Evolution, Lister, Recipe, Times};
use elbowroom_solve::search::Mover;
use rand::RngExt;

fn random_recipe(dice: &mut Dice, problem: &Problem) -> Recipe {
    let keys = problem.tasks.map(|_| dice.random::<u32>());
    Recipe {
        list: problem.order_by(|task| keys[task]),
        modes: problem.tasks.map(|task| dice.random_range(0..task.modes.len() as u32)),
        salts: problem.tasks.map(|_| dice.random()),
    }
}

#[test]
fn the_packed_lister_agrees_with_its_plain_twin() {
    for seed in 0..100 {
        let dice = &mut dice(seed);
        let mut problem = random_project(dice, 40, 200);
        (0..3).for_each(|_| _ = add_random_resource(dice, &mut problem));
        let (mut packed, mut plain) = (Lister::new(&problem), Lister::general(&problem));
        assert!(packed.can_justify());
        let mut recipe = random_recipe(dice, &problem);
        packed.place(&recipe).unwrap();
        packed.justify(&mut recipe, 200);
        plain.place(&recipe).unwrap();
        assert_eq!(packed.schedule(&recipe), plain.schedule(&recipe));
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
        let (mut lister, recipe) = (Lister::new(&harder), random_recipe(dice, &harder));
        if lister.place(&recipe).is_ok() {
            placed += 1;
            let mut faults =
                check_schedule(&problem, &problem.with_stints(&harder, &lister.schedule(&recipe)));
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
    let (mut mover, mut list) = (Mover::new(&problem), problem.order.clone());
    for _ in 0..2_000 {
        let (before, position) = (list.clone(), dice.random_range(0..list.len()));
        let changed = mover.shake(&mut list, position, 20, dice);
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

impl Critic for TotalOfEnds {
    fn rate(&mut self, _: &Recipe, times: &Times) -> f64 {
        times.ends.iter().sum::<Time>() as f64
    }
}

#[test]
fn a_critic_leads_the_search_to_its_own_optimum() {
    // On one machine all orders are equally long, and the shortest task first gives the least total of ends.
    let durations = [7, 2, 9, 4, 1, 8, 3, 6, 5];
    let tasks = durations.map(|length| format!("t{length}: {{duration: {length}, needs: {{pit: 1}}}}"));
    let problem =
        Problem::from_yaml(&format!("{{resources: {{pit: 1}}, tasks: {{{}}}}}", tasks.join(", "))).unwrap();
    let effort = Effort::default();
    let mut evolution =
        Evolution::new(&problem, &Lister::new(&problem), Aim::Makespan, &effort).ranked_by(&TotalOfEnds, 3.0);
    evolution.run(600_000, &effort);
    let starts = durations.map(|length| (1..length).sum::<Time>());
    assert_eq!(evolution.best_schedule().unwrap().0.starts.to_vec(), starts);
}
