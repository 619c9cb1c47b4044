//! Decomposition into strongly connected components (the cycle structures of Neumann, Schwindt and Zimmermann, 2003).
//!
//! Maximum lags tie tasks into cycles of links. Each component must have a schedule of its own, which the exact solver
//! finds or refutes quickly. Where nothing has a deadline, those schedules can then be put side by side.
//!
//! Invariant: a refuted component refutes the problem, while an assembled schedule counts only once it is checked.

use elbowroom_model::{
    Anchor, Choice, Id, IdVec, NEVER, PerTask, PoolId, Problem, Schedule, TaskId, Time, check,
};
use rayon::prelude::{IntoParallelRefMutIterator, ParallelIterator};

use crate::Effort;
use crate::exact::{ExactOutcome, decide};
use crate::profile::ResourceProfile;
use crate::proof::only;

pub struct Components<'p> {
    problem: &'p Problem,
    /// Each comes after those that can push it.
    components: Vec<Component>,
}

struct Component {
    tasks: Vec<TaskId>,
    /// For each of the tasks, once they have a schedule of their own.
    places: Option<Vec<(Time, Choice)>>,
}

impl Component {
    /// Returns its own problem, if that has no schedule.
    fn solve(&mut self, problem: &Problem, conflicts: usize, effort: &Effort) -> Option<Problem> {
        let (part, old_ids) = only(problem, &self.tasks);
        match decide(&part, conflicts, effort) {
            ExactOutcome::Found(Schedule { starts, choices, .. }) => {
                let new = |task: &TaskId| TaskId::at(old_ids.partition_point(|old| old < task));
                self.places = Some(
                    self.tasks.iter().map(new).map(|task| (starts[task], choices[task].clone())).collect(),
                );
                None
            }
            ExactOutcome::Exhausted => Some(part),
            ExactOutcome::Unknown => None,
        }
    }
}

impl<'p> Components<'p> {
    /// `None` unless the problem falls into several parts, and some of them have cycles.
    pub fn new(problem: &'p Problem) -> Option<Self> {
        if problem.links.iter().all(|link| link.waits) {
            return None;
        }
        let components =
            problem.strongly_connected_components(problem.links.iter()).into_iter().map(|tasks| {
                let alone =
                    |task: TaskId| vec![(problem.tasks[task].release, Choice::first(problem, task, 0))];
                Component { places: (tasks.len() == 1).then(|| alone(tasks[0])), tasks }
            });
        let components: Vec<_> = components.collect();
        (1 < components.len() && components.len() < problem.tasks.len())
            .then_some(Self { problem, components })
    }

    /// Gives each component that has no schedule yet this many conflicts. Returns the smallest that is refuted, if any.
    pub fn solve_each(&mut self, conflicts: usize, effort: &Effort) -> Option<Problem> {
        let open = self.components.par_iter_mut().filter(|component| component.places.is_none());
        let refuted: Vec<_> =
            open.filter_map(|component| component.solve(self.problem, conflicts, effort)).collect();
        refuted.into_iter().min_by_key(|part| part.tasks.len())
    }

    /// Puts each component, rigidly, at the first time that it fits. Only pools are heeded, so the result is checked.
    pub fn assemble(&self) -> Option<Schedule> {
        let problem = self.problem;
        let mut schedule = Schedule::new(problem.tasks.map(|_| 0), problem.first_choices());
        let mut free = problem.pools.map(|pool| ResourceProfile::level(pool.capacity.into()));
        let entering = PerTask::new(problem.tasks.len(), problem.links.iter().map(|link| (link.to, *link)));
        for Component { tasks, places } in &self.components {
            for (&task, (start, choice)) in tasks.iter().zip(places.as_ref()?) {
                (schedule.starts[task], schedule.choices[task]) = (*start, choice.clone());
            }
            let time = |task: TaskId, anchor| {
                let duration = problem.mode(task, &schedule.choices).duration;
                schedule.starts[task] + if anchor == Anchor::End { duration } else { 0 }
            };
            let links = tasks.iter().flat_map(|&task| &entering[task]);
            let lacks = links
                .map(|link| time(link.from, link.from_anchor) + link.lag - time(link.to, link.to_anchor));
            let mut shift = lacks.fold(0, Time::max);
            let mut used = problem.pools.map(|_| ResourceProfile::level(0));
            for &task in tasks {
                for (source, units) in problem.sources(task, &schedule.choices[task]) {
                    used[source.pool].add(time(task, Anchor::Start), time(task, Anchor::End), units.into());
                }
            }
            shift = book_rigidly(&used, &mut free, shift)?;
            tasks.iter().for_each(|&task| schedule.starts[task] += shift);
        }
        check::is_valid(problem, &schedule).then_some(schedule)
    }
}

/// Takes `used` from `free` at the least shift, from `shift` on, at which it fits. Returns that shift.
fn book_rigidly(
    used: &IdVec<PoolId, ResourceProfile>,
    free: &mut IdVec<PoolId, ResourceProfile>,
    mut shift: Time,
) -> Option<Time> {
    let periods = used.entries().flat_map(|(pool, used)| used.periods().map(move |period| (pool, period)));
    let periods: Vec<_> = periods.filter(|&(_, (.., units))| units > 0).collect();
    loop {
        let mut fits = periods
            .iter()
            .map(|&(pool, (from, to, units))| free[pool].first_fit(from + shift, to - from, units) - from);
        match fits.find(|&later| later > shift) {
            Some(later) if later < NEVER / 2 => shift = later,
            Some(_) => return None,
            None => break,
        }
    }
    periods.iter().for_each(|&(pool, (from, to, units))| free[pool].add(from + shift, to + shift, -units));
    Some(shift)
}
