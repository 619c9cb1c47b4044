//! Changes a flow at a cursor: two threads trade their takers, or the next few tasks take their units anew.

use std::ops::Range;

use elbowroom_metrics::scenarios::lanes;
use elbowroom_model::*;
use smallvec::SmallVec;

use super::flow::{Flow, Outlets, Thread, Threads, gives, join};
use super::sheet::{Setting, Sheet};
use crate::ledger::{Line, takes};

type Bundle = SmallVec<[Thread; 32]>;

/// How tasks choose their units.
#[derive(Clone, Copy)]
pub struct Taste {
    /// The delay that a task accepts so as to leave units that have long been free to others.
    pub thrift: f32,
    /// The delay that it accepts so as to keep the units that it had.
    pub loyalty: f32,
    /// Whether all that the tasks give is dealt out again, the soonest free to the next in the list.
    pub deals_anew: bool,
}

#[derive(Clone)]
pub struct Loom<'a> {
    setting: &'a Setting<'a>,
    pub flow: Flow,
    pub outlets: Outlets,
    pub cursor: usize,
    /// The threads from before the cursor to the tasks from it on.
    pub open: Bundle,
    /// The places that the change on trial has rewritten.
    pub reworked: Range<usize>,
    /// The threads that it makes cross the end of those, and the later tasks whose threads it alters.
    crossing: Bundle,
    pub altered: Vec<TaskId>,
    /// Later tasks that have lost their giver.
    displaced: Vec<Thread>,
    spare: Vec<Thread>,
    visits: Vec<(usize, TaskId, KindId)>,
    ready: Vec<f32>,
    /// What is needed to take the change back.
    old_list: Vec<TaskId>,
    old_entering: Vec<(TaskId, Threads)>,
    pub old_choices: Vec<(TaskId, Choice, Clock)>,
}

impl<'a> Loom<'a> {
    pub fn new(setting: &'a Setting<'a>, flow: Flow) -> Self {
        let (outlets, open, crossing, altered, displaced, spare, visits, ready) = Default::default();
        let (old_list, old_entering, old_choices) = Default::default();
        Self {
            setting,
            flow,
            outlets,
            cursor: 0,
            open,
            reworked: 0..0,
            crossing,
            altered,
            displaced,
            spare,
            visits,
            ready,
            old_list,
            old_entering,
            old_choices,
        }
    }

    /// Puts the cursor before the first task.
    pub fn rewind(&mut self) {
        self.flow.trace(self.setting.problem, &mut self.outlets);
        self.open.clone_from(&self.outlets.initial);
        self.old_list.clone_from(&self.flow.list);
        self.cursor = 0;
    }

    pub fn advance(&mut self) {
        let task = self.flow.list[self.cursor];
        self.open.retain(|thread| thread.taker != Some(task));
        self.open.extend_from_slice(&self.outlets.leaving[task]);
        self.cursor += 1;
    }

    /// Notes a task's choice, which the caller is about to change.
    pub fn remember_choice(&mut self, task: TaskId) {
        if self.old_choices.iter().all(|old| old.0 != task) {
            self.old_choices.push((task, self.flow.choices[task].clone(), self.flow.clocks[task].clone()));
        }
    }

    fn alter(&mut self, task: TaskId) -> &mut Threads {
        if !self.altered.contains(&task) {
            self.altered.push(task);
            self.old_entering.push((task, self.flow.entering[task].clone()));
        }
        &mut self.flow.entering[task]
    }

    /// Adds a thread to its taker, or with a negative amount takes it away.
    fn reroute(&mut self, thread: Thread) {
        if let Some(taker) = thread.taker {
            let threads = self.alter(taker);
            join(threads, thread);
            threads.retain(|thread| thread.amount != 0);
        }
    }

    /// Lets so much of two open threads of one line trade their takers.
    pub fn trade(&mut self, one: usize, other: usize, amount: i64) {
        self.reworked = self.cursor..self.cursor;
        self.crossing.clone_from(&self.open);
        for (own, taker) in [(one, self.open[other].taker), (other, self.open[one].taker)] {
            for thread in
                [Thread { amount: -amount, ..self.open[own] }, Thread { taker, amount, ..self.open[own] }]
            {
                join(&mut self.crossing, thread);
                self.reroute(thread);
            }
        }
    }

