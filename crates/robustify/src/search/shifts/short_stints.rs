//! Takes stints of a few minutes out of a baseline, where that costs nothing.
//!
//! Nobody wants to begin a task three minutes before going home, or to take one over for its last two. For each such
//! task this tries a few changes to the baseline, has the executor time the rest again, and keeps the first that helps.
//! The arcs stay as they are.
//!
//! Invariant: no job finishes later at stated durations, and the share of jobs on time is no lower.

use std::collections::VecDeque;

use elbowroom_execute::{Naming, baseline_from_names, people_of};
use elbowroom_model::{ByTask, Crew, Plan, Problem, Schedule, Stint, TaskId, Time, Unit, check, tuning};
use elbowroom_solve::Effort;

use super::RatedPlan;
use crate::goal::Goal;

tuning! {
    struct ShortStintParams {
        /// A part of a task is short if it takes no more minutes than this.
        minutes: Time = 15,
        /// The tasks that all trials together may time. A trial times every task, so a large problem gets few.
        most_tasks_timed: usize = 400_000,
        /// How often the share of jobs on time may be estimated. That takes longer than all the trials.
        most_ratings: usize = 3,
    }
}

/// What the executor is asked for: no task starts before its time, and each prefers its people.
#[derive(Clone)]
struct Wishes {
    starts: ByTask<Time>,
    people: ByTask<Crew>,
}

struct Trials<'a> {
    problem: &'a Problem,
    effort: &'a Effort,
    left: usize,
}

/// `best` must be rated for being on time. Without dates there is no telling what is short.
pub fn avoid(problem: &Problem, mut best: RatedPlan, effort: &Effort) -> Plan {
    if !problem.timescale.has_dates() {
        return best.plan;
    }
    let mut trials = Trials { problem, effort, left: PARAMS.most_tasks_timed / problem.tasks.len() };
    // All changes are rated together. If they cost anything, each half gets another chance.
    let mut groups = VecDeque::from([problem.work().collect::<Vec<_>>()]);
    let mut ratings = 0;
    while let Some(group) = groups.pop_front()
        && ratings < PARAMS.most_ratings
    {
        let (plan, changed) = trials.mend_all(best.plan.clone(), &group);
        if changed.is_empty() || effort.is_over() {
            continue;
        }
        let rated = RatedPlan::new(problem, plan, Goal::OnTime, effort);
        ratings += 1;
        if rated.merit >= best.merit {
            best = rated;
        } else if changed.len() > 1 {
            groups.extend(changed.chunks(changed.len().div_ceil(2)).map(<[_]>::to_vec));
        }
    }
    best.plan
}

impl Trials<'_> {
    /// The plan with fewer short stints, and the tasks for which it was changed.
    fn mend_all(&mut self, mut plan: Plan, tasks: &[TaskId]) -> (Plan, Vec<TaskId>) {
        let mut changed = Vec::new();
        for &task in tasks {
            if let Some(mended) = self.mend(&plan, task) {
                plan = mended;
                changed.push(task);
            }
        }
        (plan, changed)
    }

    fn mend(&mut self, plan: &Plan, task: TaskId) -> Option<Plan> {
        let (problem, old) = (self.problem, plan.baseline.as_ref()?);
        let short = short_stints(problem, old.stints(task)).next()?;
        if problem.has_begun(task) || self.left == 0 {
            return None;
        }
        let people = problem.tasks.ids().map(|task| people_of(problem, plan, task)).collect();
        let present = Wishes { starts: old.starts.clone(), people };
        let changes = [
            with_people_who_stay(problem, old, &present, task),
            ahead_of_previous_task(old, &present, task),
            Some(held_back(old, &present, task, short)),
        ];
        for Wishes { starts, people } in changes.into_iter().flatten() {
            if self.left == 0 || self.effort.is_over() {
                break;
            }
            self.left -= 1;
            let baseline = baseline_from_names(problem, plan, &starts, &people, Naming::Preferred);
            if baseline.as_ref().is_some_and(|new| is_better(problem, new, old)) {
                let mended = Plan { baseline, ..plan.clone() };
                if check::check_plan(problem, &mended).is_empty() {
                    return Some(mended);
                }
            }
        }
        None
    }
}

/// The numbers of a task's short stints. A task that is short as a whole has none.
fn short_stints<'s>(problem: &Problem, stints: &'s [Stint]) -> impl Iterator<Item = usize> + use<'s> {
    let most = PARAMS.minutes * problem.timescale.ticks_per_unit;
    (0..stints.len())
        .filter(move |&number| stints.len() > 1 && stints[number].end - stints[number].start <= most)
}

/// It must have fewer stints too, since a handover that only moves by a few minutes is no gain.
fn is_better(problem: &Problem, new: &Schedule, old: &Schedule) -> bool {
    let short = |schedule: &Schedule| -> usize {
        problem.work().map(|task| short_stints(problem, schedule.stints(task)).count()).sum()
    };
    let all = |schedule: &Schedule| -> usize { problem.work().map(|task| schedule.stints(task).len()).sum() };
    if short(new) >= short(old) || all(new) >= all(old) {
        return false;
    }
    let (new_ends, old_ends) = (new.ends(problem), old.ends(problem));
    let finish = |tasks: &[TaskId], ends: &ByTask<Time>| tasks.iter().map(|&task| ends[task]).max();
    problem.jobs.iter().all(|job| finish(&job.tasks, &new_ends) <= finish(&job.tasks, &old_ends))
        && problem.work().all(|task| new_ends[task] <= old_ends[task].max(problem.tasks[task].promise()))
}

/// Prefers those who are on duty for the whole task, if there are any.
fn with_people_who_stay(problem: &Problem, old: &Schedule, present: &Wishes, task: TaskId) -> Option<Wishes> {
    let (start, mode) = (old.starts[task], problem.mode(task, &old.choices));
    let stays = |unit: &Unit| {
        unit.calendar(problem)
            .is_none_or(|duty| duty.open_until(start as f64) as Time >= start + mode.duration)
    };
    let sources = mode.needs.iter().filter(|need| need.on_shifts).flat_map(|need| need.sources.iter());
    let staying: Crew = sources.flat_map(|source| Unit::all_of(problem, source.pool)).filter(stays).collect();
    if staying.iter().all(|unit| old.stints(task)[0].crew.contains(unit)) {
        return None;
    }
    let mut wishes = present.clone();
    wishes.people[task] = staying;
    Some(wishes)
}

/// Swaps the task with the one that its crew comes from.
fn ahead_of_previous_task(old: &Schedule, present: &Wishes, task: TaskId) -> Option<Wishes> {
    let first = &old.stints(task)[0];
    let comes_before =
        |last: &Stint| last.end == first.start && last.crew.iter().any(|unit| first.crew.contains(unit));
    let previous = old.stints.ids().find(|&other| old.stints(other).last().is_some_and(comes_before))?;
    let mut wishes = present.clone();
    wishes.starts[task] = old.starts[previous];
    wishes.starts[previous] += old.stints(task).iter().map(|stint| stint.end - stint.start).sum::<Time>();
    Some(wishes)
}

/// Leaves the task to the crew that comes after a short first stint, or to that of a later short one.
fn held_back(old: &Schedule, present: &Wishes, task: TaskId, short: usize) -> Wishes {
    let (mut wishes, rest) = (present.clone(), &old.stints(task)[short.max(1)..]);
    wishes.starts[task] = rest[0].start;
    wishes.people[task] = rest.iter().flat_map(|stint| stint.crew.iter().copied()).collect();
    wishes
}
