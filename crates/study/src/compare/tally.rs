//! Runs of several methods on the same problems, as means and as paired wins and losses.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use elbowroom_model::spec::unknown;
use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::correlation::Correlation;
use crate::statistics::mean;

/// The figures that a run can have.
pub const FIGURES: &[&str] = &[
    "flex_i",
    "flex_before_chaining",
    "on_time",
    "makespan",
    "arcs",
    "steps",
    "rm1",
    "rb",
    "flex_seq",
    "flex_time",
    "narrowest_window",
    "runs_mean",
    "runs_worst",
    "seconds",
    "excess",
    "instability",
    "disruptibility",
];

const BETTER_WHEN_LOWER: [&str; 6] = ["makespan", "arcs", "steps", "seconds", "excess", "instability"];

/// Two figures are a tie if they agree to one part in so many of a unit.
const TIE_PRECISION: f64 = 1e9;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// With a plan that passed the checker.
    Feasible,
    /// In a dead end.
    Unknown,
    /// With a proof that there is no plan.
    Infeasible,
    /// With a result from outside that failed the checker.
    Unsafe,
    /// With a file that cannot be read, or a problem that the method cannot take.
    Error,
}

/// One method on one problem, with one seed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The problem's file.
    pub problem: String,
    /// The method's name in this comparison.
    pub method: String,
    /// The standard law that it was run under, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub law: Option<String>,
    /// The seed of the method and of the scenarios.
    pub seed: u64,
    /// How it ended.
    pub status: Outcome,
    /// Why there is no plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The deadline for all tasks, if one was given or picked.
    pub deadline: Option<f64>,
    /// By name. One that the run lacks is left out.
    pub figures: BTreeMap<String, f64>,
}

impl Row {
    #[doc(hidden)]
    pub fn new(problem: String, method: String, seed: u64) -> Self {
        let (status, figures) = (Outcome::Feasible, BTreeMap::new());
        Self { problem, method, law: None, seed, status, reason: None, deadline: None, figures }
    }
}

/// A figure over the common problems. A problem's value is its mean over the seeds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// Its 95% confidence interval.
    pub interval: [f64; 2],
    /// The least value, the three quartiles and the greatest.
    pub quartiles: [f64; 5],
}

/// All runs of one method.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MethodSummary {
    /// Its name in this comparison.
    pub method: String,
    /// All its runs.
    pub runs: usize,
    /// Those that made a plan.
    pub solved: usize,
    /// Those that gave up.
    pub dead_ends: usize,
    /// Those that proved that there is no plan.
    pub infeasible: usize,
    /// Those that ended in an error or an unsafe result.
    pub failures: usize,
    /// The figures that it has on every common problem.
    pub figures: BTreeMap<String, Spread>,
}

/// Two methods, problem by problem.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// The later method of the two.
    pub method: String,
    /// The earlier.
    pub against: String,
    /// The common problems on which `method` is better.
    pub wins: usize,
    /// Those on which they are equal.
    pub ties: usize,
    /// Those on which it is worse.
    pub losses: usize,
    /// The mean of its figure less the other's.
    pub difference: f64,
    /// The 95% confidence interval of that.
    pub interval: [f64; 2],
}

/// The numbers of a comparison.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The figure that pairs and plots show.
    pub by: String,
    /// All problems.
    pub problems: usize,
    /// Those that every method solved with every seed, leaving out methods that solved nothing.
    pub common: usize,
    /// In the order given.
    pub methods: Vec<MethodSummary>,
    /// Every two methods that have the figure, and were run under the same law.
    pub pairs: Vec<Pair>,
    /// If they were asked for: how well each figure predicts `on_time`, the best first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correlations: Option<Vec<Correlation>>,
}

type ByProblem<'a> = IndexMap<&'a str, Vec<&'a Row>>;

fn is_solved(row: &&Row) -> bool {
    row.status == Outcome::Feasible
}

/// The one of [`FIGURES`], or of the user's `own`, with this name.
///
/// # Errors
/// If there is no such figure.
pub fn figure<'n>(name: &str, own: &[&'n str]) -> Result<&'n str, String> {
    let usual = name.to_lowercase().replace('-', "_");
    let known = own.iter().find(|own| **own == name).or(FIGURES.iter().find(|known| **known == usual));
    known.copied().ok_or_else(|| unknown("figure", &usual, FIGURES.iter().chain(own).copied()))
}

/// [`FIGURES`], and then the others among these names.
pub(super) fn with_own_figures<'n>(names: impl Iterator<Item = &'n String>) -> Vec<&'n str> {
    let all: IndexSet<_> = FIGURES.iter().copied().chain(names.map(String::as_str)).collect();
    all.into_iter().collect()
}

