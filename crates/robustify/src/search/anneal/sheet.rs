//! Every task's times over some scenarios, kept up to date by passing on only what changes.

use std::ops::Range;

use elbowroom_metrics::scenarios::Finishers;
use elbowroom_metrics::scenarios::lanes::{self, Rows};
use elbowroom_model::*;
use smallvec::SmallVec;

use super::flow::{Flow, Outlets};
use crate::search::risk::Trial;

/// A mean change below this share of the softness is not passed on.
const NEGLIGIBLE: f32 = 0.008;
/// The places in the list between two looks at whether a change is hopeless.
const STRIDE: usize = 12;

/// What all sheets of a search share.
pub struct Setting<'a> {
    pub problem: &'a Problem,
    pub trial: &'a Trial<'a>,
    pub waits: PerTask<Link>,
    followers: PerTask<TaskId>,
    /// The tasks that may need each zone.
    pub visitors: IdVec<ZoneId, Vec<TaskId>>,
    finishers: Finishers<'a>,
    /// The jobs whose lateness each task has a say in.
    decides: PerTask<JobId>,
    /// With a mean of 1.
    weights: IdVec<JobId, f64>,
    pub typical_duration: f32,
    needs_starts: bool,
    pub has_gaps: bool,
    pub has_forecast_links: bool,
}

