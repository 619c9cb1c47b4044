//! What the descent changes, and how: the chains of equipment and the order of staffing, in one window of time.

use std::ops::Range;

use elbowroom_execute::{ActivityId, ByActivity, Executor, Instance, Phase, Policy, REAL_NEVER, is_never};
use elbowroom_model::{Duty, Random, Schedule};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::descent_params::PARAMS;
use super::unit_chains::UnitChains;

/// A plan, as the descent keeps it.
#[derive(Clone)]
pub struct ShiftOrder {
    pub chains: UnitChains,
    /// The baseline's starts, which are the order of staffing too.
    starts: ByActivity<f64>,
    /// Whether each activity is work that has yet to begin.
    is_work: ByActivity<bool>,
    /// What a change has set since the last [`Self::keep`], with the starts that it replaced.
    replaced: Vec<(ActivityId, f64)>,
    /// At stated durations, work keeps to its start unless that lies in this period.
    freed: Range<f64>,
}

impl ShiftOrder {
    pub fn new(instance: &Instance, roster: &[Duty], baseline: &Schedule) -> Self {
        let starts = instance.activities.map(|activity| baseline.starts[activity.task] as f64);
        let is_work = instance.activities.map(|activity| activity.is_work() && activity.begun.is_none());
        Self {
            chains: UnitChains::new(instance, roster),
            starts,
            is_work,
            replaced: Vec::new(),
            freed: 0.0..0.0,
        }
    }

    pub fn policy(&self, is_stated: bool) -> ShiftOrderPolicy<'_> {
        ShiftOrderPolicy { order: self, is_stated }
    }

    fn set_start(&mut self, id: ActivityId, start: f64) {
        self.replaced.push((id, std::mem::replace(&mut self.starts[id], start)));
    }

    /// Takes the starts that these activities have in a run at stated durations.
    pub fn follow(&mut self, run: &Executor, activities: impl Iterator<Item = ActivityId>) {
        for id in activities {
            let start = run.times(id)[0];
            if !is_never(start) && start != self.starts[id] {
                self.set_start(id, start);
            }
        }
        self.freed = 0.0..0.0;
    }

    pub fn keep(&mut self) {
        self.chains.keep();
        self.replaced.clear();
    }

    pub fn undo(&mut self) {
        self.chains.undo();
        self.replaced.drain(..).rev().for_each(|(id, start)| self.starts[id] = start);
        self.freed = 0.0..0.0;
    }

    /// When a claim begins. The ends of a chain lie before and after all else, so the caller says which it means.
    fn start_of(&self, claim: usize, chain_end: f64) -> f64 {
        let finished_or_end = if self.chains.is_chain_end(claim) { chain_end } else { -REAL_NEVER };
        self.chains.claims[claim].activity.map_or(finished_or_end, |id| self.starts[id])
    }

    /// Whether work that starts at this time would come between a claim and its giver.
    fn has_room_before(&self, claim: usize, time: f64) -> bool {
        self.start_of(self.chains.claims[claim].giver, -REAL_NEVER) <= time
            && time < self.start_of(claim, REAL_NEVER)
    }
}

/// Work waits for the units that the chains give it, and is staffed in the order of its starts.
pub struct ShiftOrderPolicy<'o> {
    order: &'o ShiftOrder,
    is_stated: bool,
}

impl Policy for ShiftOrderPolicy<'_> {
    #[inline]
    fn rank(&self, _: &Executor, activity: ActivityId) -> f64 {
        self.order.starts[activity]
    }

    fn prefers_planned_people(&self) -> bool {
        true
    }

    #[inline]
    fn holds_back(&self, run: &Executor, activity: ActivityId) -> bool {
        let claimants = [activity].into_iter().chain(run.instance.groups_around(activity));
        claimants
            .take_while(|&id| run.phase(id) == Phase::Enabled)
            .any(|id| !self.order.chains.is_free_for(id, run))
    }

    #[inline]
    fn not_before(&self, activity: ActivityId) -> f64 {
        let start = self.order.starts[activity];
        if self.is_stated && self.order.is_work[activity] && !self.order.freed.contains(&start) {
            start
        } else {
            -REAL_NEVER
        }
    }
}

/// A period whose work may move, and the longer one over which that is judged.
pub struct DescentWindow {
    pub checkpoint: f64,
    pub until: f64,
    from: f64,
    /// What starts between the checkpoint and `until`.
    pub activities: Vec<ActivityId>,
    /// The jobs that have work under way at some time in that.
    pub jobs: Vec<usize>,
    /// The work that starts in the period.
    pub free: Vec<ActivityId>,
    /// The claims that others may be put before.
    claims: Vec<usize>,
}

