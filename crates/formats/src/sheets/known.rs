//! What the tables of a file name and state, as far as the meaning of a column depends on it.

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::cells::{bare, decode};
use super::columns::Subject::{self, Calendars, Jobs, Modes, People, Resources, Routines, Tasks};
use super::located::Located;
use super::references::folded;

/// Names, whatever their letter case.
#[derive(Default)]
pub(super) struct Names(FxHashSet<String>);

impl Names {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&folded(name))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The resources, people and skills that have a table.
    pub fn of_supply(tables: &[&Located]) -> Self {
        Self::default().with(tables, &[Resources, People], &["resource", "person", "skills"])
    }

    /// Adds the names in some columns of some tables.
    fn with(mut self, tables: &[&Located], subjects: &[Subject], keys: &[&str]) -> Self {
        for table in tables.iter().filter(|table| subjects.contains(&table.subject)) {
            for key in keys {
                let Some(column) = table.subject.keyed(key).filter(|_| table.has(key)) else { continue };
                let texts = table.rows.iter().filter_map(|(_, cells)| table.cell(cells, key));
                for value in texts.filter_map(|text| decode(text, column.kind).ok()) {
                    self.0.extend(names_in(&value).iter().map(|name| folded(name)));
                }
            }
        }
        self
    }
}

/// A name, those of a list, or the keys of a mapping.
pub(super) fn names_in(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) => {
            let named = items.iter().filter(|item| !item.is_null());
            named.map(|item| bare(item.get("skill").unwrap_or(item))).collect()
        }
        Value::Object(entries) => entries.keys().cloned().collect(),
        name => vec![bare(name)],
    }
}

pub(super) struct Known {
    /// Tasks, groups and jobs.
    work: Names,
    pub jobs: Names,
    pub groups: Names,
    /// Where nothing says what there is, those that the work needs.
    pub resources: Names,
    /// The resources, people and skills that have a table.
    pub supply: Names,
    pub calendars: Names,
    pub has_durations: bool,
}

impl Known {
    pub fn of(tables: &[&Located]) -> Self {
        const WORK: &[Subject] = &[Tasks, Routines, Modes, Jobs];
        let names = |subjects: &[Subject], keys: &[&str]| Names::default().with(tables, subjects, keys);
        let supply = Names::of_supply(tables);
        let is_undeclared = supply.is_empty();
        Self {
            work: names(WORK, &["job", "group", "task", "id", "name"]),
            jobs: names(WORK, &["job"]).with(tables, &[Jobs], &["id", "name"]),
            groups: names(WORK, &["group"]),
            resources: if is_undeclared {
                names(WORK, &["needs", "holds"])
            } else {
                names(&[Resources], &["resource"])
            },
            supply,
            calendars: names(&[Calendars], &["calendar"]),
            has_durations: tables.iter().any(|table| table.has("duration") || table.has("planned_finish")),
        }
    }

    /// Whether this is a task, group or job, perhaps as `job.task` or as the visit `job/2`.
    pub fn is_work(&self, name: &str) -> bool {
        let is_part = |name: &str| {
            let visit = name.rsplit_once('/').filter(|(_, number)| number.parse::<u32>().is_ok());
            self.work.has(name) || visit.is_some_and(|(job, _)| self.work.has(job))
        };
        is_part(name) || name.split_once('.').is_some_and(|(job, task)| is_part(job) && is_part(task))
    }
}
