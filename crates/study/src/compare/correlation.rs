//! Which figure of a plan predicts its share of jobs on time: Spearman's rank correlation, within each problem.
//!
//! Across problems, every metric would only measure how large and how tight each is. So the plans of one problem are
//! ranked against each other, and the problems' coefficients are averaged.

use indexmap::IndexMap;
use serde::Serialize;

use super::tally::{Outcome, Row, with_own_figures};
use crate::statistics::{mean, rank_correlation, tidy};

const PREDICTED: &str = "on_time";

/// These tell of a method's work, and not of its plan.
const NO_METRICS: [&str; 6] =
    [PREDICTED, "seconds", "steps", "runs_mean", "runs_worst", "flex_before_chaining"];

/// Two plans that agree in all of these are taken to be the same, as a method that draws nothing gives for each seed.
const IDENTITY: [&str; 4] = ["flex_i", "rm1", "arcs", "makespan"];

/// A problem with fewer different plans has no say.
const LEAST_PLANS: usize = 4;

/// How well one figure ranks the plans of a problem by their `on_time`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Correlation {
    /// The figure.
    pub figure: String,
    /// The problems on which both it and `on_time` vary among at least four different plans.
    pub problems: usize,
    /// The different plans of those problems.
    pub plans: usize,
    /// The mean of their rank correlations, from -1 to 1.
    pub correlation: f64,
    /// Its 95% confidence interval.
    pub interval: [f64; 2],
}

/// The strongest first. A figure that varies on no problem is left out.
pub fn correlations(rows: &[Row]) -> Vec<Correlation> {
    let mut problems: IndexMap<_, Vec<&Row>> = IndexMap::new();
    for row in rows.iter().filter(|row| row.status == Outcome::Feasible) {
        let plans = problems.entry((&row.problem, &row.law)).or_default();
        if !plans
            .iter()
            .any(|known| IDENTITY.iter().all(|&name| known.figures.get(name) == row.figures.get(name)))
        {
            plans.push(row);
        }
    }
    let of_figure = |figure: &str| {
        let of_problem = |plans: &Vec<&Row>| {
            let pair = |row: &&Row| Some((*row.figures.get(figure)?, *row.figures.get(PREDICTED)?));
            let pairs: Vec<_> = plans.iter().filter_map(pair).collect();
            Some((rank_correlation(&pairs).filter(|_| pairs.len() >= LEAST_PLANS)?, pairs.len()))
        };
        let found: Vec<_> = problems.values().filter_map(of_problem).collect();
        let (correlation, interval) = mean(found.iter().map(|found| found.0));
        (!found.is_empty()).then(|| Correlation {
            figure: figure.to_owned(),
            problems: found.len(),
            plans: found.iter().map(|found| found.1).sum(),
            correlation: tidy(correlation),
            interval: interval.map(|side| tidy(side.clamp(-1.0, 1.0))),
        })
    };
    let figures = with_own_figures(rows.iter().flat_map(|row| row.figures.keys()));
    let mut all: Vec<_> =
        figures.into_iter().filter(|name| !NO_METRICS.contains(name)).filter_map(of_figure).collect();
    all.sort_by(|one, other| other.correlation.abs().total_cmp(&one.correlation.abs()));
    all
}
