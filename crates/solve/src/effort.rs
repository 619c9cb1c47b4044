//! When to stop, and whom to tell of progress. Nothing else reads the clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How far a long piece of work has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What is being improved, such as "on time" or "makespan".
    pub stage: &'static str,
    /// From 0 to 1.
    pub done: f64,
    /// The best value so far, in the problem's own unit.
    pub best: Option<f64>,
}

/// The limits on a search. Threads come from the current rayon pool.
#[derive(Clone, Default)]
pub struct Effort {
    pub seed: u64,
    /// When to stop. Without it a method does a fixed amount of work, and is repeatable.
    pub until: Option<Instant>,
    /// Set from outside to get the best answer so far.
    pub cancel: Arc<AtomicBool>,
    pub watcher: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Effort {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Whether the time is up, or the work was cancelled.
    pub fn is_over(&self) -> bool {
        self.is_cancelled() || self.until.is_some_and(|until| Instant::now() >= until)
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.until.map(|until| until.saturating_duration_since(Instant::now()))
    }

    /// The same effort, with only `share` of the time that is left.
    pub fn part(&self, share: f64) -> Self {
        Self { until: self.time_left().map(|left| Instant::now() + left.mul_f64(share)), ..self.clone() }
    }

    /// The same effort, with no more than `time` if it has a time limit.
    pub fn at_most(&self, time: Duration) -> Self {
        Self { until: self.until.map(|until| until.min(Instant::now() + time)), ..self.clone() }
    }

    /// The same effort, ending early enough to leave `reserve`, but not more than half of what is left.
    pub fn leaving(&self, reserve: Duration) -> Self {
        let left = self.time_left().map(|left| left - reserve.min(left / 2));
        Self { until: left.map(|left| Instant::now() + left), ..self.clone() }
    }

    pub fn report(&self, stage: &'static str, done: f64, best: Option<f64>) {
        if let Some(watcher) = &self.watcher {
            watcher(Progress { stage, done: done.clamp(0.0, 1.0), best });
        }
    }
}
