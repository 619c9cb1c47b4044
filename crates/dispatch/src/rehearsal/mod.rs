//! Runs a plan through a day whose durations and mishaps are given, under each policy that `simulate` compares.

mod client;

use std::borrow::Cow;
use std::sync::Arc;

use elbowroom_execute::{ActivityEntry, ByPriority, Executor, Instance, Naming, Policy, Shop};
use elbowroom_model::{ByTask, Crew, JobId, PoolId, Problem, ResourceId, TaskId, Unit, Units};

use crate::state::{Catalog, LivePolicy, Ordering, REAL_NEVER, Ranks, Status, View};
use crate::{Dispatcher, Settings, Start};

/// What really happens on one day. Times are ticks.
#[derive(Clone, Debug, Default)]
pub struct Day {
    /// Each task's working time.
    pub work: ByTask<f32>,
    /// The jobs that come late, and when.
    pub arrivals: Vec<(JobId, f64)>,
    /// Sorted by `from`.
    pub downtimes: Vec<Downtime>,
}

/// A unit that starts no task for a while, or a person who is away.
#[derive(Clone, Copy, Debug)]
pub struct Downtime {
    pub pool: PoolId,
    pub index: u32,
    pub from: f64,
    pub until: f64,
}

/// Units that a task, or an opening marker, has used.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub task: TaskId,
    pub resource: ResourceId,
    pub pool: PoolId,
    pub units: Units,
    /// From when to when.
    pub period: [f64; 2],
}

/// How a day went.
#[derive(Clone, Debug, Default)]
pub struct Performance {
    /// Each task's start and end; `NEVER` if the day came to a halt before it.
    pub times: ByTask<[f64; 2]>,
    pub claims: Vec<Claim>,
    /// How often the order was repaired, and how often a waiting task was given other units or people.
    pub repairs: usize,
    pub reassignments: usize,
}

pub struct Rehearsal {
    repairing: Dispatcher,
    /// The same day with `--repair off`.
    keeping: Dispatcher,
}

/// A rehearsal, compiled for the executor.
pub struct Player<'a> {
    rehearsal: &'a Rehearsal,
    kept: Instance<'a>,
    free: Instance<'a>,
}

impl Rehearsal {
    /// # Errors
    /// If the plan's arcs, links and dates contradict each other.
    pub fn new(start: &Start, settings: Settings) -> Result<Self, String> {
        let new = |repairs| Dispatcher::new(start, Settings { repairs, ..settings.clone() });
        Ok(Self { repairing: new(true)?, keeping: new(false)? })
    }

    /// The same with one more unit in a pool, or one more person like the pool's. Only the rule makes use of it.
    pub fn with_spare(&self, pool: PoolId) -> Self {
        let mut problem = Problem::clone(self.repairing.problem());
        problem.pools[pool].capacity += 1;
        let mut repairing = self.repairing.clone();
        repairing.world.catalog = Arc::new(Catalog::new(Arc::new(problem)));
        Self { repairing, keeping: self.keeping.clone() }
    }

    /// When each task starts and ends if all take their stated durations.
    pub fn forecast(&self) -> ByTask<[f64; 2]> {
        self.keeping.layout.forecast.times.map(|times| [times.start, times.end])
    }

    /// When the day begins.
    pub fn now(&self) -> f64 {
        self.repairing.now()
    }

