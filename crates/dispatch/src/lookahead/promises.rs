//! What the jobs on a stage have promised, and what a play costs them.

use elbowroom_model::*;
use rustc_hash::FxHashMap;

use super::{Play, Stage};
use crate::state::*;

/// The lateness, in typical durations, over which a job goes from on time to late.
const SOFTNESS: f64 = 0.2;
/// What each typical duration late costs beside a late job. Without it, a late job would be abandoned.
const LATENESS_COST: f64 = 0.15;

#[derive(Clone)]
pub struct Promise {
    pub job: JobId,
    pub weight: f64,
    /// The lateness of its tasks that have ended.
    pub lateness: f64,
    /// The nodes that must end in time, and by when.
    pub ends: Vec<(u32, f64)>,
    /// The maximum lags that touch it.
    pub limits: Vec<Link>,
    /// Whether the stage has all of it. If not, `ends` are those that the present order needs.
    pub is_whole: bool,
}

impl Stage<'_> {
    pub(super) fn add_promises(&mut self) {
        let (world, forecast) = (self.world, &self.layout.forecast);
        let (catalog, problem) = (&*world.catalog, world.problem());
        let mut numbers = FxHashMap::default();
        for (node, number) in self.nodes.iter_mut().zip(0..) {
            let Some(job) = problem.tasks[node.task].job else { continue };
            node.job = *numbers.entry(job).or_insert_with(|| {
                let is_known = |task: &TaskId| forecast.is_known(world, *task, Anchor::End);
                let is_whole = problem.jobs[job]
                    .tasks
                    .iter()
                    .all(|task| self.node_of.contains_key(task) || is_known(task));
                let promise = |task: TaskId| problem.tasks[task].promise() as f64;
                let finishers = catalog.finishers[job].iter().copied();
                self.jobs.push(Promise {
                    job,
                    weight: problem.jobs[job].weight,
                    lateness: finishers
                        .clone()
                        .filter(is_known)
                        .map(|task| forecast.times[task].end - promise(task))
                        .fold(-FAR, f64::max),
                    ends: finishers
                        .filter_map(|task| Some((*self.node_of.get(&task)?, promise(task))))
                        .collect(),
                    limits: Vec::new(),
                    is_whole,
                });
                self.jobs.len() - 1
            });
            if !self.jobs[node.job].is_whole && !node.is_instant && !is_never(node.planned_latest) {
                self.jobs[node.job]
                    .ends
                    .push((number, node.clock.real_end(node.planned_latest, node.clock.duration as f64)));
            }
        }
        for link in catalog.forecast_links.iter().filter(|link| link.is_maximum) {
            let [from, to] = [link.from, link.to]
                .map(|task| problem.tasks[task].job.filter(|_| world.status(task) != Status::Cancelled));
            for job in [from, to.filter(|_| to != from)]
                .into_iter()
                .flatten()
                .filter(|_| from.is_some() && to.is_some())
            {
                numbers.get(&job).into_iter().for_each(|&number| self.jobs[number].limits.push(*link));
            }
        }
        for &(node, end) in self.jobs.iter().flat_map(|job| &job.ends) {
            self.nodes[node as usize].latest_end = self.nodes[node as usize].latest_end.min(end);
        }
        self.pins.iter().for_each(|&(node, start)| self.nodes[node as usize].latest_start = start);
        for number in (0..self.nodes.len()).rev() {
            let node = &self.nodes[number];
            let (mut start, mut end) = (node.latest_start, node.latest_end);
            for edge in &self.followers[node.followers.clone()] {
                let limit = if edge.anchor == Anchor::End { &mut end } else { &mut start };
                *limit = limit.min(self.nodes[edge.other as usize].latest_start - edge.lag);
            }
            let by_end = if is_never(end) {
                end
            } else {
                node.clock.latest_start(end.floor() as Time) as f64 + end.fract()
            };
            let node = &mut self.nodes[number];
            (node.latest_start, node.latest_end) =
                (start.min(by_end), end.min(start + f64::from(node.stated)));
        }
    }
}

impl Play {
    /// The most by which one of the stage's jobs passes a promise or breaks a maximum lag.
    #[inline]
    pub fn lateness(&self, stage: &Stage, job: usize) -> f64 {
        let promise = &stage.jobs[job];
        let time = |task: TaskId, anchor: Anchor| match stage.node_of.get(&task) {
            Some(&node) if anchor == Anchor::End || !stage.world.status(task).is_active() => {
                self.times[node as usize][anchor as usize]
            }
            _ => stage.layout.forecast.times[task].at(anchor),
        };
        let past_limits = promise.limits.iter().map(|link| {
            link.real_forward(&stage.world.problem().calendars, time(link.from, link.from_anchor))
                - time(link.to, link.to_anchor)
        });
        let past_promises = promise.ends.iter().map(|&(node, due)| self.times[node as usize][1] - due);
        past_promises
            .chain(past_limits.filter(|&excess| excess > 1.0 / 64.0))
            .fold(promise.lateness, f64::max)
    }

    /// The late jobs, with near misses counted in part, plus something for their hours and for each broken pin.
    pub fn cost(&self, stage: &Stage) -> f64 {
        let typical = stage.world.catalog.typical_duration;
        let of_job = |job: usize| {
            let late = (self.lateness(stage, job) / typical).clamp(-1e3, 1e3);
            let share = 0.5 + 0.5 * late / (late * late + SOFTNESS * SOFTNESS).sqrt();
            stage.jobs[job].weight * (share + LATENESS_COST * late.max(0.0))
        };
        let broken = stage.pins.iter().filter(|&&(node, start)| self.times[node as usize][0] > start + HAIR);
        (0..stage.jobs.len()).map(of_job).sum::<f64>() + broken.count() as f64
    }
}