impl DescentWindow {
    /// Cuts a whole run into periods.
    pub fn periods(run: &Executor) -> Vec<Range<f64>> {
        let instance = run.instance;
        let mut stays: Vec<_> =
            instance.jobs.iter().map(|job| run.stay(job)).map(|[first, last]| last - first).collect();
        stays.sort_unstable_by(f64::total_cmp);
        let length = stays.get(stays.len() / 2).copied().unwrap_or(0.0);
        let waiting = instance
            .activities
            .entries()
            .filter(|(_, activity)| activity.is_work() && activity.begun.is_none());
        let mut starts: Vec<_> = waiting.map(|(id, _)| run.times(id)[0]).collect();
        starts.sort_unstable_by(f64::total_cmp);
        let (mut periods, mut rest) = (Vec::new(), &starts[..]);
        while let (Some(&from), Some(&last)) = (rest.first(), rest.last()) {
            let until = rest.get(PARAMS.fewest_in_period).unwrap_or(&last).max(from + length) + 1.0;
            periods.push(from..until);
            rest = &rest[rest.partition_point(|&start| start < until)..];
        }
        periods
    }

    pub fn new(instance: &Instance, order: &ShiftOrder, period: &Range<f64>) -> Self {
        let (starts, typical) = (&order.starts, instance.shop.typical_duration);
        let is_free = |&id: &ActivityId| order.is_work[id] && period.contains(&starts[id]);
        let free: Vec<_> = instance.activities.ids().filter(is_free).collect();
        // The jobs of that work are followed to their ends, but not for ever.
        let jobs = free.iter().filter_map(|&id| instance.activities[id].job);
        let job_mates = jobs.flat_map(|job| &instance.jobs[job].work);
        let last_end = job_mates.map(|&id| starts[id] + instance.stated(id)).fold(period.end, f64::max);
        let checkpoint = period.start - PARAMS.lead * typical;
        let until = last_end.min(period.end + PARAMS.periods_followed * (period.end - period.start))
            + PARAMS.reach * typical;
        let activities: Vec<_> =
            instance.activities.ids().filter(|&id| (checkpoint..until).contains(&starts[id])).collect();
        let is_under_way = |&job: &usize| {
            let mut work = instance.jobs[job].work.iter();
            work.clone().any(|&id| starts[id] < until)
                && work.any(|&id| starts[id] + instance.stated(id) >= checkpoint)
        };
        let is_near = |&claim: &usize| {
            let has_begun =
                order.chains.claims[claim].activity.is_some_and(|id| instance.activities[id].begun.is_some());
            !has_begun
                && order.start_of(claim, REAL_NEVER) >= period.start
                && order.start_of(order.chains.claims[claim].giver, -REAL_NEVER) < until
        };
        let claims = (0..order.chains.claims.len()).filter(is_near).collect();
        let jobs = (0..instance.jobs.len()).filter(is_under_way).collect();
        Self { checkpoint, until, from: period.start, activities, jobs, free, claims }
    }

    /// Changes the order. `odds` has a running total of each task's odds. `None` if no task has any.
    pub fn propose(
        &self,
        instance: &Instance,
        order: &mut ShiftOrder,
        odds: &[(ActivityId, f64)],
        random: &mut Random,
    ) -> Option<()> {
        let drawn = random.random::<f64>() * odds.last().map(|last| last.1).filter(|&total| total > 0.0)?;
        let (id, _) = odds[odds.partition_point(|total| total.1 < drawn)];
        let (typical, start) = (instance.shop.typical_duration, order.starts[id]);
        let reach = (PARAMS.reach * typical * random.random::<f64>()).ceil();
        let own: Vec<_> =
            self.claimants(instance, order, id).flat_map(|id| order.chains.claims_of(id)).collect();
        let claim = own.choose(random).copied();
        let from = match claim {
            Some(claim) if random.random_bool(PARAMS.exchange_chance) => self.exchange(order, claim, random),
            _ if random.random_bool(PARAMS.rival_chance) => {
                let rival = self.rival(instance, order, id, claim, random);
                let delay = reach.max(start + 1.0 - order.starts[rival]);
                self.shift(instance, order, rival, delay, random)
            }
            _ => self.shift(instance, order, id, -reach, random),
        };
        order.freed = from.min(start) - typical
            ..start + PARAMS.most_freed * typical * random.random::<f64>() + reach + 1.0;
        Some(())
    }

