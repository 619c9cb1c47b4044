use std::path::PathBuf;

use elbowroom::records::ScheduledTask;
use elbowroom::{Method, Result, Schedule, SolveGoal, SolveOptions, Status};

use crate::context::{Context, DONE, typed};
use crate::flags::{EffortFlags, TextbookFlags, one_of};
use crate::input::InputFlags;
use crate::outputs;
use crate::progress::Bar;
use crate::summary::{self, number};
use crate::table::table;

const EXAMPLES: &str = "\
Examples:
  elbowroom solve j301_1.sm --time-limit 5 --json
  elbowroom solve project.yaml --goal cost --deadline 40 -o schedule.xlsx";

/// Make a fixed-time schedule, as short or as cheap as can be found
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A .yaml, .json, .xlsx, .ods, .csv, .xml, .xer, .tms, .sm, .mm, .rcp, .sch, .dzn, .jss or .fjs file
    problem: PathBuf,
    /// Save the schedule, as .json, .yaml, .xlsx, .csv or .ics. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Every task ends by then: a number or a date
    #[arg(long, value_name = "T")]
    deadline: Option<String>,
    /// How the schedule is made. All but `search` are from Staats's thesis
    #[arg(long, value_name = "M", default_value_t, value_parser = one_of::<Method>(Method::NAMES))]
    method: Method,
    /// What `search` minimises: the last end, the total cost, or weighted lateness against due dates
    #[arg(long, value_name = "G", default_value_t, value_parser = one_of::<SolveGoal>(SolveGoal::NAMES))]
    goal: SolveGoal,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    textbook: TextbookFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        outputs::check(&self.output, &self.problem)?;
        let problem = self.input.problem(&self.problem)?;
        let schedule = self.textbook.traced(|textbook| {
            let (bar, mut options) = (Bar::new(), SolveOptions::default());
            options.deadline.clone_from(&self.deadline);
            options.method = self.method;
            options.goal = self.goal;
            options.textbook = textbook;
            options.effort = self.effort.effort(context, &bar);
            elbowroom::solve(&problem, &options)
        })?;
        outputs::save(&self.output, |output| schedule.save(output))?;
        context.answer(&schedule, || self.summary(&schedule))?;
        Ok(DONE)
    }

    fn summary(&self, schedule: &Schedule) -> String {
        let (problem, jobs) = (schedule.problem(), schedule.jobs());
        let saved = outputs::saved(&self.output);
        summary::paragraphs([
            format!("{}, at fixed times.\n", summary::heading(problem, jobs.len())),
            if jobs.len() > 1 { summary::jobs(problem, jobs) } else { tasks(schedule) },
            summary::missed(jobs),
            summary::left_out(jobs, &schedule.left_out()),
            value(schedule) + &summary::costs(schedule.metrics().costs.as_ref()),
            summary::notes(&saved),
            summary::next(&[(format!("plan {}", typed(&self.problem)), "a plan that also survives delays")]),
        ])
    }
}

fn tasks(schedule: &Schedule) -> String {
    let mut sorted: Vec<_> = schedule
        .tasks()
        .iter()
        .flat_map(|task| if task.parts.is_empty() { std::slice::from_ref(task) } else { &task.parts })
        .collect();
    sorted.sort_by(|one, other| one.start.total_cmp(&other.start));
    let row = |task: &ScheduledTask| {
        vec![
            task.id.clone(),
            task.name.clone().unwrap_or_default(),
            schedule.problem().show_time(task.start),
            schedule.problem().show_time(task.end),
            task.assignment.mode.map(|mode| mode.to_string()).unwrap_or_default(),
            task.assignment.people.keys().cloned().collect::<Vec<_>>().join(", "),
        ]
    };
    table(&["Task", "Name", ">Start", ">End", ">Mode", "People"], sorted.into_iter().map(row))
}

fn value(schedule: &Schedule) -> String {
    let (problem, metrics) = (schedule.problem(), schedule.metrics());
    let show =
        |value| if schedule.goal() == SolveGoal::Cost { number(value) } else { problem.show_duration(value) };
    let proof = match metrics.lower_bound.zip(metrics.gap) {
        _ if schedule.status() == Status::Optimal => ", which is proved optimal".to_owned(),
        Some((bound, gap)) => format!("; lower bound {}, a gap of {:.1}%", show(bound), 100.0 * gap),
        None => String::new(),
    };
    let makespan = problem.show_duration(metrics.makespan);
    match schedule.goal() {
        SolveGoal::Cost => format!("Cost {}{proof}. Makespan {makespan}.\n", show(metrics.cost)),
        SolveGoal::Lateness => {
            format!("Weighted lateness {}{proof}. Makespan {makespan}.\n", show(metrics.lateness))
        }
        _ => format!("Makespan {makespan}{proof}.\n"),
    }
}
