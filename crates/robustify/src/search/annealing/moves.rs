//! The annealing's neighbourhood: the moves that it tries at the cursor.

use elbowroom_model::{Choice, Random, TaskId};
use elbowroom_solve::{ListMoves, ModeOptions};
use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::choices::{change_pool, change_source, keeps_pairings};
use super::editor::{ChainingWeights, FlowEditor};
use super::lookups::Lookups;
use super::params::PARAMS;
use super::scenario_times::ScenarioTimes;
use crate::flow::{ResourceFlow, Transfer};

pub struct FlowMoves<'a> {
    lookups: &'a Lookups<'a>,
    list_moves: ListMoves<'a>,
    modes: ModeOptions<'a>,
    has_choices: bool,
}

impl<'a> FlowMoves<'a> {
    pub fn new(lookups: &'a Lookups<'a>) -> Self {
        let problem = lookups.problem;
        let (list_moves, modes) = (ListMoves::new(problem), ModeOptions::new(problem));
        Self { lookups, list_moves, modes, has_choices: problem.has_choices() }
    }

    /// Whether moves that were made apart keep the budgets, the pairings and the maximum lags together.
    pub fn allows(&mut self, flow: &ResourceFlow) -> bool {
        let Lookups { problem, has_forecast_links, .. } = self.lookups;
        self.keeps_budgets(flow)
            && keeps_pairings(problem, &flow.choices)
            && (!has_forecast_links || flow.network(problem).is_some())
    }

    fn keeps_budgets(&mut self, flow: &ResourceFlow) -> bool {
        self.modes.overspend(|task| flow.choices[task].mode as u32) == 0
    }

    /// Makes a random move within the positions before `limit`. `None` if that came to nothing, and must be undone.
    pub fn propose(
        &mut self,
        editor: &mut FlowEditor,
        limit: usize,
        times: &mut ScenarioTimes,
        random: &mut Random,
    ) -> Option<()> {
        let end = if self.has_choices && random.random_bool(PARAMS.choice_chance) {
            self.change_choices(editor, limit, random)?
        } else if random.random_bool(PARAMS.exchange_chance) {
            return exchange(editor, random);
        } else {
            self.shift(editor, limit, random)
        };
        let weights = ChainingWeights {
            idle_cost: self.lookups.typical_duration * PARAMS.idle_costs.choose(random)?,
            keep_bonus: self.lookups.typical_duration * PARAMS.keep_bonuses.choose(random)?,
            reassigns_outflows: random.random(),
        };
        editor.rechain((end + random.random_range(0..=PARAMS.most_after)).min(limit), weights, times)
    }

    /// Moves the task at the cursor later, or a later one to the cursor. Returns the end of what changed.
    fn shift(&mut self, editor: &mut FlowEditor, limit: usize, random: &mut Random) -> usize {
        let list = &mut editor.flow.list[editor.cursor..limit];
        let farthest = random.random_range(1..=PARAMS.reach.min(list.len()));
        let (distance, later) = (random.random_range(1..=farthest), random.random());
        let whole_job = self.lookups.problem.jobs.len() > 1 && random.random_bool(PARAMS.whole_job_chance);
        let from = if later { 0 } else { distance.min(list.len() - 1) };
        editor.cursor + self.list_moves.shift(list, from, distance, later, whole_job).end
    }

    /// Gives the task at the cursor another mode or source, and perhaps later tasks too. Returns the end of what changed.
    fn change_choices(
        &mut self,
        editor: &mut FlowEditor,
        limit: usize,
        random: &mut Random,
    ) -> Option<usize> {
        let (problem, task) = (self.lookups.problem, editor.flow.list[editor.cursor]);
        let reach = editor.cursor + 1..limit.min(editor.cursor + PARAMS.reach);
        let nearby = SmallVec::<[TaskId; PARAMS.reach]>::from_slice(&editor.flow.list[reach]);
        if problem.tasks[task].modes.len() > 1 && random.random() {
            // Often two at once, since a tight budget allows no single change.
            let other = nearby.choose(random).copied().filter(|_| random.random());
            for task in other.into_iter().chain([task]) {
                let mode = random.random_range(0..problem.tasks[task].modes.len());
                *editor.choice_mut(task) = Choice::first(problem, task, mode);
            }
            if !self.keeps_budgets(&editor.flow) {
                return None;
            }
        } else {
            self.swap_sources(editor, task, &nearby, random)?;
        }
        let flow = &editor.flow;
        let last = editor.with_new_choices().map(|task| flow.positions[problem.freed_by(task)]).max()?;
        let has_sources = |task: TaskId| {
            problem.mode(task, &flow.choices).needs.iter().all(|need| !need.sources.is_empty())
        };
        if last >= limit
            || !editor.with_new_choices().all(has_sources)
            || !keeps_pairings(problem, &flow.choices)
        {
            return None;
        }
        // A task works by the calendars of what it uses, and of what its groups hold.
        for position in editor.cursor..=last {
            let task = editor.flow.list[position];
            if problem.enclosing(task).chain([task]).any(|user| editor.has_new_choice(user)) {
                editor.choice_mut(task);
                editor.clocks[task] = problem.clock(task, &editor.flow.choices);
            }
        }
        Some(last + 1)
    }

    /// Gives a task another source. The next few tasks that were to have either source take the other.
    fn swap_sources(
        &self,
        editor: &mut FlowEditor,
        task: TaskId,
        nearby: &[TaskId],
        random: &mut Random,
    ) -> Option<()> {
        let problem = self.lookups.problem;
        let (left, entered) = change_source(problem, task, editor.choice_mut(task), random)?;
        let mut swaps = PARAMS.swap_counts[random.random_range(0..PARAMS.swap_counts.len())];
        for &other in nearby {
            if swaps == 0 {
                break;
            }
            let mut choice = editor.flow.choices[other].clone();
            if change_pool(problem, other, &mut choice, entered, left)
                || change_pool(problem, other, &mut choice, left, entered)
            {
                *editor.choice_mut(other) = choice;
                swaps -= 1;
            }
        }
        Some(())
    }
}

/// Lets an inflow of the task at the cursor exchange takers with another transfer of its commodity.
fn exchange(editor: &mut FlowEditor, random: &mut Random) -> Option<()> {
    let task = Some(editor.flow.list[editor.cursor]);
    let mut any = |fits: &dyn Fn(&Transfer) -> bool| {
        let fitting: SmallVec<[&Transfer; 32]> =
            editor.cut.iter().filter(|transfer| fits(transfer)).collect();
        fitting.choose(random).map(|&&transfer| transfer)
    };
    let one = any(&|own| own.taker == task)?;
    let other =
        any(&|other| other.commodity == one.commodity && other.taker != task && other.giver != one.giver)?;
    editor.exchange(one, other);
    Some(())
}
