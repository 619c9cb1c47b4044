//! The parts of [`compare`]. A comparison lists its runs, does each on its own, and tabulates the rows.

mod entrant;
mod journal;
mod list;
mod outside;
mod run;
mod tables;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use elbowroom_model::spec::unknown;
use elbowroom_study::compare::tabulate;
pub use elbowroom_study::compare::{FIGURES, MethodSummary, Outcome, Pair, Row, Spread, Tally};
use serde::Serialize;

pub use self::entrant::Entrant;
use self::journal::Journal;
pub(crate) use self::list::list;
pub(crate) use self::run::Run;
use crate::effort::{STACK_BYTES, with_threads};
use crate::{Callback, Effort, Error, PlanOptions, Progress, Result};

/// The options of [`compare`], named as the flags of the command are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Without any, and with nothing from outside: `search` and the four greedy ESTA methods.
    pub methods: Vec<Entrant>,
    /// Folders of results from other programs, each with a file named after each problem.
    pub outside: Vec<PathBuf>,
    /// How many seeds, counted from that of `plan.effort`. 1 unless given.
    pub seeds: Option<u32>,
    /// Each deadline is this times the best known or found makespan, rounded up.
    pub deadline_factor: Option<f64>,
    /// The one of [`FIGURES`] that pairs and plots show. `flex_i` unless given.
    pub by: Option<String>,
    /// A file that keeps each finished run. A run that it has already is not done again.
    pub resume: Option<PathBuf>,
    /// What all methods share. The time limit is for each run; its `method`, trace and own rules are not used.
    pub plan: PlanOptions,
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
    let effort = &options.plan.effort;
    let by = figure(options.by.as_deref())?;
    let (runs, threads) =
        with_threads(effort.threads, || Ok((list(&files, options)?, rayon::current_num_threads())))?;
    let journal = Journal::open(options.resume.as_deref())?;
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || -> Result<Vec<(usize, Row)>> {
        let mut rows = Vec::new();
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for (number, run) in numbers.map_while(|number| Some((number, runs.get(number)?))) {
            let row = row_of(run, options, &journal).inspect_err(|_| next.store(runs.len(), Relaxed))?;
            rows.extend(row.map(|row| (number, row)));
            if let Some(Callback(tell)) = &effort.progress {
                let done = (done.fetch_add(1, Relaxed) + 1) as f64 / runs.len() as f64;
                tell(&Progress { stage: "runs", done, best: None });
            }
        }
        Ok(rows)
    };
    // Not rayon: a worker that waits there takes up another run, which would spoil the first one's time.
    let batches: Result<Vec<_>> = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let workers: Vec<_> = (0..threads).map(spawn).collect();
        let join = |worker: std::io::Result<std::thread::ScopedJoinHandle<_>>| match worker {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(Error::Usage(format!("cannot start {threads} threads: {error}"))),
        };
        workers.into_iter().map(join).collect()
    });
    let mut rows = batches?.concat();
    rows.sort_by_key(|&(number, _)| number);
    let complete = rows.len() == runs.len() && !effort.cancel.load(Relaxed);
    Ok(Comparison { complete, ..Comparison::of(rows.into_iter().map(|(_, row)| row).collect(), by) })
}

/// `None` once the comparison is cancelled: a run that was cut short is no result.
fn row_of(run: &Run, options: &CompareOptions, journal: &Journal) -> Result<Option<Row>> {
    let cancel = &options.plan.effort.cancel;
    let entrant = options.methods.get(run.entrant);
    // The code of an own rule may have changed since.
    let resumes = !entrant.is_some_and(Entrant::has_own_rule);
    if let Some(row) = journal.find(run).filter(|_| resumes) {
        return Ok(Some(row));
    }
    let effort = Effort { cancel: cancel.clone(), ..Effort::default() };
    let row = (!cancel.load(Relaxed)).then(|| run.perform(entrant, effort)).filter(|_| !cancel.load(Relaxed));
    row.iter().filter(|_| resumes).try_for_each(|row| journal.keep(run, row))?;
    Ok(row)
}

pub(crate) fn figure(name: Option<&str>) -> Result<&'static str> {
    let name = name.unwrap_or(FIGURES[0]).to_lowercase().replace('-', "_");
    let known = FIGURES.iter().copied().find(|known| *known == name);
    known.ok_or_else(|| Error::Usage(unknown("figure", &name, FIGURES.iter().copied())))
}

impl Comparison {
    pub(crate) fn of(runs: Vec<Row>, by: &str) -> Self {
        Self { complete: true, tally: tabulate(&runs, by), runs }
    }
}
