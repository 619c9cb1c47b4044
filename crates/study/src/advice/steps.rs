//! The steps that the causes of risk suggest: more people or units, overtime, and later dates.

use std::collections::BTreeMap;

use elbowroom_dispatch::OpenJob;
use elbowroom_execute::causes::{Cause, Loss, Supply};
use elbowroom_model::{IdVec, JobId, Problem, Promise, ResourceId, TaskId, Time};
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::people;
use crate::risk::JobRisk;
use crate::words;

/// The shares of the steps that are more people or units, and overtime. The rest are dates.
const SHARES: [f64; 2] = [0.45, 0.3];
/// A date moves by the least of these hours that saves [`SAVED_SHARE`] of the job's late runs.
const LATER_HOURS: [f64; 8] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 24.0];
const SAVED_SHARE: f64 = 0.6;
/// A running day gives no such runs. There a date moves past the forecast by this share of the job's remaining stay.
const DATE_MARGIN: f64 = 0.15;
pub(super) const MINUTES_IN_AN_HOUR: f64 = 60.0;

#[derive(Clone, Debug)]
pub struct Step {
    pub kind: &'static str,
    pub text: String,
    pub resource: Option<String>,
    /// The event, without its `at`.
    pub change: Value,
}

/// Time that was lost, with its share of a late run.
pub(super) type Charged = (Loss, f64);

/// The best `count` steps for a problem. `base` is that problem before any step was taken.
pub fn suggested(
    base: &Problem,
    problem: &Problem,
    risks: &IdVec<JobId, JobRisk>,
    count: usize,
) -> Vec<Step> {
    let (counts, mut by_resource, mut by_calendar) = (problem.counted_jobs(), BTreeMap::new(), Vec::new());
    for (_, risk) in risks.entries().filter(|&(job, _)| counts[job]) {
        for (&cause, account) in &risk.accounts.accounts {
            let losses: &mut Vec<Charged> = match cause {
                Cause::Queue(Supply::Resource(resource)) | Cause::OffDuty(resource) => {
                    by_resource.entry(resource).or_default()
                }
                Cause::Calendar(_) => &mut by_calendar,
                _ => continue,
            };
            let total = account.usual_length();
            losses.extend(account.losses.iter().map(|&(loss, share)| (loss, share * loss.length / total)));
        }
    }
    let (mut more, mut overtime) = (Vec::new(), people::longer_hours(problem, &by_calendar));
    for resource in problem.resources.ids() {
        let losses = by_resource.get(&resource).map_or(&[][..], |losses| losses);
        more.extend(more_of(problem, resource, losses));
        overtime.extend(people::overtime(problem, resource, losses));
    }
    let dates = risks
        .entries()
        .filter(|&(job, _)| counts[job])
        .filter_map(|(job, risk)| later_date(base, problem, job, risk));
    let [for_more, for_overtime] = SHARES.map(|share| (share * count as f64).ceil() as usize);
    let mut steps = [best(more, for_more), best(overtime, for_overtime)].concat();
    steps.extend(best(dates.collect(), count.saturating_sub(steps.len()).max(1)));
    steps
}

/// The best `count` steps for one job of a running day.
pub fn for_open_job(problem: &Problem, open: OpenJob, now: f64, count: usize) -> Vec<Step> {
    let late_by = open.miss.map_or(0.0, |miss| miss.by);
    let mut risks = problem.jobs.map(|_| JobRisk::default());
    risks[open.job] = JobRisk {
        accounts: open.accounts,
        lateness: vec![
            late_by + DATE_MARGIN * (open.finish - now).min(open.finish - release(problem, open.job)),
        ],
    };
    suggested(problem, problem, &risks, count)
}

fn release(problem: &Problem, job: JobId) -> f64 {
    problem.jobs[job].tasks.iter().map(|&task| problem.tasks[task].release).min().unwrap_or(0) as f64
}

/// The steps in words, with those that are alike told once.
pub fn summed(steps: &[Step]) -> Vec<String> {
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    for step in steps {
        *counts.entry(&step.text).or_default() += 1;
    }
    let told = |(text, count): (&str, usize)| match count {
        1 => text.to_owned(),
        _ => format!("{text}, {count} times over"),
    };
    counts.into_iter().map(told).collect()
}

fn best(mut scored: Vec<(Step, f64)>, count: usize) -> Vec<Step> {
    scored.sort_by(|one, other| other.1.total_cmp(&one.1));
    scored.into_iter().take(count).map(|(step, _)| step).collect()
}

