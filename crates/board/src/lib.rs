//! The live board: the dispatcher behind an HTTP API, with every event in SQLite.
//!
//! One thread, the writer, applies events and commits them. Everything else reads the state that it last published.
//! The `desk` holds what the planner has not published yet, and `pages` has the routes of the board's own pages.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod alerts;
mod assets;
mod backup;
mod board;
mod clock;
mod demo;
mod desk;
mod guard;
mod listener;
mod metrics;
mod openapi;
mod pages;
mod planning;
mod published;
mod query;
mod record;
mod rejection;
mod routes;
mod store;
mod stream;
mod wall_time;
mod webhook;
mod writer;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use elbowroom::dispatch::DispatchOptions;
use elbowroom::internal::Day;
use elbowroom::{Error, Plan, Result, internal};
use tokio::sync::{Semaphore, mpsc, watch};

use self::board::Board;
pub use self::clock::TimeSource;
pub use self::demo::demo_plan;
use self::desk::{Desk, Surroundings};
pub use self::guard::Access;
use self::guard::Guard;
use self::metrics::Metrics;
use self::published::Published;
use self::store::Store;
pub use self::store::{is_database, read_record, restore};
pub use self::webhook::Webhook;
use self::webhook::{Backlog, WebhookClient};
use self::writer::Writer;

/// The events that may wait for the writer. Further senders wait their turn.
const QUEUE: usize = 256;

/// The threads that serve requests.
const WORKERS: usize = 2;

/// A thread that repairs or plans gets as much stack as a main thread has.
const DEEP_STACK_BYTES: usize = 8 << 20;

/// Snapshots, previews and exports that are worked out at once.
const READERS: usize = 4;

pub struct BoardOptions {
    /// Without one, events are kept in memory.
    pub db: Option<PathBuf>,
    pub address: SocketAddr,
    pub access: Access,
    pub clock: Option<TimeSource>,
    pub webhook: Option<Webhook>,
    pub demo: bool,
    pub verbose: bool,
    pub dispatch: DispatchOptions,
}

/// Serves until Ctrl-C or SIGTERM. `ready` is told the address once requests can come. Without a plan, a
/// new database waits for the planner to bring one.
///
/// # Errors
/// If the options, the database or the address cannot be used.
pub fn serve(
    plan: Option<&Plan>,
    options: BoardOptions,
    ready: impl FnOnce(SocketAddr) -> Result<()>,
) -> Result<()> {
    let level = if options.verbose { tracing::Level::DEBUG } else { tracing::Level::INFO };
    // A program that calls this may have a subscriber of its own.
    let logs = tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(level);
    logs.with_target(false).log_internal_errors(false).try_init().ok();
    let guard = Arc::new(Guard::new(options.access, options.address.ip())?);
    let webhook = options.webhook.map(WebhookClient::new).transpose()?;
    let source = if options.demo { Some(TimeSource::Events) } else { options.clock };
    // Before a database is made for it.
    plan.map(|plan| TimeSource::for_scale(source, internal::timescale(plan.problem()))).transpose()?;
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.worker_threads(WORKERS).max_blocking_threads(READERS).enable_all().build();
    let runtime = runtime.map_err(|error| Error::Usage(format!("cannot start the server: {error}")))?;
    let (store, day) = Store::open(options.db.as_deref(), plan, &options.dispatch)?;
    let first = day.clone().map(|day| opened(day, plan, &store, source)).transpose()?;
    let backlog = webhook.as_ref().map(|_| store.enrol_webhook().map(Backlog::new)).transpose();
    let backlog = backlog.map_err(|error| Error::Usage(format!("cannot start the webhook: {error}")))?;
    let store = Arc::new(Mutex::new(store));
    let (submissions, inbox) = mpsc::channel(QUEUE);
    let (publisher, published) = watch::channel(first.map(Arc::new));
    let (close, closing) = watch::channel(false);
    let (planning_turn, seed) = (Arc::new(Semaphore::new(1)), options.dispatch.seed);
    let desk = Desk::open(Surroundings {
        store: Arc::downgrade(&store),
        submissions: submissions.downgrade(),
        published: published.clone(),
        planning_turn: planning_turn.clone(),
        clock: source,
        dispatch: options.dispatch,
    });
    let desk = desk
        .map_err(|rejection| Error::Usage(format!("cannot open the planner's draft: {}", rejection.text)))?;
    let writer = Writer { day, store: store.clone(), publisher, backlog: backlog.clone() };
    let board = Arc::new(Board {
        submissions,
        published,
        store: store.clone(),
        desk: Arc::new(desk),
        guard,
        streams: Arc::new(Semaphore::new(stream::MOST_STREAMS)),
        backup_turn: Arc::new(Semaphore::new(1)),
        planning_turn,
        backlog: backlog.clone(),
        metrics: Metrics::new(options.db),
        closing,
        is_demo: options.demo,
    });
    let writer = std::thread::Builder::new().stack_size(DEEP_STACK_BYTES).spawn(move || writer.work(inbox));
    let writer = writer.map_err(|error| Error::Usage(format!("cannot start the server: {error}")))?;
    runtime.spawn(board.clone().keep_time());
    if let Some((client, backlog)) = webhook.zip(backlog) {
        runtime.spawn(webhook::deliver(board.clone(), client, backlog));
    }
    if options.demo {
        runtime.spawn(demo::play(board.clone(), seed));
    }
    let served = runtime.block_on(listener::listen(options.address, routes::router(board), ready, close));
    // That drops the last sender, so the writer finishes its submissions.
    drop(runtime);
    writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    if let Some(store) = Arc::into_inner(store) {
        store.into_inner().unwrap_or_else(PoisonError::into_inner).close();
    }
    served
}

fn opened(day: Day, plan: Option<&Plan>, store: &Store, source: Option<TimeSource>) -> Result<Published> {
    let clock = TimeSource::for_scale(source, day.timescale())?;
    if let Some(warning) = day.warning(plan) {
        tracing::warn!("{warning}");
    }
    tracing::info!(events = day.events(), "the day is open");
    let id = store.day_id().map_err(|error| Error::Usage(format!("cannot read the day's id: {error}")))?;
    let clock = clock.start(&day);
    Ok(Published::new(day, id.into(), clock))
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
