//! One function for each command.

use std::collections::HashMap;
use std::path::PathBuf;

use elbowroom::comparison::Entrant;
use elbowroom::internal::{self, json_line};
use elbowroom::{AdviseOptions, Comparison, ComparisonTable, ReportOptions, WhatIfOptions};
use pyo3::prelude::{Py, PyAny, PyResult, Python, pyfunction};

use crate::calls::{Call, briefly, raise_refusal};
use crate::flags::Flags;
use crate::objects::{Document, WhatIf};
use crate::rule::ordering;

#[pyfunction]
pub fn plan(
    py: Python<'_>,
    problem: &Document,
    flags: &str,
    rule: Option<Py<PyAny>>,
    old: Option<&Document>,
) -> PyResult<Document> {
    let call = Call::default();
    let mut options = Flags::read(flags)?.plan(&call)?;
    options.textbook.ordering_rule = ordering(rule, &call);
    call.run(py, || {
        options.from = old.map(|old| old.0.plan()).transpose()?;
        Ok(Document::of(&elbowroom::plan(problem.0.problem(), &options)?))
    })
}

#[pyfunction]
pub fn solve(py: Python<'_>, problem: &Document, flags: &str, rule: Option<Py<PyAny>>) -> PyResult<Document> {
    let call = Call::default();
    let mut options = Flags::read(flags)?.solve(&call)?;
    options.textbook.ordering_rule = ordering(rule, &call);
    call.run(py, || Ok(Document::of(&elbowroom::solve(problem.0.problem(), &options)?)))
}

#[pyfunction]
pub fn robustify(py: Python<'_>, schedule: &Document, flags: &str) -> PyResult<Document> {
    let call = Call::default();
    let options = Flags::read(flags)?.plan(&call)?;
    call.run(py, || Ok(Document::of(&elbowroom::robustify(&schedule.0.schedule()?, &options)?)))
}

#[pyfunction]
pub fn sweep(py: Python<'_>, problem: &Document, flags: &str) -> PyResult<String> {
    let call = Call::default();
    let options = Flags::read(flags)?.plan(&call)?;
    call.run(py, || Ok(json_line(&elbowroom::sweep(problem.0.problem(), &options)?)))
}

#[pyfunction]
pub fn check(py: Python<'_>, document: &Document) -> PyResult<String> {
    briefly(py, || Ok(json_line(&elbowroom::check(&document.0))))
}

#[pyfunction]
pub fn metrics(py: Python<'_>, document: &Document, flags: &str) -> PyResult<String> {
    let options = Flags::read(flags)?.metrics()?;
    briefly(py, || Ok(json_line(&elbowroom::metrics(&document.0, &options)?)))
}

#[pyfunction]
pub fn simulate(py: Python<'_>, plan: &Document, flags: &str) -> PyResult<String> {
    let call = Call::default();
    let options = Flags::read(flags)?.simulate(&call)?;
    call.run(py, || Ok(json_line(&elbowroom::simulate(&plan.0.plan()?, &options)?)))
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

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    files: Vec<PathBuf>,
    flags: &str,
    rules: Vec<Option<Py<PyAny>>>,
) -> PyResult<HashMap<&'static str, String>> {
    let call = Call::default();
    let mut options = Flags::read(flags)?.compare(&call)?;
    for (method, rule) in options.methods.iter_mut().zip(rules) {
        method.ordering_rule = ordering(rule, &call);
    }
    call.run(py, || Ok(texts(&elbowroom::compare(&files, &options)?)))
}

#[pyfunction]
pub fn compare_runs(py: Python<'_>, files: Vec<PathBuf>, flags: &str) -> PyResult<Vec<String>> {
    let call = Call::default();
    let options = Flags::read(flags)?.compare(&call)?;
    call.run(py, || internal::list_runs(&files, &options))
}

#[pyfunction]
pub fn compare_run(py: Python<'_>, run: &str, rule: Option<Py<PyAny>>) -> PyResult<String> {
    let (call, mut own) = (Call::default(), Entrant::default());
    own.ordering_rule = ordering(rule, &call);
    call.run(py, || internal::perform_run(run, own, call.cancel.clone()))
}

#[pyfunction]
pub fn compare_rows(
    py: Python<'_>,
    rows: Vec<String>,
    by: Option<String>,
) -> PyResult<HashMap<&'static str, String>> {
    briefly(py, || Ok(texts(&internal::tabulate_rows(&rows, by.as_deref())?)))
}

#[pyfunction]
pub fn write(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    briefly(py, || internal::write_file(&path, text.as_bytes()))
}
