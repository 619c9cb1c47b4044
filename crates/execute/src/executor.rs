//! The parallel schedule generation scheme (Kolisch, 1996) as a discrete-event simulation, with shifts.
//!
//! At each event the clock moves on, work ends, and work whose people have gone is interrupted. Then the queue of
//! paused and enabled work is tried in the policy's order, and whatever fits goes ahead.
//!
//! Invariant: an activity is `Working` only while it has a whole crew on duty and its calendars are open, and no
//! unit or worker serves two activities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use elbowroom_model::{Anchor, Unit};
use fixedbitset::FixedBitSet;
use ordered_float::OrderedFloat;

use crate::equipment::Equipment;
use crate::instance::{ActivityKind, SupplyChange, Trigger};
use crate::personal_limits::PersonalLimits;
use crate::shop::Demand;
use crate::staff::Staff;
use crate::{ActivityId, ByActivity, EPSILON, Instance, REAL_NEVER, is_never};

/// The choices that the executor leaves open.
pub trait Policy {
    /// The lowest goes first.
    fn rank(&self, executor: &Executor, activity: ActivityId) -> f64;

    /// Whether [`Self::rank`] must be asked again at each event.
    fn ranks_change_with_time(&self) -> bool {
        false
    }

    /// Whether paused work is staffed before any new work, in the order in which it began. If not, it is ranked.
    fn staffs_begun_work_first(&self) -> bool {
        true
    }

    fn prefers_planned_people(&self) -> bool {
        false
    }

    /// Whether an activity that might fit waits all the same.
    fn holds_back(&self, _: &Executor, _: ActivityId) -> bool {
        false
    }

    fn not_before(&self, _: ActivityId) -> f64 {
        -REAL_NEVER
    }

    /// Another mode than the one that the activity was entered with.
    fn mode(&self, _: ActivityId) -> Option<usize> {
        None
    }

    /// Whether tasks take the people with the lowest wages first.
    fn prefers_cheap_people(&self) -> bool {
        false
    }

    /// Someone to take first, if they are free.
    fn preferred(&self, _: ActivityId) -> Option<Unit> {
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// For a link, an arc or a date.
    Blocked,
    /// Only for units, people or a calendar.
    Enabled,
    Working,
    Paused,
    Done,
}

#[derive(Clone, Debug)]
pub(crate) struct ActivityState {
    pub phase: Phase,
    /// Whether the crew of its last stint is still its own.
    pub has_crew: bool,
    /// Whether its work is just its stated duration.
    pub takes_stated_time: bool,
    pub mode: u32,
    pub waits: u32,
    pub stint_count: u32,
    pub last_stint: Option<u32>,
    pub shares: Range<u32>,
    /// When its links and dates let it start, as far as that is known.
    pub ready_at: f64,
    /// The last start that keeps the maximum lags from work that has begun.
    pub start_by: f64,
    pub start: f64,
    /// While it is working, when it will end if nothing interrupts it.
    pub end: f64,
    /// The work that was left when it last paused, or its crew changed its speed.
    pub left: f64,
}

/// An activity that is paused or enabled. The least class goes first, and then the least rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QueueEntry {
    pub class: u8,
    pub rank: f64,
    pub activity: ActivityId,
}

impl QueueEntry {
    #[inline]
    fn precedes(&self, other: &Self) -> bool {
        (self.class, self.rank, self.activity) < (other.class, other.rank, other.activity)
    }
}

/// A round takes about as long as trying this many activities that do not fit.
const ROUND_STEPS: usize = 16;

const GROUPS: u8 = 0;
const UNBROKEN_WORK: u8 = 1;
const BEGUN_WORK: u8 = 2;
const RANKED_WORK: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    Ends,
    Wakes,
}

/// One run of an instance. A clone goes on from the same moment.
#[derive(Clone)]
pub struct Executor<'a> {
    pub instance: &'a Instance<'a>,
    pub(crate) now: f64,
    pub(crate) progress: ByActivity<ActivityState>,
    pub(crate) queue: Vec<QueueEntry>,
    /// The work in progress, and the open groups that have people.
    pub(crate) working: Vec<ActivityId>,
    pub(crate) timers: BinaryHeap<Reverse<(OrderedFloat<f64>, Timer, ActivityId)>>,
    pub(crate) equipment: Equipment,
    pub(crate) staff: Staff,
    /// Who can fill each need now.
    pub(crate) skills: &'a [FixedBitSet],
    pub(crate) limits: PersonalLimits<'a>,
    pub(crate) next_source: usize,
    next_outage: usize,
    period: usize,
    rounds: usize,
    steps: usize,
    unfinished: usize,
    /// The activities that wait for nothing any more, and have yet to be enabled.
    pub(crate) unblocked: Vec<ActivityId>,
    /// The activities that have changed since the last checkpoint.
    changed: Vec<ActivityId>,
}

