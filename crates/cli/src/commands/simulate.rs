use std::path::PathBuf;

use elbowroom::simulation::{Contrast, Fix, Fixes, JobOutcome};
use elbowroom::{Error, Plan, Policy, Problem, Result, SimulateOptions, Simulation, internal};

use crate::context::{Context, DONE, typed};
use crate::flags::{RepairFlags, one_of};
use crate::input::read_document;
use crate::progress::{Bar, interrupts};
use crate::summary::{self, counted, percent};
use crate::table::table;
use crate::{advice, outputs};

/// How many tasks, and how many fixes of each kind, a person is shown.
const SHOWN: usize = 6;

const EXAMPLES: &str = "\
Examples:
  elbowroom simulate plan.json --fix
  elbowroom simulate plan.json --policy repair --against rule --runs 100";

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
    /// Save the figures as .json
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    repairs: RepairFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        if let Some(output) = &self.output {
            if !output.extension().is_some_and(|end| end.eq_ignore_ascii_case("json")) {
                return Err(Error::Usage(format!("{}: a simulation is saved as .json", output.display())));
            }
            outputs::check([output], &self.plan)?;
        }
        let plan = read_document(&self.plan)?.plan()?;
        let (bar, mut options) = (Bar::new(), SimulateOptions::default());
        (options.policy, options.runs, options.against, options.fix) =
            (self.policy, self.runs, self.against, self.fix);
        options.dispatch = self.repairs.options();
        (options.effort.seed, options.effort.cancel, options.effort.progress) =
            (self.repairs.seed, interrupts(), bar.callback());
        let simulation = elbowroom::simulate(&plan, &options)?;
        drop(bar);
        if let Some(output) = &self.output {
            internal::write_file(output, internal::json(&simulation).as_bytes())?;
        }
        context.answer(&simulation, || self.summary(&plan, &simulation))?;
        Ok(DONE)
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
