//! The elements of the file, each with its children in the order of Project's schema.

use elbowroom_model::{Id, NEVER, Problem, ResourceId, TaskId, spec};
use rustc_hash::FxHashSet;

use super::calendars::{ALWAYS, CalendarList};
use super::lags::Predecessor;
use super::local_time::LAST_YEAR;
use super::outline::Subject;
use super::timing::{State, Timing};
use super::{Export, Warnings};
use crate::project::codes::{
    Constraint, ELAPSED_HOURS, FIXED_DURATION, HOURS, LINK_KINDS, SECONDS_IN_A_TENTH, UNITS_IN_WHOLE,
    WORK_RESOURCE,
};
use crate::project::tree::Element;
use crate::working_time::{Moment, Seconds, date_of};

struct TaskWriter<'a> {
    export: &'a Export<'a>,
    timings: &'a [Timing],
    predecessors: &'a [Vec<Predecessor>],
    calendars: &'a CalendarList<'a>,
}

fn uid_of(position: usize) -> usize {
    position + 1
}

pub(super) fn project(
    export: &Export,
    timings: &[Timing],
    predecessors: &[Vec<Predecessor>],
    calendars: &CalendarList,
    warnings: &mut Warnings,
) -> Element {
    let writer = TaskWriter { export, timings, predecessors, calendars };
    Element::new("Project")
        .with("SaveVersion", 14)
        .with_some("Title", export.dated.problem.spec.name.as_ref())
        .with("ScheduleFromStart", 1)
        .with_moment("StartDate", export.local.moment(0))
        .with("CalendarUID", ALWAYS)
        .with("SplitsInProgressTasks", 1)
        .with_moment("StatusDate", export.local.now.map(|now| export.local.moment(now)))
        .with("NewTasksAreManual", 0)
        .with_list("Calendars", calendars.elements())
        .with_list("Tasks", (0..timings.len()).map(|position| writer.task(position)))
        .with_list("Resources", resources(export, warnings))
        .with_list("Assignments", assignments(export, timings))
}

fn units_in_whole(problem: &Problem, resource: ResourceId) -> f64 {
    let Some(spec::Resource::Detailed(details)) =
        problem.spec.resources.get(&problem.resources[resource].name)
    else {
        return 1.0;
    };
    details
        .meta
        .as_ref()
        .and_then(|meta| meta[UNITS_IN_WHOLE].as_f64())
        .filter(|&units| units >= 1.0)
        .unwrap_or(1.0)
}

fn resources(export: &Export, warnings: &mut Warnings) -> Vec<Element> {
    let problem = export.dated.problem;
    let mut names: FxHashSet<_> = problem.resources.iter().map(|resource| resource.name.clone()).collect();
    let mut elements = Vec::new();
    for (id, resource) in problem.resources.entries() {
        let uid = uid_of(id.index());
        // Project writes a task's resources as `pit,fitter[50%]`, with a semicolon in some languages.
        let mut name =
            resource.name.replace('[', "(").replace(']', ")").replace([',', ';'], " ").replace("  ", " ");
        if resource.name.contains(['[', ']', ',', ';']) {
            warnings.add("Project allows no commas, semicolons or square brackets in a resource's name, so they are replaced");
            while !names.insert(name.clone()) {
                name = format!("{name} ({uid})");
            }
        } else {
            name.clone_from(&resource.name);
        }
        let element = Element::new("Resource").with("UID", uid).with("ID", uid).with("Name", name);
        elements.push(
            element
                .with("Type", WORK_RESOURCE)
                .with("MaxUnits", problem.capacity(id) as f64 / units_in_whole(problem, id)),
        );
    }
    elements
}

/// What a job or group holds is assigned to its summary.
fn assignments(export: &Export, timings: &[Timing]) -> Vec<Element> {
    let mut elements = Vec::new();
    for (position, (row, timing)) in export.outline.rows.iter().zip(timings).enumerate() {
        let Subject::Task(task) = row.subject else { continue };
        for need in &export.dated.problem.mode(task, export.dated.choices).needs {
            let share = f64::from(need.units) / units_in_whole(export.dated.problem, need.resource);
            let work = |time: Seconds| (time as f64 * share).round() as Seconds;
            let element = Element::new("Assignment")
                .with("UID", uid_of(elements.len()))
                .with("TaskUID", uid_of(position))
                .with("ResourceUID", uid_of(need.resource.index()))
                .with_moment("ActualStart", (timing.state != State::Waiting).then_some(timing.start))
                .with_seconds("ActualWork", work(timing.done))
                .with_moment("Finish", timing.finish)
                .with_seconds("RemainingWork", work(timing.remaining))
                .with_moment("Start", timing.start)
                .with("Units", share)
                .with_seconds("Work", work(timing.duration()));
            elements.push(element);
        }
    }
    elements
}

fn percent_complete(timing: &Timing) -> Seconds {
    match timing.state {
        State::Waiting => 0,
        State::UnderWay => ((100 * timing.done + timing.duration() / 2) / timing.duration().max(1)).min(99),
        State::Done => 100,
    }
}

