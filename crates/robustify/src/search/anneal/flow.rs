//! A plan as threads of units from task to task, which can be changed in one place and changed back.

use elbowroom_model::*;
use smallvec::SmallVec;

use super::sheet::Setting;
use crate::draft::Draft;
use crate::ledger::{Handover, Line, Lot};

/// Units, parts or a zone's turn, on their way from one task to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Thread {
    pub line: Line,
    /// `None` for what was there from the beginning.
    pub giver: Option<TaskId>,
    /// `None` if nothing needs them again.
    pub taker: Option<TaskId>,
    pub amount: i64,
}

pub type Threads = SmallVec<[Thread; 4]>;

/// Adds a thread, to one of the same course if there is one.
#[inline]
pub fn join<A: smallvec::Array<Item = Thread>>(threads: &mut SmallVec<A>, added: Thread) {
    let is_alike = |thread: &&mut Thread| Thread { amount: added.amount, ..**thread } == added;
    match threads.iter_mut().find(is_alike) {
        Some(same) => same.amount += added.amount,
        None => threads.push(added),
    }
}

/// What a task gives when it ends.
pub fn gives<'a>(problem: &'a Problem, task: TaskId, choices: &'a Choices) -> impl Iterator<Item = Thread> {
    let user = match problem.tasks[task].role {
        Role::Work => Some(task),
        Role::Closes { opened_by } => Some(opened_by),
        _ => None,
    };
    let units = user.into_iter().flat_map(|user| problem.sources(user, &choices[user]));
    let parts = problem.tasks[task].modes[choices[task].mode].adds.iter();
    units
        .map(|(source, units)| (Line::Pool(source.pool), i64::from(units)))
        .chain(parts.map(|&(stock, amount)| (Line::Stock(stock), amount)))
        .map(move |(line, amount)| Thread { line, giver: Some(task), taker: None, amount })
}

#[derive(Clone)]
pub struct Flow {
    /// Each task comes after those that it waits for or takes from.
    pub list: Vec<TaskId>,
    pub places: ByTask<usize>,
    pub choices: Choices,
    pub clocks: ByTask<Clock>,
    pub entering: ByTask<Threads>,
}

/// The same threads by their givers, without the zones' turns.
#[derive(Clone, Default)]
pub struct Outlets {
    pub initial: SmallVec<[Thread; 32]>,
    pub leaving: ByTask<Threads>,
}

impl Flow {
    pub fn new(problem: &Problem, draft: &Draft) -> Self {
        let mut entering = problem.tasks.map(|_| Threads::new());
        for &Handover { line, lot, taker, .. } in &draft.handovers {
            join(
                &mut entering[taker],
                Thread { line, giver: lot.giver, taker: Some(taker), amount: lot.amount },
            );
        }
        let (list, choices) = (draft.list.clone(), draft.choices.clone());
        let mut flow = Self {
            places: problem.tasks.map(|_| 0),
            clocks: problem.clocks(&choices),
            list,
            choices,
            entering,
        };
        flow.renumber(0..flow.list.len());
        flow
    }

    pub fn renumber(&mut self, range: std::ops::Range<usize>) {
        range.for_each(|place| self.places[self.list[place]] = place);
    }

    /// Makes each spell of one state in a zone wait for all of the one before, for the tasks from `first` on.
    /// `warn` is told of each task whose threads are about to change.
    pub fn retake_turns(
        &mut self,
        setting: &Setting,
        zone: ZoneId,
        first: usize,
        visits: &mut Vec<(usize, TaskId, KindId)>,
        mut warn: impl FnMut(TaskId, &Threads),
    ) {
        visits.clear();
        for &task in setting.visitors[zone].iter().filter(|&&task| self.clocks[task].duration > 0) {
            visits.extend(
                setting.problem.tasks[task].state_in(zone).map(|state| (self.places[task], task, state)),
            );
        }
        visits.sort_unstable();
        let (line, mut before): (_, &[_]) = (Line::Zone(zone), &[]);
        for spell in visits.chunk_by(|one, next| one.2 == next.2) {
            for &(_, task, _) in spell.iter().filter(|visit| visit.0 >= first) {
                let turn = |&(_, giver, _): &(_, TaskId, _)| Thread {
                    line,
                    giver: Some(giver),
                    taker: Some(task),
                    amount: 1,
                };
                let threads = &mut self.entering[task];
                if !threads.iter().filter(|thread| thread.line == line).copied().eq(before.iter().map(turn)) {
                    warn(task, threads);
                    threads.retain(|thread| thread.line != line);
                    threads.extend(before.iter().map(turn));
                }
            }
            before = spell;
        }
    }

    pub fn draft(&self, problem: &Problem) -> Draft {
        let handovers = self.list.iter().flat_map(|&taker| {
            self.entering[taker].iter().map(move |&Thread { line, giver, amount, .. }| Handover {
                line,
                lot: Lot { giver, amount, first_unit: 0 },
                taker,
                gap: giver.map_or(0, |giver| line.gap(problem, giver, taker)),
            })
        });
        Draft { choices: self.choices.clone(), list: self.list.clone(), handovers: handovers.collect() }
    }

    pub fn trace(&self, problem: &Problem, outlets: &mut Outlets) {
        outlets.initial.clear();
        let pools = problem.pools.entries().map(|(id, pool)| (Line::Pool(id), pool.capacity.into()));
        let stocks = problem.stocks.entries().map(|(id, stock)| (Line::Stock(id), stock.initial));
        outlets.initial.extend(pools.chain(stocks).map(|(line, amount)| Thread {
            line,
            giver: None,
            taker: None,
            amount,
        }));
        if outlets.leaving.is_empty() {
            outlets.leaving = problem.tasks.map(|_| Threads::new());
        }
        for task in problem.tasks.ids() {
            outlets.leaving[task].clear();
            gives(problem, task, &self.choices).for_each(|thread| join(&mut outlets.leaving[task], thread));
        }
        for &thread in self.entering.iter().flatten().filter(|thread| !matches!(thread.line, Line::Zone(_))) {
            let both = [Thread { taker: None, amount: -thread.amount, ..thread }, thread];
            match thread.giver {
                Some(giver) => both.into_iter().for_each(|part| join(&mut outlets.leaving[giver], part)),
                None => both.into_iter().for_each(|part| join(&mut outlets.initial, part)),
            }
        }
        outlets.initial.retain(|thread| thread.amount > 0);
        outlets.leaving.iter_mut().for_each(|threads| threads.retain(|thread| thread.amount > 0));
    }
}
