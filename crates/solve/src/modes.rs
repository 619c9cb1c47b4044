//! Which modes are worth choosing, and how to keep a choice of modes inside the budgets.

use elbowroom_model::{BudgetId, ByTask, IdVec, Mode, Problem, Random, TaskId};
use rand::RngExt;

/// The random changes that a repair tries, for each task that has a choice.
const REPAIRS_PER_TASK: usize = 4;

#[derive(Clone)]
pub struct ModeOptions<'a> {
    problem: &'a Problem,
    /// The tasks with a real choice, and their modes whose needs can be met.
    viable_modes: Vec<(TaskId, Vec<u32>)>,
    shortest: ByTask<u32>,
    spent: IdVec<BudgetId, i64>,
}

impl<'a> ModeOptions<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let can_be_met =
            |mode: &Mode| mode.needs.iter().all(|need| problem.supply(&need.sources) >= need.units.into());
        let (mut viable_modes, mut shortest) = (Vec::new(), ByTask::new());
        for (id, task) in problem.tasks.entries() {
            let viable = (0..task.modes.len() as u32).filter(|&mode| can_be_met(&task.modes[mode as usize]));
            shortest.push(viable.clone().min_by_key(|&mode| task.modes[mode as usize].duration).unwrap_or(0));
            if viable.clone().count() > 1 {
                viable_modes.push((id, viable.collect()));
            }
        }
        Self { problem, viable_modes, shortest, spent: problem.budgets.map(|_| 0) }
    }

    pub fn is_empty(&self) -> bool {
        self.viable_modes.is_empty()
    }

    pub fn shortest(&self) -> &ByTask<u32> {
        &self.shortest
    }

    /// A task that has a choice, and one of its modes. There must be such a task.
    pub fn pick(&self, random: &mut Random) -> (TaskId, u32) {
        let (task, modes) = &self.viable_modes[random.random_range(0..self.viable_modes.len())];
        (*task, modes[random.random_range(0..modes.len())])
    }

    pub fn shuffle(&self, modes: &mut ByTask<u32>, random: &mut Random) {
        for (task, viable) in &self.viable_modes {
            modes[*task] = viable[random.random_range(0..viable.len())];
        }
    }

    /// By how much these modes overspend, in all.
    pub fn overspend(&mut self, mode_of: impl Fn(TaskId) -> u32) -> i64 {
        if self.problem.budgets.is_empty() {
            return 0;
        }
        self.spent.fill(0);
        self.problem.tasks.ids().for_each(|task| self.spend(task, mode_of(task), 1));
        self.excess()
    }

    fn spend(&mut self, task: TaskId, mode: u32, sign: i64) {
        let spends = &self.problem.tasks[task].modes[mode as usize].spends;
        spends.iter().for_each(|&(budget, amount)| self.spent[budget] += sign * amount);
    }

    fn excess(&self) -> i64 {
        self.problem.budgets.entries().map(|(id, budget)| (self.spent[id] - budget.limit).max(0)).sum()
    }

    /// Changes modes at random for as long as that brings them nearer to the budgets.
    pub fn repair(&mut self, modes: &mut ByTask<u32>, random: &mut Random) {
        let mut excess = self.overspend(|task| modes[task]);
        for _ in 0..REPAIRS_PER_TASK * self.viable_modes.len() {
            if excess == 0 {
                return;
            }
            let (task, mode) = self.pick(random);
            self.spend(task, modes[task], -1);
            self.spend(task, mode, 1);
            if self.excess() < excess {
                (excess, modes[task]) = (self.excess(), mode);
            } else {
                self.spend(task, mode, -1);
                self.spend(task, modes[task], 1);
            }
        }
    }
}
