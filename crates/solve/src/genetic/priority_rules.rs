//! Priority rules (Kolisch, 1996): the activity lists that the genetic search starts from.
//!
//! Each sorts the tasks by a key from the critical path method, which ignores resources and calendars.

use elbowroom_model::{Anchor, ByTask, NEVER, PerTask, Problem, Random, StartRule, TaskId, Time};
use rand::RngExt;

use super::params::PARAMS;

/// How many of the rules involve no chance.
pub const FIXED_RULES: usize = 5;

pub struct PriorityRules<'a> {
    problem: &'a Problem,
    durations: ByTask<Time>,
    earliest: ByTask<Time>,
    latest: ByTask<Time>,
    /// Each task's job's release, and its last promise.
    stays: ByTask<(Time, Time)>,
}

impl<'a> PriorityRules<'a> {
    pub fn new(problem: &'a Problem, modes: &ByTask<u32>) -> Self {
        let durations: ByTask<Time> =
            modes.entries().map(|(task, &mode)| problem.tasks[task].modes[mode as usize].duration).collect();
        let offsets = problem.waiting_links().map(|link| {
            let offset = if link.from_anchor == Anchor::End { durations[link.from] } else { 0 };
            (link.from, (link.to, link.lag + offset))
        });
        let offsets = PerTask::new(durations.len(), offsets);
        let mut earliest = problem.tasks.map(|task| task.release);
        for &task in &problem.order {
            for &(next, offset) in &offsets[task] {
                earliest[next] = earliest[next].max(earliest[task] + offset);
            }
        }
        let promised = problem.tasks.iter().map(|task| task.promise()).filter(|&promise| promise < NEVER);
        let ends = earliest.entries().map(|(task, start)| start + durations[task]);
        let horizon = ends.chain(promised).max().unwrap_or(0);
        let mut latest = earliest.clone();
        for &id in problem.order.iter().rev() {
            let own = (problem.tasks[id].promise().min(horizon) - durations[id])
                .min(problem.tasks[id].latest_start);
            latest[id] = offsets[id].iter().map(|&(next, offset)| latest[next] - offset).fold(own, Time::min);
        }
        let of_jobs = problem.jobs.map(|job| {
            let release = job.tasks.iter().map(|&task| problem.tasks[task].release).min();
            let last_end = job.tasks.iter().map(|&task| latest[task] + durations[task]).max();
            (release.unwrap_or(0), last_end.unwrap_or(0))
        });
        let stay =
            |id: TaskId| problem.tasks[id].job.map_or((earliest[id], earliest[id]), |job| of_jobs[job]);
        let stays = problem.tasks.ids().map(stay).collect();
        Self { problem, durations, earliest, latest, stays }
    }

    /// The list of the rule with this number. Past the fixed rules, each is a random blend of them.
    pub fn order(&self, number: usize, random: &mut Random) -> Vec<TaskId> {
        let (urgency, by_job, blur) =
            (random.random::<f64>().sqrt(), random.random::<f64>(), random.random::<f64>());
        let by_job = if self.problem.jobs.len() > 1 { by_job } else { 0.0 };
        let typical = self.durations.iter().sum::<Time>() as f64 / self.durations.len() as f64;
        let keys = self.durations.entries().map(|(task, &duration)| {
            let (arrival, departure) = self.stays[task];
            let (earliest, latest) = (self.earliest[task] as f64, self.latest[task] as f64);
            match number {
                // Latest finish time; first come, first served; earliest due date; latest start time; the middle.
                0 => latest + duration as f64,
                1 => arrival as f64,
                2 => departure as f64,
                3 => latest,
                4 => (earliest + latest) / 2.0,
                _ => {
                    let own = earliest + urgency * (latest - earliest);
                    let job = arrival as f64 + urgency * (departure - arrival) as f64;
                    own + by_job * (job - own) + PARAMS.most_blur * typical * blur * random.random::<f64>()
                }
            }
        });
        let mut keys: ByTask<f64> = keys.collect();
        // What cannot move goes first, and so does all that it waits for.
        let predecessors = self.problem.predecessors();
        for &id in self.problem.order.iter().rev() {
            let task = &self.problem.tasks[id];
            if task.start_rule == StartRule::Anywhere {
                keys[id] = f64::NEG_INFINITY;
            } else if task.latest_start < NEVER || keys[id] == f64::MIN {
                keys[id] = f64::MIN;
                predecessors[id].iter().for_each(|&other| keys[other] = keys[other].min(f64::MIN));
            }
        }
        self.problem.order_by(|task| (ordered_float::OrderedFloat(keys[task]), self.problem.tasks[task].job))
    }
}
