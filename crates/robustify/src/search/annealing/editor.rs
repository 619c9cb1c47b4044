//! Edits a flow at a cursor, and keeps or undoes each edit. Either two transfers exchange their takers, or the next
//! few tasks are chained anew.

use std::cmp::Reverse;
use std::ops::Range;

use elbowroom_metrics::scenarios::lanes;
use elbowroom_model::{Anchor, ByTask, Choice, Clock, TaskId, ZoneId};
use smallvec::SmallVec;

use super::lookups::Lookups;
use super::scenario_times::ScenarioTimes;
use crate::flow::{Commodity, Cut, Outflows, ResourceFlow, Transfer, Transfers, gives, takes, user_of};

/// How tasks that are chained anew choose their units. Each takes those that delay it least, but for these.
#[derive(Clone, Copy)]
pub struct ChainingWeights {
    /// The delay that a task accepts so as to leave units that have long been free to others.
    pub idle_cost: f32,
    /// The delay that it accepts so as to keep the units that it had.
    pub keep_bonus: f32,
    /// Whether all that the tasks give goes to new takers too, the soonest free to the next in the list.
    pub reassigns_outflows: bool,
}

/// What is needed to undo an edit.
#[derive(Default)]
struct Trail {
    list: Vec<TaskId>,
    inflows: Vec<(TaskId, Transfers)>,
    choices: Vec<(TaskId, Choice, Clock)>,
}

pub struct FlowEditor<'a> {
    lookups: &'a Lookups<'a>,
    pub flow: ResourceFlow,
    pub clocks: ByTask<Clock>,
    /// Up to date for the tasks from the cursor on, but for the present edit.
    outflows: Outflows,
    pub cursor: usize,
    /// The transfers that cross the cursor.
    pub cut: Cut,
    /// The positions that the edit has chained anew, and the transfers that cross their end.
    edited: Range<usize>,
    end_cut: Cut,
    /// The later tasks whose inflows it has changed.
    altered: Vec<TaskId>,
    /// Transfers whose takers have lost their giver, and those that have lost their taker.
    displaced: Vec<Transfer>,
    spare: Vec<Transfer>,
    /// When the task that is being chained is ready, in each scenario.
    ready: Vec<f32>,
    trail: Trail,
}

impl<'a> FlowEditor<'a> {
    pub fn new(lookups: &'a Lookups<'a>, flow: ResourceFlow) -> Self {
        let (outflows, cursor, cut, edited, end_cut, altered, displaced, spare, ready, trail) =
            Default::default();
        let clocks = lookups.problem.clocks(&flow.choices);
        Self {
            lookups,
            flow,
            clocks,
            outflows,
            cursor,
            cut,
            edited,
            end_cut,
            altered,
            displaced,
            spare,
            ready,
            trail,
        }
    }

    /// Goes on with another flow. The cursor must then be set.
    pub fn load(&mut self, flow: ResourceFlow) {
        self.clocks = self.lookups.problem.clocks(&flow.choices);
        self.flow = flow;
    }

    pub fn rewind_to(&mut self, position: usize) {
        self.flow.find_outflows(self.lookups.problem, &mut self.outflows);
        self.cut.clone_from(&self.outflows.initial);
        self.trail.list.clone_from(&self.flow.list);
        (self.cursor, self.edited) = (0, 0..0);
        (0..position).for_each(|_| self.advance());
    }

    pub fn advance(&mut self) {
        let task = self.flow.list[self.cursor];
        self.cut.retain(|transfer| transfer.taker != Some(task));
        self.cut.extend_from_slice(&self.outflows.of[task]);
        self.cursor += 1;
        self.edited = self.cursor..self.cursor;
    }

    /// A task's choice, to be changed as part of the edit.
    pub fn choice_mut(&mut self, task: TaskId) -> &mut Choice {
        if !self.has_new_choice(task) {
            self.trail.choices.push((task, self.flow.choices[task].clone(), self.clocks[task].clone()));
        }
        &mut self.flow.choices[task]
    }

    pub fn with_new_choices(&self) -> impl Iterator<Item = TaskId> {
        self.trail.choices.iter().map(|&(task, ..)| task)
    }

    pub fn has_new_choice(&self, task: TaskId) -> bool {
        self.with_new_choices().any(|changed| changed == task)
    }

    /// Adds a transfer to its taker, or with a negative amount takes it away.
    fn add_inflow(&mut self, transfer: Transfer) {
        let Some(taker) = transfer.taker else { return };
        if !self.altered.contains(&taker) {
            self.altered.push(taker);
            self.trail.inflows.push((taker, self.flow.inflows[taker].clone()));
        }
        transfer.add_to(&mut self.flow.inflows[taker]);
        self.flow.inflows[taker].retain(|transfer| transfer.amount != 0);
    }

