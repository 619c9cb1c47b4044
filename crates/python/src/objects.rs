//! What Python keeps between calls.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use elbowroom::{ColumnMapping, ReadOptions, SaveOptions, dispatch, internal};
use pyo3::prelude::{PyResult, Python, pyclass, pymethods};

use crate::calls::{briefly, raise_refusal};
use crate::flags::{Flags, named};

/// A problem, a plan or a schedule.
#[pyclass(frozen, module = "elbowroom._native")]
pub struct Document(pub elbowroom::Document);

impl Document {
    pub fn of(document: impl Into<elbowroom::Document>) -> Self {
        Self(document.into())
    }

    /// `kind` is what the caller needs: a plan or a schedule is then checked, and a problem stands alone.
    fn as_kind(document: elbowroom::Document, kind: &str) -> elbowroom::Result<Self> {
        Ok(match kind {
            "problem" => Self::of(&document.stated_problem()?),
            "plan" => Self::of(&document.plan()?),
            "schedule" => Self::of(&document.schedule()?),
            _ => Self(document),
        })
    }
}

#[pymethods]
impl Document {
    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: PathBuf,
        kind: &str,
        columns: Vec<(String, String)>,
        saved: Option<PathBuf>,
        start: Option<String>,
    ) -> PyResult<Self> {
        briefly(py, || {
            let mut options = ReadOptions::default();
            options.columns = saved.map(ColumnMapping::read).transpose()?.unwrap_or_default();
            columns.iter().try_for_each(|(heading, meaning)| options.columns.set(heading, meaning))?;
            options.start = start;
            Self::as_kind(elbowroom::Document::read_with(path, &options)?, kind)
        })
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str, format: &str, kind: &str) -> PyResult<Self> {
        briefly(py, || Self::as_kind(elbowroom::Document::from_bytes(text, format)?, kind))
    }

    fn problem(&self) -> Self {
        Self::of(self.0.problem())
    }

    fn warnings(&self) -> Vec<String> {
        self.0.problem().warnings().to_vec()
    }

    fn understood(&self) -> String {
        internal::json_line(&self.0.problem().understood())
    }

    fn tasks(&self) -> String {
        internal::json_line(&self.0.problem().tasks().collect::<Vec<_>>())
    }

    fn outline(&self) -> String {
        internal::outline(self.0.problem()).to_string()
    }

    /// Row after row, as the bytes of doubles.
    fn distances(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        briefly(py, || {
            Ok(self.0.plan()?.distances()?.into_iter().flatten().flat_map(f64::to_ne_bytes).collect())
        })
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        briefly(py, || {
            Ok(String::from_utf8_lossy(&self.0.to_bytes("json", &SaveOptions::default())?.0).into_owned())
        })
    }

    /// `choices` are its `table`, `person` and `day`.
    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        choices: [Option<String>; 3],
        revision: Option<u32>,
    ) -> PyResult<Vec<String>> {
        let ([table, person, day], mut options) = (choices, SaveOptions::default());
        options.table = named(&table)?.unwrap_or_default();
        (options.person, options.day, options.revision) = (person, day, revision);
        briefly(py, || self.0.save(path, &options))
    }

    /// `kind` says whether it is a plan or a schedule.
    fn day_sheets(&self, py: Python<'_>, kind: &str, day: Option<&str>) -> PyResult<String> {
        briefly(py, || {
            let sheets = match kind {
                "schedule" => self.0.schedule()?.day_sheets(day)?,
                _ => self.0.plan()?.day_sheets(day)?,
            };
            Ok(internal::json_line(&sheets))
        })
    }
}

/// It is kept so that its plan is measured only if that is wanted.
#[pyclass(frozen, module = "elbowroom._native")]
pub struct WhatIf(pub elbowroom::WhatIf);

#[pymethods]
impl WhatIf {
    fn to_json(&self) -> String {
        internal::json_line(&self.0)
    }

    fn plan(&self, py: Python<'_>) -> PyResult<Document> {
        briefly(py, || Ok(Document::of(&self.0.plan()?)))
    }
}

#[pyclass(frozen, module = "elbowroom._native")]
pub struct Dispatcher(Mutex<dispatch::Dispatcher>);

impl Dispatcher {
    fn lock(&self) -> MutexGuard<'_, dispatch::Dispatcher> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Dispatcher {
    #[new]
    fn new(py: Python<'_>, plan: &Document, flags: &str, log: Option<PathBuf>) -> PyResult<Self> {
        let options = Flags::read(flags)?.dispatch()?;
        let open = || match log {
            Some(log) => dispatch::Dispatcher::with_log(&plan.0.plan()?, &options, log),
            None => dispatch::Dispatcher::new(&plan.0.plan()?, &options),
        };
        briefly(py, open).map(|dispatcher| Self(Mutex::new(dispatcher)))
    }

    fn send(&self, py: Python<'_>, event: &str) -> PyResult<String> {
        let event = internal::parse_event(event).map_err(raise_refusal)?;
        let answer = briefly(py, || self.lock().try_send(event))?;
        answer.map(|answer| internal::json_line(&answer)).map_err(raise_refusal)
    }

    fn send_batch(&self, py: Python<'_>, events: Vec<String>) -> PyResult<String> {
        let events: Result<_, _> = events.iter().map(|event| internal::parse_event(event)).collect();
        let events = events.map_err(raise_refusal)?;
        let answers = briefly(py, || self.lock().try_send_batch(events))?;
        answers.map(|answers| internal::json_line(&answers)).map_err(raise_refusal)
    }

    /// `period` is its `from` and `until`. With a `path`, the visits are saved there too.
    fn record(
        &self,
        py: Python<'_>,
        job: Option<String>,
        period: [Option<String>; 2],
        late: bool,
        path: Option<PathBuf>,
    ) -> PyResult<String> {
        let mut query = dispatch::RecordQuery::default();
        ([query.from, query.until], query.job, query.late) = (period, job, late);
        briefly(py, || {
            let visits = self.lock().record(&query)?;
            path.map(|path| dispatch::save_record(&visits, path)).transpose()?;
            Ok(internal::json_line(&visits))
        })
    }

    fn explain(&self, py: Python<'_>, job: &str) -> PyResult<String> {
        briefly(py, || Ok(internal::json_line(&self.lock().explain(job)?)))
    }

    fn state(&self, py: Python<'_>) -> PyResult<String> {
        briefly(py, || Ok(internal::json_line(&self.lock().state())))
    }

    fn plan(&self, py: Python<'_>) -> PyResult<Document> {
        briefly(py, || Ok(Document::of(&self.lock().plan()?)))
    }
}
