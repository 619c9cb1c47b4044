use std::path::PathBuf;

use elbowroom::{Error, Policy, ReportFormat, ReportOptions, Result, internal};
use serde_json::json;

use crate::context::{Context, DONE};
use crate::flags::one_of;
use crate::input::read_document;
use crate::outputs;
use crate::progress::Bar;

const EXAMPLES: &str = "\
Examples:
  elbowroom report plan.json -o plan.html
  elbowroom report plan.json -o plan.svg
  elbowroom report new.json --against old.json -o changes.html
  elbowroom report plan.json --trace steps.jsonl -o steps.html";

/// Draw a plan, as one file to open in a browser
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A plan file
    plan: PathBuf,
    /// The report as .html, or the chart alone as .svg. May be repeated
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,
    /// An earlier plan, to show beside this one with what changed
    #[arg(long, value_name = "PLAN")]
    against: Option<PathBuf>,
    /// What `plan --trace` wrote, to replay arc by arc
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// How the simulated days behind the risks are run
    #[arg(long, value_name = "P", default_value = "plan", value_parser = one_of::<Policy>(Policy::NAMES))]
    policy: Policy,
    /// The number of simulated days [default: as many as take about a second]
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
    /// The seed of those days
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let inputs: Vec<_> =
            [&self.plan].into_iter().chain(&self.against).chain(&self.trace).cloned().collect();
        let format = |output: &PathBuf| outputs::check_kind(output, ReportFormat::NAMES, &inputs)?.parse();
        let formats = self.output.iter().map(format).collect::<Result<Vec<ReportFormat>>>()?;
        let plan = read_document(&self.plan)?.plan()?;
        let read = |path: &PathBuf| {
            std::fs::read_to_string(path)
                .map_err(|error| Error::Usage(format!("cannot read {}: {error}", path.display())))
        };
        let (bar, mut options) = (Bar::new(), ReportOptions::default());
        options.against = self.against.as_ref().map(|path| read_document(path)?.plan()).transpose()?;
        options.trace = self.trace.as_ref().map(read).transpose()?;
        options.simulate.policy = self.policy;
        options.simulate.runs = self.runs;
        options.simulate.effort.seed = self.seed;
        options.simulate.effort.progress = bar.callback();
        for (output, format) in self.output.iter().zip(formats) {
            options.format = format;
            internal::write_file(output, elbowroom::report(&plan, &options)?.as_bytes())?;
        }
        drop(bar);
        let saved: Vec<_> = self.output.iter().map(|output| output.display().to_string()).collect();
        context.answer(&json!({"saved": saved}), || format!("Saved {}.\n", saved.join(" and ")))?;
        Ok(DONE)
    }
}
