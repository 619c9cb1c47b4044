use std::path::PathBuf;

use elbowroom::records::Changes;
use elbowroom::{Law, Method, Plan, Problem, Result};

use crate::context::{Context, DONE, typed, warn};
use crate::flags::{EffortFlags, PlanFlags, TextbookFlags, one_of};
use crate::input::InputFlags;
use crate::outputs;
use crate::progress::Bar;
use crate::summary::{self, counted, number};
use crate::table::table;

const EXAMPLES: &str = "\
Examples:
  elbowroom plan depot.xlsx -o plan.json -o plan.xlsx
  elbowroom plan depot.yaml --deadline '2027-03-02 15:00' --time-limit 10
  elbowroom plan tuesday.yaml --from plan.json -o new.json
  elbowroom plan depot.yaml --sweep
  elbowroom plan j601_1.sm --deadline 250 --method esta-flexi --trace steps.jsonl --json";

/// Make a flexible plan that is safe whatever the delays
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A .yaml, .json, .xlsx, .ods, .csv, .xml, .xer, .tms, .sm, .mm, .rcp, .sch, .dzn, .jss or .fjs file
    problem: PathBuf,
    /// Save the plan, as .json, .yaml, .xlsx, .csv, .ics, .xml or .tms. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// How the plan is made. All but `search` are from Staats's thesis
    #[arg(long, value_name = "M", default_value_t, value_parser = one_of::<Method>(Method::NAMES))]
    method: Method,
    #[command(flatten)]
    plan: PlanFlags,
    /// Give every task this law, with its stated duration as the mean
    #[arg(long, value_name = "L", value_parser = one_of::<Law>(Law::NAMES))]
    law: Option<Law>,
    /// If the deadlines cannot all be met, make the least late plan anyway
    #[arg(long)]
    allow_late: bool,
    /// Keep as much of this plan's order and roster as the problem now allows, and report what moved
    #[arg(long, value_name = "OLD_PLAN", conflicts_with = "goal")]
    from: Option<PathBuf>,
    /// Instead of one plan, show the chance of meeting earlier and later deadlines, and the flexibility they buy
    #[arg(long, conflicts_with_all = ["output", "from", "allow_late"])]
    sweep: bool,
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
        let from = self.from.as_ref().map(Plan::read).transpose()?;
        let options = |textbook, bar: &Bar| {
            let mut options = self.plan.options();
            options.allow_late = self.allow_late;
            options.law = self.law;
            options.from.clone_from(&from);
            options.method = self.method;
            options.textbook = textbook;
            options.effort = self.effort.effort(context, bar);
            options
        };
        if self.sweep {
            let sweep = elbowroom::sweep(&problem, &options(Default::default(), &Bar::new()))?;
            context.answer(&sweep, || super::sweep::summary(&problem, &sweep))?;
            return Ok(DONE);
        }
        let plan =
            self.textbook.traced(|textbook| elbowroom::plan(&problem, &options(textbook, &Bar::new())))?;
        if context.json {
            warn(picked(&plan).as_slice());
        }
        outputs::save(&self.output, |output| plan.save(output))?;
        context.answer(&plan, || self.summary(&plan))?;
        Ok(DONE)
    }

    fn summary(&self, plan: &Plan) -> String {
        let problem = plan.problem();
        let heading = summary::heading(problem, plan.jobs().len());
        let arcs = counted(plan.posted().len(), "posted arc");
        let saved = outputs::saved(&self.output);
        let notes: Vec<_> =
            picked(plan).into_iter().chain(plan.notes().iter().cloned()).chain(saved).collect();
        summary::paragraphs([
            format!("{heading}. With {arcs}, no delay can overload a resource.\n"),
            summary::jobs(problem, plan.jobs()),
            summary::outlook(problem, plan.metrics(), plan.jobs().len()) + &levelling(plan),
            summary::left_out(plan.jobs(), &plan.left_out()) + &summary::costs(plan.metrics().costs.as_ref()),
            plan.changes().map(|changes| changed(problem, changes)).unwrap_or_default(),
            summary::notes(&notes),
            self.next(),
        ])
    }

    fn next(&self) -> String {
        let is_plan_file =
            |path: &&PathBuf| path.extension().is_some_and(|end| end == "json" || end == "yaml");
        let Some(file) = self.output.iter().find(is_plan_file).map(|path| typed(path)) else {
            let command = format!("plan {} -o plan.json", typed(&self.problem));
            return summary::next(&[(command, "save the plan, for the other commands")]);
        };
        summary::next(&[
            (format!("convert {file} -o plan.xlsx"), "start windows, and a roster for each person"),
            (format!("check {file}"), "prove it safe, also after a change by hand"),
            (format!("explain {file}"), "why a job is at risk"),
            (format!("advise {file}"), "what would put more jobs on time"),
            (format!("simulate {file}"), "see how it fares under delays"),
            (format!("dispatch {file}"), "run it, and report delays as they happen"),
        ])
    }
}

fn picked(plan: &Plan) -> Option<String> {
    let deadline = plan.problem().show_time(plan.deadline().filter(|_| plan.deadline_picked())?);
    Some(format!("Some tasks have no deadline, so {deadline} was picked; --deadline sets another."))
}

fn changed(problem: &Problem, changes: &Changes) -> String {
    let Changes { added, removed, reassigned, reordered, moved, .. } = changes;
    let farthest = moved.iter().max_by(|one, other| one.by.abs().total_cmp(&other.by.abs()));
    let farthest =
        farthest.map(|far| format!(", `{}` most, by {}", far.id, problem.show_duration(far.by.abs())));
    let swaps = reassigned.iter().map(|task| vec![task.id.clone(), task.was.join(", "), task.now.join(", ")]);
    let turns = reordered
        .iter()
        .map(|[first, second]| vec![first.clone(), format!("after {second}"), format!("before {second}")]);
    format!(
        "Changes      {} added, {} removed, {} reassigned, {} reordered; {} moved{}\n{}{}",
        counted(added.len(), "task"),
        removed.len(),
        reassigned.len(),
        counted(reordered.len(), "pair"),
        counted(moved.len(), "start"),
        farthest.unwrap_or_default(),
        changes.steadiness_cost.zip(changes.steadiness_cost_live).map(steadiness).unwrap_or_default(),
        match Vec::from_iter(swaps.chain(turns)) {
            rows if rows.is_empty() => String::new(),
            rows => "\n".to_owned() + &table(&["Task", "Was", "Now"], rows.into_iter()),
        }
    )
}

fn steadiness((kept, live): (f64, f64)) -> String {
    let [kept, live] = [kept, live].map(|cost| (100.0 * cost).max(0.0));
    format!(
        "Steadiness   costs {live:.1} points on time against a fresh plan, and {kept:.1} with the order kept\n"
    )
}

fn levelling(plan: &Plan) -> String {
    let Some(levelling) = plan.levelling() else { return String::new() };
    let (steps, flex) = (counted(levelling.steps, "step"), number(levelling.flex_before_chaining));
    let before = format!("Levelling    {steps}; flex_I was {flex} before chaining\n");
    let Some(runs) = &levelling.runs else { return before };
    let [best, mean, worst] = [runs.best, runs.mean, runs.worst].map(number);
    let (count, dead_ends) = (runs.runs, counted(runs.dead_ends, "dead end"));
    format!(
        "{before}Runs         {count}, with {dead_ends}; flex_I best {best}, mean {mean}, worst {worst}\n"
    )
}
