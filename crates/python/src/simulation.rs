//! Simulations, their scenarios, and a run that Python steps through.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use elbowroom::internal::json_line;
use elbowroom::{Policy, SimulateOptions, simulation};
use pyo3::prelude::{Bound, PyResult, Python, pyclass, pyfunction, pymethods};
use pyo3::types::PyTuple;

use crate::calls::{Call, briefly};
use crate::flags::Flags;
use crate::hooks::{Hooks, moment};
use crate::objects::Document;

#[pyclass(frozen, module = "elbowroom._native")]
pub struct Scenarios(elbowroom::Scenarios);

#[pymethods]
impl Scenarios {
    #[staticmethod]
    fn draw(py: Python<'_>, plan: &Document, flags: &str) -> PyResult<Self> {
        let call = Call::default();
        let options = Flags::read(flags)?.simulate(&call)?;
        call.run(py, || elbowroom::Scenarios::draw(&plan.0.plan()?, &options).map(Self))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        briefly(py, || elbowroom::Scenarios::read(path).map(Self))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str) -> PyResult<Self> {
        briefly(py, || elbowroom::Scenarios::from_json(text).map(Self))
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        briefly(py, || self.0.save(path))
    }
}

fn options(flags: &str, scenarios: Option<&Scenarios>, call: &Call) -> PyResult<SimulateOptions> {
    let mut options = Flags::read(flags)?.simulate(call)?;
    options.scenarios = scenarios.map(|given| given.0.clone());
    Ok(options)
}

/// With a policy among the `hooks`, that is the one simulated, or with `is_rival` the one that it is set against.
#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    plan: &Document,
    flags: &str,
    scenarios: Option<&Scenarios>,
    hooks: Hooks,
    is_rival: bool,
) -> PyResult<String> {
    let call = Call::default();
    let mut options = options(flags, scenarios, &call)?;
    options.own_policy = hooks.entrant(String::new(), &call).policy;
    match options.own_policy {
        Some(_) if is_rival => options.against = Some(Policy::Own),
        Some(_) => options.policy = Policy::Own,
        None => {}
    }
    call.run(py, || Ok(json_line(&elbowroom::simulate(&plan.0.plan()?, &options)?)))
}

#[pyclass(frozen, module = "elbowroom._native")]
pub struct Stepper(Mutex<simulation::Stepper>);

impl Stepper {
    fn lock(&self) -> MutexGuard<'_, simulation::Stepper> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(
        py: Python<'_>,
        plan: &Document,
        flags: &str,
        scenarios: Option<&Scenarios>,
        run: usize,
    ) -> PyResult<Self> {
        let options = options(flags, scenarios, &Call::default())?;
        briefly(py, || simulation::step(&plan.0.plan()?, &options, run)).map(|own| Self(Mutex::new(own)))
    }

    fn tasks(&self) -> String {
        json_line(&self.lock().floor().tasks)
    }

    fn moment<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let floor = self.lock().floor();
        moment(py, &floor)
    }

    fn start(&self, tasks: Vec<usize>) -> Vec<usize> {
        self.lock().start(&tasks)
    }

    fn advance(&self, until: Option<f64>) {
        self.lock().advance(until);
    }

    fn can_wait(&self) -> bool {
        self.lock().can_wait()
    }

    fn is_over(&self) -> bool {
        self.lock().is_over()
    }

    fn result(&self) -> Option<String> {
        self.lock().result().map(|result| json_line(&result))
    }
}
