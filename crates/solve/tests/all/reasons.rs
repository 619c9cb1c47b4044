//! Why there is no schedule, and what would help.

use elbowroom_model::check::check_schedule;
use elbowroom_model::{Id, JobId, Problem, Reason};
use elbowroom_solve::{Effort, Excused, LateJob, advise, allow_late, find_schedule};

fn problem(text: &str) -> Problem {
    Problem::from_yaml(text).unwrap()
}

fn refuted(problem: &Problem) -> Reason {
    let no_plan = find_schedule(problem, &Effort::default()).unwrap_err();
    assert!(no_plan.proved, "{no_plan:?}");
    no_plan.reason
}

fn remedies(problem: &Problem) -> Vec<String> {
    let advice = advise(problem, &refuted(problem), &Effort::default());
    advice.remedies.iter().map(|remedy| remedy.text(problem)).collect()
}

fn among_harmless_tasks(tasks: &str) -> Problem {
    let harmless =
        (0..200).map(|number| format!("  h{number}: {{duration: 1, needs: {{pit: 1}}, deadline: 500}}\n"));
    problem(&format!("resources: {{pit: 1, crew: 9}}\ntasks:\n{}{tasks}", harmless.collect::<String>()))
}

#[test]
fn too_large_a_need_names_both_numbers() {
    let problem = problem("{resources: {pit: 1}, tasks: {a: {duration: 1, needs: {pit: 5}}}}");
    let reason = refuted(&problem);
    assert_eq!(reason.text, "`a` needs 5 of `pit`, which has only 1");
    assert_eq!((reason.tasks, reason.resources), (vec!["a".into()], vec!["pit".into()]));
    assert_eq!(remedies(&problem), ["4 more of `pit`"]);
}

#[test]
fn a_shortage_is_found_among_harmless_tasks() {
    let tight =
        ["a", "b", "c"].map(|id| format!("  {id}: {{duration: 4, needs: {{pit: 1}}, deadline: 10}}\n"));
    let problem = among_harmless_tasks(&tight.concat());
    let reason = refuted(&problem);
    assert_eq!(
        reason.text,
        "between 0 and 10, `a`, `b`, `c` need 12 of `pit`, which has only 10 to give: 2 lacking"
    );
    let remedies = remedies(&problem);
    assert_eq!(remedies[0], "the deadline of `project` 2 later (at 12)");
    assert!(remedies[1].starts_with("1 more of `pit` from 0 to "), "{remedies:?}");
}

#[test]
fn a_clash_that_no_sum_shows_is_shrunk_to_its_tasks() {
    // There is room for both in all, but `b` cuts the time of `a` in two.
    let problem = among_harmless_tasks(
        "  a: {duration: 6, needs: {pit: 1, crew: 1}, deadline: 10}
  b: {duration: 1, needs: {pit: 1}, release: 4, deadline: 6}",
    );
    assert_eq!(
        refuted(&problem).text,
        "there is no way to do `a`, `b` with what there is of `pit` between 0 and 10"
    );
}

#[test]
fn work_too_long_for_a_shift_says_so() {
    let problem = problem(
        "start: 2027-01-11 06:00
calendars: {short: {hours: [daily 06:00-11:00]}}
people: {one: {skills: [paint], calendar: short}, two: {skills: [paint], calendar: short}}
tasks: {coat: {duration: 6h, pause: false, needs: {paint: 1}}}",
    );
    let reason = refuted(&problem);
    assert_eq!(reason.text, "`coat` takes 6h and may not pause, but its longest shift lasts 5h");
    assert_eq!(reason.resources, ["paint"]);
}

#[test]
fn one_person_cannot_fill_two_needs() {
    let problem = problem(
        "{people: {one: {skills: [weld, fit]}}, tasks: {a: {duration: 1, needs: {weld: 1, fit: 1}}}}",
    );
    let text = "`a` needs 1 of `weld` and 1 of `fit` at once, but there is only 1 who can do either";
    assert_eq!(refuted(&problem).text, text);
    assert_eq!(remedies(&problem), ["1 more of `weld`", "1 more of `fit`"]);
}

