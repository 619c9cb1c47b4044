//! What every command shares: the global flags, and the two output streams.

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::time::Instant;

use elbowroom::{Error, Reason, Result, Status, internal};
use serde::Serialize;
use serde_json::json;

/// More warnings than this are only counted.
const MOST_WARNINGS: usize = 30;

/// The exit status of a command that did what was asked.
pub const DONE: u8 = 0;

pub struct Context {
    /// Time limits count from here.
    pub started: Instant,
    pub json: bool,
    /// All commands and flags, for the man pages and the completions.
    pub interface: fn() -> clap::Command,
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    try_print(bytes.as_ref()).map(drop)
}

/// Returns whether anyone still reads.
pub fn try_print(bytes: &[u8]) -> Result<bool> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Output(format!("cannot print: {error}")))
        }
        written => Ok(written.is_ok()),
    }
}

/// Writes a line to standard error, if there still is one.
pub fn tell(line: &str) {
    writeln!(std::io::stderr(), "{}", printable(line)).ok();
}

pub fn warn(warnings: &[String]) {
    for warning in warnings.iter().take(MOST_WARNINGS) {
        tell(&format!("warning: {warning}"));
    }
    if warnings.len() > MOST_WARNINGS {
        tell(&format!("warning: and {} more", warnings.len() - MOST_WARNINGS));
    }
}

/// Names from a file stay text: they cannot steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// A path as it is typed in a command.
pub fn typed(path: &Path) -> String {
    let text = path.display().to_string();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "._-/\\:".contains(letter));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn remedies(reason: &Reason) -> String {
    let lines: String = reason.remedies.iter().map(|remedy| format!("  {}\n", remedy.text)).collect();
    let mut text =
        if lines.is_empty() { lines } else { format!("\nAny one of these would be enough:\n{lines}") };
    if reason.remedies.iter().any(|remedy| !remedy.later.is_empty()) {
        text += "\nFor the least late plan as things stand, use `elbowroom plan --allow-late`.\n";
    }
    text
}

impl Context {
    /// Prints a result: as JSON, or else for a person.
    pub fn answer(&self, value: &impl Serialize, for_a_person: impl FnOnce() -> String) -> Result<()> {
        print(if self.json { internal::json(value) } else { printable(&for_a_person()) })
    }

    /// Reports an error, and returns its exit status.
    pub fn fail(&self, error: &Error) -> u8 {
        let value = match error {
            Error::NoPlan { status, reason, .. } => json!({"status": status, "reason": reason}),
            Error::Unsafe(faults) => json!({"status": "unsafe", "safe": false, "faults": faults}),
            Error::Input(input) => {
                let mut value = json!({"status": "error", "error": error.to_string(), "file": input.file, "line": input.line});
                if !input.columns.is_empty() {
                    value["columns"] = json!(input.columns);
                }
                value
            }
            _ => json!({"status": "error", "error": error.to_string()}),
        };
        let for_a_person = || match error {
            Error::NoPlan { status: Status::Infeasible, reason, .. } => {
                format!("Infeasible: {}\n{}", reason.text, remedies(reason))
            }
            Error::NoPlan { reason, .. } => {
                let advice = "That proves nothing: try a longer --time-limit, or another --method.";
                format!("No plan found: {}\n{advice}\n{}", reason.text, remedies(reason))
            }
            _ => String::new(),
        };
        if !matches!(error, Error::NoPlan { .. }) {
            tell(&format!("error: {error}"));
        }
        // The status already says that the command failed.
        self.answer(&value, for_a_person).ok();
        error.exit_status()
    }
}
