//! Chains a list by running it in a few scenarios, quickly enough to rate the children of a list search.
//!
//! The shortest schedule is often not the likeliest to be on time: that also depends on how well it chains.

use elbowroom_metrics::scenarios::lanes::{self, Rows};
use elbowroom_metrics::scenarios::{Finishers, Scenarios};
use elbowroom_model::*;
use elbowroom_solve::list::{Critic, Recipe, Times};

use super::risk::Trial;
use crate::draft::Draft;
use crate::ledger::{Handover, Line, Lot, takes};

const WIDTH: usize = 192;
/// In typical durations: the most delay that a task accepts so as to leave units that have long been free to
/// others, the idle time at which it accepts half of that, and how much later than it must it looks for units.
const THRIFT: f32 = 0.05;
const LONG_IDLE: f32 = 0.5;
const LOOKAHEAD: f32 = 0.15;
/// Tasks choose in the order of their starts and, by this weight, of the list. A justified list is in the order of
/// the latest starts, so an urgent task chooses before one that starts a little sooner.
const URGENCY: f64 = 0.4;
/// How much more widely than in annealing a miss is smoothed, since the same few scenarios serve throughout.
const SOFTENING: f32 = 3.5;

/// The units of a pool that one task has given back.
#[derive(Clone, Copy)]
struct FreeUnits {
    row: usize,
    mean_end: f32,
    amount: i64,
}

/// Only for a problem whose lists can be justified: that has no more than plain links, modes and resources.
#[derive(Clone)]
pub struct DryRun<'a> {
    problem: &'a Problem,
    scenarios: Scenarios,
    softness: f32,
    typical_duration: f32,
    predecessors: PerTask<usize>,
    /// For each mode, with no pool twice.
    needs: ByTask<Vec<Vec<(PoolId, i64)>>>,
    finishers: Finishers<'a>,
    order: Vec<(f64, TaskId)>,
    /// The soonest free first.
    free: IdVec<PoolId, Vec<FreeUnits>>,
    /// A row for each task's ends, one for when unused units are free, and one for when the present task is ready.
    rows: Rows,
    /// The rows that the present task waits for, and those whose units it may take.
    waits: Vec<usize>,
    rivals: Vec<usize>,
    costs: Vec<f32>,
    lateness: Vec<f32>,
}

impl<'a> DryRun<'a> {
    pub fn new(problem: &'a Problem, trial: &Trial, seed: u64) -> Self {
        let count = problem.tasks.len();
        let mut rows = Rows::new(count + 2, WIDTH);
        rows[count].fill(-NEVER as f32);
        let needs_of = |task: TaskId| {
            (0..problem.tasks[task].modes.len()).map(|mode| needs(problem, task, mode)).collect()
        };
        Self {
            problem,
            scenarios: Scenarios::draw(problem, WIDTH, 5, &mut Stream::ListScenarios.random(seed, 0)),
            softness: trial.job_softness() * SOFTENING,
            typical_duration: super::typical_duration(problem) as f32,
            predecessors: PerTask::new(
                count,
                problem.waiting_links().map(|link| (link.to, link.from.index())),
            ),
            needs: problem.tasks.ids().map(needs_of).collect(),
            finishers: Finishers::new(problem),
            order: Vec::new(),
            free: problem.pools.map(|_| Vec::new()),
            rows,
            waits: Vec::new(),
            rivals: Vec::new(),
            costs: Vec::new(),
            lateness: vec![0.0; WIDTH],
        }
    }

    /// The plan that [`Critic::rate`] rates. It may end later than `times`, even at stated durations.
    pub fn draft(&mut self, recipe: &Recipe, times: &Times) -> Option<Draft> {
        let mut handovers = Vec::new();
        self.run(recipe, times, |handover| handovers.push(handover))?;
        let choice = |(task, &mode): (TaskId, &u32)| Choice::first(self.problem, task, mode as usize);
        let list = self.order.iter().map(|&(_, task)| task).collect();
        Some(Draft { choices: recipe.modes.entries().map(choice).collect(), list, handovers })
    }

    /// `None` if a mode needs more than there is.
    fn run(&mut self, recipe: &Recipe, times: &Times, mut note: impl FnMut(Handover)) -> Option<()> {
        let count = recipe.list.len();
        let pace = (times.starts.iter().max()? - times.starts.iter().min()?) as f64 / count as f64;
        self.order.clear();
        for (place, &task) in recipe.list.iter().enumerate() {
            let key = times.starts[task] as f64 + URGENCY * pace * place as f64;
            let turn = self.order.iter().rposition(|earlier| earlier.0 <= key).map_or(0, |last| last + 1);
            self.order.insert(turn, (key, task));
        }
        for (id, pool) in self.problem.pools.entries() {
            self.free[id].clear();
            self.free[id].push(FreeUnits {
                row: count,
                mean_end: -NEVER as f32,
                amount: pool.capacity.into(),
            });
        }
        (0..count).try_for_each(|turn| {
            let task = self.order[turn].1;
            self.admit(task, recipe.modes[task] as usize, &mut note)
        })
    }

