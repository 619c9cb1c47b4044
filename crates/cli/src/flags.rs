//! The flags that several commands share.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::{Arc, Mutex};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use elbowroom::dispatch::DispatchOptions;
use elbowroom::{
    Callback, Chaining, Conflicts, Conversion, Effort, Error, Goal, Metric, Ordering, PlanOptions,
    RepairMode, Result, TextbookOptions, Windows, internal,
};

use crate::context::Context;
use crate::progress::{Bar, interrupts};

const MOST_SECONDS: f64 = 1e9;

/// Reads one of the API's named choices, and lists them in the help and the completions.
pub fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err: Into<Box<dyn std::error::Error + Send + Sync>>> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=MOST_SECONDS).contains(seconds));
    seconds.ok_or("expected seconds, such as 5 or 0.5")
}

#[derive(Args)]
pub struct PlanFlags {
    /// Every task ends by then: a number or a date. One is picked where a task has none
    #[arg(long, value_name = "T")]
    deadline: Option<String>,
    /// What `search` aims at: the share of jobs on time, flex_I, the narrowest window, or the mean last end
    #[arg(long, value_name = "G", default_value_t, value_parser = one_of::<Goal>(Goal::NAMES))]
    goal: Goal,
    /// How the slack is shared out among start windows
    #[arg(long, value_name = "W", default_value_t, value_parser = one_of::<Windows>(Windows::NAMES))]
    windows: Windows,
    /// Standard deviation over mean, for tasks that state no uncertainty [default: 0.3]
    #[arg(long, value_name = "CV")]
    spread: Option<f64>,
}

impl PlanFlags {
    pub fn options(&self) -> PlanOptions {
        let mut options = PlanOptions::default();
        options.deadline.clone_from(&self.deadline);
        options.goal = self.goal;
        options.windows = self.windows;
        options.spread = self.spread;

        options
    }
}

#[derive(Args)]
pub struct EffortFlags {
    /// Search for this many seconds of wall time. Without it a fixed amount of work is done, and the result repeats
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<f64>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl EffortFlags {
    /// The effort from now on, which obeys Ctrl-C and moves the bar.
    pub fn effort(&self, context: &Context, bar: &Bar) -> Effort {
        let mut effort = Effort::default();
        effort.time_limit =
            self.time_limit.map(|limit| (limit - context.started.elapsed().as_secs_f64()).max(0.0));
        effort.seed = self.seed;
        effort.cancel = interrupts();
        effort.progress = bar.callback();
        effort
    }
}

#[derive(Args)]
#[command(next_help_heading = "Parts of the textbook methods")]
pub struct PartFlags {
    /// Which two tasks to order next [default: min-slack, and critical-sets for cfsa]
    #[arg(long, value_name = "RULE", value_parser = one_of::<Conflicts>(Conflicts::NAMES))]
    conflicts: Option<Conflicts>,
    /// Which of them goes first [default: the method's own]
    #[arg(long, value_name = "RULE", value_parser = one_of::<Ordering>(Ordering::NAMES))]
    ordering: Option<Ordering>,
    /// Which free unit a task takes [default: already-ordered]
    #[arg(long, value_name = "RULE", value_parser = one_of::<Chaining>(Chaining::NAMES))]
    chaining: Option<Chaining>,
    /// How cfsa-max, cfsa-equal and cfsa-fair turn windows into a plan [default: naive]
    #[arg(long, value_name = "HOW", value_parser = one_of::<Conversion>(Conversion::NAMES))]
    conversion: Option<Conversion>,
    /// Keep the best of this many runs [default: 2000 for esta-random, else 1]
    #[arg(long, value_name = "N")]
    runs: Option<u32>,
    /// How many steps the lookahead takes [default: 10]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// What the lookahead maximises [default: flex-i]
    #[arg(long, value_name = "M", value_parser = one_of::<Metric>(Metric::NAMES))]
    metric: Option<Metric>,
}

#[derive(Args)]
pub struct TextbookFlags {
    #[command(flatten)]
    parts: PartFlags,
    /// Write each posting step as a line of JSON: the peak, the pair, the scores and the arc
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

impl PartFlags {
    pub fn options(&self) -> TextbookOptions {
        let mut options = TextbookOptions::default();
        options.conflicts = self.conflicts;
        options.ordering = self.ordering;
        options.chaining = self.chaining;
        options.conversion = self.conversion;
        options.runs = self.runs;
        options.depth = self.depth;
        options.metric = self.metric;
        options
    }
}

impl TextbookFlags {
    /// Runs a method with these parts. The trace is saved even where it ends in a dead end.
    pub fn traced<T>(&self, run: impl FnOnce(TextbookOptions) -> Result<T>) -> Result<T> {
        let mut options = self.parts.options();
        let Some(path) = &self.trace else { return run(options) };
        let lines = Arc::new(Mutex::new(String::new()));
        let shared = lines.clone();
        options.trace = Some(Callback::new(move |step| {
            shared.lock().expect("no holder panics").push_str(&internal::json_line(step));
        }));
        let result = run(options);
        if !matches!(result, Err(Error::Usage(_))) {
            internal::write_file(path, lines.lock().expect("no holder panics").as_bytes())?;
        }
        result
    }
}

#[derive(Args)]
pub struct RepairFlags {
    /// What starts within this long keeps its order and its people: a number, or a duration such as 2h
    #[arg(long, value_name = "T")]
    freeze: Option<String>,
    /// The expected number of late jobs that a repair must save
    #[arg(long, value_name = "JOBS", default_value_t = DispatchOptions::default().min_gain)]
    min_gain: f64,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl RepairFlags {
    pub fn options(&self) -> DispatchOptions {
        let mut options = DispatchOptions::default();
        options.freeze.clone_from(&self.freeze);
        options.min_gain = self.min_gain;
        options.seed = self.seed;
        options
    }
}

#[derive(Args)]
pub struct DispatchFlags {
    /// Whether waiting tasks may be reordered, and start out of turn
    #[arg(long, value_name = "R", default_value_t, value_parser = one_of::<RepairMode>(RepairMode::NAMES))]
    repair: RepairMode,
    /// Flag a job whose chance of being on time is below this
    #[arg(long, value_name = "P", default_value_t = DispatchOptions::default().warn_below)]
    warn_below: f64,
    #[command(flatten)]
    repairs: RepairFlags,
}

impl DispatchFlags {
    pub fn options(&self) -> DispatchOptions {
        let mut options = self.repairs.options();
        options.repair = self.repair;
        options.warn_below = self.warn_below;
        options
    }
}
