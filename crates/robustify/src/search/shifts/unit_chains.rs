//! Each unit's chain of claims as a linked list, so that it is cheap to change and to change back.
//!
//! Unlike a resource chains it has no task list, since the executor finds the order as it runs.
//!
//! Invariant: on each pool, `giver` and `taker` are inverse permutations, so no unit is made or lost. The chains may
//! form a cycle; a run then comes to a halt, and the change is undone.

use std::ops::Range;

use elbowroom_execute::{ActivityId, ByActivity, Executor, Instance, Phase};
use elbowroom_model::{Duty, PoolId, TaskId, Units};
use smallvec::SmallVec;

/// One task's use of one unit. Each unit also has a claim with no task, which begins and ends its chain.
#[derive(Clone)]
pub struct UnitClaim {
    task: Option<TaskId>,
    pool: PoolId,
    /// `None` for work that has finished.
    pub activity: Option<ActivityId>,
    freed_by: Option<ActivityId>,
    pub giver: usize,
    pub taker: usize,
}

#[derive(Clone)]
pub struct UnitChains {
    pub claims: Vec<UnitClaim>,
    claims_of: ByActivity<SmallVec<[u32; 4]>>,
    /// For each unit, its number and the claim that has no task.
    units: Vec<(Units, usize)>,
    /// The exchanges since the last [`Self::keep`].
    exchanges: Vec<[usize; 2]>,
}

impl UnitChains {
    pub fn new(instance: &Instance, roster: &[Duty]) -> Self {
        let claims_of = instance.activities.map(|_| SmallVec::new());
        let mut chains = Self { claims: Vec::new(), claims_of, units: Vec::new(), exchanges: Vec::new() };
        for duty in roster {
            let chain: Range<usize> = chains.claims.len()..chains.claims.len() + duty.tasks.len() + 1;
            chains.units.push((duty.unit, chain.start));
            let tasks = [None].into_iter().chain(duty.tasks.iter().copied().map(Some));
            for (task, claim) in tasks.zip(chain.clone()) {
                let activity = task.and_then(|task| instance.activity_of(task));
                if let Some(id) = activity {
                    chains.claims_of[id].push(claim as u32);
                }
                chains.claims.push(UnitClaim {
                    task,
                    pool: duty.pool,
                    activity,
                    freed_by: task.and_then(|task| instance.activity_of(instance.problem.freed_by(task))),
                    giver: if claim == chain.start { chain.end - 1 } else { claim - 1 },
                    taker: if claim + 1 == chain.end { chain.start } else { claim + 1 },
                });
            }
        }
        chains
    }

    pub fn claims_of(&self, activity: ActivityId) -> impl Iterator<Item = usize> + '_ {
        self.claims_of[activity].iter().map(|&claim| claim as usize)
    }

    pub fn share_a_pool(&self, one: usize, other: usize) -> bool {
        self.claims[one].pool == self.claims[other].pool
    }

    pub fn is_chain_end(&self, claim: usize) -> bool {
        self.claims[claim].task.is_none()
    }

    /// Whether every unit that an activity takes has been freed for it.
    #[inline]
    pub fn is_free_for(&self, activity: ActivityId, run: &Executor) -> bool {
        let mut givers =
            self.claims_of(activity).filter_map(|claim| self.claims[self.claims[claim].giver].freed_by);
        givers.all(|giver| run.phase(giver) == Phase::Done)
    }

    /// Two claims on one pool exchange their givers, and so their units from here on.
    pub fn exchange(&mut self, one: usize, other: usize) {
        self.exchanges.push([one, other]);
        self.swap_givers(one, other);
    }

    /// Takes a claim out of its chain, and puts it just before another.
    pub fn insert_before(&mut self, claim: usize, next: usize) {
        self.exchange(claim, self.claims[claim].taker);
        self.exchange(claim, next);
    }

    fn swap_givers(&mut self, one: usize, other: usize) {
        let givers = [self.claims[one].giver, self.claims[other].giver];
        (self.claims[one].giver, self.claims[other].giver) = (givers[1], givers[0]);
        (self.claims[givers[1]].taker, self.claims[givers[0]].taker) = (one, other);
    }

    pub fn keep(&mut self) {
        self.exchanges.clear();
    }

    pub fn undo(&mut self) {
        while let Some([one, other]) = self.exchanges.pop() {
            self.swap_givers(one, other);
        }
    }

    pub fn roster(&self) -> Vec<Duty> {
        let duty = |&(unit, first): &(Units, usize)| {
            let chain = std::iter::successors(Some(first), |&claim| Some(self.claims[claim].taker));
            let tasks = chain.skip(1).map_while(|claim| self.claims[claim].task).collect();
            Duty { pool: self.claims[first].pool, unit, tasks }
        };
        self.units.iter().map(duty).filter(|duty| !duty.tasks.is_empty()).collect()
    }
}
