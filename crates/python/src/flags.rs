//! The keyword arguments of all calls, named as the flags are.

use std::path::PathBuf;
use std::str::FromStr;

use elbowroom::dispatch::DispatchOptions;
use elbowroom::{
    CompareOptions, Effort, Error, MetricsOptions, PlanOptions, SimulateOptions, SolveOptions,
    TextbookOptions,
};
use pyo3::PyResult;
use serde::Deserialize;

use crate::calls::{Call, raise};

/// A flag that is left out keeps its default.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flags {
    deadline: Option<String>,
    method: Option<String>,
    goal: Option<String>,
    windows: Option<String>,
    spread: Option<f64>,
    allow_late: Option<bool>,
    time_limit: Option<f64>,
    seed: Option<u64>,
    threads: Option<usize>,
    conflicts: Option<String>,
    ordering: Option<String>,
    chaining: Option<String>,
    conversion: Option<String>,
    runs: Option<u32>,
    depth: Option<u32>,
    metric: Option<String>,
    teams: Option<bool>,
    exact_makespan: Option<bool>,
    policy: Option<String>,
    against: Option<String>,
    fix: Option<bool>,
    repair: Option<String>,
    freeze: Option<String>,
    min_gain: Option<f64>,
    warn_below: Option<f64>,
    methods: Option<Vec<String>>,
    outside: Option<Vec<PathBuf>>,
    seeds: Option<u32>,
    deadline_factor: Option<f64>,
    by: Option<String>,
    resume: Option<PathBuf>,
    law: Option<String>,
    laws: Option<Vec<String>>,
    policies: Option<Vec<String>>,
    days: Option<usize>,
    correlate: Option<bool>,
    not_before: Option<f64>,
    each_run: Option<bool>,
}

pub fn named<T: FromStr<Err: ToString>>(name: &Option<String>) -> PyResult<Option<T>> {
    let parsed = name.as_deref().map(str::parse).transpose();
    parsed.map_err(|error: T::Err| raise(Error::Usage(error.to_string())))
}

fn all_named<T: FromStr<Err: ToString>>(names: &Option<Vec<String>>) -> PyResult<Vec<T>> {
    names.iter().flatten().filter_map(|name| named(&Some(name.clone())).transpose()).collect()
}

impl Flags {
    pub fn read(json: &str) -> PyResult<Self> {
        // Read by way of a value, an error gives no position in a text that the user never saw.
        let flags = serde_json::from_str(json).and_then(serde_json::from_value);
        flags.map_err(|error| raise(Error::Usage(format!("an argument is wrong: {error}"))))
    }

    pub fn effort(&self, call: &Call) -> Effort {
        let mut effort = Effort::default();
        (effort.time_limit, effort.seed, effort.threads) =
            (self.time_limit, self.seed.unwrap_or_default(), self.threads);
        effort.cancel = call.cancel.clone();
        effort
    }

    fn textbook(&self) -> PyResult<TextbookOptions> {
        let mut parts = TextbookOptions::default();
        (parts.conflicts, parts.ordering, parts.chaining) =
            (named(&self.conflicts)?, named(&self.ordering)?, named(&self.chaining)?);
        (parts.conversion, parts.metric) = (named(&self.conversion)?, named(&self.metric)?);
        (parts.runs, parts.depth) = (self.runs, self.depth);
        Ok(parts)
    }

    pub fn plan(&self, call: &Call) -> PyResult<PlanOptions> {
        let mut options = PlanOptions::default();
        options.deadline.clone_from(&self.deadline);
        options.method = named(&self.method)?.unwrap_or_default();
        options.goal = named(&self.goal)?.unwrap_or_default();
        options.windows = named(&self.windows)?.unwrap_or_default();
        options.law = named(&self.law)?;
        (options.spread, options.allow_late) = (self.spread, self.allow_late.unwrap_or_default());
        (options.textbook, options.effort) = (self.textbook()?, self.effort(call));
        Ok(options)
    }

    pub fn solve(&self, call: &Call) -> PyResult<SolveOptions> {
        let mut options = SolveOptions::default();
        options.deadline.clone_from(&self.deadline);
        options.method = named(&self.method)?.unwrap_or_default();
        options.goal = named(&self.goal)?.unwrap_or_default();
        (options.textbook, options.effort) = (self.textbook()?, self.effort(call));
        Ok(options)
    }

    pub fn metrics(&self) -> PyResult<MetricsOptions> {
        let mut options = MetricsOptions::default();
        options.deadline.clone_from(&self.deadline);
        (options.windows, options.spread, options.seed) = (named(&self.windows)?, self.spread, self.seed);
        options.teams = self.teams.unwrap_or_default();
        options.exact_makespan = self.exact_makespan.unwrap_or_default();
        Ok(options)
    }

    pub fn dispatch(&self) -> PyResult<DispatchOptions> {
        let mut options = DispatchOptions::default();
        options.repair = named(&self.repair)?.unwrap_or_default();
        options.freeze.clone_from(&self.freeze);
        options.min_gain = self.min_gain.unwrap_or(options.min_gain);
        options.warn_below = self.warn_below.unwrap_or(options.warn_below);
        options.seed = self.seed.unwrap_or_default();
        Ok(options)
    }

    pub fn simulate(&self, call: &Call) -> PyResult<SimulateOptions> {
        let mut options = SimulateOptions::default();
        (options.policy, options.against) = (named(&self.policy)?.unwrap_or_default(), named(&self.against)?);
        (options.runs, options.fix) = (self.runs.map(|runs| runs as usize), self.fix.unwrap_or_default());
        (options.law, options.not_before) = (named(&self.law)?, self.not_before);
        options.each_run = self.each_run.unwrap_or_default();
        (options.dispatch, options.effort) = (self.dispatch()?, self.effort(call));
        Ok(options)
    }

    pub fn compare(&self, call: &Call) -> PyResult<CompareOptions> {
        let mut options = CompareOptions::default();
        options.methods = self.methods.iter().flatten().map(|method| method.as_str().into()).collect();
        options.outside = self.outside.clone().unwrap_or_default();
        (options.laws, options.policies) = (all_named(&self.laws)?, all_named(&self.policies)?);
        (options.days, options.correlate) = (self.days, self.correlate.unwrap_or_default());
        (options.seeds, options.deadline_factor) = (self.seeds, self.deadline_factor);
        (options.by, options.resume, options.plan) = (self.by.clone(), self.resume.clone(), self.plan(call)?);
        Ok(options)
    }
}
