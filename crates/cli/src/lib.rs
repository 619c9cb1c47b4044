//! The `elbowroom` command, as a function that the binary and the Python wheel both call.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod advice;
mod commands;
mod context;
mod day_or_plan;
mod flags;
mod input;
mod outputs;
mod progress;
mod summary;
mod table;

use std::ffi::OsString;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser};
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

/// `--spread -1` is a wrong value, and is refused as one, not as an unknown flag.
fn parse(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Arguments, clap::Error> {
    let numbers = |flag: clap::Arg| {
        let takes_values = flag.get_action().takes_values();
        flag.allow_negative_numbers(takes_values)
    };
    let command = Arguments::command().mut_subcommands(|command| command.mut_args(numbers));
    Arguments::from_arg_matches(&command.try_get_matches_from(arguments)?)
}

/// Runs a command line, whose first word is the program's name, and returns the exit status.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let started = Instant::now();
    let Arguments { command, json, threads } = match parse(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nowhere left to say that the help could not be printed.
            error.print().ok();
            return error.exit_code() as u8;
        }
    };
    let context = Context { started, json, interface: Arguments::command };
    with_threads(threads, || command.run(&context)).unwrap_or_else(|error| context.fail(&error))
}
