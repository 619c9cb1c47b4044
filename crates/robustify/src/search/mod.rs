//! The default method: finds one schedule, chains it, and searches over whole plans from there.

mod anneal;
mod buffered;
mod dry_run;
mod fair;
mod opening;
mod rethread;
mod risk;
pub(crate) mod shifts;
mod stretch;

use std::time::Duration;

use elbowroom_metrics::scenarios::{assessment_runs, lanes};
use elbowroom_model::*;
use elbowroom_solve::{Effort, find_schedule};
use rayon::prelude::*;

use self::opening::Opening;
pub(crate) use self::opening::{close_calls, least_overrun, roomiest};
use self::risk::{Risk, Trial};
use crate::chain::{Chainer, Chaining};
use crate::draft::Draft;
use crate::spread::spread_work;

/// The share of late jobs below which flexibility decides instead.
const ALMOST_NEVER: f64 = 0.002;
/// Past this many tasks, the fixed work of annealing is too few steps for each to be of use.
const MOST_ANNEALED: usize = 8_000;
/// With a time limit, annealing needs this long for each task to beat sweeps of linear time.
const LEAST_TO_ANNEAL: Duration = Duration::from_micros(400);
/// Past this many tasks, those sweeps gain at once what annealing would take long to find, so they go first.
const MOST_UNSWEPT: usize = 600;
/// Past this many tasks, a step that rebuilds the whole plan is too slow to gain anything.
const MOST_REBUILT: usize = 20_000;
/// A problem that begins later than this is searched as if it began at 0.
const FAR: Time = 1 << 16;

/// The durations drawn for a problem that is annealed, and the most draws and the sweeps for one that is not.
const DRAWS: usize = 600_000;
const MOST_DRAWS: usize = 26_000_000;
const SWEEPS: f64 = 20.0;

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
    let is_done =
        |task: TaskId| problem.labels.get(task.index()).is_some_and(|label| label.finished.is_some());
    if problem.work().all(|task| problem.tasks[task].deadline < NEVER || is_done(task)) {
        return Ok(None);
    }
    let schedule =
        known.cloned().map_or_else(|| find_schedule(problem, &Effort { seed: 0, ..effort.clone() }), Ok)?;
    let first = problem.work().map(|task| problem.tasks[task].release).min().unwrap_or(0);
    let last = schedule.makespan(problem);
    let stated = problem.tasks.iter().flat_map(|task| [task.deadline, task.due]).filter(|&time| time < NEVER);
    // The plan file states this deadline, so it must stay within what a file may say.
    let scale = &problem.timescale;
    let limit = scale.ticks(if scale.has_dates() { limits::YEARS * 365.0 * 1440.0 } else { limits::TIME });
    let roomy = (last + (last - first + 1) / 2).min(limit as Time).max(last);
    Ok(Some((stated.fold(roomy, Time::max), schedule)))
}

/// Searches for the best plan. Every task must have a deadline.
///
/// # Errors
///
/// If no schedule is found.
pub fn search(problem: &Problem, options: &SearchOptions, effort: &Effort) -> Result<Plan, NoPlan> {
    search_at(problem, options, 1.0, effort)
}

/// Without a time limit, `share` scales the work.
pub(crate) fn search_at(
    problem: &Problem,
    options: &SearchOptions,
    share: f64,
    effort: &Effort,
) -> Result<Plan, NoPlan> {
    let effort = &effort.leaving(time_to_finish(problem));
    let known = options.start.clone().filter(|start| check::check_schedule(problem, start).is_empty());
    let schedule = known.map_or_else(|| find_schedule(problem, effort), Ok)?;
    if problem.has_shifts() {
        return shifts::search(problem, schedule, options.goal, share, effort);
    }
    let (start, search) = (chained(problem, &schedule, effort)?, Search { problem, share });
    let mut draft = match options.goal {
        _ if start.arcs().next().is_none() && !problem.has_choices() => start,
        Goal::OnTime => match moved_to_zero(problem, &schedule) {
            Some((problem, schedule)) => {
                Search { problem: &problem, share }.most_on_time(&schedule, start, effort)?
            }
            None => search.most_on_time(&schedule, start, effort)?,
        },
        Goal::Flex => {
            let start = search.best_chaining(&schedule, start, |draft| stretch::flex(problem, draft), effort);
            stretch::stretch(problem, start, 0, &|_| true, search.work(40_000), effort)
        }
        Goal::Fair => {
            let (draft, width) = fair::widen(problem, start, search.work(200_000), &effort.part(0.9));
            let keeps_width =
                |draft: &Draft| fair::common_width(problem, draft).is_some_and(|kept| kept >= width - 1e-6);
            stretch::stretch(problem, draft, width as Time, &keeps_width, search.work(2_000), effort)
        }
    };
    spread_work(problem, &mut draft);
    Ok(draft.into_plan(problem))
}

