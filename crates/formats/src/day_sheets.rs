//! Day sheets: what each person and each unit does in each of their shifts, at stated durations.
//!
//! This is the one model behind the rosters of the workbook, the calendar files, the report and the API. Times are in
//! ticks.

use std::collections::BTreeMap;

use elbowroom_model::{ByTask, Duty, Id, JobId, Plan, Problem, StartLimits, TaskId, Time, Unit, check};
use jiff::civil::Date;
use serde::{Serialize, Serializer};

use crate::handovers::{self, Handover};
use crate::timeline::{Part, Timeline};
use crate::working_days::{WorkingDay, chosen_day};

/// The most unnamed units that an entry lists as workmates, so that a huge crew does not list itself squared.
const MOST_UNNAMED_WORKMATES: usize = 20;

/// What a plan has, and a schedule has not.
#[derive(Clone, Copy)]
pub struct Flexibility<'a> {
    pub plan: &'a Plan,
    pub windows: &'a ByTask<[f64; 2]>,
    pub latest: &'a ByTask<Time>,
}

impl Flexibility<'_> {
    /// `None` for a marker, and for work that has started.
    pub fn start_limits(&self, timeline: &Timeline, task: TaskId) -> Option<StartLimits> {
        let label = timeline.problem.labels.get(task.index())?;
        label.started.is_none().then(|| timeline.start_limits(task, self.windows[task]))
    }
}

/// Whose sheet it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WorkerKind {
    Person,
    /// An unnamed unit that works shifts, and hands over as a person does.
    ShiftUnit,
    /// Any other unit, such as a pit or one of four mechanics. It stays with a task from its start to its end.
    Unit,
}

/// All the work of one person or unit.
#[derive(Clone, Debug)]
pub struct Roster {
    pub who: String,
    pub kind: WorkerKind,
    pub unit: Unit,
    /// In order of time.
    pub entries: Vec<Entry>,
}

/// The work of one person or unit in one shift.
#[derive(Clone, Debug, Serialize)]
pub struct DaySheet {
    pub who: String,
    pub kind: WorkerKind,
    #[serde(skip)]
    pub unit: Unit,
    /// The day on which the shift begins, as in `2027-03-01`. `None` where the problem has no dates.
    #[serde(serialize_with = "as_text")]
    pub day: Option<Date>,
    /// When the shift begins and ends. `None` where the sheet is for a calendar day, or for the whole plan.
    pub shift: Option<[Time; 2]>,
    /// In order of time, and never empty. Without a `shift`, work that passes midnight is on each day's sheet.
    pub entries: Vec<Entry>,
}

/// One period of work on one task, without a pause.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    /// For a job or group that holds the person or unit, its opening marker.
    pub task: TaskId,
    pub job: Option<JobId>,
    /// The task with its job, as in "train 9407, bogie change".
    pub name: String,
    pub from: Time,
    pub to: Time,
    /// The skill that a person uses.
    pub skill: Option<String>,
    /// The units that the task uses and its job holds, as in "pit 2, track 5".
    pub place: String,
    /// The others who work on the task in this period.
    pub workmates: Vec<String>,
    /// When the task is expected to start, or did start. That is before `from` if this entry does not begin it.
    pub expected_start: Time,
    /// When the task must start. Given in a plan, for the entries that begin a task.
    pub start_by: Option<f64>,
    /// With `start_by`: when the task's way is sure to be clear, if all earlier work starts by its own `start_by`.
    pub clear_by: Option<f64>,
    /// How the work comes to them, unless it begins here.
    pub taken_over: Option<Handover>,
    /// How they leave it, unless it ends here.
    pub handed_over: Option<Handover>,
}

fn as_text<S: Serializer>(day: &Option<Date>, to: S) -> Result<S::Ok, S::Error> {
    day.map(|day| day.to_string()).serialize(to)
}

