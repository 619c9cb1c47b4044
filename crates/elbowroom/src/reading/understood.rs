//! What a problem amounts to, for its author to hold against the file.

use elbowroom_model::Spec;
use elbowroom_model::check::abridged;
use serde::Serialize;

use super::ColumnReading;
use crate::Problem;

/// What was understood of a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Understood {
    /// Two lines for a person: the counts, and the calendar.
    pub text: String,
    /// Tasks that belong to no job count as one job.
    pub jobs: usize,
    /// With routines expanded, and without groups.
    pub tasks: usize,
    /// Those of the tasks that are finished already.
    pub finished: usize,
    /// Those that the file states or implies, with routines expanded.
    pub links: usize,
    /// Skills are not counted.
    pub resources: usize,
    /// Those who are named.
    pub people: usize,
    /// The names of the calendars.
    pub calendars: Vec<String>,
    /// How each column of a spreadsheet was read.
    pub columns: Vec<ColumnReading>,
}

impl Problem {
    /// What was understood of the file that it was read from.
    pub fn understood(&self) -> Understood {
        let (model, spec) = (self.model(), self.stated());
        let (jobs, tasks, links) = (model.jobs.len(), model.work().len(), model.stated_links);
        let finished = model.work().filter(|&task| model.is_finished(task)).count();
        let (resources, people) = (spec.resources.len(), spec.people.len());
        let done = if finished > 0 { format!(" ({finished} finished)") } else { String::new() };
        let mut counts = vec![
            counted(jobs, "job", "jobs"),
            counted(tasks, "task", "tasks") + &done,
            counted(links, "link", "links"),
            counted(resources, "resource", "resources"),
        ];
        counts.extend((people > 0).then(|| counted(people, "person", "people")));
        let last = counts.pop().unwrap_or_default();
        let when = if model.timescale.has_dates() {
            let now = spec.now.as_ref().and_then(|now| model.timescale.moment(now).ok()).unwrap_or(0.0);
            format!("Work runs from {}, {}.", model.timescale.show_moment(now), calendars(spec))
        } else {
            format!("Times are plain numbers, and work runs {}.", calendars(spec))
        };
        let text = format!("Understood {} and {last}.\n{when}", counts.join(", "));
        let (calendars, columns) =
            (spec.calendars.keys().cloned().collect(), self.columns().unwrap_or_default().to_vec());
        Understood { text, jobs, tasks, finished, links, resources, people, calendars, columns }
    }
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

fn calendars(spec: &Spec) -> String {
    let described = |name: &String| match spec.calendars.get(name).map(|calendar| calendar.hours.join("; ")) {
        Some(hours) if !hours.is_empty() && hours != *name => format!("`{name}` ({hours})"),
        _ => format!("`{name}`"),
    };
    let names: Vec<_> = spec.calendars.keys().collect();
    match (&spec.calendar, &names[..]) {
        (_, []) => "at all times, with no calendar".to_owned(),
        (_, [only]) => format!("on the calendar {}", described(only)),
        (Some(main), _) => {
            format!("on the calendar {} and {}", described(main), counted(names.len() - 1, "other", "others"))
        }
        (None, _) => format!(
            "on the calendars {}",
            abridged(&names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>(), ", ")
        ),
    }
}
