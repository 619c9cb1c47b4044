//! A run, with what each queued task lacked at each event.

use elbowroom_model::{Need, PoolId, ResourceId, TaskId, Unit};

use super::{PARAMS, Supply};
use crate::{ActivityId, ByActivity, EPSILON, Executor, Instance, Phase, Policy, Shop};

/// A period for which a task was queued for one thing.
#[derive(Clone, Copy)]
pub(super) struct Wait {
    pub period: [f64; 2],
    pub supply: Supply,
}

/// A task or a group gives a unit or a person back.
struct Release {
    time: f64,
    pool: PoolId,
    task: TaskId,
}

pub struct ObservedRun<'a> {
    pub executor: Executor<'a>,
    pub(super) work: &'a ByActivity<f64>,
    /// What is left of each activity's stated duration.
    pub(super) stated: &'a ByActivity<f64>,
    pub(super) waits: ByActivity<Vec<Wait>>,
    /// Stands for the time of what never happens.
    pub(super) horizon: f64,
    /// By time.
    releases: Vec<Release>,
}

impl<'a> ObservedRun<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        policy: &impl Policy,
        work: &'a ByActivity<f64>,
        stated: &'a ByActivity<f64>,
    ) -> Self {
        let endless = PARAMS.endless * instance.shop.typical_duration;
        let (mut executor, mut waits) = (Executor::new(instance), instance.activities.map(|_| Vec::new()));
        while executor.unfinished() > 0 && executor.step(policy, &|id, _| work[id]) {
            let period = [executor.now(), executor.next_event().min(executor.now() + endless)];
            for id in executor.queued() {
                let Some(supply) = executor.lack(id) else { continue };
                let own: &mut Vec<Wait> = &mut waits[id];
                match own.last_mut().filter(|last| last.supply == supply && last.period[1] == period[0]) {
                    Some(last) => last.period[1] = period[1],
                    None => own.push(Wait { period, supply }),
                }
            }
        }
        let (horizon, releases) = (executor.now() + endless, executor.releases());
        Self { executor, work, stated, waits, horizon, releases }
    }

    /// The other task that last gave some of a resource back by the end of a period, and when.
    pub(super) fn last_release(
        &self,
        resource: ResourceId,
        task: TaskId,
        period: [f64; 2],
    ) -> Option<(f64, TaskId)> {
        let (earlier, _) = self.releases.split_at(self.first_after(period[1]));
        let mut within = earlier.iter().rev().take_while(|release| release.time >= period[0]);
        within.find(|release| self.frees(release, resource, task)).map(|release| (release.time, release.task))
    }

    /// The task that one which queued for this period was behind. A wait may end before that does, with a new shift.
    pub(super) fn behind(&self, resource: ResourceId, task: TaskId, period: [f64; 2]) -> Option<TaskId> {
        let next = || {
            let (_, later) = self.releases.split_at(self.first_after(period[1]));
            let holders = later.iter().filter(|release| self.frees(release, resource, task));
            let had_begun = |release: &&Release| {
                let id = self.executor.instance.activity_of(release.task);
                id.is_some_and(|id| self.executor.times(id)[0] < period[1])
            };
            holders.take(PARAMS.candidates).find(had_begun).map(|release| release.task)
        };
        self.last_release(resource, task, period).map(|(_, other)| other).or_else(next)
    }

    fn first_after(&self, time: f64) -> usize {
        self.releases.partition_point(|release| release.time <= time + EPSILON)
    }

    fn frees(&self, release: &Release, resource: ResourceId, task: TaskId) -> bool {
        release.task != task
            && self.executor.instance.problem.resources[resource].pools.contains(&release.pool)
    }
}

impl Executor<'_> {
    /// The first thing that a queued task cannot get: what its job must hold, then equipment, people, parts and zones.
    fn lack(&self, id: ActivityId) -> Option<Supply> {
        let (mode, is_paused) = (self.chosen_mode(id), self.phase(id) == Phase::Paused);
        let groups = self.instance.groups_around(id).filter(|&group| self.phase(group) == Phase::Enabled);
        let held = groups.flat_map(|group| &self.chosen_mode(group).needs);
        let equipment = mode.needs.iter().filter(|need| !is_paused && !Shop::is_crew(need));
        let people = mode.needs.iter().filter(|need| Shop::is_crew(need));
        if let Some(need) = held.chain(equipment).chain(people).find(|need| self.idle_for(need) < need.units)
        {
            return Some(Supply::Resource(need.resource));
        }
        let task = &self.instance.problem.tasks[self.instance.activities[id].task];
        self.equipment
            .lacking_stock_or_zone(self.instance.problem, task, mode, self.now)
            .filter(|_| !is_paused)
    }

    fn idle_for(&self, need: &Need) -> u32 {
        let (problem, shop) = (self.instance.problem, self.instance.shop);
        let idle = |source: &elbowroom_model::Source| {
            if Shop::is_crew(need) {
                let workers = Unit::all_of(problem, source.pool).filter_map(|unit| shop.worker(unit));
                return workers.filter(|&worker| self.staff.idle.contains(worker as usize)).count() as u32;
            }
            let is_open = |id| problem.calendars.get(id).open_until(self.now) > self.now;
            if source.calendar.is_none_or(is_open) {
                self.equipment.free[source.pool].max(0) as u32
            } else {
                0
            }
        };
        need.sources.iter().map(idle).fold(0, u32::saturating_add)
    }

    fn releases(&self) -> Vec<Release> {
        let (instance, mut releases) = (self.instance, Vec::new());
        for (id, activity) in instance.activities.entries().filter(|&(id, _)| self.phase(id) == Phase::Done) {
            let (task, freeing) =
                (activity.task, instance.activity_of(instance.problem.freed_by(activity.task)));
            let time = self.times(freeing.unwrap_or(id))[1];
            let shares = self.choice(id).shares;
            let pools = shares.iter().map(|share| self.chosen_mode(id).source_of(share).pool);
            releases.extend(pools.map(|pool| Release { time, pool, task }));
            for stint in self.stint_records(id) {
                let crew = instance.shop.units(self.staff.crew(&stint.crew));
                releases.extend(crew.map(|unit| Release { time: stint.end, pool: unit.pool, task }));
            }
        }
        releases.sort_by(|one, other| one.time.total_cmp(&other.time));
        releases
    }
}
