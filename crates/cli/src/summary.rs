//! The parts of output for a person that several commands share.

use std::collections::HashSet;

use elbowroom::Problem;
pub use elbowroom::internal::percent;
use elbowroom::records::{Costs, JobOutcome, Metrics};

use crate::table::table;

const LINE_WIDTH: usize = 110;

/// The most names in the list of what is left out.
const MOST_LEFT_OUT: usize = 30;

/// At most three decimals, and none that are not needed.
pub fn number(value: f64) -> String {
    ((value * 1000.0).round() / 1000.0 + 0.0).to_string()
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "North depot: 130 tasks in 25 jobs".
pub fn heading(problem: &Problem, jobs: usize) -> String {
    let name = problem.name().map(|name| format!("{name}: ")).unwrap_or_default();
    format!("{name}{} in {}", counted(problem.tasks().len(), "task"), counted(jobs, "job"))
}

/// A job's deadline, marked if it is not the user's.
pub fn deadline(problem: &Problem, deadline: Option<f64>, is_picked: bool) -> String {
    let mark = if is_picked { "(picked) " } else { "" };
    deadline.map(|deadline| format!("{mark}{}", problem.show_time(deadline))).unwrap_or_default()
}

/// "jobs", or which jobs, where a share leaves some out.
pub fn counted_jobs(counted: usize, all: usize) -> String {
    match counted {
        _ if counted == all => "jobs".to_owned(),
        1 => "the 1 job with a date".to_owned(),
        _ => format!("the {counted} jobs with dates"),
    }
}

/// Breaks a text into lines that fit a terminal.
pub fn wrapped(text: &str) -> String {
    textwrap::fill(text, LINE_WIDTH) + "\n"
}

/// The jobs, worst first.
pub fn jobs(problem: &Problem, jobs: &[JobOutcome]) -> String {
    let sorted = JobOutcome::worst_first(jobs).into_iter().filter(|job| !job.left_out);
    let row = |job: &JobOutcome| {
        vec![
            job.id.clone(),
            job.name.clone().unwrap_or_default(),
            problem.show_time(job.finish),
            deadline(problem, job.deadline, job.deadline_picked),
            job.slack.map(|slack| problem.show_duration(slack)).unwrap_or_default(),
            job.on_time_live.map(percent).unwrap_or_default(),
            job.on_time.map(percent).unwrap_or_default(),
            job.missed.as_ref().map(|missed| format!("LATE: {}", missed.text)).unwrap_or_default(),
        ]
    };
    let headings = ["Job", "Name", ">Finish", ">Deadline", ">Slack", ">On time", ">Order kept", ""];
    table(&headings, sorted.collect::<Vec<_>>().into_iter().map(row))
}

/// Where tasks are listed in place of their one job: the date that this misses, if any.
pub fn missed(jobs: &[JobOutcome]) -> String {
    let [JobOutcome { missed: Some(missed), .. }] = jobs else { return String::new() };
    format!("LATE: it {}.\n", missed.text)
}

/// The figures that matter to a planner, in words.
pub fn outlook(problem: &Problem, metrics: &Metrics, jobs: usize) -> String {
    let expected = metrics.expected_makespan.map(|mean| {
        format!(
            "; {} on average under delays, if the order is kept",
            problem.show_time((mean * 10.0).round() / 10.0)
        )
    });
    let jobs = counted_jobs(metrics.jobs_counted, jobs);
    format!(
        "On time      {} of {jobs}, by an estimate, if `dispatch` runs the plan and repairs it as delays come\n\
         Order kept   {} of {jobs}, over {} scenarios of delay, if the plan's order is followed throughout\n\
         Last end     {}\n\
         Flexibility  {}{} of start windows in all (flex_I); the narrowest is {}\n",
        percent(metrics.on_time_live),
        percent(metrics.on_time),
        metrics.scenarios,
        problem.show_time(metrics.makespan) + &expected.unwrap_or_default(),
        if metrics.flex_i_is_lower_bound { "at least " } else { "" },
        problem.show_duration(metrics.flex_i),
        problem.show_duration(metrics.narrowest_window),
    )
}

/// The tasks that are not done. A job that is left out whole stands for its tasks.
pub fn left_out(jobs: &[JobOutcome], tasks: &[String]) -> String {
    let whole: HashSet<_> = jobs.iter().filter(|job| job.left_out).map(|job| &*job.id).collect();
    let shown = |id: &String| {
        let mut jobs = id.match_indices('.').map(|(end, _)| &id[..end]);
        jobs.find(|job| whole.contains(job)).unwrap_or(id).to_owned()
    };
    let mut names: Vec<_> = tasks.iter().map(shown).collect();
    names.dedup();
    let more = names.split_off(names.len().min(MOST_LEFT_OUT)).len();
    let more = if more > 0 { format!(", and {more} more") } else { String::new() };
    if names.is_empty() { String::new() } else { wrapped(&format!("Left out: {}{more}.", names.join(", "))) }
}

/// An amount of money, to two decimals at most.
pub fn money(amount: f64) -> String {
    number((amount * 100.0).round() / 100.0)
}

/// Each kind of cost that there is, and their sum.
pub fn costs(costs: Option<&Costs>) -> String {
    let Some(costs) = costs.filter(|costs| costs.total() > 0.0) else { return String::new() };
    let kinds = costs.by_kind().filter(|&(_, cost)| cost > 0.0);
    let kinds: Vec<_> =
        kinds.map(|(kind, cost)| format!("{} {}", kind.replace('_', " "), money(cost))).collect();
    wrapped(&format!("Costs {} in all: {}.", money(costs.total()), kinds.join(", ")))
}

pub fn notes(notes: &[String]) -> String {
    notes.iter().flat_map(|note| [note, "\n"]).collect()
}

/// Commands to run next, each with what it gives.
pub fn next(steps: &[(String, &str)]) -> String {
    let width = steps.iter().map(|(command, _)| command.chars().count()).max().unwrap_or(0);
    let lines = steps.iter().map(|(command, purpose)| format!("  elbowroom {command:width$}   {purpose}\n"));
    std::iter::once("Next:\n".to_owned()).chain(lines).collect()
}

/// Joins the parts that say anything, with a blank line between them.
pub fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
