//! What a trial took a change to mean, where a planner may have meant something else.

use std::collections::BTreeSet;

use elbowroom_model::spec::closest;
use elbowroom_model::{Person, Problem, ResourceId};
use elbowroom_study::trial::Candidate;
use serde_json::Value;

/// `best` is the plan after the `changes`, and `before` the problem without them.
pub(crate) fn notes(before: &Problem, changes: &[Value], best: &Candidate) -> Vec<String> {
    let known: BTreeSet<_> = before.people.iter().map(|person| &person.name).collect();
    let new = best.problem.people.iter().filter(|person| !known.contains(&person.name));
    let needs = best.problem.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.needs);
    let needed = needs.map(|need| need.resource).collect();
    let mut notes: Vec<_> = new.flat_map(|person| about_new_person(before, best, &needed, person)).collect();
    notes.extend(changes.iter().filter_map(about_open_period));
    notes
}

fn about_new_person(
    before: &Problem,
    best: &Candidate,
    needed: &BTreeSet<ResourceId>,
    person: &Person,
) -> Vec<String> {
    let (problem, name, mut notes) = (&*best.problem, &person.name, Vec::new());
    let known = || before.resources.iter().map(|resource| resource.name.as_str());
    for &skill in person.skills.iter().filter(|skill| !needed.contains(skill)) {
        let skill = problem.resources[skill].name.as_str();
        if !known().any(|other| other == skill) {
            let meant = closest(skill, known()).map(|meant| format!(" Did you mean `{meant}`?"));
            notes.push(format!("No task needs `{skill}`, which `{name}` has.{}", meant.unwrap_or_default()));
        }
    }
    let has_work = || {
        let stints = best.plan.baseline.iter().flat_map(|baseline| baseline.stints.iter().flatten());
        stints.flat_map(|stint| &stint.crew).any(|unit| unit.pool == person.pool)
    };
    if notes.is_empty() && problem.pools[person.pool].on_shifts && !has_work() {
        notes.push(format!(
            "`{name}` has no work in the roster, and helps out when there are delays. To share the work out anew, run `plan` on the saved plan."
        ));
    }
    let has_shift = |problem: &Problem, name: &str| {
        problem.spec.people.get(name).is_some_and(|stated| stated.calendar.is_some())
    };
    if !has_shift(problem, name) && before.people.iter().any(|other| has_shift(before, &other.name)) {
        notes.push(format!("`{name}` has no `calendar`, and so is on duty day and night."));
    }
    notes
}

fn about_open_period(change: &Value) -> Option<String> {
    let subject = ["person", "resource", "calendar"].into_iter().find_map(|key| change[key].as_str())?;
    let lacks = |key: &str| change[key].is_null();
    match change["event"].as_str()? {
        "overtime" if lacks("from") && lacks("at") => {
            Some(format!("The overtime of `{subject}` has no `from`, and so lasts from now until it ends."))
        }
        "outage" if lacks("until") => Some(format!(
            "The outage of `{subject}` has no `until`. It is taken to end after all dates have passed, so times beyond that are only a guess."
        )),
        _ => None,
    }
}