/// The rosters of a plan or a schedule.
pub struct Rosters<'a> {
    problem: &'a Problem,
    /// The people in the problem's order, and then the units. Those without work are left out.
    pub all: Vec<Roster>,
    /// The units that each task or hold has from its start to its end. A schedule assigns none.
    units: ByTask<Vec<Unit>>,
}

impl<'a> Rosters<'a> {
    pub fn new(timeline: &Timeline<'a>, flexibility: Option<Flexibility>) -> Self {
        let problem = timeline.problem;
        let mut rosters = Self { problem, all: Vec::new(), units: problem.tasks.map(|_| Vec::new()) };
        for Duty { pool, unit, tasks } in flexibility.iter().flat_map(|flexibility| &flexibility.plan.roster)
        {
            if problem.pools[*pool].resource.is_some() {
                for &task in tasks {
                    rosters.units[task].push(Unit { pool: *pool, index: *unit });
                }
            }
        }
        let mut entries: BTreeMap<Unit, Vec<Entry>> = BTreeMap::new();
        for task in problem.tasks.ids() {
            for (unit, entry) in rosters.entries_of(timeline, flexibility, task) {
                entries.entry(unit).or_default().push(entry);
            }
        }
        for (unit, mut entries) in entries {
            entries.sort_by_key(|entry| (entry.from, entry.to, entry.task));
            rosters.all.push(Roster {
                who: name_of(problem, unit),
                kind: kind_of(problem, unit),
                unit,
                entries,
            });
        }
        rosters.all.sort_by_key(|roster| (roster.kind != WorkerKind::Person, roster.unit));
        rosters
    }

    /// The units that a task uses, and those that the groups around it hold.
    fn place(&self, task: TaskId) -> String {
        self.listed(self.around(task).flat_map(|task| &self.units[task]).copied())
    }

    /// The same for a table that has no workmates, and so lists the unnamed units on shifts here.
    pub(crate) fn place_with_shift_units(&self, timeline: &Timeline, task: TaskId) -> String {
        let units_of = |task: TaskId| {
            let working = timeline.all_parts(task).into_iter().map(|part| part.unit);
            let mut units: Vec<_> = working.filter(|unit| unit.person(self.problem).is_none()).collect();
            units.extend(&self.units[task]);
            units.sort_unstable();
            units
        };
        self.listed(self.around(task).flat_map(units_of))
    }

    fn around(&self, task: TaskId) -> impl Iterator<Item = TaskId> {
        std::iter::once(task).chain(self.problem.enclosing(task))
    }

    fn listed(&self, units: impl Iterator<Item = Unit>) -> String {
        check::abridged(&units.map(|unit| name_of(self.problem, unit)).collect::<Vec<_>>(), ", ")
    }

    /// Reads the day that a user asks for.
    ///
    /// # Errors
    /// If it is no date, or lies before or after all the work.
    pub fn chosen_day(&self, timeline: &Timeline, written: &str) -> Result<Date, String> {
        let (problem, spans) = (self.problem, &timeline.spans);
        let day_of = |time: Time| problem.timescale.local(time).map(|moment| moment.date());
        let first_shift = |roster: &Roster| WorkingDay::at(problem, roster.unit, roster.entries[0].from).day;
        let firsts = problem.work().map(|task| day_of(spans[task].0)).chain(self.all.iter().map(first_shift));
        let lasts = spans.iter().map(|&(start, end)| day_of(start.max(end - 1)));
        chosen_day(problem, written, [firsts.flatten().min(), lasts.flatten().max()])
    }

    /// Whether an entry of a roster is on a sheet of this day. `None` is any day.
    pub(crate) fn is_on(&self, day: Option<Date>, roster: &Roster, entry: &Entry) -> bool {
        let touched = || WorkingDay::all_within(self.problem, roster.unit, entry.from, entry.to);
        day.is_none() || touched().iter().any(|working_day| working_day.day == day)
    }

