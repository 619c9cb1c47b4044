//! One function for each command.

use std::collections::HashMap;
use std::path::PathBuf;

use elbowroom::internal::{self, json_line};
use elbowroom::{AdviseOptions, CompareOptions, Comparison, ComparisonTable, ReportOptions, WhatIfOptions};
use pyo3::prelude::{Py, PyAny, PyResult, Python, pyfunction};

use crate::calls::{Call, briefly, raise_refusal};
use crate::flags::Flags;
use crate::hooks::{Hooks, own_metrics};
use crate::objects::{Document, WhatIf};

#[pyfunction]
pub fn plan(
    py: Python<'_>,
    problem: &Document,
    flags: &str,
    hooks: Hooks,
    old: Option<&Document>,
) -> PyResult<Document> {
    let call = Call::default();
    let mut options = Flags::read(flags)?.plan(&call)?;
    hooks.put_into(&mut options.textbook, &call);
    call.run(py, || {
        options.from = old.map(|old| old.0.plan()).transpose()?;
        Ok(Document::of(&elbowroom::plan(problem.0.problem(), &options)?))
    })
}

#[pyfunction]
pub fn solve(py: Python<'_>, problem: &Document, flags: &str, hooks: Hooks) -> PyResult<Document> {
    let call = Call::default();
    let mut options = Flags::read(flags)?.solve(&call)?;
    hooks.put_into(&mut options.textbook, &call);
    call.run(py, || Ok(Document::of(&elbowroom::solve(problem.0.problem(), &options)?)))
}

#[pyfunction]
pub fn robustify(py: Python<'_>, schedule: &Document, flags: &str, hooks: Hooks) -> PyResult<Document> {
    let call = Call::default();
    let mut options = Flags::read(flags)?.plan(&call)?;
    hooks.put_into(&mut options.textbook, &call);
    call.run(py, || Ok(Document::of(&elbowroom::robustify(&schedule.0.schedule()?, &options)?)))
}

#[pyfunction]
pub fn sweep(py: Python<'_>, problem: &Document, flags: &str) -> PyResult<String> {
    let call = Call::default();
    let options = Flags::read(flags)?.plan(&call)?;
    call.run(py, || Ok(json_line(&elbowroom::sweep(problem.0.problem(), &options)?)))
}

#[pyfunction]
pub fn check(py: Python<'_>, document: &Document, controllable: bool) -> PyResult<String> {
    let mut options = elbowroom::CheckOptions::default();
    options.controllable = controllable;
    briefly(py, || Ok(json_line(&elbowroom::check_with(&document.0, &options))))
}

#[pyfunction]
pub fn metrics(py: Python<'_>, document: &Document, flags: &str) -> PyResult<String> {
    let options = Flags::read(flags)?.metrics()?;
    briefly(py, || Ok(json_line(&elbowroom::metrics(&document.0, &options)?)))
}

#[pyfunction]
pub fn explain(py: Python<'_>, plan: &Document, job: &str) -> PyResult<String> {
    briefly(py, || Ok(json_line(&elbowroom::explain(&plan.0.plan()?, job)?)))
}

#[pyfunction]
pub fn advise(py: Python<'_>, plan: &Document, goal: Option<f64>, flags: &str) -> PyResult<String> {
    let (call, mut options) = (Call::default(), AdviseOptions::default());
    (options.goal, options.effort) = (goal, Flags::read(flags)?.effort(&call));
    call.run(py, || Ok(json_line(&elbowroom::advise(&plan.0.plan()?, &options)?)))
}

/// `changes` are events as JSON.
#[pyfunction]
pub fn what_if(py: Python<'_>, plan: &Document, changes: Vec<String>, flags: &str) -> PyResult<WhatIf> {
    let (call, mut options) = (Call::default(), WhatIfOptions::default());
    options.effort = Flags::read(flags)?.effort(&call);
    let changes: Result<Vec<_>, _> = changes.iter().map(|change| internal::parse_event(change)).collect();
    let changes = changes.map_err(raise_refusal)?;
    call.run(py, || elbowroom::what_if(&plan.0.plan()?, &changes, &options).map(WhatIf))
}

#[pyfunction]
pub fn what_if_in(py: Python<'_>, plan: &Document, changes: PathBuf, flags: &str) -> PyResult<WhatIf> {
    let (call, mut options) = (Call::default(), WhatIfOptions::default());
    options.effort = Flags::read(flags)?.effort(&call);
    let judged = |changes: &[_]| elbowroom::what_if(&plan.0.plan()?, changes, &options).map(WhatIf);
    call.run(py, || internal::with_changes_in(&changes, judged))
}

#[pyfunction]
pub fn report(py: Python<'_>, plan: &Document, format: &str) -> PyResult<String> {
    let (call, mut options) = (Call::default(), ReportOptions::default());
    options.simulate.effort.cancel = call.cancel.clone();
    call.run(py, || {
        options.format = format.parse()?;
        elbowroom::report(&plan.0.plan()?, &options)
    })
}

/// A comparison as `json`, as `svg`, and as CSV under the name of each table.
fn texts(comparison: &Comparison) -> HashMap<&'static str, String> {
    let tables =
        ComparisonTable::NAMES.iter().filter_map(|&name| Some((name, comparison.to_csv(name.parse().ok()?))));
    tables.chain([("json", comparison.to_json()), ("svg", comparison.to_svg())]).collect()
}

type Metrics = Vec<(String, Py<PyAny>)>;

/// `hooks` are those of each of the flags' methods.
fn compare_options(
    flags: &str,
    hooks: Vec<Hooks>,
    metrics: Metrics,
    call: &Call,
) -> PyResult<CompareOptions> {
    let mut options = Flags::read(flags)?.compare(call)?;
    let with_hooks = options.methods.drain(..).zip(hooks).map(|(own, hooks)| hooks.entrant(own.method, call));
    (options.methods, options.metrics) = (with_hooks.collect(), own_metrics(metrics, call));
    Ok(options)
}

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    files: Vec<PathBuf>,
    flags: &str,
    hooks: Vec<Hooks>,
    metrics: Metrics,
) -> PyResult<HashMap<&'static str, String>> {
    let call = Call::default();
    let options = compare_options(flags, hooks, metrics, &call)?;
    call.run(py, || Ok(texts(&elbowroom::compare(&files, &options)?)))
}

#[pyfunction]
pub fn compare_runs(
    py: Python<'_>,
    files: Vec<PathBuf>,
    flags: &str,
    hooks: Vec<Hooks>,
    metrics: Metrics,
) -> PyResult<Vec<String>> {
    let call = Call::default();
    let options = compare_options(flags, hooks, metrics, &call)?;
    call.run(py, || internal::list_runs(&files, &options))
}

#[pyfunction]
pub fn compare_run(py: Python<'_>, run: &str, hooks: Hooks, metrics: Metrics) -> PyResult<String> {
    let call = Call::default();
    let (own, metrics) = (hooks.entrant(String::new(), &call), own_metrics(metrics, &call));
    call.run(py, || internal::perform_run(run, own, metrics, call.cancel.clone()))
}

#[pyfunction]
pub fn compare_rows(
    py: Python<'_>,
    rows: Vec<String>,
    flags: &str,
    hooks: Vec<Hooks>,
    metrics: Metrics,
) -> PyResult<HashMap<&'static str, String>> {
    let options = compare_options(flags, hooks, metrics, &Call::default())?;
    briefly(py, || Ok(texts(&internal::tabulate_rows(&rows, &options)?)))
}

#[pyfunction]
pub fn write(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    briefly(py, || internal::write_file(&path, text.as_bytes()))
}
