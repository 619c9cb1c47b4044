use std::path::PathBuf;

use elbowroom::records::{ExactMakespan, PlannedTask, Team};
use elbowroom::{Measurement, MetricsOptions, Problem, Result, Windows};

use crate::context::{Context, DONE};
use crate::flags::one_of;
use crate::input::InputFlags;
use crate::summary::{self, counted, number, percent};
use crate::table::table;

const EXAMPLES: &str = "\
Examples:
  elbowroom metrics plan.json --windows fair
  elbowroom metrics plan.json --teams --json
  elbowroom metrics plan.json --exact-makespan
  elbowroom metrics j601_1.sm --deadline 250";

/// The most tasks that a sentence names.
const MOST_IDS: usize = 8;

/// Measure a plan, or a bare problem's network
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A plan, or a problem in any format
    file: PathBuf,
    /// Every task ends by then: a number or a date
    #[arg(long, value_name = "T")]
    deadline: Option<String>,
    /// How the slack is shared out among start windows [default: as in the plan, or even]
    #[arg(long, value_name = "W", value_parser = one_of::<Windows>(Windows::NAMES))]
    windows: Option<Windows>,
    /// Standard deviation over mean, for tasks that state no uncertainty [default: as in the file, or 0.3]
    #[arg(long, value_name = "CV")]
    spread: Option<f64>,
    /// The seed of the scenarios [default: as in the plan]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Split the plan so that each team, or else each job, can decide alone
    #[arg(long)]
    teams: bool,
    /// Work out the distribution of a small plan's makespan, under phase-type durations
    #[arg(long)]
    exact_makespan: bool,
    #[command(flatten)]
    input: InputFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let (document, mut options) = (self.input.document(&self.file)?, MetricsOptions::default());
        options.deadline.clone_from(&self.deadline);
        options.windows = self.windows;
        options.spread = self.spread;
        options.seed = self.seed;
        options.teams = self.teams;
        options.exact_makespan = self.exact_makespan;
        let measured = elbowroom::metrics(&document, &options)?;
        context.answer(&measured, || shown(document.problem(), &measured))?;
        Ok(DONE)
    }
}

fn shown(problem: &Problem, measured: &Measurement) -> String {
    let Measurement { metrics, jobs, teams, .. } = measured;
    let figure = |value: Option<f64>| value.map_or_else(|| "not computed".to_owned(), number);
    let others = format!(
        "Thesis       flex_I {}, RM1 {}, RB {}, flex_seq {}, flex_time {}\n\
         Other        disruptibility {}\n",
        number(metrics.flex_i),
        number(metrics.rm1),
        figure(metrics.rb),
        figure(metrics.flex_seq.map(|pairs| pairs as f64)),
        figure(metrics.flex_time),
        figure(metrics.disruptibility),
    );
    let team = |team: &Team| {
        let flexibility = problem.show_duration(team.flex_i);
        vec![team.name.clone(), team.tasks.len().to_string(), flexibility, percent(team.share)]
    };
    let caution = "These arcs are not safe, so the figures promise too much; `elbowroom check` says why.\n";
    summary::paragraphs([
        format!("{}, with {}.\n", summary::heading(problem, jobs.len()), counted(metrics.arcs, "posted arc")),
        if teams.is_empty() {
            windows(problem, &measured.tasks)
        } else {
            table(&["Team", ">Tasks", ">Flexibility", ">Share"], teams.iter().map(team))
        },
        summary::missed(jobs),
        summary::outlook(problem, metrics, jobs.len()) + &others,
        measured.exact_makespan.as_ref().map(|exact| exact_makespan(problem, exact)).unwrap_or_default(),
        summary::notes(&measured.notes) + if measured.safe { "" } else { caution },
    ])
}

fn exact_makespan(problem: &Problem, exact: &ExactMakespan) -> String {
    let mut text = format!(
        "By a Markov chain of {}, the makespan has the mean {} and the standard deviation {}.",
        counted(exact.states, "state"),
        problem.show_time(exact.mean),
        problem.show_duration(exact.standard_deviation),
    );
    if let Some(chance) = exact.by_deadline {
        text += &format!(" The chance to end by the deadline is {}.", percent(chance));
    }
    if !exact.approximated.is_empty() {
        let (tasks, ids) = (counted(exact.approximated.len(), "task"), &exact.approximated);
        let (shown, more) =
            (ids[..ids.len().min(MOST_IDS)].join(", "), if ids.len() > MOST_IDS { ", …" } else { "" });
        text += &format!(
            " For {tasks}, a phase-type law with the same mean and variance stands in: {shown}{more}."
        );
    }
    let rows = exact.quantiles.iter().map(|point| vec![percent(point.chance), problem.show_time(point.time)]);
    summary::paragraphs([summary::wrapped(&text), table(&[">Chance", ">Ends by"], rows)])
}

/// The narrowest first.
fn windows(problem: &Problem, tasks: &[PlannedTask]) -> String {
    let (mut sorted, width): (Vec<_>, _) =
        (tasks.iter().collect(), |task: &PlannedTask| task.window[1] - task.window[0]);
    sorted.sort_by(|one, other| width(one).total_cmp(&width(other)));
    let row = |task: &PlannedTask| {
        let times =
            [task.earliest, task.window[0], task.window[1], task.latest].map(|time| problem.show_time(time));
        std::iter::once(task.id.clone()).chain(times).collect()
    };
    table(&["Task", ">Earliest", ">Window opens", ">Window closes", ">Latest"], sorted.into_iter().map(row))
}