    /// An activity, and the groups that open with it.
    fn claimants<'i>(
        &self,
        instance: &'i Instance,
        order: &'i ShiftOrder,
        id: ActivityId,
    ) -> impl Iterator<Item = ActivityId> + 'i {
        let opens = move |&group: &ActivityId| {
            order.starts[group] == order.starts[id] && instance.activities[group].begun.is_none()
        };
        [id].into_iter().chain(instance.groups_around(id).filter(opens))
    }

    /// Work that is in a task's way: the giver of one of its claims, or else some that competes with it just before.
    fn rival(
        &self,
        instance: &Instance,
        order: &ShiftOrder,
        id: ActivityId,
        claim: Option<usize>,
        random: &mut Random,
    ) -> ActivityId {
        let giver = claim.and_then(|claim| order.chains.claims[order.chains.claims[claim].giver].activity);
        let is_movable = |&giver: &ActivityId| {
            order.starts[giver] >= self.from && instance.activities[giver].begun.is_none()
        };
        let first_member = |giver: ActivityId| {
            let gives = |&work: &_| self.claimants(instance, order, work).any(|own| own == giver);
            self.free.iter().copied().find(gives)
        };
        giver.filter(is_movable).filter(|_| random.random()).and_then(first_member).unwrap_or_else(|| {
            let just_before =
                order.starts[id] - PARAMS.reach * instance.shop.typical_duration..=order.starts[id];
            let competes = |&&other: &&ActivityId| {
                just_before.contains(&order.starts[other]) && instance.compete(id, other)
            };
            let rivals: Vec<_> = self.free.iter().filter(competes).copied().collect();
            rivals.choose(random).copied().unwrap_or(id)
        })
    }

    /// Gives a claim the unit of another, and that one its own. Returns when the earlier of them starts.
    fn exchange(&self, order: &mut ShiftOrder, claim: usize, random: &mut Random) -> f64 {
        let (start, giver) = (order.start_of(claim, REAL_NEVER), order.chains.claims[claim].giver);
        let fits = |&&other: &&usize| {
            other != claim
                && order.chains.share_a_pool(claim, other)
                && order.start_of(order.chains.claims[other].giver, -REAL_NEVER) < start
                && order.start_of(giver, -REAL_NEVER) < order.start_of(other, REAL_NEVER)
        };
        let Some(&other) = self.claims.iter().filter(fits).copied().collect::<Vec<_>>().choose(random) else {
            return start;
        };
        order.chains.exchange(claim, other);
        start.min(order.start_of(other, REAL_NEVER))
    }

    /// Moves a task in time, perhaps with more of its job, and gives each claim a place in some chain at its new time.
    /// Returns the earliest time that this touches.
    fn shift(
        &self,
        instance: &Instance,
        order: &mut ShiftOrder,
        id: ActivityId,
        offset: f64,
        random: &mut Random,
    ) -> f64 {
        let start = order.starts[id];
        let job = instance.activities[id].job.filter(|_| random.random_bool(PARAMS.whole_job_chance));
        // Work that goes ahead takes along what leads up to it, and work that falls back what follows it.
        let goes_along = |&&other: &&ActivityId| {
            let own = order.starts[other];
            order.is_work[other] && (self.from..self.until).contains(&own) && (own - start) * offset >= 0.0
        };
        let work: Vec<_> = job.map_or_else(
            || vec![id],
            |job| instance.jobs[job].work.iter().filter(goes_along).copied().collect(),
        );
        let mut moved: Vec<_> = work.iter().flat_map(|&id| self.claimants(instance, order, id)).collect();
        moved.sort_unstable();
        moved.dedup();
        let mut earliest = start;
        for id in moved {
            let time = (order.starts[id] + offset).max(self.from);
            earliest = earliest.min(time).min(order.starts[id]);
            order.set_start(id, time);
            for claim in order.chains.claims_of(id).collect::<Vec<_>>() {
                self.reinsert(order, id, claim, random);
            }
        }
        earliest
    }

    /// Puts a claim of `id` into a random chain that has room at its start. If it can stay, it does half of the time.
    fn reinsert(&self, order: &mut ShiftOrder, id: ActivityId, claim: usize, random: &mut Random) {
        let (claims, time) = (&order.chains.claims, order.starts[id]);
        let is_place = |&next: &usize| {
            let is_beside_itself =
                [next, claims[next].giver].iter().any(|&own| claims[own].activity == Some(id));
            !is_beside_itself && order.chains.share_a_pool(claim, next) && order.has_room_before(next, time)
        };
        let mut places: Vec<_> = self.claims.iter().copied().filter(is_place).map(Some).collect();
        if (order.start_of(claims[claim].giver, -REAL_NEVER)..order.start_of(claims[claim].taker, REAL_NEVER))
            .contains(&time)
        {
            places.resize(2 * places.len() + 1, None);
        }
        if let Some(&Some(next)) = places.choose(random) {
            order.chains.insert_before(claim, next);
        }
    }
}
