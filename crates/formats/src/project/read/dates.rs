//! Works out each task's earliest dates as Project does: the forward pass of the critical path method, with Project's
//! rules for constraints and progress.
//!
//! A problem that states what a [`Placement`] says has these same earliest dates, and meets all its limits at them.

use elbowroom_model::{Anchor, Id, PerTask, TaskId, limits};

use super::ProjectFile;
use super::calendars::{ALWAYS, CalendarTable};
use super::links::{self, Tie};
use super::notices::Notices;
use super::progress::{self, Progress};
use super::rows::{self, Mode, Row};
use super::work::{self, Hours, Part, Work};
use crate::error::Parsed;
use crate::project::codes::{Constraint, anchors};
use crate::project::working_time::{MINUTE, Moment, date_of};
use crate::text::written;

pub(super) struct Dates {
    /// The present, once any work has begun.
    pub now: Option<Moment>,
    /// One for each row.
    pub placements: Vec<Placement>,
}

/// A row's dates, and what a problem must state to get them.
pub(super) struct Placement {
    pub progress: Progress,
    pub start: Moment,
    /// When the work that is left starts.
    pub resume: Moment,
    pub finish: Moment,
    /// The task of a summary that starts first, or else the row itself.
    pub first_task: usize,
    /// The work that is left, as [`Work::arranged`] gives it. A summary has none.
    pub parts: Vec<Part>,
    pub ties: Vec<Tie>,
    /// The work that is left starts no earlier.
    pub release: Option<Moment>,
    pub limit: Option<Limit>,
    /// Whether the limit leaves it no other start.
    pub is_fixed: bool,
    /// Whether what is left of work under way is to wait for its resources, like a task that has not started.
    pub waits_for_resources: bool,
    /// What was eased for it.
    causes: Vec<&'static str>,
}

/// How late a row may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    StartAt(Moment),
    StartBy(Moment),
    FinishBy(Moment),
    /// It may be missed.
    Due(Moment),
}

const LINK_OVERRULED: &str =
    "constraints overrule links, as in Project, so the links that contradict them are left out";
const CONSTRAINT_MISSED: &str = "constraints that cannot be met become due dates";
const MOVED_TO_NOW: &str =
    "work that Project has before the status date or the last actual date is moved up to it";
const MANUAL: &str = "manually scheduled tasks start no earlier than they stand, but may move later";
const EXTERNAL: &str = "tasks of other files keep their dates, whatever they follow, and need no resources";
const LINK_INTO_STARTED: &str = "links that cannot hold back work that has started are left out";
const LAG_RESTATED: &str = "lags to a finish that end outside the task's hours are counted in those hours";
const CALENDARS_IGNORED: &str =
    "tasks of fixed duration keep their own calendar, though their resources work other hours";
const NO_COMMON_HOURS: &str =
    "tasks whose resources have too few hours for them ignore those resources' calendars";
const WORK_DECIDES: &str = "the work of the assignments does not fit the `Duration`, and counts in its place";
const SUMMARY_CONSTRAINT: &str = "constraints that Project does not allow on a summary are left out";
const SPLIT: &str = "splits are left out, so these tasks end at another time than in the file";
const OTHER_START: &str =
    "by their links and constraints, these tasks start at another time than in the file";

impl Placement {
    fn new(row: usize, progress: Progress, (start, finish): (Moment, Moment)) -> Self {
        Self {
            progress,
            start: progress.started().unwrap_or(start),
            resume: start,
            finish,
            first_task: row,
            parts: Vec::new(),
            ties: Vec::new(),
            release: None,
            limit: None,
            is_fixed: false,
            waits_for_resources: false,
            causes: Vec::new(),
        }
    }
}

