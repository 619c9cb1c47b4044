//! Chaining (Policella et al.; Algorithm 3 of the thesis): turns a fixed-time schedule into a plan.

use std::cmp::Reverse;
use std::sync::Arc;

use elbowroom_model::*;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::ancestry::Ancestry;
use crate::draft::Draft;
use crate::ledger::{Ledger, Line, Lot, Picker, takes};

/// The further orders that are tried for tasks that start together, where a hold of no length is among them.
const TIE_ORDERS: usize = 32;

/// Units of one resource that the same task used last, and that are free when the next task starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FreeChain {
    /// The task that used them last; `None` if they are unused.
    pub last: Option<TaskId>,
    /// When they became free; `-NEVER` if they are unused.
    pub free_from: Time,
    pub units: i64,
    /// The lowest of their numbers, from 0.
    pub first_unit: i64,
    /// The task already waits for `last`, if only through others, so taking these costs nothing.
    pub is_ordered: bool,
    /// The task already waits for `last` directly.
    pub is_linked: bool,
}

/// The thesis's `SelectChain`.
pub trait ChainRule: Send + Sync {
    /// Which of the `free` chains, of which there is at least one, the task takes next, and how many of its
    /// units. No more than `wanted` are taken.
    fn choose(&self, task: TaskId, wanted: i64, free: &[FreeChain], random: &mut Random) -> (usize, i64);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chaining {
    /// Any free unit, each as likely as the others.
    Random,
    /// The free unit with the lowest number.
    FirstFree,
    /// Units whose last task the task already waits for directly, or else those of a random one.
    SharedPredecessor,
    /// Units whose last task the task already waits for at all, or else the fewest new predecessors.
    #[default]
    AlreadyOrdered,
}

impl ChainRule for Chaining {
    #[inline]
    fn choose(&self, _: TaskId, wanted: i64, free: &[FreeChain], random: &mut Random) -> (usize, i64) {
        let mut by_chance = || {
            let mut unit = random.random_range(0..free.iter().map(|chain| chain.units).sum::<i64>());
            let is_drawn = |chain: &FreeChain| {
                unit -= chain.units;
                unit < 0
            };
            free.iter().position(is_drawn).unwrap_or(0)
        };
        let indices = 0..free.len();
        let index = match self {
            Self::Random => return (by_chance(), 1),
            Self::FirstFree => indices.min_by_key(|&index| free[index].first_unit),
            Self::SharedPredecessor => {
                free.iter().position(|chain| chain.is_linked).or_else(|| Some(by_chance()))
            }
            // Of the units that cost nothing, those freed last: the others are of more use to other tasks.
            Self::AlreadyOrdered => indices.min_by_key(|&index| {
                let chain = free[index];
                Reverse((
                    chain.is_ordered,
                    if chain.is_ordered { 0 } else { chain.units.min(wanted) },
                    chain.free_from,
                ))
            }),
        };
        (index.unwrap_or(0), wanted)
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
    let plan = Chainer::new(problem, true).draft(schedule, rule, random)?.into_plan(problem);
    Ok(Plan { baseline: problem.has_shifts().then(|| schedule.clone()), ..plan })
}

/// Chains one schedule after another, without allocating.
#[derive(Clone)]
pub struct Chainer<'a> {
    problem: &'a Problem,
    waits: Arc<PerTask<Link>>,
    empty: Ledger<'a>,
    ledger: Ledger<'a>,
    ancestry: Ancestry,
    /// The last task that was linked to each task directly.
    linked_to: ByTask<Option<TaskId>>,
    admitted: ByTask<bool>,
    free: Vec<FreeChain>,
    free_lots: Vec<usize>,
    sorted: Vec<(Time, u32, TaskId)>,
}

impl<'a> Chainer<'a> {
    pub fn new(problem: &'a Problem, numbered: bool) -> Self {
        let count = problem.tasks.len();
        let empty = Ledger::new(problem, numbered);
        Self {
            problem,
            waits: Arc::new(problem.waiting_links_into()),
            ledger: empty.clone(),
            empty,
            ancestry: Ancestry::new(count),
            linked_to: ByTask::filled(None, count),
            admitted: ByTask::filled(false, count),
            free: Vec::new(),
            free_lots: Vec::new(),
            sorted: Vec::new(),
        }
    }

    pub fn draft(
        &mut self,
        schedule: &Schedule,
        rule: &dyn ChainRule,
        random: &mut Random,
    ) -> Result<Draft, NoPlan> {
        self.draft_from(self.problem.order.clone(), schedule, rule, random)
    }

    /// `list` decides between tasks that start together.
    pub fn draft_from(
        &mut self,
        list: Vec<TaskId>,
        schedule: &Schedule,
        rule: &dyn ChainRule,
        random: &mut Random,
    ) -> Result<Draft, NoPlan> {
        let mut draft = Draft { choices: schedule.choices.clone(), list, handovers: Vec::new() };
        let (problem, starts, ends) = (self.problem, &schedule.starts, schedule.ends(self.problem));
        let mut chained = self.chain(&mut draft, starts, &ends, rule, random);
        if chained.is_none() && !problem.holds_that_may_be_instant().is_empty() {
            // A hold of no length must pass its units on before a claim that starts with it keeps them.
            let keeps_units = |&task: &TaskId| ends[problem.freed_by(task)] > starts[task];
            chained = (0..TIE_ORDERS).find_map(|attempt| {
                if attempt > 0 {
                    draft.list.shuffle(random);
                }
                // It may also wait for a member of a hold that lasts, so every other order lets those open early.
                let holds_go_last = attempt % 2 == 0;
                draft.list.sort_by_key(|task| {
                    keeps_units(task) && (holds_go_last || problem.tasks[*task].is_work())
                });
                self.chain(&mut draft, starts, &ends, rule, random)
            });
        }
        chained
            .map(|()| draft)
            .ok_or_else(|| NoPlan::unknown("the schedule cannot be chained, because it overloads a resource"))
    }

