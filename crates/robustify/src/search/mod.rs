//! The default method: finds one schedule, chains it, and searches over whole plans from there.

mod anneal;
mod fair;
mod rethread;
mod risk;
mod stretch;

use std::time::Duration;

use elbowroom_metrics::scenarios::assessment_runs;
use elbowroom_model::*;
use elbowroom_solve::list::{Aim, Evolution, Lister, Recipe, knob};
use elbowroom_solve::{Effort, find_schedule};
use risk::{Risk, Trial};

use crate::chain::{Chainer, Chaining};
use crate::draft::Draft;

/// The share of late jobs below which flexibility decides instead.
const ALMOST_NEVER: f64 = 0.002;
/// Past this many tasks, annealing gets too few steps for each to be of use.
const MOST_ANNEALED: usize = 3_000;

/// What the search maximises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    /// The weighted share of jobs on time.
    #[default]
    OnTime,
    /// flex_I.
    Flex,
    /// The narrowest window, and then flex_I.
    Fair,
}

#[derive(Clone, Debug, Default)]
pub struct SearchOptions {
    pub goal: Goal,
    /// A schedule that meets every constraint, if one is known already.
    pub start: Option<Schedule>,
}

#[derive(Clone)]
struct Judged {
    draft: Draft,
    risk: Risk,
}

impl Judged {
    fn better(self, other: Self) -> Self {
        if other.risk.smooth < self.risk.smooth { other } else { self }
    }
}

/// The deadline for a problem in which some task has none: half as long again as a quick schedule takes, and
/// no earlier than any other deadline or due date. It depends on no flag.
///
/// # Errors
///
/// If no schedule is found.
pub fn pick_deadline(problem: &Problem) -> Result<Option<Time>, NoPlan> {
    if problem.work().all(|task| problem.tasks[task].deadline < NEVER) {
        return Ok(None);
    }
    let schedule = find_schedule(problem, &Effort::default())?;
    let (first, last) = (
        problem.work().map(|task| problem.tasks[task].release).min().unwrap_or(0),
        schedule.makespan(problem),
    );
    let stated = problem.tasks.iter().flat_map(|task| [task.deadline, task.due]).filter(|&time| time < NEVER);
    Ok(Some(stated.fold(last + (last - first + 1) / 2, Time::max)))
}

/// Searches for the best plan. Every task must have a deadline.
///
/// # Errors
///
/// If no schedule is found.
pub fn search(problem: &Problem, options: &SearchOptions, effort: &Effort) -> Result<Plan, NoPlan> {
    let effort = &effort.leaving(time_to_finish(problem));
    let schedule = options.start.clone().map_or_else(|| find_schedule(problem, effort), Ok)?;
    let start = chained(problem, &schedule, effort)?;
    let draft = match options.goal {
        _ if start.arcs().next().is_none() && !problem.has_choices() => start,
        Goal::OnTime => most_on_time(problem, &schedule, start, effort)?,
        Goal::Flex => stretch::stretch(problem, start, 0, &|_| true, work(problem, 40_000), effort),
        Goal::Fair => {
            let (draft, width) = fair::widen(problem, start, work(problem, 200_000), &effort.part(0.9));
            let keeps_width =
                |draft: &Draft| fair::common_width(problem, draft).is_some_and(|kept| kept >= width - 1e-6);
            stretch::stretch(problem, draft, width as Time, &keeps_width, work(problem, 2_000), effort)
        }
    };
    Ok(draft.into_plan(problem))
}

fn chained(problem: &Problem, schedule: &Schedule, effort: &Effort) -> Result<Draft, NoPlan> {
    Chainer::new(problem, false).draft(
        schedule,
        &Chaining::AlreadyOrdered,
        &mut random_stream(effort.seed, 0),
    )
}

fn most_on_time(
    problem: &Problem,
    schedule: &Schedule,
    start: Draft,
    effort: &Effort,
) -> Result<Draft, NoPlan> {
    let count = problem.tasks.len();
    let judge = Trial::new(
        problem,
        if count <= MOST_ANNEALED { knob("JW", 2048.0) as usize } else { knob("BW", 64.0) as usize },
        effort.seed,
        0,
    );
    let mut run = judge.new_run();
    let mut judged = |draft: Draft| {
        let risk =
            judge.judge(&draft, &mut run).ok_or_else(|| NoPlan::unknown("chaining broke a deadline"))?;
        Ok(Judged { draft, risk })
    };
    let mut best = judged(start)?;
    if count <= MOST_ANNEALED {
        if let Some(roomy) = roomiest(problem, schedule, &effort.part(knob("GA", 0.08))) {
            best = best.better(judged(chained(problem, &roomy, effort)?)?);
        }
        best = anneal::anneal(problem, best, &judge, work(problem, 300), effort);
    } else {
    best = judged(rethread::rethread(problem, best.draft, &judge, knob("SW", 48.0) as usize, effort))?;
    }
    if best.risk.late > ALMOST_NEVER {
        return Ok(best.draft);
    }
    let stays_sure = |draft: &Draft| {
        judge.judge(draft, &mut judge.new_run()).is_some_and(|risk| risk.late <= ALMOST_NEVER)
    };
    Ok(stretch::stretch(problem, best.draft, 0, &stays_sure, work(problem, 2_000), effort))
}

/// A schedule that leaves the tightest task as much room before its deadline as a short search can find.
fn roomiest(problem: &Problem, known: &Schedule, effort: &Effort) -> Option<Schedule> {
    let mut evolution = Evolution::new(problem, &Lister::new(problem), Aim::Overrun, effort);
    evolution.introduce(&Recipe::of(problem, known));
    evolution.run(work(problem, 30_000), effort);
    evolution
        .best_schedule()
        .filter(|(_, score)| score.is_feasible() && *score.value <= 0.0)
        .map(|(schedule, _)| schedule)
}

/// The work that a search without a time limit does, in task placements: `steps` passes over a problem of
/// middling size, more over a tiny one's few options, and a bounded total for a large one.
fn work(problem: &Problem, steps: usize) -> usize {
    let count = problem.tasks.len();
    steps * (count * count / 40).min(count).clamp(1, 200).max(count / 500)
}

fn typical_duration(problem: &Problem) -> f64 {
    let total: f64 = problem.work().map(|task| problem.tasks[task].modes[0].duration as f64).sum();
    (total / problem.work().len().max(1) as f64).max(1.0)
}

/// An estimate of the time that reducing, checking and measuring the plan will take.
fn time_to_finish(problem: &Problem) -> Duration {
    let count = problem.tasks.len() as u64;
    Duration::from_nanos(count * (assessment_runs(problem) as u64 * 6 + 40_000))
}
