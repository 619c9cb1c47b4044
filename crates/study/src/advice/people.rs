//! The steps that put more people on duty: one more on a shift, or overtime at the end or the start of one.

use std::collections::BTreeMap;

use elbowroom_model::{Calendar, PersonId, Problem, ResourceId, Time};
use serde_json::json;

use super::steps::{Charged, MINUTES_IN_AN_HOUR, Step};

const OVERTIME_HOURS: f64 = 2.0;

/// The calendar that the document gives a person, without their overtime.
fn usual_calendar(problem: &Problem, person: PersonId) -> Option<&String> {
    let name = &problem.people[person].name;
    let own = problem.spec.people.get(name)?.calendar.as_ref()?;
    let base = problem.spec.calendars.get(own).and_then(|calendar| calendar.base.as_ref());
    base.filter(|_| own.starts_with(&format!("{name},"))).or(Some(own))
}

fn duty(problem: &Problem, person: PersonId) -> Option<&Calendar> {
    problem.people[person].calendar.map(|id| &**problem.calendars.get(id))
}

/// One more person with just this skill on each calendar that anyone has, with the late runs whose losses fall in that.
pub fn one_more(problem: &Problem, skill: ResourceId, losses: &[Charged]) -> Vec<(Step, f64)> {
    let (name, mut scores) = (&problem.resources[skill].name, BTreeMap::new());
    // A need may also name one person, of whom there cannot be more.
    if !problem.people.iter().any(|person| person.skills.contains(&skill)) {
        return Vec::new();
    }
    for person in problem.people.ids() {
        let on_duty = |&(loss, share): &Charged| {
            let [from, until] = loss.period;
            let part =
                |duty: &Calendar| (duty.worked_by(until) - duty.worked_by(from)) / (until - from).max(1.0);
            share * duty(problem, person).map_or(1.0, part)
        };
        let score: &mut f64 = scores.entry(usual_calendar(problem, person)).or_default();
        *score = score.max(losses.iter().map(on_duty).sum());
    }
    let mut newcomers = (1..).map(|number| format!("extra {name} {number}"));
    let newcomer = newcomers.find(|newcomer| !problem.spec.people.contains_key(newcomer));
    let step = |(calendar, score): (Option<&String>, f64)| {
        let mut change = json!({"event": "add", "person": newcomer, "skills": [name]});
        let mut text = format!("One more person for `{name}`");
        if let Some(calendar) = calendar {
            text += &format!(" on the shift `{calendar}`");
            change["calendar"] = json!(calendar);
        }
        (Step { kind: "person", text, resource: Some(name.clone()), change }, score)
    };
    scores.into_iter().map(step).collect()
}

fn overtime_length(problem: &Problem) -> Time {
    match problem.timescale.has_dates() {
        true => problem.timescale.ticks(OVERTIME_HOURS * MINUTES_IN_AN_HOUR) as Time,
        false => problem.typical_duration().ceil() as Time,
    }
}

/// The periods of overtime next to a calendar's shifts, each with the late runs whose losses it would shorten.
fn periods_beside(problem: &Problem, calendar: &Calendar, losses: &[Charged]) -> BTreeMap<(Time, Time), f64> {
    let (length, mut scores) = (overtime_length(problem), BTreeMap::new());
    let now =
        problem.spec.now.as_ref().and_then(|now| problem.timescale.moment(now).ok()).unwrap_or(0.0) as Time;
    for &(loss, share) in losses {
        let [from, until] = loss.period.map(|time| time as Time);
        // Only the ends of a long wait are worth a look.
        let near = [from, until].map(|time| (time - 2 * length, time + 2 * length));
        let shifts = near.into_iter().flat_map(|(first, last)| calendar.periods_within(first, last));
        let mut periods: Vec<_> =
            shifts.flat_map(|(opens, closes)| [(opens - length, opens), (closes, closes + length)]).collect();
        periods.sort_unstable();
        periods.dedup();
        for period @ (first, last) in periods {
            let overlap = last.min(until) - first.max(from);
            if overlap > 0 && first >= now && calendar.periods_within(first, last).next().is_none() {
                *scores.entry(period).or_default() +=
                    share * overlap as f64 / length.min(until - from) as f64;
            }
        }
    }
    scores
}

