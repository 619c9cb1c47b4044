//! The activities of all projects, and the links between them.

use elbowroom_model::check::abridged;
use elbowroom_model::{Anchor, Calendar, Id, TaskId, Time, limits, topological_order_near};
use rustc_hash::FxHashMap;

use super::Names;
use super::activities::{Activity, ActivityType};
use super::calendars::{CalendarIndex, CalendarTable};
use super::projects::{LagCalendar, Projects};
use super::remarks::{Remark, Remarks};
use super::tables::{self, Row, Tables};
use crate::FileError;
use crate::error::Parsed;

const LINK_TYPES: [(&str, (Anchor, Anchor)); 4] = [
    ("PR_FS", (Anchor::End, Anchor::Start)),
    ("PR_SS", (Anchor::Start, Anchor::Start)),
    ("PR_FF", (Anchor::End, Anchor::End)),
    ("PR_SF", (Anchor::Start, Anchor::End)),
];

/// A link into an activity.
#[derive(Clone, Copy)]
pub(super) struct Relationship {
    pub line: usize,
    pub from: usize,
    pub from_anchor: Anchor,
    pub to_anchor: Anchor,
    /// Where `from_anchor` has an actual date, this counts from that.
    pub lag: Time,
    /// `None` for elapsed time.
    pub calendar: Option<CalendarIndex>,
}

