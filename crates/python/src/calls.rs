//! Work without the interpreter lock, and our errors as Python's.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use elbowroom::Error;
use elbowroom::dispatch::Refusal;
use elbowroom::internal::with_threads;
use pyo3::prelude::{PyAnyMethods, PyErr, PyResult, Python};
use serde_json::{Value, json};

/// How often a waiting call looks for Ctrl-C.
const POLL: Duration = Duration::from_millis(30);

pub fn raise(error: Error) -> PyErr {
    let (kind, details) = match &error {
        Error::Input(input) => {
            ("InputError", json!({"file": input.file, "line": input.line, "columns": input.columns}))
        }
        Error::NoPlan { status, reason, .. } => ("NoPlan", json!({"status": status, "reason": reason})),
        Error::Unsafe(faults) => ("UnsafePlan", json!({"faults": faults})),
        Error::Refused(_) => ("EventRefused", json!({})),
        Error::Change { index, code, .. } => ("EventRefused", json!({"code": code, "index": index})),
        Error::Output(_) => ("OutputError", json!({})),
        _ => ("UsageError", json!({})),
    };
    exception(kind, error.to_string(), &details)
}

pub fn raise_refusal(refusal: Refusal) -> PyErr {
    exception("EventRefused", refusal.text, &json!({"code": refusal.code, "index": refusal.index}))
}

fn exception(kind: &str, message: String, details: &Value) -> PyErr {
    Python::attach(|py| {
        let made = py
            .import("elbowroom._errors")
            .and_then(|errors| errors.call_method1("make", (kind, message, details.to_string())));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// Lets Python code that fails, or Ctrl-C, stop the work.
#[derive(Clone, Default)]
pub struct Call {
    pub cancel: Arc<AtomicBool>,
    failure: Arc<Mutex<Option<PyErr>>>,
}

impl Call {
    pub fn fail(&self, error: PyErr) {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        self.cancel.store(true, Ordering::Relaxed);
    }

    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> elbowroom::Result<T> + Send,
    ) -> PyResult<T> {
        let result = py.detach(|| {
            let (done, waiting) = channel::<()>();
            std::thread::scope(|scope| {
                let worker = scope.spawn(move || {
                    let _done = done;
                    pooled(work)
                });
                while waiting.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    Python::attach(|py| py.check_signals().unwrap_or_else(|interrupt| self.fail(interrupt)));
                }
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        });
        match self.failure.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(failure) => Err(failure),
            None => result.map_err(raise),
        }
    }
}

/// Never rayon's global pool, whose threads a forked process would wait on for ever.
fn pooled<T: Send>(work: impl FnOnce() -> elbowroom::Result<T> + Send) -> elbowroom::Result<T> {
    with_threads(Some(std::thread::available_parallelism().map_or(1, usize::from)), work)
}

/// For work that is short, or cannot be stopped.
pub fn briefly<T: Send>(py: Python<'_>, work: impl FnOnce() -> elbowroom::Result<T> + Send) -> PyResult<T> {
    py.detach(|| pooled(work)).map_err(raise)
}