    /// Lets two transfers of the cut exchange their takers.
    pub fn exchange(&mut self, one: Transfer, other: Transfer) {
        self.end_cut.clone_from(&self.cut);
        for change in one.exchange(other) {
            change.add_to(&mut self.end_cut);
            self.add_inflow(change);
        }
    }

    /// Chains the tasks from the cursor until `end`, whose order or choices may be new, and times them.
    /// `None` if something falls short.
    pub fn rechain(&mut self, end: usize, weights: ChainingWeights, times: &mut ScenarioTimes) -> Option<()> {
        let problem = self.lookups.problem;
        self.edited = self.cursor..end;
        self.flow.update_positions(self.cursor..end);
        self.end_cut.clone_from(&self.cut);
        self.displaced.clear();
        for &task in &self.flow.list[self.cursor..end] {
            self.trail.inflows.push((task, std::mem::take(&mut self.flow.inflows[task])));
        }
        if !problem.zones.is_empty() {
            self.order_zones();
        }
        for position in self.cursor..end {
            let task = self.flow.list[position];
            self.chain_task(task, weights, times)?;
            times.retime(&self.flow, &self.clocks, task);
            if weights.reassigns_outflows || self.has_new_choice(user_of(problem, task)) {
                self.displaced.extend_from_slice(&self.outflows.of[task]);
                // Until it has a new taker, a transfer names its own giver as that.
                for given in gives(problem, task, &self.flow.choices) {
                    Transfer { taker: Some(task), ..given }.add_to(&mut self.end_cut);
                }
            } else {
                self.end_cut.extend_from_slice(&self.outflows.of[task]);
            }
        }
        self.serve_displaced(times)
    }

    fn chain_task(&mut self, task: TaskId, weights: ChainingWeights, times: &ScenarioTimes) -> Option<()> {
        let problem = self.lookups.problem;
        self.ready.clear();
        self.ready.resize(times.width(), times.floors[task] as f32);
        for link in &self.lookups.links_into[task] {
            let from = times.of(link.from, link.from_anchor);
            lanes::raise_by_link(&mut self.ready, link, &problem.calendars, from);
        }
        for (commodity, mut wanted) in takes(problem, task, &self.flow.choices[task]) {
            while wanted > 0 {
                let index = self.cheapest(task, commodity, weights, times)?;
                let taken =
                    Transfer { amount: wanted.min(self.end_cut[index].amount), ..self.end_cut[index] };
                self.end_cut[index].amount -= taken.amount;
                if self.end_cut[index].amount == 0 {
                    self.end_cut.swap_remove(index);
                }
                wanted -= taken.amount;
                self.displaced.push(taken);
                Transfer { taker: Some(task), ..taken }.add_to(&mut self.flow.inflows[task]);
                if let Some(giver) = taken.giver {
                    let gap = self.lookups.gap(commodity, giver, task) as f32;
                    lanes::raise(&mut self.ready, times.of(giver, Anchor::End), gap);
                }
            }
        }
        Some(())
    }

    /// The transfer in `end_cut` that a task had best take next.
    #[inline]
    fn cheapest(
        &self,
        task: TaskId,
        commodity: Commodity,
        weights: ChainingWeights,
        times: &ScenarioTimes,
    ) -> Option<usize> {
        let mean_ready = lanes::mean(&self.ready);
        let (mut least, mut best) = (f32::MAX, None);
        for (index, transfer) in self.end_cut.iter().enumerate().filter(|(_, own)| own.commodity == commodity)
        {
            let bonus = if transfer.taker == Some(task) { weights.keep_bonus } else { 0.0 };
            let mut cost = weights.idle_cost;
            if let Some(giver) = transfer.giver {
                let gap = self.lookups.gap(commodity, giver, task) as f32;
                // The mean delay is at least the delay of the means.
                let lead = times.mean_end(giver) + gap - mean_ready;
                if lead - bonus >= least {
                    continue;
                }
                let delay = lanes::mean_excess(&self.ready, times.of(giver, Anchor::End), gap);
                let idle = (delay - lead).max(0.0);
                cost = delay + weights.idle_cost * idle / (idle + self.lookups.typical_duration);
            }
            if cost - bonus < least {
                (least, best) = (cost - bonus, Some(index));
            }
        }
        best
    }

