//! Works out each task's earliest dates as Project does: the forward pass of the critical path method, with Project's
//! rules for constraints and progress.
//!
//! A problem that states what a [`Placement`] says has these same earliest dates, and meets all its limits at them.

use elbowroom_model::{Anchor, limits};

use super::ProjectFile;
use super::calendars::{ALWAYS, CalendarTable};
use super::constraints::TaskPlacer;
use super::links::{self, Tie};
use super::notices::Notices;
use super::placement::{Dates, Limit, Placement};
use super::progress::{self, Progress};
use super::rows::{Mode, Row};
use super::work::{self, Hours, Part, Work};
use super::{causes, order};
use crate::error::Parsed;
use crate::project::codes::Constraint;
use crate::text::written;
use crate::working_time::{MINUTE, Moment, date_of};

pub(super) fn work_out(
    file: &ProjectFile,
    calendars: &mut CalendarTable,
    notices: &mut Notices,
) -> Parsed<Dates> {
    let progress = read_progress(file, calendars)?;
    let last_actual = progress.iter().filter_map(|progress| progress.last_event()).max();
    let status_date = file.root.moment("StatusDate")?;
    let now = last_actual.map(|last| status_date.unwrap_or(last));
    let placements = ForwardPass::run(file, &progress, now, calendars)?;
    for (row, placement) in file.rows.iter().zip(&placements) {
        for cause in placement.causes.iter().copied().chain(difference_from_file(row, placement, calendars)) {
            notices.add_task(cause, row.element);
        }
    }
    let is_ahead = |progress: &Progress| match *progress {
        Progress::UnderWay { started, done, .. } => now.is_some_and(|now| done > now - started),
        _ => false,
    };
    let is_moved = |placement: &Placement| placement.causes.contains(&causes::MOVED_TO_NOW);
    let matters = progress.iter().any(is_ahead) || placements.iter().any(is_moved);
    if let Some(now) = now.filter(|_| status_date.is_none() && matters) {
        let now = written(date_of(now));
        notices.add(format!("the file has no status date, so the present is taken to be the last actual start or finish, {now}").into());
    }
    Ok(Dates { now, placements })
}

fn lacks_working_time(row: &Row) -> crate::FileError {
    let years = limits::YEARS;
    row.element.error(format!(
        "task {} finds too little working time within {years} years; check its calendar, duration and lags",
        row.uid
    ))
}

fn read_progress(file: &ProjectFile, calendars: &mut CalendarTable) -> Parsed<Vec<Progress>> {
    let mut all = vec![Progress::Waiting; file.rows.len()];
    // Needed only for a task that has progress but no dates.
    let mut as_scheduled = None;
    for (index, row) in file.rows.iter().enumerate() {
        if !progress::has_begun(row)? {
            continue;
        }
        let started = match (progress::stated_start(row)?, &as_scheduled) {
            (Some(started), _) => started,
            (None, None) => {
                let waiting = vec![Progress::Waiting; file.rows.len()];
                as_scheduled.insert(ForwardPass::run(file, &waiting, None, calendars)?)[index].start
            }
            (None, Some(placements)) => placements[index].start,
        };
        let calendar = Work::of(row, work::usual_hours(row), file, calendars).calendar();
        let mut read = progress::read(row, started, &calendars[calendar])?;
        if read.is_none() {
            read = progress::read(row, started, &calendars[work::own_calendar(row, calendars)])?;
        }
        all[index] = read.ok_or_else(|| lacks_working_time(row))?;
    }
    Ok(all)
}

/// How an open task's dates differ from those saved in the file, if no other warning accounts for that.
fn difference_from_file(row: &Row, placement: &Placement, calendars: &CalendarTable) -> Option<&'static str> {
    let (start, finish) = row.saved_span().filter(|_| !placement.progress.is_done())?;
    let time = &calendars[placement.parts.first()?.calendar];
    if placement.is_under_way() {
        let ends_sooner = time.between(placement.finish, finish) > MINUTE;
        return ends_sooner.then_some(causes::SPLIT);
    }
    if (time.between(start, finish) - time.between(placement.start, placement.finish)).abs() > MINUTE {
        return Some(causes::SPLIT);
    }
    (placement.causes.is_empty() && time.between(start, placement.start).abs() > MINUTE)
        .then_some(causes::OTHER_START)
}

