//! Every task's times in a sample of scenarios, and the cost that follows from them.
//!
//! It is an incremental forward pass: only tasks whose inputs have moved are timed again, in the order of the list.
//! Each task has two slots for its times, so that an edit is undone by switching back.

use std::ops::Range;

use elbowroom_metrics::scenarios::lanes::{self, ScenarioRows};
use elbowroom_model::{Anchor, ByTask, Clock, Id, IdVec, JobId, Task, TaskId, Time};
use smallvec::SmallVec;

use super::lookups::Lookups;
use super::params::PARAMS;
use crate::flow::{Outflows, ResourceFlow};

const WORD: usize = u64::BITS as usize;
/// A deadline is missed by no more ticks than this, so that a task that never ends leaves the penalties finite.
const MOST_OVERRUN: Time = 1 << 32;

#[derive(Clone, Copy, Default)]
struct SlotSummary {
    mean_end: f32,
    /// The start and end at stated durations.
    stated: [Time; 2],
}

pub struct ScenarioTimes<'a> {
    lookups: &'a Lookups<'a>,
    /// The scenarios that are in use.
    columns: Range<usize>,
    /// No task starts before this.
    pub floors: ByTask<Time>,
    slots: ByTask<usize>,
    /// Starts and ends, by slot.
    rows: [ScenarioRows; 2],
    summaries: Vec<SlotSummary>,
    ready: Vec<f32>,
    /// A bit for each position whose task must be timed again.
    stale: Vec<u64>,
    switched: Vec<TaskId>,
    job_costs: IdVec<JobId, f64>,
    old_job_costs: Vec<(JobId, f64)>,
    /// For each task, the price of missing its deadline at stated durations by a typical duration.
    penalties: ByTask<f64>,
    /// What the edit adds to the penalties due.
    pub penalty_rise: f64,
}

