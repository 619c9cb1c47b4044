//! A round of the executor in steps, for a policy that decides outside it.
//!
//! Invariant: a caller that always starts what is ready, smallest latest finish first, gets the foreman's run.

use elbowroom_model::{IdVec, ResourceId};

use crate::{ActivityId, Executor, Phase, Policy, REAL_NEVER};

/// These tasks start, in this order, and no others. All else is as under the foreman's rule.
struct Chosen<'c>(&'c [ActivityId]);

impl Policy for Chosen<'_> {
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64 {
        match self.0.iter().position(|&chosen| chosen == activity) {
            Some(place) => place as f64 - 2.0 * REAL_NEVER,
            None => executor.instance.activities[activity].slack.latest_end,
        }
    }

    fn ranks_change_with_time(&self) -> bool {
        true
    }

    fn holds_back(&self, executor: &Executor, activity: ActivityId) -> bool {
        executor.is_new_work(activity) && !self.0.contains(&activity)
    }
}

impl Executor<'_> {
    fn is_new_work(&self, id: ActivityId) -> bool {
        self.phase(id) == Phase::Enabled && self.instance.activities[id].is_work()
    }

    /// Handles the next event, but starts no new work. Returns false if there is no event.
    pub fn open_round(&mut self, work: &impl Fn(ActivityId, usize) -> f64) -> bool {
        let next = self.next_event();
        if next < REAL_NEVER {
            self.begin_round(next, &Chosen(&[]), work);
        }
        next < REAL_NEVER
    }

    /// In an open round, the tasks that their links allow: those that could each start now, and then the others.
    pub fn ready_and_waiting(&mut self) -> (Vec<ActivityId>, Vec<ActivityId>) {
        let mut enabled: Vec<_> = self.queued().filter(|&id| self.is_new_work(id)).collect();
        enabled.sort_unstable();
        if !enabled.iter().any(|&id| self.may_fit(id)) {
            return (Vec::new(), enabled);
        }
        let (mut trial, mut retry_at) = (self.checkpoint(), self.equipment.retry_at);
        let could_start = |&id: &ActivityId| {
            let starts = self.may_fit(id) && trial.try_to_start(id, &Chosen(&[]), &|_, _| 0.0);
            // A task that waits for a setup or a period is looked at again when that is over.
            retry_at = retry_at.min(trial.equipment.retry_at);
            trial.unblocked.clear();
            trial.rewind_to(self);
            starts
        };
        let parts = enabled.into_iter().partition(could_start);
        self.equipment.retry_at = retry_at;
        parts
    }

    /// In an open round, starts those of the tasks that fit, in their order.
    pub fn start_in_order(&mut self, tasks: &[ActivityId], work: &impl Fn(ActivityId, usize) -> f64) {
        let retry_at = self.equipment.retry_at;
        self.try_queue(&Chosen(tasks), work);
        self.equipment.retry_at = self.equipment.retry_at.min(retry_at);
    }

    /// Ends the round. There is another by `wake_at`, even if nothing happens until then.
    pub fn close_round(&mut self, wake_at: f64) {
        self.end_round(&Chosen(&[]));
        self.equipment.retry_at = self.equipment.retry_at.min(wake_at);
    }

    /// For each resource or skill, the units that are not in use and the people who are idle.
    pub fn free_units(&self) -> IdVec<ResourceId, u32> {
        let (shop, mut free) = (self.instance.shop, self.equipment.free.clone());
        for unit in &shop.workers {
            free[unit.pool] = 0;
        }
        for worker in self.staff.idle.ones() {
            free[shop.workers[worker].pool] += 1;
        }
        let units = |pools: &[_]| pools.iter().map(|&pool| free[pool].max(0) as u32).sum();
        self.instance.problem.resources.map(|resource| units(&resource.pools))
    }
}
