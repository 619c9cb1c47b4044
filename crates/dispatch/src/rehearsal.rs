//! Runs a plan through a day whose durations and mishaps are given, under each policy that `simulate` compares.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use elbowroom_model::spec::Count;
use elbowroom_model::*;
use ordered_float::OrderedFloat;

use crate::event::{Name, Report};
use crate::lookahead::{Gift, Play, Ranking, Stage, Tactic, whole};
use crate::state::*;
use crate::{Dispatcher, Event, Settings, Start};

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

/// A unit that starts no task for a while.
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
    dispatcher: Dispatcher,
    /// The same day with `--repair off`.
    planned: Layout,
}

/// A rehearsal's stage, with buffers for one thread.
pub struct Player<'a> {
    dispatcher: &'a Dispatcher,
    planned: Stage<'a>,
    free: Stage<'a>,
    play: Play,
    work: Vec<f32>,
}

impl Rehearsal {
    /// # Errors
    /// If the plan's arcs, links and dates contradict each other.
    pub fn new(start: &Start, settings: Settings) -> Result<Self, String> {
        let new = |repairs| {
            Dispatcher::new(start, Settings { repairs, ..settings.clone() }, |_| {
                Err("a rehearsal has one plan".into())
            })
        };
        Ok(Self { dispatcher: new(true)?, planned: new(false)?.layout })
    }

    /// When each task starts and ends if all take their stated durations.
    pub fn forecast(&self) -> ByTask<[f64; 2]> {
        self.planned.forecast.times.map(|times| [times.start, times.end])
    }

    /// When the day begins.
    pub fn now(&self) -> f64 {
        self.dispatcher.now()
    }

    pub fn player(&self) -> Player<'_> {
        let Dispatcher { world, layout, .. } = &self.dispatcher;
        let [planned, free] =
            [&self.planned, layout].map(|layout| Stage::new(world, layout, &whole(world, layout), -FAR));
        Player { dispatcher: &self.dispatcher, planned, free, play: Play::default(), work: Vec::new() }
    }
}

/// The stage with the late arrivals in it, if there are any.
fn with_arrivals<'s, 'a>(stage: &'s Stage<'a>, day: &Day) -> std::borrow::Cow<'s, Stage<'a>> {
    let mut stage = std::borrow::Cow::Borrowed(stage);
    for &(job, time) in &day.arrivals {
        let (world, stage) = (stage.world, stage.to_mut());
        for task in world.problem().jobs[job]
            .tasks
            .iter()
            .flat_map(|&task| world.unopened(task).into_iter().chain([task]))
        {
            if let Some(node) = stage
                .node_of
                .get(&task)
                .map(|&node| &mut stage.nodes[node as usize])
                .filter(|node| !node.is_settled)
            {
                (node.floor, node.planned_floor) = (node.floor.max(time), node.planned_floor.max(time));
            }
        }
    }
    stage
}

fn booked<'a>(world: &'a World, bookings: &'a ByTask<Booking>, task: TaskId) -> impl Iterator<Item = Claim> {
    let seats = bookings[task]
        .sources(world.problem(), task)
        .filter(move |_| world.status(task) != Status::Cancelled);
    seats.map(move |(seat, need, _)| Claim { task, resource: need.resource, pool: seat.unit.pool, units: 1 })
}

