//! How a plan fares under random delays, when every task starts as early as the plan allows.

mod execution;
pub mod lanes;
mod rows;
mod simulated;

use elbowroom_model::{ByTask, Id, IdVec, JobId, NEVER, Plan, Problem, Random, TaskId, random_stream};
use elbowroom_network::Network;
pub use execution::{Execution, Finishers, Run};
use lanes::Rows;
use rand::seq::SliceRandom;
use rayon::prelude::*;
pub use simulated::assess_live;

/// Scenarios that go through the plan together.
const BATCH: usize = 64;
/// Random streams from here on belong to [`assess`], so no search ever sees its scenarios.
const ASSESSMENT_STREAMS: u64 = 1 << 62;
/// Past this many ticks, single precision would round whole ticks away.
const LANE_HORIZON: i64 = 1 << 22;

/// Working times as `[task and mode][scenario]`.
#[derive(Clone, Debug)]
pub struct Scenarios {
    first_row: ByTask<usize>,
    rows: Rows,
}

impl Scenarios {
    /// Independent draws.
    pub fn draw(problem: &Problem, width: usize, random: &mut Random) -> Self {
        Self::thinned(problem, width, 1, random)
    }

    /// Draws `surplus` times too many for each task, and keeps evenly spaced quantiles of them in a random
    /// order. Few scenarios then stand for many.
    pub fn thinned(problem: &Problem, width: usize, surplus: usize, random: &mut Random) -> Self {
        let mut count = 0;
        let first_row = problem.tasks.map(|task| {
            count += task.modes.len();
            count - task.modes.len()
        });
        let mut rows = Rows::new(count, width);
        let mut drawn = Vec::new();
        for (index, mode) in problem.tasks.iter().flat_map(|task| &task.modes).enumerate() {
            drawn.clear();
            mode.uncertainty.sample(width * surplus, random, |work| drawn.push(work as f32));
            if surplus > 1 {
                drawn.sort_unstable_by(f32::total_cmp);
            }
            let row = &mut rows[index];
            row.iter_mut().zip(drawn.chunks(surplus)).for_each(|(lane, chunk)| *lane = chunk[surplus / 2]);
            if surplus > 1 {
                row.shuffle(random);
            }
        }
        Self { first_row, rows }
    }

    pub fn width(&self) -> usize {
        self.rows.width()
    }

    #[inline]
    pub fn work(&self, task: TaskId, mode: usize) -> &[f32] {
        &self.rows[self.first_row[task] + mode]
    }
}

/// The chances of meeting deadlines.
#[derive(Clone, Debug, PartialEq)]
pub struct Outlook {
    /// The expected share of jobs that are on time.
    pub on_time: f64,
    /// Each job's chance of being on time.
    pub jobs: IdVec<JobId, f64>,
    pub runs: usize,
}

impl Outlook {
    fn new(jobs: IdVec<JobId, f64>, runs: usize) -> Self {
        let on_time = if jobs.is_empty() { 1.0 } else { jobs.iter().sum::<f64>() / jobs.len() as f64 };
        Self { on_time, jobs, runs }
    }
}

/// How many scenarios [`assess`] runs where nothing works shifts. Many jobs average each other's noise out, and so need fewer.
pub fn assessment_runs(problem: &Problem) -> usize {
    let affordable = |draws: usize| draws / problem.tasks.len().max(1);
    let wanted = affordable(1 << 20).max((8192 / problem.jobs.len().max(1)).min(affordable(1 << 26)));
    wanted.clamp(256, 16_384).next_multiple_of(BATCH)
}

/// Estimates the chances on fresh scenarios. Where the plan's network is inconsistent they are all 0.
pub fn assess(problem: &Problem, plan: &Plan, seed: u64) -> Outlook {
    if let Some(baseline) = &plan.baseline {
        return simulated::assess_on_shifts(problem, plan, baseline, seed);
    }
    let runs = assessment_runs(problem);
    let mut jobs = problem.jobs.map(|_| 0.0);
    if let Ok(network) = Network::new(problem, &plan.choices, &plan.posted) {
        let execution = Execution::new(&network, &plan.choices);
        let promises = problem.tasks.iter().map(|task| task.promise()).filter(|&promise| promise < NEVER);
        let fits_lanes =
            promises.chain(network.earliest().iter().copied()).all(|time| time.abs() < LANE_HORIZON);
        let count = |run: &mut Run, batch: usize| {
            let mut random = random_stream(seed, ASSESSMENT_STREAMS + batch as u64);
            if fits_lanes {
                execution.run(&Scenarios::draw(problem, BATCH, &mut random), run);
                (0..jobs.len())
                    .map(|job| run.lateness[job].iter().filter(|&&late| late <= 0.0).count())
                    .collect()
            } else {
                count_one_by_one(problem, plan, &execution, &mut random)
            }
        };
        let counts: Vec<Vec<usize>> =
            (0..runs / BATCH).into_par_iter().map_init(|| Run::new(problem, BATCH), count).collect();
        jobs = jobs
            .ids()
            .map(|job| counts.iter().map(|batch| batch[job.index()]).sum::<usize>() as f64 / runs as f64)
            .collect();
    }
    Outlook::new(jobs, runs)
}

fn count_one_by_one(
    problem: &Problem,
    plan: &Plan,
    execution: &Execution,
    random: &mut Random,
) -> Vec<usize> {
    let mut counts = vec![0; problem.jobs.len()];
    let mut work = problem.tasks.map(|_| 0.0);
    let mut times = problem.tasks.map(|_| [0.0; 2]);
    for _ in 0..BATCH {
        for (id, task) in problem.tasks.entries() {
            task.modes[plan.choices[id].mode].uncertainty.sample(1, random, |drawn| work[id] = drawn);
        }
        execution.run_plain(&work, &mut times);
        for (count, &late) in counts.iter_mut().zip(execution.finishers().lateness_plain(&times).iter()) {
            *count += usize::from(late <= 0.0);
        }
    }
    counts
}