    #[inline]
    fn admit(&mut self, task: TaskId, mode: usize, note: &mut impl FnMut(Handover)) -> Option<()> {
        let Self { problem, rows, free, waits, rivals, costs, typical_duration, .. } = self;
        let (unused, ready) = (problem.tasks.len(), problem.tasks.len() + 1);
        let (needs, release) = (&self.needs[task][mode], problem.tasks[task].release as f32);
        // What the scarcest pool forces the task to wait for makes many units of the others free of charge.
        let mut bottleneck = (f32::MIN, unused);
        for &(pool, mut wanted) in needs {
            let last = free[pool].iter().find(|units| {
                wanted -= units.amount;
                wanted <= 0
            })?;
            bottleneck = if last.mean_end > bottleneck.0 { (last.mean_end, last.row) } else { bottleneck };
        }
        waits.clear();
        waits.extend_from_slice(&self.predecessors[task]);
        let (mut counted, mut forced) = (0, bottleneck.1);
        for &(pool, mut wanted) in needs {
            // The task may not take the bottleneck's units in the end, so that row is no lasting wait.
            waits.push(std::mem::replace(&mut forced, ready));
            let (mean, free) = (rows.set_after(ready, release, &waits[counted..], None), &mut free[pool]);
            waits.pop();
            counted = waits.len();
            let horizon = mean + LOOKAHEAD * *typical_duration;
            rivals.clear();
            rivals.extend(free.iter().take_while(|units| units.mean_end <= horizon).map(|units| units.row));
            rows.mean_excesses(ready, rivals, costs);
            for (cost, units) in costs.iter_mut().zip(&*free) {
                let idle = (mean - units.mean_end + *cost).max(0.0) / *typical_duration;
                *cost += THRIFT * *typical_duration * idle / (idle + LONG_IDLE);
            }
            while wanted > 0 {
                let index = take_cheapest(costs)?;
                let FreeUnits { row, amount: left, .. } = &mut free[index];
                let amount = wanted.min(*left);
                (*left, wanted) = (*left - amount, wanted - amount);
                waits.push(*row);
                let lot = Lot { giver: (*row != unused).then(|| TaskId::at(*row)), amount, first_unit: 0 };
                note(Handover { line: Line::Pool(pool), lot, taker: task, gap: 0 });
            }
        }
        let mean_end = rows.set_after(task.index(), release, waits, Some(self.scenarios.work(task, mode)));
        for &(pool, amount) in needs {
            give_back(&mut free[pool], FreeUnits { row: task.index(), mean_end, amount });
        }
        Some(())
    }
}

impl Critic for DryRun<'_> {
    fn rate(&mut self, recipe: &Recipe, times: &Times) -> f64 {
        if self.run(recipe, times, |_| {}).is_none() {
            return f64::MAX;
        }
        let Self { problem, rows, lateness, .. } = self;
        let risk = |job: JobId| {
            self.finishers.lateness(job, |task, _| &rows[task.index()], lateness);
            problem.jobs[job].weight * f64::from(lanes::smooth_share_late(lateness, self.softness))
        };
        problem.jobs.ids().map(risk).sum()
    }
}

fn needs(problem: &Problem, task: TaskId, mode: usize) -> Vec<(PoolId, i64)> {
    let mut needs = std::collections::BTreeMap::new();
    for (line, amount) in takes(problem, task, &Choice::first(problem, task, mode)) {
        if let (Line::Pool(pool), 1..) = (line, amount) {
            *needs.entry(pool).or_default() += amount;
        }
    }
    needs.into_iter().collect()
}

// These two avoid branches, which would mostly be mispredicted.

#[inline]
fn take_cheapest(costs: &mut [f32]) -> Option<usize> {
    let mut best = (f32::MAX, usize::MAX);
    for (index, &cost) in costs.iter().enumerate() {
        best = std::hint::select_unpredictable(cost < best.0, (cost, index), best);
    }
    *costs.get_mut(best.1)? = f32::MAX;
    Some(best.1)
}

/// Also drops the entries that are used up.
#[inline]
fn give_back(free: &mut Vec<FreeUnits>, given: FreeUnits) {
    let (mut kept, mut place) = (0, 0);
    for index in 0..free.len() {
        let units = free[index];
        free[kept] = units;
        kept += usize::from(units.amount > 0);
        place += usize::from((units.amount > 0) & (units.mean_end <= given.mean_end));
    }
    free.truncate(kept);
    free.insert(place, given);
}

#[cfg(test)]
mod tests {
    use elbowroom_metrics::scenarios::Execution;
    use elbowroom_sketch::{Feature, dice, random_problem};
    use elbowroom_solve::list::Lister;
    use elbowroom_solve::{Effort, find_schedule};

    use super::*;

    #[test]
    fn the_draft_is_safe_and_ends_as_in_the_dry_run() {
        for seed in 0..40 {
            let features = [Feature::Modes];
            let mut problem = random_problem(&mut dice(seed), &features[..seed as usize % 2], &[5; 4], 900);
            problem.pools.iter_mut().for_each(|pool| pool.setup = None);
            let problem = &problem;
            let (mut lister, mut dry_run) =
                (Lister::new(problem), DryRun::new(problem, &Trial::new(problem, 64, seed), seed));
            assert!(lister.can_justify());
            let recipe = Recipe::of(problem, &find_schedule(problem, &Effort::default()).unwrap());
            lister.place(&recipe).unwrap();
            let draft = dry_run.draft(&recipe, &lister.times).unwrap();
            let execution = Execution::new(&draft.network(problem).unwrap(), &draft.choices);
            let mut times = problem.tasks.map(|_| [0.0; 2]);
            for lane in [0, 77, WIDTH - 1] {
                let work = |task| f64::from(dry_run.scenarios.work(task, draft.choices[task].mode)[lane]);
                execution.run_plain(&problem.tasks.ids().map(work).collect(), &mut times);
                for (task, [_, end]) in times.entries() {
                    assert!((f64::from(dry_run.rows[task.index()][lane]) - end).abs() < 1e-3, "seed {seed}");
                }
            }
            assert_eq!(check::check_plan(problem, &draft.into_plan(problem)), [], "seed {seed}");
        }
    }
}
