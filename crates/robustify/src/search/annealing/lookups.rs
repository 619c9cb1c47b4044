//! What the annealers look up in the problem, worked out once for all of them.

use elbowroom_metrics::scenarios::{LatenessTerms, Scenarios};
use elbowroom_model::{Anchor, Feature, IdVec, JobId, Link, PerTask, Problem, TaskId, Time, ZoneId};

use crate::flow::Commodity;
use crate::search::risk::RiskEstimator;

pub struct Lookups<'a> {
    pub problem: &'a Problem,
    pub scenarios: &'a Scenarios,
    pub softness: f32,
    pub links_into: PerTask<Link>,
    pub successors: PerTask<TaskId>,
    pub zone_users: IdVec<ZoneId, Vec<TaskId>>,
    pub lateness_terms: LatenessTerms<'a>,
    /// The jobs whose lateness each task enters into.
    pub jobs_of: PerTask<JobId>,
    /// With a mean of 1.
    pub weights: IdVec<JobId, f64>,
    pub typical_duration: f32,
    /// Whether any link reads a task's start.
    pub needs_starts: bool,
    /// Whether any transfer can take time.
    has_gaps: bool,
    /// Whether execution leaves some link to the forecast, so that only a temporal network can tell if it holds.
    pub has_forecast_links: bool,
}

impl<'a> Lookups<'a> {
    pub fn new(estimator: &'a RiskEstimator<'a>) -> Self {
        let problem = estimator.problem;
        let (features, lateness_terms) = (problem.features(), LatenessTerms::new(problem));
        let mut jobs_of = Vec::new();
        for job in problem.jobs.ids() {
            let limited = lateness_terms.limits[job].iter().flat_map(|link| [link.from, link.to]);
            jobs_of.extend(lateness_terms.tasks[job].iter().copied().chain(limited).map(|task| (task, job)));
        }
        let mut zone_users = problem.zones.map(|_| Vec::new());
        for (id, task) in problem.tasks.entries() {
            task.states.iter().for_each(|&(zone, _)| zone_users[zone].push(id));
        }
        let total_weight = problem.total_weight();
        Self {
            problem,
            scenarios: &estimator.scenarios,
            softness: estimator.job_softness(),
            links_into: problem.waiting_links_into(),
            successors: problem.successors(),
            zone_users,
            lateness_terms,
            jobs_of: PerTask::new(problem.tasks.len(), jobs_of.iter().copied()),
            weights: problem.jobs.map(|job| job.weight / total_weight * problem.jobs.len() as f64),
            typical_duration: problem.typical_duration() as f32,
            needs_starts: problem.links.iter().any(|link| !link.waits || link.from_anchor == Anchor::Start),
            has_gaps: features.contains(&Feature::Zones) || features.contains(&Feature::Setups),
            has_forecast_links: problem.links.iter().any(|link| !link.waits),
        }
    }

    /// [`Commodity::gap`], without the looking up where there are none.
    #[inline]
    pub fn gap(&self, commodity: Commodity, giver: TaskId, taker: TaskId) -> Time {
        if self.has_gaps { commodity.gap(self.problem, giver, taker) } else { 0 }
    }
}
