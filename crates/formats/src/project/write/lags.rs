//! States each link so that, by Project's rules, it allows the dates that are written.

use elbowroom_model::Anchor;
use elbowroom_model::spec::LinkKind;

use super::calendars::{ALWAYS, CalendarList};
use super::links::RowLink;
use super::timing::{State, Timing};
use super::{Export, Warnings};
use crate::project::codes::SECONDS_IN_A_TENTH;
use crate::working_time::{Moment, Seconds};

/// A link as Project has it. A lag that is not elapsed counts in the calendar of the later task.
#[derive(Clone, Copy)]
pub(super) struct Predecessor {
    pub row: usize,
    pub kind: LinkKind,
    pub lag: Seconds,
    pub is_elapsed: bool,
    /// When the predecessor starts or finishes, whichever counts.
    moment: Moment,
}

impl Predecessor {
    /// Lags are kept to a tenth of a minute. Rounding down never delays a task.
    fn with_lag(self, lag: Seconds, is_elapsed: bool) -> Self {
        let lag = lag - lag.rem_euclid(SECONDS_IN_A_TENTH);
        Self { lag, is_elapsed: is_elapsed && lag != 0, ..self }
    }

    /// The start that it allows a task. Programs differ on whether the lag or the duration comes first in a link to a
    /// finish, so this gives both answers, the earlier first.
    pub fn starts(&self, task: &Timing, calendars: &CalendarList) -> Option<[Moment; 2]> {
        let (own, lagged) =
            (&calendars[task.calendar], &calendars[if self.is_elapsed { ALWAYS } else { task.calendar }]);
        let work = if self.kind.anchors().1 == Anchor::End { task.remaining } else { 0 };
        let one = own.after(lagged.after(self.moment, self.lag)?, -work)?;
        let other = lagged.after(own.after(self.moment, -work)?, self.lag)?;
        Some([one.min(other), one.max(other)])
    }
}

/// Each row's predecessors.
pub(super) fn fit(
    export: &Export,
    links: &[RowLink],
    timings: &[Timing],
    calendars: &mut CalendarList,
    warnings: &mut Warnings,
) -> Vec<Vec<Predecessor>> {
    let rows = &export.outline.rows;
    let mut predecessors = vec![Vec::new(); rows.len()];
    for link in links {
        let mut successors: Vec<_> =
            export.outline.tasks_of(link.to).into_iter().map(|row| &timings[row]).collect();
        successors
            .retain(|task| rows[link.from].is_active && rows[link.to].is_active && task.state != State::Done);
        let stated = as_stated(export, link, &timings[link.from]);
        let counted = in_hours_of(&successors, stated, export, link, calendars, warnings);
        predecessors[link.to].push(shortened(counted, &successors, calendars, warnings));
    }
    predecessors
}

fn as_stated(export: &Export, RowLink { from, link, .. }: &RowLink, source: &Timing) -> Predecessor {
    let kind = LinkKind::between(link.from_anchor, link.to_anchor);
    let moment = if link.from_anchor == Anchor::End { source.finish } else { source.start };
    let mut lag = export.local.seconds(link.lag);
    // In a problem a lag from the start of work under way counts from `now`.
    if link.from_anchor == Anchor::Start && source.state == State::UnderWay && link.calendar.is_none() {
        lag += export.local.moment(export.dated.spans[link.from].0) - source.start;
    }
    Predecessor { row: *from, kind, lag: 0, is_elapsed: false, moment }.with_lag(lag, link.calendar.is_none())
}

/// A lag in the working time of another calendar than its successors', as one that ends at the same moment in theirs.
fn in_hours_of(
    successors: &[&Timing],
    stated: Predecessor,
    export: &Export,
    RowLink { link, .. }: &RowLink,
    calendars: &mut CalendarList,
    warnings: &mut Warnings,
) -> Predecessor {
    let (Some(id), Some(first), 1..) = (link.calendar, successors.first(), stated.lag.abs()) else {
        return stated;
    };
    let counted_in = calendars.uid(Some(export.dated.problem.calendars.get(id)));
    if successors.iter().all(|task| task.calendar == counted_in) {
        return stated;
    }
    warnings
        .add("Project counts every working lag in the calendar of the later task, so some lags are restated");
    let Some(end) = calendars[counted_in].after(stated.moment, stated.lag) else { return stated };
    if successors.iter().all(|task| task.calendar == first.calendar) {
        stated.with_lag(calendars[first.calendar].between(stated.moment, end), false)
    } else {
        stated.with_lag(end - stated.moment, true)
    }
}

/// The link itself if it delays none of its successors, and otherwise one whose lag just reaches the first of them.
fn shortened(
    link: Predecessor,
    successors: &[&Timing],
    calendars: &CalendarList,
    warnings: &mut Warnings,
) -> Predecessor {
    let is_kept =
        |task: &&&Timing| link.starts(task, calendars).is_some_and(|[_, start]| start <= task.resume);
    let Some(first) = successors.iter().filter(|task| !is_kept(task)).min_by_key(|task| task.resume) else {
        return link;
    };
    warnings.add("some links would give other dates in Project, so their lags are shortened to fit");
    if link.kind.anchors().1 == Anchor::End && first.remaining > 0 {
        return link.with_lag(calendars[first.calendar].between(link.moment, first.finish), false);
    }
    let start = successors.iter().map(|task| task.resume).fold(first.resume, Moment::min);
    link.with_lag(start - link.moment, true)
}
