//! Every change that an event can make to the problem.
//!
//! Invariant: with inheritance resolved, the problem differs afterwards in just what the amendment names.

use elbowroom_model::spec::{BARE_JOB, Count, List, Scalar};
use elbowroom_model::{Spec, spec};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::dates::DateKind;
use super::keys::{Keys, keys_of, with_keys};
use super::outline::expand_routine;
use super::units::add_units;
use super::{Document, MovedKind, OwnDate, Section, definitions, hours, moved_dates, overtime};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Amendment {
    AddTask {
        id: String,
        before: List,
        task: Box<spec::Task>,
    },
    AddJob {
        id: String,
        job: Box<spec::Job>,
    },
    AddPerson {
        name: String,
        person: Box<spec::Person>,
    },
    AddUnits {
        resource: String,
        units: spec::UnitDetails,
    },
    Update {
        subject: Subject,
        keys: Keys,
    },
    PersonOvertime {
        name: String,
        period: String,
    },
    CalendarOvertime {
        name: String,
        period: String,
    },
    /// Takes back the overtime that was given within a period.
    EndOvertime {
        name: String,
        is_person: bool,
        period: String,
    },
    /// Gives back a date that updates have moved.
    RestoreDate {
        subject: Subject,
        kind: MovedKind,
    },
    /// Makes or changes a definition or, without keys, takes it away. The jobs `kept_by` keep a routine as it was.
    Define {
        section: Section,
        name: String,
        keys: Option<Keys>,
        kept_by: Vec<String>,
    },
    /// Moves the delivery with this id, or else makes it.
    Delivery {
        stock: String,
        id: String,
        time: Scalar,
        amount: Option<Count>,
    },
}

/// The keys that may give a task other parts.
const SPLITTING_KEYS: [&str; 3] = ["duration", "effort", "split"];
/// The keys after which a document may have to be written out again.
const SHORT_FORM_KEYS: [&str; 7] = ["duration", "effort", "split", "one_of", "tasks", "every", "routine"];

/// What an update is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Subject {
    /// A task or a group.
    Task(String),
    Job(String),
    Person(String),
}

impl Subject {
    pub fn id(&self) -> &str {
        let (Self::Task(id) | Self::Job(id) | Self::Person(id)) = self;
        id
    }
}

impl Amendment {
    pub fn apply(&self, document: &mut Document) -> Result<(), String> {
        if let Self::Update { subject, keys } = self {
            moved_dates::note(document, subject, keys);
        }
        self.apply_as_written(document)?;
        let has_short_form = |keys: &Keys| SHORT_FORM_KEYS.iter().any(|&key| keys.contains_key(key));
        let brings_work = match self {
            Self::AddTask { .. } | Self::AddJob { .. } | Self::Define { section: Section::Routine, .. } => {
                true
            }
            Self::Update { keys, .. } => has_short_form(keys),
            _ => false,
        };
        if brings_work {
            document.edit().write_out().map_err(|error| error.message)?;
        }
        Ok(())
    }

    fn apply_as_written(&self, document: &mut Document) -> Result<(), String> {
        match self {
            Self::AddTask { id, before, task } => {
                let spec = document.edit();
                spec.add_task(id, spec::Task::clone(task))?;
                before.iter().try_for_each(|later| follow(spec, later, id))?;
                note_dates(document, id, &keys_of(task))
            }
            Self::AddJob { id, job } => {
                if document.edit().jobs.insert(id.clone(), spec::Job::clone(job)).is_some() {
                    return Err(format!("there is already a job `{id}`"));
                }
                note_dates(document, id, &keys_of(job))
            }
            Self::AddPerson { name, person } => {
                match document.edit().people.insert(name.clone(), (**person).clone()) {
                    Some(_) => Err(format!("there is already a person `{name}`; use `update`")),
                    None => Ok(()),
                }
            }
            Self::AddUnits { resource, units } => add_units(document.edit(), resource, units),
            Self::Update { subject: Subject::Task(id), keys } => update_task(document, id, keys),
            Self::Update { subject: Subject::Job(id), keys } => update_job(document, id, keys),
            Self::Update { subject: Subject::Person(name), keys } => {
                hours::edit_person(document.edit(), name, |person| with_keys(person, keys))
            }
            Self::PersonOvertime { name, period } => overtime::give(document, name, true, period),
            Self::CalendarOvertime { name, period } => overtime::give(document, name, false, period),
            Self::EndOvertime { name, is_person, period } => {
                overtime::end(document, name, *is_person, period)
            }
            Self::RestoreDate { subject, kind } => moved_dates::restore(document, subject, *kind),
            Self::Define { section, name, keys, kept_by } => {
                kept_by.iter().try_for_each(|job| expand_routine(document.edit(), job))?;
                match keys {
                    Some(keys) => definitions::define(document, *section, name, keys),
                    None => definitions::remove(document, *section, name),
                }
            }
            Self::Delivery { stock, id, time, amount } => deliver(document.edit(), stock, id, time, *amount),
        }
    }

    pub fn is_addition(&self) -> bool {
        matches!(self, Self::AddTask { .. } | Self::AddJob { .. } | Self::AddPerson { .. })
    }

