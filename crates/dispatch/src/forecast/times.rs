//! The forward pass of the critical path method, kept up to date incrementally.
//!
//! Each task starts as soon as its links, arcs, dates and calendar allow. An event marks the tasks that it concerns.
//! Those are visited in topological order, and only one whose times change marks its followers. Where work needs
//! crews, a run of the executor then gives later times, and the pass is made again.
//!
//! Invariant: after an update no task is marked, and visiting any task again would give it the same times.

use std::collections::BTreeSet;

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::{Anchor, ByTask, Clock, Crew, Id, JobId, Link, NEVER, REAL_NEVER, TaskId, Time};
use elbowroom_network::controllability::real_start_to_end_from;
use ordered_float::OrderedFloat;
use serde::{Deserialize, Serialize};

use super::latest::latest_starts;
use super::params::PARAMS;
use crate::state::{DayState, Graph, Handover, Order, Status, past_all};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Times {
    pub start: f64,
    pub end: f64,
    /// When the problem's own links and dates let it start; `REAL_NEVER` while it waits for a report.
    pub unblocked: f64,
    pub window: [f64; 2],
    /// The end, if it starts as its window closes.
    last_end: f64,
    /// Whether it waits for no more reports, so that only time holds it back.
    pub is_clear: bool,
}

type ByTime = BTreeSet<(OrderedFloat<f64>, TaskId)>;

/// What a forecast is made from.
#[derive(Clone, Copy)]
pub struct Basis<'a> {
    pub day: &'a DayState,
    pub order: &'a Order,
    pub graph: &'a Graph,
}

/// A forecast with all that it was made from.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub day: &'a DayState,
    pub order: &'a Order,
    pub graph: &'a Graph,
    pub forecast: &'a Forecast,
}

/// What a run of the executor adds to the forecast, where work needs crews.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Staffed {
    /// No task starts or ends before these.
    pub times: ByTask<[f64; 2]>,
    /// Who begins each waiting task, and whom each group holds first.
    pub crews: ByTask<Crew>,
    /// The work that starts or goes on now, in the order in which it takes its people.
    pub going_ahead: Vec<TaskId>,
    /// What must change hands now.
    pub handovers: Vec<Handover>,
    /// When something will next start or change hands, if no work ends.
    pub next: f64,
}

#[derive(Clone)]
pub struct Forecast {
    pub times: ByTask<Times>,
    pub latest: ByTask<Time>,
    /// The tasks that are running or suspended.
    pub active: BTreeSet<TaskId>,
    /// The tasks whose times have changed since this was last emptied. `None` is all.
    pub touched: Option<Vec<TaskId>>,
    /// Given where work needs crews.
    pub staffed: Option<Staffed>,
    /// The start that the links kept by forecast ask of each task. Empty where there are none.
    asked: ByTask<f64>,
    /// When a wait for work under way next runs out.
    next_lapse: f64,
    /// The waiting work that is clear, by start; and all that is unblocked, by when.
    clear: ByTime,
    unblocked: ByTime,
    /// A bit for each rank, and the first word that may have one set.
    stale: Vec<u64>,
    first_stale: usize,
}

impl Times {
    const UNKNOWN: Self = Self::fixed(REAL_NEVER, REAL_NEVER, false);

    const fn fixed(start: f64, end: f64, is_clear: bool) -> Self {
        Self { start, end, unblocked: REAL_NEVER, window: [start; 2], last_end: end, is_clear }
    }

    #[inline]
    pub fn at(&self, anchor: Anchor) -> f64 {
        if anchor == Anchor::End { self.end } else { self.start }
    }
}

impl Forecast {
    pub fn new(basis: Basis) -> Self {
        Self::with(basis, None)
    }

