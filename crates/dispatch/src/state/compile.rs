//! Part of the rest of the day, as an instance for the executor.

use elbowroom_execute::{
    self as execute, ActivityEntry, ByActivity, Instance, InstanceBuilder, Naming, Past, Stores,
};
use elbowroom_model::{Anchor, Crew, Precedence, Role, TaskId, Unit};

use super::{Basis, Cause, Floor, Forecast, HAIR, REAL_NEVER, Status, Taken, is_never};

/// Which tasks keep their places in the order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ordering {
    Kept,
    /// Only those that are forecast to start by this time.
    FreeAfter(f64),
}

impl Ordering {
    pub const FREE: Self = Self::FreeAfter(-REAL_NEVER);
}

/// The state that instances are made from.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub basis: Basis<'a>,
    pub forecast: &'a Forecast,
}

impl Past for View<'_> {
    fn times(&self, task: TaskId) -> Option<[f64; 2]> {
        self.forecast.is_known(self.basis.world, task, Anchor::End).then(|| self.expected_times(task))?
    }

    fn expected_times(&self, task: TaskId) -> Option<[f64; 2]> {
        Some([self.forecast.times[task].start, self.forecast.times[task].end])
    }

    fn people(&self, task: TaskId) -> Vec<Unit> {
        let staffing =
            self.basis.world.crews.get(&task).filter(|_| self.basis.world.status(task).start().is_some());
        staffing.map(|staffing| staffing.everyone.clone()).unwrap_or_default()
    }
}

impl<'a> View<'a> {
    /// Whether a task's times can still change, or it is a marker that has yet to pass.
    pub fn is_open(&self, task: TaskId) -> bool {
        let world = self.basis.world;
        let is_to_come = world.is_instant(task) && self.forecast.times[task].end > world.now + HAIR;
        world.is_listed(task) || is_to_come || !self.forecast.is_known(world, task, Anchor::End)
    }

    /// The opening markers of the groups that have their holds.
    pub fn open_groups(&self) -> impl Iterator<Item = TaskId> + use<'_, 'a> {
        let (world, problem) = (self.basis.world, self.basis.world.problem());
        let is_open = move |&task: &TaskId| match problem.tasks[task].role {
            Role::Opens { closed_by } => world.status(task).is_done() && self.is_open(closed_by),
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
        let Basis { world, graph, .. } = self.basis;
        instance
            .activities
            .map(|activity| world.work_left(activity.task, &graph.clocks[activity.task], world.now))
    }

    pub fn instance(&self, tasks: &[TaskId], ordering: Ordering) -> Instance<'a> {
        self.finish(self.builder(tasks, ordering, self.basis.world.now, |entry| entry), tasks, ordering)
    }

