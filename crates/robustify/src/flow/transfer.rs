//! The arcs of a resource flow network, and the move that exchanges two of them.

use elbowroom_model::{
    Choice, Choices, Id, PoolId, Precedence, Problem, Role, StockId, TaskId, Time, ZoneId,
};
use smallvec::SmallVec;

/// What passes from task to task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Commodity {
    Pool(PoolId),
    Stock(StockId),
    /// The turn to set a zone's state.
    Zone(ZoneId),
}

impl Commodity {
    /// The setup, or the change of state, between the task that gives and the one that takes.
    #[inline]
    pub fn gap(self, problem: &Problem, giver: TaskId, taker: TaskId) -> Time {
        let tasks = &problem.tasks;
        match self {
            Self::Pool(pool) => problem.pools[pool]
                .setup
                .as_ref()
                .map_or(0, |setup| setup.between(tasks[user_of(problem, giver)].kind, tasks[taker].kind)),
            Self::Stock(_) => 0,
            Self::Zone(zone) => {
                problem.zones[zone].change.between(tasks[giver].state_in(zone), tasks[taker].state_in(zone))
            }
        }
    }

    /// A zone's turn is not conserved: one task may pass it to many.
    pub fn is_zone(self) -> bool {
        matches!(self, Self::Zone(_))
    }

    /// Pools and stocks, numbered as [`initial_supply`] lists them.
    #[inline]
    pub fn index(self, problem: &Problem) -> usize {
        match self {
            Self::Pool(pool) => pool.index(),
            Self::Stock(stock) => problem.pools.len() + stock.index(),
            Self::Zone(_) => unreachable!("no supply is kept of a zone's turn"),
        }
    }
}

/// An arc of the flow: units, parts or a zone's turn, on their way from one task to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    pub commodity: Commodity,
    /// `None` for what was there from the beginning.
    pub giver: Option<TaskId>,
    /// `None` if nothing needs them again.
    pub taker: Option<TaskId>,
    pub amount: i64,
}

/// The transfers into, or out of, one task.
pub type Transfers = SmallVec<[Transfer; 4]>;

/// The transfers that cross one position of the list: from the tasks before it, to those from it on.
pub type Cut = SmallVec<[Transfer; 32]>;

impl Transfer {
    /// One unit, or a zone's turn.
    #[inline]
    pub fn single(commodity: Commodity, giver: Option<TaskId>, taker: TaskId) -> Self {
        Self { commodity, giver, taker: Some(taker), amount: 1 }
    }

    /// The precedence constraint that it stands for.
    #[inline]
    pub fn arc(&self, problem: &Problem) -> Option<Precedence> {
        let (before, after) = self.giver.zip(self.taker)?;
        Some(Precedence { before, after, gap: self.commodity.gap(problem, before, after) })
    }

    #[inline]
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        (self.commodity, self.giver, self.taker) == (other.commodity, other.giver, other.taker)
    }

    /// The changes by which two transfers of one commodity exchange their takers, for as much as the smaller carries.
    /// Every task still gives and takes what it did, and if both cross one [`Cut`], no cycle can arise.
    #[inline]
    pub fn exchange(self, other: Self) -> [Self; 4] {
        let amount = self.amount.min(other.amount);
        [
            Self { amount: -amount, ..self },
            Self { taker: other.taker, amount, ..self },
            Self { amount: -amount, ..other },
            Self { taker: self.taker, amount, ..other },
        ]
    }

    /// Adds it to a parallel transfer if there is one, and otherwise to the list.
    #[inline]
    pub fn add_to<A: smallvec::Array<Item = Self>>(self, transfers: &mut SmallVec<A>) {
        match transfers.iter_mut().find(|known| known.is_parallel_to(&self)) {
            Some(known) => known.amount += self.amount,
            None => transfers.push(self),
        }
    }
}

/// The task whose units `giver` frees: itself, or the marker that opened its group.
#[inline]
pub fn user_of(problem: &Problem, giver: TaskId) -> TaskId {
    if let Role::Closes { opened_by } = problem.tasks[giver].role { opened_by } else { giver }
}

/// What there is of each pool and stock at the beginning.
pub fn initial_supply(problem: &Problem) -> impl Iterator<Item = Transfer> {
    let pools = problem.pools.entries().map(|(id, pool)| (Commodity::Pool(id), pool.capacity.into()));
    let stocks = problem.stocks.entries().map(|(id, stock)| (Commodity::Stock(id), stock.initial));
    pools.chain(stocks).map(|(commodity, amount)| Transfer { commodity, giver: None, taker: None, amount })
}

/// What a task takes when it starts.
#[inline]
pub fn takes<'a>(
    problem: &'a Problem,
    task: TaskId,
    choice: &'a Choice,
) -> impl Iterator<Item = (Commodity, i64)> + Clone {
    let parts = problem.tasks[task].modes[choice.mode].takes.iter();
    let units =
        problem.sources(task, choice).map(|(source, units)| (Commodity::Pool(source.pool), units.into()));
    units.chain(parts.map(|&(stock, amount)| (Commodity::Stock(stock), amount)))
}

/// What a task gives when it ends, with no taker yet.
pub fn gives<'a>(problem: &'a Problem, task: TaskId, choices: &'a Choices) -> impl Iterator<Item = Transfer> {
    let user = (problem.freed_by(task) == task).then(|| user_of(problem, task));
    let units = user.into_iter().flat_map(|user| problem.sources(user, &choices[user]));
    let parts = problem.mode(task, choices).adds.iter();
    units
        .map(|(source, units)| (Commodity::Pool(source.pool), i64::from(units)))
        .chain(parts.map(|&(stock, amount)| (Commodity::Stock(stock), amount)))
        .map(move |(commodity, amount)| Transfer { commodity, giver: Some(task), taker: None, amount })
}
