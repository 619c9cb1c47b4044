use std::path::PathBuf;

use elbowroom::Result;
use elbowroom::dispatch::{LearnOptions, Lesson, learn};
use serde_json::json;

use crate::context::{Context, DONE};
use crate::input::InputFlags;
use crate::outputs;
use crate::summary;
use crate::table::table;

const EXAMPLES: &str = "\
Examples:
  elbowroom learn week-3.yaml monday.jsonl tuesday.jsonl -o week-3-learned.yaml";

/// Turn event logs into past durations for the next problem
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The problem whose routines are to learn
    problem: PathBuf,
    /// What `dispatch --log` or the board wrote
    #[arg(required = true)]
    logs: Vec<PathBuf>,
    /// Save the problem with the past durations in it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// A task with no past durations needs this many before they replace its estimate
    #[arg(long, value_name = "N", default_value_t = LearnOptions::default().min_count)]
    min_count: usize,
    #[command(flatten)]
    input: InputFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        outputs::check(&self.output, &self.problem)?;
        let mut options = LearnOptions::default();
        options.min_count = self.min_count;
        let (problem, lessons) = learn(&self.input.problem(&self.problem)?, &self.logs, &options)?;
        outputs::save(self.output.as_slice(), |output| problem.save(output))?;
        let row = |lesson: &Lesson| {
            let past = || lesson.past.iter().copied();
            let mean = past().sum::<f64>() / lesson.past.len() as f64;
            let lengths = [past().fold(f64::MAX, f64::min), mean, past().fold(0.0, f64::max)]
                .map(|length| problem.show_duration(length));
            let (routine, times) =
                (lesson.routine.clone().unwrap_or_default(), lesson.past.len().to_string());
            [[routine, lesson.task.clone(), times], lengths].concat()
        };
        context.answer(&json!({"learned": lessons}), || {
            let fewest = self.min_count;
            let learned = if lessons.is_empty() {
                let fix = "--min-count asks for fewer";
                format!("No task of the problem finished {fewest} times in these logs; {fix}.\n")
            } else {
                table(&["Routine", "Task", ">Times", ">Least", ">Mean", ">Most"], lessons.iter().map(row))
            };
            let saved = self.output.as_ref().map(|output| format!("Saved {}.\n", output.display()));
            let saved = saved.unwrap_or_else(|| "Nothing was saved; -o FILE saves the problem.\n".into());
            summary::paragraphs([learned, saved])
        })?;
        Ok(DONE)
    }
}
