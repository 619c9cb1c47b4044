//! Chaining in scenarios: a quick estimate of how well a schedule will chain, by which the genetic search ranks its lists.
//!
//! The shortest schedule is often not the likeliest to be on time. So the tasks are chained in the order of their starts
//! while they run in a few scenarios, each taking the units that delay it least, and the late jobs are counted.
//!
//! Invariant: the times that are rated are exactly those of the flow that [`ScenarioChaining::flow`] returns.

use elbowroom_metrics::scenarios::lanes::{self, ScenarioRows};
use elbowroom_metrics::scenarios::{LatenessTerms, Scenarios};
use elbowroom_model::{
    ByTask, Choice, Id, IdVec, JobId, NEVER, PerTask, PoolId, Problem, Stream, TaskId, tuning,
};
use elbowroom_solve::ActivityList;
use elbowroom_solve::genetic::ListRating;
use elbowroom_solve::serial_sgs::TaskTimes;

use super::risk::RiskEstimator;
use crate::flow::{Commodity, ResourceFlow, Transfer};

tuning! {
    /// Lengths of time are in typical durations.
    struct ScenarioChainingParams {
        /// The same few serve throughout.
        scenarios: usize = 192,
        /// Each duration is a quantile of so many draws.
        draws_each: usize = 5,
        /// How much more widely than in annealing a miss is smoothed, since the scenarios are so few.
        softening: f32 = 3.5,
        /// The most delay that a task accepts so as to leave units that have long been free to others.
        idle_cost: f32 = 0.05,
        /// The idle time at which it accepts half of that.
        long_idle: f32 = 0.5,
        /// How much later than it must it looks for units.
        lookahead: f32 = 0.15,
        /// Tasks choose in the order of their starts and, by this weight, of the list. A justified list is in the order
        /// of the latest starts, so an urgent task chooses before one that starts a little sooner.
        list_weight: f64 = 0.4,
    }
}

/// The units of a pool that one task has given back.
#[derive(Clone, Copy)]
struct FreeUnits {
    row: usize,
    mean_end: f32,
    amount: i64,
}

/// Only for a problem that the packed scheme takes: one with no more than plain links, modes and resources.
#[derive(Clone)]
pub struct ScenarioChaining<'a> {
    problem: &'a Problem,
    scenarios: Scenarios,
    softness: f32,
    typical_duration: f32,
    predecessors: PerTask<usize>,
    /// For each mode, with no pool twice.
    needs: ByTask<Vec<Vec<(PoolId, i64)>>>,
    lateness_terms: LatenessTerms<'a>,
    order: Vec<(f64, TaskId)>,
    /// The soonest free first.
    free: IdVec<PoolId, Vec<FreeUnits>>,
    /// A row for each task's ends, one for when unused units are free, and one for when the present task is ready.
    rows: ScenarioRows,
    /// The rows that the present task waits for, and those whose units it may take.
    waits: Vec<usize>,
    rivals: Vec<usize>,
    costs: Vec<f32>,
    lateness: Vec<f32>,
}

impl<'a> ScenarioChaining<'a> {
    pub fn new(estimator: &RiskEstimator<'a>, seed: u64) -> Self {
        let (problem, count) = (estimator.problem, estimator.problem.tasks.len());
        let mut rows = ScenarioRows::new(count + 2, PARAMS.scenarios);
        rows[count].fill(-NEVER as f32);
        let needs_of = |task: TaskId| {
            (0..problem.tasks[task].modes.len()).map(|mode| needs(problem, task, mode)).collect()
        };
        Self {
            problem,
            scenarios: Scenarios::draw(
                problem,
                PARAMS.scenarios,
                PARAMS.draws_each,
                &mut Stream::ListScenarios.random(seed, 0),
            ),
            softness: estimator.job_softness() * PARAMS.softening,
            typical_duration: problem.typical_duration() as f32,
            predecessors: PerTask::new(
                count,
                problem.waiting_links().map(|link| (link.to, link.from.index())),
            ),
            needs: problem.tasks.ids().map(needs_of).collect(),
            lateness_terms: LatenessTerms::new(problem),
            order: Vec::new(),
            free: problem.pools.map(|_| Vec::new()),
            rows,
            waits: Vec::new(),
            rivals: Vec::new(),
            costs: Vec::new(),
            lateness: vec![0.0; PARAMS.scenarios],
        }
    }

    /// The plan that [`ListRating::rate`] rates. It may end later than `times`, even at stated durations.
    pub fn flow(&mut self, list: &ActivityList, times: &TaskTimes) -> Option<ResourceFlow> {
        let choice = |(task, &mode): (TaskId, &u32)| Choice::first(self.problem, task, mode as usize);
        let mut flow = ResourceFlow::new(list.modes.entries().map(choice).collect(), list.tasks.clone());
        self.run(list, times, |task, transfer| flow.inflows[task].push(transfer))?;
        flow.list = self.order.iter().map(|&(_, task)| task).collect();
        flow.update_positions(0..flow.list.len());
        Some(flow)
    }