pub fn tabulate(rows: &[Row], by: &str) -> Tally {
    let mut methods: IndexMap<&str, ByProblem> = IndexMap::new();
    for row in rows {
        methods.entry(&row.method).or_default().entry(&row.problem).or_default().push(row);
    }
    let problems: IndexSet<&str> = rows.iter().map(|row| &*row.problem).collect();
    let rivals: Vec<_> = methods.values().filter(|runs| runs.values().flatten().any(is_solved)).collect();
    let solved_by_all = |problem: &&str| {
        let solved = |runs: &&ByProblem| runs.get(problem).is_some_and(|rows| rows.iter().all(is_solved));
        !rivals.is_empty() && rivals.iter().all(solved)
    };
    let common: Vec<_> = problems.iter().copied().filter(solved_by_all).collect();
    let figures = with_own_figures(rows.iter().flat_map(|row| row.figures.keys()));
    let summary = |(method, runs): (&&str, &ByProblem)| {
        let count = |outcomes: &[Outcome]| {
            runs.values().flatten().filter(|row| outcomes.contains(&row.status)).count()
        };
        let figure = |&name: &&str| Some((name.to_owned(), spread(values(runs, &common, name)?)));
        MethodSummary {
            method: (*method).to_owned(),
            runs: runs.values().flatten().count(),
            solved: count(&[Outcome::Feasible]),
            dead_ends: count(&[Outcome::Unknown]),
            infeasible: count(&[Outcome::Infeasible]),
            failures: count(&[Outcome::Unsafe, Outcome::Error]),
            figures: figures.iter().filter_map(figure).collect(),
        }
    };
    let columns: Vec<_> =
        methods.iter().filter_map(|(&method, runs)| Some((method, values(runs, &common, by)?))).collect();
    let law = |method: &str| methods[method].values().flatten().next().map(|row| &row.law);
    let with_earlier = |(index, one): (usize, &(&str, Vec<f64>))| {
        let rivals = columns[..index].iter().filter(|other| law(other.0) == law(one.0));
        rivals.map(|other| pair(one, other, by)).collect::<Vec<_>>()
    };
    Tally {
        by: by.to_owned(),
        problems: problems.len(),
        common: common.len(),
        methods: methods.iter().map(summary).collect(),
        pairs: columns.iter().enumerate().flat_map(with_earlier).collect(),
        correlations: None,
    }
}

/// One value for each problem. Seeds are averaged first: runs on one problem are no independent samples.
fn values(runs: &ByProblem, problems: &[&str], figure: &str) -> Option<Vec<f64>> {
    let value = |problem| {
        let rows = runs.get(problem).filter(|rows| rows.iter().all(is_solved))?;
        Some(rows.iter().map(|row| row.figures.get(figure)).sum::<Option<f64>>()? / rows.len() as f64)
    };
    problems.iter().map(value).collect::<Option<Vec<_>>>().filter(|values| !values.is_empty())
}

fn spread(mut values: Vec<f64>) -> Spread {
    let (mean, interval) = mean(values.iter().copied());
    values.sort_by(f64::total_cmp);
    let quartile = |level: f64| {
        let rank = level * (values.len() - 1) as f64;
        let [low, high] = [rank.floor(), rank.ceil()].map(|rank| values[rank as usize]);
        low + (high - low) * rank.fract()
    };
    Spread { mean, interval, quartiles: [0.0, 0.25, 0.5, 0.75, 1.0].map(quartile) }
}

fn pair(one: &(&str, Vec<f64>), other: &(&str, Vec<f64>), by: &str) -> Pair {
    let differences = one.1.iter().zip(&other.1).map(|(one, other)| one - other);
    let sides = differences.clone().map(|gap| (gap * TIE_PRECISION).round().partial_cmp(&0.0));
    let count = |side| sides.clone().filter(|found| *found == Some(side)).count();
    let better = if BETTER_WHEN_LOWER.contains(&by) { Ordering::Less } else { Ordering::Greater };
    let (difference, interval) = mean(differences.clone());
    Pair {
        method: one.0.to_owned(),
        against: other.0.to_owned(),
        wins: count(better),
        ties: count(Ordering::Equal),
        losses: count(better.reverse()),
        difference,
        interval,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(problem: &str, method: &str, value: Option<f64>) -> Row {
        let figures = value.iter().flat_map(|&value| ["flex_i", "arcs"].map(|name| (name.into(), value)));
        let status = if value.is_some() { Outcome::Feasible } else { Outcome::Unknown };
        Row { status, figures: figures.collect(), ..Row::new(problem.into(), method.into(), 0) }
    }

    #[test]
    fn means_are_over_the_problems_that_every_method_solved() {
        let a = [("p", 9.0), ("p", 11.0), ("q", 20.0), ("r", 30.0), ("s", 1000.0)];
        let b = [("p", Some(10.0)), ("q", Some(26.0)), ("r", Some(33.0)), ("s", None)];
        let mut rows = a.map(|(problem, value)| row(problem, "a", Some(value))).to_vec();
        rows.extend(b.map(|(problem, value)| row(problem, "b", value)));
        rows.push(row("p", "hopeless", None));
        let tally = tabulate(&rows, "flex_i");
        assert_eq!((tally.problems, tally.common, tally.methods[1].dead_ends), (4, 3, 1));
        assert_eq!(tally.methods[0].figures["flex_i"].quartiles, [10.0, 15.0, 20.0, 25.0, 30.0]);
        assert!(tally.methods[2].figures.is_empty());
        let [pair] = &tally.pairs[..] else { panic!("one pair") };
        assert_eq!((pair.wins, pair.ties, pair.losses, pair.difference), (2, 1, 0, 3.0));
        // The differences 0, 6 and 3 have a standard error of √3, and t is 4.303.
        assert!((pair.interval[1] - 3.0 - 4.303 * 3f64.sqrt()).abs() < 1e-9);
        assert_eq!(tabulate(&rows, "arcs").pairs[0].losses, 2);
    }
}
