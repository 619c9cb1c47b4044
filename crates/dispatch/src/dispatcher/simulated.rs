//! All that a simulation may see and do beyond what a real client can. Tasks go by index, and times are in ticks.

use std::ops::Range;

use elbowroom_execute::{ActivityEntry, ByActivity, Executor, Instance, Naming};
use elbowroom_model::{
    Anchor, ByTask, Clock, Crew, JobId, Mode, PoolId, REAL_NEVER, ResourceId, TaskId, Unit,
};

use super::{Dispatcher, transition};
use crate::answer::fields::Repair;
use crate::events::{Event, Report};
use crate::forecast::{LivePolicy, Ranks, Sequencing};
use crate::refusal::Refusal;
use crate::state::{BaseRule, Status};

/// How a task, or a group, stands.
pub struct TaskStanding<'a> {
    pub mode: &'a Mode,
    pub clock: &'a Clock,
    /// `None` while it is paused.
    pub crew: Option<Crew>,
    /// Whether its end is a fact.
    pub has_ended: bool,
    /// Whether it has given its units back.
    pub has_freed: bool,
    pub held_until: f64,
}

impl Dispatcher {
    /// Like [`Self::handle`], without the cost of an answer.
    ///
    /// # Errors
    /// Says why the report cannot be used.
    pub fn report(&mut self, at: f64, report: Report) -> Result<Option<Repair>, Refusal> {
        let at = self.problem().timescale.write_span(at);
        let event = Event::new(at, report);
        let mut transition = self.apply(&event, transition::Mode::FRESH)?;
        self.review_optional_work(&event.report, &mut transition);
        self.events += 1;
        self.issue();
        Ok(transition.repair)
    }

    /// Holds each waiting task until its time, as so many `hold` events would, but with no repair.
    pub fn hold_all(&mut self, times: &ByTask<f64>) {
        for task in self.day.problem().work() {
            if self.day.status(task) == Status::Waiting {
                self.day.facts[task].held_until = self.day.facts[task].held_until.max(times[task]);
                self.live.invalidate(&self.day, task);
            }
        }
        self.live.update(&self.day);
    }

    pub fn ready(&self) -> Vec<TaskId> {
        self.live.forecast.ready(&self.day)
    }

    /// The tasks that are running or suspended, and the groups that are open.
    pub fn under_way(&self) -> Vec<TaskId> {
        self.live.forecast.active.iter().copied().chain(self.live.view(&self.day).open_groups()).collect()
    }

    /// Each task's start and end, real or forecast.
    pub fn times(&self) -> ByTask<[f64; 2]> {
        self.live.forecast.times.map(|times| [times.start, times.end])
    }

    pub fn status(&self, task: TaskId) -> Status {
        self.day.status(task)
    }

    pub fn task(&self, task: TaskId) -> TaskStanding<'_> {
        let Self { day, live, .. } = self;
        TaskStanding {
            mode: live.view(day).mode(task),
            clock: &live.graph.clocks[task],
            crew: day.crew_at_work(task),
            has_ended: live.forecast.is_known(day, task, Anchor::End),
            has_freed: live.has_freed(day, task),
            held_until: day.facts[task].held_until,
        }
    }

    /// The resource and the pool of each unit that a task takes, its crew aside.
    pub fn equipment(&self, task: TaskId) -> impl Iterator<Item = (ResourceId, PoolId)> {
        let units = self.live.order.bookings[task].sources(self.problem(), task);
        units.map(|(_, need, source)| (need.resource, source.pool))
    }

    /// The rest of the day for the executor, with these late arrivals and outages. The order binds if repair is off.
    pub fn instance(&self, arrivals: &[(JobId, f64)], outages: &[(Unit, Range<f64>)]) -> Instance<'_> {
        let (day, view, is_kept) = (&self.day, self.live.view(&self.day), !self.settings.repairs);
        let (tasks, sequencing) = (view.whole(), if is_kept { Sequencing::Kept } else { Sequencing::FREE });
        let mut arrives = self.problem().jobs.map(|_| -REAL_NEVER);
        arrivals.iter().for_each(|&(job, time)| arrives[job] = time);
        let mut builder = view.builder(&tasks, sequencing, day.now, |entry| {
            let job = self.problem().tasks[entry.task].job.filter(|_| day.is_listed(entry.task));
            let not_before = entry.not_before.max(job.map_or(-REAL_NEVER, |job| arrives[job]));
            let naming = if is_kept { entry.naming } else { Naming::Preferred };
            ActivityEntry { not_before, named: &[], naming, ..entry }
        });
        for (unit, period) in outages.iter().cloned() {
            if unit.person(self.problem()).is_some() {
                builder.add_absence(unit, period);
            } else if !is_kept || day.catalog.shop.is_worker(unit) {
                builder.add_outage(unit, period);
            } else {
                let users =
                    tasks.iter().filter(|&&task| view.order.bookings[task].taken().any(|own| own == unit));
                users.for_each(|&task| builder.add_blackout(task, period.clone()));
            }
        }
        view.finish(builder, &tasks, sequencing)
    }

    /// Runs such an instance to its end, with people taking work in the order of the plan.
    pub fn run_as_planned(&self, run: &mut Executor, work: &ByActivity<f64>) {
        let ranks = Ranks::new(run.instance, &self.day, &self.live.forecast);
        let mut policy = LivePolicy::of(run.instance, &self.day, &ranks).keeping_order();
        policy.rule = BaseRule::Planned;
        run.run(&policy, &|id, _| work[id]);
    }
}