    /// `staffed` is the executor's run, if that is known to be as it was.
    pub fn with(basis: Basis, staffed: Option<Staffed>) -> Self {
        let Basis { day, order, graph } = basis;
        let count = day.facts.len();
        let mut forecast = Self {
            times: ByTask::filled(Times::UNKNOWN, count),
            latest: ByTask::new(),
            active: day.facts.ids().filter(|&task| day.status(task).is_active()).collect(),
            touched: None,
            staffed: None,
            asked: ByTask::new(),
            next_lapse: REAL_NEVER,
            clear: ByTime::new(),
            unblocked: ByTime::new(),
            stale: vec![0; count.div_ceil(64)],
            first_stale: count,
        };
        let honoured = forecast.honour_links(basis);
        forecast.latest = latest_starts(day, graph, &honoured);
        forecast.pass(basis);
        if day.catalog.shop.has_crews() {
            let view = View { day, order, graph, forecast: &forecast };
            forecast.staffed = staffed.or_else(|| Some(Staffed::of(view)));
            forecast.pass(basis);
        }
        let waiting = day.problem().labels.ids().filter(|&task| day.status(task) == Status::Waiting);
        let by = |key: fn(&Times) -> Option<f64>| {
            waiting.clone().filter_map(|task| Some((key(&forecast.times[task])?.into(), task))).collect()
        };
        (forecast.clear, forecast.unblocked) = (by(clear_key), by(unblocked_key));
        forecast.next_lapse = forecast.next_lapse(basis);
        forecast
    }

    fn pass(&mut self, basis: Basis) {
        for &task in &basis.graph.sorted {
            self.times[task] = self.visit(basis, task);
        }
    }

    /// Holds tasks back as the links kept by forecast ask. Returns those links, less any that push for ever.
    fn honour_links(&mut self, basis: Basis) -> Vec<Link> {
        let Basis { day, graph, .. } = basis;
        let mut honoured = day.catalog.forecast_links.clone();
        if honoured.is_empty() {
            return honoured;
        }
        self.latest = day.facts.map(|_| NEVER);
        loop {
            self.asked = day.facts.map(|_| -REAL_NEVER);
            let mut pushing = vec![false; honoured.len()];
            let mut was_foreseen = pushing.clone();
            for pass in 0..PARAMS.most_passes {
                self.pass(basis);
                let mut is_settled = true;
                for (position, (link, pushing)) in honoured.iter().zip(&mut pushing).enumerate() {
                    let wanted = self.start_asked_by(link, day, graph);
                    let is_pushed = wanted > self.times[link.to].start + EPSILON && !is_never(wanted);
                    // A lag in working time would turn never into the end of its calendar.
                    let is_foreseen = !is_never(self.times[link.from].at(link.from_anchor));
                    // It has pushed until the calendars ran out.
                    if !is_foreseen && was_foreseen[position] && self.asked[link.to] > -REAL_NEVER {
                        (is_settled, *pushing) = (false, true);
                    }
                    was_foreseen[position] |= is_foreseen;
                    if is_pushed && is_foreseen && day.status(link.to) == Status::Waiting {
                        self.asked[link.to] = self.asked[link.to].max(wanted);
                        (is_settled, *pushing) = (false, *pushing || pass >= PARAMS.most_passes / 2);
                    }
                }
                if is_settled {
                    return honoured;
                }
            }
            let mut pushing = pushing.into_iter();
            honoured.retain(|_| pushing.next() == Some(false));
        }
    }

    fn start_asked_by(&self, link: &Link, day: &DayState, graph: &Graph) -> f64 {
        let clock = &graph.clocks[link.to];
        let point = link.real_forward(&day.problem().calendars, self.times[link.from].at(link.from_anchor));
        match (link.to_anchor, &clock.calendar) {
            (Anchor::Start, _) => point,
            (Anchor::End, None) => point - clock.duration as f64,
            (Anchor::End, Some(_)) if graph.lag_waits().is_some() => {
                real_start_to_end_from(clock, clock.duration as f64, point)
            }
            (Anchor::End, Some(_)) => clock.start_to_end_from(point.ceil() as Time) as f64,
        }
    }

    /// The start that the links kept by forecast ask of a task.
    #[inline]
    pub fn asked(&self, task: TaskId) -> f64 {
        self.asked.get(task.index()).copied().unwrap_or(-REAL_NEVER)
    }

    /// Notes that a fact about this task has changed.
    pub fn invalidate(&mut self, day: &DayState, graph: &Graph, task: TaskId) {
        self.active.remove(&task);
        self.active.extend(day.status(task).is_active().then_some(task));
        self.mark(graph.rank[task]);
        self.pass_on(day, graph, task);
    }

