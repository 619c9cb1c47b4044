//! A plan as plain data to draw: the arcs and clocks of its forward pass, with names. Times are in ticks.

mod supply;

use std::collections::HashMap;
use std::sync::Arc;

use elbowroom_metrics::Measured;
use elbowroom_metrics::scenarios::Execution;
use elbowroom_model::*;
use elbowroom_network::Network;
use serde::Serialize;

use self::supply::{Lane, Reasons, Supply};

/// Calendars are cut this many times the plan's length after its end, and then so many periods later still.
const ROOM_FOR_DELAYS: (Time, usize) = (4, 64);

/// Tasks, jobs, resources and calendars are named by their positions.
#[derive(Serialize)]
pub struct Picture<'a> {
    pub(crate) name: &'a str,
    scale: Scale<'a>,
    /// The user's tasks, then the markers.
    pub(crate) tasks: Vec<Node<'a>>,
    /// Each task after those that it waits for.
    order: Vec<usize>,
    /// The maximum lags, read backwards.
    limits: Vec<Wait>,
    pub(crate) jobs: Vec<Train<'a>>,
    lanes: Vec<Lane>,
    resources: Vec<Supply<'a>>,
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
pub(crate) struct Node<'a> {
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
    waits: Vec<Wait>,
    /// Resource, units, and when those are on duty.
    uses: Vec<(usize, Units, Option<usize>)>,
    /// Resource and units of each need on shifts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    staff: Vec<(usize, Units)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stints: Vec<Stint>,
    /// The time in its calendar for which it is planned to be paused, for want of people.
    unstaffed: Time,
}

#[derive(Serialize)]
pub(crate) struct Stint {
    pub period: [Time; 2],
    /// The lanes of those who are at work.
    crew: Vec<usize>,
}

#[derive(Serialize)]
struct Wait {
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
pub(crate) struct Train<'a> {
    pub id: &'a str,
    pub name: Option<&'a str>,
    pub tasks: Vec<usize>,
    pub deadline: Option<Time>,
}

/// Numbers the calendars in use.
struct Shelf<'a> {
    problem: &'a Problem,
    numbers: HashMap<*const Calendar, usize>,
    periods: Vec<Vec<(Time, Time)>>,
    horizon: Time,
}

impl Shelf<'_> {
    fn number(&mut self, calendar: &Arc<Calendar>) -> usize {
        *self.numbers.entry(Arc::as_ptr(calendar)).or_insert_with(|| {
            let count = calendar.periods().take_while(|&(from, _)| from < self.horizon).count();
            self.periods.push(calendar.periods().take(count + ROOM_FOR_DELAYS.1).collect());
            self.periods.len() - 1
        })
    }

    fn of(&mut self, id: Option<CalendarId>) -> Option<usize> {
        id.map(|id| self.number(self.problem.calendars.get(id)))
    }

    fn wait(&mut self, link: &Link, posted: Option<Vec<String>>) -> Wait {
        Wait {
            tasks: [link.from.index(), link.to.index()],
            anchors: [link.from_anchor as u8, link.to_anchor as u8],
            lag: link.lag,
            calendar: self.of(link.calendar),
            posted,
            by_roster: false,
        }
    }
}

