//! Makes a visit of a finished job.

use elbowroom_execute::EPSILON;
use elbowroom_model::{JobId, NEVER, TaskId};

use super::traces::{CrewPeriod, Traces};
use super::uses::Uses;
use super::visit::{Moment, Stint, Visit, VisitTask};
use crate::answer::assignments;
use crate::forecast::View;
use crate::state::{Status, UnitName};

pub struct Recorder<'a> {
    pub(super) view: View<'a>,
    pub(super) traces: &'a Traces,
    pub(super) uses: Uses,
}

impl<'a> Recorder<'a> {
    pub fn new(view: View<'a>, traces: &'a Traces) -> Self {
        Self { view, traces, uses: Uses::of(view, traces) }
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
        let late_by = self.view.miss(job).map_or(0.0, |miss| miss.by);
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
            deadline_picked: problem.has_only_picked_deadline(job),
            missed: self.view.missed(job),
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
        // Someone who has left the problem since keeps their name.
        let names = |name: &UnitName| match name.unit {
            None => name.people.clone(),
            Some(_) => name.units(problem).into_iter().map(|unit| day.label(unit)).collect(),
        };
        let stint = |stint: CrewPeriod| {
            let [start, end] = stint.times.map(|time| self.moment(scale.ticks(time)));
            Stint { people: stint.crew.iter().flat_map(names).collect(), start, end }
        };
        let unexplained = self.last_stop(task).zip(times).filter(|(stop, [_, end])| stop + EPSILON < *end);
        let unexplained = unexplained
            .map(|(stop, _)| format!("no work on it is known from {} to its end", day.catalog.when(stop)));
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
            notes: trace.iter().flat_map(|trace| trace.notes.clone()).chain(unexplained).collect(),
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

    pub(super) fn moment(&self, time: f64) -> Moment {
        Moment { at: self.view.day.number(time).unwrap_or_default(), date: self.view.day.date(time) }
    }

    fn moment_if(&self, time: f64) -> Option<Moment> {
        self.view.day.number(time).map(|_| self.moment(time))
    }

    pub(super) fn stints(&self, task: TaskId) -> Vec<CrewPeriod<'a>> {
        self.traces.stints(self.view, task)
    }

    /// When work on a task was last known to go on.
    pub(super) fn last_stop(&self, task: TaskId) -> Option<f64> {
        self.stints(task).last().map(|stint| self.view.day.problem().timescale.ticks(stint.times[1]))
    }
}
