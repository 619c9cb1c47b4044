//! The progress bar, and Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use elbowroom::{Callback, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::summary::number;

const STEPS: u64 = 1000;

/// Quick work shows no bar.
const QUIET: Duration = Duration::from_millis(300);

/// The status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Is drawn on standard error, if that is a terminal, until it is dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>3}  {wide_msg}");
        Self(ProgressBar::new(STEPS).with_style(style.expect("a valid template")))
    }

    pub fn callback(&self) -> Option<Callback<Progress>> {
        let bar = Some(self.0.clone()).filter(|bar| !bar.is_hidden())?;
        Some(Callback::new(move |progress: &Progress| {
            if bar.elapsed() >= QUIET {
                let best = progress.best.map(|best| format!(": {}", number(best))).unwrap_or_default();
                bar.set_position((progress.done * STEPS as f64) as u64);
                bar.set_message(format!("{}{best}  (Ctrl-C keeps the best so far)", progress.stage));
            }
        }))
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// A flag that the first Ctrl-C sets. The second ends the process.
pub fn interrupts() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    let install = || {
        let flag = Arc::new(AtomicBool::new(false));
        let shared = flag.clone();
        let handler = move || {
            if shared.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
            crate::context::tell("\nStopping with the best so far. Ctrl-C again quits.");
        };
        // Without a handler, Ctrl-C just ends the process.
        ctrlc::set_handler(handler).ok();
        flag
    };
    FLAG.get_or_init(install).clone()
}
