use std::path::PathBuf;

use elbowroom::answers::{Advice, Route};
use elbowroom::{AdviseOptions, Result, internal};

use crate::context::{Context, DONE, typed};
use crate::day_or_plan::DayOrPlan;
use crate::progress::{Bar, interrupts};
use crate::{advice, outputs, summary};

const EXAMPLES: &str = "\
Examples:
  elbowroom advise plan.json
  elbowroom advise plan.json --goal 95% -o changes.jsonl
  elbowroom what-if plan.json changes.jsonl -o new.json";

/// Find what a planner could do to put more jobs on time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    #[command(flatten)]
    source: DayOrPlan,
    /// Also find a few steps that together put this share of jobs on time, such as 95% or 0.95
    #[arg(long, value_name = "SHARE", value_parser = share)]
    goal: Option<f64>,
    /// Save the steps to the goal, or else the best step, as .jsonl for `what-if`
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// A number above 1 is a percentage, with or without its sign.
fn share(text: &str) -> Result<f64, String> {
    let (number, has_sign) = text.trim().strip_suffix('%').map_or((text, false), |number| (number, true));
    let number = number.trim().parse().ok().filter(|number| (0.0..=100.0).contains(number));
    let number: f64 = number.ok_or("give a share of jobs, such as 95% or 0.95")?;
    Ok(if has_sign || number > 1.0 { number / 100.0 } else { number })
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        if let Some(output) = &self.output {
            outputs::check_kind(output, &["jsonl"], std::slice::from_ref(self.source.path()))?;
        }
        let (plan, bar, mut options) = (self.source.plan()?, Bar::new(), AdviseOptions::default());
        (options.goal, options.effort.cancel, options.effort.progress) =
            (self.goal, interrupts(), bar.callback());
        let advice = elbowroom::advise(&plan, &options)?;
        drop(bar);
        if let Some(output) = &self.output {
            let best = advice.suggestions.first().map(|best| &best.changes);
            let changes = advice.route.as_ref().map(|route| &route.changes).or(best);
            let lines: String = changes.into_iter().flatten().map(|change| format!("{change}\n")).collect();
            internal::write_file(output, lines.as_bytes())?;
        }
        context.answer(&advice, || self.summary(&advice))?;
        Ok(DONE)
    }

    fn summary(&self, advice: &Advice) -> String {
        let source = self.source.typed();
        let next = match (&self.output, self.goal) {
            (Some(output), _) => {
                (format!("what-if {source} {} -o new.json", typed(output)), "the plan with those steps")
            }
            (None, Some(goal)) => {
                (format!("advise {source} --goal {goal} -o changes.jsonl"), "save those steps, for `what-if`")
            }
            (None, None) => {
                (format!("advise {source} -o changes.jsonl"), "save the best step, for `what-if`")
            }
        };
        let basis = "The figures assume that `dispatch` runs the plan. Ranges are 95% confidence intervals."
            .to_owned();
        summary::paragraphs([
            advice::suggestions(advice.on_time, &advice.suggestions),
            advice.route.as_ref().map(|found| route(advice.on_time, found)).unwrap_or_default(),
            summary::notes(&[vec![basis], outputs::saved(self.output.as_slice())].concat()),
            if advice.suggestions.is_empty() && self.output.is_none() {
                String::new()
            } else {
                summary::next(&[next])
            },
        ])
    }
}

fn route(before: f64, route: &Route) -> String {
    let [goal, on_time] =
        [100.0 * route.goal, internal::reached(before, route.points)].map(|percent| format!("{percent:.1}%"));
    let gain = advice::gain(route.points, route.interval);
    let heading = match (route.reached, route.steps.is_empty()) {
        (true, true) => format!("The plan reaches {goal} as it is.\n"),
        (false, true) => format!("No steps were found that lead towards {goal}.\n"),
        (true, false) => {
            format!("To reach {goal}, take all of these. Together they give {on_time}, which is {gain}:\n")
        }
        (false, false) => {
            format!("No steps were found that reach {goal}. These give {on_time}, which is {gain}:\n")
        }
    };
    route.steps.iter().fold(heading, |text, step| text + &format!("  - {step}.\n"))
}