impl Player<'_> {
    fn times(stage: &Stage, play: &Play) -> ByTask<[f64; 2]> {
        let mut times = stage.layout.forecast.times.map(|times| [times.start, times.end]);
        stage.nodes.iter().zip(&play.times).for_each(|(node, played)| times[node.task] = *played);
        times
    }

    /// Every task starts as early as the plan allows.
    pub fn by_plan(&mut self, day: &Day) -> Performance {
        let stage = with_arrivals(&self.planned, day);
        let (world, bookings) = (stage.world, &stage.layout.order.bookings);
        let mut down = rustc_hash::FxHashMap::<Unit, Vec<_>>::default();
        day.downtimes.iter().for_each(|&Downtime { pool, index, from, until }| {
            down.entry(Unit { pool, index }).or_default().push(from..until)
        });
        self.play.times.resize(stage.nodes.len(), [FAR; 2]);
        for (number, node) in stage.nodes.iter().enumerate() {
            let permitted = |mut start: f64| {
                let periods = bookings[node.task]
                    .seats
                    .iter()
                    .filter(|_| !node.is_settled)
                    .filter_map(|seat| down.get(&seat.unit));
                while let Some(period) = periods.clone().find_map(|periods| {
                    periods
                        .get(periods.partition_point(|period| period.end <= start))
                        .filter(|period| period.start <= start)
                }) {
                    start = node.clock.real_start_from(period.end);
                }
                start
            };
            self.play.follow(&stage, number, day.work[node.task], permitted);
        }
        let claims = stage.nodes.iter().flat_map(|node| booked(world, bookings, node.task)).collect();
        Performance { times: Self::times(&stage, &self.play), claims, ..Performance::default() }
    }

    /// Whatever fits and cannot deadlock starts, smallest latest finish first. `spare` has one more unit.
    pub fn by_rule(&mut self, day: &Day, spare: Option<PoolId>) -> Performance {
        let mut stage = with_arrivals(&self.free, day);
        let (world, bookings) = (stage.world, &stage.layout.order.bookings);
        spare.into_iter().for_each(|pool| stage.to_mut().free[pool] += 1);
        for &Downtime { pool, from, until, .. } in &day.downtimes {
            let gift = |time, amount| Gift { after: None, time, what: Ok(pool), amount };
            stage.to_mut().gifts.extend([gift(from, -1), gift(until, 1)]);
        }
        self.work.clear();
        self.work.extend(stage.nodes.iter().map(|node| day.work[node.task]));
        self.play.run(&stage, &Tactic::by(Ranking::LatestFinish), &self.work);
        let is_kept =
            |claim: &Claim| world.catalog.delicate_pools[claim.pool] || world.status(claim.task).is_active();
        let mut claims: Vec<_> =
            stage.nodes.iter().flat_map(|node| booked(world, bookings, node.task)).filter(is_kept).collect();
        for (node, taken) in &self.play.started {
            let task = stage.nodes[*node as usize].task;
            let needs = &bookings[task].mode(world.problem(), task).needs;
            let claim = |offer: &Offer| Claim {
                task,
                resource: needs[offer.need as usize].resource,
                pool: offer.pool,
                units: offer.taken as Units,
            };
            claims.extend(self.play.taken[taken.clone()].iter().map(claim));
        }
        Performance { times: Self::times(&stage, &self.play), claims, ..Performance::default() }
    }

    /// A client starts what the dispatcher calls ready, and tells it of each mishap as that comes.
    pub fn by_repair(&self, day: &Day) -> Performance {
        let mut dispatcher = self.dispatcher.clone();
        let catalog = dispatcher.world.catalog.clone();
        let (problem, mut performance) = (&*catalog.problem, Performance::default());
        let written = |time: f64| problem.timescale.write_span(time);
        let name = |task: TaskId| Name(catalog.id(task).to_owned());
        let mut news: Vec<(f64, Report)> = Vec::new();
        for &(job, time) in &day.arrivals {
            let due =
                problem.jobs[job].tasks.iter().map(|&task| problem.tasks[task].release).min().unwrap_or(0)
                    as f64;
            // Told just before it was due, so that nothing starts on a job that is not there.
            news.push((
                due - 0.001,
                Report::Hold {
                    task: None,
                    job: Some(Name(problem.jobs[job].id.clone())),
                    until: written(time),
                },
            ));
        }
        for &Downtime { pool, index, from, until } in &day.downtimes {
            let SeatName { resource, unit, people } = Unit { pool, index }.name(problem);
            let subjects = people
                .into_iter()
                .map(|person| (person, None))
                .chain(unit.map(|unit| (resource, Some(Name(unit.to_string())))));
            let outage = |(subject, unit)| Report::Outage {
                resource: Some(Name(subject)),
                person: None,
                unit,
                units: None::<Count>,
                until: Some(written(until)),
            };
            news.extend(subjects.map(|subject| (from, outage(subject))));
        }
        news.sort_by(|one, other| other.0.total_cmp(&one.0));
        let end_of = |dispatcher: &Dispatcher, task: TaskId| {
            Reverse((
                OrderedFloat(
                    dispatcher.layout.graph.clocks[task]
                        .real_end(dispatcher.world.now, day.work[task].into()),
                ),
                task,
            ))
        };
        let mut ends: BinaryHeap<_> =
            dispatcher.layout.forecast.active.iter().map(|&task| end_of(&dispatcher, task)).collect();
        let mut tell = |dispatcher: &mut Dispatcher, at: f64, report| {
            let applied = dispatcher
                .apply(&Event { id: None, at: written(at.max(dispatcher.world.now)), report }, None)
                .ok()?;
            dispatcher.issue(|_, _, _| {});
            applied.repair.into_iter().for_each(|repair| {
                performance.repairs += 1;
                performance.reassignments += repair.reassigned.len();
            });
            Some(())
        };
        let mut next = Some(dispatcher.world.now);
        while dispatcher
            .layout
            .order
            .waiting(&dispatcher.world)
            .any(|task| !dispatcher.world.is_instant(task))
            || !ends.is_empty()
        {
            let (end, mishap) =
                (ends.peek().map_or(FAR, |end| end.0.0.0), news.last().map_or(FAR, |news| news.0));
            let at = next.unwrap_or(FAR).min(end).min(mishap);
            let report = match () {
                () if is_never(at) => break,
                () if mishap <= at => news.pop().map(|news| news.1),
                () if end <= at => {
                    ends.pop().map(|Reverse((_, task))| Report::Finished { task: name(task), happened: None })
                }
                () => None,
            };
            tell(&mut dispatcher, at, report.unwrap_or(Report::Tick {}));
            let now = dispatcher.world.now;
            while let Some(&task) = dispatcher
                .layout
                .forecast
                .ready(now)
                .first()
                .filter(|_| news.last().is_none_or(|news| news.0 > now))
            {
                let started = Report::Started {
                    task: name(task),
                    happened: None,
                    by: Default::default(),
                    using: Default::default(),
                };
                tell(&mut dispatcher, now, started).expect("a task that is ready can start");
                ends.push(end_of(&dispatcher, task));
            }
            next = dispatcher.next();
        }
        let Dispatcher { world, layout, .. } = &dispatcher;
        let has_run = |task: TaskId| layout.forecast.is_known(world, task, Anchor::End);
        performance.times = layout
            .forecast
            .times
            .entries()
            .map(|(task, times)| if has_run(task) { [times.start, times.end] } else { [FAR; 2] })
            .collect();
        performance.claims =
            world.facts.ids().flat_map(|task| booked(world, &layout.order.bookings, task)).collect();
        performance
    }
}