#[test]
fn both_shifts_work_while_they_overlap() {
    let problem = problem(
        "start: 2027-01-11 06:00
calendars: {early: {hours: [daily 06:00-14:00]}, late: {hours: [daily 13:30-22:00]}}
people: {one: {skills: [fit], calendar: early}, two: {skills: [fit], calendar: late}}
tasks:
  a: {duration: 30m, needs: {fit: 1}, release: 2027-01-11 13:30, deadline: 2027-01-11 14:00}
  b: {duration: 30m, needs: {fit: 1}, release: 2027-01-11 13:30, deadline: 2027-01-11 14:00}",
    );
    let schedule = find_schedule(&problem, &Effort::default()).unwrap();
    assert_eq!(
        schedule.starts.iter().copied().collect::<Vec<_>>(),
        [problem.tasks.iter().next().unwrap().release; 2]
    );
}

#[test]
fn a_budget_or_stock_is_raised_by_just_enough() {
    let poor = problem(
        "{budgets: {cash: 4}, tasks: {a: {duration: 1, spends: {cash: 5}}, b: {duration: 1, spends: {cash: 10}}}}",
    );
    assert_eq!(remedies(&poor), ["11 more of `cash`"]);
    let bare = problem("{stock: {wheel: 1}, tasks: {a: {duration: 1, takes: {wheel: 4}}}}");
    assert_eq!(remedies(&bare), ["3 more of `wheel`"]);
}

const TIGHT_TUESDAY: &str = "start: 2027-01-11 06:00
calendars: {days: {hours: [Mon-Fri 08:00-16:00]}}
resources: {track: 3}
people: {one: {skills: [mechanic], calendar: days}}
routines: {service: {check: {duration: 1h, needs: {mechanic: 1}}, mend: {duration: 4h, needs: {mechanic: 1}, after: [check]}}}
jobs:
  monday: {routine: service, deadline: 2027-01-11 16:00}
  light: {routine: service, release: 2027-01-12 08:00, deadline: 2027-01-12 16:00, holds: {track: 1}, hold_until: deadline}
  urgent: {routine: service, release: 2027-01-12 08:00, deadline: 2027-01-12 16:00, weight: 5}";

#[test]
fn remedies_name_the_deadline_and_the_day() {
    let remedies = remedies(&problem(TIGHT_TUESDAY));
    assert_eq!(remedies[0], "the deadline of `light` 18h later (at Wed 2027-01-13 10:00)");
    assert!(
        remedies[1].starts_with("1 more of `mechanic` from Tue") && remedies[1].contains("to Tue"),
        "{remedies:?}"
    );
}

#[test]
fn the_lighter_job_is_let_run_late() {
    let problem = problem(TIGHT_TUESDAY);
    let Excused { problem: moved, schedule, late } = allow_late(&problem, &Effort::default()).unwrap();
    let light = JobId::at(1);
    let task = problem.jobs[light].tasks[1];
    assert_eq!(late, [LateJob { job: light, deadline: problem.tasks[task].deadline, by: 18 * 60 }]);
    assert_eq!(
        (moved.tasks[task].due, moved.tasks[task].deadline),
        (late[0].deadline, late[0].deadline + 18 * 60)
    );
    assert_eq!(check_schedule(&moved, &schedule), []);
}

#[test]
fn every_kind_of_deadline_can_be_missed() {
    let problem = problem(
        "deadline: 5
resources: {pit: 1}
routines: {r: {g: {deadline: 3, tasks: {a: {duration: 4, needs: {pit: 1}, deadline: 2}}}}}
jobs: {one: {routine: r}, two: {routine: r, weight: 2}, idle: {tasks: {b: {duration: 1}}}}",
    );
    let Excused { problem: moved, schedule, late } = allow_late(&problem, &Effort::default()).unwrap();
    assert_eq!(late.iter().map(|late| late.by).collect::<Vec<_>>(), [6, 2]);
    assert_eq!(moved.work().map(|task| moved.tasks[task].deadline).collect::<Vec<_>>(), [8, 4, 5]);
    assert_eq!(check_schedule(&moved, &schedule), []);
}
