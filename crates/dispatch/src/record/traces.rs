//! What the record will need of each task, beyond its facts. Times are in the problem's own unit.

use std::collections::BTreeMap;
use std::sync::Arc;

use elbowroom_model::TaskId;
use serde::{Deserialize, Serialize};

use super::visit::Wait;
use crate::forecast::View;
use crate::state::{Status, UnitName};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// Its release, start and end, as they were when the day first had it.
    pub release: f64,
    pub planned: [Option<f64>; 2],
    /// When each crew took it up. `None` is a pause.
    pub crews: Vec<(f64, Option<Vec<UnitName>>)>,
    pub notes: Vec<String>,
    /// Why it waited to start, once a merge has worked that out.
    pub waits: Option<Vec<Wait>>,
}

/// A period in which one crew had a task.
pub struct CrewPeriod<'t> {
    pub times: [f64; 2],
    pub crew: &'t [UnitName],
}

impl Trace {
    /// The periods in which it had a crew, up to a time.
    pub fn stints(&self, until: f64) -> Vec<CrewPeriod<'_>> {
        let ends = self.crews.iter().skip(1).map(|(time, _)| time.min(until)).chain([until]);
        let mut stints: Vec<CrewPeriod> = Vec::new();
        for ((start, crew), end) in self.crews.iter().zip(ends).filter(|((start, _), end)| start < end) {
            match (crew, stints.last_mut()) {
                (Some(crew), Some(last)) if last.times[1] == *start && last.crew == crew => {
                    last.times[1] = end
                }
                (Some(crew), _) => stints.push(CrewPeriod { times: [*start, end], crew }),
                (None, _) => {}
            }
        }
        stints
    }

    /// A report may come late, and then overrules what dispatch assumed since.
    pub fn change_crew(&mut self, at: f64, crew: Option<Vec<UnitName>>) {
        self.crews.retain(|(time, _)| *time < at);
        self.crews.push((at, crew));
    }
}

/// By task id, so that they outlive a change of the problem.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Traces(BTreeMap<Arc<str>, Arc<Trace>>);

impl Traces {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, id: &str) -> Option<&Trace> {
        self.0.get(id).map(|trace| &**trace)
    }

    pub fn get_mut(&mut self, id: &str) -> Option<&mut Trace> {
        self.0.get_mut(id).map(Arc::make_mut)
    }

    /// The periods in which a task had a crew, or will have had by its forecast end.
    pub fn stints(&self, View { day, forecast, .. }: View, task: TaskId) -> Vec<CrewPeriod<'_>> {
        let trace = self.get(day.catalog.id(task)).filter(|_| day.has_started(task));
        let end = day.problem().timescale.number(forecast.times[task].end);
        trace.map(|trace| trace.stints(end)).unwrap_or_default()
    }

    /// A task on which this person has worked.
    pub fn task_of(&self, person: &str) -> Option<&str> {
        let has_person = |trace: &Trace| {
            let names = trace.crews.iter().flat_map(|(_, crew)| crew.iter().flatten());
            names.flat_map(|name| &name.people).any(|name| name == person)
        };
        self.0.iter().find(|(_, trace)| has_person(trace)).map(|(id, _)| &**id)
    }

    /// Begins a trace for each task that is new, and drops those of the tasks that have gone.
    pub fn follow(&mut self, View { day, forecast, .. }: View) {
        let problem = day.problem();
        self.0.retain(|id, _| day.catalog.find(id).is_some());
        for task in problem.work() {
            let (id, times) = (day.catalog.id(task), &forecast.times[task]);
            if self.0.contains_key(id) {
                continue;
            }
            let crew = day.crew_at_work(task).map(|crew| UnitName::of_all(problem, &crew));
            let trace = Trace {
                release: problem.timescale.number(problem.tasks[task].release),
                planned: [times.start, times.end]
                    .map(|time| day.number(time).filter(|_| day.status(task) == Status::Waiting)),
                crews: Vec::from_iter(
                    day.status(task).start().map(|start| (problem.timescale.number(start), crew)),
                ),
                ..Trace::default()
            };
            self.0.insert(id.into(), Arc::new(trace));
        }
    }

    pub fn add_missing(&mut self, earlier: &Self) {
        for (id, trace) in &earlier.0 {
            self.0.entry(id.clone()).or_insert_with(|| trace.clone());
        }
    }

    /// Follows a change of the origin, after which each time is so much greater.
    pub fn shift(&mut self, by: f64) {
        for trace in self.0.values_mut().filter(|_| by != 0.0).map(Arc::make_mut) {
            let times =
                trace.planned.iter_mut().flatten().chain(trace.crews.iter_mut().map(|(time, _)| time));
            times.chain([&mut trace.release]).for_each(|time| *time += by);
            trace.waits = None;
        }
    }

    /// Forgets the handovers after a time. Work that began after it keeps its first crew.
    pub fn rewind(&mut self, to: f64) {
        let is_later = |trace: &&mut Arc<Trace>| trace.crews.last().is_some_and(|(time, _)| *time > to);
        for trace in self.0.values_mut().filter(is_later).map(Arc::make_mut) {
            trace.crews[0].0 = trace.crews[0].0.min(to);
            trace.crews.retain(|(time, _)| *time <= to);
        }
    }
}
