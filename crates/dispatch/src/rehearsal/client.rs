//! A simulated client of the dispatcher. It knows the day's real durations, and never tells them.

use std::collections::BTreeMap;

use elbowroom_model::{Anchor, Crew, Problem, TaskId, Unit, check};

use super::{Claim, Day, Downtime, Performance, claims_of_stint};
use crate::event::{Name, Report};
use crate::state::{REAL_NEVER, Status, is_never, is_same_crew};
use crate::{Dispatcher, Event};

/// A late arrival is told this many ticks before the job was due, so that nothing starts on a job that is not there.
const WARNING: f64 = 0.001;

/// Work in progress, or a group that is open.
struct UnderWay {
    /// The real work that it had left at `since`.
    left: f64,
    since: f64,
    /// `None` while it is paused.
    crew: Option<Crew>,
}

struct Client {
    dispatcher: Dispatcher,
    under_way: BTreeMap<TaskId, UnderWay>,
    performance: Performance,
}

/// The mishaps of a day as reports, the last first.
fn mishaps(problem: &Problem, day: &Day) -> Vec<(f64, Report)> {
    let written = |time: f64| problem.timescale.write_span(time);
    let mut reports = Vec::new();
    for &(job, time) in &day.arrivals {
        let due = problem.jobs[job].tasks.iter().map(|&task| problem.tasks[task].release).min().unwrap_or(0);
        let job = Some(Name(problem.jobs[job].id.clone()));
        reports.push((due as f64 - WARNING, Report::Hold { task: None, job, until: written(time) }));
    }
    for &Downtime { pool, index, from, until } in &day.downtimes {
        let outage = Report::Outage {
            resource: Some(Name(check::pool_name(problem, pool))),
            person: None,
            unit: Unit { pool, index }.number(problem).map(|number| Name(number.to_string())),
            units: None,
            until: Some(written(until)),
        };
        reports.push((from, outage));
    }
    reports.sort_by(|one, other| other.0.total_cmp(&one.0));
    reports
}

pub fn play(dispatcher: Dispatcher, day: &Day) -> Performance {
    let catalog = dispatcher.world.catalog.clone();
    let name = |task: TaskId| Name(catalog.id(task).to_owned());
    let mut mishaps = mishaps(&catalog.problem, day);
    let mut client = Client { dispatcher, under_way: BTreeMap::new(), performance: Performance::default() };
    let view = client.dispatcher.layout.view(&client.dispatcher.world);
    let begun: Vec<_> = view.forecast.active.iter().copied().chain(view.open_groups()).collect();
    begun.into_iter().for_each(|task| client.begin(task, day));
    let mut waiting = catalog.problem.work().filter(|&task| client.dispatcher.world.is_listed(task)).count();
    let mut next = Some(client.dispatcher.now());
    while waiting > 0 || !client.dispatcher.layout.forecast.active.is_empty() {
        let (end, mishap) = (client.next_end(), mishaps.last().map_or(REAL_NEVER, |mishap| mishap.0));
        let at = next.unwrap_or(REAL_NEVER).min(end.map_or(REAL_NEVER, |end| end.0)).min(mishap);
        if is_never(at) {
            break;
        }
        let report = match end {
            _ if mishap <= at => mishaps.pop().map(|mishap| mishap.1),
            Some((end, task)) if end <= at => Some(Report::Finished { task: name(task), happened: None }),
            _ => None,
        };
        client.tell(at, report.unwrap_or(Report::Tick {}));
        let now = client.dispatcher.now();
        while mishaps.last().is_none_or(|mishap| mishap.0 > now)
            && let Some(&task) = client.dispatcher.layout.forecast.ready(&client.dispatcher.world).first()
        {
            let groups = client.dispatcher.world.unopened(task);
            let started = Report::Started {
                task: name(task),
                happened: None,
                by: Default::default(),
                using: Default::default(),
            };
            assert!(client.tell(now, started), "a task that is ready can start");
            groups.into_iter().chain([task]).for_each(|task| client.begin(task, day));
            waiting -= 1;
        }
        next = client.dispatcher.next();
    }
    client.finish()
}

impl Client {
    fn begin(&mut self, task: TaskId, day: &Day) {
        let world = &self.dispatcher.world;
        self.under_way.insert(
            task,
            UnderWay { left: day.work[task].into(), since: world.now, crew: world.crew_at_work(task) },
        );
    }

    fn next_end(&self) -> Option<(f64, TaskId)> {
        let Dispatcher { world, layout, .. } = &self.dispatcher;
        let at_work = self
            .under_way
            .iter()
            .filter(|(task, work)| work.crew.is_some() && world.status(**task).is_active());
        let ends =
            at_work.map(|(&task, work)| (layout.graph.clocks[task].real_end(work.since, work.left), task));
        ends.min_by(|one, other| one.0.total_cmp(&other.0))
    }

    /// Reports something, and follows the changes of hands. Returns whether the report was taken.
    fn tell(&mut self, at: f64, report: Report) -> bool {
        let at = self.dispatcher.problem().timescale.write_span(at.max(self.dispatcher.now()));
        let Ok(applied) = self.dispatcher.apply(&Event { id: None, at, report }, None) else { return false };
        self.dispatcher.issue(|_, _, _| {});
        if let Some(repair) = applied.repair {
            self.performance.repairs += 1;
            self.performance.reassignments += repair.reassigned.len();
        }
        let Dispatcher { world, layout, .. } = &self.dispatcher;
        self.under_way.retain(|&task, work| {
            let (is_over, crew) = (layout.has_freed(world, Some(task)), world.crew_at_work(task));
            if !is_over && is_same_crew(&crew, &work.crew) {
                return true;
            }
            if let Some(had) = &work.crew {
                let mode = layout.order.bookings[task].mode;
                self.performance.claims.extend(claims_of_stint(
                    world.problem(),
                    task,
                    mode,
                    had,
                    [work.since, world.now],
                ));
                work.left =
                    (work.left - layout.graph.clocks[task].work_between(work.since, world.now)).max(0.0);
            }
            (work.since, work.crew) = (world.now, crew);
            !is_over
        });
        true
    }

    fn finish(mut self) -> Performance {
        let Dispatcher { world, layout, .. } = &self.dispatcher;
        let times = |task: TaskId| match layout.forecast.is_known(world, task, Anchor::End) {
            true => [layout.forecast.times[task].start, layout.forecast.times[task].end],
            false => [REAL_NEVER; 2],
        };
        self.performance.times = world.facts.ids().map(times).collect();
        for task in world.facts.ids().filter(|&task| world.status(task) != Status::Cancelled) {
            let period = [times(task)[0], times(world.problem().freed_by(task))[1]];
            let seats = layout.order.bookings[task].sources(world.problem(), task);
            let claims = seats.map(|(seat, need, _)| Claim {
                task,
                resource: need.resource,
                pool: seat.unit.pool,
                units: 1,
                period,
            });
            self.performance.claims.extend(claims);
        }
        self.performance
    }
}
