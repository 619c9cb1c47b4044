//! What the manual says of stints.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::document::{Document, Node, entries, items, number};
use super::execution::Execution;
use super::rules::Verdict;
use crate::support::row;

/// A person, or a unit of a resource whose capacity varies by shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Member<'a> {
    Person(&'a str),
    Unit(&'a str, i64),
}

#[derive(Debug)]
pub struct Stint<'a> {
    crew: BTreeSet<Member<'a>>,
    start: i64,
    pub end: i64,
}

pub fn stints<'a>(answer: &'a Value, task: &Node) -> Vec<Stint<'a>> {
    let read = |stint: &'a Value| {
        let people = items(&stint["people"]).map(|name| Member::Person(name.as_str().unwrap()));
        let units = items(&stint["units"])
            .map(|unit| Member::Unit(unit["resource"].as_str().unwrap(), number(&unit["unit"]).unwrap()));
        let [start, end] = ["start", "end"].map(|key| number(&stint[key]).unwrap());
        Stint { crew: people.chain(units).collect(), start, end }
    };
    items(&row(&answer["tasks"], &task.id)["stints"]).map(read).collect()
}

/// How often work passes to other people in this answer.
pub fn handovers(document: &Document, answer: &Value) -> usize {
    let of_task = |task| stints(answer, task).windows(2).filter(|pair| pair[0].crew != pair[1].crew).count();
    document.tasks().map(of_task).sum()
}

/// What must hold of the stints at stated durations.
pub fn staffing(document: &Document, answer: &Value, execution: &Execution) -> Verdict {
    let mut busy = BTreeMap::new();
    for task in document.tasks() {
        let stints = stints(answer, task);
        let in_task = |fault| format!("`{}` {fault}: {stints:?}", task.id);
        timing(document, task, &stints, execution).map_err(in_task)?;
        crews(document, task, &stints).map_err(in_task)?;
        ties(document, task, answer).map_err(in_task)?;
        for stint in &stints {
            for key in
                stint.crew.iter().flat_map(|&member| (stint.start..stint.end).map(move |at| (member, at)))
            {
                if let Some(other) = busy.insert(key, &task.id) {
                    return Err(in_task(format!("shares {:?} with `{other}` at {}", key.0, key.1)));
                }
            }
        }
    }
    Ok(())
}

/// A task's `people`, and a plan's `roster`, name just those whom the stints name.
pub fn names(document: &Document, answer: &Value) -> Verdict {
    for task in document.tasks() {
        let staffed = people(answer, task);
        let listed = entries(&row(&answer["tasks"], &task.id)["people"]).map(|(name, _)| name.as_str());
        let duties = items(&answer["roster"]).filter(|duty| items(&duty["tasks"]).any(|id| *id == task.id));
        let rostered = duties.filter_map(|duty| duty["person"].as_str());
        if staffed != listed.collect() || (answer["roster"].is_array() && staffed != rostered.collect()) {
            return Err(format!("the `people` or the roster of `{}` are not {staffed:?}", task.id));
        }
    }
    Ok(())
}

fn timing(document: &Document, task: &Node, stints: &[Stint], execution: &Execution) -> Verdict {
    let work = if places(document, task).is_empty() { 0 } else { task.number("duration").unwrap() };
    if stints.iter().map(|stint| stint.end - stint.start).sum::<i64>() != work {
        return Err(format!("does not get its {work} of work"));
    }
    if stints.first().is_some_and(|first| first.start != execution.span(task).start) {
        return Err("starts with nobody at work".into());
    }
    let is_own_time = |at| is_open(document, &task.json["calendar"], at);
    if !stints.iter().all(|stint| stint.start < stint.end && (stint.start..stint.end).all(is_own_time)) {
        return Err("is at work outside its calendar".into());
    }
    for [before, after] in stints.array_windows() {
        let (is_paused, is_handed_over) = (before.end < after.start, before.crew != after.crew);
        let could_go_on = is_own_time(before.end)
            && before.crew.iter().all(|&member| is_on_duty(document, member, before.end));
        if after.start < before.end {
            return Err("has stints out of order".into());
        }
        if (is_paused && task.json["pause"] == false) || (is_handed_over && task.json["handover"] == false) {
            return Err(format!("may not be interrupted at {}", before.end));
        }
        if (is_paused || is_handed_over) && could_go_on {
            return Err(format!("loses its people in mid-shift, at {}", before.end));
        }
    }
    Ok(())
}

