//! The objective of the search: the share of late jobs, by sample average approximation (Kleywegt, Shapiro and
//! Homem-de-Mello, 2002).
//!
//! A flow is run in a fixed sample of scenarios. Late or not is a step, which gives a search no direction, so each
//! miss is also smoothed over a short time.
//!
//! Invariant: all candidates meet the same scenarios (common random numbers), so that luck favours none of them.

use elbowroom_metrics::scenarios::{BatchTimes, ForwardPass, Scenarios, lanes};
use elbowroom_model::{Id, JobId, Problem, Stream, tuning};

use super::params;
use crate::flow::ResourceFlow;

tuning! {
    struct RiskParams {
        /// Up to this many durations in all, they are quantiles of further draws.
        most_stratified: usize = 1 << 16,
        /// The draws for each such quantile.
        draws_each: usize = 3,
        /// In ticks. Certain durations would leave no softness at all.
        least_softness: f32 = 0.125,
        /// A job's ends spread with the root of its number of tasks, up to this factor.
        most_job_spread: f32 = 12.0,
        /// The factor at which a job is as soft as one task.
        usual_job_spread: f32 = 4.5,
    }
}

/// Weighted shares of jobs.
#[derive(Clone, Copy, Debug)]
pub struct Risk {
    pub late: f64,
    /// Counts near misses in part, and so tells plans apart even where all or none are late.
    pub smooth: f64,
}

impl Risk {
    pub fn is_negligible(self) -> bool {
        self.late <= params::PARAMS.negligible_risk
    }
}

#[derive(Clone)]
pub struct RatedFlow {
    pub flow: ResourceFlow,
    pub risk: Risk,
}

impl RatedFlow {
    pub fn better(self, other: Self) -> Self {
        if other.risk.smooth < self.risk.smooth { other } else { self }
    }
}

pub struct RiskEstimator<'a> {
    pub problem: &'a Problem,
    pub scenarios: Scenarios,
    /// The lateness over which a miss is smoothed: a typical task's mean deviation.
    pub softness: f32,
}

impl<'a> RiskEstimator<'a> {
    pub fn new(problem: &'a Problem, width: usize, seed: u64) -> Self {
        let draws_each =
            if problem.tasks.len() * width <= PARAMS.most_stratified { PARAMS.draws_each } else { 1 };
        let scenarios =
            Scenarios::draw(problem, width, draws_each, &mut Stream::SearchScenarios.random(seed, 0));
        let deviation = |task| {
            let work = scenarios.work(task, 0);
            let mean = lanes::mean(work);
            work.iter().map(|drawn| (drawn - mean).abs()).sum::<f32>() / width as f32
        };
        let typical = problem.work().map(deviation).sum::<f32>() / problem.work().len().max(1) as f32;
        Self { problem, scenarios, softness: typical.max(PARAMS.least_softness) }
    }

    /// The lateness over which a search smooths a job's miss.
    pub fn job_softness(&self) -> f32 {
        let tasks_per_job = self.problem.tasks.len() as f32 / self.problem.jobs.len().max(1) as f32;
        self.softness * tasks_per_job.sqrt().min(PARAMS.most_job_spread) / PARAMS.usual_job_spread
    }

    pub fn new_times(&self) -> BatchTimes {
        BatchTimes::new(self.problem, self.scenarios.width())
    }

    /// `None` if the flow misses a deadline even at stated durations.
    pub fn estimate(&self, flow: &ResourceFlow) -> Option<Risk> {
        self.estimate_into(flow, &mut self.new_times())
    }

    /// The same, and leaves the tasks' times in `times`.
    pub fn estimate_into(&self, flow: &ResourceFlow, times: &mut BatchTimes) -> Option<Risk> {
        ForwardPass::new(&flow.network(self.problem)?, &flow.choices).run(&self.scenarios, times);
        Some(self.risk_of(times))
    }

    pub fn risk_of(&self, times: &BatchTimes) -> Risk {
        let jobs = &self.problem.jobs;
        let share = |of: &dyn Fn(&[f32]) -> f32| {
            let weighted = |job: JobId| jobs[job].weight * f64::from(of(&times.lateness[job.index()]));
            jobs.ids().map(weighted).sum::<f64>() / self.problem.total_weight()
        };
        Risk {
            late: share(&|row| row.iter().filter(|&&late| late > 0.0).count() as f32 / row.len() as f32),
            smooth: share(&|row| lanes::smooth_share_late(row, self.softness / 2.0)),
        }
    }
}
