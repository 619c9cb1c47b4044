//! States a file's tasks as a problem, once their dates are known.

use std::collections::BTreeSet;

use elbowroom_model::spec::{self, LinkKind, Map, Scalar, Task};
use elbowroom_model::{Anchor, Spec, limits};
use rustc_hash::FxHashMap;

use super::ProjectFile;
use super::calendars::{ALWAYS, CalendarIndex, CalendarTable};
use super::links::Tie;
use super::placement::{Dates, Limit};
use super::progress::Progress;
use super::resources::Demand;
use super::rows::{self, Mode};
use super::supply::{self, at, period};
use super::work::Part;
use crate::error::Parsed;
use crate::working_time::{DAY, Day, HOUR, MINUTE, Moment, Seconds};
use crate::{Contents, Place};

/// The limit of a problem's span, counted in years of 365 days.
const FURTHEST_LIMIT: Seconds = limits::YEARS as Seconds * 365 * DAY;

struct DocumentWriter<'a> {
    file: &'a ProjectFile<'a>,
    dates: &'a Dates,
    calendars: &'a CalendarTable,
    /// The problem's `start`, before which no work lies.
    origin: Moment,
    contents: Contents,
    used_calendars: BTreeSet<CalendarIndex>,
    /// The calendars of tasks under way that go on only later.
    paused_calendars: Map<spec::Calendar>,
    /// The links that stay on their summaries, by [`Tie::origin`].
    summary_ties: FxHashMap<(usize, usize), Tie>,
}

fn length(seconds: Seconds, is_elapsed: bool) -> Scalar {
    let mark = if is_elapsed { "e" } else { "" };
    let (unit, letter) = if seconds % (HOUR / 2) == 0 { (HOUR, 'h') } else { (MINUTE, 'm') };
    Scalar::Text(format!("{}{mark}{letter}", seconds as f64 / unit as f64))
}

pub(super) fn write(file: &ProjectFile, dates: &Dates, calendars: &CalendarTable) -> Parsed<Contents> {
    let origin = dates
        .placements
        .iter()
        .map(|placement| placement.start)
        .chain(dates.now)
        .fold(file.start, Moment::min);
    let mut writer = DocumentWriter {
        file,
        dates,
        calendars,
        origin,
        contents: Contents::default(),
        used_calendars: calendars.stated().collect(),
        paused_calendars: Map::default(),
        summary_ties: summary_ties(file, dates),
    };
    let top: Vec<_> = (0..file.rows.len()).filter(|&row| file.rows[row].parent.is_none()).collect();
    let tasks = writer.tasks(&top, &mut vec!["tasks".to_owned()])?;
    let minutes_per_day =
        file.root.number("MinutesPerDay")?.map(|minutes| (minutes * MINUTE as f64) as Seconds);
    let mut spec = Spec {
        name: file.root.get("Title").or(file.root.get("Name")).map(str::to_owned),
        start: Some(at(origin).to_string()),
        working_day: minutes_per_day.filter(|day| (HOUR..=DAY).contains(day)).map(|day| length(day, false)),
        now: dates.now.map(at),
        calendar: Some(writer.calendar_name(calendars.of_project)),
        tasks,
        ..Spec::default()
    };
    for &index in &writer.used_calendars {
        spec.calendars.insert(calendars.name(index).to_owned(), calendars[index].native(Day::MIN));
    }
    spec.calendars.extend(writer.paused_calendars.drain(..));
    for resource in &file.resources {
        supply::add_resource(resource, calendars, origin, &mut spec);
        writer.contents.origin.mark(&["resources", &resource.name], Place::Line(resource.element.line));
    }
    Ok(Contents { spec, ..writer.contents })
}

/// In Project a link into a summary binds each of its tasks. It stays one link where it is the same for them all, and
/// where a group's link means the same: it leads to the start of a group that has not begun.
fn summary_ties(file: &ProjectFile, dates: &Dates) -> FxHashMap<(usize, usize), Tie> {
    let mut alike: FxHashMap<_, (Tie, usize)> = FxHashMap::default();
    for tie in dates.placements.iter().flat_map(|placement| &placement.ties) {
        let (first, count) = alike.entry(tie.origin).or_insert((*tie, 0));
        *count += usize::from(first == tie || first.lag == 0 && tie.lag == 0);
    }
    let mut kept = FxHashMap::default();
    for (index, row) in file.rows.iter().enumerate() {
        if !row.is_summary() || dates.placements[index].progress != Progress::Waiting {
            continue;
        }
        let tasks = rows::tasks_of(&file.rows, index).len();
        let ties = (0..row.predecessors.len()).filter_map(|position| alike.get(&(index, position)));
        let whole = ties.filter(|(tie, count)| *count == tasks && tie.leads_to_start());
        kept.extend(whole.map(|&(tie, _)| (tie.origin, tie)));
    }
    kept
}

