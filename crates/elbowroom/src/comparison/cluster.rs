//! A comparison in three steps, with JSON between them, so that its runs can be done on other machines.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use elbowroom_formats::native::json_line;
use elbowroom_study::compare::Run;

use super::compare::{CompareOptions, Comparison, methods_and_runs};
use super::competitors::shown_figure;
use super::entrant::{Entrant, OwnMetric};
use super::method::perform;
use crate::effort::with_threads;
use crate::{Error, Result};

/// The runs, each with all that it needs. Its `entrant` is a position in the options.
pub fn list_runs(files: &[PathBuf], options: &CompareOptions) -> Result<Vec<String>> {
    shown_figure(options)?;
    let (_, runs) = with_threads(options.plan.effort.threads, || methods_and_runs(files, options))?;
    Ok(runs.iter().map(json_line).collect())
}

/// Does one run, with the rules of `own`, and returns its row.
pub fn perform_run(
    run: &str,
    own: Entrant,
    metrics: Vec<OwnMetric>,
    cancel: Arc<AtomicBool>,
) -> Result<String> {
    let run: Run =
        serde_json::from_str(run).map_err(|error| Error::Usage(format!("this is no run: {error}")))?;
    Ok(json_line(&run.row(&perform(own, metrics, Arc::default(), cancel))))
}

/// Tabulates rows, which are given in the order of their runs.
pub fn tabulate_rows(rows: &[String], options: &CompareOptions) -> Result<Comparison> {
    let rows = rows.iter().map(|row| serde_json::from_str(row)).collect::<Result<_, _>>();
    let rows = rows.map_err(|error| Error::Usage(format!("this is no row: {error}")))?;
    Ok(Comparison::of(rows, shown_figure(options)?, options.correlate))
}
