//! Rosters as the events of a calendar.

use std::collections::BTreeMap;

use elbowroom_model::spec::unknown;
use elbowroom_model::{Problem, StartLimits, TaskId, Time};

use crate::day_sheets::{Entry, Roster, WorkerKind};
use crate::handovers::clock_time;
use crate::icalendar::{self, Appointment, Edition};
use crate::timetable::Timetable;

impl Timetable<'_> {
    /// One person's roster, or everyone's. Without people, the tasks themselves.
    ///
    /// # Errors
    /// If there is no such person, or the problem has no dates.
    pub fn calendar(&self, person: Option<&str>, edition: &Edition) -> Result<String, String> {
        let problem = self.timeline.problem;
        let names = problem.people.iter().map(|person| &*person.name);
        if let Some(person) = person.filter(|person| !names.clone().any(|name| name == *person)) {
            return Err(unknown("person", person, names));
        }
        let mut events = Vec::new();
        if problem.people.is_empty() {
            events.extend(problem.work().filter(|&task| self.shows(task)).map(|task| self.whole_task(task)));
        }
        for roster in &self.rosters.all {
            if roster.kind == WorkerKind::Person && person.is_none_or(|person| person == roster.who) {
                events.extend(self.appointments(roster, person.is_none()));
            }
        }
        events.retain(|event| event.period.0 < event.period.1);
        let name = person.or(problem.spec.name.as_deref()).unwrap_or("Roster");
        icalendar::write(name, &problem.timescale, edition, &events)
    }

    /// An event is known by its person, its task, and its number among that person's periods on the task. No time is
    /// part of that, nor anyone else's work, nor the day that was chosen.
    fn appointments(&self, roster: &Roster, names_the_person: bool) -> Vec<Appointment> {
        let (problem, who) = (self.timeline.problem, &roster.who);
        let (mut events, mut counts) = (Vec::new(), BTreeMap::new());
        for entry in &roster.entries {
            let number = *counts.entry(entry.task).and_modify(|count| *count += 1).or_insert(1);
            if self.rosters.is_on(self.day, roster, entry) {
                events.push(Appointment {
                    id: format!("{who}/{}/{number}", problem.tasks[entry.task].id),
                    period: (entry.from, entry.to),
                    summary: if names_the_person {
                        format!("{who}: {}", entry.name)
                    } else {
                        entry.name.clone()
                    },
                    description: description(problem, entry),
                    location: entry.place.clone(),
                });
            }
        }
        events
    }

    fn whole_task(&self, task: TaskId) -> Appointment {
        let (problem, period) = (self.timeline.problem, self.timeline.spans[task]);
        let limits = self.flexibility.and_then(|plan| plan.start_limits(&self.timeline, task));
        Appointment {
            id: format!("/{}/1", problem.tasks[task].id),
            period,
            summary: problem.task_name(task),
            description: limits.map(|limits| when_to_start(problem, period.0, limits)).unwrap_or_default(),
            location: self.rosters.place_with_shift_units(&self.timeline, task),
        }
    }
}

fn description(problem: &Problem, entry: &Entry) -> String {
    let mut lines = Vec::new();
    if let Some((start_by, clear_by)) = entry.start_by.zip(entry.clear_by) {
        lines.push(when_to_start(problem, entry.expected_start, StartLimits { clear_by, start_by }));
    }
    lines.extend(entry.taken_over.as_ref().map(|handover| handover.text.clone()));
    if !entry.workmates.is_empty() {
        lines.push(format!("With {}.", entry.workmates.join(", ")));
    }
    lines.extend(entry.handed_over.as_ref().map(|handover| handover.text.clone()));
    lines.push(format!("Task {}.", problem.tasks[entry.task].id));
    lines.join("\n")
}

fn when_to_start(
    problem: &Problem,
    expected: Time,
    StartLimits { clear_by, start_by }: StartLimits,
) -> String {
    let time = |time: f64| clock_time(&problem.timescale, time, expected);
    let start = format!("Expected to start at {}; must start by {}.", time(expected as f64), time(start_by));
    if clear_by > expected as f64 {
        format!("{start} Earlier work may hold it up, but its way is sure to be clear by {}.", time(clear_by))
    } else {
        start
    }
}
