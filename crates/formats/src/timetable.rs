//! A plan or a schedule as tables and calendars for people.

use elbowroom_model::spec::unknown;
use elbowroom_model::time::Ticks;
use elbowroom_model::{
    ByTask, Duty, Id, IdVec, JobId, PersonId, Plan, ResourceId, TaskId, Time, Unit, check,
};

use crate::icalendar::{self, Appointment};
use crate::sheets::{Cell, Sheet};
use crate::timeline::{JobTimes, Timeline};

/// What a plan has, and a schedule has not.
#[derive(Clone, Copy)]
pub struct Flexibility<'a> {
    pub plan: &'a Plan,
    pub windows: &'a ByTask<[f64; 2]>,
    pub latest: &'a ByTask<Time>,
}

/// A job, and its chances of being on time: under dispatch, and with the order kept.
pub type JobChances = (JobId, [Option<f64>; 2]);

pub struct Timetable<'a> {
    pub timeline: Timeline<'a>,
    /// In the order in which they are listed.
    jobs: Vec<JobChances>,
    flexibility: Option<Flexibility<'a>>,
    /// The units that each task or hold has, by name.
    places: ByTask<Vec<String>>,
    /// Each unit's name, and its periods of use in order.
    units: Vec<(String, Vec<Turn>)>,
    /// Each person's periods of work, in order.
    turns: IdVec<PersonId, Vec<Turn>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    period: (Time, Time),
    task: TaskId,
    skill: Option<ResourceId>,
}

const ROSTER: [&str; 9] =
    ["Who or what", "From", "To", "Task", "Name", "As", "Where", "Start by", "Also on it"];

fn text(text: &str) -> Cell {
    Some(text).into()
}

impl<'a> Timetable<'a> {
    pub fn new(timeline: Timeline<'a>, jobs: Vec<JobChances>, flexibility: Option<Flexibility<'a>>) -> Self {
        let problem = timeline.problem;
        let (mut places, mut units) = (problem.tasks.map(|_| Vec::new()), Vec::new());
        for Duty { pool, unit, tasks } in flexibility.iter().flat_map(|flexibility| flexibility.plan.duties())
        {
            let (member, pool) = (Unit { pool, index: unit }, &problem.pools[pool]);
            let Some(resource) = pool.resource.map(|resource| &problem.resources[resource].name) else {
                continue;
            };
            let name = match pool.unit_names.get(unit as usize) {
                Some(name) if name.contains(resource) => name.clone(),
                Some(name) => format!("{resource} {name}"),
                None => format!("{resource} {}", pool.first_unit + unit),
            };
            for &task in &tasks {
                places[task].push(name.clone());
            }
            let turns_of = |&task: &TaskId| {
                let periods = if pool.on_shifts {
                    timeline.stints_of(member, task)
                } else {
                    vec![timeline.spans[task]]
                };
                periods.into_iter().map(move |period| Turn { period, task, skill: None })
            };
            let mut turns: Vec<_> = tasks.iter().flat_map(turns_of).collect();
            turns.sort_by_key(|turn| turn.period.0);
            units.push((name, turns));
        }
        let mut turns = problem.people.map(|_| Vec::new());
        for task in problem.tasks.ids() {
            for part in timeline.parts(task) {
                let skill = Some(part.skill);
                turns[part.person].extend(part.periods.iter().map(|&period| Turn { period, task, skill }));
            }
        }
        for turns in turns.iter_mut() {
            turns.sort_unstable();
        }
        Self { timeline, jobs, flexibility, places, units, turns }
    }

    fn moment(&self, ticks: impl Ticks) -> Cell {
        let scale = &self.timeline.problem.timescale;
        let number = || Cell::Number((scale.number(ticks) * 1e6).round() / 1e6);
        scale.local(ticks).map_or_else(number, Cell::Moment)
    }

    /// A length of time, in hours where there are dates.
    fn length(&self, ticks: Time) -> Cell {
        let number = self.timeline.problem.timescale.number(ticks);
        Cell::Number(if self.has_dates() { (number / 0.6).round() / 100.0 } else { number })
    }