    /// `None` if a mode needs more than there is.
    fn run(
        &mut self,
        list: &ActivityList,
        times: &TaskTimes,
        mut note: impl FnMut(TaskId, Transfer),
    ) -> Option<()> {
        let count = list.tasks.len();
        let pace = (times.starts.iter().max()? - times.starts.iter().min()?) as f64 / count as f64;
        self.order.clear();
        for (position, &task) in list.tasks.iter().enumerate() {
            let key = times.starts[task] as f64 + PARAMS.list_weight * pace * position as f64;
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
            self.chain_task(task, list.modes[task] as usize, &mut note)
        })
    }

    #[inline]
    fn chain_task(
        &mut self,
        task: TaskId,
        mode: usize,
        note: &mut impl FnMut(TaskId, Transfer),
    ) -> Option<()> {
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
            let horizon = mean + PARAMS.lookahead * *typical_duration;
            rivals.clear();
            rivals.extend(free.iter().take_while(|units| units.mean_end <= horizon).map(|units| units.row));
            rows.mean_excesses(ready, rivals, costs);
            for (cost, units) in costs.iter_mut().zip(&*free) {
                let idle = (mean - units.mean_end + *cost).max(0.0) / *typical_duration;
                *cost += PARAMS.idle_cost * *typical_duration * idle / (idle + PARAMS.long_idle);
            }
            while wanted > 0 {
                let index = take_cheapest(costs)?;
                let FreeUnits { row, amount: left, .. } = &mut free[index];
                let amount = wanted.min(*left);
                (*left, wanted) = (*left - amount, wanted - amount);
                waits.push(*row);
                let giver = (*row != unused).then(|| TaskId::at(*row));
                note(task, Transfer { commodity: Commodity::Pool(pool), giver, taker: Some(task), amount });
            }
        }
        let mean_end = rows.set_after(task.index(), release, waits, Some(self.scenarios.work(task, mode)));
        for &(pool, amount) in needs {
            give_back(&mut free[pool], FreeUnits { row: task.index(), mean_end, amount });
        }
        Some(())
    }
}

impl ListRating for ScenarioChaining<'_> {
    fn rate(&mut self, list: &ActivityList, times: &TaskTimes) -> f64 {
        if self.run(list, times, |_, _| {}).is_none() {
            return f64::MAX;
        }
        let Self { problem, rows, lateness, .. } = self;
        let risk = |job: JobId| {
            self.lateness_terms.lateness(job, |task, _| &rows[task.index()], lateness);
            problem.jobs[job].weight * f64::from(lanes::smooth_share_late(lateness, self.softness))
        };
        problem.jobs.ids().map(risk).sum()
    }
}

fn needs(problem: &Problem, task: TaskId, mode: usize) -> Vec<(PoolId, i64)> {
    let mut needs = std::collections::BTreeMap::new();
    for (source, units) in problem.sources(task, &Choice::first(problem, task, mode)) {
        *needs.entry(source.pool).or_default() += i64::from(units);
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
    let (mut kept, mut position) = (0, 0);
    for index in 0..free.len() {
        let units = free[index];
        free[kept] = units;
        kept += usize::from(units.amount > 0);
        position += usize::from((units.amount > 0) & (units.mean_end <= given.mean_end));
    }
    free.truncate(kept);
    free.insert(position, given);
}

#[cfg(test)]
mod tests {
    use elbowroom_metrics::scenarios::ForwardPass;
    use elbowroom_model::check;
    use elbowroom_sketch::{Feature, dice, random_problem};
    use elbowroom_solve::serial_sgs::SerialSgs;
    use elbowroom_solve::{Effort, find_schedule};

    use super::*;

    #[test]
    fn the_flow_is_safe_and_ends_as_it_was_rated() {
        for seed in 0..40 {
            let features = [Feature::Modes];
            let mut problem = random_problem(&mut dice(seed), &features[..seed as usize % 2], &[5; 4], 900);
            problem.pools.iter_mut().for_each(|pool| pool.setup = None);
            let problem = &problem;
            let (mut sgs, mut chaining) = (
                SerialSgs::new(problem),
                ScenarioChaining::new(&RiskEstimator::new(problem, 64, seed), seed),
            );
            assert!(sgs.is_packed());
            let list = ActivityList::of(problem, &find_schedule(problem, &Effort::default()).unwrap());
            sgs.decode(&list).unwrap();
            let flow = chaining.flow(&list, &sgs.times).unwrap();
            let execution = ForwardPass::new(&flow.network(problem).unwrap(), &flow.choices);
            let mut times = problem.tasks.map(|_| [0.0; 2]);
            for lane in [0, 77, PARAMS.scenarios - 1] {
                let work = |task| f64::from(chaining.scenarios.work(task, flow.choices[task].mode)[lane]);
                execution.run_plain(&problem.tasks.ids().map(work).collect(), &mut times);
                for (task, [_, end]) in times.entries() {
                    assert!((f64::from(chaining.rows[task.index()][lane]) - end).abs() < 1e-3, "seed {seed}");
                }
            }
            assert_eq!(check::check_plan(problem, &flow.into_plan(problem)), [], "seed {seed}");
        }
    }
}