    #[inline]
    fn mark(&mut self, rank: usize) {
        self.stale[rank / 64] |= 1 << (rank % 64);
        self.first_stale = self.first_stale.min(rank / 64);
    }

    /// Notes that a task has changed, and marks those that wait for it.
    #[inline]
    fn pass_on(&mut self, day: &DayState, graph: &Graph, task: TaskId) {
        if let Some(touched) = &mut self.touched {
            touched.push(task);
        }
        let linked = day.catalog.links_from[task].iter().map(|link| link.to);
        linked.chain(graph.followers[task].iter().copied()).for_each(|next| self.mark(graph.rank[next]));
    }

    /// Catches up with the facts that were invalidated, and with the clock.
    pub fn update(&mut self, basis: Basis, staffs_again: bool) {
        let Basis { day, order, graph } = basis;
        if !day.catalog.forecast_links.is_empty() {
            // Tasks that hold each other back would keep a delay alive after its cause has gone.
            *self = Self::with(basis, self.staffed.take().filter(|_| !staffs_again));
            return;
        }
        self.revisit(basis);
        if staffs_again && day.catalog.shop.has_crews() {
            let new = Staffed::of(View { day, order, graph, forecast: self });
            let old = self.staffed.take();
            for (task, times) in new.times.entries() {
                if old.as_ref().is_none_or(|old| old.times[task] != *times) {
                    self.mark(graph.rank[task]);
                }
            }
            self.staffed = Some(new);
            self.revisit(basis);
        }
    }

    fn revisit(&mut self, basis: Basis) {
        let Basis { day, graph, .. } = basis;
        let passed =
            self.clear.iter().take_while(|(start, _)| start.0 <= day.now + EPSILON).map(|&(_, task)| task);
        let sliding: Vec<_> = passed.chain(self.active.iter().copied()).collect();
        for task in sliding {
            self.mark(graph.rank[task]);
        }
        while let Some(&word) = self.stale.get(self.first_stale) {
            if word == 0 {
                self.first_stale += 1;
                continue;
            }
            self.stale[self.first_stale] &= word - 1;
            let task = graph.sorted[64 * self.first_stale + word.trailing_zeros() as usize];
            let (old, new) = (self.times[task], self.visit(basis, task));
            if old == new {
                continue;
            }
            self.times[task] = new;
            self.pass_on(day, graph, task);
            let is_waiting = day.status(task) == Status::Waiting && !day.is_instant(task);
            let keys = |key: fn(&Times) -> Option<f64>| [key(&old), key(&new).filter(|_| is_waiting)];
            refile(&mut self.clear, task, keys(clear_key));
            refile(&mut self.unblocked, task, keys(unblocked_key));
        }
    }

    /// Whether one end of a task is a fact, or follows from facts alone.
    #[inline]
    pub fn is_known(&self, day: &DayState, task: TaskId, anchor: Anchor) -> bool {
        match day.status(task) {
            Status::Done { .. } => true,
            Status::Running { .. } | Status::Suspended { .. } => anchor == Anchor::Start,
            _ => self.times[task].is_clear && day.is_instant(task),
        }
    }

    #[inline]
    fn visit(&self, basis: Basis, task: TaskId) -> Times {
        let (clock, now) = (&basis.graph.clocks[task], basis.day.now);
        let staffed = self.staffed.as_ref().map(|staffed| staffed.times[task]);
        let under_way = |start: f64, end: f64| {
            Times::fixed(start, staffed.map_or(end, |times| end.max(times[1])).max(now), false)
        };
        match basis.day.status(task) {
            Status::Done { start, end, .. } => Times::fixed(start, end, false),
            Status::Running { start, since, worked, expected_end } => {
                let by_clock = || clock.real_end(since, (clock.duration as f64 - worked).max(0.0));
                under_way(start, expected_end.unwrap_or_else(by_clock))
            }
            Status::Suspended { start, left, until, .. } => {
                let stopped = basis.day.stopped_until(task, &basis.order.bookings);
                under_way(start, clock.real_end(until.max(stopped).max(now), left).min(REAL_NEVER))
            }
            Status::Waiting | Status::Cancelled => self.waiting(basis, task, now, staffed),
        }
    }

