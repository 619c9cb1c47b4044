//! Reads Project's tasks: their outline, their links and their constraints.

use elbowroom_model::limits;
use elbowroom_model::spec::LinkKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calendars::{CalendarIndex, CalendarTable};
use super::notices::Notices;
use super::resources::Assignment;
use crate::error::Parsed;
use crate::project::codes::{self, Constraint, FIXED_DURATION, LINK_KINDS, SECONDS_IN_A_TENTH};
use crate::project::tree::Element;
use crate::working_time::{DAY, MOST_DAYS, Moment, Seconds};

/// No duration or lag of a problem is longer.
pub(super) const LONGEST_SPAN: Seconds = MOST_DAYS * DAY;

/// A task or a summary.
pub(super) struct Row<'a> {
    pub element: &'a Element,
    pub uid: String,
    pub parent: Option<usize>,
    /// The rows that lie directly within it. Only a summary has any.
    pub members: Vec<usize>,
    pub mode: Mode,
    pub duration: Seconds,
    pub is_elapsed: bool,
    pub is_fixed_duration: bool,
    pub calendar: Option<CalendarIndex>,
    pub ignores_resource_calendars: bool,
    pub constraint: Option<(Constraint, Moment)>,
    /// The dates that the program which saved the file had worked out.
    pub saved_start: Option<Moment>,
    pub saved_finish: Option<Moment>,
    pub predecessors: Vec<Predecessor>,
    pub assignments: Vec<Assignment>,
}

/// What decides a task's dates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Automatic,
    Manual {
        start: Moment,
    },
    /// It stands for work in another file.
    External {
        start: Moment,
        finish: Moment,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Predecessor {
    pub row: usize,
    pub kind: LinkKind,
    pub lag: Lag,
    pub is_elapsed: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Lag {
    Length(Seconds),
    /// Of the predecessor's duration.
    Percent(f64),
}

impl Row<'_> {
    pub fn is_summary(&self) -> bool {
        !self.members.is_empty()
    }

    pub fn saved_span(&self) -> Option<(Moment, Moment)> {
        self.saved_start.zip(self.saved_finish)
    }
}

/// A row and the summaries around it, innermost first.
pub(super) fn outwards<'r>(rows: &'r [Row], row: usize) -> impl Iterator<Item = usize> + 'r {
    std::iter::successors(Some(row), |&row| rows[row].parent)
}

/// The tasks within a summary, or else the row itself.
pub(super) fn tasks_of(rows: &[Row], row: usize) -> Vec<usize> {
    if !rows[row].is_summary() {
        return vec![row];
    }
    rows[row].members.iter().flat_map(|&member| tasks_of(rows, member)).collect()
}

/// The active tasks, and the summaries that have any.
pub(super) fn read<'a>(
    project: &'a Element,
    calendars: &CalendarTable,
    notices: &mut Notices,
) -> Parsed<Vec<Row<'a>>> {
    let listed = outline(project)?;
    let (mut rows, mut positions) = (Vec::<Row>::new(), vec![None; listed.len()]);
    for (index, is_kept) in kept(&listed)?.into_iter().enumerate() {
        let (element, parent) = listed[index];
        if !is_kept {
            notices.add_task("inactive tasks are left out", element);
            continue;
        }
        let (position, parent) = (rows.len(), parent.and_then(|parent| positions[parent]));
        positions[index] = Some(position);
        rows.push(row(element, parent, calendars, notices)?);
        if let Some(parent) = parent {
            rows[parent].members.push(position);
        }
    }
    let by_uid: FxHashMap<_, _> =
        rows.iter().enumerate().map(|(index, row)| (row.uid.clone(), index)).collect();
    for row in &mut rows {
        if row.is_summary() && matches!(row.mode, Mode::External { .. }) {
            row.mode = Mode::Automatic;
        }
        for link in row.element.all("PredecessorLink") {
            match link.uid("PredecessorUID").and_then(|uid| by_uid.get(&uid)) {
                Some(&from) => row.predecessors.push(predecessor(link, from)?),
                None => notices.add_task(UNKNOWN_PREDECESSOR, row.element),
            }
        }
    }
    Ok(rows)
}

const UNKNOWN_PREDECESSOR: &str = "links from tasks that are inactive or not in this file are left out";

/// The tasks in the order of Project's rows, each with the position of its summary.
fn outline(project: &Element) -> Parsed<Vec<(&Element, Option<usize>)>> {
    let (mut tasks, mut uids) = (Vec::new(), FxHashSet::default());
    for task in project.list("Tasks", "Task") {
        let level = task.code("OutlineLevel")?;
        if task.is("IsNull")? {
            continue;
        }
        let uid = task.uid("UID").ok_or_else(|| task.error("this task has no `UID`"))?;
        let is_project_summary = uid == "0" && level == 0;
        if !uids.insert(uid.clone()) {
            return Err(task.error(format!("the UID {uid} is used twice")));
        }
        if !is_project_summary {
            tasks.push((task.number("ID")?.map(|id| id as i64), level, task));
        }
    }
    if tasks.iter().all(|(id, ..)| id.is_some()) {
        tasks.sort_by_key(|&(id, ..)| id);
    }
    let (mut listed, mut open) = (Vec::new(), Vec::<(i64, usize)>::new());
    for (_, level, task) in tasks {
        // What stands for a task of another file may have no place in the outline.
        if level == 0 && task.is("ExternalTask")? {
            listed.push((task, None));
            continue;
        }
        open.truncate(open.partition_point(|&(outer, _)| outer < level));
        if open.len() >= limits::DEPTH {
            return Err(task.error(format!("summaries nest more than {} deep", limits::DEPTH)));
        }
        listed.push((task, open.last().map(|&(_, position)| position)));
        open.push((level, listed.len() - 1));
    }
    Ok(listed)
}

