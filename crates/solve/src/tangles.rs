//! Maximum lags tie tasks into tangles: the strongly connected parts of the links. Each must have a schedule of
//! its own, and where nothing has a deadline those can be put side by side (Neumann, Schwindt and Zimmermann).

use elbowroom_model::*;
use rayon::prelude::*;

use crate::Effort;
use crate::exact::{Answer, decide};
use crate::list::Profile;
use crate::proof::only;

pub struct Tangles<'p> {
    problem: &'p Problem,
    /// Each comes after those that can push it.
    tangles: Vec<Tangle>,
}

struct Tangle {
    tasks: Vec<TaskId>,
    /// For each of the tasks, once they have a schedule of their own.
    places: Option<Vec<(Time, Choice)>>,
}

impl<'p> Tangles<'p> {
    /// `None` unless the problem falls into several parts, and some of them are tangled.
    pub fn new(problem: &'p Problem) -> Option<Self> {
        problem.links.iter().any(|link| !link.waits).then_some(())?;
        let tangles = problem.strongly_connected_components(problem.links.iter()).into_iter().map(|tasks| {
            let alone = |task: TaskId| vec![(problem.tasks[task].release, Choice::first(problem, task, 0))];
            Tangle { places: (tasks.len() == 1).then(|| alone(tasks[0])), tasks }
        });
        let tangles: Vec<_> = tangles.collect();
        (1 < tangles.len() && tangles.len() < problem.tasks.len()).then_some(Self { problem, tangles })
    }

    /// Gives each open tangle this many conflicts. Fails with the problem of one that has no schedule.
    pub fn unravel(&mut self, conflicts: usize, effort: &Effort) -> Result<(), Box<Problem>> {
        let open = self.tangles.par_iter_mut().filter(|tangle| tangle.places.is_none());
        let refuted = open.filter_map(|tangle| {
            let (part, old_ids) = only(self.problem, &tangle.tasks);
            match decide(&part, conflicts, effort) {
                Answer::Found(Schedule { starts, choices, .. }) => {
                    let new = |task: &TaskId| TaskId::at(old_ids.partition_point(|old| old < task));
                    let places =
                        tangle.tasks.iter().map(new).map(|task| (starts[task], choices[task].clone()));
                    tangle.places = Some(places.collect());
                    None
                }
                Answer::Exhausted => Some(Box::new(part)),
                Answer::Unknown => None,
            }
        });
        refuted.collect::<Vec<_>>().into_iter().min_by_key(|part| part.tasks.len()).map_or(Ok(()), Err)
    }

    /// Puts each tangle, rigidly, at the first time that it fits. Only pools are heeded, so the result is checked.
    pub fn assemble(&self) -> Option<Schedule> {
        let problem = self.problem;
        let mut schedule = Schedule::new(problem.tasks.map(|_| 0), problem.first_choices());
        let mut free = problem.pools.map(|pool| Profile::level(pool.capacity.into()));
        let entering = PerTask::new(problem.tasks.len(), problem.links.iter().map(|link| (link.to, *link)));
        for Tangle { tasks, places } in &self.tangles {
            for (&task, (start, choice)) in tasks.iter().zip(places.as_ref()?) {
                (schedule.starts[task], schedule.choices[task]) = (*start, choice.clone());
            }
            let time = |task: TaskId, anchor| {
                let duration = problem.tasks[task].modes[schedule.choices[task].mode].duration;
                schedule.starts[task] + if anchor == Anchor::End { duration } else { 0 }
            };
            let links = tasks.iter().flat_map(|&task| &entering[task]);
            let lacks = links
                .map(|link| time(link.from, link.from_anchor) + link.lag - time(link.to, link.to_anchor));
            let mut shift = lacks.fold(0, Time::max);
            let mut used = problem.pools.map(|_| Profile::level(0));
            for &task in tasks {
                for (source, units) in problem.sources(task, &schedule.choices[task]) {
                    used[source.pool].add(time(task, Anchor::Start), time(task, Anchor::End), units.into());
                }
            }
            let used =
                used.entries().flat_map(|(pool, used)| used.stretches().map(move |stretch| (pool, stretch)));
            let used: Vec<_> = used.filter(|(_, stretch)| stretch.2 > 0).collect();
            while let Some(later) = used.iter().find_map(|&(pool, (from, to, units))| {
                Some(free[pool].first_fit(from + shift, to - from, units) - from)
                    .filter(|&later| later > shift)
            }) {
                shift = Some(later).filter(|&later| later < NEVER / 2)?;
            }
            used.iter()
                .for_each(|&(pool, (from, to, units))| free[pool].add(from + shift, to + shift, -units));
            tasks.iter().for_each(|&task| schedule.starts[task] += shift);
        }
        check::check_schedule(problem, &schedule).is_empty().then_some(schedule)
    }
}
