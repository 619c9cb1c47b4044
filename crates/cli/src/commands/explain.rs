use elbowroom::Result;
use elbowroom::records::JobOutcome;

use crate::context::{Context, DONE};
use crate::day_or_plan::DayOrPlan;
use crate::summary;

const EXAMPLES: &str = "\
Examples:
  elbowroom explain plan.json --job 9407
  elbowroom explain plan.json --log today.jsonl --job 9407";

/// Say why a job is late or at risk
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    #[command(flatten)]
    source: DayOrPlan,
    /// The job's id or name [default: the job that is least likely to be on time]
    #[arg(long, value_name = "ID")]
    job: Option<String>,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let job_of = |plan: &elbowroom::Plan| JobOutcome::worst_first(plan.jobs())[0].id.clone();
        let explanation = match self.source.day()? {
            Some(day) => {
                day.explain(&self.job.clone().map_or_else(|| day.plan().map(|rest| job_of(&rest)), Ok)?)?
            }
            None => {
                let plan = self.source.plan()?;
                elbowroom::explain(&plan, &self.job.clone().unwrap_or_else(|| job_of(&plan)))?
            }
        };
        let advise = [(format!("advise {}", self.source.typed()), "what would help")];
        let next = if explanation.finished || explanation.causes.is_empty() {
            String::new()
        } else {
            summary::next(&advise)
        };
        context.answer(&explanation, || summary::paragraphs([summary::wrapped(&explanation.text), next]))?;
        Ok(DONE)
    }
}
