//! `define` and `remove`: the calendars, resources, routines and people that the work relies on.

use std::sync::Arc;

use elbowroom_model::Spec;
use elbowroom_model::spec::{Map, Resource, Task};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::keys::{Keys, keys_of, with_keys};
use super::{Document, hours};

/// Where in a problem a definition stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Section {
    Person,
    Calendar,
    Resource,
    Routine,
}

impl Section {
    pub const ALL: [Self; 4] = [Self::Person, Self::Calendar, Self::Resource, Self::Routine];

    /// The field of an event that names one.
    pub fn key(self) -> &'static str {
        match self {
            Self::Person => "person",
            Self::Calendar => "calendar",
            Self::Resource => "resource",
            Self::Routine => "routine",
        }
    }

    pub fn names(self, spec: &Spec) -> Vec<&str> {
        match self {
            Self::Person => spec.people.keys().map(String::as_str).collect(),
            Self::Calendar => spec.calendars.keys().map(String::as_str).collect(),
            Self::Resource => spec.resources.keys().map(String::as_str).collect(),
            Self::Routine => spec.routines.keys().map(String::as_str).collect(),
        }
    }
}

/// Makes a definition, or changes these keys of it.
pub(super) fn define(
    document: &mut Document,
    section: Section,
    name: &str,
    keys: &Keys,
) -> Result<(), String> {
    if name.trim().is_empty() {
        return Err(format!("the {} needs a name", section.key()));
    }
    match section {
        Section::Calendar => {
            let calendar = document.edit().calendars.entry(name.to_owned()).or_default();
            *calendar = with_keys(calendar, keys)?;
            // Overtime stays until it is withdrawn.
            for given in document.overtime.clone().iter().filter(|given| given.calendar() == name) {
                hours::add_period(document.edit(), name, &given.period)?;
            }
            Ok(())
        }
        Section::Resource => {
            let resources = &mut document.edit().resources;
            let details = resources.get(name).map(Resource::details).unwrap_or_default();
            resources.insert(name.to_owned(), Resource::Detailed(Box::new(with_keys(&details, keys)?)));
            Ok(())
        }
        Section::Routine => define_routine(document, name, keys),
        Section::Person => hours::edit_person(document.edit(), name, |person| with_keys(person, keys)),
    }
}

fn define_routine(document: &mut Document, name: &str, keys: &Keys) -> Result<(), String> {
    let Some(changes) = keys.get("tasks").and_then(Value::as_object).filter(|_| keys.len() == 1) else {
        return Err(
            "a routine has only `tasks`: the keys that change in each, or `null` for one that goes".into()
        );
    };
    let old = document.edit().routines.get(name).cloned();
    if let Some((given, old)) = document.given.as_mut().zip(old.clone()) {
        Arc::make_mut(given).routines.entry(name.to_owned()).or_insert(old);
    }
    let (spec, mut tasks): (_, Map<Task>) = (document.edit(), old.unwrap_or_default());
    for (task, change) in changes {
        match change {
            Value::Object(keys) => {
                let own = tasks.entry(task.clone()).or_default();
                *own = with_keys(own, keys).map_err(|cause| format!("`{task}`: {cause}"))?;
            }
            Value::Null => {
                tasks
                    .shift_remove(task)
                    .ok_or_else(|| format!("the routine `{name}` has no task `{task}`"))?;
                for job in spec.jobs.values_mut().filter(|job| job.routine.as_deref() == Some(name)) {
                    job.tasks.shift_remove(task);
                    job.skip.retain(|skipped| skipped != task);
                }
            }
            _ => return Err(format!("`{task}`: give the keys that change, or `null`")),
        }
    }
    if tasks.is_empty() {
        return Err("a routine needs at least one task".into());
    }
    spec.routines.insert(name.to_owned(), tasks);
    Ok(())
}

/// What still names it is found when the problem is built, except where that would not notice.
pub(super) fn remove(document: &mut Document, section: Section, name: &str) -> Result<(), String> {
    let spec = document.edit();
    match section {
        Section::Person => {
            spec.people.shift_remove(name);
            spec.calendars.shift_remove(&hours::own_calendar(name));
            spec.posts.iter_mut().for_each(|post| post.retain(|member| member != name));
        }
        Section::Calendar => {
            let has_it = |calendar: &Option<String>| calendar.as_deref() == Some(name);
            if let Some((person, _)) = spec.people.iter().find(|(_, person)| has_it(&person.calendar)) {
                return Err(format!("`{person}` works those hours"));
            }
            spec.calendars.shift_remove(name);
        }
        Section::Resource => {
            spec.resources.shift_remove(name);
        }
        Section::Routine => {
            if let Some((job, _)) = spec.jobs.iter().find(|(_, job)| job.routine.as_deref() == Some(name)) {
                return Err(format!("`{job}` follows it"));
            }
            spec.routines.shift_remove(name);
        }
    }
    document.overtime.retain(|given| given.is_in(&document.spec));
    Ok(())
}

/// What events have changed in a routine stands, key by key, until a file says something new of that key.
pub fn keep_defined_routines(document: &mut Document, new: &mut Spec) -> Result<(), String> {
    let Some(given) = document.given.as_mut() else { return Ok(()) };
    for (name, routine) in new.routines.iter_mut() {
        let Some((last, own)) = given.routines.get(name).zip(document.spec.routines.get(name)) else {
            continue;
        };
        let merged = merged_routine(own, last, routine)?;
        Arc::make_mut(given).routines.insert(name.clone(), std::mem::replace(routine, merged));
    }
    Ok(())
}

/// The day's `own` tasks, with all in which the `new` file differs from the `last`.
fn merged_routine(own: &Map<Task>, last: &Map<Task>, new: &Map<Task>) -> Result<Map<Task>, String> {
    let mut merged = own.clone();
    merged.retain(|name, _| new.contains_key(name) || !last.contains_key(name));
    for (name, task) in new.iter().filter(|&(name, task)| last.get(name) != Some(task)) {
        let Some((own, last)) = merged.get_mut(name).zip(last.get(name)) else {
            merged.insert(name.clone(), task.clone());
            continue;
        };
        let (last, mut changes) = (keys_of(last), keys_of(task));
        for key in last.keys() {
            changes.entry(key).or_insert(Value::Null);
        }
        changes.retain(|key, value| last.get(key) != Some(value));
        *own = with_keys(own, &changes)?;
    }
    Ok(merged)
}
