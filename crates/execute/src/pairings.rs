//! Crews for tasks that must, or must not, share a person: backtracking search with forward checking.
//!
//! A crew is taken only if it keeps the pairings with work that has begun, and if all the waiting work that is tied
//! to it, directly or not, can then still be given crews that keep theirs.

use std::cell::Cell;

use elbowroom_model::TaskId;
use fixedbitset::FixedBitSet;

use crate::shop::Worker;
use crate::staff::{Places, Workers};
use crate::{ActivityId, Executor, Phase, Policy};

/// The crews tried for one task. Past that, the waiting work is taken on trust.
const MOST_CREWS: usize = 2_000;

/// A task, and all who work on it.
type TaskCrew = (TaskId, Workers);

struct PairingSearch<'s, 'a> {
    executor: &'s Executor<'a>,
    /// The tied work that has yet to start, with its places.
    waiting: Vec<(TaskId, Places<'a>)>,
    tries_left: Cell<usize>,
}

impl<'a> Executor<'a> {
    pub(crate) fn paired_team(
        &self,
        id: ActivityId,
        places: &Places,
        allowed: &FixedBitSet,
        preferred: &[Worker],
        policy: &impl Policy,
    ) -> Option<Workers> {
        let task = self.instance.activities[id].task;
        let (mut staffed, waiting) = self.tied_work(task, policy);
        let search = PairingSearch { executor: self, waiting, tries_left: Cell::new(MOST_CREWS) };
        let others = self.instance.shop.partners[task].iter().filter(|(_, same)| !same);
        let is_other = |own: &TaskId| others.clone().any(|(other, _)| other == own);
        let is_barred = |worker| {
            self.is_person(worker)
                && staffed.iter().any(|(own, team)| is_other(own) && team.contains(&worker))
        };
        let mut candidates: Vec<Worker> = Vec::new();
        for worker in preferred.iter().copied().chain(allowed.ones().map(|worker| worker as Worker)) {
            if allowed.contains(worker as usize) && !candidates.contains(&worker) && !is_barred(worker) {
                candidates.push(worker);
            }
        }
        let (earlier, mut team) = (self.workers_so_far(task), Workers::new());
        let found = search.any_team(places, &candidates, 0, &mut team, &mut |team| {
            let all = earlier.iter().chain(team).copied().collect();
            search.accepts((task, all), &mut staffed, 0)
        });
        found.then_some(team)
    }

    /// Whether some crew of these workers would keep an activity's pairings, once they are free.
    pub(crate) fn can_keep_pairings(
        &self,
        id: ActivityId,
        places: &Places,
        workers: &[Worker],
        policy: &impl Policy,
    ) -> bool {
        let mut allowed = FixedBitSet::with_capacity(self.instance.shop.workers.len());
        allowed.extend(workers.iter().map(|&worker| worker as usize));
        self.paired_team(id, places, &allowed, workers, policy).is_some()
    }

    /// Pairings say nothing of the unnamed units in a crew.
    fn is_person(&self, worker: Worker) -> bool {
        self.instance.shop.workers[worker as usize].person(self.instance.problem).is_some()
    }

    fn workers_so_far(&self, task: TaskId) -> Workers {
        let mut workers =
            Workers::from_slice(self.instance.past_workers.get(&task).map_or(&[], Vec::as_slice));
        if let Some(id) = self.instance.activity_of(task) {
            workers.extend(self.stint_records(id).flat_map(|stint| self.staff.crew(&stint.crew)).copied());
        }
        workers
    }

    /// The tasks that are tied to one through work that has yet to start: those with people, and those without.
    fn tied_work(&self, task: TaskId, policy: &impl Policy) -> (Vec<TaskCrew>, Vec<(TaskId, Places<'a>)>) {
        let (instance, mut seen, mut pending) = (self.instance, vec![task], vec![task]);
        let (mut staffed, mut waiting) = (Vec::new(), Vec::new());
        while let Some(next) = pending.pop() {
            for &(partner, _) in &instance.shop.partners[next] {
                if seen.contains(&partner) {
                    continue;
                }
                seen.push(partner);
                let workers = self.workers_so_far(partner);
                if !workers.is_empty() {
                    staffed.push((partner, workers));
                    continue;
                }
                let is_work = |&id: &ActivityId| instance.activities[id].is_work();
                let Some(id) = instance.activity_of(partner).filter(is_work) else { continue };
                let mode = policy.mode(id).unwrap_or(instance.activities[id].mode);
                let places = self.places(instance.shop.demand(partner, mode));
                if !places.is_empty() && self.progress[id].phase != Phase::Done {
                    waiting.push((partner, places));
                    pending.push(partner);
                }
            }
        }
        (staffed, waiting)
    }
}

impl PairingSearch<'_, '_> {
    /// Whether a task may have these people, and the waiting work from `next` on can then be staffed.
    fn accepts(&self, (task, team): TaskCrew, staffed: &mut Vec<TaskCrew>, next: usize) -> bool {
        let shop = self.executor.instance.shop;
        let keeps = |&(partner, same): &(TaskId, bool)| {
            let theirs = staffed.iter().find(|(other, _)| *other == partner);
            let mut people = team.iter().filter(|&&worker| self.executor.is_person(worker));
            theirs.is_none_or(|(_, theirs)| people.any(|own| theirs.contains(own)) == same)
        };
        if !shop.partners[task].iter().all(keeps) {
            return false;
        }
        let Some((partner, places)) = self.waiting.get(next) else { return true };
        staffed.push((task, team));
        let everyone: Vec<Worker> = (0..shop.workers.len() as Worker).collect();
        let is_possible = self.any_team(places, &everyone, 0, &mut Workers::new(), &mut |team| {
            self.accepts((*partner, team.clone()), staffed, next + 1)
        });
        staffed.pop();
        is_possible || self.tries_left.get() == 0
    }

    /// Extends `team` to each whole crew in turn, until one is accepted. Places that are alike take their workers
    /// in the order of `candidates`, from `first` on.
    fn any_team(
        &self,
        places: &Places,
        candidates: &[Worker],
        first: usize,
        team: &mut Workers,
        accept: &mut dyn FnMut(&Workers) -> bool,
    ) -> bool {
        let Some(&able) = places.get(team.len()) else {
            self.tries_left.set(self.tries_left.get().saturating_sub(1));
            return accept(team);
        };
        let is_next_alike = places.get(team.len() + 1).is_some_and(|&next| std::ptr::eq(next, able));
        for (index, &worker) in candidates.iter().enumerate().skip(first) {
            if self.tries_left.get() > 0 && able.contains(worker as usize) && !team.contains(&worker) {
                team.push(worker);
                let next = if is_next_alike { index + 1 } else { 0 };
                if self.any_team(places, candidates, next, team, accept) {
                    return true;
                }
                team.pop();
            }
        }
        false
    }
}
