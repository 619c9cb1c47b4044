//! Puts the native document together. Each project is a job; the tasks of a single project have bare ids.

use std::collections::BTreeSet;

use elbowroom_model::spec::{self, Job, LinkKind, Map, Task};
use elbowroom_model::{Anchor, Time};

use super::breakdown::{self, Part};
use super::calendars::CalendarIndex;
use super::early_dates::EarlyDates;
use super::minutes::{length, moment, moment_text};
use super::network::{Network, Relationship};
use super::remarks::Remarks;
use super::resources::Supply;
use super::tables::Tables;
use super::work_in_progress;
use crate::error::Parsed;
use crate::{Contents, Origin, Place};

struct Assembly<'a> {
    network: &'a Network<'a>,
    dates: &'a [EarlyDates],
    supply: &'a Supply,
    parts: &'a [Part<'a>],
    /// Whether each activity's task gives its actual start.
    states_start: Vec<bool>,
    /// For each project, the release that its tasks have without stating it.
    releases: Vec<Time>,
    used_calendars: BTreeSet<CalendarIndex>,
    origin: Origin,
}

pub(super) fn assemble(
    tables: &Tables,
    network: &Network,
    dates: &[EarlyDates],
    supply: Supply,
    remarks: &mut Remarks,
) -> Parsed<Contents> {
    let (projects, now) = (&network.projects.all, network.projects.now);
    let parts = breakdown::read(tables, network, remarks)?;
    let first_actual = network.activities.iter().filter_map(|activity| activity.started).min();
    let planned_starts = projects.iter().map(|project| project.planned_start);
    let start = planned_starts.chain(first_actual).min().unwrap_or(now);
    let mut assembly = Assembly {
        network,
        dates,
        supply: &supply,
        parts: &parts,
        states_start: work_in_progress::states_start(network, dates, &supply, remarks),
        releases: vec![now.max(start); projects.len()],
        used_calendars: BTreeSet::new(),
        origin: Origin::default(),
    };
    let mut spec = spec::Spec { start: Some(moment_text(start)), ..Default::default() };
    spec.now = (now > start || first_actual.is_some()).then(|| moment(now));
    if let [project] = &projects[..] {
        spec.name = Some(parts[0].name.unwrap_or(&project.code).to_owned());
        spec.calendar = Some(assembly.calendar(network.project_calendars[0]));
        spec.due = project.must_finish_by.map(moment);
        spec.tasks = assembly.members(0, &mut vec!["tasks".to_owned()]);
    } else {
        for (index, project) in projects.iter().enumerate() {
            spec.jobs.insert(project.code.clone(), assembly.job(index));
        }
    }
    for &calendar in &assembly.used_calendars {
        spec.calendars
            .insert(network.calendars.name(calendar).to_owned(), network.calendars.native(calendar, start));
    }
    let origin = assembly.origin;
    let Supply { resources, mut calendars, .. } = supply;
    spec.calendars.extend(calendars.drain(..));
    spec.resources = resources;
    Ok(Contents { spec, origin, ..Contents::default() })
}

impl Assembly<'_> {
    fn calendar(&mut self, calendar: CalendarIndex) -> String {
        self.used_calendars.insert(calendar);
        self.network.calendars.name(calendar).to_owned()
    }

    fn job(&mut self, index: usize) -> Job {
        let project = &self.network.projects.all[index];
        let release = Some(project.first_start()).filter(|&release| release > self.releases[index]);
        self.releases[index] = release.unwrap_or(self.releases[index]);
        self.origin.mark(&["jobs", &project.code], Place::Line(project.row.line));
        Job {
            name: self.parts[index].name.map(str::to_owned),
            release: release.map(moment),
            due: project.must_finish_by.map(moment),
            calendar: Some(self.calendar(self.network.project_calendars[index])),
            tasks: self.members(index, &mut ["jobs", &project.code, "tasks"].map(str::to_owned).to_vec()),
            ..Job::default()
        }
    }

    /// The tasks and groups of a part of the work breakdown, which stand at `path` in the document.
    fn members(&mut self, part: usize, path: &mut Vec<String>) -> Map<Task> {
        let (network, parts, depth) = (self.network, self.parts, path.len());
        let mut members = Map::default();
        for &index in &parts[part].activities {
            let activity = &network.activities[index];
            path.push(activity.code.clone());
            self.origin.mark(path, Place::Line(activity.row.line));
            path.truncate(depth);
            members.insert(activity.code.clone(), self.task(index));
        }
        for &inner in &parts[part].parts {
            let Part { key, name, line, .. } = &parts[inner];
            path.push(key.clone());
            self.origin.mark(path, Place::Line(*line));
            path.push("tasks".to_owned());
            let tasks = Some(self.members(inner, path));
            path.truncate(depth);
            members.insert(key.clone(), Task { name: name.map(str::to_owned), tasks, ..Task::default() });
        }
        members
    }

    fn task(&mut self, index: usize) -> Task {
        let (network, dates) = (self.network, self.dates[index]);
        let activity = &network.activities[index];
        let mut task = Task { name: activity.row.text("task_name").map(str::to_owned), ..Task::default() };
        let remaining = length(activity.remaining_duration, false);
        if self.states_start[index] {
            // A task with no stated duration would lose its calendar and its needs.
            let whole = activity.original_duration.max(activity.remaining_duration);
            task.duration = Some(length(whole, false).into());
            (task.started, task.finished) = (activity.started.map(moment), activity.finished.map(moment));
            task.remaining = activity.finished.is_none().then(|| remaining.into());
        } else {
            task.duration = Some(remaining.into());
            task.meta = activity.started.map(|started| serde_json::json!({"started": moment_text(started)}));
            task.release = (dates.release > self.releases[activity.project]).then(|| moment(dates.release));
        }
        task.due = dates.due.map(moment);
        if activity.calendar != network.project_calendars[activity.project] {
            task.calendar = Some(self.calendar(activity.calendar));
        }
        for &(resource, units) in &self.supply.needs[index] {
            if let Some((name, _)) = self.supply.resources.get_index(resource) {
                task.needs.get_or_insert_default().insert(name.clone(), units.into());
            }
        }
        for link in &network.links[index] {
            self.add_link(link, index, &mut task);
        }
        task
    }

    fn add_link(&mut self, link: &Relationship, to: usize, task: &mut Task) {
        let network = self.network;
        let (predecessor, successor) = (&network.activities[link.from], &network.activities[to]);
        let from = match predecessor.project == successor.project {
            true => predecessor.code.clone(),
            false => format!("{}.{}", network.projects.all[predecessor.project].code, predecessor.code),
        };
        let lag = if self.states_start[link.from] { link.lag } else { network.remaining_lag(link) };
        let kind = LinkKind::between(link.from_anchor, link.to_anchor);
        if kind == LinkKind::FinishStart && lag == 0 {
            return task.after.get_or_insert_default().push(from);
        }
        let calendar = match (lag, link.to_anchor) {
            (0, Anchor::Start) => None,
            // To P6, finishing at Friday's close is as late as Monday's opening.
            (0, Anchor::End) => Some(successor.calendar),
            _ => link.calendar.filter(|&calendar| calendar != successor.calendar),
        };
        task.links.get_or_insert_default().push(spec::Link {
            from,
            kind,
            min: (lag != 0).then(|| length(lag, link.calendar.is_none())),
            calendar: calendar.map(|calendar| self.calendar(calendar)),
            ..spec::Link::default()
        });
    }
}