impl<'a> Picture<'a> {
    /// # Panics
    /// If the plan was never measured, and contradicts itself.
    pub fn of(problem: &'a Problem, plan: &Plan, measured: &Measured) -> Self {
        let timed = problem.as_timed_by(plan);
        let network =
            Network::new(&timed, &plan.choices, &plan.posted).expect("a measured plan is consistent");
        let execution = Execution::new(&network, &plan.choices);
        let mut spans = problem.tasks.map(|_| [0.0; 2]);
        execution.run_plain(&execution.clocks.map(|clock| clock.duration as f64), &mut spans);
        let last = problem.work().map(|task| measured.latest[task]).fold(measured.makespan, Time::max);
        let horizon = last.saturating_mul(1 + ROOM_FOR_DELAYS.0);
        let mut shelf = Shelf { problem, numbers: HashMap::new(), periods: Vec::new(), horizon };
        let lanes = supply::lanes(plan, &mut shelf);
        let lane_of: HashMap<Unit, usize> =
            lanes.iter().zip(0..).filter_map(|(lane, number)| Some((lane.unit?, number))).collect();
        let stint = |stint: &elbowroom_model::Stint| Stint {
            period: [stint.start, stint.end],
            crew: stint.crew.iter().filter_map(|unit| lane_of.get(unit).copied()).collect(),
        };
        // The timed problem has only elapsed lengths for work on shifts.
        let clocks = problem.clocks(&plan.choices);
        let node = |(id, task): (TaskId, &'a Task)| {
            let (clock, choice) = (&clocks[id], &plan.choices[id]);
            let stints = plan.baseline.as_ref().map_or(&[][..], |baseline| baseline.stints(id));
            let on_shifts = task.modes[choice.mode].needs.iter().filter(|need| need.on_shifts);
            let open_time = clock.work_between(spans[id][0], spans[id][1]) as Time;
            let used = |share: &Share| {
                let need = &task.modes[choice.mode].needs[share.need as usize];
                (need.resource.index(), share.units, shelf.of(need.sources[share.source as usize].calendar))
            };
            Node {
                uses: choice.shares.iter().map(used).collect(),
                staff: on_shifts.map(|need| (need.resource.index(), need.units)).collect(),
                stints: stints.iter().map(stint).collect(),
                unstaffed: if stints.is_empty() { 0 } else { (open_time - clock.duration).max(0) },
                id: &task.id,
                name: problem.labels.get(id.index()).and_then(|label| label.name.as_deref()),
                role: match task.role {
                    Role::Work => "work",
                    Role::Opens { .. } => "opens",
                    Role::Closes { .. } => "closes",
                    Role::Delivery => "delivery",
                },
                job: task.job.map(JobId::index),
                closer: Some(problem.freed_by(id)).filter(|&closer| closer != id).map(TaskId::index),
                duration: clock.duration,
                calendar: clock.calendar.as_ref().map(|calendar| shelf.number(calendar)),
                unbroken: match clock.rule {
                    StartRule::OnDuty => Some(0),
                    StartRule::Unbroken => Some(clock.duration),
                    StartRule::Anywhere => None,
                },
                floor: execution.floors[id],
                promise: Some(task.promise()).filter(|&promise| promise < NEVER),
                latest: measured.latest[id],
                window: measured.windows[id],
                span: spans[id],
                waits: Vec::new(),
            }
        };
        let mut tasks: Vec<_> = problem.tasks.entries().map(node).collect();
        for link in problem.links.iter().filter(|link| link.waits) {
            tasks[link.to.index()].waits.push(shelf.wait(link, None));
        }
        let reasons = Reasons::of(problem, plan);
        for arc in &plan.posted {
            tasks[arc.after.index()].waits.push(shelf.wait(&arc.link(), Some(reasons.for_arc(arc))));
        }
        for link in &timed.links[problem.links.len()..] {
            let waits = &mut tasks[link.to.index()].waits;
            if !waits
                .iter()
                .any(|wait| wait.tasks[0] == link.from.index() && wait.anchors[0] == Anchor::End as u8)
            {
                waits.push(Wait { by_roster: true, ..shelf.wait(link, None) });
            }
        }
        let job = |job: &'a Job| Train {
            id: &job.id,
            name: problem.spec.jobs.get(&job.id).and_then(|job| job.name.as_deref()),
            tasks: job.tasks.iter().map(|task| task.index()).collect(),
            deadline: job.tasks.iter().filter_map(|task| tasks[task.index()].promise).max(),
        };
        Self {
            name: problem.spec.name.as_deref().unwrap_or("Plan"),
            scale: Scale::of(problem),
            order: execution.order.iter().map(|task| task.index()).collect(),
            limits: problem
                .links
                .iter()
                .filter(|link| link.is_maximum)
                .map(|link| shelf.wait(link, None))
                .collect(),
            jobs: problem.jobs.iter().map(job).collect(),
            lanes,
            on_shifts: plan.baseline.is_some(),
            resources: supply::supplies(problem, &mut shelf),
            calendars: shelf.periods,
            timescale: &problem.timescale,
            tasks,
        }
    }
}