pub(super) struct Network<'a> {
    pub projects: Projects<'a>,
    pub calendars: CalendarTable<'a>,
    /// Each project's own calendar.
    pub project_calendars: Vec<CalendarIndex>,
    pub activities: Vec<Activity<'a>>,
    /// By `task_id`. `None` for an activity that is left out.
    pub positions: FxHashMap<String, Option<usize>>,
    /// The links into each activity.
    pub links: Vec<Vec<Relationship>>,
    /// All activities, each after its predecessors.
    pub order: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn read(
        tables: &'a Tables,
        projects: Projects<'a>,
        mut calendars: CalendarTable<'a>,
        remarks: &mut Remarks,
    ) -> Parsed<Self> {
        let mut project_calendars = Vec::new();
        for project in &projects.all {
            let own = calendars.of(project.row, remarks)?;
            project_calendars.push(own.map_or_else(|| calendars.default(remarks), Ok)?);
        }
        let mut network = Self {
            projects,
            calendars,
            project_calendars,
            activities: Vec::new(),
            positions: FxHashMap::default(),
            links: Vec::new(),
            order: Vec::new(),
        };
        network.read_activities(tables, remarks)?;
        network.links = vec![Vec::new(); network.activities.len()];
        for row in tables.rows("TASKPRED", &["task_id", "pred_task_id", "pred_type"])? {
            network.read_link(row, remarks)?;
        }
        network.put_in_order()?;
        Ok(network)
    }

    fn read_activities(&mut self, tables: &'a Tables, remarks: &mut Remarks) -> Parsed {
        let rows = tables.rows("TASK", &["task_id", "task_code"])?;
        if let Some(row) = rows.get(limits::TASKS) {
            return Err(
                row.error(format!("the file has more than {} activities, which is the limit", limits::TASKS))
            );
        }
        tables::index(&rows, "task_id")?;
        let mut codes = vec![Names::default(); self.projects.all.len()];
        for row in rows {
            let key = row.required_key("task_id")?;
            let stated_code = row.text("task_code").unwrap_or(&key);
            let (project, kind) = (self.project_of(row)?, ActivityType::of(row)?);
            match kind {
                ActivityType::WbsSummary if project.is_some() => {
                    remarks.add(Remark::WbsSummary, row.line, stated_code)
                }
                ActivityType::LevelOfEffort if project.is_some() => {
                    remarks.add(Remark::LevelOfEffort, row.line, stated_code)
                }
                _ => {}
            }
            let Some(project) = project.filter(|_| kind != ActivityType::WbsSummary) else {
                self.positions.extend(project.map(|_| (key, None)));
                continue;
            };
            let code = codes[project].claim(stated_code);
            if code != stated_code {
                remarks.add(Remark::RepeatedId, row.line, &code);
            }
            let own_calendar = self.calendars.of(row, remarks)?;
            if own_calendar.is_none() {
                remarks.add(Remark::MissingCalendar, row.line, &code);
            }
            let calendar = own_calendar.unwrap_or(self.project_calendars[project]);
            let mut activity = Activity::read(row, code, project, calendar, remarks)?;
            activity.read_progress(&self.projects.all[project], self.projects.now, remarks)?;
            self.positions.insert(key, Some(self.activities.len()));
            self.activities.push(activity);
        }
        if self.activities.is_empty() {
            return Err(
                "the file has no activities in a table TASK; in P6, export a project that has some".into()
            );
        }
        Ok(())
    }

    /// `None` for a project that is left out.
    fn project_of(&self, activity: Row) -> Parsed<Option<usize>> {
        if activity.text("proj_id").is_none() && self.projects.all.len() == 1 {
            return Ok(Some(0));
        }
        let key = activity.required_key("proj_id")?;
        let unknown =
            || activity.error(format!("the table PROJECT has no `proj_id` {key}; export the file again"));
        self.projects.positions.get(&key).copied().ok_or_else(unknown)
    }

    fn read_link(&mut self, row: Row, remarks: &mut Remarks) -> Parsed {
        let [from, to] = [row.required_key("pred_task_id")?, row.required_key("task_id")?];
        let (from, to) = match (self.positions.get(&from), self.positions.get(&to)) {
            (Some(&Some(from)), Some(&Some(to))) => (from, to),
            (Some(&Some(known)), None) | (None, Some(&Some(known))) => {
                remarks.add(Remark::ExternalLink, row.line, &self.activities[known].code);
                return Ok(());
            }
            _ => return Ok(()),
        };
        let (predecessor, successor) = (&self.activities[from], &self.activities[to]);
        let (from_anchor, to_anchor) =
            row.choice("pred_type", &LINK_TYPES)?.unwrap_or((Anchor::End, Anchor::Start));
        // A level of effort holds nothing back, and only its start is kept.
        let is_kept = successor.kind != ActivityType::LevelOfEffort
            || (to_anchor == Anchor::Start && successor.started.is_none());
        if predecessor.kind == ActivityType::LevelOfEffort || !is_kept {
            return Ok(());
        }
        let calendar = match self.projects.all[successor.project].options.lag_calendar {
            LagCalendar::Predecessor => Some(predecessor.calendar),
            LagCalendar::Successor => Some(successor.calendar),
            LagCalendar::Project => Some(self.project_calendars[successor.project]),
            LagCalendar::Elapsed => None,
        };
        let lag = row.lag("lag_hr_cnt")?.unwrap_or(0);
        self.links[to].push(Relationship { line: row.line, from, from_anchor, to_anchor, lag, calendar });
        Ok(())
    }

    fn put_in_order(&mut self) -> Parsed {
        let count = self.activities.len();
        let predecessors = |to: TaskId| self.links[to.index()].iter().map(|link| TaskId::at(link.from));
        match topological_order_near(count, (0..count).map(TaskId::at), predecessors) {
            Ok(order) => self.order = order.into_iter().map(TaskId::index).collect(),
            Err([later, earlier]) => return Err(self.loop_error(earlier.index(), later.index())),
        }
        Ok(())
    }

    /// Names a shortest loop through the link from `from` to `to`, by a breadth-first search backwards.
    fn loop_error(&self, from: usize, to: usize) -> FileError {
        let mut next_in_loop = FxHashMap::from_iter([(from, to)]);
        let mut pending = std::collections::VecDeque::from([from]);
        while let Some(later) = pending.pop_front() {
            for link in &self.links[later] {
                next_in_loop.entry(link.from).or_insert_with(|| {
                    pending.push_back(link.from);
                    later
                });
            }
        }
        let next = |&activity: &usize| next_in_loop.get(&activity).copied().filter(|_| activity != from);
        let members = std::iter::successors(Some(to), next).chain([to]);
        let codes: Vec<_> = members.map(|activity| format!("`{}`", self.activities[activity].code)).collect();
        let line = self.links[to].iter().find(|link| link.from == from).map_or(1, |link| link.line);
        FileError::on_line(line, format!("a loop: {}; remove one of these links", abridged(&codes, " -> ")))
    }

    /// When an activity can work.
    pub fn hours_of(&self, activity: usize) -> &Calendar {
        self.calendars.laid_out(self.activities[activity].calendar)
    }

    /// The part of a lag that had passed by the data date. `None` if the lag has yet to begin.
    pub fn expired_lag(&self, link: &Relationship) -> Option<Time> {
        let (since, now) = (self.activities[link.from].actual(link.from_anchor)?, self.projects.now);
        Some(match link.calendar {
            Some(calendar) => super::calendars::work_between(self.calendars.laid_out(calendar), since, now),
            None => now - since,
        })
    }

    /// The lag that counts from the start or finish of the predecessor's remaining work.
    pub fn remaining_lag(&self, link: &Relationship) -> Time {
        self.expired_lag(link).map_or(link.lag, |expired| (link.lag - expired).max(0))
    }

    /// The link with the lag of which so much remains.
    pub fn with_remaining_lag(&self, link: Relationship, remaining: Time) -> Relationship {
        let expired = self.expired_lag(&link).filter(|_| remaining > 0).unwrap_or(0);
        Relationship { lag: expired + remaining, ..link }
    }

    /// When the remaining lag ends, if it begins at `moment`.
    pub fn after_lag(&self, link: &Relationship, moment: Time) -> Time {
        let lag = self.remaining_lag(link);
        match link.calendar.filter(|_| lag != 0).map(|calendar| self.calendars.laid_out(calendar)) {
            Some(hours) => hours.first_with(hours.worked_by(moment as f64) + lag as f64) as Time,
            None => moment + lag,
        }
    }
}
