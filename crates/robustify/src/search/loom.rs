//! Decodes a task list into a plan, giving each task the units that delay it least over the scenarios.
//!
//! The loom remembers its last accepted list, and decodes a changed one only from the change on.

use std::ops::Range;
use std::sync::Arc;

use elbowroom_metrics::scenarios::lanes::{self, Rows};
use elbowroom_metrics::scenarios::{Execution, Finishers};
use elbowroom_model::*;
use elbowroom_network::Network;

use super::risk::Trial;
use crate::draft::Draft;
use crate::ledger::{Handover, Ledger, Line, Lot, Picker, setup_gap};

/// Tasks between two saved ledgers.
const STRIDE: usize = 6;
pub static K: std::sync::LazyLock<[f64; 8]> = std::sync::LazyLock::new(|| {
    use elbowroom_solve::list::knob;
    [
        knob("PICK", 32.0),
        knob("IDLE", 1.0),
        knob("CUT", 0.1),
        knob("PEN", 0.1),
        knob("T0", 0.02),
        knob("T1", 0.001),
        knob("REACH", 24.0),
        knob("MU", 0.2),
    ]
});

/// What a plan is decoded from.
#[derive(Debug)]
pub struct Pattern {
    pub list: Vec<TaskId>,
    pub choices: Choices,
    pub clocks: ByTask<Clock>,
    /// How much delay each task accepts so as to leave units that have long been free to others.
    pub thrift: ByTask<f32>,
}

impl Clone for Pattern {
    fn clone(&self) -> Self {
        Self {
            list: self.list.clone(),
            choices: self.choices.clone(),
            clocks: self.clocks.clone(),
            thrift: self.thrift.clone(),
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.list.clone_from(&source.list);
        self.choices.clone_from(&source.choices);
        self.clocks.clone_from(&source.clocks);
        self.thrift.clone_from(&source.thrift);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// The smoothed, weighted number of late jobs, plus a penalty for `tardiness`.
    pub value: f64,
    /// By how much deadlines and pins are missed at stated durations.
    pub tardiness: Time,
}

#[derive(Clone)]
struct Saved<'a> {
    ledger: Ledger<'a>,
    cost: Cost,
}

/// Each task has two slots: one for the accepted list, and one for the list on trial.
#[derive(Clone)]
struct Slots {
    current: ByTask<usize>,
    /// Starts and ends over the scenarios.
    rows: [Rows; 2],
    /// The start and end at stated durations.
    stated: Vec<[Time; 2]>,
    mean_ends: Vec<f32>,
}

struct Fixed<'a> {
    waits: PerTask<Link>,
    finishers: Finishers<'a>,
    /// The jobs whose lateness each task has a say in, and each job's such tasks.
    decides: PerTask<JobId>,
    deciders: IdVec<JobId, Vec<TaskId>>,
    typical_duration: f32,
    mean_weight: f64,
    needs_starts: bool,
    has_forecast_links: bool,
}

#[derive(Clone)]
pub struct Loom<'a> {
    problem: &'a Problem,
    trial: &'a Trial<'a>,
    fixed: Arc<Fixed<'a>>,
    slots: Slots,
    saved: Vec<[Saved<'a>; 2]>,
    ledger: Ledger<'a>,
    positions: ByTask<usize>,
    floors: ByTask<Time>,
    /// The positions decoded by the last attempt.
    decoded: Range<usize>,
    ready: Vec<f32>,
    handovers: Vec<Handover>,
}