    /// Enters the open groups and `tasks`, which must include all work under way, each after those that it waits for.
    pub fn builder(
        &self,
        tasks: &[TaskId],
        ordering: Ordering,
        now: f64,
        adjust: impl for<'x> Fn(ActivityEntry<'x>) -> ActivityEntry<'x>,
    ) -> InstanceBuilder<'a> {
        let Basis { world, order, graph } = self.basis;
        let problem = world.problem();
        let mut builder = InstanceBuilder::new(problem, &world.catalog.shop, now, self.stores());
        let mut counts = problem.jobs.map(|_| 0);
        tasks
            .iter()
            .filter(|&&task| problem.tasks[task].is_work())
            .filter_map(|&task| problem.tasks[task].job)
            .for_each(|job| counts[job] += 1);
        let mut is_whole = problem.jobs.map(|_| None);
        for task in self.open_groups().chain(tasks.iter().copied()) {
            let is_kept = match ordering {
                Ordering::Kept => true,
                Ordering::FreeAfter(time) => self.forecast.times[task].start <= time,
            };
            let (choice, mut entry) = (order.bookings[task].choice(), self.entry(task, is_kept));
            let is_part = problem.tasks[task].job.is_some_and(|job| {
                let open = || problem.jobs[job].tasks.iter().filter(|&&task| self.is_open(task)).count();
                !*is_whole[job].get_or_insert_with(|| open() <= counts[job])
            });
            // What follows it is left out, so it must keep the latest start that the present order allows it.
            if is_part && problem.tasks[task].is_work() && !is_never(self.forecast.latest[task] as f64) {
                let clock = &graph.clocks[task];
                entry.due =
                    entry.due.min(clock.real_end(self.forecast.latest[task] as f64, clock.duration as f64));
            }
            if is_kept && ordering != Ordering::Kept {
                entry.naming = Naming::BindsStart;
            }
            let id = builder.add(&adjust(ActivityEntry { booked: &choice.shares, ..entry }));
            if is_kept {
                let waits = graph.waits[task].iter().filter(|wait| wait.cause != Cause::Group);
                builder.keep_order(
                    id,
                    waits.map(|wait| Precedence { before: wait.from, after: task, gap: wait.gap }),
                );
            }
        }
        self.add_outages(&mut builder, ordering);
        builder
    }

    pub fn finish(&self, builder: InstanceBuilder<'a>, tasks: &[TaskId], ordering: Ordering) -> Instance<'a> {
        builder.build((ordering != Ordering::Kept).then_some(tasks), self)
    }

    fn entry(&self, task: TaskId, keeps_units: bool) -> ActivityEntry<'a> {
        let Basis { world, order, .. } = self.basis;
        let (planned, booking, staffing) =
            (&world.planned[task], &order.bookings[task], world.crews.get(&task));
        let deferred = world
            .deferred
            .iter()
            .filter(|(other, _)| *other == task)
            .map(|&(_, until)| until)
            .fold(-REAL_NEVER, f64::max);
        let begun = |start| execute::EntryStatus::Begun { start, is_staffed: !world.is_paused(task) };
        let (status, not_before) = match world.status(task) {
            Status::Waiting => {
                let outages =
                    booking.seats.iter().filter(|_| keeps_units).map(|seat| world.outages.back_at(seat.unit));
                // Only the plan knows how long people keep waiting what a link kept by forecast ties it to.
                let by_plan =
                    if world.catalog.is_kept_by_forecast[task] { planned.times[0] } else { -REAL_NEVER };
                let floors = [world.not_before(task), self.forecast.asked(task), by_plan];
                (execute::EntryStatus::Waiting, outages.chain(floors).fold(deferred, f64::max))
            }
            Status::Cancelled => (execute::EntryStatus::Cancelled, -REAL_NEVER),
            Status::Suspended { start, until, .. } => (execute::EntryStatus::Suspended { start }, until),
            Status::Running { start, .. } if world.is_paused(task) => (begun(start), deferred),
            Status::Running { start, .. } | Status::Done { start, .. } => (begun(start), -REAL_NEVER),
        };
        let mut slack = planned.slack;
        slack.latest_start = slack.latest_start.min(world.start_by(task));
        let people = |crew: Option<&'a Crew>| crew.map_or(&[][..], |crew| crew);
        ActivityEntry {
            status,
            mode: booking.mode,
            not_before,
            named: people(world.named.get(&task)),
            planned: &planned.people,
            naming: if world.binds_people && keeps_units { Naming::BindsStart } else { Naming::Preferred },
            crew: people(
                staffing.filter(|_| status != execute::EntryStatus::Waiting).map(|staffing| &staffing.crew),
            ),
            ..ActivityEntry::waiting(world.problem(), task, slack)
        }
    }

    /// Where the order is kept, a task waits for its own unit of equipment instead.
    fn add_outages(&self, builder: &mut InstanceBuilder, ordering: Ordering) {
        let world = self.basis.world;
        let mut counted = Vec::new();
        for outage in &world.outages.list {
            let units = match &outage.taken {
                Taken::Person(person) => {
                    builder.add_absence(Unit::of_person(world.problem(), *person), outage.from..outage.until);
                    continue;
                }
                Taken::Units { units, .. } => units,
            };
            for &unit in units {
                if world.catalog.shop.is_worker(unit) {
                    builder.add_outage(unit, outage.from..outage.until);
                } else if ordering != Ordering::Kept && !counted.contains(&unit) {
                    builder.add_outage(unit, -REAL_NEVER..world.outages.back_at(unit));
                    counted.push(unit);
                }
            }
        }
    }

    fn stores(&self) -> Stores {
        let Basis { world, order, .. } = self.basis;
        let (problem, mut stores) = (world.problem(), Stores::untouched(world.problem()));
        if problem.stocks.is_empty()
            && problem.zones.is_empty()
            && problem.pools.iter().all(|pool| pool.setup.is_none())
        {
            return stores;
        }
        let floor = Floor::of(world, &order.bookings);
        let end = |task: TaskId| self.forecast.times[problem.freed_by(task)].end;
        stores.stock = floor.stock;
        for (id, task) in problem.tasks.entries().skip(problem.labels.len()) {
            if task.role == Role::Delivery && !self.is_open(id) {
                task.modes[0].adds.iter().for_each(|&(stock, amount)| stores.stock[stock] += amount);
            }
        }
        stores.zones = floor.zones.map(|spell| {
            let done = spell.tasks.iter().copied().filter(|&task| world.status(task).is_done());
            (spell.state, done.map(end).fold(-REAL_NEVER, f64::max))
        });
        for pool in problem
            .pools
            .ids()
            .filter(|&pool| problem.pools[pool].setup.is_some() && problem.pools[pool].capacity > 0)
        {
            if let Some(last) = floor.claims[world.catalog.slot(Unit { pool, index: 0 })] {
                stores.setups[pool] = (problem.tasks[last].kind, end(last).min(world.now));
            }
        }
        stores
    }
}
