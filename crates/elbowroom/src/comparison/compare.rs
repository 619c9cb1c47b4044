//! Hands the methods and problems of a comparison to its runner.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use elbowroom_formats::native;
use elbowroom_study::compare::{self as study, CompareError, Row, Run, Tally, csv};
use serde::Serialize;

use super::competitors::{competitors, shown_figure};
use super::entrant::{Entrant, OwnMetric};
use super::method::failure;
use crate::effort::with_threads;
use crate::{
    Callback, ComparisonTable, Error, Law, PlanOptions, Policy, Problem, Progress, Result, SolveOptions,
};

const LARGEST_DEADLINE_FACTOR: f64 = 1e3;

/// Is taken off a product before it is rounded up: 1.1 times 50 is just above 55.
const ROUNDING_ERROR: f64 = 1e-9;

/// The options of [`compare`], named as the flags of the command are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Without any, and with nothing from outside: `search` and the four greedy ESTA methods. It is `search` alone
    /// where plans are simulated, and methods that give very different plans with `correlate`.
    pub methods: Vec<Entrant>,
    /// Folders of results from other programs, each with a file named after each problem.
    pub outside: Vec<PathBuf>,
    /// How many seeds, counted from that of `plan.effort`. 1 unless given.
    pub seeds: Option<u32>,
    /// Each deadline is this times the best known or found makespan, rounded up.
    pub deadline_factor: Option<f64>,
    /// Each method is run under each of these laws, in place of `plan.law`.
    pub laws: Vec<Law>,
    /// Each plan is simulated under each of these policies. Under a law, or for the least expected makespan, that is
    /// [`Policy::Plan`] unless given. The figures `on_time` and `makespan` are then the simulation's.
    pub policies: Vec<Policy>,
    /// The scenarios of each simulation: 1,000 unless given, or 30 if any is run by repair or your own policy.
    pub days: Option<usize>,
    /// Further figures.
    pub metrics: Vec<OwnMetric>,
    /// Whether to correlate each figure with `on_time`, over the plans of each problem.
    pub correlate: bool,
    /// The one of [`FIGURES`](super::FIGURES) or `metrics` that pairs and plots show. Unless given it is `flex_i`;
    /// `on_time` under a policy; and `excess` under a law, or for the least expected makespan.
    pub by: Option<String>,
    /// A file that keeps each finished run. A run that it has already is not done again.
    pub resume: Option<PathBuf>,
    /// What all methods share. The time limit is for each run; its `method`, trace and own rules are not used.
    pub plan: PlanOptions,
    /// For the problems that are spreadsheets.
    pub read: crate::ReadOptions,
}

/// What [`compare`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// False if it was cancelled before all runs were done.
    pub complete: bool,
    /// The means, and the wins and losses.
    #[serde(flatten)]
    pub tally: Tally,
    /// By problem, then method, then seed.
    pub runs: Vec<Row>,
}

/// Runs each method on each problem with each seed, each run on one thread. A folder stands for the problems in it.
///
/// A file that cannot be read, or a run without a plan, is a row like any other.
///
/// # Errors
/// [`Error::Usage`] for bad options, or [`Error::Output`] if the file to resume from cannot be written.
pub fn compare(files: &[impl AsRef<Path>], options: &CompareOptions) -> Result<Comparison> {
    let files: Vec<_> = files.iter().map(|file| file.as_ref().to_owned()).collect();
    let (effort, by) = (&options.plan.effort, shown_figure(options)?);
    let progress = |done| {
        if let Some(Callback(tell)) = &effort.progress {
            tell(&Progress { stage: "runs", done, best: None });
        }
    };
    with_threads(effort.threads, || {
        let (methods, runs) = methods_and_runs(&files, options)?;
        let rows = study::perform_all(&runs, &methods, options.resume.as_deref(), &effort.cancel, &progress);
        let rows = rows.map_err(|error| match error {
            CompareError::Usage(message) => Error::Usage(message),
            CompareError::Output(path, cause) => Error::cannot_write(&path, cause),
        })?;
        Ok(Comparison {
            complete: !effort.cancel.load(Relaxed),
            ..Comparison::of(rows, by, options.correlate)
        })
    })
}

pub(super) fn methods_and_runs(
    files: &[PathBuf],
    options: &CompareOptions,
) -> Result<(Vec<study::Competitor>, Vec<Run>)> {
    match options.deadline_factor {
        Some(_) if options.plan.deadline.is_some() => {
            return Err(Error::Usage("give a deadline or a deadline factor, not both".into()));
        }
        Some(factor) if !(factor > 0.0 && factor <= LARGEST_DEADLINE_FACTOR) => {
            return Err(Error::Usage(format!("the deadline factor is {factor}; give one such as 1.2")));
        }
        _ => {}
    }
    let (methods, seeds) = (competitors(options)?, (options.plan.effort.seed, options.seeds.unwrap_or(1)));
    let prepare = |file: &Path, best| Ok(prepared(file, best, options).map_err(failure)?.to_json());
    let runs = study::list_runs(files, &methods, seeds, prepare).map_err(Error::Usage)?;
    Ok((methods, runs))
}

/// The problem with the deadline and the spread of this comparison.
fn prepared(file: &Path, best_known: Option<f64>, options: &CompareOptions) -> Result<Problem> {
    let (problem, mut deadline) = (Problem::read_with(file, &options.read)?, options.plan.deadline.clone());
    if let Some(factor) = options.deadline_factor {
        let mut shortest = SolveOptions::default();
        shortest.effort.cancel = options.plan.effort.cancel.clone();
        let makespan = match best_known {
            Some(known) => known,
            None => crate::solve(&problem, &shortest)?.metrics().makespan,
        };
        deadline = Some((factor * makespan - ROUNDING_ERROR).ceil().max(0.0).to_string());
    }
    problem.under(deadline.as_deref(), options.plan.spread)
}

impl Comparison {
    pub(super) fn of(runs: Vec<Row>, by: &str, correlates: bool) -> Self {
        let mut tally = study::tabulate(&runs, by);
        tally.correlations = correlates.then(|| study::correlations(&runs));
        Self { complete: true, tally, runs }
    }

    /// All of it.
    pub fn to_json(&self) -> String {
        native::json(self)
    }

    /// A bar plot and a box plot.
    pub fn to_svg(&self) -> String {
        elbowroom_report::plots(&self.tally)
    }

    /// One table.
    pub fn to_csv(&self, table: ComparisonTable) -> String {
        match table {
            ComparisonTable::Runs => csv::runs(&self.runs),
            ComparisonTable::Means => csv::means(&self.tally),
            ComparisonTable::Pairs => csv::pairs(&self.tally),
            ComparisonTable::Correlations => csv::correlations(&self.tally),
        }
    }
}
