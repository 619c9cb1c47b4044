//! Planning a changed problem from an old plan.

use elbowroom_model::check::check_plan;
use elbowroom_model::{Duty, Id, Plan, PoolId, Problem, Spec};
use elbowroom_robustify::{Goal, replan};
use elbowroom_sketch::{FEATURES, arcs, dice, plan_of, random_problem, task};
use elbowroom_solve::{Effort, find_schedule};
use rand::RngExt;

use crate::search::planned;

fn replanned(problem: &Problem, old: &Problem, old_plan: &Plan) -> Plan {
    let plan = replan(problem, old, old_plan, &Effort::default()).unwrap();
    assert_eq!(check_plan(problem, &plan), []);
    plan
}

fn duties(problem: &Problem, plan: &Plan) -> Vec<String> {
    let ids = |duty: &Duty| Vec::from_iter(duty.tasks.iter().map(|&task| &*problem.tasks[task].id)).join(" ");
    plan.roster.iter().map(ids).collect()
}

#[test]
fn an_unchanged_problem_keeps_its_roster_and_a_changed_one_stays_safe() {
    let mut changed = 0;
    for seed in 0..24 {
        let dice = &mut dice(seed);
        let features: Vec<_> = FEATURES.into_iter().filter(|_| dice.random_bool(0.4)).collect();
        let old = random_problem(dice, &features, &[3; 3], 36);
        if find_schedule(&old, &Effort::default()).is_err() {
            continue;
        }
        let plan = planned(&old, Goal::Flex);
        assert_eq!(replanned(&old, &old, &plan).roster, plan.roster, "seed {seed}");
        let mut spec = Spec::clone(&old.spec);
        spec.jobs.shift_remove("j1");
        spec.jobs["j0"].release = Some(12.0.into());
        spec.jobs["j2"].deadline = Some(22.0.into());
        let problem = Problem::build(spec).unwrap();
        if find_schedule(&problem, &Effort::default()).is_ok() {
            replanned(&problem, &old, &plan);
            changed += 1;
        }
    }
    assert!(changed > 8, "{changed}");
}

#[test]
fn only_what_must_move_does() {
    let document = |last: &str| {
        let task = |id: &str, dates: &str| format!("  {id}: {{duration: 2, needs: {{pit: 1}}, {dates}}}\n");
        let tasks = ["a", "b", "c", "d"].map(|id| task(id, "")).concat() + &task("e", last);
        Problem::from_yaml(&format!("deadline: 20\nresources: {{pit: 1}}\ntasks:\n{tasks}")).unwrap()
    };
    let old = document("");
    let duty = Duty { pool: PoolId::at(0), unit: 0, tasks: [3, 1, 2, 0, 4].map(task).into() };
    let plan = Plan { roster: vec![duty], ..plan_of(&old, arcs(&[(3, 1), (1, 2), (2, 0), (0, 4)])) };
    let urgent = document("deadline: 2");
    assert_eq!(duties(&urgent, &replanned(&urgent, &old, &plan)), ["e d b c a"]);
}