    /// Every sheet, or those of one day: by day, and then in the order of [`Self::all`].
    pub fn day_sheets(&self, day: Option<Date>) -> Vec<DaySheet> {
        let mut sheets = Vec::new();
        for Roster { who, kind, unit, entries } in &self.all {
            let mut own: BTreeMap<WorkingDay, Vec<Entry>> = BTreeMap::new();
            for entry in entries {
                for working_day in WorkingDay::all_within(self.problem, *unit, entry.from, entry.to) {
                    if day.is_none() || working_day.day == day {
                        own.entry(working_day).or_default().push(entry.clone());
                    }
                }
            }
            for (WorkingDay { day, shift }, entries) in own {
                sheets.push(DaySheet { who: who.clone(), kind: *kind, unit: *unit, day, shift, entries });
            }
        }
        sheets.sort_by_key(|sheet| sheet.day);
        sheets
    }

    fn entries_of(
        &self,
        timeline: &Timeline,
        flexibility: Option<Flexibility>,
        task: TaskId,
    ) -> Vec<(Unit, Entry)> {
        let (problem, span, parts) = (self.problem, timeline.spans[task], timeline.all_parts(task));
        if parts.is_empty() && self.units[task].is_empty() {
            return Vec::new();
        }
        let (name, place) = (problem.task_name(task), self.place(task));
        let started = problem.labels.get(task.index()).and_then(|label| label.started);
        let limits = flexibility.and_then(|plan| plan.start_limits(timeline, task));
        let entry = |unit: Unit, (from, to): (Time, Time)| {
            let limits = limits.filter(|_| from == span.0);
            Entry {
                task,
                job: problem.tasks[task].job,
                name: name.clone(),
                from,
                to,
                skill: None,
                place: place.clone(),
                workmates: workmates(problem, &parts, unit, (from, to)),
                expected_start: started.unwrap_or(span.0),
                start_by: limits.map(|limits| limits.start_by),
                clear_by: limits.map(|limits| limits.clear_by),
                taken_over: None,
                handed_over: None,
            }
        };
        let mut entries: Vec<_> = self.units[task].iter().map(|&unit| (unit, entry(unit, span))).collect();
        for part in &parts {
            let skill = part.unit.person(problem).map(|_| &problem.resources[part.skill].name);
            for (number, &period) in part.periods.iter().enumerate() {
                let [taken_over, handed_over] = handovers::around(timeline, task, part, number);
                let skill = skill.cloned();
                entries
                    .push((part.unit, Entry { skill, taken_over, handed_over, ..entry(part.unit, period) }));
            }
        }
        entries
    }
}

fn workmates(problem: &Problem, parts: &[Part], unit: Unit, period: (Time, Time)) -> Vec<String> {
    let overlaps = |other: &(Time, Time)| *other == period || (other.0 < period.1 && period.0 < other.1);
    let present = parts.iter().filter(|part| part.unit != unit && part.periods.iter().any(overlaps));
    let people = present.clone().filter(|part| part.unit.person(problem).is_some());
    let unnamed = present.filter(|part| part.unit.person(problem).is_none()).take(MOST_UNNAMED_WORKMATES);
    people.chain(unnamed).map(|part| name_of(problem, part.unit)).collect()
}

fn kind_of(problem: &Problem, unit: Unit) -> WorkerKind {
    let pool = &problem.pools[unit.pool];
    match pool.person {
        Some(_) => WorkerKind::Person,
        None if pool.on_shifts => WorkerKind::ShiftUnit,
        None => WorkerKind::Unit,
    }
}

/// A person's name, or a unit's with its resource, as in "pit 2".
pub(crate) fn name_of(problem: &Problem, unit: Unit) -> String {
    let (pool, owner) = (&problem.pools[unit.pool], check::pool_name(problem, unit.pool));
    match unit.own_name(problem) {
        _ if pool.person.is_some() => owner,
        Some(name) if name.contains(&owner) => name.to_owned(),
        Some(name) => format!("{owner} {name}"),
        None => format!("{owner} {}", pool.first_unit + unit.index),
    }
}
