//! Rules, policies and metrics that are Python functions. Each gets plain values, since it might keep its arguments.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use elbowroom::comparison::{Entrant, OwnMetric};
use elbowroom::rules::{ChainingRule, Network, OrderingRule, Request};
use elbowroom::simulation::{DispatchPolicy, Floor, FloorTask};
use elbowroom::{Metric, Plan, TextbookOptions, internal};
use pyo3::prelude::{Bound, FromPyObject, IntoPyObject, Py, PyAny, PyAnyMethods, PyResult, Python};
use pyo3::types::PyTuple;

use crate::calls::Call;
use crate::objects::Document;

/// One method's own parts, as `_rules.Hooks` has them.
#[derive(FromPyObject)]
pub struct Hooks {
    ordering: Option<Py<PyAny>>,
    chaining: Option<Py<PyAny>>,
    policy: Option<Py<PyAny>>,
}

impl Hooks {
    pub fn entrant(self, method: String, call: &Call) -> Entrant {
        let (mut entrant, function) =
            (Entrant::default(), |function| Function { function, call: call.clone() });
        entrant.method = method;
        entrant.ordering_rule = self.ordering.map(|own| Arc::new(function(own)) as _);
        entrant.chaining_rule = self.chaining.map(|own| Arc::new(function(own)) as _);
        entrant.policy =
            self.policy.map(|own| Arc::new(Policy { choose: function(own), known: Mutex::default() }) as _);
        entrant
    }

    pub fn put_into(self, textbook: &mut TextbookOptions, call: &Call) {
        let entrant = self.entrant(String::new(), call);
        (textbook.ordering_rule, textbook.chaining_rule) = (entrant.ordering_rule, entrant.chaining_rule);
    }
}

pub fn own_metrics(named: Vec<(String, Py<PyAny>)>, call: &Call) -> Vec<OwnMetric> {
    let metric = |(name, function)| {
        let function = Function { function, call: call.clone() };
        OwnMetric::new(name, move |plan: &Plan| {
            function.ask(|own| own.call1((Document::of(plan),))?.extract())
        })
    };
    named.into_iter().map(metric).collect()
}

struct Function {
    function: Py<PyAny>,
    call: Call,
}

impl Function {
    /// A failure stops the whole call, and is raised at its end. Until then every answer is the default.
    fn ask<T: Default>(&self, ask: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> T {
        if self.call.cancel.load(Ordering::Relaxed) {
            return T::default();
        }
        Python::attach(|py| ask(self.function.bind(py))).unwrap_or_else(|failure| {
            self.call.fail(failure);
            T::default()
        })
    }
}

impl OrderingRule for Function {
    fn score(&self, network: &mut Network, before: usize, after: usize) -> f64 {
        if self.call.cancel.load(Ordering::Relaxed) {
            return 0.0;
        }
        let [flex_i, rm1] =
            [Metric::FlexI, Metric::Rm1].map(|metric| network.metric_with(before, after, metric));
        let random = network.random();
        let task =
            |task| (network.id(task), network.duration(task), network.earliest(task), network.latest(task));
        let arguments = (task(before), task(after), network.slack(before, after), flex_i, rm1, random);
        self.ask(|own| own.call1(arguments)?.extract())
    }
}

impl ChainingRule for Function {
    fn choose(&self, request: &Request) -> usize {
        let free = request.free.iter().map(|chain| {
            let last = chain.last.map(|(task, _)| request.id(task));
            (last, chain.last.map(|(_, end)| end), chain.units, chain.is_ordered)
        });
        let arguments = (request.id(request.task), request.units, free.collect::<Vec<_>>(), request.random);
        self.ask(|own| own.call1(arguments)?.extract())
    }
}

/// All that changes from one moment to the next, as `_policies.floor` takes it.
pub fn moment<'py>(py: Python<'py>, floor: &Floor) -> PyResult<Bound<'py, PyTuple>> {
    let Floor { run, now, ready, waiting, running, finished, free, .. } = floor;
    (run, now, ready, waiting, running, finished, free).into_pyobject(py)
}

/// A plan's tasks, and the same as Python objects.
type KnownTasks = (Arc<[FloorTask]>, Arc<Py<PyAny>>);

struct Policy {
    choose: Function,
    /// For the plans that are being run.
    known: Mutex<Vec<KnownTasks>>,
}

impl Policy {
    /// The lock is never held while Python runs, which may hand over to a thread that wants it.
    fn tasks(&self, own: &Bound<'_, PyAny>, floor: &Floor) -> PyResult<Arc<Py<PyAny>>> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let found =
            known().iter().find(|known| Arc::ptr_eq(&known.0, &floor.tasks)).map(|known| known.1.clone());
        if let Some(tasks) = found {
            return Ok(tasks);
        }
        let tasks = Arc::new(own.call_method1("read_tasks", (internal::json_line(&floor.tasks),))?.unbind());
        let ended: Vec<_> = known().extract_if(.., |known| Arc::strong_count(&known.0) == 1).collect();
        drop(ended);
        known().push((floor.tasks.clone(), tasks.clone()));
        Ok(tasks)
    }
}

impl DispatchPolicy for Policy {
    fn choose(&self, floor: &Floor) -> Vec<usize> {
        self.choose.ask(|own| own.call1((&*self.tasks(own, floor)?, moment(own.py(), floor)?))?.extract())
    }
}
