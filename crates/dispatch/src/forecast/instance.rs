//! Part of the rest of the day, as an instance for the executor.

use elbowroom_execute::{
    ActivityEntry, ByActivity, EPSILON, EntryStatus, Instance, InstanceBuilder, Naming, Past, Stores,
    is_never,
};
use elbowroom_model::{Anchor, Crew, LagWaits, Mode, REAL_NEVER, Role, TaskId, Unit};

use super::times::View;
use crate::state::{Status, SupplyState, Taken};

/// Which tasks keep their places in the order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sequencing {
    Kept,
    /// Only those that are forecast to start by this time.
    FreeAfter(f64),
}

impl Sequencing {
    pub const FREE: Self = Self::FreeAfter(-REAL_NEVER);
}

impl Past for View<'_> {
    fn times(&self, task: TaskId) -> Option<[f64; 2]> {
        self.expected_times(task).filter(|_| self.forecast.is_known(self.day, task, Anchor::End))
    }

    fn expected_times(&self, task: TaskId) -> Option<[f64; 2]> {
        Some([self.forecast.times[task].start, self.forecast.times[task].end])
    }

    fn people(&self, task: TaskId) -> Vec<Unit> {
        let staffing = self.day.crews.get(&task).filter(|_| self.day.has_started(task));
        staffing.map(|staffing| staffing.everyone.clone()).unwrap_or_default()
    }
}

impl<'a> View<'a> {
    /// Whether a task's times can still change, or it is a marker that has yet to pass.
    pub fn is_open(&self, task: TaskId) -> bool {
        let day = self.day;
        let is_to_come = day.is_instant(task) && self.forecast.times[task].end > day.now + EPSILON;
        day.is_listed(task) || is_to_come || !self.forecast.is_known(day, task, Anchor::End)
    }

    /// The opening markers of the groups that have their holds.
    pub fn open_groups(&self) -> impl Iterator<Item = TaskId> + use<'_, 'a> {
        let (day, problem) = (self.day, self.day.problem());
        let is_open = move |&task: &TaskId| match problem.tasks[task].role {
            Role::Opens { closed_by } => day.status(task).is_done() && self.is_open(closed_by),
            _ => false,
        };
        problem.tasks.ids().skip(problem.labels.len()).filter(is_open)
    }

    /// Whether a job has no open task but those in the instance.
    pub fn has_whole(&self, instance: &Instance, job: usize) -> bool {
        let tasks = &instance.problem.jobs[instance.jobs[job].job].tasks;
        tasks.iter().all(|&task| instance.activity_of(task).is_some() || !self.is_open(task))
    }

    /// The working time that each activity is expected to have left.
    pub fn work_left(&self, instance: &Instance) -> ByActivity<f64> {
        let left = |task| self.day.work_left(task, &self.graph.clocks[task], self.day.now);
        instance.activities.map(|activity| left(activity.task))
    }

