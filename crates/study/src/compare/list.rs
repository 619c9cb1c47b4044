//! From files and methods to runs.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use elbowroom_formats::outside::{BEST_KNOWN, OutsideResult, best_known};
use elbowroom_formats::{Format, is_job_shop};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxBuildHasher;

use super::run::{Competitor, Failure, Run};

const MOST_RUNS: usize = 5_000_000;

/// Every run, by problem, then method, then seed. `prepare` is given a file and its best known makespan, and returns
/// its problem in the native format.
///
/// # Errors
/// If two methods share a name, a folder cannot be used, or there are no runs or too many.
pub fn list_runs(
    paths: &[PathBuf],
    methods: &[Competitor],
    (first_seed, seeds): (u64, u32),
    prepare: impl Fn(&Path, Option<f64>) -> Result<String, Failure> + Sync,
) -> Result<Vec<Run>, String> {
    let results = methods.iter().map(|method| method.results.as_deref().map(files_in).transpose());
    let (results, mut names) = (results.collect::<Result<Vec<_>, _>>()?, BTreeSet::new());
    if let Some(Competitor { name, .. }) = methods.iter().find(|method| !names.insert(&method.name)) {
        return Err(format!(
            "two methods are called `{name}`; add `:name=...` to one, or give each function a name of its own"
        ));
    }
    let files = problems(paths)?;
    if !(1..=MOST_RUNS).contains(&(files.len() * methods.len()).saturating_mul(seeds as usize)) {
        return Err(format!("a comparison has from 1 to {MOST_RUNS} runs"));
    }
    let folders: BTreeSet<_> = files.iter().filter_map(|file| file.parent()).collect();
    let best: BTreeMap<_, _> = folders.into_iter().flat_map(best_known).collect();
    let problems: Vec<_> =
        files.par_iter().map(|file| prepare(file, best.get(file).copied()).map(Arc::<str>::from)).collect();
    let mut runs = Vec::new();
    for (file, problem) in files.iter().zip(problems) {
        let digest = hash(&problem.as_ref().map_err(|failure| &failure.reason));
        for (method, Competitor { name, settings, entrant, law, .. }) in methods.iter().enumerate() {
            let outside = results[method].as_ref().map(|results| OutsideResult::find(results, file));
            for seed in (0..seeds).map(|number| first_seed.wrapping_add(number.into())) {
                runs.push(Run {
                    key: digest.clone() + &hash(&(env!("CARGO_PKG_VERSION"), settings, &outside, seed)),
                    file: file.display().to_string(),
                    method,
                    name: name.clone(),
                    settings: settings.clone(),
                    entrant: *entrant,
                    law: law.clone(),
                    seed,
                    problem: problem.clone(),
                    outside: outside.clone(),
                });
            }
        }
    }
    Ok(runs)
}

fn hash(value: &impl Hash) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(value))
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> =
        entries.map_err(|error| format!("cannot read the folder {}: {error}", folder.display()))?;
    let is_hidden = |name: &std::ffi::OsStr| name.to_string_lossy().starts_with(['.', '~']);
    files.retain(|file| file.is_file() && !file.file_name().is_some_and(is_hidden));
    files.sort();
    Ok(files)
}

/// Each file once, with each folder replaced by the problems in it.
fn problems(paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    let is_problem = |file: &PathBuf| match Format::of(file) {
        // Other text in a folder is taken for a note.
        Ok(Format::Text) => is_job_shop(file),
        Ok(format) => !format.is_only_written() && !file.ends_with(BEST_KNOWN),
        Err(_) => false,
    };
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let found: Vec<_> = files_in(path)?.into_iter().filter(is_problem).collect();
        if found.is_empty() {
            return Err(format!("the folder {} holds no problems", path.display()));
        }
        files.extend(found);
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.clone()));
    Ok(files)
}