    /// Whether it is about people, calendars or resources, and may be made twice.
    pub fn is_of_supply(&self) -> bool {
        matches!(
            self,
            Self::Update { subject: Subject::Person(_), .. }
                | Self::PersonOvertime { .. }
                | Self::CalendarOvertime { .. }
                | Self::Define { section: Section::Person | Section::Calendar | Section::Resource, .. }
        )
    }

    /// A few words for a message.
    pub fn describe(&self) -> String {
        match self {
            Self::AddTask { id, .. } | Self::AddJob { id, .. } | Self::AddPerson { name: id, .. } => {
                format!("the addition of `{id}`")
            }
            Self::AddUnits { resource, .. } => format!("the addition to `{resource}`"),
            Self::Update { subject, .. } | Self::RestoreDate { subject, .. } => {
                format!("the change to `{}`", subject.id())
            }
            Self::Define { name, .. } => format!("the change to `{name}`"),
            Self::PersonOvertime { name, .. }
            | Self::CalendarOvertime { name, .. }
            | Self::EndOvertime { name, .. } => {
                format!("the overtime of `{name}`")
            }
            Self::Delivery { id, .. } => format!("the delivery `{id}`"),
        }
    }
}

/// The id of a stock's delivery, which is at this position from 0.
pub fn delivery_id(stock: &str, position: usize, delivery: &spec::Delivery) -> String {
    delivery.name.clone().unwrap_or_else(|| format!("{stock} delivery {}", position + 1))
}

/// A date that an event gives overrides an inherited one.
fn note_dates(document: &mut Document, id: &str, keys: &Keys) -> Result<(), String> {
    for kind in DateKind::ALL {
        let Some(written) = keys.get(kind.key()) else { continue };
        let date = Deserialize::deserialize(written).map_err(|error| format!("`{}`: {error}", kind.key()))?;
        document.own_dates.retain(|own| own.id != id || own.kind != kind);
        document.own_dates.push(OwnDate { id: id.to_owned(), kind, date });
    }
    Ok(())
}

/// Makes `later` wait for `earlier`, as well as for all that it did.
fn follow(spec: &mut Spec, later: &str, earlier: &str) -> Result<(), String> {
    let mut after = spec.stated(later, |task| &task.after).cloned().unwrap_or_default();
    after.push(earlier.to_owned());
    spec.task_mut(later).ok_or_else(|| format!("no task `{later}`"))?.after = Some(after);
    Ok(())
}

fn update_task(document: &mut Document, id: &str, keys: &Keys) -> Result<(), String> {
    let spec = document.edit();
    if let Some((job, name)) = spec.job_and_name(id) {
        let inherited =
            spec.routine_of(job).and_then(|tasks| tasks.find(name)).map(keys_of).unwrap_or_default();
        if keys.iter().any(|(key, value)| value.is_null() && inherited.contains_key(key)) {
            expand_routine(spec, job)?;
        }
        if keys.contains_key("skip") {
            spec.jobs[job].skip.retain(|skipped| skipped != name);
        }
    }
    let was_split = spec.stated(id, |task| &task.split).is_some();
    let task = spec.task_mut(id).ok_or_else(|| format!("no task `{id}`"))?;
    *task = with_keys(task, keys)?;
    // Its parts would no longer add up.
    if was_split && SPLITTING_KEYS.iter().any(|&key| keys.contains_key(key)) {
        task.tasks = None;
    }
    note_dates(document, id, keys)
}

/// Under `tasks`, each task is updated in its turn, or added.
fn update_job(document: &mut Document, id: &str, keys: &Keys) -> Result<(), String> {
    let mut keys = keys.clone();
    let members = keys.shift_remove("tasks");
    let spec = document.edit();
    let prefix = if let Some(job) = spec.jobs.get_mut(id) {
        *job = with_keys(job, &keys)?;
        format!("{id}.")
    } else if id != BARE_JOB || spec.tasks.is_empty() {
        return Err(format!("no job `{id}`"));
    } else if let Some(key) = keys.keys().find(|&key| DateKind::ALL.iter().all(|kind| kind.key() != key)) {
        return Err(format!("the top-level tasks have no `{key}` in common; update each of them"));
    } else {
        String::new()
    };
    note_dates(document, id, &keys)?;
    for (name, written) in members.iter().filter_map(Value::as_object).flatten() {
        let (id, keys) = (format!("{prefix}{name}"), written.as_object().cloned().unwrap_or_default());
        if document.edit().task_mut(&id).is_none() {
            document.edit().add_task(&id, spec::Task::default())?;
        }
        update_task(document, &id, &keys)?;
    }
    Ok(())
}

fn deliver(
    spec: &mut Spec,
    stock: &str,
    id: &str,
    time: &Scalar,
    amount: Option<Count>,
) -> Result<(), String> {
    let written = spec.stock.get_mut(stock).ok_or_else(|| format!("no stock `{stock}`"))?;
    let mut details = written.details();
    let mut deliveries = details.deliveries.iter_mut().enumerate();
    match deliveries.find(|(position, delivery)| delivery_id(stock, *position, delivery) == id) {
        Some((_, delivery)) => {
            (delivery.at, delivery.amount) = (Some(time.clone()), amount.or(delivery.amount))
        }
        None if amount.is_none() => return Err(format!("no delivery `{id}` is expected")),
        None => details.deliveries.push(spec::Delivery {
            name: Some(id.to_owned()),
            at: Some(time.clone()),
            amount,
        }),
    }
    *written = spec::Stock::Detailed(details);
    Ok(())
}
