//! Judges drafts by how late their jobs run in a fixed set of scenarios.

use elbowroom_metrics::scenarios::{Execution, Run, Scenarios, lanes};
use elbowroom_model::{Id, JobId, Problem, Stream};

use crate::draft::Draft;

/// Scenarios that all candidates share, so that luck favours none of them.
pub struct Trial<'a> {
    problem: &'a Problem,
    pub scenarios: Scenarios,
    /// The lateness over which a miss is smoothed.
    pub softness: f32,
}

/// Weighted shares of jobs.
#[derive(Clone, Copy, Debug)]
pub struct Risk {
    pub late: f64,
    /// Counts near misses in part, and so tells plans apart even where all or none are late.
    pub smooth: f64,
}

impl<'a> Trial<'a> {
    pub fn new(problem: &'a Problem, width: usize, seed: u64) -> Self {
        let surplus = if problem.tasks.len() * width <= 1 << 16 { 3 } else { 1 };
        let scenarios =
            Scenarios::draw(problem, width, surplus, &mut Stream::SearchScenarios.random(seed, 0));
        let deviation = |task| {
            let work = scenarios.work(task, 0);
            let mean = lanes::mean(work);
            work.iter().map(|drawn| (drawn - mean).abs()).sum::<f32>() / width as f32
        };
        let typical = problem.work().map(deviation).sum::<f32>() / problem.work().len().max(1) as f32;
        Self { problem, scenarios, softness: typical.max(0.125) }
    }

    /// The lateness over which a search smooths a miss: the ends of a job of many tasks spread more widely.
    pub fn job_softness(&self) -> f32 {
        let Problem { tasks, jobs, .. } = self.problem;
        self.softness * (tasks.len() as f32 / jobs.len().max(1) as f32).sqrt().min(12.0) / 4.5
    }

    pub fn new_run(&self) -> Run {
        Run::new(self.problem, self.scenarios.width())
    }

    /// `None` if the draft misses a deadline even at stated durations.
    pub fn judge(&self, draft: &Draft, run: &mut Run) -> Option<Risk> {
        Execution::new(&draft.network(self.problem)?, &draft.choices).run(&self.scenarios, run);
        Some(self.risk(run))
    }

    pub fn risk(&self, run: &Run) -> Risk {
        let jobs = &self.problem.jobs;
        let total: f64 = jobs.iter().map(|job| job.weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let share = |of: &dyn Fn(&[f32]) -> f32| {
            let weighted = |job: JobId| jobs[job].weight * f64::from(of(&run.lateness[job.index()]));
            jobs.ids().map(weighted).sum::<f64>() / total
        };
        Risk {
            late: share(&|row| row.iter().filter(|&&late| late > 0.0).count() as f32 / row.len() as f32),
            smooth: share(&|row| lanes::smooth_share_late(row, self.softness / 2.0)),
        }
    }
}