    /// Sorts the draft's list by start and fills in its handovers. Its choices are those of the schedule.
    pub fn chain<R: ChainRule + ?Sized>(
        &mut self,
        draft: &mut Draft,
        starts: &ByTask<Time>,
        ends: &ByTask<Time>,
        rule: &R,
        random: &mut Random,
    ) -> Option<()> {
        self.sorted.clear();
        self.sorted
            .extend(draft.list.iter().zip(0..).map(|(&task, position)| (starts[task], position, task)));
        self.sorted.sort_unstable();
        draft.list.iter_mut().zip(&self.sorted).for_each(|(task, sorted)| *task = sorted.2);
        self.ledger.clone_from(&self.empty);
        self.admitted.fill(false);
        self.linked_to.fill(None);
        draft.handovers.clear();
        let has_instant_givers =
            !self.problem.stocks.is_empty() || self.problem.work().len() < draft.list.len();
        for turn in 0..draft.list.len() {
            if has_instant_givers {
                // What a task waits for may be given at the same moment by one that is listed after it.
                let start = starts[draft.list[turn]];
                let mut tied = draft.list[turn..].iter().take_while(|&&task| starts[task] == start);
                let next = tied.position(|&task| self.can_admit(task, &draft.choices[task], start, ends))?;
                draft.list[turn..=turn + next].rotate_right(1);
            }
            let task = draft.list[turn];
            self.ancestry.begin(task, turn);
            let Self { problem, ancestry, linked_to, free, free_lots, .. } = self;
            let mut picker = TimePicker {
                problem,
                task,
                start: starts[task],
                ends,
                rule,
                random,
                ancestry,
                linked_to,
                free,
                free_lots,
            };
            for link in &self.waits[task] {
                match link.from_anchor {
                    Anchor::End => picker.follow(link.from, 0),
                    Anchor::Start => _ = picker.ancestry.inherit(task, link.from),
                }
            }
            self.ledger.admit(task, &draft.choices, &mut picker, &mut draft.handovers)?;
            self.admitted[task] = true;
        }
        Some(())
    }

    fn can_admit(&self, task: TaskId, choice: &Choice, start: Time, ends: &ByTask<Time>) -> bool {
        let wanted = takes(self.problem, task, choice);
        self.waits[task].iter().all(|link| self.admitted[link.from])
            && wanted.clone().all(|(line, _)| {
                let free = self
                    .ledger
                    .lots(line)
                    .iter()
                    .filter(|lot| lot.giver.is_none_or(|giver| ends[giver] <= start));
                let in_all = wanted.clone().filter(|&(other, _)| other == line).map(|(_, amount)| amount);
                free.map(|lot| lot.amount).sum::<i64>() >= in_all.sum()
            })
    }
}

/// Offers a rule the lots that are free by the task's start in the schedule.
struct TimePicker<'c, R: ?Sized> {
    problem: &'c Problem,
    task: TaskId,
    start: Time,
    ends: &'c ByTask<Time>,
    rule: &'c R,
    random: &'c mut Random,
    ancestry: &'c mut Ancestry,
    linked_to: &'c mut ByTask<Option<TaskId>>,
    free: &'c mut Vec<FreeChain>,
    free_lots: &'c mut Vec<usize>,
}

impl<R: ChainRule + ?Sized> Picker for TimePicker<'_, R> {
    #[inline]
    fn pick(&mut self, lots: &[Lot], wanted: i64, line: Line) -> Option<(usize, i64)> {
        self.free.clear();
        self.free_lots.clear();
        for (index, &Lot { giver, amount, first_unit }) in lots.iter().enumerate() {
            let free_from = giver.map_or(-NEVER, |giver| self.ends[giver]);
            if free_from + giver.map_or(0, |giver| line.gap(self.problem, giver, self.task)) <= self.start {
                let is_ordered = giver.is_none_or(|giver| self.ancestry.precedes(giver, self.task));
                let is_linked = giver.is_some_and(|giver| self.linked_to[giver] == Some(self.task));
                self.free.push(FreeChain {
                    last: giver,
                    free_from,
                    units: amount,
                    first_unit,
                    is_ordered,
                    is_linked,
                });
                self.free_lots.push(index);
            }
        }
        let last = self.free.len().checked_sub(1)?;
        let (chosen, units) = self.rule.choose(self.task, wanted, self.free, self.random);
        let chosen = chosen.min(last);
        Some((self.free_lots[chosen], units.clamp(1, wanted.min(self.free[chosen].units))))
    }

    #[inline]
    fn follow(&mut self, giver: TaskId, _: Time) {
        self.ancestry.follow(self.task, giver);
        self.linked_to[giver] = Some(self.task);
    }
}