/// `subject` is `person` or `calendar`, with its name.
fn overtime_step(problem: &Problem, subject: (&str, &str), whom: &str, (from, until): (Time, Time)) -> Step {
    let scale = &problem.timescale;
    let change = json!({"event": "overtime", subject.0: subject.1, "from": scale.write_moment(from), "until": scale.write_moment(until)});
    let text =
        format!("{} of overtime for {whom}, from {}", scale.show_span(until - from), scale.show_moment(from));
    Step { kind: "overtime", text, resource: None, change }
}

fn calendar_overtime(
    problem: &Problem,
    name: &str,
    calendar: &Calendar,
    losses: &[Charged],
) -> Vec<(Step, f64)> {
    let whom = format!("all on the calendar `{name}`");
    let periods = periods_beside(problem, calendar, losses).into_iter();
    periods
        .map(|(period, score)| (overtime_step(problem, ("calendar", name), &whom, period), score))
        .collect()
}

/// Overtime for those who can supply a resource. Of several who could work one period, it asks the most versatile.
pub fn overtime(problem: &Problem, resource: ResourceId, losses: &[Charged]) -> Vec<(Step, f64)> {
    let (name, pools) = (&problem.resources[resource].name, &problem.resources[resource].pools);
    if let Some(details) = problem.spec.resources.get(name).map(|written| written.details()) {
        let named = details
            .calendar
            .clone()
            .or_else(|| details.entries().into_iter().find_map(|entry| entry.calendar));
        let duty = pools.iter().find_map(|&pool| problem.pools[pool].calendar);
        let steps = |(name, duty): (String, _)| {
            calendar_overtime(problem, &name, problem.calendars.get(duty), losses)
        };
        return named.zip(duty).map(steps).unwrap_or_default();
    }
    let mut people: Vec<_> = pools.iter().filter_map(|&pool| problem.pools[pool].person).collect();
    people.sort_by_key(|&person| std::cmp::Reverse(problem.people[person].skills.len()));
    let mut steps = BTreeMap::new();
    for (person, duty) in people.into_iter().filter_map(|person| Some((person, duty(problem, person)?))) {
        let who = &problem.people[person].name;
        let leave = problem.spec.people.get(who).map_or(&[][..], |written| &written.leave);
        let leave: Vec<_> = leave.iter().filter_map(|period| problem.timescale.period(period).ok()).collect();
        let is_free = |&((from, until), _): &((Time, Time), f64)| {
            leave.iter().all(|period| period[1] <= from as f64 || until as f64 <= period[0])
        };
        for (period, score) in periods_beside(problem, duty, losses).into_iter().filter(is_free) {
            let step = || Step {
                resource: Some(name.clone()),
                ..overtime_step(problem, ("person", who), &format!("`{who}`"), period)
            };
            steps.entry(period).or_insert_with(|| (step(), score));
        }
    }
    steps.into_values().collect()
}

/// Overtime on the calendars that tasks have themselves.
pub fn longer_hours(problem: &Problem, losses: &[Charged]) -> Vec<(Step, f64)> {
    let (spec, mut by_calendar) = (&problem.spec, BTreeMap::new());
    for &charged @ (loss, _) in losses {
        let task = &problem.tasks[loss.task];
        let of_job = || spec.jobs.get(&problem.jobs[task.job?].id)?.calendar.as_ref();
        let name = spec.stated(&task.id, |task| &task.calendar).or_else(of_job).or(spec.calendar.as_ref());
        if let Some(key) = name.zip(task.calendar) {
            by_calendar.entry(key).or_insert_with(Vec::new).push(charged);
        }
    }
    let steps = |((name, id), losses): ((&String, _), Vec<_>)| {
        calendar_overtime(problem, name, problem.calendars.get(id), &losses)
    };
    by_calendar.into_iter().flat_map(steps).collect()
}
