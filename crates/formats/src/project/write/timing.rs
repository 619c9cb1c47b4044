//! Each row's dates, with a calendar and a duration that give those dates in Project.

use std::sync::Arc;

use elbowroom_model::{Calendar, CalendarId, Id, TaskId, Time, spec};

use super::Export;
use super::calendars::{ALWAYS, CalendarList};
use super::links::RowLink;
use super::outline::{Row, Subject};
use crate::working_time::{Moment, Seconds, WorkingTime};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum State {
    #[default]
    Waiting,
    UnderWay,
    Done,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Timing {
    pub state: State,
    pub start: Moment,
    /// When the work that is left starts.
    pub resume: Moment,
    pub finish: Moment,
    /// Its UID.
    pub calendar: usize,
    /// The working time that is behind it, and before it.
    pub done: Seconds,
    pub remaining: Seconds,
}

impl Timing {
    fn waiting(start: Moment, finish: Moment) -> Self {
        Self { start, resume: start, finish, calendar: ALWAYS, remaining: finish - start, ..Self::default() }
    }

    pub fn duration(&self) -> Seconds {
        self.done + self.remaining
    }
}

/// The working time from a start to a finish, if that much work takes just so long.
fn work_within(time: &WorkingTime, start: Moment, finish: Moment) -> Option<Seconds> {
    let work = time.between(start, finish);
    (time.next_start(start) == Some(start) && time.after(start, work) == Some(finish)).then_some(work)
}

pub(super) fn of_rows(export: &Export, links: &[RowLink], calendars: &mut CalendarList) -> Vec<Timing> {
    let rows = &export.outline.rows;
    let mut lag_calendars = vec![None; rows.len()];
    for RowLink { to, link, .. } in links.iter().filter(|link| link.link.lag != 0) {
        lag_calendars[*to] = lag_calendars[*to].or(link.calendar);
    }
    let mut timings = vec![Timing::default(); rows.len()];
    for (position, row) in rows.iter().enumerate() {
        if let (Subject::Task(task), []) = (row.subject, &row.members[..]) {
            timings[position] = of_task(export, row, task, lag_calendars[position], calendars);
        }
    }
    for (position, row) in rows.iter().enumerate().rev().filter(|(_, row)| !row.members.is_empty()) {
        let counts = |&&member: &&usize| {
            rows[member].is_active == row.is_active && !matches!(rows[member].subject, Subject::Departure(_))
        };
        let members: Vec<_> = row.members.iter().filter(counts).map(|&member| timings[member]).collect();
        let Some(mut summary) = of_summary(&members) else { continue };
        if let Some(&last) = row.members.last()
            && let Subject::Departure(marker) = rows[last].subject
        {
            let leaves = summary.finish.max(export.local.moment(export.dated.problem.tasks[marker].release));
            timings[last] = Timing::waiting(leaves, leaves);
            summary = of_summary(&[summary, timings[last]]).unwrap_or(summary);
        }
        timings[position] = summary;
    }
    timings
}

fn of_summary(members: &[Timing]) -> Option<Timing> {
    let start = members.iter().map(|member| member.start).min()?;
    let span = Timing::waiting(start, members.iter().map(|member| member.finish).max()?);
    let all_are = |state| members.iter().all(|member| member.state == state);
    Some(match (all_are(State::Waiting), all_are(State::Done)) {
        (true, _) => span,
        (_, true) => Timing { state: State::Done, done: span.remaining, remaining: 0, ..span },
        _ => Timing { state: State::UnderWay, ..span },
    })
}

/// The duration that the document gives a task, if that is one length.
fn stated_duration(export: &Export, row: &Row) -> Option<Seconds> {
    let (spec::Duration::Stated(length) | spec::Duration::Range([_, length, _])) =
        row.stated.get(|task| &task.duration)?
    else {
        return None;
    };
    Some(export.local.seconds(export.dated.problem.timescale.span(length).ok()?.round() as Time))
}

fn of_task(
    export: &Export,
    row: &Row,
    task: TaskId,
    lag_calendar: Option<CalendarId>,
    calendars: &mut CalendarList,
) -> Timing {
    let (problem, (start, end)) = (export.dated.problem, export.dated.spans[task]);
    let start = export.local.moment(start);
    let elapsed = Timing::waiting(start, export.local.moment(end).max(start));
    let label = problem.labels.get(task.index());
    let own = problem.clock(task, export.dated.choices).calendar;
    match label.map_or((None, None), |label| (label.started, label.finished)) {
        (_, Some(_)) => {
            // Its own calendar is no longer known, so it gets the first that fits.
            let mut known = problem.calendars.entries().take(MOST_TRIED).map(|(_, calendar)| calendar);
            let timing =
                known.find_map(|calendar| in_calendar(elapsed, Some(calendar), calendars)).unwrap_or(elapsed);
            Timing { state: State::Done, done: timing.remaining, remaining: 0, ..timing }
        }
        (Some(started), None) => {
            under_way(export, row, elapsed, own, export.local.moment(started), calendars)
        }
        _ if !row.is_active => {
            let remaining = stated_duration(export, row).unwrap_or(0);
            Timing::waiting(start, start + remaining)
        }
        // A lag counts in the calendar of the later task, so a milestone gets that of its lag where it can stand in it.
        _ if elapsed.remaining == 0 => {
            let calendar = calendars.uid(lag_calendar.map(|id| problem.calendars.get(id)));
            let stands = calendars[calendar].next_milestone(start) == Some(start);
            Timing { calendar: if stands { calendar } else { ALWAYS }, ..elapsed }
        }
        _ => in_calendar(elapsed, own.as_ref(), calendars).unwrap_or(elapsed),
    }
}

/// How many of a problem's calendars are tried for a finished task.
const MOST_TRIED: usize = 10;

/// The same dates in a calendar, if it can give them. On shifts the duration so includes any wait for a crew.
fn in_calendar(
    elapsed: Timing,
    calendar: Option<&Arc<Calendar>>,
    calendars: &mut CalendarList,
) -> Option<Timing> {
    let calendar = calendars.uid(calendar);
    Some(Timing {
        calendar,
        remaining: work_within(&calendars[calendar], elapsed.resume, elapsed.finish)?,
        ..elapsed
    })
}

fn under_way(
    export: &Export,
    row: &Row,
    rest: Timing,
    own: Option<Arc<Calendar>>,
    started: Moment,
    calendars: &mut CalendarList,
) -> Timing {
    let now = export.local.now.unwrap_or(0);
    let unpaused = own.as_ref().and_then(|own| without_pause(export, own, now));
    let uid = calendars.uid(unpaused.or(own.as_ref()));
    let reopens = own.as_ref().map_or(now, |own| own.next_open(now as f64, 0.0) as Time);
    let resume =
        calendars[uid].next_start(rest.start.max(export.local.moment(reopens))).unwrap_or(rest.start);
    let timing = in_calendar(Timing { resume, ..rest }, unpaused.or(own.as_ref()), calendars).unwrap_or(rest);
    let time = &calendars[timing.calendar];
    let mut done = time.between(started, export.local.moment(now));
    if let Some(whole) = stated_duration(export, row).filter(|_| unpaused.is_some()) {
        done = (whole - timing.remaining).min(time.between(started, timing.resume));
    }
    Timing { state: State::UnderWay, start: started, done: done.max(0), ..timing }
}

/// A task whose progress is recorded past `now` has a calendar that is closed until it resumes. This finds the calendar
/// that it would otherwise have.
fn without_pause<'a>(export: &Export<'a>, own: &Calendar, now: Time) -> Option<&'a Arc<Calendar>> {
    let reopens = own.next_open(now as f64, 0.0) as Time;
    let pause = Calendar::new([(now, reopens)]);
    let mut known = export.dated.problem.calendars.entries().map(|(_, calendar)| calendar);
    known.find(|known| known.periods_within(now, reopens).next().is_some() && known.without(&pause) == *own)
}
