//! Feeds every reader damaged files for a while, and saves those that make it panic or crawl.
//!
//!     cargo run --release --example fuzz -- SECONDS [EXTENSION] [SEED]

#[path = "../tests/all/mutation.rs"]
mod mutation;

use std::time::{Duration, Instant};

const CRAWL: Duration = Duration::from_secs(5);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let limit =
        Duration::from_secs(arguments.first().ok_or("usage: fuzz SECONDS [EXTENSION|all] [SEED]")?.parse()?);
    let only = arguments.get(1).filter(|only| *only != "all");
    let first: u64 = arguments.get(2).map_or(Ok(0), |seed| seed.parse())?;
    let samples: Vec<_> = mutation::samples()
        .into_iter()
        .filter(|(format, _)| only.is_none_or(|only| only == format))
        .collect();
    let (started, mut runs, mut read, mut failures) = (Instant::now(), 0, 0, 0);
    for (seed, (format, sample)) in
        (first << 32..).zip(samples.iter().cycle()).take_while(|_| started.elapsed() < limit)
    {
        let (bytes, began) = (mutation::mutant(format, sample, seed), Instant::now());
        let outcome = std::panic::catch_unwind(|| mutation::try_reading(format, &bytes));
        (runs, read) = (runs + 1, read + usize::from(matches!(outcome, Ok(true))));
        if outcome.is_err() || began.elapsed() > CRAWL {
            let path = std::env::temp_dir().join(format!("elbowroom-fuzz-{seed}.{format}"));
            std::fs::write(&path, bytes)?;
            println!("{} failed after {:.1?}", path.display(), began.elapsed());
            failures += 1;
        }
    }
    println!("{runs} files, of which {read} were read and {failures} failed");
    if failures == 0 { Ok(()) } else { Err("some files failed".into()) }
}
