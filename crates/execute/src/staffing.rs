//! Crews: a bipartite matching of idle workers to a task's places, by augmenting paths (Kuhn, 1955).
//!
//! A task takes, in this order: those who last worked on it, those named for it, those planned for it, the reliefs
//! of its last crew, and then anyone. Of the last it takes first those whom no other task counts on, and the least
//! versatile. An augmenting path moves workers between places but drops none, so the preferred stay in the crew.

use std::ops::Range;

use elbowroom_model::{Calendar, Crew, Unit};
use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::shop::{Demand, Worker};
use crate::{ActivityId, EPSILON, Executor, Instance, Naming, Phase, Policy, REAL_NEVER, Shop};

/// For each place of a crew, the workers who can fill it.
pub(crate) type Places<'a> = SmallVec<[&'a FixedBitSet; 4]>;
pub(crate) type Workers = SmallVec<[Worker; 8]>;

const VACANT: Worker = Worker::MAX;

#[derive(Clone, Debug)]
pub(crate) struct StintRecord {
    pub start: f64,
    pub end: f64,
    /// A range of [`Staff::crews`].
    pub crew: Range<u32>,
    /// The same activity's stint before this one.
    pub previous: Option<u32>,
}

#[derive(Clone)]
pub(crate) struct Staff {
    /// On duty, and not away.
    present: FixedBitSet,
    /// Present, and free to take up work once they are not busy.
    available: FixedBitSet,
    busy: FixedBitSet,
    idle: FixedBitSet,
    /// For each worker, the outages that keep them away now.
    pub absences: Vec<i32>,
    /// Likewise, for the outages that let them finish the work in hand.
    pub outages: Vec<i32>,
    /// For each worker, the tasks that count on them: they are named for it, or it is paused and was theirs.
    reservations: Vec<i32>,
    reserved: FixedBitSet,
    /// These two only grow.
    pub stints: Vec<StintRecord>,
    pub crews: Vec<Worker>,
    /// Those whom the task in hand may take.
    allowed: FixedBitSet,
}

impl Staff {
    pub fn new(instance: &Instance) -> Self {
        let count = instance.shop.workers.len();
        let nobody = FixedBitSet::with_capacity(count);
        let mut staff = Self {
            present: nobody.clone(),
            available: nobody.clone(),
            busy: nobody.clone(),
            idle: nobody.clone(),
            absences: vec![0; count],
            outages: vec![0; count],
            reservations: vec![0; count],
            reserved: nobody.clone(),
            stints: Vec::new(),
            crews: Vec::new(),
            allowed: nobody,
        };
        for activity in instance.activities.iter().filter(|activity| activity.begun.is_none()) {
            staff.reserve(instance.workers(&activity.named), 1);
        }
        staff
    }

    pub fn rewind_to(&mut self, earlier: &Self) {
        self.present.clone_from(&earlier.present);
        self.available.clone_from(&earlier.available);
        self.outages.clone_from(&earlier.outages);
        self.busy.clone_from(&earlier.busy);
        self.idle.clone_from(&earlier.idle);
        self.reserved.clone_from(&earlier.reserved);
        self.absences.clone_from(&earlier.absences);
        self.reservations.clone_from(&earlier.reservations);
        self.stints.truncate(earlier.stints.len());
        self.crews.truncate(earlier.crews.len());
    }

    pub fn set_on_duty(&mut self, on_duty: &FixedBitSet) {
        self.present.clone_from(on_duty);
        for (worker, _) in self.absences.iter().enumerate().filter(|&(_, &absences)| absences > 0) {
            self.present.remove(worker);
        }
        self.available.clone_from(&self.present);
        for (worker, _) in self.outages.iter().enumerate().filter(|&(_, &outages)| outages > 0) {
            self.available.remove(worker);
        }
        self.idle.clone_from(&self.available);
        self.idle.difference_with(&self.busy);
    }

    #[inline]
    pub fn reserve(&mut self, workers: &[Worker], change: i32) {
        for &worker in workers {
            self.reservations[worker as usize] += change;
            self.reserved.set(worker as usize, self.reservations[worker as usize] > 0);
        }
    }

    #[inline]
    pub fn has_enough_idle(&self, shop: &Shop, demand: &Demand) -> bool {
        demand.crew.iter().all(|&(skill, units)| {
            let words = shop.skills[skill as usize].as_slice().iter().zip(self.idle.as_slice());
            let mut able = words.map(|(skill, idle)| skill & idle);
            if units == 1 {
                able.any(|word| word != 0)
            } else {
                able.map(usize::count_ones).sum::<u32>() >= units
            }
        })
    }