impl DocumentWriter<'_> {
    fn calendar_name(&mut self, index: CalendarIndex) -> String {
        self.used_calendars.insert(index);
        self.calendars.name(index).to_owned()
    }

    /// The ids of a row, and of the parts of it that are tasks of their own.
    fn ids(&self, index: usize) -> Vec<String> {
        let uid = &self.file.rows[index].uid;
        let parts = self.dates.placements[index].parts.iter().skip(1);
        let id = |part: &Part| format!("{uid} ({})", self.file.resources[part.demands[0].resource].name);
        std::iter::once(uid.clone()).chain(parts.map(id)).collect()
    }

    fn needs(&self, demands: impl Iterator<Item = Demand>) -> Option<Map<spec::Need>> {
        let named = |demand: Demand| (&self.file.resources[demand.resource].name, demand.units.into());
        let needs: Map<_> = demands.filter(|demand| demand.units > 0).map(named).collect();
        (!needs.is_empty()).then_some(needs)
    }

    fn tasks(&mut self, rows: &[usize], path: &mut Vec<String>) -> Parsed<Map<Task>> {
        let mut tasks = Map::default();
        for &index in rows {
            let row = &self.file.rows[index];
            let mut stated = Task {
                name: row.element.get("Name").map(str::to_owned),
                meta: row.element.get("Notes").map(|notes| serde_json::json!({"notes": notes})),
                ..self.limits(index)?
            };
            let written = if row.is_summary() {
                path.extend([row.uid.clone(), "tasks".to_owned()]);
                stated.tasks = Some(self.tasks(&row.members, path)?);
                path.truncate(path.len() - 2);
                vec![self.summary(index, stated)]
            } else {
                self.task_and_parts(index, stated)
            };
            for (id, task) in self.ids(index).into_iter().zip(written) {
                path.push(id.clone());
                self.contents.origin.mark(path, Place::Line(row.element.line));
                path.pop();
                tasks.insert(id, task);
            }
        }
        Ok(tasks)
    }

    /// A task that states only how late a row may be. Project's Deadline may be missed.
    fn limits(&self, index: usize) -> Parsed<Task> {
        let (mut task, mut due) = (Task::default(), self.file.rows[index].element.moment("Deadline")?);
        // No plan reaches a later date, which so stands for none.
        let is_in_reach = |date: &Moment| date - self.origin < FURTHEST_LIMIT;
        match self.dates.placements[index].limit {
            Some(Limit::StartAt(start)) => task.start = Some(at(start)),
            // A period does not include its end.
            Some(Limit::StartBy(date) | Limit::FinishBy(date)) if !is_in_reach(&date) => {}
            Some(Limit::StartBy(start)) => {
                task.starts_during = Some([period(self.origin, start + MINUTE)].into_iter().collect())
            }
            Some(Limit::FinishBy(finish)) => task.deadline = Some(at(finish)),
            Some(Limit::Due(finish)) => due = Some(due.map_or(finish, |due| due.min(finish))),
            None => {}
        }
        Ok(Task { due: due.filter(is_in_reach).map(at), ..task })
    }

    fn summary(&mut self, index: usize, mut task: Task) -> Task {
        let row = &self.file.rows[index];
        task.holds = self.needs(row.assignments.iter().map(|assignment| assignment.demand));
        for position in 0..row.predecessors.len() {
            if let Some(&tie) = self.summary_ties.get(&(index, position)) {
                self.add_link(&tie, &mut task);
            }
        }
        task
    }

    fn task_and_parts(&mut self, index: usize, stated: Task) -> Vec<Task> {
        let (row, placement) = (&self.file.rows[index], &self.dates.placements[index]);
        let mut others = Vec::new();
        for part in &placement.parts[1..] {
            let resource = &self.file.resources[part.demands[0].resource].name;
            let name = stated.name.as_ref().map(|name| format!("{name} ({resource})"));
            let task =
                Task { name, due: stated.due.clone(), deadline: stated.deadline.clone(), ..Task::default() };
            others.push(self.further_part(index, part, task));
        }
        let whole = &placement.parts[0];
        let mut task = self.with_work(whole, stated);
        let release = placement.release.filter(|&release| release > self.dates.now.unwrap_or(self.origin));
        match placement.progress {
            Progress::Waiting if task.start.is_some() => {}
            Progress::Waiting => task.release = release.map(at),
            Progress::UnderWay { started, .. } if placement.waits_for_resources => {
                task.release = release.map(at);
                task.meta.get_or_insert_default()["started"] = at(started).to_string().into();
            }
            Progress::UnderWay { started, done, .. } => {
                task.remaining = task.duration.replace(length(done + whole.length, false).into());
                task.started = Some(at(started));
                if let Some(paused) =
                    self.dates.now.zip(release).and_then(|pause| self.paused(whole.calendar, pause))
                {
                    task.calendar = Some(paused);
                }
            }
            Progress::Done { started, finished } => {
                let by_now = |moment: Moment| Some(at(self.dates.now.map_or(moment, |now| moment.min(now))));
                (task.started, task.finished) = (by_now(started), by_now(finished));
                task.needs = self.needs(row.assignments.iter().map(|assignment| assignment.demand));
            }
        }
        self.add_links(index, &mut task);
        if let Mode::External { .. } = row.mode {
            (task.spread, task.needs) = (Some(0.0), None);
        }
        std::iter::once(task).chain(others).collect()
    }

    /// A part that starts with its task or after it, and that the task's successors wait for too.
    fn further_part(&mut self, index: usize, part: &Part, stated: Task) -> Task {
        let (placement, mut task) = (&self.dates.placements[index], self.with_work(part, stated));
        if placement.progress == Progress::Waiting {
            let from = self.file.rows[index].uid.clone();
            let min = (part.delay > 0).then(|| length(part.delay, false));
            task.links =
                Some(vec![spec::Link { from, kind: LinkKind::StartStart, min, ..spec::Link::default() }]);
        } else {
            task.release = part.span(placement.resume, self.calendars).map(|(start, _)| at(start));
            self.add_links(index, &mut task);
        }
        task
    }

    fn with_work(&mut self, part: &Part, task: Task) -> Task {
        Task {
            duration: Some(length(part.length, false).into()),
            needs: self.needs(part.demands.iter().copied()),
            calendar: (part.calendar != self.calendars.of_project).then(|| self.calendar_name(part.calendar)),
            ..task
        }
    }

    /// In a problem all work under way goes on at `now`. One that resumes later gets a calendar that is closed until then.
    fn paused(&mut self, calendar: CalendarIndex, (now, resume): (Moment, Moment)) -> Option<String> {
        if self.calendars[calendar].between(now, resume) <= 0 {
            return None;
        }
        let base = self.calendar_name(calendar);
        let name = format!("{base}, resuming {}", at(resume));
        let closed = [period(now, resume)].into_iter().collect();
        self.paused_calendars
            .insert(name.clone(), spec::Calendar { base: Some(base), closed, ..Default::default() });
        Some(name)
    }

    fn add_links(&mut self, index: usize, task: &mut Task) {
        for tie in &self.dates.placements[index].ties {
            if !self.summary_ties.contains_key(&tie.origin) {
                self.add_link(tie, task);
            }
        }
    }

    fn add_link(&mut self, tie: &Tie, task: &mut Task) {
        let is_elapsed = tie.calendar == ALWAYS;
        let min = match tie.percent {
            // Without a lag, only a link to a finish needs to say how time counts.
            _ if tie.lag == 0 && (tie.leads_to_start() || !is_elapsed) => None,
            Some(percent) => Some(Scalar::Text(format!("{percent}{}%", if is_elapsed { "e" } else { "" }))),
            None => Some(length(tie.lag, is_elapsed)),
        };
        let own_calendar = task.calendar.as_deref().unwrap_or(self.calendars.name(self.calendars.of_project));
        let names_calendar = if tie.lag == 0 {
            !tie.leads_to_start()
        } else {
            self.calendars.name(tie.calendar) != own_calendar
        };
        let calendar = (names_calendar && !is_elapsed).then(|| self.calendar_name(tie.calendar));
        let mut sources = self.ids(tie.from);
        if tie.kind.anchors().0 == Anchor::Start {
            sources.truncate(1);
        }
        for from in sources {
            if tie.kind == LinkKind::FinishStart && min.is_none() {
                task.after.get_or_insert_default().push(from);
            } else {
                let link = spec::Link {
                    from,
                    kind: tie.kind,
                    min: min.clone(),
                    calendar: calendar.clone(),
                    ..Default::default()
                };
                task.links.get_or_insert_default().push(link);
            }
        }
    }
}
