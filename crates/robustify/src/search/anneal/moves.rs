//! The changes that the annealing tries at the cursor.

use elbowroom_model::*;
use elbowroom_solve::list::ModeMenu;
use elbowroom_solve::search::Mover;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::flow::Flow;
use super::loom::{Loom, Taste};
use super::rechoose::{change_pool, change_source, keeps_pairings};
use super::sheet::{Setting, Sheet};

/// How far along the list a task may move, or find another to swap with.
const REACH: usize = 24;

/// The share of trades among the changes that keep all choices.
const TRADES: f64 = 0.55;
/// In typical durations.
const THRIFTS: [f32; 4] = [0.015, 0.075, 0.15, 0.45];
const LOYALTIES: [f32; 4] = [0.0, 0.03, 0.1, 1.0];
/// How many tasks after those that moved may take their units anew too.
const MOST_AFTER: usize = 4;

#[derive(Clone)]
pub struct Moves<'a> {
    setting: &'a Setting<'a>,
    mover: Mover<'a>,
    menu: ModeMenu<'a>,
    has_choices: bool,
}

impl<'a> Moves<'a> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        let problem = setting.problem;
        Self {
            setting,
            mover: Mover::new(problem),
            menu: ModeMenu::new(problem),
            has_choices: problem.has_choices(),
        }
    }

    /// Whether changes that were made apart keep the budgets, the pairings and the maximum lags together.
    pub fn allows(&mut self, flow: &Flow) -> bool {
        let Setting { problem, has_forecast_links, .. } = self.setting;
        self.menu.overspend(|task| flow.choices[task].mode as u32) == 0
            && keeps_pairings(problem, &flow.choices)
            && (!has_forecast_links || flow.draft(problem).network(problem).is_some())
    }

    /// Changes the loom within the places before `limit`. `None` if that came to nothing, and must be undone.
    pub fn propose(
        &mut self,
        loom: &mut Loom,
        limit: usize,
        sheet: &mut Sheet,
        random: &mut Random,
    ) -> Option<()> {
        let cursor = loom.cursor;
        loom.reworked = cursor..cursor;
        let end = if self.has_choices && random.random_ratio(2, 5) {
            self.rechoose(loom, limit, random)?
        } else if random.random_bool(TRADES) {
            return trade(loom, random);
        } else {
            let farthest = random.random_range(1..=REACH.min(limit - cursor));
            let (distance, later) = (random.random_range(1..=farthest), random.random());
            let whole_job = self.setting.problem.jobs.len() > 1 && random.random_ratio(1, 5);
            let list = &mut loom.flow.list[cursor..limit];
            let from = if later { 0 } else { distance.min(list.len() - 1) };
            cursor + self.mover.shift(list, from, distance, later, whole_job).end
        };
        let scale = self.setting.typical_duration;
        let taste = Taste {
            thrift: scale * THRIFTS.choose(random)?,
            loyalty: scale * LOYALTIES.choose(random)?,
            deals_anew: random.random(),
        };
        loom.rework((end + random.random_range(0..=MOST_AFTER)).min(limit), taste, sheet)
    }

    /// Gives the task at the cursor another mode or source, and perhaps a later task too. Returns how far that reaches.
    fn rechoose(&mut self, loom: &mut Loom, limit: usize, random: &mut Random) -> Option<usize> {
        let problem = self.setting.problem;
        let (task, nearby) = (loom.flow.list[loom.cursor], loom.cursor + 1..limit.min(loom.cursor + REACH));
        loom.remember_choice(task);
        if problem.tasks[task].modes.len() > 1 && random.random() {
            // Two at once, since a tight budget allows no single change.
            let other = loom.flow.list[nearby].choose(random).copied().filter(|_| random.random());
            for task in other.into_iter().chain([task]) {
                loom.remember_choice(task);
                let mode = random.random_range(0..problem.tasks[task].modes.len());
                loom.flow.choices[task] = Choice::first(problem, task, mode);
            }
            (self.menu.overspend(|task| loom.flow.choices[task].mode as u32) == 0).then_some(())?;
        } else {
            let (left, entered) = change_source(problem, task, &mut loom.flow.choices[task], random)?;
            // The next few tasks that were to have either unit often take the other.
            let mut swaps = [0, 0, 1, 1, 2, 4, REACH][random.random_range(0..7)];
            for place in nearby {
                let other = loom.flow.list[place];
                let mut choice = (swaps > 0).then(|| loom.flow.choices[other].clone());
                let Some(choice) = &mut choice else { break };
                let swapped = change_pool(problem, other, choice, entered, left);
                if swapped.or_else(|| change_pool(problem, other, choice, left, entered)).is_some() {
                    loom.remember_choice(other);
                    (loom.flow.choices[other], swaps) = (std::mem::take(choice), swaps - 1);
                }
            }
        }
        let last = loom.old_choices.iter().map(|old| loom.flow.places[problem.freed_by(old.0)]).max()?;
        let is_valid = |old: &(TaskId, Choice, Clock)| {
            let (choice, needs) =
                (&loom.flow.choices[old.0], |mode: usize| &problem.tasks[old.0].modes[mode].needs);
            needs(choice.mode).iter().all(|need| !need.sources.is_empty())
        };
        (last < limit
            && loom.old_choices.iter().all(is_valid)
            && keeps_pairings(problem, &loom.flow.choices))
        .then_some(())?;
        for place in loom.cursor..=last {
            let task = loom.flow.list[place];
            if problem
                .enclosing(task)
                .chain([task])
                .any(|user| loom.old_choices.iter().any(|old| old.0 == user))
            {
                loom.remember_choice(task);
                loom.flow.clocks[task] = problem.clock(task, &loom.flow.choices);
            }
        }
        Some(last + 1)
    }
}

/// Lets a thread of the task at the cursor trade takers with another of its line.
fn trade(loom: &mut Loom, random: &mut Random) -> Option<()> {
    let (open, task) = (&loom.open, Some(loom.flow.list[loom.cursor]));
    let mut any = |fits: &dyn Fn(usize) -> bool| {
        let fitting: smallvec::SmallVec<[usize; 32]> = (0..open.len()).filter(|&index| fits(index)).collect();
        fitting.choose(random).copied()
    };
    let one = any(&|index| open[index].taker == task)?;
    let other = any(&|index| {
        open[index].line == open[one].line
            && open[index].taker != task
            && open[index].giver != open[one].giver
    })?;
    loom.trade(one, other, open[one].amount.min(open[other].amount));
    Some(())
}