    /// Gives the tasks from the cursor until `end`, whose order or choices may be new, their units. Times them too.
    pub fn rework(&mut self, end: usize, taste: Taste, sheet: &mut Sheet) -> Option<()> {
        let problem = self.setting.problem;
        self.reworked = self.cursor..end;
        self.flow.renumber(self.cursor..end);
        self.crossing.clone_from(&self.open);
        self.displaced.clear();
        for place in self.cursor..end {
            let task = self.flow.list[place];
            self.old_entering.push((task, std::mem::take(&mut self.flow.entering[task])));
        }
        if !problem.zones.is_empty() {
            self.retake_turns();
        }
        for place in self.cursor..end {
            let task = self.flow.list[place];
            self.supply(task, taste, sheet)?;
            sheet.retime(&self.flow, task);
            let user =
                if let Role::Closes { opened_by } = problem.tasks[task].role { opened_by } else { task };
            if taste.deals_anew || self.old_choices.iter().any(|old| old.0 == user) {
                self.displaced.extend_from_slice(&self.outlets.leaving[task]);
                // Until it is dealt out, a thread names its own giver as its taker.
                let given = gives(problem, task, &self.flow.choices);
                given.for_each(|thread| join(&mut self.crossing, Thread { taker: Some(task), ..thread }));
            } else {
                self.crossing.extend_from_slice(&self.outlets.leaving[task]);
            }
        }
        self.stitch(sheet)
    }

    fn supply(&mut self, task: TaskId, taste: Taste, sheet: &Sheet) -> Option<()> {
        let Self { setting, flow, crossing, ready, displaced, .. } = self;
        let (problem, scale) = (setting.problem, setting.typical_duration);
        ready.clear();
        ready.resize(sheet.width(), sheet.floors[task] as f32);
        for link in &setting.waits[task] {
            lanes::raise_by_link(ready, link, &problem.calendars, sheet.times(link.from, link.from_anchor));
        }
        for (line, mut wanted) in takes(problem, task, &flow.choices[task]) {
            let gap = |giver| if setting.has_gaps { line.gap(problem, giver, task) as f32 } else { 0.0 };
            while wanted > 0 {
                let (mean_ready, mut best) = (lanes::mean(ready), (f32::MAX, None));
                for (index, thread) in crossing.iter().enumerate().filter(|(_, thread)| thread.line == line) {
                    let bonus = if thread.taker == Some(task) { taste.loyalty } else { 0.0 };
                    let cost = thread.giver.map_or(taste.thrift, |giver| {
                        // The mean delay is at least the delay of the means.
                        let lead = sheet.mean_end(giver) + gap(giver) - mean_ready;
                        if lead - bonus >= best.0 {
                            return f32::MAX;
                        }
                        let delay = lanes::mean_excess(ready, sheet.times(giver, Anchor::End), gap(giver));
                        let idle = (delay - lead).max(0.0);
                        delay + taste.thrift * idle / (idle + scale)
                    });
                    best = if cost - bonus < best.0 { (cost - bonus, Some(index)) } else { best };
                }
                let index = best.1?;
                let taken = Thread { amount: wanted.min(crossing[index].amount), ..crossing[index] };
                crossing[index].amount -= taken.amount;
                if crossing[index].amount == 0 {
                    crossing.swap_remove(index);
                }
                wanted -= taken.amount;
                displaced.push(taken);
                join(&mut flow.entering[task], Thread { taker: Some(task), ..taken });
                taken
                    .giver
                    .inspect(|&giver| lanes::raise(ready, sheet.times(giver, Anchor::End), gap(giver)));
            }
        }
        Some(())
    }