impl<'a> Loom<'a> {
    /// `start` lends the forecast for links that execution does not wait for.
    pub fn new(problem: &'a Problem, trial: &'a Trial<'a>, start: &Network) -> Self {
        let (count, width) = (problem.tasks.len(), trial.scenarios.width());
        let finishers = Finishers::new(problem);
        let mut deciders = finishers.tasks.clone();
        for (tasks, limits) in deciders.iter_mut().zip(finishers.limits.iter()) {
            tasks.extend(limits.iter().flat_map(|link| [link.from, link.to]));
            tasks.sort_unstable();
            tasks.dedup();
        }
        let decides = deciders.entries().flat_map(|(job, tasks)| tasks.iter().map(move |&task| (task, job)));
        let fixed = Fixed {
            waits: PerTask::new(count, problem.waiting_links().map(|link| (link.to, *link))),
            decides: PerTask::new(count, decides),
            deciders,
            finishers,
            typical_duration: super::typical_duration(problem) as f32,
            mean_weight: (problem.jobs.iter().map(|job| job.weight).sum::<f64>() / problem.jobs.len() as f64)
                .max(f64::MIN_POSITIVE),
            needs_starts: problem.links.iter().any(|link| !link.waits || link.from_anchor == Anchor::Start),
            has_forecast_links: problem.links.iter().any(|link| !link.waits),
        };
        let rows = Rows::new(2 * count, width);
        let saved = Saved { ledger: Ledger::new(problem, false), cost: Cost::default() };
        Self {
            problem,
            trial,
            fixed: Arc::new(fixed),
            slots: Slots {
                current: problem.tasks.ids().map(|task| 2 * task.index()).collect(),
                rows: [rows.clone(), rows],
                stated: vec![[0; 2]; 2 * count],
                mean_ends: vec![0.0; 2 * count],
            },
            ledger: saved.ledger.clone(),
            saved: vec![[saved.clone(), saved]; count.div_ceil(STRIDE)],
            positions: ByTask::filled(0, count),
            floors: Execution::floors(start),
            decoded: 0..0,
            ready: vec![0.0; width],
            handovers: Vec::new(),
        }
    }

    /// Decodes a pattern that differs from the accepted one only at the `changed` positions. Gives up, with
    /// `None`, if it cannot be decoded or is clearly more than `allowance` worse. Either [`Self::accept`] or
    /// [`Self::reject`] must follow.
    pub fn attempt(&mut self, pattern: &Pattern, changed: Range<usize>, allowance: f64) -> Option<Cost> {
        let first = if self.fixed.has_forecast_links { 0 } else { changed.start / STRIDE * STRIDE };
        pattern.list.iter().enumerate().for_each(|(position, &task)| self.positions[task] = position);
        let saved = &self.saved[first / STRIDE][0];
        let mut cost = saved.cost;
        self.ledger.clone_from(&saved.ledger);
        self.handovers.clear();
        self.decoded = first..first;
        for (position, &task) in pattern.list.iter().enumerate().skip(first) {
            if position % STRIDE == 0 && position > first {
                let [accepted, on_trial] = &mut self.saved[position / STRIDE];
                if position >= changed.end + 2 * STRIDE && cost.value - accepted.cost.value > allowance + K[2]
                {
                    return None;
                }
                on_trial.ledger.clone_from(&self.ledger);
                on_trial.cost = cost;
            }
            self.slots.current[task] ^= 1;
            self.decoded.end += 1;
            let tardiness = self.weave(pattern, task)?;
            cost.tardiness += tardiness;
            if tardiness > 0 {
                cost.value += K[3] * (0.2 + tardiness as f64 / f64::from(self.fixed.typical_duration));
            }
            cost.value += self.lateness_decided_by(task);
        }
        if self.fixed.has_forecast_links
            && cost.tardiness == 0
            && self.draft(pattern).network(self.problem).is_none()
        {
            cost = Cost { value: cost.value + 1.0, tardiness: 1 };
        }
        Some(cost)
    }

    pub fn accept(&mut self) {
        let rewritten = self.decoded.start / STRIDE + 1..self.decoded.end.div_ceil(STRIDE);
        self.saved[rewritten].iter_mut().for_each(|pair| pair.swap(0, 1));
    }

    /// `pattern` is still the one that was attempted.
    pub fn reject(&mut self, pattern: &Pattern) {
        pattern.list[self.decoded.clone()].iter().for_each(|&task| self.slots.current[task] ^= 1);
    }

    /// The plan of the last attempt, which must have been decoded from the first position.
    pub fn draft(&self, pattern: &Pattern) -> Draft {
        Draft {
            choices: pattern.choices.clone(),
            list: pattern.list.clone(),
            handovers: self.handovers.clone(),
        }
    }

