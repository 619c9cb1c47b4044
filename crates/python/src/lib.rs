//! `elbowroom._native`. Options come in as JSON and results go out as JSON; the typed API is written in Python.
//!
//! Internal to Elbowroom: use the `elbowroom` package.

mod calls;
mod commands;
mod flags;
mod hooks;
mod objects;
mod simulation;

use pyo3::pymodule;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::{Python, pyfunction};

    #[pymodule_export]
    use crate::commands::{
        advise, check, compare, compare_rows, compare_run, compare_runs, explain, metrics, plan, report,
        robustify, solve, sweep, what_if, what_if_in, write,
    };
    #[pymodule_export]
    use crate::objects::{Dispatcher, Document, WhatIf};
    #[pymodule_export]
    use crate::simulation::{Scenarios, Stepper, simulate};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs a command line, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| elbowroom_cli::run(arguments))
    }
}
