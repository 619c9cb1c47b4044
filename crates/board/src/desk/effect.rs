//! What changes would gain and cost: the live day beside a copy that has them.
//!
//! Both sides are the states' own figures, so what a draft shows is what the day shows once it is published.

use std::collections::HashMap;

use elbowroom::internal::{Figures, JobOverview, TaskOverview};
use serde::Serialize;
use serde_json::{Value, json};

use crate::published::Published;
use crate::rejection::{Rejection, Reply};

/// A smaller change in a job's chance is not worth telling.
const LEAST_CHANGE: f64 = 0.05;

/// For a job: so many steps that its causes suggest are tried, and so many outages and holds are tried without.
const STEPS_TRIED: usize = 8;
const LIFTINGS_TRIED: usize = 4;
/// Each try takes as long as reading the problem, so a larger one gets half as many.
const MANY_TASKS: usize = 5_000;

#[derive(Serialize)]
pub struct Effect<'a> {
    before: Figures,
    after: Figures,
    /// Worst change first.
    jobs: Vec<JobChange<'a>>,
    moved_tasks: usize,
    /// The running tasks whose people change.
    handed: Vec<Value>,
}

#[derive(Serialize)]
struct JobChange<'a> {
    id: &'a str,
    before: Option<&'a JobOverview>,
    after: Option<&'a JobOverview>,
}

impl JobChange<'_> {
    fn of_each(&self, figure: impl Fn(&JobOverview) -> f64) -> [f64; 2] {
        [self.before, self.after].map(|job| job.filter(|job| !job.state.finished).map_or(0.0, &figure))
    }

    /// By how much more it is late at all, its lateness grows, and its chance of being late does.
    fn harm(&self) -> [f64; 3] {
        let figures: [fn(&JobOverview) -> f64; 3] =
            [|job| job.is_late().into(), JobOverview::late_by, JobOverview::risk];
        figures.map(|figure| {
            let [before, after] = self.of_each(figure);
            after - before
        })
    }

    fn is_worth_telling(&self) -> bool {
        let Some((before, after)) = self.before.zip(self.after) else {
            return self.before.is_none_or(|job| !job.state.finished);
        };
        let [turns, later, risk] = self.harm();
        let has_chances = before.on_time.is_some() && after.on_time.is_some();
        let has_other_dates =
            (before.release, before.state.deadline) != (after.release, after.state.deadline);
        turns != 0.0
            || later != 0.0
            || has_chances && risk.abs() >= LEAST_CHANGE
            || has_other_dates
            || before.cancelled != after.cancelled
    }
}

fn people(task: &TaskOverview) -> Vec<&String> {
    task.state.assigned.iter().filter_map(|unit| unit.person.as_ref()).collect()
}

impl<'a> Effect<'a> {
    pub fn between(before: &'a Published, after: &'a Published) -> Self {
        let (before, after) = (before.overview(), after.overview());
        let mut old: HashMap<_, _> = before.jobs.iter().map(|job| (&*job.state.id, job)).collect();
        let change = |job: &'a JobOverview| JobChange {
            id: &job.state.id,
            before: old.remove(&*job.state.id),
            after: Some(job),
        };
        let mut jobs: Vec<_> = after.jobs.iter().map(change).collect();
        let gone = before.jobs.iter().filter(|job| old.contains_key(&*job.state.id));
        jobs.extend(gone.map(|job| JobChange { id: &job.state.id, before: Some(job), after: None }));
        jobs.retain(JobChange::is_worth_telling);
        jobs.sort_by(|one, other| other.harm().partial_cmp(&one.harm()).unwrap_or(std::cmp::Ordering::Equal));
        let old: HashMap<_, _> = before.tasks.iter().map(|task| (&task.state.id, task)).collect();
        let (mut moved_tasks, mut handed) = (0, Vec::new());
        for (task, was) in after.tasks.iter().filter_map(|task| Some((task, *old.get(&task.state.id)?))) {
            moved_tasks += usize::from(task.state.status == "waiting" && task.state.start != was.state.start);
            if task.state.status == "running" && people(task) != people(was) {
                handed
                    .push(json!({"title": task.title, "job_title": task.job_title, "people": people(task)}));
            }
        }
        Self { before: before.figures, after: after.figures, jobs, moved_tasks, handed }
    }

    /// The jobs that turn late or are saved, by their ids, each with whether it is late afterwards.
    pub fn turned(&self) -> Vec<(&'a str, bool)> {
        let turned = self.jobs.iter().map(|job| (job.id, job.harm()[0])).filter(|&(_, turns)| turns != 0.0);
        let mut turned: Vec<_> = turned.map(|(id, turns)| (id, turns > 0.0)).collect();
        turned.sort_unstable();
        turned
    }
}

#[derive(Serialize)]
pub struct Remedy {
    kind: &'static str,
    text: String,
    changes: Vec<Value>,
    before: JobOverview,
    after: JobOverview,
    /// How many fewer jobs in all are expected to be late.
    saved: f64,
}

/// What would help a job, best first. Each has been tried as a draft of its own.
pub fn remedies(live: &Published, job: &str) -> Reply<Vec<Remedy>> {
    let share = if live.overview().tasks.len() > MANY_TASKS { 2 } else { 1 };
    let steps = live.day.steps_for(job, STEPS_TRIED / share).map_err(Rejection::impossible)?;
    let mut candidates: Vec<_> =
        steps.into_iter().map(|step| (step.kind, step.text, vec![step.change])).collect();
    let mut in_force = live.day.engine().in_force().map_err(Rejection::fault)?;
    in_force.sort_by_key(|own| own.until.is_some());
    let liftings = in_force.into_iter().filter_map(|own| match own.kind {
        "outage" => Some((own.kind, format!("`{}` is back now", own.subject), own.take_back)),
        "hold" | "pin" => {
            Some((own.kind, format!("Lift the {} on `{}`", own.kind, own.subject), own.take_back))
        }
        _ => None,
    });
    candidates.extend(liftings.take(LIFTINGS_TRIED / share));
    let tried = |(kind, text, changes): (&'static str, String, Vec<Value>)| {
        let mut day = live.day.clone();
        for event in changes.clone() {
            day.apply(live.trial(event, &day)).ok()?;
        }
        let then = live.followed_by(day, Default::default());
        let [before, after] =
            [live, &then].map(|own| own.overview().jobs.iter().find(|own| own.state.id == job));
        let [turns, later, risk] = JobChange { id: job, before, after }.harm();
        let saved = live.overview().figures.expected_late - then.overview().figures.expected_late;
        let helps = turns <= 0.0 && risk <= 0.0 && (turns < 0.0 || risk <= -LEAST_CHANGE || later < 0.0);
        let remedy = Remedy { kind, text, changes, before: before?.clone(), after: after?.clone(), saved };
        helps.then_some(([risk, turns, later], remedy))
    };
    let mut found: Vec<_> = candidates.into_iter().filter_map(tried).collect();
    // A later date always helps, and so comes after all that keep the date.
    let order = |(harm, remedy): &([f64; 3], Remedy)| (remedy.kind == "date", *harm);
    found.sort_by(|one, other| order(one).partial_cmp(&order(other)).unwrap_or(std::cmp::Ordering::Equal));
    Ok(found.into_iter().map(|(_, remedy)| remedy).collect())
}
