//! Does the runs of a comparison, each on one thread.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;

use super::journal::Journal;
use super::run::{CompareError, Competitor, Run};
use super::tally::Row;

/// The stack of a thread that plans: as much as a main thread has.
pub const STACK_BYTES: usize = 8 << 20;

/// The rows in the order of their runs, on as many threads as the current pool has. Those that `cancel` cut short
/// are left out. `progress` is told the share that is done.
///
/// # Errors
/// If the journal at `resume` cannot be used, or the threads cannot be started.
pub fn perform_all(
    runs: &[Run],
    methods: &[Competitor],
    resume: Option<&Path>,
    cancel: &AtomicBool,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Row>, CompareError> {
    let journal = Journal::open(resume)?;
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        let mut rows = Vec::new();
        loop {
            let number = next.fetch_add(1, Relaxed);
            let Some(run) = runs.get(number) else { return Ok(rows) };
            // After an error, the other threads take no further run.
            let row = row_of(run, &methods[run.method], &journal, cancel)
                .inspect_err(|_| next.store(runs.len(), Relaxed))?;
            rows.extend(row.map(|row| (number, row)));
            progress((done.fetch_add(1, Relaxed) + 1) as f64 / runs.len() as f64);
        }
    };
    // Not rayon: a worker that waits there takes up another run, which would spoil the first one's time.
    let (threads, mut rows) = (rayon::current_num_threads(), Vec::new());
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        for worker in Vec::from_iter((0..threads).map(spawn)) {
            let worker = worker
                .map_err(|error| CompareError::Usage(format!("cannot start {threads} threads: {error}")))?;
            rows.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(())
    })?;
    rows.sort_by_key(|&(number, _)| number);
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

fn row_of(
    run: &Run,
    method: &Competitor,
    journal: &Journal,
    cancel: &AtomicBool,
) -> Result<Option<Row>, CompareError> {
    if method.is_resumable
        && let Some(row) = journal.find(run)
    {
        return Ok(Some(row));
    }
    if cancel.load(Relaxed) {
        return Ok(None);
    }
    let row = run.row(&method.perform);
    if cancel.load(Relaxed) {
        return Ok(None);
    }
    if method.is_resumable {
        journal.keep(run, &row)?;
    }
    Ok(Some(row))
}