    #[inline]
    pub fn crew(&self, range: &Range<u32>) -> &[Worker] {
        &self.crews[range.start as usize..range.end as usize]
    }

    #[inline]
    fn take(&mut self, team: &[Worker]) -> Range<u32> {
        let first = self.crews.len() as u32;
        for &worker in team {
            self.busy.insert(worker as usize);
            self.idle.remove(worker as usize);
            self.crews.push(worker);
        }
        first..self.crews.len() as u32
    }

    #[inline]
    fn free(&mut self, crew: Range<u32>) {
        for place in crew {
            let worker = self.crews[place as usize] as usize;
            self.busy.remove(worker);
            self.idle.set(worker, self.available.contains(worker));
        }
    }

    /// Undoes the last crew that was taken.
    pub fn put_back(&mut self, crew: Range<u32>) {
        self.free(crew.clone());
        self.crews.truncate(crew.start as usize);
    }

    /// The least versatile worker who is `able` and `allowed`, and if possible not reserved.
    #[inline]
    fn first_allowed(&self, able: &FixedBitSet) -> Option<Worker> {
        let words = able.as_slice().iter().zip(self.allowed.as_slice()).zip(self.reserved.as_slice());
        let mut fallback = None;
        for (((able, allowed), reserved), first) in words.zip((0..).step_by(usize::BITS as usize)) {
            let word = able & allowed;
            if word & !reserved != 0 {
                return Some(first + (word & !reserved).trailing_zeros());
            }
            if word != 0 && fallback.is_none() {
                fallback = Some(first + word.trailing_zeros());
            }
        }
        fallback
    }

    /// Fills as many places as the allowed workers can, beginning with the `preferred`.
    fn fill(&mut self, places: &Places, team: &mut Workers, preferred: &[Worker]) -> bool {
        for &worker in preferred {
            if self.allowed.contains(worker as usize) && team.contains(&VACANT) {
                let mut tried: SmallVec<[bool; 8]> = SmallVec::from_elem(false, places.len());
                if seat(worker, places, team, &mut tried) {
                    self.allowed.remove(worker as usize);
                }
            }
        }
        let mut is_whole = true;
        for place in 0..places.len() {
            if team[place] == VACANT {
                is_whole &= self.augment(place, places, team, &mut SmallVec::from_elem(false, places.len()));
            }
        }
        is_whole
    }

    /// Fills a vacant place with a new worker, or with one of the team whose own place can be filled again.
    fn augment(
        &mut self,
        place: usize,
        places: &Places,
        team: &mut Workers,
        tried: &mut SmallVec<[bool; 8]>,
    ) -> bool {
        if let Some(worker) = self.first_allowed(places[place]) {
            self.allowed.remove(worker as usize);
            team[place] = worker;
            return true;
        }
        tried[place] = true;
        for other in 0..places.len() {
            let worker = team[other];
            if !tried[other]
                && worker != VACANT
                && places[place].contains(worker as usize)
                && self.augment(other, places, team, tried)
            {
                team[place] = worker;
                return true;
            }
        }
        false
    }
}

/// Finds a worker a place, moving others of the team if need be.
fn seat(worker: Worker, places: &Places, team: &mut Workers, tried: &mut [bool]) -> bool {
    let can_fill = |place: &usize| places[*place].contains(worker as usize);
    if let Some(place) = (0..places.len()).filter(can_fill).find(|&place| team[place] == VACANT) {
        team[place] = worker;
        return true;
    }
    for place in (0..places.len()).filter(can_fill) {
        if !std::mem::replace(&mut tried[place], true) && seat(team[place], places, team, tried) {
            team[place] = worker;
            return true;
        }
    }
    false
}

