//! Times one job's tasks again from an observed run, with or without a cause, and lists what its critical path loses.
//!
//! A task ends once it has had its work and its queueing, counted only while all that it needs is on duty.
//!
//! Invariant: without nothing, every task that ended in the run ends at the same time here.

use std::sync::Arc;

use elbowroom_model::{Anchor, Calendar, Link, Problem, TaskId};
use rustc_hash::FxHashMap;

use super::availability::{Availability, open_periods};
use super::{Cause, Loss, ObservedRun, Supply};
use crate::{ActivityId, EPSILON, Instance, REAL_NEVER, is_never};

/// What the job may miss.
#[derive(Clone, Copy)]
pub enum Target {
    Dates,
    Lag(Link),
}

/// Which causes are taken away.
#[derive(Clone, Copy, PartialEq)]
pub enum Without {
    Nothing,
    One(Cause),
    All,
}

impl Without {
    fn keeps(self, cause: Cause) -> bool {
        self != Self::All && self != Self::One(cause)
    }
}

/// A task or a marker of the job.
struct Member {
    id: ActivityId,
    task: TaskId,
    /// When it may work, each with the cause that it is otherwise.
    calendars: Vec<(Cause, Arc<Calendar>)>,
}

/// What is left of a job, each task after those that it waits for.
pub struct JobTasks<'a> {
    instance: &'a Instance<'a>,
    members: Vec<Member>,
    places: FxHashMap<TaskId, usize>,
    /// When the job is there.
    release: f64,
}

impl<'a> JobTasks<'a> {
    pub fn new(instance: &'a Instance<'a>, ids: &[ActivityId], availability: &mut Availability) -> Self {
        let problem = instance.problem;
        let member = |&id: &ActivityId| {
            let (task, mut calendars) = (instance.activities[id].task, Vec::new());
            if instance.stated(id) > 0.0 {
                let own = problem.tasks[task].calendar;
                calendars.extend(own.map(|own| (Cause::Calendar(own), problem.calendars.get(own).clone())));
                for need in instance.groups_around(id).chain([id]).flat_map(|id| &mode_of(instance, id).needs)
                {
                    calendars.extend(availability.of(need).map(|duty| (Cause::OffDuty(need.resource), duty)));
                }
            }
            Member { id, task, calendars }
        };
        let members: Vec<_> = ids.iter().map(member).collect();
        let work = members.iter().map(|member| &problem.tasks[member.task]).filter(|task| task.is_work());
        let release = work.map(|task| task.release as f64).fold(REAL_NEVER, f64::min).max(instance.now);
        let places = members.iter().enumerate().map(|(place, member)| (member.task, place)).collect();
        Self { instance, members, places, release }
    }
}

fn mode_of<'a>(instance: &Instance<'a>, id: ActivityId) -> &'a elbowroom_model::Mode {
    let activity = &instance.activities[id];
    &instance.problem.tasks[activity.task].modes[activity.mode]
}

impl Member {
    fn open_periods(&self, from: f64, without: Without) -> impl Iterator<Item = [f64; 2]> {
        let kept = self.calendars.iter().filter(move |(cause, _)| without.keeps(*cause));
        open_periods(kept.map(|(_, calendar)| &**calendar), from)
    }

    fn time_on_duty(&self, [from, until]: [f64; 2]) -> f64 {
        let periods = self.open_periods(from, Without::Nothing).take_while(|period| period[0] < until);
        periods.map(|period| period[1].min(until) - period[0]).sum()
    }

    /// When it has had so much time on duty.
    fn after(&self, from: f64, mut length: f64, without: Without) -> f64 {
        for [opens, closes] in self.open_periods(from, without) {
            if opens + length <= closes + EPSILON {
                return opens + length;
            }
            length -= closes - opens;
        }
        REAL_NEVER
    }
}

/// When a task could start, and what decided that.
#[derive(Clone, Copy)]
struct Ready {
    time: f64,
    link: Option<Link>,
}

pub struct JobRun<'r> {
    job: &'r JobTasks<'r>,
    run: &'r ObservedRun<'r>,
    /// Each member's queueing.
    queues: Vec<Vec<Loss>>,
    /// Each member's start and end, with every cause.
    times: Vec<[f64; 2]>,
}

impl<'r> JobRun<'r> {
    pub fn new(job: &'r JobTasks<'r>, run: &'r ObservedRun<'r>) -> Self {
        let mut timed = Self { job, run, queues: Vec::new(), times: Vec::new() };
        for place in 0..job.members.len() {
            let ready = timed.ready(place, &timed.times, Without::Nothing).time;
            timed.queues.push(timed.queueing(&job.members[place], ready));
            timed.times.push(timed.time(place, &timed.times, Without::Nothing));
        }
        timed
    }

