//! Who last held each unit, as tasks take their turns. Every way of making a plan is a way of choosing from it.

use elbowroom_model::*;

/// What is handed from task to task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Line {
    Pool(PoolId),
    Stock(StockId),
    /// The turn to set a zone's state.
    Zone(ZoneId),
}

impl Line {
    /// The setup, or the change of state, between the task that gave and the one that takes.
    #[inline]
    pub fn gap(self, problem: &Problem, giver: TaskId, taker: TaskId) -> Time {
        let (giver, taker) = (&problem.tasks[giver], &problem.tasks[taker]);
        match self {
            Self::Pool(pool) => problem.pools[pool].setup.as_ref().map_or(0, |setup| {
                let user = if let Role::Closes { opened_by } = giver.role {
                    &problem.tasks[opened_by]
                } else {
                    giver
                };
                setup.between(user.kind, taker.kind)
            }),
            Self::Stock(_) => 0,
            Self::Zone(zone) => {
                problem.zones[zone].change.between(giver.state_in(zone), taker.state_in(zone))
            }
        }
    }

    /// Pools and stocks, numbered as one.
    pub fn index(self, problem: &Problem) -> Option<usize> {
        match self {
            Self::Pool(pool) => Some(pool.index()),
            Self::Stock(stock) => Some(problem.pools.len() + stock.index()),
            Self::Zone(_) => None,
        }
    }
}

/// Units that one task has given back, or parts that it has made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lot {
    /// `None` for what was there from the beginning.
    pub giver: Option<TaskId>,
    pub amount: i64,
    /// The number of its first unit, where the ledger keeps numbers.
    pub first_unit: i64,
}

/// A lot, or part of one, that passes to a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handover {
    pub line: Line,
    pub lot: Lot,
    pub taker: TaskId,
    pub gap: Time,
}

impl Handover {
    pub fn arc(&self) -> Option<Precedence> {
        self.lot.giver.map(|before| Precedence { before, after: self.taker, gap: self.gap })
    }
}

/// Chooses the lots that a task takes.
pub trait Picker {
    /// The index of a lot and how much of it to take, at most `wanted`; `None` if no lot will do.
    fn pick(&mut self, lots: &[Lot], wanted: i64, line: Line) -> Option<(usize, i64)>;

    /// Learns that the task now waits for `giver`.
    fn follow(&mut self, giver: TaskId, gap: Time);
}

/// The run of tasks that share a zone's present state, and the run before it.
#[derive(Clone, Debug, Default)]
struct Turns {
    states: [Option<KindId>; 2],
    tasks: Vec<TaskId>,
    present_from: usize,
}

#[derive(Debug)]
pub struct Ledger<'a> {
    problem: &'a Problem,
    /// Whether lots keep their unit numbers, at the price of more and smaller lots.
    numbered: bool,
    lots: Vec<Vec<Lot>>,
    zones: IdVec<ZoneId, Turns>,
}

impl Clone for Ledger<'_> {
    fn clone(&self) -> Self {
        Self { lots: self.lots.clone(), zones: self.zones.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.lots.clone_from(&source.lots);
        for (own, other) in self.zones.iter_mut().zip(source.zones.iter()) {
            own.tasks.clone_from(&other.tasks);
            (own.states, own.present_from) = (other.states, other.present_from);
        }
    }
}

/// What a task takes when it starts.
#[inline]
pub fn takes<'a>(
    problem: &'a Problem,
    task: TaskId,
    choice: &'a Choice,
) -> impl Iterator<Item = (Line, i64)> + Clone {
    let parts = problem.tasks[task].modes[choice.mode]
        .takes
        .iter()
        .map(|&(stock, amount)| (Line::Stock(stock), amount));
    problem.sources(task, choice).map(|(source, units)| (Line::Pool(source.pool), units.into())).chain(parts)
}