impl<'a> Executor<'a> {
    pub(crate) fn places(&self, demand: &Demand) -> Places<'a> {
        let mut places = Places::new();
        for &(skill, units) in &demand.crew {
            places.extend(std::iter::repeat_n(&self.instance.shop.skills[skill as usize], units as usize));
        }
        places
    }

    /// The crews that these activities would get if they started at the instance's own moment, ahead of all other
    /// work, whatever else they wait for. `None` if too few people are free.
    pub fn crews_for(
        instance: &'a Instance<'a>,
        starting: &[ActivityId],
        policy: &impl Policy,
    ) -> Option<Vec<Crew>> {
        let mut executor = Self::new(instance);
        executor.update_supply();
        let crew_of = |&id: &ActivityId| {
            let taken = executor.take_crew(id, policy)?;
            Some(
                executor
                    .staff
                    .crew(&taken)
                    .iter()
                    .map(|&worker| instance.shop.workers[worker as usize])
                    .collect(),
            )
        };
        starting.iter().map(crew_of).collect()
    }

    /// The crew of an activity's last stint.
    #[inline]
    pub(crate) fn last_crew(&self, id: ActivityId) -> &[Worker] {
        self.progress[id]
            .last_stint
            .map_or(&[], |stint| self.staff.crew(&self.staff.stints[stint as usize].crew))
    }

    /// Takes a whole crew for an activity, or nobody.
    #[inline]
    pub(crate) fn take_crew(&mut self, id: ActivityId, policy: &impl Policy) -> Option<Range<u32>> {
        let demand = self.demand(id);
        if demand.crew.is_empty() {
            return Some(self.staff.take(&[]));
        }
        if !self.staff.has_enough_idle(self.instance.shop, demand) {
            return None;
        }
        let (activity, places) = (&self.instance.activities[id], self.places(demand));
        let preferred = self.preferred(id, places.len(), policy);
        // Where a partner went to other people than planned, the planned ones may now break a pairing.
        let may_bind = !activity.is_paired
            || activity.naming == Naming::Preferred
            || self.can_keep_pairings(id, &places, &preferred, policy);
        self.allow(id, &places, &preferred, may_bind);
        if activity.is_paired {
            let team = self.paired_team(id, &places, &self.staff.allowed, &preferred, policy)?;
            return Some(self.staff.take(&team));
        }
        let mut team = Workers::from_elem(VACANT, places.len());
        if activity.is_unbroken && self.progress[id].phase != Phase::Paused {
            // Those who stay to its end are tried first, since nobody may be free to take over.
            let (everyone, end) = (self.staff.allowed.clone(), self.now + demand.stated - EPSILON);
            for worker in everyone.ones().filter(|&worker| !preferred.contains(&(worker as Worker))) {
                let stays = self.duty(worker).is_none_or(|calendar| calendar.open_until(self.now) > end);
                self.staff.allowed.set(worker, stays);
            }
            self.staff.fill(&places, &mut team, &preferred);
            self.staff.allowed = everyone;
            team.iter()
                .filter(|&&worker| worker != VACANT)
                .for_each(|&worker| self.staff.allowed.remove(worker as usize));
        }
        self.staff.fill(&places, &mut team, &preferred).then(|| self.staff.take(&team))
    }

    #[inline]
    fn preferred(&self, id: ActivityId, size: usize, policy: &impl Policy) -> Workers {
        let (instance, activity) = (self.instance, &self.instance.activities[id]);
        let mut preferred = Workers::from_slice(self.last_crew(id));
        preferred.extend_from_slice(instance.workers(&activity.named));
        preferred.extend(policy.preferred(id).and_then(|unit| instance.shop.worker(unit)));
        if policy.prefers_planned_people() || activity.naming != Naming::Preferred {
            let planned = instance.workers(&activity.planned);
            let (earlier, later) =
                planned.split_at((self.progress[id].stint_count as usize * size).min(planned.len()));
            preferred.extend(later.iter().chain(earlier).copied());
        }
        let relieved =
            if activity.naming == Naming::Binds { preferred.len() } else { self.last_crew(id).len() };
        for place in 0..relieved {
            let person = instance.shop.workers[preferred[place] as usize].person(instance.problem);
            let reliefs = person.map_or(&[][..], |person| &instance.problem.people[person].reliefs);
            preferred.extend(
                reliefs
                    .iter()
                    .filter_map(|&relief| instance.shop.worker(Unit::of_person(instance.problem, relief))),
            );
        }
        preferred
    }

    /// Narrows the idle workers to those whom an activity may take.
    #[inline]
    fn allow(&mut self, id: ActivityId, places: &Places, preferred: &[Worker], may_bind: bool) {
        let (activity, has_begun) = (&self.instance.activities[id], self.progress[id].last_stint.is_some());
        let only = match activity.naming {
            _ if has_begun && !activity.hands_over => &preferred[..self.last_crew(id).len()],
            Naming::Binds if may_bind => preferred,
            Naming::BindsStart if may_bind && !has_begun => preferred,
            _ => &[],
        };
        if only.is_empty() {
            self.staff.allowed.clone_from(&self.staff.idle);
        } else {
            self.staff.allowed.clear();
            let idle =
                only.iter().map(|&worker| worker as usize).filter(|&worker| self.staff.idle.contains(worker));
            self.staff.allowed.extend(idle);
        }
        if !has_begun && !activity.hands_over && activity.is_work() && self.instance.shop.has_shifts {
            self.rule_out_leavers(id, places, preferred);
        }
    }

    /// Work that cannot be handed over does not go to someone who would leave it lying, where waiting for another
    /// shift ends it much sooner. A task's partners may need just those who are named for it, so they stay.
    fn rule_out_leavers(&mut self, id: ActivityId, places: &Places, preferred: &[Worker]) {
        let (activity, stated, now) = (&self.instance.activities[id], self.demand(id).stated, self.now);
        let end_with = |executor: &Self, worker: usize| {
            executor.duty(worker).map_or(now + stated, |duty| duty.after_work(now, stated))
        };
        let mut limit = now + stated + EPSILON;
        if !activity.is_unbroken {
            for place in 0..places.len() {
                let is_here = |worker: &usize| self.staff.absences[*worker] == 0;
                let mut ends: SmallVec<[f64; 16]> =
                    places[place].ones().filter(is_here).map(|worker| end_with(self, worker)).collect();
                ends.sort_unstable_by(f64::total_cmp);
                let alike = places.iter().filter(|&&other| std::ptr::eq(other, places[place])).count();
                limit = limit.max(ends.get(alike - 1).map_or(REAL_NEVER, |end| end + stated));
            }
        }
        let idle: SmallVec<[usize; 16]> = self.staff.allowed.ones().collect();
        for worker in idle {
            let is_kept =
                !activity.is_unbroken && (activity.is_paired || preferred.contains(&(worker as Worker)));
            if !is_kept && end_with(self, worker) > limit {
                self.staff.allowed.remove(worker);
            }
        }
    }

    fn duty(&self, worker: usize) -> Option<&'a Calendar> {
        let problem = self.instance.problem;
        problem.pools[self.instance.shop.workers[worker].pool].calendar.map(|id| &**problem.calendars.get(id))
    }

    pub(crate) fn begin_stint(&mut self, id: ActivityId, crew: Range<u32>) {
        let (number, previous) = (self.staff.stints.len() as u32, self.progress[id].last_stint);
        self.staff.stints.push(StintRecord { start: self.now, end: REAL_NEVER, crew, previous });
        let progress = self.progress_mut(id);
        (progress.last_stint, progress.has_crew) = (Some(number), true);
        progress.stint_count += 1;
    }

    /// Records the crew that work had when the run began, as a stint with no start.
    pub(crate) fn assume_crew(&mut self, id: ActivityId, crew: &[Worker], is_staffed: bool) {
        if crew.is_empty() {
            return;
        }
        let is_staffed = is_staffed && crew.iter().all(|&worker| !self.staff.busy.contains(worker as usize));
        let first = self.staff.crews.len() as u32;
        if is_staffed {
            self.staff.take(crew);
        } else {
            self.staff.crews.extend_from_slice(crew);
        }
        let progress = &mut self.progress[id];
        (progress.last_stint, progress.has_crew) = (Some(self.staff.stints.len() as u32), is_staffed);
        self.staff.stints.push(StintRecord {
            start: -REAL_NEVER,
            end: -REAL_NEVER,
            crew: first..first + crew.len() as u32,
            previous: None,
        });
    }

    #[inline]
    pub(crate) fn release_crew(&mut self, id: ActivityId) {
        if let Some(stint) = self.progress[id].last_stint.filter(|_| self.progress[id].has_crew) {
            self.staff.free(self.staff.stints[stint as usize].crew.clone());
            self.progress_mut(id).has_crew = false;
        }
    }

    pub(crate) fn reserve_last_crew(&mut self, id: ActivityId, change: i32) {
        let crew = Workers::from_slice(self.last_crew(id));
        self.staff.reserve(&crew, change);
    }

    pub(crate) fn crew_is_present(&self, id: ActivityId) -> bool {
        self.last_crew(id).iter().all(|&worker| self.staff.present.contains(worker as usize))
    }

    pub(crate) fn has_someone_left(&self, id: ActivityId) -> bool {
        self.progress[id].has_crew
            && self.last_crew(id).iter().any(|&worker| self.staff.present.contains(worker as usize))
    }
}
