//! Rosters and day sheets as tables.

use elbowroom_model::time::{Ticks, show_number};
use elbowroom_model::{Id, Problem, Time};

use crate::day_sheets::{DaySheet, Entry, Roster, WorkerKind};
use crate::handovers::Handover;
use crate::sheets::{Cell, Sheet};
use crate::timetable::{moment, text};
use crate::working_days::{WorkingDay, show_day};

/// Other programs read these, so a new column goes at the end.
const ROSTER: [&str; 15] = [
    "Who or what",
    "From",
    "To",
    "Task",
    "Name",
    "As",
    "Where",
    "Start by",
    "Also on it",
    "Expected start",
    "Way clear by",
    "Taken over",
    "Handed over",
    "Day",
    "Shift",
];

/// The columns up to `Task` are there even if the roster is empty.
const ALWAYS_IN_ROSTER: usize = 4;

const DAY_SHEETS: [&str; 11] = [
    "Day",
    "Shift",
    "Who",
    "From",
    "To",
    "Work",
    "Where",
    "With",
    "Must start by",
    "Way clear by",
    "Handover",
];

/// A row for each entry of each roster.
pub(crate) fn of_all(problem: &Problem, rosters: &[Roster]) -> Sheet {
    let rows =
        rosters.iter().flat_map(|roster| roster.entries.iter().map(|entry| row(problem, roster, entry)));
    Sheet::new("Roster", &ROSTER, ALWAYS_IN_ROSTER, rows.collect())
}

/// The same for one person, under their name.
pub(crate) fn of_one(problem: &Problem, roster: &Roster) -> Sheet {
    let rows = roster.entries.iter().map(|entry| row(problem, roster, entry).split_off(1));
    Sheet::new(&roster.who, &ROSTER[1..], 0, rows.collect())
}

fn row(problem: &Problem, roster: &Roster, entry: &Entry) -> Vec<Cell> {
    let scale = &problem.timescale;
    let if_given = |time: Option<f64>| time.map(|time| moment(scale, time)).unwrap_or_default();
    let sentence = |handover: &Option<Handover>| handover.as_ref().map(|handover| &handover.text).into();
    let WorkingDay { day, shift } = WorkingDay::at(problem, roster.unit, entry.from);
    vec![
        text(&roster.who),
        moment(scale, entry.from),
        moment(scale, entry.to),
        text(&problem.tasks[entry.task].id),
        has_name(problem, entry).then_some(&entry.name).into(),
        entry.skill.as_ref().into(),
        (roster.kind != WorkerKind::Unit).then_some(&entry.place).into(),
        if_given(entry.start_by),
        text(&entry.workmates.join(", ")),
        if_given(entry.start_by.map(|_| entry.expected_start as f64)),
        if_given(entry.clear_by),
        sentence(&entry.taken_over),
        sentence(&entry.handed_over),
        day.map(|day| day.to_string()).into(),
        shift.map(|shift| hours(problem, shift)).into(),
    ]
}

/// Whether the entry's name says more than its id.
fn has_name(problem: &Problem, entry: &Entry) -> bool {
    problem.labels.get(entry.task.index()).is_some_and(|label| label.name.is_some())
        || entry.job.is_some_and(|job| problem.job_name(job) != problem.jobs[job].id)
}

/// The table to print and hand out: by day, shift and person, with times of day. Equipment is left out, unless there
/// is nobody else.
pub(crate) fn to_hand_out(problem: &Problem, mut sheets: Vec<DaySheet>, has_crews: bool) -> Sheet {
    sheets.retain(|sheet| sheet.kind != WorkerKind::Unit || !has_crews);
    sheets.sort_by_key(|sheet| (sheet.day, sheet.shift));
    let row = |sheet: &DaySheet, entry: &Entry| {
        let time = |time: f64| time_on(problem, sheet, time);
        let handovers = [&entry.taken_over, &entry.handed_over].into_iter().flatten();
        vec![
            sheet.day.map(show_day).into(),
            sheet.shift.map(|shift| hours(problem, shift)).into(),
            text(&sheet.who),
            time(entry.from as f64),
            time(entry.to as f64),
            text(&entry.name),
            text(&entry.place),
            text(&entry.workmates.join(", ")),
            entry.start_by.map(time).unwrap_or_default(),
            entry.clear_by.map(time).unwrap_or_default(),
            text(&handovers.map(|handover| &*handover.text).collect::<Vec<_>>().join(" ")),
        ]
    };
    let rows = sheets.iter().flat_map(|sheet| sheet.entries.iter().map(|entry| row(sheet, entry)));
    Sheet::new("Day sheets", &DAY_SHEETS, 0, rows.collect())
}

/// Just the time of day, unless the moment lies outside the sheet's shift or day.
fn time_on(problem: &Problem, sheet: &DaySheet, time: f64) -> Cell {
    let Some(local) = problem.timescale.local(time) else { return moment(&problem.timescale, time) };
    let is_within = match sheet.shift {
        Some([start, end]) => (start as f64..=end as f64).contains(&time),
        None => sheet.day == Some(local.date()),
    };
    text(&if is_within { time_of_day(problem, time) } else { problem.timescale.show_moment(time) })
}

fn hours(problem: &Problem, [start, end]: [Time; 2]) -> String {
    format!("{}-{}", time_of_day(problem, start), time_of_day(problem, end))
}

fn time_of_day(problem: &Problem, time: impl Ticks) -> String {
    let scale = &problem.timescale;
    scale
        .local(time)
        .map_or_else(|| show_number(scale.number(time)), |local| local.strftime("%H:%M").to_string())
}
