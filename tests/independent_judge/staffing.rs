//! What the manual says of stints.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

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
struct Stint<'a> {
    crew: BTreeSet<Member<'a>>,
    start: i64,
    end: i64,
}

impl Stint<'_> {
    fn ticks(&self) -> Range<i64> {
        self.start..self.end
    }
}

/// Those of a task, or of what a job holds.
fn stints<'a>(answer: &'a Value, node: &Node) -> Vec<Stint<'a>> {
    let read = |stint: &'a Value| {
        let people = items(&stint["people"]).map(|name| Member::Person(name.as_str().unwrap()));
        let units = items(&stint["units"])
            .map(|unit| Member::Unit(unit["resource"].as_str().unwrap(), number(&unit["unit"]).unwrap()));
        let [start, end] = ["start", "end"].map(|key| number(&stint[key]).unwrap());
        Stint { crew: people.chain(units).collect(), start, end }
    };
    let rows = items(&answer["tasks"]).chain(items(&answer["holds"])).filter(|row| row["id"] == node.id);
    rows.flat_map(|row| items(&row["stints"])).map(read).collect()
}

/// The stints of the people whom the task's job holds, if it holds any.
fn held_for<'a>(document: &Document, answer: &'a Value, task: &Node) -> Option<Vec<Stint<'a>>> {
    let job = document.around(task).find(|node| !node.is_task() && !places(document, node).is_empty())?;
    Some(stints(answer, job))
}

/// When a task ends that needs people on shifts, or whose job holds some.
pub fn end_on_shifts(document: &Document, answer: &Value, task: &Node, start: i64) -> Option<i64> {
    if let Some(last) = stints(answer, task).last() {
        return Some(last.end);
    }
    let held = held_for(document, answer, task).filter(|_| task.takes_time())?;
    let mut ticks = held.iter().flat_map(Stint::ticks).filter(|&at| at >= start);
    let last = ticks.nth(task.work_left() as usize - 1);
    Some(
        last.unwrap_or_else(|| panic!("`{}` is not done when its job lets its people go: {answer}", task.id))
            + 1,
    )
}

/// How often work passes to other people in this answer.
pub fn handovers(document: &Document, answer: &Value) -> usize {
    let of_task = |task| stints(answer, task).windows(2).filter(|pair| pair[0].crew != pair[1].crew).count();
    document.tasks().map(of_task).sum()
}

/// What must hold of the stints at stated durations.
pub fn staffing(document: &Document, answer: &Value, execution: &Execution) -> Verdict {
    let mut busy = BTreeMap::new();
    for node in &document.nodes {
        let stints = stints(answer, node);
        let in_node = |fault| format!("`{}` {fault}: {stints:?}", node.id);
        crews(document, node, &stints).map_err(in_node)?;
        if node.is_task() {
            extent(document, node, &stints, execution).map_err(in_node)?;
            pauses(document, node, &stints, held_for(document, answer, node).as_deref()).map_err(in_node)?;
            ties(document, node, answer).map_err(in_node)?;
        }
        for stint in &stints {
            for (member, at) in
                stint.crew.iter().flat_map(|&member| stint.ticks().map(move |at| (member, at)))
            {
                if let Some(other) = busy.insert((member, at), &node.id) {
                    return Err(in_node(format!("shares {member:?} with `{other}` at {at}")));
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

/// The stints do all the work, from the task's start.
fn extent(document: &Document, task: &Node, stints: &[Stint], execution: &Execution) -> Verdict {
    let work = if places(document, task).is_empty() { 0 } else { task.work_left() };
    if stints.iter().map(|stint| stint.end - stint.start).sum::<i64>() != work {
        return Err(format!("does not get its {work} of work"));
    }
    let Some(first) = stints.first() else { return Ok(()) };
    if task.is_waiting() && first.start != execution.span(task).start {
        return Err("starts with nobody at work".into());
    }
    if let Some(present) = task.json["using"]["fit"][0].as_str().map(Member::Person) {
        let goes_on = first.start == document.now && first.crew.contains(&present);
        if first.start < document.now || (is_on_duty(document, present, document.now) && !goes_on) {
            return Err(format!("does not go on from now with {present:?}"));
        }
    }
    Ok(())
}

/// The task works only when it may, and is interrupted only when it must be. `held` has its job's stints.
fn pauses(document: &Document, task: &Node, stints: &[Stint], held: Option<&[Stint]>) -> Verdict {
    let is_held = |at| held.is_none_or(|held| held.iter().any(|stint| stint.ticks().contains(&at)));
    let is_own_time = |at| is_open(document, &task.json["calendar"], at) && is_held(at);
    if !stints.iter().all(|stint| stint.start < stint.end && stint.ticks().all(is_own_time)) {
        return Err("is at work outside its calendar, or without the people that its job holds".into());
    }
    for [before, after] in stints.array_windows() {
        let (is_paused, is_handed_over) = (before.end < after.start, before.crew != after.crew);
        let job_loses_people = held.into_iter().flatten().any(|stint| stint.end == before.end);
        let could_go_on = is_own_time(before.end)
            && !job_loses_people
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

fn crews(document: &Document, node: &Node, stints: &[Stint]) -> Verdict {
    for stint in stints {
        if !fills(document, &places(document, node), &stint.crew) {
            return Err(format!("has the wrong crew at {}", stint.start));
        }
        for &member in &stint.crew {
            if let Some(at) = stint.ticks().find(|&at| !is_on_duty(document, member, at)) {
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

/// The need that each member of a crew must fill: all but the equipment that is always there.
fn places<'a>(document: &Document, node: &Node<'a>) -> Vec<&'a str> {
    let needs = entries(&node.json[if node.is_task() { "needs" } else { "holds" }])
        .filter(|(need, _)| !document.json["resources"][need].is_object());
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

pub fn is_open(document: &Document, calendar: &Value, at: i64) -> bool {
    calendar.as_str().is_none_or(|name| covers(&document.json["calendars"][name]["open"], at))
}

fn covers(periods: &Value, at: i64) -> bool {
    items(periods).any(|period| {
        let (from, to) = period.as_str().unwrap().split_once("..").unwrap();
        (from.parse::<i64>().unwrap()..to.parse().unwrap()).contains(&at)
    })
}