struct ForwardPass<'a> {
    file: &'a ProjectFile<'a>,
    progress: &'a [Progress],
    now: Option<Moment>,
    calendars: &'a mut CalendarTable,
    placed: Vec<Option<Placement>>,
}

impl<'a> ForwardPass<'a> {
    fn run(
        file: &'a ProjectFile,
        progress: &'a [Progress],
        now: Option<Moment>,
        calendars: &'a mut CalendarTable,
    ) -> Parsed<Vec<Placement>> {
        let placed = file.rows.iter().map(|_| None).collect();
        let mut pass = Self { file, progress, now, calendars, placed };
        let mut tie_count = 0;
        for index in order::by_links(&file.rows) {
            let row = &file.rows[index];
            let placement = match row.mode {
                _ if row.is_summary() => pass.place_summary(index),
                Mode::External { start, finish } => Some(pass.place_external(index, start, finish)),
                _ => pass.place_task(index),
            };
            let placement = placement.ok_or_else(|| lacks_working_time(row))?;
            tie_count += placement.ties.len();
            if tie_count > limits::LINKS {
                return Err(row
                    .element
                    .error(format!("the tasks have more than {} links, which is the limit", limits::LINKS)));
            }
            pass.placed[index] = Some(placement);
        }
        Ok(pass.placed.into_iter().flatten().collect())
    }

    fn place_summary(&self, index: usize) -> Option<Placement> {
        let row = &self.file.rows[index];
        let members = row.members.iter().filter_map(|&member| self.placed[member].as_ref());
        let first = members.clone().min_by_key(|member| member.start)?;
        let finished = members.clone().map(|member| member.finish).max()?;
        let progress = match members.clone().filter_map(|member| member.progress.started()).min() {
            Some(started) if members.clone().all(|member| member.progress.is_done()) => {
                Progress::Done { started, finished }
            }
            Some(started) => Progress::UnderWay { started, done: 0, remaining: 0, resume: started },
            None => Progress::Waiting,
        };
        let mut placement = Placement::new(first.first_task, progress, (first.start, finished));
        let by_hand =
            row.saved_finish.filter(|_| matches!(row.mode, Mode::Manual { .. }) && !progress.is_done());
        placement.stated_finish = members.filter_map(|member| member.stated_finish).chain(by_hand).max();
        match row.constraint {
            None | Some((Constraint::StartNoEarlierThan, _)) => {}
            Some((Constraint::FinishNoLaterThan, date)) if finished <= date => {
                placement.limit = Some(Limit::FinishBy(date))
            }
            Some((Constraint::FinishNoLaterThan, date)) => {
                placement.limit = Some(Limit::Due(date));
                placement.causes.push(causes::CONSTRAINT_MISSED);
            }
            Some(_) => placement.causes.push(causes::SUMMARY_CONSTRAINT),
        }
        Some(placement)
    }

    fn place_external(&self, index: usize, start: Moment, finish: Moment) -> Placement {
        let progress = Progress::of_external(start, finish, self.now);
        let resume = if let Progress::UnderWay { resume, .. } = progress { resume } else { start };
        let own = work::own_calendar(&self.file.rows[index], self.calendars);
        let in_own_hours = Part::without_resources(own, self.calendars[own].between(resume, finish));
        let fits = in_own_hours.span(resume, self.calendars) == Some((resume, finish));
        Placement {
            parts: vec![if fits { in_own_hours } else { Part::without_resources(ALWAYS, finish - resume) }],
            limit: (progress == Progress::Waiting).then_some(Limit::StartAt(start)),
            causes: vec![causes::EXTERNAL],
            ..Placement::new(index, progress, (resume, finish))
        }
    }