    fn has_dates(&self) -> bool {
        self.timeline.problem.timescale.has_dates()
    }

    fn in_hours(&self, heading: &str) -> String {
        format!("{heading}{}", if self.has_dates() { " (h)" } else { "" })
    }

    fn name(&self, task: TaskId) -> Option<&str> {
        self.timeline.problem.labels.get(task.index())?.name.as_deref()
    }

    /// What a task uses, and what the groups around it hold.
    fn place(&self, task: TaskId) -> String {
        let around = std::iter::once(task).chain(self.timeline.problem.enclosing(task));
        check::abridged(&around.flat_map(|task| self.places[task].iter().cloned()).collect::<Vec<_>>(), ", ")
    }

    /// Every table, and a roster for each person who has work.
    pub fn workbook(&self) -> Vec<Sheet> {
        let people = self.timeline.problem.people.entries().filter(|&(id, _)| !self.turns[id].is_empty());
        let rosters = people.map(|(id, person)| {
            Sheet::new(&person.name, &ROSTER[1..], 0, self.rows_of(id).map(|row| row[1..].to_vec()).collect())
        });
        let tables = [self.jobs(), self.tasks(), self.roster()];
        tables.into_iter().filter(|sheet| !sheet.rows.is_empty()).chain(rosters).collect()
    }

    pub fn roster(&self) -> Sheet {
        let of_units =
            self.units.iter().flat_map(|(name, turns)| turns.iter().map(|&turn| self.roster_row(name, turn)));
        let of_people = self.turns.ids().flat_map(|person| self.rows_of(person));
        Sheet::new("Roster", &ROSTER, 4, of_people.chain(of_units).collect())
    }

    pub fn jobs(&self) -> Sheet {
        let problem = self.timeline.problem;
        let row = |&(job, [live, order_kept]): &JobChances| {
            let (id, JobTimes { finish, deadline, slack }) = (&problem.jobs[job].id, self.timeline.job(job));
            let stated = problem.spec.jobs.get(id);
            vec![
                text(id),
                stated.and_then(|job| job.name.as_ref()).into(),
                self.moment(finish),
                deadline.map(|deadline| self.moment(deadline)).unwrap_or_default(),
                slack.map(|slack| self.length(slack)).unwrap_or_default(),
                live.map(Cell::Share).unwrap_or_default(),
                order_kept.map(Cell::Share).unwrap_or_default(),
                slack.is_some_and(|slack| slack < 0).then_some("late").into(),
                stated.and_then(|job| job.meta.as_ref()).map(ToString::to_string).into(),
            ]
        };
        let slack = self.in_hours("Slack");
        let headings = ["Job", "Name", "Finish", "Deadline", &slack, "On time", "Order kept", "Late", "Meta"];
        Sheet::new("Jobs", &headings, 1, self.jobs.iter().map(row).collect())
    }

    pub fn tasks(&self) -> Sheet {
        let (problem, spans) = (self.timeline.problem, &self.timeline.spans);
        let row = |task: TaskId| {
            let flexible = |time: &dyn Fn(Flexibility) -> f64| {
                self.flexibility.map(|plan| self.moment(time(plan))).unwrap_or_default()
            };
            vec![
                text(&problem.tasks[task].id),
                self.name(task).into(),
                problem.tasks[task].job.map(|job| &problem.jobs[job].id).into(),
                flexible(&|plan| plan.windows[task][0]),
                flexible(&|plan| plan.windows[task][1]),
                self.moment(spans[task].0),
                self.moment(spans[task].1),
                flexible(&|plan| plan.latest[task] as f64),
                self.length(self.timeline.clocks[task].duration),
                self.timeline.mode(task).map(|mode| Cell::Number(mode as f64)).unwrap_or_default(),
                text(&self.timeline.crew(task).join(", ")),
                text(&self.place(task)),
                problem.labels[task].meta.as_ref().map(ToString::to_string).into(),
            ]
        };
        let mut tasks: Vec<_> = problem.work().filter(|&task| !problem.labels[task].is_skipped).collect();
        tasks.sort_by_key(|&task| spans[task].0);
        let [name, start, end] = if self.flexibility.is_some() {
            ["Windows", "Earliest start", "Earliest end"]
        } else {
            ["Schedule", "Start", "End"]
        };
        let duration = self.in_hours("Duration");
        let headings = [
            "Task",
            "Name",
            "Job",
            "Window opens",
            "Window closes",
            start,
            end,
            "Latest start",
            &duration,
            "Mode",
            "People",
            "Where",
            "Meta",
        ];
        Sheet::new(name, &headings, 1, tasks.into_iter().map(row).collect())
    }

