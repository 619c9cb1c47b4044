//! Makes a visit of a finished job, and works out where it lost time.
//!
//! From the task that ended latest against its promise, the chain goes back along the link that freed each task last.
//! A wait for a start is put down to whatever came free last before it: a unit, a person, a shift, an outage's end or
//! a hold's. That is a reading of the facts, as nobody reports why work waits.

use elbowroom_execute::EPSILON;
use elbowroom_model::{Calendar, JobId, NEVER, REAL_NEVER, Role, TaskId, Time, Unit};
use rustc_hash::FxHashMap;

use super::traces::{CrewPeriod, Traces};
use super::visit::{Moment, Stint, Visit, VisitTask, Wait};
use crate::answer::assignments;
use crate::forecast::View;
use crate::state::{Status, Taken, UnitName};

/// Shorter waits than this share of a typical duration are left out.
const SHORTEST_WAIT: f64 = 0.01;

pub struct Recorder<'a> {
    view: View<'a>,
    traces: &'a Traces,
    /// When each unit or person came free, and from what, in order.
    freed: FxHashMap<Unit, Vec<(f64, TaskId)>>,
}

/// Something that a task waited for, and when that ended.
struct Cause {
    until: f64,
    kind: &'static str,
    unit: Option<Unit>,
    behind: Option<TaskId>,
}

impl Cause {
    fn plain(kind: &'static str, until: f64) -> Self {
        Self { until, kind, unit: None, behind: None }
    }
}

impl<'a> Recorder<'a> {
    pub fn new(view: View<'a>, traces: &'a Traces) -> Self {
        let (mut recorder, problem) =
            (Self { view, traces, freed: FxHashMap::default() }, view.day.problem());
        let mut freed = FxHashMap::<Unit, Vec<_>>::default();
        for task in problem.tasks.ids().filter(|&task| view.day.has_started(task)) {
            let end = view.forecast.times[problem.freed_by(task)].end;
            view.order.bookings[task]
                .taken()
                .for_each(|unit| freed.entry(unit).or_default().push((end, task)));
            for stint in recorder.stints(task) {
                let end = problem.timescale.ticks(stint.times[1]);
                UnitName::all_units(stint.crew, problem)
                    .into_iter()
                    .for_each(|unit| freed.entry(unit).or_default().push((end, task)));
            }
        }
        freed.values_mut().for_each(|ends| ends.sort_by(|one, other| one.0.total_cmp(&other.0)));
        recorder.freed = freed;
        recorder
    }

