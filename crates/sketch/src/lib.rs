//! Small and random problems for tests, put together in the model's own terms.
//!
//! Tasks are numbered from 0 and named from `t1`. Every link that waits leads to a higher number.

mod features;

pub use elbowroom_model::Feature;
use elbowroom_model::{
    Anchor, ByTask, Calendar, CalendarId, Id, Job, JobId, Link, Mode, NEVER, Need, Plan, Pool, PoolId,
    Precedence, Problem, Resource, ResourceId, Role, Source, StartRule, Task, TaskId, Time, Units,
};
pub use features::{FEATURES, random_problem};
use rand::{RngExt, SeedableRng};
pub use rand_chacha::ChaCha8Rng as Dice;

pub fn dice(seed: u64) -> Dice {
    Dice::seed_from_u64(seed)
}

pub fn task(number: usize) -> TaskId {
    TaskId::at(number)
}

/// End-to-start arcs from pairs of task numbers.
pub fn arcs(pairs: &[(usize, usize)]) -> Vec<Precedence> {
    pairs.iter().map(|&(before, after)| Precedence::new(task(before), task(after))).collect()
}

/// A plan of these arcs, without a roster.
pub fn plan_of(problem: &Problem, posted: Vec<Precedence>) -> Plan {
    Plan::new(problem.first_choices(), posted, Vec::new())
}

/// One job of tasks with these durations, one deadline, and plain links.
pub fn project(durations: &[Time], deadline: Time, links: &[(usize, usize)]) -> Problem {
    let mut problem = Problem::default();
    for (number, &duration) in durations.iter().enumerate() {
        let task = Task::new(format!("t{}", number + 1), Role::Work, Some(JobId::at(0)), 0);
        problem.tasks.push(Task { deadline, modes: vec![Mode::certain(duration)], ..task });
    }
    problem.order = problem.tasks.ids().collect();
    problem.jobs.push(Job {
        id: "job".into(),
        name: "job".into(),
        weight: 1.0,
        tasks: problem.order.clone(),
    });
    problem.links = arcs(links).into_iter().map(Precedence::link).collect();
    problem
}

/// Adds a resource of one pool, and each task's need of it.
pub fn add_resource(problem: &mut Problem, capacity: Units, demands: &[Units]) -> PoolId {
    let (resource, pool) = (ResourceId::at(problem.resources.len()), PoolId::at(problem.pools.len()));
    problem.resources.push(Resource { name: format!("R{}", resource.index() + 1), pools: vec![pool] });
    problem.pools.push(Pool { resource: Some(resource), capacity, first_unit: 1, ..Pool::default() });
    for (task, &units) in problem.tasks.iter_mut().zip(demands) {
        if units > 0 && task.modes[0].duration > 0 {
            let sources = [Source { pool, calendar: None, person: None }].into();
            task.modes[0].needs.push(Need { resource, units, sources, ..Need::default() });
        }
    }
    pool
}

/// About `count` arcs that lead forwards, by at most `reach` tasks.
pub fn random_arcs(dice: &mut Dice, tasks: usize, count: usize, reach: usize) -> Vec<Precedence> {
    let pairs = (0..count).map(|_| {
        let before = dice.random_range(0..tasks);
        (before, before + dice.random_range(1..=reach))
    });
    arcs(&pairs.filter(|&(_, after)| after < tasks).collect::<Vec<_>>())
}

/// Durations from 0 to 4, some releases, deadlines from `horizon / 2` on, and plain links.
pub fn random_project(dice: &mut Dice, tasks: usize, horizon: Time) -> Problem {
    let durations: Vec<_> = (0..tasks).map(|_| dice.random_range(0..5)).collect();
    let mut problem = project(&durations, horizon, &[]);
    for task in problem.tasks.iter_mut() {
        if dice.random_bool(0.25) {
            task.release = dice.random_range(0..=horizon / 4);
        }
        if dice.random_bool(0.25) {
            task.deadline = dice.random_range(horizon / 2..=horizon);
        }
    }
    problem.links = random_arcs(dice, tasks, tasks, 4).into_iter().map(Precedence::link).collect();
    problem
}