impl<'a> ScenarioTimes<'a> {
    pub fn new(lookups: &'a Lookups<'a>, width: usize) -> Self {
        let (problem, slots) = (lookups.problem, 2 * lookups.problem.tasks.len());
        Self {
            lookups,
            columns: 0..width,
            floors: problem.tasks.map(|task| task.release),
            slots: problem.tasks.ids().map(|task| 2 * task.index()).collect(),
            rows: [if lookups.needs_starts { slots } else { 0 }, slots]
                .map(|rows| ScenarioRows::new(rows, width)),
            summaries: vec![SlotSummary::default(); slots],
            ready: vec![0.0; width],
            stale: vec![0; problem.tasks.len().div_ceil(WORD)],
            switched: Vec::new(),
            job_costs: problem.jobs.map(|_| 0.0),
            old_job_costs: Vec::new(),
            penalties: problem.tasks.map(|_| 0.0),
            penalty_rise: 0.0,
        }
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn of(&self, task: TaskId, anchor: Anchor) -> &[f32] {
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
        let Task { latest_start, deadline, .. } = &self.lookups.problem.tasks[task];
        let [start, end] = self.summaries[slot].stated;
        (start - latest_start).max(end - deadline).clamp(0, MOST_OVERRUN)
    }

    /// Raises the penalties of the tasks that miss a deadline, and lets the others' fall to `least`. Returns whether
    /// all deadlines are met.
    pub fn update_penalties(&mut self, least: f64) -> bool {
        let ([raised, lowered], mut is_feasible) = (PARAMS.penalty_factors, true);
        for task in self.slots.ids() {
            let is_late = self.overrun(task, self.slots[task]) > 0;
            let penalty = self.penalties[task] * if is_late { raised } else { lowered };
            self.penalties[task] = penalty.clamp(least, PARAMS.most_penalty);
            is_feasible &= !is_late;
        }
        is_feasible
    }

    /// Times every task afresh, in the scenarios from `first` on.
    pub fn refill(&mut self, flow: &ResourceFlow, clocks: &ByTask<Clock>, first: usize) {
        self.columns = first..first + self.width();
        for &task in &flow.list {
            self.time_in_spare_slot(flow, &clocks[task], task);
            self.slots[task] ^= 1;
        }
        self.job_costs.ids().for_each(|job| self.job_costs[job] = self.job_cost(job));
    }

    /// Times a task whose givers are up to date. Returns whether that moved it.
    #[inline]
    pub fn retime(&mut self, flow: &ResourceFlow, clocks: &ByTask<Clock>, task: TaskId) -> bool {
        let (change, slot) = (self.time_in_spare_slot(flow, &clocks[task], task), self.slots[task]);
        let has_moved = change > self.lookups.softness * PARAMS.negligible_change
            || self.summaries[slot].stated != self.summaries[slot ^ 1].stated;
        if has_moved {
            self.slots[task] ^= 1;
            self.switched.push(task);
        }
        has_moved
    }

    /// Returns the mean distance between the new times and the present ones.
    fn time_in_spare_slot(&mut self, flow: &ResourceFlow, clock: &Clock, task: TaskId) -> f32 {
        let Lookups { problem, scenarios, links_into, needs_starts, .. } = self.lookups;
        let (links, old, floor) = (&links_into[task], self.slots[task], self.floors[task]);
        // The slots that it waits for, each with its lag: first those of the links, then those of the givers.
        let (mut stated, mut waits) = (floor, SmallVec::<[(usize, f32); 16]>::new());
        let mut is_plain = clock.calendar.is_none() && !needs_starts;
        for link in links {
            let slot = self.slots[link.from];
            let from = self.summaries[slot].stated[link.from_anchor as usize];
            stated = stated.max(link.forward(&problem.calendars, from));
            is_plain &= link.calendar.is_none();
            waits.push((slot, link.lag as f32));
        }
        for transfer in &flow.inflows[task] {
            let Some(giver) = transfer.giver else { continue };
            let gap = self.lookups.gap(transfer.commodity, giver, task);
            stated = stated.max(self.summaries[self.slots[giver]].stated[1] + gap);
            waits.push((self.slots[giver], gap as f32));
        }
        let work = &scenarios.work(task, flow.choices[task].mode)[self.columns.clone()];
        let (mean_end, change) = if is_plain {
            self.rows[1].follow(old ^ 1, floor as f32, &waits, work, old)
        } else {
            self.time_in_general(task, clock, &waits[links.len()..], work)
        };
        let start = clock.start_from(stated);
        self.summaries[old ^ 1] = SlotSummary { mean_end, stated: [start, clock.end(start)] };
        change
    }

    /// What [`ScenarioRows::follow`] does, but with calendars and links from starts.
    fn time_in_general(
        &mut self,
        task: TaskId,
        clock: &Clock,
        givers: &[(usize, f32)],
        work: &[f32],
    ) -> (f32, f32) {
        let Self { lookups, rows, slots, ready, .. } = self;
        ready.fill(self.floors[task] as f32);
        for link in &lookups.links_into[task] {
            let from = &rows[link.from_anchor as usize][slots[link.from]];
            lanes::raise_by_link(ready, link, &lookups.problem.calendars, from);
        }
        let ([starts, ends], old) = (rows, slots[task]);
        givers.iter().for_each(|&(slot, gap)| lanes::raise(ready, &ends[slot], gap));
        lanes::work_through(clock, ready, work, &mut ends[old ^ 1]);
        let mut change = lanes::mean_distance(&ends[old ^ 1], &ends[old]);
        if lookups.needs_starts {
            change += lanes::mean_distance(ready, &starts[old]);
            starts[old ^ 1].copy_from_slice(ready);
        }
        (lanes::mean(&ends[old ^ 1]), change)
    }

    #[inline]
    pub fn mark(&mut self, position: usize) {
        self.stale[position / WORD] |= 1 << (position % WORD);
    }

    /// Marks the tasks from `first` on that may wait for this one by a link or in a zone.
    #[inline]
    pub fn mark_successors(&mut self, flow: &ResourceFlow, task: TaskId, first: usize) {
        let Lookups { problem, successors, zone_users, .. } = self.lookups;
        let zones = if zone_users.is_empty() { &[][..] } else { &problem.tasks[task].states };
        for &next in successors[task].iter().chain(zones.iter().flat_map(|&(zone, _)| &zone_users[zone])) {
            if flow.positions[next] >= first {
                self.mark(flow.positions[next]);
            }
        }
    }

    /// Times the marked tasks, and all that they move. Returns by how much the cost has risen since it was kept, or
    /// infinity once that has passed `hopeless`.
    pub fn propagate(
        &mut self,
        flow: &ResourceFlow,
        clocks: &ByTask<Clock>,
        outflows: &Outflows,
        first: usize,
        hopeless: f64,
    ) -> f64 {
        let (mut rise, mut counted, mut next_look) = (0.0, 0, first + 2 * PARAMS.stride);
        for word in first / WORD..self.stale.len() {
            while self.stale[word] != 0 {
                let position = word * WORD + self.stale[word].trailing_zeros() as usize;
                if position >= next_look {
                    rise += self.update_costs(counted);
                    (counted, next_look) = (self.switched.len(), position + PARAMS.stride);
                    if rise + self.penalty_rise > hopeless {
                        self.stale[word..].fill(0);
                        return f64::INFINITY;
                    }
                }
                self.stale[word] &= self.stale[word] - 1;
                let task = flow.list[position];
                if self.retime(flow, clocks, task) {
                    self.mark_successors(flow, task, position + 1);
                    let takers = outflows.of[task].iter().filter_map(|transfer| transfer.taker);
                    takers.for_each(|taker| self.mark(flow.positions[taker]));
                }
            }
        }
        rise + self.update_costs(counted)
    }

    /// Takes account of the switched tasks from `first` on, and returns the rise in cost.
    fn update_costs(&mut self, first: usize) -> f64 {
        let (mut rise, earlier, typical) =
            (0.0, self.old_job_costs.len(), f64::from(self.lookups.typical_duration));
        let miss = |ticks: Time| PARAMS.miss_surcharge * ticks.min(1) as f64 + ticks as f64 / typical;
        for index in first..self.switched.len() {
            let task = self.switched[index];
            let [new, old] = [self.overrun(task, self.slots[task]), self.overrun(task, self.slots[task] ^ 1)];
            if new != old {
                self.penalty_rise += self.penalties[task] * (miss(new) - miss(old));
            }
            for &job in &self.lookups.jobs_of[task] {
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
        let Self { lookups, rows, slots, ready: lateness, .. } = self;
        lookups.lateness_terms.lateness(job, |task, anchor| &rows[anchor as usize][slots[task]], lateness);
        lookups.weights[job] * f64::from(lanes::smooth_share_late(lateness, lookups.softness))
    }

    pub fn keep(&mut self) {
        self.switched.clear();
        self.old_job_costs.clear();
        self.penalty_rise = 0.0;
    }

    pub fn undo(&mut self) {
        self.switched.iter().for_each(|&task| self.slots[task] ^= 1);
        self.old_job_costs.iter().rev().for_each(|&(job, cost)| self.job_costs[job] = cost);
        self.keep();
    }
}
