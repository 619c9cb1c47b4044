//! One rollout: a run of the executor from the present state, under a policy and in a scenario, and what it costs.

use elbowroom_execute::{
    ActivityId, ByActivity, EPSILON, Executor, Instance, OVERRUN, is_never, smooth_step,
};
use elbowroom_model::TaskId;

use super::params::PARAMS;
use super::scenarios::{QuantileTables, RemainingWork};
use crate::forecast::{LivePolicy, Ranks, Sequencing, View, is_large_project};
use crate::state::Status;

/// Part of the rest of the day, ready to be run under any policy.
pub struct Rollout<'a> {
    pub view: View<'a>,
    /// The same activities: free to start in any order, and with the present order kept.
    pub free: Instance<'a>,
    pub kept: Instance<'a>,
    pub ranks: Ranks,
    pub draws: RemainingWork<'a>,
    /// The work that each has left if no more surprises come.
    expected: ByActivity<f64>,
    /// The activities that must start by some time.
    pins: Vec<(ActivityId, f64)>,
    pursues_makespan: bool,
    /// The lateness, in typical durations, over which a job goes from on time to late.
    pub softness: f64,
}

impl<'a> Rollout<'a> {
    pub fn new(view: View<'a>, tasks: &[TaskId], frozen_until: f64, tables: &'a QuantileTables) -> Self {
        let day = view.day;
        let free = view.instance(tasks, Sequencing::FreeAfter(frozen_until));
        let kept = view.instance(tasks, Sequencing::Kept);
        let mut expected = view.work_left(&free);
        for &id in free.begun() {
            expected[id] = expected[id].max(OVERRUN * free.stated(id));
        }
        let pinned = day.pinned.iter().filter(|&&task| day.status(task) == Status::Waiting);
        let pins = pinned.filter_map(|&task| Some((free.activity_of(task)?, day.start_by(task))));
        Self {
            view,
            ranks: Ranks::new(&free, day, view.forecast),
            draws: RemainingWork::new(view, &free, tables),
            pins: pins.filter(|&(_, start)| !is_never(start)).collect(),
            pursues_makespan: day.pursues_makespan(),
            softness: if is_large_project(day) { PARAMS.project_softness } else { PARAMS.softness },
            expected,
            free,
            kept,
        }
    }

    /// The policy that earlier decisions have left.
    pub fn incumbent(&self) -> LivePolicy<'_> {
        LivePolicy::of(&self.free, self.view.day, &self.ranks)
    }

    pub fn runner(&self) -> RolloutRunner<'_, 'a> {
        let begin = |instance| {
            let mut executor = Executor::new(instance);
            (executor.checkpoint(), executor)
        };
        let runs = [begin(&self.free), begin(&self.kept)];
        RolloutRunner { rollout: self, runs, scenario: None, work: ByActivity::new() }
    }

    /// A run of the present moment alone.
    pub fn first_round(&self, policy: &LivePolicy) -> Executor<'_> {
        let mut run = Executor::new(if policy.keeps_order { &self.kept } else { &self.free });
        run.step(policy, &|id, _| self.expected[id]);
        run
    }

    /// A whole run in which no more surprises come.
    pub fn expected_run(&self, policy: &LivePolicy) -> Executor<'_> {
        let mut run = self.first_round(policy);
        run.run(policy, &|id, _| self.expected[id]);
        run
    }

    /// The late jobs, with near misses counted in part, plus something for their hours and for each broken pin. Where repair
    /// pursues the makespan, the last end in typical durations takes the place of the jobs.
    pub fn cost(&self, run: &Executor) -> f64 {
        let typical = self.free.shop.typical_duration;
        let of_job = |job: usize| {
            let late = (run.lateness(job) / typical).clamp(-PARAMS.most_lateness, PARAMS.most_lateness);
            let share = smooth_step(late, self.softness);
            self.free.jobs[job].weight * (share + PARAMS.lateness_cost * late.max(0.0))
        };
        let broken = self.pins.iter().filter(|&&(id, start)| run.times(id)[0] > start + EPSILON);
        if self.pursues_makespan {
            let left = ((run.makespan_cost() - self.free.now) / typical).min(PARAMS.most_left);
            return left + PARAMS.pin_cost * broken.count() as f64;
        }
        (0..self.free.jobs.len()).map(of_job).sum::<f64>() + broken.count() as f64
    }
}

/// Buffers for one thread's rollouts.
pub struct RolloutRunner<'f, 'a> {
    rollout: &'f Rollout<'a>,
    /// For the free instance and the kept one: a checkpoint at the present, and the last run.
    runs: [(Executor<'f>, Executor<'f>); 2],
    /// The last scenario, and its working times.
    scenario: Option<usize>,
    work: ByActivity<f64>,
}

impl<'f> RolloutRunner<'f, '_> {
    /// The working times of the last run.
    pub fn work(&self) -> &ByActivity<f64> {
        &self.work
    }

    pub fn run(&mut self, policy: &LivePolicy, scenario: usize) -> &Executor<'f> {
        if self.scenario.replace(scenario) != Some(scenario) {
            self.rollout.draws.fill(scenario, &mut self.work);
        }
        let (present, run) = &mut self.runs[usize::from(policy.keeps_order)];
        run.rewind_to(present);
        run.run(policy, &|id, _| self.work[id]);
        run
    }
}
