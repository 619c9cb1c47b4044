//! One deadline for a whole problem. Windows and chances need one for every task.

use elbowroom_model::{NEVER, NoPlan, Problem, Schedule, Time, limits};
use elbowroom_solve::{Effort, find_schedule};

const MINUTES_IN_A_YEAR: f64 = 365.0 * 24.0 * 60.0;

/// The deadline for a problem in which some task has none: half as long again as a quick schedule takes, and
/// no earlier than any other deadline or due date. It depends on no flag. The schedule comes with it: `known`, if
/// one is given.
///
/// # Errors
///
/// If no schedule is found.
pub fn pick_deadline(
    problem: &Problem,
    known: Option<&Schedule>,
    effort: &Effort,
) -> Result<Option<(Time, Schedule)>, NoPlan> {
    // Work that is done has no deadline left, and needs none.
    if problem.work().all(|task| problem.tasks[task].deadline < NEVER || problem.is_finished(task)) {
        return Ok(None);
    }
    let schedule =
        known.cloned().map_or_else(|| find_schedule(problem, &Effort { seed: 0, ..effort.clone() }), Ok)?;
    let first = problem.work().map(|task| problem.tasks[task].release).min().unwrap_or(0);
    let last = schedule.makespan(problem);
    let stated = problem.tasks.iter().flat_map(|task| [task.deadline, task.due]).filter(|&time| time < NEVER);
    // The plan file states this deadline, so it must stay within what a file may say.
    let scale = &problem.timescale;
    let limit = scale.ticks(if scale.has_dates() { limits::YEARS * MINUTES_IN_A_YEAR } else { limits::TIME });
    let with_slack = (last + (last - first + 1) / 2).min(limit as Time).max(last);
    Ok(Some((stated.fold(with_slack, Time::max), schedule)))
}

/// The one time by which all tasks are promised, if there is one.
pub fn common_deadline(problem: &Problem) -> Option<Time> {
    problem.deadline.filter(|&deadline| problem.work().all(|task| problem.tasks[task].promise() >= deadline))
}