    pub fn visit(&self, job: JobId) -> Visit {
        let (View { day, order, forecast, .. }, problem) = (self.view, self.view.day.problem());
        let (own, written) = (&problem.jobs[job], problem.spec.jobs.get(&problem.jobs[job].id));
        let tasks: Vec<_> = own.tasks.iter().map(|&task| self.task(task)).collect();
        let first = |time: fn(&VisitTask) -> &Option<Moment>| {
            tasks.iter().flat_map(time).min_by(|one, other| one.at.total_cmp(&other.at)).cloned()
        };
        let last = |time: fn(&VisitTask) -> &Option<Moment>| {
            tasks.iter().flat_map(time).max_by(|one, other| one.at.total_cmp(&other.at)).cloned()
        };
        let done = || own.tasks.iter().copied().filter(|&task| day.has_started(task));
        let lateness = |task: TaskId| forecast.times[task].end - problem.tasks[task].promise() as f64;
        let worst = done().max_by(|&one, &other| {
            (lateness(one), forecast.times[one].end)
                .partial_cmp(&(lateness(other), forecast.times[other].end))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let late_by = worst.map_or(0.0, lateness).max(0.0);
        let opens = day
            .catalog
            .find(&own.id)
            .filter(|&marker| !problem.tasks[marker].is_work() && day.has_started(marker));
        let dates = || own.tasks.iter().map(|&task| &problem.tasks[task]);
        Visit {
            job: own.id.clone(),
            name: written.and_then(|job| job.name.clone()),
            meta: written.and_then(|job| job.meta.clone()),
            status: match worst {
                None => "cancelled",
                Some(_) if late_by > EPSILON => "late",
                Some(_) => "on_time",
            }
            .to_owned(),
            release: dates().map(|task| task.release).min().and_then(|time| self.moment_if(time as f64)),
            deadline: self.moment_if(dates().map(|task| task.promise()).max().unwrap_or(NEVER) as f64),
            planned_start: first(|task| &task.planned_start),
            planned_finish: last(|task| &task.planned_end),
            start: first(|task| &task.start),
            finish: last(|task| &task.end),
            late_by: day.number(late_by).unwrap_or_default(),
            holds: opens
                .map(|marker| {
                    assignments(
                        problem,
                        marker,
                        &order.bookings[marker],
                        day.crews.get(&marker).map_or(&[], |own| &own.first_crew),
                    )
                })
                .unwrap_or_default(),
            waits: worst.map(|task| self.chain(task)).unwrap_or_default(),
            tasks,
        }
    }

    fn task(&self, task: TaskId) -> VisitTask {
        let (View { day, order, .. }, problem) = (self.view, self.view.day.problem());
        let (label, scale, trace) =
            (&problem.labels[task], &problem.timescale, self.traces.get(day.catalog.id(task)));
        let [planned_start, planned_end] =
            trace.map_or([None; 2], |trace| trace.planned).map(|time| Some(self.moment(scale.ticks(time?))));
        let (times, worked) = match day.status(task) {
            Status::Done { start, end, worked } => {
                (Some([label.started.map_or(start, |time| time as f64), end]), worked)
            }
            _ => (None, 0.0),
        };
        let stint = |stint: CrewPeriod| {
            let [start, end] = stint.times.map(|time| self.moment(scale.ticks(time)));
            Stint {
                people: UnitName::all_units(stint.crew, problem)
                    .into_iter()
                    .map(|unit| day.label(unit))
                    .collect(),
                start,
                end,
            }
        };
        VisitTask {
            id: day.catalog.id(task).to_owned(),
            name: label.name.clone(),
            meta: label.meta.as_deref().cloned(),
            status: day.status(task).name().to_owned(),
            planned_start,
            planned_end,
            start: times.map(|[start, _]| self.moment(start)),
            end: times.map(|[_, end]| self.moment(end)),
            duration: scale.number(self.view.mode(task).duration),
            worked: day.number(worked).unwrap_or_default(),
            units: times.map(|_| assignments(problem, task, &order.bookings[task], &[])).unwrap_or_default(),
            stints: self.stints(task).into_iter().filter(|stint| !stint.crew.is_empty()).map(stint).collect(),
            notes: trace.map(|trace| trace.notes.clone()).unwrap_or_default(),
        }
    }

    /// The traces, each with the waits before its task's start.
    pub fn traces_with_waits(&self) -> Traces {
        let (day, mut traces) = (self.view.day, self.traces.clone());
        for task in day.problem().work().filter(|&task| day.has_started(task)) {
            if let Some(trace) = traces.get_mut(day.catalog.id(task)) {
                trace.waits = Some(self.waits_to_start(task));
            }
        }
        traces
    }

    fn moment(&self, time: f64) -> Moment {
        Moment { at: self.view.day.number(time).unwrap_or_default(), date: self.view.day.date(time) }
    }

    fn moment_if(&self, time: f64) -> Option<Moment> {
        self.view.day.number(time).map(|_| self.moment(time))
    }

    fn stints(&self, task: TaskId) -> Vec<CrewPeriod<'a>> {
        let View { day, forecast, .. } = self.view;
        let trace = self.traces.get(day.catalog.id(task)).filter(|_| day.has_started(task));
        let end = day.problem().timescale.number(forecast.times[task].end);
        trace.map(|trace| trace.stints(end)).unwrap_or_default()
    }

    fn chain(&self, last: TaskId) -> Vec<Wait> {
        let (problem, mut chain) = (self.view.day.problem(), vec![last]);
        let is_own = |task: &TaskId| problem.tasks[*task].job == problem.tasks[last].job;
        while let Some(earlier) =
            self.unblocked(chain[chain.len() - 1]).1.filter(is_own).filter(|task| !chain.contains(task))
        {
            chain.push(earlier);
        }
        chain
            .into_iter()
            .rev()
            .flat_map(|task| [self.waits_to_start(task), self.waits_at_work(task)])
            .flatten()
            .collect()
    }

    /// When a task's release and links let it start, and the work that did so last.
    fn unblocked(&self, task: TaskId) -> (f64, Option<TaskId>) {
        let (View { day, forecast, .. }, problem) = (self.view, self.view.day.problem());
        let release = if day.status(task) == Status::Cancelled {
            -REAL_NEVER
        } else {
            problem.tasks[task].release as f64
        };
        let mut latest = (release, None);
        for link in &day.catalog.shop.links_into[task] {
            let (time, earlier) = match problem.tasks[link.from].role {
                Role::Work if day.has_started(link.from) => {
                    (forecast.times[link.from].at(link.from_anchor), Some(link.from))
                }
                _ => self.unblocked(link.from),
            };
            let allowed = link.real_forward(&problem.calendars, time);
            if allowed > latest.0 || allowed == latest.0 && latest.1.is_none() {
                latest = (allowed, earlier);
            }
        }
        latest
    }

    fn waits_to_start(&self, task: TaskId) -> Vec<Wait> {
        let (day, problem) = (self.view.day, self.view.day.problem());
        let trace = self.traces.get(day.catalog.id(task));
        if let Some(known) = trace.and_then(|trace| trace.waits.clone()) {
            return known;
        }
        let (start, (ready, earlier)) = (self.view.forecast.times[task].start, self.unblocked(task));
        let (mut time, mut causes) = (ready, Vec::new());
        if earlier.is_none_or(|earlier| problem.tasks[earlier].job != problem.tasks[task].job) {
            let release = problem.tasks[task].release as f64;
            time = trace.map_or(release, |trace| problem.timescale.ticks(trace.release)).min(release);
            causes.extend([
                Cause::plain("arrival", release),
                Cause { behind: earlier, ..Cause::plain("link", ready) },
            ]);
        }
        causes.extend(self.last_to_end(task, ready, start));
        causes.push(Cause::plain("other", start));
        let waits = causes.into_iter().filter_map(|cause| {
            let until = cause.until.min(start).max(time);
            self.wait(task, [std::mem::replace(&mut time, until), until], &cause)
        });
        waits.collect()
    }

    /// Of all that a task needed, what came free last between these times.
    fn last_to_end(&self, task: TaskId, ready: f64, start: f64) -> Option<Cause> {
        let (View { day, order, .. }, problem) = (self.view, self.view.day.problem());
        let opened = problem.enclosing(task).filter(|&group| day.status(group).start() == Some(start));
        let claims: Vec<_> = opened.chain([task]).collect();
        let crew = self
            .stints(task)
            .first()
            .map(|stint| UnitName::all_units(stint.crew, problem))
            .unwrap_or_default();
        let mut causes = vec![Cause::plain("hold", day.not_before(task))];
        let shift_start = |calendar: &Calendar| {
            calendar
                .periods_within(ready as Time, start as Time + 1)
                .last()
                .map_or(ready, |period| period.0 as f64)
        };
        causes.extend(
            problem.tasks[task]
                .calendar
                .map(|id| Cause::plain("shift", shift_start(problem.calendars.get(id)))),
        );
        for unit in claims.iter().flat_map(|&claim| order.bookings[claim].taken()).chain(crew) {
            let of_unit = |kind, until| Cause { unit: Some(unit), ..Cause::plain(kind, until) };
            causes.extend(unit.calendar(problem).map(|calendar| of_unit("shift", shift_start(calendar))));
            let is_about = |taken: &Taken| match taken {
                Taken::Person(person) => unit.person(problem) == Some(*person),
                Taken::Units { units, .. } => units.contains(&unit),
            };
            causes.extend(
                day.outages
                    .list
                    .iter()
                    .filter(|outage| is_about(&outage.taken))
                    .map(|outage| of_unit("outage", outage.until)),
            );
            let ends = self
                .freed
                .get(&unit)
                .map_or(&[][..], |ends| &ends[..ends.partition_point(|end| end.0 <= start + EPSILON)]);
            if let Some(&(until, behind)) = ends.iter().rfind(|(_, other)| !claims.contains(other)) {
                let kind = if day.catalog.shop.is_worker(unit) { "people" } else { "equipment" };
                causes.push(Cause { behind: Some(behind), ..of_unit(kind, until) });
            }
        }
        let within = causes
            .into_iter()
            .filter(|cause| cause.until > ready + EPSILON && cause.until <= start + EPSILON);
        within.max_by(|one, other| one.until.total_cmp(&other.until))
    }

    /// Its pauses, and the work beyond its stated duration.
    fn waits_at_work(&self, task: TaskId) -> Vec<Wait> {
        let (day, scale) = (self.view.day, &self.view.day.problem().timescale);
        let Status::Done { end, worked, .. } = day.status(task) else { return Vec::new() };
        let pauses = self
            .stints(task)
            .windows(2)
            .map(|pair| [pair[0].times[1], pair[1].times[0]].map(|time| scale.ticks(time)))
            .collect::<Vec<_>>();
        let pauses =
            pauses.into_iter().filter_map(|pause| self.wait(task, pause, &Cause::plain("pause", pause[1])));
        let overrun = [end - (worked - self.view.mode(task).duration as f64), end];
        pauses.chain(self.wait(task, overrun, &Cause::plain("overrun", end))).collect()
    }

    fn wait(&self, task: TaskId, [start, end]: [f64; 2], cause: &Cause) -> Option<Wait> {
        let day = self.view.day;
        (end - start >= SHORTEST_WAIT * day.catalog.shop.typical_duration).then(|| Wait {
            task: day.catalog.id(task).to_owned(),
            cause: cause.kind.to_owned(),
            resource: cause.unit.map(|unit| day.label(unit)),
            behind: cause.behind.map(|other| day.catalog.id(other).to_owned()),
            start: self.moment(start),
            end: self.moment(end),
            length: day.number(end - start).unwrap_or_default(),
        })
    }
}