    pub fn player(&self) -> Player<'_> {
        let [kept, free] =
            [Ordering::Kept, Ordering::FREE].map(|ordering| self.instance(ordering, &Day::default()));
        Player { rehearsal: self, kept, free }
    }

    fn view(&self, ordering: Ordering) -> View<'_> {
        let Dispatcher { world, layout, .. } =
            if ordering == Ordering::Kept { &self.keeping } else { &self.repairing };
        layout.view(world)
    }

    fn instance(&self, ordering: Ordering, day: &Day) -> Instance<'_> {
        let view = self.view(ordering);
        let (world, tasks) = (view.basis.world, view.whole());
        let mut arrivals = world.problem().jobs.map(|_| -REAL_NEVER);
        day.arrivals.iter().for_each(|&(job, time)| arrivals[job] = time);
        let mut builder = view.builder(&tasks, ordering, world.now, |entry| {
            let arrival = world.problem().tasks[entry.task]
                .job
                .filter(|_| world.is_listed(entry.task))
                .map_or(-REAL_NEVER, |job| arrivals[job]);
            let naming = if ordering == Ordering::Kept { entry.naming } else { Naming::Preferred };
            ActivityEntry { not_before: entry.not_before.max(arrival), named: &[], naming, ..entry }
        });
        for &Downtime { pool, index, from, until } in &day.downtimes {
            let unit = Unit { pool, index };
            if unit.person(world.problem()).is_some() {
                builder.add_absence(unit, from..until);
            } else if ordering != Ordering::Kept || world.catalog.shop.is_worker(unit) {
                builder.add_outage(unit, from..until);
            } else {
                let users = tasks.iter().filter(|&&task| {
                    view.basis.order.bookings[task].seats.iter().any(|seat| seat.unit == unit)
                });
                users.for_each(|&task| builder.add_blackout(task, from..until));
            }
        }
        view.finish(builder, &tasks, ordering)
    }
}

/// What a stint's crew claims.
fn claims_of_stint(
    problem: &Problem,
    task: TaskId,
    mode: usize,
    crew: &Crew,
    period: [f64; 2],
) -> impl Iterator<Item = Claim> {
    let places = Shop::places(&problem.tasks[task].modes[mode]).zip(crew);
    places.map(move |(need, unit)| Claim { task, resource: need.resource, pool: unit.pool, units: 1, period })
}

impl<'a> Player<'a> {
    fn instance(&self, ordering: Ordering, day: &Day) -> Cow<'_, Instance<'a>> {
        if day.arrivals.is_empty() && day.downtimes.is_empty() {
            return Cow::Borrowed(if ordering == Ordering::Kept { &self.kept } else { &self.free });
        }
        Cow::Owned(self.rehearsal.instance(ordering, day))
    }

    /// Every task starts as early as the plan allows.
    pub fn by_plan(&self, day: &Day) -> Performance {
        let (instance, view) = (self.instance(Ordering::Kept, day), self.rehearsal.view(Ordering::Kept));
        let ranks = Ranks::new(&instance, view.basis.world, view.forecast);
        let mut policy = LivePolicy::of(&instance, view.basis.world, &ranks).keeping_order();
        policy.rule = crate::state::Rule::Planned;
        perform(view, &instance, &policy, day)
    }

    /// Work that has begun is staffed, and then whatever fits and cannot deadlock starts, smallest latest finish first.
    pub fn by_rule(&self, day: &Day) -> Performance {
        let instance = self.instance(Ordering::FREE, day);
        perform(self.rehearsal.view(Ordering::FREE), &instance, &ByPriority::foreman(&instance), day)
    }

    /// A client starts what the dispatcher calls ready, and tells it of each mishap as that comes.
    pub fn by_repair(&self, day: &Day) -> Performance {
        client::play(self.rehearsal.repairing.clone(), day)
    }
}

fn perform(view: View, instance: &Instance, policy: &impl Policy, day: &Day) -> Performance {
    let (problem, mut run) = (instance.problem, Executor::new(instance));
    let work = instance.activities.map(|activity| f64::from(day.work[activity.task]));
    run.run(policy, &|id, _| work[id]);
    let mut times = view.forecast.times.map(|times| [times.start, times.end]);
    instance.activities.entries().for_each(|(id, activity)| times[activity.task] = run.times(id));
    let mut claims = Vec::new();
    for (id, activity) in instance.activities.entries() {
        let (task, choice) = (activity.task, run.choice(id));
        if view.basis.world.status(task) == Status::Cancelled {
            continue;
        }
        let (needs, period) = (
            &problem.tasks[task].modes[choice.mode].needs,
            [times[task][0], times[problem.freed_by(task)][1]],
        );
        for share in &choice.shares {
            let need = &needs[share.need as usize];
            claims.push(Claim {
                task,
                resource: need.resource,
                pool: need.sources[share.source as usize].pool,
                units: share.units,
                period,
            });
        }
        for (period, crew) in run.stints(id) {
            claims.extend(claims_of_stint(problem, task, choice.mode, &crew, period));
        }
    }
    Performance { times, claims, ..Performance::default() }
}
