//! `solve` against trying every start, mode and crew, with the checker as the only judge.

use elbowroom_model::check::check_schedule;
use elbowroom_model::{
    ByTask, Choice, Clock, Id, Mode, Need, Problem, Role, Schedule, Share, Spec, TaskId, Time,
};
use elbowroom_sketch::{FEATURES, Feature, dice, random_problem};
use elbowroom_solve::{Effort, SolveGoal, SolveOptions, solve};

const GOALS: [SolveGoal; 3] = [SolveGoal::Makespan, SolveGoal::Cost, SolveGoal::Lateness];

fn all_choices(problem: &Problem, task: TaskId) -> Vec<Choice> {
    let mut all = Vec::new();
    for (mode, Mode { needs, .. }) in problem.tasks[task].modes.iter().enumerate() {
        let mut partial = vec![Choice { mode, ..Choice::default() }];
        for (need, Need { units, sources, .. }) in (0..).zip(needs) {
            for _ in 0..*units {
                let extend = |choice: Choice| {
                    let first =
                        choice.shares.last().filter(|last| last.need == need).map_or(0, |last| last.source);
                    (first..sources.len() as u32).map(move |source| {
                        let shares = choice.shares.iter().copied().chain([Share { need, source, units: 1 }]);
                        Choice { mode, shares: shares.collect() }
                    })
                };
                partial = partial.into_iter().flat_map(extend).collect();
            }
        }
        let fits = |choice: &Choice| {
            let taken =
                |pool| problem.sources(task, choice).filter(|(source, _)| source.pool == pool).count();
            problem.pools.entries().all(|(id, pool)| taken(id) <= pool.capacity as usize)
        };
        all.extend(partial.into_iter().filter(fits));
    }
    all
}

struct Brute<'p> {
    problem: &'p Problem,
    schedule: Schedule,
    best: [f64; 3],
}

impl Brute<'_> {
    fn choose(&mut self, index: usize) {
        if index == self.problem.tasks.len() {
            return self.place(0, &self.problem.clocks(&self.schedule.choices));
        }
        for choice in all_choices(self.problem, TaskId::at(index)) {
            self.schedule.choices[TaskId::at(index)] = choice;
            self.choose(index + 1);
        }
    }

    fn place(&mut self, index: usize, clocks: &ByTask<Clock>) {
        let (problem, id) = (self.problem, TaskId::at(index));
        if index == problem.work().len() {
            return self.judge(clocks);
        }
        for start in problem.tasks[id].release..=problem.tasks[id].deadline {
            if clocks[id].start_from(start) == start && clocks[id].end(start) <= problem.tasks[id].deadline {
                self.schedule.starts[id] = start;
                self.place(index + 1, clocks);
            }
        }
    }

    /// A group opens as late and closes as early as it can.
    fn judge(&mut self, clocks: &ByTask<Clock>) {
        let (problem, starts) = (self.problem, &mut self.schedule.starts);
        for (id, task) in problem.tasks.entries().skip(problem.work().len()) {
            let members = |group| {
                problem.work().filter(move |&task| problem.enclosing(task).any(|around| around == group))
            };
            starts[id] = match task.role {
                Role::Opens { .. } => members(id).map(|task| starts[task]).min().unwrap(),
                Role::Closes { opened_by } => {
                    members(opened_by).map(|task| clocks[task].end(starts[task])).max().unwrap()
                }
                _ => task.release,
            };
        }
        let values = GOALS.map(|goal| goal.value(problem, &self.schedule));
        if (0..3).any(|goal| values[goal] < self.best[goal])
            && check_schedule(problem, &self.schedule).is_empty()
        {
            self.best = [0, 1, 2].map(|goal| self.best[goal].min(values[goal]));
        }
    }
}

/// Returns whether the problem has a schedule.
fn agrees(features: &[Feature], jobs: &[usize], deadline: Time, seed: u64) -> bool {
    let problem = &random_problem(&mut dice(seed), features, jobs, deadline);
    let schedule = Schedule::new(problem.tasks.map(|_| 0), problem.first_choices());
    let harder = problem.without_handovers();
    let mut brute = Brute { problem: &harder, schedule, best: [f64::INFINITY; 3] };
    brute.choose(0);
    // Brute force tries no handovers, so on shifts `solve` may do better, and need not prove it.
    let on_shifts = problem.has_shifts();
    let case = format!("{features:?}, seed {seed}");
    for (goal, best) in GOALS.into_iter().zip(brute.best) {
        match solve(problem, &SolveOptions { goal }, &Effort::default()) {
            Ok(solved) => {
                assert_eq!(check_schedule(problem, &solved.schedule), [], "{case}");
                let value = goal.value(problem, &solved.schedule);
                assert!(
                    value == best || on_shifts && value < best,
                    "{goal:?} of {case}: {value}, not {best}"
                );
                assert!(solved.lower_bound <= best && (solved.optimal || on_shifts), "{goal:?} of {case}");
            }
            Err(no_plan) => {
                assert!(best.is_infinite(), "{case}: {no_plan:?}");
                assert!(
                    if no_plan.proved { !no_plan.reason.tasks.is_empty() } else { on_shifts },
                    "{case}: {no_plan:?}"
                );
            }
        }
    }
    brute.best[0].is_finite()
}

#[test]
fn each_feature_agrees_with_brute_force() {
    for feature in FEATURES {
        let solved = (0..12).filter(|&seed| agrees(&[feature], &[2, 2], 5 + seed as Time % 4, seed)).count();
        assert!(solved >= 3, "{feature:?} has too few feasible cases");
    }
}

#[test]
fn each_pair_of_features_agrees_with_brute_force() {
    let mut outcomes = [0; 2];
    for (index, &one) in FEATURES.iter().enumerate() {
        for (seeds, &other) in (index as u64 * 10..).zip(&FEATURES[..index]) {
            for seed in seeds * 100..seeds * 100 + 8 {
                let jobs: &[usize] = if seed % 4 == 0 { &[3] } else { &[2, 1] };
                outcomes[usize::from(agrees(&[one, other], jobs, 5 + seed as Time % 5, seed))] += 1;
            }
        }
    }
    assert!(outcomes[0] > 20 && outcomes[1] > 200, "{outcomes:?}");
}

#[test]
fn all_features_together_agree_with_brute_force() {
    let solved = (0..30).filter(|&seed| agrees(&FEATURES, &[2, 1], 11, seed)).count();
    assert!(solved > 3);
}

#[test]
fn modes_that_never_fit_change_nothing() {
    for seed in 0..20 {
        let plain = random_problem(&mut dice(seed), &[Feature::Modes], &[4; 3], 40);
        let mut spec = Spec::clone(&plain.spec);
        let greedy = Problem::from_yaml(
            "{resources: {crew: 1}, tasks: {a: {modes: [{duration: 1, needs: {crew: 9}}]}}}",
        );
        let greedy = greedy.unwrap().spec.tasks["a"].modes.clone().unwrap();
        spec.visit_tasks_mut(|task| task.modes.iter_mut().for_each(|modes| modes.extend(greedy.clone())));
        let best = |problem: &Problem| {
            let solved = solve(problem, &SolveOptions::default(), &Effort::default()).ok();
            solved.map(|solved| (solved.schedule.makespan(problem), solved.optimal))
        };
        assert_eq!(best(&Problem::build(spec).unwrap()), best(&plain), "seed {seed}");
    }
}
