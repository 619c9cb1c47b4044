//! Priority-rule policies: which of the work that could go ahead does so first.
//!
//! They go by stated durations, and never by those of the scenario, just as a foreman must.

use elbowroom_model::{TaskId, tuning};

use crate::waiting::RANK_STEP;
use crate::{ActivityId, ByActivity, Executor, Instance, Phase, Policy, REAL_NEVER, is_never};

/// A fixed priority for each activity, after the work that has begun.
#[derive(Clone, Debug)]
pub struct ByPriority {
    pub priorities: ByActivity<f64>,
    pub prefers_planned_people: bool,
}

impl ByPriority {
    /// The foreman's rule: the smallest latest finish first.
    pub fn foreman(instance: &Instance) -> Self {
        let priorities = instance.activities.map(|activity| activity.slack.latest_end);
        Self { priorities, prefers_planned_people: false }
    }

    /// A plan's rule: in the order of the planned starts, each with its planned people if they are free.
    pub fn planned(instance: &Instance, start: impl Fn(TaskId) -> f64) -> Self {
        let priorities = instance.activities.map(|activity| start(activity.task));
        Self { priorities, prefers_planned_people: true }
    }
}

impl Policy for ByPriority {
    #[inline]
    fn rank(&self, _: &Executor, activity: ActivityId) -> f64 {
        self.priorities[activity]
    }

    fn prefers_planned_people(&self) -> bool {
        self.prefers_planned_people
    }
}

/// A resource-based policy (Stork, 2001): whatever fits starts, in the order of a priority list. Work that must start
/// soon to keep a maximum lag goes ahead of the list.
#[derive(Clone, Debug)]
pub struct ByList {
    pub priorities: ByActivity<f64>,
}

impl ByList {
    /// `rank` gives a task's place in the list. Work that the list lacks goes first.
    pub fn new(instance: &Instance, rank: impl Fn(TaskId) -> Option<u32>) -> Self {
        Self { priorities: instance.activities.map(|activity| rank(activity.task).map_or(-1.0, f64::from)) }
    }
}

impl Policy for ByList {
    #[inline]
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64 {
        let start_by = executor.start_by(activity);
        if is_never(start_by) { self.priorities[activity] } else { start_by - REAL_NEVER }
    }
}

tuning! {
    /// The tuning of [`ByUrgency`]. Lengths of time are in typical durations.
    struct UrgencyParams {
        /// A chain of work is taken to need this share more than it states.
        padding: f64 = 0.15,
        /// So much slack counts as one step of rank.
        step: f64 = RANK_STEP,
        /// A task that can no longer be in time falls back by this share of its lateness.
        setback: f64 = 0.5,
        /// It falls back no more than so many steps, so that no job is abandoned.
        most_setback: f64 = 1.0,
        /// Steps for each typical duration of its length: of two with equal slack, the shorter goes first.
        length_weight: f64 = 0.2,
        /// Steps by which paused work goes ahead, since it keeps equipment from others.
        paused_lead: f64 = 0.3,
        /// Paused work is taken to have done no more than this share of itself.
        most_done: f64 = 0.5,
    }
}

/// The base rule of live dispatch: minimum slack first, weighed by length and by the job's weight.
#[derive(Clone, Debug)]
pub struct ByUrgency {
    steps_per_tick: f64,
    /// For each activity: the start at which it is most urgent, and its rank then.
    terms: ByActivity<(f64, f64)>,
}

impl ByUrgency {
    pub fn new(instance: &Instance) -> Self {
        let typical = instance.shop.typical_duration;
        let terms = instance.activities.entries().map(|(id, activity)| {
            let weight = activity.job.map_or(1.0, |job| instance.jobs[job].weight);
            // Close to the weight's logarithm, with the same bits on every system.
            let for_weight = 2.0 * (1.0 - weight) / (1.0 + weight);
            let critical_at = activity.slack.latest_start - PARAMS.padding * activity.slack.chain;
            (critical_at, PARAMS.length_weight * instance.stated(id) / typical + for_weight)
        });
        Self { steps_per_tick: 1.0 / (PARAMS.step * typical), terms: terms.collect() }
    }

    /// The rank that an activity would have if it were enabled at this time.
    #[inline]
    pub fn rank_at(&self, activity: ActivityId, time: f64) -> f64 {
        self.rank_of(self.terms[activity], time)
    }

    #[inline]
    fn rank_of(&self, (critical_at, base): (f64, f64), time: f64) -> f64 {
        let slack = (critical_at - time) * self.steps_per_tick;
        base + if slack > 0.0 { slack } else { (-slack * PARAMS.setback).min(PARAMS.most_setback) }
    }
}

impl Policy for ByUrgency {
    #[inline]
    fn holds_back(&self, executor: &Executor, activity: ActivityId) -> bool {
        executor.had_better_wait(activity, |id, time| self.rank_at(id, time))
    }

    #[inline]
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64 {
        let ((mut critical_at, mut base), now) = (self.terms[activity], executor.now());
        let progress = &executor.progress[activity];
        if progress.phase == Phase::Paused {
            // What it has done is guessed from the clock: how much it really has left is not known.
            critical_at += (now - progress.start).min(executor.instance.stated(activity) * PARAMS.most_done);
            base -= PARAMS.paused_lead;
        } else if !is_never(progress.start_by) {
            critical_at = critical_at.min(progress.start_by - 1.0 / self.steps_per_tick);
        }
        self.rank_of((critical_at, base), now)
    }

    fn ranks_change_with_time(&self) -> bool {
        true
    }

    fn staffs_begun_work_first(&self) -> bool {
        false
    }
}