    fn rows_of(&self, person: PersonId) -> impl Iterator<Item = Vec<Cell>> {
        let name = &self.timeline.problem.people[person].name;
        self.turns[person].iter().map(move |&turn| self.roster_row(name, turn))
    }

    fn roster_row(&self, who: &str, Turn { period, task, skill }: Turn) -> Vec<Cell> {
        let problem = self.timeline.problem;
        let begins_it = problem.tasks[task].is_work() && period.0 == self.timeline.spans[task].0;
        let flexibility = self.flexibility.filter(|_| begins_it);
        let overlaps = |other: &(Time, Time)| *other == period || (other.0 < period.1 && period.0 < other.1);
        let present = self.timeline.parts(task).into_iter().filter(|part| part.periods.iter().any(overlaps));
        let others: Vec<_> =
            present.map(|part| &*problem.people[part.person].name).filter(|&name| name != who).collect();
        vec![
            text(who),
            self.moment(period.0),
            self.moment(period.1),
            text(&problem.tasks[task].id),
            self.name(task).into(),
            skill.map(|skill| &problem.resources[skill].name).into(),
            skill.map(|_| self.place(task)).into(),
            flexibility.map(|plan| self.moment(plan.windows[task][1])).unwrap_or_default(),
            text(&others.join(", ")),
        ]
    }

    /// One person's roster, or everyone's. Without people, the tasks themselves.
    pub fn calendar(&self, person: Option<&str>) -> Result<String, String> {
        let problem = self.timeline.problem;
        let names = problem.people.iter().map(|person| &*person.name);
        if let Some(person) = person.filter(|person| !names.clone().any(|name| name == *person)) {
            return Err(unknown("person", person, names));
        }
        let whole = |task| ("", Turn { period: self.timeline.spans[task], task, skill: None });
        let chosen =
            names.zip(self.turns.iter()).filter(|(name, _)| person.is_none_or(|person| person == *name));
        let turns = chosen.flat_map(|(name, turns)| turns.iter().map(move |&turn| (name, turn)));
        let mut parts = std::collections::BTreeMap::new();
        let event = |(who, Turn { period, task, .. }): (&'a str, Turn)| {
            let id = &problem.tasks[task].id;
            let part = *parts.entry((who, task)).and_modify(|part| *part += 1).or_insert(1);
            let window = self.flexibility.filter(|_| problem.tasks[task].is_work()).map(|plan| {
                let [opens, closes] = plan.windows[task].map(|edge| problem.timescale.show_moment(edge));
                format!("The task may start from {opens} to {closes}.")
            });
            let whose = if person.is_none() && !who.is_empty() { format!("{who}: ") } else { String::new() };
            let summary =
                format!("{whose}{id} {}", self.name(task).unwrap_or_default()).trim_end().to_owned();
            let (description, location) = (window.unwrap_or_default(), self.place(task));
            Appointment { id: format!("{who}/{id}/{part}"), period, summary, description, location }
        };
        let all = turns.chain(problem.work().filter(|_| problem.people.is_empty()).map(whole));
        let events: Vec<_> = all.filter(|(_, turn)| turn.period.0 < turn.period.1).map(event).collect();
        let name = person.or(problem.spec.name.as_deref()).unwrap_or("Roster");
        icalendar::write(name, &problem.timescale, &events)
    }
}
