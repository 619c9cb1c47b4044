//! `GET /metrics`, for Prometheus. A scrape reads the published state and some counters, and never the database.

mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use elbowroom::internal::Day;

use self::text::{CONTENT_TYPE, Exposition, Histogram};
use crate::board::Board;
use crate::published::Published;
use crate::rejection::{RefusalCode, Rejection, Reply};
use crate::stream::MOST_STREAMS;
use crate::wall_time;

/// Each is given even where no task has it, so that a series never vanishes.
const STATUSES: [&str; 5] = ["waiting", "running", "suspended", "finished", "cancelled"];

/// A problem with dates counts in minutes.
const SECONDS_PER_UNIT: f64 = 60.0;

/// What is counted as it happens. The rest is read off the board at each scrape.
#[derive(Default)]
pub struct Metrics {
    pub answer_times: Histogram,
    pub webhook_failures: AtomicU64,
    refusals: Mutex<BTreeMap<&'static str, u64>>,
    /// The database and its write-ahead log.
    files: Vec<PathBuf>,
}

impl Metrics {
    /// `db` is a database that is open.
    pub fn new(db: Option<PathBuf>) -> Self {
        let Some(db) = db else { return Self::default() };
        // SQLite follows links before it names the log.
        let db = db.canonicalize().unwrap_or(db);
        let mut log = db.clone().into_os_string();
        log.push("-wal");
        Self { files: vec![db, log.into()], ..Self::default() }
    }

    fn database_bytes(&self) -> u64 {
        self.files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum()
    }
}

pub async fn count_refusal(State(board): State<Arc<Board>>, response: Response) -> Response {
    if let Some(&RefusalCode(code)) = response.extensions().get() {
        *board.metrics.refusals.lock().unwrap_or_else(PoisonError::into_inner).entry(code).or_default() += 1;
    }
    response
}

pub async fn scrape(State(board): State<Arc<Board>>) -> Reply {
    let text = tokio::task::spawn_blocking(move || {
        let mut page = Exposition::default();
        describe_server(&mut page, &board);
        if let Ok(latest) = board.latest() {
            describe_work(&mut page, &latest);
            describe_clocks(&mut page, &latest.day);
        }
        page.finish()
    });
    Ok(([(header::CONTENT_TYPE, CONTENT_TYPE)], text.await.map_err(Rejection::fault)?).into_response())
}

fn describe_server(page: &mut Exposition, board: &Board) {
    let metrics = &board.metrics;
    let refusals = metrics.refusals.lock().unwrap_or_else(PoisonError::into_inner).clone();
    page.counters("refusals_total", "Requests that were refused.", "code", &refusals);
    page.histogram("answer_seconds", "From an event's arrival to its answer.", &metrics.answer_times);
    let queued = board.submissions.max_capacity() - board.submissions.capacity();
    page.gauge("queue_length", "Events that wait for their turn.", queued);
    page.gauge("streams_open", "Open event streams.", MOST_STREAMS - board.streams.available_permits());
    page.gauge("database_bytes", "The database and its write-ahead log.", metrics.database_bytes());
    let backlog = board.backlog.as_ref().map_or(0, |backlog| *backlog.borrow());
    page.gauge("webhook_backlog", "Events whose alerts the webhook has not yet taken.", backlog);
    let failures = metrics.webhook_failures.load(Ordering::Relaxed);
    page.counter("webhook_failures_total", "Attempts to deliver alerts that failed.", failures);
}

fn describe_work(page: &mut Exposition, latest: &Published) {
    let state = latest.state();
    page.counter("events_total", "Events stored in the database.", state.events);
    let open: BTreeSet<_> = state.jobs.iter().filter(|job| !job.finished).map(|job| &job.id).collect();
    let late = state.standing.late.iter().filter(|late| open.contains(&late.job)).count();
    page.gauge("jobs_late", "Unfinished jobs that are forecast to be late.", late);
    page.gauge("jobs_at_risk", "Jobs whose chance is below the threshold.", state.standing.at_risk.len());
    let mut tasks = BTreeMap::from(STATUSES.map(|status| (status, 0)));
    for task in &state.tasks {
        *tasks.entry(task.status).or_default() += 1;
    }
    page.gauges("tasks", "Tasks in the state.", "status", &tasks);
}

fn describe_clocks(page: &mut Exposition, day: &Day) {
    let (wall, scale) = (wall_time::read(), day.timescale());
    let Some(now) = scale.ticks_to(wall.now) else { return };
    let lag = (scale.number(now) - day.now()) * SECONDS_PER_UNIT;
    page.gauge("clock_lag_seconds", "How far the last event's time is behind the wall clock.", lag.round());
    let help = "How far the host's clock is ahead while it is not believed.";
    page.gauge("host_clock_jump_seconds", help, wall.host_ahead.round());
}
