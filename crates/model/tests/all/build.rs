//! From documents to problems.

use elbowroom_model::{Id, NEVER, Person, Problem, TaskId, Time, spec};

fn build(text: &str) -> Problem {
    Problem::from_yaml(text).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(text: &str) -> String {
    Problem::from_yaml(text).map(drop).unwrap_err().to_string()
}

fn task(problem: &Problem, id: &str) -> TaskId {
    problem.tasks.ids().find(|&task| problem.tasks[task].id == id).unwrap()
}

fn links(problem: &Problem) -> Vec<(&str, &str, Time, bool)> {
    let id = |task: TaskId| problem.tasks[task].id.as_str();
    problem.links.iter().map(|link| (id(link.from), id(link.to), link.lag, link.waits)).collect()
}

const DEPOT: &str = r#"
start: 2027-01-11 06:00
timezone: Europe/Amsterdam
calendars:
  early: {hours: [Mon-Fri 06:00-14:15], closed: [2027-01-13]}
  late: {hours: [Mon-Fri 14:00-22:00]}
resources:
  track: [north, middle, south]
  fitter: [{units: 1}, {units: 2, calendar: early}, {units: 2, calendar: late}]
people:
  welder 1: {skills: [welding, brakes], calendar: early}
  welder 2: {skills: [welding], calendar: late}
  welder 3: {skills: [brakes], calendar: early}
routines:
  service:
    inspect: {duration: 2h, needs: {fitter: 2}}
    weld: {duration: [1h, 2h, 6h], needs: {welding: 1}, after: [inspect]}
    test: {duration: 45m, after: [weld], needs: {welding: 1}, handover: false}
jobs:
  "7":
    deadline: 2027-01-12 14:00
    holds: {track: [south]}
    routine: service
    tasks:
      weld: {duration: [2h, 3h, 8h]}
"#;

#[test]
fn a_job_changes_only_the_fields_that_it_gives() {
    let problem = build(DEPOT);
    let weld = &problem.tasks[task(&problem, "7.weld")];
    assert_eq!((weld.modes[0].duration, weld.modes[0].needs.len(), weld.deadline), (180, 1, 32 * 60));
    assert_eq!(links(&problem).len(), 4);
}

#[test]
fn capacity_by_shift_becomes_layers_and_a_singled_out_unit_a_pool() {
    let problem = build(DEPOT);
    let pools: Vec<_> = problem.pools.iter().map(|pool| (pool.first_unit, pool.capacity)).collect();
    // Two kinds of track; one fitter always, two on either shift, two more while they overlap; three people.
    assert_eq!(pools, [(1, 2), (3, 1), (1, 1), (2, 2), (4, 2), (1, 1), (1, 1), (1, 1)]);
}

#[test]
fn anyone_with_the_skill_may_staff_a_need_on_shifts() {
    let problem = build(DEPOT);
    let staffing = |id| {
        let task = &problem.tasks[task(&problem, id)];
        let need = &task.modes[0].needs[0];
        let people = need.sources.iter().filter_map(|source| source.person);
        let names: Vec<_> = people.map(|person| problem.people[person].name.as_str()).collect();
        assert!(need.on_shifts);
        (names.contains(&"welder 1") && names.contains(&"welder 2") && names.len() == 2, task.hands_over)
    };
    assert_eq!((staffing("7.weld"), staffing("7.test")), ((true, true), (true, false)));
}

#[test]
fn posts_only_name_the_preferred_reliefs() {
    let (plain, with_posts) = (build(DEPOT), build(&format!("{DEPOT}posts: [[welder 2, welder 3]]")));
    let reliefs = |problem: &Problem| -> Vec<Vec<usize>> {
        let of_person = |person: &Person| person.reliefs.iter().map(|relief| relief.index()).collect();
        problem.people.iter().map(of_person).collect()
    };
    assert!(reliefs(&plain).iter().all(Vec::is_empty));
    assert_eq!(reliefs(&with_posts), [vec![], vec![2], vec![1]]);
    assert_eq!(with_posts.pools, plain.pools);
}

#[test]
fn the_tick_is_the_coarsest_that_makes_all_times_whole() {
    for (duration, ticks_per_unit, ticks) in
        [("3", 1, 3), ("1.5", 2, 3), ("0.29", 100, 29), ("{past: [1, 2, 4]}", 3, 7)]
    {
        let problem = build(&format!("tasks: {{a: {{duration: {duration}}}}}"));
        assert_eq!(
            (problem.timescale.ticks_per_unit, problem.tasks.first().unwrap().modes[0].duration),
            (ticks_per_unit, ticks)
        );
    }
}

#[test]
fn ids_that_look_like_numbers_keep_their_text() {
    let problem = build(
        "jobs: {0: {tasks: {1: {duration: 1}, 10: {duration: 1}}}, 1: {tasks: {a: {duration: 1, after: [0.10]}}}}",
    );
    assert_eq!(links(&problem), [("0.10", "1.a", 0, true)]);
}

#[test]
fn a_loop_of_lags_is_left_to_the_methods_but_a_plain_one_is_listed() {
    let problem = build("tasks: {a: {duration: 1, after: [b SS]}, b: {duration: 1, after: [a SS+0 max 3]}}");
    assert_eq!(links(&problem), [("b", "a", 0, false), ("a", "b", 0, true), ("b", "a", -3, false)]);
    let ring = "tasks: {z: {duration: 1, after: b}, a: {duration: 1, after: c}, b: {duration: 1, after: a}, c: {duration: 1, after: b}}";
    assert!(refusal(ring).contains("`a` -> `b` -> `c` -> `a`"));
}

#[test]
fn a_link_from_a_groups_start_binds_its_first_tasks() {
    let problem = build(
        "tasks: {g: {tasks: {a: {duration: 4}, b: {duration: 1, after: a}}}, c: {duration: 1, after: [g SS+2, a SS+50%]}}",
    );
    assert_eq!(links(&problem)[1..3], [("a", "c", 2, true), ("a", "c", 2, true)]);
}

#[test]
fn work_that_has_started_is_fixed_and_the_rest_waits_for_now() {
    let problem = build(
        "{now: 10, resources: {pit: 1}, stock: {wheel: 3}, jobs: {j: {deadline: 30, holds: {pit: 1}, tasks: {
            a: {duration: 2, started: 1, finished: 6, takes: {wheel: 2}},
            b: {duration: 7, started: 6, after: a},
            c: {duration: 1, after: [b SS+5]}}}}}",
    );
    let fixed = |id| {
        let task = &problem.tasks[task(&problem, id)];
        (task.release, task.latest_start, task.modes[0].duration, task.deadline)
    };
    assert_eq!(
        [fixed("j.a"), fixed("j.b"), fixed("j.c")],
        [(1, 1, 5, NEVER), (10, 10, 3, 30), (10, NEVER, 1, 30)]
    );
    assert_eq!((links(&problem)[0], problem.stocks.first().unwrap().initial), (("j.b", "j.c", 1, true), 1));
}

#[test]
fn an_error_points_at_where_the_field_was_written() {
    assert_eq!(
        refusal(&DEPOT.replace("{fitter: 2}", "{fiter: 2}")),
        "routines.service.inspect.needs.fiter: no resource, skill or person `fiter`; did you mean `fitter`?"
    );
    assert!(
        refusal(&DEPOT.replace("[2h, 3h, 8h]", "[4h, 3h, 8h]")).starts_with("jobs.7.tasks.weld.duration: ")
    );
}

#[test]
fn a_routines_task_can_be_edited_in_code() {
    let mut spec = (*build(DEPOT).spec).clone();
    spec.task_mut("7.test").unwrap().duration = Some(5.0.into());
    spec.add_task("7.wash", spec::Task { duration: Some("1h".into()), ..Default::default() }).unwrap();
    let problem = Problem::build(spec).unwrap();
    let durations: Vec<_> = problem.work().map(|task| problem.tasks[task].modes[0].duration).collect();
    assert_eq!(durations, [120, 180, 5, 60]);
}