fn crews(document: &Document, task: &Node, stints: &[Stint]) -> Verdict {
    for stint in stints {
        if !fills(document, &places(document, task), &stint.crew) {
            return Err(format!("has the wrong crew at {}", stint.start));
        }
        for &member in &stint.crew {
            if let Some(at) = (stint.start..stint.end).find(|&at| !is_on_duty(document, member, at)) {
                return Err(format!("has {member:?} at work off duty, at {at}"));
            }
        }
    }
    Ok(())
}

fn ties(document: &Document, task: &Node, answer: &Value) -> Verdict {
    for (key, must_share) in [("same_person_as", true), ("different_person_from", false)] {
        for other in items(&task.json[key]).map(|id| document.node(id).unwrap()) {
            if people(answer, task).is_disjoint(&people(answer, other)) == must_share {
                return Err(format!("breaks its `{key}: {}`", other.id));
            }
        }
    }
    Ok(())
}

fn people<'a>(answer: &'a Value, task: &Node) -> BTreeSet<&'a str> {
    let name = |member| match member {
        Member::Person(name) => Some(name),
        Member::Unit(..) => None,
    };
    stints(answer, task).into_iter().flat_map(|stint| stint.crew).filter_map(name).collect()
}

/// The need that each member of the task's crew must fill: all but the equipment that is always there.
fn places<'a>(document: &Document, task: &Node<'a>) -> Vec<&'a str> {
    let needs =
        entries(&task.json["needs"]).filter(|(need, _)| !document.json["resources"][need].is_object());
    needs.flat_map(|(need, units)| vec![need.as_str(); number(units).unwrap() as usize]).collect()
}

/// Whether the crew can be put in these places, one in each, with nobody left over.
fn fills(document: &Document, places: &[&str], crew: &BTreeSet<Member>) -> bool {
    let Some((&need, other_places)) = places.split_first() else { return crew.is_empty() };
    let fits = |member: &&Member| match **member {
        Member::Person(name) => {
            name == need || items(&document.json["people"][name]["skills"]).any(|skill| skill == need)
        }
        Member::Unit(resource, _) => resource == need,
    };
    crew.iter().filter(fits).any(|&member| fills(document, other_places, &(crew - &BTreeSet::from([member]))))
}

/// From `at` to `at + 1`. The units of a resource that are on duty are always its first.
fn is_on_duty(document: &Document, member: Member, at: i64) -> bool {
    match member {
        Member::Person(name) => {
            let person = &document.json["people"][name];
            is_open(document, &person["calendar"], at) && !covers(&person["leave"], at)
        }
        Member::Unit(resource, unit) => {
            let layers = items(&document.json["resources"][resource]);
            let on_duty = layers.filter(|layer| is_open(document, &layer["calendar"], at));
            (1..=on_duty.map(|layer| number(&layer["units"]).unwrap()).sum()).contains(&unit)
        }
    }
}

fn is_open(document: &Document, calendar: &Value, at: i64) -> bool {
    calendar.as_str().is_none_or(|name| covers(&document.json["calendars"][name]["open"], at))
}

fn covers(periods: &Value, at: i64) -> bool {
    items(periods).any(|period| {
        let (from, to) = period.as_str().unwrap().split_once("..").unwrap();
        (from.parse::<i64>().unwrap()..to.parse().unwrap()).contains(&at)
    })
}
