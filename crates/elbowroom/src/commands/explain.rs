//! Why a job is late or at risk.

use elbowroom_model::{self as model, JobId};
use elbowroom_study::AssessedPlan;
use elbowroom_study::explain::{Explanation, of_plan};

use crate::{Error, Plan, Result};

/// Says what puts one job of a plan at risk, and how much of the risk each cause holds. `job` is its id or its name.
/// For a running or finished day, see [`Dispatcher::explain`](crate::dispatch::Dispatcher::explain).
///
/// # Errors
/// [`Error::Usage`] if the plan has no such job.
pub fn explain(plan: &Plan, job: &str) -> Result<Explanation> {
    let job = find_job(plan.problem().model(), job)?;
    Ok(explain_all(plan, &[job]).remove(0))
}

pub(crate) fn explain_all(plan: &Plan, jobs: &[JobId]) -> Vec<Explanation> {
    let (base, chances, metrics) = (plan.candidate(), plan.live_chances(), plan.metrics());
    let assessed = AssessedPlan {
        problem: &base.problem,
        plan: &base.plan,
        starts: &base.starts,
        seed: plan.provenance().seed,
        keeps_order: metrics.on_time_live == metrics.on_time,
    };
    of_plan(&assessed, &jobs.iter().map(|&job| (job, chances[job])).collect::<Vec<_>>())
}

pub(crate) fn find_job(problem: &model::Problem, wanted: &str) -> Result<JobId> {
    if let Some(job) = problem.jobs.ids().find(|&job| problem.jobs[job].id == wanted) {
        return Ok(job);
    }
    let stated = |job: JobId| problem.spec.jobs.get(&problem.jobs[job].id)?.name.as_deref();
    let is_named = |&job: &JobId| problem.job_name(job) == wanted || stated(job) == Some(wanted);
    let named: Vec<_> = problem.jobs.ids().filter(is_named).collect();
    let ids = |jobs: &[JobId]| jobs.iter().map(|&job| problem.jobs[job].id.clone()).collect::<Vec<_>>();
    match named[..] {
        [job] => Ok(job),
        [] => Err(Error::Usage(problem.unknown_job(wanted))),
        _ => {
            let ids = model::check::abridged(&ids(&named), ", ");
            Err(Error::Usage(format!("several jobs are called `{wanted}`; give one of their ids: {ids}")))
        }
    }
}
