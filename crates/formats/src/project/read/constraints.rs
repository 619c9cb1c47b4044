//! Places one task by its links, its constraint and the present, and settles which gives way where they disagree.

use elbowroom_model::spec::LinkKind;

use super::ProjectFile;
use super::calendars::CalendarTable;
use super::causes;
use super::links::Tie;
use super::placement::{Limit, Placement};
use super::progress::Progress;
use super::rows::{self, Mode, Row};
use super::work::Work;
use crate::project::codes::Constraint;
use crate::working_time::Moment;

/// Its methods give `None` where a calendar has too little working time.
pub(super) struct TaskPlacer<'a> {
    pub file: &'a ProjectFile<'a>,
    pub calendars: &'a CalendarTable,
    pub now: Option<Moment>,
}

impl TaskPlacer<'_> {
    /// Places what is left of a task under way.
    pub fn place_rest(
        &self,
        index: usize,
        progress: Progress,
        work: &Work,
        resume: Moment,
        mut ties: Vec<Tie>,
    ) -> Option<Placement> {
        let (mut release, mut causes) = (resume, Vec::new());
        if let Some((Constraint::FinishNoEarlierThan, date)) = self.file.rows[index].constraint {
            release = release.max(work.start_for(date, self.calendars)?);
        }
        // A plain link from finished work binds nothing, and stays for the record.
        let is_kept = |tie: &Tie| {
            let is_past = tie.has_passed && tie.lag == 0 && tie.kind == LinkKind::FinishStart;
            is_past || tie.interrupts() && self.file.splits_work_in_progress
        };
        if ties.iter().any(|tie| !tie.has_passed && !is_kept(tie)) {
            causes.push(causes::LINK_INTO_STARTED);
        }
        ties.retain(is_kept);
        let bounds = ties.iter().filter_map(|tie| tie.earliest_start(work, self.file.start, self.calendars));
        let in_project = work.next_start(bounds.fold(release, Moment::max), self.calendars)?;
        let start = work.next_start(in_project.max(self.now?), self.calendars)?;
        causes.extend((start > in_project).then_some(causes::MOVED_TO_NOW));
        let finish = work.finish(start, self.calendars)?;
        let mut limit = None;
        if let Some((Constraint::MustFinishOn | Constraint::FinishNoLaterThan, date)) =
            self.file.rows[index].constraint
        {
            limit = Some(Limit::Due(date));
            causes.extend((date < finish).then_some(causes::CONSTRAINT_MISSED));
        }
        let placement = Placement::new(index, progress, (start, finish));
        Some(Placement { ties, release: Some(release), limit, causes, ..placement })
    }

    /// The date before which a waiting task does not start, its links and its own constraint aside.
    fn floor(&self, index: usize, has_ties: bool) -> Option<Moment> {
        let rows = &self.file.rows;
        let own_floor = |row: usize| match (rows[row].mode, rows[row].constraint) {
            (Mode::Manual { start }, _) => Some(start),
            (_, Some((Constraint::StartNoEarlierThan, date))) if row != index => Some(date),
            _ => None,
        };
        // The project's start binds only a task that nothing else places, so a lead or a date can put a task before it.
        let has_date = own_floor(index).is_some()
            || rows[index].constraint.is_some_and(|(kind, _)| kind.is_lower_bound());
        let project_start = (!has_ties && !has_date).then_some(self.file.start);
        rows::outwards(rows, index).filter_map(own_floor).max().max(project_start)
    }

    /// Whether a task's constraint overrules its links. Project has been seen to save the setting as off in files with
    /// default settings, where it is on. So dates that Project has calculated count for more.
    fn is_honored(&self, row: &Row, latest: Moment, work: &Work) -> bool {
        let is_calculated = row.element.get("EarlyStart").is_some();
        let saved_start = row.saved_start.filter(|_| is_calculated);
        let is_kept = |start| start == latest || work.next_start(start, self.calendars) == Some(latest);
        self.file.honors_constraints || saved_start.is_some_and(is_kept)
    }

    pub fn place_waiting(&self, index: usize, work: &Work, mut ties: Vec<Tie>) -> Option<Placement> {
        let (row, calendars) = (&self.file.rows[index], self.calendars);
        let mut causes = Vec::from_iter(matches!(row.mode, Mode::Manual { .. }).then_some(causes::MANUAL));
        let (mut release, mut latest) = (self.floor(index, !ties.is_empty()), None);
        if let Some((kind, date)) = row.constraint {
            let start = if kind.is_on_finish() { work.start_for(date, calendars)? } else { date };
            if kind.is_lower_bound() {
                release = release.max(Some(start));
            }
            if kind.is_upper_bound() {
                latest = Some(if work.length() == 0 { start } else { work.next_start(start, calendars)? });
            }
        }
        let mut bounds = Vec::new();
        for tie in &ties {
            bounds.push(match tie.moment {
                Some(_) => tie.earliest_start(work, self.file.start, calendars)?,
                None => self.file.start,
            });
        }
        let earliest = bounds.iter().copied().max().max(release)?;
        // A milestone keeps the date of its constraint, also outside working time.
        let start_from = |moment: Moment| match latest {
            Some(latest) if moment <= latest => Some(work.next_start(moment, calendars)?.min(latest)),
            _ => work.next_start(moment, calendars),
        };
        let mut in_project = start_from(earliest)?;
        if let Some(latest) = latest.filter(|&latest| latest < in_project && Some(latest) >= self.now)
            && self.is_honored(row, latest, work)
        {
            let count = ties.len();
            ties = ties
                .into_iter()
                .zip(bounds)
                .filter(|&(_, bound)| bound <= latest)
                .map(|(tie, _)| tie)
                .collect();
            causes.extend((ties.len() < count).then_some(causes::LINK_OVERRULED));
            (in_project, release) = (latest, Some(latest));
        }
        let start = start_from(in_project.max(self.now.unwrap_or(in_project)))?;
        causes.extend((start > in_project).then_some(causes::MOVED_TO_NOW));
        let mut placement = Placement::new(index, Progress::Waiting, (start, work.finish(start, calendars)?));
        if let Some(((kind, date), latest)) = row.constraint.zip(latest) {
            let finish_by = if kind.is_on_finish() { date } else { work.finish(latest, calendars)? };
            placement.is_fixed = start == latest;
            placement.limit = Some(match kind {
                _ if start > latest => Limit::Due(finish_by),
                Constraint::MustStartOn => Limit::StartAt(latest),
                Constraint::StartNoLaterThan if work.length() > 0 => Limit::StartBy(latest),
                _ => Limit::FinishBy(finish_by),
            });
            causes.extend((start > latest).then_some(causes::CONSTRAINT_MISSED));
        }
        if let Some((Constraint::MustFinishOn | Constraint::FinishNoEarlierThan, date)) = row.constraint {
            placement.stated_finish = Some(date);
        }
        Some(Placement { ties, release, causes, ..placement })
    }
}
