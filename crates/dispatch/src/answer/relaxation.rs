//! What a saved problem gives up, so that it can be met as it stands.

use std::collections::{BTreeMap, BTreeSet};

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::spec::LinkKind;
use elbowroom_model::{JobId, Link, REAL_NEVER, Spec, TaskId};

use super::statement::far_end;
use crate::document::{rewrite_links, soften_deadlines};
use crate::forecast::View;
use crate::state::DayState;

/// So many times more is given up for the tasks at fault, before it is for all.
const MOST_ROUNDS: usize = 8;

#[derive(Default)]
pub struct Relaxation {
    /// The ends that deadlines must allow. Those that do not become due dates.
    ends: BTreeMap<TaskId, f64>,
    /// The pins that become releases.
    pins: BTreeSet<TaskId>,
    /// The links kept by forecast that go, by their positions.
    links: BTreeSet<usize>,
    /// When an outage that has no end is taken to end. Without that it is not stated.
    pub open_end: Option<f64>,
    rounds: usize,
}

impl Relaxation {
    /// Just what is forecast to break.
    pub fn of_broken(View { day, forecast, .. }: View) -> Self {
        let problem = day.problem();
        let is_late = |&(task, end): &(TaskId, f64)| {
            !day.status(task).is_done() && end > problem.tasks[task].deadline as f64
        };
        let is_broken =
            |&position: &usize| forecast.excess(day, &day.catalog.forecast_links[position]) > EPSILON;
        Self {
            ends: problem.work().map(|task| (task, forecast.times[task].end)).filter(is_late).collect(),
            pins: forecast.broken_pins(day).collect(),
            links: (0..day.catalog.forecast_links.len()).filter(is_broken).collect(),
            ..Self::default()
        }
    }

    /// For a problem that is yet to be planned, and may be late. With `is_loose` it has no pins or maximum lags.
    pub fn for_planning(day: &DayState, open_end: f64, is_loose: bool) -> Self {
        let mut relaxation = Self { open_end: Some(open_end), ..Self::default() };
        if is_loose {
            relaxation.pins.extend(&day.pinned);
            relaxation.links.extend(0..day.catalog.forecast_links.len());
        }
        relaxation
    }

    pub fn is_of_all_dates(&self) -> bool {
        self.rounds > MOST_ROUNDS
    }

    /// Gives up more for the jobs of these tasks, or else for all: their dates first, and then their lags. False if
    /// nothing is left to give up.
    pub fn widen(&mut self, day: &DayState, tasks: &[String]) -> bool {
        let problem = day.problem();
        let jobs: BTreeSet<_> =
            tasks.iter().filter_map(|id| problem.tasks[day.catalog.find(id)?].job).collect();
        self.rounds += 1;
        if self.rounds <= MOST_ROUNDS && self.widen_for(day, &jobs) {
            return true;
        }
        let was_of_all = std::mem::replace(&mut self.rounds, MOST_ROUNDS + 1) > MOST_ROUNDS + 1;
        self.widen_for(day, &problem.jobs.ids().collect()) || !was_of_all
    }

    fn widen_for(&mut self, day: &DayState, jobs: &BTreeSet<JobId>) -> bool {
        let (problem, mut has_widened) = (day.problem(), false);
        for &task in
            jobs.iter().flat_map(|&job| &problem.jobs[job].tasks).filter(|&&task| !day.status(task).is_done())
        {
            has_widened |= self.ends.insert(task, REAL_NEVER) != Some(REAL_NEVER);
            self.pins.insert(task);
        }
        let is_about = |task: TaskId| problem.tasks[task].job.is_some_and(|job| jobs.contains(&job));
        let links = day.catalog.forecast_links.iter().enumerate();
        let links = links.filter(|(_, link)| is_about(link.from) || is_about(link.to));
        has_widened || links.filter(|&(position, _)| self.links.insert(position)).count() > 0
    }

    pub fn keeps_pin(&self, task: TaskId) -> bool {
        !self.pins.contains(&task)
    }

    /// Relaxes the deadlines and the links, and says which.
    pub fn apply(&self, day: &DayState, spec: &mut Spec) -> Result<Vec<String>, String> {
        let (problem, mut told) = (day.problem(), Vec::new());
        let mut ends = BTreeMap::<&str, f64>::new();
        for (&task, &end) in &self.ends {
            for id in ids_around(day, task) {
                ends.entry(id).and_modify(|last| *last = last.max(end)).or_insert(end);
            }
        }
        for job in problem.jobs.iter().filter(|job| ends.contains_key(&*job.id)) {
            if soften_deadlines(spec, &job.id, &|id| ends.get(id).copied().unwrap_or(-REAL_NEVER))? {
                told.push(format!("the deadline that job `{}` would miss has become a due date", job.id));
            }
        }
        let (scale, far) = (&problem.timescale, 2.0 * far_end(day));
        for (&id, &end) in &ends {
            let until = if is_never(end) { far } else { far.max(2.0 * end.ceil()) };
            if spec.lengthen_periods(scale, id, end, until) {
                told.push(format!("the end of the period that `{id}` would overrun has become a due date"));
            }
        }
        for id in self.pins.iter().flat_map(|&task| ids_around(day, task)) {
            if spec.lengthen_start_periods(scale, id, far) {
                told.push(format!("`{id}` may start after its last period for that"));
            }
        }
        let links = self.links.iter().map(|&position| &day.catalog.forecast_links[position]);
        let links: Vec<_> =
            links.filter(|link| !day.has_started(link.from) || !day.has_started(link.to)).collect();
        for link in &links {
            let [from, to] = [link.from, link.to].map(|task| day.catalog.id(task));
            told.push(match link.is_maximum {
                true => format!("the maximum lag from `{to}` to `{from}` is left out"),
                false => format!("the link from `{from}` to `{to}` is left out"),
            });
        }
        if !links.is_empty() {
            rewrite_links(spec, &|owner, from, mut written| {
                let joins = |later, earlier| {
                    ids_around(day, later).any(|id| id == owner)
                        && ids_around(day, earlier).any(|id| id == from)
                };
                written
                    .max
                    .take_if(|_| links.iter().any(|link| link.is_maximum && joins(link.from, link.to)));
                let is_least = |link: &&Link| {
                    !link.is_maximum
                        && joins(link.to, link.from)
                        && LinkKind::between(link.from_anchor, link.to_anchor) == written.kind
                };
                if links.iter().any(is_least) {
                    written.min = Some("none".into());
                }
                Some(written)
            });
        }
        Ok(told)
    }
}

/// A task's own id, and those of its groups and its job.
fn ids_around(day: &DayState, task: TaskId) -> impl Iterator<Item = &str> {
    let problem = day.problem();
    let job = problem.tasks[task].job.map(|job| &*problem.jobs[job].id);
    problem.enclosing(task).chain([task]).map(|own| day.catalog.id(own)).chain(job)
}
