//! A plan as plain data to draw: the arcs and clocks of its forward pass, with names. Times are in ticks.

mod calendars;
mod supply;

use std::collections::HashMap;

use elbowroom_metrics::Measured;
use elbowroom_metrics::scenarios::ForwardPass;
use elbowroom_model::{
    Anchor, ByTask, Id, Job, JobId, Link, NEVER, Plan, Problem, Role, Share, StartRule, Task, TaskId, Time,
    Timescale, Unit, Units,
};
use elbowroom_network::Network;
use serde::Serialize;

use self::calendars::ChartCalendars;
use self::supply::{ArcReasons, Capacity, Lane};

/// Tasks, jobs, resources and calendars are named by their positions.
#[derive(Serialize)]
pub struct Chart<'a> {
    pub(crate) name: &'a str,
    scale: Scale<'a>,
    /// The user's tasks, then the markers.
    pub(crate) tasks: Vec<ChartTask<'a>>,
    /// Each task after those that it waits for.
    order: Vec<usize>,
    /// The maximum lags, read backwards.
    limits: Vec<ChartLink>,
    pub(crate) jobs: Vec<ChartJob<'a>>,
    lanes: Vec<Lane>,
    resources: Vec<Capacity<'a>>,
    /// Whether anything works shifts. The pass then only estimates what a delay does.
    on_shifts: bool,
    /// The periods on duty of each.
    pub(crate) calendars: Vec<Vec<(Time, Time)>>,
    #[serde(skip)]
    pub(crate) timescale: &'a Timescale,
}

/// How a page turns ticks into text.
#[derive(Serialize)]
pub struct Scale<'a> {
    ticks: Time,
    /// In milliseconds from 1970, where the problem has dates.
    origin: Option<i64>,
    zone: Option<&'a str>,
}

impl<'a> Scale<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        Self {
            ticks: problem.timescale.ticks_per_unit,
            origin: problem.timescale.timestamp(0.0).map(|origin| origin.as_millisecond()),
            zone: problem.spec.timezone.as_deref().map(str::trim),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct ChartTask<'a> {
    pub id: &'a str,
    pub name: Option<&'a str>,
    role: &'static str,
    job: Option<usize>,
    /// The marker that closes a group.
    closer: Option<usize>,
    duration: Time,
    pub calendar: Option<usize>,
    /// The time on duty that must follow its start; `None` where it may start off duty.
    unbroken: Option<Time>,
    floor: Time,
    pub promise: Option<Time>,
    latest: Time,
    pub window: [f64; 2],
    /// Its start and end at stated durations.
    pub span: [f64; 2],
    waits: Vec<ChartLink>,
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

#[derive(Serialize)]
struct ChartLink {
    /// From and to.
    tasks: [usize; 2],
    /// For each, 0 is its start and 1 its end.
    anchors: [u8; 2],
    lag: Time,
    calendar: Option<usize>,
    /// For a posted arc, what it is for.
    posted: Option<Vec<String>>,
    /// No arc: someone on shifts is planned to go from the one task to the other.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    by_roster: bool,
}

#[derive(Serialize)]
pub(crate) struct ChartJob<'a> {
    pub id: &'a str,
    pub name: Option<&'a str>,
    pub tasks: Vec<usize>,
    pub deadline: Option<Time>,
}

impl ChartLink {
    fn of(link: &Link, calendars: &mut ChartCalendars) -> Self {
        Self {
            tasks: [link.from.index(), link.to.index()],
            anchors: [link.from_anchor as u8, link.to_anchor as u8],
            lag: link.lag,
            calendar: calendars.of(link.calendar),
            posted: None,
            by_roster: false,
        }
    }
}

