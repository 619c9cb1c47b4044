//! One module for each command: its flags, its `run`, and its output for a person.

use clap::Subcommand;
use elbowroom::Result;

use crate::context::Context;

/// Each module has `Flags`, whose doc comment is its help, and `Flags::run`, which returns the exit status.
macro_rules! commands {
    ($($variant:ident: $module:ident,)*) => {
        #[derive(Subcommand)]
        pub enum Command {
            $($variant($module::Flags),)*
        }

        impl Command {
            pub fn run(&self, context: &Context) -> Result<u8> {
                match self {
                    $(Self::$variant(flags) => flags.run(context),)*
                }
            }
        }
    };
}

mod advise;
mod check;
mod compare;
mod completions;
mod convert;
mod dispatch;
mod explain;
mod init;
mod learn;
mod man;
mod metrics;
mod plan;
mod record;
mod report;
mod restore;
mod schema;
mod serve;
mod simulate;
mod solve;
mod sweep;
mod what_if;

commands! {
    Plan: plan,
    Solve: solve,
    Check: check,
    Metrics: metrics,
    Dispatch: dispatch,
    Simulate: simulate,
    Explain: explain,
    WhatIf: what_if,
    Advise: advise,
    Report: report,
    Serve: serve,
    Record: record,
    Restore: restore,
    Compare: compare,
    Learn: learn,
    Convert: convert,
    Init: init,
    Schema: schema,
    Completions: completions,
    Man: man,
}