impl<'a> Ledger<'a> {
    pub fn new(problem: &'a Problem, numbered: bool) -> Self {
        let amounts = problem
            .pools
            .iter()
            .map(|pool| pool.capacity.into())
            .chain(problem.stocks.iter().map(|stock| stock.initial));
        let lots = amounts
            .map(|amount| Vec::from_iter((amount > 0).then_some(Lot { giver: None, amount, first_unit: 0 })));
        Self { problem, numbered, lots: lots.collect(), zones: problem.zones.map(|_| Turns::default()) }
    }

    /// The lots of a pool or stock that nobody has taken.
    pub fn lots(&self, line: Line) -> &[Lot] {
        line.index(self.problem).map_or(&[], |index| &self.lots[index])
    }

    /// Gives a task its turn and appends its handovers. On failure the ledger is left half changed.
    #[inline]
    pub fn admit(
        &mut self,
        id: TaskId,
        choices: &Choices,
        picker: &mut impl Picker,
        handovers: &mut Vec<Handover>,
    ) -> Option<()> {
        let problem = self.problem;
        let task = &problem.tasks[id];
        let mode = &task.modes[choices[id].mode];
        for &(zone, state) in task.states.iter().filter(|_| mode.duration > 0) {
            self.enter_zone(id, zone, state, picker, handovers);
        }
        let first = handovers.len();
        for (line, mut wanted) in takes(problem, id, &choices[id]) {
            let lots = &mut self.lots[line.index(problem)?];
            while wanted > 0 {
                let (index, amount) = picker.pick(lots, wanted, line)?;
                let lot = Lot { amount, ..lots[index] };
                lots[index] =
                    Lot { amount: lots[index].amount - amount, first_unit: lot.first_unit + amount, ..lot };
                if lots[index].amount == 0 {
                    lots.remove(index);
                }
                let gap = lot.giver.map_or(0, |giver| line.gap(problem, giver, id));
                lot.giver.inspect(|&giver| picker.follow(giver, gap));
                handovers.push(Handover { line, lot, taker: id, gap });
                wanted -= amount;
            }
        }
        match task.role {
            Role::Work => {
                for handover in &handovers[first..] {
                    if let Line::Pool(pool) = handover.line {
                        self.give(pool.index(), Lot { giver: Some(id), ..handover.lot });
                    }
                }
            }
            Role::Closes { opened_by } => {
                for (source, units) in problem.sources(opened_by, &choices[opened_by]) {
                    self.give(
                        source.pool.index(),
                        Lot { giver: Some(id), amount: units.into(), first_unit: 0 },
                    );
                }
            }
            Role::Opens { .. } | Role::Delivery => {}
        }
        for &(stock, amount) in mode.adds.iter().filter(|added| added.1 > 0) {
            self.give(Line::Stock(stock).index(problem)?, Lot { giver: Some(id), amount, first_unit: 0 });
        }
        Some(())
    }

    #[inline]
    fn give(&mut self, line: usize, lot: Lot) {
        match self.lots[line].last_mut() {
            Some(last)
                if last.giver == lot.giver
                    && (!self.numbered || last.first_unit + last.amount == lot.first_unit) =>
            {
                last.amount += lot.amount;
            }
            _ => self.lots[line].push(lot),
        }
    }

    fn enter_zone(
        &mut self,
        task: TaskId,
        zone: ZoneId,
        state: KindId,
        picker: &mut impl Picker,
        handovers: &mut Vec<Handover>,
    ) {
        let turns = &mut self.zones[zone];
        if turns.states[1] != Some(state) {
            turns.tasks.drain(..turns.present_from);
            turns.present_from = turns.tasks.len();
            turns.states = [turns.states[1], Some(state)];
        }
        let gap = self.problem.zones[zone].change.between(turns.states[0], turns.states[1]);
        for &giver in &turns.tasks[..turns.present_from] {
            picker.follow(giver, gap);
            let lot = Lot { giver: Some(giver), amount: 1, first_unit: 0 };
            handovers.push(Handover { line: Line::Zone(zone), lot, taker: task, gap });
        }
        turns.tasks.push(task);
    }
}
