//! Adds shifts, named people and a pool that varies by shift to a random depot.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};

/// Shorter than the longest task, so that much work outlasts its shift.
const SHIFT: i64 = 4;
pub const SHIFTS: [&str; 3] = ["early", "late", "night"];
const DAY: i64 = SHIFT * SHIFTS.len() as i64;
/// Enough to do all the work, one task a day.
const DAYS: i64 = 60;
/// Leave begins within these days, while work is still left.
const BUSY_DAYS: i64 = 4;
const SKILLS: [&str; 2] = ["fit", "weld"];
const MOST_PEOPLE: usize = 7;

pub fn add_calendars(problem: &mut Value, random: &mut ChaCha8Rng) {
    for (index, name) in (0..).zip(SHIFTS) {
        problem["calendars"][name] = calendar(index * SHIFT, random);
    }
}

pub fn add(problem: &mut Value, random: &mut ChaCha8Rng) {
    add_calendars(problem, random);
    let count = random.random_range(SKILLS.len() + 1..=MOST_PEOPLE);
    let people: Map<_, _> =
        (0..count).map(|index| (format!("worker {index}"), person(index, random))).collect();
    let names: Vec<_> = people.keys().cloned().collect();
    if random.random_ratio(1, 4) {
        problem["posts"] = json!([names.sample(random, 2).collect::<Vec<_>>()]);
    }
    problem["people"] = people.into();
    problem["resources"]["cleaner"] =
        json!([{"units": random.random_range(2..=3), "calendar": "early"}, {"units": 1, "calendar": "late"}]);

    let mut fitted = Vec::new();
    for (job, body) in problem["jobs"].as_object_mut().unwrap() {
        staff_members(job, body, &names, &mut fitted, random);
        if body["tasks"]["past"].is_null() && random.random_ratio(1, 8) {
            body["holds"]["weld"] = json!(1);
        } else if !body["tasks"]["past"]["remaining"].is_null() {
            // The first person is a fitter, and may have gone off duty by now.
            body["tasks"]["past"]["needs"]["fit"] = json!(1);
            body["tasks"]["past"]["using"]["fit"] = json!([names[0]]);
        }
    }
}

/// A shift may have a break, or overlap the next.
fn calendar(start: i64, random: &mut ChaCha8Rng) -> Value {
    let hours = match random.random_range(0..4) {
        0 => vec![(0, SHIFT / 2), (SHIFT / 2 + 1, SHIFT)],
        1 => vec![(0, SHIFT + 1)],
        _ => vec![(0, SHIFT)],
    };
    let of_day = |day: i64| {
        let start = day * DAY + start;
        hours.iter().map(move |(from, to)| format!("{}..{}", start + from, start + to))
    };
    json!({"open": (0..DAYS).flat_map(of_day).collect::<Vec<_>>()})
}

/// The first people have one skill each, and the next has all, so that each skill exists and is shared.
fn person(index: usize, random: &mut ChaCha8Rng) -> Value {
    let skills = match index {
        _ if index < SKILLS.len() => vec![SKILLS[index]],
        _ if index == SKILLS.len() || random.random_ratio(1, 2) => SKILLS.to_vec(),
        _ => vec![*SKILLS.choose(random).unwrap()],
    };
    let mut person = json!({"skills": skills});
    // A few are always on duty.
    if !random.random_ratio(1, 8) {
        person["calendar"] = json!(SHIFTS.choose(random));
    }
    if random.random_ratio(1, 4) {
        let from = random.random_range(0..BUSY_DAYS * DAY);
        person["leave"] = json!([format!("{from}..{}", from + random.random_range(1..=DAY))]);
    }
    person
}

/// `fitted` has the ids of the waiting tasks so far that need a fitter.
fn staff_members(
    job: &str,
    node: &mut Value,
    people: &[String],
    fitted: &mut Vec<String>,
    random: &mut ChaCha8Rng,
) {
    for (name, member) in node["tasks"].as_object_mut().unwrap() {
        if member["tasks"].is_object() {
            staff_members(job, member, people, fitted, random);
        } else if member["duration"] != 0 && member["started"].is_null() && !random.random_ratio(1, 6) {
            staff(member, people, random);
            if !member["needs"]["fit"].is_null() {
                if let Some(other) = fitted.choose(random).filter(|_| random.random_ratio(1, 4)) {
                    member[["same_person_as", "different_person_from"].choose(random).unwrap()] =
                        json!([other]);
                }
                fitted.push(format!("{job}.{name}"));
            }
        }
    }
}

fn staff(task: &mut Value, people: &[String], random: &mut ChaCha8Rng) {
    let needs: &[(&str, i64)] = match random.random_range(0..12) {
        0 => &[("fit", 2)],
        1 => &[("fit", 1), ("weld", 1)],
        2 => &[("fit", 1), ("cleaner", 1)],
        3 => &[(people.choose(random).unwrap(), 1)],
        4 | 5 => &[("cleaner", 1)],
        6 | 7 => &[("weld", 1)],
        _ => &[("fit", 1)],
    };
    for &(need, units) in needs {
        task["needs"][need] = json!(units);
    }
    if random.random_ratio(1, 6) {
        task["handover"] = json!(false);
    }
    if task["duration"].as_i64().unwrap() <= SHIFT && random.random_ratio(1, 6) {
        task["pause"] = json!(false);
    }
    // Lags would count in its calendar, and the judge counts elapsed time.
    if task["links"].is_null() && random.random_ratio(1, 16) {
        task["calendar"] = json!(SHIFTS.choose(random));
    }
}