    /// The times of a task that has not started, if it is now `now`. Its crew lets it start and end at `staffed`.
    #[inline]
    pub fn waiting(&self, basis: Basis, task: TaskId, now: f64, staffed: Option<[f64; 2]>) -> Times {
        let Basis { day, order, graph } = basis;
        let (clock, calendars) = (&graph.clocks[task], &day.problem().calendars);
        let mut unblocked = day.not_before(task);
        let (mut ready, mut opens, mut is_clear) = (unblocked.max(self.asked(task)), -REAL_NEVER, true);
        for link in &day.catalog.shop.links_into[task] {
            let from = &self.times[link.from];
            let allowed = link.real_forward(calendars, from.at(link.from_anchor));
            let is_known = self.is_known(day, link.from, link.from_anchor);
            let own = if day.is_instant(link.from) {
                link.real_forward(calendars, from.unblocked)
            } else if is_known {
                allowed
            } else {
                REAL_NEVER
            };
            let last = if link.from_anchor == Anchor::End { from.last_end } else { from.window[1] };
            (ready, unblocked, is_clear) = (ready.max(allowed), unblocked.max(own), is_clear && is_known);
            opens = opens.max(link.real_forward(calendars, last));
        }
        for wait in &graph.waits[task] {
            let from = &self.times[wait.from];
            (ready, opens) =
                (ready.max(from.end + wait.gap as f64), opens.max(from.last_end + wait.gap as f64));
            is_clear = is_clear && self.is_known(day, wait.from, Anchor::End);
        }
        if let Some(kept) = graph.lag_waits() {
            for until in kept.of(task) {
                let (time, is_known) = self.end_of_wait(day, until, now);
                (ready, is_clear) = (ready.max(time), is_clear && is_known);
            }
        }
        if day.status(task) == Status::Waiting && !day.outages.list.is_empty() {
            ready = order.bookings[task].taken().map(|unit| day.outages.back_at(unit)).fold(ready, f64::max);
        }
        if day.is_instant(task) {
            let (start, last) = (ready.min(REAL_NEVER), ready.max(opens).min(REAL_NEVER));
            return Times { start, end: start, unblocked, window: [last; 2], last_end: last, is_clear };
        }
        let [staffed_start, staffed_end] = staffed.unwrap_or([-REAL_NEVER; 2]);
        ready = ready.max(staffed_start).max(day.deferred_until(task));
        let start = clock.real_start_from(if ready <= now + EPSILON { now } else { ready });
        let start =
            past_all(&day.blackouts(task, &order.bookings), start, |time| clock.real_start_from(time));
        let start = start.min(REAL_NEVER);
        let window = self.window(day, clock, task, start, opens);
        let paused = if staffed_start > -REAL_NEVER {
            staffed_end - clock.real_end(staffed_start, clock.duration as f64)
        } else {
            0.0
        };
        let end = |start| (clock.real_end(start, clock.duration as f64) + paused.max(0.0)).min(REAL_NEVER);
        Times { start, end: end(start), unblocked, window, last_end: end(window[1]), is_clear }
    }

    /// What is left of the window that was issued, or else a new one. `opens` is where it clears all before it.
    #[inline]
    fn window(&self, day: &DayState, clock: &Clock, task: TaskId, start: f64, opens: f64) -> [f64; 2] {
        let (issued, last) = (&day.issued[task], (self.latest[task] as f64).max(start));
        // A window that a delay has pushed back opens sooner again once the delay is over.
        let floor = if issued.is_pushed_back { -REAL_NEVER } else { issued.window[0] };
        let opens = clock.real_start_from(opens.max(floor).clamp(start, last)).min(last);
        let is_too_late = issued.is_pushed_back && issued.window[0] > last + EPSILON;
        if opens <= issued.window[1] + EPSILON && !is_too_late {
            return [opens, issued.window[1].clamp(opens, last)];
        }
        let closes = (opens + issued.width * PARAMS.window_share).min(last);
        let on_duty = clock.calendar.as_ref().map(|_| (clock.start_until(closes as Time) as f64).max(opens));
        [opens, on_duty.unwrap_or(closes)]
    }

