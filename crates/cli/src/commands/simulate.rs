use std::path::PathBuf;

use elbowroom::simulation::{Contrast, Fix, Fixes, JobOutcome};
use elbowroom::{
    Error, Law, Plan, Policy, Problem, Result, Scenarios, SimulateOptions, Simulation, internal,
};

use crate::context::{Context, DONE, typed};
use crate::flags::{RepairFlags, one_of};
use crate::input::read_document;
use crate::progress::{Bar, interrupts};
use crate::summary::{self, counted, percent};
use crate::table::table;
use crate::{advice, outputs};

/// How many tasks, and how many fixes of each kind, a person is shown.
const SHOWN: usize = 6;

const KINDS: [&str; 2] = ["json", "csv"];

const EXAMPLES: &str = "\
Examples:
  elbowroom simulate plan.json --fix
  elbowroom simulate plan.json --policy repair --against rule --runs 100
  elbowroom simulate plan.json --law exp --save-scenarios days.csv -o runs.csv
  elbowroom simulate plan.json --not-before 0.8";

/// Run a plan under random delays, and say why jobs are late
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A plan file
    plan: PathBuf,
    /// How each day is run: in the plan's order, by `dispatch` with repair, or by starting the most urgent task
    #[arg(long, value_name = "P", default_value = "plan", value_parser = one_of::<Policy>(Policy::NAMES))]
    policy: Policy,
    /// The number of days [default: as many as take a few seconds]
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
    /// Run another policy on the same days, and give the difference
    #[arg(long, value_name = "P", value_parser = one_of::<Policy>(Policy::NAMES))]
    against: Option<Policy>,
    /// Find what would put more jobs on time under this policy, and the tasks whose overruns cost most
    #[arg(long)]
    fix: bool,
    /// Give every task this law, with its stated duration as the mean
    #[arg(long, value_name = "L", value_parser = one_of::<Law>(Law::NAMES))]
    law: Option<Law>,
    /// Run the days in this .csv or .json file, in place of drawn ones
    #[arg(long, value_name = "FILE")]
    scenarios: Option<PathBuf>,
    /// Save the days as .csv or .json
    #[arg(long, value_name = "FILE")]
    save_scenarios: Option<PathBuf>,
    /// Start no task before the time at which it is ready with this chance, from 0 to below 1
    #[arg(long, value_name = "P")]
    not_before: Option<f64>,
    /// Add each run's figures to the JSON
    #[arg(long)]
    each_run: bool,
    /// Save the figures as .json, or those of each run as .csv
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    repairs: RepairFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let mut taken: Vec<_> = [self.plan.clone()].into_iter().chain(self.scenarios.clone()).collect();
        if let Some(output) = &self.save_scenarios {
            outputs::check_kind(output, &KINDS, &taken)?;
            taken.push(output.clone());
        }
        if self.output.is_some() && self.output == self.save_scenarios {
            return Err(Error::Usage("give -o and --save-scenarios a file each".to_owned()));
        }
        let kind =
            self.output.as_ref().map(|output| outputs::check_kind(output, &KINDS, &taken)).transpose()?;
        let plan = read_document(&self.plan)?.plan()?;
        let (bar, mut options) = (Bar::new(), SimulateOptions::default());
        (options.policy, options.runs, options.against, options.fix) =
            (self.policy, self.runs, self.against, self.fix);
        options.dispatch = self.repairs.options();
        (options.effort.seed, options.effort.cancel, options.effort.progress) =
            (self.repairs.seed, interrupts(), bar.callback());
        (options.law, options.not_before) = (self.law, self.not_before);
        options.each_run = self.each_run || kind == Some("csv");
        options.scenarios = self.scenarios.as_ref().map(Scenarios::read).transpose()?;
        if let Some(output) = &self.save_scenarios {
            Scenarios::draw(&plan, &options)?.save(output)?;
        }
        let simulation = elbowroom::simulate(&plan, &options)?;
        drop(bar);
        if let Some(output) = &self.output {
            let text =
                if kind == Some("csv") { simulation.results_csv() } else { internal::json(&simulation) };
            internal::write_file(output, text.as_bytes())?;
        }
        context.answer(&simulation, || self.summary(&plan, &simulation))?;
        Ok(DONE)
    }

    /// A planner asks about deadlines, and is spared these figures.
    fn asks_for_makespan(&self, plan: &Plan) -> bool {
        let is_study = self.law.is_some() || self.scenarios.is_some() || self.not_before.is_some();
        is_study || plan.metrics().expected_makespan.is_some()
    }

    fn summary(&self, plan: &Plan, simulation: &Simulation) -> String {
        let problem = plan.problem();
        let heading = format!(
            "{}, over {}, if {}.\nOn time: {:.1}% of {} ({}). {}\n",
            summary::heading(problem, simulation.jobs.len()),
            counted(simulation.runs, "run"),
            simulation.policy.assumption(),
            100.0 * simulation.on_time,
            summary::counted_jobs(plan.metrics().jobs_counted, simulation.jobs.len()),
            between(simulation.on_time_interval.map(|side| 100.0 * side), "%"),
            if internal::is_endless(problem, simulation.makespan * simulation.runs as f64) {
                "In some runs the work can never end, as a calendar or a skill runs out.".to_owned()
            } else {
                format!("Late by {} in all, on average.", problem.show_duration(simulation.lateness))
            },
        );
        let file = typed(&self.plan);
        let steps = [
            Some((format!("advise {file}"), "what would help when `dispatch` runs the plan")),
            (self.policy != Policy::Repair)
                .then(|| (format!("simulate {file} --policy repair --against rule"), "what repair is worth")),
            Some((format!("report {file} -o plan.html"), "see it")),
        ];
        summary::paragraphs([
            heading + &simulation.against.as_ref().map(|other| contrast(problem, other)).unwrap_or_default(),
            if self.asks_for_makespan(plan) { makespans(problem, simulation) } else { String::new() },
            jobs(problem, &simulation.jobs),
            causes(problem, simulation),
            simulation.fixes.as_ref().map(|found| fixes(simulation, found)).unwrap_or_default(),
            "Ranges are 95% confidence intervals.\n".to_owned(),
            summary::next(&steps.into_iter().flatten().collect::<Vec<_>>()),
        ])
    }
}