    pub fn mode(&self, task: TaskId) -> &'a Mode {
        self.order.bookings[task].mode(self.day.problem(), task)
    }

    pub fn instance(&self, tasks: &[TaskId], sequencing: Sequencing) -> Instance<'a> {
        self.finish(self.builder(tasks, sequencing, self.day.now, |entry| entry), tasks, sequencing)
    }

    /// Enters the open groups and `tasks`, which must include all work under way, each after those that it waits for.
    pub fn builder(
        &self,
        tasks: &[TaskId],
        sequencing: Sequencing,
        now: f64,
        adjust: impl for<'x> Fn(ActivityEntry<'x>) -> ActivityEntry<'x>,
    ) -> InstanceBuilder<'a> {
        let Self { day, order, graph, .. } = *self;
        let problem = day.problem();
        let mut builder = InstanceBuilder::new(problem, &day.catalog.shop, now, self.stores());
        for worked in day.worked_by(now) {
            builder.add_past_work(Unit::of_person(problem, worked.person), worked.period, worked.setting);
        }
        let mut counts = problem.jobs.map(|_| 0);
        let work = tasks.iter().map(|&task| &problem.tasks[task]).filter(|task| task.is_work());
        work.filter_map(|task| task.job).for_each(|job| counts[job] += 1);
        let mut is_whole = problem.jobs.map(|_| None);
        for task in self.open_groups().chain(tasks.iter().copied()) {
            let is_kept = match sequencing {
                Sequencing::Kept => true,
                Sequencing::FreeAfter(time) => self.forecast.times[task].start <= time,
            };
            let (choice, mut entry) =
                (order.bookings[task].choice(), self.entry(task, is_kept, self.lag_waits(sequencing)));
            let is_part = problem.tasks[task].job.is_some_and(|job| {
                let open = || problem.jobs[job].tasks.iter().filter(|&&task| self.is_open(task)).count();
                !*is_whole[job].get_or_insert_with(|| open() <= counts[job])
            });
            // What follows it is left out, so it must keep the latest start that the present order allows it.
            let (clock, latest) = (&graph.clocks[task], self.forecast.latest[task] as f64);
            if is_part && problem.tasks[task].is_work() && !is_never(latest) {
                entry.due = entry.due.min(clock.real_end(latest, clock.duration as f64));
            }
            if is_kept && sequencing != Sequencing::Kept {
                entry.naming = Naming::BindsStart;
            }
            let id = builder.add(&adjust(ActivityEntry { booked: &choice.shares, ..entry }));
            if is_kept {
                builder.keep_order(id, graph.arcs_into(task));
            }
            if is_kept && problem.tasks[task].is_work() && day.is_listed(task) {
                day.blackouts(task, &order.bookings)
                    .into_iter()
                    .for_each(|period| builder.add_blackout(task, period));
            }
        }
        self.add_outages(&mut builder, sequencing);
        builder
    }

    pub fn finish(
        &self,
        mut builder: InstanceBuilder<'a>,
        tasks: &[TaskId],
        sequencing: Sequencing,
    ) -> Instance<'a> {
        if let Some(kept) = self.lag_waits(sequencing) {
            builder.keep_waits(&kept.waits, self);
        }
        builder.build((sequencing != Sequencing::Kept).then_some(tasks), self)
    }

    /// The waits follow from the order, and in another they could deadlock.
    fn lag_waits(&self, sequencing: Sequencing) -> Option<&'a LagWaits> {
        self.graph.lag_waits().filter(|_| sequencing == Sequencing::Kept)
    }

    fn entry(&self, task: TaskId, keeps_units: bool, waits: Option<&LagWaits>) -> ActivityEntry<'a> {
        let Self { day, order, .. } = *self;
        let (planned, booking, staffing) = (&day.planned[task], &order.bookings[task], day.crews.get(&task));
        let deferred = day.deferred_until(task);
        let stopped = day.stopped_until(task, &order.bookings);
        let begun = |start| EntryStatus::Begun { start, is_staffed: !day.is_paused(task) };
        let (status, not_before) = match day.status(task) {
            Status::Waiting => {
                let outages = booking.taken().filter(|_| keeps_units).map(|unit| day.outages.back_at(unit));
                // Only the plan knows how long people keep waiting what a link kept by forecast ties it to.
                let by_forecast = waits.map_or(&day.catalog.is_kept_by_forecast, |kept| &kept.by_forecast);
                let by_plan = if by_forecast[task] { planned.times[0] } else { -REAL_NEVER };
                let floors = [day.not_before(task), self.forecast.asked(task), by_plan, stopped];
                (EntryStatus::Waiting, outages.chain(floors).fold(deferred, f64::max))
            }
            Status::Cancelled => (EntryStatus::Cancelled, -REAL_NEVER),
            Status::Suspended { start, until, .. } => (EntryStatus::Suspended { start }, until.max(stopped)),
            Status::Running { start, .. } if day.is_paused(task) => (begun(start), deferred),
            Status::Running { start, .. } | Status::Done { start, .. } => (begun(start), -REAL_NEVER),
        };
        let mut slack = planned.slack;
        slack.latest_start = slack.latest_start.min(day.start_by(task));
        let people = |crew: Option<&'a Crew>| crew.map_or(&[][..], |crew| crew);
        ActivityEntry {
            status,
            mode: booking.mode,
            not_before,
            named: people(day.named.get(&task)),
            planned: &planned.people,
            naming: if day.binds_people && keeps_units { Naming::BindsStart } else { Naming::Preferred },
            crew: people(staffing.filter(|_| status != EntryStatus::Waiting).map(|own| &own.crew)),
            ..ActivityEntry::waiting(day.problem(), task, slack)
        }
    }

    /// Where the order is kept, a task waits for its own unit of equipment instead.
    fn add_outages(&self, builder: &mut InstanceBuilder, sequencing: Sequencing) {
        let day = self.day;
        let mut counted = Vec::new();
        for outage in &day.outages.list {
            if let Taken::Person(person) = outage.taken {
                builder.add_absence(Unit::of_person(day.problem(), person), outage.from..outage.until);
            }
            for &unit in outage.units() {
                let is_worker = day.catalog.shop.is_worker(unit);
                if is_worker && outage.stops_work {
                    builder.add_absence(unit, outage.from..outage.until);
                } else if is_worker || (outage.is_announced && sequencing != Sequencing::Kept) {
                    builder.add_outage(unit, outage.from..outage.until);
                } else if sequencing != Sequencing::Kept && !counted.contains(&unit) {
                    builder.add_outage(unit, -REAL_NEVER..day.outages.back_at(unit));
                    counted.push(unit);
                }
            }
        }
    }

    fn stores(&self) -> Stores {
        let Self { day, order, .. } = *self;
        let (problem, mut stores) = (day.problem(), Stores::untouched(day.problem()));
        let with_setups = problem.pools.entries().filter(|(_, pool)| pool.setup.is_some());
        if problem.stocks.is_empty() && problem.zones.is_empty() && with_setups.clone().next().is_none() {
            return stores;
        }
        let supply = SupplyState::of(day, &order.bookings);
        let end = |task: TaskId| self.forecast.times[problem.freed_by(task)].end;
        stores.stock = supply.stock;
        for (id, task) in problem.tasks.entries().skip(problem.labels.len()) {
            if task.role == Role::Delivery && !self.is_open(id) {
                task.modes[0].adds.iter().for_each(|&(stock, amount)| stores.stock[stock] += amount);
            }
        }
        stores.zones = supply.zones.map(|users| {
            let done = users.tasks.iter().copied().filter(|&task| day.status(task).is_done());
            (users.state, done.map(end).fold(-REAL_NEVER, f64::max))
        });
        for (pool, _) in with_setups.filter(|(_, pool)| pool.capacity > 0) {
            if let Some(last) = supply.claims[day.catalog.slot(Unit { pool, index: 0 })] {
                stores.setups[pool] = (problem.tasks[last].kind, end(last).min(day.now));
            }
        }
        stores
    }
}
