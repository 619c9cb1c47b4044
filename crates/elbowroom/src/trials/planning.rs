//! Plans for a changed problem, whose deadlines may no longer all be within reach.

use std::collections::HashMap;
use std::sync::Arc;

use elbowroom_formats::Timeline;
use elbowroom_model::{self as model, NoPlan, Problem, Schedule, TaskId, Time, check};
use elbowroom_network::Network;
use elbowroom_robustify::{self as robustify, Keep, SearchOptions};
use elbowroom_solve::Effort;
use elbowroom_study::trial::Candidate;

use crate::commands::plan::with_changeover_arcs;

/// A deadline, in ticks, that binds nothing.
const FAR_DEADLINE: Time = 1 << 40;

/// The problem in which every deadline is only a due date. Its jobs are on time just when the problem's own are.
fn softened(problem: &Problem) -> Problem {
    let mut soft = problem.clone();
    for task in soft.tasks.iter_mut().filter(|task| task.deadline < FAR_DEADLINE) {
        task.due = if task.is_work() { task.promise() } else { task.due };
        task.deadline = FAR_DEADLINE;
    }
    soft
}

/// `None` unless the plan passes the checker.
pub fn checked(problem: &Arc<Problem>, plan: model::Plan) -> Option<Candidate> {
    let plan = with_changeover_arcs(problem, plan);
    let starts = match &plan.baseline {
        Some(baseline) => baseline.starts.clone(),
        None => Network::new(problem, &plan.choices, &plan.posted).ok()?.earliest().clone(),
    };
    check::check_plan(problem, &plan).is_empty().then(|| Candidate { problem: problem.clone(), plan, starts })
}

/// With the problem's deadlines if the plan meets them, and otherwise with due dates in their place.
fn checked_either_way(problem: &Arc<Problem>, soft: Problem, plan: model::Plan) -> Option<Candidate> {
    checked(problem, plan.clone()).or_else(|| checked(&Arc::new(soft), plan))
}

/// The old plan's order, with what there is now.
pub fn adapted(problem: &Arc<Problem>, old: &Candidate, keep: Keep, effort: &Effort) -> Option<Candidate> {
    let soft = softened(problem);
    let plan = robustify::adapt(&soft, &old.problem, &old.plan, keep, effort).ok()?;
    checked_either_way(problem, soft, model::Plan { priority_list: priority_list_of(old, problem), ..plan })
}

/// An old plan's priority list, as far as a changed problem has its tasks.
fn priority_list_of(old: &Candidate, problem: &Problem) -> Vec<TaskId> {
    if old.plan.priority_list.is_empty() {
        return Vec::new();
    }
    let by_id: HashMap<_, _> = problem.work().map(|task| (&problem.tasks[task].id, task)).collect();
    old.plan
        .priority_list
        .iter()
        .filter_map(|&task| by_id.get(&old.problem.tasks[task].id).copied())
        .collect()
}

/// A share of the usual search, from a known plan.
pub fn searched(
    problem: &Arc<Problem>,
    known: Option<&Candidate>,
    share: f64,
    effort: &Effort,
) -> Result<Candidate, NoPlan> {
    let options = SearchOptions { start: known.map(schedule_of), ..SearchOptions::default() };
    let (soft, meets_deadlines) =
        (softened(problem), known.is_some_and(|known| Arc::ptr_eq(&known.problem, problem)));
    let plan =
        robustify::search_with_share(if meets_deadlines { problem } else { &soft }, &options, share, effort)?;
    let priority_list = known.map(|known| priority_list_of(known, problem)).unwrap_or_default();
    checked_either_way(problem, soft, model::Plan { priority_list, ..plan })
        .ok_or_else(|| NoPlan::unknown("the new plan failed the check"))
}

/// The plan's run at stated durations.
pub fn schedule_of(candidate: &Candidate) -> Schedule {
    let bare = || Schedule::new(candidate.starts.clone(), candidate.plan.choices.clone());
    candidate.plan.baseline.clone().unwrap_or_else(bare)
}

/// How many jobs miss a date at stated durations.
pub fn late_jobs(candidate: &Candidate) -> usize {
    Timeline::of_plan(&candidate.problem, &candidate.plan, &candidate.starts).late_jobs()
}
