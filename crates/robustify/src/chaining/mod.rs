//! Chaining (Policella, Oddi, Smith and Cesta, 2004; Algorithm 3 of Staats's thesis): turns a fixed-time schedule
//! into a partial order schedule.
//!
//! Each unit of a resource is a chain of tasks. The tasks are taken in the order of their starts, and each is put at
//! the end of as many chains as it needs units, among those whose last task has ended by then. A [`ChainRule`] selects
//! them. Consecutive tasks in a chain become the plan's arcs, and all chains together are a resource flow.
//!
//! Invariant: a task takes only from tasks that end by its start, so the plan allows the schedule that it came from.

mod ancestry;
mod chain_ends;
mod rules;

use std::sync::Arc;

use elbowroom_model::{
    Anchor, ByTask, Choice, Link, NEVER, NoPlan, PerTask, Plan, Problem, Random, Schedule, Stream, TaskId,
    Time, tuning,
};
use elbowroom_network::Network;
use elbowroom_solve::Effort;
use elbowroom_solve::serial_sgs::TaskTimes;
use rand::seq::SliceRandom;
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

pub use self::ancestry::Ancestry;
use self::chain_ends::{ChainEnds, Lot};
use self::rules::FreeBy;
pub use self::rules::{ChainRule, Chaining, FreeChain};
use crate::flow::{Commodity, ResourceFlow, Transfer, takes};

tuning! {
    struct ChainingParams {
        /// The further orders that are tried for tasks that start together, where a hold of no length is among them.
        tie_orders: usize = 32,
        /// The idle times that [`buffered_flows`] seeks before each task: so many typical durations, less such a share
        /// of the task's own slack.
        buffers: [(f64, f64); 4] = [(2.0, 0.0), (3.0, 0.3), (4.0, 0.6), (6.0, 1.0)],
    }
}

/// Turns a schedule without overloads into a plan that allows it, with reduced arcs and a roster. On shifts
/// only equipment is chained, and the schedule becomes the plan's baseline.
///
/// # Errors
///
/// If the schedule overloads something.
pub fn chain(
    problem: &Problem,
    schedule: &Schedule,
    rule: &dyn ChainRule,
    random: &mut Random,
) -> Result<Plan, NoPlan> {
    let flow =
        Chainer::with_unit_numbers(problem).chain_schedule(problem.order.clone(), schedule, rule, random)?;
    Ok(Plan { baseline: problem.has_shifts().then(|| schedule.clone()), ..flow.into_plan(problem) })
}

/// The flow by the default rule.
pub fn default_flow(problem: &Problem, schedule: &Schedule, effort: &Effort) -> Result<ResourceFlow, NoPlan> {
    let random = &mut Stream::Choices.random(effort.seed, 0);
    Chainer::new(problem).chain_schedule(problem.order.clone(), schedule, &Chaining::AlreadyOrdered, random)
}

/// Flows of one schedule that leave more or less idle time before each task, so that delays spread less.
pub fn buffered_flows(problem: &Problem, schedule: &Schedule, effort: &Effort) -> Vec<ResourceFlow> {
    let Ok(network) = Network::new(problem, &schedule.choices, &[]) else { return Vec::new() };
    let typical = problem.typical_duration();
    let chain = |&(buffer, slack_share): &(f64, f64)| {
        if effort.is_over() {
            return None;
        }
        let wish = |(task, &start): (TaskId, &Time)| {
            start - (buffer * typical - slack_share * (network.latest()[task] - start) as f64) as Time
        };
        let (rule, random) =
            (FreeBy(schedule.starts.entries().map(wish).collect()), &mut Stream::Choices.random(0, 0));
        Chainer::new(problem).chain_schedule(problem.order.clone(), schedule, &rule, random).ok()
    };
    PARAMS.buffers.par_iter().filter_map(chain).collect()
}

