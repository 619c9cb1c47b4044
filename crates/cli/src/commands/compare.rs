use std::path::{Path, PathBuf};

use elbowroom::comparison::{Correlation, Entrant, MethodSummary, Outcome, Pair};
use elbowroom::{CompareOptions, Comparison, ComparisonTable, Error, Law, Policy, Result, internal};

use crate::context::{Context, DONE, warn};
use crate::flags::{EffortFlags, PartFlags, PlanFlags, one_of};
use crate::input::SheetFlags;
use crate::outputs;
use crate::progress::Bar;
use crate::summary::{self, counted, number};
use crate::table::table;

const KINDS: [&str; 3] = ["csv", "json", "svg"];

/// With more methods, each is shown against the first only.
const ALL_PAIRS_UP_TO: usize = 5;

const EXAMPLES: &str = "\
Examples:
  elbowroom compare j60/ --deadline 250 --method esta,esta-flexi,cfsa-fair -o runs.csv -o plots.svg
  elbowroom compare j60/ --deadline 250 --method esta:chaining=random,esta:chaining=first-free --seeds 5
  elbowroom compare j30/ --deadline-factor 1.2 --method search --outside my-results/ --by on_time
  elbowroom compare j120/ --goal expected-makespan --law u1,u2,exp,b1,b2 --policy rule,plan,repair
  elbowroom compare j60/ --deadline-factor 1.3 --correlate --seeds 3

--time-limit is for each run. After an interruption, the same command with -o or --resume goes on where it stopped.";

/// Run methods over many problems, and tabulate them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Problem files, or folders of them
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Methods, with commas or repeated. Each may have flags of its own, as in esta:chaining=random:name=thesis
    /// [default: search,esta,esta-flexi,esta-rm1,esta-rb]
    #[arg(long, alias = "methods", value_name = "M", value_delimiter = ',')]
    method: Vec<String>,
    /// A folder of arcs or start times from another program, a file for each problem. May be repeated
    #[arg(long, value_name = "FOLDER")]
    outside: Vec<PathBuf>,
    /// Run with so many seeds, counted from --seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seeds: u32,
    /// Each deadline is F times the makespan in best.csv beside the problem, or else the shortest found
    #[arg(long, value_name = "F")]
    deadline_factor: Option<f64>,
    /// Give every task this law, and simulate each plan. Several may be given, with commas
    #[arg(long, value_name = "L", value_delimiter = ',', value_parser = one_of::<Law>(Law::NAMES))]
    law: Vec<Law>,
    /// Simulate each plan under this policy. Several may be given, with commas
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = one_of::<Policy>(Policy::NAMES))]
    policy: Vec<Policy>,
    /// The scenarios of each simulation [default: 1000, or 30 with repair]
    #[arg(long, value_name = "N")]
    days: Option<usize>,
    /// Say how well each metric predicts on_time, over the plans of each problem
    #[arg(long)]
    correlate: bool,
    /// The figure that pairs and plots show, such as on_time or makespan [default: flex_i, or excess under a law]
    #[arg(long, value_name = "FIGURE")]
    by: Option<String>,
    /// Save as .csv, .json or .svg. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Which table goes into a .csv file
    #[arg(long, value_name = "T", default_value_t, value_parser = one_of::<ComparisonTable>(ComparisonTable::NAMES))]
    table: ComparisonTable,
    /// Keep each finished run in this file, and skip those that it has [default: beside -o, until all are done]
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    #[command(flatten)]
    plan: PlanFlags,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    parts: PartFlags,
    #[command(flatten)]
    sheets: SheetFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let kinds = self.output.iter().map(|output| outputs::check_kind(output, &KINDS, &self.files));
        let kinds = kinds.collect::<Result<Vec<_>>>()?;
        let unfinished = self.output.first().filter(|_| self.resume.is_none());
        let unfinished = unfinished.map(|output| output.with_added_extension("unfinished"));
        let (bar, mut options) = (Bar::new(), CompareOptions::default());
        options.methods = self.method.iter().map(|method| Entrant::from(&**method)).collect();
        options.outside.clone_from(&self.outside);
        options.seeds = Some(self.seeds);
        options.deadline_factor = self.deadline_factor;
        options.by.clone_from(&self.by);
        (options.laws, options.policies) = (self.law.clone(), self.policy.clone());
        options.days = self.days;
        options.correlate = self.correlate || self.table == ComparisonTable::Correlations;
        options.read = self.sheets.options()?;
        options.resume = self.resume.clone().or(unfinished.clone());
        options.plan = self.plan.options();
        options.plan.textbook = self.parts.options();
        options.plan.effort = self.effort.effort(context, &bar);
        options.plan.effort.time_limit = self.effort.time_limit;
        let comparison = elbowroom::compare(&self.files, &options)?;
        drop(bar);
        let failures = failures(&comparison);
        match failures.first() {
            Some(first) if comparison.runs.iter().all(|run| run.status == Outcome::Error) => {
                remove(unfinished.as_deref());
                return Err(Error::Usage(format!("no run could be done: {first}")));
            }
            _ => warn(&failures),
        }
        for (output, kind) in self.output.iter().zip(kinds) {
            let text = match kind {
                "csv" => comparison.to_csv(self.table),
                "json" => comparison.to_json(),
                _ => comparison.to_svg(),
            };
            internal::write_file(output, text.as_bytes())?;
        }
        remove(unfinished.as_deref().filter(|_| comparison.complete));
        context.answer(&comparison, || self.summary(&comparison, options.resume.is_some()))?;
        Ok(DONE)
    }

    fn summary(&self, comparison: &Comparison, resumes: bool) -> String {
        let tally = &comparison.tally;
        let stopped = (!comparison.complete).then(|| {
            let advice =
                if resumes { "the same command goes on" } else { "with -o or --resume it could go on" };
            format!("Interrupted; {advice} from here.")
        });
        let saved = outputs::saved(&self.output);
        summary::paragraphs([
            format!(
                "{} on {}. Means are over the {} that every method solved{}.\n",
                counted(comparison.runs.len(), "run"),
                counted(tally.problems, "problem"),
                tally.common,
                if tally.common < 2 { "" } else { "; ± is the 95% interval" }
            ),
            means(comparison),
            pairs(comparison),
            correlations(comparison),
            summary::notes(&stopped.into_iter().chain(saved).collect::<Vec<_>>()),
        ])
    }
}

