//! Schedules for problems on shifts: simulated annealing on task priorities, with the executor as the decoder.
//!
//! The search starts from the best of a few priority rules. A problem of many short jobs is improved on a rolling
//! horizon, one window of time after another, so that the work for each move does not grow with its size.

mod anneal;
mod cost;
mod moves;
mod priorities;
mod window;

use elbowroom_execute::{Executor, Instance, Shop};
use elbowroom_model::{ByTask, Choices, Crew, NEVER, Problem, Schedule, Time, check};
use rayon::prelude::*;

use self::anneal::Annealing;
use self::cost::{Cost, Objective};
use self::priorities::Priorities;
pub use self::priorities::starting_choices;
use self::window::Window;
use crate::Effort;
use crate::list::Aim;

/// The executor's steps for each task in a search of usual length, and the most for all tasks together.
const STEPS_PER_TASK: usize = 200_000;
const MOST_STEPS: usize = 200_000_000;
/// Below this many tasks there are so few orders that the steps for each task shrink too.
const FEW_TASKS: usize = 60;
/// How often a starting rule has its tasks held back for the lags that it breaks.
const LAG_REPAIRS: usize = 40;

/// An earlier answer to start from. It need not fit the problem.
#[derive(Clone, Debug)]
pub struct Hint {
    /// `None` for a task that it lacks.
    pub starts: ByTask<Option<Time>>,
    /// The crews of each task's stints, one after another.
    pub people: ByTask<Crew>,
    pub choices: Choices,
    /// Whether the choices and starts are a schedule of this problem, and so an order that cannot deadlock.
    pub is_schedule: bool,
}

impl Hint {
    pub fn of(schedule: &Schedule) -> Self {
        let people =
            |task| schedule.stints(task).iter().flat_map(|stint| stint.crew.iter().copied()).collect();
        Self {
            starts: schedule.starts.map(|&start| Some(start)),
            people: schedule.starts.ids().map(people).collect(),
            choices: schedule.choices.clone(),
            is_schedule: true,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ShiftSearch<'h> {
    pub aim: Aim,
    pub hint: Option<&'h Hint>,
    /// What it costs, in late jobs, to give one task another start or other people than the hint does.
    pub change_cost: f64,
    /// Without a time limit, this scales the work.
    pub share: f64,
    /// Whether a time limit only cuts it short, and does not make it longer.
    pub keeps_to_share: bool,
    /// It stops at a schedule whose value, in the units of [`crate::SolveGoal::value`], is this low.
    pub good_enough: f64,
}

impl ShiftSearch<'_> {
    pub fn new(aim: Aim, share: f64) -> Self {
        Self { aim, hint: None, change_cost: 0.0, share, keeps_to_share: false, good_enough: f64::MIN }
    }

    /// A search that stops at the first schedule.
    pub fn for_any(share: f64) -> Self {
        Self { keeps_to_share: true, good_enough: f64::MAX, ..Self::new(Aim::Lateness, share) }
    }

    /// The best schedule found that meets every constraint. With [`Aim::Overrun`] it may miss deadlines.
    pub fn run(&self, problem: &Problem, effort: &Effort) -> Option<Schedule> {
        let shop = Shop::new(problem);
        let choices =
            self.hint.map_or_else(|| starting_choices(problem, effort), |hint| hint.choices.clone());
        let people = self.hint.map(|hint| &hint.people);
        let instance = Instance::of_problem(problem, &shop, &choices, people, None);
        self.search(&instance, effort).or_else(|| {
            let hint = self.hint.filter(|hint| hint.is_schedule)?;
            let safe = hint.starts.map(|start| start.unwrap_or(NEVER));
            self.search(&Instance::of_problem(problem, &shop, &choices, people, Some(&safe)), effort)
        })
    }

    fn search(&self, instance: &Instance, effort: &Effort) -> Option<Schedule> {
        let (objective, whole) = (Objective::new(instance, self), Window::whole(instance));
        let rules = Priorities::rules(instance, self.hint);
        let tried: Vec<_> =
            rules.into_par_iter().map(|rule| keeping_lags(&objective, &whole, rule)).collect();
        let (cost, priorities, mut best) = tried.into_iter().min_by(|one, other| one.0.compare(&other.0))?;
        if !objective.is_good_enough(cost) && !effort.is_over() && self.share > 0.0 {
            let count = instance.activities.len();
            let steps = (STEPS_PER_TASK * count * count.min(FEW_TASKS) / FEW_TASKS).min(MOST_STEPS);
            let annealing = Annealing { objective: &objective, steps: steps as f64 * self.share, effort };
            let (annealed, run) = annealing.sweep(priorities, &best, &whole);
            if annealed.compare(&cost).is_lt() {
                best = run;
            }
        }
        let schedule = best.schedule()?;
        let is_excused =
            |fault: &check::Fault| self.aim == Aim::Overrun && fault.kind == check::FaultKind::Timing;
        check::check_schedule(instance.problem, &schedule).iter().all(is_excused).then_some(schedule)
    }
}

/// Decodes a rule again and again, each time holding back the tasks that started too early for a lag.
fn keeping_lags<'a>(
    objective: &Objective<'a>,
    whole: &Window,
    mut priorities: Priorities,
) -> (Cost, Priorities, Executor<'a>) {
    let instance = objective.instance;
    let decode = |priorities: &Priorities| {
        let mut executor = Executor::new(instance);
        priorities.decode(&mut executor, whole.until);
        (objective.cost(&executor, priorities, whole), priorities.clone(), executor)
    };
    let mut best = decode(&priorities);
    let mut delays = whole.delays_needed(&best.2);
    for _ in 0..LAG_REPAIRS {
        if delays.is_empty() {
            break;
        }
        for (activity, start) in delays {
            priorities.of[activity].not_before = priorities.of[activity].not_before.max(start);
        }
        let next = decode(&priorities);
        delays = whole.delays_needed(&next.2);
        if next.0.compare(&best.0).is_lt() {
            best = next;
        }
    }
    best
}
