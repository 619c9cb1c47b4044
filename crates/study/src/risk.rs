//! The causes of risk in a plan that has yet to be run.

use elbowroom_execute::causes::{CauseFinder, RiskAccounts};
use elbowroom_execute::{ByActivity, Shop};
use elbowroom_metrics::scenarios::{Running, StandIn, affordable_runs, assessed_work};
use elbowroom_model::{ByTask, IdVec, JobId, Plan, Problem, Time};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

/// The scenarios of a plan that is too large for more.
pub(crate) const FEWEST_RUNS: usize = 4;

/// A plan, and how its figures were measured.
#[derive(Clone, Copy)]
pub struct AssessedPlan<'a> {
    pub problem: &'a Problem,
    pub plan: &'a Plan,
    /// At stated durations.
    pub starts: &'a ByTask<Time>,
    pub seed: u64,
    /// Whether its figures under dispatch are those with the order kept, since repair gains nothing.
    pub keeps_order: bool,
}

/// One job's late runs.
#[derive(Clone, Default)]
pub(crate) struct JobRisk {
    pub accounts: RiskAccounts,
    /// By how much it is late in each.
    pub lateness: Vec<f64>,
}

impl AssessedPlan<'_> {
    /// Goes through up to `most_runs` of the scenarios behind the plan's figures, and returns how many those were.
    /// `past` has the lengths of the losses that the wanted jobs have had already.
    pub(crate) fn risks(
        &self,
        is_wanted: impl Fn(JobId) -> bool + Sync,
        past: &[f64],
        most_runs: usize,
    ) -> (IdVec<JobId, JobRisk>, usize) {
        let shop = Shop::new(self.problem);
        let stand_in = |running| StandIn::new(self.problem, &shop, self.plan, self.starts, running);
        let stand_in = stand_in(if self.keeps_order { Running::OrderKept } else { Running::Live });
        let (instance, runs) =
            (stand_in.instance(), affordable_runs(&stand_in).unwrap_or(FEWEST_RUNS).min(most_runs));
        let finder = CauseFinder::new(instance);
        let stated: ByActivity<_> = instance.activities.ids().map(|id| instance.stated(id)).collect();
        let late_jobs = |run: usize| {
            let work = assessed_work(instance, self.seed, run);
            let (misses, rules) = stand_in.misses_and_rules(&work);
            let mut late: Vec<_> =
                (0..misses.len()).filter(|&job| misses[job] && is_wanted(instance.jobs[job].job)).collect();
            late.sort_by_key(|&job| rules[job]);
            let mut found = Vec::new();
            for jobs in late.chunk_by(|&one, &other| rules[one] == rules[other]) {
                let observed = stand_in.observe(rules[jobs[0]], &work, &stated);
                for &job in jobs {
                    let mut accounts = RiskAccounts::default();
                    finder.charge(&observed, job, past, &mut accounts);
                    found.push((instance.jobs[job].job, accounts, observed.executor.lateness(job)));
                }
            }
            found
        };
        let mut risks = self.problem.jobs.map(|_| JobRisk::default());
        for (job, accounts, lateness) in
            (0..runs).into_par_iter().flat_map_iter(late_jobs).collect::<Vec<_>>()
        {
            risks[job].accounts.merge(accounts);
            risks[job].lateness.push(lateness);
        }
        (risks, runs)
    }
}
