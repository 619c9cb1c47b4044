//! The `elbowroom` command, as a function that the binary and the Python wheel both call.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod commands;
mod context;
mod flags;
mod progress;
mod summary;
mod table;

use std::ffi::OsString;
use std::time::Instant;

use clap::Parser;
use elbowroom::internal::with_threads;

use crate::commands::Command;
use crate::context::Context;

const EXAMPLES: &str = "\
Examples:
  elbowroom init depot.xlsx                  Write an example to edit
  elbowroom plan depot.xlsx -o plan.json     Make a plan
  elbowroom check plan.json                  Prove it safe
  elbowroom convert plan.json -o plan.xlsx   Jobs, start windows and a roster for each person

Exit status: 0 done; 1 no plan, or a fault found; 2 bad input or usage.";

/// Plans that survive delays: orders just enough tasks that no overrun can overload a resource
#[derive(Parser)]
#[command(name = "elbowroom", bin_name = "elbowroom", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "Global options")]
    threads: Option<usize>,
}

/// Runs a command line, whose first word is the program's name, and returns the exit status.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let started = Instant::now();
    let Arguments { command, json, threads } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nowhere left to say that the help could not be printed.
            error.print().ok();
            return error.exit_code() as u8;
        }
    };
    let context = Context { started, json };
    with_threads(threads, || command.run(&context)).unwrap_or_else(|error| context.fail(&error))
}