impl<'a> Setting<'a> {
    pub fn new(problem: &'a Problem, trial: &'a Trial<'a>) -> Self {
        let (count, finishers) = (problem.tasks.len(), Finishers::new(problem));
        let mut decides = Vec::new();
        for job in problem.jobs.ids() {
            let limited = finishers.limits[job].iter().flat_map(|link| [link.from, link.to]);
            decides.extend(finishers.tasks[job].iter().copied().chain(limited).map(|task| (task, job)));
        }
        let mut visitors = problem.zones.map(|_| Vec::new());
        for (id, task) in problem.tasks.entries() {
            task.states.iter().for_each(|&(zone, _)| visitors[zone].push(id));
        }
        let total = problem.jobs.iter().map(|job| job.weight).sum::<f64>().max(f64::MIN_POSITIVE);
        Self {
            problem,
            trial,
            waits: problem.waiting_links_into(),
            followers: problem.successors(),
            visitors,
            finishers,
            decides: PerTask::new(count, decides.iter().copied()),
            weights: problem.jobs.map(|job| job.weight / total * problem.jobs.len() as f64),
            typical_duration: crate::search::typical_duration(problem) as f32,
            needs_starts: problem.links.iter().any(|link| !link.waits || link.from_anchor == Anchor::Start),
            has_gaps: !problem.zones.is_empty() || problem.pools.iter().any(|pool| pool.setup.is_some()),
            has_forecast_links: problem.links.iter().any(|link| !link.waits),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Summary {
    mean_end: f32,
    /// The start and end at stated durations.
    stated: [Time; 2],
}

/// Each task has two slots, so that a change is undone by switching back.
#[derive(Clone)]
pub struct Sheet<'a> {
    setting: &'a Setting<'a>,
    /// The scenarios of the trial that are in use.
    columns: Range<usize>,
    softness: f32,
    pub floors: ByTask<Time>,
    slots: ByTask<usize>,
    /// Starts and ends.
    rows: [Rows; 2],
    summaries: Vec<Summary>,
    ready: Vec<f32>,
    /// A bit for each place in the list whose task must be timed again.
    stale: Vec<u64>,
    switched: Vec<TaskId>,
    job_costs: IdVec<JobId, f64>,
    old_job_costs: Vec<(JobId, f64)>,
    /// The price of each task's missing its deadline at stated durations, and what the trial adds to those.
    pub fines: ByTask<f64>,
    pub fined: f64,
}

impl<'a> Sheet<'a> {
    pub fn new(setting: &'a Setting<'a>, width: usize, softness: f32) -> Self {
        let (problem, count) = (setting.problem, setting.problem.tasks.len());
        Self {
            setting,
            columns: 0..width,
            softness,
            floors: problem.tasks.map(|task| task.release),
            slots: problem.tasks.ids().map(|task| 2 * task.index()).collect(),
            rows: [if setting.needs_starts { 2 * count } else { 0 }, 2 * count]
                .map(|rows| Rows::new(rows, width)),
            summaries: vec![Summary::default(); 2 * count],
            ready: vec![0.0; width],
            stale: vec![0; count.div_ceil(64)],
            switched: Vec::new(),
            job_costs: problem.jobs.map(|_| 0.0),
            old_job_costs: Vec::new(),
            fines: problem.tasks.map(|_| 0.0),
            fined: 0.0,
        }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn times(&self, task: TaskId, anchor: Anchor) -> &[f32] {
        &self.rows[anchor as usize][self.slots[task]]
    }

    #[inline]
    pub fn mean_end(&self, task: TaskId) -> f32 {
        self.summaries[self.slots[task]].mean_end
    }

    /// The smoothed, weighted number of late jobs.
    pub fn cost(&self) -> f64 {
        self.job_costs.iter().sum()
    }

    fn overrun(&self, task: TaskId, slot: usize) -> Time {
        let (Task { latest_start, deadline, .. }, [start, end]) =
            (&self.setting.problem.tasks[task], self.summaries[slot].stated);
        (start - latest_start).max(end - deadline).clamp(0, 1 << 32)
    }

    /// Raises the fines of the tasks that miss a deadline, and lets the others' fall to `least`. Returns whether
    /// all deadlines are met.
    pub fn revise_fines(&mut self, least: f64) -> bool {
        let mut is_timely = true;
        for task in self.slots.ids() {
            let is_late = self.overrun(task, self.slots[task]) > 0;
            self.fines[task] = (self.fines[task] * if is_late { 1.3 } else { 0.9 }).max(least).min(1e4);
            is_timely &= !is_late;
        }
        is_timely
    }

    /// Times every task afresh, in the scenarios from `first` on.
    pub fn refill(&mut self, flow: &Flow, first: usize) {
        self.columns = first..first + self.width();
        flow.list.iter().for_each(|&task| _ = self.time(flow, task, -1.0));
        self.job_costs.ids().for_each(|job| self.job_costs[job] = self.job_cost(job));
        self.keep();
    }

    /// Times a task whose givers are up to date. Returns whether that changed anything.
    #[inline]
    pub fn retime(&mut self, flow: &Flow, task: TaskId) -> bool {
        self.time(flow, task, self.softness * NEGLIGIBLE)
    }

    fn time(&mut self, flow: &Flow, task: TaskId, negligible: f32) -> bool {
        let Setting { problem, trial, waits, needs_starts, has_gaps, .. } = self.setting;
        let (clock, old, floor) = (&flow.clocks[task], self.slots[task], self.floors[task]);
        let (mut stated, mut ends) = (floor, SmallVec::<[(usize, f32); 16]>::new());
        let mut is_plain = clock.calendar.is_none() && !needs_starts;
        for link in &waits[task] {
            let slot = self.slots[link.from];
            stated = stated.max(
                link.forward(&problem.calendars, self.summaries[slot].stated[link.from_anchor as usize]),
            );
            is_plain &= link.calendar.is_none();
            ends.push((slot, link.lag as f32));
        }
        for thread in &flow.entering[task] {
            let Some(giver) = thread.giver else { continue };
            let gap = if *has_gaps { thread.line.gap(problem, giver, task) } else { 0 };
            stated = stated.max(self.summaries[self.slots[giver]].stated[1] + gap);
            ends.push((self.slots[giver], gap as f32));
        }
        let work = &trial.scenarios.work(task, flow.choices[task].mode)[self.columns.clone()];
        let (mean_end, mut change) = if is_plain {
            self.rows[1].follow(old ^ 1, floor as f32, &ends, work, old)
        } else {
            self.ready.fill(floor as f32);
            for link in &waits[task] {
                let from = &self.rows[link.from_anchor as usize][self.slots[link.from]];
                lanes::raise_by_link(&mut self.ready, link, &problem.calendars, from);
            }
            ends[waits[task].len()..]
                .iter()
                .for_each(|&(slot, gap)| lanes::raise(&mut self.ready, &self.rows[1][slot], gap));
            let ends = &mut self.rows[1];
            lanes::work_through(clock, &mut self.ready, work, &mut ends[old ^ 1]);
            (lanes::mean(&ends[old ^ 1]), lanes::mean_distance(&ends[old ^ 1], &ends[old]))
        };
        if *needs_starts {
            change += lanes::mean_distance(&self.ready, &self.rows[0][old]);
            self.rows[0][old ^ 1].copy_from_slice(&self.ready);
        }
        let start = clock.start_from(stated);
        self.summaries[old ^ 1] = Summary { mean_end, stated: [start, clock.end(start)] };
        let has_moved = change > negligible || self.summaries[old].stated != self.summaries[old ^ 1].stated;
        if has_moved {
            self.slots[task] ^= 1;
            self.switched.push(task);
        }
        has_moved
    }

    #[inline]
    pub fn mark(&mut self, place: usize) {
        self.stale[place / 64] |= 1 << (place % 64);
    }

    /// Marks the tasks from `first` on that may wait for this one, other than for its threads.
    #[inline]
    pub fn mark_followers(&mut self, flow: &Flow, task: TaskId, first: usize) {
        let Setting { problem, followers, visitors, has_gaps, .. } = self.setting;
        let zones = if *has_gaps { &problem.tasks[task].states[..] } else { &[] };
        for &next in followers[task].iter().chain(zones.iter().flat_map(|&(zone, _)| &visitors[zone])) {
            if flow.places[next] >= first {
                self.mark(flow.places[next]);
            }
        }
    }

    /// Times the marked tasks, and all that they move. Returns by how much the cost has risen since it was kept.
    pub fn settle(&mut self, flow: &Flow, outlets: &Outlets, first: usize, hopeless: f64) -> f64 {
        let (mut rise, mut counted, mut next_look) = (0.0, 0, first + 2 * STRIDE);
        for word in first / 64..self.stale.len() {
            while self.stale[word] != 0 {
                let place = word * 64 + self.stale[word].trailing_zeros() as usize;
                if place >= next_look {
                    rise += self.recount(std::mem::replace(&mut counted, self.switched.len()));
                    next_look = place + STRIDE;
                    if rise + self.fined > hopeless {
                        self.stale[word..].fill(0);
                        return f64::INFINITY;
                    }
                }
                self.stale[word] &= self.stale[word] - 1;
                let task = flow.list[place];
                if self.retime(flow, task) {
                    self.mark_followers(flow, task, place + 1);
                    let takers = outlets.leaving[task].iter().filter_map(|thread| thread.taker);
                    takers.for_each(|taker| self.mark(flow.places[taker]));
                }
            }
        }
        rise + self.recount(counted)
    }

    /// Takes account of the switched tasks from `first` on.
    fn recount(&mut self, first: usize) -> f64 {
        let (mut rise, earlier) = (0.0, self.old_job_costs.len());
        for index in first..self.switched.len() {
            let task = self.switched[index];
            let [new, old] = [self.overrun(task, self.slots[task]), self.overrun(task, self.slots[task] ^ 1)];
            let size = |ticks: Time| {
                0.2 * ticks.min(1) as f64 + ticks as f64 / f64::from(self.setting.typical_duration)
            };
            if new != old {
                self.fined += self.fines[task] * (size(new) - size(old));
            }
            for &job in &self.setting.decides[task] {
                if self.old_job_costs[earlier..].iter().all(|&(done, _)| done != job) {
                    let cost = self.job_cost(job);
                    rise += cost - self.job_costs[job];
                    self.old_job_costs.push((job, std::mem::replace(&mut self.job_costs[job], cost)));
                }
            }
        }
        rise
    }

    fn job_cost(&mut self, job: JobId) -> f64 {
        let Self { setting, rows, slots, ready, .. } = self;
        setting.finishers.lateness(job, |task, anchor| &rows[anchor as usize][slots[task]], ready);
        setting.weights[job] * f64::from(lanes::smooth_share_late(ready, self.softness))
    }

    pub fn keep(&mut self) {
        self.switched.clear();
        self.old_job_costs.clear();
        self.fined = 0.0;
    }

    pub fn undo(&mut self) {
        self.switched.iter().for_each(|&task| self.slots[task] ^= 1);
        self.old_job_costs.iter().rev().for_each(|&(job, cost)| self.job_costs[job] = cost);
        self.keep();
    }
}