/// A file that stays behind does no harm.
fn remove(journal: Option<&Path>) {
    if let Some(journal) = journal {
        std::fs::remove_file(journal).ok();
    }
}

/// Each cause once.
fn failures(comparison: &Comparison) -> Vec<String> {
    let failed = comparison.runs.iter().filter(|run| matches!(run.status, Outcome::Error | Outcome::Unsafe));
    let mut seen = std::collections::BTreeSet::new();
    let told = failed.filter_map(|run| Some((run, run.reason.as_ref()?))).map(|(run, reason)| {
        if reason.starts_with(&run.problem) {
            reason.clone()
        } else {
            format!("{}, {}: {reason}", run.problem, run.method)
        }
    });
    told.filter(|text| seen.insert(text.clone())).collect()
}

fn short(value: f64) -> String {
    number(if value.abs() >= 10.0 { (value * 10.0).round() / 10.0 } else { value })
}

/// A mean with its interval. One problem gives no interval.
fn estimate(comparison: &Comparison, mean: f64, [_, most]: [f64; 2]) -> String {
    let margin = (comparison.tally.common >= 2).then(|| format!(" ±{}", short(most - mean)));
    short(mean) + &margin.unwrap_or_default()
}

fn means(comparison: &Comparison) -> String {
    let by = &*comparison.tally.by;
    let is_simulated = comparison.runs.iter().any(|run| run.figures.contains_key("excess"));
    let others = [
        ("flex_i", ">flex_i"),
        ("flex_before_chaining", ">Unchained"),
        ("on_time", if is_simulated { ">On time" } else { ">Order kept" }),
        ("makespan", ">Makespan"),
        ("arcs", ">Arcs"),
        ("seconds", ">Seconds"),
    ];
    let others = others.iter().filter(|(name, _)| *name != by);
    let row = |method: &MethodSummary| {
        let counts = [method.dead_ends, method.infeasible, method.failures];
        let counts = counts.map(|count| if count > 0 { count.to_string() } else { String::new() });
        let first = method.figures.get(by).map(|by| estimate(comparison, by.mean, by.interval));
        let rest = others.clone().map(|(name, _)| method.figures.get(*name).map(|spread| short(spread.mean)));
        let figures = [first].into_iter().chain(rest).map(Option::unwrap_or_default);
        [method.method.clone(), method.solved.to_string()].into_iter().chain(counts).chain(figures).collect()
    };
    let heading = format!(">{by}");
    let first = ["Method", ">Solved", ">Dead ends", ">Infeasible", ">Failed", &heading];
    let headings: Vec<_> = first.into_iter().chain(others.clone().map(|(_, heading)| *heading)).collect();
    table(&headings, comparison.tally.methods.iter().map(row))
}

fn pairs(comparison: &Comparison) -> String {
    let tally = &comparison.tally;
    let Some(first) = tally.pairs.first() else { return String::new() };
    // Under each law, the first method is the one that is paired with no earlier one.
    let is_first = |method: &str| tally.pairs.iter().all(|pair| pair.method != method);
    let rivals = tally.pairs.iter().filter(|pair| pair.against == first.against).count();
    let is_shown = |pair: &&Pair| rivals < ALL_PAIRS_UP_TO || is_first(&pair.against);
    let row = |pair: &Pair| {
        let counts = [pair.wins, pair.ties, pair.losses].map(|count| count.to_string());
        let difference = estimate(comparison, pair.difference, pair.interval);
        [pair.method.clone(), pair.against.clone()].into_iter().chain(counts).chain([difference]).collect()
    };
    let headings =
        ["Method", "Against", ">Wins", ">Ties", ">Losses", &format!(">Difference in {}", tally.by)];
    table(&headings, tally.pairs.iter().filter(is_shown).map(row).collect::<Vec<_>>().into_iter())
}

fn correlations(comparison: &Comparison) -> String {
    let row = |own: &Correlation| {
        let range =
            (own.problems >= 2).then(|| format!("{:+.2} to {:+.2}", own.interval[0], own.interval[1]));
        let counts = [own.problems, own.plans].map(|count| count.to_string());
        [own.figure.clone(), format!("{:+.2}", own.correlation), range.unwrap_or_default()]
            .into_iter()
            .chain(counts)
            .collect()
    };
    match comparison.tally.correlations.as_deref() {
        None => String::new(),
        Some([]) => {
            "No problem has four different plans whose on_time varies; add seeds, or tighten the deadline.\n"
                .to_owned()
        }
        Some(found) => table(
            &["Metric", ">Rank correlation with on_time", ">Range", ">Problems", ">Plans"],
            found.iter().map(row),
        ),
    }
}