fn link(predecessor: &Predecessor) -> Element {
    Element::new("PredecessorLink")
        .with("PredecessorUID", uid_of(predecessor.row))
        .with_some("Type", LINK_KINDS.iter().position(|&kind| kind == predecessor.kind))
        .with("CrossProject", 0)
        .with("LinkLag", predecessor.lag / SECONDS_IN_A_TENTH)
        .with("LagFormat", if predecessor.is_elapsed { ELAPSED_HOURS } else { HOURS })
}

impl TaskWriter<'_> {
    fn task(&self, position: usize) -> Element {
        let (row, timing) = (&self.export.outline.rows[position], &self.timings[position]);
        let is_summary = !row.members.is_empty();
        let is_interruptible = timing.state == State::UnderWay && !is_summary;
        let stop =
            self.calendars[timing.calendar].after(timing.start, timing.done).filter(|_| is_interruptible);
        let wbs = if let Subject::Departure(_) = row.subject {
            format!("{} leaves", row.id)
        } else {
            row.id.to_owned()
        };
        let mut element = Element::new("Task")
            .with("UID", uid_of(position))
            .with("ID", uid_of(position))
            .with("Name", &row.name)
            .with("Active", u8::from(row.is_active))
            .with("Manual", 0)
            .with("Type", FIXED_DURATION)
            .with("WBS", wbs)
            .with("OutlineLevel", row.level)
            .with_moment("Start", timing.start)
            .with_moment("Finish", timing.finish)
            .with_seconds("Duration", timing.duration())
            .with("DurationFormat", HOURS)
            .with_moment("Stop", stop)
            .with_moment("Resume", is_interruptible.then_some(timing.resume))
            .with("EffortDriven", 0)
            .with("Milestone", u8::from(!is_summary && timing.duration() == 0))
            .with("Summary", u8::from(is_summary))
            .with("PercentComplete", percent_complete(timing))
            .with_moment("ActualStart", (timing.state != State::Waiting).then_some(timing.start))
            .with_moment("ActualFinish", (timing.state == State::Done).then_some(timing.finish))
            .with_seconds("ActualDuration", timing.done)
            .with_seconds("RemainingDuration", timing.remaining);
        element = match row.subject {
            Subject::Task(task) | Subject::Departure(task) if !is_summary => {
                self.with_limits(element, position, task)
            }
            _ => element.with("ConstraintType", Constraint::AsSoonAsPossible as u8),
        };
        element.children.extend(self.predecessors[position].iter().map(link));
        element
    }

    /// Adds what only a task without members has: constraint, calendar, deadline and people.
    fn with_limits(&self, element: Element, position: usize, task: TaskId) -> Element {
        let (export, constraint) = (self.export, self.constraint(position, task));
        let is_work = export.dated.problem.is_planned_work(task);
        let promise =
            Some(export.dated.problem.tasks[task].promise()).filter(|&promise| promise < NEVER && is_work);
        let deadline = promise.map(|promise| export.local.moment(promise));
        let crew = if is_work { (export.dated.crew)(task) } else { Vec::new() };
        element
            .with("ConstraintType", constraint.map_or(Constraint::AsSoonAsPossible, |(kind, _)| kind) as u8)
            .with("CalendarUID", self.timings[position].calendar)
            .with_moment("ConstraintDate", constraint.map(|(_, date)| date))
            .with_moment("Deadline", deadline.filter(|&deadline| date_of(deadline).year() <= LAST_YEAR))
            .with("IgnoreResourceCalendar", 1)
            .with_some("Notes", (!crew.is_empty()).then(|| crew.join(", ")))
    }

    /// The constraint that, with its links, gives a task its dates.
    fn constraint(&self, position: usize, task: TaskId) -> Option<(Constraint, Moment)> {
        let (export, timing) = (self.export, &self.timings[position]);
        let (stated, time) = (&export.dated.problem.tasks[task], &self.calendars[timing.calendar]);
        match timing.state {
            _ if !export.outline.rows[position].is_active => return None,
            State::Done => return None,
            // Not every program reads `Resume`.
            State::UnderWay => {
                let has_gap = time.after(timing.start, timing.duration()) < Some(timing.finish);
                return has_gap.then_some((Constraint::FinishNoEarlierThan, timing.finish));
            }
            State::Waiting => {}
        }
        let start_from = |moment| {
            if timing.remaining == 0 { time.next_milestone(moment) } else { time.next_start(moment) }
        };
        let release = start_from(export.local.moment(stated.release))?.min(timing.start);
        if stated.release == stated.latest_start && release == timing.start {
            return Some((Constraint::MustStartOn, timing.start));
        }
        let is_active = |link: &&Predecessor| export.outline.rows[link.row].is_active;
        let links =
            export.outline.outwards(position).flat_map(|row| &self.predecessors[row]).filter(is_active);
        let by_links = links.filter_map(|link| Some(link.starts(timing, self.calendars)?[0])).max();
        let by_release = (stated.release > 0).then_some(release);
        let unconstrained = by_links.max(by_release).unwrap_or(export.local.moment(0));
        let is_held = export.dated.is_fixed || start_from(unconstrained) < Some(timing.start);
        Some((Constraint::StartNoEarlierThan, if is_held { timing.start } else { by_release? }))
    }
}
