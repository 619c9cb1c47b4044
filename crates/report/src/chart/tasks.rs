//! The tasks of a chart, with their names, times and needs.

use std::collections::HashMap;

use elbowroom_formats::Timeline;
use elbowroom_formats::day_sheets::Flexibility;
use elbowroom_metrics::Measured;
use elbowroom_model::{
    ByTask, Id, JobId, Label, NEVER, Plan, Problem, Role, Share, StartLimits, StartRule, Task, TaskId, Time,
    Unit, Units,
};
use serde::Serialize;

use super::calendars::ChartCalendars;
use super::dates::{DateTexts, StatedDates};
use super::links::ChartLink;
use super::supply::Lane;

#[derive(Serialize)]
pub(crate) struct ChartTask<'a> {
    id: &'a str,
    /// With its job, as in "train 9407, bogie change".
    pub name: String,
    /// Within its job.
    pub short_name: &'a str,
    /// `finished`, `skipped` or `running`, unless it waits.
    #[serde(skip_serializing_if = "Option::is_none")]
    progress: Option<&'static str>,
    /// The opening marker of the innermost group around it.
    #[serde(skip_serializing_if = "Option::is_none")]
    within: Option<usize>,
    role: &'static str,
    job: Option<usize>,
    /// The marker that closes a group.
    closer: Option<usize>,
    duration: Time,
    pub calendar: Option<usize>,
    /// The time on duty that must follow its start; `None` where it may start off duty.
    unbroken: Option<Time>,
    release: Time,
    floor: Time,
    pub promise: Option<Time>,
    /// Which of the chart's `date_texts` names `promise`.
    date_text: Option<usize>,
    dates: Option<StatedDates>,
    latest: Time,
    /// When its way is sure to be clear, and when it must start, as its crew is told.
    pub window: [f64; 2],
    /// Its start and end at stated durations.
    pub span: [f64; 2],
    pub(super) waits: Vec<ChartLink>,
    /// Resource, units, and when those are on duty.
    uses: Vec<(usize, Units, Option<usize>)>,
    /// Resource and units of each need on shifts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    staff: Vec<(usize, Units)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stints: Vec<ChartStint>,
    /// The time in its calendar for which it is planned to be paused, for want of people.
    unstaffed: Time,
}

#[derive(Serialize)]
pub(crate) struct ChartStint {
    pub period: [Time; 2],
    /// The lanes of those who are at work.
    crew: Vec<usize>,
}

/// Without their waits. `floors` and `spans` are those of the execution at stated durations.
pub(super) fn chart_tasks<'a>(
    problem: &'a Problem,
    plan: &Plan,
    measured: &Measured,
    (floors, spans): (&ByTask<Time>, &ByTask<[f64; 2]>),
    lanes: &[Lane],
    date_texts: &DateTexts,
    calendars: &mut ChartCalendars,
) -> Vec<ChartTask<'a>> {
    let lane_of: HashMap<Unit, usize> =
        lanes.iter().zip(0..).filter_map(|(lane, number)| Some((lane.unit?, number))).collect();
    let stint = |stint: &elbowroom_model::Stint| ChartStint {
        period: [stint.start, stint.end],
        crew: stint.crew.iter().filter_map(|unit| lane_of.get(unit).copied()).collect(),
    };
    // Of the problem itself: the timed one has only elapsed lengths for work on shifts.
    let timeline = Timeline::of_plan(problem, plan, &measured.earliest);
    let flexibility = Flexibility { plan, windows: &measured.windows, latest: &measured.latest };
    let mut tasks = Vec::new();
    for (id, task) in problem.tasks.entries() {
        let (clock, choice) = (&timeline.clocks[id], &plan.choices[id]);
        let stints = plan.baseline.as_ref().map_or(&[][..], |baseline| baseline.stints(id));
        let on_shifts = task.modes[choice.mode].needs.iter().filter(|need| need.on_shifts);
        let open_time = clock.work_between(spans[id][0], spans[id][1]) as Time;
        let used = |share: &Share| {
            let (need, source) = task.modes[choice.mode].filled_by(share);
            (need.resource.index(), share.units, calendars.of(source.calendar))
        };
        tasks.push(ChartTask {
            uses: choice.shares.iter().map(used).collect(),
            staff: on_shifts.map(|need| (need.resource.index(), need.units)).collect(),
            stints: stints.iter().map(stint).collect(),
            unstaffed: if stints.is_empty() { 0 } else { (open_time - clock.duration).max(0) },
            id: &task.id,
            name: problem.task_name(id),
            short_name: problem.short_name(id),
            progress: problem.labels.get(id.index()).and_then(progress_name),
            within: task.within.map(TaskId::index),
            role: role_name(task),
            job: task.job.map(JobId::index),
            closer: Some(problem.freed_by(id)).filter(|&closer| closer != id).map(TaskId::index),
            duration: clock.duration,
            calendar: clock.calendar.as_ref().map(|calendar| calendars.number(calendar)),
            unbroken: match clock.rule {
                StartRule::OnDuty => Some(0),
                StartRule::Unbroken => Some(clock.duration),
                StartRule::Anywhere => None,
            },
            release: task.release,
            floor: floors[id],
            promise: Some(task.promise()).filter(|&promise| promise < NEVER),
            date_text: date_texts.numbers.get(&id).copied(),
            dates: StatedDates::of(problem, id),
            latest: measured.latest[id],
            window: match flexibility.start_limits(&timeline, id) {
                Some(StartLimits { clear_by, start_by }) => [clear_by, start_by],
                None => measured.windows[id],
            },
            span: spans[id],
            waits: Vec::new(),
        });
    }
    tasks
}

fn role_name(task: &Task) -> &'static str {
    match task.role {
        Role::Work => "work",
        Role::Opens { .. } => "opens",
        Role::Closes { .. } => "closes",
        Role::Delivery => "delivery",
    }
}

fn progress_name(label: &Label) -> Option<&'static str> {
    if label.is_skipped {
        Some("skipped")
    } else if label.finished.is_some() {
        Some("finished")
    } else {
        label.started.map(|_| "running")
    }
}