    /// Hands what is left to the later tasks that have lost their giver: the soonest free to the first in the list.
    fn stitch(&mut self, sheet: &Sheet) -> Option<()> {
        let Self { flow, crossing, displaced, spare, reworked, .. } = self;
        let place = |thread: &Thread| thread.taker.map_or(usize::MAX, |taker| flow.places[taker]);
        displaced.retain(|thread| thread.taker.is_some() && place(thread) >= reworked.end);
        displaced
            .sort_unstable_by_key(|thread| std::cmp::Reverse((thread.line, place(thread), thread.giver)));
        spare.clear();
        crossing.retain(|thread| {
            let is_spare = thread.taker.is_none() || place(thread) < reworked.end;
            spare.extend(is_spare.then_some(Thread { taker: None, ..*thread }));
            !is_spare
        });
        let free = |thread: &Thread| thread.giver.map_or(f32::MIN, |giver| sheet.mean_end(giver));
        spare.sort_by(|a, b| a.line.cmp(&b.line).then(free(a).total_cmp(&free(b))));
        while let Some(mut wanted) = self.displaced.pop() {
            self.reroute(Thread { amount: -wanted.amount, ..wanted });
            while wanted.amount > 0 {
                let lot = self.spare.iter_mut().find(|lot| lot.line == wanted.line && lot.amount > 0)?;
                let thread = Thread { giver: lot.giver, amount: lot.amount.min(wanted.amount), ..wanted };
                (lot.amount, wanted.amount) = (lot.amount - thread.amount, wanted.amount - thread.amount);
                join(&mut self.crossing, thread);
                self.reroute(thread);
            }
        }
        self.spare.iter().for_each(|&lot| join(&mut self.crossing, lot));
        Some(())
    }

    fn retake_turns(&mut self) {
        let Self { setting, flow, visits, altered, old_entering, reworked, .. } = self;
        let states = flow.list[reworked.clone()].iter().flat_map(|&task| &setting.problem.tasks[task].states);
        let mut zones: SmallVec<[ZoneId; 16]> = states.map(|&(zone, _)| zone).collect();
        zones.sort_unstable();
        zones.dedup();
        for zone in zones {
            flow.retake_turns(setting, zone, reworked.start, visits, |task, threads| {
                if old_entering.iter().all(|old| old.0 != task) {
                    altered.push(task);
                    old_entering.push((task, threads.clone()));
                }
            });
        }
    }

    /// Brings a sheet up to date with the change, and returns by how much its cost rises. Once that is more than
    /// `hopeless`, the rest may be left undone.
    pub fn price(&self, sheet: &mut Sheet, has_timed_the_reworked: bool, hopeless: f64) -> f64 {
        let (flow, end) = (&self.flow, self.reworked.end);
        for &task in &flow.list[self.reworked.clone()] {
            if !has_timed_the_reworked {
                sheet.retime(flow, task);
            }
            sheet.mark_followers(flow, task, end);
        }
        let is_reworked =
            |thread: &&Thread| thread.giver.is_some_and(|giver| flow.places[giver] >= self.cursor);
        let takers = self.crossing.iter().filter(is_reworked).filter_map(|thread| thread.taker);
        takers.chain(self.altered.iter().copied()).for_each(|task| sheet.mark(flow.places[task]));
        sheet.settle(flow, &self.outlets, end, hopeless)
    }

    /// The threads of each task that the change has touched, as they were and as they are.
    pub fn changes(&self) -> impl Iterator<Item = (&Threads, &Threads)> {
        self.old_entering.iter().map(|(task, old)| (old, &self.flow.entering[*task]))
    }

    pub fn keep(&mut self) {
        let Self { flow, outlets, open, reworked, .. } = self;
        let tasks = &flow.list[reworked.clone()];
        tasks.iter().for_each(|&task| outlets.leaving[task].clear());
        open.clear();
        let threads = tasks.iter().flat_map(|&task| &flow.entering[task]).chain(&self.crossing);
        for &thread in threads.filter(|thread| thread.amount > 0 && !matches!(thread.line, Line::Zone(_))) {
            match thread.giver.filter(|&giver| flow.places[giver] >= reworked.start) {
                Some(giver) => outlets.leaving[giver].push(thread),
                None => open.push(thread),
            }
        }
        self.old_list[reworked.clone()].copy_from_slice(tasks);
        self.old_entering.clear();
        self.old_choices.clear();
        self.altered.clear();
    }

    pub fn undo(&mut self) {
        let Self { flow, reworked, .. } = self;
        flow.list[reworked.clone()].copy_from_slice(&self.old_list[reworked.clone()]);
        flow.renumber(reworked.clone());
        self.old_entering.drain(..).for_each(|(task, threads)| flow.entering[task] = threads);
        self.old_choices
            .drain(..)
            .for_each(|(task, choice, clock)| (flow.choices[task], flow.clocks[task]) = (choice, clock));
        self.altered.clear();
    }
}