fn between([low, high]: [f64; 2], unit: &str) -> String {
    format!("{low:.1} to {high:.1}{unit}")
}

fn contrast(problem: &Problem, other: &Contrast) -> String {
    let saved = other.fewer_late.zip(other.fewer_late_interval).map(|(fewer, [low, high])| {
        let (word, sign, interval) =
            if fewer >= 0.0 { ("fewer", 100.0, [low, high]) } else { ("more", -100.0, [high, low]) };
        let interval = between(interval.map(|side| sign * side), "%");
        format!(" That makes {:.1}% {word} late jobs ({interval}).", sign * fewer)
    });
    let (on_time, late) = (100.0 * other.on_time, problem.show_duration(other.lateness));
    format!("If {}: {on_time:.1}%, and {late}.{}\n", other.policy.assumption(), saved.unwrap_or_default())
}

fn makespans(problem: &Problem, simulation: &Simulation) -> String {
    let rounded = |time: f64| (time * 10.0).round() / 10.0;
    let figures = |makespan: f64, excess: f64| {
        format!("{}, an excess of {excess:.1}% over the critical path", problem.show_time(rounded(makespan)))
    };
    let gap = |instability: f64| {
        problem.show_duration((100.0 * instability / simulation.tasks.len() as f64).round() / 100.0)
    };
    let mut text = format!(
        "The work ends at {} ({}), on average.\nA task starts {} from its planned start, on average.\n",
        figures(simulation.makespan, simulation.excess),
        between(simulation.excess_interval, "%"),
        gap(simulation.instability),
    );
    if let Some(other) = &simulation.against {
        text += &format!(
            "If {}: {}, and {}. The difference in excess is {} points.\n",
            other.policy.assumption(),
            figures(other.makespan, other.excess),
            gap(other.instability),
            between(other.excess_difference_interval, ""),
        );
    }
    text
}

fn jobs(problem: &Problem, jobs: &[JobOutcome]) -> String {
    let mut sorted: Vec<_> = jobs.iter().filter(|job| !job.left_out).collect();
    sorted.sort_by(|one, other| one.on_time.total_cmp(&other.on_time));
    let row = |job: &JobOutcome| {
        let margin = 50.0 * (job.on_time_interval[1] - job.on_time_interval[0]);
        let deadline = summary::deadline(problem, job.deadline, job.deadline_picked);
        let first = [job.id.clone(), format!("{} ±{margin:.0}", percent(job.on_time)), deadline];
        // The job's own date stands in the table already.
        let missed = job.misses.clone().filter(|missed| !missed.starts_with("its "));
        let shown = |time: f64| problem.show_time((time * 10.0).round() / 10.0);
        first
            .into_iter()
            .chain([job.p50, job.p80, job.p95].map(shown))
            .chain([missed.unwrap_or_default()])
            .collect()
    };
    table(
        &["Job", ">On time", ">Deadline", ">P50", ">P80", ">P95", "Mostly misses"],
        sorted.into_iter().map(row),
    )
}

fn causes(problem: &Problem, simulation: &Simulation) -> String {
    let mut resources: Vec<_> = simulation.resources.iter().collect();
    resources.sort_by(|one, other| other.waiting.total_cmp(&one.waiting));
    let mut tasks: Vec<_> = simulation.tasks.iter().collect();
    tasks.sort_by(|one, other| other.critical.total_cmp(&one.critical));
    let waited = |time: f64| problem.show_duration((time * 10.0).round() / 10.0);
    let resources = resources
        .iter()
        .map(|resource| vec![resource.name.clone(), percent(resource.in_use), waited(resource.waiting)]);
    let tasks = tasks.iter().take(SHOWN).map(|task| {
        vec![task.id.clone(), percent(task.critical), percent(task.in_window), percent(task.after_window)]
    });
    summary::paragraphs([
        if resources.len() > 0 {
            table(&["Resource", ">In use", ">Waiting caused"], resources)
        } else {
            String::new()
        },
        table(&["Most often critical", ">Critical", ">Starts in its window", ">After it"], tasks),
    ])
}

/// Only what was measured under the simulation's own policy.
fn fixes(simulation: &Simulation, fixes: &Fixes) -> String {
    let gains = fixes.tasks.iter().filter(|fix| fix.interval[0] > 0.0 && fix.policy == simulation.policy);
    let row = |fix: &Fix| vec![fix.id.clone(), format!("+{:.1}", fix.points), between(fix.interval, "")];
    let rows: Vec<_> = gains.take(SHOWN).map(row).collect();
    summary::paragraphs([
        advice::suggestions(simulation.on_time, &fixes.advice),
        match rows[..] {
            [] => String::new(),
            _ => table(&["If it always kept to its time", ">Points", ">Range"], rows.into_iter()),
        },
    ])
}
