//! The ends of all chains so far: which task last had each unit that is not in use.

use elbowroom_model::{Choices, IdVec, KindId, Problem, Role, TaskId, ZoneId};

use crate::flow::{Commodity, Transfer, gives, initial_supply};

/// Units that one task has given back, or parts that it has made.
#[derive(Clone, Copy, Debug)]
pub struct Lot {
    /// `None` for what was there from the beginning.
    pub giver: Option<TaskId>,
    pub amount: i64,
    /// The number of its first unit, where numbers are kept.
    pub first_unit: i64,
}

/// A zone's present state, the tasks that share it, and those that shared the state before.
#[derive(Clone, Debug, Default)]
struct ZoneBlocks {
    state: Option<KindId>,
    present: Vec<TaskId>,
    last: Vec<TaskId>,
}

#[derive(Clone, Debug)]
pub struct ChainEnds<'a> {
    problem: &'a Problem,
    /// Whether lots keep their unit numbers, at the price of more and smaller lots.
    is_numbered: bool,
    /// By [`Commodity::index`].
    lots: Vec<Vec<Lot>>,
    zones: IdVec<ZoneId, ZoneBlocks>,
    /// The units that the present task has taken.
    taken: Vec<(Commodity, Lot)>,
}

impl<'a> ChainEnds<'a> {
    pub fn new(problem: &'a Problem, is_numbered: bool) -> Self {
        let lots = initial_supply(problem).map(|_| Vec::new()).collect();
        let zones = problem.zones.map(|_| ZoneBlocks::default());
        Self { problem, is_numbered, lots, zones, taken: Vec::new() }
    }

    /// Goes back to before the first task.
    pub fn reset(&mut self) {
        for (lots, Transfer { amount, .. }) in self.lots.iter_mut().zip(initial_supply(self.problem)) {
            lots.clear();
            if amount > 0 {
                lots.push(Lot { giver: None, amount, first_unit: 0 });
            }
        }
        self.zones.fill(ZoneBlocks::default());
        self.taken.clear();
    }

    #[inline]
    pub fn lots(&self, commodity: Commodity) -> &[Lot] {
        &self.lots[commodity.index(self.problem)]
    }

    /// Takes so much from the lot with this index, and returns its giver.
    #[inline]
    pub fn take(&mut self, commodity: Commodity, index: usize, amount: i64) -> Option<TaskId> {
        let lots = &mut self.lots[commodity.index(self.problem)];
        let taken = Lot { amount, ..lots[index] };
        lots[index].amount -= amount;
        lots[index].first_unit += amount;
        if lots[index].amount == 0 {
            lots.remove(index);
        }
        if let Commodity::Pool(_) = commodity {
            self.taken.push((commodity, taken));
        }
        taken.giver
    }

    /// Makes a task, which has taken all that it needs, the end of the chains that it frees.
    #[inline]
    pub fn finish(&mut self, task: TaskId, choices: &Choices) {
        let problem = self.problem;
        let is_work = problem.tasks[task].role == Role::Work;
        // Work gives back the very units that it took, with their numbers.
        for index in 0..if is_work { self.taken.len() } else { 0 } {
            let (commodity, lot) = self.taken[index];
            self.give(commodity, Lot { giver: Some(task), ..lot });
        }
        self.taken.clear();
        if is_work && problem.stocks.is_empty() {
            return;
        }
        for Transfer { commodity, giver, amount, .. } in gives(problem, task, choices) {
            if amount > 0 && !(is_work && matches!(commodity, Commodity::Pool(_))) {
                self.give(commodity, Lot { giver, amount, first_unit: 0 });
            }
        }
    }

    #[inline]
    fn give(&mut self, commodity: Commodity, lot: Lot) {
        let lots = &mut self.lots[commodity.index(self.problem)];
        let continues = |last: &&mut Lot| {
            last.giver == lot.giver && (!self.is_numbered || last.first_unit + last.amount == lot.first_unit)
        };
        match lots.last_mut().filter(continues) {
            Some(last) => last.amount += lot.amount,
            None => lots.push(lot),
        }
    }

    /// Adds a task to a zone, and returns the tasks that must end before it can have its state.
    pub fn enter_zone(&mut self, task: TaskId, zone: ZoneId, state: KindId) -> &[TaskId] {
        let blocks = &mut self.zones[zone];
        if blocks.state != Some(state) {
            std::mem::swap(&mut blocks.present, &mut blocks.last);
            blocks.present.clear();
            blocks.state = Some(state);
        }
        blocks.present.push(task);
        &blocks.last
    }
}
