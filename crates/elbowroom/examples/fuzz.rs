//! Feeds every reader damaged files for a while, and saves those that make it panic, hang or run away with memory.
//!
//!     cargo run --release --example fuzz -- SECONDS [FORMAT] [SEED]

#[path = "../tests/all/mutation.rs"]
mod mutation;

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A file on which the watchdog finds the reader so many times in a row is a hang.
const PATIENCE: u32 = 50;
const GLANCE: Duration = Duration::from_millis(100);
const MOST_KILOBYTES: u64 = 1 << 20;

#[derive(Default)]
struct Mutant {
    name: String,
    bytes: Vec<u8>,
}

impl Mutant {
    fn report(&self, fault: &str) {
        let path = std::env::temp_dir().join(format!("elbowroom-fuzz-{}", self.name));
        match std::fs::write(&path, &self.bytes) {
            Ok(()) => println!("{fault}: {}", path.display()),
            Err(error) => println!("{fault}: {}, which cannot be saved: {error}", self.name),
        }
    }
}

/// Only Linux tells.
fn peak_kilobytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

/// Ends the program if the file being read takes too long or too much memory.
fn watch(current: &Mutex<Arc<Mutant>>) {
    let (mut last, mut glances) = (Arc::default(), 0);
    loop {
        std::thread::sleep(GLANCE);
        let Ok(mutant) = current.lock().map(|mutant| mutant.clone()) else { return };
        glances = if Arc::ptr_eq(&mutant, &last) { glances + 1 } else { 0 };
        if glances >= PATIENCE || peak_kilobytes() > Some(MOST_KILOBYTES) {
            mutant.report(if glances >= PATIENCE { "hang" } else { "runaway memory" });
            std::process::exit(1);
        }
        last = mutant;
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let limit =
        Duration::from_secs(arguments.first().ok_or("usage: fuzz SECONDS [FORMAT|all] [SEED]")?.parse()?);
    let only = arguments.get(1).filter(|only| *only != "all");
    let first: u64 = arguments.get(2).map_or(Ok(0), |seed| seed.parse())?;
    let mut samples = mutation::samples();
    samples.retain(|(format, _)| only.is_none_or(|only| only == format));
    if samples.is_empty() {
        return Err("no sample has that format; give an extension, `events` or `log`".into());
    }
    static CURRENT: std::sync::LazyLock<Mutex<Arc<Mutant>>> = std::sync::LazyLock::new(Mutex::default);
    std::thread::spawn(|| watch(&CURRENT));
    let (started, mut runs, mut read, mut panics) = (Instant::now(), 0, 0, 0);
    for (seed, (format, sample)) in
        (first << 32..).zip(samples.iter().cycle()).take_while(|_| started.elapsed() < limit)
    {
        let mutant = Arc::new(Mutant {
            name: format!("{seed}.{format}"),
            bytes: mutation::mutant(format, sample, seed),
        });
        *CURRENT.lock()? = mutant.clone();
        match std::panic::catch_unwind(|| mutation::try_reading(format, &mutant.bytes)) {
            Ok(was_read) => read += usize::from(was_read),
            Err(_) => {
                mutant.report("panic");
                panics += 1;
            }
        }
        runs += 1;
    }
    let memory = peak_kilobytes().map(|peak| format!("; at most {} MB", peak >> 10)).unwrap_or_default();
    println!("{runs} files, of which {read} were read and {panics} panicked{memory}");
    if panics == 0 { Ok(()) } else { Err("some files made a reader panic".into()) }
}