    /// Hands what is spare to the later tasks that have lost their giver: the soonest free to the first in the list.
    fn serve_displaced(&mut self, times: &ScenarioTimes) -> Option<()> {
        let Self { flow, end_cut, displaced, spare, edited, .. } = self;
        let is_for_later =
            |transfer: &Transfer| transfer.taker.is_some() && flow.destination(transfer) >= edited.end;
        displaced.retain(is_for_later);
        displaced.sort_unstable_by_key(|own| Reverse((own.commodity, flow.destination(own), own.giver)));
        spare.clear();
        let unclaimed = end_cut.iter().filter(|own| !is_for_later(own));
        spare.extend(unclaimed.map(|&own| Transfer { taker: None, ..own }));
        end_cut.retain(|transfer| is_for_later(transfer));
        let free_from = |transfer: &Transfer| transfer.giver.map_or(f32::MIN, |giver| times.mean_end(giver));
        spare.sort_by(|a, b| a.commodity.cmp(&b.commodity).then(free_from(a).total_cmp(&free_from(b))));
        while let Some(mut wanted) = self.displaced.pop() {
            self.add_inflow(Transfer { amount: -wanted.amount, ..wanted });
            while wanted.amount > 0 {
                let spare =
                    self.spare.iter_mut().find(|own| own.commodity == wanted.commodity && own.amount > 0)?;
                let transfer =
                    Transfer { giver: spare.giver, amount: spare.amount.min(wanted.amount), ..wanted };
                spare.amount -= transfer.amount;
                wanted.amount -= transfer.amount;
                transfer.add_to(&mut self.end_cut);
                self.add_inflow(transfer);
            }
        }
        self.spare.iter().for_each(|left| left.add_to(&mut self.end_cut));
        Some(())
    }

    fn order_zones(&mut self) {
        let Self { lookups, flow, altered, trail, edited, .. } = self;
        let states = flow.list[edited.clone()].iter().flat_map(|&task| &lookups.problem.tasks[task].states);
        let mut zones: SmallVec<[ZoneId; 16]> = states.map(|&(zone, _)| zone).collect();
        zones.sort_unstable();
        zones.dedup();
        let mut record = |task, inflows: &Transfers| {
            if trail.inflows.iter().all(|&(known, _)| known != task) {
                altered.push(task);
                trail.inflows.push((task, inflows.clone()));
            }
        };
        for zone in zones {
            flow.order_zone(lookups.problem, (zone, &lookups.zone_users[zone]), edited.start, &mut record);
        }
    }

    /// Times the tasks that were chained anew in another sample than the one that they were chained on.
    pub fn retime_edited(&self, times: &mut ScenarioTimes) {
        for &task in &self.flow.list[self.edited.clone()] {
            times.retime(&self.flow, &self.clocks, task);
        }
    }

    /// Passes the edit on to the later tasks' times, and returns by how much their cost rises. Once that is more than
    /// `hopeless`, the rest may be left undone.
    pub fn price(&self, times: &mut ScenarioTimes, hopeless: f64) -> f64 {
        let (flow, end) = (&self.flow, self.edited.end);
        for &task in &flow.list[self.edited.clone()] {
            times.mark_successors(flow, task, end);
        }
        let has_edited_giver =
            |own: &&Transfer| own.giver.is_some_and(|giver| flow.positions[giver] >= self.cursor);
        let takers = self.end_cut.iter().filter(has_edited_giver).filter_map(|transfer| transfer.taker);
        takers.chain(self.altered.iter().copied()).for_each(|task| times.mark(flow.positions[task]));
        times.propagate(flow, &self.clocks, &self.outflows, end, hopeless)
    }

    /// Whether the edit has changed no more than the list.
    pub fn is_unchanged(&self) -> bool {
        let is_same = |(task, old): &(TaskId, Transfers)| {
            let new = &self.flow.inflows[*task];
            old.len() == new.len() && old.iter().all(|transfer| new.contains(transfer))
        };
        self.trail.choices.is_empty() && self.trail.inflows.iter().all(is_same)
    }

    pub fn keep(&mut self) {
        let Self { flow, outflows, cut, edited, .. } = self;
        let tasks = &flow.list[edited.clone()];
        tasks.iter().for_each(|&task| outflows.of[task].clear());
        cut.clear();
        let transfers = tasks.iter().flat_map(|&task| &flow.inflows[task]).chain(&self.end_cut);
        for &transfer in transfers.filter(|transfer| transfer.amount > 0 && !transfer.commodity.is_zone()) {
            match transfer.giver.filter(|&giver| flow.positions[giver] >= edited.start) {
                Some(giver) => outflows.of[giver].push(transfer),
                None => cut.push(transfer),
            }
        }
        self.trail.list[edited.clone()].copy_from_slice(tasks);
        self.end_edit();
    }

    pub fn undo(&mut self) {
        let Self { flow, clocks, edited, trail, .. } = self;
        flow.list[edited.clone()].copy_from_slice(&trail.list[edited.clone()]);
        flow.update_positions(edited.clone());
        for (task, inflows) in trail.inflows.drain(..) {
            flow.inflows[task] = inflows;
        }
        for (task, choice, clock) in trail.choices.drain(..) {
            (flow.choices[task], clocks[task]) = (choice, clock);
        }
        self.end_edit();
    }

    fn end_edit(&mut self) {
        self.trail.inflows.clear();
        self.trail.choices.clear();
        self.altered.clear();
        self.edited = self.cursor..self.cursor;
    }
}
