use std::path::PathBuf;

use elbowroom::Result;
use elbowroom::dispatch::{Moment, RecordQuery, Visit, read_record, save_record};
use serde_json::json;

use crate::context::{Context, DONE};
use crate::table::table;
use crate::{outputs, summary};

const EXAMPLES: &str = "\
Examples:
  elbowroom record day.jsonl --job 8601
  elbowroom record backup.db --from 2027-03-01 --until 2027-03-31 --late -o march.xlsx";

/// List the finished jobs that merges have recorded, or save them as a workbook
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// An event log, a backup, or a database that no server has open
    file: PathBuf,
    /// One visit such as 8601/2, or all under an id such as 8601
    #[arg(long, value_name = "ID")]
    job: Option<String>,
    /// Only the jobs that finished at this time or later
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// Only the jobs that finished by this time
    #[arg(long, value_name = "T")]
    until: Option<String>,
    /// Only the jobs that were late
    #[arg(long)]
    late: bool,
    /// Save them with their tasks, people and waits, as .xlsx
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        if let Some(output) = &self.output {
            outputs::check_kind(output, &["xlsx"], std::slice::from_ref(&self.file))?;
        }
        let mut query = RecordQuery::default();
        (query.job, query.from, query.until, query.late) =
            (self.job.clone(), self.from.clone(), self.until.clone(), self.late);
        let visits = if elbowroom_board::is_database(&self.file)? {
            elbowroom_board::read_record(&self.file, &query)?
        } else {
            read_record(&self.file, &query)?
        };
        if let Some(output) = &self.output {
            save_record(&visits, output)?;
        }
        context.answer(&json!({"visits": visits}), || {
            summary::paragraphs([listed(&visits), outputs::saved(self.output.as_slice()).concat()])
        })?;
        Ok(DONE)
    }
}

/// The last to be recorded come first.
fn listed(visits: &[Visit]) -> String {
    if visits.is_empty() {
        return "No such job is in the record. A `merge` moves finished jobs there.\n".to_owned();
    }
    let late = visits.iter().filter(|visit| visit.status == "late").count();
    let headings = ["Job", "Status", "Finish", "Deadline", ">Late by", "Longest wait", "Missed"];
    format!(
        "Jobs: {}, of which {late} late.\n\n{}",
        visits.len(),
        table(&headings, visits.iter().rev().map(row))
    )
}

fn row(visit: &Visit) -> Vec<String> {
    // Up to the minutes of an ISO 8601 time.
    let date =
        |moment: &Moment| Some(moment.date.as_ref()?.get(.."2027-03-01T06:00".len())?.replace('T', " "));
    let time =
        |moment: &Option<Moment>| moment.as_ref().map(|moment| date(moment).unwrap_or(moment.at.to_string()));
    let has_dates = visit.release.as_ref().and_then(date).is_some();
    let length = |number: f64| {
        if has_dates {
            format!("{} min", number.ceil())
        } else {
            ((number * 10.0).round() / 10.0).to_string()
        }
    };
    let is_late = visit.status == "late";
    let longest =
        visit.waits.iter().max_by(|one, other| one.length.total_cmp(&other.length)).filter(|_| is_late);
    let longest = longest.map(|wait| {
        let behind = wait.behind.as_ref().map(|other| format!(" behind {other}")).unwrap_or_default();
        format!("{}: {}{behind}, {}", wait.task, wait.cause, length(wait.length))
    });
    let mark = if visit.deadline_picked { " (picked)" } else { "" };
    let deadline = time(&visit.deadline).map(|deadline| deadline + mark);
    // The job's own date stands in the table already.
    let missed = visit.missed.clone().filter(|missed| !missed.starts_with("misses its "));
    let cells = [time(&visit.finish), deadline, is_late.then(|| length(visit.late_by)), longest, missed];
    [visit.job.clone(), visit.status.replace('_', " ")]
        .into_iter()
        .chain(cells.map(Option::unwrap_or_default))
        .collect()
}