/// Chains one schedule after another, reusing its memory.
#[derive(Clone)]
pub struct Chainer<'a> {
    problem: &'a Problem,
    links_into: Arc<PerTask<Link>>,
    chain_ends: ChainEnds<'a>,
    ancestry: Ancestry,
    /// The last task that was made to wait for each task directly.
    last_follower: ByTask<Option<TaskId>>,
    is_chained: ByTask<bool>,
    /// What the rule is offered, and the index of each among the lots.
    free: Vec<FreeChain>,
    free_lots: Vec<usize>,
    sorted: Vec<(Time, u32, TaskId)>,
}

impl<'a> Chainer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let count = problem.tasks.len();
        Self {
            problem,
            links_into: Arc::new(problem.waiting_links_into()),
            chain_ends: ChainEnds::new(problem, false),
            ancestry: Ancestry::new(count),
            last_follower: ByTask::filled(None, count),
            is_chained: ByTask::filled(false, count),
            free: Vec::new(),
            free_lots: Vec::new(),
            sorted: Vec::new(),
        }
    }

    /// For rules that read [`FreeChain::first_unit`]. It is slower.
    pub fn with_unit_numbers(problem: &'a Problem) -> Self {
        Self { chain_ends: ChainEnds::new(problem, true), ..Self::new(problem) }
    }

    /// `list` decides between tasks that start together.
    pub fn chain_schedule(
        &mut self,
        list: Vec<TaskId>,
        schedule: &Schedule,
        rule: &dyn ChainRule,
        random: &mut Random,
    ) -> Result<ResourceFlow, NoPlan> {
        let problem = self.problem;
        let mut flow = ResourceFlow::new(schedule.choices.clone(), list);
        let times = TaskTimes { starts: schedule.starts.clone(), ends: schedule.ends(problem) };
        if self.chain(&mut flow, &times, rule, random).is_some() {
            return Ok(flow);
        }
        // Among tasks that start together, holds of no length go first, since they give their units back at once.
        let keeps_units = |task: TaskId| times.ends[problem.freed_by(task)] > times.starts[task];
        let attempts = if problem.holds_that_may_be_instant().is_empty() { 0 } else { PARAMS.tie_orders };
        for attempt in 0..attempts {
            if attempt > 0 {
                flow.list.shuffle(random);
            }
            // Such a hold may wait for a task inside a longer one, so every other order opens the longer ones early too.
            let holds_go_last = attempt % 2 == 0;
            flow.list
                .sort_by_key(|&task| keeps_units(task) && (holds_go_last || problem.tasks[task].is_work()));
            if self.chain(&mut flow, &times, rule, random).is_some() {
                return Ok(flow);
            }
        }
        Err(NoPlan::unknown("the schedule cannot be chained, because it overloads a resource"))
    }

    /// Sorts the flow's list by start and replaces its transfers. Its choices must be those of the times.
    /// `None` if the times overload something.
    pub fn chain<R: ChainRule + ?Sized>(
        &mut self,
        flow: &mut ResourceFlow,
        times: &TaskTimes,
        rule: &R,
        random: &mut Random,
    ) -> Option<()> {
        self.sorted.clear();
        self.sorted
            .extend(flow.list.iter().zip(0..).map(|(&task, position)| (times.starts[task], position, task)));
        self.sorted.sort_unstable();
        flow.list.iter_mut().zip(&self.sorted).for_each(|(task, sorted)| *task = sorted.2);
        self.chain_ends.reset();
        self.is_chained.fill(false);
        self.last_follower.fill(None);
        let has_instant_givers =
            !self.problem.stocks.is_empty() || self.problem.work().len() < flow.list.len();
        for position in 0..flow.list.len() {
            if has_instant_givers {
                // What a task waits for may be given at the same moment by one that is listed after it.
                let start = times.starts[flow.list[position]];
                let mut tied = flow.list[position..].iter().take_while(|&&task| times.starts[task] == start);
                let next = tied.position(|&task| self.can_be_next(task, &flow.choices[task], times))?;
                flow.list[position..=position + next].rotate_right(1);
            }
            self.chain_task(flow, position, times, rule, random)?;
        }
        debug_assert!(flow.arcs(self.problem).all(|arc| times.ends[arc.before] <= times.starts[arc.after]));
        Some(())
    }

    fn can_be_next(&self, task: TaskId, choice: &Choice, times: &TaskTimes) -> bool {
        let wanted = takes(self.problem, task, choice);
        let is_free = |lot: &&Lot| lot.giver.is_none_or(|giver| times.ends[giver] <= times.starts[task]);
        let has_enough = |commodity: Commodity| {
            let free = self.chain_ends.lots(commodity).iter().filter(is_free).map(|lot| lot.amount);
            let in_all = wanted.clone().filter(|&(other, _)| other == commodity).map(|(_, amount)| amount);
            free.sum::<i64>() >= in_all.sum()
        };
        self.links_into[task].iter().all(|link| self.is_chained[link.from])
            && wanted.clone().all(|(commodity, _)| has_enough(commodity))
    }

    /// Puts the task at this position at the end of the chains that the rule selects.
    #[inline]
    fn chain_task<R: ChainRule + ?Sized>(
        &mut self,
        flow: &mut ResourceFlow,
        position: usize,
        times: &TaskTimes,
        rule: &R,
        random: &mut Random,
    ) -> Option<()> {
        let (problem, task) = (self.problem, flow.list[position]);
        let (choice, inflows) = (&flow.choices[task], &mut flow.inflows[task]);
        flow.positions[task] = position;
        inflows.clear();
        self.ancestry.add_task(task, position, &self.links_into[task]);
        for link in self.links_into[task].iter().filter(|link| link.from_anchor == Anchor::End) {
            self.last_follower[link.from] = Some(task);
        }
        let takes_time = problem.tasks[task].modes[choice.mode].duration > 0;
        for &(zone, state) in problem.tasks[task].states.iter().filter(|_| takes_time) {
            for &giver in self.chain_ends.enter_zone(task, zone, state) {
                self.ancestry.add_arc(giver, task);
                self.last_follower[giver] = Some(task);
                inflows.push(Transfer::single(Commodity::Zone(zone), Some(giver), task));
            }
        }
        for (commodity, mut wanted) in takes(problem, task, choice) {
            while wanted > 0 {
                self.find_free_chains(task, commodity, times);
                let last = self.free.len().checked_sub(1)?;
                // A user's rule may answer anything.
                let (chosen, units) = rule.choose(task, wanted, &self.free, random);
                let chosen = chosen.min(last);
                let amount = units.clamp(1, wanted.min(self.free[chosen].units));
                let giver = self.chain_ends.take(commodity, self.free_lots[chosen], amount);
                if let Some(giver) = giver {
                    self.ancestry.add_arc(giver, task);
                    self.last_follower[giver] = Some(task);
                }
                inflows.push(Transfer { commodity, giver, taker: Some(task), amount });
                wanted -= amount;
            }
        }
        self.chain_ends.finish(task, &flow.choices);
        self.is_chained[task] = true;
        Some(())
    }

    #[inline]
    fn find_free_chains(&mut self, task: TaskId, commodity: Commodity, times: &TaskTimes) {
        self.free.clear();
        self.free_lots.clear();
        for (index, lot) in self.chain_ends.lots(commodity).iter().enumerate() {
            let Lot { giver: last, amount: units, first_unit } = *lot;
            let free_from = last.map_or(-NEVER, |last| times.ends[last]);
            let gap = last.map_or(0, |last| commodity.gap(self.problem, last, task));
            if free_from + gap <= times.starts[task] {
                let is_ordered = last.is_none_or(|last| self.ancestry.precedes(last, task));
                let is_linked = last.is_some_and(|last| self.last_follower[last] == Some(task));
                self.free.push(FreeChain { last, free_from, units, first_unit, is_ordered, is_linked });
                self.free_lots.push(index);
            }
        }
    }
}
