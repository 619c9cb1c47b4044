//! How long work may take, on how many threads, and who is told of it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use elbowroom_study::compare::STACK_BYTES;

use crate::{Error, Result};

const MOST_THREADS: usize = 1024;

/// The limits on a call.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Effort {
    /// Seconds of wall time, from the call. Without it a fixed amount of work is done, and the same input and seed
    /// give the same answer on any number of threads.
    pub time_limit: Option<f64>,
    /// The seed of all random choices.
    pub seed: u64,
    /// The threads of a pool made for this call. Without it the current rayon pool is used.
    pub threads: Option<usize>,
    /// Set it from any thread to get the best answer so far.
    pub cancel: Arc<AtomicBool>,
    /// Is told how far the work has come, from any thread.
    pub progress: Option<Callback<Progress>>,
}

/// How far a long piece of work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being improved, such as "on time" or "makespan".
    pub stage: &'static str,
    /// From 0 to 1.
    pub done: f64,
    /// The best value so far.
    pub best: Option<f64>,
}

/// A function that is told of events.
pub struct Callback<T>(pub(crate) Arc<dyn Fn(&T) + Send + Sync>);

impl<T> Callback<T> {
    /// Wraps a function.
    pub fn new(tell: impl Fn(&T) + Send + Sync + 'static) -> Self {
        Self(Arc::new(tell))
    }
}

impl<T> Clone for Callback<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Callback<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Callback")
    }
}

impl Effort {
    /// When the time is up, if the clock starts now.
    pub(crate) fn end(&self) -> Result<Option<Instant>> {
        let end = |seconds| {
            let end =
                Duration::try_from_secs_f64(seconds).ok().and_then(|limit| Instant::now().checked_add(limit));
            end.ok_or_else(|| Error::Usage(format!("the time limit is {seconds}; give seconds, 0 or more")))
        };
        self.time_limit.map(end).transpose()
    }

    /// Starts the clock, and does the work on the threads that were asked for.
    pub(crate) fn run<T: Send>(
        &self,
        work: impl FnOnce(&elbowroom_solve::Effort) -> Result<T> + Send,
    ) -> Result<T> {
        let watcher = self.progress.clone().map(|Callback(tell)| {
            Arc::new(move |elbowroom_solve::Progress { stage, done, best }| {
                tell(&Progress { stage, done, best })
            }) as _
        });
        let until = self.end()?;
        let effort = elbowroom_solve::Effort { seed: self.seed, until, cancel: self.cancel.clone(), watcher };
        with_threads(self.threads, || work(&effort))
    }
}

/// Does the work in a pool of so many threads, or else in the current one.
///
/// # Errors
/// The work's own, or [`Error::Usage`] if there cannot be so many.
pub fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let Some(threads) = threads else { return work() };
    if !(1..=MOST_THREADS).contains(&threads) {
        return Err(Error::Usage(format!("the number of threads must be from 1 to {MOST_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| Error::Usage(format!("cannot start {threads} threads: {error}")))?.install(work)
}
