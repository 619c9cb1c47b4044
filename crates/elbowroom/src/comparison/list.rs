//! From files and options to runs.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use elbowroom_formats::Format;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::run::{Failure, Run};
use super::{CompareOptions, Entrant, entrant, outside};
use crate::{Error, PlanOptions, Problem, Result, SolveOptions};

const USUAL: [&str; 5] = ["search", "esta", "esta-flexi", "esta-rm1", "esta-rb"];
const MOST_RUNS: usize = 5_000_000;

/// Beside the problems, it gives their best known makespans: columns `instance` and `upper`.
const BEST: &str = "best.csv";

/// A column of the comparison.
struct Column {
    name: String,
    method: String,
    /// The files of a folder of results from outside.
    results: Option<Vec<PathBuf>>,
}

/// Every run, by problem, then method, then seed.
pub(crate) fn list(paths: &[PathBuf], options: &CompareOptions) -> Result<Vec<Run>> {
    match options.deadline_factor {
        Some(_) if options.plan.deadline.is_some() => {
            return Err(Error::Usage("give a deadline or a deadline factor, not both".into()));
        }
        Some(factor) if !(factor > 0.0 && factor <= 1e3) => {
            return Err(Error::Usage(format!("the deadline factor is {factor}; give one such as 1.2")));
        }
        _ => {}
    }
    let (columns, files, seeds) = (columns(options)?, problems(paths)?, options.seeds.unwrap_or(1));
    if !(1..=MOST_RUNS).contains(&(files.len() * columns.len()).saturating_mul(seeds as usize)) {
        return Err(Error::Usage(format!("a comparison has from 1 to {MOST_RUNS} runs")));
    }
    let folders: BTreeSet<_> = files.iter().filter_map(|file| file.parent()).collect();
    let best =
        folders.into_iter().filter(|_| options.deadline_factor.is_some()).flat_map(best_known).collect();
    let runs_on = |file: &PathBuf| {
        let stated = prepared(file, options, &best).map(|problem| Arc::<str>::from(problem.to_json()));
        let stated = stated.map_err(Failure::of);
        let (digest, mut runs) = (hash(&stated.as_ref().map_err(|failure| &failure.reason)), Vec::new());
        for (entrant, Column { name, method, results }) in columns.iter().enumerate() {
            let outside = results.as_ref().map(|results| outside::Answer::find(results, file));
            for seed in (0..seeds).map(|number| options.plan.effort.seed.wrapping_add(number.into())) {
                runs.push(Run {
                    key: digest.clone() + &hash(&(env!("CARGO_PKG_VERSION"), method, &outside, seed)),
                    problem: file.display().to_string(),
                    name: name.clone(),
                    entrant,
                    method: method.clone(),
                    seed,
                    stated: stated.clone(),
                    outside: outside.clone(),
                });
            }
        }
        runs
    };
    Ok(files.par_iter().flat_map_iter(runs_on).collect())
}

fn hash(value: &impl Hash) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(value))
}

fn columns(options: &CompareOptions) -> Result<Vec<Column>> {
    let column = |entrant: &Entrant| {
        let mut plan = options.plan.clone();
        let name = entrant::apply(&entrant.method, &mut plan)?;
        plan.textbook.ordering_rule.clone_from(&entrant.ordering_rule);
        plan.textbook.chaining_rule.clone_from(&entrant.chaining_rule);
        plan.textbook.check(plan.method)?;
        Ok(Column { name, method: entrant::written(&plan), results: None })
    };
    let from_outside = |folder: &PathBuf| {
        let name = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy().into_owned();
        // Start times are chained as ESTA's are.
        let method = entrant::written(&PlanOptions { method: crate::Method::Esta, ..options.plan.clone() });
        Ok(Column { name, method, results: Some(files_in(folder)?) })
    };
    let usual = USUAL.map(Entrant::from);
    let methods =
        if options.methods.len() + options.outside.len() == 0 { &usual[..] } else { &options.methods };
    let columns: Vec<_> =
        methods.iter().map(column).chain(options.outside.iter().map(from_outside)).collect::<Result<_>>()?;
    let mut names = BTreeSet::new();
    match columns.iter().find(|column| !names.insert(&column.name)) {
        Some(Column { name, .. }) => {
            Err(Error::Usage(format!("two methods are called `{name}`; add `:name=...` to one")))
        }
        None => Ok(columns),
    }
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries
        .map_err(|error| Error::Usage(format!("cannot read the folder {}: {error}", folder.display())))?;
    let is_hidden = |name: &std::ffi::OsStr| name.to_string_lossy().starts_with(['.', '~']);
    files.retain(|file| file.is_file() && !file.file_name().is_some_and(is_hidden));
    files.sort();
    Ok(files)
}

/// Each file once, with each folder replaced by the problems in it.
fn problems(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let is_problem = |file: &PathBuf| {
        let is_note = file.ends_with(BEST) || file.extension().is_some_and(|end| end == "txt");
        !is_note && !matches!(Format::of(file), Err(_) | Ok(Format::Lp | Format::Mps | Format::ICalendar))
    };
    let mut files = Vec::new();
    for path in paths {
        let found = if path.is_dir() {
            files_in(path)?.into_iter().filter(is_problem).collect()
        } else {
            vec![path.clone()]
        };
        if found.is_empty() {
            return Err(Error::Usage(format!("the folder {} holds no problems", path.display())));
        }
        files.extend(found);
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.clone()));
    Ok(files)
}

fn best_known(folder: &Path) -> Vec<(PathBuf, f64)> {
    let text = std::fs::read_to_string(folder.join(BEST)).unwrap_or_default();
    let mut rows = outside::rows(&text).map(|(_, cells)| cells);
    let headings = rows.next().unwrap_or_default();
    let [name, upper] = ["instance", "upper"].map(|wanted| headings.iter().position(|cell| *cell == wanted));
    let entry = |row: Vec<&str>| Some((folder.join(row.get(name?)?), row.get(upper?)?.parse().ok()?));
    rows.filter_map(entry).collect()
}

/// The problem with the deadline and the spread of this comparison.
fn prepared(file: &Path, options: &CompareOptions, best: &BTreeMap<PathBuf, f64>) -> Result<Problem> {
    let (problem, mut deadline) = (Problem::read(file)?, options.plan.deadline.clone());
    if let Some(factor) = options.deadline_factor {
        let mut shortest = SolveOptions::default();
        shortest.effort.cancel = options.plan.effort.cancel.clone();
        let makespan = match best.get(file) {
            Some(&known) => known,
            None => crate::solve(&problem, &shortest)?.metrics().makespan,
        };
        // 1.1 times 50 is a hair above 55.
        deadline = Some((factor * makespan - 1e-9).ceil().max(0.0).to_string());
    }
    problem.under(deadline.as_deref(), options.plan.spread)
}
