//! What a link asks of its successor by Project's rules, and how a problem states that.

use elbowroom_model::Anchor;
use elbowroom_model::spec::LinkKind;

use super::ProjectFile;
use super::calendars::{ALWAYS, CalendarIndex, CalendarTable};
use super::placement::Placement;
use super::progress::Progress;
use super::rows::{self, LONGEST_SPAN, Lag, Predecessor};
use super::work::{Part, Work};
use crate::working_time::{Moment, Seconds};

/// A link into a task, which may be one of a summary around it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tie {
    /// The row that states it, and its position among that row's predecessors.
    pub origin: (usize, usize),
    pub from: usize,
    pub kind: LinkKind,
    pub lag: Seconds,
    /// The calendar that the lag counts in.
    pub calendar: CalendarIndex,
    /// The lag as a percentage, where a problem takes that of the same duration as Project.
    pub percent: Option<f64>,
    /// When the predecessor starts or finishes, whichever counts. `None` within a loop of links.
    pub moment: Option<Moment>,
    /// The predecessor's [`Placement::stated_finish`], for a link from its finish.
    stated_finish: Option<Moment>,
    /// Whether the predecessor has started or finished, whichever counts.
    pub has_passed: bool,
}

/// The links into a task, with those into the summaries around it.
pub(super) fn ties_into(
    row: usize,
    file: &ProjectFile,
    placed: &[Option<Placement>],
    calendars: &CalendarTable,
) -> Vec<Tie> {
    let lag_calendar = file.rows[row].calendar.unwrap_or(calendars.of_project);
    let mut ties = Vec::new();
    for owner in rows::outwards(&file.rows, row) {
        for (position, link) in file.rows[owner].predecessors.iter().enumerate() {
            let source = placed[link.row].as_ref();
            let (lag, percent) = lag(link, file, source, calendars);
            let takes_elapsed_share = matches!(link.lag, Lag::Percent(_)) && file.rows[link.row].is_elapsed;
            let (from, moment, has_passed) = match (source, link.kind.anchors().0) {
                (None, _) => (link.row, None, false),
                (Some(source), Anchor::End) => (link.row, Some(source.finish), source.progress.is_done()),
                // In a problem, a link from a group's start waits for all of the group's first tasks.
                (Some(source), Anchor::Start) => {
                    let first = placed[source.first_task].as_ref().unwrap_or(source);
                    (source.first_task, Some(source.start), first.progress != Progress::Waiting)
                }
            };
            let stated_finish = source
                .filter(|_| link.kind.anchors().0 == Anchor::End)
                .and_then(|source| source.stated_finish);
            let calendar = if link.is_elapsed || takes_elapsed_share { ALWAYS } else { lag_calendar };
            ties.push(Tie {
                origin: (owner, position),
                from,
                kind: link.kind,
                lag,
                calendar,
                percent,
                moment,
                stated_finish,
                has_passed,
            });
        }
    }
    ties
}

/// A lag's length, and its percentage if that can stay one.
fn lag(
    link: &Predecessor,
    file: &ProjectFile,
    source: Option<&Placement>,
    calendars: &CalendarTable,
) -> (Seconds, Option<f64>) {
    let percent = match link.lag {
        Lag::Length(length) => return (length, None),
        Lag::Percent(percent) => percent,
    };
    let row = &file.rows[link.row];
    let whole = match source {
        Some(source) if row.is_summary() => {
            calendars[row.calendar.unwrap_or(calendars.of_project)].between(source.start, source.finish)
        }
        _ => row.duration,
    };
    let length = (whole as f64 * percent / 100.0).clamp(-LONGEST_SPAN as f64, LONGEST_SPAN as f64);
    let is_plain = |source: &Placement| {
        source.progress == Progress::Waiting && matches!(&source.parts[..], [only] if only.length == whole)
    };
    let stays = length.fract() == 0.0 && source.is_some_and(is_plain);
    (length.round() as Seconds, stays.then_some(percent))
}

impl Tie {
    pub fn leads_to_start(&self) -> bool {
        self.kind.anchors().1 == Anchor::Start
    }

    /// Whether it holds back what is left of a successor that has started.
    pub fn interrupts(&self) -> bool {
        self.leads_to_start() && self.lag >= 0 && !self.has_passed
    }

    /// The earliest start that it allows in Project, which may lie outside working time.
    pub fn earliest_start(
        &self,
        work: &Work,
        project_start: Moment,
        calendars: &CalendarTable,
    ) -> Option<Moment> {
        let moment = calendars[self.calendar].after(self.moment.max(self.stated_finish)?, self.lag)?;
        match self.kind {
            LinkKind::FinishStart | LinkKind::StartStart => Some(moment),
            LinkKind::StartFinish => work.start_for(moment, calendars),
            LinkKind::FinishFinish => Some(work.start_for(moment, calendars)?.max(project_start)),
        }
    }

    /// The moment that it gives in a problem. There, a lag in working time is met as soon as no more of that is missing.
    fn moment_in_problem(&self, calendars: &CalendarTable) -> Option<Moment> {
        let time = &calendars[self.calendar];
        let moment = time.after(self.moment?, self.lag)?;
        if self.lag == 0 && self.leads_to_start() { Some(moment) } else { time.last_end(moment) }
    }

    /// To Project, Friday's close is as late as the whole weekend, but a problem would go on into Monday. So a link to
    /// a finish counts in the hours of the work where it must. Returns whether that has changed its lag.
    pub fn fit_to_finish(&mut self, work: &Part, finish: Moment, calendars: &CalendarTable) -> bool {
        if self.leads_to_start() {
            return false;
        }
        if self.lag == 0 {
            self.calendar = if work.length == 0 { ALWAYS } else { work.calendar };
        }
        let Some(moment) = self.moment.filter(|_| self.moment_in_problem(calendars) > Some(finish)) else {
            return false;
        };
        (self.lag, self.calendar, self.percent) =
            (calendars[work.calendar].between(moment, finish), work.calendar, None);
        true
    }

    /// The earliest start that it allows in a problem, which is never later than Project's.
    pub fn start_in_problem(&self, work: &Part, calendars: &CalendarTable) -> Option<Moment> {
        let moment = self.moment_in_problem(calendars)?;
        if self.leads_to_start() {
            return Some(moment);
        }
        // A problem takes the first start that ends then or later, which matters outside the hours of the work.
        calendars[work.calendar].after(moment, -work.length)
    }
}
