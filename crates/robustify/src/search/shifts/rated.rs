//! Plans on shifts, each with how well it serves a goal.

use elbowroom_metrics::scenarios::{assess, expected_makespan};
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::{Plan, Problem, Stream};
use elbowroom_network::Network;
use elbowroom_solve::Effort;

use crate::goal::Goal;

use crate::search::params::PARAMS;

pub struct RatedPlan {
    pub plan: Plan,
    /// The weighted share of jobs on time, flex_I, the narrowest window, or the mean makespan negated.
    pub merit: f64,
}

impl RatedPlan {
    pub fn new(problem: &Problem, plan: Plan, goal: Goal, effort: &Effort) -> Self {
        let merit = match goal {
            Goal::OnTime => {
                let chances = assess(problem, &plan, Stream::other_seed(effort.seed)).jobs;
                let weighted =
                    problem.jobs.iter().zip(chances.iter()).map(|(job, chance)| job.weight * chance);
                weighted.sum::<f64>() / problem.total_weight()
            }
            Goal::ExpectedMakespan => match Network::new(problem, &plan.choices, &plan.posted) {
                Ok(network) => {
                    -expected_makespan(problem, &plan, network.earliest(), Stream::other_seed(effort.seed))
                }
                Err(_) => f64::MIN,
            },
            Goal::Flex => {
                measure(problem, &plan, WindowRule::Max).map_or(f64::MIN, |measured| measured.flex_i as f64)
            }
            Goal::Fair => {
                measure(problem, &plan, WindowRule::Fair).map_or(f64::MIN, |measured| measured.narrowest)
            }
        };
        Self { plan, merit }
    }

    /// The best plan so far, which wins a tie, or else this one.
    pub fn or_better(self, best: Option<Self>) -> Self {
        best.filter(|best| best.merit >= self.merit).unwrap_or(self)
    }

    /// Where all jobs are sure to be on time, or none can be, there is nothing to gain.
    pub fn can_be_more_on_time(&self) -> bool {
        (PARAMS.negligible_risk..1.0 - PARAMS.negligible_risk).contains(&self.merit)
    }
}