    /// Chooses whose hours a task follows.
    fn place_task(&mut self, index: usize) -> Option<Placement> {
        let row = &self.file.rows[index];
        if row.assignments.is_empty() || row.is_elapsed || row.ignores_resource_calendars {
            return self.place_in(index, Hours::OfTask);
        }
        let by_resources = self.place_in(index, Hours::OfResources);
        if by_resources.is_some() && !row.is_fixed_duration {
            return by_resources;
        }
        let mut by_task = self.place_in(index, Hours::OfTask)?;
        match by_resources {
            None => by_task.causes.push(causes::NO_COMMON_HOURS),
            // The resources' calendars are kept if they can be, since a plan may move the task into someone's leave.
            Some(other)
                if [Some((by_task.start, by_task.finish)), row.saved_span()]
                    .contains(&Some((other.start, other.finish))) =>
            {
                return Some(other);
            }
            Some(_) => by_task.causes.push(causes::CALENDARS_IGNORED),
        }
        Some(by_task)
    }

    fn place_in(&mut self, index: usize, hours: Hours) -> Option<Placement> {
        let (row, progress) = (&self.file.rows[index], self.progress[index]);
        let ties = links::ties_into(index, self.file, &self.placed, self.calendars);
        let whole = Work::of(row, hours, self.file, self.calendars);
        let is_at_odds = whole.length() != row.duration;
        let placer = TaskPlacer { file: self.file, calendars: self.calendars, now: self.now };
        let (mut placement, work) = match progress {
            Progress::Done { started, finished } => {
                // What it used is no longer of any account, and no link can hold it back.
                let parts = vec![Part::without_resources(whole.calendar(), row.duration)];
                let causes = Vec::from_iter((Some(finished) > self.now).then_some(causes::AFTER_STATUS_DATE));
                return Some(Placement {
                    parts,
                    ties,
                    causes,
                    ..Placement::new(index, progress, (started, finished))
                });
            }
            Progress::UnderWay { started, done, remaining, resume } => {
                let rest = whole.rest(row, started, [done, remaining], self.calendars);
                let mut placement = placer.place_rest(index, progress, &rest, resume, ties)?;
                let time = &self.calendars[rest.calendar()];
                let stopped = time.after(started, done)?.max(self.now?);
                if Some(started) > self.now {
                    placement.waits_for_resources = true;
                    placement.causes.push(causes::AFTER_STATUS_DATE);
                } else if !row.assignments.is_empty() && time.between(stopped, placement.release?) > 0 {
                    placement.waits_for_resources = true;
                    placement.causes.push(causes::PAUSED);
                }
                (placement, rest)
            }
            Progress::Waiting => (placer.place_waiting(index, &whole, ties)?, whole),
        };
        placement.parts = work.arranged((placement.resume, placement.finish), self.calendars);
        if is_at_odds && placement.parts.len() == 1 {
            placement.causes.push(causes::WORK_DECIDES);
        }
        if progress == Progress::Waiting {
            self.match_in_problem(&mut placement);
        }
        Some(placement)
    }

    /// Makes a waiting task's links and release give Project's start in a problem too.
    fn match_in_problem(&self, placement: &mut Placement) {
        let (whole, calendars) = (&placement.parts[0], &*self.calendars);
        // A link from the start of work under way is just a date.
        let is_under_way = |row: usize| self.placed[row].as_ref().is_some_and(Placement::is_under_way);
        placement.ties.retain(|tie| tie.kind.anchors().0 == Anchor::End || !is_under_way(tie.from));
        for tie in &mut placement.ties {
            if tie.fit_to_finish(whole, placement.finish, calendars) {
                placement.causes.push(causes::LAG_RESTATED);
            }
        }
        // A problem has all finished work before `now`.
        let is_ahead = |tie: &&Tie| tie.has_passed && tie.moment > self.now;
        let bounds = placement
            .ties
            .iter()
            .filter(|tie| !is_ahead(tie))
            .filter_map(|tie| tie.start_in_problem(whole, calendars));
        let earliest = bounds.max().max(placement.release).max(self.now);
        let start = if whole.length == 0 {
            earliest
        } else {
            earliest.and_then(|moment| calendars[whole.calendar].next_start(moment))
        };
        if start < Some(placement.start) {
            placement.release = Some(placement.start);
        }
    }
}
