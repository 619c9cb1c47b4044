//! Merges the calendars, resources, people and zones of a problem into the day's.
//!
//! It is a three-way merge, key by key. A key that the new problem gives as the last file did keeps the day's value,
//! which events may have changed since. Dated periods are added to those that there are.

use std::sync::Arc;

use elbowroom_model::Spec;
use elbowroom_model::spec::Resource;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Document;
use super::hours::edit_person;
use super::keys::{Keys, keys_of, with_keys};

const DATED_KEYS: [&str; 3] = ["leave", "closed", "open"];

pub(super) fn supply_of(spec: &Spec) -> Spec {
    Spec {
        calendars: spec.calendars.clone(),
        resources: spec.resources.clone(),
        people: spec.people.clone(),
        zones: spec.zones.clone(),
        ..Spec::default()
    }
}

/// Returns a note for each definition that is replaced.
pub fn merge_supply(document: &mut Document, new: &Spec) -> Result<Vec<String>, String> {
    document.edit();
    let mut given = Arc::unwrap_or_clone(document.given.clone().unwrap_or_default());
    let (spec, mut merge) = (document.edit(), Merge::default());
    for (name, calendar) in new.calendars.iter() {
        let last = given.calendars.insert(name.clone(), calendar.clone());
        let own = spec.calendars.entry(name.clone()).or_insert_with(|| calendar.clone());
        *own = merge.entry(name, own, last.as_ref(), calendar)?;
    }
    for (name, zone) in new.zones.iter() {
        let last = given.zones.insert(name.clone(), zone.clone());
        let own = spec.zones.entry(name.clone()).or_insert_with(|| zone.clone());
        *own = merge.entry(name, own, last.as_ref(), zone)?;
    }
    for (name, resource) in new.resources.iter() {
        let last = given.resources.insert(name.clone(), resource.clone()).map(|last| last.details());
        let own = spec.resources.entry(name.clone()).or_insert_with(|| resource.clone());
        let merged = merge.entry(name, &own.details(), last.as_ref(), &resource.details())?;
        if merged != own.details() {
            *own = Resource::Detailed(Box::new(merged));
        }
    }
    for (name, person) in new.people.iter() {
        let last = given.people.insert(name.clone(), person.clone());
        merge.notes.extend(
            (!spec.people.contains_key(name))
                .then(|| format!("`{name}` is new, and can be given work from now on")),
        );
        spec.people.entry(name.clone()).or_insert_with(|| person.clone());
        edit_person(spec, name, |own| merge.entry(name, own, last.as_ref(), person))?;
    }
    if !new.posts.is_empty() {
        spec.posts.clone_from(&new.posts);
    }
    if new.risks != Default::default() {
        spec.risks = new.risks.clone();
    }
    document.given = Some(Arc::new(given));
    Ok(merge.notes)
}

#[derive(Default)]
struct Merge {
    notes: Vec<String>,
}

impl Merge {
    fn entry<T: Serialize + DeserializeOwned>(
        &mut self,
        name: &str,
        own: &T,
        last: Option<&T>,
        new: &T,
    ) -> Result<T, String> {
        let (own_keys, last, new) = (keys_of(own), last.map(keys_of).unwrap_or_default(), keys_of(new));
        let mut changes = Keys::new();
        // A file that leaves a key out, as one with only jobs and leave does, changes nothing.
        for (key, value) in new.into_iter().filter(|(key, value)| last.get(key) != Some(value)) {
            let present = own_keys.get(&key);
            if DATED_KEYS.contains(&key.as_str()) {
                let mut periods = present.and_then(Value::as_array).cloned().unwrap_or_default();
                let added: Vec<_> = value
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter(|new| !periods.contains(new))
                    .cloned()
                    .collect();
                periods.extend(added);
                changes.insert(key, periods.into());
            } else if present != Some(&value) {
                let was =
                    present.map(|present| format!(", and not {}", in_words(present))).unwrap_or_default();
                self.notes.push(format!(
                    "`{name}` has the `{key}` of the new problem from now on: {}{was}",
                    in_words(&value)
                ));
                changes.insert(key, value);
            }
        }
        with_keys(own, &changes)
    }
}

fn in_words(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(in_words).collect::<Vec<_>>().join(", "),
        Value::Object(keys) => {
            keys.iter().map(|(key, value)| format!("{key} {}", in_words(value))).collect::<Vec<_>>().join(" ")
        }
        other => other.to_string(),
    }
}