    /// Gives a task its units and its times. Returns by how much it is late at stated durations.
    #[inline]
    fn weave(&mut self, pattern: &Pattern, task: TaskId) -> Option<Time> {
        let Self { problem, fixed, slots, ready, .. } = self;
        let mut stated_start = problem.tasks[task].release;
        ready.fill(self.floors[task] as f32);
        for link in &fixed.waits[task] {
            let (slot, anchor) = (slots.current[link.from], link.from_anchor as usize);
            lanes::raise_by_link(ready, link, &problem.calendars, &slots.rows[anchor][slot]);
            stated_start = stated_start.max(link.forward(&problem.calendars, slots.stated[slot][anchor]));
        }
        let idle_scale = fixed.typical_duration * K[1] as f32;
        let mut picker = ScenarioPicker {
            problem,
            task,
            slots,
            ready,
            mean_ready: None,
            stated_start,
            thrift: pattern.thrift[task],
            idle_scale,
            last_giver: None,
        };
        self.ledger.admit(task, &pattern.choices, &mut picker, &mut self.handovers)?;

        let (clock, stated_start) = (&pattern.clocks[task], picker.stated_start);
        let slot = slots.current[task];
        let start = clock.start_from(stated_start);
        slots.stated[slot] = [start, clock.end(start)];
        let [starts, ends] = &mut slots.rows;
        lanes::work_through(
            clock,
            ready,
            self.trial.scenarios.work(task, pattern.choices[task].mode),
            &mut ends[slot],
        );
        if fixed.needs_starts {
            starts[slot].copy_from_slice(ready);
        }
        slots.mean_ends[slot] = lanes::mean(&ends[slot][..K[0] as usize]);
        let Task { latest_start, deadline, .. } = problem.tasks[task];
        let end = slots.stated[slot][1];
        (end < NEVER).then(|| (start - latest_start).max(end - deadline).max(0))
    }

    /// The cost of the jobs of which this task is the last decider in the list.
    #[inline]
    fn lateness_decided_by(&mut self, task: TaskId) -> f64 {
        let Self { fixed, slots, positions, ready, .. } = self;
        let mut cost = 0.0;
        for &job in &fixed.decides[task] {
            if fixed.deciders[job].iter().all(|&other| positions[other] <= positions[task]) {
                fixed.finishers.lateness(
                    job,
                    |task, anchor| &slots.rows[anchor as usize][slots.current[task]],
                    ready,
                );
                let share = lanes::smooth_share_late(ready, self.trial.softness);
                cost += self.problem.jobs[job].weight / fixed.mean_weight * f64::from(share);
            }
        }
        cost
    }
}

struct ScenarioPicker<'l> {
    problem: &'l Problem,
    task: TaskId,
    slots: &'l Slots,
    ready: &'l mut [f32],
    mean_ready: Option<f32>,
    stated_start: Time,
    thrift: f32,
    /// The idle time past which a unit counts as long free.
    idle_scale: f32,
    last_giver: Option<(TaskId, Time)>,
}

impl Picker for ScenarioPicker<'_> {
    #[inline]
    fn pick(&mut self, lots: &[Lot], wanted: i64, line: Line) -> Option<(usize, i64)> {
        if lots.len() <= 1 {
            return lots.first().map(|lot| (0, lot.amount.min(wanted)));
        }
        let ready = &self.ready[..K[0] as usize];
        let mean_ready = *self.mean_ready.get_or_insert_with(|| lanes::mean(ready));
        let most_waste = self.thrift * self.idle_scale;
        let mut best = (f32::MAX, 0);
        for (index, lot) in lots.iter().enumerate() {
            let cost = match lot.giver {
                None => most_waste,
                Some(giver) => {
                    let slot = self.slots.current[giver];
                    let gap = setup_gap(self.problem, line, giver, self.task) as f32;
                    // The mean delay is at least the delay of the means.
                    let lead = self.slots.mean_ends[slot] + gap - mean_ready;
                    if lead >= best.0 {
                        continue;
                    }
                    let delay = lanes::mean_excess(ready, &self.slots.rows[1][slot], gap);
                    let idle = (delay - lead).max(0.0);
                    delay + most_waste * idle / (idle + self.idle_scale)
                }
            };
            if cost < best.0 {
                best = (cost, index);
            }
        }
        Some((best.1, lots[best.1].amount.min(wanted)))
    }

    #[inline]
    fn follow(&mut self, giver: TaskId, gap: Time) {
        if self.last_giver.replace((giver, gap)) != Some((giver, gap)) {
            let slot = self.slots.current[giver];
            lanes::raise(self.ready, &self.slots.rows[1][slot], gap as f32);
            self.stated_start = self.stated_start.max(self.slots.stated[slot][1] + gap);
            self.mean_ready = None;
        }
    }
}