    /// The waiting work that the plan lets start now.
    pub fn ready(&self, day: &DayState) -> Vec<TaskId> {
        let mut ready = self.going_ahead(day);
        ready.retain(|&task| self.staffed.is_none() || day.is_listed(task) && self.times[task].is_clear);
        ready.sort_unstable();
        ready
    }

    /// The work that starts or resumes now, in the order in which it takes its people.
    pub fn going_ahead(&self, day: &DayState) -> Vec<TaskId> {
        if let Some(staffed) = &self.staffed {
            return staffed.going_ahead.clone();
        }
        let due = self.clear.iter().take_while(|(start, _)| start.0 <= day.now);
        let mut tasks: Vec<_> = due.map(|&(_, task)| task).collect();
        tasks.sort_unstable();
        tasks
    }

    /// Who is to begin a waiting task, where work needs crews.
    pub fn crew(&self, task: TaskId) -> Option<&Crew> {
        self.staffed.as_ref().map(|staffed| &staffed.crews[task])
    }

    /// The next time at which the plan lets a task start or change hands or, with `out_of_turn`, at which one might.
    pub fn next(&self, day: &DayState, out_of_turn: bool) -> Option<f64> {
        let now = day.now;
        let first_after = |tasks: &ByTime, time: f64| {
            let mut later = tasks.range((OrderedFloat(time.next_up()), TaskId::default())..);
            later.next().map_or(REAL_NEVER, |entry| entry.0.0)
        };
        let by_links = if out_of_turn { first_after(&self.unblocked, now + EPSILON) } else { REAL_NEVER };
        let by_plan =
            self.staffed.as_ref().map_or_else(|| first_after(&self.clear, now), |staffed| staffed.next);
        let mut unblocked = self.unblocked.iter().take_while(|(time, _)| time.0 <= now + EPSILON);
        let waits_for_order =
            out_of_turn && self.staffed.is_some() && unblocked.any(|&(_, task)| !self.times[task].is_clear);
        let has_work_to_end = self.staffed.is_some() && (!self.active.is_empty() || by_plan < REAL_NEVER);
        let by_shift =
            if waits_for_order && has_work_to_end { day.catalog.shop.next_change(now) } else { REAL_NEVER };
        Some(by_plan.min(by_links).min(by_shift).min(self.next_lapse)).filter(|&next| !is_never(next))
    }

    /// By how much a job is forecast to miss its promises; not above 0 if it keeps them.
    pub fn lateness(&self, day: &DayState, job: JobId) -> f64 {
        let past = |&task: &TaskId| self.times[task].end - day.problem().tasks[task].promise() as f64;
        day.catalog.lateness_terms[job].iter().map(past).fold(-REAL_NEVER, f64::max)
    }

    /// By how much a link is forecast to be broken; not above 0 if it is kept.
    pub fn excess(&self, day: &DayState, link: &Link) -> f64 {
        if [link.from, link.to].iter().any(|&task| day.status(task) == Status::Cancelled) {
            return 0.0;
        }
        let from = self.times[link.from].at(link.from_anchor);
        link.real_forward(&day.problem().calendars, from) - self.times[link.to].at(link.to_anchor)
    }

    pub fn broken_links<'a>(&'a self, day: &'a DayState) -> impl Iterator<Item = &'a Link> {
        day.catalog.forecast_links.iter().filter(|link| self.excess(day, link) > EPSILON)
    }

    /// The waiting tasks that cannot start when their pins ask.
    pub fn broken_pins<'a>(&'a self, day: &'a DayState) -> impl Iterator<Item = TaskId> {
        let is_broken = |&task: &TaskId| self.times[task].start > day.start_by(task) + EPSILON;
        day.pinned.iter().copied().filter(|&task| day.status(task) == Status::Waiting).filter(is_broken)
    }
}

fn clear_key(times: &Times) -> Option<f64> {
    times.is_clear.then_some(times.start)
}

fn unblocked_key(times: &Times) -> Option<f64> {
    (times.unblocked < REAL_NEVER / 2.0).then_some(times.unblocked)
}

#[inline]
fn refile(tasks: &mut ByTime, task: TaskId, [old, new]: [Option<f64>; 2]) {
    if old != new {
        if let Some(time) = old {
            tasks.remove(&(time.into(), task));
        }
        tasks.extend(new.map(|time| (time.into(), task)));
    }
}
