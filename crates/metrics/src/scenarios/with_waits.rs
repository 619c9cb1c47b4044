//! The chances of a plan whose lags are kept by waits.

use elbowroom_model::{IdVec, JobId, Plan, Problem, Random, Stream};
use elbowroom_network::Network;
use elbowroom_network::controllability::{UncertainPlan, WaitingPass};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::{BATCH, Chances, ForwardPass, LatenessTerms, count_one_by_one};

/// `None` if the plan has no such waits.
pub(super) fn assess_with_waits(problem: &Problem, plan: &Plan, seed: u64, runs: usize) -> Option<Chances> {
    let (uncertain, waits) = UncertainPlan::with_waits(problem, plan)?;
    let (pass, terms) = (uncertain.pass(&waits), LatenessTerms::new(problem));
    let count =
        |batch| count_on_time(problem, plan, &pass, &terms, &mut Stream::Assessment.random(seed, batch));
    let counts: Vec<_> = (0..runs / BATCH).into_par_iter().map(count).collect();
    let chance = |job: JobId| counts.iter().map(|batch| batch[job]).sum::<usize>() as f64 / runs as f64;
    Some(Chances::new(problem, problem.jobs.ids().map(chance).collect(), runs))
}

/// The weight of the jobs that are on time with the order and the waits kept, as a share of all. It is for a search,
/// which gives the same `random` for each plan, and about so many `runs`.
pub fn weight_on_time(problem: &Problem, plan: &Plan, runs: usize, mut random: Random) -> f64 {
    let Ok(network) = Network::new(problem, &plan.choices, &plan.posted) else { return 0.0 };
    let (plain, batches) = (ForwardPass::new(&network, &plan.choices), runs.div_ceil(BATCH));
    let with_waits = UncertainPlan::with_waits(problem, plan);
    let pass = with_waits.as_ref().map(|(uncertain, waits)| uncertain.pass(waits));
    let mut weight = 0.0;
    for _ in 0..batches {
        let counts = match &pass {
            Some(pass) => count_on_time(problem, plan, pass, plain.lateness_terms(), &mut random),
            None => count_one_by_one(problem, plan, &plain, &mut random).into_iter().collect(),
        };
        weight += problem.jobs.entries().map(|(id, job)| job.weight * counts[id] as f64).sum::<f64>();
    }
    weight / problem.total_weight() / (batches * BATCH) as f64
}

/// In how many scenarios of one batch each job is on time.
fn count_on_time(
    problem: &Problem,
    plan: &Plan,
    pass: &WaitingPass,
    terms: &LatenessTerms,
    random: &mut Random,
) -> IdVec<JobId, usize> {
    let mut counts = problem.jobs.map(|_| 0);
    for _ in 0..BATCH {
        let work = problem.draw_work(&plan.choices, random);
        for (job, &late) in terms.lateness_plain(&pass.times(|task| work[task])).entries() {
            counts[job] += usize::from(late <= 0.0);
        }
    }
    counts
}
