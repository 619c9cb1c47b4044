use std::path::PathBuf;

use elbowroom::{CheckOptions, Error, Result, Verdict};

use crate::context::{Context, DONE, typed};
use crate::input::read_document;
use crate::summary::{self, counted};
use crate::table::table;

/// The most waits that are listed for a person.
const MOST_WAITS: usize = 20;

const EXAMPLES: &str = "\
Examples:
  elbowroom check plan.json
  elbowroom check plan.json --controllable
  elbowroom check solved.instance --json";

/// Prove a plan safe, or name tasks that can overload a resource together
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A plan, a schedule, or a TMS file with S records
    plan: PathBuf,
    /// Also say whether every lag and deadline can be kept, for all durations within their bounds
    #[arg(long)]
    controllable: bool,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let mut options = CheckOptions::default();
        options.controllable = self.controllable;
        let verdict = elbowroom::check_with(read_document(&self.plan)?, &options);
        let text =
            || summary::paragraphs([self.summary(&verdict), missed(&verdict), controllability(&verdict)]);
        context.answer(&verdict, text)?;
        Ok(if verdict.safe { DONE } else { Error::Unsafe(verdict.faults).exit_status() })
    }

    fn summary(&self, verdict: &Verdict) -> String {
        match (verdict.safe, verdict.kind) {
            (true, "schedule") => {
                "Sound: at stated durations, these starts meet every constraint.\n".to_owned()
            }
            (true, _) => "Safe: whatever the durations turn out to be, nothing can be overloaded.\n\
                          At stated durations, every deadline and lag is met.\n"
                .to_owned(),
            (false, kind) => {
                let faults = verdict.faults.iter().map(|fault| format!("  {}: {}\n", fault.kind, fault.text));
                let why =
                    if kind == "problem" { " This is a bare problem, with no posted arcs." } else { "" };
                let replan = format!("plan {}", typed(&self.plan));
                summary::paragraphs([
                    format!("Not safe: {}.{why}\n", counted(verdict.faults.len(), "fault")),
                    faults.collect(),
                    summary::next(&[(replan, "a safe plan for the same problem")]),
                ])
            }
        }
    }
}

fn controllability(verdict: &Verdict) -> String {
    let Some(answer) = &verdict.controllability else { return String::new() };
    let mut waits: String =
        answer.waits.iter().take(MOST_WAITS).map(|wait| format!("  {}\n", wait.text)).collect();
    if answer.waits.len() > MOST_WAITS {
        waits += &format!("  and {} more\n", answer.waits.len() - MOST_WAITS);
    }
    let has_only_dates_at_risk = answer.controllable == Some(false) && answer.lags_controllable == Some(true);
    let lags = if has_only_dates_at_risk {
        "Only dates are at risk: without them, it would be controllable.\n"
    } else {
        ""
    };
    let assumptions = answer.assumptions.iter().map(|assumption| summary::wrapped(assumption)).collect();
    summary::paragraphs([summary::wrapped(&answer.explanation) + lags, waits, assumptions])
}

fn missed(verdict: &Verdict) -> String {
    if verdict.missed.is_empty() {
        return String::new();
    }
    let rows = verdict.missed.iter().map(|missed| vec![missed.job.clone(), missed.text.clone()]);
    let jobs = counted(verdict.missed.len(), "job");
    format!(
        "But due dates may be missed, and at stated durations that happens to {jobs}.\n\n{}",
        table(&["Job", ""], rows)
    )
}