impl<'a> Chart<'a> {
    /// # Panics
    /// If the plan was never measured, and contradicts itself.
    pub fn of(problem: &'a Problem, plan: &Plan, measured: &Measured) -> Self {
        let timed = problem.as_timed_by(plan);
        let network =
            Network::new(&timed, &plan.choices, &plan.posted).expect("a measured plan is consistent");
        let execution = ForwardPass::new(&network, &plan.choices);
        let mut spans = problem.tasks.map(|_| [0.0; 2]);
        execution.run_plain(&execution.clocks.map(|clock| clock.duration as f64), &mut spans);
        let last = problem.work().map(|task| measured.latest[task]).fold(measured.makespan, Time::max);
        let mut calendars = ChartCalendars::new(problem, last);
        let lanes = supply::lanes(plan, &mut calendars);
        let mut tasks =
            chart_tasks(problem, plan, measured, (&execution.floors, &spans), &lanes, &mut calendars);
        add_waits(&mut tasks, problem, &timed, plan, &mut calendars);
        let job = |job: &'a Job| ChartJob {
            id: &job.id,
            name: problem.spec.jobs.get(&job.id).and_then(|job| job.name.as_deref()),
            tasks: job.tasks.iter().map(|task| task.index()).collect(),
            deadline: job.tasks.iter().filter_map(|task| tasks[task.index()].promise).max(),
        };
        let maximum_lags = problem.links.iter().filter(|link| link.is_maximum);
        Self {
            name: problem.spec.name.as_deref().unwrap_or("Plan"),
            scale: Scale::of(problem),
            order: execution.order.iter().map(|task| task.index()).collect(),
            limits: maximum_lags.map(|link| ChartLink::of(link, &mut calendars)).collect(),
            jobs: problem.jobs.iter().map(job).collect(),
            lanes,
            on_shifts: plan.baseline.is_some(),
            resources: supply::capacities(problem, &mut calendars),
            calendars: calendars.periods,
            timescale: &problem.timescale,
            tasks,
        }
    }
}

/// Without their waits. `floors` and `spans` are those of the execution at stated durations.
fn chart_tasks<'a>(
    problem: &'a Problem,
    plan: &Plan,
    measured: &Measured,
    (floors, spans): (&ByTask<Time>, &ByTask<[f64; 2]>),
    lanes: &[Lane],
    calendars: &mut ChartCalendars,
) -> Vec<ChartTask<'a>> {
    let lane_of: HashMap<Unit, usize> =
        lanes.iter().zip(0..).filter_map(|(lane, number)| Some((lane.unit?, number))).collect();
    let stint = |stint: &elbowroom_model::Stint| ChartStint {
        period: [stint.start, stint.end],
        crew: stint.crew.iter().filter_map(|unit| lane_of.get(unit).copied()).collect(),
    };
    // The timed problem has only elapsed lengths for work on shifts.
    let clocks = problem.clocks(&plan.choices);
    let mut tasks = Vec::new();
    for (id, task) in problem.tasks.entries() {
        let (clock, choice) = (&clocks[id], &plan.choices[id]);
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
            name: problem.labels.get(id.index()).and_then(|label| label.name.as_deref()),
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
            floor: floors[id],
            promise: Some(task.promise()).filter(|&promise| promise < NEVER),
            latest: measured.latest[id],
            window: measured.windows[id],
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

/// The problem's links, the posted arcs, and the order of people on shifts, which `timed` has as further links.
fn add_waits(
    tasks: &mut [ChartTask],
    problem: &Problem,
    timed: &Problem,
    plan: &Plan,
    calendars: &mut ChartCalendars,
) {
    for link in problem.links.iter().filter(|link| link.waits) {
        tasks[link.to.index()].waits.push(ChartLink::of(link, calendars));
    }
    let reasons = ArcReasons::of(problem, plan);
    for arc in &plan.posted {
        let wait = ChartLink { posted: Some(reasons.for_arc(arc)), ..ChartLink::of(&arc.link(), calendars) };
        tasks[arc.after.index()].waits.push(wait);
    }
    for link in &timed.links[problem.links.len()..] {
        let waits = &mut tasks[link.to.index()].waits;
        let is_same =
            |wait: &ChartLink| wait.tasks[0] == link.from.index() && wait.anchors[0] == Anchor::End as u8;
        if !waits.iter().any(is_same) {
            waits.push(ChartLink { by_roster: true, ..ChartLink::of(link, calendars) });
        }
    }
}