/// Adds minimum and maximum lags between any ends, some in the working time of the given calendars.
pub fn add_random_lags(dice: &mut Dice, problem: &mut Problem, count: usize, calendars: &[CalendarId]) {
    for Precedence { before, after, .. } in random_arcs(dice, problem.tasks.len(), count, 3) {
        let [from_anchor, to_anchor] =
            [(); 2].map(|()| if dice.random() { Anchor::Start } else { Anchor::End });
        let is_maximum = dice.random_bool(0.4);
        let (from, to, lag) = if is_maximum {
            (after, before, -dice.random_range(1..12))
        } else {
            (before, after, dice.random_range(-1..4))
        };
        let calendar = calendars.get(dice.random_range(0..6)).copied().filter(|_| lag != 0);
        let waits = lag >= 0 && to_anchor == Anchor::Start;
        problem.links.push(Link { from, from_anchor, to, to_anchor, lag, calendar, is_maximum, waits });
    }
}

/// Puts most tasks on one of two calendars of short shifts, some of them without pauses.
pub fn add_random_calendars(dice: &mut Dice, problem: &mut Problem, horizon: Time) -> [CalendarId; 2] {
    let calendars = [(); 2].map(|()| {
        let (first, on, off) = (dice.random_range(0..3), dice.random_range(3..8), dice.random_range(1..4));
        let starts = (first..2 * horizon).step_by((on + off) as usize);
        problem.calendars.add(Calendar::new(starts.map(|from| (from, from + on))))
    });
    for task in problem.tasks.iter_mut().filter(|task| task.modes[0].duration > 0) {
        task.calendar = calendars.get(dice.random_range(0..3)).copied();
        task.start_rule = if dice.random_bool(0.25) { StartRule::Unbroken } else { StartRule::OnDuty };
    }
    calendars
}

/// Adds a resource with a small capacity, which about two tasks in three need.
pub fn add_random_resource(dice: &mut Dice, problem: &mut Problem) -> PoolId {
    let capacity = dice.random_range(1..6);
    let demands =
        problem.tasks.map(|_| if dice.random_bool(0.7) { dice.random_range(1..=capacity) } else { 0 });
    add_resource(problem, capacity, &demands)
}

/// Every way to give each task a start from 0 to `last`.
pub fn all_starts(tasks: usize, last: Time) -> impl Iterator<Item = ByTask<Time>> {
    let digit = move |number: Time, place: usize| number / (last + 1).pow(place as u32) % (last + 1);
    (0..(last + 1).pow(tasks as u32))
        .map(move |number| (0..tasks).map(|place| digit(number, place)).collect())
}

/// By brute force: the longest sum of lags from each point to each other along waiting links and arcs, or a
/// negative number. Point `2 * task` is a start, and the next is its end.
pub fn longest_waits(problem: &Problem, posted: &[Precedence]) -> Vec<Vec<Time>> {
    let points = 2 * problem.tasks.len();
    let links = problem.waiting_links().copied().chain(posted.iter().map(|arc| arc.link()));
    let tail = |link: &Link| 2 * link.from.index() + usize::from(link.from_anchor == Anchor::End);
    let mut steps: Vec<_> = links.map(|link| (tail(&link), 2 * link.to.index(), link.lag)).collect();
    steps.extend((0..points).step_by(2).map(|start| (start, start + 1, 0)));
    steps.sort_unstable();
    let from = |source| {
        let mut longest = vec![-NEVER; points];
        longest[source] = 0;
        steps.iter().for_each(|&(from, to, lag)| longest[to] = longest[to].max(longest[from] + lag));
        longest
    };
    (0..points).map(from).collect()
}

/// The thesis's Example 5: `t1` and `t2` share the only unit.
pub fn example_5() -> Problem {
    let mut problem =
        project(&[1, 2, 2, 1, 1, 1, 1, 1], 6, &[(0, 2), (1, 3), (1, 4), (1, 5), (1, 6), (1, 7)]);
    add_resource(&mut problem, 1, &[1, 1]);
    problem
}