pub(super) fn work_out(
    file: &ProjectFile,
    calendars: &mut CalendarTable,
    notices: &mut Notices,
) -> Parsed<Dates> {
    let progress = read_progress(file, calendars)?;
    let last_actual = progress.iter().filter_map(|progress| progress.last_event()).max();
    let status_date = file.root.moment("StatusDate")?;
    let now = last_actual.map(|last| last.max(status_date.unwrap_or(last)));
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
    if let Some(now) = now.filter(|_| status_date.is_none() && progress.iter().any(is_ahead)) {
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

/// How a waiting task's dates differ from those saved in the file, if no other warning accounts for that.
fn difference_from_file(row: &Row, placement: &Placement, calendars: &CalendarTable) -> Option<&'static str> {
    let (start, finish) = row.saved_span().filter(|_| placement.progress == Progress::Waiting)?;
    let time = &calendars[placement.parts.first()?.calendar];
    if (time.between(start, finish) - time.between(placement.start, placement.finish)).abs() > MINUTE {
        return Some(SPLIT);
    }
    (placement.causes.is_empty() && time.between(start, placement.start).abs() > MINUTE)
        .then_some(OTHER_START)
}

/// The rows, each after its predecessors, and each summary after its members. Those in or behind a loop of links,
/// which the problem's builder judges, come last.
fn order(rows: &[Row]) -> Vec<usize> {
    // Each row has a node for being free to start, and a node for having its dates.
    let (free, dated) = (|row: usize| TaskId::at(2 * row), |row: usize| TaskId::at(2 * row + 1));
    let mut edges = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        edges.push((free(index), dated(index)));
        edges.extend(row.predecessors.iter().map(|link| (dated(link.row), free(index))));
        edges.extend(
            row.members
                .iter()
                .flat_map(|&member| [(free(index), free(member)), (dated(member), dated(index))]),
        );
    }
    let sorted = PerTask::new(2 * rows.len(), edges.into_iter()).topological_order(|&next| next);
    let nodes = sorted.nodes[..sorted.sorted].iter().map(|node| node.index());
    let mut order: Vec<_> = nodes.filter(|node| node % 2 == 1).map(|node| node / 2).collect();
    let mut is_listed = vec![false; rows.len()];
    for &row in &order {
        is_listed[row] = true;
    }
    let (summaries, tasks): (Vec<_>, Vec<_>) =
        (0..rows.len()).filter(|&row| !is_listed[row]).partition(|&row| rows[row].is_summary());
    order.extend(tasks.into_iter().chain(summaries.into_iter().rev()));
    order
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
        for index in order(&file.rows) {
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
        match row.constraint {
            None | Some((Constraint::StartNoEarlierThan, _)) => {}
            Some((Constraint::FinishNoLaterThan, date)) if finished <= date => {
                placement.limit = Some(Limit::FinishBy(date))
            }
            Some((Constraint::FinishNoLaterThan, date)) => {
                placement.limit = Some(Limit::Due(date));
                placement.causes.push(CONSTRAINT_MISSED);
            }
            Some(_) => placement.causes.push(SUMMARY_CONSTRAINT),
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
            causes: vec![EXTERNAL],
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
            None => by_task.causes.push(NO_COMMON_HOURS),
            // The resources' calendars are kept if they can be, since a plan may move the task into someone's leave.
            Some(other)
                if [Some((by_task.start, by_task.finish)), row.saved_span()]
                    .contains(&Some((other.start, other.finish))) =>
            {
                return Some(other);
            }
            Some(_) => by_task.causes.push(CALENDARS_IGNORED),
        }
        Some(by_task)
    }

    fn place_in(&mut self, index: usize, hours: Hours) -> Option<Placement> {
        let (row, progress) = (&self.file.rows[index], self.progress[index]);
        let ties = links::ties_into(index, self.file, &self.placed, self.calendars);
        let whole = Work::of(row, hours, self.file, self.calendars);
        let is_at_odds = whole.length() != row.duration;
        let (mut placement, work) = match progress {
            Progress::Done { started, finished } => {
                // What it used is no longer of any account, and no link can hold it back.
                let parts = vec![Part::without_resources(whole.calendar(), row.duration)];
                return Some(Placement {
                    parts,
                    ties,
                    ..Placement::new(index, progress, (started, finished))
                });
            }
            Progress::UnderWay { started, done, remaining, resume } => {
                let rest = whole.rest(row, started, [done, remaining], self.calendars);
                (self.place_rest(index, &rest, resume, ties)?, rest)
            }
            Progress::Waiting => (self.place_waiting(index, &whole, ties)?, whole),
        };
        placement.parts = work.arranged((placement.resume, placement.finish), self.calendars);
        if is_at_odds && placement.parts.len() == 1 {
            placement.causes.push(WORK_DECIDES);
        }
        if progress == Progress::Waiting {
            self.match_in_problem(&mut placement);
        }
        Some(placement)
    }

    /// Places what is left of a task under way.
    fn place_rest(&self, index: usize, work: &Work, resume: Moment, mut ties: Vec<Tie>) -> Option<Placement> {
        let (mut release, mut causes) = (resume, Vec::new());
        if let Some((Constraint::FinishNoEarlierThan, date)) = self.file.rows[index].constraint {
            release = release.max(work.start_for(date, self.calendars)?);
        }
        let is_kept = |tie: &Tie| match tie.has_passed {
            true => tie.lag == 0 && anchors(tie.kind) == (Anchor::End, Anchor::Start),
            false => tie.interrupts() && self.file.splits_work_in_progress,
        };
        if ties.iter().any(|tie| !tie.has_passed && !is_kept(tie)) {
            causes.push(LINK_INTO_STARTED);
        }
        ties.retain(is_kept);
        let bounds = ties.iter().filter_map(|tie| tie.earliest_start(work, self.file.start, self.calendars));
        let in_project = work.next_start(bounds.fold(release, Moment::max), self.calendars)?;
        let start = work.next_start(in_project.max(self.now?), self.calendars)?;
        causes.extend((start > in_project).then_some(MOVED_TO_NOW));
        let finish = work.finish(start, self.calendars)?;
        let limit = match self.file.rows[index].constraint {
            Some((kind, date)) if kind.is_on_finish() && kind.is_upper_bound() => Some(Limit::Due(date)),
            _ => None,
        };
        causes.extend(
            limit
                .filter(|&limit| matches!(limit, Limit::Due(date) if date < finish))
                .map(|_| CONSTRAINT_MISSED),
        );
        let placement = Placement::new(index, self.progress[index], (start, finish));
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

    fn place_waiting(&self, index: usize, work: &Work, mut ties: Vec<Tie>) -> Option<Placement> {
        let (row, calendars) = (&self.file.rows[index], &*self.calendars);
        let mut causes = Vec::from_iter(matches!(row.mode, Mode::Manual { .. }).then_some(MANUAL));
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
            && self.file.honors_constraints
        {
            let count = ties.len();
            ties = ties
                .into_iter()
                .zip(bounds)
                .filter(|&(_, bound)| bound <= latest)
                .map(|(tie, _)| tie)
                .collect();
            causes.extend((ties.len() < count).then_some(LINK_OVERRULED));
            (in_project, release) = (latest, Some(latest));
        }
        let start = start_from(in_project.max(self.now.unwrap_or(in_project)))?;
        causes.extend((start > in_project).then_some(MOVED_TO_NOW));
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
            causes.extend((start > latest).then_some(CONSTRAINT_MISSED));
        }
        Some(Placement { ties, release, causes, ..placement })
    }

    /// Makes a waiting task's links and release give Project's start in a problem too.
    fn match_in_problem(&self, placement: &mut Placement) {
        let (whole, calendars) = (&placement.parts[0], &*self.calendars);
        // A link from the start of work under way is just a date.
        let is_under_way = |row: usize| {
            matches!(self.placed[row], Some(Placement { progress: Progress::UnderWay { .. }, .. }))
        };
        placement.ties.retain(|tie| anchors(tie.kind).0 == Anchor::End || !is_under_way(tie.from));
        for tie in &mut placement.ties {
            if tie.fit_to_finish(whole, placement.finish, calendars) {
                placement.causes.push(LAG_RESTATED);
            }
        }
        let bounds = placement.ties.iter().filter_map(|tie| tie.start_in_problem(whole, calendars));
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
