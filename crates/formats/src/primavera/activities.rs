//! One row of the table TASK: an activity, with its progress and constraints.

use elbowroom_model::{Anchor, Time};

use super::calendars::CalendarIndex;
use super::constraints::{Constraints, earlier};
use super::projects::{OutOfSequence, Project};
use super::remarks::{Remark, Remarks};
use super::tables::Row;
use crate::error::Parsed;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ActivityType {
    TaskDependent,
    ResourceDependent,
    StartMilestone,
    FinishMilestone,
    LevelOfEffort,
    WbsSummary,
}

const ACTIVITY_TYPES: [(&str, ActivityType); 6] = [
    ("TT_Task", ActivityType::TaskDependent),
    ("TT_Rsrc", ActivityType::ResourceDependent),
    ("TT_Mile", ActivityType::StartMilestone),
    ("TT_FinMile", ActivityType::FinishMilestone),
    ("TT_LOE", ActivityType::LevelOfEffort),
    ("TT_WBS", ActivityType::WbsSummary),
];

#[derive(Clone, Copy, PartialEq)]
enum Status {
    NotStarted,
    InProgress,
    Completed,
}

const STATUSES: [(&str, Status); 3] = [
    ("TK_NotStart", Status::NotStarted),
    ("TK_Active", Status::InProgress),
    ("TK_Complete", Status::Completed),
];

pub(super) struct Activity<'a> {
    pub row: Row<'a>,
    /// P6's Activity ID, which is unique in its project.
    pub code: String,
    pub project: usize,
    pub kind: ActivityType,
    pub calendar: CalendarIndex,
    pub original_duration: Time,
    pub remaining_duration: Time,
    /// Actual dates, none of them after the data date.
    pub started: Option<Time>,
    pub finished: Option<Time>,
    /// An actual finish after the data date, if its successors are to wait for it.
    pub future_finish: Option<Time>,
    /// Its remaining work starts no earlier, whatever its links and constraints.
    pub not_before: Time,
    pub constraints: Constraints,
    pub expected_finish: Option<Time>,
}

impl ActivityType {
    pub fn of(row: Row) -> Parsed<Self> {
        Ok(row.choice("task_type", &ACTIVITY_TYPES)?.unwrap_or(Self::TaskDependent))
    }

    pub fn is_work(self) -> bool {
        matches!(self, Self::TaskDependent | Self::ResourceDependent)
    }
}

impl<'a> Activity<'a> {
    /// The activity as if it had not started. [`Self::read_progress`] completes it.
    pub fn read(
        row: Row<'a>,
        code: String,
        project: usize,
        calendar: CalendarIndex,
        remarks: &mut Remarks,
    ) -> Parsed<Self> {
        let kind = ActivityType::of(row)?;
        let (original, remaining) =
            (row.duration("target_drtn_hr_cnt")?, row.duration("remain_drtn_hr_cnt")?);
        let (original_duration, remaining_duration) = match (original.or(remaining), remaining.or(original)) {
            _ if !kind.is_work() => (0, 0),
            (Some(original), Some(remaining)) => (original, remaining),
            _ => {
                return Err(
                    row.error(format!("`{code}` has no duration; give it `target_drtn_hr_cnt`, in hours"))
                );
            }
        };
        let constraints = match kind {
            ActivityType::LevelOfEffort => Constraints::default(),
            _ => Constraints::read(row, &code, remarks)?,
        };
        Ok(Self {
            row,
            code,
            project,
            kind,
            calendar,
            original_duration,
            remaining_duration,
            started: None,
            finished: None,
            future_finish: None,
            not_before: 0,
            constraints,
            expected_finish: None,
        })
    }

    pub fn read_progress(&mut self, project: &Project, now: Time, remarks: &mut Remarks) -> Parsed {
        let row = self.row;
        self.read_actual_dates(project, now, remarks)?;
        self.not_before = now;
        if self.finished.is_some() {
            (self.remaining_duration, self.constraints) = (0, Constraints::default());
            return Ok(());
        }
        if self.started.is_some() {
            self.constraints = self.constraints.after_start();
            match (row.moment("suspend_date")?, row.moment("resume_date")?) {
                (_, Some(resume)) => self.not_before = now.max(resume),
                (Some(_), None) => self.remark(Remark::NotResumed, remarks),
                (None, None) => {}
            }
        } else {
            self.not_before = now.max(project.first_start());
            if self.remaining_duration == 0 && self.original_duration > 0 {
                self.remark(Remark::NoRemainingDuration, remarks);
            }
        }
        if project.options.uses_external_dates {
            self.not_before = self.not_before.max(row.moment("external_early_start_date")?.unwrap_or(0));
            let finish = &mut self.constraints.finish;
            finish.not_after = earlier(finish.not_after, row.moment("external_late_end_date")?);
        }
        if project.options.uses_expected_finish && self.kind.is_work() {
            self.expected_finish = row.moment("expect_end_date")?;
        }
        Ok(())
    }

    fn read_actual_dates(&mut self, project: &Project, now: Time, remarks: &mut Remarks) -> Parsed {
        let (start, finish) = (self.row.moment("act_start_date")?, self.row.moment("act_end_date")?);
        let status = self.row.choice("status_code", &STATUSES)?.unwrap_or(Status::NotStarted);
        let is_milestone = matches!(self.kind, ActivityType::StartMilestone | ActivityType::FinishMilestone);
        let is_finished =
            status == Status::Completed || finish.is_some() || (is_milestone && start.is_some());
        if !is_finished && status == Status::NotStarted && start.is_none() {
            return Ok(());
        }
        let started = start.or(finish).unwrap_or(now);
        let finished = finish.or(start.filter(|_| is_milestone)).unwrap_or(now).max(started);
        let is_complete = start.is_some() && (!is_finished || finish >= start);
        if !is_complete && (!is_milestone || start.or(finish).is_none()) {
            self.remark(Remark::MissingActual, remarks);
        }
        if started > now || (is_finished && finished > now) {
            self.remark(Remark::FutureActual, remarks);
        }
        self.started = Some(started.min(now));
        if is_finished {
            self.finished = Some(finished.min(now));
            let is_waited_for =
                project.options.out_of_sequence == OutOfSequence::ActualDates && finished > now;
            self.future_finish = is_waited_for.then_some(finished);
        }
        Ok(())
    }

    /// When it really started, or finished.
    pub fn actual(&self, anchor: Anchor) -> Option<Time> {
        if anchor == Anchor::Start { self.started } else { self.finished }
    }

    pub fn remark(&self, remark: Remark, remarks: &mut Remarks) {
        remarks.add(remark, self.row.line, &self.code);
    }
}
