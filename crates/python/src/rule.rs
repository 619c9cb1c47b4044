//! An ordering rule that is a Python function.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use elbowroom::Metric;
use elbowroom::rules::{Network, OrderingRule};
use pyo3::prelude::{Py, PyAny, Python};

use crate::calls::Call;

struct Function {
    function: Py<PyAny>,
    call: Call,
}

/// The function gets plain numbers, since it might keep its argument after the network has changed.
pub fn ordering(function: Option<Py<PyAny>>, call: &Call) -> Option<Arc<dyn OrderingRule>> {
    function.map(|function| Arc::new(Function { function, call: call.clone() }) as _)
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
        let score = Python::attach(|py| self.function.call1(py, arguments)?.extract(py));
        score.unwrap_or_else(|failure| {
            self.call.fail(failure);
            0.0
        })
    }
}
