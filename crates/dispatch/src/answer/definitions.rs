//! What the day's problem defines, for the planner who edits it.

use elbowroom_model::{Spec, Unit};
use serde::Serialize;
use serde_json::{Value, json};

use super::overview::is_skill;
use crate::dispatcher::Dispatcher;
use crate::document::{is_for_overtime, keys_of, without_overtime};

/// What an event can name.
#[derive(Serialize)]
pub struct KnownNames {
    people: Vec<String>,
    skills: Vec<String>,
    pub resources: Vec<KnownResource>,
    calendars: Vec<String>,
    routines: Vec<String>,
    stock: Vec<String>,
}

#[derive(Serialize)]
pub struct KnownResource {
    pub name: String,
    /// The names or numbers of the first of them.
    units: Vec<String>,
}

/// No pick list offers more units of one resource.
const MOST_UNITS_NAMED: usize = 1_000;

impl Dispatcher {
    /// The problem as its author would edit it: with every amendment but overtime.
    ///
    /// # Errors
    /// If the amendments no longer apply, which is a fault.
    pub fn usual_problem(&self) -> Result<Spec, String> {
        let document = self.documents.current()?;
        let overtime = document.overtime.clone();
        let mut spec = document.resolved()?;
        without_overtime(&mut spec, &overtime);
        Ok(spec)
    }

    /// The keys that the problem states for what an event's `field` names. `null` if there is no such thing.
    pub fn stated_keys(&self, field: &str, name: &str) -> Value {
        let spec = &self.problem().spec;
        match field {
            "task" => {
                let in_job = spec.job_and_name(name);
                let own = in_job.map_or(spec.tasks.find(name), |(job, task)| spec.jobs[job].tasks.find(task));
                let inherited = in_job.and_then(|(job, task)| spec.routine_of(job)?.find(task));
                inherited.into_iter().chain(own).flat_map(keys_of).collect()
            }
            "job" => json!(spec.jobs.get(name)),
            "person" => {
                let mut person = spec.people.get(name).cloned();
                if let Some(calendar) = person.as_mut().and_then(|person| person.calendar.as_mut())
                    && is_for_overtime(spec, calendar)
                {
                    *calendar = spec.calendars[&*calendar].base.clone().unwrap_or_default();
                }
                json!(person)
            }
            "routine" => json!({"tasks": spec.routines.get(name)}),
            "resource" => json!(spec.resources.get(name).map(|resource| resource.details())),
            _ => json!(spec.calendars.get(name)),
        }
    }

    /// The holds and the pins of the task, or the job's tasks, that an event is about.
    pub fn restrictions_of(&self, event: &Value) -> Value {
        let (day, catalog) = (&self.day, &self.day.catalog);
        let job = event["job"].as_str().and_then(|job| catalog.find_job(job));
        let in_job = job.iter().flat_map(|&job| self.problem().jobs[job].tasks.iter().copied());
        let tasks = event["task"].as_str().and_then(|task| catalog.find(task)).into_iter().chain(in_job);
        let own = tasks.map(|task| {
            let fact = &day.facts[task];
            (catalog.id(task), [day.number(fact.held_until), fact.pin.and_then(|pin| day.number(pin))])
        });
        own.filter(|(_, times)| *times != [None; 2]).map(|(id, times)| (id, json!(times))).collect()
    }

    pub fn known_names(&self) -> KnownNames {
        let (problem, spec) = (self.problem(), &self.problem().spec);
        let (mut skills, mut resources) = (Vec::new(), Vec::new());
        for resource in problem.resources.iter().filter(|own| !spec.people.contains_key(&own.name)) {
            if spec.resources.contains_key(&resource.name) {
                let units = Unit::of_resource(problem, resource);
                let units = units.take(MOST_UNITS_NAMED).map(|unit| self.unit_name(unit)).collect();
                resources.push(KnownResource { name: resource.name.clone(), units });
            } else if is_skill(problem, resource) {
                skills.push(resource.name.clone());
            }
        }
        let is_usual = |name: &&String| !is_for_overtime(spec, name);
        KnownNames {
            people: spec.people.keys().cloned().collect(),
            skills,
            resources,
            calendars: spec.calendars.keys().filter(is_usual).cloned().collect(),
            routines: spec.routines.keys().cloned().collect(),
            stock: spec.stock.keys().cloned().collect(),
        }
    }
}