/// Which are active, within active summaries, and not a summary of inactive tasks alone.
fn kept(listed: &[(&Element, Option<usize>)]) -> Parsed<Vec<bool>> {
    let (mut is_active, mut is_summary) = (Vec::<bool>::new(), vec![false; listed.len()]);
    for &(task, parent) in listed {
        is_active.push(task.flag("Active")? != Some(false) && parent.is_none_or(|parent| is_active[parent]));
        if let Some(parent) = parent {
            is_summary[parent] = true;
        }
    }
    let mut is_kept = vec![false; listed.len()];
    for (index, &(_, parent)) in listed.iter().enumerate().rev() {
        is_kept[index] |= is_active[index] && !is_summary[index];
        if let Some(parent) = parent {
            is_kept[parent] |= is_kept[index];
        }
    }
    Ok(is_kept)
}

fn row<'a>(
    element: &'a Element,
    parent: Option<usize>,
    calendars: &CalendarTable,
    notices: &mut Notices,
) -> Parsed<Row<'a>> {
    for (key, cause) in
        [("LevelingDelay", "levelling delays are left out"), ("FixedCost", "fixed costs are left out")]
    {
        if element.number(key)?.is_some_and(|amount| amount != 0.0) {
            notices.add_task(cause, element);
        }
    }
    let (saved_start, saved_finish) = (element.moment("Start")?, element.moment("Finish")?);
    let calendar = calendars.of(element, notices);
    let is_elapsed = codes::is_elapsed(element.code("DurationFormat")?);
    let duration = match (element.seconds("Duration")?, saved_start.zip(saved_finish)) {
        (Some(duration), _) => duration,
        (None, Some((start, finish))) if is_elapsed => (finish - start).max(0),
        (None, Some((start, finish))) => {
            calendars[calendar.unwrap_or(calendars.of_project)].between(start, finish).max(0)
        }
        (None, None) => {
            if !element.is("Milestone")? && !element.is("Summary")? {
                notices.add_task("tasks with no `Duration` take only the time of their assignments", element);
            }
            0
        }
    };
    if duration > LONGEST_SPAN {
        return Err(
            element.error(format!("this task lasts more than {} years, which is the limit", limits::YEARS))
        );
    }
    let is_external = element.is("ExternalTask")? || element.is("IsSubproject")?;
    let mode = match (saved_start, saved_finish) {
        (Some(start), Some(finish)) if is_external => Mode::External { start, finish: finish.max(start) },
        (Some(start), _) if is_external || element.is("Manual")? => Mode::Manual { start },
        _ => Mode::Automatic,
    };
    if is_external && !matches!(mode, Mode::External { .. }) {
        notices
            .add_task("external tasks that lack a `Start` or `Finish` are planned like any other", element);
    }
    Ok(Row {
        element,
        uid: element.uid("UID").unwrap_or_default(),
        parent,
        members: Vec::new(),
        mode,
        duration,
        is_elapsed,
        is_fixed_duration: element.code("Type")? == FIXED_DURATION,
        calendar,
        // Project heeds the flag only on a task that has a calendar.
        ignores_resource_calendars: element.is("IgnoreResourceCalendar")? && calendar.is_some(),
        constraint: if mode == Mode::Automatic { constraint(element, notices)? } else { None },
        saved_start,
        saved_finish,
        predecessors: Vec::new(),
        assignments: Vec::new(),
    })
}

fn constraint(element: &Element, notices: &mut Notices) -> Parsed<Option<(Constraint, Moment)>> {
    let cause = match (element.choice("ConstraintType", &Constraint::ALL)?, element.moment("ConstraintDate")?)
    {
        (None | Some(Constraint::AsSoonAsPossible), _) => return Ok(None),
        (Some(Constraint::AsLateAsPossible), _) => {
            "tasks that are to be as late as possible start as early as possible"
        }
        (Some(kind), Some(date)) => return Ok(Some((kind, date))),
        (Some(_), None) => "constraints that have no `ConstraintDate` are left out",
    };
    notices.add_task(cause, element);
    Ok(None)
}

fn predecessor(link: &Element, row: usize) -> Parsed<Predecessor> {
    let (amount, format) = (link.number("LinkLag")?.unwrap_or(0.0), link.code("LagFormat")?);
    let seconds = (amount * SECONDS_IN_A_TENTH as f64).round();
    if seconds.abs() > LONGEST_SPAN as f64 {
        return Err(link.error(format!("this lag is more than {} years, which is the limit", limits::YEARS)));
    }
    Ok(Predecessor {
        row,
        kind: link.choice("Type", &LINK_KINDS)?.unwrap_or_default(),
        lag: if codes::is_percent(format) { Lag::Percent(amount) } else { Lag::Length(seconds as Seconds) },
        is_elapsed: codes::is_elapsed(format),
    })
}