impl<'a> Executor<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let progress = instance.activities.map(|activity| ActivityState {
            phase: Phase::Blocked,
            has_crew: false,
            takes_stated_time: false,
            mode: activity.mode as u32,
            waits: activity.waits,
            stint_count: 0,
            last_stint: None,
            shares: 0..0,
            ready_at: activity.not_before,
            start_by: REAL_NEVER,
            start: REAL_NEVER,
            end: REAL_NEVER,
            left: 0.0,
        });
        let mut executor = Self {
            instance,
            now: instance.now,
            progress,
            queue: Vec::new(),
            working: Vec::new(),
            timers: BinaryHeap::new(),
            equipment: Equipment::new(instance.problem, &instance.stores),
            staff: Staff::new(instance),
            skills: instance.shop.skills_at(instance.problem, instance.now),
            limits: PersonalLimits::new(instance),
            next_source: 0,
            next_outage: 0,
            period: instance.shop.rota.period_at(instance.now),
            rounds: 0,
            steps: 0,
            unfinished: instance.activities.len(),
            unblocked: Vec::new(),
            changed: Vec::new(),
        };
        for &id in &instance.begun {
            executor.assume_begun(id, instance.activities[id].begun.unwrap_or(instance.now));
        }
        for (&task, times) in &instance.past_times {
            executor.limit_successors(task, Anchor::Start, times[0]);
            executor.limit_successors(task, Anchor::End, times[1]);
        }
        executor
    }

    /// A copy that [`Self::rewind_to`] can return to, in time that follows the work done since.
    pub fn checkpoint(&mut self) -> Self {
        self.changed.clear();
        self.clone()
    }

    /// Returns to the checkpoint that this run was cloned from, or last took.
    pub fn rewind_to(&mut self, checkpoint: &Self) {
        for activity in self.changed.drain(..) {
            self.progress[activity] = checkpoint.progress[activity].clone();
        }
        self.queue.clone_from(&checkpoint.queue);
        self.working.clone_from(&checkpoint.working);
        self.timers.clone_from(&checkpoint.timers);
        self.equipment.rewind_to(&checkpoint.equipment);
        self.staff.rewind_to(&checkpoint.staff);
        self.limits.clone_from(&checkpoint.limits);
        self.skills = checkpoint.skills;
        (self.now, self.period, self.rounds) = (checkpoint.now, checkpoint.period, checkpoint.rounds);
        (self.next_source, self.next_outage) = (checkpoint.next_source, checkpoint.next_outage);
        self.unfinished = checkpoint.unfinished;
    }

    /// Runs until all is done, or nothing more can happen. `work` gives the working time that an activity has left,
    /// in a mode, when the run first meets it.
    pub fn run(&mut self, policy: &impl Policy, work: &impl Fn(ActivityId, usize) -> f64) {
        self.run_until(policy, work, REAL_NEVER);
    }

    /// Handles every event before `until`.
    pub fn run_until(&mut self, policy: &impl Policy, work: &impl Fn(ActivityId, usize) -> f64, until: f64) {
        loop {
            let next = self.next_event();
            if next >= until || self.unfinished == 0 {
                break;
            }
            self.advance(next, policy, work);
        }
        if self.unfinished > 0 && self.rounds > 0 {
            self.now = self.now.max(until.min(self.next_event()));
        }
    }

    /// Handles the next event, if there is one. The first is the instance's own moment: nothing ends in it, so all
    /// that it starts can start together.
    pub fn step(&mut self, policy: &impl Policy, work: &impl Fn(ActivityId, usize) -> f64) -> bool {
        let next = self.next_event();
        if next < REAL_NEVER {
            self.advance(next, policy, work);
        }
        next < REAL_NEVER
    }

    /// When the next event is; [`REAL_NEVER`] if there is none.
    #[inline]
    pub fn next_event(&self) -> f64 {
        if self.rounds == 0 {
            return self.now;
        }
        let instance = self.instance;
        let mut next = self.next_date();
        if !self.queue.is_empty() || !self.working.is_empty() {
            let outage = instance.outages.get(self.next_outage).map_or(REAL_NEVER, |outage| outage.0);
            next = next.min(instance.shop.rota.end_of(self.period)).min(outage).min(self.limits.next_change);
        }
        if is_never(next) { REAL_NEVER } else { next.max(self.now) }
    }

    /// When work next ends, or is let go by a date, a lag or a setup: any event but a change in supply.
    #[inline]
    pub fn next_date(&self) -> f64 {
        let timer = self.timers.peek().map_or(REAL_NEVER, |timer| timer.0.0.0);
        let source = self.instance.sources.get(self.next_source);
        let release = source.map_or(REAL_NEVER, |&source| self.instance.activities[source].not_before);
        timer.min(release).min(self.equipment.retry_at)
    }

    fn advance(&mut self, time: f64, policy: &impl Policy, work: &impl Fn(ActivityId, usize) -> f64) {
        self.begin_round(time, policy, work);
        self.end_round(policy);
    }

    #[inline]
    pub(crate) fn begin_round(
        &mut self,
        time: f64,
        policy: &impl Policy,
        work: &impl Fn(ActivityId, usize) -> f64,
    ) {
        let instance = self.instance;
        self.now = time;
        let has_supply_changed = self.update_supply();
        if self.rounds == 0 {
            self.take_up_begun_work(policy, work);
        } else {
            self.pop_timers(policy);
        }
        while let Some(&source) = instance.sources.get(self.next_source)
            && instance.activities[source].not_before <= time + EPSILON
        {
            self.next_source += 1;
            self.unblocked.push(source);
        }
        self.enable_unblocked(policy);
        if has_supply_changed && self.rounds > 0 {
            self.interrupt(policy);
        }
        self.try_queue(policy, work);
    }

    #[inline]
    pub(crate) fn end_round(&mut self, policy: &impl Policy) {
        let instance = self.instance;
        if instance.shop.has_spare_places {
            self.reinforce(policy);
        }
        if instance.shop.has_personal_limits {
            self.foresee_caps();
        }
        self.rounds += 1;
        self.steps += ROUND_STEPS + self.queue.len();
    }

    /// Follows the rota and the outages up to now. Returns whether either has changed anything.
    pub(crate) fn update_supply(&mut self) -> bool {
        let (instance, rota) = (self.instance, &self.instance.shop.rota);
        let mut has_changed = self.rounds == 0;
        if rota.end_of(self.period) <= self.now {
            let is_next = rota.end_of(self.period + 1) > self.now;
            self.period = if is_next { self.period + 1 } else { rota.period_at(self.now) };
            has_changed = true;
        }
        while let Some(&(time, outage)) = instance.outages.get(self.next_outage)
            && time <= self.now + EPSILON
        {
            match outage {
                SupplyChange::Units(pool, change) => self.equipment.free[pool] += change,
                SupplyChange::Worker(worker, change) => self.staff.absences[worker as usize] += change,
                SupplyChange::WorkerOnceFree(worker, change) => self.staff.outages[worker as usize] += change,
            }
            (self.next_outage, has_changed) = (self.next_outage + 1, true);
        }
        has_changed |= instance.shop.has_personal_limits && self.count_hours();
        if has_changed {
            self.staff.set_on_duty(rota.on_duty(self.period));
            self.skills = instance.shop.skills_at(instance.problem, self.now);
        }
        has_changed
    }

    fn pop_timers(&mut self, policy: &impl Policy) {
        while let Some(&Reverse((time, timer, activity))) = self.timers.peek()
            && time.0 <= self.now + EPSILON
        {
            self.timers.pop();
            let ActivityState { phase, end, .. } = self.progress[activity];
            match (timer, phase) {
                // A task that was interrupted has left an old timer behind.
                (Timer::Ends, Phase::Working) if end == time.0 => self.finish(activity),
                (Timer::Wakes, Phase::Blocked) => self.unblocked.push(activity),
                (Timer::Wakes, Phase::Paused) => self.enqueue(activity, policy),
                _ => {}
            }
        }
    }

    pub(crate) fn enable_unblocked(&mut self, policy: &impl Policy) {
        while let Some(id) = self.unblocked.pop() {
            let ready_at = self.progress[id].ready_at.max(policy.not_before(id)).max(self.end_of_waits(id));
            if ready_at > self.now + EPSILON {
                self.set_timer(ready_at, Timer::Wakes, id);
                continue;
            }
            let (now, activity) = (self.now, &self.instance.activities[id]);
            let progress = self.progress_mut(id);
            progress.phase = Phase::Enabled;
            match activity.kind {
                ActivityKind::Work => {
                    progress.mode = policy.mode(id).unwrap_or(activity.mode) as u32;
                    self.enqueue(id, policy);
                }
                ActivityKind::Group { is_eager } => {
                    self.release_edges(id, Trigger::Enabled, ready_at);
                    if is_eager {
                        self.enqueue(id, policy);
                    }
                }
                ActivityKind::Delivery if !self.chosen_mode(id).takes.is_empty() => self.enqueue(id, policy),
                // What passes by itself may have done so before the run began.
                ActivityKind::Closes(_) | ActivityKind::Delivery | ActivityKind::Skipped => {
                    self.pass(id, ready_at.min(now))
                }
            }
        }
    }

    /// Lets a delivery in, if the store has room for it.
    fn try_to_deliver(&mut self, id: ActivityId) -> bool {
        let (problem, mode) = (self.instance.problem, self.chosen_mode(id));
        let task = &problem.tasks[self.instance.activities[id].task];
        let has_room = self.equipment.has_stock_and_zones(problem, task, mode, self.now);
        if has_room {
            self.equipment.take_stock(mode);
            self.queue.retain(|candidate| candidate.activity != id);
            self.pass(id, if self.rounds == 0 { self.progress[id].ready_at.min(self.now) } else { self.now });
        }
        has_room
    }

    fn pass(&mut self, id: ActivityId, time: f64) {
        let activity = &self.instance.activities[id];
        let task = &self.instance.problem.tasks[activity.task];
        match activity.kind {
            ActivityKind::Closes(group) => self.close(group, time),
            ActivityKind::Delivery => self.equipment.add_stock_and_leave_zones(task, &task.modes[0], time),
            _ => {}
        }
        let progress = self.progress_mut(id);
        (progress.phase, progress.start, progress.end) = (Phase::Done, time, time);
        self.unfinished -= 1;
        self.release_edges(id, Trigger::Start, time);
        self.release_edges(id, Trigger::End, time);
    }

    fn close(&mut self, group: ActivityId, time: f64) {
        self.queue.retain(|candidate| candidate.activity != group);
        if self.progress[group].phase == Phase::Enabled {
            // All its members were cancelled, so it has taken nothing.
            self.progress_mut(group).start = time;
            self.release_edges(group, Trigger::Start, time);
        } else {
            self.give_up_all(group, time);
        }
        let progress = self.progress_mut(group);
        (progress.phase, progress.end) = (Phase::Done, progress.start);
        self.unfinished -= 1;
    }

    fn finish(&mut self, id: ActivityId) {
        let (now, activity) = (self.now, &self.instance.activities[id]);
        self.give_up_all(id, now);
        if self.demand(id).has_stock_or_zones {
            let task = &self.instance.problem.tasks[activity.task];
            self.equipment.add_stock_and_leave_zones(task, &task.modes[self.mode(id)], now);
        }
        let progress = self.progress_mut(id);
        (progress.phase, progress.end) = (Phase::Done, now);
        self.unfinished -= 1;
        self.cut_waits_short(id);
        self.release_edges(id, Trigger::End, now);
    }

    fn give_up_all(&mut self, id: ActivityId, time: f64) {
        if self.progress[id].phase == Phase::Working {
            self.stop_working(id);
        }
        self.release_crew(id);
        let task = &self.instance.problem.tasks[self.instance.activities[id].task];
        self.equipment.free_units(task, self.mode(id), self.demand(id), &self.progress[id].shares, time);
    }

    /// Lets go of the activities that wait for this moment of another.
    #[inline]
    pub(crate) fn release_edges(&mut self, id: ActivityId, trigger: Trigger, time: f64) {
        let instance = self.instance;
        for edge in instance.edges(id, trigger) {
            let allowed = match edge.calendar.map(|id| instance.problem.calendars.get(id)) {
                None => time + edge.lag,
                Some(calendar) => calendar.first_with(calendar.worked_by(time) + edge.lag),
            };
            let next = self.progress_mut(edge.to);
            (next.ready_at, next.waits) = (next.ready_at.max(allowed), next.waits - 1);
            if next.waits == 0 {
                self.unblocked.push(edge.to);
            }
        }
        let activity = &instance.activities[id];
        if activity.has_limits && trigger != Trigger::Enabled {
            let anchor = if trigger == Trigger::End { Anchor::End } else { Anchor::Start };
            self.limit_successors(activity.task, anchor, time);
        }
    }

    pub(crate) fn limit_successors(&mut self, task: elbowroom_model::TaskId, anchor: Anchor, time: f64) {
        let instance = self.instance;
        for link in instance.shop.limits[task].iter().filter(|link| link.to_anchor == anchor) {
            let Some(next) = instance.activity_of(link.from) else { continue };
            let length = if link.from_anchor == Anchor::End { instance.stated(next) } else { 0.0 };
            let start_by = link.backward(&instance.problem.calendars, time as i64) as f64 - length;
            let progress = self.progress_mut(next);
            progress.start_by = progress.start_by.min(start_by);
        }
    }

    pub(crate) fn candidate(&self, id: ActivityId, policy: &impl Policy) -> QueueEntry {
        let (activity, progress) = (&self.instance.activities[id], &self.progress[id]);
        let (class, rank) = match progress.phase {
            _ if !activity.is_work() => (GROUPS, progress.start),
            Phase::Paused if activity.is_unbroken => (UNBROKEN_WORK, progress.start),
            Phase::Paused if policy.staffs_begun_work_first() => (BEGUN_WORK, progress.start),
            _ => (RANKED_WORK, policy.rank(self, id)),
        };
        QueueEntry { class, rank, activity: id }
    }

    pub(crate) fn enqueue(&mut self, id: ActivityId, policy: &impl Policy) {
        let candidate = self.candidate(id, policy);
        let place = self.queue.partition_point(|other| other.precedes(&candidate));
        self.queue.insert(place, candidate);
    }

    /// Starts or resumes whatever fits, in the order of the queue.
    pub(crate) fn try_queue<P: Policy>(&mut self, policy: &P, work: &impl Fn(ActivityId, usize) -> f64) {
        if policy.ranks_change_with_time() {
            self.rank_again(policy);
        }
        self.equipment.retry_at = REAL_NEVER;
        let mut place = 0;
        while let Some(&QueueEntry { activity, .. }) = self.queue.get(place) {
            let may_fit = self.may_fit(activity);
            if may_fit && self.instance.activities[activity].kind == ActivityKind::Delivery {
                place = if self.try_to_deliver(activity) { 0 } else { place + 1 };
                self.enable_unblocked(policy);
                continue;
            }
            let goes_ahead = may_fit
                && !policy.holds_back(self, activity)
                && match self.progress[activity].phase {
                    Phase::Paused => self.try_to_resume(activity, policy),
                    _ => self.try_to_start(activity, policy, work),
                };
            if !goes_ahead {
                place += 1;
                continue;
            }
            let length = self.queue.len();
            self.queue.retain(|candidate| self.progress[candidate.activity].phase != Phase::Working);
            // A group that opens by itself is no start that anyone reports, so what waits for it goes on at once.
            if self.instance.activities[activity].is_group() {
                self.enable_unblocked(policy);
                place = 0;
            }
            place = place.saturating_sub(length.saturating_sub(self.queue.len() + 1));
        }
        // What waits for a start made just now gets a round of its own.
        while let Some(id) = self.unblocked.pop() {
            self.set_timer(self.progress[id].ready_at.max(self.now), Timer::Wakes, id);
        }
    }

    /// Asks the policy again for the rank of all that is queued. An insertion sort, since few pass each other.
    pub fn rank_again(&mut self, policy: &impl Policy) {
        for mut place in 0..self.queue.len() {
            if self.queue[place].class == RANKED_WORK {
                self.queue[place].rank = policy.rank(self, self.queue[place].activity);
            }
            while place > 0 && self.queue[place].precedes(&self.queue[place - 1]) {
                self.queue.swap(place, place - 1);
                place -= 1;
            }
        }
    }

    #[inline]
    pub(crate) fn set_timer(&mut self, time: f64, timer: Timer, activity: ActivityId) {
        if time < REAL_NEVER {
            self.timers.push(Reverse((time.into(), timer, activity)));
        }
    }

    #[inline]
    pub(crate) fn progress_mut(&mut self, id: ActivityId) -> &mut ActivityState {
        self.changed.push(id);
        &mut self.progress[id]
    }

    #[inline]
    pub(crate) fn demand(&self, id: ActivityId) -> &'a Demand {
        self.instance.shop.demand(self.instance.activities[id].task, self.mode(id))
    }

    #[inline]
    pub fn mode(&self, id: ActivityId) -> usize {
        self.progress[id].mode as usize
    }

    #[inline]
    pub fn now(&self) -> f64 {
        self.now
    }

    /// How many events have been handled.
    #[inline]
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// A measure of the time spent so far that is the same on every machine. Rewinding does not lower it.
    #[inline]
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// How many activities have yet to end.
    pub fn unfinished(&self) -> usize {
        self.unfinished
    }
}
