//! The exact distribution of a plan's makespan.

use elbowroom_metrics::MakespanDistribution;
use elbowroom_model::check::ids_of;
use elbowroom_model::{NEVER, Plan, Problem, Time};

use crate::{Error, Result};

const QUANTILES: [f64; 9] = [0.05, 0.1, 0.25, 0.5, 0.75, 0.8, 0.9, 0.95, 0.99];

/// The distribution function is given at the ends of so many equal steps.
const STEPS: u32 = 50;

/// The chance that lies before the first of those points, and after the last.
const OUTER_CHANCE: f64 = 0.001;

/// Figures are rounded to one part in so many, since their last digits differ between systems.
const PRECISION: f64 = 1e6;

records! {
    /// The distribution of the makespan, when every task starts as early as the plan allows.
    ExactMakespan {
        /// The expected makespan.
        mean: f64,
        /// Its standard deviation.
        standard_deviation: f64,
        /// The deadline, if all tasks have the same.
        deadline: Option<f64>,
        /// The chance that all work ends by then.
        by_deadline: Option<f64>,
        /// The times for some round chances, from 5% to 99%.
        quantiles: Vec<MakespanPoint>,
        /// Evenly spaced points of the distribution function.
        distribution: Vec<MakespanPoint>,
        /// The number of states of the Markov chain.
        states: usize,
        /// The ids of the tasks whose law was replaced by the phase-type law with the same mean and variance.
        approximated: Vec<String>,
    }

    /// A time, and the chance that all work has ended by then.
    MakespanPoint {
        /// In the problem's own unit.
        time: f64,
        /// The same as a date.
        time_at: Option<String> => "Option::is_none",
        /// From 0 to 1.
        chance: f64,
    }
}

fn rounded(figure: f64) -> f64 {
    (figure * PRECISION).round() / PRECISION
}

impl ExactMakespan {
    pub(crate) fn of(problem: &Problem, plan: &Plan) -> Result<Self> {
        let exact = MakespanDistribution::of(problem, plan).map_err(|cause| {
            Error::Usage(format!(
                "there is no exact makespan for this plan: {cause}. `simulate` estimates it"
            ))
        })?;
        let scale = &problem.timescale;
        let point = |ticks: f64, chance: f64| MakespanPoint {
            time: rounded(scale.number(ticks)),
            time_at: scale.iso(ticks),
            chance: rounded(chance),
        };
        let (first, last) = (exact.quantile(OUTER_CHANCE), exact.quantile(1.0 - OUTER_CHANCE));
        let times = (0..=STEPS).map(|step| first + (last - first) * f64::from(step) / f64::from(STEPS));
        let deadline = common_deadline(problem);
        Ok(Self {
            mean: rounded(scale.number(exact.mean)),
            standard_deviation: rounded(scale.number(exact.standard_deviation)),
            deadline: deadline.map(|deadline| scale.number(deadline)),
            by_deadline: deadline.map(|deadline| rounded(exact.chance_by(deadline as f64))),
            quantiles: QUANTILES.iter().map(|&chance| point(exact.quantile(chance), chance)).collect(),
            distribution: times.map(|time| point(time, exact.chance_by(time))).collect(),
            states: exact.states,
            approximated: ids_of(problem, &exact.approximated),
        })
    }
}

/// The deadline that was given or picked for all tasks, or else one that they all have.
fn common_deadline(problem: &Problem) -> Option<Time> {
    let mut deadlines = problem.planned_work().map(|task| problem.tasks[task].deadline);
    let shared = deadlines.next().filter(|&first| first < NEVER && deadlines.all(|other| other == first));
    shared.or(problem.deadline)
}