pub(crate) fn chained(problem: &Problem, schedule: &Schedule, effort: &Effort) -> Result<Draft, NoPlan> {
    Chainer::new(problem, false).draft(
        schedule,
        &Chaining::AlreadyOrdered,
        &mut Stream::Choices.random(effort.seed, 0),
    )
}

struct Search<'p> {
    problem: &'p Problem,
    share: f64,
}

impl Search<'_> {
    fn work(&self, passes: usize) -> usize {
        (work(self.problem, passes) as f64 * self.share) as usize
    }

    /// The best of `known` and of chainings that leave more or less idle time before each task.
    fn best_chaining(
        &self,
        schedule: &Schedule,
        known: Draft,
        merit: impl Fn(&Draft) -> Option<f64> + Sync,
        effort: &Effort,
    ) -> Draft {
        let problem = self.problem;
        let mut drafts = vec![known];
        drafts.extend(buffered::chainings(problem, schedule, effort));
        let merits: Vec<_> = drafts.par_iter().map(|draft| merit(draft).unwrap_or(f64::MIN)).collect();
        drafts.swap_remove(
            (0..merits.len()).rev().max_by(|&a, &b| merits[a].total_cmp(&merits[b])).unwrap_or(0),
        )
    }

    fn most_on_time(&self, schedule: &Schedule, start: Draft, effort: &Effort) -> Result<Draft, NoPlan> {
        let (problem, count) = (self.problem, self.problem.tasks.len());
        let is_annealed = match effort.time_left() {
            Some(left) => count <= MOST_REBUILT && left >= LEAST_TO_ANNEAL * count as u32,
            None => count <= MOST_ANNEALED,
        };
        let width =
            if is_annealed { (DRAWS / count).clamp(512, 4096) } else { (MOST_DRAWS / count).clamp(64, 256) };
        let trial = &Trial::new(problem, width.next_multiple_of(lanes::BLOCK), effort.seed);
        let risk = |draft: &Draft| trial.judge(draft, &mut trial.new_run());
        let Opening { schedule: roomy, plan } = match is_annealed {
            true => opening::most_on_time(problem, schedule, trial, self.share, effort),
            false => Opening::default(),
        };
        let start = roomy.as_ref().and_then(|roomy| chained(problem, roomy, effort).ok()).unwrap_or(start);
        let merit = |draft: &Draft| Some(-risk(draft)?.smooth);
        let draft = self.best_chaining(roomy.as_ref().unwrap_or(schedule), start, merit, effort);
        let start =
            Judged { risk: risk(&draft).ok_or_else(|| NoPlan::unknown("chaining broke a deadline"))?, draft };
        let start = plan.into_iter().fold(start, Judged::better);
        let sweeps = (SWEEPS * self.share) as usize;
        let anneal = |start| anneal::anneal(problem, start, trial, self.work(400), effort);
        let best = match is_annealed {
            true if count <= MOST_UNSWEPT => anneal(start),
            true => anneal(rethread::briefly(problem, start, trial, sweeps, &effort.part(0.3))),
            false => rethread::rethread(problem, start, trial, sweeps, effort),
        };
        if best.risk.late > ALMOST_NEVER || count > MOST_REBUILT {
            return Ok(best.draft);
        }
        let stays_sure = |draft: &Draft| risk(draft).is_some_and(|risk| risk.late <= ALMOST_NEVER);
        Ok(stretch::stretch(problem, best.draft, 0, &stays_sure, self.work(2_000), effort))
    }
}

/// Scenarios are in single precision, which blurs times far from 0. A draft has no times, so it fits both problems.
fn moved_to_zero(problem: &Problem, schedule: &Schedule) -> Option<(Problem, Schedule)> {
    let first = problem.tasks.iter().map(|task| task.release).min()?;
    (first > FAR && problem.calendars.is_empty()).then(|| {
        let mut moved = problem.clone();
        for Task { release, latest_start, deadline, due, .. } in moved.tasks.iter_mut() {
            let times = [release, latest_start, deadline, due];
            times.into_iter().filter(|time| **time < NEVER).for_each(|time| *time -= first);
        }
        (moved, Schedule { starts: schedule.starts.map(|start| start - first), ..schedule.clone() })
    })
}

/// The work that a search without a time limit does, in task placements: so many passes over a problem of
/// middling size, fewer over a tiny one's few options, and a bounded total for a large one.
fn work(problem: &Problem, passes: usize) -> usize {
    let count = problem.tasks.len();
    passes * (count * count / 40).min(count).clamp(1, 200).max(count / 500)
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
