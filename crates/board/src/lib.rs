//! The live board: the dispatcher behind an HTTP API, with every event in SQLite.
//!
//! One thread, the clerk, applies events and commits them. Everything else reads the state that it last published.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod clerk;
mod clock;
mod day;
mod demo;
mod guard;
mod listener;
mod openapi;
mod refusal;
mod routes;
mod store;
mod stream;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use elbowroom::dispatch::DispatchOptions;
use elbowroom::{Error, Plan, Result};
use tokio::sync::{Semaphore, mpsc, watch};

use self::clerk::{Clerk, Letter};
pub use self::clock::Clock;
use self::day::Day;
pub use self::demo::demo_plan;
pub use self::guard::Access;
use self::guard::Guard;
use self::store::Store;

/// The events that may wait for the clerk. Further senders wait their turn.
const QUEUE: usize = 256;

/// Snapshots, previews and exports that are worked out at once.
const READERS: usize = 4;

pub struct Options {
    /// Without one, events are kept in memory.
    pub db: Option<PathBuf>,
    pub address: SocketAddr,
    pub access: Access,
    pub clock: Option<Clock>,
    pub demo: bool,
    pub verbose: bool,
    pub dispatch: DispatchOptions,
}

/// What all requests share.
struct Board {
    letters: mpsc::Sender<Letter>,
    day: watch::Receiver<Arc<Day>>,
    store: Arc<Mutex<Store>>,
    clock: clock::Running,
    guard: Guard,
    streams: Arc<Semaphore>,
    /// Turns true when the server is told to stop.
    closing: watch::Receiver<bool>,
    is_demo: bool,
}

/// Serves until Ctrl-C or SIGTERM. `ready` is told the address once requests can come.
///
/// # Errors
/// If the options, the database or the address cannot be used.
pub fn serve(plan: &Plan, options: Options, ready: impl FnOnce(SocketAddr) -> Result<()>) -> Result<()> {
    let level = if options.verbose { tracing::Level::DEBUG } else { tracing::Level::INFO };
    // A program that calls this may have a subscriber of its own.
    let logs = tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(level);
    logs.with_target(false).log_internal_errors(false).try_init().ok();
    let guard = Guard::new(options.access, options.address.ip())?;
    let clock = Clock::for_plan(if options.demo { Some(Clock::Events) } else { options.clock }, plan)?;
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.worker_threads(2).max_blocking_threads(READERS).enable_all().build();
    let runtime = runtime.map_err(|error| Error::Usage(format!("cannot start the server: {error}")))?;
    let (store, engine) = Store::open(options.db.as_deref(), plan, &options.dispatch)?;
    if let Some(warning) = elbowroom::internal::day_warning(plan, &engine) {
        tracing::warn!("{warning}");
    }
    tracing::info!(events = engine.events(), "the day is open");
    let (store, clock) = (Arc::new(Mutex::new(store)), clock.start(&engine));
    let (letters, inbox) = mpsc::channel(QUEUE);
    let (published, day) = watch::channel(Arc::new(Day::new(engine.clone(), Default::default())));
    let (close, closing) = watch::channel(false);
    let clerk = Clerk { engine, store: store.clone(), clock, published };
    let streams = Arc::new(Semaphore::new(stream::MOST_STREAMS));
    let board =
        Arc::new(Board { letters, day, store, clock, guard, streams, closing, is_demo: options.demo });
    let clerk = std::thread::Builder::new().stack_size(8 << 20).spawn(move || clerk.work(inbox));
    let clerk = clerk.map_err(|error| Error::Usage(format!("cannot start the server: {error}")))?;
    runtime.spawn(clock::keep_time(board.clone()));
    if options.demo {
        runtime.spawn(demo::play(board.clone(), options.dispatch.seed));
    }
    let served = runtime.block_on(listener::listen(options.address, routes::router(board), ready, close));
    // That drops the last sender, so the clerk finishes its letters and closes the database.
    drop(runtime);
    clerk.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    served
}
