use std::path::PathBuf;

use elbowroom::{MilpModel, Result, SaveOptions, Table, internal};
use serde_json::json;

use crate::context::{Context, DONE, warn};
use crate::flags::one_of;
use crate::input::InputFlags;
use crate::outputs;

const EXAMPLES: &str = "\
Examples:
  elbowroom convert depot.yaml -o depot.xlsx
  elbowroom convert plan.json -o plan.xml                 For Microsoft Project
  elbowroom convert plan.json -o 'roster {person}.ics'    A calendar for each person
  elbowroom convert plan.json -o today.xlsx --day 2027-03-02
  elbowroom convert plan.json -o plan.dot                 The network, for Graphviz
  elbowroom convert j301_1.sm -o model.lp --model continuous";

/// Turn one format into another, by extension
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A problem, a plan or a schedule
    file: PathBuf,
    /// A .yaml, .json, .xlsx, .csv, .tsv, .xml, .tms, .lp, .mps, .ics or .dot file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write only the problem of a plan or a schedule
    #[arg(long)]
    problem: bool,
    /// How .lp and .mps model time
    #[arg(long, value_name = "M", default_value_t, value_parser = one_of::<MilpModel>(MilpModel::NAMES))]
    model: MilpModel,
    /// Which table of a plan goes into a .csv file
    #[arg(long, value_name = "T", default_value_t, value_parser = one_of::<Table>(Table::NAMES))]
    table: Table,
    /// Whose roster goes into an .ics file [default: everyone's]
    #[arg(long, value_name = "NAME")]
    person: Option<String>,
    /// Only the shifts that begin on this day, for an .xlsx, .csv or .ics file
    #[arg(long, value_name = "DATE")]
    day: Option<String>,
    /// The sequence number of the events in an .ics file [default: the plan's revision]
    #[arg(long, value_name = "N")]
    revision: Option<u32>,
    #[command(flatten)]
    input: InputFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        outputs::check([&self.output], &self.file)?;
        let mut options = SaveOptions::default();
        options.problem = self.problem;
        options.model = self.model;
        options.table = self.table;
        options.person.clone_from(&self.person);
        options.day.clone_from(&self.day);
        options.revision = self.revision;
        let document = self.input.document_even_if_empty(&self.file)?;
        let (problem, of_saving) = (document.problem(), document.save(&self.output, &options)?);
        warn(&of_saving);
        let saved = self.output.display().to_string();
        let mut answer = json!({"saved": saved, "warnings": ([problem.warnings(), &of_saving].concat())});
        if internal::is_interpreted(problem) {
            answer["understood"] = json!(problem.understood());
        }
        context.answer(&answer, || format!("Saved {saved}.\n"))?;
        Ok(DONE)
    }
}