    pub fn problem(&self) -> &'r Problem {
        self.job.instance.problem
    }

    fn queueing(&self, member: &Member, ready: f64) -> Vec<Loss> {
        let (run, task) = (self.run, member.task);
        if !self.job.instance.activities[member.id].is_work() || ready >= run.horizon {
            return Vec::new();
        }
        let loss = |supply: Supply, period: [f64; 2], length: f64| {
            let behind = if let Supply::Resource(resource) = supply {
                run.behind(resource, task, period)
            } else {
                None
            };
            Loss { cause: Cause::Queue(supply), task, period, length, behind }
        };
        let observed = run.waits[member.id].iter().map(|wait| (wait, member.time_on_duty(wait.period)));
        let mut losses: Vec<_> = observed
            .filter(|&(_, length)| length > EPSILON)
            .map(|(wait, length)| loss(wait.supply, wait.period, length))
            .collect();
        let [start, end] = run.executor.times(member.id).map(|time| time.min(run.horizon));
        let period = [ready, run.executor.waited_until(member.id).min(start)];
        if period[1] > ready + EPSILON {
            let length = member.time_on_duty(period);
            losses.push(Loss { cause: Cause::LagWait(task), task, period, length, behind: None });
        }
        // The rest is time for which an arc or the policy kept it waiting for its turn.
        let queued: f64 = losses.iter().map(|loss| loss.length).sum();
        let rest = member.time_on_duty([ready, end]) - run.work[member.id] - queued;
        if rest > EPSILON {
            let period = [ready, start.max(ready)];
            losses.extend(self.awaited(member, period).map(|supply| loss(supply, period, rest)));
        }
        losses
    }

    /// What a task most likely waited its turn for: the resource that came free last, or else anything that it needs.
    fn awaited(&self, member: &Member, period: [f64; 2]) -> Option<Supply> {
        let (instance, executor) = (self.job.instance, &self.run.executor);
        let opened = instance.groups_around(member.id).filter(|&group| executor.times(group)[0] > period[0]);
        let needs = opened.chain([member.id]).flat_map(|id| &mode_of(instance, id).needs);
        let resources: Vec<_> = needs.map(|need| need.resource).collect();
        let freed = |&resource| Some((self.run.last_release(resource, member.task, period)?.0, resource));
        let last_freed =
            resources.iter().rev().filter_map(freed).max_by(|one, other| one.0.total_cmp(&other.0));
        let stock = mode_of(instance, member.id).takes.first().map(|&(stock, _)| Supply::Stock(stock));
        let zone = self.problem().tasks[member.task].states.first().map(|&(zone, _)| Supply::Zone(zone));
        let any = resources.first().copied().map(Supply::Resource);
        last_freed.map(|(_, resource)| Supply::Resource(resource)).or(stock).or(zone).or(any)
    }

    /// From `times` for the job's own tasks, and from the run for others. `None` for work that ended before the run.
    fn time_of(&self, task: TaskId, anchor: Anchor, times: &[[f64; 2]]) -> Option<f64> {
        let own = self.job.places.get(&task).and_then(|&place| times.get(place)).copied();
        let in_run = || self.job.instance.activity_of(task).map(|id| self.run.executor.times(id));
        Some(own.or_else(in_run)?[anchor as usize].min(self.run.horizon))
    }

    fn ready(&self, place: usize, times: &[[f64; 2]], without: Without) -> Ready {
        let (Member { id, task, .. }, instance) = (&self.job.members[place], self.job.instance);
        let activity = &instance.activities[*id];
        let is_held = activity.is_work() && without.keeps(Cause::Release(*task));
        let floor = if is_held { activity.not_before } else { activity.not_before.min(self.job.release) };
        let mut ready = Ready { time: floor.max(instance.now), link: None };
        for link in instance.shop.links_into[*task].iter().filter(|_| activity.begun.is_none()) {
            let Some(from) = self.time_of(link.from, link.from_anchor, times) else { continue };
            let time = match without.keeps(Cause::Link(*link)) {
                true => link.real_forward(&instance.problem.calendars, from),
                false if self.job.places.contains_key(&link.from) => from,
                false => continue,
            };
            if time >= ready.time {
                ready = Ready { time, link: Some(*link) };
            }
        }
        ready
    }

    fn time(&self, place: usize, times: &[[f64; 2]], without: Without) -> [f64; 2] {
        let (member, ready) = (&self.job.members[place], self.ready(place, times, without).time);
        if !self.job.instance.activities[member.id].is_work() {
            return [ready; 2];
        }
        let (drawn, real_start) = (self.run.work[member.id], self.run.executor.times(member.id)[0]);
        let work = if without.keeps(Cause::Overrun(member.task)) {
            drawn
        } else {
            drawn.min(self.run.stated[member.id])
        };
        let queues = self.queues[place].iter().filter(|loss| without.keeps(loss.cause));
        let before_start: f64 =
            queues.clone().filter(|loss| loss.period[0] < real_start).map(|loss| loss.length).sum();
        let all = work + queues.map(|loss| loss.length).sum::<f64>();
        [before_start, all].map(|length| member.after(ready, length, without).min(self.run.horizon))
    }

    /// By how much the target is missed.
    pub fn lateness(&self, target: Target, without: Without) -> f64 {
        let mut times = Vec::with_capacity(self.times.len());
        for place in 0..self.times.len() {
            times.push(if without == Without::Nothing {
                self.times[place]
            } else {
                self.time(place, &times, without)
            });
        }
        match target {
            Target::Dates => {
                (0..times.len()).map(|place| self.past_date(place, &times)).fold(-REAL_NEVER, f64::max)
            }
            Target::Lag(link) => {
                let time = |task, anchor: Anchor| {
                    let past = || Some(self.job.instance.past_times.get(&task)?[anchor as usize]);
                    self.time_of(task, anchor, &times).or_else(past)
                };
                let ends = time(link.from, link.from_anchor).zip(time(link.to, link.to_anchor));
                ends.map_or(0.0, |(from, to)| link.real_forward(&self.problem().calendars, from) - to)
            }
        }
    }

    fn past_date(&self, place: usize, times: &[[f64; 2]]) -> f64 {
        let activity = &self.job.instance.activities[self.job.members[place].id];
        let has_date = self.problem().tasks[activity.task].is_work() && !is_never(activity.due);
        if has_date { times[place][1] - activity.due } else { -REAL_NEVER }
    }

    fn latest_place(&self) -> Option<usize> {
        let past = |place: &usize| self.past_date(*place, &self.times);
        (0..self.times.len()).max_by(|one, other| past(one).total_cmp(&past(other)))
    }

    /// The task that passes its date by most.
    pub fn latest_task(&self) -> Option<TaskId> {
        self.latest_place().map(|place| self.job.members[place].task)
    }

    /// The time that is lost on the path that leads to the target.
    pub fn losses(&self, target: Target) -> Vec<Loss> {
        match target {
            Target::Dates => self.losses_on_path(self.latest_place(), Anchor::End),
            Target::Lag(link) => {
                self.losses_on_path(self.job.places.get(&link.from).copied(), link.from_anchor)
            }
        }
    }

    /// The same up to the end of one of the job's tasks or markers.
    pub fn losses_before(&self, task: TaskId) -> Vec<Loss> {
        self.losses_on_path(self.job.places.get(&task).copied(), Anchor::End)
    }

    fn losses_on_path(&self, mut next: Option<usize>, mut anchor: Anchor) -> Vec<Loss> {
        let mut losses = Vec::new();
        while let Some(place) = next {
            let (task, ready) =
                (self.job.members[place].task, self.ready(place, &self.times, Without::Nothing));
            self.add_own_losses(place, [ready.time, self.times[place][anchor as usize]], anchor, &mut losses);
            next = ready.link.and_then(|link| self.job.places.get(&link.from).copied());
            anchor = ready.link.map_or(Anchor::End, |link| link.from_anchor);
            let since = next.map_or(self.job.release, |earlier| self.times[earlier][anchor as usize]);
            let cause = ready.link.map_or(Cause::Release(task), Cause::Link);
            let period = [since, ready.time.min(self.run.horizon)];
            losses.push(Loss { cause, task, period, length: period[1] - since, behind: None });
        }
        losses.retain(|loss| loss.length > EPSILON);
        losses
    }

    /// What a task loses from when it is ready until its start or its end.
    fn add_own_losses(&self, place: usize, [from, until]: [f64; 2], anchor: Anchor, losses: &mut Vec<Loss>) {
        let Member { id, task, calendars } = &self.job.members[place];
        let loss = |cause, period: [f64; 2]| Loss {
            cause,
            task: *task,
            period,
            length: period[1] - period[0],
            behind: None,
        };
        losses.extend(self.queues[place].iter().filter(|queue| queue.period[0] < until));
        if anchor == Anchor::End && self.job.instance.activities[*id].is_work() {
            let overrun = self.run.work[*id] - self.run.stated[*id];
            losses.push(loss(Cause::Overrun(*task), [until - overrun, until]));
        }
        for (cause, calendar) in calendars {
            let mut time = calendar.open_until(from);
            while time < until {
                let opens = calendar.next_open(time, 0.0);
                losses.push(loss(*cause, [time, opens.min(until)]));
                time = calendar.open_until(opens);
            }
        }
    }
}
