//! How a plan fares under random delays, when every task starts as early as the plan allows.

mod forward_pass;
pub mod lanes;
mod rows;
mod simulated;
mod stand_in;
mod with_waits;

use elbowroom_model::{ByTask, Id, IdVec, JobId, NEVER, Plan, Problem, Random, Stream, TaskId};
use elbowroom_network::Network;
pub use forward_pass::{BatchTimes, ForwardPass, LatenessTerms};
use lanes::ScenarioRows;
use rand::seq::SliceRandom;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};
pub use simulated::{affordable_runs, assess_live, assessed_work, expected_makespan};
pub use stand_in::{Running, StandIn};
use with_waits::assess_with_waits;
pub use with_waits::weight_on_time;

/// Scenarios that go through the plan together.
const BATCH: usize = 64;
/// Past this many ticks, single precision would round whole ticks away.
const LANE_HORIZON: i64 = 1 << 22;

/// Working times as `[task and mode][scenario]`.
#[derive(Clone, Debug)]
pub struct Scenarios {
    first_row: ByTask<usize>,
    rows: ScenarioRows,
}

impl Scenarios {
    /// With `draws_each` above 1, each task has evenly spaced quantiles in a random order, and not plain draws.
    pub fn draw(problem: &Problem, width: usize, draws_each: usize, random: &mut Random) -> Self {
        let mut count = 0;
        let first_row = problem.tasks.map(|task| {
            count += task.modes.len();
            count - task.modes.len()
        });
        let mut rows = ScenarioRows::new(count, width);
        for (index, mode) in problem.tasks.iter().flat_map(|task| &task.modes).enumerate() {
            let mut lanes = rows[index].iter_mut();
            let take = |work: f64| *lanes.next().expect("a draw for each lane") = work as f32;
            if draws_each == 1 {
                mode.uncertainty.sample(width, random, take);
            } else {
                mode.uncertainty.quantiles(width, draws_each, random).into_iter().for_each(take);
                rows[index].shuffle(random);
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
pub struct Chances {
    /// The expected share of jobs that are on time, of [those that count](Problem::counted_jobs).
    pub on_time: f64,
    /// Each job's chance of being on time.
    pub jobs: IdVec<JobId, f64>,
    pub runs: usize,
}

impl Chances {
    fn new(problem: &Problem, jobs: IdVec<JobId, f64>, runs: usize) -> Self {
        Self { on_time: problem.share_on_time(&jobs), jobs, runs }
    }
}

/// How many scenarios [`assess`] runs where nothing works shifts. Many jobs average each other's noise out, and so need fewer.
pub fn assessment_runs(problem: &Problem) -> usize {
    let affordable = |draws: usize| draws / problem.tasks.len().max(1);
    let wanted = affordable(1 << 20).max((8192 / problem.jobs.len().max(1)).min(affordable(1 << 26)));
    wanted.clamp(256, 16_384).next_multiple_of(BATCH)
}

/// Estimates the chances on fresh scenarios. Where the plan's network is inconsistent they are all 0.
pub fn assess(problem: &Problem, plan: &Plan, seed: u64) -> Chances {
    if let Some(baseline) = &plan.baseline {
        return simulated::assess_on_shifts(problem, plan, baseline, seed);
    }
    let runs = assessment_runs(problem);
    let mut jobs = problem.jobs.map(|_| 0.0);
    if let Ok(network) = Network::new(problem, &plan.choices, &plan.posted) {
        if let Some(chances) = assess_with_waits(problem, plan, seed, runs) {
            return chances;
        }
        let execution = ForwardPass::new(&network, &plan.choices);
        let promises = problem.tasks.iter().map(|task| task.promise()).filter(|&promise| promise < NEVER);
        let fits_lanes =
            promises.chain(network.earliest().iter().copied()).all(|time| time.abs() < LANE_HORIZON);
        let count = |run: &mut BatchTimes, batch: usize| {
            let mut random = Stream::Assessment.random(seed, batch);
            if fits_lanes {
                execution.run(&Scenarios::draw(problem, BATCH, 1, &mut random), run);
                let on_time = |job| run.lateness[job].iter().filter(|&&late| late <= 0.0).count();
                (0..jobs.len()).map(on_time).collect()
            } else {
                count_one_by_one(problem, plan, &execution, &mut random)
            }
        };
        let counts: Vec<Vec<usize>> =
            (0..runs / BATCH).into_par_iter().map_init(|| BatchTimes::new(problem, BATCH), count).collect();
        let on_time = |job: JobId| counts.iter().map(|batch| batch[job.index()]).sum::<usize>();
        jobs = jobs.ids().map(|job| on_time(job) as f64 / runs as f64).collect();
    }
    Chances::new(problem, jobs, runs)
}

fn count_one_by_one(problem: &Problem, plan: &Plan, pass: &ForwardPass, random: &mut Random) -> Vec<usize> {
    let mut counts = vec![0; problem.jobs.len()];
    let mut times = problem.tasks.map(|_| [0.0; 2]);
    for _ in 0..BATCH {
        pass.run_plain(&problem.draw_work(&plan.choices, random), &mut times);
        for (count, &late) in counts.iter_mut().zip(pass.lateness_terms().lateness_plain(&times).iter()) {
            *count += usize::from(late <= 0.0);
        }
    }
    counts
}
