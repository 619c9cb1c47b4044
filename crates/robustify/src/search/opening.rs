//! The list searches that find a good schedule to start from.

use elbowroom_model::*;
use elbowroom_solve::Effort;
use elbowroom_solve::list::{Aim, Evolution, Lister, Recipe};
use elbowroom_solve::shifts::{Hint, ShiftSearch};

use super::dry_run::DryRun;
use super::risk::Trial;
use super::{Judged, typical_duration, work};

/// Past this many tasks, too few lists get a dry run to gain anything.
const MOST_DRY_RUN: usize = 1_000;
/// With several jobs, annealing gains on lists as a problem grows past this many tasks.
const MIDDLING: f64 = 200.0;
/// The best lists, which are judged again in all scenarios.
const FINALISTS: usize = 8;
/// On shifts, the share of a usual search that a short one has.
const SHIFT_SHARE: f64 = 0.3;

#[derive(Default)]
pub struct Opening {
    /// Meets every constraint.
    pub schedule: Option<Schedule>,
    pub plan: Option<Judged>,
}

/// A start for the annealing. Takes its share of the effort or, without a time limit, `share` of its usual work.
pub fn most_on_time(
    problem: &Problem,
    known: &Schedule,
    trial: &Trial,
    share: f64,
    effort: &Effort,
) -> Opening {
    let (mut lister, count, is_one_job) =
        (Lister::new(problem), problem.tasks.len(), problem.jobs.len() <= 1);
    // A single job's chance rests most on its schedule.
    if !lister.can_justify() || count > MOST_DRY_RUN {
        let schedule = roomiest(problem, known, &effort.part(if is_one_job { 0.2 } else { 0.1 }));
        return Opening { schedule, plan: None };
    }
    let (part, spacing) =
        if is_one_job { (0.8, 0.6) } else { (0.45 * (MIDDLING / count as f64).min(1.0), 0.25) };
    let mut dry_run = DryRun::new(problem, trial, effort.seed);
    let mut evolution = Evolution::new(problem, &lister, room(problem), effort)
        .ranked_by(&dry_run, spacing * typical_duration(problem));
    evolution.introduce(&Recipe::of(problem, known));
    evolution.run((work(problem, 150_000) as f64 * part * share) as usize, &effort.part(part));
    let mut run = trial.new_run();
    let judged = |recipe: &Recipe| {
        lister.place(recipe).ok()?;
        let draft = dry_run.draft(recipe, &lister.times)?;
        Some(Judged { risk: trial.judge(&draft, &mut run)?, draft })
    };
    let plan = evolution.feasible_recipes().take(FINALISTS).filter_map(judged).reduce(Judged::better);
    Opening { schedule: best_of(evolution).filter(|best| is_valid(problem, best)), plan }
}

/// The least found by which a schedule passes its worst deadline, which may be negative, and that schedule.
pub fn least_overrun(problem: &Problem, known: Schedule, effort: &Effort) -> (Time, Schedule) {
    let found = evolved(problem, &known, Aim::Overrun, effort);
    let overrun = |schedule: Schedule| {
        let ends = schedule.ends(problem);
        (problem.work().map(|task| ends[task] - problem.tasks[task].deadline).max().unwrap_or(0), schedule)
    };
    let known = overrun(known);
    found.map(overrun).filter(|found| found.0 <= known.0).unwrap_or(known)
}

/// A schedule that leaves the tight jobs as much room before their deadlines as a short search can find.
pub fn roomiest(problem: &Problem, known: &Schedule, effort: &Effort) -> Option<Schedule> {
    evolved(problem, known, room(problem), effort).filter(|roomy| is_valid(problem, roomy))
}

pub(super) fn room(problem: &Problem) -> Aim {
    if problem.jobs.len() > 1 { close_calls(problem) } else { Aim::Overrun }
}

pub fn close_calls(problem: &Problem) -> Aim {
    Aim::CloseCalls((1.5 * typical_duration(problem)).ceil() as Time)
}

fn evolved(problem: &Problem, known: &Schedule, aim: Aim, effort: &Effort) -> Option<Schedule> {
    if problem.has_shifts() {
        return ShiftSearch { hint: Some(&Hint::of(known)), ..ShiftSearch::new(aim, SHIFT_SHARE) }
            .run(problem, effort);
    }
    let mut evolution = Evolution::new(problem, &Lister::new(problem), aim, effort);
    evolution.introduce(&Recipe::of(problem, known));
    evolution.run(work(problem, 10_000), effort);
    best_of(evolution)
}

fn best_of(mut evolution: Evolution) -> Option<Schedule> {
    evolution.best_schedule().filter(|(_, score)| score.is_feasible()).map(|(schedule, _)| schedule)
}

fn is_valid(problem: &Problem, schedule: &Schedule) -> bool {
    check::check_schedule(problem, schedule).is_empty()
}
