//! Prometheus's text format, version 0.0.4. All names and labels are our own, and need no escaping.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

const PREFIX: &str = "elbowroom_";

/// The buckets' upper bounds in seconds: from a tick in a small plan to a new plan for a large one.
const BOUNDS: [f64; 14] =
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 60.0];

#[derive(Default)]
pub struct Histogram(Mutex<Observations>);

#[derive(Clone, Copy, Default)]
struct Observations {
    /// How many were at most each bound.
    within: [u64; BOUNDS.len()],
    count: u64,
    sum: f64,
}

impl Histogram {
    pub fn observe(&self, time: Duration) {
        let (mut seen, seconds) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), time.as_secs_f64());
        for (within, bound) in seen.within.iter_mut().zip(BOUNDS) {
            *within += u64::from(seconds <= bound);
        }
        seen.count += 1;
        seen.sum += seconds;
    }
}

/// The text of one scrape.
#[derive(Default)]
pub struct Exposition(String);

impl Exposition {
    pub fn counter(&mut self, name: &str, help: &str, value: u64) {
        self.heading(name, help, "counter");
        self.sample(name, value);
    }

    pub fn gauge(&mut self, name: &str, help: &str, value: impl Display) {
        self.heading(name, help, "gauge");
        self.sample(name, value);
    }

    pub fn counters(&mut self, name: &str, help: &str, label: &str, values: &BTreeMap<&str, u64>) {
        self.heading(name, help, "counter");
        self.labelled(name, label, values);
    }

    pub fn gauges(&mut self, name: &str, help: &str, label: &str, values: &BTreeMap<&str, u64>) {
        self.heading(name, help, "gauge");
        self.labelled(name, label, values);
    }

    pub fn histogram(&mut self, name: &str, help: &str, histogram: &Histogram) {
        let Observations { within, count, sum } = *histogram.0.lock().unwrap_or_else(PoisonError::into_inner);
        self.heading(name, help, "histogram");
        let bucket = format!("{name}_bucket");
        self.labelled(&bucket, "le", BOUNDS.into_iter().zip(within));
        self.labelled(&bucket, "le", [("+Inf", count)]);
        self.sample(&format!("{name}_sum"), sum);
        self.sample(&format!("{name}_count"), count);
    }

    pub fn finish(self) -> String {
        self.0
    }

    fn heading(&mut self, name: &str, help: &str, kind: &str) {
        self.0 += &format!("# HELP {PREFIX}{name} {help}\n# TYPE {PREFIX}{name} {kind}\n");
    }

    fn labelled(
        &mut self,
        name: &str,
        label: &str,
        values: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) {
        for (key, value) in values {
            self.sample(&format!(r#"{name}{{{label}="{key}"}}"#), value);
        }
    }

    fn sample(&mut self, series: &str, value: impl Display) {
        self.0 += &format!("{PREFIX}{series} {value}\n");
    }
}