/// Each way of having one more of the resource with this name.
pub fn one_more(problem: &Problem, name: &str) -> Vec<Step> {
    let resources = problem.resources.ids().filter(|&resource| problem.resources[resource].name == name);
    resources.flat_map(|resource| more_of(problem, resource, &[])).map(|(step, _)| step).collect()
}

/// One more person or unit on each calendar, with the late runs whose losses fall in that.
fn more_of(problem: &Problem, resource: ResourceId, losses: &[Charged]) -> Vec<(Step, f64)> {
    let name = &problem.resources[resource].name;
    if !problem.needs().any(|need| need.resource == resource) {
        return Vec::new();
    }
    let Some(written) = problem.spec.resources.get(name) else {
        return people::one_more(problem, resource, losses);
    };
    let mut calendars: Vec<_> = written.details().entries().into_iter().map(|entry| entry.calendar).collect();
    calendars.sort();
    calendars.dedup();
    let step = |calendar: Option<String>| {
        let mut change = json!({"event": "add", "resource": name, "units": 1});
        let mut text = format!("One more `{name}`");
        if let Some(calendar) = calendar {
            text += &format!(" on the calendar `{calendar}`");
            change["calendar"] = calendar.into();
        }
        let step = Step { kind: "unit", text, resource: Some(name.clone()), change };
        (step, losses.iter().map(|&(_, share)| share).sum())
    };
    calendars.into_iter().map(step).collect()
}

/// A round length of time that is at least so many ticks.
fn round_up(problem: &Problem, ticks: f64) -> Time {
    let (scale, number) = (&problem.timescale, problem.timescale.number(ticks));
    if !scale.has_dates() {
        return scale.ticks(number.ceil().max(1.0)) as Time;
    }
    let (hours, day) = (number / MINUTES_IN_AN_HOUR, LATER_HOURS[LATER_HOURS.len() - 1]);
    let round = LATER_HOURS.into_iter().find(|&round| round >= hours).unwrap_or((hours / day).ceil() * day);
    scale.ticks(round * MINUTES_IN_AN_HOUR) as Time
}

/// Moves the date that a job is most likely to miss, with its late runs.
fn later_date(base: &Problem, problem: &Problem, job: JobId, risk: &JobRisk) -> Option<(Step, f64)> {
    let ranked = risk.accounts.ranked();
    let mut lateness = risk.lateness.clone();
    lateness.sort_by(f64::total_cmp);
    let usual = *lateness.get((SAVED_SHARE * lateness.len() as f64) as usize)?;
    let own = || problem.jobs[job].tasks.iter().copied().filter(|&task| !problem.is_finished(task));
    let named =
        ranked.iter().find_map(|&(cause, ..)| if let Cause::Date(task) = cause { Some(task) } else { None });
    let task = named.or_else(|| own().max_by_key(|&task| problem.tasks[task].promise()))?;
    let (dated, scale) = (&problem.tasks[task], &problem.timescale);
    let fails_by_lag = matches!(ranked.first(), Some((Cause::BrokenLag(_), ..)));
    if fails_by_lag
        || problem.has_picked_deadline(task)
        || elbowroom_execute::is_never(usual + dated.promise() as f64)
    {
        return None;
    }
    let (date, promise) = (dated.promise() + round_up(problem, usual), Promise::Date(task));
    let has_own = |task: TaskId| {
        let id = &problem.tasks[task].id;
        problem.spec.stated(id, |task| &task.deadline).or(problem.spec.stated(id, |task| &task.due)).is_some()
    };
    let (mut change, whose) = match promise.is_milestone(problem) || has_own(task) {
        true => (json!({"event": "update", "task": dated.id}), format!("`{}`", problem.task_name(task))),
        false => (json!({"event": "update", "job": problem.jobs[job].id}), words::job(problem, job)),
    };
    for (key, old) in
        [("deadline", dated.deadline), ("due", dated.due)].into_iter().filter(|&(_, old)| old < date)
    {
        let is_picked = key == "deadline" && problem.spec.deadline_picked && problem.deadline == Some(old);
        if !is_picked {
            change[key] = json!(scale.write_moment(date));
        }
    }
    let first = base.work().map(|own| &base.tasks[own]).find(|own| own.id == dated.id);
    let by = scale.number(date) - base.timescale.number(first.map_or(dated.promise(), |own| own.promise()));
    let (kind, by, date) = (promise.kind(problem), scale.show_span(scale.ticks(by)), scale.show_moment(date));
    let text = format!("The {kind} of {whose} {by} later, at {date}");
    Some((Step { kind: "date", text, resource: None, change }, risk.accounts.late_runs as f64))
}
